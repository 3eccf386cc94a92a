"""cocotb tests of one page core, driven by cocotbext-axi. `test_page_cores.py` starts them.

What a page should become is asked of `lmecc write-image` and `read-image`, so these tests also
show that the cores and the commands agree bit for bit.
"""

import itertools
import json
import os
import random
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

MANIFEST = json.loads(Path(os.environ["MANIFEST"]).read_text())
OPTIONS = MANIFEST["options"]
IS_READER = os.environ["ROLE"] == "page_reader"
PAGE_BYTES, PAGE_CELLS = OPTIONS["page-bytes"], MANIFEST["page_cells"]
STATUS = ["erased", "uncorrectable", "crc_error", "cells_up", "cells_down", "length_error"]
STATUS += ["max_errors"] if MANIFEST["code"] == "bch" else []

# A true value is an idle clock.
RHYTHMS = {
    "none": lambda rng: itertools.repeat(False),
    "regular": lambda rng: itertools.cycle([True, True, False]),
    "bursts": lambda rng: (
        idle for _ in itertools.count() for idle in [rng.random() < 0.4] * rng.randint(1, 12)
    ),
}


@dataclass
class Case:
    packet: bytes
    expected: bytes
    status: dict = field(default_factory=dict)


def lmecc(command, pages):
    """Gives the pages that an image command makes of these, and its report."""
    Path("in.bin").write_bytes(b"".join(pages))
    Path("format.toml").write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in OPTIONS.items()))
    arguments = [command, "--config", "format.toml", "in.bin", "-o", "out.bin", "--json"]
    ran = subprocess.run([os.environ["LMECC"], *arguments], capture_output=True, check=False)
    assert ran.returncode in (0, 1), ran.stderr
    made = Path("out.bin").read_bytes()
    size = len(made) // len(pages)
    return [made[at : at + size] for at in range(0, len(made), size)], json.loads(ran.stdout)


def packets_around(rng, pages, width):
    """The pages, with short and long packets between them."""
    good = pages[0]
    odd = [good[:1], good[:-1], good[:-width], good + b"\0", good + bytes(width + 1), good * 2]
    packets = pages + [packet for packet in odd if packet]
    rng.shuffle(packets)
    return [*packets, good]


def writer_cases(rng):
    pages = [rng.randbytes(PAGE_BYTES), b"\xff" * PAGE_BYTES, rng.randbytes(PAGE_BYTES)]
    packets = packets_around(rng, pages, OPTIONS["bus-bytes"])
    cells, _ = lmecc("write-image", [p[:PAGE_BYTES].ljust(PAGE_BYTES, b"\xff") for p in packets])
    return [
        Case(packet, expected, {"length_error": len(packet) != PAGE_BYTES})
        for packet, expected in zip(packets, cells, strict=True)
    ]


def reader_cases(rng):
    def changed(cells, count, change):
        cells = bytearray(cells)
        for at in rng.sample(range(PAGE_CELLS), min(count, PAGE_CELLS)):
            cells[at] = change(cells[at])
        return bytes(cells)

    (good,), _ = lmecc("write-image", [rng.randbytes(PAGE_BYTES)])
    level, top = OPTIONS.get("erased-level", 0), MANIFEST["q"] - 1
    erased_byte = bytes([top ^ level ^ level >> 1 if OPTIONS.get("patterns") else level])
    erased, threshold = erased_byte * PAGE_CELLS, OPTIONS.get("erased-threshold", 2)
    pages = [
        good,
        changed(good, 1, lambda cell: max(cell - 1, 0)),
        changed(good, 3, lambda cell: min(cell + 1, top)),
        changed(good, 2, lambda cell: (cell + top // 2 + 1) % (top + 1)),
        changed(good, 1, lambda cell: cell | 0x80),
        changed(good, PAGE_CELLS // 3, lambda cell: top - cell),
        erased,
        changed(erased, threshold, lambda cell: cell ^ 0x80),
        changed(erased, threshold + 1, lambda cell: cell ^ 0x80),
    ]
    packets = packets_around(rng, pages, OPTIONS["lanes"])
    whole = [packet[:PAGE_CELLS].ljust(PAGE_CELLS, erased_byte) for packet in packets]
    data, report = lmecc("read-image", whole)
    for status in report["pages"]:
        status.pop("sectors", None)
    return [
        Case(packet, expected, {**status, "length_error": len(packet) != PAGE_CELLS})
        for packet, expected, status in zip(packets, data, report["pages"], strict=True)
    ]


class Bench:
    def __init__(self, dut, seed):
        self.dut, self.rng = dut, random.Random(seed)
        self.cases = reader_cases(self.rng) if IS_READER else writer_cases(self.rng)
        self.asserted = not OPTIONS.get("reset", "").endswith("low")
        self.reset_port = dut.rst if self.asserted else dut.rst_n
        self.statuses = []

    async def start(self):
        dut = self.dut
        Clock(dut.clk, 10, unit="ns").start(start_high=False)
        dut.s_axis_tvalid.value = dut.m_axis_tready.value = 0
        await self.reset(1)
        wiring = (dut.clk, self.reset_port, self.asserted)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), *wiring)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), *wiring)
        for end in (self.source, self.sink):
            end.log.setLevel("ERROR")
        await RisingEdge(dut.clk)
        cocotb.start_soon(self.watch())

    async def reset(self, clocks):
        self.reset_port.value = self.asserted
        await ClockCycles(self.dut.clk, clocks)
        self.reset_port.value = not self.asserted

    async def watch(self):
        """Records each status, and holds the output to the rule that a beat on offer stays."""
        dut, waiting = self.dut, None
        signals = [dut.m_axis_tdata, dut.m_axis_tkeep, dut.m_axis_tlast, dut.m_axis_tuser]
        while True:
            await RisingEdge(dut.clk)
            if bool(self.reset_port.value) == self.asserted:
                waiting = None
                continue
            beat = [int(signal.value) for signal in signals] if dut.m_axis_tvalid.value else None
            assert waiting in (None, beat), "a beat changed before it was taken"
            moves = beat is not None and bool(dut.m_axis_tready.value)
            waiting = None if moves else beat
            if IS_READER:
                assert bool(dut.status_valid.value) == (moves and bool(dut.m_axis_tlast.value))
                if dut.status_valid.value:
                    self.statuses.append({k: int(dut[f"status_{k}"].value) for k in STATUS})

    async def check(self, cases):
        for case in cases:
            self.source.send_nowait(case.packet)
        for case in cases:
            frame = await self.sink.recv(compact=False)
            length, width = len(case.expected), self.sink.byte_lanes
            assert frame.tkeep == [1] * length + [0] * (-length % width)
            is_flagged = any(map(case.status.get, ["uncorrectable", "crc_error", "length_error"]))
            assert frame.tuser == [0] * (len(frame.tuser) - width) + [is_flagged] * width
            if not case.status.get("erased"):
                assert frame.tdata[:length] == case.expected
        await ClockCycles(self.dut.clk, 30)
        assert self.sink.empty() and self.sink.idle(), "more pages came out than went in"
        if IS_READER:
            assert self.statuses == [case.status for case in cases]
            self.statuses.clear()


@cocotb.test(timeout_time=2, timeout_unit="ms")
@cocotb.parametrize(gaps=list(RHYTHMS), pauses=list(RHYTHMS))
async def every_kind_of_packet(dut, gaps, pauses):
    bench = Bench(dut, seed=gaps + pauses)
    await bench.start()
    bench.source.set_pause_generator(RHYTHMS[gaps](bench.rng))
    bench.sink.set_pause_generator(RHYTHMS[pauses](bench.rng))
    await bench.check(bench.cases)


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def reset_inside_a_page(dut):
    bench = Bench(dut, seed="reset")
    await bench.start()
    beats = -(-len(bench.cases[-1].packet) // bench.source.byte_lanes)
    for dropped, following in itertools.pairwise(bench.cases):
        bench.sink.pause = bench.rng.random() < 0.3
        bench.source.send_nowait(dropped.packet)
        await ClockCycles(dut.clk, bench.rng.randint(2, beats + 10))
        await bench.reset(1)
        await RisingEdge(dut.clk)
        bench.sink.pause = False
        bench.sink.clear()
        bench.statuses.clear()
        await bench.check([following])
