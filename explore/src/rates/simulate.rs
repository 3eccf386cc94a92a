//! What is found from random codewords.

use lmecc_model::{Code, Level, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ball::Ball;
use super::rate::Rate;

/// Codewords behind a rate that is reported.
pub const WORDS: usize = 16_384;
/// The width of a two-sided 95% interval, in standard deviations either way.
const Z: f64 = 1.96;

/// The chances of a failure, and of a silent one.
pub fn simulate(code: &Code, ball: &mut Ball, seed: u64) -> (Rate, Rate) {
    let mut words = Words::new(code, seed);
    let (mut received, mut repaired) = (vec![0; code.n()], vec![0; code.n()]);
    let mut data = vec![0; code.k()];
    // Each word's chance of failure, and whether the failure drawn for it was silent.
    let mut trial = |_| {
        let chance = ball.failure(words.next());
        let is_silent = chance > 0.0 && {
            ball.draw_failure(&words.codeword, &mut received, &mut words.rng);
            let status = code.decode_into(&received, &mut data, &mut repaired);
            status.expect("the reads are levels") != Status::Uncorrectable
        };
        (chance, is_silent)
    };
    let trials: Vec<(f64, bool)> = (0..WORDS).map(&mut trial).collect();

    let count = WORDS as f64;
    let mean = trials.iter().map(|trial| trial.0).sum::<f64>() / count;
    if mean == 0.0 {
        // Only a codeword that was never drawn could fail.
        let unseen = Rate::simulated(0.0, [0.0, 3.0 / count]);
        return (unseen, unseen);
    }
    // Relative to the mean, so that the squares of tiny chances do not vanish.
    let square = trials.iter().map(|trial| (trial.0 / mean).powi(2)).sum::<f64>() / count;
    let margin = Z * ((square - 1.0).max(0.0) / count).sqrt();
    let (low, high) = (mean * (1.0 - margin), mean * (1.0 + margin));
    let silent = crate::sample::total(trials.iter().filter(|t| t.1).map(|t| t.0)) / count;
    let [fewest, most] = wilson((silent / mean).min(1.0), count / square);
    (Rate::simulated(mean, [low, high]), Rate::simulated(silent, [low * fewest, high * most]))
}

/// Wilson's interval for a share that was seen in `trials`.
fn wilson(share: f64, trials: f64) -> [f64; 2] {
    let pull = Z * Z / trials;
    let margin = (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt();
    [-margin, margin].map(|margin| (share + pull / 2.0 + margin) / (1.0 + pull))
}

/// Codewords of uniform data.
struct Words<'a> {
    code: &'a Code,
    rng: ChaCha8Rng,
    data: Vec<Level>,
    codeword: Vec<Level>,
}

impl<'a> Words<'a> {
    fn new(code: &'a Code, seed: u64) -> Self {
        let (data, codeword) = (vec![0; code.k()], vec![0; code.n()]);
        Self { code, rng: ChaCha8Rng::seed_from_u64(seed), data, codeword }
    }

    fn next(&mut self) -> &[Level] {
        let levels = self.code.data_levels() as Level;
        self.data.fill_with(|| self.rng.random_range(0..levels));
        self.code.encode_into(&self.data, &mut self.codeword).expect("the data is in range");
        &self.codeword
    }
}
