//! State machines, whose states keep their names in the Verilog.

use super::expr::{Expr, Operand};
use super::module::{Kind, Module};
use super::statement::Statement;
use crate::ir::{Bit, Bus, Value};

use crate::text::count_bits;

/// One state of a machine.
#[derive(Clone, Copy)]
pub(crate) struct State {
    /// The machine is in it.
    pub now: Bit,
    register: Value,
    code: Value,
}

impl Module {
    /// A register of this name, and its states, each with a name and a meaning. Reset gives the first.
    pub fn states<const N: usize>(
        &mut self,
        name: &str,
        meaning: &str,
        states: [(&str, &str); N],
    ) -> [State; N] {
        let (width, mut numbers) = (count_bits(N - 1), 0..);
        let codes = states.map(|(name, meaning)| {
            let code = self.signal(name, meaning, width);
            self.signal_of(&code).kind = Kind::Constant(numbers.next().unwrap_or_default());
            code
        });
        let register = self.signal(name, meaning, width);
        self.signal_of(&register).at_reset = Some(codes[0].clone());
        codes.map(|code| State {
            now: self.bit((&register).is(&code)),
            register: self.number(&register),
            code: self.number(code),
        })
    }

    /// The statements of `body` count only in this state.
    pub fn during(&mut self, state: State, body: impl FnOnce(&mut Self)) {
        let (_, body) = self.arm(state.now.into(), body);
        let [register, code]: [Bus; 2] = [state.register, state.code].map(|it| self.wires(it));
        match self.clocked.last_mut() {
            Some(Statement::Case(own, arms))
                if *own == register && arms.iter().all(|arm| arm.0 != code) =>
            {
                arms.push((code, body));
            }
            _ => self.clocked.push(Statement::Case(register, vec![(code, body)])),
        }
    }

    /// Its machine is in this state after the edge.
    pub fn go_to(&mut self, state: State) {
        self.set(state.register, state.code);
    }

    /// The same, if `condition` holds.
    pub fn go_to_if(&mut self, condition: impl Into<Expr>, state: State) {
        self.when(condition, |m| m.go_to(state));
    }
}
