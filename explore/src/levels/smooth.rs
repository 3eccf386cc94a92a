//! An estimate of how other cells will be read, from the few that were measured.
//!
//! A plan lives on the tails of its targets, and a few hundred reads show little of those. So a
//! target borrows the reads of those near it, and each read is blurred. Both fade as reads are added.

use rayon::prelude::*;

use super::axis::Axis;
use super::targets::Target;

/// A neighbour's weight is a bell curve of its distance, this many spreads wide.
const NEIGHBOURHOOD: f64 = 3.0;
const MAX_NEIGHBOURS: usize = 16;
/// All that a target borrows weighs no more than this many reads of its own.
const MAX_BORROWED: f64 = 2000.0;
/// Spreads whose ratio has a logarithm well below this are taken to differ by chance.
const CHANCE_DIFFERENCE: f64 = 0.25;
/// The width of the blur, in spreads, for one read. It falls with the fifth root of their number.
const BLUR: f64 = 0.5;
/// The weight of a slow tail, which places a threshold in a gap so wide that the blur has died out.
const FAR_TAIL: f64 = 1e-15;

/// For each threshold, the chance that a target's read is on the wrong side of it.
pub struct Tails {
    pub below: Vec<f64>,
    pub above: Vec<f64>,
}

impl Tails {
    /// Takes the heavier of the two, at each threshold.
    pub fn widen(&mut self, other: &Self) {
        for (own, other) in [(&mut self.below, &other.below), (&mut self.above, &other.above)] {
            own.iter_mut().zip(other).for_each(|(own, other)| *own = own.max(*other));
        }
    }
}

/// A target's reads on the axis.
struct Shape {
    /// Each place, and the reads there.
    points: Vec<(f64, f64)>,
    reads: f64,
    centre: f64,
    spread: f64,
}

/// The tails of each target, at `thresholds`.
pub fn tails(targets: &[Target], axis: &Axis, thresholds: &[f64]) -> Vec<Tails> {
    let mut shapes: Vec<_> = targets.iter().map(|target| Shape::new(target, axis)).collect();
    let cuts: Vec<_> = thresholds.iter().map(|&at| axis.place_of_threshold(at)).collect();
    // A target whose reads were all alike is not free of noise.
    let mut spreads: Vec<_> = shapes.iter().map(|shape| shape.spread).collect();
    spreads.sort_by(f64::total_cmp);
    let span = axis.place(targets[targets.len() - 1].median) - axis.place(targets[0].median);
    let least = (spreads[spreads.len() / 2] / 10.0).max(span * 1e-12).max(1e-150);
    shapes.iter_mut().for_each(|shape| shape.spread = shape.spread.max(least));
    (0..shapes.len())
        .into_par_iter()
        .map(|at| shapes[at].tails(pooled(&shapes, at), &cuts))
        .collect()
}

/// The points of one target, and those of its neighbours as if they were its own.
fn pooled(shapes: &[Shape], at: usize) -> Vec<(f64, f64)> {
    let own = &shapes[at];
    let near = at.saturating_sub(MAX_NEIGHBOURS)..shapes.len().min(at + MAX_NEIGHBOURS + 1);
    let others = || near.clone().filter(|&other| other != at).map(|other| &shapes[other]);
    let weight = |other: &Shape| {
        (-0.5 * ((other.centre - own.centre) / (NEIGHBOURHOOD * own.spread)).powi(2)).exp()
    };
    let offered: f64 = others().map(|other| weight(other) * other.reads).sum();
    let share = MAX_BORROWED / offered.max(MAX_BORROWED);
    let mut points = own.points.clone();
    for other in others().filter(|other| weight(other) > 1e-3) {
        let ratio = (own.spread / other.spread).ln();
        let stretch = (ratio.powi(3) / (ratio.powi(2) + CHANCE_DIFFERENCE.powi(2))).exp();
        let weight = weight(other) * share;
        let moved = |&(place, reads): &(f64, f64)| {
            (own.centre + (place - other.centre) * stretch, reads * weight)
        };
        points.extend(other.points.iter().map(moved));
    }
    points
}

impl Shape {
    fn new(target: &Target, axis: &Axis) -> Self {
        let mut points = target.reads.summary();
        points.iter_mut().for_each(|point| point.0 = axis.place(point.0));
        let reads = target.reads.total() as f64;
        // A mean that a few wild reads cannot move: the outermost count as the last of the others.
        let mean = |outermost: f64, of: &dyn Fn(f64) -> f64| {
            let [low, high] =
                [outermost, 1.0 - outermost].map(|share| axis.place(target.reads.quantile(share)));
            points.iter().map(|&(place, n)| of(place.max(low).min(high)) * n).sum::<f64>() / reads
        };
        let centre = mean(0.05, &|place| place);
        // For a normal distribution, this is the standard deviation.
        let spread = 1.25 * mean(0.01, &|place| (place - centre).abs());
        Self { points, reads, centre, spread }
    }

    fn tails(&self, mut points: Vec<(f64, f64)>, cuts: &[f64]) -> Tails {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = points.iter().map(|point| point.1).sum();
        let width = BLUR * self.spread * self.reads.powf(-0.2);
        let from_left = sweep(points.iter().copied(), cuts.iter().copied(), width, f64::lt);
        let mirrored = points.iter().rev().map(|&(place, reads)| (-place, reads));
        let mut from_right = sweep(mirrored, cuts.iter().rev().map(|cut| -cut), width, f64::le);
        from_right.reverse();
        let tail = |inside: &[(f64, f64)], outside: &[(f64, f64)]| {
            let at = |cut: usize| {
                let far = FAR_TAIL / (1.0 + ((cuts[cut] - self.centre) / self.spread).powi(2));
                (inside[cut].0 - inside[cut].1 + outside[cut].1) / total + far
            };
            (0..cuts.len()).map(at).collect()
        };
        Tails { below: tail(&from_left, &from_right), above: tail(&from_right, &from_left) }
    }
}

/// For each cut: the reads before it, and how much of them the blur carries past it.
/// The blur is a two-sided exponential, so one pass finds both.
fn sweep(
    points: impl Iterator<Item = (f64, f64)>,
    cuts: impl Iterator<Item = f64>,
    width: f64,
    is_before: fn(&f64, &f64) -> bool,
) -> Vec<(f64, f64)> {
    let (mut points, mut last) = (points.peekable(), f64::NEG_INFINITY);
    let (mut before, mut carried) = (0.0, 0.0);
    let at = |cut: f64| {
        carried *= ((last - cut) / width).exp();
        last = cut;
        while let Some((place, reads)) = points.next_if(|point| is_before(&point.0, &cut)) {
            before += reads;
            carried += reads / 2.0 * ((place - cut) / width).exp();
        }
        (before, carried)
    };
    cuts.map(at).collect()
}
