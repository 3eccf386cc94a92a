//! Runs sample words through a graph, 64 at a time.

use lmecc_hdl::Way;
use lmecc_model::Level;
use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;

use crate::aig::{Aig, Lit, Values};
use crate::session::{Attempt, Session};
use crate::word_core::WordCore;

pub(super) const WORDS: usize = 4096;

/// A sample that makes `goal` true. An encoder gets data on `in_data`, and a decoder damaged codewords.
pub(super) fn satisfying(
    session: &Session,
    aig: &Aig,
    core: &WordCore,
    in_data: &[Lit],
    goal: Lit,
) -> Attempt<Option<Values>> {
    let code = core.design.code();
    let (damage, mut random) = (Damage::new(code), Random::new(0, 0));
    for _ in 0..WORDS / 64 {
        session.time_left()?;
        let mut lanes = Values::new(aig, 0_u64);
        for lane in 0..64 {
            let data: Vec<_> =
                (0..code.k()).map(|_| random.below(code.data_levels() as usize) as Level).collect();
            let cells = match core.core.way {
                Way::Encode => data,
                Way::Decode => {
                    let written = code.encode(&data)?;
                    let mut read = written.clone();
                    damage.any(&mut random, &written, &mut read);
                    read
                }
            };
            for (wires, cell) in in_data.chunks(in_data.len() / cells.len()).rev().zip(cells) {
                for (at, &wire) in wires.iter().enumerate() {
                    lanes.set(wire.node(), lanes.bit(wire) | u64::from(cell >> at & 1) << lane);
                }
            }
        }
        lanes.settle(aig.gates());
        if let lane @ 0..64 = lanes.bit(goal).trailing_zeros() {
            let high = in_data.iter().filter(|&&wire| lanes.bit(wire) >> lane & 1 == 1);
            return Ok(Some(aig.evaluate(high.map(|wire| wire.node()))));
        }
    }
    Ok(None)
}
