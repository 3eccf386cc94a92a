"""Adds a NAND controller to a LiteX SoC on each of its buses, and has Verilator elaborate that."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

from litex.build.generic_platform import Pins, Subsignal
from litex.build.io import CRG
from litex.build.sim import SimPlatform
from litex.soc.integration.soc_core import SoCMini
from litex.soc.interconnect import wishbone

BASE = 0x8000_0000
PINS = {"ce_n": 1, "cle": 1, "ale": 1, "we_n": 1, "re_n": 1, "wp_n": 1, "rb_n": 1, "dq": 8}


def elaborate(folder, name, bus):
    options = f"--nand 2048+64 -t 4 --nand-controller --litex --base {BASE} --bus {bus}"
    lmecc = os.environ.get("LMECC", "lmecc")
    subprocess.run([lmecc, "gen", *options.split(), "--name", name, "-o", folder], check=True)
    sys.path.insert(0, str(folder))

    pads = [Subsignal(pin, Pins(width)) for pin, width in PINS.items()]
    platform = SimPlatform("SIM", [("sys_clk", 0, Pins(1)), ("nand", 0, *pads)])
    soc = SoCMini(platform, 50_000_000)
    soc.crg = CRG(platform.request("sys_clk"))
    soc.bus.add_master("host", wishbone.Interface(32, address_width=32))
    importlib.import_module(f"{name}_nand_litex").Nand(soc, platform.request("nand"), "nand")
    soc.finalize()
    assert (soc.bus.regions["nand"].origin, soc.bus.regions["nand"].size) == (BASE, 0x2000)

    (folder / "top.v").write_text(str(platform.get_verilog(soc.get_fragment(), name="top")))
    lint = "verilator --lint-only --timescale 1ns/1ps -Wno-fatal -Werror-PINMISSING -y . top.v"
    linted = subprocess.run(lint.split(), cwd=folder, capture_output=True, text=True, check=False)
    assert linted.returncode == 0, linted.stderr


if __name__ == "__main__":
    for name, bus in [("axi", "axi4-lite"), ("wb", "wishbone")]:
        elaborate(Path(sys.argv[1]) / name, name, bus)
    print("PASS")
