//! The code that stores a number on check levels alone.

use lmecc_model::codes::non_systematic::NonSystematic;
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::limits::{self, MAX_DIGITS};
use super::reference::{runs, section};
use super::{Circuit, Correction, cell_code};
use crate::ir::{Builder, Value};
use crate::way::Way;

impl Circuit for NonSystematic {
    fn check_limits(&self) -> Result<()> {
        limits::check_span(self.cells.limits())?;
        let n = self.blocks[0].checks.len();
        if n > MAX_DIGITS && !self.blocks[0].to_checks.is_wiring() {
            refuse!(
                "a change of base into {n} cells is past the limit of {MAX_DIGITS} digits for \
                 hardware; cut the word with --block 16, or use -k {} or less",
                self.bits_in(MAX_DIGITS)
            );
        }
        limits::check_runs(&self.blocks, 400_000)
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let mut digits = Vec::new();
        for (number, block) in self.blocks.iter().enumerate() {
            c.block(number);
            digits.extend(c.change_base(&data[block.data.clone()], &block.to_checks).0);
        }
        digits.into_iter().map(|digit| cell_code::check_level(c, &self.cells, digit)).collect()
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        let (digits, repairs, mut flags): (Vec<_>, Vec<_>, Vec<_>) =
            cells.iter().map(|&cell| cell_code::read_check(c, &self.cells, cell)).collect();
        let mut bits = Vec::new();
        for (number, block) in self.blocks.iter().enumerate() {
            c.block(number);
            let (number, too_large) = c.change_base(&digits[self.cells_of(block)], &block.to_data);
            bits.extend(number);
            flags.push(too_large);
        }
        Correction { flags, repairs, data: Some(bits), ..Correction::default() }
    }

    fn reference(&self, way: Way) -> String {
        cell_code::reference(&self.cells, way, false)
            + &runs(way, &self.blocks, 1)
            + &section(
                include_str!("../../templates/reference/non_systematic.v.tera"),
                way,
                json!({}),
            )
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn it_matches_the_model() {
        for options in [
            "levels=3 down=1 data-cells=1",
            "levels=16 down=2 symmetric data-cells=5",
            "levels=16 down=1 symmetric data-cells=64",
            "levels=16 down=1 symmetric guard=1 data-cells=301",
            "levels=16 down=1 symmetric wrap data-cells=16",
            "levels=11 down=1 up=2 guard=1 wrap data-cells=3",
            "levels=8 down=1 symmetric data-cells=64 block=11",
            "levels=16 down=1 symmetric guard=1 data-cells=7 block=3",
            "levels=32 down=1 symmetric data-cells=32",
            "levels=512 down=8 symmetric data-cells=40",
            "levels=512 up=1 data-cells=3",
            "levels=8 reach=0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7 data-cells=7",
            "levels=5 reach=0-0,0-3,2-2,1-4,4-4 data-cells=6",
        ] {
            assert_matches_model(&format!("code=non-systematic {options}"));
        }
    }

    #[test]
    #[ignore = "make sweep-codes runs it"]
    fn sweep_of_every_cell_size() {
        for q in 4..=512 {
            let (down, wrap, k) = (1 + q % 13 % (q / 2 - 1), q % 5 < 2, 1 + q % 19);
            assert_matches_model(&format!(
                "code=non-systematic levels={q} down={down} wrap={wrap} data-cells={k}"
            ));
        }
    }
}
