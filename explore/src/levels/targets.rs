//! The rows of a file, grouped by what was aimed at.

use lmecc_model::read::analog::{ReadBacks, Row};
use lmecc_model::{Result, refuse};
use rayon::prelude::*;

use super::reads::Reads;

pub const MAX_TARGETS: u32 = 512;
/// Cross-validation needs one for each of its parts.
pub const MIN_READS: u64 = 5;

/// One setting of the writer, or one bin of a target that takes any value.
#[derive(Clone)]
pub struct Target {
    /// The setting, or the median of the bin.
    pub value: f64,
    /// The least and the greatest target that was seen in it.
    pub window: [f64; 2],
    pub median: f64,
    pub reads: Reads,
}

/// The targets of a file.
pub struct Targets {
    /// Those with enough reads, by rising median read.
    pub all: Vec<Target>,
    /// How many have too few.
    pub left_out: usize,
    /// With bins: where each but the first begins.
    edges: Option<Vec<f64>>,
}

impl Targets {
    pub fn new(data: &mut ReadBacks, bins: Option<u32>) -> Result<Self> {
        let mut rows = by_target(data);
        let (name, total) = (&data.name, data.reads);
        let settings = rows.chunk_by(|a, b| a.target == b.target);
        let edges = match bins {
            Some(bins) => quantiles(settings, total, bins),
            None if settings.clone().nth(MAX_TARGETS as usize).is_some() => refuse!(
                "{name}: its {} different targets are more than the limit of {MAX_TARGETS}; group \
                 them with --bins, such as --bins {}",
                settings.count(),
                (total / 256).clamp(16, 64)
            ),
            None => settings.skip(1).map(|rows| rows[0].target).collect(),
        };
        let mut all = Vec::new();
        // From the end, so that the rows give up their memory as they are used.
        for &edge in edges.iter().rev().chain(&[f64::NEG_INFINITY]) {
            let start = rows.partition_point(|row| row.target < edge);
            all.push(Target::of_rows(&mut rows[start..]));
            rows.truncate(start);
            rows.shrink_to_fit();
        }
        all.reverse();
        all.retain(|target| target.reads.total() >= MIN_READS);
        all.sort_by(|a, b| a.median.total_cmp(&b.median));
        Ok(Self { left_out: edges.len() + 1 - all.len(), all, edges: bins.map(|_| edges) })
    }

    /// The reads that another file has for each of these targets.
    pub fn reads_in(&self, other: &mut ReadBacks) -> Vec<Reads> {
        let mut rows = by_target(other);
        let place = |value: f64| match &self.edges {
            Some(edges) => edges.partition_point(|&edge| edge <= value) as f64,
            None => value,
        };
        let mut order: Vec<_> = (0..self.all.len()).collect();
        order.sort_by(|&a, &b| self.all[b].value.total_cmp(&self.all[a].value));
        let mut found = vec![Reads::default(); order.len()];
        for at in order {
            let wanted = place(self.all[at].value);
            let start = rows.partition_point(|row| place(row.target) < wanted);
            let end = rows.partition_point(|row| place(row.target) <= wanted);
            found[at] = Reads::of_rows(&mut rows[start..end]);
            rows.truncate(start);
            rows.shrink_to_fit();
        }
        found
    }

    /// Two levels need different median reads, for a threshold to lie between them.
    pub fn most_levels(&self) -> u32 {
        self.all.chunk_by(|a, b| a.median == b.median).count() as u32
    }
}

impl Target {
    /// There must be a row, and they must be in the order of their targets.
    fn of_rows(rows: &mut [Row]) -> Self {
        let window = [rows[0].target, rows[rows.len() - 1].target];
        let value = Reads::of_counts(rows.iter().map(|row| (row.target, row.count))).quantile(0.5);
        let reads = Reads::of_rows(rows);
        Self { value, window, median: reads.quantile(0.5), reads }
    }
}

fn by_target(data: &mut ReadBacks) -> Vec<Row> {
    let mut rows = std::mem::take(&mut data.rows);
    rows.par_sort_unstable_by(|a, b| a.target.total_cmp(&b.target));
    rows
}

/// Where each bin but the first begins. Equal targets share a bin, so there may be fewer.
fn quantiles<'a>(settings: impl Iterator<Item = &'a [Row]>, total: u64, bins: u32) -> Vec<f64> {
    let (mut edges, mut rank, mut last) = (Vec::new(), 0, None);
    for rows in settings {
        let count: u64 = rows.iter().map(|row| row.count).sum();
        let bin = (rank + count / 2) * u64::from(bins) / total;
        if last.replace(bin).is_some_and(|last| last != bin) {
            edges.push(rows[0].target);
        }
        rank += count;
    }
    edges
}
