//! A code of any family, behind one interface.

use std::fmt;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use crate::codes::{self, Scheme, Shape};
use crate::guarantee::{Damage, Flagging};
use crate::{CodeOptions, Level, Result, refuse};

/// Where a received word lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// It is a codeword.
    Clean,
    /// It is not a codeword, but one codeword may be read as it.
    Corrected,
    /// No codeword may be read as it.
    Uncorrectable,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Clean => "clean",
            Self::Corrected => "corrected",
            Self::Uncorrectable => "uncorrectable",
        })
    }
}

/// All that a decoder says of a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The data cells. If uncorrectable: as received, or zeros when the code is not systematic.
    pub data: Vec<Level>,
    /// All the cells, corrected. If uncorrectable: as received.
    pub codeword: Vec<Level>,
    /// Whether anything was wrong.
    pub status: Status,
}

/// An encoder and its decoder. Clones share their tables.
#[derive(Clone)]
pub struct Code {
    family: &'static str,
    scheme: Arc<dyn Scheme>,
    shape: Shape,
    data_positions: Option<Arc<[usize]>>,
    data_comes_first: bool,
    /// Found by a search, when first asked for.
    pub(crate) flagging: Arc<OnceLock<Flagging>>,
}

impl Damage {
    /// For the words of `code`.
    pub fn new(code: &Code) -> Self {
        Self::of(code.scheme().guarantee(), code.q(), code.n())
    }
}

impl Code {
    /// Builds the code, or says why there is none and what would work.
    pub fn new(options: &CodeOptions) -> Result<Self> {
        let (family, scheme) = codes::build(options)?;
        let positions = scheme.data_positions();
        let shape = scheme.shape();
        Ok(Self {
            family,
            shape,
            data_comes_first: positions
                .as_ref()
                .is_some_and(|at| at.iter().copied().eq(0..shape.k)),
            data_positions: positions.map(Arc::from),
            scheme: scheme.into(),
            flagging: Arc::default(),
        })
    }

    /// A code of the same sizes, with other arithmetic.
    pub(crate) fn with_scheme(&self, scheme: impl Scheme) -> Self {
        Self { scheme: Arc::new(scheme), ..self.clone() }
    }

    /// The name that `--code` gives this family.
    pub fn family(&self) -> &'static str {
        self.family
    }

    /// Levels that a stored cell can hold.
    pub fn q(&self) -> u32 {
        self.shape.q
    }

    /// Data cells in a word.
    pub fn k(&self) -> usize {
        self.shape.k
    }

    /// Stored cells in a word.
    pub fn n(&self) -> usize {
        self.shape.n
    }

    /// Values that a data cell takes: `q`, unless the code is not systematic.
    pub fn data_levels(&self) -> u32 {
        self.shape.data_levels
    }

    /// Wires of a stored cell.
    pub fn cell_bits(&self) -> u32 {
        (self.q() - 1).ilog2() + 1
    }

    /// Wires of a data cell.
    pub fn data_bits(&self) -> u32 {
        (self.data_levels() - 1).ilog2() + 1
    }

    /// The share of the stored information that is data.
    pub fn rate(&self) -> f64 {
        let bits = |cells: usize, levels: u32| cells as f64 * f64::from(levels).log2();
        bits(self.k(), self.data_levels()) / bits(self.n(), self.q())
    }

    /// Names the stored format in 16 hex digits, however the options were spelled.
    pub fn fingerprint(&self) -> String {
        fingerprint(&format!("{} {}", self.family, self.scheme.identity()))
    }

    /// The codeword for `k` data cells, each below [`data_levels`](Self::data_levels).
    pub fn encode(&self, data: &[Level]) -> Result<Vec<Level>> {
        let mut codeword = vec![0; self.n()];
        self.encode_into(data, &mut codeword)?;
        Ok(codeword)
    }

    /// [`encode`](Self::encode) into the caller's buffer of `n` cells.
    pub fn encode_into(&self, data: &[Level], codeword: &mut [Level]) -> Result<()> {
        expect_cells(data, self.k(), "data cells")?;
        expect_cells(codeword, self.n(), "cells of room for the codeword")?;
        if highest(data) >= self.data_levels() {
            return Err(too_high(data, self.data_levels(), "data cells hold"));
        }
        self.scheme.encode(data, codeword);
        Ok(())
    }

    /// Decodes `n` received cells. Like the hardware, it takes any level that fits a cell's wires.
    pub fn decode(&self, received: &[Level]) -> Result<Decoded> {
        let (mut data, mut codeword) = (vec![0; self.k()], vec![0; self.n()]);
        let status = self.decode_into(received, &mut data, &mut codeword)?;
        Ok(Decoded { data, codeword, status })
    }

    /// [`decode`](Self::decode) into the caller's buffers of `k` and `n` cells.
    pub fn decode_into(
        &self,
        received: &[Level],
        data: &mut [Level],
        codeword: &mut [Level],
    ) -> Result<Status> {
        expect_cells(received, self.n(), "cells")?;
        expect_cells(data, self.k(), "cells of room for the data")?;
        expect_cells(codeword, self.n(), "cells of room for the codeword")?;
        let mut status = [Status::Clean];
        self.decode_words(received, data, codeword, &mut status)?;
        Ok(status[0])
    }

    /// Decodes words that lie back to back, one for each of `statuses`. That is faster than one at
    /// a time, since no step waits for the cells that the step before has only just stored.
    #[doc(hidden)]
    #[inline]
    pub fn decode_words(
        &self,
        received: &[Level],
        data: &mut [Level],
        codewords: &mut [Level],
        statuses: &mut [Status],
    ) -> Result<()> {
        let Shape { q, k, n, .. } = self.shape;
        // No cell is above this. It is quicker to find than the highest, and nearly always as good.
        let top = u32::from(received.iter().fold(0, |bits, cell| bits | cell));
        if top >> self.cell_bits() != 0 {
            return Err(too_high(received, 1 << self.cell_bits(), "a cell's wires carry"));
        }
        let all_legal = top < q || highest(received) < q;
        codewords.copy_from_slice(received);
        for (at, status) in statuses.iter_mut().enumerate() {
            let (read, codeword) = (&received[at * n..][..n], &mut codewords[at * n..][..n]);
            let found = (all_legal || highest(read) < q)
                && self.scheme.correct(read, codeword, &mut data[at * k..][..k]);
            *status = if found { Status::Corrected } else { Status::Uncorrectable };
        }
        for (at, status) in statuses.iter_mut().enumerate() {
            let (read, codeword) = (&received[at * n..][..n], &mut codewords[at * n..][..n]);
            let (data, found) = (&mut data[at * k..][..k], *status == Status::Corrected);
            match found {
                true if codeword == read => *status = Status::Clean,
                true => {}
                false => codeword.copy_from_slice(read),
            }
            match &self.data_positions {
                Some(_) if self.data_comes_first => data.copy_from_slice(&codeword[..k]),
                Some(positions) => {
                    data.iter_mut().zip(&**positions).for_each(|(cell, &at)| *cell = codeword[at]);
                }
                None if !found => data.fill(0),
                None => {}
            }
        }
        Ok(())
    }

    /// Names the levels that are written, unless a cell may take any.
    #[doc(hidden)]
    pub fn stored_levels_sentence(&self) -> Option<String> {
        let levels: Vec<_> = self.scheme.stored_levels()?.iter().map(Level::to_string).collect();
        let sentence = format!("Only the levels {} are written.", levels.join(", "));
        (levels.len() < self.q() as usize).then_some(sentence)
    }

    /// The family's own arithmetic, parameters and guarantee.
    #[doc(hidden)]
    pub fn scheme(&self) -> &dyn Scheme {
        &*self.scheme
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Code({} {})", self.family, self.scheme.identity())
    }
}

/// The fingerprint of a stored format, from the text that identifies it.
pub(crate) fn fingerprint(identity: &str) -> String {
    format!("{:.16x}", Sha256::digest(identity))
}

#[inline]
fn expect_cells(cells: &[Level], expected: usize, what: &str) -> Result<()> {
    if cells.len() != expected {
        refuse!("expected {expected} {what}, but found {}", cells.len());
    }
    Ok(())
}

#[inline]
fn highest(cells: &[Level]) -> u32 {
    cells.iter().fold(0, |top, &cell| top.max(cell)).into()
}

#[cold]
fn too_high(cells: &[Level], bound: u32, holders: &str) -> crate::Error {
    let at = cells.iter().take_while(|&&cell| u32::from(cell) < bound).count();
    let (number, level, top) = (at + 1, cells[at], bound - 1);
    crate::Error::Invalid(format!("cell {number} is {level}, but {holders} only 0 to {top}"))
}
