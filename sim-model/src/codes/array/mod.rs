//! The array codes, which correct a burst on one diagonal.
//!
//! Row parities show what the burst did to each of its cells. Column parities show the same list,
//! rotated by the number of the diagonal.

mod decode;
mod grid;
mod moduli;
mod rotation;

use super::proposal::{Brief, Proposal};
use super::{Description, Family, Scheme, Shape};
use crate::guarantee::{ErrorClass, Guarantee, Moves, Spread};
use crate::{CodeOptions, Level, Pack, PackInto, Result, refuse};
pub use grid::{CheckLines, Grid};
pub use moduli::{Moduli, Packing};

pub(crate) const FAMILY: Family = Family {
    name: "array",
    takes: &["levels", "rows", "cols", "delta", "pack", "pack-into"],
    build: |options| Ok(Box::new(Array::new(options)?)),
    propose,
};

/// Arrays that hold a word or a few cells more, plain and packed.
fn propose(brief: &Brief) -> Vec<Proposal> {
    let (down, up) = brief.channel.largest_moves(false);
    let packings = (1..=down.max(up).clamp(1, brief.widest - 1))
        .flat_map(|delta| [PackInto::Column, PackInto::Row].map(|line| (Some(delta), Some(line))));
    brief.for_each_word("", |bits| {
        let (k, mut arrays) = (brief.cells_for(bits), Vec::new());
        for (delta, pack_into) in [(None, None)].into_iter().chain(packings.clone()) {
            let check_row = u32::from(pack_into != Some(PackInto::Column));
            let check_column = u32::from(pack_into != Some(PackInto::Row));
            for rows in 2..=k.isqrt() + 2 {
                let data_rows = rows - check_row;
                let data_columns = (k.div_ceil(data_rows)..=(k + k / 4 + 1) / data_rows).take(4);
                arrays.extend(data_columns.map(|columns| CodeOptions {
                    rows: Some(rows),
                    cols: Some(columns + check_column),
                    delta,
                    pack_into,
                    pack: pack_into.map(|_| Pack::Arithmetic),
                    ..brief.plain()
                }));
            }
        }
        arrays
    })
}

/// The parameters of an array code.
#[derive(Clone, Debug)]
pub struct Array {
    /// Levels of a cell.
    pub q: u32,
    /// The shape, and the order of the stored word.
    pub grid: Grid,
    /// The constants of the parities.
    pub moduli: Moduli,
    pack: Pack,
}

impl Array {
    fn new(options: &CodeOptions) -> Result<Self> {
        let (q, pack) = (options.q()?, options.pack.unwrap_or(Pack::None));
        let checks = match (pack, options.pack_into) {
            (Pack::None, None) => CheckLines::Both,
            (Pack::None, Some(_)) => refuse!(
                "--pack-into has no use without packing; drop it, or add --pack arithmetic or \
                 --pack bit-field"
            ),
            (_, None | Some(PackInto::Column)) => CheckLines::Column,
            (_, Some(PackInto::Row)) => CheckLines::Row,
        };
        let grid = Grid::new(options, checks)?;
        let moduli = match (options.delta, pack) {
            (Some(delta), _) => Moduli::limited(q, grid, pack, delta)?,
            (None, Pack::None) => Moduli::plain(q),
            (None, _) => refuse!(
                "only the parities of limited moves are small enough to pack; add the largest \
                 move, such as --delta 1, or drop --pack"
            ),
        };
        Ok(Self { q, grid, moduli, pack })
    }

    /// The check cells of a packed array.
    pub fn packed_cells(&self) -> usize {
        if self.grid.checks == CheckLines::Row { self.grid.cols } else { self.grid.rows }
    }

    /// Where a packed check cell is stored, counting them from the top or from the left.
    pub fn packed_at(&self, line: usize) -> usize {
        match self.grid.checks {
            CheckLines::Row => self.grid.stored_at(self.grid.rows - 1, line),
            _ => self.grid.stored_at(line, self.grid.cols - 1),
        }
    }

    fn variant(&self) -> &'static str {
        match (self.grid.checks, self.moduli.delta) {
            (CheckLines::Both, None) => "plain",
            (CheckLines::Both, Some(_)) => "approximate",
            (CheckLines::Column, _) => "column-packed",
            (CheckLines::Row, _) => "row-packed",
        }
    }

    fn pack_name(&self) -> &'static str {
        match self.pack {
            Pack::None => "none",
            Pack::Arithmetic => "arithmetic",
            Pack::BitField => "bit-field",
        }
    }

    /// Names a packing that stores more data against the same bursts.
    fn packing_hint(&self) -> Option<String> {
        let delta = self.moduli.delta.filter(|_| self.pack == Pack::None)?;
        let lines = [(CheckLines::Column, "column"), (CheckLines::Row, "row")];
        lines.into_iter().find_map(|(checks, line)| {
            let grid = Grid { checks, ..self.grid };
            Moduli::fitting(self.q, grid, Pack::Arithmetic, delta)?;
            let k = grid.data_cells();
            (k <= grid::MAX_DATA_CELLS).then(|| {
                format!("--pack arithmetic --pack-into {line} holds {k} data cells in this array.")
            })
        })
    }
}

/// What brings the sum of `cells` to a multiple of `modulus`.
fn parity(cells: impl Iterator<Item = Level>, modulus: u32) -> u32 {
    match cells.map(u32::from).sum::<u32>() % modulus {
        0 => 0,
        residue => modulus - residue,
    }
}

impl Scheme for Array {
    fn shape(&self) -> Shape {
        let (q, grid) = (self.q, &self.grid);
        Shape { q, k: grid.data_cells(), n: grid.rows * grid.cols, data_levels: q }
    }

    fn data_positions(&self) -> Option<Vec<usize>> {
        Some(self.grid.data_positions().collect())
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        let (grid, moduli, width) = (&self.grid, &self.moduli, self.grid.data_cols());
        for (row, cells) in data.chunks_exact(width).enumerate() {
            for (col, &cell) in cells.iter().enumerate() {
                codeword[grid.stored_at(row, col)] = cell;
            }
        }
        let of_row = |row: usize| parity(data[row * width..][..width].iter().copied(), moduli.row);
        let of_column =
            |col: usize| parity(data[col..].iter().step_by(width).copied(), moduli.column);

        let (last_row, last_col) = (grid.rows - 1, grid.cols - 1);
        if grid.checks != CheckLines::Row {
            for row in 0..grid.data_rows() {
                codeword[grid.stored_at(row, last_col)] = of_row(row) as Level;
            }
        }
        if grid.checks != CheckLines::Column {
            for col in 0..width {
                codeword[grid.stored_at(last_row, col)] = of_column(col) as Level;
            }
        }
        let Some(Packing { spacing, to_digits, .. }) = &moduli.packing else {
            let parities = (0..width).map(|col| codeword[grid.stored_at(last_row, col)]);
            codeword[grid.stored_at(last_row, last_col)] = parity(parities, moduli.row) as Level;
            return;
        };
        let (guests, digits) = (to_digits.from().len(), to_digits.to().len());
        let guest =
            |line| if grid.checks == CheckLines::Row { of_row(line) } else { of_column(line) };
        to_digits.convert((0..guests).rev().map(guest), (0..digits).rev(), |line, digit| {
            codeword[self.packed_at(line)] += (spacing * digit) as Level;
        });
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], _: &mut [Level]) -> bool {
        self.undo_burst(received, codeword).is_some()
    }

    fn guarantee(&self) -> Guarantee {
        let (rows, most) = (self.grid.rows, self.moduli.delta.unwrap_or(self.q - 1));
        let moves = Moves::Limited { down: most, up: most, wrap: false };
        let (limit, beyond) = match self.moduli.delta {
            Some(_) => (format!("if each cell {}", moves.phrase()), "a larger move or errors"),
            None => ("however far its cells move".into(), "errors"),
        };
        Guarantee {
            sentence: format!(
                "Corrects a burst within one aligned group of {rows} stored cells (a diagonal), \
                 {limit}; {beyond} in two groups may be miscorrected."
            ),
            corrects: Some(ErrorClass::new(moves, Spread::OneGroup(rows))),
            detects: Vec::new(),
        }
    }

    fn identity(&self) -> String {
        let (q, Grid { rows, cols, .. }) = (self.q, self.grid);
        let (variant, pack) = (self.variant(), self.pack_name());
        let delta = self.moduli.delta.unwrap_or(0);
        format!("{variant} q={q} rows={rows} cols={cols} delta={delta} pack={pack}")
    }

    fn describe(&self) -> Description {
        let mut facts = vec![
            ("variant", self.variant().into()),
            ("rows", self.grid.rows.into()),
            ("cols", self.grid.cols.into()),
            ("row_modulus", self.moduli.row.into()),
            ("column_modulus", self.moduli.column.into()),
        ];
        if let Some(delta) = self.moduli.delta {
            let largest = Moduli::largest_delta(self.q, self.grid, self.pack);
            facts.extend([("delta", delta.into()), ("largest_delta", largest.into())]);
        }
        if let Some(packing) = &self.moduli.packing {
            facts.extend([
                ("pack", self.pack_name().into()),
                ("pack_spacing", packing.spacing.into()),
                ("pack_radix", packing.radix.into()),
            ]);
        }
        let hints = Vec::from_iter(self.packing_hint());
        Description { facts, capacity: None, hints, figure: Some(self.grid.draw()) }
    }
}
