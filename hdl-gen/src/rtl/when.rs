//! What happens at a rising edge: registers are set, and assertions are checked, under conditions.

use super::expr::Expr;
use super::module::{Kind, Module};
use super::statement::Statement;
use crate::ir::{Bit, Bus};

/// A condition, which may be followed by others that count only if it does not hold.
pub(crate) struct When<'m>(&'m mut Module);

impl Module {
    /// Loads a register, or a part of one. A later statement beats an earlier one.
    #[track_caller]
    pub fn set(&mut self, target: impl Into<Expr>, value: impl Into<Expr>) {
        let (target, value) = self.assignment(target.into(), value.into());
        let id = self.node_of(&target);
        if self.foreseen.contains_key(&id) && self.signals[&id].kind == Kind::Register {
            self.refuse(id, "is set after its next value was worked out");
        }
        self.signal_of(&target).kind = Kind::Register;
        self.clocked.push(Statement::Set { target, value });
    }

    /// The same, if `condition` holds.
    #[track_caller]
    pub fn set_if(
        &mut self,
        condition: impl Into<Expr>,
        target: impl Into<Expr>,
        value: impl Into<Expr>,
    ) {
        self.when(condition, |m| m.set(target, value));
    }

    /// Claims that `condition` holds at every edge outside reset. The simulator checks that, and the
    /// Verilog carries it.
    pub fn assert(&mut self, condition: impl Into<Expr>, claim: impl Into<String>) {
        let claim = claim.into();
        let holds = self.lower(&claim, &condition.into(), 1).bit(0);
        self.clocked.push(Statement::Assert { holds, claim });
    }

    /// The statements of `body` count only if `condition` holds.
    #[track_caller]
    pub fn when(&mut self, condition: impl Into<Expr>, body: impl FnOnce(&mut Self)) -> When<'_> {
        let arm = self.arm(condition.into(), body);
        self.clocked.push(Statement::If(vec![arm]));
        When(self)
    }

    /// Makes `flag` a register that is set in the clock after `condition` holds.
    pub fn pulse(&mut self, flag: Bit, condition: impl Into<Expr>) {
        self.reset_to(flag, false);
        self.set(flag, condition);
    }

    /// A register that holds `value` a clock later, and has no reset.
    pub fn registered(&mut self, name: &str, meaning: &str, value: impl Into<Expr>) -> Bus {
        let value = value.into();
        let register = self.signal(name, meaning, value.width());
        self.set(&register, value);
        register
    }

    #[track_caller]
    pub(super) fn arm(
        &mut self,
        condition: Expr,
        body: impl FnOnce(&mut Self),
    ) -> (Bit, Vec<Statement>) {
        let condition = self.lower("a condition", &condition, 1).bit(0);
        let outer = std::mem::take(&mut self.clocked);
        self.open_conditions += 1;
        body(self);
        self.open_conditions -= 1;
        (condition, std::mem::replace(&mut self.clocked, outer))
    }
}

impl When<'_> {
    pub fn or_when(self, condition: impl Into<Expr>, body: impl FnOnce(&mut Module)) -> Self {
        let arm = self.0.arm(condition.into(), body);
        let Some(Statement::If(arms)) = self.0.clocked.last_mut() else {
            unreachable!("it follows its own condition")
        };
        arms.push(arm);
        self
    }

    pub fn otherwise(self, body: impl FnOnce(&mut Module)) {
        self.or_when(true, body);
    }
}
