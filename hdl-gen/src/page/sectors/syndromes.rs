//! The first stage of the decoder: the syndromes of a word, as its pieces arrive.

use lmecc_model::stream::Part;

use super::pieces::{Cuts, Place};
use crate::ir::{Bus, Matrix};
use crate::stream::Chain;

/// From pieces of `data` to one beat a word, with `syndromes`, `spoiled` and any `parity`.
///
/// Places are scaled so that the middle bit of the first piece has the place 1. The search can then
/// start from the locator as it is.
pub(super) fn syndromes(chain: &mut Chain, cuts: Cuts) {
    let (binary, bits, gap) = (&cuts.code.binary, cuts.bits, cuts.gap());
    let (field, m, t) = (binary.field(), binary.field_bits as usize, binary.t);
    let purpose = format!(
        "works out the syndromes of each word in GF(2^{m}). S_i sums X^i over the bits that are set, where bit \
         b of the word, counted from 0, has the place X = α^({} - b)",
        bits / 2
    );
    let mut s = chain.queue("syndromes", &purpose);
    let (in_valid, in_ready, out_valid, out_ready) =
        (s.in_valid, s.in_ready, s.out_valid, s.out_ready);
    let (place, mut piece) = (Place::of(|name| s.input(name)), s.input("data"));
    let (take, leaves) =
        (s.when("take", "", in_valid & in_ready), s.when("leaves", "", out_valid & out_ready));
    let mut sums = Vec::new();
    if gap > 0 {
        let held =
            s.signal("held", "the message runs so many bits late, and so ends with a piece", gap);
        sums.push((held.clone(), piece.low(gap)));
        let aligned = s.choose(place.is_check, &piece, &Bus::join([&held, &piece.top(bits - gap)]));
        piece = s.wire("aligned", "", aligned);
    }
    let syndromes =
        s.output("syndromes", t * m, format!("S1, S3, ... S{}, the first lowest", 2 * t - 1));
    // That of the lowest bit of the last piece.
    let last_place = (bits / 2 + gap + 1) as i64 - (cuts.pieces() * bits) as i64;
    let term = |at: usize, input: usize| match (input.checked_sub(t * m), 2 * at as i64 + 1) {
        (Some(bit), power) => field.alpha(power * (last_place + bit as i64)),
        (None, power) if input / m == at => field.alpha(power * bits as i64 + (input % m) as i64),
        (None, _) => 0,
    };
    let next = s.lowered(|c| {
        c.step("sum", "a bit of the next syndromes: S_i times α^(i * the bits of a piece), plus the piece's own terms");
        c.linear(&Matrix::into_field(field, t, t * m + bits, term), &Bus::join([&piece, &syndromes]))
    });
    sums.push((syndromes, next));
    let (spoiled, is_spoiled) =
        (s.output("spoiled", 1, "some cell of the word is no level"), s.input("spoiled").bit(0));
    sums.push((spoiled.clone(), s.bit(spoiled.bit(0) | is_spoiled).into()));
    if binary.guard {
        let parity = s.output("parity", 1, "that of all the word's bits");
        let terms = Bus::join([&parity, &s.input("data")]);
        let next = s
            .step("parity", "the guard's sum of all bits")
            .linear(&Matrix::new(1, bits + 1, |_, _| true), &terms);
        s.step("", "");
        sums.push((parity, next));
    }
    for (register, next) in &sums {
        s.reset_to(register, 0);
        s.set(take, register, next);
    }
    sums.iter()
        .for_each(|(register, _)| s.set(leaves, register, Bus::constant(0, register.width())));
    s.carry(&["data", "is_check", "ends_message", "ends_word"], 1, in_ready);
    s.offer(out_ready | !out_valid, take & place.ends_word);
    s.accept(!out_valid, true);
    chain.add(s, [Part::Gather(cuts.pieces())]);
}
