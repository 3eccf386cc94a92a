//! What every encoder and decoder does around its family's own logic.

use lmecc_model::Code;
use lmecc_model::seal::Offsets;

use super::blocks::Blocks;
use super::{Repair, bch, circuit_of, instanced_blocks};
use crate::ir::{Builder, Value, width_of};

/// The optional ports of the stages.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras {
    /// `out_codeword` and `out_errors`.
    pub scrub: bool,
    /// What a page reader needs: `out_rose`, `out_fell` and any `out_distance`.
    pub drift: bool,
    /// `in_spoiled`.
    pub spoiled: bool,
    /// What a memory controller needs: `out_distance` if the code has it, and else `out_errors`.
    pub errors: bool,
    /// `in_seal`, on the encoder too.
    pub seal: Option<Offsets>,
}

impl Extras {
    /// Of a port that only the stages have.
    pub fn meaning(port: &str) -> &'static str {
        match port {
            "in_spoiled" => "take the word as uncorrectable",
            "in_seal" => "a 1 above the word's tag, or zeros for a word with no seal",
            "out_rose" => "unless uncorrectable, for each cell: it was read above its level",
            "out_fell" => "the same, for below",
            "out_distance" => "unless uncorrectable: the wrong bits",
            _ => unreachable!("{port} is no extra"),
        }
    }
}

pub(crate) fn encoder(code: &Code, seal: Option<Offsets>) -> Builder {
    let (mut c, circuit) = (Builder::new(), circuit_of(code).expect("the limits were checked"));
    let given = c
        .step("data", "a data cell, the first from the top of in_data")
        .inputs(code.k(), code.data_bits());
    let sealed = bch::of(code).zip(seal).map(|(bch, seal)| (bch, bch::Offset::input(&mut c, seal)));
    let blocks = Blocks::new(&mut c, instanced_blocks(code), &given);
    let (data, illegal) = legal_levels(&mut c, &blocks, &given, code.data_levels());
    let codeword = match sealed {
        Some((bch, offset)) => bch::encode(&mut c, bch, &data, &offset),
        None => circuit.encode(&mut c, &data),
    };
    c.step("invalid", "some data cell is out of range");
    let invalid = blocks.gather(&mut c, &illegal, Builder::any);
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
    let sealed =
        bch::of(code).zip(extras.seal).map(|(bch, seal)| (bch, bch::Offset::input(c, seal)));
    let blocks = Blocks::new(c, instanced_blocks(code), &read);
    let (cells, mut illegal) = legal_levels(c, &blocks, &read, code.q());
    illegal.extend(spoiled);
    let found = match sealed {
        Some((bch, offset)) => bch::decode(c, bch, &cells, &offset),
        None => circuit_of(code).expect("the limits were checked").decode(c, &cells),
    };
    assert_eq!(found.repairs.len(), code.n(), "a repair for every cell");

    c.step("uncorrectable", "no codeword can be read as this word");
    let uncorrectable = blocks.gather(c, &[&illegal[..], &found.flags].concat(), Builder::any);
    let correctable = c.not(uncorrectable);
    let hold_back = if found.repairs_heed_flags {
        c.partial("_part", |c| c.any(&illegal))
    } else {
        uncorrectable
    };

    c.step("moved", "a cell is off its corrected level");
    let (positions, mut is_given) = (code.scheme().data_positions(), vec![extras.scrub; code.n()]);
    positions.iter().flatten().for_each(|&at| is_given[at] = true);
    let moved = blocks.each(c, |c, at| has_moved(c, cells[at], found.repairs[at], is_given[at]));
    c.step("any_moved", "the word is not a codeword");
    let any_moved = blocks.gather(c, found.moved.as_ref().unwrap_or(&moved), Builder::any);
    let corrected = c.step("corrected", "the word was repaired").all(&[correctable, any_moved]);

    c.step("level", "a cell after repair; as received, if the word is uncorrectable");
    let codeword = blocks
        .each(c, |c, at| repaired(c, code, read[at], cells[at], found.repairs[at], hold_back));
    let data: Vec<_> = match (positions, &found.data) {
        (Some(positions), _) => positions.into_iter().map(|at| codeword[at]).collect(),
        (None, Some(data)) => {
            c.step("data", "a data cell; zero, if the word is uncorrectable");
            // A zero of its own would cost a LUT, or become a flip-flop's reset, which is slow.
            let flipped = |c: &mut Builder, bit, flip| {
                c.table("c ? a ^ b : 0", [bit, flip, correctable], |[a, b, c]| Some((a ^ b) & c))
            };
            match &found.flips {
                Some(flips) => {
                    data.iter().zip(flips).map(|(&bit, &flip)| flipped(c, bit, flip)).collect()
                }
                None => data.iter().map(|&cell| c.only_if(correctable, cell)).collect(),
            }
        }
        (None, None) => unreachable!("a code that is not systematic gives its data"),
    };
    c.output("out_data", &data, code.data_bits());
    c.output("out_corrected", &[corrected], 1);
    c.output("out_uncorrectable", &[uncorrectable], 1);

    if extras.scrub {
        c.output("out_codeword", &codeword, code.cell_bits());
    }
    if extras.scrub || extras.errors && found.distance.is_none() {
        c.step("errors", "how many cells were repaired");
        let total = c.partial("_part", |c| blocks.gather(c, &moved, Builder::sum));
        let total = c.only_if(correctable, total);
        c.output("out_errors", &[total], width_of(0, code.n() as i64));
    }
    if extras.drift {
        c.step("drift", "a cell was read above, or below, its corrected level");
        let (rose, fell): (Vec<_>, Vec<_>) = blocks
            .each(c, |c, at| drift(c, code, cells[at], found.repairs[at]))
            .into_iter()
            .unzip();
        c.output("out_rose", &rose, 1);
        c.output("out_fell", &fell, 1);
    }
    let distance = found.distance.filter(|_| extras.drift || extras.errors);
    if let Some((distance, binary)) = distance.zip(code.scheme().binary()) {
        c.output("out_distance", &[distance], width_of(0, binary.t as i64));
    }
    builder
}

/// The cells as levels, and the flags of those that are none.
fn legal_levels(
    c: &mut Builder,
    blocks: &Blocks,
    cells: &[Value],
    levels: u32,
) -> (Vec<Value>, Vec<Value>) {
    c.step("illegal", "a cell's wires carry more than the top level");
    blocks.each(c, |c, at| c.narrow(cells[at], 0, i64::from(levels) - 1)).into_iter().unzip()
}

/// `is_given` says that the repaired cell is an output, so that its step is there to be read.
fn has_moved(c: &mut Builder, cell: Value, repair: Repair, is_given: bool) -> Value {
    match repair {
        Repair::Add(step) | Repair::AddAround(step)
            if is_given && (step.lo, step.hi) == (-1, 1) =>
        {
            c.field(step, 0, 1)
        }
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
    let add = |c: &mut Builder, step: Value| c.add_unless(hold_back, read, step, code.cell_bits());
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
