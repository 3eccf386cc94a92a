//! Quotients and remainders by a constant.

use super::cost::LUT_INPUTS;
use super::{Builder, Value, width_of};

/// Past this many bits, a table never beats a trial subtraction.
const WIDEST_TABLE_STEP: u32 = 6;

impl Builder {
    /// The quotient and remainder of a value that is not negative, by long division.
    pub fn divide(&mut self, value: Value, divisor: i64) -> (Value, Value) {
        assert!(value.lo >= 0 && divisor > 0, "cannot divide {value:?} by {divisor}");
        if value.hi < divisor {
            return (self.constant(0), value);
        }
        let twos = divisor.trailing_zeros();
        let (odd_divisor, high, low) =
            (divisor >> twos, self.shift_down(value, twos), self.field(value, 0, twos));
        let zero = self.constant(0);
        let (mut quotient, mut remainder) = (zero, zero);
        let mut places = high.width();
        if odd_divisor == 1 {
            (quotient, places) = (high, 0);
        }
        while places > 0 {
            let taken = (LUT_INPUTS as u32).saturating_sub(remainder.width()).clamp(1, places);
            places -= taken;
            let next = self.field(high, places, taken);
            let partial = self.above(remainder, next, taken);
            let partial = self.assume(partial, 0, high.hi >> places);
            let step = |c: &mut Self| c.division_step(partial, odd_divisor);
            let digits = if places == 0 { step(self) } else { self.partial("_part", step) };
            quotient = self.above(quotient, digits[0], taken);
            remainder = digits[1];
        }
        let quotient = self.assume(quotient, value.lo / divisor, value.hi / divisor);
        (quotient, self.above(remainder, low, twos))
    }

    /// `value mod modulus`, which is never negative.
    pub fn modulo(&mut self, value: Value, modulus: i64) -> Value {
        if modulus.count_ones() == 1 {
            return self.field(value, 0, modulus.ilog2());
        }
        if self.fit_one_lut(&[value]) {
            return self.table(&format!("a mod {modulus}"), [value], |[value]| {
                Some(value.rem_euclid(modulus))
            });
        }
        if value.lo < 0 && -modulus <= value.lo && value.hi < modulus {
            let sign = self.field(value, value.width(), 1);
            let lift = self.partial("_part", |c| c.scale(sign, modulus));
            let lifted = self.add_wrapping(value, lift, width_of(0, modulus - 1));
            return self.assume(lifted, 0, modulus - 1);
        }
        let whole_turns = value.lo.div_euclid(modulus).min(0) * modulus;
        let lifted = self.partial("_part", |c| c.offset(value, -whole_turns));
        let by_division = |c: &mut Self| vec![c.divide(lifted, modulus).1];
        if lifted.width() <= width_of(0, modulus - 1) + 2 {
            return by_division(self)[0];
        }
        let by_pieces = |c: &mut Self| {
            let reduce = |from: u32| {
                let piece = c.field(lifted, from, LUT_INPUTS as u32);
                let formula = format!("{}*a mod {modulus}", 1i64 << from);
                c.partial("_part", |c| {
                    c.table(&formula, [piece], |[piece]| Some((piece << from) % modulus))
                })
            };
            let pieces: Vec<_> = (0..lifted.width()).step_by(LUT_INPUTS).map(reduce).collect();
            let reduce_sum = |c: &mut Self, a, b| {
                let sum = c.partial("_part", |c| c.add(a, b));
                c.modulo(sum, modulus)
            };
            vec![c.tree(&pieces, reduce_sum)]
        };
        self.cheapest(format!("{} mod {modulus}", lifted.hi), &[&by_division, &by_pieces])[0]
    }

    /// The sum of `terms`, mod `modulus`.
    pub fn sum_modulo(&mut self, terms: &[Value], modulus: i64) -> Value {
        let sum = if modulus.count_ones() == 1 {
            self.tree(terms, |c, a, b| c.add_wrapping(a, b, modulus.ilog2()))
        } else if modulus == 3 {
            // Two residues fit one LUT, so no sum needs to grow.
            let residues: Vec<_> =
                self.partial("_part", |c| terms.iter().map(|&term| c.modulo(term, 3)).collect());
            self.tree(&residues, |c, a, b| {
                c.table("(a + b) mod 3", [a, b], |[a, b]| Some((a + b) % 3))
            })
        } else {
            self.partial("_part", |c| c.sum(terms))
        };
        self.modulo(sum, modulus)
    }

    /// The quotient and remainder of a value that fits one LUT, or is below twice the divisor.
    fn division_step(&mut self, partial: Value, divisor: i64) -> Vec<Value> {
        if partial.hi < divisor {
            return vec![self.constant(0), partial];
        }
        let by_table = |c: &mut Self| {
            let quotient = c.partial("_div", |c| {
                c.table(&format!("a / {divisor}"), [partial], |[partial]| Some(partial / divisor))
            });
            vec![
                quotient,
                c.table(&format!("a mod {divisor}"), [partial], |[partial]| {
                    Some(partial % divisor)
                }),
            ]
        };
        let by_subtraction = |c: &mut Self| {
            let trial = c.partial("_trial", |c| c.offset(partial, -divisor));
            let short = c.field(trial, trial.width(), 1);
            let [kept, reduced] =
                [partial, trial].map(|value| c.field(value, 0, width_of(0, divisor - 1)));
            let remainder = c.mux(short, kept, reduced);
            vec![c.not(short), c.assume(remainder, 0, divisor - 1)]
        };
        match partial.width() {
            width if width as usize <= LUT_INPUTS => by_table(self),
            width if width > WIDEST_TABLE_STEP => by_subtraction(self),
            _ => self
                .cheapest(format!("{} over {divisor}", partial.hi), &[&by_table, &by_subtraction]),
        }
    }
}
