//! A slave on a processor's bus, which turns its protocol into plain reads, answers and writes.

use crate::ir::{Bit, Bus};
use crate::options::BusKind;
use crate::rtl::{Module, Operand, Stream};

/// The codes of an answer, as AXI has them.
pub(crate) const OKAY: i64 = 0;
pub(crate) const SLVERR: i64 = 2;
pub(crate) const DECERR: i64 = 3;
const RESPONSE: &str = "0 done; 2 uncorrectable; 3 no such address";

/// What a port asks of the core behind it.
pub(crate) struct Accesses {
    pub reads: Stream<Place>,
    /// One for each read, in order. The core drives them.
    pub answers: Stream<Answer>,
    /// One is taken when it is done. Each has a strobe: the port answers any other write by itself.
    pub writes: Stream<Write>,
}

#[derive(Clone)]
pub(crate) struct Place {
    /// In the port's beats.
    pub address: Bus,
    pub is_outside: Bit,
}

pub(crate) struct Answer {
    pub data: Bus,
    pub response: Bus,
}

pub(crate) struct Write {
    pub place: Place,
    pub data: Bus,
    pub strobes: Bus,
    /// The core drives it, for the edge that takes the write.
    pub response: Bus,
}

impl Place {
    fn packed(&self) -> Bus {
        Bus::join([&self.is_outside.into(), &self.address])
    }

    fn unpack(packed: &Bus) -> Self {
        Self { address: packed.low(packed.width() - 1), is_outside: packed.top(1).bit(0) }
    }
}

impl Module {
    /// A slave on the ports whose names start with `prefix`. `locate` finds the place of a byte's address.
    pub fn bus_port(
        &mut self,
        kind: BusKind,
        prefix: &str,
        locate: impl Fn(&mut Self, &Bus) -> Place,
    ) -> Accesses {
        let pin = |m: &Self, name: &str| m.port(&format!("{prefix}_{name}"));
        let names = match kind {
            BusKind::Axi4Lite => ["araddr", "awaddr", "wdata", "wstrb"],
            BusKind::Wishbone => ["adr", "adr", "dat_w", "sel"],
        };
        let [read_at, write_at, data, strobes] = names.map(|name| pin(self, name));
        let [read_at, write_at] =
            [read_at, write_at].map(|address| locate(self, &address).packed());
        let meaning = "whether it is outside, and its address in beats";
        let read_place = self.signal("read_place", meaning, read_at.width());
        let reads = self.stream("read", Place::unpack(&read_place));
        let answer = Answer {
            data: self.signal("answer_data", "", data.width()),
            response: self.signal("answer_response", RESPONSE, 2),
        };
        let answers = self.stream("answer", answer);
        let write = Write {
            place: Place::unpack(&self.signal("write_place", meaning, write_at.width())),
            data: self.signal("write_data", "", data.width()),
            strobes: self.signal("write_strobes", "the bytes that count", strobes.width()),
            response: self.signal("write_response", RESPONSE, 2),
        };
        let port = Accesses { reads, answers, writes: self.stream("write", write) };
        let offered = Offered { read_at, write_at, data, strobes };
        match kind {
            BusKind::Axi4Lite => {
                axi_reads(self, &port, &offered, pin);
                axi_writes(self, &port.writes, &offered, pin);
            }
            BusKind::Wishbone => wishbone(self, &port, &offered, pin),
        }
        self.assert(port.writes.valid | !port.writes.ready, "only a write that waits is done");
        port
    }
}

/// What the master drives, with each address as a packed [`Place`].
struct Offered {
    read_at: Bus,
    write_at: Bus,
    data: Bus,
    strobes: Bus,
}

fn axi_reads(
    m: &mut Module,
    port: &Accesses,
    offered: &Offered,
    pin: impl Fn(&Module, &str) -> Bus,
) {
    m.section("Reads");
    let [arvalid, arready, rvalid, rready] =
        ["arvalid", "arready", "rvalid", "rready"].map(|name| pin(m, name).bit(0));
    let (valid, place) = m.park(arvalid, &offered.read_at, arready, port.reads.ready);
    m.drive(port.reads.valid, valid);
    m.drive(port.reads.packed(), place);
    m.drive(rvalid, port.answers.valid);
    m.drive(port.answers.ready, rready);
    for (name, wires) in [("rdata", &port.answers.data), ("rresp", &port.answers.response)] {
        let pin = pin(m, name);
        m.drive(pin, wires);
    }
}

fn axi_writes(
    m: &mut Module,
    write: &Stream<Write>,
    offered: &Offered,
    pin: impl Fn(&Module, &str) -> Bus,
) {
    m.section("The address and the data of a write are each held until it is done");
    let [awvalid, awready, wvalid, wready, bvalid, bready] =
        ["awvalid", "awready", "wvalid", "wready", "bvalid", "bready"].map(|it| pin(m, it).bit(0));
    let (bresp, has_strobes) = (pin(m, "bresp"), m.line("has_strobes", ""));
    for (flag, level) in [(awready, true), (wready, true), (bvalid, false)] {
        m.reset_to(flag, level);
    }
    m.reset_to(&bresp, OKAY);
    m.set_if(awready, write.place.packed(), &offered.write_at);
    m.when(wready, |m| {
        m.set(&write.data, &offered.data);
        m.set(&write.strobes, &offered.strobes);
        m.set(has_strobes, (&offered.strobes).any_set());
    });
    let is_whole = m.condition("is_whole", "both have come", !awready & !wready & !bvalid);
    m.drive(write.valid, is_whole & has_strobes);
    let done = m.condition(
        "done",
        "a write with no strobes does nothing",
        write.ready | is_whole & !has_strobes,
    );
    m.set(awready, done | awready & !awvalid);
    m.set(wready, done | wready & !wvalid);
    m.set(bvalid, done | bvalid & !bready);
    m.set_if(done, bresp, has_strobes.choose(&write.response, OKAY));
}

fn wishbone(
    m: &mut Module,
    port: &Accesses,
    offered: &Offered,
    pin: impl Fn(&Module, &str) -> Bus,
) {
    m.section(
        "One request at a time. One that the master gives up is carried out, but not answered",
    );
    let Accesses { reads, answers, writes } = port;
    let [cyc, stb, we, ack, err] = ["cyc", "stb", "we", "ack", "err"].map(|it| pin(m, it).bit(0));
    let asked = m.condition("asked", "", cyc & stb);
    let busy = m.flag("busy", "a request is under way", false);
    let dropped = m.flag("dropped", "the master gave it up", false);
    let starts = m.condition("write_starts", "", asked & we & !busy);
    let has_strobes =
        m.condition("has_strobes", "a write with none does nothing", (&offered.strobes).any_set());
    let written =
        m.later("written", "the write is done", 1, Bit::ONE, writes.ready | starts & !has_strobes);
    let refused =
        m.later("refused", "it failed", 1, Bit::ONE, writes.ready & writes.response.bit(1));
    let ends = m.condition("ends", "", answers.valid | written);
    let failed = m.condition("failed", "", answers.valid & answers.response.bit(1) | refused);
    m.drive(reads.valid, asked & !we & !busy);
    m.drive(reads.packed(), &offered.read_at);
    m.drive(answers.ready, true);
    let data = pin(m, "dat_r");
    m.drive(data, (&answers.data).only_if(answers.valid));
    m.drive(ack, asked & !dropped & ends & !failed);
    m.drive(err, asked & !dropped & failed);
    m.set(busy, busy.choose(!ends, asked & (we | reads.ready)));
    m.set(dropped, busy & !ends & (dropped | !asked));
    m.reset_to(writes.valid, false);
    m.set(writes.valid, starts & has_strobes | writes.valid & !writes.ready);
    m.when(!busy, |m| {
        m.set(writes.place.packed(), &offered.write_at);
        m.set(&writes.data, &offered.data);
        m.set(&writes.strobes, &offered.strobes);
    });
}
