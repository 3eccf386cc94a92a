//! A log: one row for each read, or for each pair of levels with its count.

use super::cells::{any_number, first_repeat, is_number, is_text, whole};
use super::labels::{AMOUNTS, COUNTS, PLACES, is_of, plain_side, side};
use super::rows::{Row, Rows};
use super::tally::{MAX_LEVELS, Sides, Tally};
use crate::{Error, Result, read::text::quoted, refuse, side::Side};

const ADVICE: &str = "give it a header that names every column: `written`, `read`, and any `count`";
const UNSURE: &str = " may or may not say how often its row happened; call it `count` or remove it";
const NUMBERED: &str = "the first row, `0,1`, counts as a misread; a header is `written,read`";
/// So many rows show what the columns are.
const SAMPLE_ROWS: usize = 4096;

/// Where a log keeps what.
pub struct Log {
    /// It comes again where logs were joined.
    header: Vec<String>,
    /// One for each column, and blank if the header has none.
    names: Vec<String>,
    /// The columns of the levels written and read.
    levels: [usize; 2],
    count: Option<usize>,
    sides: Sides,
    /// 1 if the rows have a cell more than the header, as when pandas prints its index.
    index: usize,
}

impl Log {
    /// The log that begins with `first`, if the last of `titles` or a comment names its columns.
    pub fn named(titles: &[Row], first: &Row) -> Option<Self> {
        let last = titles.last().filter(|_| !first.comment && first.count(is_number) > 0)?;
        let comments = titles.iter().rev().take_while(|row| row.comment);
        let mut logs = comments.filter_map(|row| Self::under(row, first));
        Self::under(last, first).or_else(|| logs.find(|log| log.sides != Sides::Open))
    }

    fn under(row: &Row, first: &Row) -> Option<Self> {
        let (header, index) = (row.cells.clone(), first.cells.len().saturating_sub(row.width));
        let mut names = [&vec![String::new(); index][..], &header].concat();
        names.resize(row.width + index, String::new());
        let having = |test: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..names.len()).filter(|&at| test(&names[at])))
        };
        let only = |all: Vec<usize>| if let [at] = all[..] { Some(at) } else { None };
        // `read` wins over `measured`, and that over `read_time`.
        let [written, read] = [Side::Written, Side::Read].map(|of| {
            only(having(&|name| name.eq_ignore_ascii_case(of.name())))
                .or_else(|| only(having(&|name| plain_side(name) == Some(of))))
                .or_else(|| only(having(&|name| side(name) == Some(of))))
        });
        let known = written.or(read)?;
        let actual = only(having(&|name| name.eq_ignore_ascii_case("actual")));
        let partner = if let [a, b] = having(&is_text)[..] { Some(a + b - known) } else { actual };
        let levels = [written.or(partner)?, read.or(partner)?];
        let may_be_title = row.spaced || plain_side(&names[known]).is_none();
        let sides = match written.and(read).or(actual) {
            Some(_) => Sides::Named,
            None if may_be_title && levels[0] > levels[1] => Sides::Open,
            None => Sides::Likely,
        };
        let named = |list| having(&|name| is_of(name, list)).first().copied();
        let count = named(COUNTS).or(named(AMOUNTS));
        // pandas calls a column `0` if it has no name.
        let zero = sides == Sides::Named && row.cell(names.len() - index - 1) == "0";
        // A title that speaks of both sides has other words where the numbers are not.
        let fits = first.width >= header.len() || count == Some(names.len() - 1);
        // So has the line over a pivot table, such as `Count - read,read`.
        let fits = fits && (sides == Sides::Named || !is_text(first.cell(levels[0])));
        let is_header = fits && index <= 1 && row.count(is_number) <= usize::from(zero);
        is_header.then_some(Self { header, names, levels, count, sides, index })
    }

    /// Two columns, written and then read, under `titles` that do not name them.
    pub fn unnamed(name: &str, titles: &[Row], given: Option<Side>) -> Result<Self> {
        // Such a row is a read with a fault in it, which must not pass for a title.
        let mut rows = titles.iter().filter(|row| !row.comment);
        if rows.clone().any(|row| whole(row.cell(0)).is_some()) {
            let line = rows.next_back().map_or(1, |row| row.line);
            return Err(Error::at(name, line, "expected two levels, written and read"));
        } else if given == Some(Side::Read) {
            refuse!("{name}: --rows read is for a matrix, and this is a log; {ADVICE}");
        }
        let header = titles.last().map(|row| row.cells.clone()).unwrap_or_default();
        let named = Vec::from_iter(header.iter().filter_map(|cell| side(cell)));
        let read_first = named.starts_with(&[Side::Read]) && named.contains(&Side::Written);
        let headed = header.len() == 2 && header.iter().all(|name| is_text(name));
        let sides = if headed || read_first { Sides::Open } else { Sides::Likely };
        let names = vec![String::new(); 2];
        Ok(Self { header, names, levels: [0, 1], count: None, sides, index: 0 })
    }

    /// Counts the rows in `first`, and then the rest.
    pub fn tally(&self, name: &str, first: Vec<Row>, mut rest: Rows) -> Result<Tally> {
        let numbered = first.len() > 1 && first[0].cells == ["0", "1"];
        let (mut weights, mut q) = (vec![vec![0.0; MAX_LEVELS]; MAX_LEVELS], 0);
        let mut sample = vec![Vec::new(); self.names.len()];
        let hint = if self.index > 0 { "; the header has a name too few" } else { "" };
        let mut first = first.into_iter();
        while let Some(row) = first.next().map_or_else(|| rest.next(), |row| Ok(Some(row)))? {
            if row.comment || row.cells == self.header {
                continue;
            }
            let fault = |cause| Error::at(name, row.line, format!("{cause}{hint}"));
            let [written, read, count] = self.entry(&row).map_err(fault)?;
            weights[written as usize][read as usize] += count as f64;
            q = q.max(written.max(read) as usize + 1);
            for (at, column) in sample.iter_mut().enumerate().filter(|c| c.1.len() < SAMPLE_ROWS) {
                column.push(any_number(row.cell(at)).unwrap_or(f64::NAN));
            }
        }
        let weights: Vec<_> = weights[..q].iter().map(|row| row[..q].to_vec()).collect();
        if let Some(doubt) = self.doubt(&sample, &weights) {
            refuse!("{name}: {doubt}");
        } else if numbered && weights[0][1] == 1.0 {
            refuse!("{name}: the first row, `0,1`, is a header or the only such misread; {ADVICE}");
        }
        let [written, read] = self.levels.map(|at| self.shown(at));
        let count = self.count.map(|at| format!("the count in {}", self.shown(at)));
        let count = count.unwrap_or("one read in each row".into());
        let read_as = format!("a log: the level written in {written}, read in {read}, and {count}");
        let notes = Vec::from_iter(numbered.then(|| NUMBERED.into()));
        Tally { weights, counted: true, read_as, notes }.checked(name, self.sides, ADVICE)
    }

    /// The level written, the level read, and how often.
    fn entry(&self, row: &Row) -> std::result::Result<[u64; 3], String> {
        let value = |column: usize, what: &str, limit: u64| match row.cell(column) {
            _ if row.cells.len() > self.names.len() => {
                Err(format!("expected {} columns, but found {}", self.names.len(), row.cells.len()))
            }
            "" => Err(format!("the {what} is missing")),
            cell => whole(cell).filter(|&value| value < limit).ok_or_else(|| {
                format!("the {what} is {}, not a whole number from 0, below {limit}", quoted(cell))
            }),
        };
        let written = value(self.levels[0], "level written", MAX_LEVELS as u64)?;
        let read = value(self.levels[1], "level read", MAX_LEVELS as u64)?;
        let Some(at) = self.count else { return Ok([written, read, 1]) };
        match row.cell(at).rsplit_once([',', '.']).filter(|(_, end)| end.len() == 3) {
            Some(_) => Err(format!("write the count {} in plain digits", quoted(row.cell(at)))),
            None => Ok([written, read, value(at, "count", u64::MAX)?]),
        }
    }

    /// What else one of the `columns` may be, if its name leaves that open and its numbers allow it.
    fn doubt(&self, columns: &[Vec<f64>], weights: &[Vec<f64>]) -> Option<String> {
        let pairs_of = |[a, b]: [usize; 2]| Vec::from_iter(columns[a].iter().zip(&columns[b]));
        let (pairs, q) = (pairs_of(self.levels), weights.len());
        // Levels written and read agree more often than chance would have it.
        let agree = |right: f64, all: f64| right / all >= (1.5 / q as f64).max(0.15);
        let are_levels = agree((0..q).map(|l| weights[l][l]).sum(), weights.concat().iter().sum());
        let unshifted = pairs_of(self.levels.map(|at| at - self.index));
        let right = unshifted.iter().filter(|(written, read)| written == read).count();
        let repeats = first_repeat(&pairs).is_some();
        if self.index > 0 && (!are_levels || agree(right as f64, pairs.len() as f64)) {
            return Some(format!("the rows have a column more than the header; {ADVICE}"));
        } else if !repeats && columns.len() == 2 && 2 * right < pairs.len() {
            return Some("each pair of levels comes once; is a `count` column missing?".into());
        }
        columns.iter().zip(&self.names).enumerate().find_map(|(at, (values, name))| {
            if self.levels.contains(&at) {
                let is_other = [COUNTS, AMOUNTS, PLACES].iter().any(|list| is_of(name, list));
                let tells = !name.is_empty() || pairs.len() >= 100;
                let unlike = plain_side(name).is_none() && (is_other || tells && !are_levels);
                return unlike.then(|| format!("{} holds no levels; {ADVICE}", self.shown(at)));
            }
            let from = |first| values.iter().zip(first..).all(|(&value, n)| value == f64::from(n));
            let counts_up = from(0u32) || from(1);
            let are_counts = !counts_up && (!repeats || favour_right_reads(values, &pairs));
            let unsure = match self.count {
                Some(count) => at == count && !are_counts && (counts_up || !is_of(name, COUNTS)),
                None => are_counts && !is_of(name, PLACES),
            };
            let matters = values.iter().any(|&value| value != 1.0 && !value.is_nan());
            (unsure && matters).then(|| self.shown(at) + UNSURE)
        })
    }

    fn shown(&self, at: usize) -> String {
        let name = format!(" ({})", quoted(&self.names[at]));
        format!("column {}{}", at + 1, if self.names[at].is_empty() { "" } else { &name })
    }
}

/// Whether each level's right reads have larger `values` than misreads do, by more than chance.
fn favour_right_reads(values: &[f64], pairs: &[(&f64, &f64)]) -> bool {
    let mut sums = vec![(0.0, 0); MAX_LEVELS + 1];
    for (&(written, read), value) in pairs.iter().zip(values) {
        let at = if written == read { *written as usize % MAX_LEVELS + 1 } else { 0 };
        sums[at] = (sums[at].0 + value.max(0.0), sums[at].1 + 1);
    }
    let mean = |&(sum, rows): &(f64, i32)| sum / f64::from(rows);
    let ratio = sums[1..].iter().map(mean).fold(f64::NAN, f64::min) / mean(&sums[0]);
    ratio.is_finite() && ratio > 2.0 && ratio.powi(sums[0].1) > 1e4
}
