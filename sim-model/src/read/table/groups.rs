//! The groups of a long table's rows, such as ages or chips: those that the user names, and those that
//! another column hides.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cells::any_number;
use super::column::{Column, listed};
use super::columns::Columns;
use super::rows::Row;
use crate::read::text::quoted;

/// The most groups that `--worst` may make.
pub const MAX_GROUPS: usize = 256;
/// A column with more values than this is taken for a property of each read.
const FEW_GROUPS: usize = 64;
/// Errors clearly differ if their rates do by this factor, and chance cannot explain it.
const CLEAR_RATIO: f64 = 1.5;
/// Chance gives so large a deviance about once in 50,000 times.
const CLEAR_DEVIANCE: f64 = 18.0;

/// What `--worst` asks for.
#[derive(Clone, Copy)]
pub enum Worst<'a> {
    /// All the rows count as one sample.
    Pooled,
    /// Rows are grouped by these columns, of which there may be none. No other may hide groups.
    By(&'a [Column]),
}

impl<'a> Worst<'a> {
    /// From the value of the option.
    pub fn new(columns: Option<&'a [Column]>) -> Self {
        match columns.unwrap_or_default() {
            [Column::Name(name)] if name.trim().eq_ignore_ascii_case("none") => Self::Pooled,
            columns => Self::By(columns),
        }
    }
}

/// The rows that agree in the columns of `--worst`: the name of each column, and its value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group(pub Vec<(String, String)>);

impl Group {
    /// The value of each column, if it is a number.
    pub fn numbers(&self) -> impl Iterator<Item = Option<f64>> {
        self.0.iter().map(|(_, value)| any_number(value))
    }

    /// Numbers rise, and other values follow the alphabet.
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        let [a, b] = [self, other].map(|group| Vec::from_iter(group.numbers().zip(&group.0)));
        a.partial_cmp(&b).expect("the numbers are finite")
    }

    /// Whether no value of this lies outside those of the two others.
    pub fn lies_between(&self, low: &Self, high: &Self) -> bool {
        let [low, own, high] = [low, self, high].map(|it| Vec::from_iter(it.numbers().zip(&it.0)));
        (0..own.len()).all(|at| match (low[at].0, own[at].0, high[at].0) {
            (Some(low), Some(own), Some(high)) => (low..=high).contains(&own),
            _ => low[at] == own[at] && own[at] == high[at],
        })
    }
}

impl std::fmt::Display for Group {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shown = |text: &str| quoted(text).trim_matches('`').to_owned();
        let parts = self.0.iter().map(|(name, value)| format!("{}={}", shown(name), shown(value)));
        formatter.write_str(&Vec::from_iter(parts).join(", "))
    }
}

/// The values that some columns have had so far.
struct Split {
    columns: Vec<usize>,
    numbers: HashMap<String, u8>,
    key: String,
    /// The number of the current row's values. None once there are too many.
    current: Option<u8>,
}

impl Split {
    fn of(columns: Vec<usize>) -> Self {
        Self { columns, numbers: HashMap::new(), key: String::new(), current: Some(0) }
    }

    fn see(&mut self, row: &Row, most: usize) {
        if self.current.is_some() && !self.columns.is_empty() {
            self.key.clear();
            self.columns.iter().for_each(|&at| self.key.extend([row.cell(at), "\n"]));
            let next = self.numbers.len();
            self.current = self.numbers.get(&self.key).copied().or_else(|| {
                (next < most).then(|| *self.numbers.entry(self.key.clone()).or_insert(next as u8))
            });
        }
    }

    /// By number.
    fn groups(&self, names: &[String]) -> Vec<Group> {
        let mut groups = vec![Group::default(); self.numbers.len()];
        for (key, &number) in &self.numbers {
            let names = self.columns.iter().map(|&at| names[at].clone());
            groups[usize::from(number)] = Group(names.zip(key.lines().map(String::from)).collect());
        }
        groups
    }
}

/// Numbers the groups of each row as the table streams by.
pub struct Grouper {
    /// Of each column, as `--worst` takes it.
    names: Vec<String>,
    named: Split,
    /// One for each column that has no other use.
    others: Vec<Split>,
}

/// By named group and level, and then by the value of another column: the reads, those of them that
/// strayed down, and those that strayed up.
pub type Strays = BTreeMap<(u8, u16, u8), [u64; 3]>;

impl Grouper {
    pub(super) fn new(table: &Columns, count: Option<usize>, worst: Worst) -> Result<Self, String> {
        let is_free = |at: &usize| !table.sides.contains(at) && count != Some(*at);
        let (mut named, mut others) = (Vec::new(), Vec::new());
        if let Worst::By(columns) = worst {
            for column in columns {
                let at = column.position(&table.names, table.names.len()).map_err(|cause| {
                    format!("--worst: {cause}; the columns are {}", listed(&table.names))
                })?;
                if !is_free(&at) || named.contains(&at) {
                    let used = table.shown(at);
                    return Err(format!("--worst: {used} is in use; name an age or a chip"));
                }
                named.push(at);
            }
            others.extend((0..table.names.len()).filter(|at| is_free(at) && !named.contains(at)));
        }
        let name = |(number, name): (usize, &String)| match name.is_empty() {
            true => number.to_string(),
            false => name.clone(),
        };
        Ok(Self {
            names: (1..).zip(&table.names).map(name).collect(),
            named: Split::of(named),
            others: others.into_iter().map(|at| Split::of(vec![at])).collect(),
        })
    }

    pub(super) fn see(&mut self, row: &Row) -> Result<(), String> {
        if let Some(&at) = self.named.columns.iter().find(|&&at| row.cell(at).is_empty()) {
            return Err(format!("{} is empty, so the row has no group", quoted(&self.names[at])));
        }
        self.others.iter_mut().for_each(|split| split.see(row, FEW_GROUPS));
        self.named.see(row, MAX_GROUPS);
        self.named.current.map(drop).ok_or_else(|| {
            format!("--worst makes more than the limit of {MAX_GROUPS} groups; round its values")
        })
    }

    /// The number of the current row's group, unless no column is named.
    pub fn group(&self) -> Option<u8> {
        self.named.current.filter(|_| !self.named.columns.is_empty())
    }

    /// The number of its value in each other column, unless that has too many.
    pub fn others(&self) -> impl ExactSizeIterator<Item = Option<u8>> {
        self.others.iter().map(|split| split.current)
    }

    /// By number.
    pub fn groups(&self) -> Vec<Group> {
        self.named.groups(&self.names)
    }

    /// The refusal of a table whose other column of this number hides groups. A value stands for a
    /// state of the cells only if its tally `covers` most levels: others just restate the read.
    pub fn hidden(
        &self,
        other: usize,
        strays: &Strays,
        covers: fn(&[u64; 3]) -> bool,
    ) -> Option<String> {
        let split = &self.others[other];
        split.current?;
        let (value, ratio) = most_unlike(strays, covers)?;
        let groups = split.groups(&self.names);
        let columns = self.named.columns.iter().chain(&split.columns);
        let columns = Vec::from_iter(columns.map(|&at| &*self.names[at])).join(",");
        let factor = if ratio < 1.0 { 1.0 / ratio } else { ratio };
        Some(format!(
            "{} splits the reads into {} groups whose errors clearly differ: at {} reads stray {} {} \
             often than in the rest. Give --worst {} for a code that holds in every group, or --worst \
             none to pool them",
            quoted(&self.names[split.columns[0]]),
            groups.len(),
            groups[usize::from(value)],
            if factor < 100.0 { format!("{factor:.1} times") } else { "far".into() },
            if ratio < 1.0 { "less" } else { "more" },
            quoted(&columns).trim_matches('`'),
        ))
    }
}

/// The value whose reads most clearly stray at another rate than the rest, and the ratio of the rates.
/// Like is compared with like: each level of each named group has a rate of its own.
fn most_unlike(strays: &Strays, covers: fn(&[u64; 3]) -> bool) -> Option<(u8, f64)> {
    let levels = BTreeSet::from_iter(strays.keys().map(|key| key.1)).len();
    let mut covered = BTreeMap::<u8, BTreeSet<u16>>::new();
    for (&(_, level, value), _) in strays.iter().filter(|(_, tally)| covers(tally)) {
        covered.entry(value).or_default().insert(level);
    }
    covered.retain(|_, own| 2 * own.len() > levels);
    let tallies = Vec::from_iter(strays.iter().filter(|(key, _)| covered.contains_key(&key.2)));

    let mut found = Vec::new();
    for ways in [1..2, 2..3, 1..3] {
        let strayed = |tally: &[u64; 3]| tally[ways.clone()].iter().sum::<u64>() as f64;
        // By value: the strays that it has, and those that it would have at the common rates.
        let mut sums = BTreeMap::<u8, [f64; 2]>::new();
        for alike in tallies.chunk_by(|(a, _), (b, _)| (a.0, a.1) == (b.0, b.1)) {
            let reads = alike.iter().map(|(_, tally)| tally[0]).sum::<u64>().max(1) as f64;
            let rate = alike.iter().map(|(_, tally)| strayed(tally)).sum::<f64>() / reads;
            for (key, tally) in alike {
                let [seen, expected] = sums.entry(key.2).or_default();
                *seen += strayed(tally);
                *expected += rate * tally[0] as f64;
            }
        }
        let all: f64 = sums.values().map(|sum| sum[0]).sum();
        for (&value, &[seen, expected]) in &sums {
            let [own, rest] = [[seen, expected], [all - seen, all - expected]];
            let term =
                |[seen, of]: [f64; 2]| if seen > 0.0 { seen * (seen / of).ln() } else { 0.0 };
            let deviance = 2.0 * (term(own) + term(rest));
            let ratio = own[0] / own[1] / (rest[0] / rest[1]);
            if deviance > CLEAR_DEVIANCE + 2.0 * (sums.len() as f64).ln()
                && ratio.max(1.0 / ratio) >= CLEAR_RATIO
            {
                found.push((deviance, value, ratio));
            }
        }
    }
    // The user cares most for a group that is worse than the rest.
    let rank = |&(deviance, _, ratio): &(f64, u8, f64)| (ratio > 1.0, deviance.to_bits());
    found.into_iter().max_by_key(rank).map(|(_, value, ratio)| (value, ratio))
}
