//! The wrap-around code that takes its cells two at a time.

mod check_pair;
mod data_pair;

use lmecc_model::codes::pairs::Pairs;
use lmecc_model::guarantee::Moves;
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::reference::{runs, section};
use super::{Circuit, Correction, Repair, cell_code, limits};
use crate::ir::{Builder, Value};
use crate::way::Way;

/// Each cell is the key of several tables.
const MAX_LEVELS: u32 = 64;

impl Circuit for Pairs {
    fn check_limits(&self) -> Result<()> {
        let q = self.cells.limits().q;
        if q > MAX_LEVELS {
            refuse!(
                "{q} levels are past the limit for the pairs code in hardware; use -q {MAX_LEVELS} \
                 or less, or --code all-error --wrap"
            );
        }
        limits::check_span(self.cells.limits())?;
        let longest = &self.runs[0];
        let cells = longest.data.len();
        limits::check_block(cells, 2 * limits::MAX_DIGITS, longest.to_checks.is_wiring())?;
        limits::check_runs(&self.runs, 900_000)
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let mut codeword = data.to_vec();
        for (block, run) in self.runs.iter().enumerate() {
            c.block(block);
            let class = |cells: &[Value]| match *cells {
                [x, y] => data_pair::class(c, self, [x, y]),
                _ => cell_code::residue(c, &self.cells, cells[0]),
            };
            let classes: Vec<_> = data[run.data.clone()].chunks(2).map(class).collect();
            let (digits, _) = c.change_base(&classes, &run.to_checks);
            let (paired, lone) = digits.split_at(run.checks.len() / 2);
            codeword.extend(paired.iter().flat_map(|&digit| check_pair::word(c, self, digit)));
            codeword
                .extend(lone.iter().map(|&digit| cell_code::check_level(c, &self.cells, digit)));
        }
        codeword
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        let (mut flags, mut repairs, mut check_repairs) = (Vec::new(), Vec::new(), Vec::new());
        for (block, run) in self.runs.iter().enumerate() {
            c.block(block);
            let mut digits = Vec::new();
            for read in cells[run.checks.clone()].chunks(2) {
                let (digit, stray) = if let [x, y] = *read {
                    let (digit, steps, stray) = check_pair::read(c, self, [x, y]);
                    check_repairs.extend(steps.map(Repair::AddAround));
                    (digit, stray)
                } else {
                    let (digit, repair, stray) = cell_code::read_check(c, &self.cells, read[0]);
                    check_repairs.push(repair);
                    (digit, stray)
                };
                digits.push(digit);
                flags.push(stray);
            }
            let (classes, too_large) = c.change_base(&digits, &run.to_data);
            flags.push(too_large);
            for (read, class) in cells[run.data.clone()].chunks(2).zip(classes) {
                flags.push(if let [x, y] = *read {
                    let (both, stray) = data_pair::read(c, self, [x, y], class);
                    repairs.extend(both);
                    stray
                } else {
                    let (repair, stray) = cell_code::read_data(c, &self.cells, read[0], class);
                    repairs.push(repair);
                    stray
                });
            }
        }
        repairs.append(&mut check_repairs);
        Correction { flags, repairs, ..Correction::default() }
    }

    fn reference(&self, way: Way) -> String {
        let (stretch, slope) = self.classes.stretch_and_slope();
        let values = json!({ "classes": self.classes.count(), "stretch": stretch, "slope": slope });
        cell_code::reference(&self.cells, way, true)
            + &runs(way, &self.runs, 2)
            + &section(include_str!("../../../templates/reference/pairs.v.tera"), way, values)
    }
}

/// The ring of levels, and the steps that undo the corrected moves.
#[derive(Clone, Copy)]
struct Ring {
    q: i64,
    down: i64,
    up: i64,
}

impl Ring {
    fn of(code: &Pairs) -> Self {
        let limits = code.cells.limits();
        let Moves::Limited { down, up, .. } = limits.moves else {
            unreachable!("the pairs code takes no --reach")
        };
        Self { q: limits.q.into(), down: down.into(), up: up.into() }
    }

    fn steps(self) -> std::ops::RangeInclusive<i64> {
        -self.up..=self.down
    }

    fn after(self, read: i64, step: i64) -> u16 {
        (read + step).rem_euclid(self.q) as u16
    }

    /// [`after`](Self::after) as a formula of `a`.
    fn after_formula(self, step: i64) -> String {
        match step {
            0 => "a".into(),
            ..0 => format!("((a - {}) mod {})", -step, self.q),
            _ => format!("((a + {step}) mod {})", self.q),
        }
    }

    /// The step that has this effect mod `q`, if any has.
    fn step_for(self, difference: i64) -> Option<i64> {
        let step = (difference + self.up).rem_euclid(self.q) - self.up;
        (step <= self.down).then_some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn it_matches_the_model_for_any_limits() {
        for q in [4, 5, 7, 8, 11, 16, 23, 32, 49, 64] {
            for (down, up, guard) in
                [(1, 0, 0), (1, 1, 0), (0, 1, 1), (2, 2, 0), (2, 1, 2), (8, 8, 0)]
            {
                let span = down + up + guard + 1;
                let k = 2 + (q + span) % 4;
                if 2 * span <= q {
                    assert_matches_model(&format!(
                        "code=pairs levels={q} down={down} up={up} guard={guard} data-cells={k}"
                    ));
                }
            }
        }
    }

    #[test]
    fn it_matches_the_model_for_lone_cells_long_words_and_blocks() {
        for options in [
            "levels=8 down=1 symmetric data-cells=1",
            "levels=5 up=1 data-cells=2",
            "levels=5 up=1 data-cells=150",
            "levels=16 down=1 symmetric data-cells=32",
            "levels=16 down=1 symmetric data-cells=11 block=3",
        ] {
            assert_matches_model(&format!("code=pairs {options}"));
        }
    }

    #[test]
    #[ignore = "make sweep-codes runs it"]
    fn sweep_of_every_ring_and_span() {
        for q in 4..=64 {
            for span in 2..=(q / 2).min(17) {
                let guard = (span - 2) * u32::from((q + span) % 5 == 0);
                let (down, k) = (q % (span - guard), 2 + q % 2);
                let up = span - 1 - guard - down;
                assert_matches_model(&format!(
                    "code=pairs levels={q} down={down} up={up} guard={guard} data-cells={k}"
                ));
            }
        }
    }
}
