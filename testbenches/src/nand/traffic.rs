//! The driver's operations in random order, within what a chip allows.

use std::ops::Range;

use lmecc_model::random::Random;

use super::driver::{BAD_BLOCK, FAILED, Function, PROTECTED};
use super::errors;
use super::rig::Order;
use super::session::{Outcome, Session};

/// The chip takes four programs of a page.
const PARTIAL_PROGRAMS: usize = 4;

/// A block that is being filled.
struct Block {
    number: usize,
    /// The page that was programmed last, how often, and its sectors that are still erased.
    place: Option<usize>,
    programs: usize,
    erased: Range<usize>,
    is_marked: bool,
}

pub(super) fn run(session: &mut Session, operations: u64) -> Outcome {
    session.rig.master.eagerness = *session.random.pick(&[3, 7, 8, 8]);
    session.open()?;
    let blocks = session.board.blocks;
    let numbers = [0, 1 + session.random.below(blocks - 2), blocks - 1];
    let mut blocks = numbers.map(Block::erased);
    // Every setting has a page go both ways, whatever else chance brings.
    let page = blocks[1].next_page(session)?;
    let all = 0..session.nand().sectors();
    let payload = session.payload(all.clone(), false);
    session.program(page, &payload, 0)?;
    read_with_errors(session, page, all, false)?;
    for _ in 2..operations {
        blocks[session.random.below(3)].operate(session)?;
    }
    Ok(())
}

/// Any part of a range but an empty one.
pub(super) fn part_of(range: Range<usize>, random: &mut Random) -> Range<usize> {
    let [one, other] = [(); 2].map(|()| range.start + random.below(range.len()));
    one.min(other)..one.max(other) + 1
}

fn read_with_errors(
    session: &mut Session,
    page: usize,
    sectors: Range<usize>,
    has_side: bool,
) -> Outcome {
    let (clean, format) = (session.page(page), session.board.format);
    let damaged = errors::mixed(format, clean.clone(), &mut session.random);
    session.plant(page, damaged);
    session.read(page, sectors, has_side)?;
    session.plant(page, clean);
    Ok(())
}

impl Block {
    fn erased(number: usize) -> Self {
        Self { number, place: None, programs: 0, erased: 0..0, is_marked: false }
    }

    /// Moves on to a later page, after an erase if there is none.
    fn next_page(&mut self, session: &mut Session) -> Outcome<usize> {
        let block_pages = session.board.block_pages;
        if self.place == Some(block_pages - 1) {
            session.erase(self.number, 0)?;
            self.place = None;
        }
        let first = self.place.map_or(0, |place| place + 1);
        let skipped =
            session.random.below(block_pages - first) * usize::from(session.random.one_in(2));
        (self.place, self.programs, self.erased) = (Some(first + skipped), 1, 0..0);
        Ok(self.number * block_pages + first + skipped)
    }

    fn operate(&mut self, session: &mut Session) -> Outcome {
        let (nand, first) = (session.nand(), self.number * session.board.block_pages);
        let (all, has_side) = (0..nand.sectors(), session.random.one_in(2));
        let some = part_of(all.clone(), &mut session.random);
        let mut known = session.used_pages(self.number);
        known.push(first + session.random.below(session.board.block_pages));
        let page = *session.random.pick(&known);
        match session.random.below(20) {
            0..2 => read_with_errors(session, page, all, has_side),
            2..4 => read_with_errors(session, page, some, has_side),
            4 => {
                let columns = part_of(0..nand.raw_bytes(), &mut session.random);
                session.read_raw(page, columns)
            }
            5 => session.is_bad(self.number, self.is_marked),
            _ if self.is_marked => session.erase(self.number, BAD_BLOCK),
            6..9 => {
                let (page, format) = (self.next_page(session)?, session.board.format);
                let written = session.full_page(page);
                let raw = match session.random.one_in(2) {
                    true => errors::constructed(format, &written, &mut session.random),
                    false => errors::mixed(format, written, &mut session.random),
                };
                session.plant(page, raw);
                session.read(page, all, has_side)
            }
            9..11 => {
                let (page, payload) = (self.next_page(session)?, session.payload(all, has_side));
                session.program(page, &payload, 0)
            }
            11..14 => self.program_sectors(session, has_side),
            14 => {
                // The marker stays as it is.
                let sides = [0..nand.data_bytes, nand.marker().end..nand.raw_bytes()];
                let columns = part_of(session.random.pick(&sides).clone(), &mut session.random);
                let page = self.next_page(session)?;
                session.program_raw(page, columns, 0)
            }
            15..17 => {
                *self = Self::erased(self.number);
                session.erase(self.number, 0)
            }
            17 => {
                let (page, payload) = (self.next_page(session)?, session.payload(some, has_side));
                session.call_on(Function::Protect, 1)?;
                session.program(page, &payload, PROTECTED)?;
                session.call_on(Function::Protect, 0).map(drop)
            }
            18 => {
                let (page, payload) =
                    (self.next_page(session)?, session.payload(all.clone(), has_side));
                session.rig.order(Order::WearOut, self.number, 1);
                session.program(page, &payload, FAILED)?;
                session.rig.order(Order::WearOut, self.number, 0);
                session.read(page, all, has_side)
            }
            _ => {
                self.is_marked = true;
                session.mark_bad(self.number)
            }
        }
    }

    /// Programs some sectors, and later others of the same page. The whole page must read back after each.
    fn program_sectors(&mut self, session: &mut Session, has_side: bool) -> Outcome {
        let all = 0..session.nand().sectors();
        if self.erased.is_empty() || self.programs == PARTIAL_PROGRAMS {
            self.next_page(session)?;
            (self.programs, self.erased) = (0, all.clone());
        }
        let page = self.number * session.board.block_pages + self.place.unwrap_or(0);
        let sectors = part_of(self.erased.clone(), &mut session.random);
        let (before, after) = (self.erased.start..sectors.start, sectors.end..self.erased.end);
        self.erased = if before.len() > after.len() { before } else { after };
        self.programs += 1;
        let payload = session.payload(sectors, has_side);
        session.program(page, &payload, 0)?;
        session.read(page, all, true)
    }
}
