//! The third stage of the decoder: a Chien search, a piece at a time, beside the memory that held the cells.

use lmecc_model::stream::Part;

use super::pieces::{Cuts, Place};
use crate::interface::Direction;
use crate::ir::{Builder, Bus, Matrix};
use crate::module::{Datapath, Module};
use crate::stream::{Chain, Flow};
use crate::text::count_bits;

/// From one beat a word to one for each piece, with its place, the locator's `terms` there, and the
/// errors that are `expected`.
pub(super) fn spread(chain: &mut Chain, cuts: Cuts) {
    let (binary, bits) = (&cuts.code.binary, cuts.bits);
    let (field, m, t) = (binary.field(), binary.field_bits as usize, binary.t);
    let mut s = chain.stage("search", "moves the error locator along its word, a piece at a time");
    let (in_valid, out_valid, out_ready, locator) =
        (s.in_valid, s.out_valid, s.out_ready, s.input("locator"));
    let step = s.when("step", "", out_valid & out_ready);
    let place = cuts.follow(&mut s, step);
    let room = s.room(Flow::Elastic);
    s.offer(room, out_valid & !place.ends_word | !out_valid & in_valid);

    let terms = s.output(
        "terms",
        locator.width(),
        "those of the locator at the middle bit of the piece; the constant lowest",
    );
    let moved = |power: usize| {
        let factor = field.alpha((power * bits) as i64);
        s.lowered(|c| {
            c.step("moved", "a bit of term j, times α^(j * the bits of a piece)").mapped(
                field,
                &terms.slice(power * m, m),
                |x| field.times(x, factor),
            )
        })
    };
    let moved = Bus::join(&(1..=t).map(moved).collect::<Vec<_>>()).reversed(m);
    let next = s.choose(out_valid, &moved, &locator.top(t * m));
    s.set(room, terms.top(t * m), next);
    s.set(!out_valid, terms.low(m), locator.low(m));

    let (slack, most) = (s.input("slack"), s.constant(t as i64));
    let spare = s.number(slack.low(slack.width() - 1));
    let errors = s.subtract(most, spare);
    let expected = s.output("expected", count_bits(t), "the roots that the locator must have");
    s.set(!out_valid, expected, errors);
    let mut is_lost = s.input("spoiled").bit(0) | slack.top(1).bit(0);
    if binary.guard {
        let parity = s.input("parity");
        let differs = s.xor(&[&parity, &slack.low(1)]).bit(0);
        is_lost = is_lost | differs.inverted_if(t % 2 == 1);
    }
    let spoiled = s.output("spoiled", 1, "a cell is no level, or no t errors give these syndromes");
    s.set(!out_valid, spoiled, is_lost);
    for (name, meaning, bit) in place.fields() {
        let port = s.output(name, 1, meaning);
        s.drive(port, bit);
    }
    let (ends_page, in_last, last) =
        (s.signal("ends_page", "", 1).bit(0), s.input("last"), s.same_output("last"));
    s.set(!out_valid, ends_page, in_last);
    s.drive(last, ends_page & place.ends_word);
    s.carry(&["locator", "slack", "parity"], 1, !out_valid);
    s.accept(!out_valid, true);
    chain.add(s, [Part::Spread(cuts.pieces())]);
}

/// Tries the locator at every bit of a piece. This is most of a reader, so it is built only once.
pub(super) fn trial(cuts: Cuts, period: u32) -> Datapath {
    let (binary, mut c) = (&cuts.code.binary, Builder::new());
    let (field, m) = (binary.field(), binary.field_bits as usize);
    let terms =
        c.step("terms", "a bit of a term of the locator").input_bus("in_terms", (binary.t + 1) * m);
    let from_middle = |bit: usize| (cuts.bits - 1 - bit) as i64 - cuts.bits as i64 / 2;
    let term = |bit: usize, input: usize| {
        field.alpha((input / m) as i64 * from_middle(bit) + (input % m) as i64)
    };
    c.step("value", "a bit of the locator, at some bit of the piece");
    let values = c.linear(&Matrix::into_field(field, cuts.bits, terms.width(), term), &terms);
    c.step("right", "the locator is not zero there");
    let roots = (0..cuts.bits).map(|bit| !c.any_set(&values.slice(bit * m, m))).collect();
    c.output_bus("roots", &Bus(roots));
    Datapath::for_period(c, period)
}

/// Turns `terms` into flags for the `wrong` bits, and adds the piece's `cells` from a memory of so many words.
pub(super) fn find_roots(chain: &mut Chain, cuts: Cuts, trial: &Datapath, words: usize) {
    let mut module = chain.helper(
        "trial",
        &format!("finds the roots of a locator among the {} bits of a piece", cuts.bits),
    );
    let advance = module.add_port(Direction::Input, "advance", 1, "every stage moves on").bit(0);
    module.add_port(
        Direction::Input,
        "in_terms",
        trial.inputs()[0].1,
        "those of the locator at the middle bit; the constant lowest",
    );
    module.add_port(Direction::Output, "roots", cuts.bits, "the first bit on top");
    trial.build(&mut module, advance, Module::port);

    let (width, depth) =
        (cuts.lanes()[1] * cuts.format.code().cell_bits() as usize, words * cuts.pieces());
    let (memory, purpose) = (
        chain.ram("cells", width, depth),
        "finds the wrong bits of each piece, and takes its cells from the memory",
    );
    chain.stages("roots", purpose, Flow::Lockstep, trial.latency + 1, &["terms"], |s, advance| {
        let store = s.add_port(Direction::Input, "store", 1, "a piece goes into the syndromes").bit(0);
        let stored = s.add_port(Direction::Input, "stored", width, "its cells");
        let in_valid = s.in_valid;
        let fetch = s.when("fetch", "", advance & in_valid);
        s.comment(format!("Each part since the syndromes holds one word at most, so {words} are always room enough."));
        let (newest, oldest) = (s.pointer("newest", depth, store), s.pointer("oldest", depth, fetch));
        let pins = [("write", store.into()), ("write_address", newest), ("write_data", stored), ("read", fetch.into()), ("read_address", oldest)];
        let (fetched, cells) = (s.place(&memory, "memory", &pins)("read_data"), s.output("cells", width, "as they were read, the first on top"));
        s.delay("cells", trial.latency, advance, fetched, &cells);

        let pins = [("advance", advance.into()), ("in_terms", s.input("terms"))];
        let mut roots = s.place(&module, "trial", &pins)("roots");
        let place = Place::of(|name| {
            let given = s.input(name);
            s.delayed(name, trial.latency, advance, given)
        });
        if cuts.gap() > 0 {
            s.comment("The search has no gap after the message, so it meets the check bits early. A word's pieces come with no pause.");
            let early = s.delayed("early", 1, advance, roots.low(cuts.gap()));
            let aligned = s.choose(place.is_check, &Bus::join([&early, &roots.top(cuts.bits - cuts.gap())]), &roots);
            roots = s.wire("aligned", "", aligned);
        }
        let (wrong, within_word) = (s.output("wrong", cuts.bits, "a flag for each bit, the first on top"), cuts.trimmed(s, place, &roots));
        s.set(advance, wrong, within_word);
    });
    chain.modules.extend([module, memory]);
}

/// Keeps the `cells` of the piece that leaves the end of the chain, for [`find_roots`].
pub(super) fn store_cells(chain: &mut Chain) {
    let store = chain.moves();
    chain.bypasses.extend([("store", store.into()), ("stored", chain.field("cells"))]);
    chain.drop_field("cells");
}
