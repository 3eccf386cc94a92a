//! A binary BCH code: its check bits, and the errors that a wrong remainder points to.
//!
//! A string of bits is a polynomial, with its first bit as the highest power. A message ends
//! with its last byte, and zeros may come before it. Check bits begin with their first byte.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::roots::Sieve;
use crate::field::{DEGREES, Field};

/// A code of any length that fits its field.
#[derive(Debug)]
pub struct Binary {
    /// `m`.
    pub field_bits: u32,
    /// The errors that it corrects.
    pub t: usize,
    /// The generator also has the factor `x + 1`.
    pub guard: bool,
    /// Bits before the check bits.
    pub message_bits: usize,
    /// `r`.
    pub check_bits: usize,
    /// `explore` makes many codes and runs few, so tables wait until they are needed.
    divider: OnceLock<Vec<u64>>,
    locator: OnceLock<Locator>,
}

#[derive(Debug)]
struct Locator {
    /// For each odd power `i` below `2t`: every byte as a polynomial, at `α^i`.
    byte_values: Vec<[u16; 256]>,
    sieve: Sieve,
}

impl Binary {
    /// The code in the least field that holds it, if there is one.
    pub fn new(message_bits: usize, t: usize, guard: bool) -> Option<Self> {
        let mut sizes =
            DEGREES.filter(|m| message_bits + 2 * t < 1 << m).map(|m| (m, check_bits(m, t, guard)));
        let (field_bits, check_bits) = sizes.find(|(m, r)| message_bits + r < 1 << m)?;
        let (divider, locator) = (OnceLock::new(), OnceLock::new());
        Some(Self { field_bits, t, guard, message_bits, check_bits, divider, locator })
    }

    /// The most message bits that any field has room for.
    pub fn longest_message(t: usize, guard: bool) -> usize {
        (1 << DEGREES.end()) - 1 - check_bits(*DEGREES.end(), t, guard)
    }

    /// Its field.
    pub fn field(&self) -> &'static Field {
        Field::of(self.field_bits)
    }

    /// Bits in a word.
    pub fn length(&self) -> usize {
        self.message_bits + self.check_bits
    }

    /// The coefficients of `g(x)`, the lowest first.
    pub fn generator(&self) -> Vec<bool> {
        self.generator_for(self.t, self.guard)
    }

    /// The same for another code in this field.
    pub(crate) fn generator_for(&self, t: usize, guard: bool) -> Vec<bool> {
        let field = self.field();
        let mut product = vec![true];
        for coset in cosets(self.field_bits, t, guard) {
            let mut minimal = vec![1];
            for power in coset {
                minimal.insert(0, 0);
                for at in 1..minimal.len() {
                    minimal[at - 1] ^= field.shifted(minimal[at], power);
                }
            }
            let earlier = std::mem::take(&mut product);
            product.resize(earlier.len() + minimal.len() - 1, false);
            for shift in (0..minimal.len()).filter(|&at| minimal[at] == 1) {
                product[shift..].iter_mut().zip(&earlier).for_each(|(sum, bit)| *sum ^= bit);
            }
        }
        product
    }

    /// The check bits of a message. Zeros fill their last byte.
    pub fn checks(&self, message: &[u8]) -> Vec<u8> {
        let (words, table) =
            (self.check_bits.div_ceil(64), self.divider.get_or_init(|| self.divider()));
        let (head, eights) = message.as_rchunks::<8>();
        let head = head.iter().fold(0, |high, &byte| high << 8 | u64::from(byte));
        let mut remainder = vec![0; words + 1];
        for chunk in [head].into_iter().chain(eights.iter().map(|&eight| u64::from_be_bytes(eight)))
        {
            let top = (chunk ^ remainder[0]).to_le_bytes();
            let [a, b, c, d, e, f, g, h]: [&[u64]; 8] = std::array::from_fn(|at| {
                &table[(256 * at + usize::from(top[at])) * words..][..words]
            });
            let remainder = &mut remainder[..=words];
            for at in 0..words {
                remainder[at] = remainder[at + 1]
                    ^ a[at]
                    ^ b[at]
                    ^ c[at]
                    ^ d[at]
                    ^ e[at]
                    ^ f[at]
                    ^ g[at]
                    ^ h[at];
            }
        }
        let mut bytes: Vec<_> = remainder.iter().flat_map(|word| word.to_be_bytes()).collect();
        bytes.truncate(self.check_bits.div_ceil(8));
        bytes
    }

    /// Flips the wrong bits of a word, tells `on_flip` what each was read as, and says how many there
    /// were. It changes nothing, and gives none, if no `t` bits would do.
    pub fn mend(
        &self,
        message: &mut [u8],
        checks: &mut [u8],
        mut on_flip: impl FnMut(bool),
    ) -> Option<u32> {
        let mut difference = self.checks(message);
        difference.iter_mut().zip(&*checks).for_each(|(sum, byte)| *sum ^= byte);
        let powers = self.errors(&difference)?;
        for &power in &powers {
            let (byte, mask) = match power.checked_sub(self.check_bits) {
                Some(from_end) => {
                    (&mut message[message.len() - 1 - from_end / 8], 1 << (from_end % 8))
                }
                None => {
                    let from_start = self.check_bits - 1 - power;
                    (&mut checks[from_start / 8], 0x80 >> (from_start % 8))
                }
            };
            on_flip(*byte & mask != 0);
            *byte ^= mask;
        }
        Some(powers.len() as u32)
    }

    /// The powers of `x` that are wrong in a word of this remainder.
    fn errors(&self, difference: &[u8]) -> Option<Vec<usize>> {
        if difference.iter().all(|&byte| byte == 0) {
            return Some(Vec::new());
        }
        let tables = self.locator.get_or_init(|| self.locator());
        let locator = berlekamp_massey(self.field(), &self.syndromes(difference, tables))?;
        let weight: u32 = difference.iter().map(|byte| byte.count_ones()).sum();
        if self.guard && weight as usize % 2 != (locator.len() - 1) % 2 {
            return None;
        }
        let powers = tables.sieve.roots(&locator, self.length());
        (powers.len() + 1 == locator.len()).then_some(powers)
    }

    /// The values at `α^1` to `α^2t`.
    fn syndromes(&self, difference: &[u8], tables: &Locator) -> Vec<u16> {
        let (field, bytes) = (self.field(), self.check_bits.div_ceil(8));
        let steps: Vec<_> = (0..self.t).map(|at| 8 * (2 * at + 1) % field.order()).collect();
        let mut odd = vec![0; self.t];
        for &byte in difference {
            for ((sum, values), &step) in odd.iter_mut().zip(&tables.byte_values).zip(&steps) {
                *sum = field.shifted(*sum, step) ^ values[usize::from(byte)];
            }
        }
        let filling = (8 * bytes - self.check_bits) as i64;
        let mut all: Vec<u16> = Vec::with_capacity(2 * self.t);
        for power in 1..=2 * self.t {
            all.push(match power % 2 {
                1 => field.times(odd[power / 2], field.alpha(-filling * power as i64)),
                _ => field.times(all[power / 2 - 1], all[power / 2 - 1]),
            });
        }
        all
    }

    /// For each byte of 64 bits and each value of it: that times `x^r`, mod `g(x)`.
    fn divider(&self) -> Vec<u64> {
        let words = self.check_bits.div_ceil(64);
        let mut low_terms = vec![0; words];
        for (at, &bit) in self.generator().iter().rev().skip(1).enumerate() {
            low_terms[at / 64] |= u64::from(bit) << (63 - at % 64);
        }
        let (mut table, mut power) = (vec![0; 8 * 256 * words], low_terms.clone());
        for bit in 0..64 {
            let rows = table[bit / 8 * 256 * words..].chunks_mut(words).take(256).enumerate();
            for (_, row) in rows.filter(|(value, _)| value >> (bit % 8) & 1 == 1) {
                row.iter_mut().zip(&power).for_each(|(sum, term)| *sum ^= term);
            }
            let overflow = power[0] >> 63;
            for at in 0..words {
                let carry = power.get(at + 1).map_or(0, |next| next >> 63);
                power[at] = (power[at] << 1 | carry) ^ (overflow * low_terms[at]);
            }
        }
        table
    }

    fn locator(&self) -> Locator {
        let field = self.field();
        let values = |power: usize| {
            let terms: [_; 8] = std::array::from_fn(|bit| field.alpha((bit * power) as i64));
            std::array::from_fn(|byte| {
                (0..8).fold(0, |sum, bit| sum ^ (terms[bit] * (byte >> bit & 1) as u16))
            })
        };
        Locator {
            byte_values: (1..2 * self.t).step_by(2).map(values).collect(),
            sieve: Sieve::new(field, self.t),
        }
    }
}

/// The powers of `α` that are roots of `g(x)`, as the sets that share a minimal polynomial.
fn cosets(m: u32, t: usize, guard: bool) -> impl Iterator<Item = BTreeSet<usize>> {
    let order = (1 << m) - 1;
    let coset = move |power: usize| {
        let conjugates = (0..m).map(|doublings| (power << doublings) % order);
        conjugates.clone().all(|other| other >= power).then(|| conjugates.collect())
    };
    guard.then_some(0).into_iter().chain((1..2 * t).step_by(2)).filter_map(coset)
}

fn check_bits(m: u32, t: usize, guard: bool) -> usize {
    cosets(m, t, guard).map(|coset| coset.len()).sum()
}

/// The error locator, lowest power first, with a coefficient more than the errors that it stands
/// for. None if those are more than half as many as the syndromes.
fn berlekamp_massey(field: &Field, syndromes: &[u16]) -> Option<Vec<u16>> {
    let (mut locator, mut earlier) = (vec![1], vec![1]);
    let (mut earlier_discrepancy, mut shift) = (1, 1);
    // In a binary code every other discrepancy is zero.
    for step in (0..syndromes.len()).step_by(2) {
        let terms = locator.iter().zip(syndromes[..=step].iter().rev());
        let discrepancy = terms.fold(0, |sum, (&a, &b)| sum ^ field.times(a, b));
        if discrepancy != 0 {
            let scale = field.log(field.over(discrepancy, earlier_discrepancy));
            let before = (2 * (locator.len() - 1) <= step).then(|| locator.clone());
            if before.is_some() {
                locator.resize(step + 3 - locator.len(), 0);
            }
            for (sum, &term) in locator.iter_mut().skip(shift).zip(&earlier) {
                *sum ^= field.shifted(term, scale);
            }
            if let Some(before) = before {
                (earlier, earlier_discrepancy, shift) = (before, discrepancy, 0);
            }
        }
        shift += 2;
    }
    (2 * (locator.len() - 1) <= syndromes.len()).then_some(locator)
}
