//! The options of a ranking, checked.

use std::ops::RangeInclusive;

use lmecc_hdl::Options;
use lmecc_model::channel::Channel;
use lmecc_model::page::{MAX_PAGE_BYTES, PageOptions};
use lmecc_model::read::table::Worst;
use lmecc_model::{CodeOptions, Result, refuse};

use crate::choice::{Choice, sealed_bytes};
use crate::goal::Goal;
use crate::sample::Sample;

const DEFAULT_WORD_BITS: [u32; 3] = [64, 32, 128];
const DEFAULT_PAGE_BYTES: u32 = 1024;
const WORD_BITS: RangeInclusive<u32> = 4..=1024;
const MAX_WORD_LENGTHS: usize = 8;
const MAX_READS: u64 = 10_000_000_000_000;
/// The sizes of sector that are tried: each is a power of two and some room for spare bytes.
const SECTOR_BYTES: [u32; 5] = [2112, 1056, 528, 264, 132];

/// What holds for any channel.
#[derive(Clone)]
pub(crate) struct Settings {
    pub goal: Goal,
    pub stuck: f64,
    /// The lengths of a word to try. The first is preferred.
    pub word_bits: Vec<u32>,
    /// The same for the sectors of a page.
    pub sector_bits: Vec<u32>,
    pub page_bytes: u32,
    /// The PAGE options of a code that streams, without `sectors`.
    pub page: PageOptions,
    /// What the user said of `--scramble` and of `--confident`.
    pub scramble: Option<bool>,
    pub confident: Option<bool>,
    pub seed: u64,
}

/// What to rank the codes for.
pub struct Request {
    /// The sample that the codes are fitted to.
    pub(crate) fit: Sample,
    /// The sample that rates them, if it is another.
    pub(crate) judge: Option<Sample>,
    pub(crate) settings: Settings,
    /// A code to rate beside those that the search finds.
    pub(crate) own: Option<Choice>,
}

impl Settings {
    pub fn new(options: &Options, default_margin: f64, seed: u64) -> Result<Self> {
        let word_bits = options.study.word_bits.clone().unwrap_or(DEFAULT_WORD_BITS.into());
        if !(1..=MAX_WORD_LENGTHS).contains(&word_bits.len()) {
            refuse!("--word-bits takes 1 to {MAX_WORD_LENGTHS} lengths, such as 64,32,128");
        }
        word_bits.iter().try_for_each(|&bits| check("--word-bits", bits, WORD_BITS))?;
        let page_bytes = options.page.page_bytes.unwrap_or(DEFAULT_PAGE_BYTES);
        check("--page-bytes", page_bytes, 1..=MAX_PAGE_BYTES)?;
        let mut page = PageOptions::default();
        (page.page_bytes, page.crc) = (Some(page_bytes), options.page.crc);
        page.scramble = (options.page.scramble != Some(false)).then_some(true);

        let bytes = sealed_bytes(&page);
        let mut sectors = SECTOR_BYTES.map(|most| bytes.div_ceil(most)).to_vec();
        if let Some(given) = options.page.sectors {
            check("--sectors", given, sectors[0]..=bytes)?;
            sectors = vec![given];
        }
        sectors.dedup();
        Ok(Self {
            goal: Goal::new(&options.study, default_margin)?,
            stuck: options.study.stuck.unwrap_or(0.0),
            word_bits,
            sector_bits: sectors.into_iter().map(|sectors| 8 * bytes.div_ceil(sectors)).collect(),
            page_bytes,
            page,
            scramble: options.page.scramble,
            confident: options.study.confident,
            seed,
        })
    }

    pub fn check_density(&self, q: u32) -> Result<()> {
        let most = f64::from(q).log2();
        if let Some(bits) = self.goal.min_bits_per_cell.filter(|&bits| bits >= most) {
            refuse!(
                "--min-bits-per-cell {bits} leaves no room for check cells, since {q} levels hold \
                 {most:.2} bits; ask for less, such as {:.2}",
                most * 8.0 / 9.0
            );
        }
        Ok(())
    }
}

fn check(flag: &str, value: u32, limits: RangeInclusive<u32>) -> Result<()> {
    let (least, most) = limits.into_inner();
    let nearest = value.clamp(least, most);
    if value != nearest {
        refuse!(
            "{flag} {value} is outside the limits of {least} to {most}; the nearest is {nearest}"
        );
    }
    Ok(())
}

impl Request {
    /// From channels and their names. Without `fit`, the options must give `rber` and `levels`.
    pub fn of_channels(
        fit: Option<(String, Channel)>,
        judge: Option<(String, Channel)>,
        reads_per_level: Option<u64>,
        options: &Options,
        seed: u64,
    ) -> Result<Self> {
        if reads_per_level.is_some_and(|reads| !(1..=MAX_READS).contains(&reads)) {
            refuse!("--reads-per-level takes a number from 1 to {MAX_READS:e}, such as 10000");
        }
        // The bound comes from the file that rates the codes, so the number of reads is that file's.
        let reads = reads_per_level.filter(|_| judge.is_none());
        let worst = options.study.worst.as_deref();
        let fit = match (fit, options.study.rber, options.code.levels) {
            (Some((name, channel)), ..) => Sample::new(&name, &channel, reads)?,
            (None, Some(_), _) if matches!(Worst::new(worst), Worst::By([_, ..])) => {
                refuse!("--worst groups the rows of a log, and --rber has none; drop it")
            }
            (None, Some(rate), Some(q)) => Sample::of_bit_error_rate(q, rate, reads)?,
            (None, Some(_), None) => {
                refuse!("--rber needs the levels of a cell; add -q, such as -q 8")
            }
            (None, None, _) => {
                refuse!("say how cells are misread: with --channel FILE, or with --rber P -q N")
            }
        };
        let judge = judge.map(|(name, channel)| Sample::new(&name, &channel, reads_per_level));
        Self::new(fit, judge.transpose()?, options, seed)
    }
    /// `options` give the targets, the page, and any code of the user's own.
    pub(crate) fn new(
        fit: Sample,
        judge: Option<Sample>,
        options: &Options,
        seed: u64,
    ) -> Result<Self> {
        let mut request = Self::of(fit, judge, Settings::new(options, 1.0, seed)?)?;
        let Sample { file, q, .. } = &request.fit;
        if let Some(levels) = options.code.levels.filter(|levels| levels != q) {
            refuse!("the code is for {levels} levels, but {file} has {q}");
        }
        request.settings.check_density(*q)?;
        let mut code = options.code.clone();
        code.levels = None;
        if code != CodeOptions::default() {
            request.own = Some(request.own_code(options)?);
        }
        Ok(request)
    }

    pub(crate) fn of(fit: Sample, judge: Option<Sample>, mut settings: Settings) -> Result<Self> {
        if let Some(judge) = judge.as_ref().filter(|judge| judge.q != fit.q) {
            let Sample { file, q, .. } = &fit;
            refuse!(
                "{} has {} levels, so it cannot judge codes for the {q} of {file}",
                judge.file,
                judge.q
            );
        }
        let rater = judge.as_ref().unwrap_or(&fit);
        if settings.confident == Some(true) && rater.reads.is_none() {
            refuse!(
                "--confident needs the size of the sample, which {} does not give; add \
                 --reads-per-level N, or drop --confident",
                rater.file
            );
        }
        settings.goal.confident &= rater.reads.is_some();
        let judge = judge.map(|judge| judge.with_stuck(settings.stuck)).transpose()?;
        Ok(Self { fit: fit.with_stuck(settings.stuck)?, judge, settings, own: None })
    }

    /// The sample that the figures come from.
    pub(crate) fn rater(&self) -> &Sample {
        self.judge.as_ref().unwrap_or(&self.fit)
    }

    /// Whether anything can be advised: measured rates need the size of their sample, unless the user waives it.
    pub(crate) fn can_advise(&self) -> bool {
        self.rater().reads.is_some()
            || self.rater().is_given
            || self.settings.confident == Some(false)
    }

    /// Its levels are those of the channel, unless its family takes none.
    fn own_code(&self, given: &Options) -> Result<Choice> {
        let mut options = given.clone();
        options.page = self.settings.page.clone();
        options.page.scramble = given.page.scramble;
        options.page.sectors = given.page.sectors.filter(|_| given.code.data_cells.is_none());
        let lacks_levels = |error: lmecc_model::Error| error.to_string().contains("--levels");
        if options.code.levels.is_none() && options.code().is_err_and(lacks_levels) {
            options.code.levels = Some(self.fit.q);
        }
        let code = options.code()?;
        let Sample { file, q, .. } = &self.fit;
        if code.q() != *q {
            refuse!("the code is for {} levels, but {file} has {q}", code.q());
        }
        Choice::given(&options, given.page.scramble == Some(true))
    }
}
