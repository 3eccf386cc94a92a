//! One part of a chain, while its module is built.

use std::ops::{Deref, DerefMut};

use lmecc_model::stream::Part;

use crate::interface::Direction;
use crate::ir::{Bit, Bus, Wires};
use crate::module::Module;

/// A part of a stream's payload. Every stream has `last`, and most have `data`.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: &'static str,
    pub meaning: String,
    pub width: usize,
}

/// When a part's registers may move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    /// Only when the next part is ready. That costs no logic, but a gap moves no faster than a beat.
    Lockstep,
    /// Also when it has nothing on offer. The part before a gearbox must be so, since a gearbox is not
    /// ready before it has used a beat.
    Elastic,
}

/// A module with the ports of a stream in. Its outputs are added as it is built.
pub(crate) struct Stage {
    pub module: Module,
    pub in_valid: Bit,
    pub in_ready: Bit,
    pub out_valid: Bit,
    pub out_ready: Bit,
    pub(super) label: String,
    pub(super) taken: Vec<Field>,
    pub(super) given: Vec<Field>,
    /// It tells the part before it a clock early whether it will be ready.
    pub(super) is_early: bool,
}

impl Field {
    pub fn new(name: &'static str, width: usize, meaning: impl Into<String>) -> Self {
        Self { name, meaning: meaning.into(), width }
    }
}

impl Flow {
    pub fn of(self, part: Part) -> Part {
        if self == Self::Lockstep { part.lockstep() } else { part }
    }
}

impl Deref for Stage {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.module
    }
}

impl DerefMut for Stage {
    fn deref_mut(&mut self) -> &mut Module {
        &mut self.module
    }
}

impl Stage {
    /// `foresees` says whether the next part is early too.
    pub(super) fn new(
        mut module: Module,
        label: &str,
        taken: Vec<Field>,
        is_early: bool,
        foresees: bool,
    ) -> Self {
        let mut pin = |direction, name: &str, meaning: &str| {
            module.add_port(direction, name, 1, meaning).bit(0)
        };
        let in_valid = pin(Direction::Input, "in_valid", "a beat is on offer");
        let in_ready = pin(Direction::Output, "in_ready", "the next edge takes it");
        if is_early {
            pin(Direction::Output, "in_ready_next", "in_ready after that edge");
        }
        for field in &taken {
            module.add_port(
                Direction::Input,
                &format!("in_{}", field.name),
                field.width,
                &field.meaning,
            );
        }
        let out_valid =
            module.add_port(Direction::Output, "out_valid", 1, "a beat is on offer").bit(0);
        let out_ready =
            module.add_port(Direction::Input, "out_ready", 1, "the next edge takes it").bit(0);
        if foresees {
            let next =
                module.add_port(Direction::Input, "out_ready_next", 1, "out_ready after that edge");
            module.foresee(out_ready, next.bit(0));
        }
        Self {
            module,
            in_valid,
            in_ready,
            out_valid,
            out_ready,
            label: label.into(),
            taken,
            given: Vec::new(),
            is_early,
        }
    }

    /// The wires of a field of the beat on offer.
    pub fn input(&self, field: &str) -> Bus {
        self.port(&format!("in_{field}"))
    }

    pub fn has_input(&self, field: &str) -> bool {
        self.taken.iter().any(|own| own.name == field)
    }

    /// Adds a field to the stream out, and gives its port.
    pub fn output(&mut self, name: &'static str, width: usize, meaning: impl Into<String>) -> Bus {
        let field = Field::new(name, width, meaning);
        let port = self.add_port(Direction::Output, &format!("out_{name}"), width, &field.meaning);
        self.given.push(field);
        port
    }

    /// Adds a field that is like one of the stream in, and gives its port.
    pub fn same_output(&mut self, name: &str) -> Bus {
        let Field { name, meaning, width } =
            self.taken.iter().find(|own| own.name == name).expect("it is taken").clone();
        self.output(name, width, meaning)
    }

    /// The fields of the stream in that are neither `used` nor given anew.
    pub fn others(&self, used: &[&str]) -> Vec<&'static str> {
        let is_new =
            |name: &&str| used.contains(name) || self.given.iter().any(|field| field.name == *name);
        self.taken.iter().map(|field| field.name).filter(|name| !is_new(name)).collect()
    }

    /// Passes on those other fields, through at least one register.
    pub fn carry(&mut self, used: &[&str], stages: u32, when: Bit) {
        let names = self.others(used);
        let fields: Vec<_> = names.iter().map(|name| self.input(name)).collect();
        if !fields.is_empty() {
            let held = self.delayed("carried", stages - 1, when, Bus::join(&fields));
            self.give_fields(&names, when, &held);
        }
    }

    /// Loads outputs like these inputs from their wires side by side.
    pub fn give_fields(&mut self, names: &[&str], when: Bit, wires: &Bus) {
        let mut left = wires.width();
        for name in names {
            let port = self.same_output(name);
            left -= port.width();
            self.set(when, &port, wires.slice(left, port.width()));
        }
    }

    /// Whether the registers on its output may be loaded.
    pub fn room(&mut self, flow: Flow) -> Bit {
        let (out_ready, out_valid) = (self.out_ready, self.out_valid);
        match flow {
            Flow::Lockstep => out_ready,
            Flow::Elastic => self.when("room", "", out_ready | !out_valid),
        }
    }

    /// Makes `out_valid` a register.
    pub fn offer(&mut self, when: impl Wires, valid: impl Wires) {
        let out_valid = self.out_valid;
        self.reset_to(out_valid, 0);
        self.set(when, out_valid, valid);
    }

    /// Drives `in_ready`. It must come last, and may depend only on registers and `out_ready`.
    pub fn accept(&mut self, ready: impl Wires, at_reset: bool) {
        let (ready, in_ready) = (self.bit(ready), self.in_ready);
        if !self.is_early {
            return self.drive(in_ready, ready);
        }
        if ready == self.out_ready {
            self.drive(in_ready, ready);
        } else {
            self.section("in_ready is worked out a clock early, so that it is a register");
            let next = self.pin("in_ready_next");
            self.reset_to(in_ready, at_reset.into());
            self.set(Bit::ONE, in_ready, next);
        }
        let next = self.ahead(ready);
        self.give("in_ready_next", next);
    }
}
