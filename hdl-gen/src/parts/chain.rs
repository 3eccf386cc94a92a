//! A module that is a chain of stream parts.

use std::rc::Rc;

use lmecc_model::stream::Part;

use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, Record, Stream};

/// A chain, as far as it is built. Parts are added at its end.
///
/// Up to its first queue, each part tells the one before it a clock early whether it will be ready.
/// So the chain's own `ready` is a register, with no queue as wide as its input. The same can be had
/// from one queue to the next.
pub(crate) struct Chain {
    pub top: Module,
    /// Every stream has the field `last`, and most have `data`.
    pub end: Stream,
    /// The clock period that its logic is cut for, in picoseconds.
    pub period: u32,
    pub timing: Vec<Part>,
    /// The next part's ready signal must be a register. A queue must follow.
    pub wants_early_ready: bool,
}

/// The streams of the part that is being built. The fields of `output` are added as it goes.
pub(crate) struct Ends {
    pub input: Stream,
    pub output: Stream,
    /// What the part's ready signal is after a reset.
    pub starts_ready: bool,
    /// That signal is worked out a clock early, and so the next part's can be foreseen.
    pub is_early: bool,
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

impl Flow {
    pub fn of(self, part: Part) -> Part {
        if self == Self::Lockstep { part.lockstep() } else { part }
    }
}

impl Chain {
    pub fn new(top: Module, input: Stream, period: u32) -> Self {
        Self { top, end: input, period, timing: Vec::new(), wants_early_ready: true }
    }

    /// Adds a part with this timing. `purpose` completes "Module X: ". `build` gives the condition that
    /// the part is ready, which may depend only on registers and on the next part's being ready.
    pub fn part<R: Into<Expr>>(
        &mut self,
        label: &str,
        purpose: &str,
        timing: impl IntoIterator<Item = Part>,
        build: impl FnOnce(&mut Module, &mut Ends) -> R,
    ) {
        let (mut input, is_early) = (self.end.clone(), std::mem::take(&mut self.wants_early_ready));
        for field in &mut input.payload.fields {
            let name = format!("{label}_in_{}", field.name);
            field.wires = self.top.handed_on(&name, &field.meaning, &field.wires);
        }
        self.end = self.top.part(label, purpose, |m| {
            m.alias(input.valid, "in_valid");
            m.alias(input.ready, "in_ready");
            input.fields.iter().for_each(|it| m.alias(it.wires.bit(0), &format!("in_{}", it.name)));
            let output = m.stream("out", Record::new(&format!("the stream from {label}")));
            let is_early = is_early || m.next_wanted(input.ready).is_some();
            let mut ends = Ends { input, output, starts_ready: true, is_early };
            let ready = build(m, &mut ends).into();
            ends.accept(m, ready);
            ends.output
        });
        self.timing.extend(timing);
    }

    /// Gives `data` other wires.
    pub fn rewire(&mut self, meaning: &str, wires: impl FnOnce(&Bus) -> Bus) {
        let wires = wires(&self.end["data"]);
        self.end.payload.put("data", meaning, wires);
    }

    /// Whether a beat leaves the end of the chain at the next edge.
    pub fn moves(&mut self) -> Bit {
        self.top.bit(self.end.moves())
    }

    /// Its module, and the timing of its parts.
    pub fn finish(self) -> (Rc<Module>, Vec<Part>) {
        (self.top.finish(), self.timing)
    }
}

impl Ends {
    /// Adds a field to the stream out, and gives its signal.
    pub fn give(&mut self, m: &mut Module, name: &str, meaning: &str, width: usize) -> Bus {
        let signal = m.signal(&format!("out_{name}"), meaning, width);
        self.output.payload.put(name, meaning, signal.clone());
        signal
    }

    /// The same for a field that is like one of the stream in.
    pub fn give_same(&mut self, m: &mut Module, name: &str) -> Bus {
        let field = self.input.field(name).clone();
        self.give(m, name, &field.meaning, field.wires.width())
    }

    /// Adds a field to the stream out that is a register for `value`.
    pub fn load(
        &mut self,
        m: &mut Module,
        name: &str,
        meaning: &str,
        value: impl Into<Expr>,
    ) -> Bus {
        let value = value.into();
        let register = self.give(m, name, meaning, value.width());
        m.set(&register, value);
        register
    }

    /// Passes on the fields that are neither `used` nor given anew, through so many registers.
    pub fn carry(&mut self, m: &mut Module, used: &[&str], stages: u32, advance: Bit) {
        for field in self.input.fields.clone() {
            if !used.contains(&&*field.name) && self.output.find(&field.name).is_none() {
                let signal = self.give_same(m, &field.name);
                m.delay(&format!("carried_{}", field.name), stages, advance, field.wires, &signal);
            }
        }
    }

    /// Whether the registers on its output may be loaded.
    pub fn room(&self, m: &mut Module, flow: Flow) -> Bit {
        match flow {
            Flow::Lockstep => self.output.ready,
            Flow::Elastic => m.condition("room", "", self.output.ready | !self.output.valid),
        }
    }

    /// Makes the stream out's `valid` a register.
    pub fn offer(&self, m: &mut Module, when: impl Into<Expr>, valid: impl Into<Expr>) {
        m.reset_to(self.output.valid, false);
        m.set_if(when, self.output.valid, valid);
    }

    fn accept(&self, m: &mut Module, ready: Expr) {
        let (in_ready, wanted) = (self.input.ready, m.next_wanted(self.input.ready));
        if !self.is_early {
            return m.drive(in_ready, ready);
        }
        m.section("in_ready is worked out a clock early, so that it is a register");
        let next = m.ahead(ready.clone());
        if matches!(&ready, Expr::Wires(wires) if matches!(wires.bit(0), Bit::Of { inverted: false, .. }))
        {
            m.drive(in_ready, ready);
        } else {
            m.reset_to(in_ready, self.starts_ready);
            m.set(in_ready, next);
            m.assert(!(in_ready ^ ready), "in_ready was foreseen rightly");
        }
        if let Some(wanted) = wanted {
            m.alias(wanted, "in_ready_next");
            m.drive(wanted, next);
        }
    }
}
