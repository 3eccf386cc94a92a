//! A master on one bus of the controller. It holds the slave to the protocol.

use std::collections::VecDeque;

use lmecc_hdl::BusKind;
use lmecc_model::random::Random;

use crate::simulator::{Frame, Frames, Layout, Slot};

/// A read has no strobes and no data.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub address: u32,
    pub write: Option<(u64, u8)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Response {
    Okay,
    Uncorrectable,
    Outside,
    /// Either of those, on a bus that does not say which.
    Failed,
}

/// What a cycle brought. Reads are answered in order.
pub(super) enum Event {
    Read(Response, u64),
    Written(Response),
}

pub(super) struct Master {
    kind: BusKind,
    /// In the order of [`AXI`] or [`WISHBONE`].
    pins: Vec<Slot>,
    /// The inputs that must make no difference.
    ignored: Vec<Slot>,
    /// The chance in 8 that it offers, and that it takes, in a cycle.
    pub eagerness: usize,
    /// It has just given a request up, and must be silent for a cycle.
    rests: bool,
    /// What it has yet to hand over: reads, and the addresses and data of writes.
    read: Offer<u32>,
    address: Offer<u32>,
    data: Offer<(u64, u8)>,
    /// The cycle in which each unanswered read was handed over.
    reads_owed: VecDeque<u64>,
    /// The writes that were begun, and whose answers it has not taken.
    open_writes: usize,
    /// `rready` and `bready` in this cycle.
    takes: [bool; 2],
    /// The answers that were on offer in the cycle before, and were not taken.
    held: [Option<(u64, u64)>; 2],
    /// The most clocks from handing a read over to its answer, and the clocks in which one was not taken.
    pub slowest_read: u64,
    pub stalls: u64,
}

/// What is to be handed over, and whether the oldest is on the bus yet.
#[derive(Default)]
struct Offer<T> {
    queue: VecDeque<T>,
    is_out: bool,
}

/// An AXI master offers further writes while the first is unanswered.
const MOST_OPEN_WRITES: usize = 3;
const AXI: [&str; 17] = [
    "awaddr", "awvalid", "awready", "wdata", "wstrb", "wvalid", "wready", "bresp", "bvalid",
    "bready", "araddr", "arvalid", "arready", "rdata", "rresp", "rvalid", "rready",
];
const WISHBONE: [&str; 9] = ["cyc", "stb", "we", "adr", "sel", "dat_w", "dat_r", "ack", "err"];

impl Response {
    pub fn is(self, expected: Self) -> bool {
        self == expected || self == Self::Failed && expected != Self::Okay
    }

    fn of_axi(code: u64) -> Result<Self, String> {
        let known = [Some(Self::Okay), None, Some(Self::Uncorrectable), Some(Self::Outside)];
        known[code as usize]
            .ok_or_else(|| "it answers EXOKAY, which AXI4-Lite does not have".into())
    }
}

impl<T: Copy> Offer<T> {
    /// What is on the bus in this cycle.
    fn out(&mut self, may_start: bool) -> Option<T> {
        self.is_out = !self.queue.is_empty() && (self.is_out || may_start);
        self.queue.front().copied().filter(|_| self.is_out)
    }

    /// Says whether it was handed over.
    fn ends(&mut self, is_ready: bool) -> bool {
        let ends = self.is_out && is_ready;
        if ends {
            self.queue.pop_front();
            self.is_out = false;
        }
        ends
    }
}

impl Master {
    pub fn new(layout: &Layout, kind: BusKind, prefix: &str) -> Self {
        let names = if kind == BusKind::Axi4Lite { &AXI[..] } else { &WISHBONE };
        Self {
            kind,
            pins: names.iter().map(|name| layout.slot(&format!("{prefix}_{name}"))).collect(),
            ignored: ["awprot", "arprot"]
                .iter()
                .filter_map(|name| layout.find(&format!("{prefix}_{name}")))
                .collect(),
            eagerness: 8,
            rests: false,
            read: Offer::default(),
            address: Offer::default(),
            data: Offer::default(),
            reads_owed: VecDeque::new(),
            open_writes: 0,
            takes: [false; 2],
            held: [None; 2],
            slowest_read: 0,
            stalls: 0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.open_writes == 0 && self.read.queue.is_empty() && self.reads_owed.is_empty()
    }

    pub fn can_start(&self, access: &Access) -> bool {
        match (self.kind, access.write) {
            (BusKind::Wishbone, _) => self.is_idle(),
            (BusKind::Axi4Lite, Some(_)) => self.open_writes < MOST_OPEN_WRITES,
            (BusKind::Axi4Lite, None) => self.read.queue.is_empty(),
        }
    }

    pub fn start(&mut self, Access { address, write }: Access) {
        match write {
            Some(data) => {
                self.address.queue.push_back(address);
                self.data.queue.push_back(data);
                self.open_writes += 1;
            }
            None => self.read.queue.push_back(address),
        }
    }

    /// Takes back an unanswered request, which only Wishbone allows. Says whether there was one.
    pub fn give_up(&mut self) -> bool {
        let gives_up = self.kind == BusKind::Wishbone && !self.is_idle();
        if gives_up {
            (self.read, self.address, self.data) = Default::default();
            (self.open_writes, self.rests) = (0, true);
            self.reads_owed.clear();
        }
        gives_up
    }

    /// Whatever is not on offer carries noise.
    pub fn drive(&mut self, frame: &mut Frame, random: &mut Random) {
        let (noise, chances) = (random.bits(), random.bits().to_le_bytes());
        let [reads, addresses, writes, takes_read, takes_write, ..] =
            chances.map(|chance| usize::from(chance % 8) < self.eagerness);
        let mut set = |slot: Slot, value: u64| {
            frame.set(slot, value);
            slot.trim(frame.inputs);
        };
        self.ignored.iter().for_each(|&slot| set(slot, noise >> 40));
        let may_ask = !std::mem::take(&mut self.rests);
        let (read, address) =
            (self.read.out(reads && may_ask), self.address.out(addresses && may_ask));
        let or_noise = |address: Option<u32>| address.map_or(noise, u64::from);
        match self.pins[..] {
            [cyc, stb, we, adr, sel, dat_w, ..] if self.kind == BusKind::Wishbone => {
                let (data, strobes) =
                    self.data.queue.front().copied().unwrap_or((noise, noise as u8));
                let asks = read.or(address).is_some();
                set(cyc, u64::from(asks || noise & 3 == 1));
                set(stb, u64::from(asks || noise & 3 == 2));
                set(we, if asks { u64::from(address.is_some()) } else { noise >> 2 });
                set(adr, or_noise(read.or(address)));
                set(sel, strobes.into());
                set(dat_w, data);
            }
            [
                awaddr,
                awvalid,
                _,
                wdata,
                wstrb,
                wvalid,
                _,
                _,
                _,
                bready,
                araddr,
                arvalid,
                ..,
                rready,
            ] => {
                let data = self.data.out(writes);
                self.takes = [takes_read, takes_write];
                set(awaddr, or_noise(address));
                set(awvalid, address.is_some().into());
                set(wdata, data.map_or(noise, |(data, _)| data));
                set(wstrb, data.map_or(noise, |(_, strobes)| strobes.into()));
                set(wvalid, data.is_some().into());
                set(bready, takes_write.into());
                set(araddr, or_noise(read));
                set(arvalid, read.is_some().into());
                set(rready, takes_read.into());
            }
            _ => unreachable!("the pins are those of a bus"),
        }
    }

    /// Looks at a cycle that was played. An answer counts when it is first on offer.
    pub fn observe(&mut self, frames: &Frames) -> Result<[Option<Event>; 2], String> {
        let get = |slot: Slot| frames.output(0, slot)[0];
        let (now, mut events) = (frames.cycle(0), [None, None]);
        match self.pins[..] {
            [.., dat_r, ack, err] if self.kind == BusKind::Wishbone => {
                let (ack, err) = (get(ack) == 1, get(err) == 1);
                if ack && err || (ack || err) && !self.read.is_out && !self.address.is_out {
                    return Err(format!("ack is {ack} and err is {err}, which no request allows"));
                }
                let response = if err { Response::Failed } else { Response::Okay };
                if self.read.is_out && self.reads_owed.is_empty() {
                    self.reads_owed.push_back(now);
                }
                if self.address.ends(ack || err) {
                    self.data.queue.pop_front();
                    self.open_writes = 0;
                    events[1] = Some(Event::Written(response));
                } else if self.read.ends(ack || err) {
                    self.time_read(now);
                    events[0] = Some(Event::Read(response, get(dat_r)));
                }
            }
            [
                _,
                _,
                awready,
                _,
                _,
                _,
                wready,
                bresp,
                bvalid,
                _,
                _,
                _,
                arready,
                rdata,
                rresp,
                rvalid,
                _,
            ] => {
                let is_owed = [
                    !self.reads_owed.is_empty(),
                    self.open_writes > self.address.queue.len().max(self.data.queue.len()),
                ];
                let answers = [(rvalid, get(rresp), get(rdata)), (bvalid, get(bresp), 0)];
                for (at, (valid, code, data)) in answers.into_iter().enumerate() {
                    let answer = (get(valid) == 1).then_some((code, data));
                    match (self.held[at], answer) {
                        (Some(held), _) if answer != Some(held) => {
                            return Err(format!(
                                "the answer of {} changed before it was taken",
                                valid.name
                            ));
                        }
                        (None, Some(_)) if !is_owed[at] => {
                            return Err(format!(
                                "{} is high, and nothing waits for it",
                                valid.name
                            ));
                        }
                        (None, Some(_)) if at == 0 => {
                            events[0] = Some(Event::Read(Response::of_axi(code)?, data))
                        }
                        (None, Some(_)) => {
                            events[1] = Some(Event::Written(Response::of_axi(code)?))
                        }
                        _ => {}
                    }
                    self.held[at] = answer.filter(|_| !self.takes[at]);
                    match answer.filter(|_| self.takes[at]) {
                        Some(_) if at == 0 => self.time_read(now),
                        Some(_) => self.open_writes -= 1,
                        None => {}
                    }
                }
                if self.read.ends(get(arready) == 1) {
                    self.reads_owed.push_back(now);
                }
                self.stalls += u64::from(self.read.is_out);
                self.address.ends(get(awready) == 1);
                self.data.ends(get(wready) == 1);
            }
            _ => unreachable!("the pins are those of a bus"),
        }
        Ok(events)
    }

    fn time_read(&mut self, now: u64) {
        let since = self.reads_owed.pop_front().unwrap_or(now);
        self.slowest_read = self.slowest_read.max(now - since);
    }
}
