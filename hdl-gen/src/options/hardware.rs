//! The options that shape the hardware and leave the stored format alone.

use lmecc_model::switch::Switch;
use lmecc_model::{Code, Result, refuse};
use serde::{Deserialize, Serialize};

use super::amount::Amount;

/// The longest latency.
pub const MAX_STAGES: u32 = 256;
pub(crate) const DEFAULT_NAME: &str = "lmecc";
const MAX_USER_BITS: u32 = 1024;
const MAX_LANES: u32 = 128;
const MAX_PACE: u32 = 64;
const DEFAULT_BUS_BYTES: u32 = 4;
const DEFAULT_ID_BITS: u32 = 4;
const DEFAULT_LANES: u32 = 16;
const MAX_NAME_LENGTH: usize = 64;

/// Each field is the command-line option of the same name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Hardware", about = None, long_about = None)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct HwOptions {
    /// The prefix of every module and file (default lmecc)
    #[arg(long)]
    pub name: Option<String>,
    /// The latency of both cores, in cycles; 0 is combinational (default: balanced)
    #[arg(long, value_name = "N")]
    pub stages: Option<u32>,
    /// The latency of the encoder
    #[arg(long, value_name = "N")]
    pub enc_stages: Option<u32>,
    /// The latency of the decoder
    #[arg(long, value_name = "N")]
    pub dec_stages: Option<u32>,
    /// Use the fewest stages expected to reach this clock on an iCE40 HX8K
    #[arg(long, value_name = "F")]
    pub mhz: Option<f64>,
    /// The kind of reset; the low ones name the port rst_n (default sync-high)
    #[arg(long, value_name = "KIND")]
    pub reset: Option<Reset>,
    /// Drive in_ready from a register
    #[arg(long, switch())]
    pub skid: Option<bool>,
    /// Add in_user and out_user, which travel with the word
    #[arg(long, value_name = "N")]
    pub user_bits: Option<u32>,
    /// Add out_codeword and out_errors to the decoder
    #[arg(long, switch())]
    pub scrub: Option<bool>,
    /// Page cores and the memory controller: bytes in a beat on the data side (default 4)
    #[arg(long, value_name = "B")]
    pub bus_bytes: Option<u32>,
    /// Page cores: cells in a beat on the cell side, or bytes if they are packed (default 16; with --nand, 1)
    #[arg(long, value_name = "L")]
    pub lanes: Option<u32>,
    /// Page cores of long BCH words: clocks that each beat of the slower side may take (default 1)
    #[arg(long, value_name = "N")]
    pub pace: Option<u32>,
    /// Open each Verilog file with this `timescale directive, such as 1ns/1ps (default: none)
    #[arg(long, value_name = "UNIT/PRECISION")]
    pub timescale: Option<String>,
    /// Also write the word encoder and decoder in C99
    #[arg(long, switch())]
    pub c_model: Option<bool>,
    /// Also write a cocotb test of the cores, with the Python package as its scoreboard
    #[arg(long, switch())]
    pub cocotb: Option<bool>,
    /// Add a controller that makes an array of sealed words look like this many plain bytes, such as 64K
    #[arg(long, value_name = "N", help_heading = "Memory")]
    pub memory_bytes: Option<Amount>,
    /// The same for this many words; it needs --seal or --seal=false
    #[arg(long, value_name = "N", help_heading = "Memory")]
    pub memory_words: Option<u32>,
    /// Flag a dead bus and the word of another address; --seal=false is the format of earlier releases
    #[arg(long, switch(), help_heading = "Memory")]
    pub seal: Option<bool>,
    /// Where the memory begins on the data port, such as 0x40000000 (default 0)
    #[arg(long, value_name = "ADDRESS", help_heading = "Memory")]
    pub base: Option<Amount>,
    /// The bus of that controller (default axi4-lite)
    #[arg(long, value_name = "KIND", help_heading = "Memory", ignore_case = true)]
    pub bus: Option<BusKind>,
    /// With --bus axi4: the width of its IDs (default 4)
    #[arg(long, value_name = "N", help_heading = "Memory")]
    pub id_bits: Option<u32>,
    /// Also write NAME_litex.py, which adds the memory to a LiteX SoC
    #[arg(long, switch(), help_heading = "Memory")]
    pub litex: Option<bool>,
}

/// The protocol of a memory controller's two buses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "a comment would repeat the name, in --help too")]
pub enum BusKind {
    #[default]
    Axi4Lite,
    Wishbone,
    Axi4,
    AhbLite,
    WishboneBurst,
}

impl BusKind {
    /// The protocol of the registers' port, which has no bursts.
    #[must_use]
    pub fn of_registers(self) -> Self {
        match self {
            Self::Axi4 => Self::Axi4Lite,
            Self::WishboneBurst => Self::Wishbone,
            same => same,
        }
    }

    /// Whether the data port takes bursts.
    pub fn has_bursts(self) -> bool {
        !matches!(self, Self::Axi4Lite | Self::Wishbone)
    }

    /// What the names of the data port's pins begin with.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Axi4Lite => "s_axil",
            Self::Axi4 => "s_axi",
            Self::AhbLite => "s_ahb",
            Self::Wishbone | Self::WishboneBurst => "s_wb",
        }
    }

    /// What a sentence calls it.
    pub fn label(self) -> &'static str {
        match self {
            Self::Axi4Lite => "AXI4-Lite",
            Self::Axi4 => "AXI4",
            Self::AhbLite => "AHB-Lite",
            Self::Wishbone => "Wishbone B4 classic",
            Self::WishboneBurst => "Wishbone B4 with bursts",
        }
    }
}

/// How a core is reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "a comment would repeat the name, in --help too")]
pub enum Reset {
    #[default]
    SyncHigh,
    SyncLow,
    AsyncHigh,
    AsyncLow,
}

impl Reset {
    /// Whether it acts without a clock edge.
    pub fn is_async(self) -> bool {
        matches!(self, Self::AsyncHigh | Self::AsyncLow)
    }

    /// Whether 0 asserts it.
    pub fn is_low(self) -> bool {
        matches!(self, Self::SyncLow | Self::AsyncLow)
    }

    /// The name of its port.
    pub fn port(self) -> &'static str {
        if self.is_low() { "rst_n" } else { "rst" }
    }

    /// The Verilog condition for "asserted".
    pub fn condition(self) -> &'static str {
        if self.is_low() { "!rst_n" } else { "rst" }
    }

    /// The Verilog event list of a register that it resets.
    pub fn events(self) -> &'static str {
        match self {
            Self::SyncHigh | Self::SyncLow => "posedge clk",
            Self::AsyncHigh => "posedge clk or posedge rst",
            Self::AsyncLow => "posedge clk or negedge rst_n",
        }
    }
}

impl HwOptions {
    /// The prefix of every module and file.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(DEFAULT_NAME)
    }

    /// The kind of reset.
    pub fn reset(&self) -> Reset {
        self.reset.unwrap_or_default()
    }

    /// Whether `in_ready` is a register.
    pub fn skid(&self) -> bool {
        self.skid == Some(true)
    }

    /// The width of `in_user` and `out_user`; 0 if there are none.
    pub fn user_bits(&self) -> u32 {
        self.user_bits.unwrap_or(0)
    }

    /// Whether the decoder has `out_codeword` and `out_errors`.
    pub fn scrub(&self) -> bool {
        self.scrub == Some(true)
    }

    /// Whether there is a memory controller.
    pub fn has_memory(&self) -> bool {
        self.memory_bytes.is_some() || self.memory_words.is_some()
    }

    /// Whether there is one, and its words are sealed.
    pub fn is_sealed(&self) -> bool {
        self.has_memory() && self.seal.unwrap_or(self.memory_bytes.is_some())
    }

    /// The address of the memory's first byte.
    pub fn base(&self) -> u64 {
        self.base.map_or(0, |base| base.0)
    }

    /// The bus of the memory controller.
    pub fn bus(&self) -> BusKind {
        self.bus.unwrap_or_default()
    }

    /// The width of an ID on AXI4.
    pub fn id_bits(&self) -> u32 {
        self.id_bits.unwrap_or(DEFAULT_ID_BITS)
    }

    /// Bytes in a beat on the data side of a page core or the memory controller.
    pub fn bus_bytes(&self) -> u32 {
        self.bus_bytes.unwrap_or(DEFAULT_BUS_BYTES)
    }

    /// Cells in a beat on a page core's cell side.
    pub fn lanes(&self) -> u32 {
        self.lanes.unwrap_or(DEFAULT_LANES)
    }

    /// The clocks that a streaming core may take for each beat of its slower side.
    pub fn pace(&self) -> u32 {
        self.pace.unwrap_or(1)
    }

    /// The line that opens each Verilog file; nothing without `--timescale`.
    pub fn directive(&self) -> String {
        let line = |text: &String| format!("`timescale {}\n", squeezed(text));
        self.timescale.as_ref().map(line).unwrap_or_default()
    }

    /// Refuses a bus that is past the limits, or that no page core would have.
    pub(crate) fn check_buses(&self, has_pages: bool) -> Result<()> {
        let of_pages = self.bus_bytes.filter(|_| !self.has_memory());
        for (flag, lanes) in [("bus-bytes", of_pages), ("lanes", self.lanes)] {
            match lanes {
                Some(_) if !has_pages => refuse!(
                    "--{flag} is an option of the page cores; add --page-bytes, such as 4096, or drop it"
                ),
                None | Some(1..=MAX_LANES) => {}
                Some(lanes) => refuse!(
                    "--{flag} {lanes} is outside the limits of 1 to {MAX_LANES}; the nearest is --{flag} {}",
                    lanes.clamp(1, MAX_LANES)
                ),
            }
        }
        Ok(())
    }

    /// Refuses a pace that is past the limits, or that would make no core smaller.
    pub(crate) fn check_pace(&self, streams: bool) -> Result<()> {
        match self.pace() {
            1 => Ok(()),
            _ if !streams => refuse!(
                "--pace is an option of cores that stream long BCH words, and this word takes one clock; drop it"
            ),
            2..=MAX_PACE => Ok(()),
            pace => refuse!(
                "--pace {pace} is outside the limits of 1 to {MAX_PACE}; the nearest is --pace {}",
                pace.clamp(1, MAX_PACE)
            ),
        }
    }

    /// Refuses what a code that only page cores can stream has no use for.
    pub(crate) fn check_without_word_cores(&self, code: &Code, has_pages: bool) -> Result<()> {
        let shorter = within_word_limits(code);
        if !has_pages {
            refuse!(
                "this word is past the limit for word cores, so only page cores can stream it; add --page-bytes, \
                 such as --page-bytes {}, or {shorter}",
                code.k().div_ceil(8) * 4
            );
        }
        let given = [
            ("stages", self.stages.is_some()),
            ("enc-stages", self.enc_stages.is_some()),
            ("dec-stages", self.dec_stages.is_some()),
            ("skid", self.skid()),
            ("user-bits", self.user_bits() > 0),
            ("scrub", self.scrub()),
        ];
        if let Some((flag, _)) = given.into_iter().find(|&(_, is_given)| is_given) {
            refuse!(
                "--{flag} is an option of word cores, and this word is past their limit; drop it, or {shorter}"
            );
        }
        Ok(())
    }

    /// Refuses what no code could make sense of.
    pub(crate) fn check(&self) -> Result<()> {
        check_name(self.name())?;
        self.timescale.as_deref().map_or(Ok(()), check_timescale)?;
        let stages = [
            ("stages", self.stages),
            ("enc-stages", self.enc_stages),
            ("dec-stages", self.dec_stages),
        ];
        for (flag, count) in stages.into_iter().filter_map(|(flag, count)| Some((flag, count?))) {
            if count > MAX_STAGES {
                refuse!("--{flag} {count} is past the limit; the most is --{flag} {MAX_STAGES}");
            }
            if count == 0 && self.skid() {
                refuse!("--skid needs a register to stand before; use --{flag} 1, or drop --skid");
            }
            if self.mhz.is_some() {
                refuse!("--mhz chooses the number of stages; drop it, or drop --{flag}");
            }
            if flag != "stages" && self.stages.is_some() {
                refuse!(
                    "--stages sets both latencies; use --enc-stages and --dec-stages, or --stages alone"
                );
            }
        }
        if let Some(mhz) = self.mhz.filter(|mhz| !(mhz.is_finite() && *mhz > 0.0)) {
            refuse!("--mhz {mhz} is no clock; give a positive number, such as --mhz 100");
        }
        if self.user_bits() > MAX_USER_BITS {
            refuse!(
                "--user-bits {} is past the limit; the most is --user-bits {MAX_USER_BITS}",
                self.user_bits()
            );
        }
        Ok(())
    }
}

/// The advice for a word that is too long for word cores.
pub(super) fn within_word_limits(code: &Code) -> String {
    let (bits, errors) = lmecc_model::codes::bch::WORD_LIMITS;
    let t = code.scheme().binary().map_or(0, |binary| binary.t);
    let flags = [("-k", code.k(), bits), ("-t", t, errors)].into_iter();
    let past =
        flags.filter(|(_, own, most)| own > most).map(|(flag, _, most)| format!("{flag} {most}"));
    format!("use {} or less", past.collect::<Vec<_>>().join(" and "))
}

fn squeezed(timescale: &str) -> String {
    timescale.split_whitespace().collect::<String>().to_ascii_lowercase()
}

fn check_timescale(text: &str) -> Result<()> {
    let sizes =
        ["fs", "ps", "ns", "us", "ms", "s"].map(|unit| [1, 10, 100].map(|n| format!("{n}{unit}")));
    let rank = |time: &str| sizes.as_flattened().iter().position(|size| size == time);
    match squeezed(text).split_once('/').map(|(unit, precision)| (rank(unit), rank(precision))) {
        Some((Some(unit), Some(precision))) if precision <= unit => Ok(()),
        _ => refuse!(
            "--timescale {text:.40?} is not a unit and a precision that is no coarser, each 1, 10 \
             or 100 of s, ms, us, ns, ps or fs; try --timescale 1ns/1ps"
        ),
    }
}

/// A name goes into Verilog, C, file names and tool scripts, so it must be an identifier in all.
fn check_name(name: &str) -> Result<()> {
    let words =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut nearest = words.collect::<Vec<_>>().join("_");
    if !nearest.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        nearest.insert_str(0, "ecc");
    }
    nearest.truncate(MAX_NAME_LENGTH);
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let starts_well = name.starts_with(|letter: char| is_word(letter) && !letter.is_ascii_digit());
    if !starts_well || !name.chars().all(is_word) || name.len() > MAX_NAME_LENGTH {
        refuse!(
            "--name {name:.80?} cannot name a Verilog module: use up to {MAX_NAME_LENGTH} letters, digits \
             and underscores, with no digit first, such as --name {nearest}"
        );
    }
    Ok(())
}
