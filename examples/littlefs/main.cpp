// Stores files in littlefs on the simulated board, powers the controller up again, and reads them back.
// Usage: Vboard corrected|raw FILE...
// It exits with 1 if the file system fails, and with 2 if anything else does.

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "Vboard.h"
#include "verilated.h"

extern "C" {
#include "flash.h"
}

namespace {

const uint32_t CLOCK_HZ = 50000000;
const uint64_t PERIOD_PS = 1000000000000 / CLOCK_HZ;
// Each file is written so often, which takes littlefs past every block.
const int ROUNDS = 3;

struct File {
    std::string name, bytes;
};

[[noreturn]] void fail(int status, const std::string& what) {
    std::printf("FAIL: %s\n", what.c_str());
    std::exit(status);
}

int checked(int result, const std::string& what) {
    if (result < 0) fail(result == LFS_ERR_IO ? 2 : 1, what + " gives littlefs's error " + std::to_string(result));
    return result;
}

// The clock falls at the last moment, since that is when the chip brings its outputs up to date.
void tick(Vboard& board) {
    board.clk = 1;
    board.eval();
    board.contextp()->timeInc(PERIOD_PS - 1);
    board.clk = 0;
    board.eval();
    board.contextp()->timeInc(1);
}

uint32_t access(void* context, bool writes, uint32_t address, uint32_t value) {
    Vboard& board = *static_cast<Vboard*>(context);
    board.s_wb_stb = 1;
    board.s_wb_we = writes;
    board.s_wb_adr = address;
    board.s_wb_dat_w = value;
    do tick(board);
    while (!board.s_wb_ack && !board.s_wb_err);
    if (board.s_wb_err) fail(2, "the controller refuses an access");
    value = board.s_wb_dat_r;
    tick(board);
    board.s_wb_stb = 0;
    return value;
}

void power_up(Vboard& board, flash& device, lfs_config& config) {
    board.rst = 1;
    tick(board);
    tick(board);
    board.rst = 0;
    const flash_nand_bus bus = {
        [](void* context, uint32_t address) { return access(context, false, address, 0); },
        [](void* context, uint32_t address, uint32_t value) { access(context, true, address, value); },
        &board,
        CLOCK_HZ,
    };
    if (const int error = flash_nand_open(&device.nand, &bus)) fail(2, flash_nand_error_text(error));
    flash_configure(&device, &config);
}

void store(lfs_t& lfs, const File& own) {
    lfs_file_t file;
    checked(lfs_file_open(&lfs, &file, own.name.c_str(), LFS_O_WRONLY | LFS_O_CREAT | LFS_O_TRUNC), "creating " + own.name);
    checked(lfs_file_write(&lfs, &file, own.bytes.data(), own.bytes.size()), "writing " + own.name);
    checked(lfs_file_close(&lfs, &file), "closing " + own.name);
}

void compare(lfs_t& lfs, const File& own) {
    lfs_file_t file;
    std::string read(own.bytes.size() + 1, 0);
    checked(lfs_file_open(&lfs, &file, own.name.c_str(), LFS_O_RDONLY), "opening " + own.name);
    read.resize(checked(lfs_file_read(&lfs, &file, &read[0], read.size()), "reading " + own.name));
    checked(lfs_file_close(&lfs, &file), "closing " + own.name);
    if (read != own.bytes) fail(1, own.name + " came back changed");
}

}  // namespace

int main(int count, char** arguments) {
    if (count < 3) fail(2, "usage: Vboard corrected|raw FILE...");
    std::vector<File> files;
    for (int at = 2; at < count; ++at) {
        const std::string path = arguments[at];
        std::ifstream stream{path, std::ios::binary};
        if (!stream) fail(2, "cannot read " + path);
        files.push_back({path.substr(path.rfind('/') + 1), {std::istreambuf_iterator<char>{stream}, {}}});
    }
    VerilatedContext context;
    Vboard board{&context};
    static flash device;
    device.is_raw = std::string{arguments[1]} == "raw";
    lfs_config config;
    lfs_t lfs;

    power_up(board, device, config);
    const flash_nand_chip& chip = device.nand.chip;
    std::printf("The chip has %u blocks of %u pages of %u+%u bytes, and runs in mode %u.\n", chip.blocks, chip.block_pages,
        chip.data_bytes, chip.spare_bytes, device.nand.mode);
    checked(lfs_format(&lfs, &config), "formatting");
    checked(lfs_mount(&lfs, &config), "mounting");
    for (int round = 0; round < ROUNDS; ++round)
        for (const File& file : files) store(lfs, file);
    checked(lfs_unmount(&lfs), "unmounting");
    if (const int error = flash_retire_failed(&device)) fail(2, flash_nand_error_text(error));

    power_up(board, device, config);
    checked(lfs_mount(&lfs, &config), "mounting again");
    for (const File& file : files) compare(lfs, file);
    checked(lfs_unmount(&lfs), "unmounting");
    std::printf("After a reset, all %zu files came back whole. The controller corrected %lu bits in %.2f s of its time.\n",
        files.size(), device.corrected_bits, context.time() / 1e12);

    board.save = 1;
    board.eval();
    board.final();
}
