//! Sends packets through one page core, and predicts its outputs on every cycle.

use lmecc_hdl::{Design, PageCore};
use lmecc_model::random::Random;
use lmecc_model::stream::Chain;

use super::packet::{Outcome, Packet};
use crate::report::Mismatch;
use crate::simulator::{Frame, Frames, Layout, Slot};
use crate::traffic::Traffic;

/// Beats that a page core's queues may hold, beyond those that are inside at full flow.
const QUEUED_BEATS: usize = 8;
const STATUS_PORTS: [&str; 7] = [
    "status_erased",
    "status_uncorrectable",
    "status_crc_error",
    "status_cells_up",
    "status_cells_down",
    "status_length_error",
    "status_max_errors",
];

/// A page core's ports and model.
pub(super) struct Ports {
    pub layout: Layout,
    /// The clocks that a page takes at full flow, roughly.
    pub page_cycles: usize,
    /// The clocks that it takes to fill or to drain, roughly.
    depth: usize,
    timing: Chain,
    reset: Slot,
    reset_is_low: bool,
    input: Stream,
    output: Stream,
    page_number: Option<Slot>,
    user: Slot,
    status_valid: Option<Slot>,
    status: [Option<Slot>; 7],
    /// `word_valid`, `word_errors` and `word_uncorrectable`.
    word: Option<[Slot; 3]>,
    word_erased: Option<Slot>,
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
    pages: &'a [(Packet, Outcome)],
    sending: Place,
    /// AXI4-Stream lets no source take a beat back.
    is_offering: bool,
    beat: Vec<u8>,
    receiving: Place,
    /// For each frame, where the source and the sink were.
    places: Vec<(Place, Place)>,
    /// Cycles to watch after the last page, in which no other may come.
    watch: usize,
    is_reset: bool,
    timing: Chain,
    traffic: Traffic,
    garbage: Random,
}

impl Ports {
    pub fn new(design: &Design, core: &PageCore) -> Self {
        let (hw, layout) = (&design.options().hw, Layout::of(core));
        let stream = |side: &str| {
            let slot = |signal: &str| layout.slot(&format!("{side}_axis_t{signal}"));
            let [data, keep, last, valid, ready] =
                ["data", "keep", "last", "valid", "ready"].map(slot);
            Stream { data, keep, last, valid, ready }
        };
        let pace = design.pace(core).expect("a design's parts make pages");
        Self {
            page_cycles: pace.clocks_a_page,
            depth: pace.latency + QUEUED_BEATS,
            timing: Chain::new(&core.parts, hw.reset().is_async()),
            reset: layout.slot(hw.reset().port()),
            reset_is_low: hw.reset().is_low(),
            input: stream("s"),
            output: stream("m"),
            page_number: layout.find("page_number"),
            user: layout.slot("m_axis_tuser"),
            status_valid: layout.find("status_valid"),
            status: STATUS_PORTS.map(|name| layout.find(name)),
            word: layout.find("word_valid").map(|valid| {
                [valid, layout.slot("word_errors"), layout.slot("word_uncorrectable")]
            }),
            word_erased: layout.find("word_erased"),
            layout,
        }
    }

    pub fn lanes_in(&self) -> usize {
        self.input.keep.width as usize
    }

    fn expect_beat(&self, frame: &mut Frame, page: &Outcome, beat: usize, is_last: bool) {
        let Stream { data, keep, last, .. } = self.output;
        let lanes = page.bytes.chunks(keep.width as usize).nth(beat).unwrap_or_default();
        put_bytes(lanes.iter().map(|byte| byte.unwrap_or(0)), &mut frame.expected[data.words()]);
        let unknown = lanes.iter().map(|byte| if byte.is_some() { 0 } else { 0xFF });
        put_bytes(unknown, &mut frame.checked[data.words()]);
        frame.checked[data.words()].iter_mut().for_each(|bits| *bits = !*bits);
        let kept = u128::MAX.unbounded_shr(128 - lanes.len() as u32);
        put_bytes(kept.to_le_bytes(), &mut frame.expected[keep.words()]);
        frame.checked[keep.words()].fill(u64::MAX);
        frame.expect(last, is_last);
        if let Some([valid, errors, uncorrectable]) = self.word {
            let begun = page.words.binary_search_by_key(&beat, |word| word.0).ok();
            frame.expect(valid, begun.is_some());
            if let Some((_, found)) = begun.map(|word| page.words[word]) {
                frame.expect(errors, found.errors);
                frame.expect(uncorrectable, found.uncorrectable);
                self.word_erased.iter().for_each(|&slot| frame.expect(slot, found.erased));
            }
        }
        let Outcome { status, length_error, .. } = *page;
        frame.expect(self.user, is_last && (status.is_bad() || length_error));
        let values = [
            status.erased.into(),
            status.uncorrectable.into(),
            status.crc_error.into(),
            status.cells_up,
            status.cells_down,
            length_error.into(),
            status.max_errors.unwrap_or(0),
        ];
        for (slot, value) in self.status.iter().zip(values).filter(|_| is_last) {
            slot.iter().for_each(|&slot| frame.expect(slot, value));
        }
    }
}

impl<'a> Driver<'a> {
    /// A driver that plays `cycles` at a time.
    pub fn new(
        ports: &'a Ports,
        pages: &'a [(Packet, Outcome)],
        cycles: usize,
        random: &mut Random,
    ) -> Self {
        // A packet may be twice a page long, and must get through between two resets.
        let reset_spacing = 3 * (ports.page_cycles + ports.depth);
        Self {
            frames: Frames::new(&ports.layout, cycles),
            ports,
            pages,
            sending: Place::default(),
            is_offering: false,
            beat: vec![0; ports.lanes_in()],
            receiving: Place::default(),
            places: Vec::with_capacity(cycles),
            watch: ports.depth,
            is_reset: false,
            timing: ports.timing.clone(),
            traffic: Traffic::new(random.fork(), ports.depth, reset_spacing),
            garbage: random.fork(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.watch == 0
    }

    /// Replaces the frames with the next cycles.
    pub fn plan(&mut self) {
        self.frames.clear();
        self.places.clear();
        while !self.frames.is_full() && !self.is_done() {
            self.watch -= usize::from(self.receiving.page == self.pages.len());
            self.places.push((self.sending, self.receiving));
            self.plan_cycle();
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

    fn plan_cycle(&mut self) {
        let (ports, controls) = (self.ports, self.traffic.next());
        let is_held = self.is_offering;
        self.is_offering |= controls.offer && self.sending.page < self.pages.len();
        let (keep, last) = self.next_beat(is_held);
        let offer = self.is_offering.then_some(last);
        let (in_ready, output) = self.timing.clock(controls.reset, offer, controls.ready);

        let mut frame = self.frames.push();
        put_bytes(self.beat.iter().copied(), &mut frame.inputs[ports.input.data.words()]);
        put_bytes(keep.to_le_bytes(), &mut frame.inputs[ports.input.keep.words()]);
        ports.input.keep.trim(frame.inputs);
        if let Some(slot) = ports.page_number {
            let begins = self.is_offering && self.sending.beat == 0;
            let own = begins.then(|| self.pages[self.sending.page].0.number);
            frame.set(slot, own.unwrap_or_else(|| self.garbage.bits() as u32));
        }
        frame.set(ports.input.last, last);
        frame.set(ports.input.valid, self.is_offering);
        frame.set(ports.output.ready, controls.ready);
        frame.set(ports.reset, controls.reset != ports.reset_is_low);
        // Until the first reset has had its edge, the outputs are whatever power-up left.
        if self.is_reset {
            frame.expect(ports.input.ready, in_ready);
            frame.expect(ports.output.valid, output.is_some());
            if let Some(status_valid) = ports.status_valid {
                frame.expect(status_valid, output == Some(true) && controls.ready);
            }
            if let Some([word_valid, ..]) = ports.word.filter(|_| output.is_none()) {
                frame.expect(word_valid, false);
            }
            if let Some((is_last, (_, page))) = output.zip(self.pages.get(self.receiving.page)) {
                ports.expect_beat(&mut frame, page, self.receiving.beat, is_last);
            }
        }
        if self.is_offering && in_ready {
            (self.sending, self.is_offering) = (self.sending.next(last), false);
        }
        if let Some(is_last) = output.filter(|_| controls.ready) {
            self.receiving = self.receiving.next(is_last);
        }
        if controls.reset {
            // The pages that it dropped are sent again.
            self.receiving.beat = 0;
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
        let (packet, mut keep) = (&self.pages[self.sending.page].0, 0);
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
fn put_bytes(bytes: impl IntoIterator<Item = u8>, words: &mut [u64]) {
    words.fill(0);
    for (at, byte) in (0..8 * words.len()).zip(bytes) {
        words[at / 8] |= u64::from(byte) << (8 * (at % 8));
    }
}
