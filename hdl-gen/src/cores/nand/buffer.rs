//! The page buffer. It is a byte wide and has one address, since the host and an operation never use it at once.

use lmecc_model::page::Nand;

use super::access::Word;
use super::order::Order;
use super::pins::Pins;
use super::registers::Registers;
use super::runs::Runs;
use crate::ir::{Bit, Bus};
use crate::options::NandController;
use crate::rtl::{Array, Expr, Module, ONES, Operand, Stream, any_of};
use crate::text::count_bits;

pub(super) const PURPOSE: &str = "holds a page, and moves its bytes in and out";

pub(super) struct Users<'a> {
    pub host: &'a Word,
    pub registers: &'a Registers,
    pub order: &'a Order,
    pub pins: &'a Pins,
    pub runs: &'a Runs,
}

/// A byte, and whether it is the last of its sector.
pub(super) struct Byte {
    pub data: Bus,
    pub is_last: Bit,
}

pub(super) struct Buffer {
    /// The sequencer drives these pulses. The first begins a raw run, and the second all the sectors.
    pub begins_raw: Bit,
    pub begins_sectors: Bit,
    /// Either of them. It drops the bytes that were fetched ahead.
    pub begins: Bit,
    /// Some byte of those sectors is yet to be moved.
    pub in_sectors: Bit,
    /// That of the next byte.
    pub sector: Bus,
    /// What a program sends, at most every other clock.
    pub fetched: Stream<Byte>,
    /// What a reader gives.
    pub corrected: Stream<Bus>,
    /// A pulse with the last of those, if the sector is erased.
    pub is_erased: Bit,
}

pub(super) fn build(m: &mut Module, plan: &NandController, users: &Users) -> Buffer {
    let (Users { host, order, pins, .. }, is_busy) = (users, users.registers.is_busy());
    let begins_raw = m.line("begins_raw", "a pulse: a run that passes the code by begins");
    let begins_sectors = m.line("begins_sectors", "a pulse: the first sector begins");
    let begins = m.condition("begins", "", begins_raw | begins_sectors);
    let corrected = m.signal("corrected_data", "", 8);
    let corrected = m.stream("corrected", corrected);
    let is_erased = m.line("is_erased", "a pulse: that byte ends an erased sector");
    let steps = m.flag("steps", "the next edge stores or reads the byte at the address", false);
    let again = match plan.scrambles() {
        true => m.later("again", "the byte ends an erased sector", 1, Bit::ONE, is_erased),
        false => Bit::ZERO,
    };
    let walk = walk(m, plan, users, [begins_raw, begins_sectors, steps, again]);

    m.section("What is stored");
    let mut fills = Bit::ZERO;
    if plan.scrambles() {
        m.comment("An erased sector comes out as its keystream, so it is stored again, as 0xFF.");
        fills = m.flag("fills", "", false);
        m.set(fills, is_erased | fills & !walk.passes);
    }
    m.drive(corrected.ready, !fills);
    let lanes = m.ripple("lane", "the host's word takes a clock for each byte", host.starts, 6);
    let (lanes, is_over) = (&lanes[..4], lanes[6]);
    let by_lane = |wires: &Bus, width: usize| {
        any_of(Array::of(wires, width).0.iter().zip(lanes).map(|(it, &lane)| it.only_if(lane)))
    };
    let for_host = m.condition("for_host", "", any_of(lanes.iter().copied()));
    let will_store = fills.choose(!walk.passes, corrected.valid) | pins.arrival.to_buffer;
    let will_store = m.condition("will_store", "a byte of an operation", will_store);
    let stores = will_store | host.is_write & by_lane(&host.strobes, 1);
    let stores = m.later("stores", "", 1, Bit::ONE, stores);
    let of_chip = walk.in_sectors.choose(fills.choose(ONES, &*corrected), &pins.arrival.data);
    let incoming = m.registered("incoming", "", is_busy.choose(of_chip, by_lane(&host.written, 8)));

    m.section("A program fetches a byte whenever the RAM's output will be free");
    let is_fetching = m.flag("is_fetching", "", false);
    let [fetches, is_held] = ["fetches", "is_held"].map(|name| m.flag(name, "", false));
    let fetched =
        Byte { data: m.signal("fetched_data", "", 8), is_last: m.line("fetched_last", "") };
    let fetched = m.stream("fetched", fetched);
    m.set(is_fetching, begins.choose(order.programs, is_fetching & is_busy & !walk.finishes));
    let is_stuck = m.condition("is_stuck", "", is_held & fetched.valid);
    let will_fetch = m.condition("will_fetch", "", is_fetching & !begins & !fetches & !is_stuck);
    m.set(fetches, will_fetch);
    let keeps = m.condition("keeps", "what was fetched ahead is of use", is_busy & !begins);
    m.set(is_held, keeps & (fetches | is_stuck));
    m.pulse(fetched.valid, keeps & fetched.valid.choose(!fetched.ready, is_held));
    m.set(steps, for_host | will_store | will_fetch);
    let reads = m.later("reads", "", 1, Bit::ONE, will_fetch | for_host & !host.is_write);
    let read = banks(m, plan, &walk.address, (stores, &incoming), [reads, !fetched.valid]);
    m.drive(&fetched.data, read);
    let held_last = m.line("held_last", "");
    m.set_if(fetches, held_last, walk.ends_sector);
    m.set_if(!fetched.valid, fetched.is_last, held_last);

    m.section("The host's word comes the same way");
    let gathers = m.later("gathers", "", 2, Bit::ONE, reads & !fetches);
    m.set_if(gathers, &host.read, Bus::join([&fetched.data, &host.read.top(24)]));
    m.drive(host.is_done, is_over);
    let Walk { in_sectors, sector, .. } = walk;
    Buffer { begins_raw, begins_sectors, begins, in_sectors, sector, fetched, corrected, is_erased }
}

/// The RAMs. Gives the byte that was read, once an edge with `keeps` set has followed that.
///
/// A page is a little more than a power of two. In one RAM, it would get a multiplexer after the block
/// RAMs' outputs, which come late in their clock. Here those go straight to registers.
fn banks(
    m: &mut Module,
    plan: &NandController,
    address: &Bus,
    (stores, data): (Bit, &Bus),
    [reads, keeps]: [Bit; 2],
) -> Expr {
    let (is_high, half) = (address.top(1).bit(0), 1 << (address.width() - 1));
    let banks = [("low", half, !is_high), ("high", plan.buffer_bytes() - half, is_high)];
    let [low, high] = banks.map(|(name, depth, is_own)| {
        let (address, stores) = (address.low(count_bits(depth - 1)), m.bit(stores & is_own));
        let read = m.ram(name, depth, (stores, &address, data), (reads, &address));
        m.delayed(name, 1, keeps, read)
    });
    let was_high = m.delayed("was_high", 1, reads, is_high.into());
    m.delayed("shows_high", 1, keeps, was_high).choose(high, low)
}

struct Walk {
    address: Bus,
    in_sectors: Bit,
    sector: Bus,
    /// The address is the last of that sector.
    ends_sector: Bit,
    /// Pulses: the next edge leaves a sector for good, and the last of them.
    passes: Bit,
    finishes: Bit,
}

/// Moves the address along a word, a run, or the data and the meta bytes of each sector.
fn walk(
    m: &mut Module,
    plan: &NandController,
    Users { host, registers, order, runs, .. }: &Users,
    [begins_raw, begins_sectors, steps, again]: [Bit; 4],
) -> Walk {
    m.section("The address");
    let page @ &Nand { sector_bytes, meta_bytes, .. } = &plan.page;
    let (width, within) = (count_bits(plan.buffer_bytes() - 1), sector_bytes.ilog2() as usize);
    let address = m.signal("address", "", width);
    let in_sectors = m.flag("in_sectors", "", false);
    let sector = m.signal("sector", "", order.first_sector.width());
    let data_of = |sector: &Bus| sector.padded(sector.width() + within).widened(width);
    let ends_data = m.flag("ends_data", "the byte is the last of its sector's data", false);
    let (mut in_meta, mut ends_sector) = (Bit::ZERO, ends_data);
    let mut next: Expr = (&address + 1).wrapped(width);
    let following =
        m.registered("following", "the next sector", (&sector + 1).wrapped(sector.width()));
    if meta_bytes > 0 {
        in_meta = m.flag("in_meta", "the byte is one of its meta bytes", false);
        let meta_steps = m.condition("meta_steps", "", steps & in_meta);
        let is_last = m.last_of("meta", meta_bytes, meta_steps, Bit::ZERO);
        ends_sector = m.condition("ends_sector", "", in_meta & is_last);
        m.set_if(steps, in_meta, ends_data | in_meta & !is_last);
        let start = |at: usize| {
            let start = page.marker().end + at * meta_bytes;
            Bus::constant(start as u64, width).only_if((&sector).is(at))
        };
        let start = m.registered("meta_start", "", any_of((0..page.sectors()).map(start)));
        next = ends_data.choose(start, ends_sector.choose(data_of(&following), next));
    }
    m.set_if(steps, &address, again.choose(data_of(&sector), next));
    m.set_if(host.starts, &address, host.address.padded(host.address.width() + 2).low(width));
    m.set_if(begins_raw, &address, runs.first.widened(width));
    m.set_if(begins_sectors, &address, data_of(&order.first_sector));
    m.set_if(steps, ends_data, in_sectors & !in_meta & address.low(within).is(sector_bytes - 2));

    let passes =
        m.condition("passes", "the next edge leaves the sector", steps & ends_sector & !again);
    let is_final = m.registered("is_final", "no sector follows", (&sector).is(&order.last_sector));
    let finishes = m.condition("finishes", "", passes & is_final);
    m.set(in_sectors, begins_sectors | in_sectors & registers.is_busy() & !finishes);
    m.when(begins_sectors, |m| m.set(&sector, &order.first_sector))
        .or_when(passes, |m| m.set(&sector, following));
    Walk { address, in_sectors, sector, ends_sector, passes, finishes }
}
