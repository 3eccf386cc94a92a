//! A reset of the whole system in the middle of each operation. Afterwards the driver opens the chip again, the
//! pages that were being changed lie between their old and their new bits, and every other page is as it was.

use super::driver::Function;
use super::session::{Board, Outcome, Session, quick_board};

/// Resets in each operation. One falls in each of so many equal parts of it, and as many in its last command.
const CUTS: u64 = 3;

/// What an operation is to do to a page, if it runs to its end.
type Change = Option<(usize, Vec<u8>)>;

pub(super) fn in_open(session: &mut Session) -> Outcome<String> {
    cut(session, true, &[|session, _| session.try_open(&session.host()).map(|_| None)])
}

pub(super) fn in_read(session: &mut Session) -> Outcome<String> {
    cut(
        session,
        false,
        &[
            |session, page| session.call_on(Function::Read, page).map(|_| None),
            |session, page| {
                session.call((Function::ReadRaw, page, 1..99), &mut Vec::new(), None).map(|_| None)
            },
        ],
    )
}

pub(super) fn in_program(session: &mut Session) -> Outcome<String> {
    cut(
        session,
        false,
        &[
            |session, page| {
                let payload = session.payload(0..session.nand().sectors(), true);
                session.try_program(page + 1, &payload)?;
                Ok(Some((page + 1, session.written(page + 1, &payload))))
            },
            |session, page| {
                session.call((Function::ProgramRaw, page + 1, 0..40), &mut vec![0; 40], None)?;
                let mut raw = session.page(page + 1);
                raw[..40].fill(0);
                Ok(Some((page + 1, raw)))
            },
        ],
    )
}

pub(super) fn in_erase(session: &mut Session) -> Outcome<String> {
    cut(
        session,
        false,
        &[|session, page| {
            session.call_on(Function::Erase, page / session.board.block_pages)?;
            Ok(Some((page, vec![0xFF; session.nand().raw_bytes()])))
        }],
    )
}

/// Each operation gets a page that holds data, at the start of a fresh block.
fn cut(
    session: &mut Session,
    is_onfi: bool,
    operations: &[fn(&mut Session, usize) -> Outcome<Change>],
) -> Outcome<String> {
    let board = quick_board(session);
    let (period_ps, mode) = (20_000, 3 + session.random.below(3) as u64);
    session.plug(Board { is_onfi, period_ps, mode, blocks: 64, ..board });
    session.open()?;
    let mut pages = (0..).step_by(board.block_pages);
    for operation in operations {
        // The first run is whole, and shows when each part begins.
        let mut spans = [(0, 0); 2];
        for turn in 0..=2 * CUTS {
            let page = pages.next().unwrap_or(0);
            let raw = session.full_page(page);
            session.plant(page, raw);
            let (began, (from, length)) = (session.rig.now(), spans[turn as usize % 2]);
            let within = session.random.below(length as usize + 1) as u64;
            let offset = from + (turn.saturating_sub(1) / 2 * length + within) / CUTS;
            session.rig.reset_at = (turn > 0).then_some(began + offset);
            let change = operation(session, page)?;
            if turn == 0 {
                let [command, end] = session.rig.last_operation.map(|cycle| cycle - began);
                spans = [(0, session.rig.now() - began), (command, end - command)];
            }
            // An operation that ended a little early is reset just after it.
            if session.rig.reset_at.take().is_some_and(|at| session.rig.now() <= at) {
                session.rig.reset();
            }
            session.open()?;
            if let Some((changed, new)) = change {
                session.settle(changed, new, turn == 0)?;
                session.forget([]);
                session.read(changed, 0..session.nand().sectors(), false)?;
            } else {
                session.changed(0)?;
                session.read(page, 0..session.nand().sectors(), false)?;
            }
            session.settle(page, session.page(page), true)?;
        }
    }
    Ok(format!(
        "after each of {} resets the pins rested, the chip opened, and no other bit had changed",
        2 * CUTS * operations.len() as u64
    ))
}
