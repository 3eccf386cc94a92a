//! Cuts the lines of a long table into cells, with no allocation for each.

use std::io::{Cursor, SeekFrom};

use crate::read::text::comment_start;

/// The cells of one line at a time.
pub struct Cells {
    pub separator: char,
    /// It is slow to build, so each line is lent to it.
    reader: csv::Reader<Cursor<String>>,
    record: csv::StringRecord,
}

impl Cells {
    pub fn new(separator: char) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator as u8);
        let reader = builder.from_reader(Cursor::default());
        Self { separator, reader, record: csv::StringRecord::new() }
    }

    pub fn cut(&mut self, line: &str) {
        let text = self.reader.get_mut().get_mut();
        text.clear();
        if self.separator == ' ' {
            line.split_whitespace().for_each(|word| text.extend([word, " "]));
            text.pop();
        } else {
            text.push_str(line);
        }
        let rewound = self.reader.seek_raw(SeekFrom::Start(0), csv::Position::new());
        rewound.and_then(|()| self.reader.read_record(&mut self.record)).expect("the line is text");
    }

    pub fn width(&self) -> usize {
        self.record.len()
    }

    pub fn get(&self, column: usize) -> &str {
        self.record.get(column).unwrap_or_default().trim().trim_matches('"')
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        (0..self.record.len()).map(|column| self.get(column))
    }

    /// A spreadsheet's row of sums, which is no read.
    pub fn are_totals(&self) -> bool {
        ["total", "sum"].iter().any(|label| self.get(0).eq_ignore_ascii_case(label))
    }

    /// A blank row, or a rule under a header.
    pub fn are_filler(&self) -> bool {
        self.all().all(|cell| cell.chars().all(|c| "-=:+`".contains(c)))
    }
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && comment_start(line).is_some()
}
