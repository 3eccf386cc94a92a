//! A UART with 8 data bits, no parity and one stop bit.

use rust_hdl::prelude::*;

/// Sends `data` when `valid` and `ready` are both high.
#[derive(LogicBlock, Default)]
pub struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub ticks_per_bit: Signal<In, Bits<16>>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    /// Inverted, so that the zeros of power-up, and those shifted in, are an idle line.
    frame: DFF<Bits<9>>,
    bits_left: DFF<Bits<4>>,
    ticks: DFF<Bits<16>>,
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frame, bits_left, ticks);
        self.line.next = !self.frame.q.val().get_bit(0);
        self.ready.next = self.bits_left.q.val() == 0;
        self.ticks.d.next = self.ticks.q.val() + 1;
        if self.bits_left.q.val() == 0 {
            self.ticks.d.next = 1.into();
            if self.valid.val() {
                self.frame.d.next = !(bit_cast::<9, 8>(self.data.val()) << 1);
                self.bits_left.d.next = 10.into();
            }
        } else if self.ticks.q.val() == self.ticks_per_bit.val() {
            self.ticks.d.next = 1.into();
            self.frame.d.next = self.frame.q.val() >> 1;
            self.bits_left.d.next = self.bits_left.q.val() - 1;
        }
    }
}

/// Pulses `valid` for each byte that is well framed. A glitch or a line held low gives none.
#[derive(LogicBlock, Default)]
pub struct Receiver {
    pub clock: Signal<In, Clock>,
    pub ticks_per_bit: Signal<In, Bits<16>>,
    pub line: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    unsettled: DFF<Bit>,
    level: DFF<Bit>,
    level_before: DFF<Bit>,
    byte_so_far: DFF<Bits<8>>,
    bits_left: DFF<Bits<4>>,
    /// Until the middle of the next bit.
    ticks_left: DFF<Bits<16>>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unsettled, level, level_before, byte_so_far, bits_left, ticks_left);
        self.unsettled.d.next = self.line.val();
        self.level.d.next = self.unsettled.q.val();
        self.level_before.d.next = self.level.q.val();
        self.data.next = self.byte_so_far.q.val();
        self.valid.next = false;
        if self.bits_left.q.val() == 0 {
            self.ticks_left.d.next = self.ticks_per_bit.val() >> 1;
            if self.level_before.q.val() & !self.level.q.val() {
                self.bits_left.d.next = 10.into();
            }
        } else if self.ticks_left.q.val() != 1 {
            self.ticks_left.d.next = self.ticks_left.q.val() - 1;
        } else {
            self.ticks_left.d.next = self.ticks_per_bit.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            if self.bits_left.q.val() == 1 {
                self.valid.next = self.level.q.val();
            } else if self.level.q.val() {
                self.byte_so_far.d.next = (self.byte_so_far.q.val() >> 1) | 128;
                if self.bits_left.q.val() == 10 {
                    self.bits_left.d.next = 0.into();
                }
            } else {
                self.byte_so_far.d.next = self.byte_so_far.q.val() >> 1;
            }
        }
    }
}
