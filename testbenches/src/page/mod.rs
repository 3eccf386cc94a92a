//! The bench of the page cores.

mod driver;
mod packet;
mod stimulus;

use std::sync::Arc;

use lmecc_hdl::Design;
use lmecc_model::codes::bch::Binary;
use lmecc_model::corners::Corners;
use lmecc_model::page::PageFormat;
use lmecc_model::random::Random;

use crate::bench::{Bench, Findings};
use crate::counts::{PageCounts, WordCounts};
use crate::settings::Settings;
use crate::simulator::{Instance, Layout};
use crate::sizes::ErrorSizes;
use driver::{Driver, Ports};
use packet::{Outcome, Packet};
use stimulus::{Mix, Stimulus};

/// A batch takes about this many cycles at full flow.
const BATCH_CYCLES: u64 = 4096;
/// Even the largest pages must follow each other, since a page can leave state behind.
const FEWEST_IN_A_BATCH: u64 = 8;
/// Enough for most kinds of page in the mix.
const FEWEST_PAGES: u64 = 32;
/// A default run of sectors gets this much of a processor's time, which is five seconds on two.
const SECTOR_NANOSECONDS: u64 = 10_000_000_000;

pub(crate) struct PageBench {
    design: Design,
    format: PageFormat,
    pages: u64,
    batch_pages: u64,
    stimulus: Stimulus,
    faultless: Stimulus,
    /// For every other page, if the reader has a decoder that no word bench tries.
    corners: Option<Corners>,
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
        let sectors = format.code().scheme().binary().filter(|_| design.word_cores().is_none());
        let corners = matches!(mix, Mix::Everything).then(|| design.corners()).flatten();
        let by_default = match sectors {
            Some(code) => {
                let lap = corners.as_ref().map_or(0, |corners| 2 * corners.pages_a_lap() as u64);
                lap.max(SECTOR_NANOSECONDS / page_nanoseconds(format, code, cycles))
            }
            None => settings.words(format.code()) / (4 * cycles),
        };
        let pages = match (of_data.or(settings.pages), settings.words) {
            (Some(pages), _) => pages,
            (None, Some(words)) => words.div_ceil(format.words() as u64).max(FEWEST_PAGES),
            (None, None) => by_default.max(FEWEST_PAGES),
        };
        Some(Self {
            design: design.clone(),
            format: format.clone(),
            pages,
            batch_pages: (BATCH_CYCLES / cycles).max(FEWEST_IN_A_BATCH),
            stimulus: Stimulus::new(format, mix),
            faultless: Stimulus::new(format, Mix::Faultless),
            corners,
            data: settings.data.clone(),
            counts_words: design.word_cores().is_none(),
            counts_sizes: settings.build.coverage,
            writer,
            reader,
        })
    }

    fn pages_in(&self, batch: u64) -> u64 {
        self.pages.saturating_sub(batch * self.batch_pages).min(self.batch_pages)
    }

    /// Page number `at` of the run, for the writer and for the reader.
    fn page(
        &self,
        at: u64,
        random: &mut Random,
        (words, pages): &mut (WordCounts, PageCounts),
    ) -> [(Packet, Outcome); 2] {
        let (format, code) = (&self.format, self.format.code());
        let corners = self.corners.as_ref().filter(|_| at % 2 == 1);
        // No other fault may hide what the decoder makes of a corner.
        let stimulus = if corners.is_some() { &self.faultless } else { &self.stimulus };
        let [written_as, read_as] = stimulus.numbers(random, at);
        let given =
            self.data.as_ref().and_then(|data| data.chunks(format.page_bytes()).nth(at as usize));
        let (bytes, mut levels) = stimulus.page(random, written_as, given);
        words.add_corners(
            corners.into_iter().flat_map(|corners| corners.apply(at / 2, random, &mut levels)),
        );
        if self.counts_words {
            let written = stimulus.stored(written_as, &bytes);
            for (written, read) in written.chunks(code.n()).zip(levels.chunks(code.n())) {
                words.add(code, written, read);
            }
        }
        let cells = stimulus.on_the_bus(random, &levels);
        let to_write = stimulus.packet(random, written_as, bytes.clone(), self.writer.lanes_in());
        let to_read = stimulus.packet(random, read_as, cells, self.reader.lanes_in());
        let (to_read, outcome) = to_read.read(&self.design, format);
        pages.add(&bytes, &outcome.bytes, outcome.status, outcome.length_error);
        [to_write.written(format), (to_read, outcome)]
    }
}

/// Roughly what a page of sectors takes to make, to simulate and to check. No clock is asked, so that
/// a seed gives the same counts everywhere.
fn page_nanoseconds(format: &PageFormat, code: &Binary, cycles: u64) -> u64 {
    let [t, m, bits] = [code.t, code.field_bits as usize, code.length()].map(|size| size as u64);
    // The search tries `t` terms at every bit, and the solver makes `4 t^2` products.
    let gates = (bits + 8 * t) * t * m * m;
    3000 * cycles + format.words() as u64 * (150 * bits + gates / 8)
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
        let (first, mut found) = (batch * self.batch_pages, Findings::<Self::Counts>::default());
        found.counts.0.sizes =
            (self.counts_words && self.counts_sizes).then(|| ErrorSizes::new(self.format.code()));
        let pages = (first..first + self.pages_in(batch))
            .map(|at| self.page(at, &mut random, &mut found.counts).into());
        let (to_write, to_read): (Vec<_>, Vec<_>) = pages.unzip();
        let cycles = Layout::cycles_a_call(&[&self.writer.layout, &self.reader.layout]);
        let mut drivers = [(&self.writer, &to_write), (&self.reader, &to_read)]
            .map(|(ports, packets)| Driver::new(ports, packets, cycles, &mut random));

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

#[cfg(test)]
mod tests {
    use lmecc_hdl::Options;
    use serde_json::json;

    use super::*;
    use crate::Build;
    use crate::counts::Merge;
    use crate::simulator::{PowerUp, Simulator, Subject};

    /// Runs small pages through the RTL, each with one cell past the limits of ±1.
    fn past_the_limits(crc: &str, pages: u64) -> PageCounts {
        let options = json!({
            "levels": 16, "down": 1, "symmetric": true, "data-cells": 8, "page-bytes": 12, "crc": crc,
        });
        let design =
            Design::generate(&Options::from_map(options.as_object().unwrap()).unwrap()).unwrap();
        let settings = Settings { pages: Some(pages), ..Settings::default() };
        let bench = PageBench::with_mix(&design, &settings, Mix::PastTheLimits).unwrap();
        let subject = Subject { cores: design.cores(), files: Vec::new() };
        let simulator = Simulator::build(&design, &subject, &Build::default()).unwrap();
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
