//! From beats of cells to beats of bytes. Three stages work on three words at once.

use lmecc_model::stream::Pieces;

use super::pieces::{Cuts, Place, buffer, message_gearbox, regroup};
use super::{blocks, search, solver, syndromes};
use crate::cores::page::cells::{self, has_marks};
use crate::cores::page::verdict;
use crate::interface::Side;
use crate::ir::{Bit, Builder, Bus};
use crate::parts::{Chain, Flow, Gearbox};
use crate::rtl::Operand;
use crate::text::count_bits;

/// The fields that are counted over a word, with their meanings.
const COUNTS: [(&str, &str); 3] =
    [("up", "cells read too high"), ("down", "cells read too low"), ("errors", "wrong bits")];

/// Gives the place of its buffer among the parts. The solver gets `clocks` for a word.
pub(super) fn decode(
    chain: &mut Chain,
    cuts: Cuts,
    [lanes, bytes]: [Side; 2],
    trial: &search::Trial,
    clocks: usize,
    depth: usize,
) -> usize {
    into_pieces(chain, cuts, lanes);
    let stored = (chain.moves(), chain.end["cells"].clone());
    chain.end.payload.remove("cells");
    syndromes::syndromes(chain, cuts);
    let solvers = solver::solve(chain, &cuts.code.binary, clocks);
    search::spread(chain, cuts);
    search::find_roots(chain, cuts, trial, stored, solvers + 2);
    mend(chain, cuts);
    count(chain, cuts);
    // So the enable of all those stages comes straight from a register.
    chain.skid("queue");
    chain.keep("unchecked", cuts.message_pieces(), cuts.pieces());
    if cuts.blocks() > 0 {
        let label_bits = cuts.block_bits()[1];
        chain.end.payload.remove("ends_word");
        regroup(
            chain,
            &message_gearbox(cuts, "pieces into blocks", [cuts.bits, label_bits]),
            label_bits,
        );
        blocks::to_data(chain, cuts);
    }
    judge(chain);
    chain.rewire("the first bit on top", |data| cuts.mapped(&data.top(cuts.of_data().widest())));
    verdict::add_up(chain, cuts.format);
    let [needed, all] = cuts.data_pieces();
    chain.keep("unpadded", needed, all);
    let buffer = buffer(chain, depth);
    chain.gearbox(&Gearbox {
        label: "beats",
        cuts: "pieces of words into beats",
        from: cuts.of_data(),
        to: Pieces::even(8 * bytes.lanes),
        total: 8 * cuts.format.sealed_bytes(),
        padding: Bit::ONE.into(),
        flow: Flow::Lockstep,
    });
    buffer
}

/// To pieces with their place, their bits as `data`, their `cells`, and `spoiled`.
fn into_pieces(chain: &mut Chain, cuts: Cuts, side: Side) {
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
        cells.push(cell);
    }
    let spoiled = c.step("spoiled", "some cell is no level").any_set(&Bus(faults));
    let bits = cuts.labels(&mut c, place, &cells);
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

/// From `cells` and `wrong` to the mended bits as `data`, and the [`COUNTS`] of a piece.
fn mend(chain: &mut Chain, cuts: Cuts) {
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
    let wrong = wrong.fields(1).iter().map(|bit| c.number(bit)).collect();
    c.output_bus("out_data", &mended);
    for (port, flags) in ["out_up", "out_down", "out_errors"].into_iter().zip([rose, fell, wrong]) {
        let total = c
            .step("count", "how many cells rose, how many fell, and how many bits are wrong")
            .count(&flags);
        c.output(port, &[total], count_bits(flags.len()) as u32);
    }
    c.output_bus("out_ends_word", &place.ends_word.into());
    let meanings = ["the mended bits, the first on top", COUNTS[0].1, COUNTS[1].1, COUNTS[2].1];
    chain.compute(
        "mend",
        "flips the wrong bits of each piece, and counts its drift",
        Flow::Lockstep,
        &meanings,
        c,
    );
}

/// Adds the [`COUNTS`] up over each word.
fn count(chain: &mut Chain, cuts: Cuts) {
    let (n, t) = (cuts.format.code().n(), cuts.code.binary.t);
    // Where every level is written, a cell that moved costs a bit, unless that bit is only filling.
    let moved =
        if cuts.code.plan.radix() == cuts.code.plan.q && cuts.blocks() == 0 { t + 2 } else { n };
    let purpose = "adds up what is found of each word";
    chain.stages("count", purpose, Flow::Lockstep, 1, &[], |m, io, advance| {
        let step = m.condition("step", "", advance & io.input.valid);
        let is_first = m.first_of("the next piece starts a word", step, io.input.flag("ends_word"));
        m.when(step, |m| {
            for ((name, meaning), most) in COUNTS.into_iter().zip([moved, moved, t]) {
                let width = count_bits(most.min(n.max(t)));
                let total = io.give(m, name, &format!("with ends_word: {meaning}"), width);
                let more = &io.input[name];
                m.set(&total, is_first.choose(more, &total + more).wrapped(width));
            }
        });
    });
}

/// Finds whether a word has `failed`, and leaves its [`COUNTS`] only on the last piece of one that has not.
fn judge(chain: &mut Chain) {
    let used = ["expected", "spoiled", "no_data", "ends_word"];
    let purpose = "finds whether each word is uncorrectable";
    chain.stages("judge", purpose, Flow::Lockstep, 1, &used, |m, io, advance| {
        let (input, ends_word) = (io.input.clone(), io.input.flag("ends_word"));
        let mut is_lost = input.flag("spoiled") | !(&input["errors"]).is(&input["expected"]);
        if let Some(now) = input.find("no_data") {
            let earlier = m.flag("had_no_data", "of an earlier piece of the word", false);
            m.set_if(advance & input.valid, earlier, (earlier | &now.wires) & !ends_word);
            is_lost = is_lost | earlier | &now.wires;
        }
        let is_lost = m.condition("is_lost", "", is_lost);
        let counts = m.condition("counts", "", ends_word & !is_lost);
        m.when(advance, |m| {
            io.load(m, "failed", "it ends a word that is uncorrectable", ends_word & is_lost);
            for (name, meaning) in COUNTS {
                let meaning = format!("{meaning}, if it ends a word that is corrected");
                io.load(m, name, &meaning, (&input[name]).only_if(counts));
            }
        });
    });
}
