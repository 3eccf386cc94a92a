//! The moduli of the parities, and how both sets of them share one line of cells.

use super::grid::{CheckLines, Grid};
use crate::options::MAX_LEVELS;
use crate::radix::{BaseChange, capacity, digits_for};
use crate::{Pack, Result, refuse};

/// The constants that follow from the largest move.
#[derive(Clone, Debug)]
pub struct Moduli {
    /// The largest move; `None` for the plain code, which allows any.
    pub delta: Option<u32>,
    /// `H`, for the rows.
    pub row: u32,
    /// `M`, for the columns.
    pub column: u32,
    /// Present when the check cells form one line.
    pub packing: Option<Packing>,
}

/// A packed check cell holds its own line's parity, plus `spacing` times a digit of the guests:
/// the parities of the lines that cross it.
#[derive(Clone, Debug)]
pub struct Packing {
    /// `M1`, the modulus of a check cell's own parity.
    pub own_modulus: u32,
    /// `G`, which is wide enough that a burst cannot change the digit.
    pub spacing: u32,
    /// `B`, the radix of the digits.
    pub radix: u32,
    /// From the guests to the digits that they need, the last of each first. Other digits are 0.
    pub to_digits: BaseChange,
    /// The way back.
    pub to_guests: BaseChange,
}

impl Moduli {
    pub(super) fn plain(q: u32) -> Self {
        Self { delta: None, row: q, column: q, packing: None }
    }

    /// Refuses parities that do not fit, and names the largest `delta` that does.
    pub(super) fn limited(q: u32, grid: Grid, pack: Pack, delta: u32) -> Result<Self> {
        if delta == 0 {
            refuse!("--delta 0 would cover no error; use --delta 1, or drop it to allow any move");
        }
        if let Some(moduli) = Self::fitting(q, grid, pack, delta) {
            return Ok(moduli);
        }
        let choice = match (Self::largest_delta(q, grid, pack), pack) {
            (Some(largest), _) => format!("the largest that fits is --delta {largest}"),
            (None, Pack::None) => "none does, so drop --delta to get the plain code".into(),
            (None, _) => {
                let enough = (q..=MAX_LEVELS).find(|&q| Self::fitting(q, grid, pack, 1).is_some());
                let more = enough.map(|q| format!(", or use -q {q} --delta 1")).unwrap_or_default();
                format!("no --delta does, so drop it and the packing to get the plain code{more}")
            }
        };
        let Grid { rows, cols, .. } = grid;
        refuse!(
            "with --delta {delta}, the parities of a {rows} x {cols} array do not fit its check \
             cells of {q} levels; {choice}"
        )
    }

    pub(super) fn largest_delta(q: u32, grid: Grid, pack: Pack) -> Option<u32> {
        (1..=(q - 1) / 2).rev().find(|&delta| Self::fitting(q, grid, pack, delta).is_some())
    }

    pub(super) fn fitting(q: u32, grid: Grid, pack: Pack, delta: u32) -> Option<Self> {
        let bit_field = pack == Pack::BitField;
        let column = delta.min(q) + 1;
        let column = if bit_field { column.next_power_of_two() } else { column };
        let (delta, row) = (column - 1, 2 * column - u32::from(!bit_field));
        if row > q {
            return None;
        }
        let (own_modulus, room, guest_radix, guests) = match grid.checks {
            CheckLines::Both => {
                return Some(Self { delta: Some(delta), row, column, packing: None });
            }
            CheckLines::Column => (row, grid.rows, column, grid.data_cols()),
            CheckLines::Row => (column, grid.cols, row, grid.data_rows()),
        };
        let spacing = if bit_field { 4 * column } else { own_modulus + 2 * delta };
        let radix = (q - own_modulus) / spacing + 1;
        let radix = if bit_field { 1 << radix.ilog2() } else { radix };
        if radix < 2 {
            return None;
        }
        let guests = vec![guest_radix; guests];
        let digits = digits_for(&capacity(&guests), radix);
        (digits <= room).then(|| {
            let to_digits = BaseChange::new(guests, vec![radix; digits]);
            let to_guests = to_digits.inverse();
            let packing = Some(Packing { own_modulus, spacing, radix, to_digits, to_guests });
            Self { delta: Some(delta), row, column, packing }
        })
    }
}
