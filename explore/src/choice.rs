//! A code, with the options that make it and the page that it fills.

use lmecc_hdl::{Design, Options};
use lmecc_model::page::{Crc, PageOptions};
use lmecc_model::{Code, CodeOptions, Result};
use serde::Serialize;

use crate::purpose::Purpose;
use crate::rates::Data;

/// What `gen` makes for a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cores {
    /// An encoder and a decoder that take a word a clock.
    Word,
    /// Page cores, which stream a word through in many clocks.
    Page,
    /// Nothing: the code is past the limits for hardware.
    None,
}

#[derive(Clone)]
pub struct Choice {
    /// With PAGE options, if it is a sector or has no word cores.
    options: Options,
    is_sector: bool,
    pub code: Code,
    pub cores: Cores,
    /// The words of a page. They hold its CRC too, if the options name the page.
    pub page_words: usize,
}

impl Choice {
    /// `page` has the page's size, and no `sectors`.
    pub fn new(options: CodeOptions, is_sector: bool, page: &PageOptions) -> Result<Self> {
        let code = Code::new(&options)?;
        let options = Options { code: options, ..Options::default() };
        let streams = is_sector || !lmecc_hdl::has_word_cores(&code);
        let cores = if streams { Cores::Page } else { Cores::Word };
        let mut choice = Self { options, is_sector, code, cores, page_words: 0 };
        let mut bytes = page.page_bytes.expect("the page has a size");
        if streams {
            choice.options.page = page.clone();
            bytes = sealed_bytes(page);
        }
        choice.page_words = (8.0 * f64::from(bytes) / choice.word_bits()).ceil() as usize;
        if choice.check().is_err() {
            choice.cores = Cores::None;
        }
        Ok(choice)
    }

    /// The code that a user's `options` name, in pages if `is_paged` or if it must be.
    pub fn given(options: &Options, is_paged: bool) -> Result<Self> {
        let (mut code, mut page) = (options.code.clone(), options.page.clone());
        let has_sectors = page.sectors.take().is_some();
        if has_sectors {
            code.data_cells = Some(options.code()?.k() as u32);
        }
        let choice = Self::new(code, is_paged || has_sectors, &page)?;
        choice.check().map(|()| choice)
    }

    /// The same code without `--scramble`, if it has that.
    pub fn unscrambled(&self) -> Option<Self> {
        let mut plain = self.clone();
        (plain.options.page.scramble.take() == Some(true)).then_some(plain)
    }

    /// The data that it must expect. Only a family that knows the share of each level gains by scrambling.
    pub fn data(&self) -> Data {
        let (page, n) = (&self.options.page, self.code.n());
        if page.scramble != Some(true) || self.code.scheme().level_shares(0..n).is_none() {
            return Data::Worst;
        }
        let unused =
            self.page_words as f64 * self.word_bits() - 8.0 * f64::from(sealed_bytes(page));
        let levels =
            self.code.scheme().stored_levels().map_or(self.code.q() as usize, |all| all.len());
        Data::Scrambled { filling: ((unused / (levels as f64).log2()).ceil() as usize).min(n) }
    }

    /// Whether `gen` makes it for this purpose, with a check on what it miscorrects: a guard, or a page's CRC.
    pub fn serves(&self, purpose: Purpose) -> bool {
        match self.cores {
            Cores::Word => self.code.scheme().binary().is_some_and(|binary| binary.guard),
            Cores::Page => purpose == Purpose::Pages,
            Cores::None => false,
        }
    }

    /// Says why `gen` would refuse it.
    pub fn check(&self) -> Result<()> {
        match self.options.page.page_bytes {
            Some(_) => Design::check(&self.options).map(drop),
            None => lmecc_hdl::check_limits(&self.code),
        }
    }

    pub fn options(&self) -> &CodeOptions {
        &self.options.code
    }

    pub fn word_bits(&self) -> f64 {
        self.code.k() as f64 * f64::from(self.code.data_levels()).log2()
    }

    pub fn bits_per_cell(&self) -> f64 {
        self.word_bits() / self.code.n() as f64
    }

    /// The cells that store a page, if the options name one.
    pub fn page_cells(&self) -> Option<usize> {
        self.options.page.page_bytes.map(|_| self.page_words * self.code.n())
    }

    /// Whether a cell holds so many bits of data. In a page, the CRC and any filling are no data.
    pub fn holds(&self, bits_per_cell: f64) -> bool {
        let page = self.options.page.page_bytes.zip(self.page_cells());
        let of_page = page.map(|(bytes, cells)| 8.0 * f64::from(bytes) / cells as f64);
        of_page.unwrap_or(self.bits_per_cell()) >= bits_per_cell
    }

    /// The flags for `gen`, if it takes them. A sector's say `--sectors`, if its family knows that.
    pub fn flags(&self) -> Option<String> {
        let mut by_sectors = self.options.clone();
        (by_sectors.code.data_cells, by_sectors.page.sectors) =
            (None, Some(self.page_words as u32));
        let is_same =
            self.is_sector && by_sectors.code().is_ok_and(|code| code.k() == self.code.k());
        let options = if is_same { &by_sectors } else { &self.options };
        (self.cores != Cores::None).then(|| options.flags().join(" "))
    }

    /// A short name for a table.
    pub fn name(&self) -> String {
        if let Some(title) = self.code.scheme().title() {
            return title;
        }
        let options = self.options();
        let down = options.down.unwrap_or(0);
        let up = if options.symmetric == Some(true) { down } else { options.up.unwrap_or(0) };
        let limits = match (down, up) {
            (0, 0) => None,
            _ if down == up => Some(format!("±{up}")),
            (_, 0) => Some(format!("down {down}")),
            (0, _) => Some(format!("up {up}")),
            _ => Some(format!("down {down} up {up}")),
        };
        let parts = [
            Some(self.code.family().to_owned()),
            limits,
            options.reach.as_ref().map(|_| "ranges by level".into()),
            options.rows.zip(options.cols).map(|(rows, cols)| format!("{rows}x{cols}")),
            options.delta.map(|delta| format!("±{delta}")),
            options.length.map(|length| format!("length {length}")),
            (options.wrap == Some(true)).then(|| "wrap".into()),
            options.guard.filter(|&guard| guard > 0).map(|guard| format!("guard {guard}")),
            options.block.map(|block| format!("block {block}")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

/// The bytes of a page and its CRC.
pub fn sealed_bytes(page: &PageOptions) -> u32 {
    page.page_bytes.expect("the page has a size") + if page.crc == Some(Crc::None) { 0 } else { 4 }
}
