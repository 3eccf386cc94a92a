//! Words that try a circuit: for the tests here, and for the bench in a generated folder.

use lmecc_model::guarantee::Spread;
use lmecc_model::{Code, Level};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

/// Data cells. Even rounds favour the end levels, and every eighth may hold anything that fits the wires.
pub(crate) fn data(code: &Code, round: usize, rng: &mut ChaCha8Rng) -> Vec<Level> {
    let levels = if round % 8 == 7 { 1 << code.data_bits() } else { code.data_levels() } as Level;
    let level = |_| match round.is_multiple_of(2) && rng.random() {
        true => rng.random_range(0..2) * (levels - 1),
        false => rng.random_range(0..levels),
    };
    (0..code.k()).map(level).collect()
}

/// An error like those that the code corrects, or any other, or both.
pub(crate) fn damaged(code: &Code, mut word: Vec<Level>, rng: &mut ChaCha8Rng) -> Vec<Level> {
    let n = word.len();
    if let Some(ball) = code.scheme().guarantee().corrects.filter(|_| rng.random_bool(0.8)) {
        let cells: Vec<usize> = match ball.spread {
            Spread::All => (0..n).collect(),
            Spread::AtMost(most) => {
                (0..rng.random_range(1..=most)).map(|_| rng.random_range(0..n)).collect()
            }
            Spread::OneGroup(size) => (rng.random_range(0..n / size) * size..).take(size).collect(),
        };
        for at in cells {
            let reads: Vec<_> = ball.moves.reads(code.q(), word[at]).collect();
            word[at] = reads[rng.random_range(0..reads.len())];
        }
    }
    for _ in 0..[0, 0, 1, 1, 2, n][rng.random_range(0..6)] {
        let cell = &mut word[rng.random_range(0..n)];
        let step = if rng.random() { rng.random_range(-2..=2) } else { rng.random() };
        *cell = cell.wrapping_add_signed(step) % (1 << code.cell_bits());
    }
    word
}
