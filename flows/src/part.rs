//! The FPGAs that lmecc knows, and what their tools call them.

use serde::Serialize;

use crate::tool::{self, Tool};

/// One FPGA in one package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// iCE40 HX8K.
    Hx8k,
    /// iCE40 UltraPlus 5K.
    Up5k,
    /// ECP5 LFE5U, speed grade 6.
    Ecp5(Ecp5Size),
}

/// The sizes of ECP5 that a ULX3S comes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[allow(missing_docs, reason = "a comment would repeat the name, in --help too")]
pub enum Ecp5Size {
    #[value(name = "12k")]
    K12 = 12,
    #[value(name = "25k")]
    K25 = 25,
    #[value(name = "45k")]
    K45 = 45,
    #[default]
    #[value(name = "85k")]
    K85 = 85,
}

/// Parts that share their cells and tools.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "a comment would repeat the name")]
pub enum Family {
    Ice40,
    Ecp5,
}

impl Part {
    /// As its data sheet names it.
    pub fn name(self) -> String {
        match self {
            Self::Hx8k => "iCE40 HX8K".into(),
            Self::Up5k => "iCE40 UP5K".into(),
            Self::Ecp5(size) => format!("ECP5 LFE5U-{}F", size as u32),
        }
    }

    /// The parts that it shares its cells and tools with.
    pub fn family(self) -> Family {
        match self {
            Self::Hx8k | Self::Up5k => Family::Ice40,
            Self::Ecp5(_) => Family::Ecp5,
        }
    }

    /// The package of the board that has it, as nextpnr names it.
    pub fn package(self) -> &'static str {
        match self {
            Self::Hx8k => "ct256",
            Self::Up5k => "sg48",
            Self::Ecp5(_) => "CABGA381",
        }
    }

    /// The user pins of [`package`](Self::package); for ECP5, those of the smallest size.
    pub(crate) fn pins(self) -> u32 {
        match self {
            Self::Hx8k => 206,
            Self::Up5k => 39,
            Self::Ecp5(_) => 197,
        }
    }

    /// Its flip-flops, and its bits of block RAM. To nextpnr, the 12F is the same chip as the 25F.
    pub fn storage(self) -> (usize, usize) {
        let (flip_flops, blocks, kilobits) = match self {
            Self::Hx8k => (7680, 32, 4),
            Self::Up5k => (5280, 30, 4),
            Self::Ecp5(Ecp5Size::K12 | Ecp5Size::K25) => (24_288, 56, 18),
            Self::Ecp5(Ecp5Size::K45) => (43_848, 108, 18),
            Self::Ecp5(Ecp5Size::K85) => (83_640, 208, 18),
        };
        (flip_flops, blocks * kilobits * 1024)
    }

    /// The flag that tells nextpnr the device.
    pub fn device_flag(self) -> String {
        match self {
            Self::Hx8k => "--hx8k".into(),
            Self::Up5k => "--up5k".into(),
            Self::Ecp5(size) => format!("--{}k", size as u32),
        }
    }
}

impl Family {
    /// Yosys's script for it. On an ECP5, LUTs of more than four inputs make these cores larger and slower.
    pub fn synth_command(self) -> &'static str {
        match self {
            Self::Ice40 => "synth_ice40",
            Self::Ecp5 => "synth_ecp5 -nowidelut",
        }
    }

    /// Follows that. On an ECP5, Yosys gives each flip-flop that a low level clears an inverter of its own,
    /// and no two of those flip-flops could then share a tile.
    pub fn tidy_command(self) -> &'static str {
        match self {
            Self::Ice40 => "",
            Self::Ecp5 => "opt_merge -share_all t:LUT4; ",
        }
    }

    /// The extension of its pin files, which is also nextpnr's flag for them.
    pub fn constraint_format(self) -> &'static str {
        match self {
            Self::Ice40 => "pcf",
            Self::Ecp5 => "lpf",
        }
    }

    /// Its nextpnr.
    pub fn placer(self) -> Tool {
        match self {
            Self::Ice40 => tool::NEXTPNR_ICE40,
            Self::Ecp5 => tool::NEXTPNR_ECP5,
        }
    }
}
