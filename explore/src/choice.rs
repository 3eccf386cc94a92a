//! A code, with the options that make it and the page that it fills.

use lmecc_hdl::{Design, Options};
use lmecc_model::page::{Crc, PageOptions};
use lmecc_model::{Code, CodeOptions, Result};
use serde::Serialize;

/// What `gen` makes for a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cores {
    /// An encoder and a decoder that take a word a clock.
    Word,
    /// Only page cores, which stream a word through in many clocks.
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
        let cores = if lmecc_hdl::has_word_cores(&code) { Cores::Word } else { Cores::Page };
        let mut choice = Self { options, is_sector, code, cores, page_words: 0 };
        let mut bytes = page.page_bytes.expect("the page has a size");
        if is_sector || cores == Cores::Page {
            choice.options.page = page.clone();
            bytes += if page.crc == Some(Crc::None) { 0 } else { 4 };
        }
        choice.page_words = (8.0 * f64::from(bytes) / choice.word_bits()).ceil() as usize;
        if choice.check().is_err() {
            choice.cores = Cores::None;
        }
        Ok(choice)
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
