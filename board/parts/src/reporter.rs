//! Turns the self-test's counts into lines of text.

use rust_hdl::prelude::*;

/// A byte from 0x80 up stands for a number: the fingerprint, then each count.
const LINE: &[u8] = b"lmecc \x80 words=\x81 corrected=\x82 flagged=\x83 failed=\x84 ";
const ROOM_FOR_A_LINE: usize = 64;

/// Offers a line 1,024 clocks after power-up, then after pauses that double up to 2^24 clocks.
///
/// The counts are those of a [`Counter`](crate::Counter). They must stand still while `printing` is
/// high, which spares a copy of each.
#[derive(LogicBlock)]
pub struct Reporter {
    pub clock: Signal<In, Clock>,
    pub fingerprint: Signal<In, Bits<64>>,
    pub words: Signal<In, Bits<64>>,
    pub corrected: Signal<In, Bits<64>>,
    pub flagged: Signal<In, Bits<64>>,
    pub failed: Signal<In, Bits<64>>,
    pub has_failed: Signal<In, Bit>,
    pub printing: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    /// The line that ends in PASS, then the one that ends in FAIL.
    script: ROM<Bits<8>, 7>,
    in_line: DFF<Bit>,
    waited: DFF<Bits<24>>,
    pause: DFFWithInit<Bits<24>>,
    position: DFF<Bits<6>>,
    /// Counts down through the digits of a number.
    place: DFFWithInit<Bits<4>>,
    past_zeros: DFF<Bit>,
    /// `entry` and `digit` take a clock each to follow `position` and `place`.
    settled: DFF<Bits<2>>,
    entry: DFF<Bits<8>>,
    digit: DFF<Bits<4>>,
    number: Signal<Local, Bits<64>>,
    first_bit: Signal<Local, Bits<6>>,
    is_skipped: Signal<Local, Bit>,
}

impl Default for Reporter {
    fn default() -> Self {
        let entries = |verdict: &[u8], start: usize| {
            let line = [LINE, verdict].concat();
            assert!(line.len() <= ROOM_FOR_A_LINE);
            let entry = |(at, byte): (usize, u8)| (at.to_bits(), byte.to_bits());
            (start..).zip(line).map(entry)
        };
        let script = entries(b"PASS\r\n", 0).chain(entries(b"FAIL\r\n", ROOM_FOR_A_LINE));
        Self {
            clock: Default::default(),
            fingerprint: Default::default(),
            words: Default::default(),
            corrected: Default::default(),
            flagged: Default::default(),
            failed: Default::default(),
            has_failed: Default::default(),
            printing: Default::default(),
            data: Default::default(),
            valid: Default::default(),
            ready: Default::default(),
            script: ROM::new(script.collect()),
            in_line: Default::default(),
            waited: Default::default(),
            pause: DFFWithInit::new(1023.into()),
            position: Default::default(),
            place: DFFWithInit::new(15.into()),
            past_zeros: Default::default(),
            settled: Default::default(),
            entry: Default::default(),
            digit: Default::default(),
            number: Default::default(),
            first_bit: Default::default(),
            is_skipped: Default::default(),
        }
    }
}

impl Logic for Reporter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_line, waited, pause, position, place, past_zeros, settled);
        dff_setup!(self, clock, entry, digit);
        self.printing.next = self.in_line.q.val();

        // Look up what comes next.
        self.script.address.next = bit_cast::<7, 6>(self.position.q.val());
        if self.has_failed.val() {
            self.script.address.next = bit_cast::<7, 6>(self.position.q.val()) | 64;
        }
        self.entry.d.next = self.script.data.val();
        self.number.next = self.fingerprint.val();
        if self.entry.q.val().get_bits::<3>(0) == 1 {
            self.number.next = self.words.val();
        } else if self.entry.q.val().get_bits::<3>(0) == 2 {
            self.number.next = self.corrected.val();
        } else if self.entry.q.val().get_bits::<3>(0) == 3 {
            self.number.next = self.flagged.val();
        } else if self.entry.q.val().get_bits::<3>(0) == 4 {
            self.number.next = self.failed.val();
        }
        self.first_bit.next = bit_cast::<6, 4>(self.place.q.val()) << 2;
        self.digit.d.next = self.number.val().get_bits::<4>(self.first_bit.val().index());

        // Spell it. ASCII has 0 at 48 and a at 97; a count's digits are 6 too high.
        self.is_skipped.next = false;
        if !self.entry.q.val().get_bit(7) {
            self.data.next = self.entry.q.val();
        } else if self.entry.q.val() != 128 {
            self.data.next = bit_cast::<8, 4>(self.digit.q.val()) + 42;
            self.is_skipped.next =
                (self.digit.q.val() == 6) & !self.past_zeros.q.val() & (self.place.q.val() != 0);
        } else if self.digit.q.val() < 10 {
            self.data.next = bit_cast::<8, 4>(self.digit.q.val()) + 48;
        } else {
            self.data.next = bit_cast::<8, 4>(self.digit.q.val()) + 87;
        }

        // Offer it, and move on.
        self.valid.next = (self.settled.q.val() == 2) & !self.is_skipped.val();
        if !self.in_line.q.val() {
            self.waited.d.next = self.waited.q.val() + 1;
            if self.waited.q.val() == self.pause.q.val() {
                self.waited.d.next = 0.into();
                self.pause.d.next = (self.pause.q.val() << 1) | 1;
                self.in_line.d.next = true;
            }
        } else if self.settled.q.val() != 2 {
            self.settled.d.next = self.settled.q.val() + 1;
        } else if self.ready.val() | self.is_skipped.val() {
            self.settled.d.next = 0.into();
            if self.entry.q.val().get_bit(7) & (self.place.q.val() != 0) {
                self.place.d.next = self.place.q.val() - 1;
                self.past_zeros.d.next = !self.is_skipped.val();
            } else {
                self.place.d.next = 15.into();
                self.past_zeros.d.next = false;
                self.position.d.next = self.position.q.val() + 1;
            }
            if self.entry.q.val() == 10 {
                self.position.d.next = 0.into();
                self.in_line.d.next = false;
            }
        }
    }
}
