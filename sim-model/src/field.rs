//! The fields GF(2^m) of the BCH codes. An element is its polynomial in `α`, bit `i` for `α^i`.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// The values of `m`.
pub const DEGREES: RangeInclusive<u32> = 3..=16;
/// By `m`, from 3. They are a part of the stored format.
const POLYNOMIALS: [u32; 14] = [
    0xB, 0x13, 0x25, 0x43, 0x83, 0x11D, 0x211, 0x409, 0x805, 0x1053, 0x201B, 0x402B, 0x8003,
    0x1100B,
];

/// One field, with its tables of logarithms.
#[derive(Debug)]
pub struct Field {
    m: u32,
    /// Twice around, so that a sum of two logarithms needs no reduction.
    powers: Vec<u16>,
    logarithms: Vec<u16>,
}

impl Field {
    /// GF(2^m).
    pub fn of(m: u32) -> &'static Self {
        static FIELDS: [OnceLock<Field>; POLYNOMIALS.len()] =
            [const { OnceLock::new() }; POLYNOMIALS.len()];
        FIELDS[(m - DEGREES.start()) as usize].get_or_init(|| {
            let order = (1 << m) - 1;
            let times_alpha = |&x: &u32| Some((x << 1) ^ ((x >> (m - 1)) * Self::polynomial_of(m)));
            let powers: Vec<_> = std::iter::successors(Some(1), times_alpha)
                .take(2 * order)
                .map(|x| x as u16)
                .collect();
            let mut logarithms = vec![0; order + 1];
            (0..order).for_each(|power| logarithms[usize::from(powers[power])] = power as u16);
            Self { m, powers, logarithms }
        })
    }

    /// The polynomial of which `α` is a root, with its top bit.
    pub fn polynomial_of(m: u32) -> u32 {
        POLYNOMIALS[(m - DEGREES.start()) as usize]
    }

    /// Bits in an element.
    pub fn m(&self) -> u32 {
        self.m
    }

    /// How many elements are not zero.
    #[inline]
    pub fn order(&self) -> usize {
        self.logarithms.len() - 1
    }

    /// `α^power`, for any power.
    pub fn alpha(&self, power: i64) -> u16 {
        self.powers[power.rem_euclid(self.order() as i64) as usize]
    }

    /// The power of `α` that `x` is. It must not be zero.
    #[inline]
    pub fn log(&self, x: u16) -> usize {
        self.logarithms[usize::from(x)].into()
    }

    /// `x * α^power`, for a power up to the order.
    #[inline]
    pub fn shifted(&self, x: u16, power: usize) -> u16 {
        if x == 0 { 0 } else { self.powers[self.log(x) + power] }
    }

    /// The product.
    #[inline]
    pub fn times(&self, x: u16, y: u16) -> u16 {
        if y == 0 { 0 } else { self.shifted(x, self.log(y)) }
    }

    /// `x / y`, or 0 if `y` is.
    #[inline]
    pub fn over(&self, x: u16, y: u16) -> u16 {
        if y == 0 { 0 } else { self.shifted(x, self.order() - self.log(y)) }
    }
}
