//! The handshake and latency of a word core, clock by clock.

/// The timing of a generated encoder or decoder, carrying words of any type.
///
/// A core's result depends on one word alone, so send in what [`Code`](crate::Code) makes of each
/// word and compare it when it comes out. All stages move on one enable: the pipeline advances
/// unless a valid output is waiting.
///
/// ```
/// use lmecc_model::Pipeline;
///
/// let mut core = Pipeline::new(2);
/// assert!(core.clock(false, Some("word"), true).in_ready);
/// assert_eq!(core.clock(false, None, true).output, None);
///
/// let stalled = core.clock(false, None, false);
/// assert_eq!((stalled.in_ready, stalled.output), (false, Some("word")));
/// assert_eq!(core.clock(false, None, true).output, Some("word"));
/// assert_eq!(core.clock(false, None, true).output, None);
/// ```
#[derive(Clone, Debug)]
pub struct Pipeline<T> {
    /// A ring, so that advancing costs the same at any latency.
    stages: Vec<Option<T>>,
    last: usize,
    skid: bool,
    parked: Option<T>,
    async_reset: bool,
}

/// A core's outputs just before a rising edge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle<T> {
    /// Whether the edge takes the word on offer.
    pub in_ready: bool,
    /// The word on the outputs, if `out_valid` is high.
    pub output: Option<T>,
}

impl<T: Clone> Pipeline<T> {
    /// An empty core with a synchronous reset. With a latency of 0 it is combinational.
    pub fn new(latency: usize) -> Self {
        Self { stages: vec![None; latency], last: 0, skid: false, parked: None, async_reset: false }
    }

    /// As `--skid`: `in_ready` is a register, and a word that arrives during a stall is parked.
    #[must_use]
    pub fn with_skid(self, skid: bool) -> Self {
        Self { skid, ..self }
    }

    /// As `--reset async-*`: reset empties the core at once, and not at the next edge.
    #[must_use]
    pub fn with_async_reset(self, async_reset: bool) -> Self {
        Self { async_reset, ..self }
    }

    /// Runs one clock: gives the outputs that these inputs cause, then takes the rising edge.
    ///
    /// `reset` is true when asserted, whatever its polarity. `input` is `Some` when `in_valid` is high.
    #[inline]
    pub fn clock(&mut self, reset: bool, input: Option<T>, out_ready: bool) -> Cycle<T> {
        if self.stages.is_empty() {
            return Cycle { in_ready: out_ready, output: input };
        }
        if reset && self.async_reset {
            self.clear();
        }
        let output = self.stages[self.last].clone();
        let advance = out_ready || output.is_none();
        let in_ready = if self.skid { self.parked.is_none() } else { advance };
        if reset {
            self.clear();
        } else if advance {
            self.stages[self.last] = self.parked.take().or(input);
            self.last = if self.last + 1 == self.stages.len() { 0 } else { self.last + 1 };
        } else if in_ready {
            self.parked = input;
        }
        Cycle { in_ready, output }
    }

    fn clear(&mut self) {
        self.stages.fill(None);
        self.parked = None;
    }
}
