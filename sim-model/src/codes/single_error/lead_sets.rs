//! Lead sets, from which the single-error code may start its check matrix.
//!
//! A cell of `q` levels may fall by up to `down` or rise by up to `up`. A *lead set* holds 1 and
//! other values below `q`, such that the products of an error and a value all differ mod `q`, and
//! none is 0. Elarief's dissertation (2010, chapter 4) calls it a B1 sequence. For some `q`, a
//! large one in [`CodeOptions::lead`] saves a check cell.
//!
//! Each construction here tests its result, and gives it in rising order.
//!
//! ```
//! use lmecc_model::{Code, CodeOptions, lead_sets};
//!
//! let mut options = CodeOptions::default();
//! options.code = Some("single-error".into());
//! options.levels = Some(13);
//! options.up = Some(2);
//! options.data_cells = Some(80);
//! assert_eq!(Code::new(&options)?.n(), 83);
//!
//! options.lead = Some(lead_sets::powers(13, 0, 2)?);
//! assert_eq!(Code::new(&options)?.n(), 82);
//! # Ok::<(), lmecc_model::Error>(())
//! ```

use std::cmp::Reverse;
use std::iter::successors;

use super::matrix::{ErrorSet, Matrix};
use crate::radix::prime_factors;
use crate::{CodeOptions, Result, refuse};

/// Accepts a lead set, in any order, or names the products that spoil it.
///
/// ```
/// # use lmecc_model::lead_sets::validate;
/// assert!(validate(5, 0, 2, &[1, 4]).is_ok());
/// let refusal = validate(5, 0, 2, &[1, 3]).unwrap_err();
/// assert!(refusal.to_string().contains("1*1 and 2*3 are both 1 mod 5"));
/// ```
pub fn validate(q: u32, down: u32, up: u32, set: &[u32]) -> Result<()> {
    tested(error_set(q, down, up)?, set.to_vec()).map(drop)
}

/// Takes each value from 1 up that leaves the set valid. Every `q` has such a set.
///
/// ```
/// assert_eq!(lmecc_model::lead_sets::greedy(16, 0, 2)?, [1, 3, 4, 5, 7]);
/// # Ok::<(), lmecc_model::Error>(())
/// ```
pub fn greedy(q: u32, down: u32, up: u32) -> Result<Vec<u32>> {
    let errors = error_set(q, down, up)?;
    tested(errors, Matrix::search(errors, &[], 1, q as usize).columns().collect())
}

/// The values that are 1 mod `m`, where `m` is `l + 1` for errors one way and `2l + 1` for errors
/// both ways, and `l` is the largest error.
///
/// It is valid when `q` is `m` times a prime of at least `m`. Where it is not valid, it is refused.
///
/// ```
/// assert_eq!(lmecc_model::lead_sets::progression(25, 2, 2)?, [1, 6, 11, 16, 21]);
/// # Ok::<(), lmecc_model::Error>(())
/// ```
pub fn progression(q: u32, down: u32, up: u32) -> Result<Vec<u32>> {
    let errors = error_set(q, down, up)?;
    let step = if down.min(up) == 0 { down + up + 1 } else { 2 * down.max(up) + 1 };
    if !q.is_multiple_of(step) {
        refuse!("the progression for these errors needs a multiple of {step} levels, not {q}");
    }
    tested(errors, (1..q).step_by(step as usize).collect())
}

/// The powers of `l^l` mod `q`, for a prime `q` and errors of up to `l` one way.
///
/// When `l` is a primitive root of `q`, these are every `l`-th power of it. The set is valid only
/// for some `q`, and is refused for the others.
///
/// ```
/// assert_eq!(lmecc_model::lead_sets::powers(73, 0, 6)?, [1, 8, 9, 64, 65, 72]);
/// # Ok::<(), lmecc_model::Error>(())
/// ```
pub fn powers(q: u32, down: u32, up: u32) -> Result<Vec<u32>> {
    let errors = error_set(q, down, up)?;
    if down.min(up) > 0 || prime_factors(q) != [q] {
        refuse!("a lead set of powers needs a prime number of levels, and errors one way only");
    }
    let l = down + up;
    let base = (0..l).fold(1, |power, _| power * l % q);
    let next = |power: &u32| Some(power * base % q).filter(|&next| next != 1);
    tested(errors, successors(Some(1), next).collect())
}

/// The sets that the constructions give, the largest first. There is at least one.
pub(super) fn known(ErrorSet { q, down, up }: ErrorSet) -> Vec<Vec<u32>> {
    let built = [greedy, progression, powers].map(|construction| construction(q, down, up));
    let mut sets: Vec<_> = built.into_iter().flatten().collect();
    sets.sort_by_key(|set| Reverse(set.len()));
    sets
}

/// Why `set` is no lead set.
pub(super) fn fault(errors: ErrorSet, set: &[u32]) -> Option<String> {
    let q = errors.q;
    let mut makers = vec![None; q as usize];
    for &value in set {
        if !(1..q).contains(&value) {
            return Some(format!("{value} is outside 1 to {}", q - 1));
        }
        for error in errors.iter() {
            let product = errors.times(error, value);
            if product == 0 {
                return Some(format!("{error}*{value} is 0 mod {q}, so that error looks clean"));
            }
            match makers[product as usize].replace((error, value)) {
                Some(maker) if maker == (error, value) => {
                    return Some(format!("{value} is listed twice"));
                }
                Some((other_error, other)) => {
                    return Some(format!(
                        "{other_error}*{other} and {error}*{value} are both {product} mod {q}, \
                         so those two errors look alike"
                    ));
                }
                None => {}
            }
        }
    }
    (!set.contains(&1)).then(|| "it lacks 1, which the check cells take".into())
}

fn tested(errors: ErrorSet, mut set: Vec<u32>) -> Result<Vec<u32>> {
    if let Some(fault) = fault(errors, &set) {
        refuse!("not a valid lead set: {fault}");
    }
    set.sort_unstable();
    Ok(set)
}

fn error_set(q: u32, down: u32, up: u32) -> Result<ErrorSet> {
    let options =
        CodeOptions { levels: Some(q), down: Some(down), up: Some(up), ..CodeOptions::default() };
    options.down_and_up()?;
    ErrorSet::new(q, down, up)
}
