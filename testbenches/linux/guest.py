"""Runs a shell script under Debian's kernel in QEMU, with no network and no disk."""

import re
import shutil
import subprocess
import tarfile
from pathlib import Path

PROGRAMS = ["nanddump", "nandwrite", "ubiattach", "ubidetach", "ubimkvol", "ubiupdatevol"]
TIMEOUT_SECONDS = 900
# The script works in /files, and what it leaves in /out comes back on the second serial line.
INIT = """#!/bin/busybox sh
set -eux
/bin/busybox --install -s /bin
export PATH=/bin
mount -t devtmpfs none /dev
mount -t sysfs none /sys
mount -t proc none /proc
for module in bch mtd nandcore nand ubi; do insmod /modules/$module.ko; done
cd /files
sh -eux /script
stty -F /dev/ttyS1 raw 115200
tar -cz -C /out . >/dev/ttyS1
poweroff -f
"""


def output(*line: str | Path, given: bytes = b"", folder: Path | None = None) -> bytes:
    return subprocess.run(line, input=given, cwd=folder, stdout=subprocess.PIPE, check=True).stdout


def install(program: str, root: Path) -> None:
    """Copies a program of this machine, and the libraries that it needs."""
    path = shutil.which(program, path="/usr/sbin:/usr/bin:/sbin:/bin")
    assert path, f"{program} is missing; make test-linux installs it"
    # Apart from busybox, which has simpler programs of the same names.
    shutil.copy(path, root / ("bin" if program == "busybox" else "tools") / program)
    needs = subprocess.run(["ldd", path], capture_output=True, text=True, check=False).stdout
    for library in re.findall(r"/\S+", needs):
        (root / library[1:]).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, root / library[1:])


def run(kernel: Path, work: Path, script: str, files: dict[str, bytes]) -> dict[str, bytes]:
    """`kernel` holds the files of the kernel's package. Gives what the script left in /out."""
    root = work / "root"
    for folder in ["bin", "dev", "files", "modules", "out", "proc", "sys", "tools"]:
        (root / folder).mkdir(parents=True)
    for program in ["busybox", *PROGRAMS]:
        install(program, root)
    for module in ["bch", "mtd", "nandcore", "nand", "nandsim", "ubi"]:
        [found] = kernel.rglob(f"{module}.ko*")
        shutil.copy(found, root / "modules" / f"{module}.ko")
    for name, content in files.items():
        (root / "files" / name).write_bytes(content)
    (root / "script").write_text(script)
    (root / "init").write_text(INIT)
    (root / "init").chmod(0o755)
    names = output("find", ".", folder=root)
    archive = output("cpio", "--quiet", "-o", "-H", "newc", given=names, folder=root)
    (work / "initrd").write_bytes(archive)

    [image] = kernel.glob("boot/vmlinuz-*")
    machine = "qemu-system-x86_64 -nodefaults -nic none -display none -no-reboot -m 512"
    lines = "-serial file:console -serial file:out.tar.gz -initrd initrd"
    # On a busy host the emulated timer can be late, and the kernel's check of it would panic.
    boot = ["-kernel", str(image), "-append", "console=ttyS0 quiet panic=-1 no_timer_check"]
    line = [*machine.split(), *lines.split(), *boot]
    subprocess.run(line, cwd=work, stdin=subprocess.DEVNULL, timeout=TIMEOUT_SECONDS, check=True)
    assert (work / "out.tar.gz").stat().st_size, (work / "console").read_text(errors="replace")
    with tarfile.open(work / "out.tar.gz") as results:
        streams = {Path(member.name).name: results.extractfile(member) for member in results}
        return {name: stream.read() for name, stream in streams.items() if stream}
