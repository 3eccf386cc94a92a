//! From beats of cells to beats of bytes. A word waits in a RAM until its verdict is known.

use lmecc_model::stream::{Part, Pieces};

use super::blocks;
use super::decoder::{Decoder, Flags, Found};
use super::labels::{self, DRIFT};
use super::pieces::{Cuts, Place, buffer, message_gearbox, regroup};
use super::replay::{recall, recall_in_banks, recalled, spread};
use crate::cores::page::verdict;
use crate::interface::Side;
use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Flow, Gearbox};
use crate::rtl::Operand;
use crate::text::count_bits;

const FAILED: &str = "the word is uncorrectable";
const ERRORS: &str = "its wrong bits, unless it is uncorrectable";

/// Gives the place of its buffer among the parts, if it has one.
pub(super) fn decode(
    chain: &mut Chain,
    cuts: Cuts,
    [lanes, bytes]: [Side; 2],
    decoder: &Decoder,
    depth: usize,
) -> Option<usize> {
    labels::into_pieces(chain, cuts, lanes);
    let stored = (chain.moves(), chain.end["cells"].clone());
    chain.end.payload.remove("cells");
    let found = decoder.decode(chain);
    judge(chain, cuts);
    fetch(chain, cuts, stored, &found);
    labels::mend(chain, cuts);
    if cuts.blocks() > 0 {
        change_base(chain, cuts);
    } else {
        // So the enable of all those stages comes straight from a register.
        chain.skid("queue");
    }
    chain.rewire("the first bit on top", |data| cuts.mapped(&data.top(cuts.of_data().widest())));
    verdict::note_words(chain);
    // Or the totals' enable would hang on the ready signals of all the parts after them.
    chain.wants_early_ready = true;
    verdict::add_up(chain, "totals", cuts.format);
    if cuts.blocks() == 0 {
        chain.keep("unchecked", cuts.message_pieces(), cuts.pieces());
    }
    let [needed, all] = cuts.data_pieces();
    chain.keep("unpadded", needed, all);
    // With no gearbox, there are no pauses to even out, and the end's own queue is near.
    let is_direct = cuts.of_data() == Pieces::even(8 * bytes.lanes);
    let buffer = (!is_direct).then(|| buffer(chain, depth));
    chain.gearbox(&Gearbox {
        label: "beats",
        cuts: "pieces of words into beats",
        from: cuts.of_data(),
        to: Pieces::even(8 * bytes.lanes),
        total: 8 * cuts.format.sealed_bytes(),
        padding: Bit::ONE.into(),
        flow: Flow::Lockstep,
    });
    buffer
}

/// To pieces with their place, and whether their word has `failed`, its `errors`, and its `turn`.
fn judge(chain: &mut Chain, cuts: Cuts) {
    let used = ["spoiled", "parity", "expected", "too_many", "found"];
    spread(chain, "judge", (cuts.pieces(), &used), |m, io, step, takes| {
        let (input, place) = (io.input.clone(), cuts.follow(m, step));
        place.fields().for_each(|(name, meaning, bit)| io.output.payload.put(name, meaning, bit));
        let mut is_lost = input.flag("spoiled")
            | input.flag("too_many")
            | !(&input["found"]).is(&input["expected"]);
        if cuts.code.binary.guard {
            is_lost = is_lost | input.flag("parity") ^ input["expected"].bit(0);
        }
        let is_lost = m.condition("is_lost", "", is_lost);
        m.when(takes, |m| {
            io.load(m, "failed", FAILED, is_lost);
            io.load(m, "errors", "its wrong bits", &input["found"]);
        });
        let turn = io.give(m, "turn", "it changes from word to word", 1);
        m.reset_to(&turn, 0);
        m.set_if(step & place.ends_word, &turn, turn.inverted());
        place.ends_word
    });
}

/// Adds each piece's `cells`, which were `stored` as they went into the decoder, and its `wrong` bits.
fn fetch(chain: &mut Chain, cuts: Cuts, (store, stored): (Bit, Bus), found: &Found) {
    let (fetch, pieces, words) = (chain.moves(), cuts.pieces(), found.words);
    let purpose = format!("holds each word until it is judged; at most {words} are on their way");
    let cells = chain.top.part("words", &purpose, |m| {
        recall_in_banks(m, "cells", words * pieces, (store, &stored), fetch)
    });
    let flags = match &found.flags {
        Flags::Queued(push, flags) => {
            let purpose = "holds the wrong bits of each word, from its search until it is judged";
            chain.top.part("marks", purpose, |m| {
                recall(m, "flags", (words - 1) * pieces, (*push, flags), fetch)
            })
        }
        Flags::Banked(banks) => banks.read(&mut chain.top, pieces, fetch),
    };
    let purpose = "takes each piece's cells, and its wrong bits unless its word is uncorrectable";
    chain.stages("fetch", purpose, Flow::Lockstep, 3, &[], |m, io, advance| {
        m.comment("A RAM's output comes late in its clock, so it goes straight to a register.");
        let cells = recalled(&m.delayed("cells", 1, advance, cells), stored.width());
        let mut flags = m.delayed("flags", 1, advance, flags);
        let mut later = |name: &str| m.delayed(name, 2, advance, io.input[name].clone());
        let (place, failed, errors) = (Place::of(&mut later), later("failed").bit(0), later("errors"));
        if cuts.gap() > 0 {
            m.comment("The search has no gap after the message, so it meets the check bits early. A word's pieces come with no pause.");
            let early = m.delayed("early", 1, advance, flags.low(cuts.gap()));
            let late = Bus::join([&early, &flags.top(cuts.bits - cuts.gap())]);
            flags = m.wire("aligned", "", place.is_check.choose(late, &flags));
        }
        let wrong = cuts.trimmed(m, place, &flags).only_if(!failed);
        m.when(advance, |m| {
            io.load(m, "cells", "as they were read, the first on top", cells);
            io.load(m, "wrong", "a flag for each bit, the first on top", wrong);
            io.load(m, "failed", FAILED, failed);
            io.load(m, "errors", ERRORS, errors.only_if(!failed));
            place.fields().for_each(|(name, meaning, bit)| _ = io.load(m, name, meaning, bit));
        });
    });
}

/// From mended labels to data. Labels may be those of no data, so each word waits again for its verdict.
fn change_base(chain: &mut Chain, cuts: Cuts) {
    count(chain, cuts);
    chain.skid("queue");
    chain.keep("unchecked", cuts.message_pieces(), cuts.pieces());
    let label_bits = cuts.block_bits()[1];
    let gearbox = message_gearbox(cuts, "pieces into blocks", [cuts.bits, label_bits]);
    regroup(chain, &gearbox, label_bits);
    blocks::to_data(chain, cuts);

    let pieces = cuts.of_data().needed_for(cuts.code.k);
    let (store, stored) = (chain.moves(), chain.end["data"].clone());
    let purpose = "finds whether the labels of a whole word are those of some data";
    chain.part("whole", purpose, [Part::Gather(pieces)], |m, io| {
        let (input, is_empty) = (io.input.clone(), !io.output.valid);
        let lost = io.give(m, "failed", FAILED, 1);
        m.reset_to(&lost, 0);
        m.when(io.output.moves(), |m| m.set(&lost, 0))
            .or_when(store, |m| m.set(&lost, &lost | input.flag("failed") | input.flag("no_data")));
        io.carry(m, &["data", "no_data", "ends_word"], 1, is_empty);
        io.offer(m, io.output.ready | is_empty, store & input.flag("ends_word"));
        is_empty
    });
    spread(chain, "again", (pieces, &[]), |m, io, step, _| {
        let ends_word = m.last_of("piece", pieces, step, Bit::ZERO);
        io.output.payload.put("ends_word", "it is the last piece of its word", ends_word);
        ends_word
    });
    let fetch = chain.moves();
    let purpose = "holds the data of two words";
    let data =
        chain.top.part("data", purpose, |m| recall(m, "data", 2 * pieces, (store, &stored), fetch));
    let purpose = "takes each piece of data, or zeros if its word is uncorrectable";
    chain.stages("release", purpose, Flow::Lockstep, 2, &["ends_word"], |m, io, advance| {
        let input = io.input.clone();
        let mut later = |name: &str| m.delayed(name, 1, advance, input[name].clone());
        let [failed, ends_word, errors, up, down] =
            ["failed", "ends_word", "errors", "up", "down"].map(&mut later);
        let is_good = !failed.bit(0);
        m.when(advance, |m| {
            io.load(m, "data", "the first bit on top", data.only_if(is_good));
            io.load(m, "failed", FAILED, !is_good);
            io.load(m, "errors", ERRORS, errors.only_if(is_good));
            for ((name, meaning), total) in DRIFT.into_iter().zip([up, down]) {
                io.load(m, name, meaning, total.only_if(is_good & ends_word.bit(0)));
            }
        });
    });
}

/// Adds the [`DRIFT`] up over each word.
fn count(chain: &mut Chain, cuts: Cuts) {
    let width = count_bits(cuts.format.code().n());
    let purpose = "adds up the drift of each word";
    chain.stages("count", purpose, Flow::Lockstep, 1, &["ends_word"], |m, io, advance| {
        let step = m.condition("step", "", advance & io.input.valid);
        let is_first = m.first_of("the next piece starts a word", step, io.input.flag("ends_word"));
        m.when(step, |m| {
            for (name, meaning) in DRIFT {
                let total =
                    io.give(m, name, &format!("with a word's last piece: {meaning}"), width);
                let more = &io.input[name];
                m.set(&total, is_first.choose(more, &total + more).wrapped(width));
            }
        });
    });
}
