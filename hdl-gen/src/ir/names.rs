//! Gives every node and table a name from the step of the algorithm that made it.

use rustc_hash::FxHashMap;

use super::{Label, Lookup, Netlist, Node, NodeId, Op};

/// The names in a circuit, the same in Verilog and in C.
pub(crate) struct Names<'a> {
    pub nodes: Vec<String>,
    /// Each table of a step once, however many nodes look it up. A mere comparison needs none.
    pub tables: Vec<Table<'a>>,
    /// The lines that explain each step's name, in the order of the algorithm.
    pub glossary: Vec<String>,
    table_of: Vec<Option<usize>>,
}

pub(crate) struct Table<'a> {
    pub name: String,
    /// The first that uses it; the others have operands of the same widths.
    pub node: &'a Node,
    pub lookup: &'a Lookup,
}

impl<'a> Names<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let (mut known, mut tables) = (FxHashMap::default(), Vec::new());
        let table_of = |(node, label): (&'a Node, &Label)| {
            let Op::Table(lookup) = &node.op else { return None };
            if lookup.as_comparison().is_some() {
                return None;
            }
            let widths: Vec<_> = node.operands.iter().map(Vec::len).collect();
            Some(*known.entry((label.step, lookup, widths, node.width)).or_insert_with(|| {
                tables.push(Table { name: stem(label) + "_table", node, lookup });
                tables.len() - 1
            }))
        };
        let table_of = netlist.nodes.iter().zip(&netlist.labels).map(table_of).collect();
        let table_names = numbered(tables.iter().map(|table| table.name.clone()).collect());
        tables.iter_mut().zip(table_names).for_each(|(table, name)| table.name = name);
        let nodes = numbered(netlist.labels.iter().map(stem).collect());
        Self { nodes, tables, glossary: glossary(&netlist.labels), table_of }
    }

    /// The name of the table that a node looks up.
    pub fn table_of(&self, node: NodeId) -> Option<&str> {
        self.table_of[node].map(|at| self.tables[at].name.as_str())
    }
}

/// Numbers the stems that occur more than once, in order, so that `residue_3` is that of cell 3.
fn numbered(stems: Vec<String>) -> Vec<String> {
    let mut counts: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
    stems.iter().for_each(|stem| counts.entry(stem).or_default().0 += 1);
    let name = |stem: &String| {
        let (total, seen) = counts.get_mut(stem.as_str()).expect("every stem was counted");
        *seen += 1;
        if *total == 1 { stem.clone() } else { format!("{stem}_{}", *seen - 1) }
    };
    stems.iter().map(name).collect()
}

fn stem(label: &Label) -> String {
    format!("{}{}", label.step, label.suffix)
}

fn glossary(labels: &[Label]) -> Vec<String> {
    let mut steps: Vec<&Label> = Vec::new();
    for label in labels {
        if !steps.iter().any(|known| known.step == label.step) {
            steps.push(label);
        }
    }
    let widest = steps.iter().map(|label| label.step.len()).max().unwrap_or(0);
    steps.iter().map(|label| format!("{:widest$}  {}", label.step, label.meaning)).collect()
}
