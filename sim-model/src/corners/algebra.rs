//! Sets of wrong bits with which a decoder takes a chosen path. A bit is named by its power of `x`.

use crate::codes::bch::Binary;
use crate::codes::bch::roots::Sieve;
use crate::field::Field;
use crate::random::Random;

pub(super) struct Algebra {
    field: &'static Field,
    t: usize,
    length: usize,
    guard: bool,
    sieve: Sieve,
    /// Syndromes in echelon form, each with its leading bit, and followed by the check bits that give it.
    basis: Vec<(usize, Vec<u64>)>,
    check_bits: usize,
}

/// Berlekamp-Massey with no inversion, whose discrepancies are those that a reader's solver sees.
pub(super) struct Solution {
    pub discrepancies: Vec<u16>,
    /// The lowest power first.
    pub locator: Vec<u16>,
}

impl Algebra {
    pub fn new(code: &Binary) -> Self {
        let (field, &Binary { t, guard, check_bits, .. }) = (code.field(), code);
        let (length, sieve) = (code.length(), Sieve::new(field, t.max(3)));
        let mut algebra = Self { field, t, length, guard, sieve, basis: Vec::new(), check_bits };
        for power in 0..check_bits {
            let mut row = algebra.reduced(&algebra.syndromes(&[power]), true);
            row[algebra.syndrome_words() + power / 64] ^= 1 << (power % 64);
            let word = row.iter().position(|&word| word != 0).expect("a bit was just set");
            algebra.basis.push((64 * word + row[word].trailing_zeros() as usize, row));
        }
        algebra
    }

    /// `S_1`, `S_3` and so on.
    pub fn syndromes(&self, powers: &[usize]) -> Vec<u16> {
        let (order, mut odd) = (self.field.order(), vec![0; self.t]);
        for &power in powers {
            let (mut term, step) = (self.field.alpha(power as i64), 2 * power % order);
            for sum in &mut odd {
                *sum ^= term;
                term = self.field.shifted(term, step);
            }
        }
        odd
    }

    /// The first so many iterations on these errors.
    pub fn solved(&self, powers: &[usize], iterations: usize) -> Solution {
        self.solution(&self.syndromes(powers)[..iterations])
    }

    pub fn solution(&self, odd: &[u16]) -> Solution {
        let (field, mut all, mut discrepancies) = (self.field, Vec::new(), Vec::new());
        let (mut locator, mut earlier, mut scale, mut shift) = (vec![1], vec![1], 1, 1);
        for (iteration, &syndrome) in odd.iter().enumerate() {
            all.push(syndrome);
            let discrepancy = self.dot(&locator, &all);
            all.push(field.times(all[iteration], all[iteration]));
            let mut next: Vec<_> = locator.iter().map(|&term| field.times(term, scale)).collect();
            let grows = discrepancy != 0 && locator.len() <= iteration + 1;
            if grows {
                next.resize(2 * iteration + 3 - locator.len(), 0);
            }
            for (sum, &term) in next.iter_mut().skip(shift).zip(&earlier) {
                *sum ^= field.times(term, discrepancy);
            }
            if grows {
                (earlier, scale, shift) = (locator, discrepancy, 0);
            }
            (locator, shift) = (next, shift + 2);
            discrepancies.push(discrepancy);
        }
        Solution { discrepancies, locator }
    }

    /// So many different powers below `bound`.
    pub fn distinct(count: usize, bound: usize, random: &mut Random) -> Vec<usize> {
        let mut powers = Vec::new();
        while powers.len() < count {
            let power = random.below(bound);
            powers.extend((!powers.contains(&power)).then_some(power));
        }
        powers
    }

    /// One try at `errors` errors that give `count` zero discrepancies from iteration `first` on.
    ///
    /// After `first + count` iterations the locator of some other errors has that degree, and explains
    /// the syndromes so far. An error at one of its roots takes that root away. With `count` of them,
    /// a locator of degree `first` is left, which the solver thus has `count` iterations early.
    pub fn with_zeros(
        &self,
        first: usize,
        count: usize,
        errors: usize,
        random: &mut Random,
    ) -> Option<Vec<usize>> {
        let mut powers = Self::distinct(errors - count, self.length, random);
        let mut roots = self.sieve.roots(&self.solved(&powers, first + count).locator, self.length);
        roots.retain(|root| !powers.contains(root));
        powers.extend(roots.get(..count)?);
        let found = self.solved(&powers, first + count).discrepancies;
        found[first..].iter().all(|&discrepancy| discrepancy == 0).then_some(powers)
    }

    /// One try at so many errors that give this discrepancy in this iteration. To move all errors by one
    /// place multiplies it by a constant, so they are moved until it fits. The decoder gives the
    /// bit at `origin` the place 1.
    pub fn with_discrepancy(
        &self,
        iteration: usize,
        wanted: u16,
        errors: usize,
        origin: usize,
        random: &mut Random,
    ) -> Option<Vec<usize>> {
        let window = (self.length / 2).max(2 * self.t);
        let powers = Self::distinct(errors, window, random);
        let moved = |by: usize| powers.iter().map(|power| power + by).collect::<Vec<_>>();
        let [here, next] = [0, 1].map(|by| {
            self.solved(&moved(by + self.field.order() - origin), iteration + 1).discrepancies
                [iteration]
        });
        let factor = self.field.over(next, here);
        let each_move =
            std::iter::successors(Some(here), |&now| Some(self.field.times(now, factor)));
        each_move.take(self.length - window + 1).position(|found| found == wanted).map(moved)
    }

    /// One try at the syndromes of a locator of this degree, which has only the given roots in the word.
    pub fn of_locator(
        &self,
        roots: &[usize],
        degree: usize,
        random: &mut Random,
    ) -> Option<Vec<u16>> {
        let field = self.field;
        let mut locator = roots
            .iter()
            .fold(vec![1], |locator, &root| self.product(&locator, &[1, field.alpha(root as i64)]));
        // Where one syndrome follows from another, only a locator with all its roots in the field is sure to fit.
        let is_free = self.check_bits >= self.t * field.m() as usize;
        while locator.len() <= degree {
            let is_outside = self.length < field.order() && (!is_free || locator.len() == degree);
            let factor = match degree + 1 - locator.len() {
                _ if is_outside => vec![
                    1,
                    field.alpha((self.length + random.below(field.order() - self.length)) as i64),
                ],
                1 => return None,
                3 => self.rootless(3, random),
                _ => self.rootless(2, random),
            };
            locator = self.product(&locator, &factor);
        }
        // Newton's identities.
        let mut all = Vec::new();
        for power in 1..2 * self.t {
            let own = locator.get(power).filter(|_| power % 2 == 1).copied().unwrap_or(0);
            all.push(own ^ self.dot(&locator[1..], &all));
        }
        let odd: Vec<_> = all.into_iter().step_by(2).collect();
        // Equal factors cancel.
        (self.solution(&odd).locator.len() == locator.len()).then_some(odd)
    }

    /// Check bits with these syndromes, an odd number of them or not if the code has a guard. In a small
    /// field some syndromes follow from others, and so there may be none.
    pub fn check_bits_for(&self, odd: &[u16], is_odd: bool) -> Option<Vec<usize>> {
        let row = self.reduced(odd, is_odd);
        let (rest, bits) = row.split_at(self.syndrome_words());
        let powers = (0..self.check_bits).filter(|power| bits[power / 64] >> (power % 64) & 1 == 1);
        rest.iter().all(|&word| word == 0).then(|| powers.collect())
    }

    /// Four syndromes to a word, and then the parity.
    fn syndrome_words(&self) -> usize {
        self.t / 4 + 1
    }

    fn reduced(&self, odd: &[u16], is_odd: bool) -> Vec<u64> {
        let mut row = vec![0; self.syndrome_words() + self.check_bits.div_ceil(64)];
        for (at, &syndrome) in odd.iter().chain(&[u16::from(is_odd && self.guard)]).enumerate() {
            row[at / 4] |= u64::from(syndrome) << (at % 4 * 16);
        }
        for (lead, other) in &self.basis {
            if row[lead / 64] >> (lead % 64) & 1 == 1 {
                row.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
            }
        }
        row
    }

    /// A polynomial of degree 2 or 3 with no root in the field.
    fn rootless(&self, degree: usize, random: &mut Random) -> Vec<u16> {
        let (field, order) = (self.field, self.field.order());
        // `1 + ax + bx^2` has none if the trace of `b / a^2` is 1.
        let has_none = |factor: &[u16]| match *factor {
            [_, a, b] => {
                let first = field.over(b, field.times(a, a));
                let conjugates = std::iter::successors(Some(first), |&x| Some(field.times(x, x)));
                conjugates.take(field.m() as usize).fold(0, |trace, x| trace ^ x) == 1
            }
            _ => self.sieve.roots(factor, order).is_empty(),
        };
        loop {
            let mut factor = vec![1];
            factor.extend((0..degree).map(|_| 1 + random.level(order as u32)));
            if has_none(&factor) {
                return factor;
            }
        }
    }

    fn product(&self, a: &[u16], b: &[u16]) -> Vec<u16> {
        let mut product = vec![0; a.len() + b.len() - 1];
        for (shift, &factor) in b.iter().enumerate() {
            product[shift..]
                .iter_mut()
                .zip(a)
                .for_each(|(sum, &term)| *sum ^= self.field.times(term, factor));
        }
        product
    }

    /// The first coefficient goes with the last syndrome.
    fn dot(&self, coefficients: &[u16], syndromes: &[u16]) -> u16 {
        let pairs = coefficients.iter().zip(syndromes.iter().rev());
        pairs.fold(0, |sum, (&a, &b)| sum ^ self.field.times(a, b))
    }
}
