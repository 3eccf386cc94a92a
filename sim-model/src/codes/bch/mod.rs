//! BCH on a plan of levels: every small move, and `t` large ones.
//!
//! Only some levels are written, so a small move is still read as the right digit. The data becomes
//! digits by a change of base, and a binary BCH code over the digits' labels mends the rest.

mod binary;
mod chances;
mod plan;
mod propose;
pub(crate) mod roots;

use std::ops::Range;

use super::blocks::{self, LONGEST_DEFAULT_BLOCK, Run, digits_in_blocks};
use super::{Description, Family, Scheme, Shape};
use crate::bits::{BitReader, BitWriter};
use crate::guarantee::{ErrorClass, Guarantee, Tariff};
use crate::{CodeOptions, Level, Result, refuse};
pub use binary::Binary;
use plan::spelled;
pub use plan::{Plan, label, unlabel};

pub(crate) const FAMILY: Family = Family {
    name: "bch",
    takes: &[
        "levels",
        "data-cells",
        "errors",
        "down",
        "up",
        "symmetric",
        "reach",
        "use",
        "thresholds",
        "guard",
        "block",
    ],
    build: |options| Ok(Box::new(Bch::new(options)?)),
    propose: |brief| propose::propose(brief, MAX_ERRORS as u32),
};

/// The largest `t`.
pub const MAX_ERRORS: usize = 512;
/// The most data bits and errors of word cores. Longer words stream.
pub const WORD_LIMITS: (usize, usize) = (512, 4);
/// Marks a label that no level has.
const NO_LEVEL: Level = Level::MAX;

/// The parameters of a BCH code.
#[derive(Debug)]
pub struct Bch {
    /// The levels and thresholds.
    pub plan: Plan,
    /// The code over the labels.
    pub binary: Binary,
    /// Data bits.
    pub k: usize,
    /// Each has its data bits, and as `checks` its digits, counted from `k`. There are none if the
    /// labels are the data itself.
    pub blocks: Vec<Run>,
    /// The message cells but the last, the last, the check cells but the last, and the last.
    pub kinds: [Kind; 4],
}

/// Cells that turn levels into bits alike.
#[derive(Clone, Debug)]
pub struct Kind {
    /// Where they stand in the word.
    pub cells: Range<usize>,
    /// The bits of each that count. A last cell may have fewer, and zeros fill the rest.
    pub bits: u32,
    /// By level read.
    labels: Vec<u16>,
    /// By those bits.
    levels: Vec<Level>,
}

impl Kind {
    /// The bits that a level is read as.
    #[inline]
    pub fn label(&self, read: Level) -> u16 {
        self.labels[usize::from(read)]
    }

    /// The level that stores some bits, unless they name no digit of the plan.
    #[inline]
    pub fn level(&self, label: u16) -> Option<Level> {
        Some(self.levels[usize::from(label)]).filter(|&level| level != NO_LEVEL)
    }

    /// For `bits` in all, of `width` to a cell, from the cell `first` on: all but the last, and the last.
    fn pair(
        (first, bits, width): (usize, usize, usize),
        q: u32,
        number_of: impl Fn(Level) -> u16,
        level_of: impl Fn(u16) -> Option<Level>,
    ) -> [Self; 2] {
        let last = first + bits.div_ceil(width) - 1;
        [(first..last, 0), (last..last + 1, bits.next_multiple_of(width) - bits)].map(
            |(cells, filling)| Self {
                cells,
                bits: (width - filling) as u32,
                labels: (0..q as Level).map(|read| label(number_of(read)) >> filling).collect(),
                levels: (0..1 << (width - filling))
                    .map(|bits| level_of(unlabel(bits << filling)).unwrap_or(NO_LEVEL))
                    .collect(),
            },
        )
    }
}

impl Bch {
    fn new(options: &CodeOptions) -> Result<Self> {
        let plan = Plan::new(options)?;
        let t = match options.errors.map(|t| t as usize) {
            None => refuse!("say how many errors a word may have with -t/--errors, such as -t 2"),
            Some(t @ 1..=MAX_ERRORS) => t,
            Some(t) => refuse!(
                "--errors {t} is outside the limits of 1 to {MAX_ERRORS}; the nearest is -t {}",
                t.clamp(1, MAX_ERRORS)
            ),
        };
        let guard = match options.guard.unwrap_or(0) {
            more @ 2.. => refuse!(
                "a BCH code's guard flags one error more, and not {more}; use --guard 1, or a larger -t"
            ),
            guard => guard == 1,
        };
        let (radix, width) = (plan.radix(), plan.label_bits());
        match options.block {
            Some(_) if radix.is_power_of_two() => {
                refuse!(
                    "{radix} levels hold whole bits, so there is no change of base to cut into blocks; drop --block"
                )
            }
            Some(0) => {
                refuse!("--block 0 would hold no bit; use --block 1 or more, or leave it out")
            }
            _ => {}
        }

        let longest = Binary::longest_message(t, guard);
        let message_bits = |k: usize| match radix.is_power_of_two() {
            true => k,
            false => width * digits_in_blocks(k, block_for(options, k, radix), radix),
        };
        let k = match options.data_cells.map(|k| k as usize) {
            None => {
                refuse!("say how many data bits a word has with -k/--data-cells, such as -k 64")
            }
            Some(0) => refuse!("--data-cells 0 would hold nothing; the nearest is -k 1"),
            Some(k) if k <= longest && message_bits(k) <= longest => k,
            Some(k) => {
                let fitting =
                    Vec::from_iter(1..=longest).partition_point(|&k| message_bits(k) <= longest);
                refuse!(
                    "a word of {k} data bits and its check bits are too long for the largest field, GF(2^16); use -k {fitting} or less"
                )
            }
        };
        let binary = Binary::new(message_bits(k), t, guard).expect("the largest field holds it");
        let blocks = match radix.is_power_of_two() {
            true => Vec::new(),
            false => blocks::runs_of_bits(k, block_for(options, k, radix), radix),
        };

        let level = |digit: u16| plan.levels.get(usize::from(digit)).copied();
        let [message, last_message] =
            Kind::pair((0, binary.message_bits, width), plan.q, |read| plan.digit(read), level);
        let [checks, last_check] = Kind::pair(
            (last_message.cells.end, binary.check_bits, plan.place_bits()),
            plan.q,
            |read| plan.place(read),
            |place| level(plan.digit_of_place(place)),
        );
        Ok(Self { plan, binary, k, blocks, kinds: [message, last_message, checks, last_check] })
    }

    /// The cells before the check cells.
    pub fn message_cells(&self) -> usize {
        self.kinds[1].cells.end
    }

    /// The cells of a block's digits.
    pub fn cells_of(&self, block: &Run) -> Range<usize> {
        block.checks.start - self.k..block.checks.end - self.k
    }

    /// The bits in which the labels of two words of levels differ.
    pub fn wrong_bits(&self, read: &[Level], written: &[Level]) -> u32 {
        let of_kind = |kind: &Kind| {
            let wrong = |at: usize| (kind.label(read[at]) ^ kind.label(written[at])).count_ones();
            kind.cells.clone().map(wrong).sum::<u32>()
        };
        self.kinds.iter().map(of_kind).sum()
    }

    /// What the message begins with, so that it ends with a byte.
    fn leading_zeros(&self) -> u32 {
        (self.binary.message_bits.wrapping_neg() % 8) as u32
    }

    fn new_message(&self) -> BitWriter {
        let mut message = BitWriter::with_room(self.binary.message_bits);
        message.push(0, self.leading_zeros());
        message
    }

    fn message_reader<'a>(&self, message: &'a [u8]) -> BitReader<'a> {
        let mut reader = BitReader::new(message);
        reader.take(self.leading_zeros());
        reader
    }

    /// Fills `codeword`, and says whether every label names a digit.
    fn store(&self, message: &[u8], checks: &[u8], codeword: &mut [Level]) -> bool {
        let mut all_levels = 0;
        for (kinds, mut bits) in
            self.kinds.chunks(2).zip([self.message_reader(message), BitReader::new(checks)])
        {
            for Kind { cells, bits: width, levels, .. } in kinds {
                for cell in &mut codeword[cells.clone()] {
                    *cell = levels[bits.take(*width) as usize];
                    all_levels |= *cell;
                }
            }
        }
        all_levels != NO_LEVEL
    }

    /// `offset` is XORed into the check bits.
    pub(crate) fn encode_with(&self, offset: &[u8], data: &[Level], codeword: &mut [Level]) {
        let mut message = self.new_message();
        if self.blocks.is_empty() {
            data.iter().for_each(|&bit| message.push(bit.into(), 1));
        }
        for block in &self.blocks {
            let bits = data[block.data.clone()].iter().map(|&bit| bit.into());
            let push = |_, digit: u32| message.push(label(digit as u16).into(), self.kinds[0].bits);
            block.to_checks.convert(bits, 0.., push);
        }
        let message = message.finish();
        self.store(&message, &shifted(self.binary.checks(&message), offset), codeword);
    }

    pub(crate) fn correct_with(
        &self,
        offset: &[u8],
        received: &[Level],
        codeword: &mut [Level],
        data: &mut [Level],
    ) -> bool {
        let read = |kinds: &[Kind], mut bits: BitWriter| {
            for kind in kinds {
                received[kind.cells.clone()]
                    .iter()
                    .for_each(|&cell| bits.push(kind.label(cell).into(), kind.bits));
            }
            bits.finish()
        };
        let mut message = read(&self.kinds[..2], self.new_message());
        let checks = read(&self.kinds[2..], BitWriter::with_room(self.binary.check_bits));
        let mut checks = shifted(checks, offset);
        if self.binary.mend(&mut message, &mut checks, |_| ()).is_none()
            || !self.store(&message, &shifted(checks, offset), codeword)
        {
            return false;
        }
        let mut bits = self.message_reader(&message);
        if self.blocks.is_empty() {
            data.fill_with(|| bits.take(1) as Level);
        }
        self.blocks.iter().all(|block| {
            let digits =
                block.checks.clone().map(|_| unlabel(bits.take(self.kinds[0].bits) as u16).into());
            block.to_data.convert(digits, data[block.data.clone()].iter_mut(), |cell, bit| {
                *cell = bit as Level
            })
        })
    }
}

fn shifted(mut checks: Vec<u8>, offset: &[u8]) -> Vec<u8> {
    checks.iter_mut().zip(offset).for_each(|(byte, offset)| *byte ^= offset);
    checks
}

fn block_for(options: &CodeOptions, k: usize, radix: u32) -> usize {
    let default = || blocks::best_block(k, radix, LONGEST_DEFAULT_BLOCK);
    options.block.map_or_else(default, |block| block as usize).min(k)
}

impl Scheme for Bch {
    fn shape(&self) -> Shape {
        Shape { q: self.plan.q, k: self.k, n: self.kinds[3].cells.end, data_levels: 2 }
    }

    fn data_positions(&self) -> Option<Vec<usize>> {
        None
    }

    fn stored_levels(&self) -> Option<Vec<Level>> {
        Some(self.plan.levels.clone())
    }

    fn binary(&self) -> Option<&Binary> {
        Some(&self.binary)
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        self.encode_with(&[], data, codeword);
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], data: &mut [Level]) -> bool {
        self.correct_with(&[], received, codeword, data)
    }

    fn streams(&self) -> bool {
        self.k > WORD_LIMITS.0 || self.binary.t > WORD_LIMITS.1
    }

    fn salvage(&self, received: &[Level], data: &mut [Level]) {
        if !self.streams() || !self.blocks.is_empty() {
            return;
        }
        let bits = self.kinds[..2].iter().flat_map(|kind| {
            received[kind.cells.clone()].iter().flat_map(|&cell| {
                let label = kind.labels.get(usize::from(cell)).copied().unwrap_or(0);
                (0..kind.bits).rev().map(move |bit| label >> bit & 1)
            })
        });
        data.iter_mut().zip(bits).for_each(|(to, bit)| *to = bit);
    }

    fn guarantee(&self) -> Guarantee {
        let (Binary { t, guard, .. }, width) = (&self.binary, self.plan.label_bits());
        let class = |budget: usize| {
            let tariff =
                |kind: &Kind| Tariff { cells: kind.cells.clone(), labels: kind.labels.clone() };
            ErrorClass::priced(self.plan.q, self.kinds.iter().map(tariff).collect(), budget as u32)
        };
        let mut sentence =
            format!("Corrects any {t} wrong bit{} of a word", if *t == 1 { "" } else { "s" });
        if self.plan.radix() < self.plan.q {
            sentence += ", and every cell that stays between its own thresholds";
        }
        if width > 1 {
            sentence += &format!(
                ". A cell that is read as the next level written is one wrong bit, and any other, such as a stuck cell, is at most {width}"
            );
        }
        sentence += &match guard {
            true => format!(". {} wrong bits are flagged, and more may be miscorrected.", t + 1),
            false => ". More may be miscorrected.".into(),
        };
        Guarantee {
            sentence,
            corrects: Some(class(*t)),
            detects: Vec::from_iter(guard.then(|| class(t + 1))),
        }
    }

    fn identity(&self) -> String {
        let (Plan { q, levels, thresholds }, Binary { t, guard, .. }) = (&self.plan, &self.binary);
        let (levels, thresholds) = (spelled(levels), spelled(thresholds));
        let block = self.blocks.first().map_or(0, |block| block.data.len());
        format!(
            "q={q} k={} t={t} guard={guard} use={levels} thresholds={thresholds} block={block}",
            self.k
        )
    }

    fn title(&self) -> Option<String> {
        let (Binary { t, guard, message_bits, .. }, radix) = (&self.binary, self.plan.radix());
        let sizes = format!("({},{message_bits})", self.binary.length());
        let code = match (t, guard) {
            (1, true) => format!("SECDED {sizes}"),
            (_, true) => format!("BCH {sizes} t={t}, guard"),
            (_, false) => format!("BCH {sizes} t={t}"),
        };
        Some(match radix == self.plan.q {
            true if radix.is_power_of_two() => format!("{code}, Gray"),
            true => format!("{code}, all {radix} levels"),
            false => format!("{code}, subset of {radix} levels"),
        })
    }

    fn level_shares(&self, cells: Range<usize>) -> Option<Vec<f64>> {
        let mut shares = vec![0.0; self.plan.q as usize];
        let digits = chances::digit_shares(&self.blocks, self.plan.radix());
        for (at, kind) in self.kinds.iter().enumerate() {
            let common = kind.cells.start.max(cells.start)..kind.cells.end.min(cells.end);
            let part = common.len() as f64 / cells.len() as f64;
            let mut add = |&level: &Level, share: f64| shares[usize::from(level)] += part * share;
            if at < 2 && !self.blocks.is_empty() {
                self.plan.levels.iter().zip(&digits).for_each(|(level, &share)| add(level, share));
            } else {
                kind.levels.iter().for_each(|level| add(level, 1.0 / kind.levels.len() as f64));
            }
        }
        Some(shares)
    }

    fn miscorrected(&self, cost: usize) -> f64 {
        // A flip that makes a label of no digit is flagged, so it is not open to the decoder.
        let (radix, width) = (self.plan.radix() as u16, self.plan.label_bits());
        let flips = (0..radix).flat_map(|digit| (0..width).map(move |bit| label(digit) ^ 1 << bit));
        let open = flips.filter(|&label| unlabel(label) < radix).count() as f64;
        let message = self.binary.message_bits as f64 * open / (usize::from(radix) * width) as f64;
        chances::miscorrected(&self.binary, message + self.binary.check_bits as f64, cost)
    }

    fn describe(&self) -> Description {
        let Binary { t, field_bits, check_bits, message_bits, .. } = self.binary;
        let mut facts = vec![
            ("t", t.into()),
            ("stored_levels", self.plan.levels.clone().into()),
            ("thresholds", self.plan.thresholds.clone().into()),
            ("field_bits", field_bits.into()),
            ("message_bits", message_bits.into()),
            ("check_bits", check_bits.into()),
        ];
        facts.extend(self.blocks.first().map(|block| ("block", block.data.len().into())));
        let width = self.plan.label_bits();
        let hint = (t < width).then(|| {
            format!(
                "A stuck cell can be {width} wrong bits, so it takes -t {width} to be sure of one."
            )
        });
        Description { facts, hints: Vec::from_iter(hint), ..Description::default() }
    }
}
