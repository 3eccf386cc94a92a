//! The bench of the page cores.

mod driver;
mod packet;
#[cfg(test)]
mod sectors;
mod stimulus;

use std::sync::Arc;

use lmecc_hdl::Design;
use lmecc_model::Level;
use lmecc_model::page::PageFormat;
use lmecc_model::random::Random;

use crate::bench::{Bench, Findings};
use crate::counts::{PageCounts, WordCounts};
use crate::settings::Settings;
use crate::simulator::{Instance, Layout};
use crate::sizes::ErrorSizes;
use driver::{Driver, Ports};
use stimulus::{Mix, Stimulus};

/// A batch takes about this many cycles at full flow.
const BATCH_CYCLES: u64 = 4096;
/// Even the largest pages must follow each other, since a page can leave state behind.
const FEWEST_IN_A_BATCH: u64 = 8;
/// Enough for most kinds of page in the mix.
const FEWEST_PAGES: u64 = 32;

pub(crate) struct PageBench {
    design: Design,
    format: PageFormat,
    pages: u64,
    batch_pages: u64,
    stimulus: Stimulus,
    /// A file to store, in place of drawn bytes.
    data: Option<Arc<[u8]>>,
    /// No word bench does.
    counts_words: bool,
    counts_sizes: bool,
    writer: Ports,
    reader: Ports,
}

impl PageBench {
    /// `None` if the design has no page cores.
    pub fn new(design: &Design, settings: &Settings) -> Option<Self> {
        let mix = settings.channel.as_ref().map_or(Mix::Everything, Mix::measured);
        Self::with_mix(design, settings, mix)
    }

    fn with_mix(design: &Design, settings: &Settings, mix: Mix) -> Option<Self> {
        let format = design.page()?;
        let [writer, reader] = design.page_cores()?.map(|core| Ports::new(design, &core));
        let cycles = writer.page_cycles as u64;
        let of_data =
            settings.data.as_ref().map(|data| data.len().div_ceil(format.page_bytes()) as u64);
        let pages = match (of_data.or(settings.pages), settings.words) {
            (Some(pages), _) => pages,
            (None, Some(words)) => words.div_ceil(format.words() as u64).max(FEWEST_PAGES),
            (None, None) => (settings.words(format.code()) / (4 * cycles)).max(FEWEST_PAGES),
        };
        Some(Self {
            design: design.clone(),
            format: format.clone(),
            pages,
            batch_pages: (BATCH_CYCLES / cycles).max(FEWEST_IN_A_BATCH),
            stimulus: Stimulus::new(format, mix),
            data: settings.data.clone(),
            counts_words: design.word_cores().is_none(),
            counts_sizes: settings.build.coverage,
            writer,
            reader,
        })
    }

    #[cfg(test)]
    fn with_whole_packets(self) -> Self {
        Self { stimulus: Stimulus::new(&self.format, Mix::PastTheLimits), ..self }
    }

    fn pages_in(&self, batch: u64) -> u64 {
        self.pages.saturating_sub(batch * self.batch_pages).min(self.batch_pages)
    }

    /// Sends `count` pages, numbered from `first`. `page` gives the bytes written and the levels read.
    fn play(
        &self,
        first: u64,
        count: u64,
        random: &mut Random,
        instance: &mut Instance,
        page: impl Fn(&mut Random, u64, u32) -> (Vec<u8>, Vec<Level>),
    ) -> Findings<(WordCounts, PageCounts)> {
        let mut found = Findings::<(WordCounts, PageCounts)>::default();
        let (code, (words, pages)) = (self.format.code(), &mut found.counts);
        words.sizes = (self.counts_words && self.counts_sizes).then(|| ErrorSizes::new(code));
        let (format, mut to_write, mut to_read) = (&self.format, Vec::new(), Vec::new());
        for number in first..first + count {
            let [written_as, read_as] = self.stimulus.numbers(random, number);
            let (bytes, levels) = page(random, number, written_as);
            if self.counts_words {
                for (written, read) in self
                    .stimulus
                    .stored(written_as, &bytes)
                    .chunks(code.n())
                    .zip(levels.chunks(code.n()))
                {
                    words.add(code, written, read);
                }
            }
            let cells = self.stimulus.on_the_bus(random, &levels);
            let packet =
                self.stimulus.packet(random, written_as, bytes.clone(), self.writer.lanes_in());
            to_write.push(packet.written(format));
            let packet = self.stimulus.packet(random, read_as, cells, self.reader.lanes_in());
            let (packet, outcome) = packet.read(&self.design, format);
            pages.add(&bytes, &outcome.bytes, outcome.status, outcome.length_error);
            to_read.push((packet, outcome));
        }
        let cycles = Layout::cycles_a_call(&[&self.writer.layout, &self.reader.layout]);
        let mut drivers = [(&self.writer, &to_write), (&self.reader, &to_read)]
            .map(|(ports, packets)| Driver::new(ports, packets, cycles, random));

        while !drivers.iter().all(Driver::is_done) {
            drivers.iter_mut().for_each(Driver::plan);
            let played = instance.play(&mut drivers.each_mut().map(|driver| &mut driver.frames));
            if let Err(halt) = played {
                found.add(1, halt.cycle, || halt);
                break;
            }
            for driver in &drivers {
                found.compare(&driver.frames, |at| driver.describe(at, first));
            }
        }
        found
    }
}

impl Bench for PageBench {
    type Counts = (WordCounts, PageCounts);
    const STREAM: u64 = 1;

    fn total(&self) -> u64 {
        self.pages.saturating_mul(self.format.words() as u64)
    }

    fn size(&self, batch: u64) -> u64 {
        self.pages_in(batch) * self.format.words() as u64
    }

    fn run(
        &self,
        batch: u64,
        mut random: Random,
        instance: &mut Instance,
    ) -> Findings<Self::Counts> {
        let (first, count) = (batch * self.batch_pages, self.pages_in(batch));
        self.play(first, count, &mut random, instance, |random, number, written_as| {
            let pages = self.data.as_ref().map(|data| data.chunks(self.format.page_bytes()));
            self.stimulus.page(
                random,
                written_as,
                pages.and_then(|mut pages| pages.nth(number as usize)),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use lmecc_hdl::Options;
    use serde_json::json;

    use super::*;
    use crate::Build;
    use crate::counts::Merge;
    use crate::simulator::{PowerUp, Simulator};

    /// Runs small pages through the RTL, each with one cell past the limits of ±1.
    fn past_the_limits(crc: &str, pages: u64) -> PageCounts {
        let options = json!({
            "levels": 16, "down": 1, "symmetric": true, "data-cells": 8, "page-bytes": 12, "crc": crc,
        });
        let design =
            Design::generate(&Options::from_map(options.as_object().unwrap()).unwrap()).unwrap();
        let settings = Settings { pages: Some(pages), ..Settings::default() };
        let bench = PageBench::with_mix(&design, &settings, Mix::PastTheLimits).unwrap();
        let simulator = Simulator::build(&design, &Build::default()).unwrap();
        let mut found = Findings::<(WordCounts, PageCounts)>::default();
        for batch in (0..).take_while(|&batch| bench.size(batch) > 0) {
            found.merge(bench.run(
                batch,
                Random::new(1, batch),
                &mut simulator.power_up(batch, PowerUp::RANDOM),
            ));
        }
        assert_eq!((found.mismatches, found.counts.1.total), (0, pages), "{:?}", found.first);
        found.counts.1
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
