//! The bench of the encoder and the decoder.

mod bits;
mod driver;
mod stimulus;

use std::ops::Range;
use std::time::{Duration, Instant};

use lmecc_hdl::Design;
use lmecc_model::{Code, Level, Status};

use crate::bench::{Bench, Findings};
use crate::counts::WordCounts;
use crate::report::Mismatch;
use crate::settings::Settings;
use crate::simulator::{Frames, Instance, Layout, MAX_CYCLES_A_CALL, Slot};
use crate::sizes::ErrorSizes;
use crate::traffic::Traffic;
use bits::Packer;
use driver::{Driver, WordCore};
use lmecc_model::random::Random;
use stimulus::{GROUP_WORDS, Group, Stimulus, Word};

const BATCH_WORDS: u64 = 4096;
/// One batch in each lap is a marathon, which outlasts a 16-bit counter without a stall or a reset.
const LAP_BATCHES: u64 = crate::bench::ROUND_BATCHES;
const MARATHON_INDEX: u64 = 16;
const MARATHON_WORDS: u64 = 17 * BATCH_WORDS;
const MARATHON_PAUSE: usize = 4200;

pub(crate) struct WordBench {
    code: Code,
    words: u64,
    stimulus: Stimulus,
    encoder: WordCore,
    decoder: WordCore,
    out_invalid: Slot,
    out_corrected: Slot,
    out_uncorrectable: Slot,
    /// `out_codeword` and `out_errors`.
    scrub: Option<(Slot, Slot)>,
    counts_sizes: bool,
}

impl WordBench {
    /// `None` if the design has no word cores.
    pub fn new(design: &Design, settings: &Settings) -> Option<Self> {
        let (code, hw) = (design.code(), &design.options().hw);
        let [encoder, decoder] = design.word_cores()?.map(|core| WordCore::new(&core, hw));
        Some(Self {
            code: code.clone(),
            words: settings.words(code),
            stimulus: Stimulus::new(code, settings.channel.as_ref()),
            out_invalid: encoder.layout.slot("out_invalid"),
            out_corrected: decoder.layout.slot("out_corrected"),
            out_uncorrectable: decoder.layout.slot("out_uncorrectable"),
            scrub: decoder.layout.find("out_codeword").zip(decoder.layout.find("out_errors")),
            counts_sizes: settings.build.coverage,
            encoder,
            decoder,
        })
    }

    /// The numbers of a batch's words.
    pub fn words_of(&self, batch: u64) -> Range<u64> {
        let start = |batch: u64| {
            let marathons = (batch + LAP_BATCHES - 1 - MARATHON_INDEX) / LAP_BATCHES;
            self.words.min(batch * BATCH_WORDS + marathons * (MARATHON_WORDS - BATCH_WORDS))
        };
        start(batch)..start(batch + 1)
    }

    /// The time that Verilator alone takes for all the words: one a clock through each core, with
    /// no model and no checks. They are words of the default run, since its speed depends on them.
    pub fn time_alone(&self, mut random: Random, instance: &mut Instance) -> Duration {
        let mut drivers = self.drivers(0, 0, MAX_CYCLES_A_CALL, &mut random);
        let (mut group, mut packer) = (Group::new(&self.code), Packer::default());
        let (mut spent, cycles) = (Duration::ZERO, MAX_CYCLES_A_CALL);
        let mut frames =
            [&self.encoder, &self.decoder].map(|core| Frames::new(&core.layout, cycles));
        while instance.cycles() < self.words {
            frames.iter_mut().for_each(Frames::clear);
            for made in 0..(self.words - instance.cycles()).min(cycles as u64) as usize {
                if made.is_multiple_of(GROUP_WORDS) {
                    self.stimulus.next(0, &mut random, &mut group);
                    self.put_on_ports(0, &mut group, &mut packer, &mut random, &mut drivers);
                }
                for (frames, driver) in frames.iter_mut().zip(&drivers) {
                    frames.push().inputs.copy_from_slice(driver.window.inputs(made % GROUP_WORDS));
                }
            }
            let start = Instant::now();
            let played = instance.play(&mut frames.each_mut());
            spent += start.elapsed();
            if played.is_err() {
                break;
            }
        }
        spent
    }

    fn drivers(
        &self,
        batch: u64,
        total: usize,
        cycles: usize,
        random: &mut Random,
    ) -> [Driver<'_>; 2] {
        let depth = self.encoder.latency.max(self.decoder.latency) + 1;
        let mut traffic = Traffic::new(random.fork(), depth, 4 * depth);
        if batch % LAP_BATCHES == MARATHON_INDEX {
            traffic =
                traffic.with_marathon((MARATHON_WORDS - BATCH_WORDS / 2) as usize, MARATHON_PAUSE);
        }
        // The cores meet the same traffic, which keeps them within one window of each other.
        let window = (cycles + 2 * depth + GROUP_WORDS).next_power_of_two();
        [&self.encoder, &self.decoder]
            .map(|core| Driver::new(core, total, cycles, window, traffic.clone(), random.fork()))
    }

    /// Puts a group into the windows from word `first` on. Says which word's data was spoiled.
    fn put_on_ports(
        &self,
        first: usize,
        group: &mut Group,
        packer: &mut Packer,
        random: &mut Random,
        [encoder, decoder]: &mut [Driver; 2],
    ) -> Option<usize> {
        let (data_bits, cell_bits) = (self.code.data_bits(), self.code.cell_bits());
        let (inputs, outputs) = decoder.window.group(first, None);
        packer.pack(&group.read, cell_bits, self.decoder.in_data, inputs);
        packer.pack(&group.decoded, data_bits, self.decoder.out_data, outputs);
        if let Some((out_codeword, _)) = self.scrub {
            packer.pack(&group.repaired, cell_bits, out_codeword, outputs);
        }
        for (at, frame) in outputs.chunks_mut(self.decoder.layout.output_words).enumerate() {
            frame[self.out_corrected.at()] = (group.statuses[at] == Status::Corrected).into();
            frame[self.out_uncorrectable.at()] =
                (group.statuses[at] == Status::Uncorrectable).into();
            if let Some((_, out_errors)) = self.scrub {
                let Word { read, repaired, .. } = group.word(at);
                frame[out_errors.at()] =
                    read.iter().zip(repaired).filter(|(a, b)| a != b).count() as u64;
            }
        }
        self.decoder.tag(random, inputs, outputs);

        let invalid = self.stimulus.spoil(random, group);
        let (inputs, outputs) = encoder.window.group(first, invalid);
        packer.pack(&group.data, data_bits, self.encoder.in_data, inputs);
        packer.pack(&group.written, cell_bits, self.encoder.out_data, outputs);
        for (at, frame) in outputs.chunks_mut(self.encoder.layout.output_words).enumerate() {
            frame[self.out_invalid.at()] = (invalid == Some(at)).into();
        }
        self.encoder.tag(random, inputs, outputs);
        invalid
    }

    fn describe(&self, drivers: &[Driver; 2], core: usize, at: usize, first_word: u64) -> Mismatch {
        let (driver, is_encoder) = (&drivers[core], core == 0);
        let show = |slot: Slot, value: &[u64]| {
            let bits = match (slot.name, is_encoder) {
                ("in_data", true) | ("out_data", false) => self.code.data_bits(),
                ("in_data" | "out_data" | "out_codeword", _) => self.code.cell_bits(),
                _ => return None,
            };
            Some(bits::spell(value, slot.width, bits))
        };
        let mut subject = Vec::new();
        if let Some(word) = driver.due[at] {
            let (in_data, stored) = (driver.core.in_data, self.encoder.out_data);
            subject.push(format!("word     {}", first_word + word as u64 + 1));
            if !is_encoder {
                let written = &drivers[0].window.outputs(word)[stored.words()];
                subject.push(format!(
                    "written  {}",
                    bits::spell(written, stored.width, self.code.cell_bits())
                ));
            }
            let taken = show(in_data, &driver.window.inputs(word)[in_data.words()]);
            subject.push(format!("in_data  {}", taken.unwrap_or_default()));
        }
        driver.frames.mismatch(at, subject, show)
    }
}

impl Bench for WordBench {
    type Counts = WordCounts;
    const STREAM: u64 = 0;

    fn total(&self) -> u64 {
        self.words
    }

    fn size(&self, batch: u64) -> u64 {
        let words = self.words_of(batch);
        words.end - words.start
    }

    fn run(&self, batch: u64, mut random: Random, instance: &mut Instance) -> Findings<WordCounts> {
        let (first_word, total) = (self.words_of(batch).start, self.size(batch) as usize);
        let cycles = Layout::cycles_a_call(&[&self.encoder.layout, &self.decoder.layout]);
        let mut drivers = self.drivers(batch, total, cycles, &mut random);
        let mut found = Findings::<WordCounts>::default();
        found.counts.sizes = self.counts_sizes.then(|| ErrorSizes::new(&self.code));
        let (mut group, mut packer, mut made) = (Group::new(&self.code), Packer::default(), 0);
        while !drivers.iter().all(Driver::is_done) {
            let oldest = drivers[0].delivered.min(drivers[1].delivered);
            while made < total && made + GROUP_WORDS <= oldest + drivers[0].window.len() {
                let corners = self.stimulus.next(first_word + made as u64, &mut random, &mut group);
                let used = GROUP_WORDS.min(total - made);
                found.counts.add_corners(corners.into_iter().take(used).flatten());
                group.count(used, &mut found.counts);
                // The model is held to the guarantee on all of the first batch, and then once a group.
                for word in (0..if batch == 0 { used } else { 1 }).map(|at| group.word(at)) {
                    if let Some(due) = self.stimulus.broken_promise(&word) {
                        let cycle = instance.cycles();
                        found.add(1, cycle, || broken_promise(&word, due, cycle));
                    }
                }
                let invalid =
                    self.put_on_ports(made, &mut group, &mut packer, &mut random, &mut drivers);
                found.counts.invalid += u64::from(invalid.is_some_and(|at| at < used));
                made += used;
            }
            drivers.iter_mut().for_each(|driver| driver.plan(made));
            if let Err(halt) =
                instance.play(&mut drivers.each_mut().map(|driver| &mut driver.frames))
            {
                found.add(1, halt.cycle, || halt);
                break;
            }
            for (core, driver) in drivers.iter().enumerate() {
                found.compare(&driver.frames, |at| self.describe(&drivers, core, at, first_word));
            }
        }
        found
    }
}

fn broken_promise(word: &Word, due: Status, cycle: u64) -> Mismatch {
    let spell = |cells: &[Level]| cells.iter().map(Level::to_string).collect::<Vec<_>>().join(" ");
    let details = vec![
        "the model breaks the code's guarantee, which is a bug in lmecc".into(),
        format!("written  {}", spell(word.written)),
        format!("read     {}", spell(word.read)),
        format!("promised {due}, but decoded as {} {}", spell(word.decoded), word.status),
    ];
    Mismatch { core: "model".into(), cycle, details, ..Mismatch::default() }
}
