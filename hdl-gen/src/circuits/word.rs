//! What every encoder and decoder does around its family's own logic.

use lmecc_model::Code;

use super::{Repair, circuit_of};
use crate::ir::{Builder, Value, width_of};

/// A decoder's optional outputs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras {
    /// `out_codeword` and `out_errors`.
    pub scrub: bool,
    /// What a page reader needs: `out_rose`, `out_fell` and any `out_distance`.
    pub drift: bool,
    /// `in_spoiled`.
    pub spoiled: bool,
}

impl Extras {
    /// Of a port that only the stages of a decoder have.
    pub fn meaning(port: &str) -> &'static str {
        match port {
            "in_spoiled" => "take the word as uncorrectable",
            "out_rose" => "unless uncorrectable, for each cell: it was read above its level",
            "out_fell" => "the same, for below",
            "out_distance" => "unless uncorrectable: the wrong bits",
            _ => unreachable!("{port} is no extra"),
        }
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
    let spoiled = extras
        .spoiled
        .then(|| c.step("spoiled", "the word is given up").input("in_spoiled", 1, 1)[0]);
    let (cells, mut illegal) = legal_levels(c, &read, code.q());
    illegal.extend(spoiled);
    let found = circuit_of(code).expect("the limits were checked").decode(c, &cells);
    assert_eq!(found.repairs.len(), code.n(), "a repair for every cell");

    c.step("uncorrectable", "no codeword can be read as this word");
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

    if extras.scrub {
        c.output("out_codeword", &codeword, code.cell_bits());
        let total =
            c.step("errors", "how many cells were repaired").partial("_part", |c| c.sum(&moved));
        let total = c.only_if(correctable, total);
        c.output("out_errors", &[total], width_of(0, code.n() as i64));
    }
    if extras.drift {
        c.step("drift", "a cell was read above, or below, its corrected level");
        let (rose, fell): (Vec<_>, Vec<_>) =
            each_cell().map(|(_, cell, repair)| drift(c, code, cell, repair)).unzip();
        c.output("out_rose", &rose, 1);
        c.output("out_fell", &fell, 1);
        if let Some((distance, binary)) = found.distance.zip(code.scheme().binary()) {
            c.output("out_distance", &[distance], width_of(0, binary.t as i64));
        }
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
