//! Gates, equality and selection.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::cost::LUT_INPUTS;
use super::formula::letter;
use super::{Bit, Bits, Builder, Op, Value, width_of};

/// The widest comparison of two variables that two levels of LUTs can make.
const EQUAL_BITS: usize = 8;

impl Builder {
    /// Whether any of the flags is set.
    pub fn any(&mut self, flags: &[Value]) -> Value {
        self.flag_tree(Op::Or, flags)
    }

    /// Fewer flags with the same OR: two that are each an AND of two wires share one LUT.
    pub fn paired(&mut self, flags: &[Value]) -> Vec<Value> {
        let merge = |pair: &[Value]| {
            let factors = |&flag: &Value| match self.flag_bit(flag) {
                Bit::Of { node, inverted: false, .. } if self.nodes[node].op == Op::And => {
                    self.nodes[node].operands.concat()
                }
                _ => Vec::new(),
            };
            let factors: Vec<_> = pair.iter().map(factors).collect();
            if factors.len() < 2 || factors.iter().any(|wires| wires.len() != 2) {
                return pair.to_vec();
            }
            let wires = std::array::from_fn(|at| self.value(vec![factors[at / 2][at % 2]], 0, 1));
            vec![self.table("a && b || c && d", wires, |[a, b, c, d]| Some(a & b | c & d))]
        };
        flags.chunks(2).flat_map(merge).collect()
    }

    /// Whether all of the flags are set.
    pub fn all(&mut self, flags: &[Value]) -> Value {
        self.flag_tree(Op::And, flags)
    }

    /// Whether an odd number of the flags is set.
    pub fn parity(&mut self, flags: &[Value]) -> Value {
        self.flag_tree(Op::Xor, flags)
    }

    pub fn equal(&mut self, a: Value, b: Value) -> Value {
        if a.hi < b.lo || b.hi < a.lo {
            return self.constant(0);
        }
        if self.fit_one_lut(&[a, b]) {
            return self.table("a == b", [a, b], |[a, b]| Some(i64::from(a == b)));
        }
        let width = width_of(a.lo.min(b.lo), a.hi.max(b.hi));
        let mut pairs: Vec<_> =
            self.resized(a, width).into_iter().zip(self.resized(b, width)).collect();
        if pairs.iter().any(|&(a, b)| a == b.inverted_if(true)) {
            return self.constant(0);
        }
        pairs.retain(|(a, b)| a != b);
        // Against a constant, pieces of one LUT are shared between the constants.
        let piece = match a.known().or(b.known()) {
            _ if self.is_plain => pairs.len().max(1),
            Some(_) => LUT_INPUTS,
            None => EQUAL_BITS,
        };
        let compare = |c: &mut Self| -> Bits {
            let compare_piece = |pairs: &[(Bit, Bit)]| match *pairs {
                [(bit, Bit::Const(level))] | [(Bit::Const(level), bit)] => bit.inverted_if(!level),
                _ => {
                    let (a, b) = pairs.iter().copied().unzip();
                    c.node(Op::Equal, vec![a, b], 1)[0]
                }
            };
            pairs.chunks(piece).map(compare_piece).collect()
        };
        let pieces =
            if pairs.len() > piece { self.partial("_part", compare) } else { compare(self) };
        let bit = self.gate_tree(Op::And, pieces);
        self.value(vec![bit], 0, 1)
    }

    /// Whether `value` is this number.
    pub fn is(&mut self, value: Value, number: i64) -> Value {
        let number = self.constant(number);
        self.equal(value, number)
    }

    pub fn nonzero(&mut self, value: Value) -> Value {
        self.any_nonzero(&[value])
    }

    pub fn any_nonzero(&mut self, values: &[Value]) -> Value {
        if values.iter().any(|value| value.lo > 0 || value.hi < 0) {
            return self.constant(1);
        }
        let values: &Vec<_> =
            &values.iter().copied().filter(|value| value.known().is_none()).collect();
        if values.len() <= 2 * LUT_INPUTS && self.fit_one_lut(values) {
            let formula: Vec<_> =
                (0..values.len()).map(|at| format!("{} != 0", letter(at))).collect();
            return self.table_of(&formula.join(" || "), values, |numbers| {
                Some(numbers.iter().any(|&number| number != 0).into())
            });
        }
        let bits = values.iter().flat_map(|&value| self.bits(value)).copied().collect();
        let bit = self.gate_tree(Op::Or, bits);
        self.value(vec![bit], 0, 1)
    }

    /// `when_set` if the flag `select` is set, else `when_clear`.
    pub fn mux(&mut self, select: Value, when_set: Value, when_clear: Value) -> Value {
        if let Some(select) = select.known() {
            return if select == 1 { when_set } else { when_clear };
        }
        let (lo, hi) = (when_set.lo.min(when_clear.lo), when_set.hi.max(when_clear.hi));
        let [set, clear] =
            [when_set, when_clear].map(|value| self.resized(value, width_of(lo, hi)));
        let bits = self.mux_bits(self.flag_bit(select), set, clear);
        self.value(bits, lo, hi)
    }

    /// `value` if the flag `enable` is set, else 0.
    pub fn only_if(&mut self, enable: Value, value: Value) -> Value {
        let zero = self.constant(0);
        self.mux(enable, value, zero)
    }

    /// The value whose flag is set, or 0 if none is. No two flags may be set in an unflagged word.
    pub fn one_of(&mut self, choices: &[(Value, Value)]) -> Value {
        let hull = |(lo, hi): (i64, i64), (_, value): &(Value, Value)| {
            (lo.min(value.lo), hi.max(value.hi))
        };
        let (lo, hi) = choices.iter().fold((0, 0), hull);
        let width = width_of(lo, hi);
        let mut columns = vec![Vec::new(); width as usize];
        for &(flag, value) in choices {
            let gated = self.partial("_part", |c| c.only_if(flag, value));
            columns
                .iter_mut()
                .zip(self.resized(gated, width))
                .for_each(|(column, bit)| column.push(bit));
        }
        let bits = columns.into_iter().map(|column| self.gate_tree(Op::Or, column)).collect();
        self.value(bits, lo, hi)
    }

    pub(super) fn mux_bits(&mut self, select: Bit, set: Bits, clear: Bits) -> Bits {
        let stays_whole =
            self.is_plain && select.source().is_some() && set.len() > 1 && set != clear;
        let wire = |(&set, &clear): (&Bit, &Bit)| match (select, set, clear) {
            _ if stays_whole => None,
            _ if set == clear => Some(set),
            (Bit::Const(level), ..) => Some(if level { set } else { clear }),
            (_, Bit::Const(level), Bit::Const(_)) => Some(select.inverted_if(!level)),
            _ => None,
        };
        let wires: Vec<_> = set.iter().zip(&clear).map(wire).collect();
        let needs_logic = |bits: Bits| -> Bits {
            bits.into_iter()
                .zip(&wires)
                .filter(|(_, wire)| wire.is_none())
                .map(|(bit, _)| bit)
                .collect()
        };
        let (set, clear) = (needs_logic(set), needs_logic(clear));
        let mut muxed = match (set.len() as u32, select) {
            (0, _) => Vec::new(),
            (width, Bit::Of { inverted: true, .. }) => {
                self.node(Op::Mux, vec![vec![select.inverted_if(true)], clear, set], width)
            }
            (width, _) => self.node(Op::Mux, vec![vec![select], set, clear], width),
        }
        .into_iter();
        wires.into_iter().filter_map(|wire| wire.or_else(|| muxed.next())).collect()
    }

    fn flag_tree(&mut self, op: Op, flags: &[Value]) -> Value {
        let bit = self.gate_tree(op, flags.iter().map(|&flag| self.flag_bit(flag)).collect());
        self.value(vec![bit], 0, 1)
    }

    /// A tree of the fewest LUTs, in which the earliest bits go the deepest.
    pub fn gate_tree(&mut self, op: Op, mut bits: Bits) -> Bit {
        let mut invert = false;
        if op == Op::Xor {
            // Ones and inversions move to the result, so that XORs of the same wires are one node.
            for bit in &mut bits {
                let is_inverted = matches!(*bit, Bit::ONE | Bit::Of { inverted: true, .. });
                (*bit, invert) = (bit.inverted_if(is_inverted), invert ^ is_inverted);
            }
        } else if bits.contains(&Bit::Const(op == Op::Or)) {
            return Bit::Const(op == Op::Or);
        }
        let mut seen = FxHashSet::default();
        bits.retain(|&bit| bit.source().is_some() && (op == Op::Xor || seen.insert(bit)));
        if bits.is_empty() {
            return Bit::Const(op == Op::And || invert);
        }
        if self.is_plain && bits.len() > 1 {
            return self.node(op, bits.into_iter().map(|bit| vec![bit]).collect(), 1)[0]
                .inverted_if(invert);
        }
        let entry = |c: &Self, bit: Bit| Reverse((c.arrival(&[bit]), bit));
        let mut waiting: BinaryHeap<_> = bits.into_iter().map(|bit| entry(self, bit)).collect();
        while waiting.len() > 1 {
            // Only the first gate can be short of inputs.
            let inputs = 2 + (waiting.len() - 2) % (LUT_INPUTS - 1);
            let operands = (0..inputs)
                .filter_map(|_| waiting.pop())
                .map(|Reverse((_, bit))| vec![bit])
                .collect();
            let gate = |c: &mut Self| c.node(op.clone(), operands, 1)[0];
            let bit = if waiting.is_empty() { gate(self) } else { self.partial("_part", gate) };
            waiting.push(entry(self, bit));
        }
        let Reverse((_, root)) = waiting.pop().expect("one bit is left");
        root.inverted_if(invert)
    }
}
