"""NAND images against the kernel itself, on its simulated chip."""

import json
import os
import random
import struct
import subprocess
from pathlib import Path

import guest
import pytest

ROOT = Path(__file__).resolve().parents[2]
LMECC = Path(os.environ.get("LMECC", ROOT / "target/debug/lmecc")).resolve()
KERNEL = ROOT / "build/linux"
BLOCK_PAGES, BLOCKS, MARKED_BLOCK = 64, 40, 2

# The first partition is for single pages, and the second for UBI.
SCRIPT = """
insmod /modules/nandsim.ko id_bytes={id_bytes} bch={t} parts=4,{blocks} badblocks={marked}
count() {{ cat /sys/class/mtd/mtd0/$1 >/out/$1; }}

/tools/nandwrite -q -n -o /dev/mtd0 worn.raw
/tools/nanddump -q -l {length} -f /out/corrected.bin /dev/mtd0
count corrected_bits
/tools/nandwrite -q -n -o -s {block} /dev/mtd0 lost.raw
/tools/nanddump -q -s {block} -l {data} -f /dev/null /dev/mtd0 || true
count ecc_failures

/tools/nandwrite -q -s $((2 * {block})) /dev/mtd0 data.bin
/tools/nanddump -q -n -o -s $((2 * {block})) -l {length} -f /out/written.raw /dev/mtd0

/tools/nandwrite -q -n -o /dev/mtd1 ubi.raw
/tools/ubiattach -m 1 -b 1 -O {subpage}
cat /dev/ubi0_0 >/out/ours.bin
/tools/ubimkvol /dev/ubi0 -n 1 -N theirs -t static -s $(wc -c <theirs.bin)
/tools/ubiupdatevol /dev/ubi0_1 theirs.bin
/tools/ubidetach -m 1
/tools/nanddump -q -n -o --bb=dumpbad -f /out/ubi.raw /dev/mtd1
"""


class Chip:
    """The geometry of a chip, and the image commands for it."""

    def __init__(self, data, spare, t, folder):
        self.data, self.raw, self.t, self.folder = data, data + spare, t, folder
        self.options = ["--nand", f"{data}+{spare}", "-t", str(t)]
        self.random = random.Random(t)

    def lmecc(self, command, content, *more):
        (self.folder / "in").write_bytes(content)
        line = [LMECC, command, *self.options, *more, "in", "-o", "out", "--json"]
        report = json.loads(guest.output(*line, folder=self.folder))
        return (self.folder / "out").read_bytes(), report

    def worn(self, image, counts):
        """Flips one of `counts` bits in each written sector. Gives how many each sector has."""
        image, flips = bytearray(image), []
        sectors, ecc_bytes = self.data // 512, -(-13 * self.t // 8)
        for page in range(0, len(image), self.raw):
            for sector in range(sectors):
                start = page + 512 * sector
                ecc = page + self.raw - (sectors - sector) * ecc_bytes
                is_erased = image[start : start + 512] == b"\xff" * 512
                flips.append(0 if is_erased else self.random.choice(counts))
                for bit in self.random.sample(range(4096 + 13 * self.t), flips[-1]):
                    at = start + bit // 8 if bit < 4096 else ecc + bit // 8 - 512
                    image[at] ^= 0x80 >> bit % 8
        return bytes(image), flips

    def ubi_image(self, volume, subpage):
        (self.folder / "volume").write_bytes(volume)
        config = "[ours]\nmode=ubi\nimage=volume\nvol_id=0\nvol_type=static\nvol_name=ours\n"
        (self.folder / "ubi.ini").write_text(config)
        sizes = f"-p {BLOCK_PAGES * self.data} -m {self.data} -s {subpage}".split()
        line = ["/usr/sbin/ubinize", "-o", "image.ubi", *sizes, "ubi.ini"]
        subprocess.run(line, cwd=self.folder, check=True)
        return (self.folder / "image.ubi").read_bytes()


def static_volume(image, block_bytes, volume):
    """The bytes of a volume in a UBI image, from the newest copy of each of its blocks."""
    copies = []
    for start in range(0, len(image), block_bytes):
        block = image[start : start + block_bytes]
        if block.startswith(b"UBI#"):
            header, data = struct.unpack_from(">II", block, 16)
            magic, owner, number, size, age = struct.unpack_from(">4s4xII4xI16xQ", block, header)
            if (magic, owner) == (b"UBI!", volume):
                copies.append((number, age, block[data : data + size]))
    return b"".join({number: data for number, _, data in sorted(copies)}.values())


@pytest.mark.parametrize(
    ("id_bytes", "data", "spare", "t"),
    [
        ("0x20,0xa2,0x00,0x15", 2048, 64, 4),
        ("0x98,0xdc,0x90,0x26,0x76,0x15,0x01,0x08", 4096, 224, 8),
    ],
)
def test_pages_and_a_ubi_volume_go_both_ways(id_bytes, data, spare, t, tmp_path):
    chip, block, subpage = Chip(data, spare, t, tmp_path), BLOCK_PAGES * data, data // 4
    pages, ours, theirs = (chip.random.randbytes(size) for size in [8 * data, 300_000, 280_000])
    image, _ = chip.lmecc("write-image", pages)
    worn, flips = chip.worn(image, range(t + 1))
    ubi, _ = chip.lmecc("write-image", chip.ubi_image(ours, subpage))
    files = {
        "data.bin": pages,
        "worn.raw": worn,
        "lost.raw": chip.worn(image[: chip.raw], [3 * t])[0],
        "ubi.raw": chip.worn(ubi, [0, 1, 2])[0],
        "theirs.bin": theirs,
    }
    sizes = dict(data=data, block=block, length=len(pages), subpage=subpage, blocks=BLOCKS)
    script = SCRIPT.format(id_bytes=id_bytes, t=t, marked=4 + MARKED_BLOCK, **sizes)
    results = guest.run(KERNEL, tmp_path, script, files)

    assert results["corrected.bin"] == pages and results["ours.bin"] == ours
    assert int(results["corrected_bits"]) == sum(flips)
    assert int(results["ecc_failures"]) == data // 512

    assert results["written.raw"] == image
    worn, flips = chip.worn(results["written.raw"], range(t + 1))
    found, report = chip.lmecc("read-image", worn)
    assert found == pages
    assert [sector["errors"] for page in report["pages"] for sector in page["sectors"]] == flips

    # UBI programs the two headers of a block's first page at different times.
    worn, _ = chip.worn(results["ubi.raw"], [0, 1])
    found, report = chip.lmecc("read-image", worn, f"--block-pages={BLOCK_PAGES}", "--skip-bad")
    assert (report["bad_blocks"], len(found)) == ([MARKED_BLOCK], (BLOCKS - 1) * block)
    assert [static_volume(found, block, volume) for volume in [0, 1]] == [ours, theirs]
