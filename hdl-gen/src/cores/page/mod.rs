//! `NAME_write` and `NAME_read`: their buses, and the order of their parts.

mod cells;
mod crc;
mod frame;
mod nand;
mod scramble;
mod sector;
mod verdict;
mod words;

use lmecc_model::page::PageFormat;
use lmecc_model::stream;

pub(super) use self::cells::has_marks;
use self::words::Thrift;
use super::Built;
use super::word::Shared;
use crate::context::Context;
use crate::interface::{Role, Side, Way, page_ports, sides, word_sides};
use crate::ir::{Bit, Bus};
use crate::parts::Chain;
use crate::rtl::{Module, Record, Stream};

/// Around the stages of a word core, if the code has one.
pub(super) fn build(
    context: Context,
    format: &PageFormat,
    way: Way,
    logic: Option<&Shared>,
) -> Built {
    let sides = sides(format, way, context.hw);
    let with =
        |middle: &mut dyn FnMut(&mut Chain)| around(context, format, way, logic.is_none(), middle);
    let built = |chain: Chain, origin| {
        let (module, timing) = chain.finish();
        Built { role: Role::Page(way), module, timing, origin }
    };
    let Some(logic) = logic else {
        let (chain, origin) = sector::fitted(context, format, way, with);
        return built(chain, origin);
    };
    let with_thrift = |thrift| {
        let chain = with(&mut |chain| match way {
            Way::Encode => words::encode(chain, format, logic, sides, thrift),
            Way::Decode => words::decode(chain, format, logic, sides, thrift),
        });
        let pace = stream::Chain::new(&chain.timing, false).pace(sides[0].beats(), usize::MAX / 2);
        (chain, pace.expect("it has all the time that it needs").clocks_a_page)
    };
    // The smallest core that is within a two-hundredth of the pace of the largest.
    let (largest, clocks) = with_thrift(Thrift::NONE);
    let mut smaller = Thrift::within(clocks as f64 / format.words() as f64).map(with_thrift);
    built(smaller.find(|it| 200 * it.1 <= 201 * clocks).map_or(largest, |it| it.0), None)
}

/// `middle` turns beats of one side into those of the other.
fn around(
    context: Context,
    format: &PageFormat,
    way: Way,
    streams_words: bool,
    middle: &mut dyn FnMut(&mut Chain),
) -> Chain {
    let [taken, given] = sides(format, way, context.hw);
    let ([taken_within, given_within], chip) = (word_sides(format, way, context.hw), format.nand());
    let top = empty_core(context, format, way, streams_words);
    let input = bus(&top, "s_axis", &["data", "keep", "last"]);
    let mut chain = Chain::new(top, input, context.period);
    match way {
        Way::Encode => {
            frame::frame(&mut chain, taken, 0xFF);
            if let Some(chip) = chip {
                nand::split_page(&mut chain, chip, taken);
            }
            if format.scrambles() {
                scramble::scramble(&mut chain, format, taken, taken_within);
            }
            if format.has_crc() {
                crc::seal(&mut chain, taken_within);
            }
            middle(&mut chain);
            if let Some(chip) = chip {
                nand::join_raw(&mut chain, chip, given);
            }
            cells::into_lanes(&mut chain, format);
            let end = &chain.end;
            let flagged = chain.top.bit(end.valid & end.flag("last") & end.flag("length_error"));
            end_with(&mut chain, given, flagged);
        }
        Way::Decode => {
            frame::frame(&mut chain, taken, format.erased_stored_byte());
            if let Some(chip) = chip {
                nand::split_raw(&mut chain, chip, taken);
            }
            middle(&mut chain);
            if format.scrambles() {
                scramble::keystream(&mut chain, format, taken);
            }
            verdict::verdict(&mut chain, format.word_format(), given_within);
            match chip {
                Some(chip) => nand::join_page(&mut chain, format, chip, given),
                // Or m_axis_tready would reach the CRC and the last gearbox, on the slowest path.
                None => chain.skid("slack"),
            }
            let flagged = chain.top.bit(chain.end.valid & chain.end.flag("flagged"));
            end_with(&mut chain, given, flagged);
            let (end, m) = (&mut chain.end, &mut chain.top);
            let leaves = m.bit(end.moves() & end.flag("last"));
            end.payload.put("valid", "", leaves);
            if let Some(begins) = end.find("word_begins").map(|it| it.wires.bit(0)) {
                end.payload.put("word_valid", "", m.bit(end.valid & begins));
            }
            for field in &end.fields {
                let port =
                    m.find_port(&format!("status_{}", field.name)).or(m.find_port(&field.name));
                port.into_iter().for_each(|port| m.drive(port, &field.wires));
            }
        }
    }
    chain
}

fn empty_core(context: Context, format: &PageFormat, way: Way, streams_words: bool) -> Module {
    let [taken, given] = sides(format, way, context.hw);
    let (purpose, padding) = match way {
        Way::Encode => ("turns pages of bytes into the cells that store them", "0xFF"),
        Way::Decode => {
            ("turns the cells of a page back into its bytes, and judges it", "erased cells")
        }
    };
    let check = if format.has_crc() { " and a CRC-32C" } else { ", with no CRC" };
    let (bytes, words, cells) = (format.page_bytes(), format.words(), format.page_cells());
    let kind = if format.scrambles() { "scrambled " } else { "" };
    let page = match format.nand() {
        Some(nand) => format!(
            "Page         NAND of {nand} bytes in the {} layout: {words} sectors, each of {} {kind}bytes{check}",
            nand.layout,
            nand.payload_bytes()
        ),
        None => format!(
            "Page         {bytes} {kind}bytes{check}, stored in {words} words: {cells} cells"
        ),
    };
    let framing = format!(
        "A page is one AXI4-Stream packet: {} beats in, and {} out. Every packet in gives one whole page \
         out. A short packet is padded with {padding}, and a long one is drained to tlast; either is a \
         length error. The core streams, so a page's first beats leave before it is judged. Reset drops \
         the pages in flight.",
        taken.beats(),
        given.beats()
    );
    let mut top = context.core(
        Role::Page(way).module(context.hw),
        purpose,
        Some((format.fingerprint(), "pages")),
        &[page],
        &[&framing],
    );
    top.add_ports(&page_ports(format, way, context.hw, streams_words));
    top
}

/// The ports of an AXI4-Stream bus.
fn bus(top: &Module, name: &str, fields: &[&str]) -> Stream {
    let (port, mut payload) =
        (|field: &str| top.port(&format!("{name}_t{field}")), Record::new(name));
    fields.iter().for_each(|field| payload.put(field, &format!("{name}_t{field}"), port(field)));
    Stream { valid: port("valid").bit(0), ready: port("ready").bit(0), payload }
}

fn end_with(chain: &mut Chain, given: Side, flagged: Bit) {
    let (mut beat, last) = (Record::new(&chain.end.name), chain.end.flag("last"));
    let spare = Bus::filled(!last, given.lanes - given.final_lanes());
    beat.put("data", "", chain.end["data"].clone());
    beat.put("keep", "", Bus::join([&spare, &Bus::filled(Bit::ONE, given.final_lanes())]));
    beat.put("last", "", last);
    beat.put("user", "", flagged);
    chain.top.section("The bus out");
    let output = bus(&chain.top, "m_axis", &["data", "keep", "last", "user"]);
    chain.top.connect(&Stream { payload: beat, ..chain.end }, &output);
}
