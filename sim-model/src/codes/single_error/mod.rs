//! The high-rate code that corrects one cell.
//!
//! The cells of a codeword, each times its column of the check matrix, sum to zero mod `q`. An
//! error leaves a multiple of one column, the syndrome, which no other error leaves.

pub mod lead_sets;
mod matrix;

use rustc_hash::FxHashMap;

use super::{Description, Family, Scheme, Shape};
use crate::guarantee::{ErrorClass, Guarantee, Moves, Spread};
use crate::options::MAX_DATA_CELLS;
use crate::{CodeOptions, Level, Result, refuse};
pub use matrix::ErrorSet;
use matrix::Matrix;

pub(crate) const FAMILY: Family = Family {
    name: "single-error",
    takes: &["levels", "data-cells", "down", "up", "symmetric", "wrap", "lead"],
    build: |options| Ok(Box::new(SingleError::new(options)?)),
    propose: |brief| brief.systematic("", &brief.limits()),
};

/// The parameters of a single-error code.
#[derive(Clone, Debug)]
pub struct SingleError {
    /// The levels, and how far the one cell may move.
    pub errors: ErrorSet,
    /// Levels form a ring.
    pub wrap: bool,
    /// The check matrix: a row for each check cell, with an entry for each of the `n` cells.
    pub rows: Vec<Vec<Level>>,
    /// Empty if none was given.
    lead: Vec<u32>,
    /// By syndrome, as a base-`q` number: the cell and its error.
    causes: FxHashMap<u32, (u16, i16)>,
}

impl SingleError {
    fn new(options: &CodeOptions) -> Result<Self> {
        let (q, k, (down, up)) = (options.q()?, options.k()?, options.down_and_up()?);
        let errors = ErrorSet::new(q, down, up)?;
        let mut lead = options.lead.clone().unwrap_or_default();
        if options.lead.is_some() {
            if let Some(fault) = lead_sets::fault(errors, &lead) {
                let valid = spell(&lead_sets::known(errors)[0]);
                refuse!("--lead: {fault}; try --lead {valid}, or leave it out");
            }
            lead.sort_unstable();
        }
        let matrix = Matrix::shortest(errors, &lead, k);
        if matrix.data_columns() < k {
            refuse!(
                "{k} data cells would need more than {r} check cells, and the search for a check \
                 matrix stops at q^r = 2^24; these errors allow -k {} at most",
                matrix.data_columns(),
                r = matrix.height(),
            );
        }
        let mut causes = FxHashMap::default();
        for (column, cell) in matrix.columns().zip(0..) {
            let cause = |error| (matrix.syndrome(column, error), (cell, error as i16));
            causes.extend(errors.iter().map(cause));
        }
        Ok(Self { errors, wrap: options.wraps(), rows: matrix.rows(), lead, causes })
    }

    /// The errors that the decoder tells apart: those of one cell, times the cells.
    pub fn syndromes(&self) -> usize {
        self.causes.len()
    }

    /// The level that `error` turns into `read`, if there is one.
    pub fn origin(&self, read: Level, error: i32) -> Option<Level> {
        let (level, q) = (i32::from(read) - error, self.errors.q as i32);
        (self.wrap || (0..q).contains(&level)).then(|| level.rem_euclid(q) as Level)
    }

    /// The sum of `cells`, each times its entry of `row`, mod `q`.
    #[inline]
    fn weigh(&self, row: &[Level], cells: &[Level]) -> u32 {
        // Signed, since processors multiply and add such pairs at once. The sum stays below 2^31.
        let product = |(&h, &x): (&Level, &Level)| i32::from(h as i16) * i32::from(x as i16);
        row.iter().zip(cells).map(product).sum::<i32>() as u32 % self.errors.q
    }

    fn columns(&self) -> Vec<Vec<Level>> {
        (0..self.shape().n).map(|at| self.rows.iter().map(|row| row[at]).collect()).collect()
    }

    fn lead_hint(&self) -> Option<String> {
        let (k, r) = (self.shape().k, self.rows.len());
        let heights = lead_sets::known(self.errors).into_iter().filter_map(|lead| {
            let fits =
                |&height: &usize| Matrix::search(self.errors, &lead, height, k).data_columns() == k;
            Some(((1..r).find(fits)?, lead))
        });
        let (height, lead) = heights.min_by_key(|(height, _)| *height)?;
        Some(format!(
            "--lead {} cuts the check cells from {r} to {height}. It is another stored format.",
            spell(&lead)
        ))
    }

    fn length_hint(&self) -> Option<String> {
        let longest =
            Matrix::search(self.errors, &self.lead, self.rows.len(), MAX_DATA_CELLS as usize);
        let most = longest.data_columns();
        (most > self.shape().k).then(|| format!("-k {most} needs no more check cells than this."))
    }

    /// The matrix, in as many strips as a terminal needs.
    fn draw(&self) -> String {
        let Shape { q, k, n, .. } = self.shape();
        let width = (q as usize).max(n).ilog10() as usize + 2;
        let per_strip = 72 / width;
        let line = |label: &str, entries: &mut dyn Iterator<Item = usize>| {
            entries.fold(format!("{label:6}"), |line, entry| format!("{line}{entry:width$}")) + "\n"
        };
        let mut figure =
            format!("check matrix; cells count from 0, and the check cells start at {k}\n");
        for start in (0..n).step_by(per_strip) {
            let strip = start..n.min(start + per_strip);
            figure += "\n";
            figure += &line("cell", &mut strip.clone());
            for (at, row) in self.rows.iter().enumerate() {
                let entries = &mut row[strip.clone()].iter().map(|&entry| entry.into());
                figure += &line(&format!("row {at}"), entries);
            }
        }
        figure
    }
}

fn spell(lead: &[u32]) -> String {
    lead.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
}

impl Scheme for SingleError {
    fn shape(&self) -> Shape {
        let (q, n) = (self.errors.q, self.rows[0].len());
        Shape { q, k: n - self.rows.len(), n, data_levels: q }
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        let (copy, checks) = codeword.split_at_mut(data.len());
        copy.copy_from_slice(data);
        for (check, row) in checks.iter_mut().zip(&self.rows) {
            *check = match self.weigh(row, data) {
                0 => 0,
                sum => self.errors.q - sum,
            } as Level;
        }
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], _: &mut [Level]) -> bool {
        let append = |high: u32, row: &Vec<Level>| high * self.errors.q + self.weigh(row, received);
        let syndrome = self.rows.iter().fold(0, append);
        if syndrome == 0 {
            return true;
        }
        let Some(&(cell, error)) = self.causes.get(&syndrome) else { return false };
        let cell = &mut codeword[usize::from(cell)];
        self.origin(*cell, error.into()).map(|level| *cell = level).is_some()
    }

    fn guarantee(&self) -> Guarantee {
        let moves = Moves::Limited { down: self.errors.down, up: self.errors.up, wrap: self.wrap };
        Guarantee {
            sentence: format!(
                "Corrects one cell of a word, if it {}; a larger error, or errors in two cells, \
                 may be miscorrected.",
                moves.phrase()
            ),
            corrects: Some(ErrorClass::new(moves, Spread::AtMost(1))),
            detects: Vec::new(),
        }
    }

    /// It spells the matrix out, since a lead set may change nothing.
    fn identity(&self) -> String {
        let ErrorSet { q, down, up } = self.errors;
        let spell_row =
            |row: &Vec<Level>| spell(&row.iter().map(|&h| h.into()).collect::<Vec<_>>());
        let rows: Vec<_> = self.rows.iter().map(spell_row).collect();
        format!("q={q} down={down} up={up} wrap={} rows={}", self.wrap, rows.join(";"))
    }

    fn describe(&self) -> Description {
        Description {
            facts: vec![("syndromes", self.syndromes().into()), ("columns", self.columns().into())],
            capacity: None,
            hints: self.lead_hint().into_iter().chain(self.length_hint()).collect(),
            figure: Some(self.draw()),
        }
    }
}
