//! The bench of the page cores.

mod driver;
mod stimulus;

use std::fmt;

use lmecc_hdl::{Design, Role};
use lmecc_model::page::PageFormat;
use lmecc_model::page::cores::PageEnd;
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::bench::{Bench, Findings, Merge};
use crate::random::Random;
use crate::simulator::{Instance, Layout};
use driver::{Driver, Ports};
use stimulus::{Mix, Stimulus};

/// A batch takes about this many cycles at full flow.
const BATCH_CYCLES: u64 = 4096;
/// Even the largest pages must follow each other, since a page can leave state behind.
const FEWEST_IN_A_BATCH: u64 = 8;
/// Enough for most kinds of page in the mix.
const FEWEST_PAGES: u64 = 32;

pub(crate) struct PageBench {
    format: PageFormat,
    pages: u64,
    batch_pages: u64,
    stimulus: Stimulus,
    writer: Ports,
    reader: Ports,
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

impl PageBench {
    /// `None` if the design has no page cores.
    pub fn new(design: &Design, settings: &Settings) -> lmecc_model::Result<Option<Self>> {
        let mix = settings.channel.as_ref().map_or(Mix::Everything, Mix::measured);
        Ok(design.page().map(|format| Self::with_mix(design, format, settings, mix)))
    }

    fn with_mix(design: &Design, format: &PageFormat, settings: &Settings, mix: Mix) -> Self {
        let [writer, reader] =
            [Role::PageWriter, Role::PageReader].map(|role| Ports::new(design, format, role));
        let cycles = writer.page_cycles as u64;
        let pages = match (settings.pages, settings.words) {
            (Some(pages), _) => pages,
            (None, Some(words)) => words.div_ceil(format.words() as u64).max(FEWEST_PAGES),
            (None, None) => (settings.words(format.code()) / (4 * cycles)).max(FEWEST_PAGES),
        };
        Self {
            format: format.clone(),
            pages,
            batch_pages: (BATCH_CYCLES / cycles).max(FEWEST_IN_A_BATCH),
            stimulus: Stimulus::new(format, mix),
            writer,
            reader,
        }
    }

    fn pages_in(&self, batch: u64) -> u64 {
        self.pages.saturating_sub(batch * self.batch_pages).min(self.batch_pages)
    }
}

impl Bench for PageBench {
    type Counts = PageCounts;
    const STREAM: u64 = 1;

    fn total(&self) -> u64 {
        self.pages.saturating_mul(self.format.words() as u64)
    }

    fn size(&self, batch: u64) -> u64 {
        self.pages_in(batch) * self.format.words() as u64
    }

    fn run(&self, batch: u64, mut random: Random, instance: &mut Instance) -> Findings<PageCounts> {
        let (mut written, mut to_write, mut to_read) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..self.pages_in(batch) {
            let (bytes, cells) = self.stimulus.page(&mut random);
            to_write.push(self.stimulus.packet(&mut random, bytes.clone(), self.writer.lanes_in()));
            to_read.push(self.stimulus.packet(&mut random, cells, self.reader.lanes_in()));
            written.push(bytes);
        }
        let cycles = Layout::cycles_a_call(&[&self.writer.layout, &self.reader.layout]);
        let mut drivers = [(&self.writer, to_write), (&self.reader, to_read)]
            .map(|(ports, packets)| Driver::new(ports, packets, cycles, &mut random));

        let mut found = Findings::<PageCounts>::default();
        while !drivers.iter().all(Driver::is_done) {
            drivers[0].plan(|_, _, _| ());
            drivers[1].plan(|page, bytes, end| found.counts.add(end, bytes, &written[page]));
            let played = instance.play(&mut drivers.each_mut().map(|driver| &mut driver.frames));
            if let Err(halt) = played {
                found.add(1, halt.cycle, || halt);
                break;
            }
            for driver in &drivers {
                found.compare(&driver.frames, |at| driver.describe(at, batch * self.batch_pages));
            }
        }
        found
    }
}

impl PageCounts {
    /// The pages whose bytes did not come back.
    pub(crate) fn lost(&self) -> u64 {
        self.bad + self.silent + self.hidden
    }

    fn add(&mut self, end: PageEnd, bytes: &[u8], written: &[u8]) {
        self.total += 1;
        if end.length_error {
            self.length_errors += 1;
        } else if end.status.is_bad() {
            self.bad += 1;
        } else if end.status.erased {
            self.erased += 1;
            self.hidden += u64::from(written.iter().any(|&byte| byte != 0xFF));
        } else {
            self.good += 1;
            self.silent += u64::from(bytes != written);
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

#[cfg(test)]
mod tests {
    use lmecc_hdl::Options;
    use serde_json::json;

    use super::*;
    use crate::Build;
    use crate::simulator::{PowerUp, Simulator};

    /// Runs small pages through the RTL, each with one cell past the limits of ±1.
    fn past_the_limits(crc: &str, pages: u64) -> PageCounts {
        let options = json!({
            "levels": 16, "down": 1, "symmetric": true, "data-cells": 8, "page-bytes": 12, "crc": crc,
        });
        let design =
            Design::generate(&Options::from_map(options.as_object().unwrap()).unwrap()).unwrap();
        let settings = Settings { pages: Some(pages), ..Settings::default() };
        let bench =
            PageBench::with_mix(&design, design.page().unwrap(), &settings, Mix::PastTheLimits);
        let simulator = Simulator::build(&design, &Build::default()).unwrap();
        let mut found = Findings::default();
        for batch in (0..).take_while(|&batch| bench.size(batch) > 0) {
            found.merge(bench.run(
                batch,
                Random::new(1, batch),
                &mut simulator.power_up(batch, PowerUp::RANDOM),
            ));
        }
        assert_eq!((found.mismatches, found.counts.total), (0, pages), "{:?}", found.first);
        found.counts
    }

    #[test]
    fn the_crc_passes_no_wrong_page_of_over_100_000() {
        let counts = past_the_limits("crc32c", 120_000);
        assert_eq!((counts.silent, counts.erased), (0, 0), "{counts}");
        assert!(counts.bad > 100_000, "{counts}");
    }

    #[test]
    fn without_it_most_of_those_pages_pass() {
        let counts = past_the_limits("none", 2000);
        assert!(counts.silent > 1000, "{counts}");
    }
}
