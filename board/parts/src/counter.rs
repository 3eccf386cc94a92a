//! A counter that is cheap to print in decimal.

use rust_hdl::prelude::*;

/// A count of nothing.
pub const ZERO: u64 = 0x6666_6666_6666_6666;

/// Sixteen decimal digits, each held as its value plus 6. A 9 is then all ones, so one binary adder
/// carries from digit to digit.
#[derive(LogicBlock)]
pub struct Counter {
    pub clock: Signal<In, Clock>,
    pub increment: Signal<In, Bit>,
    pub count: Signal<Out, Bits<64>>,
    digits: DFFWithInit<Bits<64>>,
    sum: Signal<Local, Bits<64>>,
    /// The top bit of each digit that has just passed 9.
    wrapped: Signal<Local, Bits<64>>,
    top_bits: Constant<Bits<64>>,
}

impl Counter {
    /// One that powers up with these digits.
    pub fn starting_at(digits: u64) -> Self {
        Self {
            clock: Default::default(),
            increment: Default::default(),
            count: Default::default(),
            digits: DFFWithInit::new(digits.into()),
            sum: Default::default(),
            wrapped: Default::default(),
            top_bits: Constant::new(0x8888_8888_8888_8888.into()),
        }
    }
}

impl Default for Counter {
    fn default() -> Self {
        Self::starting_at(ZERO)
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, digits);
        self.count.next = self.digits.q.val();
        self.sum.next = self.digits.q.val() + 1;
        self.wrapped.next = self.digits.q.val() & !self.sum.val() & self.top_bits.val();
        if self.increment.val() {
            self.digits.d.next =
                self.sum.val() | (self.wrapped.val() >> 1) | (self.wrapped.val() >> 2);
        }
    }
}
