//! What became of the words, the pages and the accesses of a run.

use std::collections::BTreeMap;
use std::fmt;

use lmecc_model::corners::Corner;
use lmecc_model::page::{PageStatus, Sector};
use lmecc_model::{Code, Level, Status};
use serde::{Deserialize, Serialize};

use crate::sizes::ErrorSizes;

/// Counts that add up over batches.
pub(crate) trait Merge: Default + Send {
    fn merge(&mut self, other: Self);
}

#[derive(Default)]
pub(crate) struct WordCounts {
    pub clean: u64,
    pub corrected: u64,
    pub uncorrectable: u64,
    pub silent: u64,
    pub invalid: u64,
    pub sizes: Option<ErrorSizes>,
    /// Words in a corner of a BCH decoder, by its kind.
    pub constructed: BTreeMap<&'static str, u64>,
}

impl<A: Merge, B: Merge> Merge for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

impl WordCounts {
    pub fn add_corners(&mut self, corners: impl IntoIterator<Item = Corner>) {
        corners
            .into_iter()
            .for_each(|corner| *self.constructed.entry(corner.name()).or_default() += 1);
    }

    /// Counts one word.
    pub fn add(&mut self, code: &Code, written: &[Level], read: &[Level]) {
        let decoded = code.decode(read).ok();
        match decoded.as_ref().map(|decoded| decoded.status) {
            Some(Status::Clean) => self.clean += 1,
            Some(Status::Corrected) => self.corrected += 1,
            _ => self.uncorrectable += 1,
        }
        let passed = decoded.filter(|decoded| decoded.status != Status::Uncorrectable);
        self.silent += u64::from(passed.is_some_and(|decoded| decoded.codeword != written));
        self.sizes.iter_mut().for_each(|sizes| sizes.add(written, read));
    }
}

impl Merge for WordCounts {
    fn merge(&mut self, other: Self) {
        self.clean += other.clean;
        self.corrected += other.corrected;
        self.uncorrectable += other.uncorrectable;
        self.silent += other.silent;
        self.invalid += other.invalid;
        for (kind, words) in other.constructed {
            *self.constructed.entry(kind).or_default() += words;
        }
        match (&mut self.sizes, other.sizes) {
            (Some(ours), Some(theirs)) => ours.merge(&theirs),
            (ours, theirs) => *ours = ours.take().or(theirs),
        }
    }
}

/// What became of a host's accesses to the memory controller.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MemoryCounts {
    /// Reads within the array: the sum of the next three.
    pub reads: u64,
    /// Reads of a codeword.
    pub clean: u64,
    /// Reads of a word that was repaired, rightly or not.
    pub corrected: u64,
    /// Reads that failed, since the word was uncorrectable.
    pub flagged: u64,
    /// Clean or corrected reads whose bytes are not the last ones written.
    pub silent: u64,
    /// Writes within the array, and those to `CLEAR`.
    pub writes: u64,
    /// Those that failed, since the word was uncorrectable or did not read back.
    pub refused_writes: u64,
    /// The times that a word was programmed again, since it did not read back.
    #[serde(default)]
    pub retries: u64,
    /// Writes and rewrites that did not read back after three tries.
    #[serde(default)]
    pub failed_writes: u64,
    /// Accesses past the end.
    pub outside: u64,
    /// Words that were rewritten for drift.
    pub rewrites: u64,
    /// What each constructed case has shown. Their accesses are not in the counts.
    #[serde(default)]
    pub checked: BTreeMap<String, String>,
}

impl Merge for MemoryCounts {
    fn merge(&mut self, other: Self) {
        self.reads += other.reads;
        self.clean += other.clean;
        self.corrected += other.corrected;
        self.flagged += other.flagged;
        self.silent += other.silent;
        self.writes += other.writes;
        self.refused_writes += other.refused_writes;
        self.retries += other.retries;
        self.failed_writes += other.failed_writes;
        self.outside += other.outside;
        self.rewrites += other.rewrites;
        self.checked.extend(other.checked);
    }
}

impl fmt::Display for MemoryCounts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            reads,
            clean,
            corrected,
            flagged,
            silent,
            writes,
            refused_writes,
            retries,
            failed_writes,
            outside,
            rewrites,
            checked,
        } = self;
        writeln!(formatter, "Of {reads} reads through the memory controller")?;
        writeln!(formatter, "  clean          {clean}")?;
        writeln!(formatter, "  corrected      {corrected}")?;
        writeln!(formatter, "  flagged        {flagged}")?;
        let cause = if *silent > 0 { " (not the last bytes written, with no flag)" } else { "" };
        writeln!(formatter, "  silent         {silent}{cause}")?;
        writeln!(
            formatter,
            "  beside them    {writes} writes ({refused_writes} refused), {rewrites} rewrites for drift, \
             {outside} accesses past the end"
        )?;
        writeln!(
            formatter,
            "  read back      {retries} words programmed again, {failed_writes} given up"
        )?;
        if !checked.is_empty() {
            writeln!(formatter, "Its constructed cases")?;
        }
        checked.iter().try_for_each(|(name, what)| writeln!(formatter, "  {name:16} {what}"))
    }
}

/// What the driver did through the NAND controller.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NandCounts {
    /// The pairs of a timing mode and a clock at which random operations ran.
    pub settings: u64,
    /// Reads of pages, of sectors and of raw bytes, each of which gave what the model gives.
    pub reads: u64,
    /// Programs, after each of which the chip held what the model writes.
    pub programs: u64,
    /// Erases of a block.
    pub erases: u64,
    /// The programs and erases that the chip was made to fail.
    pub failed: u64,
    /// Sectors that were read with no error.
    pub clean: u64,
    /// Sectors that were repaired, rightly or not.
    pub corrected: u64,
    /// Those of them that had `t` errors.
    pub at_the_limit: u64,
    /// Sectors that were found erased.
    pub erased: u64,
    /// Sectors that were flagged.
    pub uncorrectable: u64,
    /// How long a page with `t` errors in every sector took, in mode 5 at 100 MHz.
    pub read_times: Vec<ReadTime>,
    /// What each constructed case has shown. Their operations are in the counts.
    pub checked: BTreeMap<String, String>,
}

/// The time of one read.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ReadTime {
    /// The delay of the board, which the driver was told.
    pub board_ns: u64,
    /// From the write to `COMMAND` to the read of `STATUS` that finds it ended.
    pub ready_ns: u64,
    /// The chip's own part of that, tR.
    pub chip_ns: u64,
    /// A raw page at the 20 ns a byte of mode 5.
    pub pins_ns: u64,
}

impl NandCounts {
    pub(crate) fn add_sector(&mut self, sector: &Sector, t: usize) {
        self.at_the_limit += u64::from(!sector.erased && sector.errors as usize == t);
        *match sector {
            Sector { uncorrectable: true, .. } => &mut self.uncorrectable,
            Sector { erased: true, .. } => &mut self.erased,
            Sector { errors: 0, .. } => &mut self.clean,
            _ => &mut self.corrected,
        } += 1;
    }
}

impl Merge for NandCounts {
    fn merge(&mut self, other: Self) {
        self.settings += other.settings;
        self.reads += other.reads;
        self.programs += other.programs;
        self.erases += other.erases;
        self.failed += other.failed;
        self.clean += other.clean;
        self.corrected += other.corrected;
        self.at_the_limit += other.at_the_limit;
        self.erased += other.erased;
        self.uncorrectable += other.uncorrectable;
        self.read_times.extend(other.read_times);
        self.checked.extend(other.checked);
    }
}

impl fmt::Display for NandCounts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { settings, reads, programs, erases, failed, .. } = self;
        let Self { clean, corrected, at_the_limit, erased, uncorrectable, checked, .. } = self;
        writeln!(
            formatter,
            "The driver ran on the NAND controller, and a chip model checked its protocol and timing"
        )?;
        writeln!(
            formatter,
            "  settings       {settings}, of modes 0 to 5 and clocks from 12 to 150 MHz"
        )?;
        writeln!(
            formatter,
            "  operations     {reads} reads, {programs} programs and {erases} erases; the chip was made to fail {failed}"
        )?;
        writeln!(
            formatter,
            "  sectors read   {clean} clean, {corrected} corrected ({at_the_limit} with t errors), {erased} erased, \
             {uncorrectable} uncorrectable"
        )?;
        if !checked.is_empty() {
            writeln!(formatter, "Its constructed cases")?;
        }
        checked.iter().try_for_each(|(name, what)| writeln!(formatter, "  {name:17} {what}"))
    }
}

/// What became of the pages.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PageCounts {
    /// Pages through each page core: the sum of the next four.
    pub total: u64,
    /// Pages that were read with no flag.
    pub good: u64,
    /// Pages with an uncorrectable word or a CRC error.
    pub bad: u64,
    /// Pages that were found erased.
    pub erased: u64,
    /// Packets that were not one page long, whatever else was found.
    pub length_errors: u64,
    /// Good pages whose bytes are not those that were written.
    pub silent: u64,
    /// Pages that were found erased, although other bytes than 0xFF were written.
    #[serde(default)]
    pub hidden: u64,
}

impl PageCounts {
    /// The pages whose bytes did not come back.
    pub(crate) fn lost(&self) -> u64 {
        self.bad + self.silent + self.hidden
    }

    pub(crate) fn add(
        &mut self,
        written: &[u8],
        read: &[Option<u8>],
        status: PageStatus,
        length_error: bool,
    ) {
        self.total += 1;
        if length_error {
            self.length_errors += 1;
        } else if status.is_bad() {
            self.bad += 1;
        } else if status.erased {
            self.erased += 1;
            self.hidden += u64::from(written.iter().any(|&byte| byte != 0xFF));
        } else {
            self.good += 1;
            self.silent += u64::from(!read.iter().flatten().eq(written));
        }
    }
}

impl Merge for PageCounts {
    fn merge(&mut self, other: Self) {
        self.total += other.total;
        self.good += other.good;
        self.bad += other.bad;
        self.erased += other.erased;
        self.length_errors += other.length_errors;
        self.silent += other.silent;
        self.hidden += other.hidden;
    }
}

impl fmt::Display for PageCounts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "Of {} pages", self.total)?;
        writeln!(formatter, "  good           {}", self.good)?;
        writeln!(formatter, "  bad            {}", self.bad)?;
        let hidden = match self.hidden {
            0 => String::new(),
            pages => format!(" ({pages} of them held data)"),
        };
        writeln!(formatter, "  erased         {}{hidden}", self.erased)?;
        writeln!(formatter, "  length error   {}", self.length_errors)?;
        let cause = if self.silent > 0 { " (passed as good, with wrong bytes)" } else { "" };
        writeln!(formatter, "  silent         {}{cause}", self.silent)
    }
}
