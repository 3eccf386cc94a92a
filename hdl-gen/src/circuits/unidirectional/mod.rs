//! Binary codes that correct `t` flipped bits, and detect any number of flips that go one way.

mod group;
mod hadamard;
mod rank;
mod trellis;
mod unrank;

use lmecc_model::codes::unidirectional::Unidirectional;
use lmecc_model::radix::prime_factors;
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::reference::section;
use super::{Circuit, Correction};
use crate::ir::{Builder, Value};
use crate::way::Way;

const MAX_GROUP_BITS: usize = 16;
const MAX_ORDER: usize = 64;

impl Circuit for Unidirectional {
    fn check_limits(&self) -> Result<()> {
        match self {
            Self::Group(code) if code.k > MAX_GROUP_BITS => refuse!(
                "a group code of {} data bits is past the limit for hardware; use at most \
                 -k {MAX_GROUP_BITS}, and several words for more",
                code.k
            ),
            Self::Hadamard(code) if code.order > MAX_ORDER => refuse!(
                "--length {} is past the limit for hardware; the longest is --length {}",
                code.n,
                MAX_ORDER - usize::from(code.is_simplex())
            ),
            _ => Ok(()),
        }
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let number = c.join(data, 1);
        match self {
            Self::Group(code) => unrank::word_for(c, code, number),
            Self::Hadamard(code) => hadamard::word_for(c, code, number),
        }
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        match self {
            Self::Group(code) => group::decode(c, code, cells),
            Self::Hadamard(code) => hadamard::decode(c, code, cells),
        }
    }

    fn reference(&self, way: Way) -> String {
        match self {
            Self::Group(code) => {
                let values = json!({
                    "modulus": code.modulus, "sum": code.class.sum, "paper": code.modulus > code.n,
                    "lead": (0..code.n).take_while(|&at| code.count(at + 1, code.class) >> code.k > 0).count(),
                });
                section(include_str!("../../../templates/reference/group.v.tera"), way, values)
            }
            Self::Hadamard(code) => {
                let halves = std::iter::successors(Some(code.order), |order| Some(order / 2));
                let paley = halves
                    .take_while(|order| !order.is_power_of_two())
                    .find(|&order| prime_factors(order as u32 - 1).len() == 1);
                let values = json!({
                    "prime": paley.map(|order| order - 1), "doubled": paley != Some(code.order),
                    "simplex": code.is_simplex(), "t": code.corrects(),
                });
                section(include_str!("../../../templates/reference/hadamard.v.tera"), way, values)
            }
        }
    }
}

/// The low `count` bits of `number`, the most significant first.
fn bits_of(c: &mut Builder, number: Value, count: usize) -> Vec<Value> {
    (0..count as u32).rev().map(|at| c.field(number, at, 1)).collect()
}

/// As a table, so that the sum or table that reads it can take it in.
fn differ(c: &mut Builder, a: Value, b: Value) -> Value {
    c.table("a ^ b", [a, b], |[a, b]| Some(a ^ b))
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn the_group_code_matches_the_model() {
        let plain = (1..=12).chain([16]).map(|k| format!("data-cells={k}"));
        let paper = [1, 3, 8, 13].map(|k| format!("data-cells={k} paper-labels"));
        let long = [(1, 5), (2, 12), (3, 128), (9, 22), (13, 40), (16, 128)]
            .map(|(k, n)| format!("data-cells={k} length={n}"));
        for options in plain.chain(paper).chain(long) {
            assert_matches_model(&format!("code=unidirectional {options}"));
        }
    }

    #[test]
    fn every_matrix_code_matches_the_model() {
        let simplex = [7, 15, 31, 63].map(|n| ("simplex", n));
        let hadamard = [8, 12, 16, 20, 24, 32, 40, 44, 48, 60, 64].map(|n| ("hadamard", n));
        for (family, n) in simplex.into_iter().chain(hadamard) {
            assert_matches_model(&format!("code=unidirectional family={family} length={n}"));
        }
    }
}
