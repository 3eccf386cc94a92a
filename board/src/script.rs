//! Programs for the small machine in `templates/survey.v.tera`, which has one accumulator.

use std::collections::BTreeMap;

use serde_json::{Value, json};

/// In the order of their numbers in the template, which says what each does.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Load,
    Store,
    Add,
    Subtract,
    And,
    Xor,
    Rotate,
    Jump,
    JumpIfZero,
    JumpIfNegative,
    Get,
    Put,
    Say,
    Show,
    Call,
    Return,
}

/// What an instruction works with.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Number(u32),
    Variable(&'static str),
    Label(&'static str),
}

impl From<u32> for Operand {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}

impl From<&'static str> for Operand {
    fn from(name: &'static str) -> Self {
        Self::Variable(name)
    }
}

#[derive(Default)]
pub(super) struct Script {
    steps: Vec<(Op, Operand)>,
    labels: BTreeMap<&'static str, usize>,
}

impl Script {
    pub fn op(&mut self, op: Op, operand: impl Into<Operand>) -> &mut Self {
        self.steps.push((op, operand.into()));
        self
    }

    pub fn load(&mut self, value: impl Into<Operand>) -> &mut Self {
        self.op(Op::Load, value)
    }

    pub fn store(&mut self, variable: &'static str) -> &mut Self {
        self.op(Op::Store, variable)
    }

    /// Leaves the sum in the accumulator too.
    pub fn add_to(&mut self, variable: &'static str, value: impl Into<Operand>) -> &mut Self {
        self.load(variable).op(Op::Add, value).store(variable)
    }

    /// Keeps the bits of a mask, and moves them to the bottom.
    pub fn field(&mut self, mask: u32) -> &mut Self {
        self.op(Op::And, mask).op(Op::Rotate, mask.trailing_zeros())
    }

    pub fn label(&mut self, name: &'static str) -> &mut Self {
        assert!(self.labels.insert(name, self.steps.len()).is_none(), "{name} is one place");
        self
    }

    pub fn jump(&mut self, label: &'static str) -> &mut Self {
        self.op(Op::Jump, Operand::Label(label))
    }

    pub fn if_zero(&mut self, label: &'static str) -> &mut Self {
        self.op(Op::JumpIfZero, Operand::Label(label))
    }

    pub fn unless_zero(&mut self, label: &'static str) -> &mut Self {
        self.op(Op::JumpIfZero, self.steps.len() as u32 + 2).jump(label)
    }

    /// Jumps if the accumulator is below `limit`. Both must be below 2^31.
    pub fn if_below(&mut self, limit: impl Into<Operand>, label: &'static str) -> &mut Self {
        self.op(Op::Subtract, limit).op(Op::JumpIfNegative, Operand::Label(label))
    }

    /// A routine finds its argument in the accumulator. It may call another, which calls none.
    pub fn call(&mut self, routine: &'static str, argument: impl Into<Operand>) -> &mut Self {
        self.load(argument).op(Op::Call, Operand::Label(routine))
    }

    pub fn routine(&mut self, name: &'static str, body: impl FnOnce(&mut Self) -> &mut Self) {
        body(self.label(name)).op(Op::Return, 0);
    }

    pub fn say(&mut self, text: &str) -> &mut Self {
        let packed = |four: &[u8]| four.iter().rfold(0, |rest, &byte| rest << 8 | u32::from(byte));
        text.as_bytes().chunks(4).fold(self, |script, four| script.op(Op::Say, packed(four)))
    }

    /// For the template.
    pub fn listing(&self) -> Value {
        let mut variables = BTreeMap::new();
        let line = |(at, &(op, operand)): (usize, &(Op, Operand))| {
            let next = variables.len();
            let (number, name) = match operand {
                Operand::Number(number) => (number as usize, ""),
                Operand::Variable(name) => (*variables.entry(name).or_insert(next), name),
                Operand::Label(name) => (self.labels[name], name),
            };
            let labels =
                self.labels.iter().filter(|it| *it.1 == at).map(|it| format!("{}: ", it.0));
            json!({
                "op": op as u8, "is_variable": u8::from(matches!(operand, Operand::Variable(_))),
                "operand": format!("{number:08x}"),
                "meaning": format!("{}{op:?} {name}", String::from_iter(labels)).trim_end(),
            })
        };
        let lines = Vec::from_iter(self.steps.iter().enumerate().map(line));
        let bits = |count: usize| count.next_power_of_two().ilog2();
        json!({ "step_bits": bits(lines.len()), "variable_bits": bits(variables.len()), "lines": lines })
    }
}
