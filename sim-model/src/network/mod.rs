//! The formula at the top of an XOR network. The generator makes its gates from this text, and `prove`
//! holds the Verilog to the same text.
//!
//! ```text
//! Formula, after 0 clocks:
//!     α is a root of 0x13, and α^15 = 1
//!     now: 2 elements; bit b < 4 stands for α^(b)
//!     piece: 3 elements; bit b < 1 stands for α^(b)
//!     next: 2 elements; bit b < 4 stands for α^(b); only 4 are given
//!     next[i] = α^(3*(2*i + 1)) * now[i] + sum(j < 3) α^((2*i + 1)*j) * piece[j]
//! ```
//!
//! Element 0 of a port is in its lowest bits. The last port is the output.

mod span;
mod syntax;

use num_bigint::BigUint;

pub use self::span::Span;
use self::syntax::{Port, Text};
use crate::{Result, refuse};

/// What a formula's first line begins with.
pub const HEADING: &str = "Formula, after ";
/// No network of any core comes near so many terms, or so many entries in its matrix.
const MOST_TERMS: usize = 1 << 24;
const MOST_ENTRIES: usize = 1 << 30;

/// A linear map over GF(2), between the ports of a module.
#[derive(Debug)]
pub struct Formula {
    /// The stages of registers on every way from an input to the output.
    pub clocks: usize,
    /// The name and the bits of each input.
    pub inputs: Vec<(String, usize)>,
    /// The same for the output.
    pub output: (String, usize),
    /// For each bit of each input in turn, the lowest first: the bits of the output that it is a term of.
    pub columns: Vec<BigUint>,
}

/// Polynomials in `α` over GF(2), modulo one of them.
struct Powers {
    modulus: BigUint,
    order: i64,
    known: Vec<BigUint>,
}

impl Formula {
    /// The formula in the comments of a Verilog file, if there is one.
    pub fn in_verilog(verilog: &str) -> Option<Result<Self>> {
        let comments = verilog.lines().map(|line| line.strip_prefix("// ").unwrap_or_default());
        let mut lines = comments.skip_while(|line| !line.starts_with(HEADING));
        let mut text = vec![lines.next()?];
        text.extend(lines.take_while(|line| line.starts_with(' ')));
        Some(Self::parse(&text))
    }

    /// From its lines, the heading included.
    pub fn parse(lines: &[&str]) -> Result<Self> {
        let Text { clocks, modulus, order, inputs, output, terms } = Text::parse(lines)?;
        let mut powers = Powers { modulus, order, known: vec![1u8.into()] };
        let mut basis = Span::default();
        for exponent in output.exponents()? {
            if !basis.add(powers.of(exponent).clone()) {
                refuse!("the bits of {} are no basis", output.name);
            }
        }
        let bits: usize = inputs.iter().map(Port::width).sum();
        if bits.saturating_mul(output.width()) > MOST_ENTRIES {
            refuse!("a formula may have {MOST_ENTRIES} pairs of a bit in and a bit out");
        }
        let mut columns = vec![vec![0u32; output.width().div_ceil(32)]; bits];
        let mut coordinates: Vec<Option<Vec<u32>>> = vec![None; order as usize];
        let mut budget = MOST_TERMS;
        for term in &terms {
            let input = &inputs[term.input];
            let first: usize = inputs[..term.input].iter().map(Port::width).sum();
            let exponents = input.exponents()?;
            for i in 0..output.elements {
                for j in 0..term.count.at(i, 0)? {
                    let (power, index) = (term.power.at(i, j)?, term.index.at(i, j)?);
                    if !(0..input.elements).contains(&index) {
                        refuse!("{} has no element {index}", input.name);
                    }
                    let Some(left) = budget.checked_sub(input.given) else {
                        refuse!("a formula may have {MOST_TERMS} terms");
                    };
                    budget = left;
                    for (bit, own) in exponents[..input.given].iter().enumerate() {
                        let exponent = (power % order + own % order).rem_euclid(order);
                        let rows = match &mut coordinates[exponent as usize] {
                            Some(rows) => rows,
                            unknown => {
                                let Some(found) = basis.coordinates(powers.of(exponent)) else {
                                    refuse!("the bits of {} cannot hold α^{exponent}", output.name);
                                };
                                let is_set = |row: &u32| found.bit((*row).into());
                                unknown.insert((0..output.given as u32).filter(is_set).collect())
                            }
                        };
                        let column = &mut columns[first + index as usize * input.given + bit];
                        for row in rows.iter().map(|&row| i as usize * output.given + row as usize)
                        {
                            column[row / 32] ^= 1 << (row % 32);
                        }
                    }
                }
            }
        }
        let sized = |port: &Port| (port.name.clone(), port.width());
        Ok(Self {
            clocks,
            inputs: inputs.iter().map(sized).collect(),
            output: sized(&output),
            columns: columns.into_iter().map(BigUint::new).collect(),
        })
    }
}

impl Powers {
    fn of(&mut self, exponent: i64) -> &BigUint {
        let exponent = exponent.rem_euclid(self.order) as usize;
        while self.known.len() <= exponent {
            let next = &self.known[self.known.len() - 1] << 1u8;
            self.known.push(if next.bits() == self.modulus.bits() {
                next ^ &self.modulus
            } else {
                next
            });
        }
        &self.known[exponent]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;

    const TEXT: &str = "// Module x.\n//\n// Formula, after 2 clocks:\n//     α is a root of 0x13, and α^15 = 1\n\
        //     now: 2 elements; bit b < 4 stands for α^(b)\n\
        //     piece: 3 elements; bit b < 1 stands for α^(b)\n\
        //     next: 2 elements; bit b < 4 stands for α^(3 - b); only 3 are given\n\
        //     next[i] = α^(-3*(2*i + 1)) * now[1 - i] + sum(j < 2 + i) α^(j % 2 + 4/2) * piece[j]\nmodule x;\n";

    #[test]
    fn a_formula_is_the_matrix_that_the_field_gives() {
        let (formula, field) = (Formula::in_verilog(TEXT).unwrap().unwrap(), Field::of(4));
        let given = |power: i64| u32::from(field.alpha(power).reverse_bits() >> 12 & 7);
        let mut columns = Vec::from_iter((0..4).map(|bit| given(bit - 9) << 3));
        columns.extend((0..4).map(|bit| given(bit - 3)));
        columns.extend([given(2) * 9, given(3) * 9, given(2) << 3]);
        assert_eq!(formula.columns, Vec::from_iter(columns.into_iter().map(BigUint::from)));
        assert_eq!((formula.clocks, formula.output), (2, ("next".into(), 6)));
        assert!(Formula::in_verilog("// Module x.\nmodule x;\n").is_none());
    }

    #[test]
    fn a_formula_that_means_nothing_is_refused_with_its_cause() {
        let deep = format!("{}j{}", "(".repeat(9000), ")".repeat(9000));
        for (old, new, cause) in [
            ("now[1 - i]", "now[2 - i]", "now has no element 2"),
            ("now[1 - i]", "then[i]", "no input then"),
            ("α^(3 - b)", "α^(b / 2)", "no basis"),
            ("b < 4 stands for α^(3 - b)", "b < 3 stands for α^(b)", "cannot hold"),
            ("4/2", "4/0", "divides by zero"),
            ("only 3", "only 5", "from 1 to 4"),
            ("α^15", "α^0", "from 1 to 65535"),
            ("2 + i) α^(j % 2 + 4/2) * piece[j]", "99999999) piece[0]", "terms"),
            ("piece[j]", &format!("piece[{deep}]"), "too long"),
            ("0x13", "0x1", "degree"),
            ("sum(j", "sum(k", "expected"),
        ] {
            let error = Formula::in_verilog(&TEXT.replace(old, new)).unwrap().unwrap_err();
            assert!(error.to_string().contains(cause), "{new:.40}: {error}");
        }
    }
}
