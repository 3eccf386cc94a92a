//! One choice of levels, with its rates and its code.

use lmecc_model::Result;
use lmecc_model::channel::Channel;
use lmecc_model::codes::proposal::Proposal;
use lmecc_model::read::table::Group;
use serde::Serialize;

use super::choose::Allocation;
use super::targets::{Measured, Target};
use crate::choice::Choice;
use crate::purpose::Purpose;
use crate::rank::{Candidate, best_of, better};
use crate::request::{Request, Settings};
use crate::sample::{Sample, total};
use crate::search::Found;

/// Stands at the start of a channel file, so that a later run knows it may replace it.
pub const CHANNEL_MARK: &str = "# Counts from lmecc levels";

/// By level written and then by level read.
pub type Counts = Vec<Vec<u64>>;

/// What a plan's thresholds make of a file.
#[derive(Clone)]
pub struct Tally {
    pub all: Counts,
    /// Those of `--worst`.
    pub groups: Vec<(Group, Counts)>,
}

/// Where the counts come from that a plan was not made on.
#[derive(Clone, Copy, PartialEq)]
pub enum Unseen {
    Judged,
    CrossValidated,
}

/// One group's counts, as the JSON has them.
#[derive(Serialize)]
struct InGroup {
    group: String,
    misread: f64,
    counts: Counts,
}

impl Tally {
    pub fn new(allocation: &Allocation, reads: &Measured) -> Self {
        let of_group =
            |(group, reads): &(Group, Vec<_>)| (group.clone(), allocation.counts(|at| &reads[at]));
        Self {
            all: allocation.counts(|at| &reads.all[at]),
            groups: reads.groups.iter().map(of_group).collect(),
        }
    }

    /// From the counts of each of `groups`, or of the whole if there are none.
    pub fn of_parts(groups: &[Group], parts: Vec<Counts>) -> Self {
        let mut all = parts[0].clone();
        for part in &parts[1..] {
            all.iter_mut()
                .flatten()
                .zip(part.iter().flatten())
                .for_each(|(sum, more)| *sum += more);
        }
        Self { all, groups: groups.iter().cloned().zip(parts).collect() }
    }

    /// The counts of the group with the most misreads, or else all.
    pub fn worst(&self) -> &Counts {
        let groups = self.groups.iter().map(|(_, counts)| counts);
        groups.max_by(|a, b| misread(a).total_cmp(&misread(b))).unwrap_or(&self.all)
    }

    fn sample(&self) -> Result<Sample> {
        let sample = |counts| Sample::new("levels", &Channel::of_counts("levels", counts)?, None);
        let groups = self
            .groups
            .iter()
            .map(|(group, counts)| Ok(Sample { group: group.clone(), ..sample(counts)? }));
        Ok(sample(&self.all)?.with_groups(groups.collect::<Result<_>>()?))
    }
}

#[derive(Serialize)]
pub struct Plan {
    pub q: usize,
    pub targets: Vec<f64>,
    /// The least and the greatest target of each level's bin.
    pub windows: Option<Vec<[f64; 2]>>,
    pub thresholds: Vec<f64>,
    pub misread: f64,
    pub bit_error_rate: f64,
    judged_misread: Option<f64>,
    judged_bit_error_rate: Option<f64>,
    cross_validated_misread: Option<f64>,
    cross_validated_bit_error_rate: Option<f64>,
    pub counts: Counts,
    judged_counts: Option<Counts>,
    cross_validated_counts: Option<Counts>,
    /// Judged or cross-validated, as those above are.
    groups: Vec<InGroup>,
    /// The codes that are advised or, with `--plan`, those that were.
    pub best: Option<Candidate>,
    pub best_word_cores: Option<Candidate>,
    /// For each purpose: the best code that was found, which may miss the target.
    #[serde(skip)]
    found: [Option<Found>; 2],
    /// Where its targets are among those of the file.
    #[serde(skip)]
    pub indices: Vec<usize>,
    #[serde(skip)]
    pub unseen: Tally,
    /// What `-o` writes.
    #[serde(skip)]
    channel: Counts,
    #[serde(skip)]
    pub request: Request,
}

impl Plan {
    /// It has no code yet. One must hold on the `unseen` counts, and on the `fitted` ones as measured:
    /// a judge may be the better chip, and the plans of cross-validation are not quite this one.
    pub fn new(
        allocation: Allocation,
        (all, is_binned): (&[Target], bool),
        fitted: Tally,
        (source, unseen): (Unseen, Tally),
        settings: &Settings,
    ) -> Result<Self> {
        let floor = |state: &Sample| Sample { is_bounded: false, ..state.clone() };
        let floors = fitted.sample()?.states().map(floor).collect();
        let request = Request::of(Sample { floors, ..unseen.sample()? }, None, settings.clone())?;
        let channel = if source == Unseen::Judged { &unseen } else { &fitted }.worst().clone();
        let [judged, validated] = [Unseen::Judged, Unseen::CrossValidated]
            .map(|it| (it == source).then(|| unseen.all.clone()));
        let in_group = |(group, counts): &(Group, Counts)| InGroup {
            group: group.to_string(),
            misread: misread(counts),
            counts: counts.clone(),
        };
        let counts = fitted.all;
        let targets = || allocation.targets.iter().map(|&at| &all[at]);
        Ok(Self {
            q: counts.len(),
            targets: targets().map(|target| target.value).collect(),
            windows: is_binned.then(|| targets().map(|target| target.window).collect()),
            thresholds: allocation.thresholds,
            misread: misread(&counts),
            bit_error_rate: bit_error_rate(&counts),
            judged_misread: judged.as_ref().map(misread),
            judged_bit_error_rate: judged.as_ref().map(bit_error_rate),
            cross_validated_misread: validated.as_ref().map(misread),
            cross_validated_bit_error_rate: validated.as_ref().map(bit_error_rate),
            counts,
            judged_counts: judged,
            cross_validated_counts: validated,
            groups: unseen.groups.iter().map(in_group).collect(),
            best: None,
            best_word_cores: None,
            found: [None, None],
            indices: allocation.targets,
            unseen,
            channel,
            request,
        })
    }

    /// Finds its codes. They write every level, unless they `may_skip` some.
    pub fn with_advice(mut self, may_skip: bool) -> Result<Self> {
        let goal = self.request.settings.goal;
        self.found = [(true, false), (false, true)].map(|kind| self.search(kind, may_skip));
        let advised = |found: &Option<Found>| {
            let meeting = found.as_ref().filter(|found| found.held <= goal.target);
            meeting
                .map(|found| Ok(Candidate { advised: true, ..self.rate(&found.choice)? }))
                .transpose()
        };
        let [page, word]: [Result<_>; 2] = self.found.each_ref().map(advised);
        self.best_word_cores = word?;
        let codes = page?.into_iter().chain(self.best_word_cores.clone());
        self.best = codes.min_by(|a, b| better(a, b, &goal));
        Ok(self)
    }

    /// Rates the codes that it came with, by purpose.
    pub fn with_codes(mut self, codes: &[Option<Choice>; 2]) -> Result<Self> {
        let [page, word] = codes.each_ref().map(|code| code.as_ref().map(|code| self.rate(code)));
        (self.best, self.best_word_cores) = (page.transpose()?, word.transpose()?);
        Ok(self)
    }

    /// Among the codes for any number of errors, for sectors or words, and with a guard or without.
    fn search(&self, (is_sector, has_guard): (bool, bool), may_skip: bool) -> Option<Found> {
        best_of(&self.request, |proposal: &Proposal| {
            let Proposal { options, variant, most_errors, .. } = proposal;
            let is_kind = if has_guard { options.guard.is_some() } else { variant.is_empty() };
            let has_levels = may_skip || options.r#use.is_none();
            proposal.is_sector == is_sector && most_errors.is_some() && is_kind && has_levels
        })
    }

    fn rate(&self, choice: &Choice) -> Result<Candidate> {
        let mut code = Candidate::new(choice.clone(), &self.request);
        code.estimate().map(|()| code)
    }

    pub fn code(&self, purpose: Purpose) -> Option<&Candidate> {
        if purpose == Purpose::Pages { &self.best } else { &self.best_word_cores }.as_ref()
    }

    /// The best that was found, whether it meets the target or not.
    pub fn found(&self, purpose: Purpose) -> Option<&Found> {
        self.found[usize::from(purpose == Purpose::Words)].as_ref()
    }

    /// The best word code that meets the target with no guard.
    pub fn unguarded(&self, may_skip: bool) -> Result<Option<Candidate>> {
        let found = self.search((false, false), may_skip);
        let meeting = found.filter(|found| found.held <= self.request.settings.goal.target);
        meeting.map(|found| self.rate(&found.choice)).transpose()
    }

    /// What its thresholds made of the judge's reads, or else of its own, as a channel file.
    pub fn channel_file(&self) -> String {
        let labels: String = (0..self.q).map(|level| format!(",read {level}")).collect();
        let row = |(level, counts): (usize, &Vec<u64>)| {
            counts.iter().fold(level.to_string(), |row, count| format!("{row},{count}")) + "\n"
        };
        let rows: String = self.channel.iter().enumerate().map(row).collect();
        format!("{CHANNEL_MARK}\nwritten{labels}\n{rows}")
    }
}

/// The mean `loss` of a read, if all levels are written equally often.
fn mean(counts: &Counts, loss: impl Fn(usize, usize) -> u32) -> f64 {
    let of_level = |(written, row): (usize, &Vec<u64>)| {
        let lost = row.iter().enumerate().map(|(read, &n)| n * u64::from(loss(written, read)));
        lost.sum::<u64>() as f64 / row.iter().sum::<u64>() as f64
    };
    total(counts.iter().enumerate().map(of_level)) / counts.len() as f64
}

pub fn misread(counts: &Counts) -> f64 {
    mean(counts, |written, read| (written != read).into())
}

pub fn bit_error_rate(counts: &Counts) -> f64 {
    let gray = |level: usize| level ^ level >> 1;
    mean(counts, |written, read| (gray(written) ^ gray(read)).count_ones())
        / (counts.len() as f64).log2()
}
