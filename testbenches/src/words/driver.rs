//! Sends words through one word core, and predicts its outputs on every cycle.

use lmecc_hdl::HwOptions;
use lmecc_model::Pipeline;

use super::stimulus::GROUP_WORDS;
use crate::simulator::{Frames, Layout, Slot};
use crate::traffic::Traffic;
use lmecc_model::random::Random;

/// A word core's ports and timing.
pub(super) struct WordCore {
    pub layout: Layout,
    pub latency: usize,
    pub in_data: Slot,
    pub out_data: Slot,
    /// `in_user` and `out_user`.
    user: Option<(Slot, Slot)>,
    /// The port, and whether 0 asserts it.
    reset: Option<(Slot, bool)>,
    in_valid: Slot,
    in_ready: Slot,
    out_valid: Slot,
    out_ready: Slot,
    timing: Pipeline<usize>,
}

/// The latest words of a batch, each as a frame of inputs and one of outputs.
pub(super) struct Window {
    inputs: Vec<u64>,
    outputs: Vec<u64>,
    /// Whether `out_data` means anything.
    has_data: Vec<bool>,
    input_words: usize,
    output_words: usize,
}

/// The source and the sink of one core, for one batch.
pub(super) struct Driver<'a> {
    pub core: &'a WordCore,
    pub window: Window,
    pub frames: Frames<'a>,
    /// For each frame, the word that is due on the outputs.
    pub due: Vec<Option<usize>>,
    pub delivered: usize,
    offered: usize,
    total: usize,
    /// Cycles to watch after the last word, in which no other may come.
    watch: usize,
    is_reset: bool,
    /// For how many cycles a word has moved in and another out.
    flowed: usize,
    model: Pipeline<usize>,
    traffic: Traffic,
    garbage: Random,
}

impl WordCore {
    pub fn new(core: &lmecc_hdl::WordCore, hw: &HwOptions) -> Self {
        let (layout, latency) = (Layout::of(core), core.latency as usize);
        Self {
            latency,
            in_data: layout.slot("in_data"),
            out_data: layout.slot("out_data"),
            user: layout.find("in_user").zip(layout.find("out_user")),
            reset: layout.find(hw.reset().port()).map(|slot| (slot, hw.reset().is_low())),
            in_valid: layout.slot("in_valid"),
            in_ready: layout.slot("in_ready"),
            out_valid: layout.slot("out_valid"),
            out_ready: layout.slot("out_ready"),
            timing: Pipeline::new(latency)
                .with_skid(hw.skid())
                .with_async_reset(hw.reset().is_async()),
            layout,
        }
    }

    /// Gives each word in these frames random user bits, if the core has them.
    pub fn tag(&self, random: &mut Random, inputs: &mut [u64], outputs: &mut [u64]) {
        let Some((in_user, out_user)) = self.user else { return };
        let outputs = outputs.chunks_mut(self.layout.output_words);
        for (inputs, outputs) in inputs.chunks_mut(self.layout.input_words).zip(outputs) {
            inputs[in_user.words()].fill_with(|| random.bits());
            in_user.trim(inputs);
            outputs[out_user.words()].copy_from_slice(&inputs[in_user.words()]);
        }
    }

    /// A window of `words`, whose frames have the handshake of full flow.
    fn window(&self, words: usize) -> Window {
        let Layout { input_words, output_words, .. } = self.layout;
        let (mut inputs, mut outputs) = (vec![0; input_words], vec![0; output_words]);
        (inputs[self.in_valid.at()], inputs[self.out_ready.at()]) = (1, 1);
        (outputs[self.in_ready.at()], outputs[self.out_valid.at()]) = (1, 1);
        if let Some((slot, is_low)) = self.reset {
            inputs[slot.at()] = is_low.into();
        }
        let (inputs, outputs) = (inputs.repeat(words), outputs.repeat(words));
        Window { inputs, outputs, has_data: vec![false; words], input_words, output_words }
    }
}

impl Window {
    /// The words that it holds: a power of two.
    pub fn len(&self) -> usize {
        self.has_data.len()
    }

    /// The frames of the group that starts at word `first`, which take the place of older ones.
    /// `out_data` means nothing for the `invalid` word of the group.
    pub fn group(&mut self, first: usize, invalid: Option<usize>) -> (&mut [u64], &mut [u64]) {
        let at = first & (self.len() - 1);
        self.has_data[at..][..GROUP_WORDS].fill(true);
        invalid.into_iter().for_each(|word| self.has_data[at + word] = false);
        (
            &mut self.inputs[at * self.input_words..][..GROUP_WORDS * self.input_words],
            &mut self.outputs[at * self.output_words..][..GROUP_WORDS * self.output_words],
        )
    }

    #[inline]
    pub fn inputs(&self, word: usize) -> &[u64] {
        &self.inputs[(word & (self.len() - 1)) * self.input_words..][..self.input_words]
    }

    #[inline]
    pub fn outputs(&self, word: usize) -> &[u64] {
        &self.outputs[(word & (self.len() - 1)) * self.output_words..][..self.output_words]
    }
}

impl<'a> Driver<'a> {
    /// A driver of `total` words, which plays `cycles` at a time from a window of `window` words.
    pub fn new(
        core: &'a WordCore,
        total: usize,
        cycles: usize,
        window: usize,
        traffic: Traffic,
        garbage: Random,
    ) -> Self {
        Self {
            core,
            window: core.window(window),
            frames: Frames::new(&core.layout, cycles),
            due: Vec::with_capacity(cycles),
            delivered: 0,
            offered: 0,
            total,
            watch: core.latency + 2,
            is_reset: !core.layout.clocked,
            flowed: 0,
            model: core.timing.clone(),
            traffic,
            garbage,
        }
    }

    pub fn is_done(&self) -> bool {
        self.watch == 0
    }

    /// Replaces the frames with the next cycles. The window holds the words below `made`.
    pub fn plan(&mut self, made: usize) {
        self.frames.clear();
        self.due.clear();
        while !self.frames.is_full() && !self.is_done() {
            if self.flowed <= self.core.latency + 1 || !self.plan_full_flow(made) {
                self.watch -= usize::from(self.delivered == self.total);
                self.plan_cycle(made);
            }
        }
    }

    /// Once the pipeline is full and flowing, its frames are those of the window, back to back.
    fn plan_full_flow(&mut self, made: usize) -> bool {
        let Self { window, offered, delivered, .. } = self;
        let [next_in, next_out] = [*offered, *delivered].map(|word| word & (window.len() - 1));
        let most =
            self.frames.room().min(made - *offered).min(window.len() - next_in.max(next_out));
        let cycles = self.traffic.take_full_flow(most);
        self.frames.extend(
            &window.inputs[next_in * window.input_words..][..cycles * window.input_words],
            &window.outputs[next_out * window.output_words..][..cycles * window.output_words],
        );
        self.due.extend((*delivered..*delivered + cycles).map(Some));
        let has_data = &window.has_data[next_out..][..cycles];
        for at in (0..cycles).filter(|&at| !has_data[at]) {
            self.frames.uncheck(cycles - at, self.core.out_data);
        }
        // The model keeps only the last words, so the earlier ones need not pass through it.
        for word in *offered + cycles.saturating_sub(self.core.latency)..*offered + cycles {
            assert!(self.model.clock(false, Some(word), true).in_ready, "the model is not flowing");
        }
        (*offered, *delivered) = (*offered + cycles, *delivered + cycles);
        cycles > 0
    }

    #[inline]
    fn plan_cycle(&mut self, made: usize) {
        let (core, controls) = (self.core, self.traffic.next());
        let offer = (controls.offer && self.offered < made).then_some(self.offered);
        let cycle = self.model.clock(controls.reset, offer, controls.ready);

        let mut frame = self.frames.push();
        match offer {
            Some(word) => frame.inputs.copy_from_slice(self.window.inputs(word)),
            None => {
                for slot in [core.in_data].into_iter().chain(core.user.map(|(input, _)| input)) {
                    frame.inputs[slot.words()].fill_with(|| self.garbage.bits());
                    slot.trim(frame.inputs);
                }
            }
        }
        frame.set(core.in_valid, offer.is_some());
        frame.set(core.out_ready, controls.ready);
        if let Some((slot, is_low)) = core.reset {
            frame.set(slot, controls.reset != is_low);
        }

        if let Some(word) = cycle.output {
            frame.expected.copy_from_slice(self.window.outputs(word));
            frame.checked.fill(u64::MAX);
            if !self.window.has_data[word & (self.window.len() - 1)] {
                frame.checked[core.out_data.words()].fill(0);
            }
        }
        // Until the first reset has had its edge, the outputs are whatever power-up left.
        if self.is_reset {
            frame.expect(core.in_ready, cycle.in_ready);
            frame.expect(core.out_valid, cycle.output.is_some());
        }
        self.due.push(cycle.output);

        let (went_in, came_out) =
            (offer.is_some() && cycle.in_ready, cycle.output.is_some() && controls.ready);
        self.offered += usize::from(went_in);
        self.delivered += usize::from(came_out);
        self.flowed = if went_in && came_out && !controls.reset { self.flowed + 1 } else { 0 };
        if controls.reset {
            // The words that it dropped are sent again.
            (self.offered, self.is_reset) = (self.delivered, true);
        }
    }
}
