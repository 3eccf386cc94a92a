//! Visits every state of a machine that a few of its inputs steer. All the others are unknown.
//!
//! The set of the states that were visited is an inductive invariant. This suits the counters and valid
//! bits of a pipeline, whose sums PDR is slow to learn.

use std::ops::{BitAnd, Not};

use rustc_hash::FxHashSet;

use crate::aig::{Lit, Values};
use crate::machine::{Answer, Cone};
use crate::session::Session;

/// The registers of all visited states together, at a byte each.
const MOST_HELD: usize = 1 << 27;

/// For each of eight values of the steering inputs, whether a node may be low, and whether it may be high.
#[derive(Clone, Copy)]
struct Rails(u8, u8);
const STEERING: [u8; 3] = [0xAA, 0xCC, 0xF0];

impl Not for Rails {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.1, self.0)
    }
}

impl BitAnd for Rails {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 & other.1)
    }
}

/// No reset follows the first: from any state it would lead to no more than it does from power-up.
pub(crate) fn visit(session: &Session, cone: &Cone, steering: &[Lit]) -> Answer {
    assert!(steering.len() <= STEERING.len(), "there are eight lanes");
    let mut rails = Values::new(&cone.machine.aig, Rails(!0, !0));
    let known = [(&Lit::FALSE, 0), (&cone.machine.reset, 0)].into_iter();
    for (lit, lanes) in known.chain(steering.iter().zip(STEERING)) {
        rails.set(lit.node(), Rails(!lanes, lanes));
    }

    // A register is 1 if low, 2 if high and 3 if unknown. Each state has the one before it, and the lane.
    let (mut seen, mut ways) = (FxHashSet::<Box<[u8]>>::default(), vec![(0, 0)]);
    let (mut frontier, mut cycles) = (vec![(0, vec![1; cone.registers.len()])], 0);
    while !frontier.is_empty() {
        for (number, state) in std::mem::take(&mut frontier) {
            if seen.len() * state.len() > MOST_HELD || session.time_left().is_err() {
                return Answer::NotWithin(cycles);
            }
            for (&(now, _), value) in cone.registers.iter().zip(&state) {
                rails.set(now.node(), Rails((value & 1) * 0xFF, (value >> 1) * 0xFF));
            }
            rails.settle(cone.gates.iter().copied());
            if let lane @ 0..8 = rails.bit(cone.goal).1.trailing_zeros() {
                let way = std::iter::successors(Some((number, lane)), |&(at, _)| {
                    (at > 0).then(|| ways[at])
                });
                let lanes: Vec<_> = way.map(|(_, lane)| lane).collect();
                let is_high = |cycle: usize, input: usize| {
                    let at = steering.iter().position(|&lit| lit == cone.inputs[input]);
                    at.is_some_and(|at| lanes[cycles - cycle] >> at & 1 == 1)
                };
                // The goal may only seem to be met, for want of the other inputs.
                return cone
                    .run(cycles + 1, is_high)
                    .map_or(Answer::NotWithin(cycles), Answer::Reached);
            }
            let next: Vec<_> = cone.registers.iter().map(|&(_, next)| rails.bit(next)).collect();
            for lane in 0..8 {
                let value = |Rails(low, high): &Rails| low >> lane & 1 | (high >> lane & 1) << 1;
                let state: Vec<_> = next.iter().map(value).collect();
                if !seen.contains(&*state) {
                    seen.insert(state.clone().into());
                    frontier.push((ways.len(), state));
                    ways.push((number, lane));
                }
            }
        }
        cycles += 1;
    }
    Answer::Never
}
