//! Visits every state of a machine that a few of its inputs steer. All the others are unknown.
//!
//! The set of the states that were visited is an inductive invariant. This suits the counters and valid
//! bits of a pipeline, whose sums PDR is slow to learn.

use rustc_hash::FxHashSet;

use crate::aig::Lit;
use crate::machine::{Answer, Cone};
use crate::session::Session;

/// The registers of all visited states together, at a byte each.
const MOST_HELD: usize = 1 << 27;

/// For each of eight values of the steering inputs, whether a node may be low, and whether it may be high.
type Rails = [u8; 2];
const STEERING: [u8; 3] = [0xAA, 0xCC, 0xF0];

/// No reset follows the first: from any state it would lead to no more than it does from power-up.
pub(crate) fn visit(session: &Session, cone: &Cone, steering: &[Lit]) -> Answer {
    let mut rails: Vec<Rails> = vec![[!0, !0]; cone.machine.aig.node_count()];
    (rails[0], rails[cone.machine.reset.node()]) = ([!0, 0], [!0, 0]);
    assert!(steering.len() <= STEERING.len(), "there are eight lanes");
    steering.iter().zip(STEERING).for_each(|(input, lanes)| rails[input.node()] = [!lanes, lanes]);
    let of = |rails: &[Rails], lit: Lit| {
        let [low, high] = rails[lit.node()];
        if lit.is_inverted() { [high, low] } else { [low, high] }
    };

    // A register is 1 if low, 2 if high and 3 if unknown. Each state has the one before it, and the lane.
    let (mut seen, mut ways) = (FxHashSet::<Box<[u8]>>::default(), vec![(0, 0)]);
    let (mut frontier, mut cycles) = (vec![(0, vec![1; cone.registers.len()])], 0);
    while !frontier.is_empty() {
        for (number, state) in std::mem::take(&mut frontier) {
            if seen.len() * state.len() > MOST_HELD || session.time_left().is_err() {
                return Answer::NotWithin(cycles);
            }
            for (&(now, _), value) in cone.registers.iter().zip(&state) {
                rails[now.node()] = [value & 1, value >> 1].map(|may: u8| may.wrapping_neg());
            }
            for &(node, [a, b]) in &cone.gates {
                let (a, b) = (of(&rails, a), of(&rails, b));
                rails[node] = [a[0] | b[0], a[1] & b[1]];
            }
            if let lane @ 0..8 = of(&rails, cone.goal)[1].trailing_zeros() {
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
            let next: Vec<_> = cone.registers.iter().map(|&(_, next)| of(&rails, next)).collect();
            for lane in 0..8 {
                let value = |[low, high]: &Rails| low >> lane & 1 | (high >> lane & 1) << 1;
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
