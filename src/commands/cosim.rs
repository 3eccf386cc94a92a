//! `lmecc cosim`.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lmecc_cosim::{Build, Cosim, Invocation, Settings};
use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_flow::{Result, stream};
use lmecc_hdl::Options;
use lmecc_model::channel::Channel;
use lmecc_model::study::Study;
use lmecc_model::{Error, refuse};

use crate::options::DesignArgs;
use crate::report::{Format, Verdict, busy, note, progress};
use crate::rows::WithRows;

/// `--data` is held in memory.
const MAX_DATA_MIB: u64 = 256;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc cosim -q 16 -l 1 --symmetric -k 16
  lmecc cosim --config examples/tlc.toml --channel examples/channels/rram-q8-relaxed.csv
  lmecc cosim --design rtl --words 10000 --trace rtl.vcd")]
#[command(group = clap::ArgGroup::new("damage").args(["channel", "rber", "stuck"]).multiple(true))]
pub struct Args {
    /// Words to send through each core (default 4000000; fewer for words of over 32 cells)
    #[arg(long, value_name = "N")]
    words: Option<u64>,
    /// Pages to send through each page core (default: about as much work as the words)
    #[arg(long, value_name = "N")]
    pages: Option<u64>,
    /// Fixes the stimulus
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Send uniform data through these measured errors, in place of the default mix
    #[arg(long, value_name = "FILE")]
    channel: Option<PathBuf>,
    /// Store this file in the pages, in place of uniform data; exit with 1 unless it comes back whole
    #[arg(long, value_name = "FILE", requires = "damage", conflicts_with = "pages")]
    data: Option<PathBuf>,
    /// In place of --channel: moves of one level, at this raw bit error rate under a Gray map
    #[arg(long, value_name = "P", conflicts_with = "channel", allow_negative_numbers = true)]
    rber: Option<f64>,
    /// The chance that a cell is stuck at the lowest or the highest level; alone, the only error
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    stuck: Option<f64>,
    /// With --channel, --rber or --stuck: exit with 1 if more words, pages or reads than this were lost
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_lost: Option<u64>,
    /// Write a VCD waveform: the cycles up to the first mismatch, or else the first ones
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Let --trace replace a file that is no waveform from Verilator
    #[arg(long, requires = "trace")]
    force: bool,
    /// Also report the error sizes, lines and toggles that were reached (slower)
    #[arg(long)]
    coverage: bool,
    /// Keep the built simulator in this folder, and use it again
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    design: WithRows<DesignArgs>,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let design = args.design.design()?;
    if let Some(side) = args.design.side.filter(|_| args.channel.is_none()) {
        refuse!("--rows {} describes a channel file; add --channel FILE, or drop it", side.name());
    }
    let rows = args.design.side.or(design.options().channel_rows);
    let read = |path| Channel::read_with_rows(path, rows);
    let Args { rber, stuck, max_lost, .. } = *args;
    let study = Study { rber, stuck, max_lost, ..Study::default() };
    let mut study = design.options().overlaid(&Options { study, ..Options::default() }).study;
    study.rber = study.rber.filter(|_| args.channel.is_none());
    let measured = args.channel.as_deref().map(read).transpose()?;
    let settings = Settings {
        words: args.words,
        pages: args.pages,
        seed: args.seed,
        data: args.data.as_deref().map(read_data).transpose()?,
        channel: study.errors(measured, design.code().q())?,
        max_lost: study.max_lost,
        build: Build {
            trace: args.trace.is_some(),
            coverage: args.coverage,
            cache: args.cache.clone(),
            wired: false,
        },
    };
    settings.channel.iter().flat_map(Channel::notes).for_each(note);
    let trace = args
        .trace
        .as_deref()
        .map(|path| args.waveform(path).map(|file| (path, file)))
        .transpose()?;

    let building = busy("building with Verilator");
    let cosim = Cosim::new(&design, &settings)?;
    drop(building);
    let bar = progress(cosim.total(), "words");
    let mut report = cosim.run(|done| bar.set_position(done))?;
    drop(bar);

    if let Some(mismatch) = &report.first_mismatch {
        let shorter = Invocation {
            options: design.options(),
            design: args.design.folder(),
            channel: args.channel.as_deref(),
            rows,
            data: args.data.as_deref(),
            study: &study,
            words: cosim.words_to_reach(mismatch).or(args.words),
            pages: args.pages,
            seed: args.seed,
        };
        report.repeat = Some(shorter.line());
    }
    if let Some((path, file)) = trace {
        file.commit_with(cosim.trace(report.first_mismatch.as_ref())?)?;
        note(format_args!("Wrote {}, in which cycle N starts at 10 N ns", path.display()));
    }
    args.format.print(&report, || report.to_string())?;
    Ok(Verdict::passed_if(report.passed() && report.data.is_none_or(|data| data.whole)))
}

fn read_data(path: &Path) -> Result<Arc<[u8]>> {
    let (name, most, mut data) = (path.display(), MAX_DATA_MIB << 20, Vec::new());
    let read = stream::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut data));
    match read.map_err(Error::io(&name))? as u64 {
        0 => refuse!("{name} is empty, so there is nothing to store"),
        length if length > most => {
            refuse!(
                "{name} is larger than the limit of {MAX_DATA_MIB} MiB for --data; use a part of it"
            )
        }
        _ => Ok(data.into()),
    }
}

impl Args {
    fn waveform(&self, path: &Path) -> Result<ReportFile> {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("fst")) {
            refuse!(
                "--trace writes VCD, not FST; use --trace {}",
                path.with_extension("vcd").display()
            );
        }
        let mut inputs = self.design.inputs();
        inputs.extend(self.channel.iter().chain(&self.data).cloned());
        Ok(ReportFile::create(path, &inputs, "Generated by VerilatedVcd", Syntax::Vcd, self.force)?)
    }
}
