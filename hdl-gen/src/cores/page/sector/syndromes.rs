//! The first stage of the decoder: the syndromes of a word, as its pieces arrive.

use lmecc_model::stream::Part;

use super::pieces::{Cuts, Place};
use crate::ir::{Bus, Matrix};
use crate::parts::Chain;
use crate::rtl::{Expr, Operand};

/// From pieces of `data` to one beat a word, with `syndromes`, `spoiled` and any `parity`.
///
/// Places are scaled so that the middle bit of the first piece has the place 1. The search can then
/// start from the locator as it is.
pub(super) fn syndromes(chain: &mut Chain, cuts: Cuts) {
    let (binary, bits, gap) = (&cuts.code.binary, cuts.bits, cuts.gap());
    let (field, width, t) = (binary.field(), binary.field_bits as usize, binary.t);
    let purpose = format!(
        "works out the syndromes of each word in GF(2^{width}). S_i sums X^i over the bits that are set, where bit \
         b of the word, counted from 0, has the place X = α^({} - b)",
        bits / 2
    );
    chain.part("syndromes", &purpose, [Part::Gather(cuts.pieces())], |m, io| {
        let (place, mut piece) = (Place::of(|name| io.input[name].clone()), io.input["data"].clone());
        let mut sums: Vec<(Bus, Expr)> = Vec::new();
        if gap > 0 {
            let meaning = "the message runs so many bits late, and so ends with a piece";
            let held = m.signal("held", meaning, gap);
            let late = Bus::join([&held, &piece.top(bits - gap)]);
            sums.push((held, piece.low(gap).into()));
            piece = m.wire("aligned", "", place.is_check.choose(&piece, late));
        }
        let meaning = format!("S1, S3, ... S{}, the first lowest", 2 * t - 1);
        let syndromes = io.give(m, "syndromes", &meaning, t * width);
        // That of the lowest bit of the last piece.
        let last_place = (bits / 2 + gap + 1) as i64 - (cuts.pieces() * bits) as i64;
        let term = |at: usize, input: usize| match (input.checked_sub(t * width), 2 * at as i64 + 1) {
            (Some(bit), power) => field.alpha(power * (last_place + bit as i64)),
            (None, power) if input / width == at => field.alpha(power * bits as i64 + (input % width) as i64),
            (None, _) => 0,
        };
        let next = m.lowered(|c| {
            c.step("sum", "a bit of the next syndromes: S_i times α^(i * the bits of a piece), plus the piece's own terms");
            c.linear(&Matrix::into_field(field, t, t * width + bits, term), &Bus::join([&piece, &syndromes]))
        });
        sums.push((syndromes, next.into()));
        let spoiled = io.give(m, "spoiled", "some cell of the word is no level", 1);
        sums.push((spoiled.clone(), spoiled | io.input.flag("spoiled")));
        if binary.guard {
            let parity = io.give(m, "parity", "that of all the word's bits", 1);
            let terms = Bus::join([&parity, &io.input["data"]]);
            let next = m.lowered(|c| {
                c.step("parity", "the guard's sum of all bits");
                c.linear(&Matrix::new(1, bits + 1, |_, _| true), &terms)
            });
            sums.push((parity, next.into()));
        }
        let take = m.condition("take", "", io.input.moves());
        sums.iter().for_each(|(register, _)| m.reset_to(register, 0));
        m.when(io.output.moves(), |m| sums.iter().for_each(|(register, _)| m.set(register, 0)))
            .or_when(take, |m| sums.iter().for_each(|(register, next)| m.set(register, next.clone())));
        io.carry(m, &["data", "is_check", "ends_message", "ends_word"], 1, io.input.ready);
        io.offer(m, io.output.ready | !io.output.valid, take & place.ends_word);
        !io.output.valid
    });
}
