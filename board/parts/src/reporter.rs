//! Turns the self-test's counts into lines of text.

use rust_hdl::prelude::*;

/// What follows the unit. A byte from 0x80 up stands for a number: the fingerprint, then each count.
const COUNTS: &[u8] = b"=\x81 corrected=\x82 flagged=\x83 failed=\x84 ";
const ROOM_FOR_A_LINE: usize = 64;

/// Offers a line 1,024 clocks after `has_begun` rises, then after pauses that double up to 2^24 clocks.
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
    pub has_begun: Signal<In, Bit>,
    /// The line calls `words` pages.
    pub of_pages: Signal<In, Bit>,
    pub printing: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    /// The line that ends in PASS, then the one that ends in FAIL; then both again for pages.
    script: ROM<Bits<8>, 8>,
    first_entry: Signal<Local, Bits<8>>,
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
        let entries = |number: usize| {
            let (unit, verdict) =
                ([b"words", b"pages"][number / 2], [b"PASS", b"FAIL"][number % 2]);
            let line = [&b"lmecc \x80 "[..], unit, COUNTS, verdict, b"\r\n"].concat();
            assert!(line.len() <= ROOM_FOR_A_LINE);
            let entry = |(at, byte): (usize, u8)| (at.to_bits(), byte.to_bits());
            (number * ROOM_FOR_A_LINE..).zip(line).map(entry)
        };
        let script = (0..4).flat_map(entries);
        Self {
            clock: Default::default(),
            fingerprint: Default::default(),
            words: Default::default(),
            corrected: Default::default(),
            flagged: Default::default(),
            failed: Default::default(),
            has_failed: Default::default(),
            has_begun: Default::default(),
            of_pages: Default::default(),
            first_entry: Default::default(),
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
        self.first_entry.next = 0.into();
        if self.of_pages.val() {
            self.first_entry.next = 128.into();
        }
        self.script.address.next = bit_cast::<8, 6>(self.position.q.val()) | self.first_entry.val();
        if self.has_failed.val() {
            self.script.address.next =
                bit_cast::<8, 6>(self.position.q.val()) | self.first_entry.val() | 64;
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
            if self.has_begun.val() {
                self.waited.d.next = self.waited.q.val() + 1;
            }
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
