//! A writer and a reader of one sector for each strength, between the buffer and the pins.

use lmecc_model::page::SECTOR_NUMBER_SHIFT;

use super::buffer::{Buffer, Byte};
use super::order::Order;
use super::pins::Pins;
use super::registers::Registers;
use crate::context::Context;
use crate::cores::page;
use crate::interface::Way;
use crate::ir::{Bit, Bus};
use crate::options::{HwOptions, NandController, Strength};
use crate::rtl::{Expr, Module, Operand, Record, Stream, any_of};
use crate::text::count_bits;

pub(super) const PURPOSE: &str =
    "encodes the sectors that go to the chip, and corrects those that come from it";

/// The bytes that may wait for a reader. Half of the places are kept for those that are already asked for.
const QUEUE: usize = 16;

pub(super) struct Around<'a> {
    pub registers: &'a Registers,
    pub order: &'a Order,
    pub pins: &'a Pins,
    pub buffer: &'a Buffer,
}

/// What a reader found of a sector. It holds until the next.
pub(super) struct Verdict {
    /// A pulse, while the buffer is still at that sector.
    pub is_new: Bit,
    pub errors: Bus,
    pub is_erased: Bit,
    pub is_lost: Bit,
}

pub(super) struct Codec {
    /// A register: another byte may be asked of the chip.
    pub has_room: Bit,
    /// What a program sends, at most every other clock.
    pub outgoing: Stream<Bus>,
    pub verdict: Verdict,
}

pub(super) fn build(
    m: &mut Module,
    context: Context,
    plan: &NandController,
    around: &Around,
) -> Codec {
    let Around { order, pins, buffer, .. } = around;
    let (arrival, fetched, corrected) = (&pins.arrival, &buffer.fetched, &buffer.corrected);
    m.section("Bytes from the chip wait for the reader");
    let ready = m.line("reader_is_ready", "");
    let entry = Bus::join([&arrival.ends_sector.into(), &arrival.data]);
    let queue = m.fifo("arrived", QUEUE, arrival.to_reader, &entry, ready);
    let has_room = order.reads & queue.level.is_below(QUEUE / 2);
    let has_room = m.registered("has_room", "", has_room).bit(0);
    let payload = Byte { data: queue.out.low(8), is_last: queue.out.top(1).bit(0) };
    let arrived = Stream { valid: queue.out.valid, ready, payload };

    m.section("Bytes for the chip come from the writer, or straight from the buffer");
    let is_raw = m.flag("is_raw", "", true);
    m.set_if(buffer.begins, is_raw, buffer.begins_raw);
    let outgoing = m.signal("outgoing_data", "", 8);
    let outgoing = m.stream("outgoing", outgoing);
    let payload = Byte { data: fetched.data.clone(), is_last: fetched.is_last };
    let valid = m.condition("plain_valid", "", fetched.valid & !is_raw);
    let plain = Stream { valid, ready: m.line("writer_is_ready", ""), payload };
    m.drive(fetched.ready, is_raw.choose(!outgoing.valid, plain.ready));

    let number = plan.scrambles().then(|| sector_number(m, around, [&plain, &arrived]));
    let [writers, readers] =
        [(Way::Encode, &plain, !outgoing.valid), (Way::Decode, &arrived, corrected.ready)].map(
            |(way, input, ready)| {
                let cores =
                    place_all(m, (context, plan, way), order, (input, ready), number.as_ref());
                m.drive(input.ready, chosen(order, &cores, "s_axis_tready"));
                cores
            },
        );

    m.section("What the cores in use give");
    let is_offered = is_raw.choose(fetched.valid, chosen(order, &writers, "m_axis_tvalid"));
    m.pulse(outgoing.valid, !buffer.begins & outgoing.valid.choose(!outgoing.ready, is_offered));
    let data = is_raw.choose(&fetched.data, chosen(order, &writers, "m_axis_tdata"));
    m.set_if(!outgoing.valid, &*outgoing, data);
    // A reader that is not in use has nothing to give.
    let of_any = |port: &str| any_of(readers.iter().map(|it| &it[port]));
    let of_reader = |port: &str| chosen(order, &readers, port);
    m.drive(corrected.valid, of_any("m_axis_tvalid"));
    m.drive(&corrected.payload, of_reader("m_axis_tdata"));
    let judges = m.condition("judges", "", of_any("status_valid"));
    m.drive(buffer.is_erased, judges & of_reader("status_erased"));
    let verdict = Verdict {
        is_new: m.later("has_judged", "", 1, Bit::ONE, judges),
        errors: m.signal("errors", "those of the last sector", count_bits(plan.strongest())),
        is_erased: m.line("is_erased", ""),
        is_lost: m.line("is_lost", ""),
    };
    m.when(judges, |m| {
        m.set(&verdict.errors, of_reader("status_max_errors").only_if(!of_reader("m_axis_tuser")));
        m.set(verdict.is_erased, of_reader("status_erased"));
        m.set(verdict.is_lost, of_reader("m_axis_tuser"));
    });
    Codec { has_room, outgoing, verdict }
}

/// An output of the core that is in use.
fn chosen(order: &Order, cores: &[Record], port: &str) -> Expr {
    let width = cores.iter().map(|core| core[port].width()).max().unwrap_or(1);
    let uses = cores.iter().zip(&order.strengths);
    any_of(uses.map(|(core, &is_used)| core[port].widened(width).only_if(is_used)))
}

/// What the sector that enters a core is scrambled under.
fn sector_number(m: &mut Module, around: &Around, inputs: [&Stream<Byte>; 2]) -> Bus {
    let sector =
        m.signal("sector", "the one that enters a core", around.order.first_sector.width());
    let ends = any_of(inputs.map(|input| input.moves() & input.is_last));
    m.when(around.buffer.begins, |m| m.set(&sector, &around.order.first_sector))
        .or_when(ends, |m| m.set(&sector, &sector + 1));
    Bus::join([&sector, &around.registers.row.widened(SECTOR_NUMBER_SHIFT)]).widened(32)
}

/// Gives the outputs of the core of each strength.
fn place_all(
    m: &mut Module,
    (context, plan, way): (Context, &NandController, Way),
    order: &Order,
    (input, ready): (&Stream<Byte>, Bit),
    number: Option<&Bus>,
) -> Vec<Record> {
    let label = if way == Way::Encode { "writer" } else { "reader" };
    m.section(format!("The {label}s, a byte at a time"));
    let place = |(strength, &is_used): (&Strength, &Bit)| {
        let name = Some(format!("{}_t{}", m.name, strength.t));
        let hw = &HwOptions { name, bus_bytes: Some(1), lanes: Some(1), ..context.hw.clone() };
        let own = Context { code: strength.sector.code(), hw, ..context };
        let core = page::build(own, &strength.sector, way, None).module;
        let mut pins = vec![
            ("s_axis_tdata", input.data.clone()),
            ("s_axis_tkeep", Bit::ONE.into()),
            ("s_axis_tlast", input.is_last.into()),
            ("s_axis_tvalid", m.wires(input.valid & is_used)),
            ("m_axis_tready", ready.into()),
        ];
        pins.extend(number.map(|number| ("page_number", number.clone())));
        m.place(&core, &format!("{label}_t{}", strength.t), &pins)
    };
    plan.strengths.iter().zip(&order.strengths).map(place).collect()
}
