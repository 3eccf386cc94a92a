"""Masters that others wrote, behind one face. Each gives responses in its bus's own codes."""

import itertools
import random

from cocotbext.ahb import AHBBurst, AHBBus, AHBLiteMaster, AHBTrans
from cocotbext.axi import AxiBurstType, AxiBus, AxiLiteBus, AxiLiteMaster, AxiMaster
from cocotbext.axi.axil_channels import AxiLiteAWTransaction, AxiLiteWTransaction
from cocotbext.wishbone.driver import WBOp, WishboneMaster


def beats_of(address, length, wraps):
    """The address of each beat of four bytes, in the order of the bus."""
    if wraps:
        return [address & -length | (address + at) % length for at in range(0, length, 4)]
    return list(range(address & ~3, address + length, 4))


class AxiLite:
    def __init__(self, dut, prefix):
        self.master = self.connect(dut, prefix)
        reads, writes = self.master.read_if, self.master.write_if
        channels = [reads.ar_channel, reads.r_channel]
        channels += [writes.aw_channel, writes.w_channel, writes.b_channel]
        for seed, channel in enumerate(channels):
            rng = random.Random(seed)
            channel.set_pause_generator(itertools.cycle([rng.random() < 0.3 for _ in range(97)]))

    def connect(self, dut, prefix):
        return AxiLiteMaster(AxiLiteBus.from_prefix(dut, prefix), dut.clk, dut.reset)

    async def read(self, address, length, **manner):
        answer = await self.master.read(address, length, **manner)
        return bytes(answer.data), int(answer.resp)

    async def write(self, address, data, **manner):
        return int((await self.master.write(address, data, **manner)).resp)

    async def write_nothing(self, address):
        """One beat with no strobes, which the master itself never sends."""
        writes = self.master.write_if
        await writes.aw_channel.send(AxiLiteAWTransaction(awaddr=address))
        await writes.w_channel.send(AxiLiteWTransaction(wdata=3, wstrb=0))
        return int((await writes.b_channel.recv()).bresp)


class Axi(AxiLite):
    """Its bursts take each size of beat in turn."""

    write_nothing = None

    def connect(self, dut, prefix):
        self.sizes = itertools.cycle([2, 2, 1, 2, 0])
        return AxiMaster(AxiBus.from_prefix(dut, prefix), dut.clk, dut.reset)

    def manner(self, wraps):
        return {"burst": AxiBurstType.WRAP} if wraps else {"size": next(self.sizes)}

    async def read(self, address, length, wraps=False):
        return await super().read(address, length, **self.manner(wraps))

    async def write(self, address, data, wraps=False):
        return await super().write(address, data, **self.manner(wraps))


class Wishbone:
    def __init__(self, dut, prefix):
        pins = {name: name for name in ["cyc", "stb", "we", "adr", "ack"]}
        pins |= {"datwr": "dat_w", "datrd": "dat_r"}
        self.master = WishboneMaster(dut, prefix, dut.clk, signals_dict=pins)

    async def send(self, beats, wraps):
        """A classic port has no pins for the marks of a burst."""
        for beat in beats:
            beat.cti = 7 if beat is beats[-1] else 2
            beat.bte = len(beats).bit_length() - 2 if wraps else 0
        answers = await self.master.send_cycle(beats)
        return answers, max(answer.ack for answer in answers) - 1

    async def read(self, address, length, wraps=False):
        answers, response = await self.send(
            [WBOp(at) for at in beats_of(address, length, wraps)], wraps
        )
        data = b"".join(int(answer.datrd).to_bytes(4, "little") for answer in answers)
        return data[address & 3 :][:length], response

    async def write(self, address, data, wraps=False):
        def beat(number, at):
            first = 4 * number - address % 4
            lanes = [lane for lane in range(4) if 0 <= first + lane < len(data)]
            value = sum(data[first + lane] << 8 * lane for lane in lanes)
            return WBOp(at, value, sel=sum(1 << lane for lane in lanes))

        beats = itertools.starmap(beat, enumerate(beats_of(address, len(data), wraps)))
        return (await self.send(list(beats), wraps))[1]

    async def write_nothing(self, address):
        return (await self.send([WBOp(address, 3, sel=0)], False))[1]


class Ahb(AHBLiteMaster):
    """cocotbext-ahb sends only single transfers, so this marks them as the beats of a burst."""

    write_nothing = None

    def __init__(self, dut, prefix):
        names = ["haddr", "hsize", "htrans", "hwdata", "hrdata", "hwrite", "hresp"]
        pins = {name: name for name in names} | {"hready": "hreadyout"}
        bus = AHBBus.from_prefix(dut, prefix, signals=pins, optional_signals=["hsel", "hburst"])
        super().__init__(bus, dut.clk, dut.reset, timeout=5000)

    def _addr_phase(self, addr, size, mode, trans):
        super()._addr_phase(addr, size, mode, trans if addr == self.first else AHBTrans.SEQ)
        self.bus.hburst.value = self.kind

    async def send(self, address, data, is_write, wraps):
        size = 4 if address % 4 == len(data) % 4 == 0 else 1
        places = (
            beats_of(address, len(data), wraps)
            if size == 4
            else range(address, address + len(data))
        )
        self.first, self.kind = address, AHBBurst(2 * len(places).bit_length() - 4 if wraps else 1)
        beats = [
            (at, 8 * (at % 4), data[size * number :][:size]) for number, at in enumerate(places)
        ]
        values = [int.from_bytes(own, "little") << shift for _, shift, own in beats]
        count = len(beats)
        answers = await self.custom(list(places), values, [is_write] * count, [size] * count)
        numbers = [int(it["data"], 16) >> beat[1] for it, beat in zip(answers, beats, strict=True)]
        read = b"".join(number.to_bytes(4, "little")[:size] for number in numbers)
        return read, max(int(answer["resp"]) for answer in answers)

    async def read(self, address, length, wraps=False):
        return await self.send(address, bytes(length), 0, wraps)

    async def write(self, address, data, wraps=False):
        return (await self.send(address, data, 1, wraps))[1]


# For each --bus: the master of the data, the prefix of its pins, and the master of the registers.
MASTERS = {
    "axi4-lite": (AxiLite, "s_axil", AxiLite),
    "axi4": (Axi, "s_axi", AxiLite),
    "ahb-lite": (Ahb, "s_ahb", Ahb),
    "wishbone": (Wishbone, "s_wb", Wishbone),
    "wishbone-burst": (Wishbone, "s_wb", Wishbone),
}
