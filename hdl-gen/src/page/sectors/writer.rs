//! From beats of bytes to beats of cells: a change of base, and a wide LFSR.

use lmecc_model::stream::{Part, Pieces};

use super::blocks;
use super::pieces::{Cuts, Place, buffer, message_gearbox, regroup};
use crate::circuits::bch::remainders;
use crate::interface::Side;
use crate::ir::{Bit, Builder, Bus};
use crate::page::cells::filling;
use crate::stream::{Chain, Flow, Gearbox};

/// Gives the place of its buffer among the parts.
pub(super) fn encode(
    chain: &mut Chain,
    cuts: Cuts,
    [bytes, lanes]: [Side; 2],
    depth: usize,
) -> usize {
    let (format, [data_bits, label_bits]) = (cuts.format, cuts.block_bits());
    chain.rewire("data", "the first bit on top", chain.field("data").reversed(8));
    let gearbox = Gearbox {
        label: "pieces",
        cuts: "bytes into pieces of words",
        from: Pieces::even(8 * bytes.lanes),
        to: cuts.of_data(),
        total: 8 * format.sealed_bytes(),
        padding: Bit::ONE,
        flow: Flow::Lockstep,
    };
    chain.stages("bits", "holds a beat for the gearbox", Flow::Elastic, 1, &[], |_, _| ());
    chain.gearbox(&gearbox);
    let buffer = buffer(chain, depth);
    let [needed, all] = cuts.data_pieces();
    chain.trailer("padding", all - needed);
    chain.rewire(
        "data",
        "data bits, the first on top",
        cuts.mapped(&chain.field("data")).padded(data_bits),
    );
    if cuts.blocks() > 0 {
        blocks::to_labels(chain, cuts);
        regroup(
            chain,
            &message_gearbox(cuts, "blocks into pieces", [label_bits, cuts.bits]),
            cuts.bits,
        );
    }
    append_checks(chain, cuts);
    into_levels(chain, cuts);
    chain.skid("queue");
    let cell_bits = format.code().cell_bits() as usize;
    let gearbox = Gearbox {
        label: "beats",
        cuts: "pieces of words into beats",
        from: cuts.of_cells(|cells| cells * cell_bits),
        to: Pieces::even(lanes.lanes * format.cells_a_byte() * cell_bits),
        total: format.words() * format.word_places() * cell_bits,
        padding: Bit::ZERO,
        flow: Flow::Elastic,
    };
    regroup(chain, &gearbox, gearbox.to.widest());
    buffer
}

fn append_checks(chain: &mut Chain, cuts: Cuts) {
    let (r, bits, gap) = (cuts.code.binary.check_bits, cuts.bits, cuts.gap());
    let purpose = format!(
        "follows each message with its {r} check bits: the remainder of message * x^{r} by the generator"
    );
    let mut s = chain.stage("checks", &purpose);
    let (in_valid, in_ready, room, piece) = (s.in_valid, s.in_ready, s.out_ready, s.input("data"));
    let step = s.signal("step", "", 1).bit(0);
    let place = cuts.follow(&mut s, step);
    s.drive(step, room & (in_valid | place.is_check));

    let mut aligned = piece.clone();
    if gap > 0 {
        let held =
            s.signal("held", "the message runs so many bits late, and so ends with a piece", gap);
        s.reset_to(&held, 0);
        let next = s.gated(!(place.ends_message | place.is_check), &piece.low(gap));
        s.set(step, &held, next);
        aligned = Bus::join([&held, &piece.top(bits - gap)]);
    }
    let remainder =
        s.signal("remainder", "bit i stands for x^i; it is zero again once it has shifted out", r);
    s.reset_to(&remainder, 0);
    let shifted = remainder.padded(r + bits);
    let overflow = s.xor(&[&shifted.top(bits), &aligned]);
    let overflow = s.gated(!place.is_check, &overflow);
    let overflow = s.wire("overflow", "what is divided by the generator", overflow);
    let reduced = s.lowered(|c| {
        c.step("reduced", "a bit of the remainder of overflow * x^r by the generator")
            .linear(&remainders(&cuts.code.binary, r, bits), &overflow)
    });
    let next = s.xor(&[&shifted.low(r), &reduced]);
    s.set(step, &remainder, next);

    let filled = s.gated(!place.ends_message, &piece.low(gap));
    let next =
        s.choose(place.is_check, &shifted.top(bits), &Bus::join([&piece.top(bits - gap), &filled]));
    let data = s.same_output("data");
    s.set(room, data, next);
    for (name, meaning, bit) in place.fields() {
        let port = s.output(name, 1, meaning);
        s.set(room, port, bit);
    }
    let (ends_page, in_last, last) =
        (s.signal("ends_page", "", 1).bit(0), s.input("last"), s.same_output("last"));
    s.set(in_ready, ends_page, in_last);
    s.set(room, last, ends_page & place.ends_word);
    s.carry(&[], 1, in_ready);
    s.offer(room, in_valid | place.is_check);
    s.accept(room & !place.is_check, true);
    chain.add(s, [Part::Append(cuts.message_pieces(), cuts.check_pieces()).lockstep()]);
}

fn into_levels(chain: &mut Chain, cuts: Cuts) {
    let (format, mut c) = (cuts.format, Builder::new());
    let bits = c.step("label", "a bit of a label").input_bus("in_data", cuts.bits);
    let place = Place::read(&mut c);
    let (levels, cell_bits) =
        (cuts.levels(&mut c, place, &bits), format.code().cell_bits() as usize);
    let mut cells = c.joined(&levels, cell_bits);
    if format.gives_patterns() {
        cells = cuts.mapped(&cells);
    }
    let last = Bus::join([&cells.top(cuts.last_lanes()[1] * cell_bits), &filling(format)]);
    let width = cells.width().max(last.width());
    let (mut last, cells) = (last.padded(width), cells.padded(width));
    let spare = width - (cuts.last_lanes()[1] * cell_bits + filling(format).width());
    last.0[..spare].copy_from_slice(&cells.0[..spare]);
    let cells = c.step("filled", "erased cells fill a word's last byte").choose(
        place.ends_word,
        &last,
        &cells,
    );
    c.output_bus("out_data", &cells);
    chain.compute(
        "levels",
        "turns labels into cells",
        Flow::Elastic,
        &["cells, the first on top"],
        c,
    );
}
