//! The statements of a clocked block.

use crate::ir::{Bit, Bus};

/// What happens at a rising edge.
#[derive(Clone)]
pub(crate) enum Statement {
    Set {
        target: Bus,
        value: Bus,
    },
    Assert {
        holds: Bit,
        claim: String,
    },
    /// The first arm whose condition holds.
    If(Vec<(Bit, Vec<Statement>)>),
    /// The arm of the state that the register holds.
    Case(Bus, Vec<(Bus, Vec<Statement>)>),
}

/// What a statement or an item does with some wires.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Reads,
    Drives,
}

impl Statement {
    /// Visits all its wires.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(Access, &'a [Bit])) {
        match self {
            Self::Set { target, value } => {
                visit(Access::Drives, &target.0);
                visit(Access::Reads, &value.0);
            }
            Self::Assert { holds, .. } => visit(Access::Reads, std::slice::from_ref(holds)),
            Self::If(arms) => {
                for (condition, body) in arms {
                    visit(Access::Reads, std::slice::from_ref(condition));
                    body.iter().for_each(|statement| statement.visit(visit));
                }
            }
            Self::Case(register, arms) => {
                visit(Access::Reads, &register.0);
                for (state, body) in arms {
                    visit(Access::Reads, &state.0);
                    body.iter().for_each(|statement| statement.visit(visit));
                }
            }
        }
    }

    /// The same with other wires.
    pub(super) fn moved(&self, to: &impl Fn(Bit) -> Bit) -> Self {
        let all = |body: &[Self]| body.iter().map(|statement| statement.moved(to)).collect();
        match self {
            Self::Set { target, value } => {
                Self::Set { target: target.map(to), value: value.map(to) }
            }
            Self::Assert { holds, claim } => {
                Self::Assert { holds: to(*holds), claim: claim.clone() }
            }
            Self::If(arms) => Self::If(arms.iter().map(|arm| (to(arm.0), all(&arm.1))).collect()),
            Self::Case(register, arms) => Self::Case(
                register.map(to),
                arms.iter().map(|arm| (arm.0.map(to), all(&arm.1))).collect(),
            ),
        }
    }

    /// Only the sets and assertions that are `wanted`, under the conditions that they need.
    pub fn only(statements: &[Self], wanted: &impl Fn(&Self) -> bool) -> Vec<Self> {
        let mut kept = Vec::new();
        for statement in statements {
            match statement {
                Self::If(arms) if arms[0].0 == Bit::ONE => {
                    kept.extend(Self::only(&arms[0].1, wanted))
                }
                Self::If(arms) => {
                    let mut arms: Vec<_> =
                        arms.iter().map(|arm| (arm.0, Self::only(&arm.1, wanted))).collect();
                    while arms.pop_if(|arm| arm.1.is_empty()).is_some() {}
                    match (kept.last_mut(), &mut arms[..]) {
                        (_, []) => {}
                        (Some(Self::If(last)), [arm]) if last.len() == 1 && last[0].0 == arm.0 => {
                            last[0].1.append(&mut arm.1);
                        }
                        _ => kept.push(Self::If(arms)),
                    }
                }
                Self::Case(register, arms) => {
                    let arms = arms.iter().map(|arm| (arm.0.clone(), Self::only(&arm.1, wanted)));
                    let arms: Vec<_> = arms.filter(|arm| !arm.1.is_empty()).collect();
                    kept.extend((!arms.is_empty()).then(|| Self::Case(register.clone(), arms)));
                }
                plain => kept.extend(wanted(plain).then(|| plain.clone())),
            }
        }
        kept
    }
}
