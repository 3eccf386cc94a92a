//! What the bench sends to each core, and what the model says must come out.

use lmecc_model::{Code, Level, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::circuits::samples;
use crate::{Core, Design, Role};

const WORDS: usize = 128;

/// The ports that matter in one transfer, each as fields of one width with the first on top.
pub(super) type Beat = Vec<(&'static str, Vec<u32>)>;

/// The transfers on both sides of a core, in order.
#[derive(Default)]
pub(super) struct Traffic {
    pub sent: Vec<Beat>,
    pub expected: Vec<Beat>,
}

pub(super) fn traffic(design: &Design, core: &Core) -> Traffic {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut traffic = Traffic::default();
    for round in 0..WORDS {
        let (mut sent, mut expected) = match core.role {
            Role::Encoder => encoded(design.code(), samples::data(design.code(), round, &mut rng)),
            _ => decoded(design.code(), round, &mut rng),
        };
        let user: Vec<u32> =
            (0..design.options().hw.user_bits()).map(|_| rng.random_range(0..2)).collect();
        sent.push(("in_user", user.clone()));
        expected.push(("out_user", user));
        traffic.sent.push(sent);
        traffic.expected.push(expected);
    }
    traffic
}

fn encoded(code: &Code, data: Vec<Level>) -> (Beat, Beat) {
    let expected = match code.encode(&data) {
        Ok(codeword) => vec![cells("out_data", &codeword), flag("out_invalid", false)],
        Err(_) => vec![flag("out_invalid", true)],
    };
    (vec![cells("in_data", &data)], expected)
}

fn decoded(code: &Code, round: usize, rng: &mut ChaCha8Rng) -> (Beat, Beat) {
    let codeword =
        code.encode(&samples::data(code, round % 2, rng)).expect("these rounds hold only levels");
    let read =
        if round.is_multiple_of(8) { codeword } else { samples::damaged(code, codeword, rng) };
    let decoded = code.decode(&read).expect("damage stays within a cell's wires");
    let errors = read.iter().zip(&decoded.codeword).filter(|(read, level)| read != level).count();
    let expected = vec![
        cells("out_data", &decoded.data),
        flag("out_corrected", decoded.status == Status::Corrected),
        flag("out_uncorrectable", decoded.status == Status::Uncorrectable),
        cells("out_codeword", &decoded.codeword),
        ("out_errors", vec![errors as u32]),
    ];
    (vec![cells("in_data", &read)], expected)
}

fn flag(port: &'static str, level: bool) -> (&'static str, Vec<u32>) {
    (port, vec![level.into()])
}

fn cells(port: &'static str, levels: &[Level]) -> (&'static str, Vec<u32>) {
    (port, levels.iter().copied().map(u32::from).collect())
}
