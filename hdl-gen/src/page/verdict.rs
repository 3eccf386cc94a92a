//! What a reader finds of a page, and its status.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Part;

use super::crc;
use crate::interface::Side;
use crate::ir::{Bit, Bus};
use crate::stream::{Chain, Flow};
use crate::text::count_bits;

/// Adds each word's `failed`, `up`, `down` and `errors` to those of its page.
pub(super) fn add_up(chain: &mut Chain, format: &PageFormat) {
    let purpose = "adds what is found of each word to its page";
    chain.stages(
        "totals",
        purpose,
        Flow::Elastic,
        1,
        &["failed", "up", "down", "errors"],
        |s, advance| {
            let (in_valid, last) = (s.in_valid, s.input("last"));
            let step = s.when("step", "", advance & in_valid);
            let totals = [
                ("failed", "word_failed", 1, "some word is lost"),
                (
                    "up",
                    "cells_up",
                    count_bits(format.page_cells()),
                    "cells read above their corrected level",
                ),
                (
                    "down",
                    "cells_down",
                    count_bits(format.page_cells()),
                    "cells read below their corrected level",
                ),
                ("errors", "max_errors", 0, "the most wrong bits that were corrected in one word"),
            ];
            for (field, name, width, meaning) in totals {
                if !s.has_input(field) {
                    continue;
                }
                let of_word = s.input(field);
                let width = width.max(of_word.width());
                let earlier = s.signal(&format!("{name}_before"), "", width);
                s.reset_to(&earlier, 0);
                let (before, found) = (s.number(&earlier), s.number(&of_word));
                let total = match field {
                    "failed" => s.any(&[before, found]),
                    "errors" => {
                        let is_more = s.less(before, found);
                        s.mux(is_more, found, before)
                    }
                    _ => s.add_wrapping(before, found, width as u32),
                };
                let total = s.joined(&[total], width);
                let total = s.wire(name, "", total);
                let (port, next) = (
                    s.output(name, width, format!("with last: {meaning}")),
                    s.gated(!last.bit(0), &total),
                );
                s.set(step, earlier, next);
                s.set(advance, port, total);
            }
        },
    );
}

/// Passes a page's bytes on, and gives its status with the last of them.
///
/// With `distrusts`, the bytes of a word that failed mean nothing, so the CRC counts as wrong too.
pub(super) fn verdict(chain: &mut Chain, format: &PageFormat, side: Side, distrusts: bool) {
    chain.rewire(
        "data",
        "the first byte in the low bits; 0xFF past the CRC",
        chain.field("data").reversed(8),
    );
    let mut s = chain
        .stage("verdict", "passes a page's bytes on, and gives its status with the last of them");
    let (in_valid, in_ready, in_last, beat) =
        (s.in_valid, s.in_ready, s.input("last").bit(0), s.input("data"));
    let room = s.room(Flow::Elastic);
    let judging = s.flag(
        "judging",
        "the whole page is in, and its last beat of data waits in out_data",
        false,
    );
    let data_ended = s.flag("data_ended", "any further beat holds only the CRC", false);
    let take = s.when("take", "", in_valid & in_ready);
    let moves = s.when("moves", "", take | judging);
    let is_final = s.last_of("beat", side.beats(), moves, judging);
    s.set(room, judging, take & in_last);
    s.offer(room, judging | take & !is_final & !data_ended);
    s.set(moves, data_ended, !judging & (data_ended | is_final));

    let all_ones = s.flag("all_ones", "", true);
    let is_blank = s.same(&beat, &Bus::filled(Bit::ONE, beat.width()));
    s.set(moves, all_ones, judging | all_ones & is_blank);
    let (word_failed, looks_erased) =
        (s.signal("word_failed", "", 1).bit(0), s.signal("looks_erased", "", 1).bit(0));
    let mut crc_failed = Bit::ZERO;
    if format.has_crc() {
        let remainder =
            s.signal("remainder", "of the inverted page and CRC; zero if they agree", 32);
        s.reset_to(&remainder, 0);
        let seed = if format.scrambles() { s.input("seed") } else { Bus::default() };
        let next = crc::checked(&mut s, &remainder, &beat, &seed);
        let next = s.gated(!judging, &next);
        s.set(moves, &remainder, next);
        let mut differs = s.any_set(&remainder);
        if format.scrambles() {
            // An erased page has the CRC of no number in particular.
            differs = s.bit(differs & (word_failed | !all_ones));
        }
        crc_failed =
            s.when("crc_failed", "", differs | if distrusts { word_failed } else { Bit::ZERO });
    }

    let (data, loads) = (
        s.output("data", beat.width(), "the first byte in the low bits"),
        s.bit(take & !data_ended),
    );
    let key = format.scrambles().then(|| s.input("key"));
    let bytes = key.map_or(beat.clone(), |key| s.xor(&[&beat, &key]));
    s.set(loads, &data, bytes);
    let past_the_end = beat.width() - 8 * side.final_lanes();
    if past_the_end > 0 {
        s.set(loads & is_final, data.top(past_the_end), Bus::constant(0, past_the_end));
    }
    for (register, field) in [(word_failed, "word_failed"), (looks_erased, "looks_erased")] {
        let found = s.input(field);
        s.set(take, register, found);
    }
    s.carry(&["last", "word_failed", "looks_erased", "key", "seed"], 1, take);
    let failed = s.when("failed", "", word_failed | crc_failed);
    let length_error = s.pin("out_length_error");
    for (name, meaning, value) in [
        ("last", "it ends the page", judging.into()),
        (
            "erased",
            "with last: the page is blank, or failed and looks erased",
            failed & looks_erased | !failed & all_ones,
        ),
        (
            "uncorrectable",
            "with last: a word failed, and the page is not erased",
            word_failed & !looks_erased,
        ),
        (
            "crc_error",
            "with last: the CRC differs, and the page is not erased",
            crc_failed & !looks_erased,
        ),
        (
            "flagged",
            "it ends a page that is bad or has a length error",
            judging & (failed & !looks_erased | length_error),
        ),
    ] {
        let port = s.output(name, 1, meaning);
        s.set(room, port, value);
    }
    let flagged = s.port("out_flagged");
    s.reset_to(flagged, 0);
    s.accept(room & !judging, true);
    chain.add(s, [Part::Verdict(side.beats())]);
}
