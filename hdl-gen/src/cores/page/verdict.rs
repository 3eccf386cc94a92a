//! What a reader finds of a page, and its status.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Part;

use super::crc;
use crate::interface::Side;
use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Ends, Flow};
use crate::rtl::{Expr, Module, ONES, Operand};
use crate::text::count_bits;

/// Adds each word's `failed`, `up`, `down` and `errors` to those of its page.
pub(super) fn add_up(chain: &mut Chain, format: &PageFormat) {
    let purpose = "adds what is found of each word to its page";
    let (used, cells) = (["failed", "up", "down", "errors"], count_bits(format.page_cells()));
    chain.stages("totals", purpose, Flow::Elastic, 1, &used, |m, io, advance| {
        let step = m.condition("step", "", advance & io.input.valid);
        let is_first = m.flag("first", "the next word starts a page", true);
        m.set_if(step, is_first, io.input.flag("last"));
        let mut total = |field, name, meaning, width: usize, add: &dyn Fn(&Bus, &Bus) -> Expr| {
            let Some(of_word) = io.input.find(field).map(|field| field.wires.clone()) else {
                return;
            };
            let width = width.max(of_word.width());
            let total = io.give(m, name, &format!("with last: {meaning}"), width);
            m.set_if(
                step,
                &total,
                is_first.choose(of_word.widened(width), add(&total, &of_word).wrapped(width)),
            );
        };
        total("failed", "word_failed", "some word is lost", 1, &|a, b| a | b);
        total("up", "cells_up", "cells read above their corrected level", cells, &|a, b| a + b);
        total("down", "cells_down", "cells read below their corrected level", cells, &|a, b| a + b);
        let most = "the most wrong bits that were corrected in one word";
        total("errors", "max_errors", most, 1, &|a, b| a.is_below(b).choose(b, a));
    });
}

/// Passes a page's bytes on, and gives its status with the last of them.
///
/// With `distrusts`, the bytes of a word that failed mean nothing, so the CRC counts as wrong too.
pub(super) fn verdict(chain: &mut Chain, format: &PageFormat, side: Side, distrusts: bool) {
    chain.rewire("the first byte in the low bits; 0xFF past the CRC", |data| data.reversed(8));
    let purpose = "passes a page's bytes on, and gives its status with the last of them";
    chain.part("verdict", purpose, [Part::Verdict(side.beats()).lockstep()], |m, io| {
        let (input, room) = (io.input.clone(), io.output.ready);
        let meaning = "the whole page is in, and its last beat of data waits in out_data";
        let judging = m.flag("judging", meaning, false);
        let data_ended = m.flag("data_ended", "any further beat holds only the CRC", false);
        let moves = m.condition("moves", "", room & (input.valid | judging));
        let is_final = m.last_of("beat", side.beats(), moves, judging);
        m.set_if(room, judging, !judging & input.valid & input.flag("last"));
        m.set_if(moves, data_ended, !judging & (data_ended | is_final));
        io.offer(m, room, judging | input.valid & !is_final & !data_ended);

        let data = io.give(m, "data", "the first byte in the low bits", 8 * side.lanes);
        let past_the_end = 8 * (side.lanes - side.final_lanes());
        m.when(room & !judging & !data_ended, |m| {
            let key = input.find("key").map(|key| &input["data"] ^ &key.wires);
            m.set(&data, key.unwrap_or((&input["data"]).into()));
            if past_the_end > 0 {
                m.set_if(is_final, data.top(past_the_end), 0);
            }
        });
        io.carry(m, &["last", "key", "seed"], 1, input.ready);
        judge(m, io, format, distrusts, [judging, moves, room]);
        room & !judging
    });
}

fn judge(
    m: &mut Module,
    io: &mut Ends,
    format: &PageFormat,
    distrusts: bool,
    [judging, moves, room]: [Bit; 3],
) {
    m.section("The status");
    let (input, all_ones) = (io.input.clone(), m.flag("all_ones", "", true));
    m.set_if(moves, all_ones, judging | all_ones & (&input["data"]).is(ONES));
    let mut differs = Expr::from(false);
    if format.has_crc() {
        let remainder =
            m.signal("remainder", "of the inverted page and CRC; zero if they agree", 32);
        let seed = input.find("seed").map(|seed| seed.wires.clone()).unwrap_or_default();
        let next = crc::checked(m, &remainder, &input["data"], &seed);
        m.reset_to(&remainder, 0);
        m.set_if(moves, &remainder, judging.choose(0, next));
        differs = remainder.any_set();
    }
    // The flags are worked out after these registers, which keeps the deepest logic of the core shallow.
    let [differs, is_blank] =
        [("differs", differs), ("is_blank", all_ones.into())].map(|(name, now)| {
            let register = m.line(name, "with last");
            m.set_if(room, register, now);
            register
        });
    m.when(room, |m| _ = io.load(m, "last", "it ends the page", judging));
    let [last, word_failed, looks_erased, length_error] =
        ["last", "word_failed", "looks_erased", "length_error"].map(|name| io.output.flag(name));
    // An erased page has the CRC of no number in particular.
    let is_excused = is_blank & !word_failed & format.scrambles();
    let crc_failed = (differs & !is_excused | word_failed & distrusts) & format.has_crc();
    let crc_failed = m.condition("crc_failed", "", crc_failed);
    let failed = m.condition("failed", "", word_failed | crc_failed);
    for (name, meaning, flag) in [
        (
            "erased",
            "the page is blank, or failed and looks erased",
            failed.choose(looks_erased, is_blank),
        ),
        ("uncorrectable", "a word failed, and the page is not erased", word_failed & !looks_erased),
        ("crc_error", "the CRC differs, and the page is not erased", crc_failed & !looks_erased),
        (
            "flagged",
            "the page is bad or has a length error",
            last & (failed & !looks_erased | length_error),
        ),
    ] {
        let signal = io.give(m, name, &format!("with last: {meaning}"), 1);
        m.drive(signal, flag);
    }
    ["word_failed", "looks_erased"].into_iter().for_each(|name| io.output.payload.remove(name));
}
