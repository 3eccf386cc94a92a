//! Registers that only delay: stages on one enable, and the skid buffer.

use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, Operand};

impl Module {
    /// Makes `in_ready` a register: a beat that arrives while there is no `room` is parked. Gives whether
    /// there is a beat to pass on, and that beat.
    pub fn park(&mut self, in_valid: Bit, beat: &Bus, in_ready: Bit, room: Bit) -> (Bit, Bus) {
        self.comment(
            "A beat that arrives during a stall is parked, so that ready can be a register.",
        );
        let parked = self.signal("parked", "", beat.width());
        let valid = self.condition("beat_valid", "", in_valid | !in_ready);
        self.reset_to(in_ready, true);
        self.set(in_ready, room | !valid);
        self.set_if(in_ready, &parked, beat);
        (valid, self.wire("beat", "", in_ready.choose(beat, parked)))
    }

    /// A condition after so many stages. Reset drops it on the way.
    pub fn later(
        &mut self,
        name: &str,
        meaning: &str,
        stages: u32,
        advance: Bit,
        now: impl Into<Expr>,
    ) -> Bit {
        let now = self.wires(now);
        if stages == 0 {
            return now.bit(0);
        }
        let line = self.signal(name, meaning, stages as usize);
        self.reset_to(&line, 0);
        self.set_if(advance, &line, Bus::join([&line.low(line.width() - 1), &now]));
        line.top(1).bit(0)
    }

    /// Carries `value` through so many stages, to the register or net `target`.
    pub fn delay(&mut self, name: &str, stages: u32, advance: Bit, value: Bus, target: &Bus) {
        let value = self.delayed(name, stages.saturating_sub(1), advance, value);
        if stages == 0 { self.drive(target, value) } else { self.set_if(advance, target, value) }
    }

    /// `value` after so many stages.
    pub fn delayed(&mut self, name: &str, stages: u32, advance: Bit, value: Bus) -> Bus {
        (1..=stages).fold(value, |value, stage| {
            let register = self.signal(&format!("{name}_s{stage}"), "", value.width());
            self.set_if(advance, &register, value);
            register
        })
    }
}
