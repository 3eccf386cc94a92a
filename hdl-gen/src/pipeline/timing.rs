//! How the clock period and the number of stages trade against each other.

use crate::ir::cost::{self, LUT_DELAY, REGISTER_DELAY};
use crate::ir::{Netlist, NodeId, Op};

/// The delays of a circuit, in picoseconds.
pub(crate) struct Timing {
    /// The nodes that each one reads.
    pub(super) sources: Vec<Vec<NodeId>>,
    logic: Vec<u32>,
    /// What a node's fanout adds to each of its readers, whether a register lies between or not.
    wire: Vec<u32>,
}

impl Timing {
    /// With `skid`, the inputs come through a multiplexer whose select goes to every bit.
    pub fn new(netlist: &Netlist, skid: bool) -> Self {
        let mut readers: Vec<Vec<u32>> =
            netlist.nodes.iter().map(|node| vec![0; node.width as usize]).collect();
        let (mut sources, mut input_bits) = (Vec::new(), 0);
        for node in &netlist.nodes {
            for (source, bit) in node.sources() {
                let select = match node.op {
                    Op::Mux => node.operands[0][0].source(),
                    Op::AddUnless => node.operands[2][0].source(),
                    _ => None,
                };
                let is_select = select == Some((source, bit));
                let feeds_all = is_select || matches!(node.op, Op::Table(_));
                readers[source][bit as usize] += if feeds_all { cost::luts(node) } else { 1 };
            }
            let mut read: Vec<_> = node.sources().map(|(source, _)| source).collect();
            read.sort_unstable();
            read.dedup();
            input_bits += if read.is_empty() { node.width } else { 0 };
            sources.push(read);
        }
        let input_delay = if skid { LUT_DELAY + cost::fanout_delay(input_bits) } else { 0 };
        let logic = |node: &crate::ir::Node| match node.op {
            Op::Input { .. } => input_delay,
            _ => cost::delay(node),
        };
        let wire =
            |readers: &Vec<u32>| cost::fanout_delay(readers.iter().copied().max().unwrap_or(0));
        Self {
            sources,
            logic: netlist.nodes.iter().map(logic).collect(),
            wire: readers.iter().map(wire).collect(),
        }
    }

    /// The period that no number of stages can beat.
    pub fn shortest_period(&self) -> u32 {
        let alone = (0..self.logic.len()).map(|id| self.settles(id, |_| 0));
        REGISTER_DELAY + alone.fold(LUT_DELAY, u32::max)
    }

    /// The fewest stages that keep a period, which must not be below the shortest.
    pub fn stages_within(&self, period: u32) -> u32 {
        self.earliest_stages(period).max().unwrap_or(1)
    }

    /// The first stage in which each node can be.
    pub(super) fn earliest_stages(&self, period: u32) -> impl Iterator<Item = u32> {
        let mut placed: Vec<(u32, u32)> = Vec::with_capacity(self.logic.len());
        for (id, sources) in self.sources.iter().enumerate() {
            let stage = sources.iter().map(|&source| placed[source].0).max().unwrap_or(1);
            let settles = self
                .settles(id, |source| if placed[source].0 == stage { placed[source].1 } else { 0 });
            placed.push(match REGISTER_DELAY + settles <= period {
                true => (stage, settles),
                false => (stage + 1, self.settles(id, |_| 0)),
            });
        }
        placed.into_iter().map(|(stage, _)| stage)
    }

    /// The shortest period with this many stages.
    pub fn period_with(&self, stages: u32) -> u32 {
        let enough = |period: u32| self.stages_within(period) <= stages.max(1);
        let (mut short, mut long) = (self.shortest_period() - 1, self.shortest_period());
        while !enough(long) {
            (short, long) = (long, 2 * long);
        }
        while long - short > 1 {
            let middle = short.midpoint(long);
            *(if enough(middle) { &mut long } else { &mut short }) = middle;
        }
        long
    }

    /// When a node settles, given when each of its sources does.
    pub(super) fn settles(&self, id: NodeId, source_settles: impl Fn(NodeId) -> u32) -> u32 {
        let arrivals =
            self.sources[id].iter().map(|&source| source_settles(source) + self.wire[source]);
        arrivals.max().unwrap_or(0) + self.logic[id]
    }

    /// The last stage in which each node can be, if all that follows is to fit.
    pub(super) fn latest_stages(&self, stages: u32, period: u32) -> Vec<u32> {
        // For each node: that stage, and the time by which it must settle there.
        let budget = period - REGISTER_DELAY;
        let mut deadlines = vec![(stages, budget); self.logic.len()];
        for (id, sources) in self.sources.iter().enumerate().rev() {
            if deadlines[id].1 < self.settles(id, |_| 0) {
                deadlines[id] = (deadlines[id].0 - 1, budget);
            }
            let (stage, time) = deadlines[id];
            for &source in sources {
                deadlines[source] =
                    deadlines[source].min((stage, time - self.logic[id] - self.wire[source]));
            }
        }
        deadlines.into_iter().map(|(stage, _)| stage).collect()
    }
}
