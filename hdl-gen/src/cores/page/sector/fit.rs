//! Chooses the narrowest pieces, and the shortest buffer, with which pages keep the pace of the slower bus.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::{self, Part};

use super::decoder::Decoder;
use super::pieces::Cuts;
use super::{reader, writer};
use crate::circuits::bch;
use crate::context::Context;
use crate::interface::{Way, sides, word_sides};
use crate::parts::Chain;

/// A page may take this many clocks for each hundred beats of the slower side, at a pace of 1.
const ALLOWED_PERCENT: usize = 104;

/// `build` makes a whole core around a middle. A reader comes with the [origin](Decoder::origin) of its places.
pub(in crate::cores::page) fn fitted(
    context: Context,
    format: &PageFormat,
    way: Way,
    build: impl Fn(&mut dyn FnMut(&mut Chain)) -> Chain,
) -> (Chain, Option<i64>) {
    let [taken, given] = sides(format, way, context.hw);
    // A NAND core moves a byte of the raw page in each clock, however wide its buses are.
    let beats = format.nand().map_or(taken.beats().max(given.beats()), |nand| nand.raw_bytes());
    let sides = word_sides(format, way, context.hw);
    let allowed = beats * context.hw.pace() as usize * ALLOWED_PERCENT / 100;
    let cells_a_beat = sides[usize::from(way == Way::Encode)].lanes * format.cells_a_byte();
    let mut best: Option<(usize, _)> = None;
    for cuts in widths(format.word_format(), allowed / format.words(), cells_a_beat) {
        let decoder =
            (way == Way::Decode).then(|| Decoder::new(context, cuts, allowed / format.words()));
        let with_buffer = |depth: usize| {
            let mut buffer = None;
            let built = build(&mut |chain| {
                buffer = match &decoder {
                    Some(decoder) => reader::decode(chain, cuts, sides, decoder, depth),
                    None => Some(writer::encode(chain, cuts, sides, depth)),
                }
            });
            (buffer, built)
        };
        let (buffer, built) = with_buffer(2);
        let clocks = |depth: usize| {
            let mut parts = built.timing.clone();
            if let Some(buffer) = buffer.filter(|_| depth > 2) {
                parts[buffer] = Part::Fifo(depth);
            }
            let pace = stream::Chain::new(&parts, false).pace(taken.beats(), usize::MAX / 2);
            pace.expect("it has all the time that it needs").clocks_a_page
        };
        let deepest = (2 * cuts.pieces()).next_power_of_two();
        let reached = allowed.max(clocks(deepest));
        // Words of a few clocks cannot keep pace, however wide their pieces are.
        if best.as_ref().is_some_and(|(before, _)| reached > allowed && 100 * reached > 99 * before)
        {
            break;
        }
        let depth =
            (1..deepest.ilog2()).map(|power| 1 << power).find(|&depth| clocks(depth) <= reached);
        let built = if depth == Some(2) { built } else { with_buffer(depth.unwrap_or(deepest)).1 };
        best = Some((reached, (built, decoder.map(|it| it.origin))));
        if reached == allowed {
            break;
        }
    }
    best.expect("there is a width").1
}

/// Ever wider pieces, from the narrowest with which a word could take so many clocks.
fn widths(
    format: &PageFormat,
    clocks: usize,
    cells_a_beat: usize,
) -> impl Iterator<Item = Cuts<'_>> {
    let code = bch::of(format.code()).expect("only BCH words stream");
    let (label_bits, binary) = (code.plan.label_bits(), &code.binary);
    let unit = num_integer::lcm(label_bits, code.plan.place_bits());
    let widest = binary.message_bits.max(binary.check_bits).next_multiple_of(unit);
    let cuts = move |bits: usize| Cuts { format, code, bits };
    // A width that suits the bus or the blocks spares a gearbox.
    let suits = move |bits: &usize| match code.blocks.first() {
        Some(block) => (bits / label_bits).is_multiple_of(block.checks.len()),
        None => {
            cells_a_beat.is_multiple_of(bits / label_bits)
                || (bits / label_bits).is_multiple_of(cells_a_beat)
        }
    };
    let rounded = move |bits: usize| {
        (bits..=(bits + bits / 8).min(widest)).step_by(unit).find(suits).unwrap_or(bits)
    };
    let narrowest = (unit..widest)
        .step_by(unit)
        .find(|&bits| cuts(bits).pieces() < clocks.max(3))
        .unwrap_or(widest);
    let wider = move |&bits: &usize| {
        (bits < widest).then(|| rounded((bits + 1 + bits / 8).next_multiple_of(unit).min(widest)))
    };
    std::iter::successors(Some(rounded(narrowest)), wider).map(cuts)
}
