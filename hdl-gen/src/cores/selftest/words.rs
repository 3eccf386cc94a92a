//! The self-test of the word cores.

use super::noise::noise;
use super::{DATA_SEED, PATIENCE, Pins, Traffic, files, injector, shell, watchdog};
use crate::design::Design;
use crate::interface::WordCore;
use crate::ir::{Bit, Bus};
use crate::rtl::{Array, Module, Operand, Record, Stream};

/// The traffic of a design's word cores, if it has any.
pub fn of_words(design: &Design) -> Option<Traffic> {
    let (code, hw, [encoder, decoder]) =
        (design.code(), &design.options().hw, &design.word_cores()?);
    let (mut module, Pins { pause, sabotage, checked, corrected, flagged, failed }) =
        shell("sends words through the encoder, the injector and the decoder, and judges each one");
    let m = &mut module;
    let luck = noise(m, "luck", 6, 0x3c6e_f372, Bit::ONE);
    let place = |m: &mut Module, core: &WordCore, from: &Stream, ready: Bit| {
        let mut pins = vec![
            ("in_valid", from.valid.into()),
            ("in_ready", from.ready.into()),
            ("out_ready", ready.into()),
        ];
        pins.push(("in_data", from["data"].clone()));
        pins.extend(from.find("user").map(|user| ("in_user", user.wires.clone())));
        let payload = m.place(&Module::stand_in(core, hw.reset()), core.role.key(), &pins);
        Stream { valid: payload.flag("valid"), ready, payload }
    };
    let words = |m: &mut Module, name: &str, step: Bit| {
        let (cell_bits, levels) = (code.data_bits() as usize, code.data_levels() as usize);
        let bits = noise(m, name, code.k() * cell_bits + hw.user_bits() as usize, DATA_SEED, step);
        let in_range = |cell: &Bus| {
            m.wires(cell.is_below(levels).choose(cell, (cell - levels).wrapped(cell_bits)))
        };
        let cells =
            Array::of(&bits.low(code.k() * cell_bits), cell_bits).0.iter().map(in_range).collect();
        let mut word = Record::new(name);
        word.put("data", "", Array(cells).packed());
        if hw.user_bits() > 0 {
            word.put("user", "", bits.top(hw.user_bits() as usize));
        }
        word
    };

    m.section("The source and the encoder");
    let mut source = m.stream("source", Record::default());
    let is_taken = m.condition("is_taken", "", source.moves());
    source.payload = words(m, "sent", is_taken);
    m.pulse(source.valid, source.valid & !source.ready | luck.low(3).any_set());
    let advance = m.line("advance", "the registers around the injector move on");
    let encoded = place(m, encoder, &source, advance);

    m.section("The injector, between two registers");
    let is_written = m.later("is_written", "", 1, advance, encoded.valid);
    let written = m.delayed("written", 1, advance, encoded["data"].clone());
    let pins = [("step", m.wires(advance & is_written)), ("written", written.clone())];
    let error = m.place(&injector::build(code), "injector", &pins);
    let (valid, ready) =
        (m.later("is_read", "", 1, advance, is_written), m.line("decoder_ready", ""));
    let mut read = Stream { valid, ready, payload: Record::new("what is read") };
    read.payload.put("data", "", m.delayed("read", 1, advance, error["read"].clone()));
    if let Some(user) = encoded.find("user") {
        read.payload.put("user", "", m.delayed("user", 2, advance, user.wires.clone()));
    }
    m.drive(advance, ready | !valid);
    let [before, after] = [&written, &error["read"]].map(|it| it.fields(code.cell_bits() as usize));
    let changed = Bus(before.iter().zip(after).map(|(old, new)| m.bit(!old.is(new))).collect());
    let [changed, detectable, hopeless] = [
        ("changed", &changed),
        ("detectable", &error["detectable"]),
        ("hopeless", &error["hopeless"]),
    ]
    .map(|(name, wires)| m.delayed(name, 1, advance, wires.clone()));

    m.section("A note of what befell each word goes beside the decoder");
    let is_flaggable = m.wire("is_flaggable", "", &hopeless | detectable & (&changed).any_set());
    let mut note = Record::new("a word's note");
    note.put("is_changed", "", m.wires((&changed).any_set()));
    note.put("may_be_flagged", "", is_flaggable.clone());
    note.put(
        "must_be_flagged",
        "",
        if code.scheme().guarantee().corrects.is_some() { hopeless } else { is_flaggable },
    );
    if hw.scrub() {
        let errors = m.lowered(|c| {
            let flags = Vec::from_iter(changed.0.iter().map(|&flag| c.number(flag)));
            c.step("errors", "how many cells were changed").count(&flags)
        });
        let digest = digest(m, &written);
        note.put("errors", "", m.wires(errors));
        note.put("digest", "", m.delayed("digest", 1, advance, digest));
    }
    let taking = m.line("taking", "");
    m.pulse(taking, !pause & luck.top(3).any_set());
    let decoded = place(m, decoder, &read, taking);
    let [enters, leaves] =
        [("enters", &read), ("leaves", &decoded)].map(|it| m.condition(it.0, "", it.1.moves()));
    let depth = (decoder.latency + u32::from(hw.skid())) as usize;
    let (is_awaited, note) =
        if depth == 0 { (valid, note) } else { oldest(m, &note, depth, enters, leaves) };

    m.section("The verdict. What should come out is the source's sequence again");
    let expected = words(m, "expected", leaves);
    let (spoil, is_flagged) = (m.line("spoil", ""), decoded.flag("uncorrectable"));
    let seen = &decoded["data"] ^ Bus::from(spoil).widened(decoded["data"].width());
    let mut is_restored =
        seen.is(&expected["data"]) & decoded.flag("corrected").is(&note["is_changed"]);
    if hw.scrub() {
        let is_same = digest(m, &decoded["codeword"]).is(&note["digest"]);
        is_restored = is_restored & is_same & (&decoded["errors"]).is(&note["errors"]);
    }
    let if_flagged = note.flag("may_be_flagged") & !decoded.flag("corrected");
    let mut is_right =
        is_awaited & is_flagged.choose(if_flagged, !note.flag("must_be_flagged") & is_restored);
    if let Some(user) = expected.find("user") {
        is_right = is_right & (&decoded["user"]).is(&user.wires);
    }
    let is_right = m.condition("is_right", "", is_right);
    let is_silent = watchdog(m, leaves | pause, PATIENCE);
    m.pulse(spoil, sabotage | spoil & !(leaves & !is_flagged));
    m.pulse(checked, leaves);
    m.pulse(corrected, leaves & decoded.flag("corrected"));
    m.pulse(flagged, leaves & is_flagged);
    m.pulse(failed, leaves & !is_right | encoded.moves() & encoded.flag("invalid") | is_silent);

    Some(Traffic { files: files(module, [encoder, decoder]), lap: 0, patience: PATIENCE })
}

/// Keeps the notes of up to `depth` words. Gives whether there is any, and the oldest.
fn oldest(m: &mut Module, note: &Record, depth: usize, enters: Bit, leaves: Bit) -> (Bit, Record) {
    let newest = note.packed();
    let notes = m.signal("notes", "the newest lowest", depth * newest.width());
    let by_age = Bus::join([&notes, &newest]);
    m.set_if(enters, &notes, by_age.low(notes.width()));
    let in_flight = m.register("in_flight", "", (0, depth as i64), 0);
    m.set_if(enters ^ leaves, in_flight, in_flight + enters.choose(1, -1));
    let oldest = Array::of(&by_age, newest.width()).at(&m.wires(in_flight));
    (m.bit(in_flight.any_set()), note.unpack(&m.wire("note", "", oldest)))
}

/// Sixteen bits by which `out_codeword` is compared, which spares a queue of whole words.
fn digest(m: &mut Module, word: &Bus) -> Bus {
    m.xor(&Vec::from_iter(&Array::of(&word.widened(word.width().next_multiple_of(16)), 16).0))
}
