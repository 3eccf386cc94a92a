//! What the registers ask for, decoded and checked. They hold still while an operation runs, so all of it may be late.

use super::registers::Registers;
use crate::interface::Operation::{self, *};
use crate::ir::{Bit, Bus};
use crate::options::NandController;
use crate::rtl::{Expr, Module, Operand, any_of};
use crate::text::count_bits;

pub(super) const PURPOSE: &str = "decodes an operation, and checks all that it uses";

pub(super) struct Order {
    /// A pulse after a start, from which on the rest holds.
    pub is_decoded: Bit,
    pub is_valid: Bit,
    /// It would change the chip, and WRITABLE is clear.
    pub is_forbidden: Bit,
    pub reads: Bit,
    pub programs: Bit,
    pub erases: Bit,
    /// A read or a program that passes the code by.
    pub is_raw: Bit,
    pub is_one_cycle: Bit,
    pub only_waits: Bit,
    pub only_releases: Bit,
    pub first_sector: Bus,
    pub last_sector: Bus,
    /// A flag for each strength, which is set for the one in use.
    pub strengths: Vec<Bit>,
    /// The spare bytes that the chip has fewer than `--nand`, if firmware may set those.
    pub missing_bytes: Option<Bus>,
}

pub(super) fn build(m: &mut Module, plan: &NandController, registers: &Registers) -> Order {
    let (command, page) = (&registers.command, &plan.page);
    let mut is_one_of = |name: &str, operations: &[Operation]| {
        let matches = operations.iter().map(|&it| (&command["OPERATION"]).is(it as usize));
        m.registered(name, "", any_of(matches)).bit(0)
    };
    let reads = is_one_of("reads", &[Read, ReadRaw]);
    let programs = is_one_of("programs", &[Program, ProgramRaw]);
    let erases = is_one_of("erases", &[Erase]);
    let is_raw = is_one_of("is_raw", &[ReadRaw, ProgramRaw]);
    let is_one_cycle = is_one_of("is_one_cycle", &[SendCommand, SendAddress, SendData, Receive]);
    let only_waits = is_one_of("only_waits", &[Wait]);
    let only_releases = is_one_of("only_releases", &[Release]);

    m.section("The ranges");
    let is_range = |m: &mut Module, name: &str, [first, last]: [&Bus; 2], end: usize| {
        let ascends = m.registered(&format!("{name}_ascend"), "", !last.is_below(first));
        ascends & m.registered(&format!("{name}_exist"), "", last.is_below(end))
    };
    let sectors = [&command["FIRST"], &command["LAST"]];
    let columns = [&registers.columns["FIRST"], &registers.columns["LAST"]];
    let mut has_sectors = is_range(m, "sectors", sectors, page.sectors());
    let mut has_columns = is_range(m, "columns", columns, page.raw_bytes());
    let (mut strengths, mut missing_bytes) = (vec![Bit::ONE], None);
    if let Some(format) = &registers.format {
        m.section("The format");
        let (spare, mut fits) = (&format["SPARE_BYTES"], Vec::new());
        strengths.clear();
        for own in &plan.strengths {
            let is_used = (&format["STRENGTH"]).is(own.t);
            let is_used = m.registered(&format!("uses_t{}", own.t), "", is_used).bit(0);
            let has_room = !spare.is_below(own.least_spare_bytes());
            fits.push(is_used & m.registered(&format!("has_room_for_t{}", own.t), "", has_room));
            strengths.push(is_used);
        }
        let is_held = m.registered("spare_is_held", "", spare.is_below(page.spare_bytes + 1));
        let is_format = m.registered("is_format", "", any_of(fits) & &is_held);
        let spare = spare.low(count_bits(page.spare_bytes));
        let missing = (Expr::from(page.spare_bytes) - &spare).wrapped(spare.width());
        missing_bytes = Some(m.registered("missing_bytes", "", missing));
        let end = m.registered("end_of_page", "", &spare + page.data_bytes);
        let is_within = m.registered("columns_are_on_chip", "", columns[1].is_below(end));
        has_sectors = has_sectors & is_format;
        has_columns = has_columns & is_held & is_within;
    }

    m.section("The verdict");
    let has_row = m.registered("has_row", "", (&registers.control["ROW_CYCLES"]).any_set());
    let has_bytes = (reads | programs) & is_raw.choose(has_columns, has_sectors);
    let is_valid = (has_bytes | erases) & has_row | is_one_cycle | only_waits | only_releases;
    let is_forbidden = (programs | erases) & !registers.control.flag("WRITABLE");
    let [first_sector, last_sector] = sectors.map(|it| it.low(count_bits(page.sectors() - 1)));
    Order {
        is_decoded: m.later("decoding", "the start, on its way", 3, Bit::ONE, registers.starts),
        is_valid: m.registered("is_valid", "", is_valid & registers.is_whole).bit(0),
        is_forbidden: m.registered("is_forbidden", "", is_forbidden).bit(0),
        reads,
        programs,
        erases,
        is_raw,
        is_one_cycle,
        only_waits,
        only_releases,
        first_sector,
        last_sector,
        strengths,
        missing_bytes,
    }
}
