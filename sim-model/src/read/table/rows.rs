//! Cuts lines into rows of cells, whatever separates them.

use std::io::{Cursor, SeekFrom};

use super::cells::{is_blank, is_number, is_text, whole};
use crate::read::lines::{Lines, MAX_LINE};
use crate::{Result, options::MAX_LEVELS, read::text::comment_start};

/// More cells than this are refused. The widest matrix has its levels, labels and a total.
const MAX_CELLS: usize = MAX_LEVELS as usize + 16;
/// The first of these that a line holds separates its cells. Headers and numbers often differ.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
const SPACE: usize = SEPARATORS.len() - 1;

/// A row that is not blank.
#[derive(Clone, Default)]
pub struct Row {
    pub line: usize,
    /// Up to the last cell that is not blank.
    pub cells: Vec<String>,
    /// How many cells it has, with the blank ones at its end.
    pub width: usize,
    /// It stood behind a `#`, where NumPy puts a header.
    pub comment: bool,
    pub separator: char,
    /// The blank cells at its end, the last first. They may be marks such as `NaN`.
    blanks: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// A cell as it was written, even if it is blank.
    pub fn text(&self, column: usize) -> &str {
        self.cells.iter().chain(self.blanks.iter().rev()).nth(column).map_or("", String::as_str)
    }

    /// Only spaces part its cells, so they may be the words of a title.
    pub fn is_spaced(&self) -> bool {
        self.separator == ' '
    }

    pub fn count(&self, kind: fn(&str) -> bool) -> usize {
        self.cells.iter().filter(|cell| kind(cell)).count()
    }

    /// Whether this is mostly numbers, perhaps behind a label.
    pub fn is_data(&self) -> bool {
        let label = self.cells.iter().find(|cell| !is_blank(cell)).is_some_and(|c| is_text(c));
        let texts = self.count(is_text) - usize::from(label);
        !self.comment && self.width >= 2 && self.count(is_number) > texts
    }
}

/// The rows of a file.
pub struct Rows<'a> {
    lines: Lines<'a>,
    /// The texts of the rows that the current line ends, the last first.
    closed: Vec<String>,
    /// A bracketed row that goes on in the next line.
    open: String,
    /// One for each separator. They are slow to build, so each line is lent to one of them.
    readers: [csv::Reader<Cursor<String>>; SEPARATORS.len()],
    record: csv::StringRecord,
    /// The separator of a long table, once its first row has shown it.
    kept: Option<usize>,
    /// The cells of a row that is done with. A long table then allocates nothing for each row.
    spare: Vec<String>,
}

impl<'a> Rows<'a> {
    pub fn new(lines: Lines<'a>) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true);
        let readers = SEPARATORS.map(|c| builder.delimiter(c as u8).from_reader(Cursor::default()));
        let (closed, open, record, spare) = Default::default();
        Self { lines, closed, open, readers, record, kept: None, spare }
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        self.lines.name()
    }

    /// Cuts each later line at this separator or, if it has none, at white space.
    pub fn keep_separator(&mut self, separator: Option<char>) {
        self.kept = SEPARATORS.iter().position(|&mark| Some(mark) == separator);
    }

    pub fn recycle(&mut self, row: Row) {
        self.spare = row.cells;
    }

    pub fn next(&mut self) -> Result<Option<Row>> {
        loop {
            if let Some(text) = self.closed.pop() {
                let row = self.split(&text)?;
                if !row.cells.iter().all(|cell| cell.chars().all(|c| "-=:+`".contains(c))) {
                    return Ok(Some(row));
                }
            } else if self.open.len() > MAX_LINE {
                return Err(self.lines.fault("the row is longer than the limit of 1 MiB"));
            } else if self.lines.advance()? {
                self.take_line();
            } else if self.open.is_empty() {
                return Ok(None);
            } else {
                return Err(self.lines.fault("the file ends inside a `[`; is it cut short?"));
            }
        }
    }

    /// A line is a row, except in an array as Python or JSON prints it, which wraps lines at will.
    fn take_line(&mut self) {
        let (line, openings) = (self.lines.line(), ["[", "]", "array([", "tensor(["]);
        let opens = openings.iter().any(|&text| line.trim().starts_with(text));
        if self.open.is_empty() && !(opens && holds_array(line)) {
            return self.closed.push(line.into());
        }
        for c in line.chars().chain([' ']) {
            match c {
                '[' => self.open.replace_range(.., " "),
                _ if self.open.is_empty() => {}
                ']' => self.closed.push(std::mem::take(&mut self.open)),
                _ => self.open.push(if c == '\t' { ' ' } else { c }),
            }
        }
        self.closed.reverse();
    }

    fn split(&mut self, line: &str) -> Result<Row> {
        let (before, after) = line.split_at(comment_start(line).unwrap_or(line.len()));
        let comment = before.trim().is_empty() && !after.is_empty();
        // The label `cell#` begins no comment.
        let uncommented = if before.ends_with(' ') { before } else { line };
        let line = if comment { &after[1..] } else { uncommented };
        let or_space = |at: usize| if line.contains(SEPARATORS[at]) { at } else { SPACE };
        let separator = self.kept.map_or_else(|| separator(line), or_space);
        let (reader, spaced) = (&mut self.readers[separator], separator == SPACE);
        match reader.get_mut().get_mut() {
            text if spaced => *text = line.replace(char::is_whitespace, " "),
            text if line.contains('"') => *text = line.replace(" \"", "\""),
            text => line.clone_into(text),
        }
        let rewound = reader.seek_raw(SeekFrom::Start(0), csv::Position::new());
        rewound.and_then(|()| reader.read_record(&mut self.record)).expect("the line is text");
        let all = self.record.iter().filter(|cell| !spaced || !cell.is_empty());
        let mut all = all.map(|cell| cell.trim().trim_matches('"'));
        let (mut cells, mut width) = (std::mem::take(&mut self.spare), 0);
        for text in all.by_ref().take(MAX_CELLS) {
            cells.resize(cells.len().max(width + 1), String::new());
            text.clone_into(&mut cells[width]);
            width += 1;
        }
        cells.truncate(width);
        if !comment && !all.all(is_blank) {
            return Err(self.lines.fault(format!("too many columns: the limit is {MAX_CELLS}")));
        }
        // Spaces cut the labels `read 0 read 1 ...` in two.
        let (corner, labels) = cells.split_at(cells.len() % 2);
        let is_label = |pair: &[String]| pair[0] == labels[0] && whole(&pair[1]).is_some();
        if spaced && labels.len() >= 4 && is_text(&labels[0]) && labels.chunks(2).all(is_label) {
            cells = corner.iter().cloned().chain(labels.chunks(2).map(|l| l.join(" "))).collect();
        }
        let width = cells.len();
        let blanks = std::iter::from_fn(|| cells.pop_if(|cell| is_blank(cell))).collect();
        let (line, separator) = (self.lines.number(), SEPARATORS[separator]);
        Ok(Row { line, cells, width, comment, separator, blanks })
    }
}

/// Whether nothing but the rest of an array follows the first `]`, unlike in `[12:00:01],3,3`.
fn holds_array(line: &str) -> bool {
    let rest = line.split_once(']').map_or("", |(_, rest)| rest.trim_start_matches(SEPARATORS));
    !rest.starts_with(char::is_alphanumeric) || rest.starts_with("dtype")
}

fn separator(line: &str) -> usize {
    let mut quoted = false;
    let marks = line.chars().filter_map(|c| {
        quoted ^= c == '"';
        SEPARATORS.iter().position(|&mark| mark == c && !quoted)
    });
    let is_decimal = |word: &str| word.trim_matches(',') == word && is_number(word);
    let decimal_commas = || line.trim().contains(' ') && line.split_whitespace().all(is_decimal);
    marks.min().filter(|&at| SEPARATORS[at] != ',' || !decimal_commas()).unwrap_or(SPACE)
}
