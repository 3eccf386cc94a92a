//! The self-test's errors, derived from a code's guarantee and its model.

use lmecc_hdl::{count_bits, render, wrapped};
use lmecc_model::guarantee::{ErrorClass, Moves, Spread};
use lmecc_model::{Code, Level, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

/// The template picks a kind of error with four random bits, and a hopeless word with three.
const KIND_SLOTS: usize = 16;
const WORD_SLOTS: usize = 8;
/// Tries for each way of spoiling a word.
const TRIES: usize = 1000;

pub(super) fn verilog(code: &Code) -> String {
    let (q, guarantee) = (code.q(), code.scheme().guarantee());
    let corrected = guarantee.corrects.iter().map(|class| ("CORRECT".to_owned(), class));
    let detected = (1..).zip(&guarantee.detects).map(|(at, class)| (format!("DETECT_{at}"), class));
    let classes: Vec<_> = corrected.chain(detected).collect();
    let hopeless = hopeless_words(code);

    // What the code corrects gets every other turn.
    let names = classes.iter().map(|(name, _)| name.as_str());
    let favourite = guarantee.corrects.as_ref().map(|_| "CORRECT");
    let turns =
        names.flat_map(|name| favourite.filter(|&first| first != name).into_iter().chain([name]));
    let fixed = ["CLEAN"; 2]
        .into_iter()
        .chain(["HOPELESS"; 2].into_iter().filter(|_| !hopeless.is_empty()));
    let slots: Vec<_> = fixed.chain(turns.cycle()).take(KIND_SLOTS).collect();

    let longest = classes.iter().map(|(_, class)| longest_move(q, &class.moves)).max();
    let literal = |word: &Vec<Level>| literal(word, code.cell_bits());
    let values = json!({
        "guarantee": wrapped(&guarantee.sentence),
        "q": q, "n": code.n(), "cell_bits": code.cell_bits(),
        "move_bits": count_bits(longest.unwrap_or(1) as usize),
        "reduces": !q.is_power_of_two() && classes.iter().any(|(_, class)| class.moves.wraps()),
        "classes": classes.iter().map(|(name, class)| describe(code, name, class)).collect::<Vec<_>>(),
        "slots": slots,
        "hopeless_words": hopeless.iter().cycle().take(WORD_SLOTS).map(literal).collect::<Vec<_>>(),
    });
    render(include_str!("../templates/injector.v.tera"), &values)
}

fn describe(code: &Code, name: &str, class: &ErrorClass) -> Value {
    let q = code.q();
    let (spread, cells) = match class.spread {
        Spread::AtMost(cells) if cells < code.n() => ("at_most", cells),
        Spread::OneGroup(cells) if cells < code.n() => ("group", cells),
        _ => ("all", 1),
    };
    let rooms = rooms(q, &class.moves);
    let (down, up) =
        rooms.iter().fold((0, 0), |most, room| (room.0.max(most.0), room.1.max(most.1)));
    json!({
        "name": name, "detects": name != "CORRECT", "spread": spread, "cells": cells,
        "one_way": class.one_way, "wrap": class.moves.wraps(), "down": down, "up": up,
        "rooms": matches!(class.moves, Moves::Reach(_)).then_some(rooms),
        "wish_mask": (1u32 << count_bits(down.max(up) as usize)) - 1,
    })
}

/// How far each level may fall and rise.
fn rooms(q: u32, moves: &Moves) -> Vec<(u32, u32)> {
    let room = |level| {
        let steps = moves.steps(q, level as Level);
        (steps.start().unsigned_abs().min(q - 1), steps.end().unsigned_abs().min(q - 1))
    };
    (0..q).map(room).collect()
}

fn longest_move(q: u32, moves: &Moves) -> u32 {
    rooms(q, moves).into_iter().map(|(down, up)| down.max(up)).max().unwrap_or(0)
}

/// Words that the model calls uncorrectable. A code that uses every word of its cells has none.
fn hopeless_words(code: &Code) -> Vec<Vec<Level>> {
    let (q, n, wires) = (code.q() as Level, code.n(), 1 << code.cell_bits());
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut spoiled = |hits: usize, levels: &std::ops::Range<Level>| {
        let mut data = vec![0; code.k()];
        data.fill_with(|| rng.random_range(0..code.data_levels()) as Level);
        let mut word = code.encode(&data).ok()?;
        for _ in 0..hits {
            word[rng.random_range(0..n)] = rng.random_range(levels.clone());
        }
        (code.decode(&word).ok()?.status == Status::Uncorrectable).then_some(word)
    };
    // From near misses to noise; the last is a level that no cell holds.
    let ways = [(1, 0..q), (2, 0..q), (3, 0..q), (4 * n, 0..q), (4 * n, q - 1..q), (1, q..wires)];
    let mut found = Vec::new();
    for (hits, levels) in ways.iter().filter(|(_, levels)| !levels.is_empty()) {
        found.extend((0..TRIES).find_map(|_| spoiled(*hits, levels)));
    }
    found
}

/// A word in Verilog, first cell in the top bits. Long ones come in pieces, as some tools need.
fn literal(word: &[Level], cell_bits: u32) -> String {
    let piece = |cells: &[Level]| {
        let value = cells.iter().fold(0u128, |value, &cell| value << cell_bits | u128::from(cell));
        format!("{}'h{value:x}", cells.len() as u32 * cell_bits)
    };
    let pieces: Vec<_> = word.chunks((u128::BITS / cell_bits) as usize).map(piece).collect();
    format!("{{{}}}", pieces.join(",\n        "))
}
