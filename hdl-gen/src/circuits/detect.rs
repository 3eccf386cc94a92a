//! The codes that only detect: the decoder is the encoder and a comparison.

use lmecc_model::codes::Scheme;
use lmecc_model::codes::detect::{Detect, Form};
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::limits::{MAX_DIGITS, MAX_SPAN};
use super::reference::section;
use super::{Circuit, Correction, Repair};
use crate::ir::{Builder, Value};
use crate::way::Way;

impl Circuit for Detect {
    fn check_limits(&self) -> Result<()> {
        let Form::Symmetric(code) = &self.form else { return Ok(()) };
        let (l, k) = (self.magnitude, self.shape().k);
        if l >= MAX_SPAN {
            refuse!(
                "moves of {l} both ways are past the limit for a detector in hardware; \
                 the widest is -l {} --symmetric",
                MAX_SPAN - 1
            );
        }
        if k > MAX_DIGITS && !code.runs[0].to_checks.is_wiring() {
            refuse!(
                "a change of base over {k} data cells is past the limit of {MAX_DIGITS} digits for \
                 hardware; use -k {MAX_DIGITS} or less, and several words for more"
            );
        }
        Ok(())
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let shape = self.shape();
        let (q, r) = (i64::from(shape.q), shape.n - shape.k);
        let checks = match &self.form {
            Form::Symmetric(code) => return Circuit::encode(&**code, c, data),
            Form::Sum => headroom_digits(c, data, q, r),
            Form::Guard => {
                let digits = headroom_digits(c, data, q, r - 1);
                c.step("guard", "the top level less the first digit, so that the two move apart");
                [vec![below_the_top(c, digits[0], q)], digits].concat()
            }
        };
        [data, &checks].concat()
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        let k = self.shape().k;
        let expected = Circuit::encode(self, c, &cells[..k]);
        c.step("agrees", "a check cell is the one that the received data cells give");
        let differs = |(&read, &level): (&Value, &Value)| {
            let agrees = c.equal(read, level);
            c.not(agrees)
        };
        Correction {
            flags: cells.iter().zip(&expected).skip(k).map(differs).collect(),
            repairs: vec![Repair::Add(c.constant(0)); cells.len()],
            ..Correction::default()
        }
    }

    fn reference(&self, way: Way) -> String {
        let (symmetric, guard) =
            (matches!(self.form, Form::Symmetric(_)), matches!(self.form, Form::Guard));
        let own = section(
            include_str!("../../templates/reference/detect.v.tera"),
            way,
            json!({ "symmetric": symmetric, "guard": guard }),
        );
        match &self.form {
            Form::Symmetric(code) => code.reference(Way::Encode) + &own,
            _ => own,
        }
    }
}

/// The low `count` base-`q` digits of the sum of `q - 1 - x` over the data, the highest first.
fn headroom_digits(c: &mut Builder, data: &[Value], q: i64, count: usize) -> Vec<Value> {
    c.step("headroom", "how far the data cells lie below the top level, in all");
    let mut rest = if q.count_ones() == 1 {
        // Each cell's own headroom is its inverse, and the sum may drop its top bits.
        let terms: Vec<_> = c.partial("_part", |c| {
            let headroom = |cells: &[Value]| match *cells {
                [cell] => below_the_top(c, cell, q),
                _ => c.table_of(["!a + !b", "!a + !b + !c"][cells.len() - 2], cells, |bits| {
                    Some(bits.iter().map(|bit| 1 - bit).sum())
                }),
            };
            // Three bits add up in two LUTs.
            data.chunks(if q == 2 { 3 } else { 1 }).map(headroom).collect()
        });
        c.sum_modulo(&terms, q.pow(count as u32))
    } else {
        let (total, most) = (c.partial("_part", |c| c.sum(data)), data.len() as i64 * (q - 1));
        let most = c.constant(most);
        c.subtract(most, total)
    };
    c.step("check", "a base-q digit of the headroom, from the lowest up");
    let mut digits = Vec::new();
    for _ in 0..count {
        let (quotient, digit) = c.divide(rest, q);
        digits.insert(0, digit);
        rest = quotient;
    }
    digits
}

fn below_the_top(c: &mut Builder, level: Value, q: i64) -> Value {
    if q.count_ones() == 1 {
        return c.table(&format!("{} - a", q - 1), [level], |[level]| Some(q - 1 - level));
    }
    let top = c.constant(q - 1);
    c.subtract(top, level)
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn it_matches_the_model_in_every_form() {
        for options in [
            "levels=2 down=1 data-cells=1",
            "levels=2 down=1 data-cells=64",
            "levels=2 up=1 errors=6 data-cells=16",
            "levels=3 down=2 errors=4 data-cells=40",
            "levels=4 down=1 data-cells=3",
            "levels=4 down=1 errors=3 data-cells=3",
            "levels=4 down=3 errors=5 data-cells=64",
            "levels=5 down=1 data-cells=2",
            "levels=8 down=2 data-cells=20",
            "levels=10 up=2 errors=2 data-cells=33",
            "levels=37 down=36 errors=9 data-cells=70",
            "levels=500 down=40 data-cells=600",
            "levels=512 down=3 data-cells=600",
            "levels=3 down=1 symmetric data-cells=3",
            "levels=10 down=2 symmetric data-cells=4",
            "levels=16 down=1 up=3 data-cells=100",
            "levels=100 down=16 symmetric data-cells=9",
        ] {
            assert_matches_model(&format!("code=detect {options}"));
        }
    }

    #[test]
    #[ignore = "make sweep-codes runs it"]
    fn sweep_of_every_cell_size() {
        for q in 2..=512 {
            let (l, t, k) = ([1, q / 2, q - 1][q % 3], 1 + q % 11, 1 + q * q % 67);
            assert_matches_model(&format!(
                "code=detect levels={q} down={l} errors={t} data-cells={k}"
            ));
            if q > 2 {
                let (l, k) = (1 + q / 7 % 16, 1 + q % 5);
                assert_matches_model(&format!(
                    "code=detect levels={q} down={l} up=1 data-cells={k}"
                ));
            }
        }
    }
}
