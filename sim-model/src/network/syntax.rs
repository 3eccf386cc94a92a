//! The text of a formula, as a tree.

use num_bigint::BigUint;

use super::HEADING;
use crate::{Error, Result, refuse};

/// Longer than any line of a core's formulas. It bounds the nesting too.
const LONGEST_LINE: usize = 2000;
const HIGHEST_DEGREE: i64 = 4096;
const MOST_PORTS: usize = 8;

pub(super) struct Text {
    pub clocks: usize,
    pub modulus: BigUint,
    pub order: i64,
    pub inputs: Vec<Port>,
    pub output: Port,
    pub terms: Vec<Term>,
}

pub(super) struct Port {
    pub name: String,
    pub elements: i64,
    /// The bits of each element that are on wires: its first.
    pub given: usize,
    bits: i64,
    exponent: Number,
}

/// `sum(j < count) α^(power) * input[index]`.
pub(super) struct Term {
    pub count: Number,
    pub power: Number,
    pub input: usize,
    pub index: Number,
}

/// Whole numbers, in terms of `i` or `b`, and of `j`.
pub(super) enum Number {
    Constant(i64),
    Outer,
    Inner,
    Operation(&'static str, Box<[Number; 2]>),
}

/// What is left of a line.
struct Line<'a>(&'a str);

impl Text {
    pub fn parse(lines: &[&str]) -> Result<Self> {
        if lines.len() > MOST_PORTS + 3 || lines.iter().any(|line| line.len() > LONGEST_LINE) {
            refuse!(
                "the formula is too long: it may have {MOST_PORTS} ports, and {LONGEST_LINE} bytes a line"
            );
        }
        let [heading, ring, inputs @ .., output, sum] = lines else {
            refuse!("a formula needs a polynomial, its ports and a sum");
        };
        let clocks = Line(heading).expect(HEADING)?.within(0, 4096)? as usize;
        let mut ring = Line(ring);
        let digits = ring.expect("α is a root of 0x")?.word();
        let modulus = BigUint::parse_bytes(digits.as_bytes(), 16).unwrap_or_default();
        if !(2..=HIGHEST_DEGREE + 1).contains(&(modulus.bits() as i64)) {
            refuse!("the formula's polynomial must have a degree from 1 to {HIGHEST_DEGREE}");
        }
        let order = ring.expect(", and α^")?.within(1, 65535)?;
        ring.expect("= 1")?.end()?;
        let inputs: Vec<_> = inputs.iter().map(|line| Line(line).port()).collect::<Result<_>>()?;
        let (output, mut sum, mut terms) = (Line(output).port()?, Line(sum), Vec::new());
        sum.expect(&output.name)?.expect("[i] =")?;
        while terms.is_empty() || sum.takes("+") {
            terms.push(sum.term(&inputs)?);
        }
        sum.end()?;
        Ok(Self { clocks, modulus, order, inputs, output, terms })
    }
}

impl Port {
    pub fn width(&self) -> usize {
        self.elements as usize * self.given
    }

    /// The power of `α` that each bit of an element stands for.
    pub fn exponents(&self) -> Result<Vec<i64>> {
        (0..self.bits).map(|bit| self.exponent.at(bit, 0)).collect()
    }
}

impl Number {
    pub fn at(&self, outer: i64, inner: i64) -> Result<i64> {
        let (operator, sides) = match self {
            Self::Constant(number) => return Ok(*number),
            Self::Outer => return Ok(outer),
            Self::Inner => return Ok(inner),
            Self::Operation(operator, sides) => (*operator, sides),
        };
        let (a, b) = (sides[0].at(outer, inner)?, sides[1].at(outer, inner)?);
        let result = match operator {
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "/" => a.checked_div_euclid(b),
            _ => a.checked_rem_euclid(b),
        };
        result.ok_or_else(|| Error::Invalid("the formula overflows, or divides by zero".into()))
    }
}

impl<'a> Line<'a> {
    fn port(&mut self) -> Result<Port> {
        let name = self.word().into();
        let elements = self.expect(":")?.within(1, 1 << 16)?;
        let bits = self.expect("elements; bit b <")?.within(1, HIGHEST_DEGREE)?;
        let exponent = self.expect("stands for α^")?.factor()?;
        let mut given = bits;
        if self.takes("; only") {
            given = self.within(1, bits)?;
            self.expect("are given")?;
        }
        self.end()?;
        Ok(Port { name, elements, given: given as usize, bits, exponent })
    }

    fn term(&mut self, inputs: &[Port]) -> Result<Term> {
        let (mut count, mut power) = (Number::Constant(1), Number::Constant(0));
        if self.takes("sum(") {
            count = self.expect("j <")?.sum()?;
            self.expect(")")?;
        }
        if self.takes("α^") {
            power = self.factor()?;
            self.expect("*")?;
        }
        let name = self.word();
        let Some(input) = inputs.iter().position(|port| port.name == name) else {
            refuse!("the formula has no input {name:.40}");
        };
        let index = self.expect("[")?.sum()?;
        self.expect("]")?;
        Ok(Term { count, power, input, index })
    }

    fn sum(&mut self) -> Result<Number> {
        self.chain(&["+", "-"], |line| line.chain(&["*", "/", "%"], Self::factor))
    }

    fn chain(
        &mut self,
        operators: &[&'static str],
        operand: fn(&mut Self) -> Result<Number>,
    ) -> Result<Number> {
        let mut number = operand(self)?;
        while let Some(operator) = operators.iter().find(|operator| self.takes(operator)) {
            number = Number::Operation(operator, Box::new([number, operand(self)?]));
        }
        Ok(number)
    }

    fn factor(&mut self) -> Result<Number> {
        Ok(if self.takes("(") {
            let inner = self.sum()?;
            self.expect(")")?;
            inner
        } else if self.takes("-") {
            Number::Operation("-", Box::new([Number::Constant(0), self.factor()?]))
        } else if self.takes("i") || self.takes("b") {
            Number::Outer
        } else if self.takes("j") {
            Number::Inner
        } else {
            Number::Constant(self.within(0, 1 << 40)?)
        })
    }

    fn within(&mut self, least: i64, most: i64) -> Result<i64> {
        let word = self.word();
        let Some(number) = word.parse().ok().filter(|number| (least..=most).contains(number))
        else {
            refuse!(
                "the formula has {word:.40?} where a number from {least} to {most} is expected"
            );
        };
        Ok(number)
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        self.0 = text.trim_start_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
        &text[..text.len() - self.0.len()]
    }

    fn takes(&mut self, text: &str) -> bool {
        self.0.trim_start().strip_prefix(text).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, text: &str) -> Result<&mut Self> {
        if !self.takes(text) {
            refuse!("the formula has {:.40?} where {text:?} is expected", self.0.trim());
        }
        Ok(self)
    }

    fn end(&self) -> Result<()> {
        if !self.0.trim().is_empty() {
            refuse!("the formula has {:.40?} where the end of a line is expected", self.0.trim());
        }
        Ok(())
    }
}
