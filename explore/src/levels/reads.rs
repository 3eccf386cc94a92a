//! The reads of one target, in order.

use lmecc_model::read::analog::Row;

/// A summary merges at most this share of the reads that lie further out.
const SUMMARY_STEPS: u64 = 32;

/// A distribution that was measured.
#[derive(Clone, Default)]
pub struct Reads {
    /// Distinct, and rising.
    values: Vec<f64>,
    /// How many reads are at or below each value.
    ranks: Vec<u64>,
}

impl Reads {
    /// Sorts `rows` on the way.
    pub fn of_rows(rows: &mut [Row]) -> Self {
        rows.sort_unstable_by(|a, b| a.read.total_cmp(&b.read));
        Self::of_counts(rows.iter().map(|row| (row.read, row.count)))
    }

    /// The values must not fall.
    pub fn of_counts(counts: impl Iterator<Item = (f64, u64)>) -> Self {
        let (mut reads, mut rank) = (Self::default(), 0);
        for (value, count) in counts.filter(|&(_, count)| count > 0) {
            rank += count;
            if reads.values.last() == Some(&value) {
                reads.ranks.pop();
            } else {
                reads.values.push(value);
            }
            reads.ranks.push(rank);
        }
        reads.values.shrink_to_fit();
        reads.ranks.shrink_to_fit();
        reads
    }

    /// The reads of several groups together.
    pub fn pooled<'a>(groups: impl Iterator<Item = &'a Self>) -> Self {
        let mut counts: Vec<_> = groups.flat_map(Self::counts).collect();
        counts.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self::of_counts(counts.into_iter())
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn counts(&self) -> impl Iterator<Item = (f64, u64)> {
        (0..self.values.len()).map(|at| (self.values[at], self.ranks[at] - self.before(at)))
    }

    pub fn total(&self) -> u64 {
        self.before(self.values.len())
    }

    fn before(&self, index: usize) -> u64 {
        index.checked_sub(1).map_or(0, |last| self.ranks[last])
    }

    pub fn below(&self, value: f64) -> u64 {
        self.before(self.values.partition_point(|&other| other < value))
    }

    pub fn up_to(&self, value: f64) -> u64 {
        self.before(self.values.partition_point(|&other| other <= value))
    }

    fn at_rank(&self, rank: u64) -> f64 {
        self.values[self.ranks.partition_point(|&other| other <= rank)]
    }

    pub fn quantile(&self, share: f64) -> f64 {
        self.at_rank(((self.total() - 1) as f64 * share) as u64)
    }

    /// How many reads fall in each range. A read at a threshold belongs above it.
    pub fn tally(&self, thresholds: &[f64]) -> Vec<u64> {
        let edges = thresholds.iter().map(|&threshold| self.below(threshold));
        let edges: Vec<_> = [0].into_iter().chain(edges).chain([self.total()]).collect();
        edges.windows(2).map(|edge| edge[1] - edge[0]).collect()
    }

    /// A few hundred values with their counts, however many reads there are. The tails stay exact.
    pub fn summary(&self) -> Vec<(f64, f64)> {
        let (mut points, mut rank, total) = (Vec::new(), 0, self.total());
        while rank < total {
            let least = rank + (rank.min(total - rank) / SUMMARY_STEPS).max(1);
            let end = self.ranks[self.ranks.partition_point(|&other| other < least)];
            points.push((self.at_rank(rank.midpoint(end)), (end - rank) as f64));
            rank = end;
        }
        points
    }
}
