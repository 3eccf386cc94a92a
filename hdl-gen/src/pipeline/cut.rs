//! Places each register where the fewest bits cross it, by a minimum cut.

use std::collections::BTreeMap;

use super::Timing;
use super::network::{Network, SINK, SOURCE, UNCUTTABLE, Vertex};
use crate::ir::cost::REGISTER_DELAY;
use crate::ir::{Netlist, NodeId};

/// Stands among a net's readers for the output ports.
const OUTPUTS: NodeId = NodeId::MAX;

/// Bits of one node that have the same readers, and so need a register together or not at all.
struct Net {
    driver: NodeId,
    readers: Vec<NodeId>,
    bits: u32,
}

/// Where a node may lie with respect to the register being placed.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Before,
    Either(Vertex),
    After,
}

/// The stage of every node, for a period that this many stages can keep.
pub(super) fn assign_stages(
    netlist: &Netlist,
    timing: &Timing,
    stages: u32,
    period: u32,
) -> Vec<u32> {
    let earliest: Vec<_> = timing.earliest_stages(period).collect();
    let latest = timing.latest_stages(stages, period);
    // Each cut looks only at what has come within reach and is not yet behind it, or a deep
    // pipeline would take time in step with its stages times its nodes.
    let mut arriving = vec![(Vec::new(), Vec::new()); stages as usize + 1];
    (0..earliest.len()).for_each(|id| arriving[earliest[id] as usize].0.push(id));
    let all_nets = nets(netlist);
    all_nets.iter().for_each(|net| arriving[earliest[net.driver] as usize].1.push(net));
    let (mut open, mut nets) = (Vec::new(), Vec::new());

    let mut stage_of = vec![stages; earliest.len()];
    let (mut sides, mut settles) = (vec![Side::After; earliest.len()], vec![0; earliest.len()]);
    for stage in 1..stages {
        open.append(&mut arriving[stage as usize].0);
        open.sort();
        nets.append(&mut arriving[stage as usize].1);
        let mut network = Network::new();
        for &id in &open {
            let sources = &timing.sources[id];
            settles[id] = timing.settles(id, |source| settles[source]);
            sides[id] = match REGISTER_DELAY + settles[id] <= period {
                _ if sources.iter().any(|&source| sides[source] == Side::After) => Side::After,
                _ if latest[id] <= stage || sources.is_empty() => Side::Before,
                true => Side::Either(network.add_vertex()),
                false => Side::After,
            };
        }
        nets.iter().for_each(|net| connect(&mut network, net, &sides));
        // Of equal cuts this one does the most work early, which leaves later cuts the most freedom.
        let must_wait = network.sink_side();
        open.retain(|&id| {
            let waits = match sides[id] {
                Side::Either(vertex) => must_wait[vertex],
                side => side == Side::After,
            };
            if !waits {
                (stage_of[id], sides[id], settles[id]) = (stage, Side::Before, 0);
            }
            waits
        });
        let still_waits = |&reader: &NodeId| stage_of.get(reader).is_none_or(|&at| at > stage);
        nets.retain(|net| net.readers.iter().any(still_waits));
    }
    stage_of
}

fn nets(netlist: &Netlist) -> Vec<Net> {
    let mut readers: Vec<Vec<Vec<NodeId>>> =
        netlist.nodes.iter().map(|node| vec![Vec::new(); node.width as usize]).collect();
    let by_nodes = netlist
        .nodes
        .iter()
        .enumerate()
        .flat_map(|(id, node)| node.sources().map(move |source| (source, id)));
    let by_outputs =
        netlist.outputs.iter().flat_map(|output| output.sources()).map(|source| (source, OUTPUTS));
    for ((driver, bit), reader) in by_nodes.chain(by_outputs) {
        let readers = &mut readers[driver][bit as usize];
        if readers.last() != Some(&reader) {
            readers.push(reader);
        }
    }
    let mut nets = Vec::new();
    for (driver, by_bit) in readers.into_iter().enumerate() {
        let mut groups = BTreeMap::new();
        by_bit.into_iter().for_each(|readers| *groups.entry(readers).or_insert(0) += 1);
        nets.extend(groups.into_iter().map(|(readers, bits)| Net { driver, readers, bits }));
    }
    nets
}

/// Makes a cut cost the net's bits once if its driver is before and any reader is after, and
/// forbids a cut with a reader before its driver.
fn connect(network: &mut Network, net: &Net, sides: &[Side]) {
    let driver = match sides[net.driver] {
        Side::Before => SOURCE,
        Side::Either(vertex) => vertex,
        Side::After => return,
    };
    let reader_sides =
        || net.readers.iter().map(|&reader| sides.get(reader).copied().unwrap_or(Side::After));
    let vertex = |side| if let Side::Either(vertex) = side { Some(vertex) } else { None };
    let free_readers: Vec<_> = reader_sides().filter_map(vertex).collect();
    if driver != SOURCE {
        for &reader in &free_readers {
            network.add_edge(reader, driver, UNCUTTABLE);
        }
    }
    if reader_sides().any(|side| side == Side::After) {
        if driver != SOURCE {
            network.add_edge(driver, SINK, net.bits);
        }
    } else if !free_readers.is_empty() {
        let register = network.add_vertex();
        network.add_edge(driver, register, net.bits);
        for reader in free_readers {
            network.add_edge(register, reader, UNCUTTABLE);
        }
    }
}
