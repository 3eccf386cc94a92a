//! A module that is a chain of stream parts.

use lmecc_model::stream::Part;

use super::stage::{Field, Stage};
use crate::context::Context;
use crate::interface::Direction;
use crate::ir::{Bit, Bus};
use crate::module::Module;

/// A chain, as far as it is built. Parts are added at its end.
///
/// Up to its first queue, each part tells the one before it a clock early whether it will be ready.
/// So the chain's own `ready` is a register, with no queue as wide as its input.
pub(crate) struct Chain<'a> {
    pub context: Context<'a>,
    pub top: Module,
    /// Those of the parts.
    pub modules: Vec<Module>,
    pub parts: Vec<Part>,
    /// The bits of memory in them.
    pub ram_bits: usize,
    /// The stream at its end. The next part drives the nets `ready` and `ready_next`.
    pub valid: Bit,
    pub ready: Bus,
    ready_next: Option<Bus>,
    fields: Vec<(Field, Bus)>,
    /// Wires that pass some parts by, under the name of the input that they reach.
    pub bypasses: Vec<(&'static str, Bus)>,
}

impl<'a> Chain<'a> {
    pub fn new(
        context: Context<'a>,
        mut top: Module,
        valid: Bit,
        ready: Bus,
        fields: Vec<(Field, Bus)>,
    ) -> Self {
        let ready_next = Some(top.signal("ready_next", "", 1));
        Self {
            context,
            top,
            modules: Vec::new(),
            parts: Vec::new(),
            ram_bits: 0,
            valid,
            ready,
            ready_next,
            fields,
            bypasses: Vec::new(),
        }
    }

    /// The wires of a field of the stream at the end, if it has one.
    pub fn find(&self, field: &str) -> Option<Bus> {
        self.fields.iter().find(|(own, _)| own.name == field).map(|(_, wires)| wires.clone())
    }

    pub fn field(&self, name: &str) -> Bus {
        self.find(name).unwrap_or_else(|| panic!("the stream has no {name}"))
    }

    /// Gives a field other wires.
    pub fn rewire(&mut self, name: &'static str, meaning: &str, wires: Bus) {
        self.drop_field(name);
        self.fields.push((Field::new(name, wires.width(), meaning), wires));
    }

    pub fn drop_field(&mut self, name: &str) {
        self.fields.retain(|(own, _)| own.name != name);
    }

    /// Begins the module of the next part. `purpose` completes "Module X: ".
    pub fn stage(&self, label: &str, purpose: &str) -> Stage {
        self.begin(label, purpose, self.ready_next.is_some())
    }

    /// The same for a part whose `in_ready` does not follow `out_ready`, such as a queue.
    pub fn queue(&self, label: &str, purpose: &str) -> Stage {
        self.begin(label, purpose, false)
    }

    /// Adds a part whose module is finished, and its timing.
    pub fn add(&mut self, stage: Stage, timing: impl IntoIterator<Item = Part>) {
        let (label, top) = (&stage.label, &mut self.top);
        let purpose = stage
            .header
            .iter()
            .take_while(|line| !line.is_empty())
            .cloned()
            .collect::<Vec<_>>()
            .join(" ");
        top.section(purpose.split_once(": ").map_or(&*purpose, |(_, purpose)| purpose).to_owned());
        let mut net = |name: &str, width: usize| top.signal(&format!("{label}_{name}"), "", width);
        let (valid, ready) = (net("valid", 1), net("ready", 1));
        let ready_next = stage.find_port("out_ready_next").map(|_| net("ready_next", 1));
        let fields: Vec<_> =
            stage.given.iter().map(|field| (field.clone(), net(field.name, field.width))).collect();

        let named = |fields: &[(Field, Bus)], name: &str| {
            fields.iter().find(|(field, _)| field.name == name).map(|(_, wires)| wires.clone())
        };
        top.instance(&stage, &format!("{label}_part"), |_, port, _| {
            if let Some((_, wires)) = self.bypasses.iter().find(|(name, _)| *name == port.name) {
                return wires.clone();
            }
            let wires = match (port.name.split_once('_'), port.direction) {
                (Some(("in", "valid")), _) => Some(self.valid.into()),
                (Some(("in", "ready")), _) => Some(self.ready.clone()),
                (Some(("in", "ready_next")), _) => self.ready_next.clone(),
                (Some(("out", "valid")), _) => Some(valid.clone()),
                (Some(("out", "ready")), _) => Some(ready.clone()),
                (Some(("out", "ready_next")), _) => ready_next.clone(),
                (Some((_, name)), Some(Direction::Input)) => named(&self.fields, name),
                (name, _) => name.and_then(|(_, name)| named(&fields, name)),
            };
            wires.unwrap_or_else(|| panic!("{}.{} is no port of a stream", stage.name, port.name))
        });
        (self.valid, self.ready, self.ready_next, self.fields) =
            (valid.bit(0), ready, ready_next, fields);
        self.modules.push(stage.module);
        self.parts.extend(timing);
    }

    /// Whether a beat leaves the end of the chain at the next edge.
    pub fn moves(&mut self) -> Bit {
        self.top.bit(self.valid & self.ready.bit(0))
    }

    /// An empty module that a part will have an instance of.
    pub fn helper(&self, label: &str, purpose: &str) -> Module {
        self.context.part(format!("{}_{label}", self.top.name), purpose)
    }

    fn begin(&self, label: &str, purpose: &str, foresees: bool) -> Stage {
        let fields = self.fields.iter().map(|(field, _)| field.clone()).collect();
        Stage::new(self.helper(label, purpose), label, fields, self.ready_next.is_some(), foresees)
    }
}
