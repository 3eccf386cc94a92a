//! Gaussian elimination over GF(2).

use std::collections::BTreeMap;

use num_bigint::BigUint;

/// The sums of some independent vectors, which are numbered as they are added.
#[derive(Default)]
pub struct Span {
    /// By its highest bit: a sum, and which vectors it is of.
    pivots: BTreeMap<u64, (BigUint, BigUint)>,
}

impl Span {
    /// Adds a vector, unless it is a sum of the others. Says whether it did.
    pub fn add(&mut self, vector: BigUint) -> bool {
        let (rest, mut used) = self.reduced(vector);
        used.set_bit(self.pivots.len() as u64, true);
        rest.bits() > 0 && self.pivots.insert(rest.bits(), (rest, used)).is_none()
    }

    /// Which of the vectors add up to this one, if any do.
    pub fn coordinates(&self, vector: &BigUint) -> Option<BigUint> {
        let (rest, used) = self.reduced(vector.clone());
        (rest.bits() == 0).then_some(used)
    }

    fn reduced(&self, mut rest: BigUint) -> (BigUint, BigUint) {
        let mut used = BigUint::ZERO;
        while let Some((sum, terms)) = self.pivots.get(&rest.bits()) {
            rest ^= sum;
            used ^= terms;
        }
        (rest, used)
    }
}
