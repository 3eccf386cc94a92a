//! What every encoder and decoder does around its family's own logic.

use lmecc_model::Code;

use super::{Repair, circuit_of};
use crate::HwOptions;
use crate::ir::{Builder, Value, width_of};

/// A decoder's optional outputs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras {
    /// `out_codeword` and `out_errors`.
    pub scrub: bool,
    /// `out_cells_up` and `out_cells_down`: the cells read above and below their corrected level.
    pub drift: bool,
}

impl Extras {
    /// Those of `NAME_dec`.
    pub fn of(hw: &HwOptions) -> Self {
        Self { scrub: hw.scrub(), drift: false }
    }
}

pub(crate) fn encoder(code: &Code) -> Builder {
    let mut c = Builder::new();
    let given = c
        .step("data", "a data cell, the first from the top of in_data")
        .inputs(code.k(), code.data_bits());
    let (data, illegal) = legal_levels(&mut c, &given, code.data_levels());
    let codeword = circuit_of(code).expect("the limits were checked").encode(&mut c, &data);
    let invalid = c.step("invalid", "some data cell is out of range").any(&illegal);
    c.output("out_data", &codeword, code.cell_bits());
    c.output("out_invalid", &[invalid], 1);
    c
}

pub(crate) fn decoder(code: &Code, extras: Extras) -> Builder {
    let mut builder = Builder::new();
    let c = &mut builder;
    let read = c
        .step("read", "a cell as received, the first from the top of in_data")
        .inputs(code.n(), code.cell_bits());
    let (cells, illegal) = legal_levels(c, &read, code.q());
    let found = circuit_of(code).expect("the limits were checked").decode(c, &cells);
    assert_eq!(found.repairs.len(), code.n(), "a repair for every cell");

    c.step("uncorrectable", "the word lies in no codeword's ball");
    let uncorrectable = c.any(&[&illegal[..], &found.flags].concat());
    let correctable = c.not(uncorrectable);
    let hold_back = if found.repairs_heed_flags {
        c.partial("_part", |c| c.any(&illegal))
    } else {
        uncorrectable
    };

    c.step("moved", "a cell is off its corrected level");
    let each_cell = || {
        read.iter()
            .zip(&cells)
            .zip(&found.repairs)
            .map(|((&read, &cell), &repair)| (read, cell, repair))
    };
    let moved: Vec<_> = each_cell().map(|(_, cell, repair)| has_moved(c, cell, repair)).collect();
    let any_moved = c
        .step("any_moved", "the word is not a codeword")
        .any(found.moved.as_ref().unwrap_or(&moved));
    let corrected = c.step("corrected", "the word was repaired").all(&[correctable, any_moved]);

    c.step("level", "a cell after repair; as received, if the word is uncorrectable");
    let codeword: Vec<_> = each_cell()
        .map(|(read, cell, repair)| repaired(c, code, read, cell, repair, hold_back))
        .collect();
    let data: Vec<_> = match (code.scheme().data_positions(), &found.data) {
        (Some(positions), _) => positions.into_iter().map(|at| codeword[at]).collect(),
        (None, Some(data)) => {
            c.step("data", "a data cell; zero, if the word is uncorrectable");
            data.iter().map(|&cell| c.only_if(correctable, cell)).collect()
        }
        (None, None) => unreachable!("a code that is not systematic gives its data"),
    };
    c.output("out_data", &data, code.data_bits());
    c.output("out_corrected", &[corrected], 1);
    c.output("out_uncorrectable", &[uncorrectable], 1);

    let count = |c: &mut Builder, port, flags: &[Value]| {
        let total = c.partial("_part", |c| c.sum(flags));
        let total = c.only_if(correctable, total);
        c.output(port, &[total], width_of(0, code.n() as i64));
    };
    if extras.scrub {
        c.output("out_codeword", &codeword, code.cell_bits());
        count(c.step("errors", "how many cells were repaired"), "out_errors", &moved);
    }
    if extras.drift {
        c.step("drift", "a cell was read above, or below, its corrected level");
        let (up, down): (Vec<_>, Vec<_>) =
            each_cell().map(|(_, cell, repair)| drift(c, code, cell, repair)).unzip();
        count(c.step("cells_up", "how many cells were read too high"), "out_cells_up", &up);
        count(c.step("cells_down", "how many cells were read too low"), "out_cells_down", &down);
    }
    builder
}

/// The cells as levels, and the flags of those that are none.
fn legal_levels(c: &mut Builder, cells: &[Value], levels: u32) -> (Vec<Value>, Vec<Value>) {
    c.step("illegal", "a cell's wires carry more than the top level");
    cells.iter().map(|&cell| c.narrow(cell, 0, i64::from(levels) - 1)).unzip()
}

fn has_moved(c: &mut Builder, cell: Value, repair: Repair) -> Value {
    match repair {
        Repair::Add(step) | Repair::AddAround(step) => c.nonzero(step),
        Repair::Becomes(level) => {
            let same = c.partial("_not", |c| c.equal(cell, level));
            c.not(same)
        }
    }
}

/// The level that was written, in a word that is not flagged.
fn written(c: &mut Builder, code: &Code, cell: Value, repair: Repair) -> Value {
    match repair {
        Repair::Add(step) | Repair::AddAround(step) => c.sum_modulo(&[cell, step], code.q().into()),
        Repair::Becomes(level) => level,
    }
}

fn repaired(
    c: &mut Builder,
    code: &Code,
    read: Value,
    cell: Value,
    repair: Repair,
    hold_back: Value,
) -> Value {
    // A step is narrower than a cell, so it is the cheaper one to hold back.
    let add = |c: &mut Builder, step: Value| {
        let go_ahead = c.not(hold_back);
        let step = c.partial("_step", |c| c.only_if(go_ahead, step));
        c.add_wrapping(read, step, code.cell_bits())
    };
    match repair {
        Repair::Add(step) => add(c, step),
        Repair::AddAround(step) if code.q().is_power_of_two() => add(c, step),
        _ => {
            let level = c.partial("_part", |c| written(c, code, cell, repair));
            c.mux(hold_back, read, level)
        }
    }
}

/// Whether the cell was read too high, and whether too low.
fn drift(c: &mut Builder, code: &Code, cell: Value, repair: Repair) -> (Value, Value) {
    let (read, level) = match repair {
        Repair::Add(step) => (c.constant(0), step),
        _ => (cell, c.partial("_part", |c| written(c, code, cell, repair))),
    };
    (c.less(level, read), c.less(read, level))
}
