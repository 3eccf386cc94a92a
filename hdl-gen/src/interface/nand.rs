//! The ports, the operations and the registers of the NAND controller.

use std::ops::RangeInclusive;

use super::bus::bus_ports;
use super::core::Port;
use super::registers::{Field, Kind, Register, offset_in, registers};
use crate::options::{HwOptions, NandController};

/// What `COMMAND.OPERATION` holds.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "`ALL` says what each does")]
pub enum Operation {
    Read = 1,
    Program,
    Erase,
    ReadRaw,
    ProgramRaw,
    SendCommand = 8,
    SendAddress,
    SendData,
    Receive,
    Wait = 12,
    Release,
}

impl Operation {
    /// Each with its name, and what it does.
    pub const ALL: [(Self, &str, &str); 11] = [
        (Self::Read, "READ", "corrects the sectors FIRST to LAST of the page ROW into the buffer"),
        (Self::Program, "PROGRAM", "programs those sectors from the buffer"),
        (Self::Erase, "ERASE", "erases the block that ROW lies in, marked or not"),
        (Self::ReadRaw, "READ_RAW", "reads the bytes that COLUMNS names, with no correction"),
        (Self::ProgramRaw, "PROGRAM_RAW", "programs those bytes as they are"),
        (Self::SendCommand, "SEND_COMMAND", "sends BYTE with CLE high, and leaves CE# low"),
        (Self::SendAddress, "SEND_ADDRESS", "sends it with ALE high"),
        (Self::SendData, "SEND_DATA", "sends it with both low"),
        (Self::Receive, "RECEIVE", "reads a byte into STATUS.BYTE"),
        (Self::Wait, "WAIT", "waits until R/B# is high"),
        (Self::Release, "RELEASE", "raises CE#"),
    ];
}

pub(crate) fn nand_ports(hw: &HwOptions) -> Vec<Port> {
    let mut ports = Vec::from(Port::clock_and_reset(hw.reset()));
    ports.extend(bus_ports(hw.bus(), false, 32, 4, 0));
    for port in &mut ports {
        port.meaning = match port.name {
            "s_axil_bresp" => "0 done; 2 refused, since an operation is running; 3 no such address",
            "s_wb_err" => {
                "it is refused, since an operation is running, or there is no such address"
            }
            _ => continue,
        }
        .into();
    }
    ports.extend([
        Port::output("nand_ce_n", 1, "CE#"),
        Port::output("nand_cle", 1, "CLE"),
        Port::output("nand_ale", 1, "ALE"),
        Port::output("nand_we_n", 1, "WE#"),
        Port::output("nand_re_n", 1, "RE#"),
        Port::output("nand_wp_n", 1, "WP#; low from reset until CONTROL.WRITABLE is set"),
        Port::output("nand_dq_o", 8, "what to drive DQ with"),
        Port::output("nand_dq_oe", 1, "drive it"),
        Port::input("nand_dq_i", 8, "DQ; it goes straight to a register"),
        Port::input("nand_rb_n", 1, "R/B#, which is asynchronous and needs a pull-up"),
        Port::output("irq", 1, "an enabled bit of INTERRUPTS is set"),
    ]);
    ports
}

/// The offsets of the registers that no write reaches while an operation runs: CONTROL to COMMAND.
pub(crate) const NAND_LOCKED: RangeInclusive<u32> = 0x04..=0x20;

/// [`nand_registers`] fills in what depends on the page, and repeats the last for each sector.
const REGISTERS: &[Register] = registers! {
    0x00 ID Identity 0 "Names the stored format" {
        FINGERPRINT 32 "the first 32 bits of the fingerprint"
    }
    0x04 CONTROL Setting 0x6 "Says how the chip is protected and addressed" {
        WRITABLE 1 "the level of WP#; change it only while CE# is high"
        ROW_CYCLES 2 "the address cycles of a row: 1, 2 or 3"
    }
    0x08 FORMAT Setting 0 "Says how a page is stored" {
        SPARE_BYTES 16 "those of the chip"
        STRENGTH 8 "the bits that a sector corrects"
    }
    0x0C TIMING Setting 0xFFFF "Shapes a cycle on the pins" {
        WE_LOW 4 "the clocks that WE# is low, less one: tWP, tCLS, tALS, tDS"
        WE_HIGH 4 "those that it is then high, less one: tWH, tCLH, tALH, tDH, tCH; with WE_LOW, tWC"
        RE_LOW 4 "the clocks that RE# is low, less one: tRP"
        RE_HIGH 4 "those that it is then high, less one: tREH; with RE_LOW, tRC"
        SAMPLE 2 "the clocks from the rise of RE# to the edge that takes DQ: tREA, tRHOH, tRLOH"
    }
    0x10 GAPS Setting 0x7F3F "Sets the least time between unlike cycles" {
        TURN 8 "clocks, less one: tRHW, tRHZ, tWB, tRR, tCS, tCEA, tWW, tWHR"
        SETTLE 8 "those from a command or an address to data, less one: tADL, tCCS, tWHR, tCLR, tAR"
    }
    0x14 TIMEOUT Setting 0x4000 "Says how long the chip may stay busy" {
        LIMIT 16 "in units of 1,024 clocks, less one"
    }
    0x18 ROW Setting 0 "Names a page" {
        ADDRESS 24 "its row address, whose low byte is sent first"
    }
    0x1C COLUMNS Setting 0 "Names the bytes of a raw operation" {
        FIRST 16 "the column of the first"
        LAST 16 "that of the last"
    }
    0x20 COMMAND Setting 0 "Starts an operation, if all four bytes are written" {
        OPERATION 4 "which one"
        SPARE 1 "READ also fetches the marker and any free bytes, and PROGRAM also stores the free bytes"
        FIRST 5 "the first sector of READ or PROGRAM"
        LAST 5 "its last"
        BYTE 8 "what a single cycle sends"
    }
    0x24 STATUS Report 0 "Says how the last operation ended" {
        BUSY 1 "it is still running"
        READY 1 "the level of R/B#"
        OK 1 "it has ended, with none of the next six"
        INVALID 1 "there is no such operation, or something that it uses is out of range"
        TIMEOUT 1 "the chip stayed busy"
        ABSENT 1 "R/B# never fell, or the status was that of no chip"
        PROTECTED 1 "WRITABLE is clear, or the chip says that it is write-protected"
        FAILED 1 "the chip says that the program or erase failed"
        UNCORRECTABLE 1 "some sector could not be corrected"
        ERASED 1 "it was a READ, it is OK, and all its sectors were erased"
        MOST_ERRORS 8 "the most bits that it corrected in one sector"
        BYTE 8 "the last byte from the chip; after a page or block operation, its status"
    }
    0x28 INTERRUPTS Flags 0 "Says what has happened; writing a 1 clears a bit" {
        DONE 1 "an operation has ended"
        ERROR 1 "one has ended, and was not OK"
        REFUSED 1 "an access was refused, since an operation was running"
    }
    0x2C INTERRUPT_ENABLE Setting 0 "Says which bits of INTERRUPTS raise irq" {
        DONE 1 "the end of an operation does"
        ERROR 1 "an error does"
        REFUSED 1 "a refused access does"
    }
    0x30 SECTOR Report 0 "Says what the last operation found of this sector, if it was a READ of it" {
        ERRORS 8 "the bits that were corrected, or the zeros of an erased sector"
        GOOD 1 "its bytes in the buffer are right"
        ERASED 1 "it is erased, and the buffer has 0xFF for it"
        UNCORRECTABLE 1 "its bytes in the buffer cannot be trusted"
    }
};

/// The offset of the NAND controller's register of this name.
///
/// # Panics
/// If there is none, or it is a sector's.
pub fn nand_register_offset(name: &str) -> u32 {
    offset_in(REGISTERS, name)
}

/// The bits of a field of such a register, in place.
///
/// # Panics
/// If there is none of this name.
pub fn nand_mask(register: &str, field: &str) -> u32 {
    let fields = REGISTERS.iter().find(|it| it.name == register).expect("it is a register").fields;
    let at = fields.iter().position(|it| it.name == field).expect("it is a field");
    (u32::MAX >> (32 - fields[at].width)) << fields[..at].iter().map(|it| it.width).sum::<usize>()
}

macro_rules! sector_names {
    ($($number:literal)+) => { [$(concat!("SECTOR", $number)),+] };
}

const SECTOR_NAMES: [&str; NandController::MOST_SECTORS] = sector_names!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
);

pub(crate) fn nand_registers(plan: &NandController) -> Vec<Register> {
    let (page, mut table) = (&plan.page, REGISTERS.to_vec());
    let sector = table.pop().expect("the table ends with a sector's");
    for register in &mut table {
        match register.name {
            "FORMAT" => {
                register.reset = (plan.strongest() << 16 | page.spare_bytes) as u32;
                register.kind = if plan.has_format { Kind::Setting } else { Kind::Report };
            }
            "COLUMNS" => register.reset = (page.raw_bytes() as u32 - 1) << 16,
            _ => {}
        }
    }
    let places = SECTOR_NAMES.into_iter().zip((sector.offset..).step_by(4)).take(page.sectors());
    table.extend(places.map(|(name, offset)| Register { name, offset, ..sector }));
    table
}
