//! What the driver leaves alone: interrupts, strobes, and accesses that are refused.

use super::rig::{COMMAND, STATUS};
use super::session::{Outcome, Session, open_quickly};
use crate::memory::Response;

const ROW: u32 = 0x18;
const COLUMNS: u32 = 0x1C;
const INTERRUPTS: u32 = 0x28;
const INTERRUPT_ENABLE: u32 = 0x2C;
const SECTORS: u32 = 0x30;

const READ: u32 = 1;
const READ_RAW: u32 = 4;
/// Bits of `STATUS`.
const BUSY: u32 = 1;
const OK: u32 = 1 << 2;
const INVALID: u32 = 1 << 3;
const ERASED: u32 = 1 << 9;
/// Those from `OK` to `MOST_ERRORS`.
const RESULT: u32 = 0xFFFF << 2;
/// Bits of `INTERRUPTS`.
const DONE: u32 = 1;
const ERROR: u32 = 2;
const REFUSED: u32 = 4;

/// The bus's name for SLVERR.
const NOT_NOW: Response = Response::Uncorrectable;

pub(super) fn case(session: &mut Session) -> Outcome<String> {
    open_quickly(session)?;
    let (sectors, raw_bytes) = (session.nand().sectors() as u32, session.nand().raw_bytes() as u32);
    let buffer = session.setup.formats[0].nand.raw_bytes().next_power_of_two() as u32;
    for outside in [SECTORS + 4 * sectors, buffer - 4, 2 * buffer, 1 << 31] {
        access(session, outside, None, Response::Outside)?;
        access(session, outside, Some((0, 15)), Response::Outside)?;
    }
    set(session, buffer + 8, 0x1122_3344)?;
    access(session, buffer + 8, Some((0xAABB_CCDD, 0b0110)), Response::Okay)?;
    expect(session, buffer + 8, u32::MAX, 0x11BB_CC44)?;

    set(session, INTERRUPTS, 7)?;
    set(session, ROW, 0)?;
    set(session, COMMAND, READ | (sectors - 1) << 10)?;
    access(session, ROW, Some((1, 15)), NOT_NOW)?;
    access(session, buffer, None, NOT_NOW)?;
    ends(session, OK | ERASED, DONE | REFUSED)?;
    expect(session, ROW, u32::MAX, 0)?;

    let past_the_sectors = (sectors < 32).then_some((READ | sectors << 10, 15));
    set(session, COLUMNS, raw_bytes << 16)?;
    for write in [(0, 15), (READ | 1 << 5, 15), (READ_RAW, 15), (READ, 1)]
        .into_iter()
        .chain(past_the_sectors)
    {
        access(session, COMMAND, Some(write), Response::Okay)?;
        ends(session, INVALID, DONE | ERROR)?;
    }
    session.read(0, 0..sectors as usize, true)?;
    Ok("each interrupt rose and was cleared; wrong addresses and commands, and accesses within an operation, were refused".into())
}

/// Waits for the operation, which must have this result and these interrupts, and clears those one by one.
fn ends(session: &mut Session, result: u32, mut interrupts: u32) -> Outcome {
    while access(session, STATUS, None, Response::Okay)? & BUSY != 0 {
        session
            .check(session.rig.now() < session.rig.deadline, || "the controller hangs".into())?;
    }
    expect(session, STATUS, RESULT, result)?;
    for bit in [DONE, ERROR, REFUSED] {
        set(session, INTERRUPT_ENABLE, bit)?;
        for _ in 0..2 {
            expect(session, INTERRUPTS, u32::MAX, interrupts)?;
            let irq = session.rig.output("irq") as i32;
            session.expect("irq", irq, (interrupts & bit != 0).into())?;
            set(session, INTERRUPTS, bit)?;
            interrupts &= !bit;
        }
    }
    Ok(())
}

fn set(session: &mut Session, offset: u32, value: u32) -> Outcome {
    access(session, offset, Some((value, 15)), Response::Okay).map(drop)
}

fn expect(session: &mut Session, offset: u32, mask: u32, due: u32) -> Outcome {
    let value = access(session, offset, None, Response::Okay)? & mask;
    session.check(value == due, || format!("it reads as {value:#x}, and should as {due:#x}"))
}

fn access(
    session: &mut Session,
    offset: u32,
    write: Option<(u32, u8)>,
    due: Response,
) -> Outcome<u32> {
    session.doing =
        format!("{} at offset {offset:#x}", if write.is_some() { "a write" } else { "a read" });
    let answer = session.rig.access((session.setup.hw.base() as u32).wrapping_add(offset), write);
    let (response, data) = answer.unwrap_or((due, 0));
    let spelled = |response| match response {
        Response::Okay => "OKAY",
        NOT_NOW => "SLVERR",
        Response::Outside => "DECERR",
        Response::Failed => "err",
    };
    session.check(response.is(due), || {
        format!("the answer is {}, and should be {}", spelled(response), spelled(due))
    })?;
    Ok(data)
}
