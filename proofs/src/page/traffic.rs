//! The two ends of a page core, which follow one page among other packets.

use lmecc_hdl::Side;

/// What is on offer at the input.
#[derive(Clone, Copy)]
pub(super) enum Offer {
    Nothing,
    /// This beat of the page that is followed.
    Own(usize),
    Other {
        is_last: bool,
    },
}

/// What both ends do in one cycle.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub offer: Offer,
    pub is_ready: bool,
    /// Whether it is a gap, a stall, or a beat of a packet that turns out short or long.
    pub is_upset: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Phase {
    #[default]
    Before,
    Sending,
    Sent,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Traffic {
    phase: Phase,
    /// Of the open packet. It stops at those of a page.
    beats_in: usize,
    beats_out: usize,
    /// Earlier packets that have ended, and whose pages have not.
    ahead: usize,
}

impl Traffic {
    /// With no packet before the page that is followed.
    pub fn first_page() -> Self {
        Self { phase: Phase::Sending, ..Self::default() }
    }

    /// Every move that the two ends can make. An offer may even be taken back.
    pub fn moves(self, taken: Side) -> impl Iterator<Item = Move> {
        let (is_due, is_own) = (self.beats_in + 1 >= taken.beats(), self.phase == Phase::Sending);
        let may_start = self.phase == Phase::Before && self.beats_in == 0;
        let offers = [
            (is_own || may_start).then_some((Offer::Own(self.beats_in), false)),
            (!is_own).then_some((Offer::Other { is_last: is_due }, false)),
            (!is_own).then_some((Offer::Other { is_last: !is_due }, true)),
            Some((Offer::Nothing, true)),
        ];
        offers.into_iter().flatten().flat_map(|(offer, is_upset)| {
            [true, false].map(|is_ready| Move { offer, is_ready, is_upset: is_upset || !is_ready })
        })
    }

    /// The beat of the followed page that is the next to come out, if it is that page's turn.
    pub fn due(self) -> Option<usize> {
        (self.phase != Phase::Before && self.ahead == 0).then_some(self.beats_out)
    }

    /// After a cycle in which the core was or was not ready and valid. There is nothing to follow once
    /// the page has left, and an error if a beat comes out for no packet.
    pub fn after(
        mut self,
        [taken, given]: [Side; 2],
        Move { offer, is_ready, .. }: Move,
        [takes, offers]: [bool; 2],
    ) -> Result<Option<Self>, StrayBeat> {
        if offers && is_ready {
            let (is_own, is_last) = (self.due().is_some(), self.beats_out + 1 == given.beats());
            if is_own && is_last {
                return Ok(None);
            } else if !is_own && self.ahead == 0 && (is_last || self.beats_in == 0) {
                return Err(StrayBeat);
            }
            self.beats_out = (self.beats_out + 1) % given.beats();
            self.ahead -= usize::from(is_last);
        }
        let is_last = match offer {
            Offer::Own(beat) if takes => {
                let is_last = beat + 1 == taken.beats();
                self.phase = if is_last { Phase::Sent } else { Phase::Sending };
                is_last
            }
            Offer::Other { is_last } if takes => {
                self.ahead += usize::from(is_last && self.phase == Phase::Before);
                is_last
            }
            _ => return Ok(Some(self)),
        };
        self.beats_in = if is_last { 0 } else { taken.beats().min(self.beats_in + 1) };
        Ok(Some(self))
    }
}

pub(super) struct StrayBeat;
