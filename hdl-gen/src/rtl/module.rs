//! What a module holds: its signals, and the items that drive them.

use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expr::Expr;
use super::statement::{Access, Statement};
use crate::interface::{Direction, Port};
use crate::ir::{Bit, Builder, Bus, Label, Node, NodeId, Op, Value, width_of};
use crate::options::Reset;
use crate::text::wrapped;

/// A module. It also has the methods of a [`Builder`].
pub(crate) struct Module {
    pub name: String,
    /// The lines of the comment before it.
    pub header: Vec<String>,
    pub reset: Reset,
    /// Once it is finished: which of `clk` and the reset it needs. They come before its other ports.
    pub clocks: Vec<&'static str>,
    pub ports: Vec<NodeId>,
    /// The nodes that have names of their own.
    pub signals: FxHashMap<NodeId, Signal>,
    /// Each with the number of nodes that there were when it was added.
    pub items: Vec<(usize, Item)>,
    /// A synthesis tool is asked to map it once, however many instances it has.
    pub keeps_hierarchy: bool,
    /// Makes the design again.
    command: String,
    /// The statements of the present section, or of the innermost open condition.
    pub(super) clocked: Vec<Statement>,
    pub(super) open_conditions: usize,
    pub(super) parts: Vec<Part>,
    /// The part that is being built.
    pub(super) home: Option<usize>,
    /// What some signals will be after the next edge.
    pub(super) foreseen: FxHashMap<NodeId, Bus>,
    /// Once it is finished: for each port, the inputs that reach it within a clock. Port `i` is bit `i mod 128`.
    pub(super) paths: Vec<u128>,
    logic: Builder,
}

/// A port, a register, a net, or a named result.
#[derive(Clone, Default)]
pub(crate) struct Signal {
    pub name: String,
    pub meaning: String,
    pub kind: Kind,
    pub direction: Option<Direction>,
    /// The number of its lowest bit.
    pub low: u32,
    /// What reset makes of a register.
    pub at_reset: Option<Bus>,
    /// Its name says little, so if it is used only once it is written out there.
    pub may_inline: bool,
    /// The part that declared it.
    pub(super) home: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Net,
    Register,
    /// The name of a state.
    Constant(u64),
}

/// Some items that become a Verilog module of their own.
pub(super) struct Part {
    pub label: String,
    pub purpose: String,
    pub items: Range<usize>,
    /// Its own names for signals from outside.
    pub aliases: FxHashMap<NodeId, String>,
}

pub(crate) enum Item {
    Section(String),
    Comment(String),
    /// The statements of a section.
    Clocked(Vec<Statement>),
    Drive {
        target: Bus,
        value: Bus,
    },
    /// With wires for each of its ports.
    Instance {
        module: Rc<Module>,
        name: String,
        pins: Vec<Bus>,
    },
    /// So many words, and a port to write and a port to read: each an enable, an address and the data.
    Memory(usize, [Bus; 6]),
}

impl Item {
    /// Visits all its wires.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(Access, &'a [Bit])) {
        let access = |drives: bool| if drives { Access::Drives } else { Access::Reads };
        match self {
            Self::Section(_) | Self::Comment(_) => {}
            Self::Clocked(statements) => statements.iter().for_each(|it| it.visit(visit)),
            Self::Drive { target, value } => {
                visit(Access::Drives, &target.0);
                visit(Access::Reads, &value.0);
            }
            Self::Instance { module, pins, .. } => (module.ports.iter().zip(pins))
                .for_each(|(&port, pin)| visit(access(module.is_output(port)), &pin.0)),
            Self::Memory(_, pins) => (0..6).for_each(|at| visit(access(at == 5), &pins[at].0)),
        }
    }
}

impl Deref for Module {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.logic
    }
}

impl DerefMut for Module {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.logic
    }
}

impl Module {
    /// An empty module. `purpose` completes "Module X: ", and `command` makes the design again.
    pub fn new(name: String, purpose: &str, reset: Reset, command: &str) -> Self {
        let mut header = wrapped(&format!("Module {name}: {purpose}."));
        header.extend([String::new(), format!("Made by      {command}")]);
        Self {
            name,
            header,
            reset,
            clocks: Vec::new(),
            ports: Vec::new(),
            signals: FxHashMap::default(),
            items: Vec::new(),
            keeps_hierarchy: false,
            command: command.into(),
            clocked: Vec::new(),
            open_conditions: 0,
            parts: Vec::new(),
            home: None,
            foreseen: FxHashMap::default(),
            paths: Vec::new(),
            logic: Builder::plain(),
        }
    }

    /// An empty module that serves this one, and is named after it.
    pub fn helper(&self, label: &str, purpose: &str) -> Self {
        Self::new(format!("{}_{label}", self.name), purpose, self.reset, &self.command)
    }

    /// Declares the ports of a core, but for its clock and reset.
    pub fn add_ports(&mut self, ports: &[Port]) {
        for port in ports.iter().filter(|port| !port.is_clock_or_reset()) {
            self.add_port(port.direction, port.name, &port.meaning, port.width as usize);
        }
    }

    pub fn add_port(&mut self, way: Direction, name: &str, meaning: &str, width: usize) -> Bus {
        self.ports.push(self.nodes.len());
        let port = self.signal(name, meaning, width);
        self.signal_of(&port).direction = Some(way);
        port
    }

    /// The wires of a port, if there is one of this name.
    pub fn find_port(&self, name: &str) -> Option<Bus> {
        let id = *self.ports.iter().find(|id| self.signals[id].name == name)?;
        Some(Bus::of(id, self.nodes[id].width))
    }

    pub fn port(&self, name: &str) -> Bus {
        self.find_port(name).unwrap_or_else(|| panic!("{} has no port {name}", self.name))
    }

    /// A port of one bit.
    pub fn pin(&self, name: &str) -> Bit {
        self.port(name).bit(0)
    }

    pub fn is_output(&self, id: NodeId) -> bool {
        self.signals.get(&id).is_some_and(|it| it.direction == Some(Direction::Output))
    }

    /// A register with no reset, or a net. Which one shows when it gets its driver.
    pub fn signal(&mut self, name: &str, meaning: &str, width: usize) -> Bus {
        self.declare(Signal::new(name, meaning), width, Label::default())
    }

    /// The same, of one bit.
    pub fn line(&mut self, name: &str, meaning: &str) -> Bit {
        self.signal(name, meaning, 1).bit(0)
    }

    /// A register of one bit, and what reset makes of it.
    pub fn flag(&mut self, name: &str, meaning: &str, at_reset: bool) -> Bit {
        let flag = self.line(name, meaning);
        self.reset_to(flag, at_reset);
        flag
    }

    /// A register for a number in `lo..=hi`, and what reset makes of it.
    pub fn register(
        &mut self,
        name: &str,
        meaning: &str,
        (lo, hi): (i64, i64),
        at_reset: i64,
    ) -> Value {
        let wires = self.signal(name, meaning, width_of(lo, hi).max(1) as usize);
        self.reset_to(&wires, at_reset);
        self.ranged(&wires, lo, hi.max(lo + 1))
    }

    /// Gives a register a reset.
    #[track_caller]
    pub fn reset_to(&mut self, register: impl Into<Expr>, constant: impl Into<Expr>) {
        let (register, constant) = self.assignment(register.into(), constant.into());
        self.signal_of(&register).at_reset = Some(constant);
    }

    /// The gates of an expression.
    #[track_caller]
    pub fn wires(&mut self, value: impl Into<Expr>) -> Bus {
        let value = value.into();
        self.lower("an expression", &value, value.width())
    }

    /// Names a result.
    #[track_caller]
    pub fn wire(&mut self, name: &str, meaning: &str, value: impl Into<Expr>) -> Bus {
        let value = value.into();
        let Bus(bits) = self.lower(name, &value, value.width());
        if bits.iter().all(|bit| bit.source().is_none()) {
            return Bus(bits);
        }
        let node = Node { op: Op::Wire, width: bits.len() as u32, operands: vec![bits] };
        self.named_node(node, Signal::new(name, meaning), Label::default())
    }

    /// Names a condition.
    #[track_caller]
    pub fn condition(&mut self, name: &str, meaning: &str, condition: impl Into<Expr>) -> Bit {
        let condition = self.lower(name, &condition.into(), 1);
        self.wire(name, meaning, condition).bit(0)
    }

    /// Drives a net or an output.
    #[track_caller]
    pub fn drive(&mut self, target: impl Into<Expr>, value: impl Into<Expr>) {
        let (target, value) = self.assignment(target.into(), value.into());
        if self.open_conditions > 0 {
            self.refuse(self.node_of(&target), "is a net, and cannot be driven under a condition");
        }
        self.add_item(Item::Drive { target, value });
    }

    /// Starts a section of the Verilog. A register must get all its statements within one.
    pub fn section(&mut self, title: impl Into<String>) {
        self.end_section();
        self.add_item(Item::Section(title.into()));
    }

    pub fn comment(&mut self, text: impl Into<String>) {
        self.add_item(Item::Comment(text.into()));
    }

    pub(super) fn end_section(&mut self) {
        assert_eq!(self.open_conditions, 0, "a section of {} ends in a condition", self.name);
        let statements = std::mem::take(&mut self.clocked);
        self.add_item(Item::Clocked(statements));
    }

    pub(super) fn declare(&mut self, signal: Signal, width: usize, label: Label) -> Bus {
        assert!(width > 0, "{}.{} has no bits", self.name, signal.name);
        self.named_node(Node::free(width), signal, label)
    }

    pub(super) fn named_node(&mut self, node: Node, signal: Signal, label: Label) -> Bus {
        let (width, id) = (node.width, self.push(node, label));
        self.signals.insert(id, Signal { home: self.home, ..signal });
        Bus::of(id, width)
    }

    pub(super) fn add_item(&mut self, item: Item) {
        self.items.push((self.logic.nodes.len(), item));
    }

    /// The wires of a target, and of a value at its width.
    #[track_caller]
    pub(super) fn assignment(&mut self, target: Expr, value: Expr) -> (Bus, Bus) {
        let target = self.wires(target);
        let name = self.signal_of(&target).name.clone();
        let value = self.lower(&name, &value, target.width());
        (target, value)
    }

    #[track_caller]
    pub(super) fn lower(&mut self, place: &str, value: &Expr, width: usize) -> Bus {
        match value.lower(self, width) {
            Ok(wires) => wires,
            Err(cause) => panic!("{}: {place}: {cause}", self.name),
        }
    }

    /// The signal that all these wires belong to.
    #[track_caller]
    pub(super) fn node_of(&self, wires: &Bus) -> NodeId {
        let id = wires.bit(0).source().map_or(usize::MAX, |(node, _)| node);
        let is_own =
            |bit: &Bit| matches!(*bit, Bit::Of { node, inverted: false, .. } if node == id);
        let is_signal = wires.0.iter().all(is_own) && self.nodes[id].operands.is_empty();
        assert!(is_signal, "{}: only the wires of one signal can be driven", self.name);
        id
    }

    #[track_caller]
    pub(super) fn signal_of(&mut self, wires: &Bus) -> &mut Signal {
        let id = self.node_of(wires);
        self.signals.get_mut(&id).expect("a node with no operands is a signal")
    }

    #[track_caller]
    pub(super) fn refuse(&self, id: NodeId, fault: &str) -> ! {
        let signal = &self.signals[&id];
        let part = signal.home.map_or(String::new(), |home| format!("_{}", self.parts[home].label));
        panic!("{}{part}: {} {fault}", self.name, signal.name)
    }
}

impl Signal {
    pub(super) fn new(name: &str, meaning: &str) -> Self {
        Self { name: name.into(), meaning: meaning.into(), ..Self::default() }
    }
}
