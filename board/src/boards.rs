//! The boards that lmecc knows.

use std::str::FromStr;

use lmecc_flow::part::{Ecp5Size, Part};
use lmecc_model::{Result, refuse};

use crate::constraints::Constraints;

/// A file's name and text. The folder is a link to the top-level one, so that a package holds it.
macro_rules! pins {
    ($name:literal) => {
        ($name, include_str!(concat!("../constraints/", $name)))
    };
}

/// What the self-test runs on.
#[derive(Clone, Debug)]
pub struct Board {
    /// Its FPGA.
    pub part: Part,
    /// As nextpnr names it.
    pub package: String,
    /// Its pins and clock.
    pub constraints: Constraints,
    /// The command that loads a bitstream, less the file's name.
    pub programmer: &'static str,
}

/// A board whose pins are in `constraints/`.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[allow(missing_docs, reason = "a comment would repeat the name, in --help too")]
pub enum BoardName {
    Icebreaker,
    Hx8kBreakout,
    Ulx3s,
}

/// The versions of the ULX3S, by their pin for `wifi_gpio0`. They are from the manual and the
/// constraint files of the board's designer, in emard/ulx3s.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revision {
    /// L2.
    UpTo314,
    /// F1.
    From316,
}

impl FromStr for Revision {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let numbers = text.trim_start_matches(['v', 'V']).split('.').map(|n| n.parse().ok());
        match numbers.collect::<Option<Vec<u8>>>().unwrap_or_default()[..] {
            [1 | 2, ..] | [3, 0, ..] | [3, 1, 4] => Ok(Self::UpTo314),
            [3, 1, 6 | 7] => Ok(Self::From316),
            _ => Err(
                "give one up to 3.0.8, or 3.1.4, 3.1.6 or 3.1.7; for another, use --constraints",
            ),
        }
    }
}

impl Board {
    /// A board as it is sold. Only a ULX3S has a `size` and a `revision`.
    pub fn stock(
        name: BoardName,
        size: Option<Ecp5Size>,
        revision: Option<Revision>,
    ) -> Result<Self> {
        if size.is_some() && name != BoardName::Ulx3s {
            refuse!("--device is the size of an ECP5; use --board ulx3s, or drop --device");
        }
        if revision.is_some() && name != BoardName::Ulx3s {
            refuse!("--revision is that of a ULX3S; use --board ulx3s, or drop --revision");
        }
        let (part, (file, text), programmer) = match name {
            BoardName::Icebreaker => (Part::Up5k, pins!("icebreaker.pcf"), "iceprog"),
            BoardName::Hx8kBreakout => (Part::Hx8k, pins!("hx8k-breakout.pcf"), "iceprog"),
            BoardName::Ulx3s => (
                Part::Ecp5(size.unwrap_or_default()),
                pins!("ulx3s.lpf"),
                "openFPGALoader --board ulx3s",
            ),
        };
        let text = match revision {
            Some(Revision::From316) => &text.replace("SITE \"L2\"", "SITE \"F1\""),
            Some(Revision::UpTo314) | None => text,
        };
        let constraints = Constraints::parse(file, text, part)?;
        Ok(Self { part, package: part.package().into(), constraints, programmer })
    }
}
