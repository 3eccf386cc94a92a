//! The rows of a file, grouped by what was aimed at.

use lmecc_model::read::analog::{ReadBacks, Row};
use lmecc_model::read::table::Group;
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
    /// The same targets with the reads of each group of `--worst`, in order.
    pub groups: Vec<(Group, Vec<Target>)>,
    /// The group in which the most targets have too few, if any has.
    pub thinnest: Option<Group>,
    /// With bins: where each but the first begins.
    edges: Option<Vec<f64>>,
}

/// The reads that a file has for each of some targets.
pub struct Measured {
    pub all: Vec<Reads>,
    /// The same in each group of `--worst`, in order.
    pub groups: Vec<(Group, Vec<Reads>)>,
}

impl Measured {
    /// `reads_in` finds the reads of each target among some rows.
    pub fn new(data: &mut ReadBacks, reads_in: impl Fn(Vec<Row>) -> Vec<Reads>) -> Self {
        let groups =
            by_group(data).into_iter().map(|(group, rows)| (group, reads_in(rows))).collect();
        Self { all: reads_in(std::mem::take(&mut data.rows)), groups }
    }

    /// Where a target has no read: in the whole file, or at some group.
    pub fn lacks(&self, target: usize) -> Option<String> {
        let group = self.groups.iter().find(|(_, reads)| reads[target].total() == 0);
        let whole = (self.all[target].total() == 0).then(String::new);
        whole.or(group.map(|(group, _)| format!(" at {group}")))
    }
}

impl Targets {
    pub fn new(data: &mut ReadBacks, bins: Option<u32>) -> Result<Self> {
        let (groups, mut rows) = (by_group(data), by_target(std::mem::take(&mut data.rows)));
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
        let (left_out, edges) = (edges.len() + 1 - all.len(), bins.map(|_| edges));
        Ok(Self { all, left_out, groups: Vec::new(), thinnest: None, edges }.with_groups(groups))
    }

    /// A target that one group has hardly read cannot be rated there, so it is left out.
    fn with_groups(mut self, groups: Vec<(Group, Vec<Row>)>) -> Self {
        let (mut usable, mut most_lacking) = (vec![true; self.all.len()], 0);
        for (group, rows) in groups {
            let reads = self.reads_in(rows);
            let enough = Vec::from_iter(reads.iter().map(|reads| reads.total() >= MIN_READS));
            usable.iter_mut().zip(&enough).for_each(|(usable, enough)| *usable &= enough);
            let lacking = enough.iter().filter(|&&enough| !enough).count();
            if lacking > most_lacking {
                (most_lacking, self.thinnest) = (lacking, Some(group.clone()));
            }
            let targets =
                self.all.iter().zip(reads).map(|(target, reads)| Target { reads, ..*target });
            self.groups.push((group, targets.collect()));
        }
        self.left_out += usable.iter().filter(|&&usable| !usable).count();
        for targets in self.groups.iter_mut().map(|group| &mut group.1).chain([&mut self.all]) {
            let mut usable = usable.iter();
            targets.retain(|_| usable.next() == Some(&true));
        }
        self
    }

    /// How many reads a target needs, in words.
    pub fn need(&self) -> String {
        let group = self.thinnest.as_ref().map(|group| format!(" in every group, such as {group}"));
        format!("each needs {MIN_READS}{}", group.unwrap_or_default())
    }

    /// The reads that other rows have for each of these targets.
    pub fn reads_in(&self, rows: Vec<Row>) -> Vec<Reads> {
        let mut rows = by_target(rows);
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

/// A copy of the rows of each group that has any, in order.
fn by_group(data: &ReadBacks) -> Vec<(Group, Vec<Row>)> {
    let mut groups: Vec<_> = data.groups.iter().map(|group| (group.clone(), Vec::new())).collect();
    data.rows
        .iter()
        .zip(&data.group_of_row)
        .for_each(|(row, &at)| groups[usize::from(at)].1.push(*row));
    groups.retain(|(_, rows)| !rows.is_empty());
    groups.sort_by(|a, b| a.0.order(&b.0));
    groups
}

pub fn by_target(mut rows: Vec<Row>) -> Vec<Row> {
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
