//! Modules within modules: instances, and the parts that a flat description is cut into.
//!
//! A part has no list of ports. They are the signals that it shares with the rest.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{Item, Kind, Module, Part, Signal};
use super::record::Record;
use super::statement::Access;
use crate::interface::{Core, Direction};
use crate::ir::{Bit, Bus, Node, NodeId, Op};
use crate::options::Reset;

/// A part, or the module around the parts.
struct Scope {
    home: Option<usize>,
    items: Vec<(usize, Item)>,
    nodes: BTreeSet<NodeId>,
    /// The signals that get their values here.
    driven: FxHashSet<NodeId>,
}

impl Module {
    /// Places a finished module, with wires for all its inputs. An output that is given none gets a
    /// net. The result has every output, less any `out_` in its name.
    #[track_caller]
    pub fn place(&mut self, inner: &Rc<Self>, name: &str, given: &[(&str, Bus)]) -> Record {
        given.iter().for_each(|(port, _)| _ = inner.port(port));
        let (mut outputs, mut pins) = (Record::new(name), Vec::new());
        for &id in &inner.ports {
            let (port, width) = (&inner.signals[&id], inner.nodes[id].width as usize);
            let (place, field) =
                (format!("{name}.{}", port.name), port.name.trim_start_matches("out_"));
            let wires = match given.iter().find(|(own, _)| *own == port.name) {
                Some((_, wires)) => self.lower(&place, &wires.into(), width),
                None if inner.is_output(id) => self.signal(&format!("{name}_{field}"), "", width),
                None => panic!("{}: {place} has no driver", self.name),
            };
            if inner.is_output(id) {
                outputs.put(field, &port.meaning, wires.clone());
            }
            pins.push(wires);
        }
        self.add_item(Item::Instance { module: inner.clone(), name: name.into(), pins });
        outputs
    }

    /// What `build` adds becomes the Verilog module `NAME_label`. `purpose` completes "Module X: ".
    pub fn part<T>(&mut self, label: &str, purpose: &str, build: impl FnOnce(&mut Self) -> T) -> T {
        assert!(self.home.is_none(), "the part {label} of {} is within another", self.name);
        self.section(format!("{label}: {purpose}."));
        let (home, first) = (self.parts.len(), self.items.len());
        let (label, purpose) = (label.into(), purpose.into());
        self.parts.push(Part { label, purpose, items: first..first, aliases: Default::default() });
        self.home = Some(home);
        let built = build(self);
        self.end_section();
        (self.home, self.parts[home].items.end) = (None, self.items.len());
        built
    }

    /// Gives the present part its own name for a signal from outside.
    pub fn alias(&mut self, signal: Bit, name: &str) {
        let part = &mut self.parts[self.home.expect("only a part has aliases")];
        part.aliases.extend(signal.source().map(|(id, _)| (id, name.into())));
    }

    /// Wires on their way into a part, which knows them by this name once it is given as an alias.
    pub fn handed_on(&mut self, name: &str, meaning: &str, wires: &Bus) -> Bus {
        let wires = self.wire(name, meaning, wires);
        if let Some(signal) = wires.bit(0).source().and_then(|(id, _)| self.signals.get_mut(&id)) {
            signal.may_inline = true;
        }
        wires
    }

    /// Checks the module, and cuts its parts out.
    pub fn finish(mut self) -> Rc<Self> {
        self.end_section();
        self.check_drivers();
        let paths = self.check_paths();
        let mut module = if self.parts.is_empty() { self } else { self.without_parts() };
        module.paths = paths;
        module.sealed()
    }

    /// The ports of a core whose Verilog comes from elsewhere, so that it can be placed.
    pub fn stand_in(core: &Core, reset: Reset) -> Rc<Self> {
        let mut m = Self::new(core.module.clone(), "", reset, "");
        m.add_ports(&core.ports);
        m.clocks =
            core.ports.iter().filter(|it| it.is_clock_or_reset()).map(|it| it.name).collect();
        m.paths = vec![0; m.ports.len()];
        Rc::new(m)
    }

    /// It and every module within it, each once, the outer ones first.
    pub fn all(self: &Rc<Self>) -> Vec<Rc<Self>> {
        let mut all = vec![self.clone()];
        for inner in self.instances().flat_map(Self::all) {
            all.extend(all.iter().all(|known| known.name != inner.name).then_some(inner));
        }
        all
    }

    fn instances(&self) -> impl Iterator<Item = &Rc<Self>> {
        self.items.iter().filter_map(|(_, item)| match item {
            Item::Instance { module, .. } => Some(module),
            _ => None,
        })
    }

    fn sealed(mut self) -> Rc<Self> {
        self.check_names();
        let registers = || self.signals.values().filter(|signal| signal.kind == Kind::Register);
        let inner = self.instances().map(|inner| inner.clocks.len()).max().unwrap_or(0);
        let own = usize::from(registers().next().is_some())
            + usize::from(registers().any(|signal| signal.at_reset.is_some()));
        self.clocks = ["clk", self.reset.port()][..own.max(inner)].into();
        Rc::new(self)
    }

    fn without_parts(mut self) -> Self {
        let mut items = std::mem::take(&mut self.items);
        let mut scopes = Vec::new();
        for (home, part) in self.parts.iter().enumerate().rev() {
            // Its last item leaves a place for its instance.
            let place = (items[part.items.end - 1].0, Item::Clocked(Vec::new()));
            scopes
                .push(self.scope(Some(home), items.splice(part.items.clone(), [place]).collect()));
        }
        scopes.reverse();
        let (mut top, mut removed) = (self.scope(None, items), 0);
        let mut users = FxHashMap::<NodeId, usize>::default();
        for &id in scopes.iter().chain([&top]).flat_map(|scope| &scope.nodes) {
            *users.entry(id).or_default() += 1;
        }
        for (part, scope) in self.parts.iter().zip(&scopes) {
            let is_shared = |id: &NodeId| users[id] > 1 && self.has_home(*id);
            let ports: Vec<_> = scope.nodes.iter().copied().filter(is_shared).collect();
            let pins = ports.iter().map(|&id| Bus::of(id, self.nodes[id].width)).collect();
            top.nodes.extend(&ports);
            let shell = self.helper(&part.label, &part.purpose);
            let (module, name) =
                (self.cut_out(scope, &ports, shell).sealed(), format!("{}_part", part.label));
            top.items[part.items.start - removed].1 = Item::Instance { module, name, pins };
            removed += part.items.len() - 1;
        }
        let mut shell = self.helper("", "");
        (shell.name, shell.header) = (self.name.clone(), self.header.clone());
        self.cut_out(&top, &self.ports, shell)
    }

    /// Whether a node is worked out in one scope only. Any other is built again wherever it is read.
    fn has_home(&self, id: NodeId) -> bool {
        self.signals.get(&id).is_some_and(|signal| !matches!(signal.kind, Kind::Constant(_)))
    }

    fn scope(&self, home: Option<usize>, items: Vec<(usize, Item)>) -> Scope {
        let own = self.signals.iter().filter(|(_, signal)| signal.home == home);
        let mut pending: Vec<_> = own.map(|(&id, _)| id).collect();
        let mut driven: FxHashSet<_> =
            pending.iter().copied().filter(|&id| !self.nodes[id].operands.is_empty()).collect();
        for (_, item) in &items {
            item.visit(&mut |access, bits| {
                let ids = bits.iter().filter_map(|bit| Some(bit.source()?.0));
                driven.extend(ids.clone().filter(|_| access == Access::Drives));
                pending.extend(ids);
            });
        }
        let mut nodes = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if nodes.insert(id) && (driven.contains(&id) || !self.has_home(id)) {
                let at_reset = self.signals.get(&id).and_then(|signal| signal.at_reset.as_ref());
                let state = at_reset.and_then(|constant| constant.bit(0).source());
                pending.extend(self.nodes[id].sources().chain(state).map(|(source, _)| source));
            }
        }
        Scope { home, items, nodes, driven }
    }

    /// Fills an empty module with a scope.
    fn cut_out(&self, scope: &Scope, ports: &[NodeId], mut m: Self) -> Self {
        let ids: Vec<_> = scope.nodes.iter().copied().collect();
        let new_id = |id: NodeId| ids.partition_point(|&other| other < id);
        let moved = |bit: Bit| match bit {
            Bit::Of { node, index, inverted } => Bit::Of { node: new_id(node), index, inverted },
            constant => constant,
        };
        for &id in &ids {
            let (mut node, is_driven) = (self.nodes[id].clone(), scope.driven.contains(&id));
            let is_foreign = self.has_home(id) && !is_driven;
            node.operands.iter_mut().flatten().for_each(|bit| *bit = moved(*bit));
            if is_foreign || ports.contains(&id) {
                // A named result that leaves its part becomes an output, and the statement that drives it.
                if is_driven && node.op == Op::Wire {
                    let (target, value) =
                        (Bus::of(new_id(id), node.width), Bus(node.operands.remove(0)));
                    m.items.push((new_id(id) + 1, Item::Drive { target, value }));
                }
                node = Node::free(node.width as usize);
            }
            m.push(node, self.labels[id].clone());
            let Some(signal) = self.signals.get(&id) else { continue };
            let way = if is_driven { Direction::Output } else { Direction::Input };
            let is_outer = scope.home.is_none();
            let signal = Signal {
                name: self.name_in(scope.home, id),
                meaning: if is_outer && signal.home.is_some() { "" } else { &signal.meaning }
                    .into(),
                kind: if is_foreign { Kind::Net } else { signal.kind },
                direction: if is_outer {
                    signal.direction
                } else {
                    ports.contains(&id).then_some(way)
                },
                at_reset: signal.at_reset.as_ref().filter(|_| is_driven).map(|it| it.map(moved)),
                home: None,
                ..*signal
            };
            m.signals.insert(new_id(id), signal);
        }
        m.ports = ports.iter().map(|&id| new_id(id)).collect();
        m.items.extend(scope.items.iter().map(|(at, item)| (new_id(*at), item.moved(&moved))));
        m.items.sort_by_key(|(at, _)| *at);
        m
    }

    /// Outside its part, a signal's name begins with that part's.
    fn name_in(&self, scope: Option<usize>, id: NodeId) -> String {
        let Signal { name, home, .. } = &self.signals[&id];
        match (scope.and_then(|scope| self.parts[scope].aliases.get(&id)), *home) {
            (Some(alias), _) => alias.clone(),
            (None, Some(home)) if Some(home) != scope => {
                format!("{}_{}", self.parts[home].label, name.trim_start_matches("out_"))
            }
            _ => name.clone(),
        }
    }
}

impl Item {
    fn moved(&self, to: &impl Fn(Bit) -> Bit) -> Self {
        match self {
            Self::Section(title) => Self::Section(title.clone()),
            Self::Comment(text) => Self::Comment(text.clone()),
            Self::Clocked(all) => Self::Clocked(all.iter().map(|it| it.moved(to)).collect()),
            Self::Drive { target, value } => {
                Self::Drive { target: target.map(to), value: value.map(to) }
            }
            Self::Instance { module, name, pins } => {
                let pins = pins.iter().map(|pin| pin.map(to)).collect();
                Self::Instance { module: module.clone(), name: name.clone(), pins }
            }
            Self::Memory(depth, pins) => {
                Self::Memory(*depth, pins.each_ref().map(|pin| pin.map(to)))
            }
        }
    }
}
