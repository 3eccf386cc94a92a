//! Places each register where the fewest bits cross it, by a minimum cut.

use std::collections::BTreeMap;

use petgraph::algo::maximum_flow::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Timing;
use crate::ir::cost::REGISTER_DELAY;
use crate::ir::{Netlist, NodeId};

/// Stands among a net's readers for the output ports.
const OUTPUTS: NodeId = NodeId::MAX;
const UNCUTTABLE: u32 = u32::MAX / 4;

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
    Either(NodeIndex),
    After,
}

/// The stage of every node, for a period that this many stages can keep.
pub(super) fn assign_stages(
    netlist: &Netlist,
    timing: &Timing,
    stages: u32,
    period: u32,
) -> Vec<u32> {
    let nets = nets(netlist);
    let latest = timing.latest_stages(stages, period);
    let mut stage_of = vec![stages; netlist.nodes.len()];
    for stage in 1..stages {
        let mut graph = DiGraph::<(), u32>::new();
        let (before, after) = (graph.add_node(()), graph.add_node(()));
        let mut sides = Vec::with_capacity(stage_of.len());
        let mut settles = vec![0; stage_of.len()];
        for (id, sources) in timing.sources.iter().enumerate() {
            if stage_of[id] < stage {
                sides.push(Side::Before);
            } else if sources.iter().any(|&source| sides[source] == Side::After) {
                sides.push(Side::After);
            } else {
                settles[id] = timing.settles(id, |source| settles[source]);
                sides.push(match REGISTER_DELAY + settles[id] <= period {
                    _ if latest[id] <= stage || sources.is_empty() => Side::Before,
                    true => Side::Either(graph.add_node(())),
                    false => Side::After,
                });
            }
        }
        nets.iter().for_each(|net| connect(&mut graph, net, &sides, (before, after)));
        let must_wait = reaches_sink_after_flow(&graph, before, after);
        for (stage_of, side) in stage_of.iter_mut().zip(sides) {
            if side == Side::Before
                || matches!(side, Side::Either(vertex) if !must_wait[vertex.index()])
            {
                *stage_of = stage.min(*stage_of);
            }
        }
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
fn connect(
    graph: &mut DiGraph<(), u32>,
    net: &Net,
    sides: &[Side],
    (before, after): (NodeIndex, NodeIndex),
) {
    let driver = match sides[net.driver] {
        Side::Before => before,
        Side::Either(vertex) => vertex,
        Side::After => return,
    };
    let reader_sides =
        || net.readers.iter().map(|&reader| sides.get(reader).copied().unwrap_or(Side::After));
    let vertex = |side| if let Side::Either(vertex) = side { Some(vertex) } else { None };
    let free_readers: Vec<_> = reader_sides().filter_map(vertex).collect();
    if driver != before {
        for &reader in &free_readers {
            graph.add_edge(reader, driver, UNCUTTABLE);
        }
    }
    if reader_sides().any(|side| side == Side::After) {
        if driver != before {
            graph.add_edge(driver, after, net.bits);
        }
    } else if !free_readers.is_empty() {
        let register = graph.add_node(());
        graph.add_edge(driver, register, net.bits);
        for reader in free_readers {
            graph.add_edge(register, reader, UNCUTTABLE);
        }
    }
}

/// The smallest sink side of any minimum cut, which does all work as early as costs nothing.
fn reaches_sink_after_flow(
    graph: &DiGraph<(), u32>,
    source: NodeIndex,
    sink: NodeIndex,
) -> Vec<bool> {
    let (_, flows) = dinics(graph, source, sink);
    let mut reaches = vec![false; graph.node_count()];
    let mut pending = vec![sink];
    while let Some(vertex) = pending.pop() {
        if std::mem::replace(&mut reaches[vertex.index()], true) {
            continue;
        }
        let incoming = graph.edges_directed(vertex, petgraph::Incoming);
        pending.extend(
            incoming
                .filter(|edge| flows[edge.id().index()] < *edge.weight())
                .map(|edge| edge.source()),
        );
        pending.extend(
            graph
                .edges(vertex)
                .filter(|edge| flows[edge.id().index()] > 0)
                .map(|edge| edge.target()),
        );
    }
    reaches
}
