//! The middle of the page cores, for a code that takes a word a clock.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Pieces;

use super::cells::{self, has_marks};
use super::verdict;
use crate::interface::{Direction, Side};
use crate::ir::{Bit, Builder, Bus};
use crate::level_map::{checked_pattern_of, level_of, pattern_of};
use crate::stream::{Chain, Flow, Gearbox};
use crate::text::count_bits;
use crate::word_core::Shared;

/// From beats of bytes to beats of cells.
pub(super) fn encode(
    chain: &mut Chain,
    format: &PageFormat,
    encoder: &Shared,
    [bytes, lanes]: [Side; 2],
) {
    let (code, cell_bits) = (format.code(), format.code().cell_bits() as usize);
    chain.rewire("data", "the first bit on top", chain.field("data").reversed(8));
    chain.stages("bits", "holds a beat for the gearbox", Flow::Elastic, 1, &[], |_, _| ());
    chain.gearbox(&Gearbox {
        label: "words",
        cuts: "bytes into words",
        from: Pieces::even(8 * bytes.lanes),
        to: Pieces::even(format.word_bits()),
        total: 8 * format.sealed_bytes(),
        padding: Bit::ONE,
        flow: Flow::Lockstep,
    });

    let mut c = Builder::new();
    let patterns =
        c.step("pattern", "the bits of a data cell").inputs(code.k(), format.pattern_bits());
    let levels: Vec<_> =
        patterns.iter().map(|&pattern| level_of(&mut c, format.map(), pattern)).collect();
    c.output("out_data", &levels, code.data_bits());
    chain.compute(
        "levels",
        "turns patterns into levels",
        Flow::Lockstep,
        &["data cells, the first on top"],
        c,
    );
    through(chain, "encoder", "encodes each word", encoder, Flow::Elastic, &["data"], |s| {
        vec![("in_data", s.input("data"))]
    });
    if format.gives_patterns() {
        let mut c = Builder::new();
        let levels = c.step("level", "a stored cell").inputs(code.n(), code.cell_bits());
        let patterns: Vec<_> =
            levels.iter().map(|&level| pattern_of(&mut c, format.map(), level)).collect();
        c.output("out_data", &patterns, code.cell_bits());
        chain.compute(
            "patterns",
            "turns levels into patterns",
            Flow::Lockstep,
            &["cells, the first on top"],
            c,
        );
    }

    // The gaps between words leave the encoder while a word waits here, so they cost no clock.
    chain.skid("queue");
    chain.rewire(
        "data",
        "the first cell on top",
        Bus::join([&chain.field("data"), &cells::filling(format)]),
    );
    chain.gearbox(&Gearbox {
        label: "beats",
        cuts: "codewords into beats",
        from: Pieces::even(format.word_places() * cell_bits),
        to: Pieces::even(lanes.lanes * format.cells_a_byte() * cell_bits),
        total: format.words() * format.word_places() * cell_bits,
        padding: Bit::ZERO,
        flow: Flow::Elastic,
    });
}

/// From beats of the cell side to beats of bytes, with what is found of the page.
pub(super) fn decode(
    chain: &mut Chain,
    format: &PageFormat,
    decoder: &Shared,
    [lanes, bytes]: [Side; 2],
) {
    let (code, places, in_a_beat) =
        (format.code(), format.word_places(), lanes.lanes * format.cells_a_byte());
    // Cells that never part can share a mark.
    let group = num_integer::gcd(places, in_a_beat);
    let bits_of = |cells: usize| {
        cells / group * (group * code.cell_bits() as usize + usize::from(has_marks(format)))
    };
    cells::from_lanes(chain, format, group);
    chain.gearbox(&Gearbox {
        label: "words",
        cuts: "beats of cells into words",
        from: Pieces::even(bits_of(in_a_beat)),
        to: Pieces::even(bits_of(places)),
        total: format.words() * bits_of(places),
        padding: Bit::ZERO,
        flow: Flow::Lockstep,
    });
    let results = ["data", "uncorrectable", "rose", "fell", "distance"];
    through(chain, "decoder", "decodes each word", decoder, Flow::Lockstep, &results, |s| {
        let (levels, marks) = cells::unmarked(format, &s.input("data"), group);
        let is_marked = s.any_set(&Bus(marks));
        vec![
            ("in_data", levels.top(code.n() * code.cell_bits() as usize)),
            ("in_spoiled", is_marked.into()),
        ]
    });
    into_patterns(chain, format);
    verdict::add_up(chain, format);

    // The gaps between words leave the decoder while a word waits here, so they cost no clock.
    chain.skid("queue");
    chain.gearbox(&Gearbox {
        label: "beats",
        cuts: "decoded words into beats",
        from: Pieces::even(format.word_bits()),
        to: Pieces::even(8 * bytes.lanes),
        total: 8 * format.sealed_bytes(),
        padding: Bit::ONE,
        flow: Flow::Lockstep,
    });
}

/// An instance of the encoder's or the decoder's stages, of whose outputs `results` become fields.
fn through(
    chain: &mut Chain,
    label: &str,
    purpose: &str,
    logic: &Shared,
    flow: Flow,
    results: &[&'static str],
    inputs: impl FnOnce(&mut crate::stream::Stage) -> Vec<(&'static str, Bus)>,
) {
    chain.stages(label, purpose, flow, logic.latency.max(1), &["data"], |s, advance| {
        let mut pins = inputs(s);
        pins.push(("advance", advance.into()));
        let result = s.place(&logic.module, "result", &pins);
        let outputs = logic
            .module
            .ports
            .iter()
            .map(|id| &logic.module.signals[id])
            .filter(|port| port.direction == Some(Direction::Output));
        for port in outputs {
            if let Some(name) =
                results.iter().find(|name| port.name.strip_prefix("out_") == Some(name))
            {
                let (wires, stages) = (result(&port.name), u32::from(logic.latency == 0));
                let field = s.output(name, wires.width(), &port.meaning);
                s.delay(name, stages, advance, wires, &field);
            }
        }
    });
}

/// Turns a decoded word into its bits, and counts its drift.
fn into_patterns(chain: &mut Chain, format: &PageFormat) {
    let (code, mut c, bits) = (format.code(), Builder::new(), format.pattern_bits());
    let levels = c.step("level", "a data cell").inputs(code.k(), code.data_bits());
    let is_lost =
        c.step("uncorrectable", "the decoder flagged the word").input("in_uncorrectable", 1, 1)[0];
    let drifts = ["in_rose", "in_fell"]
        .map(|port| c.step("moved", "a cell was read off its level").input(port, code.n(), 1));
    let distance = chain.find("distance").map(|wires| {
        c.step("distance", "wrong bits").input("in_distance", 1, wires.width() as u32)[0]
    });

    let (mut patterns, mut failures) = (Vec::new(), vec![is_lost]);
    for level in levels {
        let (pattern, has_none) = checked_pattern_of(&mut c, format.map(), level);
        patterns.push(pattern);
        failures.push(has_none);
    }
    c.output("out_data", &patterns, bits);
    let failed = c
        .step("failed", "the word is uncorrectable, or has a level that has no pattern")
        .any(&failures);
    c.output("out_failed", &[failed], 1);
    let mut meanings = vec![
        "the first bit on top",
        "the word is lost",
        "cells read too high",
        "cells read too low",
    ];
    let counts = c.not(is_lost);
    for (port, flags) in ["out_up", "out_down"].into_iter().zip(drifts) {
        let total =
            c.step("drift", "how many cells moved one way").partial("_part", |c| c.count(&flags));
        let total = c.only_if(counts, total);
        c.output(port, &[total], count_bits(code.n()) as u32);
    }
    if let Some(distance) = distance {
        let errors =
            c.step("errors", "wrong bits, if they were corrected").only_if(counts, distance);
        c.output("out_errors", &[errors], distance.width());
        meanings.push("wrong bits that were corrected");
    }
    chain.compute(
        "patterns",
        "turns levels into patterns, and counts a word's drift",
        Flow::Lockstep,
        &meanings,
        c,
    );
}
