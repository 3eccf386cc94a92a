//! Estimates of area and delay on an iCE40 HX8K. Delays are in picoseconds.

use super::{Node, Op, distinct_sources};

/// Inputs of one LUT.
pub(crate) const LUT_INPUTS: usize = 4;
/// One LUT and the wire to it.
pub(crate) const LUT_DELAY: u32 = 1150;
/// What every stage pays: clock to output, and setup.
pub(crate) const REGISTER_DELAY: u32 = 1500;
/// A wide OR gathers flags from cells that lie far apart, so its wires are longer than most.
const GATHER_DELAY: u32 = 350;
/// Getting on and off a carry chain.
const CHAIN_DELAY: u32 = 350;
const CARRY_DELAY: u32 = 140;
/// For each doubling of a wire's readers past [`LOCAL_FANOUT`].
const FANOUT_DELAY: u32 = 250;
const LOCAL_FANOUT: u32 = 8;

/// LUTs for any one function of this many inputs.
pub(crate) fn function_luts(inputs: usize) -> u32 {
    match inputs {
        0 | 1 => 0,
        2..=LUT_INPUTS => 1,
        _ => (3 << (inputs - LUT_INPUTS)) / 2 - u32::from(inputs > 5),
    }
}

pub(crate) fn luts(node: &Node) -> u32 {
    match &node.op {
        Op::Input { .. } | Op::Wire => 0,
        Op::Linear(matrix) => {
            matrix.weights().map(|terms| terms.saturating_sub(1).div_ceil(3)).sum()
        }
        Op::Dot => {
            let pairs = node.operands[0].len().div_ceil(2) as u32;
            pairs + (pairs - 1).div_ceil(3)
        }
        Op::Table(lookup) => lookup.supports.iter().map(|&inputs| function_luts(inputs)).sum(),
        Op::Add | Op::Mux | Op::And | Op::Or | Op::Xor => node.width,
        // Each LUT of a carry chain has one input to spare.
        Op::AddUnless => node.width,
        // A carry chain cannot invert its own operand.
        Op::Subtract => node.width + distinct_sources(&node.operands[1]).len() as u32,
        Op::Less => node.operands[0].len() as u32 + 1,
        Op::Equal => (node.sources().count() as u32).saturating_sub(1).div_ceil(3),
    }
}

pub(crate) fn delay(node: &Node) -> u32 {
    let chain = |width: usize| LUT_DELAY + CHAIN_DELAY + CARRY_DELAY * width as u32;
    match &node.op {
        Op::Input { .. } | Op::Wire => 0,
        Op::Linear(matrix) => {
            LUT_DELAY * matrix.weights().fold(2, u32::max).next_power_of_two().ilog2().div_ceil(2)
        }
        Op::Table(lookup) => {
            let widest =
                lookup.supports.iter().fold(LUT_INPUTS, |widest, &inputs| widest.max(inputs));
            LUT_DELAY * (1 + widest - LUT_INPUTS) as u32
        }
        Op::Dot => LUT_DELAY * if node.operands[0].len() > 2 * LUT_INPUTS { 3 } else { 2 },
        Op::Add | Op::AddUnless => chain(node.width as usize),
        Op::Subtract | Op::Less => {
            let inverts =
                node.operands.iter().all(|bits| bits.iter().any(|bit| bit.source().is_some()));
            chain(node.operands[0].len()) + if inverts { LUT_DELAY / 2 } else { 0 }
        }
        Op::Equal if node.sources().count() > LUT_INPUTS => 2 * LUT_DELAY,
        Op::Or if node.operands.len() > 2 => LUT_DELAY + GATHER_DELAY,
        Op::Equal | Op::Mux | Op::And | Op::Or | Op::Xor => LUT_DELAY,
    }
}

/// What a wire with this many LUTs on it adds to the delay of each.
pub(crate) fn fanout_delay(readers: u32) -> u32 {
    FANOUT_DELAY * readers.div_ceil(LOCAL_FANOUT).max(1).ilog2()
}

/// Weighs area against depth: every few levels cost a register for each bit in flight.
pub(super) fn price(luts: u64, delay: u32, bits: usize) -> u64 {
    3 * luts * u64::from(LUT_DELAY) + u64::from(delay) * bits as u64
}
