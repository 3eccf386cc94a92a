//! The systematic code that corrects every cell at once.

use lmecc_model::Result;
use lmecc_model::codes::Scheme;
use lmecc_model::codes::all_error::AllError;
use lmecc_model::codes::blocks::Run;
use serde_json::json;

use super::reference::{runs, section};
use super::{Circuit, Correction, cell_code, limits};
use crate::ir::{Builder, Value};
use crate::way::Way;

impl Circuit for AllError {
    fn check_limits(&self) -> Result<()> {
        limits::check_data_cells(self.shape().k)?;
        limits::check_span(self.cells.limits())?;
        let longest = &self.runs[0];
        limits::check_block(longest.data.len(), limits::MAX_DIGITS, longest.to_checks.is_wiring())
    }

    fn blocks(&self) -> &[Run] {
        &self.runs
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let residue = |(at, &cell)| {
            c.block(at / self.runs[0].data.len());
            cell_code::residue(c, &self.cells, cell)
        };
        let residues: Vec<_> = data.iter().enumerate().map(residue).collect();
        let mut codeword = data.to_vec();
        for (block, run) in self.runs.iter().enumerate() {
            c.block(block);
            let (digits, _) = c.change_base(&residues[run.data.clone()], &run.to_checks);
            codeword.extend(
                digits.into_iter().map(|digit| cell_code::check_level(c, &self.cells, digit)),
            );
        }
        codeword
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        let (mut flags, mut repairs, mut check_repairs) = (Vec::new(), Vec::new(), Vec::new());
        for (block, run) in self.runs.iter().enumerate() {
            c.block(block);
            let mut digits = Vec::new();
            for &cell in &cells[run.checks.clone()] {
                let (digit, repair, stray) = cell_code::read_check(c, &self.cells, cell);
                digits.push(digit);
                check_repairs.push(repair);
                flags.push(stray);
            }
            let (residues, too_large) = c.change_base(&digits, &run.to_data);
            flags.push(too_large);
            let mut strays = Vec::new();
            for (&cell, residue) in cells[run.data.clone()].iter().zip(residues) {
                let (repair, stray) = cell_code::read_data(c, &self.cells, cell, residue);
                repairs.push(repair);
                strays.push(stray);
            }
            flags.extend(c.partial("_pair", |c| c.paired(&strays)));
        }
        repairs.append(&mut check_repairs);
        Correction { flags, repairs, ..Correction::default() }
    }

    fn reference(&self, way: Way) -> String {
        cell_code::reference(&self.cells, way, true)
            + &runs(way, &self.runs, 1)
            + &section(include_str!("../../templates/reference/all_error.v.tera"), way, json!({}))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn it_matches_the_model_for_any_limits() {
        for q in [3, 4, 5, 8, 10, 12, 16, 17, 32, 64, 100, 256, 512] {
            for (down, up, guard) in [
                (1, 0, 0),
                (0, 1, 1),
                (1, 1, 0),
                (1, 1, 1),
                (1, 2, 0),
                (2, 2, 0),
                (3, 3, 2),
                (8, 8, 0),
            ] {
                let span = down + up + guard + 1;
                for wrap in [false, true]
                    .into_iter()
                    .filter(|&wrap| if wrap { 2 * span <= q } else { span < q })
                {
                    let k = 1 + (q + span) % 5;
                    assert_matches_model(&format!(
                        "levels={q} down={down} up={up} guard={guard} wrap={wrap} data-cells={k}"
                    ));
                }
            }
        }
    }

    #[test]
    fn it_matches_the_model_for_long_words_blocks_and_ranges() {
        for options in [
            "levels=16 down=1 symmetric data-cells=64",
            "levels=16 down=1 symmetric data-cells=19 block=8",
            "levels=32 down=1 symmetric data-cells=40",
            "levels=16 down=1 data-cells=200",
            "levels=512 down=8 symmetric data-cells=14",
            "levels=8 reach=0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7 data-cells=7",
            "levels=5 reach=0-0,0-3,2-2,1-4,4-4 data-cells=3",
        ] {
            assert_matches_model(options);
        }
    }
}
