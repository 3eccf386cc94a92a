//! The options of `levels`, checked.

use std::path::Path;

use lmecc_hdl::Options;
use lmecc_model::{Result, refuse};

use super::earlier::Earlier;
use super::targets::{MAX_TARGETS, Targets};
use crate::request::Settings;

const MOST_LEVELS_TRIED: u32 = 16;
/// A plan has only the reads of a few targets, which often vouch for no word longer than the last.
const DEFAULT_WORD_BITS: [u32; 4] = [64, 32, 128, 16];
/// From one of the two example chips to the other, wrong bits grew by up to 2.3 times.
pub(super) const MARGIN_FOR_ANOTHER_CHIP: f64 = 3.0;

/// What to plan for.
pub struct Request {
    pub(super) levels: Option<u32>,
    pub(super) bins: Option<u32>,
    pub(super) exact: bool,
    /// The report of `--plan`.
    pub(super) earlier: Option<Earlier>,
    pub(super) settings: Settings,
}

impl Request {
    /// Of a code's options it takes only `levels`. `report` is JSON that stands in for the file of `plan`.
    pub fn new(
        options: &Options,
        has_judge: bool,
        report: Option<&str>,
        seed: u64,
    ) -> Result<Self> {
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
        let earlier = match (report, &options.study.plan) {
            (Some(json), _) => Some(Earlier::parse("plan", json)?),
            (None, path) => path.as_ref().map(|path| Earlier::read(Path::new(path))).transpose()?,
        };
        if earlier.is_some() && has_judge {
            refuse!(
                "--plan is rated on the file itself, so there is nothing to judge; drop --judge"
            );
        }
        let mut options =
            earlier.as_ref().map_or(options.clone(), |it| it.targets().overlaid(options));
        options.study.word_bits.get_or_insert(DEFAULT_WORD_BITS.into());
        let margin = if has_judge { 1.0 } else { MARGIN_FOR_ANOTHER_CHIP };
        let settings = Settings::new(&options, margin, seed)?;
        settings.check_density(levels.unwrap_or(MOST_LEVELS_TRIED))?;
        Ok(Self { levels, bins, exact: options.study.exact == Some(true), earlier, settings })
    }

    /// The numbers of levels to plan for.
    pub(super) fn levels(&self, name: &str, targets: &Targets) -> Result<Vec<u32>> {
        let (most, least) = (targets.most_levels(), self.levels.unwrap_or(2));
        if most >= least {
            return Ok((least..=self.levels.unwrap_or(most.min(MOST_LEVELS_TRIED))).collect());
        }
        let (usable, all) = (targets.all.len(), targets.all.len() + targets.left_out);
        let cause = if all < least as usize {
            format!("it has only {all}")
        } else if usable < least as usize {
            format!("{} of its {all} have too few reads: {}", targets.left_out, targets.need())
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
