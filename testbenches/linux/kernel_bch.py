"""Linux's software BCH for NAND, through `bchlib`, which wraps the kernel's `lib/bch.c`.

As a program, it mends an image of whole sectors and prints the seconds that the library took:

    kernel_bch.py SECTOR_BYTES T IMAGE OUTPUT
"""

import sys
import time
from pathlib import Path

import bchlib


def xor(one: bytes, other: bytes) -> bytes:
    return (int.from_bytes(one, "big") ^ int.from_bytes(other, "big")).to_bytes(len(one), "big")


class Nand:
    """Sectors, each followed by its ECC bytes."""

    def __init__(self, sector_bytes: int, t: int) -> None:
        self.bch = bchlib.BCH(t, m=(8 * sector_bytes + 1).bit_length())
        self.sector_bytes = sector_bytes
        self.stored_bytes: int = sector_bytes + self.bch.ecc_bytes
        # The NAND layer adds this, so that an erased sector is a codeword.
        self.mask = xor(self.bch.encode(b"\xff" * sector_bytes), b"\xff" * self.bch.ecc_bytes)

    def write(self, data: bytes) -> bytes:
        sectors = cut(data, self.sector_bytes)
        return b"".join(sector + xor(self.bch.encode(sector), self.mask) for sector in sectors)

    def read(self, image: bytes) -> tuple[bytes, list[int], float]:
        """The data, each sector's wrong bits (negative if lost), and the library's seconds."""
        size, stored = self.sector_bytes, cut(image, self.stored_bytes)
        sectors = [(bytearray(s[:size]), bytearray(xor(s[size:], self.mask))) for s in stored]
        counts, start = [], time.perf_counter()
        for data, ecc in sectors:
            counts.append(self.bch.decode(data, ecc))
            if counts[-1] > 0:
                self.bch.correct(data, ecc)
        seconds = time.perf_counter() - start
        return b"".join(data for data, _ in sectors), counts, seconds


def cut(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def main() -> None:
    sector_bytes, t, image, output = sys.argv[1:]
    data, _, seconds = Nand(int(sector_bytes), int(t)).read(Path(image).read_bytes())
    Path(output).write_bytes(data)
    print(seconds)


if __name__ == "__main__":
    main()
