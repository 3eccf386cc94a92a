//! Words that take a BCH decoder where random errors almost never do. Co-simulation and the
//! generated bench both send them.

mod algebra;
mod plan;

use std::any::Any;

use crate::codes::bch::{Bch, Kind, label, unlabel};
use crate::random::Random;
use crate::{Code, Level};
use algebra::Algebra;
pub use plan::Corner;

/// A corner is given up after so many tries, since a short code may not have it.
const TRIES: usize = 1000;
/// A block gets other data so many times before the errors are drawn again.
const REDRAWS: usize = 32;
/// A longer run of zero discrepancies is too rare to search for.
const LONGEST_SEARCHED_RUN: usize = 3;
/// A reader tries many places at once, and so may try some on either side of the word, but not more than these.
const NEAR_PLACES: usize = 256;

/// Builds the corners of one code.
pub struct Corners {
    code: Code,
    algebra: Algebra,
    lap: Vec<Vec<Corner>>,
    /// The power to which the decoder gives the place 1, which scales its discrepancies.
    origin: usize,
}

/// A word in a corner.
struct Built {
    /// The codeword under the errors. It is another than was written, if that could not take them.
    #[cfg_attr(not(test), expect(dead_code))]
    codeword: Vec<Level>,
    read: Vec<Level>,
}

impl Corners {
    /// For pages of so many words. None unless the code is a BCH code.
    pub fn new(code: &Code, words: usize) -> Option<Self> {
        let bch: &Bch = (code.scheme() as &dyn Any).downcast_ref()?;
        Some(Self {
            code: code.clone(),
            algebra: Algebra::new(&bch.binary),
            lap: plan::lap(bch, words),
            origin: 0,
        })
    }

    /// For a reader that gives the place 1 to this bit, counted from the start of the word.
    #[must_use]
    pub fn scaled_at(mut self, bit: i64) -> Self {
        let code = &self.bch().binary;
        let order = code.field().order() as i64;
        self.origin = (code.length() as i64 - 1 - bit % order).rem_euclid(order) as usize;
        self
    }

    /// So many pages hold every corner. Later laps vary them.
    pub fn pages_a_lap(&self) -> usize {
        self.lap.len()
    }

    /// Puts the errors of the page with this number into its codewords. Gives the corners that were reached.
    pub fn apply(&self, page: u64, random: &mut Random, levels: &mut [Level]) -> Vec<Corner> {
        let (lap, at) = (page / self.lap.len() as u64, page % self.lap.len() as u64);
        let mut corners = self.lap[at as usize].clone();
        let turn = random.below(corners.len());
        corners.rotate_left(turn);
        let reach = |(corner, word): (Corner, &mut [Level])| {
            word.copy_from_slice(&self.build(corner, lap as usize, random, word)?.read);
            Some(corner)
        };
        corners.into_iter().zip(levels.chunks_mut(self.code.n())).filter_map(reach).collect()
    }

    fn bch(&self) -> &Bch {
        (self.code.scheme() as &dyn Any).downcast_ref().expect("it was one at first")
    }

    fn build(
        &self,
        corner: Corner,
        lap: usize,
        random: &mut Random,
        written: &[Level],
    ) -> Option<Built> {
        let tries = if matches!(corner, Corner::Zeros { count, .. } if count > LONGEST_SEARCHED_RUN)
        {
            1
        } else {
            TRIES
        };
        (0..tries).find_map(|_| {
            let read = match corner {
                Corner::IllegalLevel(at) => {
                    let (q, mut read) = (self.code.q(), written.to_vec());
                    read[end_or_any(at, written.len(), random)] =
                        q as Level + random.level(q.next_power_of_two() - q);
                    read
                }
                Corner::NoDigit(at) => self.no_digit(at, random, written)?,
                Corner::NoData(at) => self.no_data(at, random, written)?,
                _ => return self.under(&self.errors(corner, lap, random)?, random, written),
            };
            Some(Built { codeword: written.into(), read })
        })
    }

    /// One try at the wrong bits. Where their number is free, every other lap has as many as can be.
    fn errors(&self, corner: Corner, lap: usize, random: &mut Random) -> Option<Vec<usize>> {
        let (algebra, code) = (&self.algebra, &self.bch().binary);
        let (t, length, order) = (code.t, code.length(), code.field().order());
        let mut up_to_t = |least: usize| {
            if lap.is_multiple_of(2) { t } else { least + random.below(t + 1 - least) }
        };
        // These leave the parity right, so that only their own fault flags them.
        let (odd, degree) = match corner {
            Corner::Zeros { first, count } if first + 2 * count >= t => {
                return Some(Algebra::distinct(first, length, random));
            }
            Corner::Zeros { count, .. } if count > LONGEST_SEARCHED_RUN => {
                let word = code.generator_for(count, false);
                let shift = random.below(length + 1 - word.len());
                let powers: Vec<_> =
                    (0..word.len()).filter(|&at| word[at]).map(|at| at + shift).collect();
                return (powers.len() <= t).then_some(powers);
            }
            Corner::Zeros { first, count } => {
                return algebra.with_zeros(first, count, up_to_t(first + 2 * count + 1), random);
            }
            Corner::OneBit(iteration, bit) => {
                // A solver that takes it for zero recovers if there are more errors than this.
                let errors = t.min(iteration + if lap % 2 == 1 && iteration > 0 { 1 } else { 2 });
                let m = code.field_bits as usize;
                return algebra.with_discrepancy(
                    iteration,
                    1 << (m - 1 - (bit + lap) % m),
                    errors,
                    self.origin,
                    random,
                );
            }
            Corner::Edge(at) => {
                let count = if at < 3 { up_to_t(1) } else { 1 };
                let first = [0, length - count, code.check_bits - count.div_ceil(2)][at % 3];
                return (first + count <= length).then(|| (first..first + count).collect());
            }
            Corner::Cosets(subfield, at) => {
                let count = order / ((1 << subfield) - 1);
                let first = [0, count - 1, random.below(count)][at];
                let cosets = (0..count)
                    .map(|next| (first + if at == 1 { count - next } else { next }) % count);
                let bits = cosets.flat_map(|coset| (coset..length).step_by(count));
                return Some(bits.take(t).map(|bit| length - 1 - bit).collect());
            }
            Corner::TooFewRoots(count) => {
                let degree = up_to_t(count + 1);
                (
                    algebra.of_locator(
                        &Algebra::distinct(count, length, random),
                        degree,
                        random,
                    )?,
                    degree,
                )
            }
            Corner::RootOutside(at) => {
                let away = (at / 2 + 4 * lap) % NEAR_PLACES.min(order - length);
                let mut roots = Algebra::distinct(random.below(t), length, random);
                roots.push(if at % 2 == 0 { length + away } else { order - 1 - away });
                (algebra.syndromes(&roots), roots.len())
            }
            Corner::DegreePastT(at) => {
                // The locator is whole until one syndrome contradicts it, too late for `t` errors.
                let errors = t - 2 - (at + 8 * lap) % (t - 1);
                let earliest = (t + errors).div_ceil(2);
                let mut odd = algebra.syndromes(&Algebra::distinct(errors, length, random));
                odd[earliest + random.below(t - earliest)] ^= 1 + random.level(order as u32);
                let degree = algebra.solution(&odd).locator.len() - 1;
                (odd, degree)
            }
            Corner::Guard(at) => {
                let errors = t - (at + 8 * lap) % (t + 1);
                (algebra.syndromes(&Algebra::distinct(errors, length, random)), errors + 1)
            }
            Corner::IllegalLevel(_) | Corner::NoDigit(_) | Corner::NoData(_) => return None,
        };
        algebra.check_bits_for(&odd, degree % 2 == 1)
    }

    /// Flips these bits. Where that would give a label of no level, the block gets other data first.
    fn under(&self, powers: &[usize], random: &mut Random, written: &[Level]) -> Option<Built> {
        let (bch, mut codeword) = (self.bch(), written.to_vec());
        if self.flipped(&codeword, powers).is_none() {
            let mut data = self.code.decode(written).ok()?.data;
            for block in &bch.blocks {
                let is_own = |&power: &usize| bch.cells_of(block).contains(&self.place(power).1);
                let own: Vec<_> = powers.iter().copied().filter(is_own).collect();
                for _ in 0..REDRAWS {
                    if self.flipped(&codeword, &own).is_some() {
                        break;
                    }
                    random.fill_levels(&mut data[block.data.clone()], 2);
                    self.code.encode_into(&data, &mut codeword).ok()?;
                }
            }
        }
        Some(Built { read: self.flipped(&codeword, powers)?, codeword })
    }

    /// The cells with these bits flipped, if each label is then a level's.
    fn flipped(&self, cells: &[Level], powers: &[usize]) -> Option<Vec<Level>> {
        let mut places: Vec<_> = powers.iter().map(|&power| self.place(power)).collect();
        places.sort_by_key(|place| place.1);
        let mut read = cells.to_vec();
        for bits in places.chunk_by(|one, other| one.1 == other.1) {
            let (kind, cell, _) = bits[0];
            let label =
                bits.iter().fold(kind.label(cells[cell]), |label, place| label ^ 1 << place.2);
            read[cell] = kind.level(label)?;
        }
        Some(read)
    }

    /// The kind of cell, the cell, and the bit of its label.
    fn place(&self, mut power: usize) -> (&Kind, usize, usize) {
        for kind in self.bch().kinds.iter().rev() {
            let bits = kind.bits as usize;
            match power.checked_sub(kind.cells.len() * bits) {
                Some(rest) => power = rest,
                None => return (kind, kind.cells.end - 1 - power / bits, power % bits),
            }
        }
        unreachable!("the power is within the word")
    }

    fn no_digit(&self, at: usize, random: &mut Random, written: &[Level]) -> Option<Vec<Level>> {
        let (bch, radix) = (self.bch(), self.bch().plan.radix());
        let cell = end_or_any(at, bch.message_cells(), random);
        let meant = radix as u16 + random.level(radix.next_power_of_two() - radix);
        // With its top bit wrong, it is a digit.
        let read = unlabel(label(meant) ^ (radix.next_power_of_two() / 2) as u16);
        self.forged(written, &[(cell, meant, read)])
    }

    fn no_data(&self, at: usize, random: &mut Random, written: &[Level]) -> Option<Vec<Level>> {
        let bch = self.bch();
        let block = &bch.blocks[end_or_any(at, bch.blocks.len(), random)];
        let (largest, mut carry) = (self.code.encode(&vec![1; bch.k]).ok()?, 1);
        let plus_one = |cell: usize| {
            let (sum, radix) = (bch.plan.digit(largest[cell]) + carry, bch.plan.radix() as u16);
            carry = sum / radix;
            (cell, sum % radix, sum % radix)
        };
        self.forged(written, &bch.cells_of(block).rev().map(plus_one).collect::<Vec<_>>())
    }

    /// Each change is a message cell, the number that the check bits are made to vouch for, and the digit that is read.
    fn forged(&self, written: &[Level], changes: &[(usize, u16, u16)]) -> Option<Vec<Level>> {
        let (Bch { plan, binary, .. }, mut cells, mut powers) =
            (self.bch(), written.to_vec(), Vec::new());
        for &(cell, meant, read) in changes {
            let (width, differs) = (plan.label_bits(), label(plan.digit(written[cell]) ^ meant));
            let bits = (0..width).filter(|bit| differs >> bit & 1 == 1);
            powers.extend(bits.map(|bit| binary.length() - width * (cell + 1) + bit));
            cells[cell] = plan.levels[usize::from(read)];
        }
        let checks =
            self.algebra.check_bits_for(&self.algebra.syndromes(&powers), powers.len() % 2 == 1)?;
        self.flipped(&cells, &checks)
    }
}

/// The first of `count` for case 0, the last for case 1, and else any.
fn end_or_any(case: usize, count: usize, random: &mut Random) -> usize {
    [0, count - 1, random.below(count)][case.min(2)]
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::codes::bch::roots::Sieve;

    /// Holds each word to what its corner says, and the model to that. Gives the corners that were not reached.
    fn missed(options: serde_json::Value, laps: usize) -> Vec<Corner> {
        let code = Code::new(&serde_json::from_value(options).unwrap()).unwrap();
        let (corners, mut random, mut missed) =
            (Corners::new(&code, 1).unwrap(), Random::new(1, 0), Vec::new());
        let binary = &corners.bch().binary;
        let (t, m) = (binary.t, binary.field_bits as usize);
        let sieve = Sieve::new(binary.field(), 2 * t);
        for (lap, &corner) in
            (0..laps).flat_map(|lap| corners.lap.iter().map(move |page| (lap, &page[0])))
        {
            let data: Vec<_> = (0..code.k()).map(|_| random.level(2)).collect();
            let Some(Built { codeword, read }) =
                corners.build(corner, lap, &mut random, &code.encode(&data).unwrap())
            else {
                missed.push(corner);
                continue;
            };
            let mended = code
                .decode(&read)
                .ok()
                .filter(|found| found.status != crate::Status::Uncorrectable);
            assert_eq!(
                mended.map(|found| found.codeword),
                (!corner.is_uncorrectable()).then(|| codeword.clone()),
                "{corner:?}"
            );
            if matches!(corner, Corner::IllegalLevel(_)) {
                continue;
            }
            let is_wrong = |&power: &usize| {
                let (kind, cell, bit) = corners.place(power);
                (kind.label(read[cell]) ^ kind.label(codeword[cell])) >> bit & 1 == 1
            };
            let found = corners
                .algebra
                .solved(&(0..binary.length()).filter(is_wrong).collect::<Vec<_>>(), t);
            let degree = found.locator.len() - 1;
            let roots = sieve.roots(&found.locator, binary.length()).len();
            let holds = match corner {
                Corner::Zeros { first, count } => {
                    found.discrepancies[first..][..count].iter().all(|&zero| zero == 0)
                }
                Corner::OneBit(at, bit) => {
                    found.discrepancies[at] == 1 << (m - 1 - (bit + lap) % m)
                }
                Corner::TooFewRoots(count) => roots == count && (count + 1..=t).contains(&degree),
                Corner::RootOutside(_) => roots + 1 == degree,
                Corner::DegreePastT(_) => degree > t,
                _ => roots == degree && degree <= t,
            };
            assert!(
                holds,
                "{corner:?}: {roots} roots of {degree}, after {:?}",
                found.discrepancies
            );
        }
        missed
    }

    #[test]
    fn sectors_reach_every_corner() {
        for (mut options, laps) in [
            (json!({ "levels": 2, "data-cells": 4096, "errors": 4 }), 4),
            (json!({ "levels": 8, "data-cells": 4001, "errors": 8, "guard": 1 }), 2),
            (
                json!({ "levels": 7, "use": [0, 3, 6], "data-cells": 700, "errors": 7, "guard": 1 }),
                2,
            ),
            (
                json!({ "levels": 16, "use": [0, 5, 9, 12, 14, 15], "data-cells": 2000, "errors": 24 }),
                1,
            ),
            (json!({ "levels": 2, "data-cells": 16388, "errors": 136 }), 1),
        ] {
            options["code"] = "bch".into();
            let mut missed = missed(options.clone(), laps);
            // A run of `count` zeros takes about `count * m / 2` errors.
            let t = options["errors"].as_u64().unwrap() as usize;
            missed.retain(|corner| !matches!(corner, Corner::Zeros { count: count @ 4.., .. } if 9 * count > t));
            assert_eq!(missed, [], "{options}");
        }
    }

    #[test]
    fn short_words_reach_only_true_corners() {
        for (levels, k, t) in
            [(2, 1, 1), (2, 4, 1), (2, 7, 2), (3, 5, 3), (4, 11, 5), (6, 3, 9), (2, 64, 1)]
        {
            missed(
                json!({ "code": "bch", "levels": levels, "data-cells": k, "errors": t, "guard": k % 2 }),
                2,
            );
        }
    }
}
