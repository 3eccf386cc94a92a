//! The report's tables as text in cells, which the terminal and the HTML page share.

use crate::choice::Cores;
use crate::layout::{NEGLIGIBLE, Table, chance, count, factor, list};
use crate::rank::{Candidate, Cost};
use crate::rates::Method;
use crate::report::Report;
use crate::sample::{Measured, Sample, total};

/// A channel with more levels than this is shown in bands.
const MAX_LEVEL_ROWS: usize = 32;
/// Larger errors share a column with those of this size.
const MAX_SIZE_SHOWN: i32 = 4;

impl Sample {
    /// Its size and its rate of errors.
    pub(crate) fn summary(&self) -> String {
        let reads = self.reads.map(|reads| format!(", {} reads", count(reads as f64)));
        format!("{} levels{}, {} misread", self.q, reads.unwrap_or_default(), chance(self.misread))
    }

    /// The rate and the sizes of errors, by level.
    pub(crate) fn table(&self) -> Table {
        let (down, up) = self.measured.largest_moves(false);
        let (lowest, highest) = (-MAX_SIZE_SHOWN.min(down as i32), MAX_SIZE_SHOWN.min(up as i32));
        let sizes = || (lowest..=highest).filter(|&size| size != 0);
        let heading = |size: i32| match size {
            _ if size == lowest && down as i32 > MAX_SIZE_SHOWN => format!("{size} to -{down}"),
            _ if size == highest && up as i32 > MAX_SIZE_SHOWN => format!("+{size} to +{up}"),
            _ => format!("{size:+}"),
        };
        let row = |band: &[Measured]| {
            let mean =
                |of: &dyn Fn(&Measured) -> f64| total(band.iter().map(of)) / band.len() as f64;
            let of_size = |size: i32| {
                let rate = mean(&|level| {
                    let errors = level.errors.iter();
                    total(errors.filter(|e| *e.0.clamp(&lowest, &highest) == size).map(|e| *e.1))
                });
                if rate == 0.0 { ".".into() } else { chance(rate) }
            };
            let levels = match band {
                [first, .., last] => format!("{}-{}", first.level, last.level),
                _ => band[0].level.to_string(),
            };
            let reads = band.iter().map(|level| level.reads).sum::<Option<u64>>();
            let reads = reads.map_or("-".into(), |reads| count(reads as f64));
            [levels, reads, chance(mean(&|level| level.misread))]
                .into_iter()
                .chain(sizes().map(of_size))
                .collect()
        };
        Table {
            header: ["level", "reads", "misread"]
                .map(String::from)
                .into_iter()
                .chain(sizes().map(heading))
                .collect(),
            rows: self
                .by_level
                .chunks(self.by_level.len().div_ceil(MAX_LEVEL_ROWS))
                .map(row)
                .collect(),
        }
    }
}

impl Report {
    /// The sample that was fitted to, and then the judge.
    pub(crate) fn samples(&self) -> impl Iterator<Item = &Sample> {
        [&self.channel].into_iter().chain(&self.judge)
    }

    /// What the ranking is by.
    pub(crate) fn title(&self) -> String {
        let target = self.goal.in_words();
        match self.goal.min_bits_per_cell {
            Some(least) => format!("Codes that hold {least} bits a cell, by failure, for {target}"),
            None => format!("The advised codes, and then the others by density, for {target}"),
        }
    }

    /// One row for each candidate.
    pub(crate) fn ranking(&self) -> Table {
        let header = [
            "row",
            "code",
            "word bits",
            "bits/cell",
            "failure",
            "silent",
            "worst data",
            "95% bound",
            "headroom",
            "page",
            "LUTs",
            "latency",
        ];
        let row = |(number, candidate): (usize, &Candidate)| {
            let rate = |value: f64, method: Method, interval: Option<[f64; 2]>| match interval {
                None if method == Method::Approximate && value < NEGLIGIBLE => {
                    format!("<{NEGLIGIBLE:e}")
                }
                Some([_, high]) if value == 0.0 => format!("<{}", chance(high)),
                _ if method == Method::Exact || value < NEGLIGIBLE => chance(value),
                _ => format!("~{}", chance(value)),
            };
            let cost = |of: fn(Cost) -> u32| match candidate.encoder.zip(candidate.decoder) {
                Some((encoder, decoder)) => format!("{}+{}", of(encoder), of(decoder)),
                None if candidate.cores == Cores::Page => "pages".into(),
                None => "-".into(),
            };
            let mark = match candidate.flags {
                None => " *",
                Some(_) if candidate.asked_for => " (yours)",
                Some(_) if candidate.advised => " (advised)",
                Some(_) => "",
            };
            vec![
                number.to_string(),
                format!("{}{mark}", candidate.name),
                format!("{:.0}", candidate.word_bits.floor()),
                format!("{:.2}", candidate.bits_per_cell),
                rate(
                    candidate.word_failure,
                    candidate.word_failure_method,
                    candidate.word_failure_interval,
                ),
                rate(
                    candidate.silent_failure,
                    candidate.silent_failure_method,
                    candidate.silent_failure_interval,
                ),
                chance(candidate.worst_data_failure),
                candidate.failure_upper_95.map_or("-".into(), chance),
                factor(candidate.headroom),
                rate(candidate.page_failure, candidate.word_failure_method, None),
                cost(|cost| cost.luts),
                cost(|cost| cost.latency),
            ]
        };
        Table {
            header: header.map(String::from).into(),
            rows: (1..).zip(&self.candidates).map(row).collect(),
        }
    }

    /// What the marks in the ranking mean.
    pub(crate) fn legend(&self) -> Vec<&'static str> {
        let marks = [
            (
                Cores::Page,
                "pages: page cores take this word, in many clocks. lmecc synth measures them.",
            ),
            (
                Cores::None,
                "* A baseline: computed for comparison, but past the limits of lmecc gen.",
            ),
        ];
        let is_used = |cores: Cores| self.candidates.iter().any(|row| row.cores == cores);
        marks.into_iter().filter(|mark| is_used(mark.0)).map(|mark| mark.1).collect()
    }

    /// A line for each baseline that writes only some of the levels.
    pub(crate) fn subsets(&self) -> Vec<String> {
        let line = |(number, candidate): (usize, &Candidate)| {
            let levels = candidate.subset.as_ref().filter(|_| candidate.flags.is_none())?;
            Some(format!("Row {number} writes the levels {}.", list(levels)))
        };
        (1..).zip(&self.candidates).filter_map(line).collect()
    }

    /// How many rows meet the target. They come first.
    pub(crate) fn meeting(&self) -> usize {
        self.candidates.iter().filter(|candidate| candidate.meets_target).count()
    }
}
