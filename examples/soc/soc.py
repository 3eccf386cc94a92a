"""Builds a LiteX SoC around the memory of memory.toml, and runs main.c on it in Verilator.

Usage: soc.py FOLDER [FLAG...]. The flags go to `lmecc gen`, and LMECC names that command.
"""

import csv
import importlib
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

from litex.build.generic_platform import GenericPlatform, Pins, Subsignal
from litex.build.io import CRG
from litex.soc.integration.common import get_mem_data
from litex.soc.integration.soc_core import SoCCore

HERE = Path(__file__).resolve().parent
LMECC = Path(shutil.which(os.environ.get("LMECC", "lmecc")) or "lmecc").resolve()
ROM_BYTES = 0x8000
# What Verilator would say of the Verilog of LiteX and VexRiscv.
QUIET = [
    f"-Wno-{kind}"
    for kind in ["fatal", "lint", "style", "COMBDLY", "INITIALDLY", "UNOPTFLAT", "TIMESCALEMOD"]
]
CONSOLE = {"valid": 1, "ready": 1, "data": 8}


def add_memory(soc: SoCCore) -> None:
    """All that a LiteX SoC needs. On a chip, `memory.array` goes to the cells instead."""
    sys.path.append("rtl")
    memory = importlib.import_module("lmecc_litex").Memory(soc, "rram")
    memory.add_model("image.hex", "channel.hex", latency=3, write_clocks=4, stuck_ppm=100)


def build_soc() -> SoCCore:
    ends = [(f"{end}_{pin}", bits) for end in ["source", "sink"] for pin, bits in CONSOLE.items()]
    serial = ("serial", 0, *(Subsignal(name, Pins(bits)) for name, bits in ends))
    platform = GenericPlatform("sim", [("clk", 0, Pins(1)), serial])
    # With bursts, LiteX's ROM gives a beat in every clock.
    settings = {"integrated_rom_size": ROM_BYTES, "integrated_sram_size": 0, "bus_bursting": True}
    soc = SoCCore(platform, 100e6, uart_name="sim", **settings)
    soc.crg = CRG(platform.request("clk"))
    add_memory(soc)
    soc.finalize()
    return soc


def build_program(soc: SoCCore) -> None:
    """Puts one part of it into the ROM, and the rest into image.hex."""
    facts = {
        "REGISTERS": soc.bus.regions["rram_regs"].origin,
        "UART": soc.csr.regions["uart"].origin,
        "INTERRUPT": soc.irq.locs["rram"],
    }
    run(
        "riscv64-unknown-elf-gcc -march=rv32im_zicsr -mabi=ilp32 -O2 -Wall -ffreestanding"
        " -nostdlib -Irtl -Wl,--no-warn-rwx-segments",
        *(f"-D{name}={value:#x}" for name, value in facts.items()),
        f"-T{HERE / 'link.ld'}",
        HERE / "start.S",
        HERE / "main.c",
        "-oprogram.elf",
    )
    run("riscv64-unknown-elf-objcopy -O binary -j .rom program.elf rom.bin")
    run("riscv64-unknown-elf-objcopy -O binary -R .rom program.elf image.bin")
    soc.init_rom("rom", get_mem_data("rom.bin", endianness="little"), auto_size=False)
    run("", LMECC, *["write-image", "--design=rtl", "--format=hex", "image.bin", "-o", "image.hex"])


def write_channel() -> None:
    with (HERE / "../channels/rram-q8-relaxed.csv").open() as file:
        _, *rows = csv.reader(file)
    lines = (" ".join(f"{int(count):x}" for count in row[1:]) + "\n" for row in rows)
    Path("channel.hex").write_text("".join(lines))


def run(words: str, *more: str | Path) -> str:
    return subprocess.run(
        [*words.split(), *more], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def main(folder: str, *flags: str) -> int:
    logging.disable(logging.INFO)
    Path(folder).mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    run("", LMECC, "gen", "--config", HERE / "memory.toml", *flags, "-o", "rtl")
    soc = build_soc()
    build_program(soc)
    write_channel()
    soc.platform.get_verilog(soc, name="soc").write("soc.v")
    # Verilator's makefile takes no space in a path.
    paths = [HERE / "bench.v", *(Path(path) for path, *_ in soc.platform.sources)]
    sources = [shutil.copy(path, ".") for path in paths]
    run("verilator --binary -j 0 --top bench soc.v", *QUIET, *sources)
    lines = [line for line in run("obj_dir/Vbench").splitlines() if "$finish" not in line]
    print(*lines, sep="\n")
    return 0 if lines[-1] == "PASS" else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
