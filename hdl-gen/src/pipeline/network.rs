//! The minimum cut of a flow network.

use petgraph::algo::maximum_flow::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;

pub(super) type Vertex = usize;

pub(super) const SOURCE: Vertex = 0;
pub(super) const SINK: Vertex = 1;
/// More than any cut can cost.
pub(super) const UNCUTTABLE: u32 = u32::MAX / 4;

pub(super) struct Network {
    vertices: usize,
    /// From, to and capacity. None joins the source to the sink.
    edges: Vec<(Vertex, Vertex, u32)>,
}

impl Network {
    pub fn new() -> Self {
        Self { vertices: SINK + 1, edges: Vec::new() }
    }

    pub fn add_vertex(&mut self) -> Vertex {
        self.vertices += 1;
        self.vertices - 1
    }

    pub fn add_edge(&mut self, from: Vertex, to: Vertex, capacity: u32) {
        self.edges.push((from, to, capacity));
    }

    /// For each vertex, whether every minimum cut has it on the sink's side.
    ///
    /// Parts that meet only at the source and the sink, as the blocks of a word do, are cut one by
    /// one. That keeps the time in step with the word.
    pub fn sink_side(mut self) -> Vec<bool> {
        let mut parts = UnionFind::new(self.vertices);
        for &(from, to, _) in self.edges.iter().filter(|&&(from, to, _)| from.min(to) > SINK) {
            parts.union(from, to);
        }
        let parts = parts.into_labeling();
        let part_of = |&(from, to, _): &(Vertex, Vertex, u32)| parts[from.max(to)];
        self.edges.sort_by_key(part_of);

        let mut on_sink_side = vec![false; self.vertices];
        let mut nodes = vec![None; self.vertices];
        for edges in self.edges.chunk_by(|one, other| part_of(one) == part_of(other)) {
            let mut graph = DiGraph::new();
            let (source, sink) = (graph.add_node(SOURCE), graph.add_node(SINK));
            (nodes[SOURCE], nodes[SINK]) = (Some(source), Some(sink));
            for &(from, to, capacity) in edges {
                let [from, to] = [from, to]
                    .map(|vertex| *nodes[vertex].get_or_insert_with(|| graph.add_node(vertex)));
                graph.add_edge(from, to, capacity);
            }
            on_sink_side[SINK] = false;
            mark_what_reaches_sink(&graph, source, sink, &mut on_sink_side);
        }
        on_sink_side
    }
}

/// Marks the vertices from which more could flow to the sink after a maximum flow.
fn mark_what_reaches_sink(
    graph: &DiGraph<Vertex, u32>,
    source: NodeIndex,
    sink: NodeIndex,
    marks: &mut [bool],
) {
    let (_, flows) = dinics(graph, source, sink);
    let mut pending = vec![sink];
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut marks[graph[node]], true) {
            continue;
        }
        let incoming = graph.edges_directed(node, petgraph::Incoming);
        pending.extend(
            incoming
                .filter(|edge| flows[edge.id().index()] < *edge.weight())
                .map(|edge| edge.source()),
        );
        pending.extend(
            graph.edges(node).filter(|edge| flows[edge.id().index()] > 0).map(|edge| edge.target()),
        );
    }
}
