//! The registers, and what they mean to the other parts.

use crate::interface::Register;
use crate::ir::{Bit, Bus};
use crate::options::NandController;
use crate::parts::{Accesses, RegisterFile};
use crate::rtl::{Module, ONES, Operand, Record};
use crate::text::count_bits;

pub(super) const PURPOSE: &str = "the settings, the status and the interrupt";

pub(super) struct Registers {
    /// The part `access` is its master.
    pub port: Accesses,
    pub control: Record,
    /// Only with `--strengths`.
    pub format: Option<Record>,
    pub timing: Record,
    pub gaps: Record,
    pub timeout: Bus,
    pub row: Bus,
    pub columns: Record,
    pub command: Record,
    /// A pulse: the next edge stores a write to COMMAND.
    pub starts: Bit,
    /// That write had all four bytes.
    pub is_whole: Bit,
    /// Other parts drive all the rest.
    pub status: Record,
    pub sectors: Vec<Record>,
    /// The pulses that set the bits of INTERRUPTS.
    pub done: Bit,
    pub error: Bit,
    pub refused: Bit,
}

impl Registers {
    pub fn is_busy(&self) -> Bit {
        self.status.flag("BUSY")
    }
}

pub(super) fn build(
    m: &mut Module,
    plan: &NandController,
    table: &[Register],
    fingerprint: &str,
) -> Registers {
    let port = Accesses::declare(m, 4, count_bits(table.len() - 1));
    let done = m.line("done", "a pulse: an operation ends");
    let error = m.line("error", "the same, and it is not OK");
    let refused = m.line("refused", "a pulse: an access is refused");
    let mut file = RegisterFile::new(m, &port, table);
    file.identity("ID", fingerprint);
    let (control, _) = file.setting(m, "CONTROL", &[]);
    let protects = m.pin("nand_wp_n");
    m.drive(protects, control.flag("WRITABLE"));
    let format = plan.has_format.then(|| file.setting(m, "FORMAT", &[]).0);
    if format.is_none() {
        file.constant("FORMAT");
    }
    let [timing, gaps, timeout, row, columns] =
        ["TIMING", "GAPS", "TIMEOUT", "ROW", "COLUMNS"].map(|name| file.setting(m, name, &[]).0);
    let (command, starts) = file.setting(m, "COMMAND", &[]);
    let is_whole = m.line("is_whole", "the last write here had all four bytes");
    m.set_if(starts, is_whole, (&port.writes.strobes).is(ONES));
    let status = file.report(m, "STATUS");
    let (flags, _) = file.flags(m, "INTERRUPTS", &[done, error, refused]);
    file.interrupt(m, "INTERRUPT_ENABLE", &flags);
    let sectors =
        (0..plan.page.sectors()).map(|at| file.report(m, &format!("SECTOR{at}"))).collect();
    file.finish(m);
    let (timeout, row) = (timeout.packed(), row.packed());
    Registers {
        port,
        control,
        format,
        timing,
        gaps,
        timeout,
        row,
        columns,
        command,
        starts,
        is_whole,
        status,
        sectors,
        done,
        error,
        refused,
    }
}
