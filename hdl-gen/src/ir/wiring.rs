//! Operations that only choose and reorder wires, and the narrowing of ranges.

use super::{Bit, Builder, Value, width_of};

impl Builder {
    /// The `width` bits of `value` from bit `from` up, as an unsigned number.
    pub fn field(&mut self, value: Value, from: u32, width: u32) -> Value {
        let bits = self.resized(value, from + width).split_off(from as usize);
        let (mask, lo, hi) = ((1 << width) - 1, value.lo >> from, value.hi >> from);
        if lo >> width == hi >> width {
            self.value(bits, lo & mask, hi & mask)
        } else {
            self.value(bits, 0, mask)
        }
    }

    /// `value` divided by `2^places`, rounded down.
    pub fn shift_down(&mut self, value: Value, places: u32) -> Value {
        let bits = self.resized(value, value.width() + places).split_off(places as usize);
        self.value(bits, value.lo >> places, value.hi >> places)
    }

    /// `value` times `2^places`.
    pub fn shift_up(&mut self, value: Value, places: u32) -> Value {
        let zero = self.constant(0);
        self.above(value, zero, places)
    }

    /// `high * 2^places + low`, where `low` is in `0..2^places`.
    pub fn above(&mut self, high: Value, low: Value, places: u32) -> Value {
        assert!(low.lo >= 0 && low.width() <= places, "{low:?} does not fit {places} bits");
        let mut bits = self.resized(low, places);
        bits.extend(self.bits(high));
        self.value(bits, (high.lo << places) + low.lo, (high.hi << places) + low.hi)
    }

    /// The number that has these fields of `width` bits as its digits, the first on top.
    pub fn join(&mut self, fields: &[Value], width: u32) -> Value {
        let zero = self.constant(0);
        fields.iter().fold(zero, |high, &low| self.above(high, low, width))
    }

    /// The opposite of a flag.
    pub fn not(&mut self, flag: Value) -> Value {
        let bit = self.flag_bit(flag).inverted_if(true);
        self.value(vec![bit], 1 - flag.hi, 1 - flag.lo)
    }

    /// Narrows `value` to `lo..=hi`, and gives the flag that it lies outside.
    pub fn narrow(&mut self, value: Value, lo: i64, hi: i64) -> (Value, Value) {
        let (least, most) = (self.constant(lo), self.constant(hi));
        let outside = if value.lo < lo && value.hi > hi {
            let either = self.partial("_part", |c| [c.less(value, least), c.less(most, value)]);
            self.any(&either)
        } else if value.lo < lo {
            self.less(value, least)
        } else {
            self.less(most, value)
        };
        (self.assume(value, lo, hi), outside)
    }

    /// Narrows `value` to a range that follows from the algorithm, though not from its operands' ranges.
    pub fn assume(&mut self, value: Value, lo: i64, hi: i64) -> Value {
        let (lo, hi) = (value.lo.clamp(lo, hi), value.hi.clamp(lo, hi));
        self.value(self.resized(value, width_of(lo, hi)), lo, hi)
    }

    pub(super) fn flag_bit(&self, flag: Value) -> Bit {
        assert!(flag.lo >= 0 && flag.hi <= 1, "{flag:?} is no flag");
        self.resized(flag, 1)[0]
    }
}
