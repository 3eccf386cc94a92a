//! What a co-simulation found, as JSON and as text.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::counts::{MemoryCounts, NandCounts, PageCounts};
use crate::coverage::Coverage;

/// The result of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    /// The modules that were checked.
    #[serde(default)]
    pub modules: Vec<String>,
    /// Names the text of their sources.
    #[serde(default)]
    pub design_sha256: String,
    /// With a channel: what the code did not bring back, though the RTL may equal the model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost: Option<Lost>,
    /// The most that any count in `lost` may be.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_lost: Option<u64>,
    /// How the channel file was read, if there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
    /// What became of the file, if the pages held one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<Stored>,
    /// Words through each word core.
    pub words: u64,
    /// Clock cycles, those of the page cores included.
    pub cycles: u64,
    /// Cycles in which a core differed from its model.
    pub mismatches: u64,
    /// Words read as written, or as another codeword.
    pub clean: u64,
    /// Words that the decoder repaired, rightly or not.
    pub corrected: u64,
    /// Words that it flagged.
    pub uncorrectable: u64,
    /// Clean or corrected words whose data is not what was written.
    pub silent: u64,
    /// Words with a data cell out of range, which the encoder has to flag.
    pub invalid: u64,
    /// Words that were built to take a BCH decoder down a rare path, by that path.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub constructed: BTreeMap<String, u64>,
    /// The seed of the stimulus.
    pub seed: u64,
    /// The time of the simulation, without the build.
    pub seconds: f64,
    /// For a design with page cores.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pages: Option<PageCounts>,
    /// For a design with a memory controller.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory: Option<MemoryCounts>,
    /// For a design with a NAND controller.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nand: Option<NandCounts>,
    /// If it was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// The earliest mismatch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_mismatch: Option<Mismatch>,
    /// A command that shows that mismatch again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeat: Option<String>,
}

/// What was flagged, or came back wrong.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Lost {
    /// Through the word cores.
    pub words: u64,
    /// Through the page cores.
    pub pages: Option<u64>,
    /// Of a host's reads through the memory controller.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reads: Option<u64>,
}

/// A file that went through the page cores.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Stored {
    /// Its length.
    pub bytes: usize,
    /// Those of a full page, whose CRC counts as cells but not as data.
    pub bits_per_cell: f64,
    /// The reader gave every byte back, and flagged no page.
    pub whole: bool,
}

/// A cycle in which the RTL and the model disagree.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mismatch {
    /// The role of the core; `design` if the simulation halted; `model` for a broken guarantee.
    pub core: String,
    /// The stream of the bench that found it.
    #[serde(skip)]
    pub(crate) bench: u64,
    /// Each batch starts with a power-up.
    pub batch: u64,
    /// Counted from that power-up.
    pub cycle: u64,
    /// Lines on what the core was working on.
    pub details: Vec<String>,
    /// The outputs that were checked in this cycle.
    pub outputs: Vec<PortDifference>,
}

/// An output in a cycle that mismatched.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PortDifference {
    /// Its name.
    pub port: String,
    /// Whether it is one of those that are wrong.
    pub differs: bool,
    /// What it should be.
    pub model: String,
    /// What it was.
    pub rtl: String,
}

impl Lost {
    /// The cores each have a run of their own, so the counts are not added up.
    fn most(self) -> u64 {
        self.words.max(self.pages.max(self.reads).unwrap_or(0))
    }
}

impl Report {
    /// Whether the RTL equals the model, and the code lost no more than it may.
    pub fn passed(&self) -> bool {
        self.mismatches == 0 && self.excess().is_none()
    }

    /// Why it did not pass.
    pub(crate) fn failure(&self) -> Option<String> {
        self.first_mismatch.as_ref().map(Mismatch::to_string).or_else(|| self.excess())
    }

    fn excess(&self) -> Option<String> {
        let most =
            self.max_lost.filter(|&most| self.lost.is_some_and(|lost| lost.most() > most))?;
        Some(format!("the code lost {} to the channel, and --max-lost is {most}", self.losses()?))
    }

    /// What the code lost to the channel, as in "3 of 1000 words"; none if it lost nothing.
    pub(crate) fn losses(&self) -> Option<String> {
        let lost = self.lost.filter(|lost| lost.most() > 0)?;
        let reads = lost.reads.zip(self.memory.as_ref());
        let reads = reads.map(|(lost, all)| format!(" and {lost} of {} reads", all.reads));
        let pages = lost.pages.zip(self.pages.as_ref());
        let pages = pages.map(|(lost, all)| format!(" and {lost} of {} pages", all.total));
        let others: String = pages.into_iter().chain(reads).collect();
        Some(format!("{} of {} words{others}", lost.words, self.words))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { core, batch, cycle, .. } = self;
        writeln!(
            formatter,
            "First mismatch: the {}, in cycle {cycle} of batch {batch}",
            core.replace('_', " ")
        )?;
        self.details.iter().try_for_each(|line| writeln!(formatter, "  {line}"))?;
        let width = self.outputs.iter().map(|output| output.port.len()).max().unwrap_or(0);
        for PortDifference { port, differs, model, rtl } in &self.outputs {
            if *differs {
                writeln!(
                    formatter,
                    "  {port:width$}  model {model}\n  {:width$}  RTL   {rtl}",
                    ""
                )?;
            } else {
                writeln!(formatter, "  {port:width$}  both  {model}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { words, cycles, mismatches, seed, seconds, .. } = self;
        self.read_as.iter().try_for_each(|sentence| writeln!(formatter, "{sentence}"))?;
        let verdict = if self.passed() { "PASS" } else { "FAIL" };
        let meaning = match (mismatches, self.losses(), self.lost) {
            (1.., ..) => String::new(),
            (0, Some(losses), _) => {
                let plain = || format!("the code lost {losses} to the channel");
                format!(": the RTL equals the model, but {}", self.excess().unwrap_or_else(plain))
            }
            (0, None, Some(_)) => ": the RTL equals the model, and the code lost nothing".into(),
            (0, None, None) => ": the RTL equals the model".into(),
        };
        writeln!(
            formatter,
            "{verdict}: {mismatches} mismatches in {words} words and {cycles} cycles{meaning}"
        )?;
        writeln!(
            formatter,
            "  checked        {} (seed {seed}, {seconds:.1} s)",
            self.modules.join(", ")
        )?;
        writeln!(formatter, "  clean          {}", self.clean)?;
        writeln!(formatter, "  corrected      {}", self.corrected)?;
        writeln!(formatter, "  uncorrectable  {}", self.uncorrectable)?;
        let cause = if self.silent > 0 {
            " (wrong data with no flag, after errors beyond the guarantee)"
        } else {
            ""
        };
        writeln!(formatter, "  silent         {}{cause}", self.silent)?;
        if !self.constructed.is_empty() {
            writeln!(formatter, "Words that were constructed for the decoder's rare paths")?;
        }
        for (kind, words) in &self.constructed {
            writeln!(formatter, "  {:28} {words}", kind.replace('_', " "))?;
        }
        if let Some(pages) = &self.pages {
            write!(formatter, "{pages}")?;
        }
        if let Some(Stored { bytes, bits_per_cell, whole }) = self.data {
            let fate = if whole { "came" } else { "did NOT come" };
            writeln!(
                formatter,
                "The file's {bytes} bytes {fate} back whole, from pages of {bits_per_cell:.2} bits a cell."
            )?;
        }
        self.memory.iter().try_for_each(|memory| write!(formatter, "{memory}"))?;
        self.nand.iter().try_for_each(|nand| write!(formatter, "{nand}"))?;
        if let Some(coverage) = &self.coverage {
            write!(formatter, "Reached\n{coverage}")?;
        }
        if let Some(mismatch) = &self.first_mismatch {
            write!(formatter, "{mismatch}")?;
        }
        self.repeat.iter().try_for_each(|command| writeln!(formatter, "Repeat it with: {command}"))
    }
}
