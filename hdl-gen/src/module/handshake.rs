//! The registers of a valid and ready handshake, for word cores and stream parts alike.

use super::definition::Module;
use crate::ir::{Bit, Bus};

impl Module {
    /// Makes the port `in_ready` a register: a beat that arrives while there is no `room` is parked.
    /// Gives whether there is a beat to pass on, that beat, and the next value of `in_ready`.
    pub fn park(&mut self, in_valid: Bit, payload: &Bus, room: Bit) -> (Bit, Bus, Bit) {
        let is_empty = self.pin("in_ready");
        self.comment(
            "A beat that arrives during a stall is parked, so that in_ready can be a register.",
        );
        let parked = self.signal("parked", "", payload.width());
        let valid = self.when("beat_valid", "", in_valid | !is_empty);
        let oldest = self.choose(is_empty, payload, &parked);
        let (oldest, stays_empty) = (self.wire("beat", "", oldest), self.bit(room | !valid));
        self.reset_to(is_empty, 1);
        self.set(Bit::ONE, is_empty, stays_empty);
        self.set(is_empty, parked, payload);
        (valid, oldest, stays_empty)
    }

    /// A valid bit for each of at least one stage. Gives the last.
    pub fn valid_bits(&mut self, stages: u32, advance: Bit, offered: Bit) -> Bit {
        let valid = self.signal("valid", "a bit for each stage, the first lowest", stages as usize);
        self.reset_to(&valid, 0);
        self.set(advance, &valid, Bus::join([&valid.low(valid.width() - 1), &offered.into()]));
        valid.top(1).bit(0)
    }

    /// Carries `value` through so many stages, to the register or net `target`.
    pub fn delay(&mut self, name: &str, stages: u32, advance: Bit, value: Bus, target: &Bus) {
        let value = self.delayed(name, stages.saturating_sub(1), advance, value);
        if stages == 0 { self.drive(target, value) } else { self.set(advance, target, value) }
    }

    /// `value` after so many stages.
    pub fn delayed(&mut self, name: &str, stages: u32, advance: Bit, value: Bus) -> Bus {
        (1..=stages).fold(value, |value, stage| {
            let register = self.signal(&format!("{name}_s{stage}"), "", value.width());
            self.set(advance, &register, value);
            register
        })
    }
}
