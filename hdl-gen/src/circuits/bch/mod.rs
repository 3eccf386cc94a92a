//! BCH on a plan of levels, a word a clock. Longer words stream through the page cores.

pub(crate) mod cells;
mod locate;
mod roots;

use std::any::Any;

use lmecc_model::codes::bch::{Bch, Binary, Kind};
use lmecc_model::seal::Offsets;
use lmecc_model::{Code, Result, refuse};
use serde_json::json;

use super::limits::MAX_DIGITS;
use super::reference::{lookup, runs, section};
use super::{Circuit, Correction, Repair};
use crate::ir::{Builder, Bus, Matrix, Value};
use crate::way::Way;

/// The most data bits and errors of page cores.
const PAGE_LIMITS: (usize, usize) = (16_896, 200);

/// What a seal adds to the check bits of a word. The default adds nothing.
#[derive(Default)]
pub(super) struct Offset {
    wires: Bus,
    /// For each of those, the check bits that it flips.
    adds: Vec<u64>,
}

impl Offset {
    pub fn input(c: &mut Builder, offsets: Offsets) -> Self {
        let adds: Vec<_> = offsets.of_tag_bits.into_iter().chain([offsets.common]).collect();
        c.step("seal", "each of these bits flips some check bits");
        Self { wires: c.input_bus("in_seal", adds.len()), adds }
    }
}

impl Circuit for Bch {
    fn check_limits(&self) -> Result<()> {
        let ((most_bits, most_errors), t) = (PAGE_LIMITS, self.binary.t);
        if self.k > most_bits {
            refuse!(
                "{} data bits are past the limit for hardware; use -k {most_bits} or less, or more --sectors",
                self.k
            );
        } else if t > most_errors {
            refuse!("{t} errors are past the limit for hardware; use -t {most_errors} or less");
        } else if let Some(block) =
            self.blocks.first().filter(|block| block.checks.len() > MAX_DIGITS)
        {
            refuse!(
                "--block {} is a change of base into {} digits, past the limit of {MAX_DIGITS} for hardware; \
                 leave it out, or use --block {MAX_DIGITS}",
                block.data.len(),
                block.checks.len()
            );
        }
        Ok(())
    }

    fn takes_a_word_a_clock(&self) -> bool {
        !lmecc_model::codes::Scheme::streams(self)
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        encode(c, self, data, &Offset::default())
    }

    fn decode(&self, c: &mut Builder, read: &[Value]) -> Correction {
        decode(c, self, read, &Offset::default())
    }

    fn reference(&self, way: Way) -> String {
        let (plan, binary) = (&self.plan, &self.binary);
        let (label_bits, place_bits) = (plan.label_bits(), plan.place_bits());
        let generator = binary.generator()[..binary.check_bits]
            .iter()
            .rev()
            .fold(0, |high, &bit| high << 1 | u64::from(bit));
        let thresholds = [0].into_iter().chain(plan.thresholds.iter().copied());
        let values = json!({
            "radix": plan.radix(), "label_bits": label_bits, "place_bits": place_bits,
            "message_cells": self.message_cells(), "blocks": !self.blocks.is_empty(),
            "message_bits": binary.message_bits, "label_filling": label_bits as u32 - self.kinds[1].bits,
            "check_bits": binary.check_bits, "place_filling": place_bits as u32 - self.kinds[3].bits,
            "t": binary.t, "guard": binary.guard, "generator": format!("{generator:x}"),
            "field_bits": binary.field_bits,
            "alpha_m": format!("{:x}", binary.field().alpha(binary.field_bits.into())),
            "written": (plan.radix() < plan.q).then(|| lookup("written", plan.levels.iter().copied())),
            "threshold": lookup("threshold", thresholds),
        });
        let own = section(include_str!("../../../templates/reference/bch.v.tera"), way, values);
        if self.blocks.is_empty() { own } else { runs(way, &self.blocks, 1) + &own }
    }
}

pub(super) fn encode(c: &mut Builder, code: &Bch, data: &[Value], offset: &Offset) -> Vec<Value> {
    let mut message = c.joined(data, 1);
    if !code.blocks.is_empty() {
        let mut labels = Vec::new();
        for (number, block) in code.blocks.iter().enumerate() {
            c.block(number);
            let bits = c.joined(&data[block.data.clone()], 1);
            labels.push(cells::to_labels(c, code, block, &bits));
        }
        message = Bus::join(&labels);
    }
    c.step(
        "check",
        "a bit of the remainder of message * x^r by the generator; bit i stands for x^i",
    );
    let (r, width) = (code.binary.check_bits, message.width());
    let of_message = remainders(&code.binary, r, width);
    let rows: Vec<Vec<bool>> = (0..r).map(|row| of_message.row(row).collect()).collect();
    let is_term = |row: usize, column: usize| match column.checked_sub(width) {
        Some(wire) => offset.adds[wire] >> row & 1 == 1,
        None => rows[row][column],
    };
    let terms = Bus::join([&offset.wires, &message]);
    let checks = c.compact_linear(&Matrix::new(r, terms.width(), is_term), &terms);
    levels(c, code, &Bus::join([&message, &checks]))
}

pub(super) fn decode(c: &mut Builder, code: &Bch, read: &[Value], offset: &Offset) -> Correction {
    let labels: Vec<_> =
        kinds(code).zip(read).map(|(kind, &cell)| cells::label_of(c, code, kind, cell)).collect();
    let mut bits = Bus::join(&labels);
    let found = locate::errors(c, &code.binary, &bits, offset);
    if let Some(first) = &found.first {
        c.step("half_mended", "the bits of a cell, with the one at the first place flipped");
        bits = flipped(c, code, &bits, first);
    }
    c.step("mended", "the bits of a cell, with the wrong ones flipped");
    let mended = flipped(c, code, &bits, &found.wrong);

    let (mut flags, mut data) = (found.flags, bits.top(code.binary.message_bits));
    if !code.blocks.is_empty() {
        let (labels, mut blocks) =
            (mended.top(data.width()).fields(code.plan.label_bits()), Vec::new());
        for (number, block) in code.blocks.iter().enumerate() {
            c.block(number);
            let (bits, is_no_data) =
                cells::to_data(c, code, block, &Bus::join(&labels[code.cells_of(block)]));
            blocks.push(bits);
            flags.push(is_no_data);
        }
        data = Bus::join(&blocks);
    }
    let off_level =
        kinds(code).zip(read).map(|(kind, &cell)| cells::is_off_level(c, code, kind, cell));
    Correction {
        flags,
        moved: Some(off_level.chain([found.any]).collect()),
        repairs: levels(c, code, &mended).into_iter().map(Repair::Becomes).collect(),
        repairs_heed_flags: false,
        data: Some(one_by_one(c, &data)),
        flips: code.blocks.is_empty().then(|| one_by_one(c, &found.wrong.top(code.k))),
        distance: Some(found.count),
    }
}

/// Its parameters, if it is a BCH code.
pub(crate) fn of(code: &Code) -> Option<&Bch> {
    (code.scheme() as &dyn Any).downcast_ref()
}

/// Column `i` is the remainder of `x^(first + i)` by the generator.
pub(crate) fn remainders(binary: &Binary, first: usize, count: usize) -> Matrix {
    let (generator, r) = (binary.generator(), binary.check_bits);
    let times_x = |power: &Vec<bool>| {
        Some((0..r).map(|at| (at > 0 && power[at - 1]) ^ (power[r - 1] && generator[at])).collect())
    };
    let powers = std::iter::successors(Some((0..r).map(|at| at == 0).collect()), times_x);
    let columns: Vec<Vec<bool>> = powers.skip(first).take(count).collect();
    Matrix::new(r, count, |row, column| columns[column][row])
}

fn one_by_one(c: &mut Builder, bits: &Bus) -> Vec<Value> {
    bits.fields(1).iter().map(|bit| c.number(bit)).collect()
}

/// That of each cell.
fn kinds(code: &Bch) -> impl Iterator<Item = &Kind> {
    code.kinds.iter().flat_map(|kind| kind.cells.clone().map(move |_| kind))
}

/// The bits of a word, by cell.
fn cut(code: &Bch, bits: &Bus) -> Vec<Bus> {
    let mut left = bits.width();
    let of_cell = |kind: &Kind| {
        left -= kind.bits as usize;
        bits.slice(left, kind.bits as usize)
    };
    kinds(code).map(of_cell).collect()
}

fn flipped(c: &mut Builder, code: &Bch, bits: &Bus, wrong: &Bus) -> Bus {
    let cells = cut(code, bits).into_iter().zip(cut(code, wrong));
    Bus::join(&cells.map(|(label, wrong)| c.xor(&[&label, &wrong])).collect::<Vec<_>>())
}

fn levels(c: &mut Builder, code: &Bch, bits: &Bus) -> Vec<Value> {
    kinds(code)
        .zip(cut(code, bits))
        .map(|(kind, label)| cells::level_of(c, code, kind, &label))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_model;

    #[test]
    fn it_matches_the_model_in_every_small_field() {
        for (t, guard) in (1..=4).flat_map(|t| [(t, 0), (t, 1)]) {
            for k in [1, 4, 7, 16, 45, 64] {
                assert_matches_model(&format!(
                    "code=bch levels=2 data-cells={k} errors={t} guard={guard}"
                ));
            }
        }
    }

    #[test]
    fn it_matches_the_model_on_any_plan() {
        for options in [
            "levels=8 data-cells=8 errors=1 guard=1",
            "levels=8 use=[0,3,6,7] data-cells=128 errors=4",
            "levels=16 down=1 symmetric data-cells=64 errors=2",
            "levels=16 use=[0,5,9,12,15] data-cells=12 errors=1 block=9",
            "levels=16 use=[0,5,9,12,14,15] thresholds=[1,9,10,14,15] data-cells=37 errors=3 guard=1",
            "levels=3 data-cells=2 errors=1",
            "levels=12 use=[2,11] data-cells=5 errors=2",
            "levels=512 data-cells=20 errors=3",
            "levels=300 down=2 data-cells=30 errors=2",
            "levels=2 data-cells=512 errors=2 guard=1",
            "levels=4 data-cells=512 errors=4",
        ] {
            assert_matches_model(&format!("code=bch {options}"));
        }
    }
}
