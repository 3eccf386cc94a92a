//! What a master asks for: a burst, which may have a single beat.

use lmecc_hdl::BusKind;
use lmecc_model::random::Random;

use super::Setup;

/// A read has no strobes and no data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub address: u32,
    pub write: Option<(u64, u8)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Linear,
    Wrapping,
    Fixed,
}

#[derive(Clone, Debug)]
pub(crate) struct Burst {
    pub address: u32,
    /// 2 to this power is the bytes of a beat.
    pub size: u32,
    pub kind: Kind,
    /// Its beats, and those that the master makes. On AXI they are the same.
    pub length: usize,
    pub made: usize,
    /// The bus is not told that length.
    pub is_open_ended: bool,
    /// Its last beat promises another.
    pub breaks_off: bool,
    /// The data and the strobes of each beat of a write.
    pub writes: Vec<(u64, u8)>,
    /// On buses that have no ID, it chooses among ways to say the same.
    pub id: u32,
}

/// A beat, with what it says of its burst.
#[derive(Clone, Copy)]
pub(crate) struct Beat {
    pub address: u32,
    pub write: Option<(u64, u8)>,
    pub is_first: bool,
    pub goes_on: bool,
    pub size: u32,
    pub kind: Kind,
    pub length: usize,
    pub is_open_ended: bool,
    pub id: u32,
}

impl Burst {
    /// The nearest to an access that a bus of so many bytes allows.
    pub fn single(
        Access { mut address, mut write }: Access,
        bus: BusKind,
        bytes: usize,
        random: &mut Random,
    ) -> Self {
        let mut size = bytes.ilog2();
        if bus == BusKind::AhbLite {
            // Its strobes follow from the address and the size.
            if let Some((_, strobes)) = write.as_mut().filter(|(_, strobes)| *strobes != 0) {
                let lane = strobes.trailing_zeros();
                size = (*strobes >> lane).trailing_ones().ilog2().min(lane.trailing_zeros());
                address = address & !(bytes as u32 - 1) | lane;
                *strobes = lanes(address, size, bytes);
            }
            address &= !0 << size;
        } else if bus == BusKind::Axi4 && write.is_some() {
            address &= !0 << size;
        }
        let (writes, id) = (Vec::from_iter(write), random.bits() as u32);
        Self {
            address,
            size,
            kind: Kind::Linear,
            length: 1,
            made: 1,
            is_open_ended: false,
            breaks_off: false,
            writes,
            id,
        }
    }

    /// One of full beats that the master makes to its end. A write has every strobe.
    pub(super) fn plain(
        setup: &Setup,
        address: u32,
        kind: Kind,
        length: usize,
        is_write: bool,
        random: &mut Random,
    ) -> Self {
        let bus = setup.hw.bus();
        let mut burst =
            Self::single(Access { address, write: None }, bus, setup.bus_bytes(), random);
        (burst.kind, burst.length, burst.made) = (kind, length, length);
        burst.is_open_ended = kind == Kind::Linear
            && (bus == BusKind::WishboneBurst
                || bus == BusKind::AhbLite && ![1, 4, 8, 16].contains(&length));
        burst.with_writes(is_write, setup.bus_bytes(), random)
    }

    /// Any that the bus allows, near this address.
    pub(super) fn random(setup: &Setup, address: u32, is_write: bool, random: &mut Random) -> Self {
        let (bus, bytes) = (setup.hw.bus(), setup.bus_bytes());
        let (is_axi, is_ahb) = (bus == BusKind::Axi4, bus == BusKind::AhbLite);
        let kinds = [Kind::Linear, Kind::Wrapping, Kind::Linear, Kind::Wrapping, Kind::Fixed];
        let kind = *random.pick(&kinds[..4 + usize::from(is_axi)]);
        let length = match kind {
            Kind::Wrapping => *random.pick(&[4, 8, 16, 2][..3 + usize::from(is_axi)]),
            _ => *random.pick(&[2, 3, 4, 5, 8, 13, 16]),
        };
        let mut burst = Self::plain(setup, address, kind, length, false, random);
        if (is_axi || is_ahb) && random.one_in(2) {
            burst.size = random.below(burst.size as usize) as u32;
        }
        burst.address =
            if is_axi && kind != Kind::Wrapping { address } else { address & !0 << burst.size };
        if kind == Kind::Linear {
            // No AXI burst crosses 4 KiB, no AHB burst 1 KiB, and none the end of the addresses.
            let boundary = if is_axi {
                1 << 12
            } else if is_ahb {
                1 << 10
            } else {
                1 << 32
            };
            let room = (boundary - u64::from(burst.address) % boundary).div_ceil(1 << burst.size);
            burst.length = length.min(room as usize);
            burst.is_open_ended |= !is_axi && (burst.length != length || random.one_in(2));
        }
        burst.made =
            if !is_axi && random.one_in(4) { 1 + random.below(burst.length) } else { burst.length };
        burst.breaks_off = (burst.is_open_ended && burst.length > 1
            || !is_ahb && burst.made < burst.length)
            && random.one_in(3);
        burst = burst.with_writes(is_write, bytes, random);
        if !is_ahb && random.one_in(2) {
            burst
                .writes
                .iter_mut()
                .for_each(|(_, strobes)| *strobes &= *random.pick(&[0, 0x55, 0xF6, 0xFF, 0xFF]));
        }
        burst
    }

    fn with_writes(mut self, is_write: bool, bytes: usize, random: &mut Random) -> Self {
        let write =
            |beat: Beat| (random.bits() >> (64 - 8 * bytes), lanes(beat.address, beat.size, bytes));
        self.writes = self.beats().filter(|_| is_write).map(write).collect();
        self
    }

    pub fn is_write(&self) -> bool {
        !self.writes.is_empty()
    }

    pub fn beats(&self) -> impl Iterator<Item = Beat> {
        let &Self { size, kind, length, is_open_ended, id, .. } = self;
        (0..self.made).map(move |at| {
            let linear = (self.address & !0 << size).wrapping_add((at as u32) << size);
            let span = ((length as u32) << size) - 1;
            let address = match kind {
                Kind::Linear if at > 0 => linear,
                Kind::Wrapping => self.address & !span | linear & span,
                _ => self.address,
            };
            let (write, goes_on) =
                (self.writes.get(at).copied(), at + 1 < self.made || self.breaks_off);
            Beat {
                address,
                write,
                is_first: at == 0,
                goes_on,
                size,
                kind,
                length,
                is_open_ended,
                id,
            }
        })
    }

    /// On a bus that answers each beat of a write: the beats that each answer speaks for, and last those
    /// that none does. A word is stored when the burst leaves it for good.
    pub fn answered_together(&self, word_bytes: usize) -> Vec<Vec<Beat>> {
        let promised = Self { made: self.made + usize::from(self.breaks_off), ..self.clone() };
        let words: Vec<_> =
            promised.beats().map(|beat| beat.address as usize / word_bytes).collect();
        let comes_back =
            self.kind == Kind::Wrapping && !(self.address as usize).is_multiple_of(word_bytes);
        let mut groups = vec![Vec::new(); self.made + 1];
        for (at, beat) in self.beats().enumerate() {
            let stay = words[at..].iter().take_while(|&&word| word == words[at]).count();
            let last = if comes_back && words[at] == words[0] { words.len() } else { at + stay };
            groups[last - 1].push(beat);
        }
        groups
    }
}

/// The strobes of a beat: from its address to the next multiple of its size.
fn lanes(address: u32, size: u32, bytes: usize) -> u8 {
    let first = address % bytes as u32;
    ((2u32 << (first | ((1 << size) - 1))) - (1 << first)) as u8
}
