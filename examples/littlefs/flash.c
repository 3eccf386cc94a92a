#include "flash.h"

#include <string.h>

#define PAGE_BYTES FLASH_NAND_DATA_BYTES

/* To littlefs, a block that is corrupt is one to move away from. */
static int for_littlefs(int result) {
    if (result >= 0) return 0;
    return result == FLASH_NAND_ERROR_UNCORRECTABLE || result == FLASH_NAND_ERROR_FAILED || result == FLASH_NAND_ERROR_BAD_BLOCK
        ? LFS_ERR_CORRUPT
        : LFS_ERR_IO;
}

static int read_pages(const struct lfs_config *config, lfs_block_t block, lfs_off_t offset, void *buffer, lfs_size_t size) {
    flash *const device = config->context;
    uint32_t page = block * device->nand.chip.block_pages + offset / PAGE_BYTES;
    int result = 0;
    for (uint8_t *data = buffer; size > 0 && result >= 0; data += PAGE_BYTES, size -= PAGE_BYTES, page++) {
        result = device->is_raw ? flash_nand_read_raw(&device->nand, page, 0, PAGE_BYTES, data)
                                : flash_nand_read(&device->nand, page, data);
        for (unsigned sector = 0; sector < FLASH_NAND_SECTORS && result > 0; sector++)
            device->corrected_bits += (unsigned)device->nand.sector_errors[sector];
    }
    return for_littlefs(result);
}

static int program_pages(const struct lfs_config *config, lfs_block_t block, lfs_off_t offset, const void *buffer, lfs_size_t size) {
    flash *const device = config->context;
    uint32_t page = block * device->nand.chip.block_pages + offset / PAGE_BYTES;
    int result = 0;
    for (const uint8_t *data = buffer; size > 0 && result >= 0; data += PAGE_BYTES, size -= PAGE_BYTES, page++)
        result = flash_nand_program(&device->nand, page, data);
    /* Marking erases, and littlefs has yet to copy the block's earlier pages. */
    if (result == FLASH_NAND_ERROR_FAILED) device->has_failed[block] = 1;
    return for_littlefs(result);
}

static int erase_block(const struct lfs_config *config, lfs_block_t block) {
    flash *const device = config->context;
    const int result = device->has_failed[block] ? FLASH_NAND_ERROR_FAILED : flash_nand_erase(&device->nand, block);
    if (result == FLASH_NAND_ERROR_FAILED) device->has_failed[block] = 1;
    return for_littlefs(result);
}

static int sync_nothing(const struct lfs_config *config) {
    (void)config;
    return 0;
}

void flash_configure(flash *device, struct lfs_config *config) {
    const flash_nand_chip *const chip = &device->nand.chip;
    memset(config, 0, sizeof *config);
    config->context = device;
    config->read = read_pages;
    config->prog = program_pages;
    config->erase = erase_block;
    config->sync = sync_nothing;
    config->read_size = config->prog_size = config->cache_size = PAGE_BYTES;
    config->block_size = chip->block_pages * PAGE_BYTES;
    config->block_count = chip->blocks < MOST_BLOCKS ? chip->blocks : MOST_BLOCKS;
    config->block_cycles = 500;
    config->lookahead_size = 16;
}

int flash_retire_failed(flash *device) {
    for (uint32_t block = 0; block < MOST_BLOCKS; block++) {
        const int result = device->has_failed[block] ? flash_nand_mark_bad(&device->nand, block) : 0;
        if (result < 0) return result;
    }
    return 0;
}
