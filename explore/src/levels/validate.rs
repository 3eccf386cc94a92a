//! Cross-validation: every read is rated by a plan that was made without it.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;

use super::choose::Allocation;
use super::plan::Counts;
use super::reads::Reads;
use super::targets::{MIN_READS, Target};

pub const PARTS: u64 = MIN_READS;

/// For each allocation that `choose` makes and each group, the counts on the reads that it has not seen.
pub fn cross_validate(
    groups: &[Vec<Target>],
    seed: u64,
    choose: impl Fn(&[Vec<Target>]) -> Vec<Allocation>,
) -> Vec<Vec<Counts>> {
    let width = groups[0].len();
    let all = || groups.iter().flatten().collect::<Vec<_>>().into_par_iter();
    let dealer = |(at, target): (usize, &Target)| dealer(&target.reads, seed, at as u64);
    let dealers: Vec<_> = all().enumerate().map(dealer).collect();
    let mut sums: Vec<Vec<Counts>> = Vec::new();
    for part in 0..PARTS as usize {
        let without_part = |(target, dealer): (&Target, &ChaCha8Rng)| {
            let mut rng = dealer.clone();
            let kept = |(value, count)| (value, count - deal(count, &mut rng)[part]);
            Target { reads: Reads::of_counts(target.reads.counts().map(kept)), ..*target }
        };
        let mut seen = all().zip(&dealers).map(without_part).collect::<Vec<_>>().into_iter();
        let seen: Vec<Vec<_>> =
            groups.iter().map(|_| seen.by_ref().take(width).collect()).collect();
        let allocations = choose(&seen);
        sums.resize(allocations.len(), Vec::new());
        for (allocation, sums) in allocations.iter().zip(&mut sums) {
            let q = allocation.targets.len();
            sums.resize(groups.len(), vec![vec![0; q]; q]);
            for ((sum, targets), seen) in sums.iter_mut().zip(groups).zip(&seen) {
                let all = allocation.counts(|at| &targets[at].reads).concat();
                let fitted = allocation.counts(|at| &seen[at].reads).concat();
                for (at, sum) in sum.iter_mut().flatten().enumerate() {
                    *sum += all[at] - fitted[at];
                }
            }
        }
    }
    sums
}

/// A generator whose deal of `reads` leaves no part empty.
fn dealer(reads: &Reads, seed: u64, stream: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(stream);
    loop {
        let (start, mut has_reads) = (rng.clone(), [false; PARTS as usize]);
        for (_, count) in reads.counts() {
            has_reads.iter_mut().zip(deal(count, &mut rng)).for_each(|(has, n)| *has |= n > 0);
            if !has_reads.contains(&false) {
                return start;
            }
        }
    }
}

/// Gives each of `count` reads to a part at random.
fn deal(mut count: u64, rng: &mut ChaCha8Rng) -> [u64; PARTS as usize] {
    let mut parts = [0; PARTS as usize];
    if count < 32 {
        (0..count).for_each(|_| parts[rng.random_range(0..PARTS as usize)] += 1);
        return parts;
    }
    for (part, left) in parts.iter_mut().zip((1..=PARTS).rev()) {
        *part = Binomial::new(count, 1.0 / left as f64).expect("it is a chance").sample(rng);
        count -= *part;
    }
    parts
}
