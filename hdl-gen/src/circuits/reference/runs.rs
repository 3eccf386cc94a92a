//! The change of base in a reference module: the number that it works on, and the runs of a word.

use lmecc_model::codes::blocks::Run;
use lmecc_model::radix::{BaseChange, capacity};
use num_bigint::BigUint;
use serde_json::json;

use super::section::section;
use crate::way::Way;

/// Declares `z`, with room for either side of a change of base, and the tasks that work on it.
pub fn number(way: Way, change: &BaseChange) -> String {
    of_bits(way, Piece::whole(change).bits())
}

/// Declares `z`, `RUNS`, `first_data` and `first_digit`, which count cells from 0.
pub fn runs<'a>(way: Way, blocks: &'a [Run], cells_a_digit: usize) -> String {
    let layout = |cut: fn(&'a BaseChange) -> Vec<Piece<'a>>| {
        let (mut data, mut digits, mut bits) = (vec![0], vec![0], 0);
        for block in blocks {
            let ends = [block.data.end, block.checks.end - blocks[0].checks.start];
            for piece in cut(&block.to_checks) {
                data.push(ends[0].min(data[data.len() - 1] + piece.from.len() * cells_a_digit));
                digits.push(ends[1].min(digits[digits.len() - 1] + piece.to.len() * cells_a_digit));
                bits = bits.max(piece.bits());
            }
        }
        Some((data.len() - 1, start_of_a_run(&data)?, start_of_a_run(&digits)?, bits))
    };
    let (count, first_data, first_digit, bits) = layout(Piece::shortest)
        .or_else(|| layout(|change| vec![Piece::whole(change)]))
        .expect("all blocks but the last are alike");
    let values = json!({
        "count": count, "first_data": first_data, "first_digit": first_digit,
        "regrouped": count > blocks.len(),
    });
    section(include_str!("../../../templates/reference/runs.v.tera"), way, values)
        + &of_bits(way, bits)
}

fn of_bits(way: Way, bits: u64) -> String {
    let template = include_str!("../../../templates/reference/number.v.tera");
    section(template, way, json!({ "bits": bits }))
}

/// Some digits of a change of base that depend on no others.
struct Piece<'a> {
    from: &'a [u32],
    to: &'a [u32],
}

impl<'a> Piece<'a> {
    fn whole(change: &'a BaseChange) -> Self {
        Self { from: change.from(), to: change.to() }
    }

    /// Cuts wherever the digits below hold as much in both bases. That keeps `z` narrow in a word of
    /// a thousand digits, which only such bases allow.
    fn shortest(change: &'a BaseChange) -> Vec<Self> {
        let (mut rest, mut pieces) = (Self::whole(change), Vec::new());
        let (mut from, mut to) = (rest.from.len(), rest.to.len());
        let (mut held_before, mut held_after) = (BigUint::from(1u32), BigUint::from(1u32));
        while from > 0 && to > 0 {
            if held_before == held_after && from < rest.from.len() {
                pieces.push(Self { from: &rest.from[from..], to: &rest.to[to..] });
                rest = Self { from: &rest.from[..from], to: &rest.to[..to] };
            }
            if held_before <= held_after {
                from -= 1;
                held_before *= rest.from[from];
            } else {
                to -= 1;
                held_after *= rest.to[to];
            }
        }
        pieces.into_iter().chain([rest]).rev().collect()
    }

    fn bits(&self) -> u64 {
        capacity(self.from).max(capacity(self.to)).bits()
    }
}

/// An expression in `run` for these places, which start at 0, if only the first and the last step differ.
fn start_of_a_run(places: &[usize]) -> Option<String> {
    let steps: Vec<_> = places.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (step, end) = (*steps.iter().max()?, places[steps.len()]);
    let short = step - steps[0];
    let is_regular = |run: usize| places[run] == run * step - short;
    let mut text = format!("{step}*run");
    if short > 0 {
        text = format!("run == 0 ? 0 : {text} - {short}");
    }
    if !is_regular(steps.len()) {
        text = format!("run == RUNS ? {end} : {text}");
    }
    (1..steps.len()).all(is_regular).then_some(text)
}
