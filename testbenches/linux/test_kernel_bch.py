"""The image commands against Linux's software BCH for NAND."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest
from kernel_bch import Nand, cut

LMECC = Path(os.environ.get("LMECC", Path(__file__).parent / "../../target/debug/lmecc")).resolve()


# Some of these fill their last ECC byte, and some do not.
@pytest.mark.parametrize(
    ("size", "t"), [(512, 1), (512, 4), (512, 8), (512, 15), (1024, 24), (1024, 40), (1024, 63)]
)
def test_both_store_the_same_bytes_and_mend_the_same_bits(size, t, tmp_path):
    def lmecc(command, content):
        (tmp_path / "in").write_bytes(content)
        options = f"--code bch -q 2 -k {8 * size} -t {t} --page-bytes {size} --crc none"
        line = f"{command} {options} --patterns --packed in -o out --json"
        ran = subprocess.run([LMECC, *line.split()], cwd=tmp_path, capture_output=True, check=False)
        assert ran.returncode in (0, 1), ran.stderr
        return (tmp_path / "out").read_bytes(), json.loads(ran.stdout)

    rng, kernel = random.Random(t), Nand(size, t)
    data = b"\xff" * size + bytes(size) + rng.randbytes(62 * size)
    image, _ = lmecc("write-image", data)
    assert image == kernel.write(data)

    worn, errors = bytearray(image), [t, 0, 1, t] * 16
    for number, count in enumerate(errors):
        for bit in rng.sample(range(8 * size + kernel.bch.ecc_bits), count):
            worn[number * kernel.stored_bytes + bit // 8] ^= 0x80 >> bit % 8
    ours, report = lmecc("read-image", worn)
    theirs, counts, _ = kernel.read(bytes(worn))
    assert cut(ours, size) == cut(theirs, size) == cut(data, size)
    assert [page["max_errors"] for page in report["pages"]] == counts == errors
