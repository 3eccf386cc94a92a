//! The cycles of one core: what goes in, what should come out, and what did.

use std::ops::Range;

use lmecc_hdl::{Core, Direction, Role};
use serde::Serialize;

use crate::report::{Mismatch, PortDifference};

/// About this many bytes of frames go into one call, so that they stay in the processor's cache.
const BYTES_A_CALL: usize = 192 << 10;
pub(crate) const MAX_CYCLES_A_CALL: usize = 1024;

/// Where a port lies in a frame. It starts on a 64-bit word, lowest bits first.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Slot {
    pub name: &'static str,
    pub width: u32,
    offset: usize,
}

/// The ports of a core, but for its clock, as two frames.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Layout {
    pub role: Role,
    pub clocked: bool,
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
    pub input_words: usize,
    pub output_words: usize,
}

/// A run of cycles of one core.
pub(crate) struct Frames<'a> {
    pub(super) layout: &'a Layout,
    pub(super) inputs: Vec<u64>,
    pub(super) outputs: Vec<u64>,
    expected: Vec<u64>,
    checked: Vec<u64>,
    capacity: usize,
    pub(super) len: usize,
    /// The cycles from power-up to the first frame.
    start: u64,
}

/// One cycle. Inputs are 0 and outputs unchecked, until they are set.
///
/// The inputs change just after the clock rises; the outputs are read just before it next does.
pub(crate) struct Frame<'a> {
    pub inputs: &'a mut [u64],
    pub expected: &'a mut [u64],
    /// The bits of `expected` that count.
    pub checked: &'a mut [u64],
}

impl Slot {
    /// A port at the start of its frame.
    pub fn first(name: &'static str, width: u32) -> Self {
        Self { name, width, offset: 0 }
    }

    /// Its words in a frame. Bits above its width must stay 0.
    #[inline]
    pub fn words(&self) -> Range<usize> {
        self.offset..self.offset + self.width.div_ceil(64) as usize
    }

    /// Its first word in a frame.
    #[inline]
    pub fn at(&self) -> usize {
        self.offset
    }

    /// Clears the bits above its width.
    #[inline]
    pub fn trim(&self, frame: &mut [u64]) {
        frame[self.words().end - 1] &= u64::MAX >> (self.width.wrapping_neg() % 64);
    }
}

impl Layout {
    pub fn of(core: &Core) -> Self {
        let side = |direction: Direction| {
            let mut words = 0;
            let ports =
                core.ports.iter().filter(|port| port.direction == direction && port.name != "clk");
            let place = |port: &lmecc_hdl::Port| {
                let slot = Slot { offset: words, ..Slot::first(port.name, port.width) };
                words = slot.words().end;
                slot
            };
            let slots: Vec<_> = ports.map(place).collect();
            (slots, words)
        };
        let (inputs, input_words) = side(Direction::Input);
        let (outputs, output_words) = side(Direction::Output);
        let clocked = core.ports.iter().any(|port| port.name == "clk");
        Self { role: core.role, clocked, inputs, outputs, input_words, output_words }
    }

    /// The port of this name, if the core has one.
    pub fn find(&self, name: &str) -> Option<Slot> {
        self.inputs.iter().chain(&self.outputs).find(|slot| slot.name == name).copied()
    }

    /// A port that every core of its role has.
    pub fn slot(&self, name: &str) -> Slot {
        self.find(name).unwrap_or_else(|| panic!("the {} has no port {name}", self.role.key()))
    }

    /// How many cycles of these cores to play at a time.
    pub fn cycles_a_call(cores: &[&Self]) -> usize {
        let words: usize = cores.iter().map(|core| core.input_words + 3 * core.output_words).sum();
        (BYTES_A_CALL / (8 * words)).clamp(64, MAX_CYCLES_A_CALL)
    }
}

impl Frame<'_> {
    /// Drives an input of up to 64 bits.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: impl Into<u64>) {
        self.inputs[slot.offset] = value.into();
    }

    /// Checks an output of up to 64 bits.
    #[inline]
    pub fn expect(&mut self, slot: Slot, value: impl Into<u64>) {
        (self.expected[slot.offset], self.checked[slot.offset]) = (value.into(), u64::MAX);
    }
}

impl<'a> Frames<'a> {
    pub fn new(layout: &'a Layout, capacity: usize) -> Self {
        let outputs = vec![0; capacity * layout.output_words];
        Self {
            layout,
            inputs: vec![0; capacity * layout.input_words],
            expected: outputs.clone(),
            checked: outputs.clone(),
            outputs,
            capacity,
            len: 0,
            start: 0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    /// The cycles that may still be added.
    pub fn room(&self) -> usize {
        self.capacity - self.len
    }

    /// Forgets the cycles that were played, to make room for the next.
    pub fn clear(&mut self) {
        self.inputs[..self.len * self.layout.input_words].fill(0);
        self.checked[..self.len * self.layout.output_words].fill(0);
        self.start += self.len as u64;
        self.len = 0;
    }

    /// Adds a cycle. There must be room for it.
    #[inline]
    pub fn push(&mut self) -> Frame<'_> {
        let (inputs, outputs) = (self.input_range(self.len), self.output_range(self.len));
        self.len += 1;
        Frame {
            inputs: &mut self.inputs[inputs],
            expected: &mut self.expected[outputs.clone()],
            checked: &mut self.checked[outputs],
        }
    }

    /// Adds whole frames of inputs, and as many of outputs, every bit of which is checked.
    pub fn extend(&mut self, inputs: &[u64], expected: &[u64]) {
        let (first_input, first_output) =
            (self.input_range(self.len).start, self.output_range(self.len).start);
        self.inputs[first_input..][..inputs.len()].copy_from_slice(inputs);
        self.expected[first_output..][..expected.len()].copy_from_slice(expected);
        self.checked[first_output..][..expected.len()].fill(u64::MAX);
        self.len += inputs.len() / self.layout.input_words;
    }

    /// Leaves an output unchecked in the frame that is `back` from the end, where 1 is the last.
    pub fn uncheck(&mut self, back: usize, slot: Slot) {
        let frame = self.output_range(self.len - back);
        self.checked[frame][slot.words()].fill(0);
    }

    /// After it was played: the words of an output in a frame.
    #[inline]
    pub fn output(&self, at: usize, slot: Slot) -> &[u64] {
        &self.outputs[self.output_range(at)][slot.words()]
    }

    /// After they were played: the frames in which a checked bit was wrong.
    pub fn wrong(&self) -> impl Iterator<Item = usize> {
        let any = self.wrong_bits(0..self.len * self.layout.output_words) != 0;
        (0..if any { self.len } else { 0 })
            .filter(|&at| self.wrong_bits(self.output_range(at)) != 0)
    }

    /// The cycles from power-up to a frame.
    pub fn cycle(&self, at: usize) -> u64 {
        self.start + at as u64
    }

    /// Describes a wrong frame. `subject` says what the core was working on, and `show` may spell
    /// a port's value in a better way than hexadecimal.
    pub fn mismatch(
        &self,
        at: usize,
        subject: Vec<String>,
        show: impl Fn(Slot, &[u64]) -> Option<String>,
    ) -> Mismatch {
        let base = self.output_range(at).start;
        let words = |slot: &Slot| base + slot.words().start..base + slot.words().end;
        let spell = |slot: Slot, value: &[u64]| show(slot, value).unwrap_or_else(|| number(value));
        let is_checked = |slot: &&Slot| self.checked[words(slot)].iter().any(|&bits| bits != 0);
        let compare = |slot: &Slot| PortDifference {
            port: slot.name.into(),
            differs: self.wrong_bits(words(slot)) != 0,
            model: spell(*slot, &self.expected[words(slot)]),
            rtl: spell(*slot, &self.outputs[words(slot)]),
        };
        let inputs = &self.inputs[self.input_range(at)];
        let controls = self.layout.inputs.iter().filter(|slot| slot.width == 1);
        let controls: Vec<_> =
            controls.map(|slot| format!("{}={}", slot.name, inputs[slot.offset])).collect();
        Mismatch {
            core: self.layout.role.key().into(),
            cycle: self.cycle(at),
            details: subject
                .into_iter()
                .chain([format!("inputs   {}", controls.join(" "))])
                .collect(),
            outputs: self.layout.outputs.iter().filter(is_checked).map(compare).collect(),
            ..Mismatch::default()
        }
    }

    #[inline]
    fn input_range(&self, at: usize) -> Range<usize> {
        at * self.layout.input_words..(at + 1) * self.layout.input_words
    }

    #[inline]
    fn output_range(&self, at: usize) -> Range<usize> {
        at * self.layout.output_words..(at + 1) * self.layout.output_words
    }

    fn wrong_bits(&self, words: Range<usize>) -> u64 {
        let pairs = self.outputs[words.clone()].iter().zip(&self.expected[words.clone()]);
        pairs
            .zip(&self.checked[words])
            .fold(0, |bits, ((rtl, model), checked)| bits | (rtl ^ model) & checked)
    }
}

fn number(words: &[u64]) -> String {
    match words {
        [small @ 0..10] => small.to_string(),
        _ => {
            let digits: String = words.iter().rev().map(|word| format!("{word:016x}")).collect();
            format!("0x{:0>1}", digits.trim_start_matches('0'))
        }
    }
}
