//! A master on AHB-Lite, on a bus that has other slaves too.

use super::{Dice, Event, Offer, Pace, Pin, Protocol};
use crate::memory::burst::{Beat, Burst, Kind};
use crate::simulator::{Frame, Frames, Layout};

const IDLE: u64 = 0;
const BUSY: u64 = 1;
const NONSEQ: u64 = 2;
const SEQ: u64 = 3;

pub(super) struct Ahb {
    pins: [Pin; 12],
    addresses: Offer<Beat>,
    /// The beat that is in its data phase, and the cycle in which its address was taken.
    data_phase: Option<(Beat, u64)>,
    /// The last cycle was the first of an error.
    is_in_error: bool,
    /// Another slave holds `hready` low in this cycle.
    is_held: bool,
}

/// AHB has no write with no strobes. An idle transfer stands for it, which must do nothing either.
fn is_empty(beat: &Beat) -> bool {
    beat.write.is_some_and(|(_, strobes)| strobes == 0)
}

impl Ahb {
    pub fn new(layout: &Layout, prefix: &str) -> Self {
        let names = [
            "hsel",
            "haddr",
            "htrans",
            "hwrite",
            "hsize",
            "hburst",
            "hprot",
            "hready",
            "hwdata",
            "hrdata",
            "hreadyout",
            "hresp",
        ];
        let pins = Pin::all(layout, prefix, names);
        Self {
            pins,
            addresses: Offer::default(),
            data_phase: None,
            is_in_error: false,
            is_held: false,
        }
    }
}

impl Protocol for Ahb {
    fn is_idle(&self) -> bool {
        self.addresses.queue.is_empty() && self.data_phase.is_none()
    }

    fn can_start(&self, _: bool) -> bool {
        self.addresses.queue.is_empty() && self.data_phase.is_none_or(|(beat, _)| !beat.goes_on)
    }

    fn start(&mut self, burst: &Burst) {
        self.addresses.queue.extend(burst.beats());
    }

    fn drive(&mut self, frame: &mut Frame, &Dice { noise, is_eager }: &Dice) {
        let [hsel, haddr, htrans, hwrite, hsize, hburst, hprot, hready, hwdata, ..] = self.pins;
        let (out, current) =
            (self.addresses.out(is_eager[0]), self.data_phase.map(|(beat, _)| beat));
        let next = self.addresses.queue.front().copied().filter(|beat| !beat.is_first);
        let beat = out.or(next).or(current.filter(|beat| beat.goes_on));
        let transfer = match (out, beat) {
            (Some(beat), _) if is_empty(&beat) => IDLE,
            (Some(beat), _) => {
                if beat.is_first {
                    NONSEQ
                } else {
                    SEQ
                }
            }
            (None, Some(_)) => BUSY,
            (None, None) => noise >> 1 & NONSEQ,
        };
        hsel.set(frame, beat.is_some() || transfer == IDLE && noise & 1 == 1);
        htrans.set(frame, transfer);
        haddr.set(frame, beat.map_or(noise, |beat| beat.address.into()));
        hwrite.set(frame, beat.map_or(noise >> 3, |beat| beat.write.is_some().into()));
        hsize.set(frame, beat.map_or(noise >> 4, |beat| beat.size.into()));
        let kind = |beat: Beat| match beat.length {
            1 => u64::from(beat.id & 1),
            4 | 8 | 16 if !beat.is_open_ended => {
                2 * u64::from(beat.length.ilog2() - 1) + u64::from(beat.kind == Kind::Linear)
            }
            _ => 1,
        };
        hburst.set(frame, beat.map_or(noise >> 8, kind));
        hprot.set(frame, noise >> 12);
        hwdata.set(frame, current.and_then(|beat| beat.write).map_or(noise, |(data, _)| data));
        // In a data phase of its own the slave is the one that stalls.
        self.is_held = current.is_none() && next.is_none() && !is_eager[1];
        hready.set(frame, !self.is_held);
    }

    fn observe(&mut self, frames: &Frames, pace: &mut Pace) -> Result<[Option<Event>; 2], String> {
        let [.., hrdata, hreadyout, hresp] = self.pins;
        let (is_ready, is_error, now) =
            (hreadyout.get(frames) == 1, hresp.get(frames) == 1, frames.cycle(0));
        let is_second = std::mem::replace(&mut self.is_in_error, is_error && !is_ready);
        if is_second != (is_error && is_ready) {
            return Err(
                "an error does not take two clocks, with hreadyout low in the first alone".into()
            );
        } else if self.data_phase.is_none_or(|(beat, _)| is_empty(&beat)) && (is_error || !is_ready)
        {
            return Err(format!(
                "hreadyout is {is_ready} and hresp is {is_error}, with no transfer under way"
            ));
        } else if !is_ready {
            return Ok([None, None]);
        }
        let taken = self.addresses.ends(!self.is_held).map(|beat| (beat, now));
        let Some((beat, since)) = std::mem::replace(&mut self.data_phase, taken) else {
            return Ok([None, None]);
        };
        pace.slowest_read =
            pace.slowest_read.max(if beat.write.is_none() { now - since } else { 0 });
        Ok(Event::of(&beat, is_error, hrdata.get(frames)))
    }
}
