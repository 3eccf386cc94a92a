//! A master on one bus of the controller. It holds the slave to the protocol.

mod ahb;
mod axi;
mod wishbone;

use std::collections::VecDeque;

use lmecc_hdl::BusKind;
use lmecc_model::random::Random;

use super::burst::{Beat, Burst};
use crate::simulator::{Frame, Frames, Layout, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Response {
    Okay,
    Uncorrectable,
    Outside,
    /// Either of those, on a bus that does not say which.
    Failed,
}

/// What a cycle brought. Reads are answered in order.
pub(crate) enum Event {
    Read(Response, u64),
    Written(Response),
}

pub(crate) struct Master {
    protocol: Box<dyn Protocol>,
    /// The chance in 8 that it offers, and that it takes, in a cycle.
    pub eagerness: usize,
    pub pace: Pace,
}

#[derive(Default)]
pub(crate) struct Pace {
    /// The most clocks from handing a read over to its answer, and the clocks in which one was not taken.
    pub slowest_read: u64,
    pub stalls: u64,
}

trait Protocol {
    fn is_idle(&self) -> bool;
    fn can_start(&self, is_write: bool) -> bool;
    fn start(&mut self, burst: &Burst);
    /// Takes back an unanswered request, if the bus allows that. Says whether there was one.
    fn give_up(&mut self) -> bool {
        false
    }
    /// Whatever is not on offer carries noise.
    fn drive(&mut self, frame: &mut Frame, dice: &Dice);
    /// Looks at a cycle that was played. An answer counts when it is first on offer.
    fn observe(&mut self, frames: &Frames, pace: &mut Pace) -> Result<[Option<Event>; 2], String>;
}

/// What chance has decided for one cycle.
struct Dice {
    noise: u64,
    is_eager: [bool; 8],
}

/// A pin that the bus may lack.
#[derive(Clone, Copy)]
struct Pin(Option<Slot>);

/// What is to be handed over, and whether the oldest is on the bus yet.
struct Offer<T> {
    queue: VecDeque<T>,
    is_out: bool,
}

impl Response {
    pub fn is(self, expected: Self) -> bool {
        self == expected || self == Self::Failed && expected != Self::Okay
    }
}

impl Event {
    fn of(beat: &Beat, has_failed: bool, data: u64) -> [Option<Self>; 2] {
        let response = if has_failed { Response::Failed } else { Response::Okay };
        [
            Some(if beat.write.is_some() {
                Self::Written(response)
            } else {
                Self::Read(response, data)
            }),
            None,
        ]
    }
}

impl Pin {
    fn all<const N: usize>(layout: &Layout, prefix: &str, names: [&str; N]) -> [Self; N] {
        names.map(|name| Self(layout.find(&format!("{prefix}{name}"))))
    }

    fn set(self, frame: &mut Frame, value: impl Into<u64>) {
        if let Some(slot) = self.0 {
            frame.set(slot, value.into());
            slot.trim(frame.inputs);
        }
    }

    fn find(self, frames: &Frames) -> Option<u64> {
        self.0.map(|slot| frames.output(0, slot)[0])
    }

    fn get(self, frames: &Frames) -> u64 {
        self.find(frames).unwrap_or(0)
    }
}

impl<T> Default for Offer<T> {
    fn default() -> Self {
        Self { queue: VecDeque::new(), is_out: false }
    }
}

impl<T: Copy> Offer<T> {
    /// What is on the bus in this cycle.
    fn out(&mut self, may_start: bool) -> Option<T> {
        self.is_out = !self.queue.is_empty() && (self.is_out || may_start);
        self.queue.front().copied().filter(|_| self.is_out)
    }

    /// Gives what was handed over.
    fn ends(&mut self, is_ready: bool) -> Option<T> {
        let ends = self.is_out && is_ready;
        self.is_out &= !ends;
        ends.then(|| self.queue.pop_front()).flatten()
    }
}

impl Master {
    pub fn new(layout: &Layout, kind: BusKind, prefix: &str) -> Self {
        let prefix = &format!("{prefix}_");
        let protocol: Box<dyn Protocol> = match kind {
            BusKind::Axi4Lite | BusKind::Axi4 => Box::new(axi::Axi::new(layout, prefix)),
            BusKind::Wishbone | BusKind::WishboneBurst => {
                Box::new(wishbone::Wishbone::new(layout, prefix))
            }
            BusKind::AhbLite => Box::new(ahb::Ahb::new(layout, prefix)),
        };
        Self { protocol, eagerness: 8, pace: Pace::default() }
    }

    pub fn is_idle(&self) -> bool {
        self.protocol.is_idle()
    }

    pub fn can_start(&self, is_write: bool) -> bool {
        self.protocol.can_start(is_write)
    }

    pub fn start(&mut self, burst: &Burst) {
        self.protocol.start(burst);
    }

    /// Takes back an unanswered request, which only Wishbone allows. Says whether there was one.
    pub fn give_up(&mut self) -> bool {
        self.protocol.give_up()
    }

    pub fn drive(&mut self, frame: &mut Frame, random: &mut Random) {
        let is_eager =
            random.bits().to_le_bytes().map(|chance| usize::from(chance % 8) < self.eagerness);
        self.protocol.drive(frame, &Dice { noise: random.bits(), is_eager });
    }

    pub fn observe(&mut self, frames: &Frames) -> Result<[Option<Event>; 2], String> {
        self.protocol.observe(frames, &mut self.pace)
    }
}
