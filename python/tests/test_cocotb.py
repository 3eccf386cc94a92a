"""The test that `gen --cocotb` writes passes as written, and fails on an edited core."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PAGES = "-q 10 -l 2 -k 5 --page-bytes 13 --bus-bytes 3 --lanes 7 --scrub --user-bits 3 --skid"
SECTORS = "--code bch -q 2 -t 5 --page-bytes 200 --sectors 2 --packed"
MEMORY = "--code bch -q 8 --use 0,3,6,7 -k 32 -t 1 --guard --memory-bytes 16 --base 0x40000000"


def run(*line):
    seeded = dict(os.environ, COCOTB_RANDOM_SEED="1")
    # cocotb's runner acts otherwise if it takes itself to be under pytest.
    del seeded["PYTEST_CURRENT_TEST"]
    line = [sys.executable, *line, "r t l/test_ecc.py"]
    return subprocess.run(line, env=seeded, capture_output=True, text=True, check=False)


def generate(command, options):
    command.json("gen", *options.split(), "--cocotb", "--name=ecc", "-o", "r t l")


@pytest.mark.parametrize(
    ("options", "cores"),
    [
        (f"{PAGES} --reset async-low", 4),
        ("-q 8 --reach 0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7 -k 4 --stages 0 --timescale 1ns/1ps", 2),
        (f"{SECTORS} --erased-level 1", 2),
        ("--nand 1024+32 -t 1 --layout sectors --meta-bytes 1 --scramble", 2),
        ("-q 10 -l 1 -k 23 --memory-words 5 --seal=false --bus wishbone --map 3,1,4,0,5,2,7,6", 3),
        ("--code bch -q 2 -k 32 -t 1 --guard --memory-bytes 20 --bus ahb-lite", 3),
        (f"{MEMORY} --bus axi4", 3),
    ],
)
def test_it_passes_as_written(command, options, cores):
    generate(command, options)
    ran = run()
    assert (ran.returncode, ran.stdout.count("PASS=1 FAIL=0")) == (0, cores), ran.stdout


def test_it_passes_under_pytest_and_ruff(command):
    generate(command, MEMORY)
    for tool in [["pytest"], ["ruff", "check", "--select=B,F"]]:
        ran = run("-m", *tool)
        assert ran.returncode == 0, ran.stdout


@pytest.mark.parametrize(
    ("core", "port", "cause"),
    [
        ("enc", "out_data", "out_data is"),
        ("dec", "out_corrected", "out_corrected is"),
        ("write", "m_axis_tlast", "m_axis_tlast is"),
        ("read", "status_cells_down", "status_cells_down is"),
        ("read", "word_errors", "word_errors is"),
        ("read", "word_uncorrectable", "word_uncorrectable is"),
        ("enc", "out_valid", "hung"),
        ("mem", "irq", "irq is low"),
        ("mem", "array_wmask", "stores other cells"),
    ],
)
def test_it_fails_on_an_edited_core(command, core, port, cause):
    generate(command, MEMORY if core == "mem" else SECTORS if port.startswith("word") else PAGES)
    source = Path(f"r t l/ecc_{core}.v")
    source.write_text(
        source.read_text().replace("endmodule", f"initial force {port} = 0;\nendmodule")
    )
    ran = run()
    assert ran.returncode == 1 and cause in ran.stdout, ran.stdout
    assert f"ecc_{core} differs from the model" in ran.stderr
