//! The lines of a module: its header and ports, and then its items in the order in which they were built.

use super::expression::{Speller, literal};
use super::{clocked, tables};
use crate::interface::{Direction, Port};
use crate::ir::names::glossary;
use crate::ir::{Bus, NodeId, Op};
use crate::rtl::{Item, Kind, Module};
use crate::text::{range, wrapped};

struct Writer<'a> {
    module: &'a Module,
    speller: Speller<'a>,
    text: String,
    /// Declarations that need no comment, by what comes before their names.
    declarations: Vec<(String, Vec<String>)>,
}

/// The text of a module's file.
pub(crate) fn verilog(module: &Module) -> String {
    let speller = Speller::new(module);
    let mut writer = Writer { module, speller, text: String::new(), declarations: Vec::new() };
    writer.header();
    writer.ports();
    writer.functions();
    let mut written = 0;
    for (nodes_before, item) in &module.items {
        (written..*nodes_before).for_each(|id| writer.node(id));
        written = *nodes_before;
        writer.item(item);
    }
    (written..module.nodes.len()).for_each(|id| writer.node(id));
    writer.end_declarations();
    let unused = writer.speller.unused();
    if !unused.is_empty() {
        writer.text += "\n  // ---- Bits that no output depends on\n";
        writer.line(1, &format!("wire unused = &{{1'b0, {}}};", unused.join(", ")), "");
    }
    writer.text + "endmodule\n"
}

impl<'a> Writer<'a> {
    fn header(&mut self) {
        let labels = self
            .module
            .labels
            .iter()
            .zip(&self.speller.is_declared)
            .filter(|(_, declared)| **declared);
        let mut lines = self.module.header.clone();
        let steps = glossary(labels.map(|(label, _)| label));
        if !steps.is_empty() {
            lines.push(String::new());
            lines.extend(wrapped(
                "Signals are named for their step. A further word, as in _part, marks a partial result. \
                 step_3_s2 is step_3 in the register that ends stage 2, and step_s2 holds all of that step \
                 that only wait there, the first on top.",
            ));
            lines.extend(steps.iter().map(|step| format!("  {step}")));
        }
        lines
            .iter()
            .for_each(|line| self.text += &(format!("// {line}").trim_end().to_owned() + "\n"));
    }

    fn ports(&mut self) {
        let module = self.module;
        let clocks = Port::clock_and_reset(module.reset)
            .into_iter()
            .filter(|port| module.clocks.contains(&port.name));
        let mut ports: Vec<_> = clocks
            .map(|port| {
                (Direction::Input, "wire", String::new(), port.name.to_owned(), port.meaning)
            })
            .collect();
        for &id in &module.ports {
            let signal = &module.signals[&id];
            let (direction, kind) = (
                signal.direction.expect("it is a port"),
                if signal.kind == Kind::Register { "reg" } else { "wire" },
            );
            ports.push((
                direction,
                kind,
                range(module.nodes[id].width),
                signal.name.clone(),
                signal.meaning.clone(),
            ));
        }
        let ranges = ports.iter().map(|port| port.2.len()).max().unwrap_or(0);
        let names = 1 + ports.iter().map(|port| port.3.len()).max().unwrap_or(0);
        if module.keeps_hierarchy {
            self.text += "(* keep_hierarchy = \"yes\" *)\n";
        }
        self.text += &format!("module {} (\n", module.name);
        for (at, (direction, kind, range, name, meaning)) in ports.iter().enumerate() {
            let name = format!("{name}{}", if at + 1 < ports.len() { "," } else { "" });
            let line = format!(
                "  {:6} {kind:4} {range:ranges$}{name:names$}  // {meaning}",
                direction.keyword()
            );
            self.text += line.trim_end_matches([' ', '/']);
            self.text += "\n";
        }
        self.text += ");\n";
    }

    fn functions(&mut self) {
        self.text += &self.speller.shield.functions();
        if !self.speller.tables.all.is_empty() {
            self.text += tables::HEADING;
        }
        for table in &self.speller.tables.all {
            self.text += &tables::function(table);
        }
        for (id, node) in
            self.module.nodes.iter().enumerate().filter(|&(id, _)| self.speller.is_declared[id])
        {
            if let Op::Linear(matrix) = &node.op {
                self.text += &tables::parities(&format!("{}_of", self.speller.name(id)), matrix);
            }
        }
    }

    fn node(&mut self, id: NodeId) {
        let (node, label, signal) =
            (&self.module.nodes[id], &self.module.labels[id], self.module.signals.get(&id));
        if !self.speller.is_declared[id] || signal.is_some_and(|signal| signal.direction.is_some())
        {
            return self.alias(id);
        }
        let (name, meaning) =
            (self.speller.name(id).to_owned(), signal.map_or("", |signal| &signal.meaning));
        let Some(signal) = signal.filter(|_| node.operands.is_empty()) else {
            let radices = label
                .digits
                .iter()
                .flat_map(|digits| digits.iter().rev())
                .map(|(_, radix)| radix.to_string());
            let digits =
                format!("radix {}, block {}", radices.collect::<Vec<_>>().join(" "), label.block);
            let code =
                format!("wire {}{name} = {};", range(node.width), self.speller.expression(id));
            self.end_declarations();
            return self.line(1, &code, if label.digits.is_some() { &digits } else { meaning });
        };
        let bits = self.bits(id);
        let kind = match signal.kind {
            Kind::Net => format!("wire {bits}"),
            Kind::Register => format!("reg {bits}"),
            Kind::Constant(code) => {
                let code = literal(&Bus::constant(code, node.width as usize).0);
                self.line(1, &format!("localparam {bits}{name} = {code};"), meaning);
                return self.alias(id);
            }
        };
        match self.declarations.iter_mut().find(|(known, _)| *known == kind) {
            _ if !meaning.is_empty() => self.line(1, &format!("{kind}{name};"), meaning),
            Some((_, names)) => names.push(name),
            None => self.declarations.push((kind, vec![name])),
        }
        self.alias(id);
    }

    fn alias(&mut self, id: NodeId) {
        if let Some(alias) = self.speller.alias(id) {
            let code = format!("wire {}{alias} = {};", self.bits(id), self.speller.expression(id));
            self.end_declarations();
            self.line(1, &code, "");
        }
    }

    /// The range in a signal's declaration.
    fn bits(&self, id: NodeId) -> String {
        match (self.module.signals[&id].low, self.module.nodes[id].width) {
            (_, 1) => String::new(),
            (low, width) => format!("[{}:{low}] ", low + width - 1),
        }
    }

    fn item(&mut self, item: &'a Item) {
        self.end_declarations();
        match item {
            Item::Clocked(statements) => {
                for (depth, code, comment) in
                    clocked::lines(self.module, &mut self.speller, statements)
                {
                    self.line(depth, &code, &comment);
                }
            }
            Item::Section(title) => {
                self.text += &format!("\n  // ---- {}\n", wrapped(title).join("\n  // "));
            }
            Item::Comment(text) => {
                self.text += &format!("  // {}\n", wrapped(text).join("\n  // "))
            }
            Item::Drive { target, value } => {
                let code = format!(
                    "assign {} = {};",
                    self.speller.target(&target.0),
                    self.speller.whole(&value.0)
                );
                self.line(1, &code, "");
            }
            Item::Instance { module, name, pins } => {
                let reset = self.module.reset;
                let inverts = if module.reset.is_low() == reset.is_low() { "" } else { "~" };
                let sources = ["clk".into(), format!("{inverts}{}", reset.port())];
                let clocks = module.clocks.iter().zip(sources);
                let mut connections: Vec<_> =
                    clocks.map(|(port, from)| format!(".{port}({from})")).collect();
                connections.extend(module.ports.iter().zip(pins).map(|(port, Bus(wires))| {
                    let is_output = module.is_output(*port);
                    let wires = if is_output {
                        self.speller.target(wires)
                    } else {
                        self.speller.whole(wires)
                    };
                    format!(".{}({wires})", module.signals[port].name)
                }));
                self.line(1, &format!("{} {name} ({});", module.name, connections.join(", ")), "");
            }
            Item::Memory(depth, pins) => {
                let [writes, at, data, reads, from] =
                    std::array::from_fn(|at| self.speller.whole(&pins[at].0));
                let bits = range(pins[2].width() as u32);
                let array = format!("(* no_rw_check *) reg {bits}words [0:{}];", depth - 1);
                self.line(1, &array, "no word is read at the edge that writes it");
                self.line(1, "always @(posedge clk) begin", "");
                self.line(2, &format!("if ({writes}) words[{at}] <= {data};"), "");
                self.line(
                    2,
                    &format!("if ({reads}) {} <= words[{from}];", self.speller.target(&pins[5].0)),
                    "",
                );
                self.line(1, "end", "");
            }
        }
    }

    fn end_declarations(&mut self) {
        for (kind, names) in std::mem::take(&mut self.declarations) {
            self.line(1, &format!("{kind}{};", names.join(", ")), "");
        }
    }

    /// Code that is too long goes on in the next line, after a comma or before an operator.
    fn line(&mut self, depth: usize, code: &str, comment: &str) {
        let (indent, mut width) = ("  ".repeat(depth), 0);
        self.text += &indent;
        for piece in code.split_inclusive([',', '|', '^', '?']) {
            if width > 0 && width + piece.len() > clocked::COLUMNS {
                self.text += &format!("\n{indent}   ");
                width = 0;
            }
            self.text += piece;
            width += piece.len();
        }
        self.text += &if comment.is_empty() { "\n".into() } else { format!("  // {comment}\n") };
    }
}
