//! A slave on a processor's bus, which turns its protocol into plain reads, answers and writes.

mod axi;
mod burst;
mod burst_reads;
mod burst_writes;
mod serial;
mod serial_pins;

use crate::ir::{Bit, Bus};
use crate::options::BusKind;
use crate::rtl::{Expr, Module, Stream};

/// The codes of an answer, as AXI has them.
pub(crate) const OKAY: i64 = 0;
pub(crate) const SLVERR: i64 = 2;
pub(crate) const DECERR: i64 = 3;
const RESPONSE: &str = "0 done; 2 failed; 3 no such address";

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
    /// In the core's beats.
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

/// A port, and the core as that port sees it.
pub(crate) struct Slave<'a> {
    pub kind: BusKind,
    /// What the names of its pins begin with.
    pub prefix: &'a str,
    /// The bytes in a beat of the core, if the port takes bursts and gathers its own beats into such words.
    pub word_bytes: Option<usize>,
    /// The beats that a burst may be read ahead.
    pub depth: usize,
    /// Finds the place of a byte's address.
    pub locate: &'a dyn Fn(&mut Module, &Bus) -> Place,
}

impl Slave<'_> {
    fn pin(&self, m: &Module, name: &str) -> Bus {
        m.port(&format!("{}_{name}", self.prefix))
    }

    fn flags<const N: usize>(&self, m: &Module, names: [&str; N]) -> [Bit; N] {
        names.map(|name| self.pin(m, name).bit(0))
    }

    fn drive(&self, m: &mut Module, name: &str, value: impl Into<Expr>) {
        let pin = self.pin(m, name);
        m.drive(pin, value);
    }
}

impl Accesses {
    /// Of a core whose beats have so many bytes, and whose addresses so many bits.
    pub fn declare(m: &mut Module, bytes: usize, address_bits: usize) -> Self {
        let place = |m: &mut Module, name: &str| {
            Place::unpack(&m.signal(
                name,
                "whether it is outside, and its address in beats",
                address_bits + 1,
            ))
        };
        let read = place(m, "read_place");
        let reads = m.stream("read", read);
        let answer = Answer {
            data: m.signal("answer_data", "", 8 * bytes),
            response: m.signal("answer_response", RESPONSE, 2),
        };
        let answers = m.stream("answer", answer);
        let write = Write {
            place: place(m, "write_place"),
            data: m.signal("write_data", "", 8 * bytes),
            strobes: m.signal("write_strobes", "the bytes that count", bytes),
            response: m.signal("write_response", RESPONSE, 2),
        };
        Self { reads, answers, writes: m.stream("write", write) }
    }
}

impl Module {
    /// `address_bits` are those of a [`Place`].
    pub fn bus_port(&mut self, slave: &Slave, address_bits: usize) -> Accesses {
        let data = match slave.kind {
            BusKind::Axi4Lite | BusKind::Axi4 => "wdata",
            BusKind::AhbLite => "hwdata",
            BusKind::Wishbone | BusKind::WishboneBurst => "dat_w",
        };
        let bytes = slave.word_bytes.unwrap_or(slave.pin(self, data).width() / 8);
        let port = Accesses::declare(self, bytes, address_bits);
        let serve = |m: &mut Self, request: &serial::Request| match slave.word_bytes {
            Some(_) => serial::in_bursts(m, slave, &port, request),
            None => serial::singly(m, slave, &port, request),
        };
        match slave.kind {
            BusKind::Axi4Lite => axi::lite(self, slave, &port),
            BusKind::Axi4 => axi::full(self, slave, &port),
            BusKind::AhbLite => serial_pins::ahb(self, slave, serve),
            BusKind::Wishbone | BusKind::WishboneBurst => serial_pins::wishbone(self, slave, serve),
        }
        self.assert(port.writes.valid | !port.writes.ready, "only a write that waits is done");
        port
    }
}
