//! What a family is told of a channel, and the options that it answers with for `explore` to rate.

use std::ops::RangeInclusive;

use super::limits::spell_reach;
use crate::channel::Channel;
use crate::{CodeOptions, Level};

/// What codes are wanted for.
pub struct Brief<'a> {
    /// The errors as they were measured.
    pub channel: &'a Channel,
    /// The lengths of a word.
    pub word_bits: &'a [u32],
    /// The lengths of a sector: one of the equal words that just hold a page.
    pub sector_bits: &'a [u32],
    /// The most levels that a circuit lets one level be read as.
    pub widest: u32,
}

/// Options to try.
#[derive(Clone, Debug)]
pub struct Proposal {
    /// The best code of each variant of a family gets a row.
    pub variant: &'static str,
    /// The length that it was sized for.
    pub word_bits: u32,
    /// All but `code`.
    pub options: CodeOptions,
    /// That length is a sector's. The variants of sectors get rows of their own.
    pub is_sector: bool,
    /// It is worth a row even if only page cores can stream it.
    pub may_stream: bool,
    /// `--errors` is left open, to be searched from 1 to this.
    pub most_errors: Option<u32>,
}

impl Proposal {
    /// One code, for word cores.
    pub(crate) fn new(variant: &'static str, word_bits: u32, options: CodeOptions) -> Self {
        Self { variant, word_bits, options, is_sector: false, may_stream: false, most_errors: None }
    }
}

impl Brief<'_> {
    /// Levels of a cell.
    pub(crate) fn q(&self) -> u32 {
        self.channel.levels()
    }

    /// The data cells that hold so many bits.
    pub(crate) fn cells_for(&self, bits: u32) -> u32 {
        (f64::from(bits) / f64::from(self.q()).log2() - 1e-9).ceil() as u32
    }

    /// The options that `sized` gives for each length of a word.
    pub(crate) fn for_each_word(
        &self,
        variant: &'static str,
        sized: impl Fn(u32) -> Vec<CodeOptions>,
    ) -> Vec<Proposal> {
        let of_length = |&word_bits: &u32| {
            sized(word_bits)
                .into_iter()
                .map(move |options| Proposal::new(variant, word_bits, options))
        };
        self.word_bits.iter().flat_map(of_length).collect()
    }

    /// Each of `all` with the data cells for each length of a word.
    pub(crate) fn systematic(&self, variant: &'static str, all: &[CodeOptions]) -> Vec<Proposal> {
        self.for_each_word(variant, |bits| {
            let data_cells = Some(self.cells_for(bits));
            all.iter().map(|options| CodeOptions { data_cells, ..options.clone() }).collect()
        })
    }

    /// Options that give only the levels.
    pub(crate) fn plain(&self) -> CodeOptions {
        CodeOptions { levels: Some(self.q()), ..CodeOptions::default() }
    }

    /// The levels, and limits on a move.
    pub(crate) fn limited(&self, down: u32, up: u32, wrap: bool) -> CodeOptions {
        let [down, up] = [down, up].map(|size| Some(size).filter(|&size| size > 0));
        CodeOptions { down, up, wrap: wrap.then_some(true), ..self.plain() }
    }

    /// Whether some errors are shorter the other way round a ring.
    pub(crate) fn wraps(&self) -> bool {
        let (down, up) = self.channel.largest_moves(false);
        self.q() >= 4 && down.max(up) > self.q() / 2
    }

    /// All limits within the largest moves, the widest last. With no error seen, one level either way.
    pub(crate) fn limits_on(&self, ring: bool) -> Vec<CodeOptions> {
        let (down, up) = self.channel.largest_moves(ring);
        if (down, up) == (0, 0) {
            return vec![self.limited(1, 1, ring)];
        }
        let rises = 0..=up.min(self.widest);
        let pairs =
            (0..=down.min(self.widest)).flat_map(|down| rises.clone().map(move |up| (down, up)));
        let mut pairs: Vec<_> =
            pairs.filter(|(down, up)| (1..self.widest).contains(&(down + up))).collect();
        pairs.sort_by_key(|&(down, up)| (down + up, down.min(up)));
        pairs.into_iter().map(|(down, up)| self.limited(down, up, ring)).collect()
    }

    /// The limits on a line, and those on a ring if errors wrap.
    pub(crate) fn limits(&self) -> Vec<CodeOptions> {
        let rings = [false].into_iter().chain(self.wraps().then_some(true));
        rings.flat_map(|ring| self.limits_on(ring)).collect()
    }

    /// The variants of a code for every cell at once: limits, the same with a guard, and ranges.
    pub(crate) fn for_every_cell(&self) -> [(&'static str, Vec<CodeOptions>); 3] {
        let limits = self.limits();
        let guarded = |options: &CodeOptions| CodeOptions { guard: Some(1), ..options.clone() };
        let guards = limits.iter().map(guarded).collect();
        [("", limits), ("guard", guards), ("ranges", self.ranges())]
    }

    /// The ranges as seen, and then with ever more of each level's rarest reads left out.
    fn ranges(&self) -> Vec<CodeOptions> {
        let tolerances = (2..=120).rev().map(|halvings| 0.5f64.powi(halvings));
        let spell = |tolerance: f64| {
            let ranges = (0..self.q() as Level).map(|level| self.range(level, tolerance));
            spell_reach(&ranges.collect::<Vec<_>>())
        };
        let mut spelled: Vec<_> = [0.0].into_iter().chain(tolerances).map(spell).collect();
        spelled.dedup();
        spelled
            .into_iter()
            .map(|reach| CodeOptions { reach: Some(reach), ..self.plain() })
            .collect()
    }

    /// The range of a level's reads, less those at either end that together have at most `tolerance`.
    /// It holds the level itself, and is no wider than a circuit allows.
    fn range(&self, level: Level, tolerance: f64) -> RangeInclusive<Level> {
        let (chances, widest) = (self.channel.probabilities(level), self.widest as Level);
        let chance = |read: Level| chances[usize::from(read)];
        let end = |mut reads: &mut dyn Iterator<Item = Level>| {
            let mut tail = 0.0;
            let is_kept = |&read: &Level| {
                tail += chance(read);
                tail > tolerance
            };
            Iterator::find(&mut reads, is_kept).unwrap_or(level)
        };
        let mut lo = end(&mut (0..level)).max(level.saturating_sub(widest - 1));
        let mut hi = end(&mut (level + 1..self.q() as Level).rev()).min(level + widest - 1);
        while hi - lo >= widest {
            if chance(lo) <= chance(hi) && lo < level || hi == level { lo += 1 } else { hi -= 1 }
        }
        lo..=hi
    }
}
