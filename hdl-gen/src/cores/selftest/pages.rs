//! The self-test of the page cores.

use super::noise::noise;
use super::page_injector::{Plan, inject};
use super::{DATA_SEED, PATIENCE, Pins, Traffic, files, shell, watchdog};
use crate::design::Design;
use crate::interface::{PageCore, Side};
use crate::ir::{Bit, Bus};
use crate::rtl::{Module, Operand, Record, Stream};

/// A random page of fewer bytes may be blank, and so read as erased.
const FEWEST_NEVER_BLANK: usize = 8;

/// The traffic of a design's page cores, if it has any.
pub fn of_pages(design: &Design) -> Option<Traffic> {
    let (format, [writer, reader]) = (design.page()?, design.page_cores()?);
    let [bytes, cells] = writer.sides;
    let plan = Plan::new(format, cells);
    let [written, read] = [design.pace(&writer)?, design.pace(&reader)?];
    let latency = written.latency + read.latency;
    // With room for the gaps and the stalls.
    let page_clocks =
        2 * written.clocks_a_page.max(read.clocks_a_page) + plan.visits() + latency / 2;
    let patience = PATIENCE + 4 * (page_clocks + latency + format.page_cells());

    let (mut module, Pins { pause, sabotage, checked, corrected, flagged, failed }) =
        shell("sends pages through the writer, the injector and the reader, and judges each one");
    let m = &mut module;
    let luck = noise(m, "luck", 6, 0x3c6e_f372, Bit::ONE);
    let place = |m: &mut Module, core: &PageCore, from: &Stream, ready: Bit| {
        let mut pins = vec![
            ("s_axis_tdata", from["data"].clone()),
            ("s_axis_tkeep", from["keep"].clone()),
            ("s_axis_tlast", from["last"].clone()),
            ("s_axis_tvalid", from.valid.into()),
            ("s_axis_tready", from.ready.into()),
            ("m_axis_tready", ready.into()),
        ];
        if format.scrambles() {
            let (name, step) =
                (format!("{}_number", core.role.key()), m.bit(from.moves() & &from["last"]));
            pins.push(("page_number", noise(m, &name, 32, 0xa54f_f53a, step)));
        }
        let stand_in = Module::stand_in(core, design.options().hw.reset());
        let mut payload = m.place(&stand_in, core.role.key(), &pins);
        for field in &mut payload.fields {
            field.name = field.name.trim_start_matches("m_axis_t").into();
        }
        Stream { valid: payload.flag("valid"), ready, payload }
    };

    m.section("The source and the writer");
    let mut source = m.stream("source", Record::default());
    let is_taken = m.condition("is_taken", "", source.moves());
    source.payload = beats(m, "sent", bytes, is_taken);
    m.pulse(source.valid, source.valid & !source.ready | luck.low(3).any_set());
    let has_room = m.line("has_room", "the injector can take a beat");
    let written = place(m, &writer, &source, has_room);

    m.section("The injector");
    let page_ends = m.line("is_judged", "the last beat of a page leaves the reader");
    let [read, note] = inject(m, &plan, &written, page_ends);

    m.section("The reader");
    let taking = m.line("taking", "");
    m.pulse(taking, !pause & luck.top(3).any_set());
    let out = place(m, &reader, &read, taking);
    let leaves = m.condition("leaves", "", out.moves());

    m.section("The verdict. What should come out is the source's sequence again");
    let expected = beats(m, "expected", bytes, leaves);
    m.drive(page_ends, leaves & &expected["last"]);
    let spoil = m.line("spoil", "");
    let seen = &out["data"] ^ m.wires(spoil & &expected["last"]).widened(out["data"].width());
    let is_same = m.condition("is_same", "", seen.is(&expected["data"]));
    let was_same = m.flag("was_same", "so were the earlier beats of the page", true);
    m.set_if(leaves, was_same, &expected["last"] | was_same & is_same);

    let status = |name: &str| out.flag(&format!("status_{name}"));
    let is_bad = m.condition("is_bad", "", status("uncorrectable") | status("crc_error"));
    let may_be_blank = format.page_bytes() < FEWEST_NEVER_BLANK;
    let drift = ["up", "down"].map(|way| &out[&format!("status_cells_{way}")]);
    let is_restored = was_same
        & is_same
        & !is_bad
        & (!status("erased") | may_be_blank)
        & drift[0].is(&note["up"])
        & drift[1].is(&note["down"]);
    let is_restored = m.condition("is_restored", "", is_restored);
    let is_changed = (&note["up"] | &note["down"]).any_set();
    let may_be_flagged = m.condition("may_be_flagged", "", note.flag("is_detectable") & is_changed);
    // A page that fails with nearly all its cells on the erased level is called erased.
    let is_flagged = status("uncorrectable") | may_be_flagged & status("erased");
    let is_flagged = m.condition("is_flagged", "", is_flagged);
    let corrects = format.code().scheme().guarantee().corrects.is_some();
    let must_be_flagged = note.flag("is_hopeless") | may_be_flagged & !Bit::Const(corrects);
    let if_flagged = note.flag("is_hopeless") | may_be_flagged;
    let mut is_right = note.valid
        & !status("length_error")
        & out.flag("user").is(is_bad)
        & is_flagged.choose(if_flagged, !must_be_flagged & is_restored);
    let is_framed = (&out["keep"]).is(&expected["keep"]) & (&out["last"]).is(&expected["last"]);
    if out.find("word_valid").is_some() {
        let begins = m.condition("word_begins", "", leaves & &out["word_valid"]);
        let was_lost = m.flag("was_lost", "a word of this page was called uncorrectable", false);
        let is_lost = m.condition("is_lost", "", was_lost | begins & &out["word_uncorrectable"]);
        m.set(was_lost, is_lost & !page_ends);
        // A last word that holds only the CRC has no verdict of its own.
        let is_told =
            Bit::Const((format.words() - 1) * format.word_bits() < 8 * format.page_bytes());
        is_right = is_right
            & is_lost.choose(
                status("uncorrectable") | status("erased"),
                !(status("uncorrectable") & is_told),
            );
    }
    let is_right = m.condition("is_right", "", is_right);
    let is_silent = watchdog(m, leaves | pause, patience);
    m.pulse(spoil, sabotage | spoil & !(page_ends & !is_flagged));
    m.pulse(checked, page_ends);
    m.pulse(corrected, page_ends & !is_flagged & (drift[0] | drift[1]).any_set());
    m.pulse(flagged, page_ends & is_flagged);
    let breaks_a_rule =
        leaves & !is_framed | status("valid") ^ page_ends | written.moves() & &written["user"];
    m.pulse(failed, page_ends & !is_right | breaks_a_rule | is_silent);

    let lap = plan.kinds() * page_clocks + latency;
    Some(Traffic { files: files(module, [&writer, &reader]), lap, patience })
}

/// Pages of noise, as `data`, `keep` and `last`. They move on at each `step`.
fn beats(m: &mut Module, name: &str, side: Side, step: Bit) -> Record {
    let noise = noise(m, name, 8 * side.lanes, DATA_SEED, step);
    let last = m.last_of(&format!("{name}_beat"), side.beats(), step, Bit::ZERO);
    let spare = side.lanes - side.final_lanes();
    let keep = |bits: usize| {
        Bus::join([
            &Bus::filled(!last, bits * spare),
            &Bus::filled(Bit::ONE, bits * side.final_lanes()),
        ])
    };
    let mut beat = Record::new(name);
    beat.put("data", "", m.wires(noise & keep(8)));
    beat.put("keep", "", keep(1));
    beat.put("last", "", last);
    beat
}
