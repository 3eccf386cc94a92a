//! The tables and sentences of the report, and its form for a terminal.

use super::plan::{Plan, bit_error_rate, misread};
use super::report::Report;
use super::validate::PARTS;
use crate::choice::Cores;
use crate::layout::{Table, aligned, chance, count, section};
use crate::rank::Candidate;

/// A target or a threshold, with every digit that it has.
pub fn value(number: f64) -> String {
    if number == 0.0 || (1e-3..1e9).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// The same, to six digits.
pub fn rounded(number: f64) -> String {
    value(format!("{number:.5e}").parse().unwrap_or(number))
}

impl Report {
    /// The whole report as plain text.
    pub fn text(&self) -> String {
        let mut lines = self.sources();
        lines.push(format!("\n{}\n", self.title()));
        lines.extend(aligned(&self.overview(), Some(4)));
        lines.push(format!("\nThe plan for {} levels\n", self.best_q));
        lines.extend(aligned(&self.levels(self.best()), None));
        lines.push("\nFlags for lmecc gen".into());
        for (role, flags) in self.flags(self.best()) {
            lines.push(format!("  {role}\n    {flags}"));
        }
        lines.extend(section("Notes", &self.notes()));
        lines.join("\n")
    }

    pub(super) fn sources(&self) -> Vec<String> {
        let sources = [&self.source].into_iter().chain(&self.judge);
        sources
            .map(|it| format!("{} It has {} reads.", it.read_as, count(it.reads as f64)))
            .collect()
    }

    pub(super) fn title(&self) -> String {
        format!("The best code for each number of levels, for {}", self.settings.goal.in_words())
    }

    /// What the figures on reads that a plan has not seen are called.
    pub(super) fn unseen(&self) -> &'static str {
        if self.judge.is_some() { "judged" } else { "held out" }
    }

    /// A row for each plan.
    pub(super) fn overview(&self) -> Table {
        let unseen = self.unseen();
        let header = format!(
            "levels,fitted BER,{unseen} BER,{unseen} misread,code,bits/cell,failure,95% bound"
        );
        let row = |plan: &Plan| {
            let rates =
                [plan.bit_error_rate, bit_error_rate(plan.unseen()), misread(plan.unseen())];
            let code = |code: &Candidate| {
                let (failure, bound) = code.failure_for(&self.settings.goal);
                [
                    format!("{}{}", code.name, if code.meets_target { "" } else { " (misses)" }),
                    format!("{:.2}", code.bits_per_cell),
                    chance(failure),
                    bound.map_or("-".into(), chance),
                ]
            };
            let code = plan.best.as_ref().map_or(["-"; 4].map(String::from), code);
            [plan.q.to_string()].into_iter().chain(rates.map(chance)).chain(code).collect()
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
            "level,target,{window}read from,reads,fitted misread,{} misread",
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
                Some(lost(&plan.unseen()[level])),
            ];
            cells.into_iter().flatten().collect()
        };
        Table {
            header: header.split(',').map(String::from).collect(),
            rows: (0..plan.q).map(row).collect(),
        }
    }

    /// What each code of a plan is, and its flags.
    pub(super) fn flags(&self, plan: &Plan) -> Vec<(String, String)> {
        let streams = plan.best.as_ref().is_some_and(|best| best.cores != Cores::Word);
        let codes = plan.best.iter().chain(plan.best_word_cores.iter().filter(|_| streams));
        let line = |code: &Candidate| {
            let cores = if code.cores == Cores::Word { "A word a clock" } else { "Page cores" };
            let misses = if code.meets_target { "" } else { ", which misses the target" };
            let role = format!("{cores}, at {:.2} bits a cell{misses}:", code.bits_per_cell);
            Some((role, code.flags.clone()?))
        };
        codes.filter_map(line).collect()
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let rated = match &self.judge {
            Some(judge) => format!("Judged figures are those of {}.", judge.file),
            None => format!(
                "Held-out figures are cross-validated: each of {PARTS} parts of the reads is rated \
                 by a plan made from the others. Another chip may do worse; give one to --judge."
            ),
        };
        let mut notes = vec![
            "BER is the share of bits that are read wrong, under a Gray map. Fitted figures come \
             from the reads that made the plan, so they flatter it."
                .into(),
            format!("{rated} The codes are chosen on these."),
        ];
        let best = self.best().best.as_ref();
        if !best.is_some_and(|best| best.meets_target) {
            notes.push("No code meets the target. The plan shown comes nearest.".into());
        } else if best.is_some_and(|best| !best.supported) {
            notes.push(
                "The sample is too small to show that this code meets the target: its 95% bound \
                 does not. With --confident, only codes whose bound meets it are chosen."
                    .into(),
            );
        }
        notes
    }
}
