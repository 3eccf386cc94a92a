//! Exact rates of a code that stores one number, a digit in each cell.
//!
//! The data is uniform up to a largest number, so the digits are free but for their tie with that
//! number's. The sum goes digit by digit, and tracks that tie for the number written and the one read.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::cell_code::CellCode;
use crate::channel::Channel;
use crate::radix::BaseChange;

/// How the number read so far stands to the one written, and to the largest.
#[derive(Clone, Copy)]
enum Reading {
    Right,
    WrongAndTied,
    WrongAndBelow,
    Flagged,
}
use Reading::{Flagged, Right, WrongAndBelow, WrongAndTied};

const ORDERS: [Ordering; 3] = [Less, Equal, Greater];

/// The chances that the number is flagged, and that it is wrong without a flag.
pub fn flagged_and_silent(to_digits: &BaseChange, cells: &CellCode, channel: &Channel) -> [f64; 2] {
    let mut largest = vec![0; to_digits.to().len()];
    let ones = to_digits.from().iter().map(|_| 1);
    to_digits.convert(ones, largest.iter_mut(), |top, digit| *top = digit);
    let radix = cells.check_radix();
    // By whether the number written is still tied with the largest, and by reading.
    let mut chances = [[0.0; 4], [1.0, 0.0, 0.0, 0.0]];
    for top in largest {
        // By the order of the digit written to `top`; then right, wrong by its order, or unexplained.
        let mut steps = [[0.0; 5]; 3];
        let index = |digit: u32| (digit.cmp(&top) as i8 + 1) as usize;
        for digit in 0..radix {
            for (read, chance) in channel.outcomes(cells.check_level(digit)) {
                let kind = match cells.check_digit(read) {
                    Some(found) if found == digit => 0,
                    Some(found) => 1 + index(found),
                    None => 4,
                };
                steps[index(digit)][kind] += chance / f64::from(radix);
            }
        }
        let mut after = [[0.0; 4]; 2];
        for (written, steps) in ORDERS.into_iter().zip(steps) {
            let reads = [Some(written), Some(Less), Some(Equal), Some(Greater), None];
            for tied in [false, true].into_iter().filter(|&tied| !tied || written != Greater) {
                for reading in [Right, WrongAndTied, WrongAndBelow, Flagged] {
                    for (kind, read) in reads.into_iter().enumerate() {
                        let next = reading.after(tied, kind == 0, read);
                        after[usize::from(tied && written == Equal)][next as usize] +=
                            chances[usize::from(tied)][reading as usize] * steps[kind];
                    }
                }
            }
        }
        chances = after;
    }
    let whole: f64 = chances.iter().flatten().sum();
    let share =
        |reading: Reading| (chances[0][reading as usize] + chances[1][reading as usize]) / whole;
    [share(Flagged), share(WrongAndTied) + share(WrongAndBelow)]
}

impl Reading {
    /// After a digit that is `right` or not, and stands in the order `read` to that of the largest.
    fn after(self, written_is_tied: bool, right: bool, read: Option<Ordering>) -> Self {
        let tied = matches!((self, written_is_tied), (Right, true) | (WrongAndTied, _));
        match (self, read) {
            (Flagged, _) | (_, None) => Flagged,
            (Right, _) if right => Right,
            (_, Some(Greater)) if tied => Flagged,
            (_, Some(Equal)) if tied => WrongAndTied,
            _ => WrongAndBelow,
        }
    }
}
