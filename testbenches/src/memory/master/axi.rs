//! A master on AXI4, or on AXI4-Lite, which lacks some of its pins.

use std::collections::VecDeque;

use super::{Dice, Event, Offer, Pace, Pin, Protocol, Response};
use crate::memory::burst::{Beat, Burst, Kind};
use crate::simulator::{Frame, Frames, Layout};

/// It offers further writes while the first is unanswered.
const MOST_OPEN_WRITES: usize = 3;

#[derive(Default)]
struct Channel {
    /// The values of `addr`, `len`, `size`, `burst` and `id`.
    requests: Offer<[u64; 5]>,
    /// The answers to the requests that were handed over.
    owed: VecDeque<Owed>,
    /// `rready` or `bready` in this cycle.
    takes: bool,
    /// The answer that was on offer in the cycle before, and was not taken.
    held: Option<[Option<u64>; 4]>,
}

struct Owed {
    id: u64,
    is_last: bool,
    since: u64,
}

pub(super) struct Axi {
    /// Both are of reads, and then of writes.
    request_pins: [[Pin; 10]; 2],
    answer_pins: [[Pin; 6]; 2],
    data_pins: [Pin; 5],
    channels: [Channel; 2],
    /// Each with its strobes, and whether it is the last of its burst.
    data: Offer<(u64, u8, bool)>,
    /// The writes that were begun and whose answers it has not taken, and those of them that have all their data.
    open_writes: usize,
    filled_writes: usize,
}

impl Axi {
    pub fn new(layout: &Layout, prefix: &str) -> Self {
        let request =
            ["addr", "len", "size", "burst", "id", "lock", "cache", "prot", "valid", "ready"];
        let answer = ["resp", "data", "id", "last", "valid", "ready"];
        Self {
            request_pins: ["ar", "aw"]
                .map(|channel| Pin::all(layout, &format!("{prefix}{channel}"), request)),
            answer_pins: ["r", "b"]
                .map(|channel| Pin::all(layout, &format!("{prefix}{channel}"), answer)),
            data_pins: Pin::all(layout, prefix, ["wdata", "wstrb", "wlast", "wvalid", "wready"]),
            channels: Default::default(),
            data: Offer::default(),
            open_writes: 0,
            filled_writes: 0,
        }
    }

    /// Looks at the answers to reads, or to writes.
    fn answer(
        &mut self,
        is_write: bool,
        frames: &Frames,
        pace: &mut Pace,
    ) -> Result<Option<Event>, String> {
        let (channel, name) =
            (&mut self.channels[usize::from(is_write)], if is_write { "bvalid" } else { "rvalid" });
        let [resp, data, id, last, valid, _] = self.answer_pins[usize::from(is_write)];
        let answer =
            (valid.get(frames) == 1).then(|| [resp, data, id, last].map(|pin| pin.find(frames)));
        let held = std::mem::replace(&mut channel.held, answer.filter(|_| !channel.takes));
        if held.is_some() && held != answer {
            return Err(format!("the answer of {name} changed before it was taken"));
        }
        let Some([resp, data, id, last]) = answer else { return Ok(None) };
        let Some(owed) = channel.owed.front().filter(|_| !is_write || self.filled_writes > 0)
        else {
            return Err(format!("{name} is high, and nothing waits for it"));
        };
        if id.is_some_and(|id| id != owed.id)
            || last.is_some_and(|last| last != u64::from(owed.is_last))
        {
            return Err(format!(
                "the answer of {name} has the ID {id:?} and the last flag {last:?}, where {} and {} are due",
                owed.id, owed.is_last
            ));
        }
        let known =
            [Some(Response::Okay), None, Some(Response::Uncorrectable), Some(Response::Outside)];
        let response = known[resp.unwrap_or(0) as usize]
            .ok_or("it answers EXOKAY, though it has no exclusive access")?;
        if channel.takes {
            if is_write {
                (self.open_writes, self.filled_writes) =
                    (self.open_writes - 1, self.filled_writes - 1);
            } else {
                pace.slowest_read = pace.slowest_read.max(frames.cycle(0) - owed.since);
            }
            channel.owed.pop_front();
        }
        Ok(held
            .is_none()
            .then(|| data.map_or(Event::Written(response), |data| Event::Read(response, data))))
    }
}

impl Protocol for Axi {
    fn is_idle(&self) -> bool {
        self.open_writes == 0
            && self.channels[0].requests.queue.is_empty()
            && self.channels[0].owed.is_empty()
    }

    fn can_start(&self, is_write: bool) -> bool {
        if is_write {
            self.open_writes < MOST_OPEN_WRITES
        } else {
            self.channels[0].requests.queue.is_empty()
        }
    }

    fn start(&mut self, burst: &Burst) {
        let kind =
            [Kind::Fixed, Kind::Linear, Kind::Wrapping].iter().position(|&kind| kind == burst.kind);
        let id_bits = self.request_pins[0][4].0.map_or(0, |slot| slot.width);
        let id = u64::from(burst.id) & ((1 << id_bits) - 1);
        let request = [
            burst.address.into(),
            burst.length as u64 - 1,
            burst.size.into(),
            kind.unwrap_or(1) as u64,
            id,
        ];
        self.channels[usize::from(burst.is_write())].requests.queue.push_back(request);
        self.open_writes += usize::from(burst.is_write());
        let beat = |beat: Beat| beat.write.map(|(data, strobes)| (data, strobes, !beat.goes_on));
        self.data.queue.extend(burst.beats().filter_map(beat));
    }

    fn drive(&mut self, frame: &mut Frame, &Dice { noise, is_eager }: &Dice) {
        for (at, channel) in self.channels.iter_mut().enumerate() {
            let (request, pins) = (channel.requests.out(is_eager[at]), self.request_pins[at]);
            for (field, pin) in pins[..8].iter().enumerate() {
                let value = request.and_then(|request| request.get(field).copied());
                pin.set(frame, value.unwrap_or(noise.rotate_right(5 * field as u32)));
            }
            pins[8].set(frame, request.is_some());
            channel.takes = is_eager[2 + at];
            self.answer_pins[at][5].set(frame, channel.takes);
        }
        let ([wdata, wstrb, wlast, wvalid, _], beat) = (self.data_pins, self.data.out(is_eager[4]));
        let (data, strobes, is_last) = beat.unwrap_or((noise, noise as u8, noise >> 8 & 1 == 1));
        wdata.set(frame, data);
        wstrb.set(frame, strobes);
        wlast.set(frame, is_last);
        wvalid.set(frame, beat.is_some());
    }

    fn observe(&mut self, frames: &Frames, pace: &mut Pace) -> Result<[Option<Event>; 2], String> {
        let events = [self.answer(false, frames, pace)?, self.answer(true, frames, pace)?];
        for (at, channel) in self.channels.iter_mut().enumerate() {
            if let Some([_, left, _, _, id]) =
                channel.requests.ends(self.request_pins[at][9].get(frames) == 1)
            {
                let left = if at == 0 { left } else { 0 };
                channel.owed.extend((0..=left).map(|beat| Owed {
                    id,
                    is_last: beat == left,
                    since: frames.cycle(0),
                }));
            }
        }
        pace.stalls += u64::from(self.channels[0].requests.is_out);
        let beat = self.data.ends(self.data_pins[4].get(frames) == 1);
        self.filled_writes += usize::from(beat.is_some_and(|(.., is_last)| is_last));
        Ok(events)
    }
}
