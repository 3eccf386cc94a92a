//! The driver's operations from one power-up on, each held to the model of the layout.

use std::collections::BTreeMap;
use std::ops::Range;

use lmecc_model::page::{Layout, Nand};
use lmecc_model::random::Random;

use super::driver::{self, Driver, Function, Host, named};
use super::rig::{Order, Rig};
use super::{Format, Setup};
use crate::counts::NandCounts;
use crate::report::Mismatch;
use crate::simulator::Instance;

pub(super) type Outcome<T = ()> = Result<T, Mismatch>;

/// A chip on a board, and the clock of its controller.
#[derive(Clone, Copy)]
pub(super) struct Board<'a> {
    pub format: &'a Format,
    pub period_ps: u64,
    pub mode: u64,
    pub is_onfi: bool,
    pub block_pages: usize,
    pub blocks: usize,
    pub read_ns: u64,
    /// Of a program, an erase and a reset.
    pub change_ns: u64,
    pub column_ns: u64,
    /// What the board adds, and what the driver is told that it may add; 0 leaves that to the driver.
    pub board_ns: [u64; 2],
}

/// The bytes that a program of some sectors brings.
#[derive(Clone)]
pub(super) struct Payload {
    pub sectors: Range<usize>,
    pub data: Vec<u8>,
    pub side: Option<Vec<u8>>,
}

pub(super) struct Session<'a, 'b> {
    pub setup: &'a Setup,
    pub rig: Rig<'a, 'b>,
    pub random: Random,
    pub board: Board<'a>,
    pub counts: NandCounts,
    /// What it was doing last, for the report of a mismatch.
    pub doing: String,
    driver: Driver,
    /// What the cells must hold. All other pages are erased.
    pages: BTreeMap<usize, Vec<u8>>,
    /// The programs and erases that the chip must have begun.
    changes: u64,
}

impl<'a> Board<'a> {
    /// The chip's times are far shorter than a real one's, since nothing happens while they pass.
    pub fn random(format: &'a Format, mhz: f64, mode: u64, random: &mut Random) -> Self {
        let &(block_pages, blocks) =
            random.pick(&[(8, 8), (64, 1024), (64, 2048), (192, 2100), (256, 4096)]);
        Self {
            format,
            period_ps: (1e6 / mhz).ceil() as u64,
            mode,
            is_onfi: true,
            block_pages,
            blocks,
            read_ns: 1000 + random.below(3000) as u64,
            change_ns: 1000 + random.below(6000) as u64,
            column_ns: *random.pick(&[100, 200, 500, 700]),
            board_ns: *random.pick(&[[0, 0], [12, 0], [0, 1], [1, 1], [3, 3], [0, 25], [25, 25]]),
        }
    }
}

impl<'a, 'b> Session<'a, 'b> {
    pub fn new(setup: &'a Setup, mut random: Random, instance: &'a mut Instance<'b>) -> Self {
        let mut rig = Rig::new(&setup.hw, &setup.layout, random.fork(), instance);
        rig.set_period(10_000);
        rig.reset();
        Self {
            setup,
            rig,
            board: Board::random(&setup.formats[0], 100.0, 5, &mut random),
            random,
            counts: NandCounts::default(),
            doing: String::new(),
            driver: Driver::new(setup.driver),
            pages: BTreeMap::new(),
            changes: 0,
        }
    }

    pub fn nand(&self) -> &'a Nand {
        &self.board.format.nand
    }

    /// Fails if the rig has, or if this does not hold.
    pub fn check(&mut self, holds: bool, cause: impl FnOnce() -> String) -> Outcome {
        if !holds {
            self.rig.fail(cause());
        }
        self.rig.failure.clone().map_or(Ok(()), Err)
    }

    pub fn expect(&mut self, what: &str, got: i32, due: i32) -> Outcome {
        self.check(got == due, || format!("{what} is {}, and should be {}", named(got), named(due)))
    }

    /// Puts another chip on the board, with every page that was used erased.
    pub fn plug(&mut self, board: Board<'a>) {
        for page in self.pages.keys().copied().collect::<Vec<_>>() {
            self.plant(page, vec![0xFF; self.nand().raw_bytes()]);
        }
        self.pages.clear();
        self.board = board;
        self.rig.set_period(board.period_ps);
        self.rig.reset();
        for (order, value) in [
            (Order::SpareBytes, board.format.nand.spare_bytes as u64),
            (Order::BlockPages, board.block_pages as u64),
            (Order::Blocks, board.blocks as u64),
            (Order::IsOnfi, board.is_onfi.into()),
            (Order::FastestMode, board.mode),
            (Order::ReadNs, board.read_ns),
            (Order::ChangeNs, board.change_ns),
            (Order::ColumnNs, board.column_ns),
            (Order::BoardNs, board.board_ns[0]),
            // The most that a chip may ask of this strength.
            (Order::EccBits, board.format.t as u64),
            (Order::EccBytes, board.format.nand.sector_bytes as u64),
        ] {
            self.rig.order(order, 0, value);
        }
    }

    /// What a driver must be told of this board.
    pub fn host(&self) -> Host {
        let Board { format, block_pages, blocks, mode, column_ns, .. } = self.board;
        let Nand { data_bytes, spare_bytes, .. } = format.nand;
        let chip =
            [data_bytes, spare_bytes, block_pages, blocks, mode as usize, column_ns as usize, 30];
        Host {
            clock_hz: 1_000_000_000_000_u64.div_ceil(self.board.period_ps) as u32,
            strength: if format.is_strongest { 0 } else { format.t as u32 },
            board_ns: self.board.board_ns[1] as u32,
            chip: (!self.board.is_onfi).then(|| chip.map(|number| number as u32)),
            ..Host::default()
        }
    }

    pub fn try_open(&mut self, host: &Host) -> Outcome<i32> {
        self.begin("open".into());
        let result = self.driver.open(&mut self.rig, host);
        self.check(true, String::new).map(|()| result)
    }

    /// The driver must then be in the chip's fastest mode, and so must the chip.
    pub fn open(&mut self) -> Outcome {
        self.open_in(&self.host(), self.board.mode)
    }

    pub fn open_in(&mut self, host: &Host, mode: u64) -> Outcome {
        let result = self.try_open(host)?;
        self.expect("the result", result, 0)?;
        let chips = self.rig.order(Order::Mode, 0, 0) as i32;
        let [own, strength] = [Function::Mode, Function::Strength].map(|it| self.field(it, 0));
        self.expect("the chip's mode", chips, mode as i32)?;
        self.expect("the driver's mode", own, mode as i32)?;
        self.expect("the driver's strength", strength, self.board.format.t as i32)
    }

    /// Calls the driver, with buffers that have room for any result.
    pub fn call(
        &mut self,
        (function, at, range): (Function, usize, Range<usize>),
        data: &mut Vec<u8>,
        mut side: Option<&mut Vec<u8>>,
    ) -> Outcome<i32> {
        let of = if range.is_empty() { String::new() } else { format!(", {range:?}") };
        self.begin(format!("{function:?}({at}{of})"));
        let room = self.setup.formats[0].nand.raw_bytes();
        data.resize(room, GUARD);
        side.iter_mut().for_each(|side| side.resize(room, GUARD));
        let side = side.map(Vec::as_mut_slice);
        // SAFETY: no function reads or writes more than the largest raw page.
        let result = unsafe { self.driver.call(&mut self.rig, (function, at, range), data, side) };
        self.check(true, String::new).map(|()| result)
    }

    /// Calls a function that takes a number alone.
    pub fn call_on(&mut self, function: Function, at: usize) -> Outcome<i32> {
        self.call((function, at, 0..0), &mut Vec::new(), None)
    }

    pub fn page(&self, page: usize) -> Vec<u8> {
        self.pages.get(&page).cloned().unwrap_or_else(|| vec![0xFF; self.nand().raw_bytes()])
    }

    /// Makes the cells of a page hold this.
    pub fn plant(&mut self, page: usize, raw: Vec<u8>) {
        let old = self.page(page);
        self.rig.store(page, &old, &raw);
        self.pages.insert(page, raw);
    }

    /// The scrambler takes the row address, in which a block has room for a power of two of pages.
    fn row(&self, page: usize) -> u32 {
        let block_pages = self.board.block_pages;
        (page / block_pages * block_pages.next_power_of_two() + page % block_pages) as u32
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let fill = *self.random.pick(&[None, None, None, None, None, None, Some(0), Some(0xFF)]);
        (0..count).map(|_| fill.unwrap_or_else(|| self.random.bits() as u8)).collect()
    }

    /// Where the side bytes of these sectors lie among those of the page.
    fn side_of(&self, sectors: &Range<usize>) -> Range<usize> {
        let nand = self.nand();
        match nand.layout {
            Layout::Linux => 0..nand.side_bytes(),
            _ => sectors.start * nand.meta_bytes..sectors.end * nand.meta_bytes,
        }
    }

    pub fn payload(&mut self, sectors: Range<usize>, has_side: bool) -> Payload {
        let side = has_side.then(|| self.bytes(self.side_of(&sectors).len()));
        Payload { data: self.bytes(sectors.len() * self.nand().sector_bytes), side, sectors }
    }

    /// What the model stores of it, with 0xFF in every other byte.
    pub fn written(&self, page: usize, payload: &Payload) -> Vec<u8> {
        let (nand, sectors) = (self.nand(), &payload.sectors);
        let [mut data, mut side, mut raw] =
            [nand.data_bytes, nand.side_bytes(), nand.raw_bytes()].map(|bytes| vec![0xFF; bytes]);
        data[sectors.start * nand.sector_bytes..][..payload.data.len()]
            .copy_from_slice(&payload.data);
        payload.side.iter().for_each(|own| side[self.side_of(sectors)].copy_from_slice(own));
        let format = self.board.format.page.numbered(self.row(page));
        format.write_apart(&data, &side, &mut raw).expect("the sizes are the format's own");
        let others = (0..nand.sectors()).filter(|sector| !sectors.contains(sector));
        others.flat_map(|sector| nand.runs(sector)).for_each(|run| raw[run].fill(0xFF));
        raw
    }

    /// A whole page of random data, as the model writes it.
    pub fn full_page(&mut self, page: usize) -> Vec<u8> {
        let data = (0..self.nand().data_bytes).map(|_| self.random.bits() as u8).collect();
        self.written(page, &Payload { sectors: 0..self.nand().sectors(), data, side: None })
    }

    pub fn try_program(&mut self, page: usize, payload: &Payload) -> Outcome<i32> {
        let Payload { sectors, mut data, mut side } = payload.clone();
        let is_plain = sectors.len() == self.nand().sectors() && side.is_none();
        let function = if is_plain { Function::Program } else { Function::ProgramSectors };
        self.call((function, page, sectors), &mut data, side.as_mut())
    }

    pub fn program(&mut self, page: usize, payload: &Payload, due: i32) -> Outcome {
        let result = self.try_program(page, payload)?;
        self.expect("the result", result, due)?;
        self.programmed(page, &self.written(page, payload), due)
    }

    pub fn program_raw(&mut self, page: usize, columns: Range<usize>, due: i32) -> Outcome {
        let (mut bytes, mut raw) = (self.bytes(columns.len()), vec![0xFF; self.nand().raw_bytes()]);
        raw[columns.clone()].copy_from_slice(&bytes);
        let result = self.call((Function::ProgramRaw, page, columns), &mut bytes, None)?;
        self.expect("the result", result, due)?;
        self.programmed(page, &raw, due)
    }

    fn programmed(&mut self, page: usize, raw: &[u8], result: i32) -> Outcome {
        let begins = [0, driver::FAILED].contains(&result);
        self.counts.programs += u64::from(begins);
        self.counts.failed += u64::from(result == driver::FAILED);
        self.changed(begins.into())?;
        let both = self.page(page).iter().zip(raw).map(|(old, new)| old & new).collect();
        self.settle(page, if begins { both } else { self.page(page) }, result != driver::FAILED)
    }

    pub fn erase(&mut self, block: usize, due: i32) -> Outcome {
        let result = self.call_on(Function::Erase, block)?;
        self.expect("the result", result, due)?;
        let begins = [0, driver::FAILED].contains(&due);
        self.changed(begins.into())?;
        if !begins {
            return Ok(());
        }
        self.counts.erases += 1;
        self.counts.failed += u64::from(due == driver::FAILED);
        let erased = self.rig.order(Order::LastPage, 0, 0) as usize / self.board.block_pages;
        self.expect("the block that the chip erased", erased as i32, block as i32)?;
        self.used_pages(block)
            .into_iter()
            .try_for_each(|page| self.settle(page, vec![0xFF; self.nand().raw_bytes()], due == 0))
    }

    /// The driver must then call the block bad, and refuse to erase it.
    pub fn mark_bad(&mut self, block: usize) -> Outcome {
        let result = self.call_on(Function::MarkBad, block)?;
        self.expect("the result", result, 0)?;
        let first = block * self.board.block_pages;
        self.forget(self.used_pages(block).into_iter().chain([first]));
        let is_marked = self.page(first)[self.nand().marker()] != [0xFF; 2];
        self.check(is_marked, || "the block's first page has no marker".into())?;
        self.is_bad(block, true)?;
        self.erase(block, driver::BAD_BLOCK)
    }

    pub fn is_bad(&mut self, block: usize, is_bad: bool) -> Outcome {
        let result = self.call_on(Function::IsBad, block)?;
        self.expect("the result", result, is_bad.into())
    }

    pub fn used_pages(&self, block: usize) -> Vec<usize> {
        let first = block * self.board.block_pages;
        self.pages.range(first..first + self.board.block_pages).map(|(&page, _)| page).collect()
    }

    /// Takes whatever these pages now hold for right, and so the programs and erases that the chip has begun.
    pub fn forget(&mut self, pages: impl IntoIterator<Item = usize>) {
        for page in pages {
            self.pages.insert(page, self.rig.fetch(page, self.nand().raw_bytes()));
        }
        self.changes = self.rig.order(Order::Changes, 0, 0);
    }

    /// The chip must have begun so many more programs and erases.
    pub fn changed(&mut self, more: u64) -> Outcome {
        self.changes += more;
        let (changes, due) = (self.rig.order(Order::Changes, 0, 0), self.changes);
        self.expect("the number of programs and erases", changes as i32, due as i32)
    }

    /// The page must hold `new`. Unless the change `is_whole`, any bit may still be as it was.
    pub fn settle(&mut self, page: usize, new: Vec<u8>, is_whole: bool) -> Outcome {
        let (old, held) = (self.page(page), self.rig.fetch(page, new.len()));
        let may_differ = |at: usize| if is_whole { 0 } else { old[at] ^ new[at] };
        let wrong = (0..new.len()).find(|&at| (held[at] ^ new[at]) & !may_differ(at) != 0);
        self.check(wrong.is_none(), || {
            let at = wrong.unwrap_or(0);
            format!(
                "byte {at} of page {page} in the chip is {:#04x}, and the model's is {:#04x}",
                held[at], new[at]
            )
        })?;
        self.pages.insert(page, held);
        Ok(())
    }

    /// Reads some sectors, which must be what the model makes of the cells.
    pub fn read(&mut self, page: usize, sectors: Range<usize>, has_side: bool) -> Outcome {
        self.read_as(page, &self.page(page), sectors, has_side)
    }

    /// The same where the driver should find `raw`, whatever the cells hold at first.
    pub fn read_as(
        &mut self,
        page: usize,
        raw: &[u8],
        sectors: Range<usize>,
        has_side: bool,
    ) -> Outcome {
        let (nand, mut data, mut side) = (self.nand(), Vec::new(), has_side.then(Vec::new));
        let is_plain = sectors.len() == nand.sectors() && !has_side;
        let function = if is_plain { Function::Read } else { Function::ReadSectors };
        let result = self.call((function, page, sectors.clone()), &mut data, side.as_mut())?;

        let reading = self.board.format.page.numbered(self.row(page)).reading(raw);
        let mut errors = Vec::new();
        for sector in reading.sectors().skip(sectors.start).take(sectors.len()) {
            errors.push(if sector.uncorrectable {
                driver::UNCORRECTABLE
            } else {
                sector.errors as i32
            });
            self.counts.add_sector(&sector, self.board.format.t);
        }
        let most = errors.iter().copied().max_by_key(|&errors| errors as u32);
        self.expect("the result", result, most.unwrap_or(0))?;
        for (at, due) in sectors.clone().zip(errors) {
            let [errors, is_erased] =
                [Function::SectorErrors, Function::SectorIsErased].map(|it| self.field(it, at));
            self.expect(&format!("what it says of sector {at}"), errors, due)?;
            let due = reading.erased_words.contains(&at).into();
            self.expect(&format!("the erased flag of sector {at}"), is_erased, due)?;
        }
        let mut all_data = vec![0; nand.data_bytes];
        let mut all_side = nand.take_apart(&reading.bytes, raw, &mut all_data);
        // The hardware has flipped up to t bits of a sector by the time that its CRC objects.
        for &sector in reading.miscorrected_words.iter().filter(|it| sectors.contains(it)) {
            let mut flipped = 0;
            for (got, due, bytes) in [
                (Some(&data), &mut all_data, nand.sector_bytes),
                (side.as_ref(), &mut all_side, nand.meta_bytes),
            ] {
                let got = got.into_iter().flatten().skip((sector - sectors.start) * bytes);
                for (got, due) in got.zip(&mut due[sector * bytes..][..bytes]) {
                    flipped += (got ^ std::mem::replace(due, *got)).count_ones() as usize;
                }
            }
            self.check(flipped <= self.board.format.t, || {
                format!("sector {sector} failed its CRC, and {flipped} of its bits are not as they were read")
            })?;
        }
        let own = sectors.start * nand.sector_bytes..sectors.end * nand.sector_bytes;
        self.compare("data", &data, &all_data[own])?;
        self.counts.reads += 1;
        let due = &all_side[self.side_of(&sectors)];
        side.map_or(Ok(()), |side| self.compare("side bytes", &side, due))
    }

    pub fn read_raw(&mut self, page: usize, columns: Range<usize>) -> Outcome {
        let mut bytes = Vec::new();
        let result = self.call((Function::ReadRaw, page, columns.clone()), &mut bytes, None)?;
        self.expect("the result", result, 0)?;
        self.counts.reads += 1;
        self.compare("raw bytes", &bytes, &self.page(page)[columns])
    }

    /// The rest of the caller's buffer must be as it was.
    fn compare(&mut self, what: &str, got: &[u8], due: &[u8]) -> Outcome {
        let due = |at: usize| due.get(at).copied().unwrap_or(GUARD);
        let wrong = (0..got.len()).find(|&at| got[at] != due(at));
        self.check(wrong.is_none(), || {
            let at = wrong.unwrap_or(0);
            format!(
                "byte {at} of its {what} is {:#04x}, and the model's is {:#04x}",
                got[at],
                due(at)
            )
        })
    }

    fn field(&mut self, function: Function, at: usize) -> i32 {
        // SAFETY: a look at a field uses no buffer.
        unsafe { self.driver.call(&mut self.rig, (function, at, 0..0), &mut [], None) }
    }

    fn begin(&mut self, doing: String) {
        self.doing = doing;
        // A few of the slowest pages, and the driver's longest timeout twice.
        let clocks = 500 * self.nand().raw_bytes() as u64 + 5_000_000_000 / self.board.period_ps;
        self.rig.deadline = self.rig.now() + clocks;
    }
}

/// A small chip in mode 5, at a clock so slow that little time is simulated.
pub(super) fn quick_board<'a>(session: &mut Session<'a, '_>) -> Board<'a> {
    let format = session.random.pick(&session.setup.formats);
    Board { block_pages: 8, blocks: 8, ..Board::random(format, 24.0, 5, &mut session.random) }
}

pub(super) fn open_quickly(session: &mut Session) -> Outcome {
    let board = quick_board(session);
    session.plug(Board { is_onfi: false, ..board });
    session.open()
}

/// Fills the part of a buffer that the driver must leave alone.
const GUARD: u8 = 0x6B;
