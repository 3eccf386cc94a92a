//! Which levels are written, and where the reads of one end and those of the next begin.

use crate::codes::cell_code::check_levels;
use crate::codes::limits::Limits;
use crate::{CodeOptions, Level, Result, refuse};

/// Digit `i` is written as `levels[i]`. A cell is read as the number of thresholds at or below it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// Levels of a cell.
    pub q: u32,
    /// At least two, rising.
    pub levels: Vec<Level>,
    /// One between each two levels.
    pub thresholds: Vec<Level>,
}

impl Plan {
    pub(super) fn new(options: &CodeOptions) -> Result<Self> {
        let q = options.q()?;
        let moves = ["down", "up", "symmetric", "reach"];
        let by_moves = options.given().into_iter().find(|name| moves.contains(&name.as_str()));
        // Each level, with the lowest and the highest read that must count as it.
        let alone = |level: u32| (level, level, level);
        let ranges: Vec<_> = match (&options.r#use, by_moves) {
            (Some(_), Some(other)) => {
                refuse!("--use and --{other} both choose the levels to write; drop one")
            }
            (Some(levels), None) => used_levels(levels, q)?.iter().copied().map(alone).collect(),
            (None, None) => (0..q).map(alone).collect(),
            (None, Some(_)) => {
                let moves =
                    Limits::new(&CodeOptions { guard: None, ..options.clone() }, false)?.moves;
                let range = |level: Level| {
                    let (steps, level) = (moves.steps(q, level), u32::from(level));
                    (
                        level,
                        level - steps.start().unsigned_abs(),
                        level + steps.end().unsigned_abs(),
                    )
                };
                check_levels(q, &moves)?.into_iter().map(range).collect()
            }
        };
        let levels: Vec<_> = ranges.iter().map(|range| range.0 as Level).collect();
        let halfway: Vec<_> =
            ranges.windows(2).map(|pair| ((pair[0].2 + pair[1].1) / 2 + 1) as Level).collect();
        let thresholds = match &options.thresholds {
            Some(given) => given_thresholds(given, &levels, &halfway)?,
            None => halfway,
        };
        Ok(Self { q, levels, thresholds })
    }

    /// `b`.
    pub fn radix(&self) -> u32 {
        self.levels.len() as u32
    }

    /// `w`: bits in the label of a digit.
    pub fn label_bits(&self) -> usize {
        (self.radix() - 1).ilog2() as usize + 1
    }

    /// `j`: the check bits that a cell holds.
    pub fn place_bits(&self) -> usize {
        self.radix().ilog2() as usize
    }

    /// What a cell is read as.
    pub fn digit(&self, read: Level) -> u16 {
        self.thresholds.partition_point(|&threshold| threshold <= read) as u16
    }

    /// The digit that a check cell holds for a place. The places are spread over all the digits.
    pub fn digit_of_place(&self, place: u16) -> u16 {
        (u32::from(place) * (self.radix() - 1) / ((1 << self.place_bits()) - 1)) as u16
    }

    /// What a check cell is read as: the nearest place, and the lower on a tie.
    pub fn place(&self, read: Level) -> u16 {
        let (digit, top) = (self.digit(read), (1 << self.place_bits()) - 1);
        let below = (u32::from(digit) * top / (self.radix() - 1)) as u16;
        let near = (below..=below + 2).filter(|&place| u32::from(place) <= top);
        near.min_by_key(|&place| self.digit_of_place(place).abs_diff(digit)).unwrap_or(below)
    }
}

/// The bits that stand for a digit or a place. Neighbours differ in one.
pub fn label(number: u16) -> u16 {
    number ^ number >> 1
}

/// The inverse of [`label`].
pub fn unlabel(label: u16) -> u16 {
    [1, 2, 4, 8].into_iter().fold(label, |number, shift| number ^ number >> shift)
}

pub(super) fn spelled(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(",")
}

fn used_levels(given: &[u32], q: u32) -> Result<&[u32]> {
    let mut nearest: Vec<_> = given.iter().map(|&level| level.min(q - 1)).collect();
    nearest.sort_unstable();
    nearest.dedup();
    let cause = match given.iter().find(|&&level| level >= q) {
        Some(level) => format!("a cell of {q} levels has no level {level}"),
        None if given.len() < 2 => "a cell needs at least two levels to hold anything".into(),
        None if nearest != given => "the levels must rise".into(),
        None => return Ok(given),
    };
    let nearest = if nearest.len() < 2 { vec![0, q - 1] } else { nearest };
    refuse!("--use {:.80}: {cause}; try --use {}", spelled(given), spelled(&nearest))
}

fn given_thresholds(given: &[u32], levels: &[Level], halfway: &[Level]) -> Result<Vec<Level>> {
    if given.len() != halfway.len() {
        refuse!(
            "--thresholds needs one between each two of the {} levels written, so {}, but has {}; try --thresholds {}",
            levels.len(),
            halfway.len(),
            given.len(),
            spelled(halfway)
        );
    }
    let within = |(&threshold, gap): (&u32, &[Level])| {
        threshold.clamp(u32::from(gap[0]) + 1, gap[1].into()) as Level
    };
    let nearest: Vec<_> = given.iter().zip(levels.windows(2)).map(within).collect();
    if let Some(at) = (0..given.len()).find(|&at| given[at] != u32::from(nearest[at])) {
        refuse!(
            "--thresholds: {} is outside its gap: it must be above level {} and at most level {}; try --thresholds {}",
            given[at],
            levels[at],
            levels[at + 1],
            spelled(&nearest)
        );
    }
    Ok(nearest)
}
