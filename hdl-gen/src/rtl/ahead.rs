//! Works a condition out a clock early, so that it can come from a register.

use super::expr::{Expr, Operand};
use super::module::{Item, Kind, Module};
use super::statement::Statement;
use crate::ir::{Bit, Bus, NodeId, Op};

impl Module {
    /// What `condition` will be after the coming edge, unless reset strikes.
    ///
    /// The registers in it can get no more statements. For a net with no driver yet, a second is declared that
    /// must be driven with its next value: see [`next_wanted`](Self::next_wanted).
    pub fn ahead(&mut self, condition: impl Into<Expr>) -> Bit {
        let now = self.lower("a condition", &condition.into(), 1);
        self.after_edge(&now.0)[0]
    }

    /// A register that always equals `condition`, which must not hold after a reset.
    pub fn early(&mut self, name: &str, meaning: &str, condition: Expr) -> Bit {
        let (register, next) = (self.line(name, meaning), self.ahead(condition.clone()));
        self.pulse(register, next);
        self.assert(!(register ^ condition), format!("{name} was foreseen rightly"));
        register
    }

    /// The net for the next value of this one, if [`ahead`](Self::ahead) has declared it.
    pub fn next_wanted(&self, net: Bit) -> Option<Bit> {
        Some(self.foreseen.get(&net.source()?.0)?.bit(0))
    }

    fn after_edge(&mut self, bits: &[Bit]) -> Vec<Bit> {
        let next = |&bit: &Bit| {
            let Bit::Of { node, index, inverted } = bit else { return bit };
            if !self.foreseen.contains_key(&node) {
                let next = self.next_of(node);
                self.foreseen.insert(node, next);
            }
            self.foreseen[&node].bit(index as usize).inverted_if(inverted)
        };
        bits.iter().map(next).collect()
    }

    fn next_of(&mut self, id: NodeId) -> Bus {
        let (node, signal) = (self.nodes[id].clone(), self.signals.get(&id).cloned());
        let now = Bus::of(id, node.width);
        let mut operands: Vec<_> = node.operands.iter().map(|bits| self.after_edge(bits)).collect();
        let Some(signal) = signal else { return Bus(self.node(node.op, operands, node.width)) };
        let name = format!("{}_next", signal.name);
        let next = match signal.kind {
            Kind::Constant(_) => return now,
            Kind::Register => {
                let sets_it = |statement: &Statement| matches!(statement, Statement::Set { target, .. } if self.node_of(target) == id);
                let closed = self.items.iter().filter_map(|(_, item)| match item {
                    Item::Clocked(statements) => Some(statements),
                    _ => None,
                });
                let all = closed.chain([&self.clocked]);
                let own: Vec<_> = all.flat_map(|it| Statement::only(it, &sets_it)).collect();
                self.after_statements(&own, now)
            }
            Kind::Net if operands.is_empty() => {
                let driver = self.items.iter().find_map(|(_, item)| match item {
                    Item::Drive { target, value } if *target == now => Some(value.clone()),
                    _ => None,
                });
                if let Some(Bus(value)) = driver {
                    return Bus(self.after_edge(&value));
                }
                return self.signal(
                    &name,
                    &format!("{} after the next edge", signal.name),
                    now.width(),
                );
            }
            Kind::Net if node.op == Op::Wire => Bus(operands.remove(0)),
            Kind::Net => Bus(self.node(node.op, operands, node.width)),
        };
        self.wire(&name, "", next)
    }

    /// A register after its statements, which start from `value`.
    fn after_statements(&mut self, statements: &[Statement], mut value: Bus) -> Bus {
        for statement in statements {
            let arms: Vec<(Expr, _)> = match statement {
                Statement::Set { target, value: new } => {
                    let places = target.0.iter().filter_map(|bit| bit.source());
                    places.zip(&new.0).for_each(|((_, at), &bit)| value.0[at as usize] = bit);
                    continue;
                }
                Statement::Assert { .. } => continue,
                Statement::If(arms) => arms.iter().map(|arm| (arm.0.into(), &arm.1)).collect(),
                Statement::Case(register, arms) => {
                    arms.iter().map(|arm| (register.is(&arm.0), &arm.1)).collect()
                }
            };
            value = arms.into_iter().rev().fold(value.clone(), |otherwise, (condition, body)| {
                let then = self.after_statements(body, value.clone());
                self.wires(condition.choose(then, otherwise))
            });
        }
        value
    }
}
