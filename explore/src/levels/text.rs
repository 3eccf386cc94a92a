//! The tables and sentences of the report, and its form for a terminal.

use super::plan::{Plan, bit_error_rate, misread};
use super::report::Report;
use crate::groups::Groups;
use crate::layout::{Table, aligned, chance, count, factor, rounded, section, value};
use crate::purpose::Purpose;
use crate::rank::Candidate;

impl Report {
    /// The whole report as plain text.
    pub fn text(&self) -> String {
        let mut lines = self.sources();
        lines.push(format!("\n{}\n", self.title()));
        lines.extend(aligned(&self.overview(), Some(4)));
        let shown = self.plans.iter().filter(|plan| self.is_shown(plan));
        for plan in shown.rev() {
            lines.push(format!("\nThe plan for {} levels\n", plan.q));
            lines.extend(aligned(&self.levels(plan), None));
            lines.extend(self.groups(plan).text());
            let flags = self.flags(plan);
            lines.extend((!flags.is_empty()).then(|| "\nFlags for lmecc gen".into()));
            lines.extend(flags.iter().map(|(role, flags)| format!("  {role}\n    {flags}")));
        }
        lines.extend(section("Notes", &self.notes()));
        lines.extend(section("Findings", &self.findings));
        lines.join("\n")
    }

    pub(super) fn sources(&self) -> Vec<String> {
        let sources = [&self.source].into_iter().chain(&self.judge);
        sources
            .map(|it| format!("{} It has {} reads.", it.read_as, count(it.reads as f64)))
            .collect()
    }

    pub(super) fn title(&self) -> String {
        match &self.earlier {
            Some(file) => format!("The codes of {file}, against {}", self.goal.in_words()),
            None => {
                format!("The best code for each number of levels, for {}", self.goal.in_words())
            }
        }
    }

    /// What the figures on reads that a plan has not seen are called.
    pub(super) fn unseen(&self) -> &'static str {
        if self.judge.is_some() || self.earlier.is_some() { "judged" } else { "held out" }
    }

    /// The same for the figures on the file itself.
    fn own(&self) -> &'static str {
        if self.earlier.is_some() { "file's" } else { "fitted" }
    }

    /// A row for each plan.
    pub(super) fn overview(&self) -> Table {
        let unseen = self.unseen();
        let header = format!(
            "levels,{} BER,{unseen} BER,{} misread,code for pages,bits/cell,failure,95% bound,\
             headroom,for words",
            self.own(),
            if self.plans[0].unseen.groups.is_empty() { unseen } else { "worst" }
        );
        let row = |plan: &Plan| {
            let rates = [
                plan.bit_error_rate,
                bit_error_rate(&plan.unseen.all),
                misread(plan.unseen.worst()),
            ];
            let code = |code: &Candidate| {
                let (failure, bound) = code.failure_for(&self.goal);
                [
                    format!("{}{}", code.name, if code.meets_target { "" } else { " (misses)" }),
                    format!("{:.2}", code.bits_per_cell),
                    chance(failure),
                    bound.map_or("-".into(), chance),
                    factor(code.headroom),
                ]
            };
            let code = plan.best.as_ref().map_or(["-"; 5].map(String::from), code);
            let word =
                plan.best_word_cores.as_ref().map(|word| format!("{:.2}", word.bits_per_cell));
            let cells = [plan.q.to_string()].into_iter().chain(rates.map(chance)).chain(code);
            cells.chain([word.unwrap_or("-".into())]).collect()
        };
        Table {
            header: header.split(',').map(String::from).collect(),
            rows: self.plans.iter().map(row).collect(),
        }
    }

    /// A row for each level of a plan.
    pub(super) fn levels(&self, plan: &Plan) -> Table {
        let window = if plan.windows.is_some() { "window," } else { "" };
        let header = format!(
            "level,target,{window}read from,reads,{} misread,{} misread",
            self.own(),
            self.unseen()
        );
        let row = |level: usize| {
            let reads = |counts: &[u64]| counts.iter().sum::<u64>() as f64;
            let lost = |counts: &[u64]| chance(1.0 - counts[level] as f64 / reads(counts));
            let window = plan.windows.as_ref().map(|all| all[level].map(rounded).join(" to "));
            let target = if window.is_some() { rounded } else { value };
            let cells = [
                Some(level.to_string()),
                Some(target(plan.targets[level])),
                window,
                Some(level.checked_sub(1).map_or("-".into(), |at| value(plan.thresholds[at]))),
                Some(count(reads(&plan.counts[level]))),
                Some(lost(&plan.counts[level])),
                Some(lost(&plan.unseen.all[level])),
            ];
            cells.into_iter().flatten().collect()
        };
        Table {
            header: header.split(',').map(String::from).collect(),
            rows: (0..plan.q).map(row).collect(),
        }
    }

    /// The codes to show with a plan: those that it is advised for, or else all that it has.
    fn codes<'a>(&self, plan: &'a Plan) -> Vec<(Purpose, &'a Candidate)> {
        let is_advised =
            |purpose: &Purpose| self.advised(*purpose).is_some_and(|it| it.0.q == plan.q);
        let is_any = Purpose::ALL.iter().any(is_advised);
        let purposes = Purpose::ALL.into_iter().filter(|purpose| !is_any || is_advised(purpose));
        purposes.filter_map(|purpose| Some((purpose, plan.code(purpose)?))).collect()
    }

    pub(super) fn groups<'a>(&'a self, plan: &'a Plan) -> Groups<'a> {
        let named = |(purpose, code): (Purpose, _)| (format!("for {}", purpose.name()), code);
        let codes = self.codes(plan).into_iter().map(named).collect();
        Groups { sample: &plan.request.fit, codes, goal: &self.goal }
    }

    /// What each code of a plan is, and its flags.
    pub(super) fn flags(&self, plan: &Plan) -> Vec<(String, String)> {
        let line = |(purpose, code): (Purpose, &Candidate)| {
            let (failure, bound) = code.failure_for(&self.goal);
            let role = format!(
                "For {}, at {:.2} bits a cell{}; failure {}, 95% bound {}, headroom {}:",
                purpose.name(),
                code.bits_per_cell,
                if code.meets_target { "" } else { ", which misses the target" },
                chance(failure),
                bound.map_or("-".into(), chance),
                factor(code.headroom)
            );
            Some((role, code.flags.clone()?))
        };
        self.codes(plan).into_iter().filter_map(line).collect()
    }
}
