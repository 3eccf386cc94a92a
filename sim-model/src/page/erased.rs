//! How well a format tells an erased page from a written one.

use rustc_hash::FxHashMap;

use super::format::PageFormat;
use crate::{Level, Result, Status, refuse};

/// The search for a page that is nearly erased gives up after about this many steps.
const STEPS: usize = 1 << 21;
/// CRC-32C, with the lowest bit first.
pub(super) const POLYNOMIAL: u32 = 0x82F6_3B78;

/// A way to write a few cells of a page off the erased level.
#[derive(Clone, Copy)]
struct Mark {
    /// Marks in one place exclude each other.
    place: usize,
    cells: u32,
    /// What it adds to the remainder of the page and its CRC.
    remainder: u32,
}

#[doc(hidden)]
impl PageFormat {
    /// Refuses a threshold under which no page could be bad.
    pub fn check_erased_threshold(&self) -> Result<()> {
        if self.erased_threshold() as usize >= self.page_cells() {
            refuse!(
                "--erased-threshold {} is not below the {} cells of a page, so every bad page \
                 would read as erased; use --erased-threshold {}",
                self.erased_threshold(),
                self.page_cells(),
                self.safe_erased_threshold()
            );
        }
        Ok(())
    }

    /// The highest threshold that is shown to be safe: every written page but the blank one has
    /// more cells than this off the erased level, and no error that the code flags is hidden.
    pub fn safe_erased_threshold(&self) -> u32 {
        match self.nand() {
            Some(_) => self.erased_threshold(),
            None => self.safe_threshold_up_to(u32::MAX),
        }
    }

    /// The highest threshold under which an error that the code promises to flag leaves a page bad,
    /// unless it puts whole words exactly on the erased level.
    pub(super) fn threshold_that_keeps_flags(&self) -> u32 {
        let (code, erased) = (self.code(), vec![self.erased_level(); self.code().n()]);
        if code.scheme().guarantee().detects.is_empty() {
            return u32::MAX;
        }
        let status = code.decode(&erased).expect("the erased level is a level").status;
        match (self.has_crc(), status, code.scheme().binary().zip(self.label_bits())) {
            // A word keeps a stray, unless it is wiped out.
            (true, Status::Uncorrectable, _) => self.words() as u32 - 1,
            // A written page that is so near to erased cells would need a CRC that is nearly blank too.
            (true, ..) => u32::MAX,
            // So few strays are corrected, and never flagged.
            (false, Status::Clean, Some((binary, bits))) => (binary.t / bits) as u32,
            (false, ..) => 0,
        }
    }

    /// The most wrong bits that one cell of a BCH word can make.
    fn label_bits(&self) -> Option<usize> {
        let levels = self.code().scheme().stored_levels()?;
        Some(levels.len().next_power_of_two().ilog2() as usize)
    }

    /// The search stops once it has shown that `enough` is safe.
    fn safe_threshold_up_to(&self, enough: u32) -> u32 {
        let erased = vec![self.erased_level(); self.code().n()];
        let fewest = match self.code().decode(&erased).expect("the erased level is a level") {
            word if word.status == Status::Clean => self.fewest_marked_cells(&word.data, enough),
            _ => self.words() as u32,
        };
        fewest
            .min(self.page_cells() as u32)
            .saturating_sub(1)
            .min(self.threshold_that_keeps_flags())
    }

    /// The ways in which this format can take one kind of page for another.
    pub fn warnings(&self) -> Vec<String> {
        if let Some(nand) = self.nand() {
            return self.nand_warnings(nand);
        }
        let mut warnings = Vec::new();
        let (threshold, level) = (self.erased_threshold(), self.erased_level());
        let safe = self.safe_threshold_up_to(threshold);
        if threshold > safe {
            warnings.push(format!(
                "--erased-threshold {threshold} can hide a written page: one that is nearly blank \
                 and fails may read as erased. The highest that is known to be safe is {safe}"
            ));
        }
        let mut blank = vec![0; self.stored_bytes()];
        self.encode(&vec![0xFF; self.sealed_bytes()], &mut blank);
        let blank_is_erased = blank.iter().all(|&byte| byte == self.erased_stored_byte());
        if self.scrambles() && !self.has_crc() {
            warnings.push(
                "with --scramble and no CRC, a page that is read under another number gives wrong \
                 bytes with no flag, and one that holds the inverse of its keystream reads as erased"
                    .into(),
            );
        }
        if !blank_is_erased && self.scrambles() {
            warnings.push(format!(
                "erased cells (level {level}) are not words of ones, so only --erased-threshold \
                 covers an erased page's drift"
            ));
        } else if !blank_is_erased {
            warnings.push(format!(
                "a written page of 0xFF is not erased cells (level {level}), so a page that reads \
                 as erased may be programmed, and only --erased-threshold covers an erased page's drift"
            ));
        }
        let passes = |byte: u8| {
            let read = || self.read(&vec![byte; blank.len()]).expect("it is one page");
            byte != self.erased_stored_byte() && !read().1.is_bad()
        };
        let mut level_zero = [0];
        self.pack(&vec![self.byte_for(0); self.cells_a_byte()], &mut level_zero);
        if passes(0) || level_zero != [0] && passes(level_zero[0]) {
            warnings.push(format!(
                "all-zero cells, as from a dead bus, read as a good page although they are not \
                 erased cells (level {level})"
            ));
        }
        warnings
    }

    /// A lower bound on the cells in which a written page differs from words of the data `base`.
    fn fewest_marked_cells(&self, base: &[Level], enough: u32) -> u32 {
        let width = self.pattern_bits() as usize;
        let by_bit = self.remainders_by_bit();
        // A page is written if the remainder of its inverse is zero.
        let zero_bits = |cell: usize, level: Level| {
            let pattern = self.pattern_of[usize::from(level)];
            let zeros = (0..width).filter(move |bit| pattern >> (width - 1 - bit) & 1 == 0);
            zeros.map(move |bit| cell * width + bit)
        };
        let remainder = |cell: usize, level: Level| {
            zero_bits(cell, level).filter_map(|bit| by_bit.get(bit)).fold(0, |sum, term| sum ^ term)
        };
        let cells = 0..self.words() * base.len();
        let goal = cells.fold(0, |sum, cell| sum ^ remainder(cell, base[cell % base.len()]));
        let ones = self.level_of[(1 << width) - 1];
        if goal == 0 && base.iter().any(|&level| level != Level::from(ones)) {
            return 0;
        }

        // Two words of a BCH code differ in 2t + 1 bits, which is more than any search here could show.
        if let Some((binary, bits)) = self.code().scheme().binary().zip(self.label_bits()) {
            let apart = (2 * binary.t + 1 + usize::from(binary.guard)).div_ceil(bits);
            if apart > 2 {
                return apart as u32;
            }
        }
        let (changes, most_cells) = self.light_changes(base);
        let most_cells = most_cells.min(enough);
        let words = if self.has_crc() { self.words() } else { 1 };
        if words * changes.len() > STEPS {
            // A CRC of 32 bits sees any change to one data cell.
            return 1 + u32::from(goal == 0 && self.has_crc() && self.data_positions.is_some());
        }
        let mark = |word: usize, Change { place, cells, data }: &Change| {
            let first = word * base.len();
            let moved = |&(at, level): &(usize, Level)| {
                remainder(first + at, level) ^ remainder(first + at, base[at])
            };
            let remainder = data.iter().map(moved).fold(0, |sum, term| sum ^ term);
            let mut zeros = data.iter().flat_map(|&(at, level)| zero_bits(first + at, level));
            let spares_padding = zeros.all(|bit| bit < 8 * self.sealed_bytes());
            spares_padding.then_some(Mark { place: first + place, cells: *cells, remainder })
        };
        let marks =
            (0..words).flat_map(|word| changes.iter().filter_map(move |change| mark(word, change)));
        let marks: Vec<_> = marks.collect();
        let last_place =
            marks.iter().map(|mark| ((mark.cells, mark.remainder), mark.place)).collect();
        let mut search = Search { last_place, steps_left: STEPS };
        (1..=most_cells)
            .find(|&cells| search.may_reach(&marks, None, cells, goal))
            .unwrap_or(most_cells + 1)
    }

    /// The changes to a word's data that move few stored cells, and up to how many cells of a page
    /// they account for every change.
    fn light_changes(&self, base: &[Level]) -> (Vec<Change>, u32) {
        let code = self.code();
        if self.data_positions.is_some() {
            let others = |at: usize| {
                let levels = (0..1 << self.pattern_bits()).filter(move |&level| level != base[at]);
                levels.map(move |level| Change { place: at, cells: 1, data: vec![(at, level)] })
            };
            return ((0..base.len()).flat_map(others).collect(), self.page_cells() as u32);
        }
        let mut levels =
            code.scheme().stored_levels().unwrap_or(Vec::from_iter(0..code.q() as Level));
        levels.retain(|&level| level != self.erased_level());
        let moves: Vec<_> =
            (0..code.n()).flat_map(|at| levels.iter().map(move |&to| (at, to))).collect();
        let most_cells =
            (0..=2).rfind(|&cells| moves.len().pow(cells) * code.n() <= STEPS).unwrap_or(0);
        let mut changes = Vec::new();
        for (index, &first) in moves.iter().enumerate().filter(|_| most_cells > 0) {
            let later = moves[index..].iter().filter(|second| most_cells > 1 && second.0 > first.0);
            for (second, cells) in later.map(|&second| (second, 2)).chain([(first, 1)]) {
                let mut word = vec![self.erased_level(); code.n()];
                (word[first.0], word[second.0]) = (first.1, second.1);
                let decoded = code.decode(&word).expect("these are levels");
                let data =
                    decoded.data.into_iter().enumerate().filter(|&(at, level)| level != base[at]);
                let is_codeword = decoded.status == Status::Clean;
                changes.extend(is_codeword.then(|| Change {
                    place: 0,
                    cells,
                    data: data.collect(),
                }));
            }
        }
        (changes, most_cells)
    }

    /// For each bit of the page and its CRC, in the order stored. Without a CRC there are none.
    fn remainders_by_bit(&self) -> Vec<u32> {
        let shifted = |remainder: &u32| Some((remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL));
        let bits = if self.has_crc() { 8 * self.sealed_bytes() } else { 0 };
        let from_last: Vec<_> = std::iter::successors(Some(1), shifted).take(bits).collect();
        // The CRC takes each byte from its lowest bit, and the page from its highest.
        from_last.chunks(8).rev().flatten().copied().collect()
    }
}

struct Change {
    place: usize,
    cells: u32,
    /// Data cells, and their new levels.
    data: Vec<(usize, Level)>,
}

struct Search {
    /// By cells and remainder.
    last_place: FxHashMap<(u32, u32), usize>,
    steps_left: usize,
}

impl Search {
    /// Whether marks past the place `after`, of so many cells in all, give this remainder. It says
    /// yes when it runs out of steps.
    fn may_reach(&mut self, marks: &[Mark], after: Option<usize>, cells: u32, goal: u32) -> bool {
        if self.steps_left == 0 || self.last_place.get(&(cells, goal)).copied() > after {
            return true;
        }
        self.steps_left -= 1;
        cells > 1
            && marks.iter().enumerate().any(|(at, mark)| {
                Some(mark.place) > after
                    && mark.cells < cells
                    && self.may_reach(
                        &marks[at..],
                        Some(mark.place),
                        cells - mark.cells,
                        goal ^ mark.remainder,
                    )
            })
    }
}
