//! The wire of each node, and the registers that carry it to later stages.

use crate::ir::Netlist;
use crate::pipeline::Schedule;

/// A node's wire, or one of the registers that carry it on.
pub(super) struct Signal {
    pub name: String,
    /// Registers hold only the bits from the lowest to the highest that are still needed.
    pub low: u32,
    pub high: u32,
    pub read: u64,
}

/// Names each node, and gives it a register for every stage that its bits must cross.
pub(super) fn signals(
    netlist: &Netlist,
    schedule: &Schedule,
    names: &[String],
) -> Vec<Vec<Signal>> {
    let mut last_read: Vec<Vec<u32>> =
        netlist.nodes.iter().map(|node| vec![0; node.width as usize]).collect();
    let by_nodes = netlist
        .nodes
        .iter()
        .zip(&schedule.stage_of)
        .flat_map(|(node, &stage)| node.sources().map(move |source| (source, stage)));
    let by_outputs = netlist
        .outputs
        .iter()
        .flat_map(|output| output.sources())
        .map(|source| (source, schedule.latency));
    for ((node, bit), stage) in by_nodes.chain(by_outputs) {
        last_read[node][bit as usize] = stage.max(last_read[node][bit as usize]);
    }
    let chain = |((name, last_read), &born): ((&String, Vec<u32>), &u32)| {
        let register = |stage: u32| {
            let low = last_read.iter().position(|&last| last > stage)? as u32;
            let high = last_read.iter().rposition(|&last| last > stage)? as u32;
            Some(Signal { name: format!("{name}_s{stage}"), low, high, read: 0 })
        };
        let wire = Signal { name: name.clone(), low: 0, high: last_read.len() as u32 - 1, read: 0 };
        [wire].into_iter().chain((born..).map_while(register)).collect()
    };
    names.iter().zip(last_read).zip(&schedule.stage_of).map(chain).collect()
}

impl Signal {
    /// The text for some of its bits, which now count as read.
    pub fn select(&mut self, low: u32, high: u32) -> String {
        self.read |= (2 << high) - (1 << low);
        match (low, high) {
            _ if (low, high) == (self.low, self.high) => self.name.clone(),
            _ if low == high => format!("{}[{low}]", self.name),
            _ => format!("{}[{high}:{low}]", self.name),
        }
    }
}
