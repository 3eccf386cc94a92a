//! For logic that never stalls: pulses and values a known number of clocks later.

use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, Operand};

/// A delay of this many clocks or more is cheaper in a RAM than in flip-flops.
const SHORTEST_RAM: usize = 12;

/// A pulse, and how many clocks it comes after some start.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub pulse: Bit,
    pub clock: usize,
}

impl Module {
    /// A pulse, and then the same in each of so many later clocks.
    pub fn ripple(&mut self, name: &str, meaning: &str, pulse: Bit, clocks: usize) -> Vec<Bit> {
        let mut pulses = vec![pulse];
        if clocks > 0 {
            let line = self.signal(name, meaning, clocks);
            pulses.extend(&line.0);
            self.reset_to(&line, 0);
            self.set(&line, Bus(pulses[..clocks].to_vec()));
        }
        pulses
    }

    /// A moment so many clocks later.
    pub fn after(&mut self, name: &str, meaning: &str, moment: Moment, clocks: usize) -> Moment {
        let pulse = self.ripple(name, meaning, moment.pulse, clocks)[clocks];
        Moment { pulse, clock: moment.clock + clocks }
    }

    /// A flag that is set for so many clocks after `start`, and the condition that this is the last of them.
    pub fn lasting(&mut self, name: &str, meaning: &str, start: Bit, clocks: usize) -> (Bit, Bit) {
        if clocks == 0 {
            return (Bit::ZERO, start);
        }
        let flag = self.flag(name, meaning, false);
        let is_last = self.last_of(name, clocks, flag, Bit::ZERO);
        self.set(flag, start | flag & !is_last);
        (flag, self.condition(&format!("{name}_ends"), "", flag & is_last))
    }

    /// `value` so many clocks later, from a register.
    pub fn delay_line(&mut self, name: &str, clocks: usize, value: impl Into<Expr>) -> Bus {
        let value = self.wires(value);
        if clocks < SHORTEST_RAM {
            return self.delayed(name, clocks as u32, Bit::ONE, value);
        }
        // Each word is written in the clock after it is read, so no clock does both to one.
        let oldest = self.pointer(&format!("{name}_oldest"), clocks - 1, Bit::ONE);
        let newest = self.signal(&format!("{name}_newest"), "", oldest.width());
        self.reset_to(&newest, clocks - 2);
        self.set(&newest, &oldest);
        let read = self.ram(name, clocks - 1, (Bit::ONE, &newest, &value), (Bit::ONE, &oldest));
        self.registered(&format!("{name}_later"), "", read)
    }

    /// The value of the one choice whose flag is set, or zero.
    pub fn selected(&mut self, width: usize, choices: &[(Bit, Bus)]) -> Bus {
        let terms = choices.iter().map(|(flag, value)| value.only_if(*flag));
        self.wires(terms.fold(Bus::constant(0, width).into(), |all: Expr, term| all | term))
    }
}
