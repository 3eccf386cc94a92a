//! The bits that a word's cells are read as, and the binary code over them.
//!
//! This comes from the model, and only chooses variables. With a wrong one a proof would be slow, but
//! still right.

use lmecc_model::Code;

use crate::aig::{Aig, Bits, Lit};

pub(super) struct Layout {
    /// In the order of the cells, and the lowest of a cell first.
    bits: Vec<Bit>,
    /// The wrong bits that are corrected.
    pub corrects: usize,
    /// The wrong bits that the guarantee speaks of.
    pub answers_for: usize,
    levels: usize,
}

struct Bit {
    cell: usize,
    /// By level.
    labels: Bits,
    /// What it adds to the word's remainder. A check bit adds just itself.
    column: u64,
    is_check: bool,
}

impl Layout {
    /// None unless the guarantee counts wrong bits of a binary code, whose remainder fits a number.
    pub fn of(code: &Code) -> Option<Self> {
        let binary = code.scheme().binary().filter(|binary| binary.check_bits < 64)?;
        let guarantee = code.scheme().guarantee();
        let budgets = guarantee.classes().map(|class| class.constraints(code.q(), code.n()).budget);
        let budgets: Vec<_> = budgets.collect::<Option<_>>()?;
        let generator =
            binary.generator().iter().rev().fold(0, |high, &bit| 2 * high + u64::from(bit));
        let times_x = |&power: &u64| Some((power << 1).min(power << 1 ^ generator));
        let columns: Vec<_> =
            std::iter::successors(Some(1), times_x).take(binary.length()).collect();
        let (mut bits, mut left) = (Vec::new(), binary.length());
        for tariff in &budgets.first()?.tariffs {
            for cell in tariff.first..tariff.end {
                left = left.checked_sub(tariff.bits as usize)?;
                bits.extend((0..tariff.bits as usize).map(|at| Bit {
                    cell,
                    labels:
                        tariff.labels.iter().map(|label| Lit::of(label >> at & 1 == 1)).collect(),
                    column: columns[left + at],
                    is_check: left + at < binary.check_bits,
                }));
            }
        }
        (left == 0).then(|| Self {
            bits,
            corrects: budgets[0].most as usize,
            answers_for: budgets.iter().map(|budget| budget.most as usize).fold(0, usize::max),
            levels: code.q() as usize,
        })
    }

    pub fn length(&self) -> usize {
        self.bits.len()
    }

    pub fn columns(&self) -> Vec<u64> {
        self.bits.iter().map(|bit| bit.column).collect()
    }

    /// The bits of one word's cells.
    pub fn labels(&self, aig: &mut Aig, cells: &[Bits]) -> Bits {
        self.bits.iter().map(|bit| aig.look_up(&bit.labels, &cells[bit.cell])).collect()
    }

    /// The bits of some words, and then those of the digits that they are the Gray codes of. These
    /// may be a cell's own wires, which are then in the decoder's sums too.
    pub fn with_digits(&self, aig: &mut Aig, words: &[Lit]) -> Bits {
        let (mut digits, cell) = (words.to_vec(), |at: usize| self.bits[at % self.length()].cell);
        for at in (1..words.len()).rev().filter(|&at| cell(at - 1) == cell(at)) {
            digits[at - 1] = aig.xor(digits[at - 1], digits[at]);
        }
        [words, &digits].concat()
    }

    pub fn are_levels(&self, aig: &mut Aig, cells: &[Bits]) -> Lit {
        let table = vec![Lit::TRUE; self.levels];
        let each: Bits = cells.iter().map(|cell| aig.look_up(&table, cell)).collect();
        aig.all(each)
    }

    /// Of a word's bits, those of its message.
    pub fn message(&self, word: &[Lit]) -> Bits {
        self.bits.iter().zip(word).filter(|(bit, _)| !bit.is_check).map(|(_, &lit)| lit).collect()
    }

    /// Its check bits, by their place in the remainder.
    pub fn checks(&self, word: &[Lit]) -> Bits {
        let mut checks: Vec<_> =
            self.bits.iter().zip(word).filter(|(bit, _)| bit.is_check).collect();
        checks.sort_by_key(|(bit, _)| bit.column);
        checks.into_iter().map(|(_, &lit)| lit).collect()
    }

    /// The word with this message whose remainder is zero.
    pub fn codeword(&self, aig: &mut Aig, message: &[Lit]) -> Bits {
        let mut check = |own: &Bit| {
            let terms =
                self.bits.iter().zip(message).filter(|(bit, _)| bit.column & own.column != 0);
            aig.parity(terms.map(|(_, &lit)| lit))
        };
        message.iter().copied().chain(self.bits[message.len()..].iter().map(&mut check)).collect()
    }
}
