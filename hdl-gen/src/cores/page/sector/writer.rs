//! From beats of bytes to beats of cells: a change of base, and a wide LFSR.

use lmecc_model::stream::{Part, Pieces};
use num_bigint::BigUint;

use super::blocks;
use super::pieces::{Cuts, Place, buffer, message_gearbox, regroup};
use crate::cores::page::cells::filling;
use crate::interface::Side;
use crate::ir::{Bit, Builder, Bus};
use crate::parts::{Chain, Flow, Gearbox};
use crate::rtl::{Basis, Module, Network, Operand, Staged};

/// Gives the place of its buffer among the parts.
pub(super) fn encode(
    chain: &mut Chain,
    cuts: Cuts,
    [bytes, lanes]: [Side; 2],
    depth: usize,
) -> usize {
    let (format, [data_bits, label_bits]) = (cuts.format, cuts.block_bits());
    chain.rewire("the first bit on top", |data| data.reversed(8));
    let gearbox = Gearbox {
        label: "pieces",
        cuts: "bytes into pieces of words",
        from: Pieces::even(8 * bytes.lanes),
        to: cuts.of_data(),
        total: 8 * format.sealed_bytes(),
        padding: Bit::ONE.into(),
        flow: Flow::Lockstep,
    };
    chain.gearbox(&gearbox);
    let buffer = buffer(chain, depth);
    let [needed, all] = cuts.data_pieces();
    chain.trailer("padding", all - needed, &Bit::ONE.into());
    chain.rewire("data bits, the first on top", |data| cuts.mapped(data).padded(data_bits));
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
        padding: Bit::ZERO.into(),
        flow: Flow::Elastic,
    };
    chain.gearbox(&gearbox);
    buffer
}

fn append_checks(chain: &mut Chain, cuts: Cuts) {
    let (r, bits, gap) = (cuts.code.binary.check_bits, cuts.bits, cuts.gap());
    let purpose = format!(
        "follows each message with its {r} check bits: the remainder of message * x^{r} by the generator"
    );
    let timing = Part::Append(cuts.message_pieces(), cuts.check_pieces()).lockstep();
    chain.part("checks", &purpose, [timing], |m, io| {
        let (input, room, step) = (io.input.clone(), io.output.ready, m.line("step", ""));
        let (place, piece) = (cuts.follow(m, step), &input["data"]);
        m.drive(step, room & (input.valid | place.is_check));

        let mut aligned = piece.clone();
        if gap > 0 {
            let meaning = "the message runs so many bits late, and so ends with a piece";
            let held = m.signal("held", meaning, gap);
            m.reset_to(&held, 0);
            m.set_if(step, &held, (place.ends_message | place.is_check).choose(0, piece.low(gap)));
            aligned = Bus::join([&held, &piece.top(bits - gap)]);
        }
        let meaning = "bit i stands for x^i; it is zero again once it has shifted out";
        let remainder = m.signal("remainder", meaning, r);
        let shifted = remainder.padded(r + bits);
        let overflow = (shifted.top(bits) ^ aligned).only_if(!place.is_check);
        let overflow = m.wire("overflow", "what is divided by the generator", overflow);
        let division = division(m, cuts);
        let reduced =
            m.place(&division.module, "division", &[("overflow", overflow)])["reduced"].clone();
        m.reset_to(&remainder, 0);
        m.set_if(step, &remainder, shifted.low(r) ^ reduced);

        let (data, last) = (io.give_same(m, "data"), io.give_same(m, "last"));
        let ends_page = m.line("ends_page", "");
        m.set_if(input.ready, ends_page, input.flag("last"));
        m.when(room, |m| {
            m.set(&data, place.is_check.choose(shifted.top(bits), piece));
            if gap > 0 {
                m.set_if(place.ends_message, data.low(gap), 0);
            }
            place.fields().for_each(|(name, meaning, bit)| _ = io.load(m, name, meaning, bit));
            m.set(last, ends_page & place.ends_word);
        });
        io.carry(m, &[], 1, input.ready);
        io.offer(m, room, input.valid | place.is_check);
        room & !place.is_check
    });
}

/// Here `α` stands for `x`, modulo the generator.
fn division(m: &Module, cuts: Cuts) -> Staged {
    let (binary, bits) = (&cuts.code.binary, cuts.bits);
    let generator = Vec::from_iter(binary.generator().into_iter().map(u8::from));
    let generator = BigUint::from_radix_le(&generator, 2).expect("they are bits");
    let ports = [
        Basis::plain(1).port("overflow", bits, "what a piece pushes out of the remainder"),
        Basis::plain(binary.check_bits).port("reduced", 1, "what that leaves in it"),
    ];
    let sum = format!("sum(j < {bits}) α^({} + j) * overflow[j]", binary.check_bits);
    Network { ring: (format!("{generator:x}"), binary.field().order()), ports: &ports, sum }
        .build(m.helper("division", "divides by the code's generator"), None)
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
