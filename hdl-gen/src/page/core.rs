//! `NAME_write` and `NAME_read`: their buses, and the order of their parts.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Part;

use super::{cells, crc, frame, scramble, sectors, verdict, words};
use crate::context::Context;
use crate::interface::{Role, Side, Way, page_ports, sides};
use crate::ir::{Bit, Bus};
use crate::module::Module;
use crate::stream::{Chain, Field};
use crate::word_core::Shared;

/// A page core.
pub(crate) struct Built {
    /// The top one first.
    pub modules: Vec<Module>,
    pub parts: Vec<Part>,
    pub ram_bits: usize,
}

/// Around the stages of a word core, if the code has one.
pub(crate) fn build(
    context: Context,
    format: &PageFormat,
    way: Way,
    logic: Option<&Shared>,
) -> Built {
    let sides = sides(format, way, context.hw);
    let with =
        |middle: &mut dyn FnMut(&mut Chain)| around(context, format, way, logic.is_none(), middle);
    match (logic, way) {
        (Some(encoder), Way::Encode) => {
            with(&mut |chain| words::encode(chain, format, encoder, sides))
        }
        (Some(decoder), Way::Decode) => {
            with(&mut |chain| words::decode(chain, format, decoder, sides))
        }
        (None, _) => sectors::fitted(context, format, way, |middle| {
            let built = with(middle);
            (built.parts.clone(), built)
        }),
    }
}

/// `middle` turns beats of one side into those of the other.
fn around(
    context: Context,
    format: &PageFormat,
    way: Way,
    streams_words: bool,
    middle: &mut dyn FnMut(&mut Chain),
) -> Built {
    let [taken, given] = sides(format, way, context.hw);
    let mut chain = begin(context, format, way, [taken, given]);
    match way {
        Way::Encode => {
            frame::frame(&mut chain, taken, 0xFF);
            if format.scrambles() {
                scramble::scramble(&mut chain, taken, format.has_crc());
            }
            if format.has_crc() {
                crc::seal(&mut chain, taken);
            }
            middle(&mut chain);
            cells::into_lanes(&mut chain, format);
            let flagged =
                chain.valid & chain.field("last").bit(0) & chain.field("length_error").bit(0);
            let flagged = chain.top.bit(flagged);
            end(&mut chain, given, flagged);
        }
        Way::Decode => {
            frame::frame(&mut chain, taken, format.erased_stored_byte());
            middle(&mut chain);
            // Or m_axis_tready would reach the last gearbox through the verdict, on the slowest path.
            chain.skid("slack");
            if format.scrambles() {
                scramble::keystream(&mut chain, taken, format.has_crc());
            }
            verdict::verdict(&mut chain, format, given, streams_words);
            let flagged = chain.field("flagged").bit(0);
            end(&mut chain, given, flagged);
            let leaves = chain.valid & chain.top.pin("m_axis_tready") & chain.field("last").bit(0);
            chain.top.give("status_valid", leaves);
            for status in [
                "erased",
                "uncorrectable",
                "crc_error",
                "cells_up",
                "cells_down",
                "length_error",
                "max_errors",
            ] {
                chain
                    .find(status)
                    .into_iter()
                    .for_each(|wires| chain.top.give(&format!("status_{status}"), wires));
            }
        }
    }
    let Chain { top, modules, parts, ram_bits, .. } = chain;
    Built { modules: [top].into_iter().chain(modules).collect(), parts, ram_bits }
}

fn begin<'a>(
    context: Context<'a>,
    format: &PageFormat,
    way: Way,
    [taken, given]: [Side; 2],
) -> Chain<'a> {
    let (purpose, padding) = match way {
        Way::Encode => ("turns pages of bytes into the cells that store them", "0xFF"),
        Way::Decode => {
            ("turns the cells of a page back into its bytes, and judges it", "erased cells")
        }
    };
    let check = if format.has_crc() { " and a CRC-32C" } else { ", with no CRC" };
    let (bytes, words, cells) = (format.page_bytes(), format.words(), format.page_cells());
    let kind = if format.scrambles() { "scrambled " } else { "" };
    let page =
        format!("Page         {bytes} {kind}bytes{check}, stored in {words} words: {cells} cells");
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
    top.add_ports(&page_ports(format, way, context.hw));
    let field = |(name, meaning): (&'static str, &str)| {
        let wires = top.port(&format!("s_axis_t{name}"));
        (Field::new(name, wires.width(), meaning), wires)
    };
    let fields = [
        ("data", "the first byte in the low bits"),
        ("keep", "the lanes in use"),
        ("last", "it ends the packet"),
    ]
    .map(field);
    let (valid, ready) = (top.pin("s_axis_tvalid"), top.port("s_axis_tready"));
    Chain::new(context, top, valid, ready, fields.into())
}

fn end(chain: &mut Chain, given: Side, flagged: Bit) {
    let (data, last, top) = (chain.field("data"), chain.field("last"), &mut chain.top);
    top.section("The bus out");
    top.drive(&chain.ready, top.pin("m_axis_tready"));
    let keep = Bus::join([
        &Bus::filled(!last.bit(0), given.lanes - given.final_lanes()),
        &Bus::filled(Bit::ONE, given.final_lanes()),
    ]);
    for (port, wires) in [
        ("valid", chain.valid.into()),
        ("data", data),
        ("keep", keep),
        ("last", last),
        ("user", flagged.into()),
    ] {
        top.give(&format!("m_axis_t{port}"), wires);
    }
}
