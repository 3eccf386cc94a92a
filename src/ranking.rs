//! The flags that `explore` and `levels` share: what a code is held to, and the report as a web page.

use std::path::PathBuf;

use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_hdl::Options;
use lmecc_model::Result;
use lmecc_model::page::Crc;
use lmecc_model::read::table::Column;
use lmecc_model::study::Study;
use lmecc_model::switch::Switch;

#[derive(clap::Args)]
#[command(next_help_heading = "Targets", about = None, long_about = None)]
pub struct TargetArgs {
    /// The chance of failure that a word may have (default 1e-6)
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    target_failure: Option<f64>,
    /// Hold pages to this chance of failure, in place of words
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    target_page_failure: Option<f64>,
    /// A code meets the target only if its 95% bound does; =false ranks by the sample alone (default on)
    #[arg(long, switch())]
    confident: Option<bool>,
    /// A code must meet the target with this many times the misreads (default 1; for levels with no --judge, 3)
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    margin: Option<f64>,
    /// Group the rows by these columns, such as age or chip, and hold in every group; none pools them
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    worst: Option<Vec<String>>,
    /// Rank by failure among the codes that are this dense, such as those that fit a spare area
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    min_bits_per_cell: Option<f64>,
    /// Add cells that read as the lowest or the highest level, whatever was written, P/2 each
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    stuck: Option<f64>,
    /// The data bits of a word; the first length is preferred (default 64,32,128; levels adds 16)
    #[arg(long, value_name = "BITS,...", value_delimiter = ',')]
    word_bits: Option<Vec<u32>>,
    /// The page, for page failure and for long words (default 1024)
    #[arg(long, value_name = "N")]
    page_bytes: Option<u32>,
    /// The long words of a page (default: the best number)
    #[arg(long, value_name = "N")]
    sectors: Option<u32>,
    /// The check over a page of long words (default crc32c)
    #[arg(long)]
    crc: Option<Crc>,
    /// Scramble every page code, your own too; =false scrambles none (default: where it matters)
    #[arg(long, switch())]
    scramble: Option<bool>,
    /// The seed of all that is drawn at random
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

impl TargetArgs {
    /// These flags, with the command's `others`.
    pub fn flags(&self, others: Study) -> Options {
        let study = Study {
            target_failure: self.target_failure,
            target_page_failure: self.target_page_failure,
            confident: self.confident,
            margin: self.margin,
            worst: self.worst.clone().map(|names| names.into_iter().map(Column::Name).collect()),
            min_bits_per_cell: self.min_bits_per_cell,
            stuck: self.stuck,
            word_bits: self.word_bits.clone(),
            ..others
        };
        let mut flags = Options { study, ..Options::default() };
        (flags.page.page_bytes, flags.page.sectors, flags.page.crc) =
            (self.page_bytes, self.sectors, self.crc);
        flags.page.scramble = self.scramble;
        flags
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = None::<&str>, about = None, long_about = None)]
pub struct HtmlArgs {
    /// Also write the report, with charts, as one web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Replace a file that is not an earlier output of this command
    #[arg(long)]
    pub force: bool,
}

impl HtmlArgs {
    /// The page to write, if one is asked for. An earlier one is known by `mark`.
    pub fn create(&self, inputs: &[PathBuf], mark: &str) -> Result<Option<ReportFile>> {
        let create =
            |path: &PathBuf| ReportFile::create(path, inputs, mark, Syntax::Xml, self.force);
        self.html.as_ref().map(create).transpose()
    }
}
