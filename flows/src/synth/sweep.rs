//! Area and clock against the number of stages.

use std::ops::RangeInclusive;

use lmecc_hdl::{Design, MAX_STAGES, Role, Way};
use lmecc_model::refuse;
use rayon::prelude::*;

use super::{Event, Figures, Flow};
use crate::Result;

/// A sweep that was given no range takes every n-th number of stages, to stay within this many.
const MAX_DEFAULT_POINTS: usize = 13;

/// The designs of a sweep, each with the core of it that is measured.
pub struct Sweep(Vec<(Role, Design)>);

impl Sweep {
    /// `design` again with each number of stages in `range`. Without one, each core goes from its
    /// fewest to about twice what it has.
    pub fn plan(
        design: &Design,
        roles: &[Role],
        range: Option<RangeInclusive<u32>>,
    ) -> Result<Self> {
        if let Some(range) = range.as_ref().filter(|range| *range.end() > MAX_STAGES) {
            refuse!(
                "--sweep to {} is past the limit; the most is {MAX_STAGES} stages",
                range.end()
            );
        }
        if range.as_ref().is_some_and(|range| range.contains(&0)) && design.options().hw.skid() {
            refuse!("--skid needs a register to stand before; start --sweep at 1, or drop --skid");
        }
        let mut points = Vec::new();
        let Some(cores) = design.word_cores() else {
            refuse!(
                "--sweep varies the stages of the word cores, and this design has none; drop it"
            );
        };
        for core in cores.iter().filter(|core| roles.contains(&core.role)) {
            let fewest = u32::from(design.options().hw.skid());
            let most = (2 * core.latency).clamp(3, MAX_STAGES);
            let stride = (fewest..=most).count().div_ceil(MAX_DEFAULT_POINTS);
            let counts =
                range.clone().map_or((fewest..=most).step_by(stride), |all| all.step_by(1));
            points.extend(counts.map(|stages| (core.role, stages)));
        }
        let generate = |(role, stages)| {
            let mut options = design.options().clone();
            let hw = &mut options.hw;
            match role {
                Role::Word(Way::Encode) => hw.enc_stages = Some(stages),
                Role::Word(Way::Decode) => hw.dec_stages = Some(stages),
                Role::Page(_) | Role::Memory | Role::Nand => {
                    unreachable!("only a word core has stages")
                }
            }
            Ok((role, Design::generate(&options)?))
        };
        points.into_iter().map(generate).collect::<Result<_>>().map(Self)
    }

    /// How many cores it measures.
    pub fn points(&self) -> usize {
        self.0.len()
    }

    /// Measures them side by side.
    pub fn measure(
        &self,
        flow: &Flow,
        tell: impl Fn(Event) + Sync,
    ) -> Result<Vec<(Role, Figures)>> {
        let measure = |(role, design): &(Role, Design)| {
            let mut cores = design.cores();
            cores.retain(|core| core.role == *role);
            Ok((*role, flow.measure(design, &cores, &tell)?.remove(0)))
        };
        self.0.par_iter().map(measure).collect()
    }
}
