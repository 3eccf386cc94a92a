//! The subcommands. Each file has its `Args` and its `run`.

mod board;
mod completions;
mod cosim;
mod decode;
mod doctor;
mod encode;
mod explore;
mod generate;
mod info;
mod levels;
mod man;
mod prove;
mod read_image;
mod regress;
mod synth;
mod write_image;

use lmecc_flow::Result;

use crate::report::Verdict;

macro_rules! commands {
    ($(#[doc = $about:literal] $variant:ident: $module:ident,)+) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $(#[command(about = $about.trim())] $variant(Box<$module::Args>),)+
        }

        impl Command {
            pub fn run(&self) -> Result<Verdict> {
                match self {
                    $(Self::$variant(args) => $module::run(args),)+
                }
            }
        }
    };
}

commands! {
    /// Write the Verilog and its manifest
    Gen: generate,
    /// Show a code's sizes, rate and guarantee
    Info: info,
    /// Encode words of text with the model
    Encode: encode,
    /// Decode words of text with the model
    Decode: decode,
    /// Turn a file into an image of cells
    WriteImage: write_image,
    /// Turn an image of cells back into a file
    ReadImage: read_image,
    /// Choose write targets, read thresholds and a code from analog read-backs
    Levels: levels,
    /// Rank the codes for measured errors
    Explore: explore,
    /// Run the RTL against the model, cycle by cycle
    Cosim: cosim,
    /// Run a suite of co-simulations
    Regress: regress,
    /// Prove the RTL formally
    Prove: prove,
    /// Measure area and clock
    Synth: synth,
    /// Build a self-test bitstream
    Board: board,
    /// List the outside tools, and what each missing one is for
    Doctor: doctor,
    /// Print a shell's completion script
    Completions: completions,
    /// Print the man page
    Man: man,
}
