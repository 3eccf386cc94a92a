//! From the options and the read-backs to a plan for each number of levels.

use lmecc_hdl::Options;
use lmecc_model::read::analog::ReadBacks;
use lmecc_model::{Result, refuse};
use rayon::prelude::*;
use serde::Serialize;

use super::axis::Axis;
use super::choose::{Allocation, choose};
use super::plan::{Plan, Unseen};
use super::reads::Reads;
use super::targets::{MAX_TARGETS, MIN_READS, Target, Targets};
use super::validate::cross_validate;
use crate::layout::list;
use crate::rank::better;
use crate::request::Settings;

const MOST_LEVELS_TRIED: u32 = 16;
/// With fewer reads than this, a level that is misread 3% of the time may well show no misread.
const ENOUGH_READS: u64 = 100;

/// The options, checked.
pub struct Request {
    levels: Option<u32>,
    bins: Option<u32>,
    exact: bool,
    settings: Settings,
}

/// A file of read-backs.
#[derive(Serialize)]
pub(super) struct Source {
    pub file: String,
    pub read_as: String,
    pub reads: u64,
}

/// What `levels` prints.
#[derive(Serialize)]
pub struct Report {
    pub(super) source: Source,
    pub(super) judge: Option<Source>,
    pub(super) exact: bool,
    /// The levels of the plan whose code ranks first.
    pub(super) best_q: usize,
    pub(super) plans: Vec<Plan>,
    warnings: Vec<String>,
    #[serde(skip)]
    pub(super) settings: Settings,
    #[serde(skip)]
    pub(super) unit: String,
    #[serde(skip)]
    pub(super) axis: Axis,
    #[serde(skip)]
    pub(super) targets: Vec<Target>,
    /// The judge's reads of each target.
    #[serde(skip)]
    pub(super) judged: Option<Vec<Reads>>,
}

impl Request {
    /// Of a code's options it takes only `levels`.
    pub fn new(options: &Options, seed: u64) -> Result<Self> {
        let (levels, bins) = (options.code.levels, options.study.bins);
        if levels.is_some() {
            options.code.q()?;
        }
        let least = levels.unwrap_or(2);
        if let Some(bins) = bins.filter(|bins| !(least..=MAX_TARGETS).contains(bins)) {
            refuse!(
                "--bins {bins} is outside the limits of {least}, one for each level, to \
                 {MAX_TARGETS}; try --bins {}",
                (4 * least).clamp(64, MAX_TARGETS)
            );
        }
        let (exact, settings) = (options.study.exact == Some(true), Settings::new(options, seed)?);
        settings.check_density(levels.unwrap_or(MOST_LEVELS_TRIED))?;
        Ok(Self { levels, bins, exact, settings })
    }

    /// The numbers of levels to plan for.
    fn levels(&self, name: &str, targets: &Targets) -> Result<Vec<u32>> {
        let (most, least) = (targets.most_levels(), self.levels.unwrap_or(2));
        if most >= least {
            return Ok((least..=self.levels.unwrap_or(most.min(MOST_LEVELS_TRIED))).collect());
        }
        let (usable, all) = (targets.all.len(), targets.all.len() + targets.left_out);
        let cause = if all < least as usize {
            format!("it has only {all}")
        } else if usable < least as usize {
            format!("{} of its {all} have too few reads: each needs {MIN_READS}", targets.left_out)
        } else {
            format!("its {usable} have only {most} different median reads")
        };
        let advice = match self.bins {
            _ if most >= 2 => format!("try -q {most}"),
            None if targets.left_out > 1 => "group them with --bins, or measure more cells".into(),
            Some(_) if targets.left_out > 1 => "give fewer --bins, or measure more cells".into(),
            _ => "are --target and --read the right columns?".into(),
        };
        refuse!("{name}: {least} levels need {least} targets, but {cause}; {advice}")
    }
}

impl Source {
    fn of(data: &ReadBacks) -> Self {
        Self { file: data.name.clone(), read_as: data.read_as.clone(), reads: data.reads }
    }
}

impl Report {
    /// `judge` is called once the rows of `data` have given up their memory.
    pub fn new(
        request: Request,
        mut data: ReadBacks,
        judge: impl FnOnce() -> Result<Option<ReadBacks>>,
    ) -> Result<Self> {
        let targets = Targets::new(&mut data, request.bins)?;
        let levels = request.levels(&data.name, &targets)?;
        let judge = judge()?.map(|mut judge| (Source::of(&judge), targets.reads_in(&mut judge)));
        let (judge, judged) = judge.unzip();
        let mut warnings = Vec::from_iter((targets.left_out > 0).then(|| {
            format!(
                "{}: {} of its targets have too few reads, and are left out: each needs {MIN_READS}",
                data.name, targets.left_out
            )
        }));

        let (all, Request { exact, settings, bins, .. }) = (targets.all, request);
        let axis = Axis::new(&all);
        let choose = |targets: &[Target]| choose(targets, &axis, exact, &levels);
        let rated: Vec<_> = match judge.as_ref().zip(judged.as_ref()) {
            Some((judge, reads)) => judge_all(choose(&all), &all, judge, reads, &mut warnings)?,
            None => {
                let counts = cross_validate(&all, settings.seed, choose);
                choose(&all)
                    .into_iter()
                    .zip(counts.into_iter().map(Unseen::CrossValidated))
                    .collect()
            }
        };
        let plan =
            |(allocation, unseen)| Plan::new(allocation, &all, bins.is_some(), unseen, &settings);
        let plans = rated.into_par_iter().map(plan).collect::<Result<Vec<_>>>()?;
        let coded = plans.iter().filter_map(|plan| Some((plan, plan.best.as_ref()?)));
        let best = coded.min_by(|a, b| better(a.1, b.1, &settings.goal));
        let best = best.map_or(&plans[0], |best| best.0);
        warnings.extend(too_few_reads(best));
        Ok(Self {
            source: Source::of(&data),
            judge,
            exact,
            best_q: best.q,
            plans,
            warnings,
            settings,
            unit: data.unit,
            axis,
            targets: all,
            judged,
        })
    }

    /// What the user should know of the sample.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The counts of the best plan, for `explore` and `cosim`.
    pub fn channel_file(&self) -> String {
        self.best().channel_file()
    }

    pub(super) fn best(&self) -> &Plan {
        self.plans.iter().find(|plan| plan.q == self.best_q).expect("it is one of them")
    }
}

/// Leaves out each allocation with a target that the judge has not read.
fn judge_all(
    allocations: Vec<Allocation>,
    targets: &[Target],
    judge: &Source,
    reads: &[Reads],
    warnings: &mut Vec<String>,
) -> Result<Vec<(Allocation, Unseen)>> {
    let unread = |allocation: &Allocation| {
        allocation.targets.iter().copied().find(|&at| reads[at].total() == 0)
    };
    let (rated, lost): (Vec<_>, Vec<_>) =
        allocations.into_iter().partition(|allocation| unread(allocation).is_none());
    if let Some(at) = lost.first().and_then(unread) {
        let levels: Vec<_> = lost.iter().map(|allocation| allocation.targets.len()).collect();
        let cause = format!(
            "{} lacks reads of targets, such as {}, so it cannot judge a plan of {} levels",
            judge.file,
            targets[at].value,
            list(&levels)
        );
        if rated.is_empty() {
            refuse!("{cause}; both files need the same targets, or --bins");
        }
        warnings.push(cause);
    }
    let with_counts = |allocation: Allocation| {
        let counts = allocation.counts(|at| &reads[at]);
        (allocation, Unseen::Judged(counts))
    };
    Ok(rated.into_iter().map(with_counts).collect())
}

fn too_few_reads(plan: &Plan) -> Option<String> {
    let reads = |level: usize| {
        plan.counts[level].iter().sum::<u64>().min(plan.unseen()[level].iter().sum())
    };
    let level = (0..plan.q).min_by_key(|&level| reads(level))?;
    (reads(level) < ENOUGH_READS).then(|| {
        format!(
            "level {level} of {} has only {} reads, too few to show its rare misreads; measure at \
             least {ENOUGH_READS} for each target",
            plan.q,
            reads(level)
        )
    })
}
