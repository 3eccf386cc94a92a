//! From a design to a folder with a bitstream.

use std::path::Path;
use std::time::Duration;

use lmecc_hdl::Design;

use lmecc_flow::folder::Folder;
use lmecc_flow::{Error, Result};

use crate::boards::Board;
use crate::build::{Built, Recipe};
use crate::fit;
use crate::record::Record;
use crate::selftest::{self, Tested};

macro_rules! generated {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../generated/", $name)))),+] };
}

/// The names and text of the parts that rust-hdl wrote.
const FIXED_PARTS: [(&str, &str); 4] = generated![
    "selftest_counter.v",
    "selftest_reporter.v",
    "selftest_uart_rx.v",
    "selftest_uart_tx.v"
];

/// One run of `lmecc board`.
pub struct Job<'a> {
    /// The cores to test.
    pub design: &'a Design,
    /// Which of them.
    pub tested: Tested,
    /// Where to.
    pub board: &'a Board,
    /// The board that `board` was changed from, if it was. It shows whether a failure is the change's.
    pub stock_board: Option<&'a Board>,
    /// The folder to write.
    pub folder: &'a Path,
    /// Replace files there that are not an earlier run's.
    pub force: bool,
    /// Write the sources, and run no tool.
    pub sources_only: bool,
    /// For each run of a tool.
    pub time_limit: Duration,
}

impl Job<'_> {
    /// Builds in a scratch folder, calling `on_step` before each tool, then writes the folder. If a
    /// tool breaks, nothing is written.
    pub fn run(&self, on_step: impl Fn(&str)) -> Result<Built> {
        let recipe = Recipe::new(self.board, self.time_limit);
        let subject = (self.design, self.tested);
        let (sources, mut files) = selftest::files(subject, &self.board.constraints, &FIXED_PARTS)?;
        files.push(recipe.makefile(&self.tested.fingerprint(self.design), &sources));
        files.extend(sources.iter().cloned().chain([recipe.constraint_file()]));
        if !self.sources_only {
            fit::check(subject, self.board.part)?;
        }
        let earlier = Record::read(self.folder);
        let vouches_for = |name: &str, contents: &[u8]| earlier.vouches_for(name, contents);
        let folder = Folder::open(self.folder, "lmecc board", self.force, vouches_for)?;
        files.iter().try_for_each(|(name, contents)| folder.check(name, Some(contents)))?;
        recipe.products().iter().try_for_each(|name| folder.check(name, None))?;
        if self.sources_only {
            earlier.replace(&folder, &files)?;
            return Ok(Built::default());
        }
        recipe.find_tools()?;
        if let Some(stock_board) = self.stock_board {
            recipe.try_pins(
                &Recipe::new(stock_board, self.time_limit),
                self.tested == Tested::Nand,
            )?;
        }
        let mut built = Built::default();
        match recipe.build(&sources, &mut files, &mut built, on_step) {
            Err(Error::Check(cause)) => {
                let advice = built.mhz.is_none().then(|| fit::advice(subject, self.board.part));
                built.failure =
                    Some(format!("the self-test {cause}{}", advice.unwrap_or_default()));
            }
            other => other?,
        }
        earlier.replace(&folder, &files)?;
        Ok(built)
    }
}
