//! One batch: a reset, the settings, random traffic, and a look at the registers.

use lmecc_hdl::{BusKind, HwOptions, Role, register_offset};
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;

use super::array::{ArrayPort, Command, Errors};
use super::host::Host;
use super::master::{Access, Event, Master, Response};
use super::scoreboard::{Scoreboard, Verdict, Writer};
use crate::counts::MemoryCounts;
use crate::report::Mismatch;
use crate::simulator::{Frames, Instance, Layout};

/// One batch in so many only reads, from a prompt array, and is held to the promised pace.
const TIMED_EVERY: u64 = 8;

type Outcome<T = ()> = Result<T, Mismatch>;

pub(super) struct Setup<'a> {
    pub format: &'a MemoryFormat,
    pub hw: &'a HwOptions,
    pub layout: &'a Layout,
    pub errors: &'a Errors,
    pub identity: u64,
    pub latencies: [u32; 2],
}

pub(super) struct Session<'a, 'b> {
    setup: Setup<'a>,
    instance: &'a mut Instance<'b>,
    frames: Frames<'a>,
    random: Random,
    is_timed: bool,
    data: Master,
    registers: Master,
    array: ArrayPort,
    board: Scoreboard<'a>,
    /// The word that the array was last asked for.
    busy_word: usize,
    is_clearing: bool,
    /// The last answer from a register.
    answer: (Response, u64),
    /// Clocks since the data bus, and the registers' bus, last answered or were idle.
    waited: [u64; 2],
}

impl<'a, 'b> Session<'a, 'b> {
    pub fn new(
        setup: Setup<'a>,
        batch: u64,
        random: Random,
        instance: &'a mut Instance<'b>,
    ) -> Self {
        let (layout, bus) = (setup.layout, setup.hw.bus());
        Self {
            instance,
            frames: Frames::new(layout, 1),
            random,
            is_timed: batch % TIMED_EVERY == TIMED_EVERY - 1,
            data: Master::new(
                layout,
                bus,
                if bus == BusKind::Wishbone { "s_wb" } else { "s_axil" },
            ),
            registers: Master::new(layout, bus, "s_csr"),
            array: ArrayPort::new(layout),
            board: Scoreboard::new(setup.format, setup.hw.bus_bytes() as usize),
            busy_word: 0,
            is_clearing: false,
            answer: (Response::Okay, 0),
            waited: [0; 2],
            setup,
        }
    }

    pub fn into_counts(self) -> MemoryCounts {
        self.board.counts
    }

    pub fn run(&mut self, accesses: u64) -> Outcome {
        self.reset()?;
        let (format, bus_bytes) = (self.setup.format, self.setup.hw.bus_bytes() as usize);
        let (mut host, mut control) = (Host { format, bus_bytes, writes: 0, strays: false }, 0);
        let enabled = self.random.below(4) as u64;
        self.set("INTERRUPT_ENABLE", enabled)?;
        if !self.is_timed {
            let random = &mut self.random;
            (host.writes, host.strays, self.data.drops) = (*random.pick(&[1, 4, 4, 7]), true, true);
            for eagerness in
                [&mut self.data.eagerness, &mut self.registers.eagerness, &mut self.array.eagerness]
            {
                *eagerness = *random.pick(&[1, 4, 7, 8, 8]);
            }
            self.array.slowest = *random.pick(&[1, 1, 3, 8, 40]);
            control = *random.pick(&[1, 1, 1, 3, 3, 2, 0]);
            let (interval, threshold) =
                (*random.pick(&[0, 0, 5, 60]), *random.pick(&[0, 1, 1, 2, 3]));
            self.set("SCRUB_INTERVAL", interval)?;
            self.set("SCRUB_THRESHOLD", threshold)?;
            self.board.threshold = (control != 0).then_some(threshold as usize);
            self.set("CONTROL", control)?;
        }
        self.traffic(&host, accesses)?;
        self.set("CONTROL", 0)?;
        self.check_at_rest(control, enabled)
    }

    /// From random registers, one clock of reset must be enough.
    fn reset(&mut self) -> Outcome {
        let reset = self.setup.hw.reset();
        self.frames.push().set(self.setup.layout.slot(reset.port()), !reset.is_low());
        self.instance.play(&mut [&mut self.frames])
    }

    fn traffic(&mut self, host: &Host, accesses: u64) -> Outcome {
        for _ in 0..accesses {
            let access = host.access(&mut self.random, self.busy_word);
            while !self.data.can_start(&access) {
                self.clock()?;
            }
            match access.write {
                Some(_) => self.board.start_write(access.address, access.write),
                None => self.board.start_read(access.address),
            }
            self.data.start(access);
            if host.writes > 0 && self.registers.is_idle() && self.random.one_in(16) {
                let address = host.address(&mut self.random, self.busy_word);
                self.board.start_write(address, None);
                self.registers.start(Access {
                    address: register_offset("CLEAR"),
                    write: Some((address.into(), 15)),
                });
                self.is_clearing = true;
            }
        }
        while !(self.data.is_idle() && self.registers.is_idle()) {
            self.clock()?;
        }
        let (slowest, promised) = (self.data.slowest_read, u64::from(self.setup.latencies[1]) + 4);
        self.holds(match self.is_timed && (slowest > promised || self.data.stalls > 0) {
            true => Err(format!(
                "with a prompt array, a read took {slowest} clocks where {promised} are promised, and reads waited for {} clocks",
                self.data.stalls
            )),
            false => Ok(()),
        })
    }

    fn check_at_rest(&mut self, control: u64, enabled: u64) -> Outcome {
        let (mut quiet, start) = (0, self.frames.cycle(0));
        while quiet < self.job_clocks() {
            self.clock()?;
            quiet = if self.array.is_idle() { quiet + 1 } else { 0 };
            if self.frames.cycle(0) - start > self.patience() {
                return self
                    .holds(Err("it goes on using the array after CONTROL was cleared".into()));
            }
        }
        let mut expected = self.board.registers(control & 2 != 0);
        expected.push(("ID", self.setup.identity..=self.setup.identity));
        for (name, allowed) in expected {
            let value = self.access(name, None)?;
            if !allowed.contains(&value) {
                let (least, most) = allowed.into_inner();
                let due =
                    if least == most { least.to_string() } else { format!("{least} to {most}") };
                return self.holds(Err(format!("{name} reads {value}, where {due} is due")));
            }
        }
        let is_due = self.access("INTERRUPTS", None)? & enabled != 0;
        let is_high = self.frames.output(0, self.setup.layout.slot("irq"))[0] == 1;
        self.holds(if is_high == is_due {
            Ok(())
        } else {
            Err(format!("irq is {is_high}, where {is_due} is due"))
        })
    }

    fn set(&mut self, name: &str, value: u64) -> Outcome {
        self.access(name, Some((value, 15))).map(drop)
    }

    fn access(&mut self, name: &str, write: Option<(u64, u8)>) -> Outcome<u64> {
        self.registers.start(Access { address: register_offset(name), write });
        while !self.registers.is_idle() {
            self.clock()?;
        }
        let (response, value) = self.answer;
        self.holds(if response == Response::Okay {
            Ok(())
        } else {
            Err(format!("{name} answers {response:?}"))
        })?;
        Ok(value)
    }

    fn clock(&mut self) -> Outcome {
        self.frames.clear();
        let (now, reset) = (self.frames.cycle(0), self.setup.hw.reset());
        let mut frame = self.frames.push();
        frame.set(self.setup.layout.slot(reset.port()), reset.is_low());
        self.data.drive(&mut frame, &mut self.random);
        self.registers.drive(&mut frame, &mut self.random);
        self.array.drive(&mut frame, now, &mut self.random);
        self.instance.play(&mut [&mut self.frames])?;
        let verdict = self.observe(now);
        self.holds(verdict)
    }

    fn observe(&mut self, now: u64) -> Verdict {
        for event in self.data.observe(&self.frames, &mut self.random)? {
            self.waited[0] = 0;
            match event {
                Event::Read(response, data) => self.board.read_answered(response, data)?,
                Event::Written(response) => self.board.write_answered(Writer::Host, response)?,
                Event::Dropped => self.board.drop_read(),
            }
        }
        for event in self.registers.observe(&self.frames, &mut self.random)? {
            match event {
                Event::Written(response) if std::mem::take(&mut self.is_clearing) => {
                    self.board.write_answered(Writer::Clear, response)?
                }
                Event::Written(response) => self.answer = (response, 0),
                Event::Read(response, data) => self.answer = (response, data),
                Event::Dropped => unreachable!("this master gives nothing up"),
            }
        }
        if let Some(Command { word, write }) = self.array.observe(&self.frames)? {
            self.busy_word = word;
            match write {
                Some((cells, mask)) => {
                    self.board.array_write(word, cells, &mask, &mut self.random)?
                }
                None => {
                    let cells = self.board.array_read(word, self.setup.errors, &mut self.random)?;
                    self.array.answer(cells, now, &mut self.random);
                }
            }
        }
        for (waited, master) in self.waited.iter_mut().zip([&self.data, &self.registers]) {
            *waited = if master.is_idle() { 0 } else { *waited + 1 };
        }
        match self.waited.iter().max().filter(|&&waited| waited > self.patience()) {
            Some(waited) => Err(format!("an access has had no answer for {waited} clocks")),
            None => Ok(()),
        }
    }

    /// More than a job spends away from the array.
    fn job_clocks(&self) -> u64 {
        u64::from(self.setup.latencies.iter().sum::<u32>()) + 64
    }

    /// Time for a full queue of repairs, each behind other jobs.
    fn patience(&self) -> u64 {
        16 * (u64::from(self.setup.latencies[1]) + 8)
            * (self.job_clocks() + self.array.slowest as u64)
    }

    fn holds(&self, verdict: Verdict) -> Outcome {
        verdict.map_err(|cause| Mismatch {
            core: Role::Memory.key().into(),
            cycle: self.frames.cycle(0),
            details: vec![cause],
            ..Mismatch::default()
        })
    }
}
