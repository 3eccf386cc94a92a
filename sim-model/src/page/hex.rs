//! Images as text, for `$readmemh` and from `$writememh`.
//!
//! A word is one number of `n * cell_bits` bits, with its first cell on top.

use super::format::PageFormat;
use crate::bits::{BitReader, BitWriter};
use crate::read::lines::Lines;
use crate::read::text::quoted;
use crate::{Error, Result, refuse};

/// Reads the pages of a text image in turn.
pub struct HexReader<'a> {
    lines: Lines<'a>,
    words: Words,
}

/// What the lines so far have given.
struct Words {
    format: PageFormat,
    count: u64,
    /// The bytes of the cell side, for the words that are not handed on yet.
    stored: Vec<u8>,
    is_in_comment: bool,
}

/// The digits of a word, and the bits of the first that lie above its cells.
fn digits(format: &PageFormat) -> (usize, u32) {
    let bits = format.code().n() * format.code().cell_bits() as usize;
    (bits.div_ceil(4), (bits.wrapping_neg() % 4) as u32)
}

pub(super) fn page_length(format: &PageFormat) -> usize {
    format.words() * (digits(format).0 + 1)
}

/// Spells the bytes of one page's cells. `text` has room for exactly its lines.
pub fn write_hex(format: &PageFormat, stored: &[u8], text: &mut [u8]) {
    let (code, (digits, spare)) = (format.code(), digits(format));
    let places = format.unpack(stored);
    for (word, line) in places.chunks(format.word_places()).zip(text.chunks_mut(digits + 1)) {
        let mut bits = BitWriter::with_room(4 * digits);
        bits.push(0, spare);
        word[..code.n()].iter().for_each(|&cell| bits.push(cell.into(), code.cell_bits()));
        let nibbles = bits.finish().into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
        for (letter, nibble) in line.iter_mut().zip(nibbles) {
            *letter = b"0123456789abcdef"[usize::from(nibble)];
        }
        line[digits] = b'\n';
    }
}

impl<'a> HexReader<'a> {
    /// For words of this format.
    pub fn new(format: &PageFormat, lines: Lines<'a>) -> Self {
        let format = format.clone();
        Self { lines, words: Words { format, count: 0, stored: Vec::new(), is_in_comment: false } }
    }

    /// Adds the cells of so many pages to `stored`, or of fewer where the image ends.
    pub fn read(&mut self, pages: usize, stored: &mut Vec<u8>) -> Result<()> {
        let Self { lines, words } = self;
        let wanted = pages * words.format.stored_bytes();
        while words.stored.len() < wanted {
            if !lines.advance()? {
                words
                    .check_end()
                    .map_err(|cause| Error::Invalid(format!("{}: {cause}", lines.name())))?;
                break;
            }
            words.add_line(lines.line()).map_err(|cause| lines.fault(cause))?;
        }
        stored.extend(words.stored.drain(..wanted.min(words.stored.len())));
        Ok(())
    }
}

impl Words {
    fn add_line(&mut self, mut line: &str) -> Result<()> {
        loop {
            if self.is_in_comment {
                let Some((_, rest)) = line.split_once("*/") else { return Ok(()) };
                line = rest;
            }
            let opening = line.as_bytes().windows(2).position(|two| two == b"//" || two == b"/*");
            let (text, comment) = line.split_at(opening.unwrap_or(line.len()));
            text.split_whitespace().try_for_each(|item| self.add(item))?;
            self.is_in_comment = comment.starts_with("/*");
            if !self.is_in_comment {
                return Ok(());
            }
            line = &comment[2..];
        }
    }

    fn add(&mut self, item: &str) -> Result<()> {
        if let Some(address) = item.strip_prefix('@') {
            if u64::from_str_radix(address, 16) != Ok(self.count) {
                refuse!(
                    "the address {} is not that of the next word, @{:x}; an image holds every word in order",
                    quoted(item),
                    self.count
                );
            }
            return Ok(());
        }
        let (format, code) = (&self.format, self.format.code());
        let number = self.number(item)?;
        let mut bits = BitReader::new(&number);
        if bits.take(digits(format).1) != 0 {
            refuse!(
                "{} is too large for {} cells of {} bits; was it written with other options?",
                quoted(item),
                code.n(),
                code.cell_bits()
            );
        }
        let mut places = vec![format.erased_byte(); format.word_places()];
        places[..code.n()].fill_with(|| bits.take(code.cell_bits()) as u8);
        let start = self.stored.len();
        self.stored.resize(start + places.len() / format.cells_a_byte(), 0);
        format.pack(&places, &mut self.stored[start..]);
        self.count += 1;
        Ok(())
    }

    /// `$readmemh` would fill a short word with zeros, but here that would hide a file that was cut.
    fn number(&self, item: &str) -> Result<Vec<u8>> {
        let (wanted, mut found) = (digits(&self.format).0, 0);
        let mut bits = BitWriter::with_room(4 * wanted);
        for letter in item.chars().filter(|&letter| letter != '_') {
            let Some(digit) = letter.to_digit(16) else {
                let cause = match letter {
                    'x' | 'X' | 'z' | 'Z' if !item.starts_with("0x") => {
                        "has unknown bits; fill the whole array before you dump it"
                    }
                    _ => "is no word; write hexadecimal digits alone, and begin a comment with //",
                };
                refuse!("{} {cause}", quoted(item));
            };
            bits.push(digit, 4);
            found += 1;
        }
        if found != wanted {
            refuse!(
                "{} has {found} digits, but with these options a word has {wanted}, leading zeros \
                 included; is it cut short, or written with other options?",
                quoted(item)
            );
        }
        Ok(bits.finish())
    }

    fn check_end(&self) -> Result<()> {
        let (count, in_a_page) = (self.count, self.format.words() as u64);
        if self.is_in_comment {
            refuse!("a comment that begins with /* has no end");
        } else if count % in_a_page != 0 {
            refuse!(
                "{count} words are no whole number of pages: with these options a page has \
                 {in_a_page}; is it cut short, or written with other options?"
            );
        }
        Ok(())
    }
}
