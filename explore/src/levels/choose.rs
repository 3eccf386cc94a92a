//! The targets and thresholds with the fewest misreads.
//!
//! A misread crosses the threshold just above its level or the one just below. So the cost of a plan
//! is a sum over pairs of neighbours, and the best plan is a shortest path through the targets.
//! With groups, each tail of a target counts as it is in the group where it is heaviest.

use rayon::prelude::*;

use super::axis::Axis;
use super::reads::Reads;
use super::smooth::{self, Tails};
use super::targets::Target;

/// Among exact plans with the same misreads, the estimate decides.
const TIE_BREAK: f64 = 1e-12;

/// The levels of a cell.
pub struct Allocation {
    /// Indices of targets, by rising read.
    pub targets: Vec<usize>,
    pub thresholds: Vec<f64>,
}

/// The best threshold between two targets, and the share of the reads of each that cross it, added.
#[derive(Clone, Copy)]
struct Border {
    threshold: f64,
    cost: f64,
}

impl Allocation {
    /// By level written and then by level read. `reads` gives those of a target.
    pub fn counts<'a>(&self, reads: impl Fn(usize) -> &'a Reads) -> Vec<Vec<u64>> {
        self.targets.iter().map(|&target| reads(target).tally(&self.thresholds)).collect()
    }
}

/// An allocation for each of `levels`, which rise, and are no more than the different medians.
/// Each of the `groups` has the same targets and medians, with reads of its own.
pub fn choose(groups: &[Vec<Target>], axis: &Axis, exact: bool, levels: &[u32]) -> Vec<Allocation> {
    let (targets, borders) = (&groups[0], borders(groups, axis, exact));
    // For each number of levels and each highest target: the cost, and the target below.
    let mut paths = vec![vec![(0.0, 0); targets.len()]];
    for _ in 1..levels[levels.len() - 1] {
        let last = &paths[paths.len() - 1];
        let best = |below: &Vec<Border>| {
            cheapest(below.iter().zip(last).map(|(border, path)| path.0 + border.cost))
        };
        paths.push(borders.iter().map(best).collect());
    }
    let allocation = |&q: &u32| {
        let paths = &paths[1..q as usize];
        let mut targets = vec![cheapest(paths[paths.len() - 1].iter().map(|path| path.0)).1];
        for path in paths.iter().rev() {
            targets.insert(0, path[targets[0]].1);
        }
        let thresholds = targets.windows(2).map(|pair| borders[pair[1]][pair[0]].threshold);
        Allocation { thresholds: thresholds.collect(), targets }
    };
    levels.iter().map(allocation).collect()
}

/// The least cost, and the first place that has it.
fn cheapest(costs: impl Iterator<Item = f64>) -> (f64, usize) {
    costs.zip(0..).fold((f64::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best })
}

/// For each target, its border with each one whose median is lower. A threshold lies between the two
/// medians, which keeps those of a plan in order.
fn borders(groups: &[Vec<Target>], axis: &Axis, exact: bool) -> Vec<Vec<Border>> {
    let pooled = |(at, target): (usize, &Target)| Target {
        reads: Reads::pooled(groups.iter().map(|group| &group[at].reads)),
        ..*target
    };
    let pooled =
        (exact && groups.len() > 1).then(|| groups[0].iter().enumerate().map(pooled).collect());
    let targets = pooled.as_ref().unwrap_or(&groups[0]);
    let thresholds = axis.thresholds(targets);
    let mut tails = smooth::tails(&groups[0], axis, &thresholds);
    for group in &groups[1..] {
        let others = smooth::tails(group, axis, &thresholds);
        tails.iter_mut().zip(&others).for_each(|(tails, other)| tails.widen(other));
    }
    let first_above = |target: &Target| thresholds.partition_point(|&at| at <= target.median);
    let starts: Vec<_> = targets.iter().map(first_above).collect();
    let border = |lower: usize, upper: usize| {
        let (Tails { above, .. }, Tails { below, .. }) = (&tails[lower], &tails[upper]);
        let (cost, at) = cheapest((starts[lower]..starts[upper]).map(|at| above[at] + below[at]));
        let estimate = Border { threshold: thresholds[starts[lower] + at], cost };
        if exact {
            exact_border(&targets[lower], &targets[upper], axis, estimate)
        } else {
            estimate
        }
    };
    let borders_of = |upper: usize| {
        let lowers = (0..upper).take_while(|&lower| targets[lower].median < targets[upper].median);
        lowers.map(|lower| border(lower, upper)).collect()
    };
    (0..targets.len()).into_par_iter().map(borders_of).collect()
}

/// A best threshold lies just above a read of the lower target. Those are searched by halves, and a
/// range is dropped once its two ends show that nothing in it can be better.
fn exact_border(lower: &Target, upper: &Target, axis: &Axis, estimate: Border) -> Border {
    let (low, high) = (&lower.reads, &upper.reads);
    let crossing = |kept_low: u64, lost_high: u64| {
        (low.total() - kept_low) as f64 / low.total() as f64
            + lost_high as f64 / high.total() as f64
    };
    let start = low.values().partition_point(|&read| read <= lower.median);
    let end = low.values().partition_point(|&read| read < upper.median);
    let mut cost = crossing(low.below(estimate.threshold), high.below(estimate.threshold));
    let (median, mut best) = ([lower.median], None);
    let mut ranges = vec![&median[..], &low.values()[start..end]];
    while let Some(range) = ranges.pop() {
        let (Some(&first), Some(&last)) = (range.first(), range.last()) else { continue };
        let least = crossing(low.up_to(last), high.up_to(first));
        if least < cost && range.len() == 1 {
            (cost, best) = (least, Some(first));
        } else if least < cost {
            ranges.extend(<[_; 2]>::from(range.split_at(range.len() / 2)));
        }
    }
    let threshold = best.map_or(estimate.threshold, |read| {
        let next = high.values().get(high.values().partition_point(|&other| other <= read));
        axis.threshold_between(read, next.map_or(upper.median, |next| next.min(upper.median)))
    });
    Border { threshold, cost: cost + TIE_BREAK * estimate.cost }
}

#[cfg(test)]
mod tests {
    use lmecc_model::read::analog::{ReadBacks, Row};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StudentT;

    use super::super::{plan::misread, targets::Targets};
    use super::*;

    /// `reads` of each of `count` targets, a unit apart. The noise has long tails, and grows with the target.
    fn cells(
        rng: &mut ChaCha8Rng,
        count: u32,
        reads: u32,
        noise: f64,
        unit: fn(f64) -> f64,
    ) -> Vec<Target> {
        let row = |at: u32| {
            let target = f64::from(at % count);
            let spread = noise * (1.0 + target / f64::from(count));
            let read = target + spread * rng.sample(StudentT::new(6.0).unwrap());
            (Row { target, read: unit(read), count: 1 }, None)
        };
        let mut data =
            ReadBacks::of_rows("cells", (0..count * reads).map(row), Vec::new()).unwrap();
        Targets::new(&mut data, None).unwrap().all
    }

    fn plan(targets: &[Target], exact: bool, q: u32) -> Allocation {
        choose(&[targets.to_vec()], &Axis::new(targets), exact, &[q]).remove(0)
    }

    /// Of every choice of targets, each with every threshold between two medians.
    fn fewest_misreads(chosen: &[&Target], rest: &[Target], q: usize) -> f64 {
        if chosen.len() < q {
            let with =
                |at: usize| fewest_misreads(&[chosen, &[&rest[at]]].concat(), &rest[at + 1..], q);
            return (0..rest.len()).map(with).fold(f64::INFINITY, f64::min);
        }
        let border = |pair: &[&Target]| {
            let reads = pair.iter().flat_map(|target| target.reads.values());
            let allowed = reads.filter(|&&at| pair[0].median < at && at <= pair[1].median);
            let below = |side: usize, at| {
                pair[side].reads.below(at) as f64 / pair[side].reads.total() as f64
            };
            allowed.map(|&at| 1.0 - below(0, at) + below(1, at)).fold(f64::INFINITY, f64::min)
        };
        chosen.windows(2).map(border).sum::<f64>() / q as f64
    }

    #[test]
    fn no_plan_has_fewer_misreads_than_the_exact_one() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let units: [fn(f64) -> f64; 3] = [|x| x, |x| (3.0 * x).round(), |x| (-x).exp()];
        for (round, unit) in (0..30).zip(units.into_iter().cycle()) {
            let (targets, q) = (cells(&mut rng, 7, 25, 0.5, unit), 2 + round % 4);
            let found = misread(&plan(&targets, true, q).counts(|at| &targets[at].reads));
            let fewest = fewest_misreads(&[], &targets, q as usize);
            assert!((found - fewest).abs() < 1e-9, "round {round}: {found} and {fewest}");
        }
    }

    #[test]
    fn the_default_holds_better_on_other_cells_in_any_unit() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let units: [fn(f64) -> f64; 3] = [|x| x, |x| (x / 2.0).exp(), |x| 1e6 / (x + 30.0)];
        for unit in units {
            let (others, mut sums) = (cells(&mut rng, 32, 4000, 0.6, unit), [0.0; 2]);
            for _ in 0..6 {
                let targets = cells(&mut rng, 32, 150, 0.6, unit);
                for (sum, exact) in sums.iter_mut().zip([false, true]) {
                    let same = |at: usize| others.iter().find(|it| it.value == targets[at].value);
                    *sum +=
                        misread(&plan(&targets, exact, 6).counts(|at| &same(at).unwrap().reads));
                }
            }
            assert!(sums[0] < 0.95 * sums[1], "{sums:?}");
        }
    }

    #[test]
    fn a_threshold_in_a_wide_gap_keeps_away_from_both_sides() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        for (noise, exact) in [(0.0, false), (1e-5, false), (1e-5, true), (0.02, true)] {
            let plan = plan(&cells(&mut rng, 5, 50, noise, |x| x), exact, 2);
            assert!((1.0..3.0).contains(&plan.thresholds[0]), "{noise}: {:?}", plan.thresholds);
            assert_eq!(plan.targets, [0, 4]);
        }
    }
}
