//! The odd syndromes of a word, as its pieces arrive.

use lmecc_model::stream::Part;

use super::super::pieces::Place;
use super::job::Job;
use crate::ir::{Bus, Matrix};
use crate::parts::Chain;
use crate::rtl::{Array, Basis, Expr, Network, Operand, Staged};

/// Bit `origin` of the word has the place 1, so that the search can start from the locator as it is.
pub(super) fn network(job: Job, origin: i64) -> Staged {
    let (Job { cuts, code, .. }, element) = (job, Basis::plain(job.bits()));
    let ports = [
        element.port("now", code.t, "S1, S3 and so on, of the pieces before"),
        Basis::plain(1).port("piece", cuts.bits, "the first bit on top"),
        element.port("next", code.t, "the same with this piece"),
    ];
    let last_place = origin + 1 + cuts.gap() as i64 - (cuts.pieces() * cuts.bits) as i64;
    let (bits, from_last) = (cuts.bits, -last_place);
    let sum = format!(
        "α^({bits}*(2*i + 1)) * now[i] + sum(j < {bits}) α^((2*i + 1)*(j - {from_last})) * piece[j]"
    );
    let purpose = format!(
        "adds a piece to the syndromes. At the end of a word, S_i is the sum of X^i over the bits that are set, where \
         bit n of the word, counted from 0, has the place X = α^({origin} - n)"
    );
    Network::in_field(code.field(), &ports, sum).build_by(
        job.module("horner", &purpose),
        None,
        |c, matrix, input| c.linear_by_rows(matrix, input, job.bits(), bits),
    )
}

/// From pieces of `data` to one beat a word, with `spoiled` and any `parity`. The syndromes are those of
/// that beat from a clock after it is offered until a clock after it is taken.
pub(super) fn gather(chain: &mut Chain, job: Job, network: &Staged) -> Array {
    let (Job { cuts, code, .. }, mut syndromes) = (job, Bus::default());
    let (bits, gap) = (cuts.bits, cuts.gap());
    let purpose = "works out the syndromes of each word";
    chain.part("syndromes", purpose, [Part::Gather(cuts.pieces())], |m, io| {
        let place = Place::of(|name| io.input[name].clone());
        let (mut piece, mut sums) = (io.input["data"].clone(), Vec::<(Bus, Expr)>::new());
        if gap > 0 {
            let meaning = "the message runs so many bits late, and so ends with a piece";
            let held = m.signal("held", meaning, gap);
            let late = Bus::join([&held, &piece.top(bits - gap)]);
            sums.push((held, piece.low(gap).into()));
            piece = m.wire("aligned", "", place.is_check.choose(&piece, late));
        }
        let spoiled = io.give(m, "spoiled", "some cell of the word is no level", 1);
        sums.push((spoiled.clone(), spoiled | io.input.flag("spoiled")));
        if code.guard {
            let parity = io.give(m, "parity", "that of all the word's bits", 1);
            let terms = Bus::join([&parity, &io.input["data"]]);
            let next = m.lowered(|c| {
                c.step("parity", "the guard's sum of all bits");
                c.linear(&Matrix::new(1, bits + 1, |_, _| true), &terms)
            });
            sums.push((parity, next.into()));
        }
        let take = m.condition("take", "", io.input.moves());
        let leaves = m.condition("leaves", "", io.output.moves());
        sums.iter().for_each(|(register, _)| m.reset_to(register, 0));
        m.when(leaves, |m| sums.iter().for_each(|(register, _)| m.set(register, 0)))
            .or_when(take, |m| sums.iter().for_each(|(it, next)| m.set(it, next.clone())));
        io.carry(m, &["data", "is_check", "ends_message", "ends_word"], 1, io.input.ready);
        io.offer(m, io.output.ready | !io.output.valid, take & place.ends_word);

        m.section("The syndromes follow a clock later, so that their enable is a register");
        let [changes, clears] = ["changes", "clears"].map(|name| m.flag(name, "", true));
        m.set(changes, take | leaves);
        m.set(clears, leaves);
        let meaning = format!("S1, S3, ... S{}, the first lowest", 2 * code.t - 1);
        syndromes = m.signal("syndromes", &meaning, code.t * job.bits());
        let pins = [("now", syndromes.clone()), ("piece", m.registered("piece", "", piece))];
        let next = m.place(&network.module, "horner", &pins)["next"].clone();
        m.when(changes, |m| m.set(&syndromes, next.only_if(!clears)));
        !io.output.valid
    });
    Array::of(&syndromes, job.bits())
}
