//! The middle of the page cores, for a code that takes a word a clock.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Pieces;

use super::cells::{self, has_marks};
use super::verdict;
use crate::cores::word::Shared;
use crate::interface::Side;
use crate::ir::{Bit, Builder, Bus};
use crate::level_map::{checked_pattern_of, level_of, pattern_of};
use crate::parts::{Chain, Flow, Gearbox};
use crate::rtl::Operand;
use crate::text::count_bits;

/// Ways to be smaller that words allow if each has several clocks.
#[derive(Clone, Copy)]
pub(super) struct Thrift {
    /// A reader's shifter finds a word in so many pieces, and is that much narrower.
    pieces: usize,
    /// A relay takes the place of a skid buffer as wide as a word.
    relays: bool,
}

impl Thrift {
    pub const NONE: Self = Self { pieces: 1, relays: false };

    /// Those worth trying at so many clocks a word, the smallest first.
    pub fn within(clocks: f64) -> impl Iterator<Item = Self> {
        let most = (clocks * 1.005) as usize;
        [most, 1].into_iter().filter(move |_| most > 1).map(|pieces| Self { pieces, relays: true })
    }

    /// The gaps between words leave the stages before it while a word waits here, so they cost no clock.
    fn queue(self, chain: &mut Chain, is_followed_by_another: bool) {
        if self.relays {
            chain.relay("queue")
        } else {
            chain.skid("queue")
        }
        chain.wants_early_ready = is_followed_by_another;
        if self.relays {
            chain.hold("word");
        }
    }
}

/// From beats of bytes to beats of cells.
pub(super) fn encode(
    chain: &mut Chain,
    format: &PageFormat,
    encoder: &Shared,
    [bytes, lanes]: [Side; 2],
    thrift: Thrift,
) {
    let (code, cell_bits) = (format.code(), format.code().cell_bits() as usize);
    let (beat_bits, bits) = (8 * bytes.lanes, format.pattern_bits() as usize);
    chain.rewire("the first bit on top", |data| data.reversed(8));
    let (total, mut padding) = (8 * format.sealed_bytes(), Bus::from(Bit::ONE));
    // Levels are found on the narrower side, if that has whole cells.
    let maps_beats =
        beat_bits < format.word_bits() && num_integer::gcd(beat_bits, total) % bits == 0;
    if maps_beats {
        into_levels(chain, format);
        let of_ones = format.map().iter().position(|&it| usize::from(it) == format.map().len() - 1);
        padding = Bus::constant(of_ones.unwrap_or(0) as u64, bits);
    }
    let (from, to) = (Pieces::even(beat_bits), Pieces::even(format.word_bits()));
    let (label, cuts, flow) = ("words", "bytes into words", Flow::Lockstep);
    chain.gearbox(&Gearbox { label, cuts, from, to, total, padding, flow });
    if !maps_beats {
        into_levels(chain, format);
    }
    chain.rewire("data cells, the first on top", |levels| {
        let levels = levels.fields(bits).into_iter();
        Bus::join(&Vec::from_iter(levels.map(|level| level.widened(code.data_bits() as usize))))
    });
    through(chain, "encoder", "encodes each word", encoder, Flow::Elastic, &["data"], |word| {
        (word.clone(), Vec::new())
    });
    if format.gives_patterns() {
        let mut c = Builder::new();
        let levels = c.step("level", "a stored cell").inputs(code.n(), code.cell_bits());
        let patterns: Vec<_> =
            levels.iter().map(|&level| pattern_of(&mut c, format.map(), level)).collect();
        c.output("out_data", &patterns, code.cell_bits());
        let flow = if thrift.relays { Flow::Elastic } else { Flow::Lockstep };
        chain.compute(
            "patterns",
            "turns levels into patterns",
            flow,
            &["cells, the first on top"],
            c,
        );
    }
    thrift.queue(chain, false);
    chain.rewire("the first cell on top", |word| Bus::join([word, &cells::filling(format)]));
    chain.gearbox(&Gearbox {
        label: "beats",
        cuts: "codewords into beats",
        from: Pieces::even(format.word_places() * cell_bits),
        to: Pieces::even(lanes.lanes * format.cells_a_byte() * cell_bits),
        total: format.words() * format.word_places() * cell_bits,
        padding: Bit::ZERO.into(),
        flow: Flow::Elastic,
    });
}

fn into_levels(chain: &mut Chain, format: &PageFormat) {
    let (mut c, bits) = (Builder::new(), format.pattern_bits());
    let cells = chain.end["data"].width() / bits as usize;
    let patterns = c.step("pattern", "the bits of a data cell").inputs(cells, bits);
    let levels: Vec<_> = patterns.iter().map(|&it| level_of(&mut c, format.map(), it)).collect();
    c.output("out_data", &levels, bits);
    chain.compute(
        "levels",
        "turns patterns into levels",
        Flow::Lockstep,
        &["levels, the first on top"],
        c,
    );
}

/// From beats of the cell side to beats of bytes, with what is found of the page.
pub(super) fn decode(
    chain: &mut Chain,
    format: &PageFormat,
    decoder: &Shared,
    [lanes, bytes]: [Side; 2],
    thrift: Thrift,
) {
    let (code, places, in_a_beat) =
        (format.code(), format.word_places(), lanes.lanes * format.cells_a_byte());
    // Cells that never part can share a mark.
    let group = num_integer::gcd(places, in_a_beat);
    let group_bits = group * code.cell_bits() as usize + usize::from(has_marks(format));
    let (beat_bits, word_bits) = (in_a_beat / group * group_bits, places / group * group_bits);
    cells::from_lanes(chain, format, group);
    let gearbox = Gearbox {
        label: "words",
        cuts: "beats of cells into words",
        from: Pieces::even(beat_bits),
        to: Pieces::even(word_bits),
        total: format.words() * word_bits,
        padding: Bit::ZERO.into(),
        flow: Flow::Lockstep,
    };
    chain.folded_gearbox(&gearbox, thrift.pieces);
    let results = ["data", "uncorrectable", "rose", "fell", "distance"];
    through(chain, "decoder", "decodes each word", decoder, Flow::Lockstep, &results, |word| {
        let (levels, marks) = cells::unmarked(format, word, group);
        (levels.top(code.n() * code.cell_bits() as usize), marks)
    });
    into_patterns(chain, format);
    verdict::add_up(chain, "totals", format);
    thrift.queue(chain, true);
    chain.gearbox(&Gearbox {
        label: "beats",
        cuts: "decoded words into beats",
        from: Pieces::even(format.word_bits()),
        to: Pieces::even(8 * bytes.lanes),
        total: 8 * format.sealed_bytes(),
        padding: Bit::ONE.into(),
        flow: Flow::Lockstep,
    });
}

/// An instance of the encoder's or the decoder's stages, of whose outputs `results` become fields. `word`
/// gives their input, and marks that each spoil it.
fn through(
    chain: &mut Chain,
    label: &str,
    purpose: &str,
    logic: &Shared,
    flow: Flow,
    results: &[&str],
    word: impl FnOnce(&Bus) -> (Bus, Vec<Bit>),
) {
    chain.stages(label, purpose, flow, logic.latency.max(1), &["data"], |m, io, advance| {
        let (word, marks) = word(&io.input["data"]);
        let is_spoiled = m.bit(Bus(marks).any_set());
        let outputs = logic.place(m, "result", advance, word, is_spoiled).fields;
        for result in outputs.into_iter().filter(|it| results.contains(&&*it.name)) {
            let field = io.give(m, &result.name, &result.meaning, result.wires.width());
            m.delay(&result.name, u32::from(logic.latency == 0), advance, result.wires, &field);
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
    let distance = chain.end.find("distance").map(|field| {
        c.step("distance", "wrong bits").input("in_distance", 1, field.wires.width() as u32)[0]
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
