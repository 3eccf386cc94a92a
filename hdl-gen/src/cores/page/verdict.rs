//! What a reader finds of a page, and its status.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Part;

use super::crc;
use crate::interface::Side;
use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Ends, Flow};
use crate::rtl::{Expr, Module, ONES, Operand, Record};
use crate::text::count_bits;

const WORD_FIELDS: [&str; 2] = ["word_errors", "word_uncorrectable"];

/// Adds each word's `failed`, `up`, `down` and `errors` to those of its page. A NAND sector also has
/// `written` and `mismatched`.
pub(super) fn add_up(chain: &mut Chain, label: &str, format: &PageFormat) {
    let purpose = "adds what is found of each word to its page";
    let used = ["failed", "up", "down", "errors", "written", "mismatched"];
    let cells = count_bits(format.page_cells());
    chain.stages(label, purpose, Flow::Elastic, 1, &used, |m, io, advance| {
        let step = m.condition("step", "", advance & io.input.valid);
        let is_first = m.first_of("the next word starts a page", step, io.input.flag("last"));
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
        total("failed", "any_failed", "some word is lost", 1, &|a, b| a | b);
        total("written", "any_written", "some sector is not erased", 1, &|a, b| a | b);
        total("mismatched", "crc_error", "some sector's CRC differs", 1, &|a, b| a | b);
        total("up", "cells_up", "cells read above their corrected level", cells, &|a, b| a + b);
        total("down", "cells_down", "cells read below their corrected level", cells, &|a, b| a + b);
        let most = "the most wrong bits that were corrected in one word";
        total("errors", "max_errors", most, 1, &|a, b| a.is_below(b).choose(b, a));
    });
}

/// Keeps each word's `failed` and `errors` for the ports that give them, if the core has those.
pub(super) fn note_words(chain: &mut Chain) {
    let pieces = &mut chain.end.payload;
    // A NAND reader gives a fuller verdict, once the sector's CRC is checked.
    if chain.top.find_port("word_valid").is_none() || chain.top.find_port("word_erased").is_some() {
        return pieces.remove("turn");
    }
    for (name, field) in WORD_FIELDS.into_iter().zip(["errors", "failed"]) {
        let field = pieces.field(field).clone();
        pieces.put(name, &field.meaning, field.wires);
    }
}

/// A beat has the fields of its last bit, so a word begins in it if its `turn` is a new one.
fn mark_words(m: &mut Module, io: &mut Ends, step: Bit, [is_first, is_past, takes]: [Bit; 3]) {
    let (input, turn) = (io.input.clone(), m.line("turn", "that of the beat before"));
    m.set_if(step, turn, input.flag("turn"));
    m.when(takes, |m| {
        let begins = is_first | (turn ^ input.flag("turn")) & !is_past;
        io.load(m, "word_begins", "the beat holds the first bit of a word", begins);
        WORD_FIELDS.iter().for_each(|it| _ = io.load(m, it, &input.field(it).meaning, &input[it]));
    });
}

/// Passes a page's bytes on, and gives its status with the last of them.
pub(super) fn verdict(chain: &mut Chain, format: &PageFormat, side: Side) {
    chain.rewire("the first byte in the low bits; 0xFF past the CRC", |data| data.reversed(8));
    let purpose = "passes a page's bytes on and checks them. The last of them waits for the CRC";
    let timing = Part::Keep(side.beats(), format.sealed_bytes().div_ceil(side.lanes));
    chain.part("verdict", purpose, [timing.lockstep()], |m, io| {
        let (input, room) = (io.input.clone(), io.output.ready);
        let (beat, last) = (&input["data"], input.flag("last"));
        let step = m.condition("step", "", room & input.valid);
        let is_first = m.first_of("the next beat starts a page", step, last);
        // Wide comparisons are left in quarters, or Yosys would make a slow chain of each.
        let blanks =
            io.give(m, "blanks", "with last: every bit was 1, in each quarter of the bus", 4);
        m.when(step, |m| {
            for (is_blank, bits) in blanks.fields(1).iter().zip(beat.fields(2 * side.lanes)) {
                m.set(is_blank, (is_first | is_blank) & bits.is(ONES));
            }
        });
        let (mut is_final, mut data_ended) = (last, Bit::ZERO);
        if format.has_crc() {
            is_final = m.last_of("beat", side.beats(), step, last);
            data_ended = m.flag("data_ended", "any further beat holds only the CRC", false);
            m.set_if(step, data_ended, !last & (data_ended | is_final));
            let earlier = m.signal("earlier", "the remainder of the page's earlier beats", 32);
            let seed = input.find("seed").map(|seed| seed.wires.clone()).unwrap_or_default();
            let next = crc::checked(m, &earlier, beat, &seed);
            m.reset_to(&earlier, 0);
            m.set_if(step, &earlier, last.choose(0, &next));
            let meaning = "with last: of the inverted page and CRC; zero if they agree";
            let remainder = m.signal("remainder", meaning, 32);
            m.set_if(room, &remainder, next);
            let differs =
                io.give(m, "differs", "with last: the CRC does, in each byte", 4).fields(1);
            differs
                .iter()
                .zip(remainder.fields(8))
                .for_each(|(it, byte)| m.drive(it, byte.any_set()));
        }
        io.offer(m, room, input.valid & (last | !is_final & !data_ended));
        let data = io.give(m, "data", "the first byte in the low bits", 8 * side.lanes);
        let past_the_end = 8 * (side.lanes - side.final_lanes());
        m.when(room & !data_ended, |m| {
            m.set(&data, input.find("key").map_or(beat.into(), |key| beat ^ &key.wires));
            if past_the_end > 0 {
                m.set_if(is_final, data.top(past_the_end), 0);
            }
        });
        if input.find("turn").is_some() {
            let next_word = (8 * format.page_bytes()).next_multiple_of(format.word_bits());
            let holds_only_crc =
                next_word < 8 * format.sealed_bytes().min(side.beats() * side.lanes);
            let flags = [is_first, m.bit(is_final & holds_only_crc), m.bit(room & !data_ended)];
            mark_words(m, io, step, flags);
        }
        io.carry(m, &["key", "seed", "turn"], 1, room);
        room
    });
    if format.has_crc() {
        let purpose = "gives the comparison of the CRC a clock of its own";
        chain.stages("compared", purpose, Flow::Lockstep, 1, &[], |_, _, _| ());
    }
    judge(&mut chain.top, &mut chain.end.payload, format);
}

/// Puts the flags of a page's status in place of what they follow from.
fn judge(m: &mut Module, found: &mut Record, format: &PageFormat) {
    m.section("The status of a page");
    let [any_failed, looks_erased] = ["any_failed", "looks_erased"].map(|name| found.flag(name));
    let is_blank = m.condition("is_blank", "", (&found["blanks"]).is(ONES));
    // An erased page has the CRC of no number in particular.
    let is_excused = is_blank & !any_failed & format.scrambles();
    let differs = found.find("differs").map(|it| (&it.wires).any_set() & !is_excused);
    let crc_failed = m.condition("crc_failed", "", differs.unwrap_or(false.into()));
    let failed = m.condition("failed", "", any_failed | crc_failed);
    let is_flagged = found.flag("last") & (failed & !looks_erased | found.flag("length_error"));
    for (name, meaning, flag) in [
        (
            "erased",
            "the page is blank, or failed and looks erased",
            failed.choose(looks_erased, is_blank),
        ),
        ("uncorrectable", "a word failed, and the page is not erased", any_failed & !looks_erased),
        ("crc_error", "the CRC differs, and the page is not erased", crc_failed & !looks_erased),
        ("flagged", "the page is bad or has a length error", is_flagged),
    ] {
        let meaning = format!("with last: {meaning}");
        found.put(name, &meaning, m.condition(name, &meaning, flag));
    }
    ["any_failed", "looks_erased", "blanks", "differs"]
        .into_iter()
        .for_each(|name| found.remove(name));
}
