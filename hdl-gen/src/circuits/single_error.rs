//! The high-rate code that corrects one cell: a syndrome, and one comparison for each error.

use std::collections::BTreeMap;

use lmecc_model::codes::Scheme;
use lmecc_model::codes::single_error::{ErrorSet, SingleError};
use lmecc_model::{Level, Result, refuse};
use serde_json::json;

use super::reference::section;
use super::{Circuit, Correction, Repair, limits};
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Value};
use crate::way::Way;

const MAX_SYNDROMES: usize = 4096;
/// What the check matrix may take of a reference module.
const MATRIX_LINES: usize = 48;

impl Circuit for SingleError {
    fn check_limits(&self) -> Result<()> {
        let span = self.errors.span();
        if span > limits::MAX_SPAN {
            let widest = limits::MAX_SPAN - 1;
            refuse!(
                "D = down + up + 1 = {span} is past the limit of {} for hardware; \
                 the widest is -l {} --symmetric, or -l {widest}",
                limits::MAX_SPAN,
                widest / 2
            );
        }
        if self.syndromes() > MAX_SYNDROMES {
            refuse!(
                "{} cells with {} errors each make {} syndromes, past the limit of \
                 {MAX_SYNDROMES} for hardware; use -k {} or less",
                self.shape().n,
                span - 1,
                self.syndromes(),
                (MAX_SYNDROMES / (span as usize - 1) - self.rows.len()).min(limits::MAX_DATA_CELLS)
            );
        }
        Ok(())
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let q = i64::from(self.errors.q);
        let mut codeword = data.to_vec();
        for row in &self.rows {
            let terms = weighted_terms(c, row, data, q);
            c.step("row_sum", "the sum of the data cells, each times its entry in a matrix row");
            let sum = sum_for_modulo(c, &terms, q);
            c.step("check", "a check cell, which brings the sum of its row to zero mod q");
            let whole_turns = c.constant((sum.hi / q + 1) * q);
            codeword.push(if c.fit_one_lut(&[sum]) {
                c.table(&format!("(-a) mod {q}"), [sum], |[sum]| Some((-sum).rem_euclid(q)))
            } else {
                let shortfall = c.partial("_part", |c| c.subtract(whole_turns, sum));
                c.modulo(shortfall, q)
            });
        }
        codeword
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        let q = i64::from(self.errors.q);
        let mut syndrome = Vec::new();
        for row in &self.rows {
            let terms = weighted_terms(c, row, cells, q);
            c.step("syndrome", "the sum of the cells, each times its entry in a matrix row, mod q");
            syndrome.push(c.sum_modulo(&terms, q));
        }
        c.step("damaged", "the syndrome is not zero");
        let nonzero: Vec<_> =
            c.partial("_part", |c| syndrome.iter().map(|&entry| c.nonzero(entry)).collect());
        let damaged = c.any(&nonzero);

        let (mut repairs, mut located) = (Vec::new(), Vec::new());
        for (at, &cell) in cells.iter().enumerate() {
            let mut steps = Vec::new();
            for error in self.errors.iter() {
                let left = self.rows.iter().map(|row| self.errors.times(error, row[at].into()));
                let mut tests = syndrome_tests(c, &syndrome, &left.collect::<Vec<_>>(), q);
                c.step("possible", "some level is read as this cell after a given error");
                let has_origin = |read: i64| self.origin(read as Level, error).is_some();
                let formula = match (self.wrap, error > 0) {
                    (true, _) => format!("a < {q}"),
                    (false, true) => format!("a >= {error}"),
                    (false, false) => format!("a < {}", q + i64::from(error)),
                };
                tests.push(c.table(&formula, [cell], |[read]| Some(has_origin(read).into())));
                c.step("hit", "one error of one cell, which is possible and leaves this syndrome");
                steps.push((c.all(&tests), c.constant((-error).into())));
            }
            let step = c.step("step", "what to add to a cell, in two's complement").one_of(&steps);
            repairs.push(if self.wrap { Repair::AddAround(step) } else { Repair::Add(step) });
            let hits: Vec<_> = steps.iter().map(|&(hit, _)| hit).collect();
            located.push(c.step("located", "the error is in this cell").any(&hits));
        }

        c.step("unexplained", "the syndrome is neither zero nor that of a possible error");
        let explained = c.partial("_part", |c| c.any(&located));
        let not_explained = c.not(explained);
        Correction {
            flags: vec![c.all(&[damaged, not_explained])],
            repairs,
            repairs_heed_flags: true,
            moved: Some(vec![damaged]),
            ..Correction::default()
        }
    }

    fn reference(&self, way: Way) -> String {
        let (ErrorSet { q, down, up }, r) = (self.errors, self.rows.len());
        let nibbles = (q - 1).ilog(16) as usize + 1;
        let column = |at: usize| {
            let entries: String =
                self.rows.iter().map(|row| format!("{:0nibbles$x}", row[at])).collect();
            format!("{at}: column = {}'h{entries};", 4 * nibbles * r)
        };
        // Not one long constant, which Icarus would build anew at each use.
        let columns: Vec<_> = (0..self.shape().n).map(column).collect();
        let lines = columns.chunks(columns.len().div_ceil(MATRIX_LINES).max(3));
        let lines: Vec<_> = lines.map(|line| format!("      {}", line.join(" "))).collect();
        let values = json!({
            "down": down, "up": up, "wrap": self.wrap, "nibbles": nibbles,
            "columns": lines.join("\n"),
        });
        section(include_str!("../../templates/reference/single_error.v.tera"), way, values)
    }
}

/// Terms whose sum is that of the cells, each times its entry of `row`, mod `q`.
///
/// Cells of one weight are added first, and share a multiplier. A wide weight is cut into hex
/// digits, so that there are few multipliers however many weights there are.
fn weighted_terms(c: &mut Builder, row: &[Level], cells: &[Value], q: i64) -> Vec<Value> {
    c.step("group", "the sum of the cells that have one weight in a matrix row");
    let mut by_weight: BTreeMap<i64, Vec<Value>> = BTreeMap::new();
    for (&weight, &cell) in row.iter().zip(cells).filter(|&(&weight, _)| weight != 0) {
        by_weight.entry(weight.into()).or_default().push(cell);
    }
    let mut by_digit: BTreeMap<i64, Vec<Value>> = BTreeMap::new();
    for (weight, cells) in by_weight {
        let digits = [0x00f, 0x0f0, 0xf00].map(|mask| weight & mask);
        let addends =
            if digits.contains(&weight) { cells } else { vec![group(c, weight, &cells, q)] };
        for digit in digits.into_iter().filter(|&digit| digit != 0) {
            by_digit.entry(digit).or_default().extend(&addends);
        }
    }

    // What needs no multiplier goes straight into the last sum, whose tree then balances better.
    let mut terms = by_digit.remove(&1).unwrap_or_default();
    let groups: Vec<_> =
        by_digit.iter().map(|(&weight, cells)| (weight, group(c, weight, cells, q))).collect();
    c.step("product", "a sum of cells times their weight");
    for (weight, sum) in groups {
        terms.push(if c.fit_one_lut(&[sum]) {
            c.table(&format!("{weight}*a mod {q}"), [sum], |[sum]| Some(sum * weight % q))
        } else {
            c.scale(sum, weight)
        });
    }
    terms
}

/// The sum of `cells`, less any top bits that times `weight` are a multiple of `q`.
fn group(c: &mut Builder, weight: i64, cells: &[Value], q: i64) -> Value {
    let idle_bits = if q.count_ones() == 1 { weight.trailing_zeros() } else { 0 };
    sum_for_modulo(c, cells, q >> idle_bits)
}

/// A number that is the sum of `terms` mod `modulus`. It is reduced only where that is free.
fn sum_for_modulo(c: &mut Builder, terms: &[Value], modulus: i64) -> Value {
    if modulus.count_ones() == 1 || modulus == 3 {
        c.sum_modulo(terms, modulus)
    } else {
        c.sum(terms)
    }
}

/// Flags that are all set when the syndrome is `expected`. Each reads as many entries as fit a LUT,
/// and is shared by every error that agrees in those.
fn syndrome_tests(c: &mut Builder, syndrome: &[Value], expected: &[u32], q: i64) -> Vec<Value> {
    c.step("syndrome_is", "a part of the syndrome has a given value");
    let bits = (q - 1).ilog2() + 1;
    let together = (LUT_INPUTS / bits as usize).max(1);
    let test = |(entries, expected): (&[Value], &[u32])| {
        let part = c.join(entries, bits);
        c.is(part, expected.iter().fold(0, |high, &entry| high << bits | i64::from(entry)))
    };
    syndrome.chunks(together).zip(expected.chunks(together)).map(test).collect()
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn it_matches_the_model_with_and_without_wrap() {
        for q in [2, 3, 4, 5, 8, 12, 16, 17, 64, 251, 512] {
            for (down, up) in [(1, 0), (0, 2), (1, 1), (2, 1), (3, 3), (8, 8)] {
                for wrap in [false, true].into_iter().filter(|_| down + up < q) {
                    let k = 1 + (q + down + 2 * u32::from(wrap)) % 7;
                    assert_matches_model(&format!(
                        "code=single-error levels={q} down={down} up={up} wrap={wrap} data-cells={k}"
                    ));
                }
            }
        }
    }

    #[test]
    fn it_matches_the_model_for_long_words_and_lead_sets() {
        for options in [
            "levels=16 down=1 symmetric data-cells=124",
            "levels=2 down=1 data-cells=57",
            "levels=3 down=1 symmetric data-cells=36",
            "levels=512 down=1 data-cells=300",
            "levels=331 up=1 wrap data-cells=300",
            "levels=13 up=2 lead=[1,3,4,9,10,12] data-cells=82",
        ] {
            assert_matches_model(&format!("code=single-error {options}"));
        }
    }

    #[test]
    #[ignore = "make sweep-codes runs it"]
    fn sweep_of_every_cell_size() {
        for q in 2..=512 {
            let span = 2 + q % 13 % (q - 1);
            let (down, wrap, k) = (q / 3 % span, q % 5 < 2, 1 + q % 7);
            let up = span - 1 - down;
            assert_matches_model(&format!(
                "code=single-error levels={q} down={down} up={up} wrap={wrap} data-cells={k}"
            ));
        }
    }
}
