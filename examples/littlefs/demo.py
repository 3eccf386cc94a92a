"""Runs littlefs on the driver, the controller's RTL and a worn chip.

Usage: demo.py LITTLEFS FOLDER. The first holds littlefs's C, and the work goes into the second.
LMECC names the generator.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from littlefs import LittleFS, UserContext

HERE = Path(__file__).resolve().parent
FILES = sorted(HERE.parent.glob("*/rram-*.csv"))
BLOCK_PAGES = 16
BLOCK_BYTES = BLOCK_PAGES * 2048
# Those that board.v marks, and those that it wears out.
BAD_BLOCKS = sorted([3, 10, 17, 6, 20])


def run(*command: str | Path, folder: Path) -> str:
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if ran.returncode != 0:
        sys.exit(f"{ran.stdout}{ran.stderr}FAIL: {command[0]} exits with {ran.returncode}")
    return ran.stdout


def build(lmecc: Path, littlefs: Path, folder: Path) -> None:
    run(lmecc, "gen", "--config", HERE / "nand.toml", "-o", ".", folder=folder)
    includes = [f"-I{path}" for path in (folder, HERE, littlefs)]
    sources = [folder / "flash_nand.c", HERE / "flash.c", *littlefs.glob("lfs*.c")]
    quiet = ["-DLFS_NO_DEBUG", "-DLFS_NO_WARN", "-DLFS_NO_ERROR"]
    run("cc", "-std=c99", "-O1", "-c", *quiet, *includes, *sources, folder=folder)
    run(
        *["verilator", "--cc", "--exe", "--build", "-j", "0", "-O3", "--no-timing"],
        *["--timescale", "1ns/1ps", "-y", ".", "-CFLAGS", " ".join(includes)],
        *[HERE / "board.v", HERE / "main.cpp"],
        *[folder / source.with_suffix(".o").name for source in sources],
        folder=folder,
    )


def check_image(lmecc: Path, folder: Path) -> None:
    flags = ["--config", str(HERE / "nand.toml"), "--block-pages", str(BLOCK_PAGES), "--json"]
    read = run(lmecc, "read-image", *flags, "chip.raw", "-o", "chip.img", folder=folder)
    marked = json.loads(read)["bad_blocks"]
    print(f"read-image corrects the chip's cells, and finds the marked blocks {marked}.")
    if marked != BAD_BLOCKS:
        sys.exit(f"FAIL: the marked blocks should be {BAD_BLOCKS}")

    image = bytearray((folder / "chip.img").read_bytes())
    system = LittleFS(UserContext(buffer=image), mount=False, block_size=BLOCK_BYTES, block_count=0)
    system.mount()
    print("littlefs-python lists:")
    found = {}
    for name in system.listdir("/"):
        with system.open(name, "rb") as file:
            found[name] = file.read()
        print(f"  {len(found[name]):7} {name}")
    if found != {path.name: path.read_bytes() for path in FILES}:
        sys.exit("FAIL: those are not the files that were written")


def main() -> None:
    littlefs, folder = (Path(argument).resolve() for argument in sys.argv[1:])
    lmecc = Path(os.environ["LMECC"]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "chip.raw").unlink(missing_ok=True)
    print("Building the controller, the chip and littlefs in Verilator.", flush=True)
    build(lmecc, littlefs, folder)
    board = folder / "obj_dir" / "Vboard"

    print(run(board, "corrected", *FILES, folder=folder), end="", flush=True)
    raw = subprocess.run([board, "raw", *FILES], cwd=folder, capture_output=True, text=True)
    if raw.returncode != 1:
        sys.exit(f"{raw.stdout}{raw.stderr}FAIL: without correction, the file system should fail")
    print(f"With correction off, the same run fails: {raw.stdout.split('FAIL: ')[-1].strip()}.")
    check_image(lmecc, folder)
    print("PASS")


if __name__ == "__main__":
    main()
