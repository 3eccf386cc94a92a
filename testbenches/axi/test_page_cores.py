"""Generates page cores of awkward shapes, and runs `page_tests.py` on each in Icarus."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner

HERE = Path(__file__).parent
LMECC = Path(os.environ.get("LMECC", HERE / "../../target/debug/lmecc")).resolve()
TESTS = 10

DESIGNS = {
    "usual": "-q 16 -l 1 --symmetric -k 16 --page-bytes 32 --bus-bytes 4 --lanes 16",
    "one-byte-buses": "-q 8 -l 1 -k 3 --page-bytes 3 --bus-bytes 1 --lanes 1 --reset async-low",
    "odd-sizes": "-q 10 -l 2 -k 5 --page-bytes 13 --bus-bytes 3 --lanes 7 --erased-level 9"
    " --map 3,1,4,0,5,2,7,6 --stages 0 --reset sync-low",
    "wide-buses": "--code single-error -q 8 -l 1 -k 3 --page-bytes 9 --bus-bytes 16 --lanes 12"
    " --crc none --patterns --erased-threshold 1 --reset async-high",
    "streamed-sectors": "--code bch -q 4 -t 5 --sectors 2 --page-bytes 12 --bus-bytes 1 --lanes 4",
}


@pytest.mark.parametrize("role", ["page_writer", "page_reader"])
@pytest.mark.parametrize("design", DESIGNS)
def test_core(design, role, tmp_path):
    subprocess.run([LMECC, "gen", *DESIGNS[design].split(), "-o", tmp_path], check=True)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    top = manifest[role]["module"]
    runner = get_runner("icarus")
    runner.build(
        sources=[tmp_path / name for name in manifest["files"]],
        hdl_toplevel=top,
        build_dir=tmp_path / "sim",
        timescale=("1ns", "1ns"),
    )
    results = runner.test(
        test_module="page_tests",
        hdl_toplevel=top,
        extra_env={"LMECC": str(LMECC), "MANIFEST": str(tmp_path / "manifest.json"), "ROLE": role},
    )
    assert get_results(results) == (TESTS, 0)
