//! Between the cells that a reader is given and the bits that it mends.

use lmecc_model::stream::Pieces;

use super::pieces::{Cuts, Place, regroup};
use crate::cores::page::cells::{self, has_marks};
use crate::interface::Side;
use crate::ir::{Bit, Builder, Bus};
use crate::parts::{Chain, Flow, Gearbox};
use crate::text::count_bits;

/// The fields that count drift, with their meanings.
pub(super) const DRIFT: [(&str, &str); 2] =
    [("up", "cells read too high"), ("down", "cells read too low")];

/// To pieces with their place, their bits as `data`, their `cells`, and `spoiled`. A cell that is no level
/// becomes level 0.
pub(super) fn into_pieces(chain: &mut Chain, cuts: Cuts, side: Side) {
    let (format, cell_bits, lanes) =
        (cuts.format, cuts.format.code().cell_bits() as usize, cuts.lanes()[1]);
    let in_a_beat = side.lanes * format.cells_a_byte();
    // Cells that never part can share a mark.
    let sizes =
        cuts.of_cells(|cells| cells).0.into_iter().map(|(cells, _)| cells).chain(cuts.lanes());
    let group = if has_marks(format) { sizes.fold(in_a_beat, num_integer::gcd) } else { 1 };
    let bits_of =
        |cells: usize| cells / group * (group * cell_bits + usize::from(has_marks(format)));
    cells::from_lanes(chain, format, group);
    let gearbox = Gearbox {
        label: "pieces",
        cuts: "beats of cells into pieces of words",
        from: Pieces::even(bits_of(in_a_beat)),
        to: cuts.of_cells(bits_of),
        total: format.words() * bits_of(format.word_places()),
        padding: Bit::ZERO.into(),
        flow: Flow::Lockstep,
    };
    let width = gearbox.to.widest().max(bits_of(lanes));
    regroup(chain, &gearbox, width);
    let step = chain.moves();
    cuts.follow(&mut chain.top, step)
        .fields()
        .for_each(|(name, meaning, bit)| chain.end.payload.put(name, meaning, bit));

    let mut c = Builder::new();
    let given = c.step("read", "a bit of a cell, or a mark").input_bus("in_data", width);
    let ((levels, marks), place) =
        (cells::unmarked(format, &given.top(bits_of(lanes)), group), Place::read(&mut c));
    let (mut cells, mut faults) = (Vec::new(), Vec::new());
    for (lane, wires) in levels.fields(cell_bits).iter().enumerate() {
        let read = c.step("illegal", "a cell of the word is no level").number(wires);
        let (cell, is_illegal) =
            c.partial("_part", |c| c.narrow(read, 0, i64::from(format.code().q()) - 1));
        let mark =
            marks.get(lane / group).filter(|_| lane % group == 0).copied().unwrap_or(Bit::ZERO);
        let (is_illegal, is_real) =
            (c.bit(is_illegal), c.partial("_part", |c| cuts.is_real(c, place, lane)));
        faults.push(c.bit((is_illegal | mark) & is_real));
        let level = c.step("level", "that of a cell, or 0").choose(
            is_illegal,
            &Bus::constant(0, cell_bits),
            wires,
        );
        cells.push(if is_illegal == Bit::ZERO { cell } else { c.ranged(&level, cell.lo, cell.hi) });
    }
    let spoiled = c.step("spoiled", "some cell is no level").any_set(&Bus(faults));
    let bits = cuts.labels(&mut c, place, &cells);
    let levels = c.joined(&cells, cell_bits);
    let outputs = [("out_data", bits), ("out_cells", levels), ("out_spoiled", spoiled.into())];
    outputs.iter().for_each(|(port, wires)| c.output_bus(port, wires));
    for (port, (.., bit)) in
        ["out_is_check", "out_ends_message", "out_ends_word"].into_iter().zip(place.fields())
    {
        c.output_bus(port, &bit.into());
    }
    let meanings =
        ["the bits as read, the first on top", "levels, the first on top", "some cell is no level"];
    chain.compute("labels", "reads the cells of each piece as bits", Flow::Elastic, &meanings, c);
}

/// From `cells` and `wrong` to the mended bits as `data`, and the [`DRIFT`] of a piece, unless its word has `failed`.
pub(super) fn mend(chain: &mut Chain, cuts: Cuts) {
    let (code, mut c) = (cuts.format.code(), Builder::new());
    let cells = c.step("read", "a cell as it was read").input(
        "in_cells",
        cuts.lanes()[1],
        code.cell_bits(),
    );
    let cells: Vec<_> =
        cells.into_iter().map(|cell| c.assume(cell, 0, i64::from(code.q()) - 1)).collect();
    let (wrong, place) =
        (c.step("wrong", "a bit is wrong").input_bus("in_wrong", cuts.bits), Place::read(&mut c));
    let labels = cuts.labels(&mut c, place, &cells);
    let mended = c.step("mended", "the bits, with the wrong ones flipped").xor(&[&labels, &wrong]);
    let levels = cuts.levels(&mut c, place, &mended);
    c.step("drift", "a cell of the word was read above, or below, its corrected level");
    let mut drift = |lane: usize, low, high| {
        let (is_real, differs) =
            c.partial("_part", |c| (cuts.is_real(c, place, lane), c.less(low, high)));
        let is_real = c.number(is_real);
        c.all(&[is_real, differs])
    };
    let each_cell = cells.iter().zip(levels).enumerate();
    let (rose, fell): (Vec<_>, Vec<_>) = each_cell
        .map(|(lane, (&read, level))| (drift(lane, level, read), drift(lane, read, level)))
        .unzip();
    let failed = c.step("failed", "the word is uncorrectable").input("in_failed", 1, 1)[0];
    c.output_bus("out_data", &mended);
    for (port, flags) in ["out_up", "out_down"].into_iter().zip([rose, fell]) {
        let total = c.step("count", "how many cells rose, and how many fell").count(&flags);
        let counts = c.not(failed);
        let total = c.only_if(counts, total);
        c.output(port, &[total], count_bits(flags.len()) as u32);
    }
    c.output("out_failed", &[failed], 1);
    if cuts.blocks() > 0 {
        c.output_bus("out_ends_word", &place.ends_word.into());
    }
    let meanings = ["the mended bits, the first on top", DRIFT[0].1, DRIFT[1].1];
    chain.compute(
        "mend",
        "flips the wrong bits of each piece, and counts its drift",
        Flow::Lockstep,
        &meanings,
        c,
    );
}
