//! The errors that a code for every cell at once is built for: limits or ranges, and a guard.

use std::ops::RangeInclusive;

use crate::guarantee::{ErrorClass, Guarantee, Moves, Spread};
use crate::options::MAX_LEVELS;
use crate::{CodeOptions, Level, Result, refuse};

/// Checked limits on how far every cell may move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Levels of a cell.
    pub q: u32,
    /// The moves that are corrected.
    pub moves: Moves,
    /// How far past them a move is still flagged.
    pub guard: u32,
}

impl Limits {
    /// Reads `-q`, the errors or `--reach`, and `--guard`.
    pub(crate) fn new(options: &CodeOptions, wrap: bool) -> Result<Self> {
        let q = options.q()?;
        if let Some(reach) = &options.reach {
            let clashes = ["down", "up", "symmetric", "wrap", "guard"];
            if let Some(other) =
                options.given().iter().find(|name| clashes.contains(&name.as_str()))
            {
                refuse!("--reach gives all that each level may be read as; drop --{other}");
            }
            return Ok(Self { q, moves: Moves::Reach(parse_reach(reach, q)?), guard: 0 });
        }
        let (down, up) = options.down_and_up()?;
        let guard = options.guard.unwrap_or(0);
        let span = u64::from(down + up + 1) + u64::from(guard);
        let (widest, rule, levels_needed) = if wrap {
            (q / 2, "at most q/2 with wrap", 2 * span)
        } else {
            (q - 1, "below q", span + 1)
        };
        if span > u64::from(widest) {
            let terms = if guard > 0 { "down + up + guard" } else { "down + up" };
            let mut choices = Vec::new();
            if widest >= 2 {
                choices.push(format!("keep {terms} to {} or less", widest - 1));
            }
            if levels_needed <= MAX_LEVELS.into() {
                choices.push(format!("use -q {levels_needed} or more"));
            }
            choices.extend((guard > 0).then(|| "drop --guard".into()));
            if choices.is_empty() {
                choices.push("try -q 4 -l 1".into());
            }
            refuse!(
                "{q} levels are too few for these errors: D = {terms} + 1 = {span} must be {rule}; {}",
                choices.join(", or ")
            );
        }
        Ok(Self { q, moves: Moves::Limited { down, up, wrap }, guard })
    }

    /// The moves that the codewords are spaced for: the guard counts as a longer rise.
    pub fn spaced_for(&self) -> Moves {
        match self.moves {
            Moves::Limited { down, up, wrap } => Moves::Limited { down, up: up + self.guard, wrap },
            ref reach => reach.clone(),
        }
    }

    /// `D`: the most levels that one level may be read as, guard included.
    pub fn span(&self) -> u32 {
        match &self.moves {
            Moves::Limited { down, up, .. } => down + up + self.guard + 1,
            Moves::Reach(ranges) => {
                ranges.iter().map(|range| range.len() as u32).max().unwrap_or(1)
            }
        }
    }

    /// The promise of any code that corrects these moves in every cell.
    pub(crate) fn guarantee(&self) -> Guarantee {
        let mut sentence =
            format!("Corrects every cell of a word at once, if each {}", self.moves.phrase());
        let mut detects = Vec::new();
        if let (Moves::Limited { down, up, wrap }, guard @ 1..) = (&self.moves, self.guard) {
            sentence += &format!(", and flags a word in which cells went at most {guard} further");
            let guarded = Moves::Limited { down: down + guard, up: up + guard, wrap: *wrap };
            detects.push(ErrorClass::new(guarded, Spread::All));
        }
        sentence += "; a larger error may be miscorrected.";
        Guarantee {
            sentence,
            corrects: Some(ErrorClass::new(self.moves.clone(), Spread::All)),
            detects,
        }
    }

    /// This part of a code's identity.
    pub(crate) fn identity(&self) -> String {
        let Self { q, moves, guard } = self;
        match moves {
            Moves::Limited { down, up, wrap } => {
                format!("q={q} down={down} up={up} wrap={wrap} guard={guard}")
            }
            Moves::Reach(ranges) => format!("q={q} reach={}", spell_reach(ranges)),
        }
    }
}

/// The text of `--reach` for these ranges.
pub fn spell_reach(ranges: &[RangeInclusive<Level>]) -> String {
    let spelled: Vec<_> =
        ranges.iter().map(|range| format!("{}-{}", range.start(), range.end())).collect();
    spelled.join(",")
}

fn parse_reach(text: &str, q: u32) -> Result<Vec<RangeInclusive<Level>>> {
    let parts: Vec<_> = text.split(',').map(str::trim).collect();
    if parts.len() != q as usize {
        refuse!(
            "--reach needs one LO-HI range for each of the {q} levels, but has {}; give that many, or drop --reach",
            parts.len()
        );
    }
    let top = q as Level - 1;
    let parse = |(part, level): (&str, Level)| {
        let (lo, hi) = part.split_once('-').unwrap_or((part, part));
        let (Ok(lo), Ok(hi)) = (lo.trim().parse::<Level>(), hi.trim().parse::<Level>()) else {
            refuse!(
                "--reach: {part:?}, for level {level}, is no LO-HI range such as {level}-{level}"
            );
        };
        let nearest = format!("{}-{}", lo.min(level), hi.clamp(level, top));
        if !(lo..=hi).contains(&level) {
            refuse!(
                "--reach: the range {part} of level {level} lacks the level itself, \
                 but a cell may always be read as written; try {nearest}"
            );
        }
        if hi > top {
            refuse!(
                "--reach: the range {part} of level {level} passes the top level {top}; try {nearest}"
            );
        }
        Ok(lo..=hi)
    };
    parts.into_iter().zip(0..).map(parse).collect()
}
