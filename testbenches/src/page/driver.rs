//! Sends packets through one page core, and predicts its outputs on every cycle.

use lmecc_hdl::{Design, Role};
use lmecc_model::page::PageFormat;
use lmecc_model::page::cores::{BeatIn, BeatOut, PageCore, PageEnd};

use super::stimulus::Packet;
use crate::random::Random;
use crate::report::Mismatch;
use crate::simulator::{Frame, Frames, Layout, Slot};
use crate::traffic::Traffic;

/// Cycles that a beat spends in a page core, beyond those in its word core.
const OWN_STAGES: usize = 16;
const STATUS_PORTS: [&str; 6] = [
    "status_erased",
    "status_uncorrectable",
    "status_crc_error",
    "status_cells_up",
    "status_cells_down",
    "status_length_error",
];

/// A page core's ports and model.
pub(super) struct Ports {
    pub layout: Layout,
    /// The clocks that a page takes at full flow, roughly.
    pub page_cycles: usize,
    /// The clocks that it takes to fill or to drain, roughly.
    depth: usize,
    model: PageCore,
    reset: Slot,
    reset_is_low: bool,
    input: Stream,
    output: Stream,
    user: Slot,
    /// `status_valid`, and the [`STATUS_PORTS`].
    status: Option<(Slot, [Slot; 6])>,
}

struct Stream {
    data: Slot,
    keep: Slot,
    last: Slot,
    valid: Slot,
    ready: Slot,
}

/// A page of the batch, and a beat of it.
#[derive(Clone, Copy, Default)]
struct Place {
    page: usize,
    beat: usize,
}

/// The source and the sink of one core, for one batch.
pub(super) struct Driver<'a> {
    pub frames: Frames<'a>,
    ports: &'a Ports,
    packets: Vec<Packet>,
    sending: Place,
    /// AXI4-Stream lets no source take a beat back.
    is_offering: bool,
    beat: Vec<u8>,
    receiving: Place,
    received: Vec<u8>,
    /// For each frame, where the source and the sink were.
    places: Vec<(Place, Place)>,
    /// Cycles to watch after the last page, in which no other may come.
    watch: usize,
    is_reset: bool,
    model: PageCore,
    traffic: Traffic,
    garbage: Random,
}

impl Ports {
    pub fn new(design: &Design, format: &PageFormat, role: Role) -> Self {
        let (cores, hw) = (design.cores(), &design.options().hw);
        let core = cores.iter().find(|core| core.role == role).expect("the design has page cores");
        let layout = Layout::of(core);
        let stream = |side: &str| {
            let slot = |signal: &str| layout.slot(&format!("{side}_axis_t{signal}"));
            let [data, keep, last, valid, ready] =
                ["data", "keep", "last", "valid", "ready"].map(slot);
            Stream { data, keep, last, valid, ready }
        };
        let latency = cores.iter().filter_map(|core| core.latency).max().unwrap_or(0);
        let byte_beats =
            (format.words() * format.word_bits()).div_ceil(8 * hw.bus_bytes() as usize);
        let cell_beats = format.page_cells().div_ceil(hw.lanes() as usize);
        Self {
            page_cycles: 1 + format.words().max(byte_beats).max(cell_beats),
            depth: latency as usize + OWN_STAGES,
            model: design.page_model(role).expect("the design has page cores"),
            reset: layout.slot(hw.reset().port()),
            reset_is_low: hw.reset().is_low(),
            input: stream("s"),
            output: stream("m"),
            user: layout.slot("m_axis_tuser"),
            status: layout
                .find("status_valid")
                .map(|valid| (valid, STATUS_PORTS.map(|name| layout.slot(name)))),
            layout,
        }
    }

    pub fn lanes_in(&self) -> usize {
        self.input.keep.width as usize
    }

    fn expect_beat(&self, frame: &mut Frame, beat: &BeatOut) {
        let Stream { data, keep, last, .. } = self.output;
        put_bytes(&beat.data, &mut frame.expected[data.words()]);
        put_bytes(
            &(u128::MAX >> (128 - beat.data.len())).to_le_bytes(),
            &mut frame.expected[keep.words()],
        );
        frame.checked[data.words()].fill(u64::MAX);
        frame.checked[keep.words()].fill(u64::MAX);
        frame.expect(last, beat.end.is_some());
        frame.expect(self.user, beat.end.is_some_and(|end| end.is_flagged()));
        if let (Some((_, slots)), Some(PageEnd { status, length_error })) = (self.status, beat.end)
        {
            let values: [u32; 6] = [
                status.erased.into(),
                status.uncorrectable.into(),
                status.crc_error.into(),
                status.cells_up,
                status.cells_down,
                length_error.into(),
            ];
            slots.into_iter().zip(values).for_each(|(slot, value)| frame.expect(slot, value));
        }
    }
}

impl<'a> Driver<'a> {
    /// A driver that plays `cycles` at a time.
    pub fn new(ports: &'a Ports, packets: Vec<Packet>, cycles: usize, random: &mut Random) -> Self {
        // A packet may be twice a page long, and must get through between two resets.
        let reset_spacing = 3 * (ports.page_cycles + ports.depth);
        Self {
            frames: Frames::new(&ports.layout, cycles),
            ports,
            packets,
            sending: Place::default(),
            is_offering: false,
            beat: vec![0; ports.lanes_in()],
            receiving: Place::default(),
            received: Vec::new(),
            places: Vec::with_capacity(cycles),
            watch: ports.depth,
            is_reset: false,
            model: ports.model.clone(),
            traffic: Traffic::new(random.fork(), ports.depth, reset_spacing),
            garbage: random.fork(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.watch == 0
    }

    /// Replaces the frames with the next cycles. `delivered` gets each page that comes out, by its
    /// number in the batch.
    pub fn plan(&mut self, mut delivered: impl FnMut(usize, &[u8], PageEnd)) {
        self.frames.clear();
        self.places.clear();
        while !self.frames.is_full() && !self.is_done() {
            self.watch -= usize::from(self.receiving.page == self.packets.len());
            self.places.push((self.sending, self.receiving));
            self.plan_cycle(&mut delivered);
        }
    }

    /// Describes a wrong frame. `pages_before` are those of earlier batches.
    pub fn describe(&self, at: usize, pages_before: u64) -> Mismatch {
        let (sending, receiving) = self.places[at];
        let spell = |Place { page, beat }| {
            format!("page {}, beat {}", pages_before + page as u64 + 1, beat + 1)
        };
        let subject =
            vec![format!("next in  {}", spell(sending)), format!("next out {}", spell(receiving))];
        let lanes = |slot: Slot, value: &[u64]| {
            let bytes =
                value.iter().flat_map(|word| word.to_le_bytes()).take(slot.width as usize / 8);
            let spelled: Vec<_> = bytes.map(|byte| format!("{byte:02x}")).collect();
            (slot.name == "m_axis_tdata").then(|| format!("{} (lane 0 first)", spelled.join(" ")))
        };
        self.frames.mismatch(at, subject, lanes)
    }

    fn plan_cycle(&mut self, delivered: &mut impl FnMut(usize, &[u8], PageEnd)) {
        let (ports, controls) = (self.ports, self.traffic.next());
        let is_held = self.is_offering;
        self.is_offering |= controls.offer && self.sending.page < self.packets.len();
        let (keep, last) = self.next_beat(is_held);
        let offer = self.is_offering.then_some(BeatIn { data: &self.beat, keep, last });
        let (in_ready, output) = self.model.clock(controls.reset, offer, controls.ready);

        let mut frame = self.frames.push();
        put_bytes(&self.beat, &mut frame.inputs[ports.input.data.words()]);
        put_bytes(&keep.to_le_bytes(), &mut frame.inputs[ports.input.keep.words()]);
        ports.input.keep.trim(frame.inputs);
        frame.set(ports.input.last, last);
        frame.set(ports.input.valid, self.is_offering);
        frame.set(ports.output.ready, controls.ready);
        frame.set(ports.reset, controls.reset != ports.reset_is_low);
        // Until the first reset has had its edge, the outputs are whatever power-up left.
        if self.is_reset {
            frame.expect(ports.input.ready, in_ready);
            frame.expect(ports.output.valid, output.is_some());
            if let Some((status_valid, _)) = ports.status {
                let ends = output.as_ref().is_some_and(|beat| beat.end.is_some());
                frame.expect(status_valid, ends && controls.ready);
            }
            output.iter().for_each(|beat| ports.expect_beat(&mut frame, beat));
        }

        if self.is_offering && in_ready {
            (self.sending, self.is_offering) = (self.sending.next(last), false);
        }
        if let Some(beat) = output.filter(|_| controls.ready) {
            self.received.extend(&beat.data);
            if let Some(end) = beat.end {
                delivered(self.receiving.page, &self.received, end);
                self.received.clear();
            }
            self.receiving = self.receiving.next(beat.end.is_some());
        }
        if controls.reset {
            // The pages that it dropped are sent again.
            self.receiving.beat = 0;
            self.received.clear();
            (self.sending, self.is_offering, self.is_reset) = (self.receiving, false, true);
        }
    }

    /// Fills `beat`, and gives `tkeep` and `tlast`. Whatever the core must ignore is random.
    fn next_beat(&mut self, is_held: bool) -> (u128, bool) {
        if !is_held {
            for lanes in self.beat.chunks_mut(8) {
                lanes.copy_from_slice(&self.garbage.bits().to_le_bytes()[..lanes.len()]);
            }
        }
        if !self.is_offering {
            let keep = u128::from(self.garbage.bits()) << 64 | u128::from(self.garbage.bits());
            return (keep, self.garbage.one_in(2));
        }
        let (packet, mut keep) = (&self.packets[self.sending.page], 0);
        let lanes = packet.lanes.iter().skip(self.sending.beat * self.beat.len());
        for (lane, (byte, sent)) in self.beat.iter_mut().zip(lanes).enumerate() {
            *byte = sent.unwrap_or(*byte);
            keep |= u128::from(sent.is_some()) << lane;
        }
        (keep, self.sending.beat + 1 == packet.beats)
    }
}

impl Place {
    fn next(self, was_last: bool) -> Self {
        if was_last {
            Self { page: self.page + 1, beat: 0 }
        } else {
            Self { beat: self.beat + 1, ..self }
        }
    }
}

/// Fills `words` from as many of `bytes` as fit, lowest first, and then with zeros.
fn put_bytes(bytes: &[u8], words: &mut [u64]) {
    words.fill(0);
    for (word, bytes) in words.iter_mut().zip(bytes.chunks(8)) {
        *word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    }
}
