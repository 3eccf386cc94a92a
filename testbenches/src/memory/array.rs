//! The array's side of the controller: its stalls, its latency and its errors.

use std::collections::VecDeque;
use std::sync::Arc;

use lmecc_model::Level;
use lmecc_model::guarantee::Damage;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;

use super::contents::Content;
use crate::noise::Noise;
use crate::simulator::{Frame, Frames, Layout, Slot};

pub(super) enum Errors {
    Measured(Noise),
    /// Mostly within the guarantee, and now and then beyond it, from a dead bus or from another row.
    Mixed(Box<Damage>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Command {
    pub word: usize,
    /// The cells, and whether each is to be programmed.
    pub write: Option<(Vec<Level>, Vec<Level>)>,
}

pub(super) struct ArrayPort {
    /// The chance in 8 that it is ready in a cycle.
    pub eagerness: usize,
    /// The most clocks from a read to its answer.
    pub slowest: usize,
    cells: usize,
    cell_bits: usize,
    pins: [Slot; 8],
    is_ready: bool,
    held: Option<Command>,
    /// Each with the cycle from which it is due.
    answers: VecDeque<(u64, Arc<Content>)>,
}

impl Errors {
    /// How a word of these cells reads this time.
    pub fn read(
        &self,
        format: &MemoryFormat,
        word: usize,
        stored: &[Level],
        random: &mut Random,
    ) -> Vec<Level> {
        let mut read = stored.to_vec();
        match (self, random.below(64)) {
            (Self::Measured(noise), _) => noise.apply(random, &mut read),
            (Self::Mixed(_), 0) => read.fill(*random.pick(&[0, format.code().q() as Level - 1])),
            (Self::Mixed(_), 1) => read
                .clone_from(&Content::random(format, word ^ 1 << random.below(24), random).cells),
            (Self::Mixed(damage), 2..8) => damage.any(random, stored, &mut read),
            (Self::Mixed(damage), 8..40) => damage.within(random, stored, &mut read),
            (Self::Mixed(_), _) => {}
        }
        read
    }

    /// Whether a write has no effect this time.
    pub fn loses_a_program(&self, random: &mut Random) -> bool {
        matches!(self, Self::Mixed(_)) && random.one_in(4)
    }
}

impl ArrayPort {
    pub fn new(layout: &Layout) -> Self {
        let pins = ["valid", "ready", "write", "address", "wdata", "wmask", "rvalid", "rdata"]
            .map(|name| layout.slot(&format!("array_{name}")));
        let [.., wdata, wmask, _, _] = pins;
        Self {
            eagerness: 8,
            slowest: 1,
            cells: wmask.width as usize,
            cell_bits: (wdata.width / wmask.width) as usize,
            pins,
            is_ready: false,
            held: None,
            answers: VecDeque::new(),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.held.is_none() && self.answers.is_empty()
    }

    pub fn drive(&mut self, frame: &mut Frame, now: u64, random: &mut Random) {
        let [_, ready, .., rvalid, rdata] = self.pins;
        self.is_ready = random.below(8) < self.eagerness;
        frame.set(ready, self.is_ready);
        let port = &mut frame.inputs[rdata.words()];
        if self.answers.front().is_none_or(|&(due, _)| due > now) {
            port.fill(random.bits());
            return rdata.trim(frame.inputs);
        }
        let (_, content) = self.answers.pop_front().expect("one is due");
        for (place, &level) in content.cells.iter().rev().enumerate() {
            let low = place * self.cell_bits;
            let wide = u128::from(level) << (low % 64);
            port[low / 64] |= wide as u64;
            port.iter_mut()
                .skip(low / 64 + 1)
                .take(1)
                .for_each(|word| *word |= (wide >> 64) as u64);
        }
        frame.set(rvalid, true);
    }

    /// Gives the command that was taken in a cycle that was played.
    pub fn observe(&mut self, frames: &Frames) -> Result<Option<Command>, String> {
        let [valid, _, write, address, wdata, wmask, ..] =
            self.pins.map(|slot| move || frames.output(0, slot));
        let command = (valid()[0] == 1).then(|| Command {
            word: address()[0] as usize,
            write: (write()[0] == 1)
                .then(|| (self.fields(wdata(), self.cell_bits), self.fields(wmask(), 1))),
        });
        if self.held.take().is_some_and(|held| Some(held) != command) {
            return Err("the command for the array changed before it was taken".into());
        }
        if self.is_ready {
            return Ok(command);
        }
        self.held = command;
        Ok(None)
    }

    /// Answers a read that was taken in this cycle.
    pub fn answer(&mut self, content: Arc<Content>, now: u64, random: &mut Random) {
        self.answers.push_back((now + 1 + random.below(self.slowest) as u64, content));
    }

    /// A field for each cell, from the top.
    fn fields(&self, port: &[u64], bits: usize) -> Vec<Level> {
        let field = |place: usize| {
            let (at, shift) = (place * bits / 64, place * bits % 64);
            let wide = u128::from(port[at]) | u128::from(*port.get(at + 1).unwrap_or(&0)) << 64;
            (wide >> shift & ((1 << bits) - 1)) as Level
        };
        (0..self.cells).rev().map(field).collect()
    }
}
