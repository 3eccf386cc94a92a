//! The controller from one power-up on, between its two masters and its array, under the scoreboard's eye.

use std::collections::VecDeque;
use std::sync::Arc;

use lmecc_hdl::Role;
use lmecc_model::random::Random;

use super::Setup;
use super::array::{ArrayPort, Command};
use super::burst::{Access, Beat, Burst, Kind};
use super::contents::Content;
use super::master::{Event, Master, Response};
use super::registers::{self, Register, Registers};
use super::scoreboard::{Scoreboard, Verdict, Writer};
use crate::report::Mismatch;
use crate::simulator::{Frames, Instance, Slot};

pub(super) type Outcome<T = ()> = Result<T, Mismatch>;

pub(super) const ALL_STROBES: u8 = 15;

/// A command that the array took.
#[derive(Clone, Copy)]
pub(super) struct Taken {
    pub cycle: u64,
    pub word: usize,
    pub is_write: bool,
}

pub(super) struct Session<'a, 'b> {
    pub setup: &'a Setup,
    pub random: Random,
    pub data: Master,
    pub csr: Master,
    pub array: ArrayPort,
    pub board: Scoreboard<'a>,
    pub registers: Registers<'a>,
    /// All but the read-backs. Whoever looks at them takes them away.
    pub commands: Vec<Taken>,
    /// The word that the scrubber must read next.
    pub next_scrub: usize,
    instance: &'a mut Instance<'b>,
    frames: Frames<'a>,
    reset: Slot,
    /// The offset of each open read of a register.
    register_reads: VecDeque<u32>,
    /// That of each open write, and its answer, unless the scoreboard judges it as a `CLEAR`.
    register_writes: VecDeque<(u32, Option<Response>)>,
    /// Clocks since the data bus, and the registers' bus, last answered or were idle.
    waited: [u64; 2],
}

impl<'a, 'b> Session<'a, 'b> {
    pub fn new(setup: &'a Setup, random: Random, instance: &'a mut Instance<'b>) -> Self {
        let (layout, bus) = (&setup.layout, setup.hw.bus());
        Self {
            setup,
            random,
            data: Master::new(layout, bus, bus.prefix()),
            csr: Master::new(layout, bus.of_registers(), "s_csr"),
            array: ArrayPort::new(layout),
            board: Scoreboard::new(setup),
            registers: Registers::new(setup),
            commands: Vec::new(),
            next_scrub: 0,
            instance,
            frames: Frames::new(layout, 1),
            reset: layout.slot(setup.hw.reset().port()),
            register_reads: VecDeque::new(),
            register_writes: VecDeque::new(),
            waited: [0; 2],
        }
    }

    /// From random registers, one clock of reset must be enough.
    pub fn reset(&mut self) -> Outcome {
        self.drive(true);
        self.instance.play(&mut [&mut self.frames])
    }

    /// At rest: sets every counter.
    pub fn preload(&mut self, count: u32) -> Outcome {
        self.instance.preload(Some(count));
        self.clock()?;
        self.instance.preload(None);
        use Register::{Corrected, Rewrites, ScrubPasses, Uncorrectable, WriteFailures};
        for counter in [Corrected, Uncorrectable, Rewrites, ScrubPasses, WriteFailures] {
            self.registers.assume(counter, count);
        }
        Ok(())
    }

    /// Whether every bit of an output was low in the last clock.
    pub fn is_low(&self, port: &str) -> bool {
        self.frames.output(0, self.setup.layout.slot(port)).iter().all(|&bits| bits == 0)
    }

    pub fn now(&self) -> u64 {
        self.frames.cycle(0)
    }

    /// Makes the masters and the array as slow as chance will have it.
    pub fn shake(&mut self) {
        for eagerness in
            [&mut self.data.eagerness, &mut self.csr.eagerness, &mut self.array.eagerness]
        {
            *eagerness = *self.random.pick(&[1, 4, 7, 8, 8]);
        }
        self.array.slowest = *self.random.pick(&[1, 1, 3, 8, 40]);
    }

    /// Puts something in a word of the array, until it is written.
    pub fn plant(&mut self, word: usize, content: &Arc<Content>) {
        self.board.plant(word, content, false);
    }

    /// Begins an access to the data, as soon as the master can.
    pub fn start(&mut self, access: Access) -> Outcome {
        let burst =
            Burst::single(access, self.setup.hw.bus(), self.setup.bus_bytes(), &mut self.random);
        self.start_burst(&burst)
    }

    pub fn start_burst(&mut self, burst: &Burst) -> Outcome {
        self.until(|session| session.data.can_start(burst.is_write()))?;
        self.data.start(burst);
        let beats: Vec<Beat> = burst.beats().collect();
        if !burst.is_write() {
            // Only AXI has fixed bursts. On Wishbone such a one begins again at each beat.
            let starts = if burst.kind == Kind::Fixed { burst.made } else { 1 };
            let runs_ahead = burst.is_open_ended || burst.made < burst.length;
            self.board.start_reads(
                &beats,
                u64::from(runs_ahead) * starts as u64 * self.setup.read_ahead(),
            );
        } else if self.setup.is_axi() {
            self.board.start_write(&beats);
        } else {
            let mut groups = burst.answered_together(self.setup.format.word_bytes());
            self.board.post(&groups.pop().unwrap_or_default());
            groups.iter().for_each(|beats| self.board.start_write(beats));
        }
        Ok(())
    }

    /// Begins a read of any beat of a word.
    pub fn start_read(&mut self, word: usize) -> Outcome {
        let address = self.address_in(word);
        self.start(Access { address, write: None })
    }

    /// Begins a write of random bytes to any beat of a word.
    pub fn start_write(&mut self, word: usize, strobes: u8) -> Outcome {
        let address = self.address_in(word);
        self.start_write_at(address, strobes)
    }

    /// Strobes that the bus lacks are left out.
    pub fn start_write_at(&mut self, address: u32, strobes: u8) -> Outcome {
        let data = self.random.bits();
        self.start_write_of(address, data, strobes)
    }

    /// The same with this data.
    pub fn start_write_of(&mut self, address: u32, data: u64, strobes: u8) -> Outcome {
        let lacking = 8 - self.setup.bus_bytes();
        let write = (data & u64::MAX >> (8 * lacking), strobes & u8::MAX >> lacking);
        self.start(Access { address, write: Some(write) })
    }

    /// Any address in a word.
    pub fn address_in(&mut self, word: usize) -> u32 {
        self.setup.address_of(word) + self.random.below(self.setup.format.word_bytes()) as u32
    }

    /// Begins an access to the registers, as soon as the master can. Their model judges the answer.
    pub fn start_register(&mut self, offset: u32, write: Option<(u32, u8)>) -> Outcome {
        let access = Access { address: offset, write: write.map(|(data, on)| (data.into(), on)) };
        let burst = Burst::single(access, self.setup.hw.bus().of_registers(), 4, &mut self.random);
        self.until(|session| session.csr.can_start(write.is_some()))?;
        self.csr.start(&burst);
        let write = burst.writes.first().map(|&(data, strobes)| (data as u32, strobes));
        let register = offset & !3;
        match write {
            None => self.register_reads.push_back(offset),
            Some((address, ALL_STROBES)) if register == Register::Clear.offset() => {
                self.board.start_clear(address);
                self.register_writes.push_back((offset, None));
            }
            Some((data, strobes)) => {
                let due = self.registers.write(offset, data, strobes);
                if register == Register::ClearAll.offset()
                    && due == Response::Okay
                    && data & u32::from(strobes) & 1 == 1
                {
                    self.board.start_clear_all();
                }
                self.register_writes.push_back((offset, Some(due)));
                self.configure();
            }
        }
        Ok(())
    }

    pub fn start_clear(&mut self, word: usize) -> Outcome {
        let address = self.address_in(word);
        self.start_register(Register::Clear.offset(), Some((address, ALL_STROBES)))
    }

    /// On Wishbone, gives up the open read of a register, if there is one.
    pub fn drop_register_read(&mut self) {
        if self.csr.give_up() {
            self.register_reads.clear();
        }
    }

    /// On Wishbone, gives up the open access to the data, if there is one.
    pub fn drop_access(&mut self) {
        if self.data.give_up() {
            self.board.drop_access();
        }
    }

    pub fn set(&mut self, register: Register, value: u32) -> Outcome {
        self.start_register(register.offset(), Some((value, ALL_STROBES)))?;
        self.until(|session| session.csr.is_idle())
    }

    /// Reads a register, which must hold what its model allows.
    pub fn get(&mut self, register: Register) -> Outcome<u32> {
        self.start_register(register.offset(), None)?;
        self.until(|session| session.csr.is_idle())?;
        Ok(self.registers.value(register))
    }

    /// Holds a register to one value, where the scoreboard alone would allow more.
    pub fn expect(&mut self, register: Register, value: u32) -> Outcome {
        self.registers.assume(register, value);
        self.get(register).map(drop)
    }

    /// Waits for every answer.
    pub fn finish(&mut self) -> Outcome {
        self.until(|session| session.data.is_idle() && session.csr.is_idle())
    }

    /// Waits until the controller has done all its work, and gives its commands since they were last taken.
    pub fn rest(&mut self) -> Outcome<Vec<Taken>> {
        self.finish()?;
        let (mut quiet, deadline) = (0, self.now() + self.patience());
        while quiet < self.setup.job_clocks() {
            let before = self.commands.len();
            self.clock()?;
            let is_quiet = self.array.is_idle() && self.commands.len() == before;
            quiet = if is_quiet { quiet + 1 } else { 0 };
            self.require(self.now() < deadline, || {
                "it goes on using the array, with nothing left to do".into()
            })?;
        }
        let tally = self.board.rest().map_err(|cause| self.mismatch(cause))?;
        self.registers.add(&tally);
        self.configure();
        Ok(std::mem::take(&mut self.commands))
    }

    /// At rest: reads every register, and looks at `irq`.
    pub fn check_registers(&mut self) -> Outcome {
        (0..self.registers.count()).try_for_each(|at| self.start_register(4 * at, None))?;
        self.finish()?;
        let is_high = !self.is_low("irq");
        let is_due = self.registers.irq();
        self.require(is_high == is_due, || format!("irq is {is_high}, where {is_due} is due"))
    }

    pub fn wait(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.clock())
    }

    /// For what an open access must bring about. One that is never answered fails by itself.
    pub fn until(&mut self, is_done: impl Fn(&Self) -> bool) -> Outcome {
        while !is_done(self) {
            self.clock()?;
        }
        Ok(())
    }

    pub fn clock(&mut self) -> Outcome {
        self.frames.clear();
        let now = self.now();
        self.drive(false);
        self.instance.play(&mut [&mut self.frames])?;
        self.observe(now).map_err(|cause| self.mismatch(cause))
    }

    pub fn require(&self, holds: bool, cause: impl FnOnce() -> String) -> Outcome {
        if holds { Ok(()) } else { Err(self.mismatch(cause())) }
    }

    /// Time for a full queue of repairs, each behind other jobs.
    pub fn patience(&self) -> u64 {
        32 * (self.setup.decoder_latency + 8)
            * (self.setup.job_clocks() + self.array.slowest as u64)
    }

    fn drive(&mut self, in_reset: bool) {
        let now = self.now();
        let mut frame = self.frames.push();
        frame.set(self.reset, in_reset != self.setup.hw.reset().is_low());
        self.data.drive(&mut frame, &mut self.random);
        self.csr.drive(&mut frame, &mut self.random);
        self.array.drive(&mut frame, now, &mut self.random);
    }

    fn configure(&mut self) {
        let [control, threshold, inject] =
            [Register::Control, Register::ScrubThreshold, Register::Inject]
                .map(|register| self.registers.value(register));
        self.board.configure(control, threshold, inject);
    }

    fn observe(&mut self, now: u64) -> Verdict {
        for event in self.data.observe(&self.frames)?.into_iter().flatten() {
            self.waited[0] = 0;
            match event {
                Event::Read(response, data) => self.board.read_answered(response, data)?,
                Event::Written(response) => self.board.write_answered(Writer::Host, response)?,
            }
        }
        for event in self.csr.observe(&self.frames)?.into_iter().flatten() {
            self.waited[1] = 0;
            self.register_answered(event)?;
        }
        if let Some(Command { word, write }) = self.array.observe(&self.frames)? {
            if !self.board.awaits_read_back() {
                self.commands.push(Taken { cycle: now, word, is_write: write.is_some() });
            }
            match write {
                Some((cells, mask)) => {
                    self.board.array_write(word, cells, &mask, &mut self.random)?
                }
                None => {
                    let content = self.board.array_read(word, &mut self.random)?;
                    self.array.answer(content, now, &mut self.random);
                }
            }
        }
        for (waited, master) in self.waited.iter_mut().zip([&self.data, &self.csr]) {
            *waited = if master.is_idle() { 0 } else { *waited + 1 };
        }
        match self.waited.iter().max().filter(|&&waited| waited > self.patience()) {
            Some(waited) => Err(format!("an access has had no answer for {waited} clocks")),
            None => Ok(()),
        }
    }

    fn register_answered(&mut self, event: Event) -> Verdict {
        match event {
            Event::Read(response, value) => {
                let offset = self.register_reads.pop_front().expect("the master saw a read wait");
                self.registers.read(offset, response, value as u32)
            }
            Event::Written(response) => {
                match self.register_writes.pop_front().expect("the master saw a write wait") {
                    (_, None) => self.board.write_answered(Writer::Clear, response),
                    (_, Some(due)) if response.is(due) => Ok(()),
                    (offset, Some(due)) => Err(format!(
                        "it answers a write to {} with {response:?}, where {due:?} is due",
                        registers::name_at(offset)
                    )),
                }
            }
        }
    }

    fn mismatch(&self, cause: String) -> Mismatch {
        Mismatch {
            core: Role::Memory.key().into(),
            cycle: self.now(),
            details: vec![cause],
            ..Mismatch::default()
        }
    }
}
