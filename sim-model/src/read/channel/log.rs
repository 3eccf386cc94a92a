//! A log: one row for each read, or for each pair of levels with its count.

use std::collections::BTreeMap;

use super::tally::{MAX_LEVELS, Sides, Tally};
use crate::read::table::cells::{first_repeat, is_number, is_text, whole};
use crate::read::table::columns::Columns;
use crate::read::table::counts::Summary;
use crate::read::table::counts::{self, Evidence};
use crate::read::table::groups::{Grouper, Strays, Worst};
use crate::read::table::labels::{AMOUNTS, COUNTS, PLACES, is_of, plain_side, side};
use crate::read::table::rows::{Row, Rows};
use crate::{Error, Result, read::text::quoted, refuse, side::Side};

const ADVICE: &str = "give it a header that names every column: `written`, `read`, and any `count`";
const NUMBERED: &str = "the first row, `0,1`, counts as a misread; a header is `written,read`";

/// Where a log keeps what.
pub struct Log {
    columns: Columns,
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
        let may_be_title = row.is_spaced() || plain_side(&names[known]).is_none();
        let sides = match written.and(read).or(actual) {
            Some(_) => Sides::Named,
            None if may_be_title && levels[0] > levels[1] => Sides::Open,
            None => Sides::Likely,
        };
        // pandas calls a column `0` if it has no name.
        let zero = sides == Sides::Named && row.cell(names.len() - index - 1) == "0";
        // A title that speaks of both sides has other words where the numbers are not.
        let fits = first.width >= header.len()
            || counts::named(&names, levels).contains(&(names.len() - 1));
        // So has the line over a pivot table, such as `Count - read,read`.
        let fits = fits && (sides == Sides::Named || !is_text(first.cell(levels[0])));
        let is_header = fits && index <= 1 && row.count(is_number) <= usize::from(zero);
        let hint = if index > 0 { "; the header has a name too few" } else { "" };
        let columns = Columns { header, names, sides: levels, hint };
        is_header.then_some(Self { columns, sides, index })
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
        Ok(Self { columns: Columns { header, names, sides: [0, 1], hint: "" }, sides, index: 0 })
    }

    /// Counts the rows in `first`, and then the rest.
    pub fn tally(&self, name: &str, first: Vec<Row>, rest: Rows, worst: Worst) -> Result<Tally> {
        let numbered = first.len() > 1 && first[0].cells == ["0", "1"];
        let mut counter = Counter::default();
        let summary = self.columns.read(first, rest, worst, |row, count, grouper| {
            counter.add(
                self.level(row, Side::Written)?,
                self.level(row, Side::Read)?,
                count,
                grouper,
            );
            Ok(())
        })?;
        let square = |group: Option<u8>| counter.square(group);
        let floats = |row: Vec<u64>| Vec::from_iter(row.into_iter().map(|count| count as f64));
        let weights = Vec::from_iter(square(None).into_iter().map(floats));
        if let Some(doubt) = self.doubt(&summary, &weights) {
            refuse!("{name}: {doubt}");
        } else if numbered && weights[0][1] == 1.0 {
            refuse!("{name}: the first row, `0,1`, is a header or the only such misread; {ADVICE}");
        }
        let [written, read] = self.columns.sides.map(|at| self.columns.shown(at));
        let count = summary.count.map(|at| format!("the count in {}", self.columns.shown(at)));
        let count = count.unwrap_or("one read in each row".into());
        let read_as = format!("a log: the level written in {written}, read in {read}, and {count}");
        let notes = Vec::from_iter(numbered.then(|| NUMBERED.into()));
        let groups = summary.grouper.groups().into_iter().zip((0..=u8::MAX).map(Some).map(square));
        let tally = Tally { weights, counted: true, read_as, notes, groups: groups.collect() };
        let tally = tally.checked(name, self.sides, ADVICE)?;
        let has_right_reads = |&[reads, down, up]: &[u64; 3]| reads - down > up;
        for (other, strays) in counter.strays.iter().enumerate() {
            if let Some(cause) = summary.grouper.hidden(other, strays, has_right_reads) {
                refuse!("{name}: {cause}");
            }
        }
        Ok(tally)
    }

    fn level(&self, row: &Row, side: Side) -> std::result::Result<u16, String> {
        let what = side.name();
        match row.cell(self.columns.sides[usize::from(side == Side::Read)]) {
            "" => Err(format!("the level {what} is missing")),
            cell => match whole(cell) {
                Some(level) if level < MAX_LEVELS as u64 => Ok(level as u16),
                _ => Err(format!(
                    "the level {what} is {}, not a whole number from 0, below {MAX_LEVELS}",
                    quoted(cell)
                )),
            },
        }
    }

    /// What else one of the columns may be, if its name leaves that open and its numbers allow it.
    fn doubt(&self, summary: &Summary, weights: &[Vec<f64>]) -> Option<String> {
        let (columns, levels) = (&summary.sample, self.columns.sides);
        let pairs_of = |[a, b]: [usize; 2]| Vec::from_iter(columns[a].iter().zip(&columns[b]));
        let (pairs, q) = (pairs_of(levels), weights.len());
        // Levels written and read agree more often than chance would have it.
        let agree = |right: f64, all: f64| right / all >= (1.5 / q as f64).max(0.15);
        let are_levels = agree((0..q).map(|l| weights[l][l]).sum(), weights.concat().iter().sum());
        let unshifted = pairs_of(levels.map(|at| at - self.index));
        let right = unshifted.iter().filter(|(written, read)| written == read).count();
        let is_tally = first_repeat(&pairs).is_none();
        if self.index > 0 && (!are_levels || agree(right as f64, pairs.len() as f64)) {
            return Some(format!("the rows have a column more than the header; {ADVICE}"));
        } else if is_tally && columns.len() == 2 && 2 * right < pairs.len() {
            return Some("each pair of levels comes once; is a `count` column missing?".into());
        }
        let holds_no_levels = |&at: &usize| {
            let name = &self.columns.names[at];
            let is_other = [COUNTS, AMOUNTS, PLACES].iter().any(|list| is_of(name, list));
            let tells = !name.is_empty() || pairs.len() >= 100;
            plain_side(name).is_none() && (is_other || tells && !are_levels)
        };
        if let Some(at) = levels.into_iter().find(holds_no_levels) {
            return Some(format!("{} holds no levels; {ADVICE}", self.columns.shown(at)));
        }
        let usual =
            pairs.iter().map(|&(written, read)| (written == read).then_some(*read as usize));
        counts::doubt(&self.columns, summary, &Evidence { is_tally, usual: usual.collect() })
    }
}

/// The reads of a log so far.
#[derive(Default)]
struct Counter {
    q: usize,
    /// By group, level written and level read.
    counts: BTreeMap<(u8, u16, u16), u64>,
    /// For each other column.
    strays: Vec<Strays>,
}

impl Counter {
    fn add(&mut self, written: u16, read: u16, count: u64, grouper: &Grouper) {
        let add = |sum: &mut u64, count: u64| *sum = sum.saturating_add(count);
        let group = grouper.group().unwrap_or(0);
        self.q = self.q.max(usize::from(written.max(read)) + 1);
        add(self.counts.entry((group, written, read)).or_default(), count);
        self.strays.resize(grouper.others().len(), Strays::new());
        for (strays, value) in self.strays.iter_mut().zip(grouper.others()) {
            let Some(value) = value else { continue };
            let tally = strays.entry((group, written, value)).or_default();
            for (sum, holds) in tally.iter_mut().zip([true, read < written, read > written]) {
                add(sum, count * u64::from(holds));
            }
        }
    }

    /// The counts of one group, or of all.
    fn square(&self, group: Option<u8>) -> Vec<Vec<u64>> {
        let mut square = vec![vec![0u64; self.q]; self.q];
        let groups = (group.unwrap_or(0), 0, 0)..=(group.unwrap_or(u8::MAX), u16::MAX, u16::MAX);
        for (&(_, written, read), &count) in self.counts.range(groups) {
            let sum = &mut square[usize::from(written)][usize::from(read)];
            *sum = sum.saturating_add(count);
        }
        square
    }
}
