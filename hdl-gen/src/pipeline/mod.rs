//! Cuts a circuit into stages.
//!
//! The clock period is made as short as the number of stages allows. Within that period, each cut
//! goes where the fewest bits cross it.

mod area;
mod cut;
mod network;
mod timing;

use crate::ir::{Netlist, Op};
pub(crate) use timing::Timing;

/// The stage of every node. Stage `s` is some logic and then register `s`; the last drives the outputs.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// Counted from 1. A circuit with no register is all stage 1.
    pub stage_of: Vec<u32>,
}

impl Schedule {
    pub fn new(netlist: &Netlist, timing: &Timing, latency: u32) -> Self {
        let useful = timing.stages_within(timing.shortest_period()).min(latency).max(1);
        let mut stage_of = cut::assign_stages(netlist, timing, useful, timing.period_with(useful));

        // Stages that cannot speed the clock up only delay the word, at its narrower end.
        let is_input = |id: usize| matches!(netlist.nodes[id].op, Op::Input { .. });
        let ids = 0..netlist.nodes.len();
        let input_bits: u32 =
            ids.clone().filter(|&id| is_input(id)).map(|id| netlist.nodes[id].width).sum();
        if (input_bits as usize)
            < netlist.outputs.iter().flat_map(|output| output.sources()).count()
        {
            ids.filter(|&id| !is_input(id))
                .for_each(|id| stage_of[id] += latency.saturating_sub(useful));
        }
        Self { stage_of }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::ir::{Builder, cost};

    fn random_netlist(rng: &mut ChaCha8Rng) -> Netlist {
        let mut c = Builder::new();
        let mut pool = c.inputs(rng.random_range(2..8), 4);
        for _ in 0..rng.random_range(1..60) {
            let [a, b] =
                [(); 2].map(|()| pool[rng.random_range(pool.len().saturating_sub(9)..pool.len())]);
            pool.push(match rng.random_range(0..4) {
                0 => c.add_wrapping(a, b, 6),
                1 => c.less(a, b),
                2 => c.modulo(a, 5),
                _ => c.sum_modulo(&[a, b], 7),
            });
        }
        c.output("out", &pool[pool.len() - 3..], 6);
        c.finish()
    }

    #[test]
    fn stages_follow_the_data_and_keep_the_period() {
        let mut rng = ChaCha8Rng::seed_from_u64(4);
        for _ in 0..300 {
            let netlist = random_netlist(&mut rng);
            let (timing, latency) = (Timing::new(&netlist, rng.random()), rng.random_range(1..40));
            let Schedule { stage_of } = Schedule::new(&netlist, &timing, latency);
            let mut settles = vec![0; netlist.nodes.len()];
            for (id, node) in netlist.nodes.iter().enumerate() {
                assert!((1..=latency).contains(&stage_of[id]));
                assert!(node.sources().all(|(source, _)| stage_of[source] <= stage_of[id]));
                let same_stage =
                    node.sources().filter(|&(source, _)| stage_of[source] == stage_of[id]);
                settles[id] = same_stage.map(|(source, _)| settles[source]).max().unwrap_or(0)
                    + cost::delay(node);
                assert!(settles[id] + cost::REGISTER_DELAY <= timing.period_with(latency));
            }
        }
    }

    #[test]
    fn a_cut_goes_where_the_fewest_bits_cross() {
        let mut c = Builder::new();
        let inputs = c.inputs(2, 4);
        // A chain that needs two stages, a wide value that can wait, and a narrow one that should not.
        let chain = (0..6).fold(inputs[0], |value, _| c.add_wrapping(value, inputs[0], 4));
        let wide = c.table("a * a * a", [inputs[0]], |[x]| Some(x * x * x));
        let narrow = c.table("a % 3 == 0", [inputs[1]], |[x]| Some(i64::from(x % 3 == 0)));
        c.output("out", &[chain, wide, narrow], 12);
        let netlist = c.finish();
        let schedule = Schedule::new(&netlist, &Timing::new(&netlist, false), 2);
        assert_eq!(schedule.stage_of[netlist.nodes.len() - 2..], [2, 1]);
    }
}
