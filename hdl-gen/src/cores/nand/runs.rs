//! The layout of a page, as the runs of columns that an operation visits in turn.
//!
//! A run that passes the code by comes first, if there is one. Each sector then has one run or two.

use std::ops::Range;

use lmecc_model::page::{Layout, Nand};

use super::order::Order;
use super::registers::Registers;
use crate::ir::{Bit, Bus};
use crate::options::NandController;
use crate::rtl::{Expr, Module, Operand, any_of};
use crate::text::count_bits;

pub(super) const PURPOSE: &str = "says which columns an operation visits, a run at a time";

pub(super) struct Runs {
    /// The sequencer drives this pulse, when a run is over.
    pub advances: Bit,
    /// The rest is that of the present run.
    pub is_known: Bit,
    pub first: Bus,
    pub last: Bus,
    /// It passes the code by.
    pub is_raw: Bit,
    pub ends_sector: Bit,
    pub is_final: Bit,
}

/// The marker, and any free bytes that the host may use.
fn spare_run(page: &Nand) -> Range<usize> {
    match page.layout {
        Layout::Linux => page.marker().start..page.free().end,
        _ => page.marker(),
    }
}

pub(super) fn build(
    m: &mut Module,
    plan: &NandController,
    registers: &Registers,
    order: &Order,
) -> Runs {
    let advances = m.line("advances", "a pulse: the run is over");
    let is_raw = m.line("is_raw", "the run passes the code by");
    let sector = m.signal("sector", "", order.first_sector.width());
    let is_second = m.line("is_second", "it is the second run of its sector");
    let ends_sector = m.line("ends_sector", "");
    m.when(order.is_decoded, |m| {
        m.set(is_raw, order.is_raw | registers.command.flag("SPARE"));
        m.set(&sector, &order.first_sector);
        m.set(is_second, false);
    })
    .or_when(advances, |m| {
        m.set(is_raw, false);
        m.set(is_second, !is_raw & !ends_sector);
        m.set_if(ends_sector, &sector, &sector + 1);
    });
    let moving = m.ripple("moving", "the tables are yet to follow", advances, 2);
    let is_known = m.condition("is_known", "", Bus(moving).is(0));

    m.section("The run's columns");
    let mut table = Vec::new();
    for (own, &is_used) in plan.strengths.iter().zip(&order.strengths) {
        table.push((is_used & is_raw, spare_run(&own.page), false));
        for at in 0..own.page.sectors() {
            let runs = Vec::from_iter(own.page.runs(at).into_iter().filter(|run| !run.is_empty()));
            for (turn, run) in runs.iter().enumerate() {
                let is_now = is_used & !is_raw & (&sector).is(at) & is_second.is(turn == 1);
                table.push((is_now, run.clone(), turn + 1 == runs.len()));
            }
        }
    }
    m.set(ends_sector, any_of(table.iter().filter(|row| row.2).map(|row| row.0.clone())));
    // In a table of the IR, Yosys would index such wide entries with one of an ECP5's slow multipliers.
    let width = count_bits(plan.page.raw_bytes() - 1);
    let [first, last] =
        [|run: &Range<usize>| run.start, |run: &Range<usize>| run.end - 1].map(|column| {
            let choice = |(is_now, run, _): &(Expr, _, _)| {
                Bus::constant(column(run) as u64, width).only_if(is_now.clone())
            };
            any_of(table.iter().map(choice))
        });
    let ends_late = (is_raw | is_second, is_second & !is_raw);
    let ends = [("first", "FIRST", first, ends_late.1), ("last", "LAST", last, ends_late.0)];
    let [first, last] = ends.map(|(name, field, column, is_from_the_end)| {
        let mut column = m.registered(&format!("{name}_of_layout"), "", column);
        // Linux's ECC bytes lie at the very end of the spare area, however long that is.
        if let Some(missing) =
            order.missing_bytes.as_ref().filter(|_| plan.page.layout == Layout::Linux)
        {
            let earlier =
                m.registered(&format!("{name}_earlier"), "", missing.only_if(is_from_the_end));
            column = m.wires((column - earlier).wrapped(width));
        }
        m.registered(name, "", order.is_raw.choose(registers.columns[field].low(width), column))
    });
    let is_final = order.is_raw | ends_sector & (&sector).is(&order.last_sector);
    let is_final = m.registered("is_final", "no run follows", is_final).bit(0);
    Runs { advances, is_known, first, last, is_raw, ends_sector, is_final }
}
