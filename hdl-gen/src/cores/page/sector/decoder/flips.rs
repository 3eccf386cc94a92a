//! Puts roots that were found out of order into their places in a word.
//!
//! They wait in a queue, and are marked one at a time in one of two RAMs, while the word before is read
//! from the other. Reading a piece clears it. Every word gets the time that `t` roots need.

use lmecc_model::stream::Part;

use super::job::Job;
use super::shape::Cosets;
use crate::ir::{Bit, Builder, Bus};
use crate::parts::Chain;
use crate::rtl::{Datapath, Module, Operand, Staged};
use crate::text::count_bits;

/// A mark is read, changed and written before the next one is read.
const MARK_CLOCKS: usize = 3;

/// The roots of one clock of the search.
pub(super) struct Roots {
    pub push: Bit,
    /// By place, and then by coset.
    pub flags: Bus,
    pub clock: Bus,
    /// They are the last of their word, and may be none.
    pub ends: Bit,
}

pub(super) struct Flips {
    shape: Cosets,
    pick: Staged,
    locate: Staged,
}

/// What marks a root in the RAMs.
pub(in super::super) struct Banks {
    /// The RAM that is being marked. The other is being read.
    side: Bit,
    marks: Bit,
    piece: Bus,
    /// A flag for each bit of it.
    bit: Bus,
}

impl Flips {
    /// None if it would be too slow.
    pub fn new(job: Job, shape: Cosets) -> Option<Self> {
        let staged = |c, label, purpose| {
            Datapath::for_period(c, job.context.period)
                .staged(job.module(label, purpose), |_| String::new())
        };
        let mut c = Builder::new();
        let flags =
            c.step("root", "a place is one").input_bus("flags", shape.together * shape.places);
        c.step(
            "lowest",
            "of some flags: whether one is set, whether two are, and the lowest of them",
        );
        let (any, more, index) = lowest(&mut c, &spread_out(shape, &flags).0);
        c.output_bus("any", &any.into());
        c.output_bus("more", &more.into());
        c.output_bus("index", &index);
        let pick = staged(c, "pick", "picks one of the roots that a clock of the search found");
        let purpose =
            "finds the piece and the bit that a root stands for, if it lies within the word";
        let flips = Self {
            shape,
            pick,
            locate: staged(located(job, shape, index.width()), "locate", purpose),
        };
        (flips.clocks(job) + 2 <= job.clocks).then_some(flips)
    }

    fn round(&self) -> usize {
        (self.pick.latency + 1).max(MARK_CLOCKS)
    }

    /// A round to fetch the first roots, one for each, and one for an end with none.
    fn clocks(&self, job: Job) -> usize {
        (job.code.t + 2) * self.round() + self.locate.latency + MARK_CLOCKS
    }

    /// Adds the roots that were `found` within the word. The queue has room for those of so many words.
    pub fn flip(&self, chain: &mut Chain, job: Job, roots: &Roots, words: usize) -> Banks {
        let (t, clocks, mut banks) = (job.code.t, self.clocks(job), None);
        let purpose = "marks the roots of each word where their bits are, and counts them";
        chain.part("flips", purpose, [Part::Work(clocks)], |m, io| {
            let idle = m.flag("idle", "", true);
            let start = m.condition("start", "", idle & io.input.valid);
            let (busy, ends) = m.lasting("busy", "", start, clocks);
            m.set(idle, idle & !io.input.valid | io.output.moves());
            io.offer(m, io.output.ready | !io.output.valid, ends);
            io.carry(m, &[], 1, idle);
            let side = m.flag("side", "", false);
            m.set(side, side ^ io.output.moves());

            m.section("Each round takes one root from the entry in hand, and with its last the next entry");
            let is_due = m.runs("round", &[("wait", self.round() - 1), ("end", 1)], Bit::ONE, !busy)[1];
            let is_live = m.flag("live", "an entry is in hand", false);
            let is_ended = m.flag("ended", "the word's last entry has been taken", true);
            let left = m.signal("left", "its roots that are not yet marked", roots.flags.width());
            let clock = m.signal("clock", "that of the search in which they were found", roots.clock.width());
            let picked = m.place(&self.pick.module, "pick", &[("flags", left.clone())]);
            let stays = m.condition("stays", "", is_live & picked.flag("more"));
            let pop = m.condition("pop", "", is_due & !stays & !is_ended);
            let depth = (words * (t + 1)).next_power_of_two();
            let (newest, oldest) = (m.pointer("newest", depth, roots.push), m.pointer("oldest", depth, pop));
            let entry = Bus::join([&roots.ends.into(), &roots.clock, &roots.flags]);
            let entry = m.ram("roots", depth, (roots.push, &newest, &entry), (!is_ended, &oldest));
            let numbers = spread_out(self.shape, &left);
            let is_other = |(number, &flag): (usize, &Bit)| {
                (flag != Bit::ZERO).then(|| m.bit(!(&picked["index"]).is(number)))
            };
            let others = Bus(numbers.0.iter().enumerate().filter_map(is_other).collect());
            m.when(is_due, |m| {
                m.set(&left, stays.choose(&left & others, entry.low(left.width())));
                m.set_if(!stays, &clock, entry.slice(left.width(), clock.width()));
                m.set(is_live, stays | !is_ended);
            });
            m.set(is_ended, !start & (is_ended | pop & entry.top(1)));

            m.section("Where that root is");
            let pins = [("index", picked["index"].clone()), ("clock", clock)];
            let place = m.place(&self.locate.module, "locate", &pins);
            let is_root = is_due & is_live & picked.flag("any");
            let is_root = m.later("located", "", self.locate.latency as u32, Bit::ONE, is_root);
            let marks = m.condition("marks", "", is_root & place.flag("is_in_word"));
            let found = io.give(m, "found", "the roots that the locator has within the word", count_bits(t));
            m.when(idle, |m| m.set(&found, 0)).or_when(marks, |m| m.set(&found, &found + 1));
            banks = Some(Banks { side, marks, piece: place["piece"].clone(), bit: place["bit_flags"].clone() });
            idle
        });
        banks.expect("the part has been built")
    }
}

impl Banks {
    /// The flags of the piece that the last `fetch` asked for, until a clock after its word is done with.
    pub fn read(&self, m: &mut Module, pieces: usize, fetch: Bit) -> Bus {
        m.part(
            "marks",
            "holds the wrong bits of two words: one is marked while the other is read",
            |m| {
                let wiping = m.flag(
                    "wiping",
                    "both are cleared after a reset, before any word can come",
                    true,
                );
                let step = m.condition("step", "", fetch | wiping);
                let at = m.pointer("at", pieces, step);
                let clears = m.flag("clears", "a piece is cleared after it is read", false);
                let (cleared, clears_both) =
                    (m.registered("cleared", "", &at), m.registered("clears_both", "", wiping));
                m.set(clears, fetch);
                m.set(wiping, wiping & !(&at).is(pieces - 1));

                let marks = m.ripple("marking", "", self.marks, MARK_CLOCKS - 1);
                let piece =
                    m.delayed("piece", MARK_CLOCKS as u32 - 1, Bit::ONE, self.piece.clone());
                let marked = m.signal("marked", "", self.bit.width());
                let [even, odd] =
                    [("even", !self.side), ("odd", self.side)].map(|(name, is_marked)| {
                        let write = m.bit(is_marked.choose(marks[2], clears) | &clears_both);
                        let data = m.wires((&marked).only_if(is_marked));
                        let write_address =
                            m.wires(marks[2].only_if(is_marked).choose(&piece, &cleared));
                        let read = m.bit(is_marked.choose(self.marks, fetch));
                        let read_address = m.wires(is_marked.choose(&self.piece, &at));
                        m.ram(name, pieces, (write, &write_address, &data), (read, &read_address))
                    });
                let bit = m.registered("bit_flags", "", &self.bit);
                m.set(&marked, (self.side.choose(&odd, &even) | bit).only_if(marks[1]));
                m.wire("flags", "the first bit on top", self.side.choose(even, odd))
            },
        )
    }
}

/// Flags by number: the place, above enough bits for the coset.
fn spread_out(shape: Cosets, flags: &Bus) -> Bus {
    let cosets = |flags: &[Bit]| Bus(flags.to_vec()).widened(shape.together.next_power_of_two()).0;
    let spread = Bus(flags.0.chunks(shape.together).flat_map(cosets).collect());
    spread.widened(spread.width().next_power_of_two().max(2))
}

/// Of a power of two of flags: whether any is set, whether more than one is, and the number of the lowest.
fn lowest(c: &mut Builder, flags: &[Bit]) -> (Bit, Bit, Bus) {
    let (low, high) = flags.split_at(flags.len() / 2);
    if low.is_empty() {
        return (flags[0], Bit::ZERO, Bus::default());
    }
    let [(in_low, more_low, of_low), (in_high, more_high, of_high)] =
        [low, high].map(|it| lowest(c, it));
    let mut index = match of_low.width() {
        0 => of_low,
        _ if in_high == Bit::ZERO => of_low,
        _ => c.choose(in_low, &of_low, &of_high),
    };
    index.0.push(if in_high == Bit::ZERO { in_high } else { !in_low });
    (c.bit(in_low | in_high), c.bit(more_low | more_high | in_low & in_high), index)
}

fn located(job: Job, shape: Cosets, index_bits: usize) -> Builder {
    let (mut c, places) = (Builder::new(), job.cuts.bits);
    let index = c.step("root", "a root's place and coset").input_bus("index", index_bits);
    let clock = c.step("when", "when it was found").input_bus("clock", count_bits(shape.lap() - 1));
    let coset_bits = shape.together.next_power_of_two().ilog2() as usize;
    let mut up_to = |wires: Bus, count: usize| match count {
        1 => c.constant(0),
        _ => c.ranged(&wires.low(count_bits(count - 1)), 0, count as i64 - 1),
    };
    let (place, coset) =
        (up_to(index.top(index_bits - coset_bits), shape.places), up_to(index, shape.together));
    let clock = up_to(clock, shape.lap());
    c.step("number", "that of the root's bit in the word");
    let terms = [c.scale(place, shape.count as i64), c.scale(clock, shape.together as i64), coset];
    let number = c.sum(&terms);
    let length = c.constant(job.code.length() as i64);
    let is_in_word = c.step("in_word", "the word has that bit").less(number, length);
    let (piece, bit) = c.step("cut", "that number, in pieces").divide(number, places as i64);
    c.step("flag", "it is this bit of its piece");
    let flags = Vec::from_iter((0..places).map(|at| c.is(bit, at as i64)));
    let piece = c.joined(&[piece], job.bits() + 1).low(count_bits(job.cuts.pieces() - 1));
    c.output("is_in_word", &[is_in_word], 1);
    c.output_bus("piece", &piece);
    c.output("bit_flags", &flags, 1);
    c
}
