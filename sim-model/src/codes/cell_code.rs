//! What one cell contributes to a code for every cell at once.
//!
//! A check cell uses only levels that can never be confused, so it is read without help. A data
//! cell uses them all; levels that can be confused get different residues, so the residue and the
//! level read together give the level written.

use super::limits::Limits;
use crate::guarantee::Moves;
use crate::{Level, Result, refuse};

/// Marks a read that nothing explains.
const UNEXPLAINED: u16 = u16::MAX;

/// The check levels and the residues for some [`Limits`], with the tables that undo a move.
#[derive(Clone, Debug)]
pub struct CellCode {
    limits: Limits,
    check_levels: Vec<Level>,
    residues: Vec<u16>,
    classes: u32,
    /// By level read.
    digits: Vec<u16>,
    /// By level read, then by residue.
    origins: Vec<Level>,
}

impl CellCode {
    pub(crate) fn new(limits: Limits) -> Result<Self> {
        let q = limits.q;
        let (check_levels, residues) = match limits.spaced_for() {
            moves if moves.wraps() => around_the_ring(q, limits.span()),
            moves => (check_levels(q, &moves)?, residues(q, &moves)),
        };
        let classes = u32::from(residues.iter().fold(0, |top, &class| top.max(class))) + 1;
        if classes < 2 {
            refuse!(
                "--reach: no level can be misread, so no code is needed; widen a range, such as 0-1"
            );
        }

        // Tabling the corrected moves alone makes the status exact, and leaves the guard flagged.
        let mut digits = vec![UNEXPLAINED; q as usize];
        for (&level, digit) in check_levels.iter().zip(0..) {
            limits.moves.reads(q, level).for_each(|read| digits[usize::from(read)] = digit);
        }
        let mut origins = vec![UNEXPLAINED; (q * classes) as usize];
        for (&residue, level) in residues.iter().zip(0..) {
            for read in limits.moves.reads(q, level) {
                origins[usize::from(read) * classes as usize + usize::from(residue)] = level;
            }
        }
        Ok(Self { limits, check_levels, residues, classes, digits, origins })
    }

    /// The errors that it is built for.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// `b`: the digits that a check cell can hold.
    pub fn check_radix(&self) -> u32 {
        self.check_levels.len() as u32
    }

    /// `d`: the number of residues.
    pub fn classes(&self) -> u32 {
        self.classes
    }

    /// The level that stores a check digit.
    #[inline]
    pub fn check_level(&self, digit: u32) -> Level {
        self.check_levels[digit as usize]
    }

    /// The residue of a data level.
    #[inline]
    pub fn residue(&self, level: Level) -> u32 {
        self.residues[usize::from(level)].into()
    }

    /// The check digit whose level may be read as `read`.
    #[inline]
    pub fn check_digit(&self, read: Level) -> Option<u32> {
        let digit = self.digits[usize::from(read)];
        (digit != UNEXPLAINED).then_some(digit.into())
    }

    /// Moves a check cell back to its level, and gives its digit. If no check level may be read as
    /// it, this clears `explained`.
    #[inline]
    pub(crate) fn restore_check(&self, cell: &mut Level, explained: &mut bool) -> u32 {
        // An unexplained read is past the end of the check levels, so one test serves both.
        let digit = self.digits[usize::from(*cell)];
        let Some(&level) = self.check_levels.get(usize::from(digit)) else {
            *explained = false;
            return 0;
        };
        *cell = level;
        digit.into()
    }

    /// The level of this residue that may be read as `read`.
    #[inline]
    pub fn origin(&self, read: Level, residue: u32) -> Option<Level> {
        let level = self.origins[usize::from(read) * self.classes as usize + residue as usize];
        (level != UNEXPLAINED).then_some(level)
    }

    /// Bounds on the zero-error capacity. Check levels alone reach the lower one, and without wrap
    /// nothing does better. On a ring, no code beats `q / D` values a cell.
    pub(crate) fn capacity(&self) -> (f64, f64) {
        let q = f64::from(self.limits.q);
        let reached = f64::from(self.check_radix()).log(q);
        let on_a_ring = (q / f64::from(self.limits.span())).log(q);
        (reached, if self.limits.moves.wraps() { on_a_ring } else { reached })
    }

    /// For `info`.
    pub(crate) fn facts(&self) -> Vec<(&'static str, serde_json::Value)> {
        vec![
            ("check_levels", self.check_levels.clone().into()),
            ("residue_classes", self.classes.into()),
        ]
    }
}

/// The lowest and the highest read of a level on a line.
fn ends(q: u32, moves: &Moves, level: Level) -> (i32, i32) {
    let steps = moves.steps(q, level);
    (i32::from(level) + steps.start(), i32::from(level) + steps.end())
}

/// The most levels on a line that cannot be confused, found greedily. With equal limits they are
/// the multiples of `D`.
pub(super) fn check_levels(q: u32, moves: &Moves) -> Result<Vec<Level>> {
    let range = |level| ends(q, moves, level);
    let mut levels: Vec<Level> = (0..q as Level).collect();
    levels.sort_by_key(|&level| (range(level).1, level));
    let mut check_levels: Vec<Level> = Vec::new();
    for &level in &levels {
        if check_levels.last().is_none_or(|&last| range(level).0 > range(last).1) {
            check_levels.push(level);
        }
    }

    if check_levels.len() < 2 {
        refuse!(
            "--reach: every two ranges overlap, so a check cell could hold nothing; \
             narrow those of levels 0 and {} until they are apart",
            q - 1
        );
    }
    Ok(check_levels)
}

/// The fewest residues on a line, found greedily. With equal limits they are the levels mod `D`.
fn residues(q: u32, moves: &Moves) -> Vec<u16> {
    let range = |level| ends(q, moves, level);
    let mut levels: Vec<Level> = (0..q as Level).collect();
    levels.sort_by_key(|&level| (range(level).0, level));
    let mut residues = vec![0; q as usize];
    let mut class_ends: Vec<i32> = Vec::new();
    for &level in &levels {
        let (lo, hi) = range(level);
        let free = class_ends.iter().take_while(|&&end| end >= lo).count();
        class_ends.resize(class_ends.len().max(free + 1), hi);
        class_ends[free] = hi;
        residues[usize::from(level)] = free as u16;
    }
    residues
}

/// Cuts the ring into as many arcs of at least `span` levels as fit, the longer ones first.
/// A residue is a level's place in its arc.
fn around_the_ring(q: u32, span: u32) -> (Vec<Level>, Vec<u16>) {
    let arcs = q / span;
    let arc_length = |arc: u32| (q / arcs + u32::from(arc < q % arcs)) as u16;
    let check_levels = (0..arcs).map(|arc| (arc * span) as Level).collect();
    (check_levels, (0..arcs).flat_map(|arc| 0..arc_length(arc)).collect())
}
