//! A circuit as the statements of a C function.

use serde_json::{Value, json};

use crate::ir::names::{Table, Tables, glossary, numbered, stem};
use crate::ir::{Bit, Netlist, Node, Op};

/// Statements that read the array `in_data`, and fill an array for each output port.
pub(super) fn function_body(netlist: &Netlist) -> Value {
    let names = numbered(netlist.labels.iter().map(stem).collect());
    let tables = Tables::new(&netlist.nodes, &netlist.labels, 0..names.len());
    let mut lines: Vec<String> = tables.all.iter().map(table).collect();
    let mut is_read = vec![false; netlist.nodes.len()];
    let by_outputs = netlist.outputs.iter().flat_map(|output| output.sources());
    netlist
        .nodes
        .iter()
        .flat_map(Node::sources)
        .chain(by_outputs)
        .for_each(|(node, _)| is_read[node] = true);
    let printer = Printer { netlist, names: &names, tables };
    for (id, node) in netlist.nodes.iter().enumerate().filter(|&(id, _)| is_read[id]) {
        lines.push(format!("const uint64_t {} = {};", names[id], printer.expression(id, node)));
    }
    for output in &netlist.outputs {
        let assign = |(at, bits): (usize, &Vec<Bit>)| {
            format!("{}[{at}] = (uint16_t){};", output.port, printer.number(bits))
        };
        lines.extend(output.fields.iter().enumerate().map(assign));
    }
    json!({ "glossary": glossary(&netlist.labels), "statements": lines.join("\n    ") })
}

fn table(table: &Table) -> String {
    let entries: Vec<_> = table.lookup.entries.iter().map(u64::to_string).collect();
    let bits = table.node.width.next_power_of_two().max(8);
    format!(
        "static const uint{bits}_t {}[{}] = {{{}}};",
        table.name,
        entries.len(),
        entries.join(", ")
    )
}

struct Printer<'a> {
    netlist: &'a Netlist,
    names: &'a [String],
    tables: Tables<'a>,
}

impl Printer<'_> {
    fn expression(&self, id: usize, node: &Node) -> String {
        let operands: Vec<_> = node.operands.iter().map(|bits| self.number(bits)).collect();
        match node.op {
            // The inputs are the first nodes, in the order of the cells.
            Op::Input { .. } => format!("in_data[{id}]"),
            Op::Table(ref lookup) => match (lookup.as_comparison(), self.number(&node.key())) {
                (Some((operator, wanted)), key) => format!("{key} {operator} {wanted}u"),
                (None, key) => {
                    format!("{}[{key}]", self.tables.name_for(id))
                }
            },
            Op::Mux => format!("{} ? {} : {}", operands[0], operands[1], operands[2]),
            Op::AddUnless => {
                format!(
                    "({} + ({} ? 0 : {})) & {}",
                    operands[0],
                    operands[2],
                    operands[1],
                    mask(node.width)
                )
            }
            Op::Add | Op::Subtract => {
                format!("({}) & {}", operands.join(node.op.infix()), mask(node.width))
            }
            _ => operands.join(node.op.infix()),
        }
    }

    /// The unsigned number on some wires.
    fn number(&self, bits: &[Bit]) -> String {
        let follows = |low: &Bit, high: &Bit| match *low {
            Bit::Of { node, index, inverted } => {
                *high == Bit::Of { node, index: index + 1, inverted }
            }
            Bit::Const(_) => false,
        };
        let (mut terms, mut constant, mut place) = (Vec::new(), 0u64, 0);
        for run in bits.chunk_by(follows) {
            let width = run.len() as u32;
            match run[0] {
                Bit::Const(level) => constant |= u64::from(level) << place,
                Bit::Of { node, index, inverted } => {
                    let mut term =
                        format!("{}{}", if inverted { "~" } else { "" }, self.names[node]);
                    if index > 0 {
                        term = format!("({term} >> {index})");
                    }
                    if inverted || index + width < self.netlist.nodes[node].width {
                        term = format!("({term} & {})", mask(width));
                    }
                    terms.push(if place > 0 { format!("({term} << {place})") } else { term });
                }
            }
            place += width;
        }
        if constant != 0 || terms.is_empty() {
            terms.push(format!("{constant}u"));
        }
        if terms.len() == 1 { terms.concat() } else { format!("({})", terms.join(" | ")) }
    }
}

fn mask(width: u32) -> String {
    format!("{:#x}u", (1u64 << width) - 1)
}
