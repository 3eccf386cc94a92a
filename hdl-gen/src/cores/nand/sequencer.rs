//! Turns an operation into cycles on the pins.
//!
//! It offers one at most every other clock, as the pins take them, so a comparison may be a clock late.

use super::buffer::Buffer;
use super::codec::Codec;
use super::order::Order;
use super::pins::Pins;
use super::registers::Registers;
use super::runs::Runs;
use crate::interface::Operation;
use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, ONES, Operand, State, any_of};

pub(super) const PURPOSE: &str = "turns an operation into cycles on the pins";

// ONFI's commands. Each pair opens and confirms an operation.
const READ: [u8; 2] = [0x00, 0x30];
const PROGRAM: [u8; 2] = [0x80, 0x10];
const ERASE: [u8; 2] = [0x60, 0xD0];
const CHANGE_READ_COLUMN: [u8; 2] = [0x05, 0xE0];
const CHANGE_WRITE_COLUMN: u8 = 0x85;
const READ_STATUS: u8 = 0x70;

pub(super) struct Parts<'a> {
    pub registers: &'a Registers,
    pub order: &'a Order,
    pub pins: &'a Pins,
    pub runs: &'a Runs,
    pub buffer: &'a Buffer,
    pub codec: &'a Codec,
}

/// How an operation ended.
pub(super) struct Outcome {
    /// A pulse. The rest holds with it.
    pub ends: Bit,
    /// R/B# did not fall after the command that confirms it.
    pub never_busy: Bit,
    /// The last byte that was received is the chip's status.
    pub has_status: Bit,
}

pub(super) fn build(m: &mut Module, parts: &Parts) -> Outcome {
    let Parts { registers, order, pins, runs, buffer, codec } = parts;
    #[rustfmt::skip]
    let [
        idle, one_cycle, wait, awaiting, open, plan, column_low, column_high, row_low, row_middle,
        row_high, confirm, data, seek, seek_end, ask_status, status, release, finish, end,
    ] = m.states("step", "", [
        ("IDLE", "waits for an operation"),
        ("ONE_CYCLE", "offers the cycle that firmware asked for"),
        ("WAIT", "offers a wait for R/B#"),
        ("AWAITING", "waits for its end"),
        ("OPEN", "offers 00h, 80h or 60h"),
        ("PLAN", "takes the first column of a run"),
        ("COLUMN_LOW", "offers its low byte"),
        ("COLUMN_HIGH", "offers its high byte"),
        ("ROW_LOW", "offers the row's first byte"),
        ("ROW_MIDDLE", "offers its second"),
        ("ROW_HIGH", "offers its third"),
        ("CONFIRM", "offers 30h, 10h or D0h"),
        ("DATA", "offers a cycle for each byte of the run"),
        ("SEEK", "offers 05h or 85h, for the next run"),
        ("SEEK_END", "offers E0h"),
        ("ASK_STATUS", "offers 70h"),
        ("STATUS", "offers a read of the chip's status"),
        ("RELEASE", "offers the rise of CE#"),
        ("FINISH", "waits for the pins and for the last sector"),
        ("END", "has the operation judged"),
    ]);
    let (cycle, is_free) = (&pins.cycles, !pins.cycles.valid);
    let column = m.signal("column", "that of the next byte", runs.first.width());
    let is_last = m.registered("is_last", "it ends the run", (&column).is(&runs.last)).bit(0);
    let can_move = m.condition("can_move", "", codec.has_room | codec.outgoing.valid);
    let moves = m.condition("moves", "a byte's cycle is offered", data.now & is_free & can_move);
    let is_confirmed = m.line("is_confirmed", "CONFIRM is past");
    let has_sought = m.line("has_sought", "the run is not the first");
    let never_busy = m.line("never_busy", "R/B# did not fall after CONFIRM");
    let has_status = m.line("has_status", "STATUS is past");
    let row_cycles = &registers.control["ROW_CYCLES"];

    let either = |m: &mut Module, condition: Bit, states: [State; 2]| {
        m.when(condition, |m| m.go_to(states[0])).otherwise(|m| m.go_to(states[1]));
    };
    let offering = |m: &mut Module, state: State, next: &dyn Fn(&mut Module)| {
        m.during(state, |m| _ = m.when(is_free, next));
    };
    let after_row = |m: &mut Module| either(m, order.programs, [data, confirm]);
    m.during(idle, |m| {
        m.when(order.is_decoded, |m| {
            m.when(!order.is_valid | order.is_forbidden, |m| m.go_to(end))
                .or_when(order.is_one_cycle, |m| m.go_to(one_cycle))
                .otherwise(|m| either(m, order.only_releases, [release, wait]));
        });
    });
    m.during(awaiting, |m| {
        m.when(pins.is_done, |m| {
            m.when(pins.timed_out, |m| m.go_to(release))
                .or_when(!is_confirmed, |m| either(m, order.only_waits, [finish, open]))
                .or_when(order.reads, |m| either(m, pins.was_busy, [data, release]))
                .otherwise(|m| m.go_to(ask_status));
        });
    });
    offering(m, open, &|m| either(m, order.erases, [row_low, plan]));
    m.during(plan, |m| m.go_to_if(runs.is_known, column_low));
    offering(m, column_high, &|m| {
        m.when(has_sought, |m| either(m, order.reads, [seek_end, data]))
            .otherwise(|m| m.go_to(row_low));
    });
    for (state, has_more, next) in [(row_low, 1, row_middle), (row_middle, 0, row_high)] {
        offering(m, state, &|m| {
            m.when(row_cycles.bit(has_more), |m| m.go_to(next)).otherwise(after_row);
        });
    }
    offering(m, row_high, &after_row);
    m.during(data, |m| {
        m.when(is_free & can_move & is_last, |m| {
            m.when(runs.is_final, |m| either(m, order.reads, [ask_status, confirm]))
                .otherwise(|m| m.go_to(seek));
        });
    });
    for (state, next) in [
        (one_cycle, finish),
        (wait, awaiting),
        (column_low, column_high),
        (confirm, wait),
        (seek, plan),
        (seek_end, data),
        (ask_status, status),
        (status, release),
        (release, finish),
    ] {
        offering(m, state, &|m| m.go_to(next));
    }
    let has_sectors_left = buffer.in_sectors & !pins.timed_out & !never_busy;
    m.during(finish, |m| m.go_to_if(pins.is_done & !has_sectors_left, end));
    m.during(end, |m| m.go_to(idle));

    m.section("What the operation has passed");
    let is_unanswered = awaiting.now & pins.is_done & is_confirmed & !pins.was_busy;
    for (flag, now) in [
        (is_confirmed, Expr::from(confirm.now)),
        (has_sought, seek.now.into()),
        (never_busy, is_unanswered),
        (has_status, status.now.into()),
    ] {
        m.set(flag, !idle.now & (flag | now));
    }

    m.section("The bytes of a run");
    m.when(plan.now, |m| m.set(&column, &runs.first))
        .or_when(moves, |m| m.set(&column, &column + 1));
    m.pulse(runs.advances, moves & is_last);
    m.drive(codec.outgoing.ready, data.now & is_free);
    let begins = m.condition("begins", "", column_high.now & is_free);
    let has_begun = m.line("has_begun", "the buffer has been told of the sectors");
    m.set(has_begun, !idle.now & (has_begun | buffer.begins_sectors));
    m.pulse(buffer.begins_raw, begins & runs.is_raw);
    m.pulse(buffer.begins_sectors, begins & !runs.is_raw & !has_begun);
    let marker = m.signal("marker", "the next two bytes are the marker, and are sent as 0xFF", 2);
    m.when(plan.now, |m| m.set(&marker, (runs.is_raw & !order.is_raw).choose(3, 0)))
        .or_when(moves, |m| m.set(&marker, marker.top(1).widened(2)));

    m.section("The cycle on offer");
    let byte = |number: u8| Bus::constant(number.into(), 8);
    let by_operation = |at: usize| {
        order.reads.choose(byte(READ[at]), order.erases.choose(byte(ERASE[at]), byte(PROGRAM[at])))
    };
    let commands = [
        (open, by_operation(0)),
        (confirm, by_operation(1)),
        (seek, order.reads.choose(byte(CHANGE_READ_COLUMN[0]), byte(CHANGE_WRITE_COLUMN))),
        (seek_end, byte(CHANGE_READ_COLUMN[1]).into()),
        (ask_status, byte(READ_STATUS).into()),
    ];
    let address = Bus::join([&registers.row, &column.widened(16)]).fields(8);
    let states = [row_high, row_middle, row_low, column_high, column_low];
    let addresses = Vec::from_iter(states.into_iter().zip(address.into_iter().map(Expr::from)));
    let others = [
        (one_cycle, (&registers.command["BYTE"]).into()),
        (data, marker.bit(0).choose(ONES, &*codec.outgoing)),
    ];
    let is_in = |list: &[(State, Expr)]| any_of(list.iter().map(|(state, _)| state.now));
    // Only the low two bits tell the single cycles apart.
    let asks = |operation: Operation| {
        one_cycle.now & registers.command["OPERATION"].low(2).is(operation as usize % 4)
    };
    let is_command = m.condition("is_command", "", is_in(&commands) | asks(Operation::SendCommand));
    let is_address =
        m.condition("is_address", "", is_in(&addresses) | asks(Operation::SendAddress));
    let pauses = m.condition("pauses", "", wait.now | release.now);
    let is_silent =
        idle.now | awaiting.now | plan.now | finish.now | end.now | data.now & !can_move;
    m.pulse(cycle.valid, is_free.choose(!is_silent, !cycle.ready));
    m.when(is_free, |m| {
        m.set(cycle.latches, is_command | is_address);
        m.set(cycle.is_command, is_command);
        m.set(cycle.sends, data.now & !order.reads | asks(Operation::SendData));
        m.set(cycle.receives, data.now & order.reads | status.now | asks(Operation::Receive));
        m.set(cycle.pauses, pauses);
        m.set(cycle.releases, release.now);
        let bytes = commands.iter().chain(&addresses).chain(&others);
        m.set(&cycle.data, any_of(bytes.map(|(state, byte)| byte.clone().only_if(state.now))));
        m.set(cycle.ends_sector, is_last & runs.ends_sector);
    });
    m.comment(
        "A command and its gap lie between two runs, so the last byte of one has come by then.",
    );
    m.when(is_free & (data.now | status.now | one_cycle.now), |m| {
        m.set(cycle.to_reader, data.now & !runs.is_raw);
        m.set(cycle.to_buffer, data.now & runs.is_raw);
    });
    Outcome { ends: m.condition("ends", "", end.now), never_busy, has_status }
}
