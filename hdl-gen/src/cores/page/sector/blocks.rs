//! The change of base, some blocks at a time. A word's last block may be shorter, and then borrows a full one's logic.

use super::pieces::Cuts;
use crate::circuits::bch::cells;
use crate::ir::{Bit, Builder, Bus};
use crate::parts::{Chain, Flow};

/// The sizes of a block, each as data bits and as labels.
struct Sizes {
    full: [usize; 2],
    last: [usize; 2],
    /// Where the last block stands in its piece.
    last_lane: usize,
}

/// From data bits to the labels of digits.
pub(super) fn to_labels(chain: &mut Chain, cuts: Cuts) {
    let (mut c, sizes, data, ends_word) = begin(chain, cuts, 0);
    let mut labels = Vec::new();
    for (lane, bits) in data.iter().enumerate() {
        c.block(lane);
        let bits = sizes.lowered(&mut c, lane, ends_word, bits, 0);
        let block = cells::to_labels(&mut c, cuts.code, &cuts.code.blocks[0], &bits);
        labels.push(sizes.raised(&mut c, lane, ends_word, &block, 1));
    }
    c.output_bus("out_data", &Bus::join(&labels));
    chain.compute(
        "digits",
        "turns blocks of data into the labels of digits",
        Flow::Elastic,
        &["the first bit on top"],
        c,
    );
}

/// The inverse. It adds `no_data` and `ends_word`.
pub(super) fn to_data(chain: &mut Chain, cuts: Cuts) {
    let (mut c, sizes, labels, ends_word) = begin(chain, cuts, 1);
    let (mut data, mut flags) = (Vec::new(), Vec::new());
    for (lane, bits) in labels.iter().enumerate() {
        c.block(lane);
        let bits = sizes.lowered(&mut c, lane, ends_word, bits, 1);
        let (block, is_no_data) = cells::to_data(&mut c, cuts.code, &cuts.code.blocks[0], &bits);
        data.push(sizes.raised(&mut c, lane, ends_word, &block, 0));
        c.step("lost", "a block that the word has is that of no data");
        let (is_no_data, is_absent) =
            (c.bit(is_no_data), ends_word & Bit::Const(lane > sizes.last_lane));
        flags.push(c.bit(is_no_data & !is_absent));
        if lane == sizes.last_lane {
            let overflows =
                c.partial("_part", |c| c.any_set(&block.top(sizes.full[0] - sizes.last[0])));
            flags.push(c.bit(ends_word & overflows));
        }
    }
    let is_lost = c.any_set(&Bus(flags));
    c.output_bus("out_data", &Bus::join(&data));
    c.output_bus("out_no_data", &is_lost.into());
    c.output_bus("out_ends_word", &ends_word.into());
    let meanings = ["the first bit on top", "the labels are those of no data"];
    chain.compute(
        "digits",
        "turns the labels of digits into blocks of data",
        Flow::Lockstep,
        &meanings,
        c,
    );
}

/// Adds the field `ends_word` to pieces of data or of blocks.
fn mark_ends(chain: &mut Chain, cuts: Cuts) {
    let step = chain.moves();
    let ends_word =
        chain.top.last_of("word_piece", cuts.of_data().needed_for(cuts.code.k), step, Bit::ZERO);
    chain.end.payload.put("ends_word", "it is the last piece of its word", ends_word);
}

/// A circuit, and its blocks on one side.
fn begin(chain: &mut Chain, cuts: Cuts, side: usize) -> (Builder, Sizes, Vec<Bus>, Bit) {
    let (blocks, mut c) = (&cuts.code.blocks, Builder::new());
    let size =
        |at: usize| [blocks[at].data.len(), blocks[at].checks.len() * cuts.code.plan.label_bits()];
    let sizes = Sizes {
        full: size(0),
        last: size(blocks.len() - 1),
        last_lane: (blocks.len() - 1) % cuts.blocks(),
    };
    mark_ends(chain, cuts);
    let bits = c.step("given", "a bit of a block").input_bus("in_data", cuts.block_bits()[side]);
    let ends_word = c
        .step("ends_word", "the piece is the last of its word")
        .input_bus("in_ends_word", 1)
        .bit(0);
    let lanes = bits.fields(sizes.full[side]);
    (c, sizes, lanes, ends_word)
}

impl Sizes {
    /// A short block's bits go to the bottom, so that it is the same number.
    fn lowered(
        &self,
        c: &mut Builder,
        lane: usize,
        ends_word: Bit,
        bits: &Bus,
        side: usize,
    ) -> Bus {
        let short = if lane == self.last_lane {
            bits.top(self.last[side]).widened(bits.width())
        } else {
            bits.clone()
        };
        c.step("number", "a block; a short one has zeros above it").choose(ends_word, &short, bits)
    }

    fn raised(&self, c: &mut Builder, lane: usize, ends_word: Bit, bits: &Bus, side: usize) -> Bus {
        let spare = if lane == self.last_lane { bits.width() - self.last[side] } else { 0 };
        let short = Bus::join([&bits.low(bits.width() - spare), &bits.low(spare)]);
        c.step("result", "a block; a short one is back at the top").choose(ends_word, &short, bits)
    }
}
