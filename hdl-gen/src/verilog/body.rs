//! The wires and registers of each stage.

use serde::Serialize;

use super::range;
use super::signals::{Signal, signals};
use super::tables::{self, Function};
use crate::ir::names::Names;
use crate::ir::{Bit, Netlist, Node, NodeId, Op};
use crate::pipeline::Schedule;

/// All of a module that comes from its circuit.
#[derive(Serialize)]
pub(super) struct Body {
    glossary: Vec<String>,
    functions: Vec<Function>,
    /// Each part is joined into one text: a template loop over every wire would be slow.
    stages: Vec<Stage>,
    unused: String,
}

#[derive(Serialize)]
struct Stage {
    wires: String,
    registers: String,
    transfers: String,
}

struct Emitter<'a> {
    netlist: &'a Netlist,
    stage_of: &'a [u32],
    /// For each node: its wire, and then its register in each later stage.
    signals: Vec<Vec<Signal>>,
}

impl Body {
    /// `input` is the signal that holds the word.
    pub fn new(netlist: &Netlist, schedule: &Schedule, input: &str) -> Self {
        let names = Names::new(netlist);
        let last = schedule.latency.max(1);
        let mut emitter = Emitter {
            netlist,
            stage_of: &schedule.stage_of,
            signals: signals(netlist, schedule, &names.nodes),
        };
        let mut lines = vec![[const { Vec::new() }; 3]; last as usize];
        for (id, node) in netlist.nodes.iter().enumerate() {
            let born = schedule.stage_of[id];
            let expression = emitter.expression(node, born, input, names.table_of(id));
            let name = &emitter.signals[id][0].name;
            lines[born as usize - 1][0]
                .push(format!("  wire {}{name} = {expression};", range(node.width)));
            for age in 1..emitter.signals[id].len() {
                let Signal { low, high, .. } = emitter.signals[id][age];
                let source = emitter.signals[id][age - 1].select(low, high);
                let [_, registers, transfers] = &mut lines[born as usize + age - 2];
                let (name, bits) = (&emitter.signals[id][age].name, format!("[{high}:{low}] "));
                registers.push(format!("  reg {}{name};", if low == high { "" } else { &bits }));
                transfers.push(format!("      {name} <= {source};"));
            }
        }
        lines[last as usize - 1][2].extend(emitter.outputs(last, schedule.latency > 0));
        let stage = |parts: [Vec<String>; 3]| {
            let [wires, registers, transfers] = parts.map(|lines| lines.join("\n"));
            Stage { wires, registers, transfers }
        };
        Self {
            functions: names.tables.iter().map(tables::function).collect(),
            glossary: names.glossary,
            stages: lines.into_iter().map(stage).collect(),
            unused: emitter.unused(),
        }
    }
}

impl Emitter<'_> {
    fn expression(
        &mut self,
        node: &Node,
        stage: u32,
        input: &str,
        function: Option<&str>,
    ) -> String {
        let mut operands: Vec<_> =
            node.operands.iter().map(|bits| self.operand(bits, stage)).collect();
        // The inputs are the first nodes.
        let is_only_input =
            self.netlist.nodes.get(1).is_none_or(|second| !second.operands.is_empty());
        match node.op {
            Op::Input { .. } if is_only_input => input.into(),
            Op::Input { offset } if node.width == 1 => format!("{input}[{offset}]"),
            Op::Input { offset } => format!("{input}[{}:{offset}]", offset + node.width - 1),
            Op::Table(ref lookup) => match lookup.as_comparison() {
                Some((operator, key)) => {
                    let wires = node.key();
                    format!("{} {operator} {}'d{key}", self.operand(&wires, stage), wires.len())
                }
                None => {
                    format!("{}({})", function.expect("a table has a name"), operands.join(", "))
                }
            },
            Op::Mux => format!("{} ? {} : {}", operands[0], operands[1], operands[2]),
            _ => {
                if let (Op::Add, Some(carry)) = (&node.op, node.operands.get(2)) {
                    let padded = [&carry[..], &vec![Bit::ZERO; node.width as usize - 1]].concat();
                    operands[2] = self.operand(&padded, stage);
                }
                operands.join(node.op.infix())
            }
        }
    }

    /// The text for some wires as a stage sees them, with neighbours joined into slices.
    fn operand(&mut self, bits: &[Bit], stage: u32) -> String {
        let mut parts = Vec::new();
        let mut rest = bits;
        while let Some(&top) = rest.last() {
            let from_top = |belongs: &dyn Fn(usize, Bit) -> bool| {
                rest.iter()
                    .rev()
                    .enumerate()
                    .take_while(|&(depth, &bit)| belongs(depth, bit))
                    .count()
            };
            let (text, taken) = match top {
                Bit::Const(_) => {
                    let taken = from_top(&|_, bit| bit.source().is_none());
                    let number = rest
                        .iter()
                        .rev()
                        .take(taken)
                        .fold(0u64, |high, &bit| high << 1 | u64::from(bit != Bit::ZERO));
                    (format!("{taken}'d{number}"), taken)
                }
                Bit::Of { node, index, inverted } => {
                    let below = |depth: usize| {
                        index.checked_sub(depth as u32).map(|index| Bit::Of {
                            node,
                            index,
                            inverted,
                        })
                    };
                    let (copies, slice) = (
                        from_top(&|_, bit| bit == top),
                        from_top(&|depth, bit| Some(bit) == below(depth)),
                    );
                    let text = self.signal(node, stage).select(index + 1 - slice as u32, index);
                    let text = format!("{}{text}", if inverted { "~" } else { "" });
                    // The last copy of a sign is left to head the slice that it extends.
                    if copies > 2 {
                        (format!("{{{}{{{text}}}}}", copies - 1), copies - 1)
                    } else {
                        (text, slice)
                    }
                }
            };
            parts.push(text);
            rest = &rest[..rest.len() - taken];
        }
        if parts.len() == 1 { parts.concat() } else { format!("{{{}}}", parts.join(", ")) }
    }

    fn signal(&mut self, node: NodeId, stage: u32) -> &mut Signal {
        &mut self.signals[node][(stage - self.stage_of[node]) as usize]
    }

    fn outputs(&mut self, stage: u32, registered: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for output in &self.netlist.outputs {
            for (field, place) in output.fields.iter().zip((0..output.fields.len()).rev()) {
                let (port, low, source) =
                    (output.port, place * field.len(), self.operand(field, stage));
                let target = match (output.fields.len(), field.len()) {
                    (1, _) => port.into(),
                    (_, 1) => format!("{port}[{low}]"),
                    (_, width) => format!("{port}[{}:{low}]", low + width - 1),
                };
                lines.push(match registered {
                    true => format!("      {target} <= {source};"),
                    false => format!("  assign {target} = {source};"),
                });
            }
        }
        lines
    }

    /// The bits that nothing has read, as the wrapped items of a concatenation.
    fn unused(&mut self) -> String {
        let mut items = Vec::new();
        for signal in self.signals.iter_mut().flatten() {
            let unread: Vec<_> =
                (signal.low..=signal.high).filter(|bit| signal.read >> bit & 1 == 0).collect();
            items.extend(
                unread
                    .chunk_by(|a, b| a + 1 == *b)
                    .map(|run| signal.select(run[0], run[run.len() - 1])),
            );
        }
        super::wrapped(&items.join(", ")).join("\n    ")
    }
}
