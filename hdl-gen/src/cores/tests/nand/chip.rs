//! A chip that counts clocks. It holds the controller to just what its timing registers say.

use std::collections::{HashMap, VecDeque};

use lmecc_model::random::Random;

use crate::rtl::simulator::Simulator;

/// In clocks, as the pins must show them.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub we: [usize; 2],
    pub re: [usize; 2],
    pub sample: usize,
    pub turn: usize,
    pub settle: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fault {
    None,
    Fails,
    Protected,
    StaysBusy,
    /// R/B# is pulled up, and DQ keeps what was last driven.
    Absent,
    StuckAt(u8),
}

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Latch,
    Send,
    Receive,
    /// CE# fell, or R/B# rose.
    Start,
}

pub(super) struct Chip {
    pub timing: Timing,
    pub fault: Fault,
    pub page_bytes: usize,
    pub row_cycles: usize,
    pub pages: HashMap<u32, Vec<u8>>,
    /// The cycles that it has seen.
    pub cycles: usize,
    pub now: usize,
    /// CE#, WE# and RE# in the last clock.
    before: [bool; 3],
    /// The last thing that happened, and the edge at which it ends.
    last: (Event, usize),
    fell_at: usize,
    /// CLE, ALE and DQ, as they must hold until then.
    held: [u64; 3],
    busy: std::ops::Range<usize>,
    /// Each byte that is asked for, and the one clock in which it is on DQ.
    answers: VecDeque<(usize, u8)>,
    command: u8,
    address: Vec<u8>,
    row: u32,
    column: usize,
    register: Vec<u8>,
}

pub(super) const ID: [u8; 2] = [0x2C, 0xDA];
pub(super) const BUSY_CLOCKS: usize = 40;

impl Timing {
    pub const AT_RESET: Self = Self { we: [16; 2], re: [16; 2], sample: 0, turn: 64, settle: 128 };
}

impl Chip {
    pub fn new(page_bytes: usize) -> Self {
        Self {
            timing: Timing::AT_RESET,
            fault: Fault::None,
            page_bytes,
            row_cycles: 3,
            pages: HashMap::new(),
            cycles: 0,
            now: 0,
            before: [true; 3],
            last: (Event::Start, 0),
            fell_at: 0,
            held: [0; 3],
            busy: 0..0,
            answers: VecDeque::new(),
            command: 0xFF,
            address: Vec::new(),
            row: 0,
            column: 0,
            register: Vec::new(),
        }
    }

    pub fn page(&self, row: u32) -> Vec<u8> {
        self.pages.get(&row).cloned().unwrap_or(vec![0xFF; self.page_bytes])
    }

    /// Forgets the cycle that a reset of the controller cuts short.
    pub fn interrupt(&mut self) {
        self.answers.clear();
        (self.before, self.last, self.timing) = ([true; 3], (Event::Start, 0), Timing::AT_RESET);
    }

    /// Looks at the pins after an edge, and drives them for the next.
    pub fn clock(&mut self, pins: &mut Simulator, random: &mut Random) {
        self.now += 1;
        let levels @ [ce_n, we_n, re_n] =
            ["nand_ce_n", "nand_we_n", "nand_re_n"].map(|name| pins.is_set(name));
        let (lines, drives) = (
            ["nand_cle", "nand_ale", "nand_dq_o"].map(|it| pins.get(it)),
            pins.is_set("nand_dq_oe"),
        );
        let Self { now, timing, before, last, .. } = *self;
        let is_latch = lines[..2] != [0, 0];
        assert!(!ce_n || we_n && re_n, "a strobe needs CE#");
        assert!(re_n || !drives && !is_latch, "a read cycle has the bus to itself");
        if now == self.busy.end && last.1 < now || before[0] && !ce_n {
            self.last = (Event::Start, now);
        }
        assert!(before[0] || !ce_n || last.0 == Event::Start || now >= last.1 + timing.turn);
        if before[1] && !we_n {
            self.begin(if is_latch { Event::Latch } else { Event::Send }, timing.we);
            self.held = lines;
        } else if before[2] && !re_n {
            self.begin(Event::Receive, timing.re);
            let byte = self.give(pins.is_set("nand_wp_n"));
            self.answers.push_back((now + timing.re[0] + timing.sample - 1, byte));
        } else if !before[1] && we_n {
            assert_eq!(now - self.fell_at, timing.we[0]);
            self.take(lines, pins.is_set("nand_wp_n"), random);
        } else if !before[2] && re_n {
            assert_eq!(now - self.fell_at, timing.re[0]);
        }
        let writes = [Event::Latch, Event::Send].contains(&self.last.0) && now < self.last.1;
        assert!(drives == writes && (!writes || lines == self.held), "a write cycle holds");
        self.before = levels;

        let is_due = self.answers.front().is_some_and(|answer| answer.0 == now);
        let answer = if is_due { self.answers.pop_front() } else { None };
        let dq = match self.fault {
            Fault::Absent => self.held[2] as u8,
            Fault::StuckAt(byte) => byte,
            _ => answer.map_or(random.bits() as u8, |answer| answer.1),
        };
        pins.put("nand_dq_i", dq);
        pins.put("nand_rb_n", !self.busy.contains(&now) && self.fault != Fault::StaysBusy);
    }

    fn begin(&mut self, event: Event, [low, high]: [usize; 2]) {
        let gap = match (self.last.0, event) {
            (Event::Latch | Event::Send, Event::Latch) => 0,
            (Event::Latch, _) => self.timing.settle,
            (last, _) if last == event => 0,
            _ => self.timing.turn,
        };
        assert!(self.now >= self.last.1 + gap, "a cycle comes too early");
        assert!(self.now >= self.busy.end, "a cycle comes while the chip is busy");
        (self.last, self.fell_at) = ((event, self.now + low + high), self.now);
        self.cycles += 1;
    }

    fn give(&mut self, is_writable: bool) -> u8 {
        self.column += 1;
        match self.command {
            0x70 if !is_writable || self.fault == Fault::Protected => 0x60,
            0x70 => 0xE0 | u8::from(self.fault == Fault::Fails),
            0x90 => ID[self.column - 1],
            0x30 | 0xE0 => self.register[self.column - 1],
            other => panic!("a read after the command {other:02X}"),
        }
    }

    fn take(&mut self, [cle, ale, byte]: [u64; 3], is_writable: bool, random: &mut Random) {
        let (byte, columns) = (byte as u8, if self.command == 0x60 { 0 } else { 2 });
        let number =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |high, &it| high << 8 | u32::from(it));
        let has_row = [0x00, 0x60, 0x80].contains(&self.command);
        let is_addressed = self.address.len() == columns + usize::from(has_row) * self.row_cycles;
        if ale == 1 {
            self.address.push(byte);
            let (column, row) = self.address.split_at(columns.min(self.address.len()));
            self.column = number(column) as usize;
            self.row = if has_row { number(row) } else { self.row };
            return;
        } else if cle == 0 {
            assert!(is_addressed && [0x80, 0x85].contains(&self.command));
            self.register[self.column] = byte;
            self.column += 1;
            return;
        }
        let changes = is_writable && self.fault != Fault::Protected;
        let is_confirmed = match (self.command, byte) {
            (0x00, 0x30) => {
                self.register = self.page(self.row);
                true
            }
            (0x80 | 0x85, 0x10) if changes => {
                let cells = self.page(self.row).into_iter().zip(&self.register);
                self.pages.insert(self.row, cells.map(|(old, new)| old & new).collect());
                true
            }
            (0x60, 0xD0) if changes => {
                self.pages.remove(&self.row);
                true
            }
            (_, 0x80) => {
                self.register = vec![0xFF; self.page_bytes];
                false
            }
            (0x80 | 0x85, 0x10 | 0x85) | (0x60, 0xD0) | (0x05, 0xE0) | (0x30 | 0xE0, 0x05) => false,
            (_, 0x00 | 0x60 | 0x70 | 0x90) => false,
            (last, _) => panic!("the command {byte:02X} follows {last:02X}"),
        };
        assert!(is_addressed || ![0x30, 0x10, 0xD0, 0xE0].contains(&byte));
        if is_confirmed && self.fault != Fault::Absent {
            // At the very latest that TURN allows, or at once.
            let start =
                if random.one_in(2) { self.last.1 + self.timing.turn - 1 } else { self.now };
            self.busy = start..start + BUSY_CLOCKS;
        }
        (self.command, self.address) = (byte, Vec::new());
    }
}
