//! A measured channel, with the size of the sample behind it.

use std::collections::BTreeMap;

use lmecc_model::channel::Channel;
use lmecc_model::read::table::Group;
use lmecc_model::{Level, Result, refuse};
use serde::{Serialize, Serializer};

/// What was measured.
#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    /// The file, as the user named it.
    pub(crate) file: String,
    /// A sentence on how it was read.
    pub(crate) read_as: String,
    #[serde(rename = "levels")]
    pub(crate) q: u32,
    /// Unknown for a file of probabilities.
    pub(crate) reads: Option<u64>,
    /// The chance that a cell is misread, if all levels are written equally often.
    pub(crate) misread: f64,
    pub(crate) by_level: Vec<Measured>,
    /// The chance that a cell is stuck. It comes on top of all that the other keys hold.
    pub(crate) stuck: f64,
    /// Which rows of the file these are, if not all.
    #[serde(serialize_with = "group_name")]
    pub(crate) group: Group,
    /// The parts of it that a code must hold in, one by one.
    pub(crate) groups: Vec<Sample>,
    /// Other reads that a code must hold on too, as measured.
    #[serde(skip)]
    pub(crate) floors: Vec<Sample>,
    /// A code must hold at its 95% bound. Otherwise the bounds of other samples stand for it.
    #[serde(skip)]
    pub(crate) is_bounded: bool,
    /// The user stated its rates, and measured nothing.
    #[serde(skip)]
    pub(crate) is_given: bool,
    #[serde(skip)]
    pub(crate) measured: Channel,
    /// The same with the stuck cells.
    #[serde(skip)]
    pub(crate) errors: Channel,
}

/// The reads of one level.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Measured {
    pub level: Level,
    pub reads: Option<u64>,
    pub misread: f64,
    /// The chance of each size of error that was seen; a fall is negative.
    pub errors: BTreeMap<i32, f64>,
    /// Each level that it may be read as, stuck or not, and the chance of that.
    #[serde(skip)]
    pub outcomes: Vec<(Level, f64)>,
}

impl Sample {
    /// `reads_per_level` gives the size of the sample behind a channel that has no counts.
    pub fn new(file: &str, channel: &Channel, reads_per_level: Option<u64>) -> Result<Self> {
        if reads_per_level.is_some() && channel.counts().is_some() {
            refuse!("{file} holds counts, so its reads are known; drop --reads-per-level");
        }
        let measure = |level: Level| {
            let outcomes: Vec<_> = channel.outcomes(level).collect();
            let size =
                |&(read, chance): &(Level, f64)| (i32::from(read) - i32::from(level), chance);
            let errors: BTreeMap<_, _> = outcomes.iter().map(size).filter(|e| e.0 != 0).collect();
            let counted = channel.counts().map(|counts| counts[usize::from(level)].iter().sum());
            let (reads, misread) = (counted.or(reads_per_level), total(errors.values().copied()));
            Measured { level, reads, misread, errors, outcomes }
        };
        let q = channel.levels();
        let by_level: Vec<_> = (0..q as Level).map(measure).collect();
        let group = |(group, channel): &(Group, Channel)| {
            Ok(Self { group: group.clone(), ..Self::new(file, channel, None)? })
        };
        let sample = Self {
            file: file.into(),
            read_as: channel.read_as().into(),
            q,
            reads: by_level.iter().map(|level| level.reads).sum(),
            misread: total(by_level.iter().map(|level| level.misread)) / f64::from(q),
            by_level,
            stuck: 0.0,
            group: Group::default(),
            groups: Vec::new(),
            floors: Vec::new(),
            is_bounded: true,
            is_given: false,
            measured: channel.clone(),
            errors: channel.clone(),
        };
        Ok(sample.with_groups(channel.groups().iter().map(group).collect::<Result<_>>()?))
    }

    /// A few reads at one age would otherwise set the bound for all. So a group needs no bound of its
    /// own if groups with twice its reads lie on both sides of it, and it is not the worst among such.
    pub(crate) fn with_groups(mut self, groups: Vec<Self>) -> Self {
        let is_covered = |own: &Self| {
            let larger = || groups.iter().filter(|other| other.reads >= own.reads.map(|n| 2 * n));
            larger().any(|low| own.group.lies_between(&low.group, &own.group))
                && larger().any(|high| own.group.lies_between(&own.group, &high.group))
                && larger().any(|other| other.misread >= own.misread)
        };
        let covered: Vec<_> = groups.iter().map(is_covered).collect();
        self.groups = groups;
        self.groups.iter_mut().zip(covered).for_each(|(group, is)| group.is_bounded = !is);
        self
    }

    /// Each state of the cells that a code must hold in. The groups come first.
    pub(crate) fn states(&self) -> impl Iterator<Item = &Self> {
        self.groups.is_empty().then_some(self).into_iter().chain(&self.groups).chain(&self.floors)
    }

    /// A channel in which each error is as likely as in the state that has it most.
    pub(crate) fn envelope(&self) -> Channel {
        const READS: f64 = 1e9;
        let row = |written: Level| {
            let most = |read: usize| {
                let chances =
                    self.states().map(|state| state.measured.probabilities(written)[read]);
                let most = chances.fold(0.0, f64::max) * f64::from(read != usize::from(written));
                (most * READS).ceil() as u64
            };
            let mut row: Vec<_> = (0..self.q as usize).map(most).collect();
            row[usize::from(written)] = (READS as u64).saturating_sub(row.iter().sum());
            row
        };
        let counts = self.states().nth(1).map(|_| Vec::from_iter((0..self.q as Level).map(row)));
        let envelope = counts.and_then(|counts| Channel::of_counts(&self.file, &counts).ok());
        envelope.unwrap_or_else(|| self.measured.clone())
    }

    /// For `--rber`.
    pub fn of_bit_error_rate(q: u32, rate: f64, reads_per_level: Option<u64>) -> Result<Self> {
        let channel = Channel::of_bit_error_rate(q, rate)?;
        Ok(Self {
            is_given: true,
            ..Self::new(&format!("--rber {rate:e}"), &channel, reads_per_level)?
        })
    }

    pub(crate) fn with_stuck(mut self, chance: f64) -> Result<Self> {
        self.errors = self.measured.clone().with_stuck(chance)?;
        (self.stuck, self.read_as) = (chance, self.errors.read_as().into());
        for level in &mut self.by_level {
            level.outcomes = self.errors.outcomes(level.level).collect();
        }
        for states in [&mut self.groups, &mut self.floors] {
            *states =
                states.drain(..).map(|state| state.with_stuck(chance)).collect::<Result<_>>()?;
        }
        Ok(self)
    }

    /// The chance of a read from a cell that is not stuck.
    pub(crate) fn measured_chance(&self, written: Level, read: Level) -> f64 {
        (1.0 - self.stuck) * self.measured.probabilities(written)[usize::from(read)]
    }
}

fn group_name<S: Serializer>(group: &Group, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    (!group.0.is_empty()).then(|| group.to_string()).serialize(serializer)
}

/// A sum that is 0 when empty. That of the standard library is -0, which would be printed so.
pub(crate) fn total(terms: impl IntoIterator<Item = f64>) -> f64 {
    terms.into_iter().fold(0.0, |sum, term| sum + term)
}
