//! Analog read-backs: two columns of a table of any length, which the user names.

mod layout;
mod notation;
mod sample;

use self::notation::{ADVICE, Notation, number};
use super::table::counts::{self, SAMPLE_ROWS};
use super::table::{Column, Group, Worst, cells::is_number, groups::Grouper, rows::Rows};
use super::{lines::Lines, text::quoted};
use crate::{Error, Result, refuse};

/// A row takes 24 bytes.
const MAX_ROWS: usize = 100_000_000;
const MAX_READS: u64 = 10_000_000_000_000;
/// Sums and squares of such values stay finite.
const MAX_VALUE: f64 = 1e100;

/// What was aimed at, what came back, and how often.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the line above says it")]
pub struct Row {
    pub target: f64,
    pub read: f64,
    pub count: u64,
}

/// The reads of one experiment. There is at least one, and no count is 0.
#[derive(Default)]
pub struct ReadBacks {
    /// What messages call them.
    pub name: String,
    /// A sentence on how they were read.
    pub read_as: String,
    /// What the column of reads is called.
    pub unit: String,
    #[allow(missing_docs, reason = "a comment would repeat the name")]
    pub rows: Vec<Row>,
    /// The sum of the counts.
    pub reads: u64,
    /// Those of `--worst`, in no order.
    pub groups: Vec<Group>,
    /// Where each row's group is among those. It is empty if they are.
    pub group_of_row: Vec<u8>,
}

impl ReadBacks {
    /// From rows in memory, each with its place among `groups` if there are any.
    pub fn of_rows(
        name: &str,
        rows: impl Iterator<Item = (Row, Option<u8>)>,
        groups: Vec<Group>,
    ) -> Result<Self> {
        let mut all = Self { name: name.into(), unit: "read".into(), groups, ..Self::default() };
        all.read_as = format!("{name} were given as numbers.");
        for (index, (row, group)) in rows.enumerate() {
            all.push(row, group)
                .map_err(|cause| Error::Invalid(format!("{name}: index {index}: {cause}")))?;
        }
        all.finished()
    }

    /// From a table. Without both columns, the refusal lists those that it has.
    pub fn parse(
        lines: Lines,
        target: Option<&Column>,
        read: Option<&Column>,
        worst: Worst,
    ) -> Result<Self> {
        let (name, mut rows) = (lines.name().to_owned(), Rows::new(lines));
        let (columns, first) = layout::find(&mut rows, target, read)?;
        let (line, separator) = (first.line, first.separator);
        let mut all = Self { name: name.clone(), ..Self::default() };
        let mut notations = [Notation::default(), Notation::default()];
        // The values of the first rows, and each row's value in every other column that has few.
        let (mut pairs, mut others) = (Vec::new(), Vec::new());
        let summary = columns.read(vec![first], rows, worst, |row, count, grouper| {
            let mut value = |side: usize| {
                let (cell, label) =
                    (row.text(columns.sides[side]), || columns.label(columns.sides[side]));
                notations[side].see(cell, row.line);
                number(cell).ok_or_else(|| match cell {
                    "" => format!("{} is empty", label()),
                    _ if is_number(cell) => {
                        format!("{} in {} is no plain number; {ADVICE}", quoted(cell), label())
                    }
                    _ => format!("{} in {} is no number", quoted(cell), label()),
                })
            };
            let (target, read) = (value(0)?, value(1)?);
            pairs.extend((pairs.len() < SAMPLE_ROWS).then_some((target, read)));
            if count > 0 {
                note_values(&mut others, grouper);
            }
            all.push(Row { target, read, count }, grouper.group())
        })?;
        notations.iter().try_for_each(|notation| notation.check(&name, separator))?;
        let [target, read] = columns.sides.map(|column| columns.label(column));
        let count = summary.count.map(|at| format!(", and how often in {}", columns.label(at)));
        all.read_as = format!(
            "{name} was read from line {line}, with targets in {target}, reads in {read}{}.",
            count.unwrap_or_default()
        );
        (all.unit, all.groups) = (read, summary.grouper.groups());
        let all = all.finished()?;
        let doubt = counts::doubt(&columns, &summary, &sample::evidence(&pairs));
        match doubt.or_else(|| all.hidden_groups(&others, &summary.grouper)) {
            Some(cause) => refuse!("{name}: {cause}"),
            None => Ok(all),
        }
    }

    fn hidden_groups(&self, others: &[Vec<u8>], grouper: &Grouper) -> Option<String> {
        let splits = |(_, values): &(usize, &[u8])| values.iter().any(|&value| value > 0);
        let (numbers, values): (Vec<_>, Vec<_>) =
            others.iter().map(Vec::as_slice).enumerate().filter(splits).unzip();
        numbers.first()?;
        let strays = sample::strays(&self.rows, &self.group_of_row, &values);
        numbers.into_iter().zip(&strays).find_map(|(at, all)| grouper.hidden(at, all, |_| true))
    }

    fn push(&mut self, row: Row, group: Option<u8>) -> std::result::Result<(), String> {
        self.reads = self.reads.saturating_add(row.count);
        let is_past = |value: &f64| value.is_nan() || value.abs() > MAX_VALUE;
        if let Some(value) = [row.target, row.read].into_iter().find(is_past) {
            return Err(format!("{value:e} is not a number between ±{MAX_VALUE:e}"));
        } else if self.reads > MAX_READS {
            return Err(format!("more than the limit of {MAX_READS:e} reads"));
        } else if self.rows.len() == MAX_ROWS {
            return Err(format!("more than the limit of {MAX_ROWS:e} rows; add a `count` column"));
        } else if row.count > 0 {
            // Adding 0 turns -0 into 0.
            self.rows.push(Row { target: row.target + 0.0, read: row.read + 0.0, ..row });
            self.group_of_row.extend(group);
        }
        Ok(())
    }

    fn finished(self) -> Result<Self> {
        if self.rows.is_empty() {
            refuse!("{}: there are no reads", self.name);
        }
        Ok(self)
    }
}

/// Adds the current row's values. A column that turns out to have many gives up its memory.
fn note_values(others: &mut Vec<Vec<u8>>, grouper: &Grouper) {
    others.resize(grouper.others().len(), Vec::new());
    for (values, value) in others.iter_mut().zip(grouper.others()) {
        match value {
            Some(value) => values.push(value),
            None => *values = Vec::new(),
        }
    }
}
