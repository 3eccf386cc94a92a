//! A master on Wishbone, with bursts if the port has `cti` and `bte`.

use super::{Dice, Event, Offer, Pace, Pin, Protocol};
use crate::memory::burst::{Beat, Burst, Kind};
use crate::simulator::{Frame, Frames, Layout};

pub(super) struct Wishbone {
    pins: [Pin; 11],
    beats: Offer<Beat>,
    /// The cycle in which the beat that is out was first on the bus.
    since: Option<u64>,
    /// The last beat promised another, so `cyc` must stay high.
    is_in_burst: bool,
    /// It has just given up, and must be silent for a cycle; with `cyc` low, if no beat was out.
    rests: Option<bool>,
}

impl Wishbone {
    pub fn new(layout: &Layout, prefix: &str) -> Self {
        let names =
            ["cyc", "stb", "we", "adr", "sel", "dat_w", "cti", "bte", "dat_r", "ack", "err"];
        Self {
            pins: Pin::all(layout, prefix, names),
            beats: Offer::default(),
            since: None,
            is_in_burst: false,
            rests: None,
        }
    }
}

impl Protocol for Wishbone {
    fn is_idle(&self) -> bool {
        self.beats.queue.is_empty()
    }

    fn can_start(&self, _: bool) -> bool {
        self.is_idle()
    }

    fn start(&mut self, burst: &Burst) {
        self.beats.queue.extend(burst.beats());
    }

    fn give_up(&mut self) -> bool {
        let gives_up = !self.is_idle();
        if gives_up {
            self.rests = self.rests.or(Some(!self.beats.is_out));
            (self.beats, self.since, self.is_in_burst) = (Offer::default(), None, false);
        }
        gives_up
    }

    fn drive(&mut self, frame: &mut Frame, &Dice { noise, is_eager }: &Dice) {
        let [cyc, stb, we, adr, sel, dat_w, cti, bte, ..] = self.pins;
        let rests = self.rests.take();
        let beat = self.beats.out(is_eager[0] && rests.is_none());
        let (data, strobes) = beat.and_then(|beat| beat.write).unwrap_or((noise, noise as u8));
        cyc.set(frame, beat.is_some() || self.is_in_burst || noise & 3 == 1 && rests != Some(true));
        stb.set(frame, beat.is_some() || !self.is_in_burst && noise & 3 == 2);
        we.set(frame, beat.map_or(noise >> 2, |beat| beat.write.is_some().into()));
        adr.set(frame, beat.map_or(noise, |beat| beat.address.into()));
        sel.set(frame, strobes);
        dat_w.set(frame, data);
        // Besides the end of a burst, a classic cycle and one at a constant address each stand alone.
        let alone = |beat: Beat| if beat.is_first { [0, 1, 7][beat.id as usize % 3] } else { 7 };
        cti.set(frame, beat.map_or(noise >> 8, |beat| if beat.goes_on { 2 } else { alone(beat) }));
        let wraps = |beat: Beat| {
            if beat.kind == Kind::Wrapping { u64::from(beat.length.ilog2()) - 1 } else { 0 }
        };
        bte.set(
            frame,
            beat.filter(|beat| beat.goes_on || !beat.is_first).map_or(noise >> 12, wraps),
        );
    }

    fn observe(&mut self, frames: &Frames, pace: &mut Pace) -> Result<[Option<Event>; 2], String> {
        let [.., dat_r, ack, err] = self.pins;
        let (ack, err, now) = (ack.get(frames) == 1, err.get(frames) == 1, frames.cycle(0));
        if ack && err || (ack || err) && !self.beats.is_out {
            return Err(format!("ack is {ack} and err is {err}, which no request allows"));
        }
        self.since = self.since.or(self.beats.is_out.then_some(now));
        let Some(beat) = self.beats.ends(ack || err) else { return Ok([None, None]) };
        let waited = now - self.since.take().unwrap_or(now);
        pace.slowest_read = pace.slowest_read.max(if beat.write.is_none() { waited } else { 0 });
        self.is_in_burst = beat.goes_on && !self.is_idle();
        self.rests = (beat.goes_on && self.is_idle()).then_some(true);
        Ok(Event::of(&beat, err, dat_r.get(frames)))
    }
}
