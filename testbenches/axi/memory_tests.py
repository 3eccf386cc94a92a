"""cocotb tests of the memory controller, driven by cocotbext-axi or cocotbext-wishbone.

`test_memory.py` starts them. The offsets and reset values come from the generated SVD file.
"""

import itertools
import json
import logging
import os
import random
from pathlib import Path
from xml.etree import ElementTree

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster
from cocotbext.axi.axil_channels import AxiLiteAWTransaction, AxiLiteWTransaction
from cocotbext.wishbone.driver import WBOp, WishboneMaster

FOLDER = Path(os.environ["FOLDER"])
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
WORDS, WORD = MANIFEST["memory"]["words"], MANIFEST["memory"]["word_bytes"]
BEAT, IS_WISHBONE = MANIFEST["options"]["bus-bytes"], MANIFEST["memory"]["bus"] == "wishbone"
REGISTERS = {
    register.findtext("name"): (
        int(register.findtext("addressOffset"), 16),
        int(register.findtext("resetValue"), 16),
    )
    for register in ElementTree.parse(FOLDER / "lmecc.svd").iter("register")
}
OKAY, SLVERR, DECERR = (0, 1, 1) if IS_WISHBONE else (0, 2, 3)
DRIFT, STICK, UNSTICK = 1, 2, 3
BLANK = b"\xff" * WORD
bounded = cocotb.test(timeout_time=2, timeout_unit="ms")


class Axi:
    def __init__(self, dut, prefix):
        self.master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, prefix), dut.clk, dut.reset)
        reads, writes = self.master.read_if, self.master.write_if
        channels = [reads.ar_channel, reads.r_channel]
        channels += [writes.aw_channel, writes.w_channel, writes.b_channel]
        for seed, channel in enumerate(channels):
            rng = random.Random(seed)
            channel.set_pause_generator(itertools.cycle([rng.random() < 0.3 for _ in range(97)]))

    async def read(self, address, length):
        answer = await self.master.read(address, length)
        return bytes(answer.data), int(answer.resp)

    async def write(self, address, data):
        return int((await self.master.write(address, data)).resp)

    async def write_nothing(self, address):
        """One beat with no strobes, which the master itself never sends."""
        writes = self.master.write_if
        await writes.aw_channel.send(AxiLiteAWTransaction(awaddr=address))
        await writes.w_channel.send(AxiLiteWTransaction(wdata=3, wstrb=0))
        return int((await writes.b_channel.recv()).bresp)


class Wishbone:
    def __init__(self, dut, prefix):
        pins = {name: name for name in ["cyc", "stb", "we", "adr", "ack"]}
        pins |= {"datwr": "dat_w", "datrd": "dat_r"}
        self.master = WishboneMaster(dut, prefix, dut.clk, signals_dict=pins)

    async def read(self, address, length):
        beats = range(address & ~3, address + length, 4)
        answers = await self.master.send_cycle([WBOp(at) for at in beats])
        data = b"".join(int(answer.datrd).to_bytes(4, "little") for answer in answers)
        return data[address & 3 :][:length], max(answer.ack for answer in answers) - 1

    async def write(self, address, data):
        def beat(at):
            lanes = [lane for lane in range(4) if 0 <= at + lane - address < len(data)]
            value = sum(data[at + lane - address] << 8 * lane for lane in lanes)
            return WBOp(at, value, sel=sum(1 << lane for lane in lanes))

        beats = range(address & ~3, address + len(data), 4)
        answers = await self.master.send_cycle([beat(at) for at in beats])
        return max(answer.ack for answer in answers) - 1

    async def write_nothing(self, address):
        return (await self.master.send_cycle([WBOp(address, 3, sel=0)]))[0].ack - 1


class System:
    @classmethod
    async def start(cls, dut, blank=True):
        self = cls()
        logging.getLogger("cocotb.memory_top").setLevel(logging.WARNING)
        dut.reset.value = 1
        Clock(dut.clk, 10, "ns").start()
        # The masters refuse an X, so they join once a synchronous reset has acted.
        await ClockCycles(dut.clk, 2)
        bus, prefix = (Wishbone, "s_wb") if IS_WISHBONE else (Axi, "s_axil")
        self.dut, self.data, self.csr = dut, bus(dut, prefix), bus(dut, "s_csr")
        await ClockCycles(dut.clk, 2)
        dut.reset.value = 0
        for word in range(WORDS if blank else 0):
            await self.set("CLEAR", word * WORD)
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
        return int(self.dut.cells.words[word].value)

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
    for offset in [0x34, 0x44, 0xFC]:
        assert (await system.csr.read(offset, 4))[1] == DECERR
        assert await system.csr.write(offset, b"\xff" * 4) == DECERR
    assert await system.get("CONTROL") == 0


@bounded
async def bytes_of_any_length_come_back_under_the_scrubber(dut):
    system, rng, model = await System.start(dut), random.Random(2), bytearray(BLANK * WORDS)
    await system.set("SCRUB_INTERVAL", 0)
    await system.set("CONTROL", 3)
    for _ in range(40):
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
    for address in [0, WORD, WORDS * WORD]:
        assert await system.data.write_nothing(address) == OKAY
    for offset in range(0, 0x40, 4):
        assert await system.csr.write_nothing(offset) == OKAY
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
    await system.set("CONTROL", 1)
    await ClockCycles(dut.clk, 100 * WORDS)
    assert await system.get("SCRUB_PASSES") == 0
    await ClockCycles(dut.clk, 100)
    await system.set("CONTROL", 0)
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
        await system.act(DRIFT, word, word, 2)
    for control, rewrites in [(0, 0), (2, WORDS)]:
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
        await ClockCycles(dut.clk, 150)
        for name in counters:
            assert min(power, 0xFFFFFFFF) <= await system.get(name) < power + 8, name
