//! Exact change of base between mixed radices. The first digit is the most significant.

use num_bigint::BigUint;

/// The product of `radices`: how many numbers they can write.
pub fn capacity(radices: &[u32]) -> BigUint {
    radices.iter().fold(BigUint::from(1u32), |product, &radix| product * radix)
}

/// The fewest digits of base `radix` that can write `count` numbers.
pub fn digits_for(count: &BigUint, radix: u32) -> usize {
    assert!(radix >= 2, "base {radix} writes only one number");
    // Logarithms only find a safe place to start: they can be one out either way.
    let below = (count.bits().saturating_sub(1) as f64 / f64::from(radix).log2()) as u32;
    let mut digits = below.saturating_sub(1);
    let mut held = BigUint::from(radix).pow(digits);
    while held < *count {
        held *= radix;
        digits += 1;
    }
    digits as usize
}

/// The prime factors of `number`, smallest first, each as often as it divides it.
pub fn prime_factors(mut number: u32) -> Vec<u32> {
    let mut factors = Vec::new();
    let mut trial = 2;
    while number > 1 {
        if number.is_multiple_of(trial) {
            factors.push(trial);
            number /= trial;
        } else {
            trial = if trial > number / trial { number } else { trial + 1 };
        }
    }
    factors
}

/// Rewrites numbers from one list of radices to another.
#[derive(Clone, Debug)]
pub struct BaseChange {
    from: Vec<u32>,
    to: Vec<u32>,
    narrow: Option<Narrow>,
}

/// The way for small numbers, with no division and no allocation.
#[derive(Clone, Debug)]
struct Narrow {
    /// What a unit in each source digit is worth.
    weights: Vec<u64>,
    capacity: u64,
    /// `ceil(2^64 / capacity)`, which turns a number into a binary fraction of the capacity. Its
    /// rounding error stays below one unit of the last digit while `capacity <= 2^32`.
    reciprocal: u64,
}

impl BaseChange {
    /// A change from digits of the radices `from` to digits of the radices `to`.
    pub fn new(from: Vec<u32>, to: Vec<u32>) -> Self {
        let fits = |radices: &[u32]| u64::try_from(capacity(radices)).ok();
        let narrow = match (fits(&from), fits(&to)) {
            (Some(mut weight), Some(capacity @ 2..=0x1_0000_0000)) => {
                let mut next_weight = |&radix: &u32| {
                    weight /= u64::from(radix);
                    weight
                };
                let weights = from.iter().map(&mut next_weight).collect();
                Some(Narrow { weights, capacity, reciprocal: u64::MAX / capacity + 1 })
            }
            _ => None,
        };
        Self { from, to, narrow }
    }

    /// The same change, the other way.
    pub fn inverse(&self) -> Self {
        Self::new(self.to.clone(), self.from.clone())
    }

    /// The radices that it reads.
    pub fn from(&self) -> &[u32] {
        &self.from
    }

    /// The radices that it writes.
    pub fn to(&self) -> &[u32] {
        &self.to
    }

    /// Whether digits are only regrouped: the radices are all equal, or all powers of one prime.
    pub fn is_wiring(&self) -> bool {
        let radices = || self.from.iter().chain(&self.to).copied().filter(|&radix| radix > 1);
        let Some(first) = radices().next() else { return true };
        let prime = prime_factors(first)[0];
        radices().all(|radix| radix == first)
            || radices().all(|radix| prime.pow(radix.ilog(prime)) == radix)
    }

    /// Reads all of `digits`, and gives each new one to `put` with the next of `places`.
    ///
    /// Returns false, and puts nothing, if the number is too large for the new radices.
    #[inline]
    pub fn convert<Place>(
        &self,
        digits: impl Iterator<Item = u32>,
        places: impl Iterator<Item = Place>,
        mut put: impl FnMut(Place, u32),
    ) -> bool {
        let Some(narrow) = &self.narrow else {
            let mut digits: Vec<_> = digits.collect();
            let fits = self.convert_wide(&mut digits);
            places.zip(digits).for_each(|(place, digit)| put(place, digit));
            return fits;
        };
        let terms = digits.zip(&narrow.weights);
        let number: u64 = terms.map(|(digit, weight)| weight * u64::from(digit)).sum();
        if number >= narrow.capacity {
            return false;
        }
        let mut fraction = number * narrow.reciprocal;
        for (place, &radix) in places.zip(&self.to) {
            let scaled = u128::from(fraction) * u128::from(radix);
            put(place, (scaled >> 64) as u32);
            fraction = scaled as u64;
        }
        true
    }

    /// Replaces `digits` with the new ones, or with none if they are too few. It takes as many at a
    /// time as fit a machine word.
    fn convert_wide(&self, digits: &mut Vec<u32>) -> bool {
        let mut number = BigUint::ZERO;
        for (positions, scale) in word_sized_groups(&self.from) {
            let fold = |sum: u64, at: usize| sum * u64::from(self.from[at]) + u64::from(digits[at]);
            number *= scale;
            number += positions.fold(0, fold);
        }
        digits.resize(self.to.len(), 0);
        for (positions, scale) in word_sized_groups(&self.to).into_iter().rev() {
            let mut value = (&number % scale).iter_u64_digits().next().unwrap_or(0);
            number /= scale;
            for at in positions.rev() {
                digits[at] = (value % u64::from(self.to[at])) as u32;
                value /= u64::from(self.to[at]);
            }
        }
        if number != BigUint::ZERO {
            digits.clear();
        }
        number == BigUint::ZERO
    }
}

/// Runs of neighbouring digits, each with the product of its radices.
fn word_sized_groups(radices: &[u32]) -> Vec<(std::ops::Range<usize>, u64)> {
    let mut groups: Vec<(std::ops::Range<usize>, u64)> = Vec::new();
    for (at, &radix) in radices.iter().enumerate() {
        match groups.last_mut() {
            Some((positions, scale)) if scale.checked_mul(radix.into()).is_some() => {
                positions.end += 1;
                *scale *= u64::from(radix);
            }
            _ => groups.push((at..at + 1, radix.into())),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn value(digits: &[u32], radices: &[u32]) -> BigUint {
        digits.iter().zip(radices).fold(BigUint::ZERO, |sum, (&digit, &radix)| sum * radix + digit)
    }

    #[test]
    fn digit_counts_are_exact_where_logarithms_round_up() {
        assert_eq!(digits_for(&capacity(&[6; 3]), 6), 3);
        assert_eq!(digits_for(&capacity(&[2; 21]), 8), 7);
        assert_eq!(digits_for(&(capacity(&[2; 21]) + 1u32), 8), 8);
    }

    #[test]
    fn a_change_keeps_the_value_or_says_that_it_does_not_fit() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..20_000 {
            let (most, largest) = [(8, 17), (33, 2), (21, 3), (40, 512)][rng.random_range(0..4)];
            let mut radices = || -> Vec<u32> {
                (0..rng.random_range(1..=most)).map(|_| rng.random_range(2..=largest)).collect()
            };
            let change = BaseChange::new(radices(), radices());
            let topmost = rng.random_bool(0.2);
            let pick = |&radix: &u32| if topmost { radix - 1 } else { rng.random_range(0..radix) };
            let digits: Vec<u32> = change.from().iter().map(pick).collect();
            let mut changed = vec![0; change.to().len()];
            let fits = change.convert(digits.iter().copied(), 0.., |at, digit| changed[at] = digit);

            let number = value(&digits, change.from());
            assert_eq!(fits, number < capacity(change.to()), "{change:?} {digits:?}");
            assert!(changed.iter().zip(change.to()).all(|(digit, radix)| digit < radix));
            assert!(!fits || value(&changed, change.to()) == number, "{change:?} {digits:?}");
        }
    }
}
