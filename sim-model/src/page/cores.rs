//! The page cores, clock by clock.
//!
//! The timing comes from a chain of parts that carry no data, and the data from the format.

use std::collections::VecDeque;

use super::reading::WordReader;
use super::timing::Part;
use super::writing::WordWriter;
use super::{PageFormat, PageStatus};

/// What shapes a page core, beyond its format.
#[derive(Clone, Copy, Debug)]
pub struct Hardware {
    /// Bytes in a beat on the data side.
    pub bus_bytes: usize,
    /// Cells in a beat on the cell side.
    pub lanes: usize,
    /// The latency of the word core inside: at least 1.
    pub latency: usize,
    /// Whether reset acts without a clock edge.
    pub async_reset: bool,
}

/// A beat on `s_axis`.
#[derive(Clone, Copy, Debug)]
pub struct BeatIn<'a> {
    /// A byte for every lane.
    pub data: &'a [u8],
    /// A bit for every lane, lane 0 lowest.
    pub keep: u128,
    /// It ends the packet.
    pub last: bool,
}

/// A beat on `m_axis`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BeatOut {
    /// The lanes that are kept. The others are zero.
    pub data: Vec<u8>,
    /// With `tlast`.
    pub end: Option<PageEnd>,
}

/// What comes with the last beat of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageEnd {
    /// The packet was not one page long.
    pub length_error: bool,
    /// A writer's is always good.
    pub status: PageStatus,
}

impl PageEnd {
    /// `m_axis_tuser`.
    pub fn is_flagged(&self) -> bool {
        self.length_error || self.status.is_bad()
    }
}

/// `NAME_write` or `NAME_read`.
#[derive(Clone)]
pub struct PageCore {
    format: PageFormat,
    async_reset: bool,
    input: Side,
    output: Side,
    /// What a short packet is padded with.
    blank: u8,
    at_reset: Vec<Part>,
    parts: Vec<Part>,
    /// Those that are not wholly out, oldest first. The newest is still arriving.
    packets: VecDeque<Packet>,
    /// At work on the oldest packet.
    words: Words,
    bytes_given: usize,
}

#[derive(Clone, Copy)]
struct Side {
    lanes: usize,
    page_length: usize,
}

#[derive(Clone, Default)]
struct Packet {
    bytes: Vec<u8>,
    length_error: bool,
}

#[derive(Clone)]
enum Words {
    Writing { writer: WordWriter, cells: Vec<u8> },
    Reading(WordReader),
}

impl Side {
    fn beats(self) -> usize {
        self.page_length.div_ceil(self.lanes)
    }

    fn both(format: &PageFormat, hardware: Hardware) -> (Self, Self) {
        (
            Self { lanes: hardware.bus_bytes, page_length: format.page_bytes() },
            Self { lanes: hardware.lanes, page_length: format.page_cells() },
        )
    }
}

impl Words {
    fn writing(format: &PageFormat) -> Self {
        Self::Writing { writer: WordWriter::new(format), cells: Vec::new() }
    }
}

impl PageCore {
    /// Bytes in, cells out.
    pub fn writer(format: &PageFormat, hardware: Hardware) -> Self {
        let (bytes, cells) = Side::both(format, hardware);
        let crc_beats = format.sealed_bytes().div_ceil(bytes.lanes) - bytes.beats();
        let mut parts = vec![Part::slice(), Part::frame(bytes.beats())];
        parts.extend(format.has_crc().then(|| Part::trailer(crc_beats)));
        parts.extend([
            Part::gearbox(8 * bytes.lanes, format.word_bits(), 8 * format.sealed_bytes()),
            Part::stages(hardware.latency),
            Part::slice(),
            Part::gearbox(format.code().n(), cells.lanes, cells.page_length),
        ]);
        Self::new(format, hardware, [bytes, cells], 0xFF, parts, Words::writing(format))
    }

    /// Cells in, bytes out.
    pub fn reader(format: &PageFormat, hardware: Hardware) -> Self {
        let (bytes, cells) = Side::both(format, hardware);
        let parts = vec![
            Part::slice(),
            Part::frame(cells.beats()),
            Part::stages(1),
            Part::slice(),
            Part::gearbox(cells.lanes, format.code().n(), cells.page_length),
            Part::slice(),
            Part::stages(hardware.latency),
            Part::slice(),
            Part::gearbox(format.word_bits(), 8 * bytes.lanes, 8 * format.sealed_bytes()),
            Part::verdict(bytes.beats()),
        ];
        let words = Words::Reading(WordReader::new(format));
        Self::new(format, hardware, [cells, bytes], format.erased_byte(), parts, words)
    }

    fn new(
        format: &PageFormat,
        hardware: Hardware,
        [input, output]: [Side; 2],
        blank: u8,
        parts: Vec<Part>,
        words: Words,
    ) -> Self {
        Self {
            format: format.clone(),
            async_reset: hardware.async_reset,
            input,
            output,
            blank,
            at_reset: parts.clone(),
            parts,
            packets: [Packet::default()].into(),
            words,
            bytes_given: 0,
        }
    }

    /// Runs one clock: gives `s_axis_tready` and the beat on offer, then takes the rising edge.
    pub fn clock(
        &mut self,
        reset: bool,
        input: Option<BeatIn<'_>>,
        out_ready: bool,
    ) -> (bool, Option<BeatOut>) {
        if reset && self.async_reset {
            self.reset();
        }
        let offered = self.parts.last().and_then(|part| part.output);
        let output = offered.map(|last| self.beat_out(last));
        let mut ready = out_ready;
        for at in (0..self.parts.len()).rev() {
            let offer =
                if at == 0 { input.map(|beat| beat.last) } else { self.parts[at - 1].output };
            ready = self.parts[at].clock(offer, ready);
        }
        if let Some(beat) = input.filter(|_| ready) {
            self.take(beat);
        }
        if let Some(last) = offered.filter(|_| out_ready) {
            self.bytes_given += self.output.lanes;
            if last {
                self.packets.pop_front();
                self.start_page();
            }
        }
        if reset {
            self.reset();
        }
        (ready, output)
    }

    fn reset(&mut self) {
        self.parts.clone_from(&self.at_reset);
        self.packets = [Packet::default()].into();
        self.start_page();
    }

    fn start_page(&mut self) {
        self.bytes_given = 0;
        self.words = match self.words {
            Words::Writing { .. } => Words::writing(&self.format),
            Words::Reading(_) => Words::Reading(WordReader::new(&self.format)),
        };
    }

    fn take(&mut self, beat: BeatIn<'_>) {
        let packet = self.packets.back_mut().expect("a packet is always arriving");
        let length = self.input.page_length;
        for (lane, &byte) in beat.data.iter().enumerate() {
            let (kept, wanted) = (beat.keep >> lane & 1 == 1, packet.bytes.len() < length);
            packet.length_error |= kept != wanted;
            packet.bytes.extend(wanted.then_some(if kept { byte } else { self.blank }));
        }
        if beat.last {
            packet.length_error |= packet.bytes.len() < length;
            packet.bytes.resize(length, self.blank);
            if let Words::Writing { .. } = self.words {
                packet.bytes.extend(self.format.crc_of(&packet.bytes).into_iter().flatten());
            }
            self.packets.push_back(Packet::default());
        }
    }

    /// The timing offers a beat only after all that it depends on has arrived.
    fn beat_out(&mut self, last: bool) -> BeatOut {
        let (format, packet) = (&self.format, &self.packets[0]);
        let lanes =
            self.bytes_given..self.output.page_length.min(self.bytes_given + self.output.lanes);
        let mut status = PageStatus::default();
        let data = match &mut self.words {
            Words::Writing { writer, cells } => {
                while cells.len() < lanes.end {
                    let start = cells.len();
                    cells.resize(start + format.code().n(), 0);
                    writer.next_word(format, &packet.bytes, &mut cells[start..]);
                }
                cells[lanes].to_vec()
            }
            Words::Reading(reader) => {
                if last {
                    status = reader.finish(format, &packet.bytes);
                }
                while reader.bytes().len() < lanes.end {
                    reader.next_word(format, &packet.bytes);
                }
                reader.bytes()[lanes].to_vec()
            }
        };
        BeatOut { data, end: last.then_some(PageEnd { length_error: packet.length_error, status }) }
    }
}
