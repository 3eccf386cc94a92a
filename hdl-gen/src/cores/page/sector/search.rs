//! The third stage of the decoder: a Chien search, a piece at a time, beside the memory that held the cells.

use std::rc::Rc;

use lmecc_model::stream::Part;

use super::pieces::{Cuts, Place};
use crate::context::Context;
use crate::interface::{Role, Way};
use crate::ir::{Bit, Builder, Bus, Matrix};
use crate::parts::{Chain, Flow};
use crate::rtl::{Array, Datapath, Expr, Module, Operand};
use crate::text::count_bits;

/// The module that tries a locator at every bit of a piece, and its stages.
pub(super) struct Trial(Rc<Module>, u32);

/// From one beat a word to one for each piece, with its place, the locator's `terms` there, and the
/// errors that are `expected`.
pub(super) fn spread(chain: &mut Chain, cuts: Cuts) {
    let (binary, bits) = (&cuts.code.binary, cuts.bits);
    let (field, width, t) = (binary.field(), binary.field_bits as usize, binary.t);
    let purpose = "moves the error locator along its word, a piece at a time";
    chain.part("search", purpose, [Part::Spread(cuts.pieces())], |m, io| {
        let (input, is_busy, room) = (io.input.clone(), io.output.valid, io.room(m, Flow::Elastic));
        let step = m.condition("step", "", io.output.moves());
        let place = cuts.follow(m, step);
        io.offer(m, room, is_busy.choose(!place.ends_word, input.valid));

        let meaning = "those of the locator at the middle bit of the piece; the constant lowest";
        let terms = io.give(m, "terms", meaning, (t + 1) * width);
        let [terms, locator] = [&terms, &input["locator"]].map(|it| Array::of(it, width));
        let moved = Vec::from_iter((1..=t).map(|power| {
            let factor = field.alpha((power * bits) as i64);
            m.lowered(|c| {
                c.step("moved", "a bit of term j, times α^(j * the bits of a piece)");
                c.mapped(field, &terms[power], |x| field.times(x, factor))
            })
        }));
        m.when(room, |m| {
            (1..=t).for_each(|at| m.set(&terms[at], is_busy.choose(&moved[at - 1], &locator[at])));
        });

        let (slack, ends_page) = (&input["slack"], m.line("ends_page", ""));
        let mut is_lost = input.flag("spoiled") | slack.top(1);
        if binary.guard {
            is_lost = is_lost | input.flag("parity") ^ slack.bit(0) ^ (t % 2 == 1);
        }
        m.when(!is_busy, |m| {
            m.set(&terms[0], &locator[0]);
            m.set(ends_page, input.flag("last"));
            let errors = (Expr::from(t) - slack.low(slack.width() - 1)).wrapped(count_bits(t));
            io.load(m, "expected", "the roots that the locator must have", errors);
            io.load(
                m,
                "spoiled",
                "a cell is no level, or no t errors give these syndromes",
                is_lost,
            );
        });
        place.fields().for_each(|(name, meaning, bit)| io.output.payload.put(name, meaning, bit));
        let last = io.give_same(m, "last");
        m.drive(last, ends_page & place.ends_word);
        io.carry(m, &["locator", "slack", "parity"], 1, !is_busy);
        !is_busy
    });
}

/// This is most of a reader, so it is built only once.
pub(super) fn trial(cuts: Cuts, context: Context) -> Trial {
    let (binary, mut c) = (&cuts.code.binary, Builder::new());
    let (field, m) = (binary.field(), binary.field_bits as usize);
    let terms =
        c.step("terms", "a bit of a term of the locator").input_bus("in_terms", (binary.t + 1) * m);
    let from_middle = |bit: usize| (cuts.bits - 1 - bit) as i64 - cuts.bits as i64 / 2;
    let term = |bit: usize, input: usize| {
        field.alpha((input / m) as i64 * from_middle(bit) + (input % m) as i64)
    };
    c.step("value", "a bit of the locator, at some bit of the piece");
    let values = c.linear(&Matrix::into_field(field, cuts.bits, terms.width(), term), &terms);
    c.step("right", "the locator is not zero there");
    let roots = (0..cuts.bits).map(|bit| !c.any_set(&values.slice(bit * m, m))).collect();
    c.output_bus("roots", &Bus(roots));
    let name = format!("{}_trial", Role::Page(Way::Decode).module(context.hw));
    let purpose = format!("finds the roots of a locator among the {} bits of a piece", cuts.bits);
    let meaning = |port: &str| match port {
        "roots" => "the first bit on top".into(),
        _ => "those of the locator at the middle bit; the constant lowest".into(),
    };
    let datapath = Datapath::for_period(c, context.period);
    let stages = datapath.latency;
    Trial(datapath.into_module(context.module(name, &purpose), true, meaning), stages)
}

/// Turns `terms` into flags for the `wrong` bits, and adds the piece's `cells` from a memory of so many
/// words. They were `stored` there as they went into the syndromes.
pub(super) fn find_roots(
    chain: &mut Chain,
    cuts: Cuts,
    trial: &Trial,
    (store, stored): (Bit, Bus),
    words: usize,
) {
    let (&Trial(ref module, stages), depth) = (trial, words * cuts.pieces());
    let purpose = "finds the wrong bits of each piece, and takes its cells from the memory";
    chain.stages("roots", purpose, Flow::Lockstep, stages + 1, &["terms"], |m, io, advance| {
        let fetch = m.condition("fetch", "", advance & io.input.valid);
        m.comment(format!("Each part since the syndromes holds one word at most, so {words} are always room enough."));
        let (newest, oldest) = (m.pointer("newest", depth, store), m.pointer("oldest", depth, fetch));
        let fetched = m.ram("cells", depth, (store, &newest, &stored), (fetch, &oldest));
        let cells = io.give(m, "cells", "as they were read, the first on top", stored.width());
        m.delay("cells", stages, advance, fetched, &cells);

        let pins = [("advance", advance.into()), ("in_terms", io.input["terms"].clone())];
        let mut roots = m.place(module, "trial", &pins)["roots"].clone();
        let place = Place::of(|name| m.delayed(name, stages, advance, io.input[name].clone()));
        if cuts.gap() > 0 {
            m.comment("The search has no gap after the message, so it meets the check bits early. A word's pieces come with no pause.");
            let early = m.delayed("early", 1, advance, roots.low(cuts.gap()));
            let late = Bus::join([&early, &roots.top(cuts.bits - cuts.gap())]);
            roots = m.wire("aligned", "", place.is_check.choose(late, &roots));
        }
        let within_word = cuts.trimmed(m, place, &roots);
        m.when(advance, |m| _ = io.load(m, "wrong", "a flag for each bit, the first on top", within_word));
    });
}
