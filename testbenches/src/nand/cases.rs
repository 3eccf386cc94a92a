//! What random operations would seldom or never reach. Each case says what it has shown.

use std::collections::BTreeSet;

use super::driver::{self, Function, Host};
use super::errors;
use super::rig::Order;
use super::session::{Board, Outcome, Session, open_quickly, quick_board};
use super::{CLOCKS_MHZ, MODES, registers, resets};
use crate::counts::ReadTime;

pub(super) type Case = fn(&mut Session) -> Outcome<String>;

pub(super) const CASES: &[(&str, Case)] = &[
    ("clocks", clocks),
    ("opening", opening),
    ("strengths", strengths),
    ("partial_programs", partial_programs),
    ("bad_blocks", bad_blocks),
    ("failures", failures),
    ("busy_chip", busy_chip),
    ("absent_chip", absent_chip),
    ("read_retry", read_retry),
    ("registers", registers::case),
    ("reset_in_open", resets::in_open),
    ("reset_in_read", resets::in_read),
    ("reset_in_program", resets::in_program),
    ("reset_in_erase", resets::in_erase),
    ("read_time", read_time),
];

/// Every function that reaches a page or a block.
const OPERATIONS: [Function; 9] = [
    Function::Read,
    Function::Program,
    Function::ReadSectors,
    Function::ProgramSectors,
    Function::ReadRaw,
    Function::ProgramRaw,
    Function::Erase,
    Function::IsBad,
    Function::MarkBad,
];

fn each_gives(session: &mut Session, at: usize, due: i32) -> Outcome {
    OPERATIONS.into_iter().try_for_each(|function| {
        let result = session.call((function, at, 0..1), &mut Vec::new(), None)?;
        session.expect("the result", result, due)
    })
}

/// The driver's rounding changes with every few MHz, so short operations try many clocks.
fn clocks(session: &mut Session) -> Outcome<String> {
    const DRAWN: usize = 10;
    /// For each mode, the times of a cycle in ns: tWP and tRP, tWH and tREH, tWC, tRC and tREA.
    const CYCLE_TIMES: [[u64; 5]; MODES as usize] = [
        [50, 30, 100, 100, 40],
        [25, 15, 45, 50, 30],
        [17, 15, 35, 35, 25],
        [15, 10, 30, 30, 20],
        [12, 10, 25, 25, 20],
        [10, 7, 20, 20, 16],
    ];
    let [slowest, fastest, ..] = CLOCKS_MHZ;
    // A time that is a little too short shows only where some clocks fall just short of the right one.
    let just_short = (0..MODES).flat_map(|mode| {
        let times = CYCLE_TIMES[mode as usize].into_iter();
        times.flat_map(move |ns| (1..16).map(move |clocks| (mode, (1000 * ns - 1) / clocks)))
    });
    let in_range = |&(_, period): &(u64, u64)| (slowest..fastest).contains(&(1e6 / period as f64));
    let mut tightest = just_short.filter(in_range).collect::<BTreeSet<_>>();
    let (drawn, built) = (MODES as usize * DRAWN, tightest.len());
    for turn in 0..drawn + built {
        let step = (turn / MODES as usize * 1000 + session.random.below(1000)) as f64 / 1000.0;
        let mhz = slowest + (fastest - slowest) * step / DRAWN as f64;
        let format = &session.setup.formats[0];
        let mut board = Board::random(format, mhz, turn as u64 % MODES, &mut session.random);
        if turn >= drawn {
            (board.mode, board.period_ps) = tightest.pop_first().expect("they were counted");
        }
        (board.block_pages, board.blocks, board.read_ns, board.change_ns) = (64, 8, 500, 500);
        session.plug(Board { is_onfi: false, ..board });
        session.open()?;
        session.program_raw(turn, 5..17, 0)?;
        session.read_raw(turn, 3..19)?;
    }
    Ok(format!(
        "a few bytes went both ways in each mode at {DRAWN} clocks, and at {built} more that fall just short of one of its times"
    ))
}

fn opening(session: &mut Session) -> Outcome<String> {
    let board = Board { board_ns: [0, 0], ..quick_board(session) };
    let (t, nand) = (board.format.t as u64, board.format.nand);
    let strongest = session.setup.formats.iter().map(|format| format.t).max().unwrap_or(0) as u64;
    let most_spare = session.setup.formats[0].nand.spare_bytes as u64;
    let sector_bytes = nand.sector_bytes as u64;
    let chips: [(&[(Order, u64)], i32); 8] = [
        (&[(Order::SpoilParameters, 2)], 0),
        (&[(Order::SpoilParameters, 1), (Order::EccBits, t), (Order::EccBytes, 4096)], 0),
        (&[(Order::SpoilParameters, 3)], driver::PARAMETERS),
        (&[(Order::IsOnfi, 0)], driver::PARAMETERS),
        (&[(Order::EccBits, strongest + 1)], driver::STRENGTH),
        (
            &[(Order::EccBits, strongest / 2 + 1), (Order::EccBytes, sector_bytes / 2)],
            driver::STRENGTH,
        ),
        (&[(Order::SpareBytes, most_spare + 1)], driver::GEOMETRY),
        (
            &[(Order::SpareBytes, 2)],
            if session.setup.has_format { driver::STRENGTH } else { driver::GEOMETRY },
        ),
    ];
    for (orders, due) in chips {
        session.plug(board);
        session.rig.order(Order::SpoilParameters, 0, 0);
        orders.iter().for_each(|&(order, value)| _ = session.rig.order(order, 0, value));
        let result = session.try_open(&session.host())?;
        session.expect("the result", result, due)?;
        if due != 0 {
            each_gives(session, 0, driver::ARGUMENT)?;
        }
    }
    session.plug(board);
    session.open_in(&Host { barred_modes: 0b110100, ..session.host() }, 3)?;
    each_gives(session, board.blocks * board.block_pages, driver::ARGUMENT)?;
    session.rig.reset();
    each_gives(session, 0, driver::CONTROLLER)?;

    // At 100 MHz this board is still fast enough for mode 0, and too slow for mode 5.
    session.plug(Board { period_ps: 10_000, board_ns: [8, 1], is_onfi: false, ..board });
    for host in [session.host(), Host { clock_hz: 1_000_000_000, ..session.host() }] {
        let result = session.try_open(&host)?;
        session.expect("the result", result, driver::TIMING)?;
    }
    session.changed(0)?;
    Ok("spoiled copies of the parameter page were passed over; a wrong page, strength, clock or board was refused".into())
}

fn strengths(session: &mut Session) -> Outcome<String> {
    let mut shown = Vec::new();
    for format in &session.setup.formats {
        let (board, nand, t) = (quick_board(session), &format.nand, format.t);
        session.plug(Board { format, is_onfi: false, ..board });
        session.open()?;
        let (page, all) = (shown.len(), 0..nand.sectors());
        let payload = session.payload(all.clone(), true);
        session.program(page, &payload, 0)?;
        for clean in [session.page(page), vec![0xFF; nand.raw_bytes()]] {
            for count in [0, t, t + 1] {
                let raw = errors::in_each(nand, clean.clone(), count, &mut session.random);
                session.plant(page, raw);
                session.read(page, all.clone(), true)?;
            }
        }
        session.erase(page / board.block_pages, 0)?;
        shown.push(format!("{t} in {nand}"));
    }
    Ok(format!(
        "written and erased pages with 0, t and t + 1 errors in every sector, for t = {}",
        shown.join(", ")
    ))
}

fn partial_programs(session: &mut Session) -> Outcome<String> {
    open_quickly(session)?;
    let sectors = session.nand().sectors();
    for (turn, sector) in (0..sectors).rev().enumerate() {
        let (page, payload) = (turn / 4, session.payload(sector..sector + 1, turn % 4 == 0));
        session.program(page, &payload, 0)?;
        session.read(page, sector..sector + 1, true)?;
    }
    session.read(0, 0..sectors, true)?;
    Ok("each sector was programmed and read alone, the last one first".into())
}

fn bad_blocks(session: &mut Session) -> Outcome<String> {
    open_quickly(session)?;
    let (block_pages, marker) = (session.board.block_pages, session.nand().marker());
    for (block, place) in [0, 1, block_pages - 1].into_iter().enumerate() {
        session.is_bad(block, false)?;
        session.rig.order(Order::MarkBad, block, place as u64);
        session.is_bad(block, true)?;
        session.erase(block, driver::BAD_BLOCK)?;
        let result = session.call_on(Function::MarkBad, block)?;
        session.expect("the result", result, 0)?;
    }
    let (page, blank) = (3 * block_pages, session.page(3 * block_pages));
    let written = session.full_page(page);
    for (mut raw, zeros, is_bad) in
        [(blank, 0x10, true), (written.clone(), 0x10, false), (written, 0x11, true)]
    {
        raw[marker.end - 1] ^= zeros;
        session.plant(page, raw);
        session.is_bad(3, is_bad)?;
    }
    session.mark_bad(4)?;
    Ok("a marker in the first, second or last page kept its block from an erase; one wrong bit beside good data was none".into())
}

fn failures(session: &mut Session) -> Outcome<String> {
    open_quickly(session)?;
    let (page, all) = (session.board.block_pages, 0..session.nand().sectors());
    let payload = session.payload(all.clone(), true);
    session.call_on(Function::Protect, 1)?;
    session.program(page, &payload, driver::PROTECTED)?;
    session.program_raw(page, 0..4, driver::PROTECTED)?;
    session.erase(1, driver::PROTECTED)?;
    session.call_on(Function::Protect, 0)?;
    session.rig.order(Order::WearOut, 1, 3);
    session.program(page, &payload, driver::FAILED)?;
    session.program_raw(page + 1, 0..4, driver::FAILED)?;
    session.read(page, all, true)?;
    session.erase(1, driver::FAILED)?;
    session.mark_bad(1)?;
    session.program(0, &payload, 0)?;
    let rests = session.rig.output("pins_rest") == 1;
    session.check(rests, || "WP# is high or CE# is low after a program".into())?;
    Ok("protected and failed programs and erases each gave their error, and the worn block was marked".into())
}

fn busy_chip(session: &mut Session) -> Outcome<String> {
    open_quickly(session)?;
    for function in OPERATIONS {
        // The first call meets a chip that never ends its operation, and the second one that is busy already.
        session.rig.order(Order::StayBusy, 0, 1);
        for _ in 0..2 {
            let result = session.call((function, 1, 0..1), &mut Vec::new(), None)?;
            session.expect("the result", result, driver::TIMEOUT)?;
        }
        session.rig.order(Order::StayBusy, 0, 0);
        session.read_raw(0, 0..4)?;
    }
    session.rig.order(Order::StayBusy, 0, 1);
    let result = session.try_open(&session.host())?;
    session.expect("the result", result, driver::TIMEOUT)?;
    session.rig.order(Order::StayBusy, 0, 0);
    session.open()?;
    Ok("every function timed out, and the next read worked once the chip was ready".into())
}

fn absent_chip(session: &mut Session) -> Outcome<String> {
    // The last is also the status of a chip that is ready.
    for level in [0xFF, 0x00, 0xE0] {
        open_quickly(session)?;
        session.rig.order(Order::Unplug, 0, level);
        each_gives(session, 0, driver::ABSENT)?;
        if level != 0xE0 {
            let result = session.try_open(&session.host())?;
            session.expect("the result", result, driver::ABSENT)?;
        }
        session.rig.order(Order::Unplug, 0, u64::MAX);
    }
    Ok("with DQ stuck at 0xFF, 0x00 or 0xE0, every operation said so, and no page passed for erased".into())
}

fn read_retry(session: &mut Session) -> Outcome<String> {
    let board = quick_board(session);
    session.plug(board);
    session.open_in(&Host { retries: true, ..session.host() }, board.mode)?;
    let (nand, t, clean) = (session.nand(), board.format.t, session.full_page(0));
    let is_lost =
        |raw: &[u8]| board.format.page.numbered(0).reading(raw).lost_words.len() == nand.sectors();
    // A weak code takes most words for some codeword.
    let mut draws =
        (0..10_000).map(|_| errors::in_each(nand, clean.clone(), 2 * t + 2, &mut session.random));
    let Some(lost) = draws.find(|raw| is_lost(raw)) else {
        return Ok("not tried, since the code flags too few sectors".into());
    };
    let right = errors::in_each(nand, clean, t, &mut session.random);
    let only = |is_right: &dyn Fn(usize) -> bool| {
        let mut raw = lost.clone();
        let runs = (0..nand.sectors()).filter(|&at| is_right(at)).flat_map(|at| nand.runs(at));
        runs.for_each(|run| raw[run.clone()].copy_from_slice(&right[run]));
        raw
    };
    let by_turns = vec![lost.clone(), only(&|at| at != 0), only(&|at| at == 0), lost.clone()];
    for (levels, found) in [(by_turns, &right), (vec![lost.clone(); 2], &lost)] {
        session.plant(0, lost.clone());
        (session.rig.levels, session.rig.levels_asked) = ((0, levels), Vec::new());
        session.read_as(0, found, 0..nand.sectors(), false)?;
        let (asked, level) =
            (session.rig.levels_asked.clone(), session.rig.order(Order::ReadLevel, 0, 0));
        session.check(asked == [1, 2, 0] && level == 0, || {
            format!("the driver asked for the levels {asked:?}, and left the chip at {level}")
        })?;
    }
    Ok("each sector was kept from the level at which it was right, and the chip was left at its first level".into())
}

fn read_time(session: &mut Session) -> Outcome<String> {
    const READ_NS: u64 = 25_000;
    const MODE_5_CYCLE_NS: u64 = 20;
    let (format, mut said) = (&session.setup.formats[0], Vec::new());
    // The most with which 100 MHz keeps the pace of mode 5, and the driver's own allowance for the board.
    for board_ns in [3, 12] {
        let board = Board::random(format, 100.0, 5, &mut session.random);
        session.plug(Board {
            is_onfi: false,
            read_ns: READ_NS,
            column_ns: 200,
            board_ns: [board_ns; 2],
            ..board
        });
        session.open()?;
        let clean = session.full_page(0);
        let raw = errors::in_each(&format.nand, clean, format.t, &mut session.random);
        session.plant(0, raw);
        session.read(0, 0..format.nand.sectors(), false)?;
        let [began, ended] = session.rig.last_operation;
        let ready_ns = (ended - began) * board.period_ps / 1000;
        let pins_ns = MODE_5_CYCLE_NS * format.nand.raw_bytes() as u64;
        session.counts.read_times.push(ReadTime { board_ns, ready_ns, chip_ns: READ_NS, pins_ns });
        said.push(format!("{:.1} us if the board adds {board_ns} ns", ready_ns as f64 / 1e3));
    }
    Ok(format!(
        "at 100 MHz, with tR = 25 us, a page with t errors in every sector is ready in {}",
        said.join(", and ")
    ))
}
