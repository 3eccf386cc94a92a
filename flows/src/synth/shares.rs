//! Whose logic a flattened netlist is.
//!
//! Mapping leaves a LUT no trace of its source, but a flip-flop or an adder keeps its place in the Verilog.
//! So every other cell goes to the nearest of those that it feeds. That costs no second synthesis, and the
//! shares add up to the real total. A module with `keep_hierarchy` is mapped alone, so its cells are all known.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::usage::Usage;
use crate::part::Family;

/// What one module adds to a core, over all its instances, less the modules within it.
#[derive(Clone, Debug, Serialize)]
pub struct Share {
    /// Its Verilog name.
    pub module: String,
    /// Those that feed its flip-flops.
    pub luts: u64,
    /// Flip-flops.
    pub ffs: u64,
}

#[derive(Deserialize)]
struct Design {
    modules: BTreeMap<String, Netlist>,
}

#[derive(Deserialize)]
struct Netlist {
    cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    attributes: Attributes,
    #[serde(default)]
    port_directions: BTreeMap<String, String>,
    /// A net is a number, and a constant is a string.
    connections: BTreeMap<String, Vec<serde_json::Value>>,
}

#[derive(Deserialize)]
struct Attributes {
    /// Such as `lmecc_dec.v:6.1-6.62|/usr/share/yosys/ice40/ff_map.v:2.51-2.90`.
    #[serde(default)]
    src: String,
}

impl Cell {
    fn nets(&self, direction: &str) -> impl Iterator<Item = u64> {
        let pins = self.port_directions.iter().filter(move |(_, way)| *way == direction);
        let bits = pins.filter_map(|(pin, _)| self.connections.get(pin)).flatten();
        bits.filter_map(serde_json::Value::as_u64)
    }
}

/// The shares of the module `top` in Yosys's JSON, the largest first. `sources` are names and texts.
pub(super) fn of(
    json: &str,
    top: &str,
    sources: &[(String, &str)],
    family: Family,
) -> Option<Vec<Share>> {
    let netlist = serde_json::from_str::<Design>(json).ok()?.modules.remove(top)?;
    let cells: Vec<_> = netlist.cells.into_values().collect();
    let lines = lines(sources);
    let line_at = |place: &str| {
        let (file, span) = place.split_once(':')?;
        let number: usize = span.split('.').next()?.parse().ok()?;
        *lines.get(file)?.get(number.checked_sub(1)?)?
    };
    // The module of each kept one's instance, which gets the logic before that instance.
    let mut parent_of = HashMap::new();
    let owner = |cell: &Cell| {
        let places: Vec<_> = cell.attributes.src.split('|').filter_map(line_at).collect();
        if let Some(own) = places.iter().find(|line| line.places.is_none()) {
            return Some(own.within);
        }
        let is_innermost = |line: &&Line| places.iter().all(|it| line.places != Some(it.within));
        let instance = places.iter().find(is_innermost)?;
        parent_of.insert(instance.places?, instance.within);
        instance.places
    };
    let mut owners: Vec<_> = cells.iter().map(owner).collect();

    let driver_of: HashMap<_, _> = (0..cells.len())
        .flat_map(|at| cells[at].nets("output").map(move |net| (net, at)))
        .collect();
    let mut pending: VecDeque<_> = (0..cells.len()).filter(|&at| owners[at].is_some()).collect();
    while let Some(user) = pending.pop_front() {
        for &driver in cells[user].nets("input").filter_map(|net| driver_of.get(&net)) {
            if owners[driver].is_none() {
                owners[driver] = owners[user].map(|it| *parent_of.get(it).unwrap_or(&it));
                pending.push_back(driver);
            }
        }
    }

    let mut by_module = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (cell, owner) in cells.into_iter().zip(owners) {
        *by_module.entry(owner.unwrap_or(top)).or_default().entry(cell.kind).or_default() += 1;
    }
    let share = |(module, cells): (&str, _)| {
        let Usage { luts, ffs, .. } = Usage::of(&cells, family);
        (luts + ffs > 0).then(|| Share { module: module.into(), luts, ffs })
    };
    let mut shares: Vec<_> = by_module.into_iter().filter_map(share).collect();
    shares.sort_by_key(|share| Reverse(share.luts));
    Some(shares)
}

/// A line of Verilog. Yosys adds that of an instance to the places of every cell within it.
#[derive(Clone, Copy)]
struct Line<'a> {
    within: &'a str,
    /// The module of which it is an instance.
    places: Option<&'a str>,
}

/// Those of each file, from its first module on.
fn lines<'a>(sources: &'a [(String, &str)]) -> HashMap<&'a str, Vec<Option<Line<'a>>>> {
    let words = |line: &'a str| {
        let code = line.split("//").next().unwrap_or_default();
        code.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
    };
    let declared = |line| {
        words(line).skip_while(|&word| word != "module").skip(1).find(|word| !word.is_empty())
    };
    let modules: HashSet<_> =
        sources.iter().flat_map(|(_, text)| text.lines().filter_map(declared)).collect();
    let of_file = |(file, text): &'a (String, &str)| {
        let home = |module: &mut Option<&'a str>, line| {
            *module = declared(line).or(*module);
            let is_other = |word: &&str| modules.contains(word) && Some(*word) != *module;
            Some(module.map(|within| Line { within, places: words(line).find(is_other) }))
        };
        (file.as_str(), text.lines().scan(None, home).collect())
    };
    sources.iter().map(of_file).collect()
}
