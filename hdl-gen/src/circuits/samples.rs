//! Words that try a circuit: for the tests here, and for the bench in a generated folder.

use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;
use lmecc_model::{Code, Level};

/// Data cells. Even rounds favour the end levels, and every eighth may hold anything that fits the wires.
pub(crate) fn data(code: &Code, round: usize, random: &mut Random) -> Vec<Level> {
    let levels = if round % 8 == 7 { 1 << code.data_bits() } else { code.data_levels() };
    let level = |_| match round.is_multiple_of(2) && random.one_in(2) {
        true => *random.pick(&[0, levels as Level - 1]),
        false => random.level(levels),
    };
    (0..code.k()).map(level).collect()
}

/// A codeword with an error like those that the code corrects, or any other.
pub(crate) fn damaged(damage: &Damage, codeword: &[Level], random: &mut Random) -> Vec<Level> {
    let mut read = codeword.to_vec();
    damage.any(random, codeword, &mut read);
    read
}
