//! From the options and the read-backs to a plan for each number of levels.

use lmecc_model::read::analog::ReadBacks;
use lmecc_model::{Result, refuse};
use rayon::prelude::*;
use serde::Serialize;

use super::axis::Axis;
use super::choose::{Allocation, choose};
use super::earlier::{Earlier, Given, reads_within};
use super::plan::{Plan, Tally, Unseen};
use super::reads::Reads;
use super::request::Request;
use super::targets::{Measured, Target, Targets};
use super::validate::cross_validate;
use crate::goal::Goal;
use crate::layout::list;
use crate::purpose::Purpose;
use crate::rank::{Candidate, better};

/// With fewer reads than this, a level that is misread 3% of the time may well show no misread.
const ENOUGH_READS: u64 = 100;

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
    /// The file of `--plan`.
    #[serde(rename = "plan")]
    pub(super) earlier: Option<String>,
    exact: bool,
    #[serde(flatten)]
    pub(super) goal: Goal,
    stuck: f64,
    page_bytes: u32,
    /// The levels of the plan with the best code for pages, and of that for a word a clock.
    best_q: Option<usize>,
    best_word_q: Option<usize>,
    pub(super) plans: Vec<Plan>,
    /// A word code of the second plan that is denser for having no guard.
    pub(super) unguarded: Option<Candidate>,
    pub(super) findings: Vec<String>,
    warnings: Vec<String>,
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

impl Source {
    fn of(data: &ReadBacks) -> Self {
        Self { file: data.name.clone(), read_as: data.read_as.clone(), reads: data.reads }
    }
}

impl Report {
    /// `judge` is called once the rows of `data` have given up their memory.
    pub fn new(
        request: Request,
        data: ReadBacks,
        judge: impl FnOnce() -> Result<Option<ReadBacks>>,
    ) -> Result<Self> {
        let mut report = match &request.earlier {
            Some(earlier) => Self::rate(&request, earlier, data)?,
            None => Self::choose(&request, data, judge)?,
        };
        report.warnings.extend(too_few_reads(report.main_plan()));
        report.findings = report.find();
        Ok(report)
    }

    fn of(request: &Request, data: ReadBacks, targets: Vec<Target>, plans: Vec<Plan>) -> Self {
        Self {
            source: Source::of(&data),
            judge: None,
            earlier: None,
            exact: request.exact,
            goal: request.settings.goal,
            stuck: request.settings.stuck,
            page_bytes: request.settings.page_bytes,
            best_q: None,
            best_word_q: None,
            plans,
            unguarded: None,
            findings: Vec::new(),
            warnings: Vec::new(),
            unit: data.unit,
            axis: Axis::new(&targets),
            targets,
            judged: None,
        }
    }

    fn choose(
        request: &Request,
        mut data: ReadBacks,
        judge: impl FnOnce() -> Result<Option<ReadBacks>>,
    ) -> Result<Self> {
        let targets = Targets::new(&mut data, request.bins)?;
        let levels = request.levels(&data.name, &targets)?;
        let measure = |mut judge: ReadBacks| {
            (Source::of(&judge), Measured::new(&mut judge, |rows| targets.reads_in(rows)))
        };
        let judge = judge()?.map(measure);
        let mut warnings = Vec::from_iter((targets.left_out > 0).then(|| {
            let (name, left_out, need) = (&data.name, targets.left_out, targets.need());
            format!(
                "{name}: {left_out} of its targets have too few reads, and are left out: {need}"
            )
        }));

        let (all, Request { exact, settings, bins, .. }) = (targets.all, request);
        let (groups, parts): (Vec<_>, Vec<_>) = targets.groups.into_iter().unzip();
        let parts = if groups.is_empty() { std::slice::from_ref(&all) } else { &parts };
        let axis = Axis::new(&all);
        let choose = |parts: &[Vec<Target>]| choose(parts, &axis, *exact, &levels);
        let mut allocations = choose(parts);
        let unseen: Vec<_> = match &judge {
            Some((judge, reads)) => {
                let values = Vec::from_iter(all.iter().map(|target| target.value));
                let lack = drop_unread(&mut allocations, |it| it, &values, &judge.file, reads);
                if let Some(cause) = lack.as_ref().filter(|_| allocations.is_empty()) {
                    refuse!("{cause}; both files need the same targets, or --bins");
                }
                warnings.extend(lack);
                allocations.iter().map(|it| (Unseen::Judged, Tally::new(it, reads))).collect()
            }
            None => {
                let held_out = |parts| (Unseen::CrossValidated, Tally::of_parts(&groups, parts));
                cross_validate(parts, settings.seed, choose).into_iter().map(held_out).collect()
            }
        };
        // Levels that were picked for their luck in these counts would flatter the code. So where the
        // number of levels is open, a code with fewer gets a plan of its own.
        let may_skip = request.levels.is_some();
        let plan = |(allocation, unseen): (Allocation, _)| {
            let counts = parts.iter().map(|part| allocation.counts(|at| &part[at].reads));
            let fitted = Tally::of_parts(&groups, counts.collect());
            Plan::new(allocation, (&all, bins.is_some()), fitted, unseen, settings)?
                .with_advice(may_skip)
        };
        let plans =
            allocations.into_par_iter().zip(unseen).map(plan).collect::<Result<Vec<_>>>()?;
        let [best, word] = Purpose::ALL.map(|purpose| {
            let coded = plans.iter().filter_map(|plan| Some((plan, plan.code(purpose)?)));
            coded.min_by(|a, b| better(a.1, b.1, &settings.goal))
        });
        let unguarded = word.map(|(plan, _)| plan.unguarded(may_skip)).transpose()?.flatten();
        let unguarded =
            unguarded.filter(|it| word.is_some_and(|word| it.bits_per_cell > word.1.bits_per_cell));
        let [best_q, best_word_q] = [best, word].map(|best| best.map(|(plan, _)| plan.q));
        let (judge, judged) = judge.map(|(source, reads)| (source, reads.all)).unzip();
        let report = Self::of(request, data, all, plans);
        Ok(Self { judge, judged, best_q, best_word_q, unguarded, warnings, ..report })
    }

    fn rate(request: &Request, earlier: &Earlier, mut data: ReadBacks) -> Result<Self> {
        let is_asked =
            |given: &&Given| request.levels.is_none_or(|q| q as usize == given.targets.len());
        let (mut windows, mut values, mut asked) = (Vec::new(), Vec::new(), Vec::new());
        for given in earlier.plans.iter().filter(is_asked) {
            let targets = (values.len()..values.len() + given.targets.len()).collect();
            asked.push((Allocation { targets, thresholds: given.thresholds.clone() }, given));
            windows.extend(given.windows());
            values.extend(&given.targets);
        }
        let only = |best: Option<usize>| request.levels.map(|q| q as usize).or(best);
        let (best_q, best_word_q) =
            (only(earlier.best_q), only(earlier.best_word_q.or(earlier.best_q)));
        let reads = Measured::new(&mut data, |rows| reads_within(rows, &windows));
        let lack = drop_unread(&mut asked, |it| &it.0, &values, &data.name, &reads);
        let has = |q: &usize| asked.iter().any(|it| it.0.targets.len() == *q);
        if asked.is_empty() || !best_q.iter().all(has) {
            let all = Vec::from_iter(earlier.plans.iter().map(|given| given.targets.len()));
            let cause =
                lack.unwrap_or(format!("{} has only plans of {} levels", earlier.file, list(&all)));
            refuse!("{cause}; -q chooses one of the plans");
        }

        // Only targets that were read can be drawn, so the others give up their places.
        let mut all = Vec::new();
        let mut plans = Vec::new();
        for (mut allocation, given) in asked {
            let tally = Tally::new(&allocation, &reads);
            for at in &mut allocation.targets {
                let (value, window, reads) = (values[*at], windows[*at], reads.all[*at].clone());
                *at = all.len();
                all.push(Target { value, window, median: reads.quantile(0.5), reads });
            }
            plans.push((allocation, given, tally));
        }
        let plan = |(allocation, given, tally): (Allocation, &Given, Tally)| {
            let (targets, settings) = ((&all[..], given.windows.is_some()), &request.settings);
            Plan::new(allocation, targets, tally.clone(), (Unseen::Judged, tally), settings)?
                .with_codes(&given.codes(&earlier.file, &settings.page)?)
        };
        let plans = plans.into_par_iter().map(plan).collect::<Result<Vec<_>>>()?;
        let (earlier, warnings) = (Some(earlier.file.clone()), Vec::from_iter(lack));
        let mut report =
            Self { earlier, best_q, best_word_q, warnings, ..Self::of(request, data, all, plans) };
        [report.best_q, report.best_word_q] =
            Purpose::ALL.map(|purpose| report.advised(purpose).map(|(plan, _)| plan.q));
        Ok(report)
    }

    /// What the user should know of the sample.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The counts of the best plan, for `explore` and `cosim`.
    pub fn channel_file(&self) -> String {
        self.main_plan().channel_file()
    }

    pub(super) fn advised(&self, purpose: Purpose) -> Option<(&Plan, &Candidate)> {
        let q = if purpose == Purpose::Pages { self.best_q } else { self.best_word_q };
        let plan = self.plans.iter().find(|plan| Some(plan.q) == q)?;
        Some((plan, plan.code(purpose)?))
    }

    /// The plan whose code comes nearest to the target.
    pub(super) fn nearest(&self, purpose: Purpose) -> Option<&Plan> {
        let found = self.plans.iter().filter_map(|plan| Some((plan, plan.found(purpose)?.held)));
        found.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(plan, _)| plan)
    }

    fn main_plan(&self) -> &Plan {
        let advised = self.advised(Purpose::Pages).map(|(plan, _)| plan);
        advised.or_else(|| self.nearest(Purpose::Pages)).unwrap_or(&self.plans[0])
    }

    /// Whether the report shows a plan in full.
    pub(super) fn is_shown(&self, plan: &Plan) -> bool {
        plan.q == self.main_plan().q || Some(plan.q) == self.best_word_q
    }
}

/// Drops each plan with a target that `file` has not read, and says so. `values` are those of the targets.
fn drop_unread<T>(
    plans: &mut Vec<T>,
    allocation: fn(&T) -> &Allocation,
    values: &[f64],
    file: &str,
    reads: &Measured,
) -> Option<String> {
    let (mut example, mut levels) = (None, Vec::new());
    plans.retain(|plan| {
        let targets = &allocation(plan).targets;
        let lack =
            targets.iter().find_map(|&at| Some(format!("{}{}", values[at], reads.lacks(at)?)));
        let Some(lack) = lack else { return true };
        levels.push(targets.len());
        example.get_or_insert(lack);
        false
    });
    let (example, levels) = (example?, list(&levels));
    Some(format!(
        "{file} lacks reads of targets, such as {example}, so it cannot judge a plan of {levels} levels"
    ))
}

fn too_few_reads(plan: &Plan) -> Option<String> {
    let reads = |level: usize| {
        plan.counts[level].iter().sum::<u64>().min(plan.unseen.all[level].iter().sum())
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
