//! The change of base: a network of digit swaps, with no carry chain.
//!
//! Every radix is split into primes. Two neighbours, `hi` of radix A above `lo` of radix B, hold
//! `v = hi*B + lo`, and so do `v div A` above `v mod A`: they have traded places. Each prime of the
//! target, lowest first, is found among the digits or added as a zero on top, and swapped down.
//! Large primes make large swaps, so the number may go through binary by multiplication instead.

use std::ops::Range;

use lmecc_model::radix::{BaseChange, capacity, prime_factors};
use num_bigint::BigUint;

use super::builder::Way;
use super::cost::LUT_INPUTS;
use super::digits::{Digit, values};
use super::{Builder, Value, width_of};

/// A direct network is not even tried if one swap would read more bits than this.
const WIDEST_DIRECT_SWAP: u32 = 7;

const TOO_LARGE: &str = "the number does not fit the new base";

/// Whether a digit's smallest prime is its lowest, for the even and for the odd digits. Taking
/// turns puts equal primes side by side, where one swap moves both.
type Order = [bool; 2];
const ORDERS: [Order; 4] = [[false, false], [true, true], [false, true], [true, false]];

impl Builder {
    /// The digits in the new radices, and the flag that the number is too large for them.
    /// The first digit is the most significant.
    pub fn change_base(&mut self, digits: &[Value], change: &BaseChange) -> (Vec<Value>, Value) {
        let lowest_first = digits.iter().zip(change.from()).rev();
        let mut source: Vec<_> =
            lowest_first.map(|(&value, &radix)| Digit { value, radix: radix.into() }).collect();
        assert!(source.iter().all(|digit| digit.value.lo >= 0 && digit.value.hi < digit.radix));
        source.iter().for_each(|digit| self.note_radix(digit.value, digit.radix));
        let mut target: Vec<_> = change.to().iter().rev().copied().collect();

        let unchanged = source
            .iter()
            .zip(&target)
            .take_while(|&(digit, &radix)| digit.radix == i64::from(radix))
            .count();
        let mut changed: Vec<_> = source.drain(..unchanged).map(|digit| digit.value).collect();
        target.drain(..unchanged);

        // A top digit that is too large on its own is flagged at once, if that spares some wires.
        let mut flags = Vec::new();
        let most = (capacity(change.to()) - 1u32) / capacity(&change.from()[1..]);
        if let (Some(top), Ok(most)) = (source.last_mut(), i64::try_from(most))
            && width_of(0, most) < top.value.width()
            && !change.is_wiring()
        {
            self.step("too_large", TOO_LARGE);
            let (narrowed, is_outside) = self.partial("_part", |c| c.narrow(top.value, 0, most));
            top.value = narrowed;
            flags.push(is_outside);
        }

        let (source, target) = (&source, &target);
        let direct = ORDERS.map(|order| move |c: &mut Self| c.swap_network(source, target, order));
        let through_binary = |c: &mut Self| {
            let bits = c.multiply_out(source);
            c.swap_network(&bits, target, ORDERS[0])
        };
        let largest_prime =
            |radices: &[u32]| radices.iter().flat_map(|&radix| prime_factors(radix)).max();
        let prime_bits =
            |radices: &[u32]| width_of(0, i64::from(largest_prime(radices).unwrap_or(2)) - 1);
        let mixed = |&radix: &u32| prime_factors(radix).windows(2).any(|pair| pair[0] != pair[1]);
        let orders =
            if change.from().iter().chain(change.to()).any(mixed) { ORDERS.len() } else { 1 };
        let mut ways: Vec<Way> = Vec::new();
        if change.is_wiring()
            || prime_bits(change.from()) + prime_bits(change.to()) <= WIDEST_DIRECT_SWAP
        {
            ways.extend(direct[..orders].iter().map(|way| way as Way));
        }
        if !change.is_wiring() {
            ways.push(&through_binary);
        }
        changed
            .extend(self.cheapest(format!("base {:?} to {:?}", change.from(), change.to()), &ways));
        flags.push(changed.pop().expect("every way ends with its flag"));
        let too_large = self.step("too_large", TOO_LARGE).any(&flags);
        changed.reverse();
        (changed, too_large)
    }

    /// The target's digits, lowest first, and then the flag that something was left over.
    fn swap_network(&mut self, source: &[Digit], target: &[u32], order: Order) -> Vec<Value> {
        let primes = |at: usize, radix: u32| {
            let mut primes: Vec<i64> = prime_factors(radix).into_iter().map(i64::from).collect();
            if !order[at % 2] {
                primes.reverse();
            }
            primes
        };
        self.step("factor", "a digit, split into digits of prime radix");
        let mut rest = Vec::new();
        for (at, digit) in source.iter().enumerate() {
            rest.extend(self.split_digit(digit.value, &primes(at, digit.radix as u32)));
        }
        let top_down = source.iter().rev();
        let mut largest = top_down
            .fold(BigUint::ZERO, |high, digit| high * digit.radix as u64 + digit.value.hi as u64);

        self.step("swap", "neighbouring digits of the change of base, after trading places");
        let wanted: Vec<_> =
            target.iter().enumerate().flat_map(|(at, &radix)| primes(at, radix)).collect();
        let mut placed = Vec::new();
        while placed.len() < wanted.len() {
            let prime = wanted[placed.len()];
            let in_a_row = wanted[placed.len()..]
                .iter()
                .take(LUT_INPUTS)
                .take_while(|&&next| next == prime)
                .count();
            let brought = self.bring_down(&mut rest, prime, in_a_row);
            placed.extend(rest.drain(..brought));
            largest /= (prime as u64).pow(brought as u32);
            if rest.iter().any(|digit| digit.radix != prime) {
                self.trim(&mut rest, &largest);
            }
        }

        self.step("digit", "a digit in the new base");
        let mut placed = placed.into_iter();
        let mut results = Vec::new();
        for &radix in target {
            let parts: Vec<_> = placed.by_ref().take(prime_factors(radix).len()).collect();
            results.push(self.join_digits(&parts));
            self.note_radix(results[results.len() - 1], radix.into());
        }
        self.step("too_large", TOO_LARGE);
        results.push(self.any_nonzero(&values(&rest)));
        results
    }

    /// Moves up to `most` digits of radix `prime` to the bottom, and says how many it moved.
    fn bring_down(&mut self, digits: &mut Vec<Digit>, prime: i64, most: usize) -> usize {
        let at = digits.iter().take_while(|digit| digit.radix != prime).count();
        if digits[at..].iter().all(|digit| digit.radix == prime) {
            let zero = Digit { value: self.constant(0), radix: prime };
            digits.resize(digits.len().max(at + most), zero);
        }
        // Bits travel together as far as a LUT has room for them beside the digit that they pass.
        let widest_passed =
            digits[..at].iter().map(|digit| width_of(0, digit.radix - 1)).max().unwrap_or(0);
        let room = (LUT_INPUTS as u32).saturating_sub(widest_passed) / width_of(0, prime - 1);
        let together = digits[at..].iter().take(most.min(room.max(1) as usize));
        let mut moving = at..at + together.take_while(|digit| digit.radix == prime).count();
        while moving.start > 0 {
            let fits = |from: usize| self.fit_one_lut(&values(&digits[from..moving.end]));
            let mut from = moving.start - 1;
            while from > 0 && moving.start - from < LUT_INPUTS && fits(from - 1) {
                from -= 1;
            }
            self.swap(digits, from..moving.start, moving.clone());
            moving = from..from + moving.len();
        }
        moving.len()
    }

    /// Puts the digits `upper` below the digits `lower`, keeping the value.
    fn swap(&mut self, digits: &mut [Digit], lower: Range<usize>, upper: Range<usize>) {
        let radices: Vec<_> = digits[upper.clone()]
            .iter()
            .chain(&digits[lower.clone()])
            .map(|digit| digit.radix)
            .collect();
        let window = &mut digits[lower.start..upper.end];
        let old = window.to_vec();
        let by_table = |c: &mut Self| values(&c.regroup_by_table(&old, &radices));
        let by_arithmetic = |c: &mut Self| {
            let number = c.partial("_part", |c| c.join_digits(&old));
            values(&c.split_digit(number, &radices))
        };
        let swapped = match old.iter().map(|digit| digit.value.width()).sum::<u32>() {
            _ if self.fit_one_lut(&values(&old)) => by_table(self),
            bits if bits > WIDEST_DIRECT_SWAP => by_arithmetic(self),
            _ => {
                let shape: Vec<_> = old.iter().map(|digit| (digit.value.hi, digit.radix)).collect();
                self.cheapest(format!("swap {shape:?}"), &[&by_table, &by_arithmetic])
            }
        };
        for ((digit, value), radix) in window.iter_mut().zip(swapped).zip(radices.iter().copied()) {
            *digit = Digit { value, radix };
        }
    }

    /// Drops the top digits that a number of at most `largest` leaves at zero, and narrows the next.
    fn trim(&mut self, digits: &mut Vec<Digit>, largest: &BigUint) {
        let mut above = largest.clone();
        for (at, digit) in digits.iter_mut().enumerate() {
            if above < BigUint::from(digit.radix as u64) {
                let top = above.iter_u64_digits().next().unwrap_or(0) as i64;
                digit.value = self.assume(digit.value, 0, top);
                digits.truncate(at + usize::from(top > 0));
                return;
            }
            above /= digit.radix as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_network_agrees_with_exact_arithmetic_for_any_radices() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for case in 0..300 {
            let (most, largest) = [(6, 7), (10, 12), (5, 60), (12, 450)][case % 4];
            let mut radices = || -> Vec<u32> {
                let same = rng.random_bool(0.5).then(|| rng.random_range(2..=largest));
                (0..rng.random_range(1..=most))
                    .map(|_| same.unwrap_or_else(|| rng.random_range(2..=largest)))
                    .collect()
            };
            let change = BaseChange::new(radices(), radices());
            let mut c = Builder::new();
            let inputs = c.inputs(change.from().len(), 9);
            let narrowed = inputs.iter().zip(change.from());
            let digits: Vec<_> =
                narrowed.map(|(&input, &radix)| c.assume(input, 0, i64::from(radix) - 1)).collect();
            let (changed, too_large) = c.change_base(&digits, &change);
            c.output("digits", &changed, 9);
            c.output("too_large", &[too_large], 1);

            for round in 0..40 {
                let leading_zeros =
                    if round % 2 == 1 { rng.random_range(0..digits.len()) } else { 0 };
                let pick = |(at, &radix): (usize, &u32)| match round {
                    _ if at < leading_zeros => 0,
                    0 | 1 => u64::from(radix) - 1,
                    _ => rng.random_range(0..radix).into(),
                };
                let given: Vec<u64> = change.from().iter().enumerate().map(pick).collect();
                let mut expected = vec![0; changed.len()];
                let fits =
                    change.convert(given.iter().map(|&digit| digit as u32), 0.., |at, digit| {
                        expected[at] = digit.into()
                    });
                let outputs = c.interpret(&given, fits);
                assert_eq!(outputs["too_large"], [u64::from(!fits)], "{change:?} {given:?}");
                assert!(!fits || outputs["digits"] == expected, "{change:?} {given:?}");
            }
        }
    }

    #[test]
    fn powers_of_two_are_only_wiring() {
        let mut c = Builder::new();
        let digits = c.inputs(300, 2);
        let (changed, too_large) =
            c.change_base(&digits, &BaseChange::new(vec![4; 300], vec![8; 200]));
        c.output("digits", &changed, 3);
        assert_eq!(too_large.known(), Some(0));
        assert_eq!(c.finish().nodes.len(), 300);
    }
}
