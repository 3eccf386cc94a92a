//! Finds the header and the named columns, and takes a row's values from them.

use super::cells::{Cells, is_comment};
use super::column::Column;
use super::notation::{ADVICE, Notation, may_be_thousands, number};
use crate::read::channel::{SEPARATORS, is_number, separator, whole};
use crate::read::{lines::Lines, text::quoted};
use crate::{Error, Result, refuse};

const MAX_LINES_BEFORE_DATA: usize = 1000;
const MAX_COLUMNS_LISTED: usize = 40;

/// Where the values are.
pub struct Layout {
    /// Empty if the table has none.
    pub header: Vec<String>,
    pub separator: char,
    width: usize,
    /// Those of the target and the read.
    pub columns: [usize; 2],
    count: Option<usize>,
}

/// A line before the data, or the first of it.
#[derive(Clone)]
struct Head {
    line: usize,
    cells: Vec<String>,
    separator: char,
    is_comment: bool,
}

impl Head {
    fn of(lines: &Lines) -> Option<Self> {
        let text = lines.line().trim_start_matches(' ').trim_start_matches('#');
        let mut cells = Cells::new(SEPARATORS[separator(text)]);
        cells.cut(text);
        (!cells.are_filler()).then(|| Self {
            line: lines.number(),
            cells: cells.all().map(String::from).collect(),
            separator: cells.separator,
            is_comment: is_comment(lines.line()),
        })
    }

    fn has_number_in(&self, column: usize) -> bool {
        !self.is_comment && self.cells.get(column).is_some_and(|cell| number(cell).is_some())
    }

    fn numbers(&self) -> usize {
        (0..self.cells.len()).filter(|&column| self.has_number_in(column)).count()
    }

    fn named(&self, name: &str) -> Vec<usize> {
        let all = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.cells.len()).filter(|&column| is_it(&self.cells[column])).collect()
        };
        let exact = all(&|cell| cell == name);
        let name = name.to_lowercase();
        if exact.is_empty() { all(&|cell| cell.to_lowercase() == name) } else { exact }
    }

    fn listed(&self) -> String {
        let shown = (1..).zip(&self.cells).take(MAX_COLUMNS_LISTED);
        let shown: Vec<_> = shown.map(|(at, cell)| format!("{at} {}", quoted(cell))).collect();
        let more = if self.cells.len() > MAX_COLUMNS_LISTED { ", ..." } else { "" };
        format!("the columns of line {} are {}{more}", self.line, shown.join(", "))
    }

    /// Where `column` is, if this is the header or else the first row.
    fn position(&self, column: &Column, is_header: bool) -> std::result::Result<usize, String> {
        let text = column.to_string();
        let named = if is_header { self.named(&text) } else { Vec::new() };
        let numbered = column.index().filter(|&at| at < self.cells.len());
        match (&named[..], numbered) {
            (&[at], None) | (&[], Some(at)) => Ok(at),
            (&[at], Some(same)) if at == same => Ok(at),
            ([], None) if is_header => Err(format!("there is no column {}", quoted(&text))),
            ([], None) => Err(format!(
                "there is no column {}, and no header, so give a number from 1",
                quoted(&text)
            )),
            (_, None) => Err(format!("{} names several columns, so give a number", quoted(&text))),
            (_, Some(_)) => Err(format!(
                "{text} is one column's number and another's name, so change the header"
            )),
        }
    }
}

impl Layout {
    /// Leaves `lines` at the first row of data.
    pub fn find(lines: &mut Lines, target: Option<&Column>, read: Option<&Column>) -> Result<Self> {
        let given = || target.into_iter().chain(read);
        let names: Vec<_> = given().filter(|column| column.index().is_none()).collect();
        let is_header = |head: &Head| {
            !names.is_empty() && names.iter().all(|name| !head.named(&name.to_string()).is_empty())
        };
        let is_data = |head: &Head| {
            let has_number =
                |column: &Column| column.index().is_some_and(|at| head.has_number_in(at));
            given().filter(|&column| has_number(column)).count() == 2
        };
        let (mut header, mut before, mut first) = (None, None::<Head>, None);
        // What a refusal lists: the first row of numbers, and the line before it.
        let mut likely = None;
        while first.is_none() && lines.number() < MAX_LINES_BEFORE_DATA && lines.advance()? {
            match Head::of(lines) {
                // The last line with the names counts, since a title may hold them too.
                Some(head) if is_header(&head) => header = Some(head),
                Some(head) if header.is_some() && head.is_comment => {}
                Some(head) if header.is_some() || is_data(&head) => first = Some(head),
                Some(head) => {
                    let is_under =
                        before.as_ref().is_some_and(|it| it.cells.len() == head.cells.len());
                    if likely.is_none() && head.numbers() + usize::from(is_under) >= 2 {
                        likely = Some((before.take(), head.clone()));
                    }
                    before = Some(head);
                }
                None => {}
            }
        }
        let (name, is_found) = (lines.name(), first.is_some());
        let (before, first) = match (first, likely) {
            (Some(first), _) => (before, first),
            (None, Some(likely)) if header.is_none() => likely,
            (None, _) if header.is_some() => refuse!("{name}: there are no reads"),
            (None, _) => refuse!(
                "{name}: there are no reads: no line of the first {MAX_LINES_BEFORE_DATA} has two numbers"
            ),
        };
        let header = header.or(before.filter(|head| head.cells.len() == first.cells.len()));
        let top = header.as_ref().unwrap_or(&first);
        let fault = |cause: String| Error::Invalid(format!("{name}: {cause}; {}", top.listed()));
        let (Some(target), Some(read)) = (target, read) else {
            let cause = "name what was aimed at with --target COLUMN, and what came back with \
                         --read COLUMN";
            return Err(fault(cause.into()));
        };
        let position = |column| top.position(column, header.is_some()).map_err(fault);
        let columns = [position(target)?, position(read)?];
        if columns[0] == columns[1] {
            return Err(fault("--target and --read are the same column".into()));
        }
        // What looks like a header but has one of the two numbers is a row with a fault.
        let is_row = names.is_empty() && columns.iter().any(|&at| top.has_number_in(at));
        let row = if is_row { top } else { &first };
        if let Some(&bad) =
            columns.iter().find(|&&at| (is_row || !is_found) && !row.has_number_in(at))
        {
            let cause = format!("{} in column {} is no number", quoted(&row.cells[bad]), bad + 1);
            return Err(Error::at(name, row.line, cause));
        } else if !is_found {
            return Err(fault("a column's name is a number, so change the header".into()));
        }
        let mut counts = top.named("count");
        counts.retain(|at| !columns.contains(at));
        if counts.len() > 1 {
            return Err(fault("several columns are named `count`".into()));
        }
        Ok(Self {
            separator: if first.cells.len() > 1 { first.separator } else { top.separator },
            width: top.cells.len(),
            header: header.map(|header| header.cells).unwrap_or_default(),
            columns,
            count: counts.pop(),
        })
    }

    pub fn label(&self, column: usize) -> String {
        let name = self.header.get(column).filter(|name| !name.is_empty());
        name.map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    pub fn read_as(&self, lines: &Lines) -> String {
        let [target, read] = self.columns.map(|column| self.label(column));
        let count = self.count.map(|at| format!(", and how often in {}", self.label(at)));
        format!(
            "{} was read from line {}, with targets in {target}, reads in {read}{}.",
            lines.name(),
            lines.number(),
            count.unwrap_or_default()
        )
    }

    /// The target, the read and the count.
    pub fn row(
        &self,
        cells: &Cells,
        notations: &mut [Notation; 2],
        line: usize,
    ) -> std::result::Result<(f64, f64, u64), String> {
        // A missing or an extra cell may have moved the others.
        let (found, width) = (cells.width(), self.width);
        if found < width && self.separator == ' '
            || found > width && !cells.all().skip(width).all(str::is_empty)
        {
            return Err(format!("this row has {found} columns, but the table has {width}"));
        }
        let fault = |column: usize, what: &str| match cells.get(column) {
            "" => format!("{} is empty", self.label(column)),
            cell if is_number(cell) && what == "number" => {
                format!("{} in {} is no plain number; {ADVICE}", quoted(cell), self.label(column))
            }
            cell => format!("{} in {} is no {what}", quoted(cell), self.label(column)),
        };
        let mut value = |which: usize| {
            let cell = cells.get(self.columns[which]);
            let value = number(cell).ok_or_else(|| fault(self.columns[which], "number"));
            value.inspect(|_| notations[which].see(cell, line))
        };
        let count = |at: usize| {
            let plain = Some(cells.get(at)).filter(|cell| !may_be_thousands(cell));
            plain.and_then(whole).ok_or_else(|| fault(at, "count in plain digits"))
        };
        Ok((value(0)?, value(1)?, self.count.map_or(Ok(1), count)?))
    }
}
