//! When beats move through a chain of stream parts. What they hold is the page format's business.
//!
//! The generator has a module for each kind of [`Part`], and lists the parts as it joins them. That
//! list is all that the model knows of a page core.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// What stands between two parts: nothing, or a beat and whether it ends its page or packet.
pub type Offer = Option<bool>;

/// One module of a chain. Its output is a register.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Part {
    /// A register, and a second one that lets `ready` be a register too.
    Skid,
    /// So many registers on one enable: at least one.
    Stages(usize),
    /// Makes every packet so many beats long.
    Frame(usize),
    /// Adds so many beats to each page.
    Trailer(usize),
    /// Cuts a page of so many units, which arrives in the first pieces, into the second.
    Gearbox(usize, Pieces, Pieces),
    /// Passes on so many beats of each page, and holds the last until a clock after the page has ended.
    Verdict(usize),
    /// A queue of so many beats.
    Fifo(usize),
    /// Passes on the first number of beats, and then adds the second.
    Append(usize, usize),
    /// Takes so many beats, and then offers one.
    Gather(usize),
    /// Takes a beat when it is idle, and offers it so many clocks later.
    Work(usize),
    /// Launches a beat, and offers it later. Launches never wait for each other's results.
    Flight {
        /// A beat is taken in the last of so many clocks, of which its launch is the first.
        hold: usize,
        /// The fewest clocks from one launch to the next: no fewer than `hold`.
        interval: usize,
        /// The clocks from a launch to its offer.
        latency: usize,
        /// The most beats that have been launched and not passed on.
        words: usize,
    },
    /// Takes a beat when it has none on offer, and offers so many.
    Spread(usize),
    /// Of every second number of beats, passes on the first number, the last of them at the end.
    Keep(usize, usize),
    /// Passes on the first number of beats, drops the second, and passes on the third.
    Skip(usize, usize, usize),
    /// Passes on the first number of beats, adds the second, and passes on the third.
    Insert(usize, usize, usize),
    /// Ends a packet after every so many beats, and nowhere else.
    Packets(usize),
    /// Deals beats to two queues, and takes them out in other runs.
    Shuffle {
        /// The beats that go to each queue in turn.
        from: [usize; 2],
        /// Those that leave each in turn, and make a packet.
        to: [usize; 2],
        /// Each queue is a [`Fifo`](Self::Fifo) of so many beats.
        depths: [usize; 2],
    },
    /// The same part, but it stands still whenever the next is not ready, even with nothing to offer.
    Lockstep(Box<Part>),
}

/// Sizes that repeat without end: runs of a size and a count.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pieces(pub Vec<(usize, usize)>);

/// Parts, each feeding the next.
#[derive(Clone, Debug)]
pub struct Chain {
    parts: Vec<State>,
    at_reset: Vec<State>,
    async_reset: bool,
}

/// How a chain runs with no gap or stall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    /// From the end of one page to the end of the next, once pages follow each other evenly.
    pub clocks_a_page: usize,
    /// From a page's first beat in to its first beat out.
    pub latency: usize,
    /// In a page out.
    pub beats: usize,
}

/// What lies between the start of a chain and its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Backlog {
    /// No more packets than this have begun while their page's first beat has yet to leave.
    pub pages: usize,
    /// A first beat takes at least this many clocks.
    pub latency: usize,
}

#[derive(Clone, Debug, PartialEq)]
struct State {
    part: Part,
    is_lockstep: bool,
    output: Offer,
    /// Beats that are inside, other than the one on the output.
    inside: VecDeque<Offer>,
    /// The clocks that each beat in flight still needs.
    waits: VecDeque<usize>,
    count: usize,
    mode: Framing,
    /// A gearbox's place on each side, from the start of the page: in pieces, and in units.
    taken: (usize, usize),
    given: (usize, usize),
    /// Those of a shuffle.
    queues: Vec<State>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Framing {
    Passing,
    Padding,
    Draining,
}

impl Pieces {
    /// All of one size.
    pub fn even(size: usize) -> Self {
        Self(vec![(size, 1)])
    }

    /// Each span of units in pieces of its size, of which the last may be shorter.
    pub fn cutting(spans: &[(usize, usize)]) -> Self {
        let mut runs: Vec<(usize, usize)> = Vec::new();
        for run in spans.iter().flat_map(|&(units, size)| [(size, units / size), (units % size, 1)])
        {
            match runs.last_mut() {
                _ if run.0 * run.1 == 0 => {}
                Some(last) if last.0 == run.0 => last.1 += run.1,
                _ => runs.push(run),
            }
        }
        if let [(size, _)] = runs[..] { Self::even(size) } else { Self(runs) }
    }

    /// How many pieces there are before they repeat.
    pub fn period(&self) -> usize {
        self.0.iter().map(|run| run.1).sum()
    }

    /// The size of a piece, by its number.
    pub fn size(&self, piece: usize) -> usize {
        let mut left = if self.0.len() == 1 { 0 } else { piece % self.period() };
        let holds =
            |run: &&(usize, usize)| left.checked_sub(run.1).map(|rest| left = rest).is_none();
        self.0.iter().find(holds).map_or(0, |run| run.0)
    }

    /// How many pieces it takes to hold so many units.
    pub fn needed_for(&self, units: usize) -> usize {
        let in_a_period: usize = self.0.iter().map(|run| run.0 * run.1).sum();
        let (mut pieces, mut left) = (units / in_a_period * self.period(), units % in_a_period);
        for &(size, count) in &self.0 {
            pieces += left.div_ceil(size).min(count);
            left = left.saturating_sub(size * count);
        }
        pieces
    }

    /// The largest size.
    pub fn widest(&self) -> usize {
        self.0.iter().map(|run| run.0).max().unwrap_or(0)
    }
}

impl Part {
    /// The same part in lockstep with the next.
    #[must_use]
    pub fn lockstep(self) -> Self {
        Self::Lockstep(Box::new(self))
    }

    /// Whether its sizes could be those of a module. A manifest may hold anything.
    pub fn is_sane(&self) -> bool {
        let fits = |size: &usize| (1..1 << 30).contains(size);
        let all_fit = |Pieces(runs): &Pieces| {
            (1..9).contains(&runs.len()) && runs.iter().all(|run| fits(&run.0) && fits(&run.1))
        };
        match self {
            Self::Skid | Self::Trailer(0) => true,
            Self::Stages(count) => (1..=4096).contains(count),
            Self::Frame(size) | Self::Trailer(size) | Self::Verdict(size) | Self::Fifo(size) => {
                fits(size)
            }
            Self::Gather(size) | Self::Work(size) | Self::Spread(size) => fits(size),
            Self::Flight { hold, interval, latency, words } => {
                [hold, interval, latency].into_iter().all(fits)
                    && hold <= interval
                    && (1..=4096).contains(words)
            }
            Self::Append(one, other) | Self::Keep(one, other) => fits(one) && fits(other),
            Self::Skip(before, own, after) | Self::Insert(before, own, after) => {
                [before, own, after].into_iter().all(fits)
            }
            Self::Packets(size) => fits(size),
            Self::Shuffle { from, to, depths } => {
                [from, to, depths].into_iter().flatten().all(fits)
            }
            Self::Gearbox(total, from, to) => fits(total) && all_fit(from) && all_fit(to),
            Self::Lockstep(part) => !matches!(**part, Self::Lockstep(_)) && part.is_sane(),
        }
    }
}

impl Chain {
    /// Just out of reset.
    pub fn new(parts: &[Part], async_reset: bool) -> Self {
        let parts: Vec<_> = parts.iter().map(State::new).collect();
        Self { at_reset: parts.clone(), parts, async_reset }
    }

    /// Runs one clock: gives whether it was ready and what it offered, then takes the rising edge.
    pub fn clock(&mut self, reset: bool, input: Offer, out_ready: bool) -> (bool, Offer) {
        if reset && self.async_reset {
            self.parts.clone_from(&self.at_reset);
        }
        let (mut ready, output) = (out_ready, self.parts.last().and_then(|part| part.output));
        for at in (0..self.parts.len()).rev() {
            let offer = if at == 0 { input } else { self.parts[at - 1].output };
            ready = self.parts[at].clock(offer, ready);
        }
        if reset {
            self.parts.clone_from(&self.at_reset);
        }
        (ready, output)
    }

    /// Sends it pages of `beats` beats. It gives none if a page takes more than `patience` clocks.
    pub fn pace(mut self, beats: usize, patience: usize) -> Option<Pace> {
        // Short pages need many, before the queues inside have filled.
        let pages = (20_000 / beats).clamp(4, 400) / 2 * 2;
        let (mut sent, mut given, mut ends, mut latency) = (0, 0, Vec::new(), None);
        for clock in 0.. {
            let (ready, output) = self.clock(false, Some((sent + 1) % beats == 0), true);
            (sent, given) = (sent + usize::from(ready), given + usize::from(output.is_some()));
            latency = latency.or(output.map(|_| clock));
            ends.extend((output == Some(true)).then_some(clock));
            if ends.len() == pages || clock > ends.last().unwrap_or(&0) + patience {
                break;
            }
        }
        let clocks_a_page = (ends.get(pages - 1)? - ends[pages / 2 - 1]).div_ceil(pages / 2);
        Some(Pace { clocks_a_page, latency: latency?, beats: given / pages })
    }
}

/// Fills parts whose output never moves with pages of `beats` beats.
pub fn backlog(parts: &[Part], beats: usize) -> Backlog {
    /// Parts that hold as much, and close every gap at once. No pattern of stalls gets more into the real one.
    fn loosened(part: &Part) -> Vec<Part> {
        match part {
            Part::Lockstep(part) => loosened(part),
            Part::Stages(count) => vec![Part::Stages(1); *count],
            Part::Work(_) => vec![Part::Work(1)],
            Part::Flight { words, .. } => vec![Part::Stages(1); *words],
            _ => vec![part.clone()],
        }
    }
    let mut chain = Chain::new(&parts.iter().flat_map(loosened).collect::<Vec<_>>(), false);
    let (mut sent, mut latency, mut was_ready) = (0, 0, true);
    loop {
        let before = (!was_ready).then(|| chain.parts.clone());
        let (ready, output) = chain.clock(false, Some((sent + 1) % beats == 0), false);
        (sent, latency) = (sent + usize::from(ready), latency + usize::from(output.is_none()));
        if !ready && before.is_some_and(|before| before == chain.parts) {
            return Backlog { pages: sent.div_ceil(beats), latency };
        }
        was_ready = ready;
    }
}

impl State {
    fn new(part: &Part) -> Self {
        if let Part::Lockstep(part) = part {
            return Self { is_lockstep: true, ..Self::new(part) };
        }
        let inside = vec![None; if let Part::Stages(count) = part { count - 1 } else { 0 }].into();
        let queues = match part {
            Part::Shuffle { depths, .. } => depths.map(|it| Self::new(&Part::Fifo(it))).into(),
            _ => Vec::new(),
        };
        let (part, mode) = (part.clone(), Framing::Passing);
        Self {
            part,
            is_lockstep: false,
            output: None,
            inside,
            waits: VecDeque::new(),
            count: 0,
            mode,
            taken: (0, 0),
            given: (0, 0),
            queues,
        }
    }

    /// Takes a rising edge, and says whether the part was ready for `input`.
    fn clock(&mut self, input: Offer, out_ready: bool) -> bool {
        let room = out_ready || self.output.is_none() && !self.is_lockstep;
        let (count, inside) = (&mut self.count, &mut self.inside);
        let (ready, loaded) = match self.part {
            Part::Skid => {
                let (ready, oldest) = (inside.is_empty(), inside.pop_front().unwrap_or(input));
                inside.extend(oldest.filter(|_| !room).map(Some));
                (ready, oldest)
            }
            Part::Fifo(depth) => {
                let ready = inside.len() < depth;
                let oldest = if room { inside.pop_front().flatten() } else { None };
                inside.extend(input.filter(|_| ready).map(Some));
                (ready, oldest)
            }
            Part::Gearbox(..) => self.regroup(input, room),
            Part::Shuffle { from, to, .. } => self.shuffle(from, to, input, room),
            Part::Flight { hold, interval, latency, words } => {
                let has_slot = inside.len() + usize::from(self.output.is_some()) < words;
                if input.is_some() && *count == 0 && has_slot {
                    *count = interval;
                    inside.push_back(input);
                    self.waits.push_back(latency);
                }
                let ready = *count + hold == interval + 1;
                for wait in self.waits.iter_mut().chain([count]) {
                    *wait = wait.saturating_sub(1);
                }
                let lands = room && self.waits.front() == Some(&0);
                (ready, lands.then(|| self.waits.pop_front().and(inside.pop_front()?)).flatten())
            }
            Part::Gather(_) | Part::Work(_) if self.output.is_some() => (false, None),
            Part::Gather(beats) => {
                *count = (*count + usize::from(input.is_some())) % beats;
                (true, input.filter(|_| *count == 0))
            }
            Part::Work(_) if inside.is_empty() => {
                inside.extend(input.map(Some));
                (true, None)
            }
            Part::Work(clocks) => {
                *count = (*count + 1) % clocks;
                (false, if *count == 0 { inside.pop_front().flatten() } else { None })
            }
            _ if !room => (false, None),
            Part::Spread(beats) => {
                let is_idle = self.output.is_none();
                if is_idle {
                    (*count, *inside) = (beats, [input].into());
                }
                let offer = inside[0].filter(|_| *count > 0).map(|last| last && *count == 1);
                *count = count.saturating_sub(1);
                (is_idle, offer)
            }
            Part::Stages(_) => {
                inside.push_back(input);
                (true, inside.pop_front().flatten())
            }
            Part::Frame(beats) => (self.mode != Framing::Padding, self.frame(beats, input)),
            Part::Trailer(_) if *count > 0 => {
                *count -= 1;
                (false, Some(*count == 0))
            }
            Part::Trailer(beats) => {
                *count = if input == Some(true) { beats } else { 0 };
                (true, input.map(|last| last && *count == 0))
            }
            Part::Verdict(_) if !inside.is_empty() => {
                *count = 0;
                (false, inside.pop_front().flatten())
            }
            Part::Verdict(beats) => {
                *count += usize::from(input.is_some());
                inside.extend(input.filter(|&last| last).map(Some));
                (true, input.and((*count < beats).then_some(false)))
            }
            Part::Append(passed, added) if *count >= passed => {
                *count = (*count + 1) % (passed + added);
                (false, if *count == 0 { inside.pop_front().flatten() } else { Some(false) })
            }
            Part::Append(passed, _) => {
                *count += usize::from(input.is_some());
                inside.extend((*count == passed).then_some(input));
                (true, input.and(Some(false)))
            }
            Part::Keep(kept, of) => {
                *count = (*count + usize::from(input.is_some())) % of;
                (true, input.filter(|_| *count < kept))
            }
            Part::Skip(before, dropped, after) => {
                let is_passed = !(before..before + dropped).contains(count);
                *count = (*count + usize::from(input.is_some())) % (before + dropped + after);
                (true, input.filter(|_| is_passed))
            }
            Part::Insert(before, added, after) => {
                let is_passed = !(before..before + added).contains(count);
                let offer = if is_passed { input } else { Some(false) };
                *count = (*count + usize::from(offer.is_some())) % (before + added + after);
                (is_passed, offer)
            }
            Part::Packets(beats) => {
                *count = (*count + usize::from(input.is_some())) % beats;
                (true, input.map(|_| *count == 0))
            }
            Part::Lockstep(_) => unreachable!("a state holds the part itself"),
        };
        if room {
            self.output = loaded;
        }
        ready
    }

    fn frame(&mut self, beats: usize, input: Offer) -> Offer {
        let packet_ended = self.mode == Framing::Padding || input?;
        self.count = beats.min(self.count + 1);
        let (mode, output) = match (self.count == beats, packet_ended) {
            (false, false) => (Framing::Passing, Some(false)),
            (false, true) => (Framing::Padding, Some(false)),
            (true, false) => (Framing::Draining, None),
            (true, true) => (Framing::Passing, Some(true)),
        };
        self.count = if output == Some(true) { 0 } else { self.count };
        self.mode = mode;
        output
    }

    fn shuffle(
        &mut self,
        from: [usize; 2],
        to: [usize; 2],
        input: Offer,
        room: bool,
    ) -> (bool, Offer) {
        let (taken, given) = (&mut self.taken.0, &mut self.given.0);
        let (into, out_of) = (usize::from(*taken >= from[0]), usize::from(*given >= to[0]));
        let gives = room && self.queues[out_of].output.is_some();
        let ready = [0, 1]
            .map(|at| self.queues[at].clock(input.filter(|_| at == into), room && at == out_of));
        *taken = (*taken + usize::from(ready[into] && input.is_some())) % (from[0] + from[1]);
        *given = (*given + usize::from(gives)) % (to[0] + to[1]);
        (ready[into], gives.then_some(*given == 0))
    }

    /// The beat on the input is used in place, and taken once the next beat out could not be made
    /// from it. A page's last beat stays until the page is out, and stands in for any padding.
    fn regroup(&mut self, input: Offer, room: bool) -> (bool, Offer) {
        let Part::Gearbox(total, from, to) = &self.part else {
            unreachable!("only a gearbox regroups")
        };
        let after = |(pieces, units): (usize, usize), sizes: &Pieces| {
            (pieces + 1, units + sizes.size(pieces))
        };
        let in_reach = after(self.taken, from);
        let gives = after(self.given, to).1 <= in_reach.1;
        let Some(last) = input.filter(|_| room || !gives) else { return (false, None) };
        if gives {
            self.given = after(self.given, to);
        }
        if self.given.1 >= *total {
            (self.taken, self.given) = ((0, 0), (0, 0));
            return (true, Some(true));
        }
        let used_up = after(self.given, to).1 > in_reach.1;
        if used_up {
            self.taken = in_reach;
        }
        (used_up && !last, gives.then_some(false))
    }
}
