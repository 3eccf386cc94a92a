//! A burst in the terms that all buses share, and the addresses of its beats.

use crate::ir::{Bit, Bus};
use crate::rtl::{Module, ONES, Operand};

/// A burst wraps at 16 beats or fewer.
const WRAP_BITS: usize = 4;

/// One that is `valid` is taken while none is under way.
#[derive(Clone)]
pub(super) struct Burst {
    pub valid: Bit,
    /// Of its first beat, in bytes.
    pub address: Bus,
    /// A mask of the address bits that lie within a beat.
    pub within: Bus,
    /// A mask of the low address bits that count up from beat to beat, and whether those above it do.
    pub steps: Bus,
    pub is_linear: Bit,
    /// The beats after the first.
    pub left: Bus,
    /// It may have no bits.
    pub id: Bus,
    /// No address bit past so many changes.
    pub reach: usize,
}

/// The beat that a burst is at.
pub(super) struct Walk {
    pub is_busy: Bit,
    pub address: Bus,
    /// Its number among the beats that a word has on the bus.
    pub lane: Bus,
    pub is_last: Bit,
    /// The next beat is in another word.
    pub leaves: Bit,
    /// It is in the burst's first word, and has not left that; or it has wrapped around, and come back.
    pub is_in_first: Bit,
    pub is_back: Bit,
}

impl Burst {
    /// For beats of 2 to the power of `size` bytes.
    pub fn within(m: &mut Module, size: &Bus, bus_bytes: usize) -> Bus {
        Bus((0..bus_bytes.ilog2() as usize).map(|bit| m.bit(!size.is_below(bit + 1))).collect())
    }

    /// The mask of the bytes of a burst that wraps after `left` more beats.
    pub fn span(m: &mut Module, left: &Bus, within: &Bus) -> Bus {
        within.0.iter().fold(left.low(WRAP_BITS), |span, &doubles| {
            m.wires(
                doubles
                    .choose(Bus::join([&span, &Bit::ONE.into()]), span.widened(span.width() + 1)),
            )
        })
    }

    /// Follows it through words of `2^byte_bits` bytes, a beat at each `step`. One that `stops` is its last.
    pub fn walk(
        &self,
        m: &mut Module,
        name: &str,
        byte_bits: usize,
        step: Bit,
        stops: Bit,
    ) -> Walk {
        let named = |suffix: &str| format!("{name}_{suffix}");
        let is_busy = m.flag(&named("is_busy"), "a burst is under way", false);
        let [address, left] = [
            ("address", "of its beat", &self.address),
            ("left", "the beats after that", &self.left),
        ]
        .map(|(suffix, meaning, offered)| m.signal(&named(suffix), meaning, offered.width()));
        let kept = |m: &mut Module, suffix: &str, meaning: &str, offered: Bus| {
            if offered.0.iter().all(|bit| bit.source().is_none()) {
                return offered;
            }
            let register = m.signal(&named(suffix), meaning, offered.width());
            m.set_if(!is_busy, &register, offered);
            register
        };
        let within = kept(m, "within", "the address bits within a beat", self.within.clone());
        let steps = kept(m, "steps", "the low address bits that count up", self.steps.clone());
        let is_linear =
            kept(m, "is_linear", "those above them do too", self.is_linear.into()).bit(0);
        let word_of = |address: &Bus| {
            address.slice(byte_bits, steps.width().saturating_sub(byte_bits).max(1))
        };
        let first =
            kept(m, "first", "the low bits of its first word's number", word_of(&self.address));

        let counting = Bus::join([&Bus::filled(is_linear, self.reach - steps.width()), &steps]);
        let last_byte = m.wires(address.low(self.reach) | within.widened(self.reach));
        let next = m.wire(&named("next"), "", (&last_byte + 1).wrapped(self.reach));
        let leaves = last_byte.low(byte_bits).is(ONES) & counting.bit(byte_bits);
        let leaves = m.condition(&named("leaves"), "the next beat is in another word", leaves);
        let is_last = m.line(&named("is_last"), "");
        let is_in_first = m.line(&named("is_in_first"), "it has not left its first word");
        let is_back = !is_in_first & !is_linear & word_of(&address).is(first);
        let is_back = m.condition(&named("is_back"), "it has wrapped around to that word", is_back);
        m.set(is_busy, is_busy.choose(!(step & (is_last | stops)), self.valid));
        m.when(!is_busy, |m| {
            m.set(&address, &self.address);
            m.set(&left, &self.left);
            m.set(is_last, (&self.left).is(0));
            m.set(is_in_first, true);
        })
        .or_when(step, |m| {
            m.set(
                address.low(self.reach),
                next & &counting | address.low(self.reach) & counting.inverted(),
            );
            m.set(&left, (&left - 1).wrapped(left.width()));
            m.set(is_last, (&left).is(1));
            m.set(is_in_first, is_in_first & !leaves);
        });
        let lane = address.low(byte_bits).top(byte_bits - within.width());
        Walk { is_busy, address, lane, is_last, leaves, is_in_first, is_back }
    }
}
