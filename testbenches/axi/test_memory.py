"""Generates memory controllers, and runs `memory_tests.py` on each in Icarus."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest
from cmsis_svd import SVDParser
from cocotb_tools.runner import get_results, get_runner

HERE = Path(__file__).parent
LMECC = Path(os.environ.get("LMECC", HERE / "../../target/debug/lmecc")).resolve()
TESTS = 13

# The tests count on this plan and on a guard: one wrong bit is corrected, and two are flagged.
CODE = "--code bch -q 8 --use 0,3,6,7 -t 1 --guard --memory-words 6 --seal"
DESIGNS = {
    "axi": "-k 64",
    "axi-whole-words": "-k 70 --bus-bytes 8 --stages 0 --reset async-low",
    "wishbone": "-k 32 --bus wishbone --reset sync-low",
    "axi-bursts": "-k 128 --bus axi4",
    "ahb": "-k 64 --bus ahb-lite",
    "wishbone-bursts": "-k 64 --bus wishbone-burst",
}


@pytest.mark.parametrize("design", DESIGNS)
def test_controller(design, tmp_path):
    flags = f"{CODE} {DESIGNS[design]}".split()
    subprocess.run([LMECC, "gen", *flags, "-o", tmp_path], check=True)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    # The last word is left out, and so is blank.
    (tmp_path / "image.bin").write_bytes(
        random.Random(1).randbytes(5 * manifest["memory"]["word_bytes"])
    )
    arguments = ["--design", ".", "--format", "hex", "image.bin", "-o", "image.hex"]
    subprocess.run([LMECC, "write-image", *arguments], cwd=tmp_path, check=True)
    runner = get_runner("icarus")
    runner.build(
        sources=[tmp_path / name for name in [*manifest["files"], "lmecc_array.v"]]
        + [HERE / "memory_top.sv"],
        hdl_toplevel="memory_top",
        parameters={
            "BUS_BYTES": manifest["options"]["bus-bytes"],
            "CELLS": manifest["n"],
            "CELL_BITS": manifest["cell_bits"],
            "ADDRESS_BITS": 3,
        },
        build_dir=tmp_path / "sim",
        timescale=("1ns", "1ns"),
    )
    results = runner.test(
        test_module="memory_tests", hdl_toplevel="memory_top", extra_env={"FOLDER": str(tmp_path)}
    )
    assert get_results(results) == (TESTS, 0)


def test_the_svd_file_keeps_its_schema_and_has_the_interrupt(tmp_path):
    subprocess.run([LMECC, "gen", *CODE.split(), "-k", "32", "-o", tmp_path], check=True)
    device = SVDParser.for_xml_file(tmp_path / "lmecc.svd").get_device(xml_validation=True)
    (controller,) = device.get_peripherals()
    assert [interrupt.name for interrupt in controller.interrupts] == ["LMECC_MEM"]
    assert controller.get_registers()[-1].address_offset == 0x40
