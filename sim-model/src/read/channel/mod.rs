//! Channel files: a matrix or a log, as a spreadsheet, pandas or NumPy writes it.

mod layout;
mod log;
mod matrix;
mod tally;

use self::tally::MAX_LEVELS;
pub(crate) use self::tally::Tally;
use self::{layout::Table, log::Log};
use super::table::{Worst, cells, rows::Row, rows::Rows};
use crate::{Error, Result, read::lines::Lines, refuse, side::Side};

/// This many rows of two numbers are more than a matrix of two levels has.
const ROWS_OF_A_LOG: usize = 4;
const MAX_TITLES: usize = 256;
const TOO_LARGE: &str = "too large for a matrix, whose limits are 512 levels and 16 MiB; a log \
                         needs a header that names every column, and `written` and `read` once";

/// Reads a channel file. `given` is what the user says that the rows of a matrix are.
pub(crate) fn parse(lines: Lines, given: Option<Side>, worst: Worst) -> Result<Tally> {
    let name = lines.name().to_owned();
    let (mut rows, mut head, mut bytes, mut pairs) = (Rows::new(lines), Vec::<Row>::new(), 0, 0);
    while let Some(row) = rows.next()? {
        if let Some(log) = Log::named(&head, &row) {
            return log.tally(&name, vec![row], rows, worst);
        } else if !row.comment {
            let is_pair = row.cells.len() == 2 && row.count(cells::is_number) == 2;
            pairs = if is_pair { pairs + 1 } else { 0 };
        } else if head.last().is_some_and(Row::is_data) {
            continue;
        } else if head.len() >= MAX_TITLES / 2 {
            head.pop_if(|last| last.comment);
        }
        bytes += row.cells.iter().map(String::len).sum::<usize>();
        if head.len() >= MAX_LEVELS + MAX_TITLES || bytes > 16 << 20 {
            return Err(Error::at(name, row.line, TOO_LARGE));
        }
        head.push(row);
        if pairs == ROWS_OF_A_LOG {
            let first = head.split_off(head.len() - pairs);
            return Log::unnamed(&name, &head, given)?.tally(&name, first, rows, worst);
        }
    }
    let tally = Table::find(&name, head)?.tally(&name, given)?;
    if let Worst::By([_, ..]) = worst {
        refuse!("{name}: --worst groups the rows of a log, and this is a matrix; drop it");
    }
    Ok(tally)
}
