//! What ties a word of an array to its place: an offset on its check bits.
//!
//! The offsets of two tags differ by a word of a weaker BCH code, which has more than `t` bits set. No
//! `t` errors explain that, so a word is uncorrectable under any tag but its own. It costs no cell.

mod coset;

use std::sync::Arc;

use crate::{Code, CodeOptions, Level, Status};

/// The bits of a tag.
pub const TAG_BITS: usize = 5;
/// A tag is the word's number modulo this, `x^5 + x^2 + 1`. It divides no number of 31 bits with one or two set.
const TAG_POLYNOMIAL: u64 = 0b10_0101;
/// The search is a part of the stored format, so these three must never change.
const CANDIDATES: u64 = 8192;
const SHIFTS: u64 = 8;
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;
/// A code that has no seal may be lengthened by so many cells.
const MOST_MORE_CELLS: usize = 2;

/// The offset of every word. In each, bit `i` is the check bit that stands for `x^i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offsets {
    /// That of tag 0.
    pub common: u64,
    /// What each bit of the tag adds, the lowest first.
    pub of_tag_bits: [u64; TAG_BITS],
}

/// The offsets of a code, and that code under each.
#[derive(Clone, Debug)]
pub struct Seal {
    offsets: Offsets,
    by_tag: Arc<[Code]>,
}

/// The tag of the word with this number.
pub fn tag_of(word: usize) -> usize {
    remainder(word as u64, TAG_POLYNOMIAL) as usize
}

fn remainder(mut polynomial: u64, divisor: u64) -> u64 {
    while let Some(above) =
        polynomial.checked_ilog2().and_then(|top| top.checked_sub(divisor.ilog2()))
    {
        polynomial ^= divisor << above;
    }
    polynomial
}

impl Offsets {
    fn of(&self, tag: usize) -> u64 {
        let set = (0..TAG_BITS).filter(|bit| tag >> bit & 1 == 1);
        set.fold(self.common, |sum, bit| sum ^ self.of_tag_bits[bit])
    }
}

impl Seal {
    /// Whether a code is of the kind that can be sealed: guarded BCH, a word a clock.
    pub fn suits(code: &Code) -> bool {
        code.scheme().binary().is_some_and(|binary| binary.guard) && !code.scheme().streams()
    }

    /// The first offsets under which a word with every cell at the lowest level, or at the highest, is
    /// uncorrectable at every address.
    pub fn of(code: &Code) -> Option<Self> {
        let binary = code.scheme().binary().filter(|_| Self::suits(code))?;
        let packed =
            |bits: Vec<bool>| bits.iter().rev().fold(0, |high, &bit| high << 1 | u64::from(bit));
        // The strongest code that is weaker than this one, and still has more than `t` bits in each word.
        let weaker_t = binary.t.div_ceil(2).min(binary.t - 1);
        let (own, weaker) =
            (packed(binary.generator()), packed(binary.generator_for(weaker_t, true)));
        if own.ilog2() < weaker.ilog2() + TAG_BITS as u32 {
            return None;
        }
        let candidate = |number: u64| Offsets {
            common: (number + 1).wrapping_mul(SCATTER) >> (64 - binary.check_bits),
            of_tag_bits: std::array::from_fn(|bit| {
                remainder(weaker << (number % SHIFTS) << bit, own)
            }),
        };
        let dead = [0, code.q() - 1].map(|level| vec![level as Level; code.n()]);
        let flags_both = |coset: &Code| {
            dead.iter()
                .all(|cells| coset.decode(cells).is_ok_and(|it| it.status == Status::Uncorrectable))
        };
        (0..CANDIDATES).map(candidate).find_map(|offsets| {
            let cosets =
                (0..1 << TAG_BITS).map(|tag| Some(code.coset(offsets.of(tag))).filter(flags_both));
            Some(Self { offsets, by_tag: cosets.collect::<Option<_>>()? })
        })
    }

    /// The code of these options, or if it has no seal, the shortest longer one that has. That happens
    /// at `t = 1`, if the word of highest levels has odd parity, and so looks like one error.
    pub fn lengthened(code: Code, options: &CodeOptions) -> Code {
        if !Self::suits(&code) || Self::of(&code).is_some() {
            return code;
        }
        let with =
            |k| Code::new(&CodeOptions { data_cells: Some(k as u32), ..options.clone() }).ok();
        let longer = (code.k() + 1..).map_while(with);
        let mut near = longer.take_while(|longer| longer.n() <= code.n() + MOST_MORE_CELLS);
        near.find(|longer| Self::of(longer).is_some()).unwrap_or(code)
    }

    /// Its offsets.
    pub fn offsets(&self) -> Offsets {
        self.offsets
    }

    /// The code of the word with this number.
    pub fn code_of(&self, word: usize) -> &Code {
        &self.by_tag[tag_of(word)]
    }

    /// The most that the chance can be that a word of random bits passes as good.
    pub fn chance_of_noise(&self) -> f64 {
        let binary = self.by_tag[0].scheme().binary().expect("it is a BCH code");
        let patterns = (0..=binary.t).scan(1.0, |ways, errors| {
            let more = *ways * (binary.length() - errors) as f64 / (errors + 1) as f64;
            Some(std::mem::replace(ways, more))
        });
        patterns.sum::<f64>() / (binary.check_bits as f64).exp2()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guarantee::Damage;
    use crate::random::Random;

    #[test]
    fn one_or_two_wrong_address_bits_change_the_tag_and_all_tags_are_as_common() {
        for (one, other) in (0..24).flat_map(|one| (0..=one).map(move |other| (one, other))) {
            assert_ne!(tag_of(1 << one | 1 << other), 0);
        }
        let mut tags: Vec<_> = (4096..4128).map(tag_of).collect();
        tags.sort_unstable();
        assert!(tags.into_iter().eq(0..32));
    }

    #[test]
    fn a_word_is_good_under_its_own_tag_alone_and_a_dead_one_under_none() {
        let plans = [
            (2, None),
            (8, None),
            (8, Some(vec![0, 3, 6, 7])),
            (5, None),
            (16, Some(vec![1, 5, 9])),
        ];
        let mut random = Random::new(1, 0);
        for ((q, levels), t) in plans.iter().flat_map(|plan| (1..=4).map(move |t| (plan, t))) {
            for k in [32, 39, 50, 64, 128, 256] {
                let mut options =
                    CodeOptions { code: Some("bch".into()), ..CodeOptions::default() };
                (options.levels, options.r#use) = (Some(*q), levels.clone());
                (options.data_cells, options.errors, options.guard) = (Some(k), Some(t), Some(1));
                let plain = Code::new(&options).unwrap();
                let code = Seal::lengthened(plain.clone(), &options);
                let seal = Seal::of(&code).unwrap_or_else(|| panic!("{plain:?} has no seal"));
                assert!(code.n() <= plain.n() + 2 && (t == 1 || code.k() == plain.k()), "{code:?}");

                let (word, mut data) = (random.below(1 << 24), vec![0; code.k()]);
                random.fill_levels(&mut data, 2);
                let cells = seal.code_of(word).encode(&data).unwrap();
                let mut read = cells.clone();
                Damage::new(&code).within(&mut random, &cells, &mut read);
                let mended = seal.code_of(word).decode(&read).unwrap();
                assert_eq!((&mended.data, &mended.codeword), (&data, &cells), "{code:?}");
                for other in 0..32 {
                    let is_lost = |cells: &[Level]| {
                        seal.code_of(word ^ other).decode(cells).unwrap().status
                            == Status::Uncorrectable
                    };
                    assert_eq!(is_lost(&cells), other != 0, "{code:?}");
                    assert!(
                        [0, q - 1].iter().all(|&level| is_lost(&vec![level as Level; code.n()]))
                    );
                }
            }
        }
    }
}
