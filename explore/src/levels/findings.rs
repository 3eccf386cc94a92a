//! What the plans mean, in sentences.

use super::report::Report;
use super::request::MARGIN_FOR_ANOTHER_CHIP;
use super::validate::PARTS;
use crate::advice::{self, FIGURES, UNSEEN_MISREADS, figures};
use crate::purpose::Purpose;
use crate::rank::Candidate;

impl Report {
    /// The advice or, with `--plan`, the verdict.
    pub(super) fn find(&self) -> Vec<String> {
        let mut found = Vec::from(Purpose::ALL.map(|purpose| self.finding(purpose)));
        let word = self.advised(Purpose::Words).map(|(_, code)| code);
        found.extend(self.unguarded.iter().map(|code| advice::unguarded(&code.name, code, word)));
        found
    }

    fn finding(&self, purpose: Purpose) -> String {
        let (goal, what) = (&self.goal, purpose.name());
        match (self.advised(purpose), &self.earlier) {
            (Some((plan, code)), earlier) => {
                let name = format!("the plan for {} levels with {}", plan.q, code.name);
                let lead = match earlier {
                    None => format!("use {name}"),
                    Some(_) if code.meets_target => format!("{name} meets {goal}"),
                    Some(_) if code.headroom >= 1.0 => {
                        format!("{name} meets the target on these reads, but misses {goal}")
                    }
                    Some(_) => format!("{name} misses the target"),
                };
                let as_memory = advice::as_memory(purpose, code).filter(|_| earlier.is_none());
                let more = [advice::more_reads(code, plan.request.fit.reads), as_memory];
                let more: String = more.iter().flatten().map(|it| format!(" {it}")).collect();
                format!("For {what}, {lead}. {}{more}", figures(code, goal))
            }
            (None, Some(file)) => format!("For {what}, {file} has no code to rate."),
            (None, None) => {
                let plan = self.nearest(purpose);
                let nearest = plan.and_then(|plan| {
                    let code = Candidate::new(plan.found(purpose)?.choice.clone(), &plan.request);
                    Some((format!("{} on the plan for {} levels", code.name, plan.q), code))
                });
                let nearest = nearest.as_ref().map(|(name, code)| (name.clone(), code));
                advice::none(purpose, nearest, goal, plan.and_then(|plan| plan.request.fit.reads))
            }
        }
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let rated = match (&self.judge, &self.earlier) {
            (_, Some(file)) => {
                format!("Nothing was chosen: the plans and codes are those of {file}.")
            }
            (Some(judge), _) => format!(
                "Fitted figures come from the reads that made the plan, so they flatter it. Judged \
                 figures are those of {}. The codes hold on both.",
                judge.file
            ),
            (None, None) => format!(
                "Fitted figures come from the reads that made the plan, so they flatter it. For held-out \
                 figures, each of {PARTS} parts of the reads is rated by a plan made from the others. \
                 The codes hold on both."
            ),
        };
        let margin = (self.judge.is_none() && self.goal.margin == MARGIN_FOR_ANOTHER_CHIP).then(|| {
            format!(
                "The margin of {MARGIN_FOR_ANOTHER_CHIP} allows for another chip. It comes from only two \
                 RRAM chips, from one of which to the other wrong bits grew by up to 2.3 times. Yours may \
                 differ more: set --margin, or give another chip to --judge."
            )
        });
        let general = [
            "BER is the share of bits that are read wrong, under a Gray map.",
            &rated,
            FIGURES,
            UNSEEN_MISREADS,
        ];
        general.into_iter().map(String::from).chain(margin).collect()
    }
}
