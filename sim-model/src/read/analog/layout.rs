//! Finds the header and the columns that the user named.

use super::notation::number;
use crate::read::table::column::{Column, listed};
use crate::read::table::columns::Columns;
use crate::read::table::rows::{Row, Rows};
use crate::{Error, Result, read::text::quoted, refuse};

const MAX_LINES_BEFORE_DATA: usize = 1000;

fn has_number_in(row: &Row, column: usize) -> bool {
    !row.comment && number(row.cell(column)).is_some()
}

fn numbers(row: &Row) -> usize {
    (0..row.cells.len()).filter(|&column| has_number_in(row, column)).count()
}

/// The columns, and the first row of data. `rows` is left just after it.
pub fn find(
    rows: &mut Rows,
    target: Option<&Column>,
    read: Option<&Column>,
) -> Result<(Columns, Row)> {
    let given = || target.into_iter().chain(read);
    let names: Vec<_> = given().filter(|column| column.index().is_none()).collect();
    let is_header = |head: &Row| {
        !names.is_empty() && names.iter().all(|name| !name.among(&head.cells).is_empty())
    };
    let is_data = |head: &Row| {
        let has_number = |column: &Column| column.index().is_some_and(|at| has_number_in(head, at));
        given().filter(|&column| has_number(column)).count() == 2
    };
    let (mut header, mut before, mut first) = (None, None::<Row>, None);
    // What a refusal lists: the first row of numbers, and the line before it.
    let mut likely = None;
    while first.is_none()
        && let Some(head) = rows.next()?
    {
        match head {
            head if head.line > MAX_LINES_BEFORE_DATA => break,
            // The last line with the names counts, since a title may hold them too.
            head if is_header(&head) => header = Some(head),
            head if header.is_some() && head.comment => {}
            head if header.is_some() || is_data(&head) => first = Some(head),
            head => {
                let is_under = before.as_ref().is_some_and(|it| it.width == head.width);
                if likely.is_none() && numbers(&head) + usize::from(is_under) >= 2 {
                    likely = Some((before.take(), head.clone()));
                }
                before = Some(head);
            }
        }
    }
    let (name, is_found) = (rows.name(), first.is_some());
    let (before, first) = match (first, likely) {
        (Some(first), _) => (before, first),
        (None, Some(likely)) if header.is_none() => likely,
        (None, _) if header.is_some() => refuse!("{name}: there are no reads"),
        (None, _) => refuse!(
            "{name}: there are no reads: no line of the first {MAX_LINES_BEFORE_DATA} has two numbers"
        ),
    };
    let header = header.or(before.filter(|head| head.width == first.width));
    let top = header.as_ref().unwrap_or(&first);
    let fault = |cause: String| {
        let (line, cells) = (top.line, listed(&top.cells));
        Error::Invalid(format!("{name}: {cause}; the columns of line {line} are {cells}"))
    };
    let (Some(target), Some(read)) = (target, read) else {
        let cause = "name what was aimed at with --target COLUMN, and what came back with \
                         --read COLUMN";
        return Err(fault(cause.into()));
    };
    let labels = header.as_ref().map_or(&[][..], |header| &header.cells);
    let position = |column: &Column| column.position(labels, top.width).map_err(fault);
    let columns = [position(target)?, position(read)?];
    if columns[0] == columns[1] {
        return Err(fault("--target and --read are the same column".into()));
    }
    // What looks like a header but has one of the two numbers is a row with a fault.
    let is_row = names.is_empty() && columns.iter().any(|&at| has_number_in(top, at));
    let row = if is_row { top } else { &first };
    if let Some(&bad) = columns.iter().find(|&&at| (is_row || !is_found) && !has_number_in(row, at))
    {
        let cause = format!("{} in column {} is no number", quoted(row.text(bad)), bad + 1);
        return Err(Error::at(name, row.line, cause));
    } else if !is_found {
        return Err(fault("a column's name is a number, so change the header".into()));
    }
    let mut names = labels.to_vec();
    names.resize(top.width, String::new());
    Ok((Columns { header: labels.to_vec(), names, sides: columns, hint: "" }, first))
}
