//! What a module holds, and how it is put together.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

use crate::interface::{Direction, Port};
use crate::ir::{Bit, Builder, Bus, Label, Node, NodeId, Op, Value, Wires, width_of};
use crate::options::Reset;

/// A module. Its logic is built with the methods of [`Builder`].
pub(crate) struct Module {
    pub name: String,
    /// The lines of the comment before it.
    pub header: Vec<String>,
    pub reset: Reset,
    /// In the order declared. `clk` and the reset come before them, if the module needs them.
    pub ports: Vec<NodeId>,
    /// The nodes that have names of their own.
    pub signals: FxHashMap<NodeId, Signal>,
    /// Each with the number of nodes that there were when it was added.
    pub items: Vec<(usize, Item)>,
    /// Modules that only it places, and that are written with it.
    pub parts: Vec<Self>,
    /// A synthesis tool is asked to map it once, however many instances it has.
    pub keeps_hierarchy: bool,
    /// For an input: what it will be after the next edge.
    pub(super) foreseen: FxHashMap<NodeId, Bus>,
    logic: Builder,
}

/// A port, a register, a net, or a named result.
#[derive(Default)]
pub(crate) struct Signal {
    pub name: String,
    pub meaning: String,
    pub direction: Option<Direction>,
    /// The number of its lowest bit.
    pub low: u32,
    /// What reset makes of a register.
    pub at_reset: Option<Bus>,
    pub is_register: bool,
    /// Its name says little, so if it is used only once it is written out there.
    pub may_inline: bool,
}

pub(crate) enum Item {
    /// A heading. The registers that are set under it share their `always` blocks.
    Section(String),
    Comment(String),
    /// At a rising edge, if `when` is set. A later one beats an earlier one.
    Update {
        when: Bit,
        target: Bus,
        value: Bus,
    },
    Drive {
        target: Bus,
        value: Bus,
    },
    Instance {
        module: String,
        name: String,
        clocks: Vec<&'static str>,
        pins: Vec<(String, Direction, Bus)>,
    },
    /// An array with a port to write and a port to read: each an enable, an address and the data.
    Memory {
        depth: usize,
        write: (Bit, Bus, Bus),
        read: (Bit, Bus, Bus),
    },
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
    pub fn new(name: String, reset: Reset, header: Vec<String>) -> Self {
        let (signals, foreseen, logic) =
            (FxHashMap::default(), FxHashMap::default(), Builder::plain());
        Self {
            name,
            header,
            reset,
            ports: Vec::new(),
            signals,
            items: Vec::new(),
            parts: Vec::new(),
            keeps_hierarchy: false,
            foreseen,
            logic,
        }
    }

    /// Declares the ports of a core, but for its clock and reset.
    pub fn add_ports(&mut self, ports: &[Port]) {
        for port in ports.iter().filter(|port| !port.is_clock_or_reset()) {
            self.add_port(port.direction, port.name, port.width as usize, &port.meaning);
        }
    }

    pub fn add_port(
        &mut self,
        direction: Direction,
        name: &str,
        width: usize,
        meaning: &str,
    ) -> Bus {
        self.ports.push(self.nodes.len());
        self.declare(
            Signal { direction: Some(direction), ..Signal::new(name, meaning) },
            width,
            Label::default(),
        )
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

    /// A register with no reset, or a net. Which one shows when it gets its driver.
    pub fn signal(&mut self, name: &str, meaning: &str, width: usize) -> Bus {
        self.declare(Signal::new(name, meaning), width, Label::default())
    }

    /// A register of one bit, and what reset makes of it.
    pub fn flag(&mut self, name: &str, meaning: &str, at_reset: bool) -> Bit {
        let flag = self.signal(name, meaning, 1);
        self.reset_to(&flag, at_reset.into());
        flag.bit(0)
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
        self.reset_to(&wires, at_reset as u64);
        self.ranged(&wires, lo, hi.max(lo + 1))
    }

    /// Gives a register a reset.
    pub fn reset_to(&mut self, register: impl Wires, number: u64) {
        let register = register.bus(self);
        self.signal_of(&register).at_reset = Some(Bus::constant(number, register.width()));
    }

    /// Names a result.
    pub fn wire(&mut self, name: &str, meaning: &str, value: impl Wires) -> Bus {
        let Bus(bits) = value.bus(self);
        if bits.iter().all(|bit| bit.source().is_none()) {
            return Bus(bits);
        }
        let width = bits.len() as u32;
        let id = self.push(Node { op: Op::Wire, operands: vec![bits], width }, Label::default());
        self.signals.insert(id, Signal::new(name, meaning));
        Bus::of(id, width)
    }

    /// Names a condition.
    pub fn when(&mut self, name: &str, meaning: &str, condition: impl Wires) -> Bit {
        self.wire(name, meaning, condition).bit(0)
    }

    /// Names a number.
    pub fn named(&mut self, name: &str, meaning: &str, value: Value) -> Value {
        let wires = self.wire(name, meaning, value);
        self.ranged(&wires, value.lo, value.hi)
    }

    /// Loads a register, or a part of one, at each rising edge at which `when` is set.
    pub fn set(&mut self, when: impl Wires, target: impl Wires, value: impl Wires) {
        let (when, target) = (self.bit(when), target.bus(self));
        let value = value.fitted(self, target.width());
        self.signal_of(&target).is_register = true;
        self.add_item(Item::Update { when, target, value });
    }

    /// Drives a net or an output.
    pub fn drive(&mut self, target: impl Wires, value: impl Wires) {
        let target = target.bus(self);
        let value = value.fitted(self, target.width());
        self.add_item(Item::Drive { target, value });
    }

    /// Drives the output of this name.
    pub fn give(&mut self, port: &str, value: impl Wires) {
        self.drive(self.port(port), value);
    }

    /// Places a module. `connect` gives the wires for each of its ports: for an output, a net.
    pub fn instance(
        &mut self,
        inner: &Self,
        name: &str,
        mut connect: impl FnMut(&mut Self, &Signal, usize) -> Bus,
    ) {
        let pin = |id: &NodeId| {
            let (port, width) = (&inner.signals[id], inner.nodes[*id].width as usize);
            let wires = connect(self, port, width);
            assert_eq!(wires.width(), width, "{}.{}", inner.name, port.name);
            (port.name.clone(), port.direction.expect("it is a port"), wires)
        };
        let pins = inner.ports.iter().map(pin).collect();
        self.add_item(Item::Instance {
            module: inner.name.clone(),
            name: name.into(),
            clocks: inner.clocks(),
            pins,
        });
    }

    /// Places a module with these inputs. Each output gets a net, named `name` and then as the port is,
    /// less any `out_`; the result finds them by port.
    pub fn place(
        &mut self,
        inner: &Self,
        name: &str,
        inputs: &[(&str, Bus)],
    ) -> impl Fn(&str) -> Bus + use<> {
        let mut outputs = FxHashMap::default();
        self.instance(inner, name, |m, port, width| match port.direction {
            Some(Direction::Input) => {
                let given = inputs.iter().find(|(name, _)| *name == port.name);
                given
                    .unwrap_or_else(|| panic!("{}.{} has no driver", inner.name, port.name))
                    .1
                    .clone()
            }
            _ => {
                let net = m.signal(
                    &format!("{name}_{}", port.name.trim_start_matches("out_")),
                    "",
                    width,
                );
                outputs.insert(port.name.clone(), net.clone());
                net
            }
        });
        move |port| outputs[port].clone()
    }

    /// An array, whose read data goes to the register `read.2`.
    pub fn memory(&mut self, depth: usize, write: (Bit, Bus, Bus), read: (Bit, Bus, Bus)) {
        self.signal_of(&read.2).is_register = true;
        self.add_item(Item::Memory { depth, write, read });
    }

    pub fn section(&mut self, title: impl Into<String>) {
        self.add_item(Item::Section(title.into()));
    }

    pub fn comment(&mut self, text: impl Into<String>) {
        self.add_item(Item::Comment(text.into()));
    }

    /// Which of `clk` and the reset it needs.
    pub fn clocks(&self) -> Vec<&'static str> {
        let inner = |port: &str| {
            self.items.iter().any(
                |(_, item)| matches!(item, Item::Instance { clocks, .. } if clocks.contains(&port)),
            )
        };
        let registers = || self.signals.values().filter(|signal| signal.is_register);
        let (is_clocked, is_reset) =
            (registers().next().is_some(), registers().any(|signal| signal.at_reset.is_some()));
        let needs = [("clk", is_clocked), (self.reset.port(), is_reset)];
        needs.into_iter().filter(|&(port, own)| own || inner(port)).map(|(port, _)| port).collect()
    }

    pub(super) fn declare(&mut self, signal: Signal, width: usize, label: Label) -> Bus {
        assert!(width > 0, "{}.{} has no bits", self.name, signal.name);
        let (op, width) = (Op::Input { port: self.nodes.len() as u32, offset: 0 }, width as u32);
        let id = self.push(Node { op, operands: Vec::new(), width }, label);
        self.signals.insert(id, signal);
        Bus::of(id, width)
    }

    fn signal_of(&mut self, wires: &Bus) -> &mut Signal {
        let node = wires.bit(0).source().and_then(|(node, _)| self.signals.get_mut(&node));
        node.expect("only a signal can be driven")
    }

    fn add_item(&mut self, item: Item) {
        self.items.push((self.logic.nodes.len(), item));
    }
}

impl Signal {
    pub(super) fn new(name: &str, meaning: &str) -> Self {
        Self { name: name.into(), meaning: meaning.into(), ..Self::default() }
    }
}
