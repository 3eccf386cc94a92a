//! Gives every node and table a name from the step of the algorithm that made it.

use rustc_hash::FxHashMap;

use super::{Label, Lookup, Node, NodeId, Op};

/// Each table of a step once, however many nodes look it up. A mere comparison needs none.
pub(crate) struct Tables<'a> {
    pub all: Vec<Table<'a>>,
    by_node: FxHashMap<NodeId, usize>,
}

pub(crate) struct Table<'a> {
    pub name: String,
    /// The first that uses it; the others have operands of the same widths.
    pub node: &'a Node,
    pub lookup: &'a Lookup,
    pub formula: &'a str,
}

impl<'a> Tables<'a> {
    /// Those of the nodes `ids`.
    pub fn new(nodes: &'a [Node], labels: &'a [Label], ids: impl Iterator<Item = NodeId>) -> Self {
        let (mut known, mut all) = (FxHashMap::default(), Vec::new());
        let table_of = |id: NodeId| {
            let (node, label) = (&nodes[id], &labels[id]);
            let Op::Table(lookup) = &node.op else { return None };
            let formula =
                &label.formula.as_ref().filter(|_| lookup.as_comparison().is_none())?.text;
            let widths: Vec<_> = node.operands.iter().map(Vec::len).collect();
            let at = known.entry((label.step, lookup, widths, node.width)).or_insert_with(|| {
                all.push(Table { name: stem(label) + "_table", node, lookup, formula });
                all.len() - 1
            });
            Some((id, *at))
        };
        let by_node = ids.filter_map(table_of).collect();
        let names = numbered(all.iter().map(|table| table.name.clone()).collect());
        all.iter_mut().zip(names).for_each(|(table, name)| table.name = name);
        Self { all, by_node }
    }

    /// The name of the table that a node looks up.
    pub fn name_for(&self, node: NodeId) -> &str {
        &self.all[self.by_node[&node]].name
    }
}

/// Numbers the stems that occur more than once, in order, so that `residue_3` is that of cell 3.
pub(crate) fn numbered(stems: Vec<String>) -> Vec<String> {
    let mut counts: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
    stems.iter().for_each(|stem| counts.entry(stem).or_default().0 += 1);
    let name = |stem: &String| {
        let (total, seen) = counts.get_mut(stem.as_str()).expect("every stem was counted");
        *seen += 1;
        if *total == 1 { stem.clone() } else { format!("{stem}_{}", *seen - 1) }
    };
    stems.iter().map(name).collect()
}

pub(crate) fn stem(label: &Label) -> String {
    format!("{}{}", if label.step.is_empty() { "term" } else { label.step }, label.suffix)
}

/// The lines that explain each step's name, in the order of the algorithm.
pub(crate) fn glossary<'a>(labels: impl IntoIterator<Item = &'a Label>) -> Vec<String> {
    let mut steps: Vec<&Label> = Vec::new();
    for label in labels.into_iter().filter(|label| !label.step.is_empty()) {
        if !steps.iter().any(|known| known.step == label.step) {
            steps.push(label);
        }
    }
    crate::text::aligned(steps.iter().map(|label| [&label.step, &label.meaning]), |_| false)
}
