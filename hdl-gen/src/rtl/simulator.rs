//! Runs a finished module a clock at a time, for the generator's own tests.

use std::rc::Rc;

use lmecc_model::random::Random;

use super::module::{Item, Kind, Module};
use super::statement::Statement;
use crate::ir::interpret::evaluate;
use crate::ir::{Bit, Bus, NodeId, Op};

/// A place among all the levels, and whether it is read inverted.
type Wire = (usize, bool);

pub(crate) struct Simulator {
    /// The top module first.
    scopes: Vec<Scope>,
    /// Of every wire. The first is always low.
    levels: Vec<bool>,
    /// Each comes after those that it reads.
    steps: Vec<Step>,
    is_settled: bool,
    is_in_reset: bool,
}

/// An instance of a module.
struct Scope {
    module: Rc<Module>,
    /// Where each node's wires begin among the levels.
    starts: Vec<usize>,
    words: Vec<Vec<bool>>,
}

#[derive(Clone)]
enum Step {
    Copy(usize, Wire),
    /// A scope, its node, and the operands.
    Gate(usize, NodeId, Vec<Vec<Wire>>),
}

impl Scope {
    fn wire(&self, bit: Bit) -> Wire {
        match bit {
            Bit::Const(level) => (0, level),
            Bit::Of { node, index, inverted } => (self.starts[node] + index as usize, inverted),
        }
    }
}

impl Simulator {
    /// At power-up, when `power_up` gives each flip-flop and each bit of a RAM.
    pub fn new(module: &Rc<Module>, mut power_up: impl FnMut() -> bool) -> Self {
        let (scopes, levels, steps) = (Vec::new(), vec![false], Vec::new());
        let mut simulator = Self { scopes, levels, steps, is_settled: false, is_in_reset: false };
        simulator.add(module, &mut power_up);
        simulator.sort_steps();
        simulator
    }

    /// From random registers, through one clock of reset.
    pub fn after_reset(module: &Rc<Module>, random: &mut Random) -> Self {
        let mut simulator = Self::new(module, || random.one_in(2));
        simulator.reset();
        simulator
    }

    /// One clock of it.
    pub fn reset(&mut self) {
        self.is_in_reset = true;
        self.clock();
        self.is_in_reset = false;
    }

    /// Drives an input, the lowest bit first.
    pub fn put_bits(&mut self, port: &str, levels: &[bool]) {
        let Bus(bits) = self.scopes[0].module.port(port);
        let start = self.scopes[0].wire(bits[0]).0;
        self.levels[start..start + bits.len()].copy_from_slice(levels);
        self.is_settled = false;
    }

    pub fn put(&mut self, port: &str, number: impl Into<u64>) {
        let width = self.scopes[0].module.port(port).width();
        self.put_bits(port, &levels_of(number.into(), width));
    }

    /// What a port carries before the next edge, the lowest bit first.
    pub fn bits(&mut self, port: &str) -> Vec<bool> {
        self.settle();
        self.read(&self.scopes[0], &self.scopes[0].module.port(port).0)
    }

    pub fn get(&mut self, port: &str) -> u64 {
        number_of(&self.bits(port))
    }

    pub fn is_set(&mut self, port: &str) -> bool {
        self.get(port) == 1
    }

    /// Takes a rising edge.
    ///
    /// # Panics
    /// If an assertion fails.
    pub fn clock(&mut self) {
        self.settle();
        let (mut loads, mut stores) = (Vec::new(), Vec::new());
        for (at, scope) in self.scopes.iter().enumerate() {
            for (_, item) in &scope.module.items {
                match item {
                    Item::Clocked(statements) => self.run(scope, statements, &mut loads),
                    Item::Memory(_, pins) => {
                        let [writes, to, data, reads, from] =
                            [0, 1, 2, 3, 4].map(|it| self.read(scope, &pins[it].0));
                        stores.extend(writes[0].then(|| (at, number_of(&to) as usize, data)));
                        let word = scope.words.get(number_of(&from) as usize).filter(|_| reads[0]);
                        let places = pins[5].0.iter().map(|&bit| scope.wire(bit).0);
                        loads.extend(places.zip(word.into_iter().flatten().copied()));
                    }
                    _ => {}
                }
            }
            for (&id, signal) in scope.module.signals.iter().filter(|_| self.is_in_reset) {
                let levels = signal.at_reset.iter().flat_map(|value| self.read(scope, &value.0));
                loads.extend((scope.starts[id]..).zip(levels));
            }
        }
        loads.into_iter().for_each(|(place, level)| self.levels[place] = level);
        for (scope, address, data) in stores {
            self.scopes[scope]
                .words
                .get_mut(address)
                .into_iter()
                .for_each(|word| word.clone_from(&data));
        }
        self.is_settled = false;
    }

    fn run(&self, scope: &Scope, statements: &[Statement], loads: &mut Vec<(usize, bool)>) {
        let holds = |bit: Bit| self.level(scope.wire(bit));
        for statement in statements {
            match statement {
                Statement::Set { target, value } => {
                    let pairs = target.0.iter().zip(&value.0);
                    loads.extend(pairs.map(|(&to, &from)| (scope.wire(to).0, holds(from))));
                }
                Statement::Assert { holds: condition, claim } => {
                    let name = &scope.module.name;
                    assert!(
                        self.is_in_reset || holds(*condition),
                        "{name} breaks its claim: {claim}"
                    );
                }
                Statement::If(arms) => {
                    let arm = arms.iter().find(|arm| holds(arm.0));
                    arm.into_iter().for_each(|arm| self.run(scope, &arm.1, loads));
                }
                Statement::Case(register, arms) => {
                    let state = self.read(scope, &register.0);
                    let arm = arms.iter().find(|arm| self.read(scope, &arm.0.0) == state);
                    arm.into_iter().for_each(|arm| self.run(scope, &arm.1, loads));
                }
            }
        }
    }

    fn level(&self, (place, is_inverted): Wire) -> bool {
        self.levels[place] ^ is_inverted
    }

    fn read(&self, scope: &Scope, bits: &[Bit]) -> Vec<bool> {
        bits.iter().map(|&bit| self.level(scope.wire(bit))).collect()
    }

    fn settle(&mut self) {
        if std::mem::replace(&mut self.is_settled, true) {
            return;
        }
        let mut result = Vec::new();
        for step in &self.steps {
            let (scope, id, operands) = match step {
                &Step::Copy(to, from) => {
                    self.levels[to] = self.level(from);
                    continue;
                }
                Step::Gate(scope, id, operands) => (&self.scopes[*scope], *id, operands),
            };
            let (node, level) = (&scope.module.nodes[id], |wire: &Wire| self.level(*wire));
            let columns =
                (0..node.width as usize).map(|at| operands.iter().map(move |it| level(&it[at])));
            // These may be of any width.
            match &node.op {
                Op::And => result.extend(columns.map(|mut column| column.all(|it| it))),
                Op::Or => result.extend(columns.map(|mut column| column.any(|it| it))),
                Op::Xor => {
                    result.extend(columns.map(|column| column.fold(false, |odd, it| odd ^ it)))
                }
                Op::Mux => result
                    .extend(operands[2 - usize::from(level(&operands[0][0]))].iter().map(level)),
                Op::Equal => {
                    result.push(operands[0].iter().map(level).eq(operands[1].iter().map(level)))
                }
                Op::Linear(matrix) => result.extend((0..matrix.rows()).map(|row| {
                    matrix
                        .row(row)
                        .zip(&operands[0])
                        .fold(false, |odd, it| odd ^ (it.0 && level(it.1)))
                })),
                _ => {
                    let pattern = |at: usize| {
                        operands[at]
                            .iter()
                            .rev()
                            .fold(0, |high, it| high << 1 | u64::from(level(it)))
                    };
                    let number = evaluate(node, pattern);
                    result.extend((0..node.width).map(|at| number >> at & 1 == 1));
                }
            }
            self.levels[scope.starts[id]..][..result.len()].copy_from_slice(&result);
            result.clear();
        }
    }

    /// Adds a module and all within it, and gives its scope.
    fn add(&mut self, module: &Rc<Module>, power_up: &mut dyn FnMut() -> bool) -> usize {
        let (at, mut starts) = (self.scopes.len(), Vec::new());
        for (id, node) in module.nodes.iter().enumerate() {
            starts.push(self.levels.len());
            match module.signals.get(&id).map(|signal| signal.kind) {
                Some(Kind::Constant(code)) => {
                    self.levels.extend(levels_of(code, node.width as usize))
                }
                _ => self.levels.extend((0..node.width).map(|_| power_up())),
            }
        }
        self.scopes.push(Scope { module: module.clone(), starts, words: Vec::new() });
        for (id, node) in module.nodes.iter().enumerate().filter(|it| !it.1.operands.is_empty()) {
            let wires =
                |bits: &Vec<Bit>| bits.iter().map(|&bit| self.scopes[at].wire(bit)).collect();
            match node.op {
                Op::Wire => self.join((at, &Bus::of(id, node.width).0), (at, &node.operands[0])),
                _ => self.steps.push(Step::Gate(at, id, node.operands.iter().map(wires).collect())),
            }
        }
        for (_, item) in &module.items {
            match item {
                Item::Drive { target, value } => self.join((at, &target.0), (at, &value.0)),
                Item::Instance { module, pins, .. } => {
                    let inner = self.add(module, power_up);
                    for (&id, pin) in module.ports.iter().zip(pins) {
                        let port = Bus::of(id, module.nodes[id].width);
                        let (inside, outside) = ((inner, &port.0[..]), (at, &pin.0[..]));
                        if module.is_output(id) {
                            self.join(outside, inside)
                        } else {
                            self.join(inside, outside)
                        }
                    }
                }
                Item::Memory(depth, pins) => {
                    let word = |_| (0..pins[2].width()).map(|_| power_up()).collect();
                    self.scopes[at].words = (0..*depth).map(word).collect();
                }
                _ => {}
            }
        }
        at
    }

    fn join(&mut self, to: (usize, &[Bit]), from: (usize, &[Bit])) {
        let copy = |(&target, &value)| {
            Step::Copy(self.scopes[to.0].wire(target).0, self.scopes[from.0].wire(value))
        };
        self.steps.extend(to.1.iter().zip(from.1).map(copy));
    }

    fn sort_steps(&mut self) {
        fn place(
            at: usize,
            steps: &mut [Option<Step>],
            makers: &[Option<usize>],
            sorted: &mut Vec<Step>,
        ) {
            let Some(step) = steps[at].take() else { return };
            let read = match &step {
                Step::Copy(_, from) => vec![*from],
                Step::Gate(.., operands) => operands.concat(),
            };
            read.iter()
                .filter_map(|wire| makers[wire.0])
                .for_each(|it| place(it, steps, makers, sorted));
            sorted.push(step);
        }
        let mut makers = vec![None; self.levels.len()];
        for (at, step) in self.steps.iter().enumerate() {
            match *step {
                Step::Copy(to, _) => makers[to] = Some(at),
                Step::Gate(scope, id, _) => {
                    let Scope { module, starts, .. } = &self.scopes[scope];
                    makers[starts[id]..][..module.nodes[id].width as usize].fill(Some(at));
                }
            }
        }
        let mut steps: Vec<_> = self.steps.drain(..).map(Some).collect();
        (0..steps.len()).for_each(|at| place(at, &mut steps, &makers, &mut self.steps));
    }
}

/// The lowest first.
pub(crate) fn levels_of(number: u64, width: usize) -> Vec<bool> {
    (0..width).map(|at| at < 64 && number >> at & 1 == 1).collect()
}

pub(crate) fn number_of(levels: &[bool]) -> u64 {
    levels.iter().rev().fold(0, |high, &level| high << 1 | u64::from(level))
}
