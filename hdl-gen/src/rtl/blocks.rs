//! Builds the equal blocks of a long word as instances of one module, which a tool then maps only once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::datapath::Datapath;
use super::module::{Item, Module};
use crate::interface::Direction::{Input, Output};
use crate::ir;
use crate::ir::names::{numbered, stem};
use crate::ir::{Bit, Bits, Bus, Label, NO_BLOCK, Netlist, Node, NodeId, Op};

/// A bit of a node.
type Source = (NodeId, u32);

/// The nodes of one block, or those of none, as a circuit of their own. Its first input is its cells,
/// and each other is one wire from elsewhere.
struct Piece {
    netlist: Netlist,
    /// For each node, the one that it is in the whole circuit, unless it is a wire from elsewhere.
    origins: Vec<Option<NodeId>>,
    /// The bits of the word that it takes, the lowest first.
    cells: Vec<usize>,
    /// The wires that it takes from elsewhere.
    imports: Vec<Source>,
    /// The wires that it gives, in the whole circuit and in its own.
    exports: Vec<(Source, Bit)>,
    /// For each of its outputs, the bits of the whole port that it drives, the lowest first.
    places: Vec<Vec<usize>>,
}

impl Piece {
    fn new(whole: &Netlist, block: usize, members: &[NodeId], exported: &[Source]) -> Self {
        let (mut nodes, mut labels, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        let (mut imports, mut cells, mut now) =
            (Vec::new(), Vec::new(), FxHashMap::<Source, Source>::default());
        let moved = |now: &FxHashMap<Source, Source>, bits: &Bits| -> Bits {
            let here = |&bit: &Bit| match bit {
                Bit::Of { node, index, inverted } => {
                    let (node, index) = now[&(node, index)];
                    Bit::Of { node, index, inverted }
                }
                constant => constant,
            };
            bits.iter().map(here).collect()
        };
        let owner = |field: &Bits| {
            field
                .iter()
                .find_map(|bit| bit.source())
                .map_or(NO_BLOCK, |(node, _)| whole.labels[node].block.into())
        };
        let own_fields = |output: &ir::Output| -> Vec<usize> {
            (0..output.fields.len()).filter(|&at| owner(&output.fields[at]) == block).collect()
        };
        let is_input = |id: &&NodeId| whole.nodes[**id].operands.is_empty();
        let mut offset: u32 =
            members.iter().filter(is_input).map(|&id| whole.nodes[id].width).sum();
        for &id in members {
            let mut node = whole.nodes[id].clone();
            for source in whole.nodes[id].sources() {
                now.entry(source).or_insert_with(|| {
                    imports.push(source);
                    let op = Op::Input { port: imports.len() as u32, offset: 0 };
                    nodes.push(Node { op, operands: Vec::new(), width: 1 });
                    labels.push(Label { suffix: "_in", ..whole.labels[source.0].clone() });
                    origins.push(None);
                    (nodes.len() - 1, 0)
                });
            }
            if let Op::Input { offset: start, .. } = node.op {
                cells.extend((start as usize..(start + node.width) as usize).rev());
                offset -= node.width;
                node.op = Op::Input { port: 0, offset };
            }
            node.operands = node.operands.iter().map(|bits| moved(&now, bits)).collect();
            now.extend((0..node.width).map(|index| ((id, index), (nodes.len(), index))));
            nodes.push(node);
            labels.push(whole.labels[id].clone());
            origins.push(Some(id));
        }
        cells.reverse();

        let (mut outputs, mut places) = (Vec::new(), Vec::new());
        for output in &whole.outputs {
            let (own, width) = (own_fields(output), output.fields[0].len());
            if !own.is_empty() {
                let from_end = own.iter().rev().map(|at| output.fields.len() - 1 - at);
                places.push(from_end.flat_map(|at| at * width..(at + 1) * width).collect());
                let fields = own.iter().map(|&at| moved(&now, &output.fields[at])).collect();
                outputs.push(ir::Output { port: output.port, fields });
            }
        }
        let export = |source: &Source| {
            (*source, Bit::Of { node: now[source].0, index: now[source].1, inverted: false })
        };
        let (exports, netlist) = (
            exported.iter().map(export).collect(),
            Netlist { nodes, labels, inputs: Vec::new(), outputs },
        );
        Self { netlist, origins, cells, imports, exports, places }
    }

    fn is_like(&self, other: &Self) -> bool {
        let gives = |piece: &Self| {
            let outputs = piece.netlist.outputs.iter().map(|output| output.fields.concat());
            outputs.chain([piece.exports.iter().map(|&(_, bit)| bit).collect()]).collect::<Vec<_>>()
        };
        self.netlist.nodes == other.netlist.nodes && gives(self) == gives(other)
    }

    /// In its stages. `crosses` gives the stage in which a wire goes from one piece to another.
    fn staged(&self, latency: u32, stage_of: &[u32], crosses: impl Fn(Source) -> u32) -> Datapath {
        let mut imports = self.imports.iter();
        let stage = |origin: &Option<NodeId>| match *origin {
            Some(id) => stage_of[id],
            None => crosses(*imports.next().expect("each wire from elsewhere is listed")),
        };
        let taps = self.exports.iter().map(|&(source, bit)| (bit, crosses(source))).collect();
        Datapath {
            netlist: self.netlist.clone(),
            latency,
            stage_of: self.origins.iter().map(stage).collect(),
            taps,
        }
    }
}

impl Datapath {
    /// Like [`build`](Self::build), for a circuit whose one input is `word`. A block must read no other
    /// block, and an output must come from blocks alone or from none. The outputs are ports of `m`.
    pub fn build_by_block(&self, m: &mut Module, advance: Bit, word: &Bus) {
        let (whole, latency) = (&self.netlist, self.latency);
        let (rest, blocks) = pieces(whole);
        let mut shapes: Vec<Vec<(usize, &Piece)>> = Vec::new();
        for (number, block) in blocks.iter().enumerate() {
            match shapes.iter_mut().find(|alike| alike[0].1.is_like(block)) {
                Some(alike) => alike.push((number, block)),
                None => shapes.push(vec![(number, block)]),
            }
        }
        let mut stage_of = self.stage_of.clone();
        shapes.iter().for_each(|alike| share_stages(alike, &mut stage_of));
        let crosses = |(node, _): Source| stage_of[node];

        m.section("What each block tells the whole word, and what it is told");
        let given = |piece: &Piece| Vec::from_iter(piece.exports.iter().map(|&(source, _)| source));
        let names = |sources: &[Source], prefix: &str| {
            numbered(
                sources
                    .iter()
                    .map(|&(node, _)| format!("{prefix}_{}", stem(&whole.labels[node])))
                    .collect(),
            )
        };
        let mut nets = FxHashMap::default();
        for (sources, prefix) in
            [(blocks.iter().flat_map(given).collect(), "block"), (given(&rest), "word")]
        {
            let wires = names(&sources, prefix).into_iter().map(|name| m.signal(&name, "", 1));
            nets.extend(sources.into_iter().zip(wires));
        }

        let purpose = format!(
            "the stages of one block of cells in {}, which has an instance for each block of this size",
            m.name
        );
        for (alike, label) in shapes.iter().zip(numbered(vec!["block".into(); shapes.len()])) {
            let (first, mut part) = (alike[0].1, m.helper(&label, &purpose));
            let datapath = first.staged(latency, &stage_of, crosses);
            let moves_on = datapath.advance(&mut part, true);
            let cells =
                part.add_port(Input, "in_data", "the cells of the block", first.cells.len());
            let mut wire_ports = |direction, sources: &[Source], prefix| -> Vec<Bus> {
                let port = |(name, &source): (String, &Source)| {
                    let meaning =
                        format!("in stage {}: {}", crosses(source), whole.labels[source.0].meaning);
                    part.add_port(direction, &name, &meaning, 1)
                };
                names(sources, prefix).into_iter().zip(sources).map(port).collect()
            };
            let inputs = [vec![cells], wire_ports(Input, &first.imports, "word")].concat();
            let taps = wire_ports(Output, &given(first), "block");
            let share = |(port, width)| {
                part.add_port(Output, port, "the block's share of that port", width)
            };
            let targets: Vec<_> =
                datapath.ports(Output).into_iter().map(share).chain(taps).collect();
            datapath.build(&mut part, moves_on, &inputs, &targets);
            part.keeps_hierarchy = true;
            let module = part.finish();

            for &(number, block) in alike {
                let picked =
                    |bus: &Bus, bits: &[usize]| Bus(bits.iter().map(|&at| bus.bit(at)).collect());
                let mut pins = Vec::from_iter((latency > 0).then(|| Bus::from(advance)));
                pins.push(picked(word, &block.cells));
                pins.extend(block.imports.iter().chain(&given(block)).map(|it| nets[it].clone()));
                let outputs = block.netlist.outputs.iter().zip(&block.places);
                pins.extend(outputs.map(|(output, bits)| picked(&m.port(output.port), bits)));
                let name = format!("block_{number}");
                m.add_item(Item::Instance { module: module.clone(), name, pins });
            }
        }

        let net = |source: &Source| nets[source].clone();
        let inputs: Vec<_> =
            [Bus::default()].into_iter().chain(rest.imports.iter().map(net)).collect();
        let outputs = rest.netlist.outputs.iter().map(|output| m.port(output.port));
        let targets: Vec<_> = outputs.chain(given(&rest).iter().map(net)).collect();
        rest.staged(latency, &stage_of, crosses).build(m, advance, &inputs, &targets);
    }
}

/// What belongs to no block, and each block.
fn pieces(whole: &Netlist) -> (Piece, Vec<Piece>) {
    let block_of = |id: NodeId| usize::from(whole.labels[id].block);
    let mut groups = BTreeMap::from([(NO_BLOCK, (Vec::new(), Vec::new()))]);
    for (id, node) in whole.nodes.iter().enumerate() {
        groups.entry(block_of(id)).or_default().0.push(id);
        for source in node.sources().filter(|&(source, _)| block_of(source) != block_of(id)) {
            groups.entry(block_of(source.0)).or_default().1.push(source);
        }
    }
    let piece = |(block, (members, mut exported)): (usize, (Vec<NodeId>, Vec<Source>))| {
        exported.sort_unstable();
        exported.dedup();
        Piece::new(whole, block, &members, &exported)
    };
    let mut pieces: Vec<_> = groups.into_iter().map(piece).collect();
    (pieces.pop().expect("the last is that of no block"), pieces)
}

/// Gives equal blocks equal stages. What waits for the whole word takes the latest stage that it has in
/// any of them, and the rest the earliest. No path within a stage grows by that.
fn share_stages(alike: &[(usize, &Piece)], stage_of: &mut [u32]) {
    let (first, mut waits) = (alike[0].1, Vec::new());
    for (at, node) in first.netlist.nodes.iter().enumerate() {
        waits.push(first.origins[at].is_none() || node.sources().any(|(source, _)| waits[source]));
        let copies = || alike.iter().filter_map(|(_, block)| block.origins[at]);
        let stages = copies().map(|id| stage_of[id]);
        if let Some(stage) = if waits[at] { stages.max() } else { stages.min() } {
            copies().for_each(|id| stage_of[id] = stage);
        }
    }
}
