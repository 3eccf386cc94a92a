//! Between a NAND chip's raw page and its sectors, a byte in each clock.
//!
//! The parts within take each sector for a page of its own, and so give it its own CRC, keystream and verdict.

use lmecc_model::page::{Layout, MARKER_BYTES, Nand, PageFormat};
use lmecc_model::stream::{Part, Pieces};

use super::sector::{recall, spread};
use super::verdict;
use crate::interface::Side;
use crate::ir::Bit;
use crate::parts::{Chain, Flow, Gearbox};
use crate::rtl::Operand;

const QUEUES: [&str; 2] = ["data_bytes", "ecc_bytes"];

/// From the beats of a page's bytes to a packet for each sector.
pub(super) fn split_page(chain: &mut Chain, nand: &Nand, taken: Side) {
    into_bytes(chain, taken);
    chain.packets("sectors", "sector", nand.payload_bytes());
}

/// From a packet for each sector's word to the beats of the raw page, the first byte on top.
pub(super) fn join_raw(chain: &mut Chain, nand: &Nand, given: Side) {
    let runs @ [data, _, rest] = around_marker(nand);
    if nand.layout == Layout::Linux {
        // The data waits as long as the ECC bytes of the page before take to leave.
        let sizes = [[nand.sector_bytes, nand.ecc_bytes], [data, rest], [rest.max(4); 2]];
        chain.shuffle(
            ("shuffle", "moves the ECC bytes of all sectors behind the data"),
            QUEUES,
            sizes,
        );
        chain.insert("marker", runs);
    } else {
        chain.packets("pages", "page", data + rest);
        chain.insert("marker", runs);
        chain.trailer("tail", nand.free().len(), &Bit::ONE.into());
    }
    into_beats(chain, given);
}

/// From the beats of the raw page to a packet for each sector's word.
pub(super) fn split_raw(chain: &mut Chain, nand: &Nand, taken: Side) {
    into_bytes(chain, taken);
    let runs @ [data, _, rest] = around_marker(nand);
    if nand.layout == Layout::Linux {
        chain.skip("marker", runs);
        let sizes = [[data, rest], [nand.sector_bytes, nand.ecc_bytes], [data, rest.max(4)]];
        let purpose =
            "holds a page's data until its ECC bytes come, and gives each sector with its own";
        chain.shuffle(("shuffle", purpose), QUEUES, sizes);
    } else {
        chain.keep("tail", nand.free().start, nand.raw_bytes());
        chain.skip("marker", runs);
        chain.packets("sectors", "sector", nand.word_bytes());
    }
}

/// From sectors, each with its status at its end, to the beats of a page. A sector's verdict then comes
/// with its first byte, and an erased one is 0xFF.
pub(super) fn join_page(chain: &mut Chain, format: &PageFormat, nand: &Nand, given: Side) {
    release(chain, nand.payload_bytes());
    chain.packets("pages", "page", given.bytes);
    verdict::add_up(chain, "page_totals", format);
    let found = &mut chain.end.payload;
    let [any_failed, any_written] = ["any_failed", "any_written"].map(|name| found.flag(name));
    let flagged = chain.top.bit(found.flag("last") & (any_failed | found.flag("length_error")));
    found.put("erased", "with last: every sector is erased", !any_written);
    found.put("uncorrectable", "with last: some sector is uncorrectable", any_failed);
    found.put("flagged", "with last: the page is bad or has a length error", flagged);
    ["any_failed", "any_written"].into_iter().for_each(|name| found.remove(name));
    into_beats(chain, given);
    chain.rewire("the first byte in the low bits", |data| data.reversed(8));

    // A beat has the fields of its last byte.
    let purpose = "finds the beats in which a sector begins";
    chain.stages("begins", purpose, Flow::Elastic, 1, &["turn"], |m, io, advance| {
        let (before, turn) =
            (m.flag("turn", "that of the beat before", true), io.input.flag("turn"));
        m.set_if(advance & io.input.valid, before, turn);
        let meaning = "the beat holds the first byte of a sector";
        m.when(advance, |m| _ = io.load(m, "word_begins", meaning, before ^ turn));
    });
}

/// Holds each sector until its CRC is checked. Then gives what [`verdict::add_up`] takes, the fields of the
/// ports for a word, and a `turn`.
fn release(chain: &mut Chain, bytes: usize) {
    chain.end.payload.remove("flagged");
    let (store, stored) = (chain.moves(), chain.end["data"].clone());
    chain.part("whole", "waits for the status of each sector", [Part::Gather(bytes)], |m, io| {
        let is_empty = !io.output.valid;
        io.carry(m, &["data"], 1, is_empty);
        io.offer(m, io.output.ready | is_empty, store & io.input.flag("last"));
        is_empty
    });
    spread(chain, "again", (bytes, &[]), |m, io, step, _| {
        let ends_sector = m.last_of("piece", bytes, step, Bit::ZERO);
        let turn = io.give(m, "turn", "it changes from sector to sector", 1);
        m.reset_to(&turn, 0);
        m.set_if(step & ends_sector, &turn, turn.inverted());
        ends_sector
    });
    let (fetch, purpose) = (chain.moves(), "holds the bytes of two sectors");
    let data =
        chain.top.part("held", purpose, |m| recall(m, "held", 2 * bytes, (store, &stored), fetch));

    let used = ["erased", "uncorrectable", "crc_error", "max_errors", "cells_up", "cells_down"];
    let purpose = "takes each byte of a sector, or 0xFF if that is erased";
    chain.stages("release", purpose, Flow::Lockstep, 2, &used, |m, io, advance| {
        let mut later = |name: &str| m.delayed(name, 1, advance, io.input[name].clone());
        let ([erased, lost, differs, errors, up, down], ends) =
            (used.map(&mut later), later("last"));
        let failed = m.condition("failed", "", &lost | &differs);
        let counts = m.condition("counts", "a sector's drift counts once", ends.bit(0) & !failed);
        m.when(advance, |m| {
            io.load(m, "data", "a byte of the sector", erased.bit(0).choose(0xFF, &data));
            io.load(m, "written", "the sector is not erased", erased.inverted());
            io.load(m, "mismatched", "its CRC differs", differs);
            io.load(m, "up", "cells read too high", up.only_if(counts));
            io.load(m, "down", "cells read too low", down.only_if(counts));
            io.load(m, "failed", "it is uncorrectable, or its CRC differs", failed);
            io.load(m, "errors", "its wrong bits, unless it has failed", errors.only_if(!failed));
        });
    });
    let found = &mut chain.end.payload;
    found.put("word_erased", "the sector is erased", !found.flag("written"));
    for (port, field) in [("word_errors", "errors"), ("word_uncorrectable", "failed")] {
        let field = found.field(field).clone();
        found.put(port, &field.meaning, field.wires);
    }
}

/// The bytes of the sectors' words that lie before the spare area, the bytes that they step over, and the rest.
fn around_marker(nand: &Nand) -> [usize; 3] {
    let free = if nand.layout == Layout::Linux { nand.free().len() } else { 0 };
    [nand.data_bytes, MARKER_BYTES + free, nand.sectors() * nand.word_bytes() - nand.data_bytes]
}

fn into_bytes(chain: &mut Chain, taken: Side) {
    chain.rewire("the first byte on top", |data| data.reversed(8));
    chain.gearbox(&gearbox(("bytes", "beats into bytes"), [taken.lanes, 1], taken, Flow::Lockstep));
    chain.skid("inlet");
}

fn into_beats(chain: &mut Chain, given: Side) {
    chain.skid("slack");
    chain.gearbox(&gearbox(("bus", "bytes into beats"), [1, given.lanes], given, Flow::Elastic));
}

fn gearbox(
    (label, cuts): (&'static str, &'static str),
    lanes: [usize; 2],
    side: Side,
    flow: Flow,
) -> Gearbox {
    let [from, to] = lanes.map(|lanes| Pieces::even(8 * lanes));
    Gearbox { label, cuts, from, to, total: 8 * side.bytes, padding: Bit::ZERO.into(), flow }
}
