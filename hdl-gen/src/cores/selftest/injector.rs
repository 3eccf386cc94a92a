//! The self-test's errors, derived from a code's guarantee and its model.

use std::rc::Rc;

use lmecc_model::guarantee::{Dose, ErrorClass};
use lmecc_model::{Code, Level};

use super::noise::noise;
use crate::interface::Direction::{Input, Output};
use crate::ir::{Bit, Bus};
use crate::options::Reset;
use crate::rtl::{Array, Expr, Module, ONES, Operand, any_of};
use crate::text::count_bits;

/// The kinds of error. Those of the guarantee follow.
pub(super) const CLEAN: usize = 0;
pub(super) const HOPELESS: usize = 1;

pub(super) fn build(code: &Code) -> Rc<Module> {
    let (n, cell_bits, guarantee) =
        (code.n(), code.cell_bits() as usize, code.scheme().guarantee());
    let doses = |class: &ErrorClass| class.doses(code.q(), n);
    let mut kinds: Vec<_> =
        (HOPELESS + 1..).zip(guarantee.corrects.iter().flat_map(doses)).collect();
    let corrected = kinds.len();
    kinds.extend((HOPELESS + 1 + corrected..).zip(guarantee.detects.iter().flat_map(doses)));
    let (corrected, detected) = kinds.split_at(corrected);
    let hopeless: Vec<_> = code.uncorrectable_words().collect();
    // What the code corrects and what it detects take turns.
    let turn = |at: usize| [corrected, detected].map(|it| Some(it[at.checked_rem(it.len())?].0));
    let fixed =
        [CLEAN; 2].into_iter().chain([HOPELESS; 2].into_iter().filter(|_| !hopeless.is_empty()));
    let slots: Vec<_> = fixed.chain((0..16).flat_map(turn).flatten()).collect();

    let purpose = format!(
        "damages a codeword in one of the ways that the code answers for. {}",
        guarantee.sentence
    );
    let mut m = Module::new(
        "selftest_injector".into(),
        purpose.trim_end_matches('.'),
        Reset::SyncHigh,
        "lmecc board",
    );
    let step = m.add_port(Input, "step", "go on to the next error", 1).bit(0);
    let written = Array::of(&m.add_port(Input, "written", "", n * cell_bits), cell_bits);
    let read = m.add_port(Output, "read", "", n * cell_bits);
    let is_detectable =
        m.add_port(Output, "detectable", "if changed, it must be flagged, or corrected rightly", 1);
    let is_hopeless =
        m.add_port(Output, "hopeless", "read is near no codeword, and must be flagged", 1);
    let move_bits = kinds.iter().map(|(_, dose)| move_bits(dose)).max().unwrap_or(1);
    let noise = noise(&mut m, "noise", n * (move_bits + 1) + 12, 0x6a09_e667, step);
    let (rises, wishes) = (noise.slice(12, n), Array::of(&noise.top(n * move_bits), move_bits));
    let farthest =
        m.condition("farthest", "every move is as long as it may be", noise.slice(5, 2).is(ONES));
    let sparse =
        m.condition("sparse", "one cell alone, where all could move", noise.slice(7, 2).is(ONES));
    let kind = m.lowered(|c| {
        let slot = c.step("slot", "the kind of error").number(noise.low(4));
        let kind =
            c.table("the kind in slot a", [slot], |[slot]| Some(slots[slot as usize] as i64));
        c.joined(&[kind], 4)
    });
    let kind = m.wire(
        "kind",
        "0 none; 1 a hopeless word; then those corrected, then those detected",
        kind,
    );
    m.drive(is_detectable, any_of(detected.iter().map(|it| (&kind).is(it.0))));
    m.drive(&is_hopeless, (&kind).is(HOPELESS));

    m.section("The cells that each kind may touch");
    let may_touch = |(number, dose): &(usize, Dose)| {
        let (count, cells) = (dose.cells.unwrap_or(1), m.signal(&format!("cells_{number}"), "", n));
        let scatters = dose.cells.is_some() && !dose.in_a_group;
        let mut next = cells.clone();
        next.0.rotate_right(if scatters { 1 } else { count });
        // Neighbours swap at random, so the ones scatter, and stay as many.
        for (pair, &swaps) in
            next.0.chunks_exact_mut(2).zip(rises.0.iter().step_by(2)).filter(|_| scatters)
        {
            let swapped = m.wires(swaps.choose(Bus(vec![pair[1], pair[0]]), Bus(pair.to_vec())));
            pair.copy_from_slice(&swapped.0);
        }
        m.reset_to(&cells, Bus::filled(Bit::ONE, count).widened(n));
        m.set_if(step, &cells, next);
        let all_may = dose.cells.is_none().then(|| (!sparse).choose(ONES, &cells));
        all_may.unwrap_or(cells.into()).only_if((&kind).is(*number))
    };
    let touched = any_of(Vec::from_iter(kinds.iter().map(may_touch)));
    let touched = m.wire("touched", "", touched);

    m.section(
        "Each cell moves, unless the word is replaced by one that the model calls uncorrectable",
    );
    let mover = mover(
        m.helper("cell", "moves a cell by at most its wish, and within the guarantee"),
        code,
        &kinds,
        move_bits,
    );
    let moved = |at: usize| {
        let wish = m.wires(farthest.choose(ONES, &wishes[at]).only_if(touched.bit(at)));
        let [word_rises, cell_rises] = [noise.bit(4), rises.bit(at)].map(Bus::from);
        let pins = [
            ("level", written[at].clone()),
            ("kind", kind.clone()),
            ("word_rises", word_rises),
            ("cell_rises", cell_rises),
            ("wish", wish),
        ];
        m.place(&mover, &format!("cell_{at}"), &pins)["moved"].clone()
    };
    let damaged = Array((0..n).map(moved).collect()).packed();
    let constant = |word: &Vec<Level>| {
        Bus::join(&Vec::from_iter(word.iter().map(|&it| Bus::constant(it.into(), cell_bits))))
    };
    match Array(hopeless.iter().cycle().take(8).map(constant).collect()) {
        Array(none) if none.is_empty() => m.drive(read, damaged),
        words => m.drive(read, is_hopeless.choose(words.at(&noise.slice(9, 3)), damaged)),
    }
    m.finish()
}

/// The bits in the size of a move.
pub(super) fn move_bits(dose: &Dose) -> usize {
    count_bits(dose.reach.down.max(dose.reach.up) as usize)
}

/// Fills an empty module.
pub(super) fn mover(
    mut m: Module,
    code: &Code,
    kinds: &[(usize, Dose)],
    bits: usize,
) -> Rc<Module> {
    let (q, cell_bits) = (code.q(), code.cell_bits() as usize);
    let [level, kind, word_rises, cell_rises, wish] =
        [("level", cell_bits), ("kind", 4), ("word_rises", 1), ("cell_rises", 1), ("wish", bits)]
            .map(|(name, width)| m.add_port(Input, name, "", width));
    let moved = m.add_port(Output, "moved", "", cell_bits);
    let mut room = |name: &str, is_up: bool| {
        let of_kind = |(number, Dose { reach, one_way, .. }): &(usize, Dose)| {
            let rooms = |level: u32| match &reach.by_level {
                Some(rooms) => rooms[level as usize],
                None if reach.wrap => (reach.down, reach.up),
                None => (reach.down.min(level), reach.up.min(q - 1 - level)),
            };
            let room = m.lowered(|c| {
                let level = c.step("reach", "how far a kind of error may move a level").ranged(
                    &level,
                    0,
                    i64::from(q) - 1,
                );
                let entry = |[level]: [i64; 1]| {
                    Some(<[u32; 2]>::from(rooms(level as u32))[usize::from(is_up)].into())
                };
                let room = c.table(&format!("how far {name} level a may move"), [level], entry);
                c.joined(&[room], bits)
            });
            room.only_if((&kind).is(*number) & (word_rises.bit(0).is(is_up) | !one_way))
        };
        let any = any_of(Vec::from_iter(kinds.iter().map(of_kind)));
        m.wire(name, "", any)
    };
    let (down, up) = (room("down", false), room("up", true));
    let goes_up = m.condition("goes_up", "", (&down).is(0) | cell_rises & (&up).any_set());
    let room = m.wire("room", "", goes_up.choose(up, down));
    let of_kind = |(number, dose): &(usize, Dose)| {
        wish.low(move_bits(dose)).widened(bits).only_if((&kind).is(*number))
    };
    let wanted = m.wire("wanted", "", any_of(kinds.iter().map(of_kind)));
    let size = m.wire("size", "", (&room).is_below(&wanted).choose(&room, &wanted));
    // Going down is going up by the rest of the ring.
    let step = goes_up.choose(&size + 0, Expr::from(q as usize) - &size);
    let sum = m.wire("sum", "", (level + step).wrapped(cell_bits + 1));
    m.drive(
        moved,
        (&sum).is_below(q as usize).choose(&sum + 0, &sum - q as usize).wrapped(cell_bits),
    );
    m.finish()
}
