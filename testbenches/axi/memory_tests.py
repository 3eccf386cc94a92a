"""cocotb tests of the memory controller, driven by the masters of `memory_masters.py`.

`test_memory.py` starts them. The offsets and reset values come from the generated SVD file.
"""

import json
import logging
import os
import random
from pathlib import Path
from xml.etree import ElementTree

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from memory_masters import MASTERS, beats_of

FOLDER = Path(os.environ["FOLDER"])
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
WORDS, WORD = MANIFEST["memory"]["words"], MANIFEST["memory"]["word_bytes"]
BEAT, BUS = MANIFEST["options"]["bus-bytes"], MANIFEST["memory"]["bus"]
HAS_BURSTS = BUS not in ["axi4-lite", "wishbone"]
REGISTERS = {
    register.findtext("name"): (
        int(register.findtext("addressOffset"), 16),
        int(register.findtext("resetValue"), 16),
    )
    for register in ElementTree.parse(FOLDER / "lmecc.svd").iter("register")
}
OKAY, SLVERR, DECERR = (0, 2, 3) if BUS.startswith("axi") else (0, 1, 1)
DRIFT, STICK, UNSTICK, DEAD_BUS, WRONG_ROW, LOSE_PROGRAMS = range(1, 7)
# Bits of CONTROL.
SCRUB, REWRITE_ON_READ, SPOIL, REWRITE_DRIFT = 1, 2, 8, 16
BLANK = b"\xff" * WORD
bounded = cocotb.test(timeout_time=2, timeout_unit="ms")


class System:
    @classmethod
    async def start(cls, dut, blank=True):
        self = cls()
        logging.getLogger("cocotb.memory_top").setLevel(logging.WARNING)
        dut.reset.value = 1
        Clock(dut.clk, 10, "ns").start()
        # The masters refuse an X, so they join once a synchronous reset has acted.
        await ClockCycles(dut.clk, 2)
        data, prefix, csr = MASTERS[BUS]
        self.dut, self.data, self.csr = dut, data(dut, prefix), csr(dut, "s_csr")
        await ClockCycles(dut.clk, 2)
        dut.reset.value = 0
        await self.set("CLEAR_ALL", int(blank))
        while await self.get("CLEAR_ALL"):
            await ClockCycles(dut.clk, 40)
        self.blanks = [int(dut.cells.words[word].value) for word in range(WORDS)]
        return self

    async def set(self, name, value):
        assert await self.csr.write(REGISTERS[name][0], value.to_bytes(4, "little")) == OKAY

    async def get(self, name):
        data, response = await self.csr.read(REGISTERS[name][0], 4)
        assert response == OKAY
        return int.from_bytes(data, "little")

    async def act(self, action, word, at, amount=0):
        self.dut.word.value, self.dut.at.value, self.dut.amount.value = word, at, amount
        for value in [0, action]:
            self.dut.action.value = value
            await RisingEdge(self.dut.clk)

    def cells(self, word):
        """As they differ from those that it started with."""
        return int(self.dut.cells.words[word].value) ^ self.blanks[word]

    def commands(self):
        """The reads and the writes that the array has taken."""
        return int(self.dut.cells.read_count.value), int(self.dut.cells.write_count.value)

    def programmed(self):
        return int(self.dut.cells.programmed.value)

    async def passes(self, count):
        await self.set("SCRUB_PASSES", 0)
        while await self.get("SCRUB_PASSES") < count:
            await ClockCycles(self.dut.clk, 40)


@bounded
async def an_image_reads_back_as_its_file(dut):
    system = await System.start(dut, blank=False)
    expected = (FOLDER / "image.bin").read_bytes() + BLANK
    assert await system.data.read(0, WORDS * WORD) == (expected, OKAY)
    assert await system.get("CORRECTED") == 0


@bounded
async def registers_start_as_documented_and_heed_strobes(dut):
    system = await System.start(dut, blank=False)
    assert {name: await system.get(name) for name in REGISTERS} == {
        name: reset for name, (_, reset) in REGISTERS.items()
    }
    assert await system.get("ID") == int(MANIFEST["fingerprint"][:8], 16)
    assert await system.csr.write(0x0A, b"\x12") == OKAY
    assert await system.get("SCRUB_INTERVAL") == 0x120400
    for offset in [0x44, 0x84, 0xFC]:
        assert (await system.csr.read(offset, 4))[1] == DECERR
        assert await system.csr.write(offset, b"\xff" * 4) == DECERR
    assert await system.get("CONTROL") == 0


@bounded
async def bytes_of_any_length_come_back_under_the_scrubber(dut):
    system, rng, model = await System.start(dut), random.Random(2), bytearray(BLANK * WORDS)
    await system.set("SCRUB_INTERVAL", 0)
    await system.set("CONTROL", SCRUB | REWRITE_ON_READ | REWRITE_DRIFT)
    for _ in range(20):
        address = rng.randrange(len(model))
        data = rng.randbytes(rng.randint(1, min(12, len(model) - address)))
        await system.act(DRIFT, rng.randrange(WORDS), 0, 1)
        await system.act(DRIFT, address // WORD, 0, -1)
        assert await system.data.write(address, data) == OKAY
        model[address : address + len(data)] = data
        assert await system.data.read(0, len(model)) == (model, OKAY)
    assert await system.get("REWRITES") > 0


@bounded
async def an_address_past_the_end_touches_nothing(dut):
    system = await System.start(dut)
    before = system.programmed()
    for address in [WORDS * WORD, 8 * WORD, 1 << 31]:
        assert await system.data.read(address, BEAT) == (bytes(BEAT), DECERR)
        assert await system.data.write(address, bytes(BEAT)) == DECERR
        assert await system.csr.write(0x2C, address.to_bytes(4, "little")) == DECERR
    assert system.programmed() == before


@bounded
async def a_write_with_too_few_strobes_does_nothing(dut):
    system = await System.start(dut)
    await system.act(DRIFT, 0, 0, 1)
    await system.act(DRIFT, 1, 0, 6)
    assert (await system.data.read(0, 2 * WORD))[1] == SLVERR
    before = {name: await system.get(name) for name in REGISTERS}, system.programmed()
    for master, addresses in [
        (system.data, [0, WORD, WORDS * WORD]),
        (system.csr, range(0, 0x48, 4)),
    ]:
        for address in addresses if master.write_nothing else []:
            assert await master.write_nothing(address) == OKAY
    for low, length in [(0, 1), (0, 3), (1, 3)]:
        assert await system.csr.write(0x2C + low, bytes(length)) == OKAY
    assert ({name: await system.get(name) for name in REGISTERS}, system.programmed()) == before


@bounded
async def a_bad_word_stays_bad_until_it_is_replaced_whole(dut):
    system = await System.start(dut)
    await system.set("INTERRUPT_ENABLE", 1)
    # Level 6 in place of level 0 is two wrong bits.
    for word in [2, 3]:
        await system.set("INJECT", 6 << 16 | MANIFEST["n"] // 2)
        await system.set("CLEAR", word * WORD + 1)
        assert await system.get("INJECT") == 0
        assert system.cells(word) == 6 << 3 * (MANIFEST["n"] - 1 - MANIFEST["n"] // 2)
    assert dut.irq.value == 0
    assert (await system.data.read(3 * WORD, BEAT))[1] == SLVERR
    before = system.programmed()
    assert await system.data.write(2 * WORD, b"\0") == SLVERR
    assert (await system.get("UNCORRECTABLE"), dut.irq.value) == (2, 1)
    await system.set("SCRUB_INTERVAL", 0)
    await system.set("CONTROL", 3)
    await system.passes(2)
    assert (await system.get("ERROR_ADDRESS"), system.programmed()) == (3 * WORD, before)

    assert await system.data.write(2 * WORD, BLANK[:BEAT]) == (OKAY if BEAT == WORD else SLVERR)
    for word in [2, 3]:
        await system.set("CLEAR", word * WORD)
    await system.set("INTERRUPTS", 1)
    assert await system.data.read(0, WORDS * WORD) == (BLANK * WORDS, OKAY)
    assert (await system.get("INTERRUPTS"), dut.irq.value) == (0, 0)


@bounded
async def the_scrubber_programs_only_drifted_cells_from_the_threshold_on(dut):
    system = await System.start(dut)
    for word, cells in [(1, 1), (2, 2), (5, 3)]:
        for at in range(cells):
            await system.act(DRIFT, word, at, 1)
    before, one_cell = system.programmed(), system.cells(1)
    await system.set("SCRUB_THRESHOLD", 2)
    await system.set("SCRUB_INTERVAL", 100)
    await system.set("CONTROL", SCRUB | REWRITE_DRIFT)
    await ClockCycles(dut.clk, 100 * WORDS)
    assert await system.get("SCRUB_PASSES") == 0
    await ClockCycles(dut.clk, 100)
    await system.set("CONTROL", REWRITE_DRIFT)
    assert [await system.get(name) for name in ["SCRUB_PASSES", "REWRITES", "CORRECTED"]] == [
        1,
        2,
        3,
    ]
    assert [system.cells(word) for word in [1, 2, 5]] == [one_cell, 0, 0]
    assert await system.data.write(0, BLANK[:1]) == OKAY
    assert system.programmed() == before + 5


@bounded
async def a_read_rewrites_its_word_if_asked_to(dut):
    system = await System.start(dut)
    for word in range(WORDS):
        # Level 1 is still read as level 0, and level 2 is one wrong bit.
        await system.act(DRIFT, word, word, 1 + word % 2)
    both = REWRITE_ON_READ | REWRITE_DRIFT
    for control, rewrites in [(0, 0), (REWRITE_ON_READ, WORDS // 2), (both, WORDS)]:
        await system.set("CONTROL", control)
        assert await system.data.read(0, WORDS * WORD) == (BLANK * WORDS, OKAY)
        await ClockCycles(dut.clk, 600)
        assert await system.get("REWRITES") == rewrites
    assert [system.cells(word) for word in range(WORDS)] == [0] * WORDS


@bounded
async def a_stuck_cell_is_rewritten_in_every_pass(dut):
    system = await System.start(dut)
    await system.act(STICK, 4, 1, 3)
    await system.set("SCRUB_INTERVAL", 0)
    await system.set("CONTROL", 1)
    await system.passes(4)
    assert await system.get("REWRITES") >= 4
    assert await system.get("CORRECTED") >= 4
    await system.act(UNSTICK, 4, 1)
    await system.passes(2)
    await system.set("CORRECTED", 7)
    await system.passes(2)
    assert await system.get("CORRECTED") == 0


@bounded
async def counters_carry_into_each_high_bit_and_stop_at_their_top(dut):
    """No run counts so far, so each counter is set from inside."""
    system = await System.start(dut)
    await system.act(STICK, 4, 1, 3)
    await system.act(STICK, 2, 1, 6)
    await system.set("SCRUB_INTERVAL", 0)
    await system.set("CONTROL", 1)
    counters = ["CORRECTED", "UNCORRECTABLE", "REWRITES", "SCRUB_PASSES"]
    for power in [2**bit for bit in range(9, 33)]:
        await FallingEdge(dut.clk)
        for name in counters:
            dut.controller.registers_part[name.lower()].value = power - 1
        await ClockCycles(dut.clk, 170)
        for name in counters:
            assert min(power, 0xFFFFFFFF) <= await system.get(name) < power + 8, name
    for word in [2, 4]:
        await system.act(UNSTICK, word, 1)


@bounded
async def a_dead_bus_and_the_wrong_row_are_refused(dut):
    system = await System.start(dut)
    faults = [(DEAD_BUS, 0, -1), (DEAD_BUS, 7, -1), *((WRONG_ROW, 1 << bit, 0) for bit in range(3))]
    for fault, amount, none in faults:
        await system.act(fault, 0, 0, amount)
        for word in range(WORDS):
            assert (await system.data.read(word * WORD, BEAT))[1] == SLVERR
            assert await system.data.write(word * WORD, b"\0") == SLVERR
        await system.act(fault, 0, 0, none)
    assert [system.cells(word) for word in range(WORDS)] == [0] * WORDS


@bounded
async def a_write_is_answered_only_once_it_reads_back(dut):
    system = await System.start(dut)
    await system.set("INTERRUPT_ENABLE", 4)
    for lost, response, byte in [(2, OKAY, 2), (3, SLVERR, 2)]:
        await system.act(LOSE_PROGRAMS, 0, 0, lost)
        assert await system.data.write(WORD, bytes([lost])) == response
        assert await system.data.read(WORD, 1) == (bytes([byte]), OKAY)
        assert dut.irq.value == (response != OKAY)
    assert await system.get("ERROR_ADDRESS") == WORD

    # The word still reads well, but its new bytes fall on cells that cannot take them.
    for at in range(3):
        await system.act(STICK, 3, at, 0)
    assert await system.data.write(3 * WORD, b"\0") == SLVERR
    assert await system.get("WRITE_FAILURES") == 2
    for at in range(3):
        await system.act(UNSTICK, 3, at)

    await system.set("CONTROL", SPOIL)
    assert await system.data.write(0, b"\0") == OKAY
    assert ((await system.data.read(0, 1))[1], await system.get("CONTROL")) == (SLVERR, 0)


@cocotb.test(timeout_time=2, timeout_unit="ms", skip=not HAS_BURSTS)
async def a_burst_that_wraps_comes_back_and_uses_each_word_once(dut):
    system, rng = await System.start(dut), random.Random(3)
    for length, address in [(16, 4), (16, 24), (32, 0), (32, 12), (32, 28)]:
        data, words = rng.randbytes(length), length // WORD
        reads, writes = system.commands()
        assert await system.data.write(address, data, wraps=True) == OKAY
        # Only the read-backs are read, and then each word for the read.
        assert system.commands() == (reads + words, writes + words)
        assert await system.data.read(address, length, wraps=True) == (data, OKAY)
        assert system.commands() == (reads + 2 * words, writes + words)
        for number, at in enumerate(beats_of(address, length, True)):
            assert await system.data.read(at, 4) == (data[4 * number :][:4], OKAY)
