//! When beats move through each part of a page core. What they hold is the format's business.

use std::collections::VecDeque;

/// What stands between two parts: nothing, or a beat and whether it ends its page or packet.
pub(super) type Offer = Option<bool>;

/// One module in a page core's chain. Its output is a register.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub output: Offer,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Slice { parked: Offer },
    Stages { inner: VecDeque<Offer> },
    Frame { beats: usize, made: usize, mode: Framing },
    Trailer { beats: usize, owed: usize },
    Gearbox(Gearbox),
    Verdict { beats: usize, taken: usize, judging: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Framing {
    Passing,
    Padding,
    Draining,
}

/// Counts from the start of the page, in any unit.
#[derive(Clone, Debug)]
struct Gearbox {
    from: usize,
    to: usize,
    total: usize,
    taken: usize,
    given: usize,
}

impl Part {
    /// A register, and a second one that lets `ready` be a register too.
    pub fn slice() -> Self {
        Self::of(Kind::Slice { parked: None })
    }

    /// At least one register, all on one enable.
    pub fn stages(latency: usize) -> Self {
        Self::of(Kind::Stages { inner: vec![None; latency - 1].into() })
    }

    /// Makes every packet `beats` long.
    pub fn frame(beats: usize) -> Self {
        Self::of(Kind::Frame { beats, made: 0, mode: Framing::Passing })
    }

    /// Adds `beats` to each page, for its CRC.
    pub fn trailer(beats: usize) -> Self {
        Self::of(Kind::Trailer { beats, owed: 0 })
    }

    /// Cuts a page of `total` units, which arrives `from` at a time, into beats of `to`.
    pub fn gearbox(from: usize, to: usize, total: usize) -> Self {
        Self::of(Kind::Gearbox(Gearbox { from, to, total, taken: 0, given: 0 }))
    }

    /// Passes on `beats` of each page, and holds the last until a clock after the page has ended.
    pub fn verdict(beats: usize) -> Self {
        Self::of(Kind::Verdict { beats, taken: 0, judging: false })
    }

    fn of(kind: Kind) -> Self {
        Self { output: None, kind }
    }

    /// Takes a rising edge, and says whether the part was ready for `input`.
    pub fn clock(&mut self, input: Offer, out_ready: bool) -> bool {
        let room = out_ready || self.output.is_none();
        let (ready, loaded) = match &mut self.kind {
            Kind::Slice { parked } => {
                let (ready, oldest) = (parked.is_none(), parked.or(input));
                *parked = oldest.filter(|_| !room);
                (ready, oldest)
            }
            Kind::Gearbox(gearbox) => gearbox.clock(input, room),
            _ if !room => (false, None),
            Kind::Stages { inner } => {
                inner.push_back(input);
                (true, inner.pop_front().flatten())
            }
            Kind::Frame { beats, made, mode } => {
                (*mode != Framing::Padding, frame(*beats, made, mode, input))
            }
            Kind::Trailer { owed: owed @ 1.., .. } => {
                *owed -= 1;
                (false, Some(*owed == 0))
            }
            Kind::Trailer { beats, owed } => {
                *owed = if input == Some(true) { *beats } else { 0 };
                (true, input.map(|last| last && *owed == 0))
            }
            Kind::Verdict { taken, judging: judging @ true, .. } => {
                (*taken, *judging) = (0, false);
                (false, Some(true))
            }
            Kind::Verdict { beats, taken, judging } => {
                *taken += usize::from(input.is_some());
                *judging = input == Some(true);
                (true, input.and((*taken < *beats).then_some(false)))
            }
        };
        if room {
            self.output = loaded;
        }
        ready
    }
}

fn frame(beats: usize, made: &mut usize, mode: &mut Framing, input: Offer) -> Offer {
    let packet_ended = *mode == Framing::Padding || input?;
    *made = beats.min(*made + 1);
    match (*made == beats, packet_ended) {
        (false, false) => Some(false),
        (false, true) => {
            *mode = Framing::Padding;
            Some(false)
        }
        (true, false) => {
            *mode = Framing::Draining;
            None
        }
        (true, true) => {
            (*made, *mode) = (0, Framing::Passing);
            Some(true)
        }
    }
}

impl Gearbox {
    /// The beat on the input is used in place, and taken once the next beat out could not be made
    /// from it. A page's last beat stays until the page is out, and stands in for any padding.
    fn clock(&mut self, input: Offer, room: bool) -> (bool, Offer) {
        let in_reach = self.taken + self.from;
        let gives = self.given + self.to <= in_reach;
        let Some(last) = input.filter(|_| room || !gives) else { return (false, None) };
        self.given += if gives { self.to } else { 0 };
        if self.given >= self.total {
            (self.taken, self.given) = (0, 0);
            return (true, Some(true));
        }
        let used_up = self.given + self.to > in_reach;
        if used_up {
            self.taken = in_reach;
        }
        (used_up && !last, gives.then_some(false))
    }
}
