//! Turns a truth table into the cheapest arrangement of small ones.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cost::{LUT_INPUTS, function_luts};

/// The widest table that is emitted whole. It is far too small for a tool to make it block RAM.
const WIDEST_LOOKUP: usize = 6;
/// Up to this width, every small set of wires is tried as the key of a first table.
const WIDEST_FULL_SEARCH: usize = 8;
/// A key that sorts into more classes than this is not worth a table of its own.
const MOST_CLASSES: usize = 64;

/// A function of `log2(entries)` wires. `None` may become anything.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Truth {
    pub width: u32,
    pub entries: Vec<Option<u64>>,
}

/// A table as the hardware has it, with every entry filled in.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lookup {
    pub entries: Vec<u64>,
    /// False where only a flagged word gets, and the entry was chosen for the least logic.
    pub matters: Vec<bool>,
    /// How many wires each bit of the result depends on.
    pub supports: Vec<usize>,
}

/// How to build a [`Truth`]. Wires are numbered by their place in its key.
#[derive(Debug)]
pub(super) enum Recipe {
    /// Each bit is a wire or zero, perhaps inverted.
    Wiring(Vec<(Option<usize>, bool)>),
    Lookup {
        wires: Vec<usize>,
        lookup: Rc<Lookup>,
        width: u32,
    },
    /// The `bound` wires matter only through their class, which goes above the `free` ones in `rest`.
    Classes {
        bound: Vec<usize>,
        free: Vec<usize>,
        classify: Rc<Recipe>,
        rest: Rc<Recipe>,
    },
    /// The top wire selects between two functions of the others.
    Halves {
        low: Rc<Recipe>,
        high: Rc<Recipe>,
    },
}

/// Every cell asks for the same tables, so each is planned once.
#[derive(Default)]
pub(super) struct Recipes(FxHashMap<Truth, Rc<Recipe>>);

/// A candidate for [`Recipe::Classes`].
struct Split {
    bound: Vec<usize>,
    free: Vec<usize>,
    classify: Truth,
    rest: Truth,
}

impl Recipes {
    pub fn for_truth(&mut self, truth: Truth) -> Rc<Recipe> {
        if let Some(recipe) = self.0.get(&truth) {
            return Rc::clone(recipe);
        }
        let recipe = Rc::new(self.plan(&truth));
        self.0.insert(truth, Rc::clone(&recipe));
        recipe
    }

    fn plan(&mut self, truth: &Truth) -> Recipe {
        if let Some(wires) = (0..truth.width).map(|bit| truth.as_wire(bit)).collect() {
            return Recipe::Wiring(wires);
        }
        let (wires, reduced) = truth.without_idle_wires();
        let whole = if wires.len() <= WIDEST_LOOKUP { reduced.luts() } else { u32::MAX };
        if let Some(split) = reduced.best_split().filter(|split| split.luts() < whole) {
            let outer = |inner: Vec<usize>| inner.into_iter().map(|wire| wires[wire]).collect();
            let (classify, rest) = (self.for_truth(split.classify), self.for_truth(split.rest));
            return Recipe::Classes {
                bound: outer(split.bound),
                free: outer(split.free),
                classify,
                rest,
            };
        }
        if wires.len() <= WIDEST_LOOKUP {
            return Recipe::Lookup { wires, lookup: Rc::new(reduced.fill()), width: truth.width };
        }
        let (low, high) = truth.entries.split_at(truth.entries.len() / 2);
        let mut half =
            |entries: &[_]| self.for_truth(Truth { width: truth.width, entries: entries.to_vec() });
        Recipe::Halves { low: half(low), high: half(high) }
    }
}

impl Lookup {
    /// If it only tells one key from all others: the operator and the key that say so.
    pub fn as_comparison(&self) -> Option<(&'static str, usize)> {
        let only = |result: u64| {
            let mut keys = (0..self.entries.len()).filter(|&key| self.entries[key] == result);
            keys.next().filter(|_| keys.next().is_none())
        };
        let comparison = only(1).map(|key| ("==", key)).or(only(0).map(|key| ("!=", key)));
        comparison.filter(|_| self.supports.len() == 1)
    }
}

impl Split {
    fn luts(&self) -> u32 {
        self.classify.luts() + self.rest.luts()
    }
}

impl Truth {
    fn inputs(&self) -> usize {
        self.entries.len().ilog2() as usize
    }

    fn bit(&self, bit: u32) -> Self {
        Self {
            width: 1,
            entries: self.entries.iter().map(|entry| entry.map(|word| word >> bit & 1)).collect(),
        }
    }

    /// The wire, or the zero, that this bit of the result equals or is the inverse of.
    fn as_wire(&self, bit: u32) -> Option<(Option<usize>, bool)> {
        let wires = [None].into_iter().chain((0..self.inputs()).map(Some));
        wires.flat_map(|wire| [(wire, false), (wire, true)]).find(|&(wire, invert)| {
            self.entries.iter().enumerate().all(|(index, entry)| {
                let level = wire.is_some_and(|wire| index >> wire & 1 == 1) ^ invert;
                entry.is_none_or(|word| word >> bit & 1 == u64::from(level))
            })
        })
    }

    /// The wires that it needs, and the same function of those alone.
    fn without_idle_wires(&self) -> (Vec<usize>, Self) {
        let (mut wires, mut truth) = (Vec::new(), self.clone());
        for wire in (0..self.inputs()).rev() {
            let halves = truth.entries.chunks(2 << wire).map(|chunk| chunk.split_at(1 << wire));
            let merged: Option<Vec<_>> = halves.map(|(low, high)| merge(low, high)).collect();
            match merged {
                Some(chunks) => truth.entries = chunks.concat(),
                None => wires.insert(0, wire),
            }
        }
        (wires, truth)
    }

    fn luts(&self) -> u32 {
        (0..self.width).map(|bit| function_luts(self.bit(bit).without_idle_wires().0.len())).sum()
    }

    /// Fills the free entries so that each bit of the result depends on as few wires as it can.
    fn fill(&self) -> Lookup {
        let (mut entries, mut supports) = (vec![0; self.entries.len()], Vec::new());
        for bit in 0..self.width {
            let (wires, reduced) = self.bit(bit).without_idle_wires();
            for (index, entry) in entries.iter_mut().enumerate() {
                *entry |= reduced.entries[gather(index, &wires)].unwrap_or(0) << bit;
            }
            supports.push(wires.len());
        }
        Lookup { entries, matters: self.entries.iter().map(Option::is_some).collect(), supports }
    }

    fn best_split(&self) -> Option<Split> {
        let inputs = self.inputs();
        if inputs <= LUT_INPUTS {
            return None;
        }
        // The top wires come first and win a tie: the first operand is usually the early one.
        let mut candidates: Vec<(Vec<usize>, Option<usize>)> = Vec::new();
        if inputs <= WIDEST_FULL_SEARCH {
            for set in (0..1usize << inputs)
                .rev()
                .filter(|set| (2..=LUT_INPUTS).contains(&(set.count_ones() as usize)))
            {
                let bound: Vec<_> = (0..inputs).filter(|wire| set >> wire & 1 == 1).collect();
                let shared = [None].into_iter().chain(bound.iter().copied().map(Some));
                candidates.extend(shared.map(|shared| (bound.clone(), shared)));
            }
        }
        candidates.sort_by_key(|(bound, _)| std::cmp::Reverse(bound[0]));
        for size in LUT_INPUTS..inputs {
            candidates.push(((inputs - size..inputs).collect(), None));
            candidates.push(((0..size).collect(), None));
        }
        candidates
            .into_iter()
            .filter_map(|(bound, shared)| self.split(bound, shared))
            .min_by_key(Split::luts)
    }

    /// Sorts the patterns of `bound` into classes that act alike, if these take fewer wires.
    /// A `shared` wire goes to both tables, and the patterns on each side of it are sorted apart.
    fn split(&self, bound: Vec<usize>, shared: Option<usize>) -> Option<Split> {
        let mut free: Vec<_> = (0..self.inputs()).filter(|wire| !bound.contains(wire)).collect();
        let mut columns = vec![vec![None; 1 << free.len()]; 1 << bound.len()];
        for (index, &entry) in self.entries.iter().enumerate() {
            columns[gather(index, &bound)][gather(index, &free)] = entry;
        }
        let shared_place = bound.iter().position(|&wire| Some(wire) == shared);
        let mut sides: Vec<Vec<Vec<Option<u64>>>> =
            vec![Vec::new(); 1 + usize::from(shared.is_some())];
        let most_classes = MOST_CLASSES.min(columns.len() / sides.len() / 2);
        let mut class_of = vec![None; columns.len()];
        for (pattern, column) in
            columns.iter().enumerate().filter(|(_, column)| column.iter().any(Option::is_some))
        {
            let classes = &mut sides[shared_place.map_or(0, |place| pattern >> place & 1)];
            let fit = classes
                .iter()
                .enumerate()
                .find_map(|(class, held)| Some((class, merge(held, column)?)));
            let (class, merged) = fit.unwrap_or_else(|| (classes.len(), column.clone()));
            if class >= most_classes {
                return None;
            }
            classes.resize(classes.len().max(class + 1), Vec::new());
            classes[class] = merged;
            class_of[pattern] = Some(class as u64);
        }
        let class_count = sides.iter().map(Vec::len).max()?.next_power_of_two();
        let unreached = vec![None; 1 << free.len()];
        let rows =
            (0..class_count).flat_map(|class| sides.iter().map(move |classes| classes.get(class)));
        let entries = rows.flat_map(|row| row.unwrap_or(&unreached)).copied().collect();
        free.extend(shared);
        let classify = Self { width: class_count.ilog2(), entries: class_of };
        Some(Split { bound, free, classify, rest: Self { width: self.width, entries } })
    }
}

/// The entries that serve for both, if they never disagree.
fn merge(a: &[Option<u64>], b: &[Option<u64>]) -> Option<Vec<Option<u64>>> {
    let agree = a.iter().zip(b).all(|(a, b)| a.is_none() || b.is_none() || a == b);
    agree.then(|| a.iter().zip(b).map(|(a, b)| a.or(*b)).collect())
}

/// The chosen bits of `index`, packed together.
fn gather(index: usize, wires: &[usize]) -> usize {
    wires.iter().rev().fold(0, |high, wire| high << 1 | index >> wire & 1)
}
