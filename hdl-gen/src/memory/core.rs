//! `NAME_mem`: its parts, and the nets that join them.

use lmecc_model::memory::MemoryFormat;

use super::adapter::{self, Side};
use super::nets::Plan;
use super::{commands, registers, results, scrubber, updater};
use crate::context::Context;
use crate::interface::memory_ports;
use crate::module::Module;
use crate::word_core::Shared;

/// Its modules, the top one first, and the bits of their RAMs.
pub(crate) fn build(
    context: Context,
    format: &MemoryFormat,
    fingerprint: &str,
    [encoder, decoder]: [&Shared; 2],
) -> (Vec<Module>, usize) {
    let ports = memory_ports(format, context.hw);
    let plan = Plan::new(context, format, &ports, decoder.latency);
    let mut parts = [
        adapter::build(&plan, Side::Host),
        commands::build(&plan),
        results::build(&plan, decoder),
        updater::build(&plan, encoder),
        scrubber::build(&plan),
        adapter::build(&plan, Side::Registers),
        registers::build(&plan, fingerprint),
    ];
    parts.iter_mut().for_each(|part| part.sort_ports());

    let facts = [
        format!("Array        {} words of {} bytes", format.words(), format.word_bytes()),
        format!(
            "Read latency {} clocks, with an array that is always ready and answers in one",
            decoder.latency + 4
        ),
    ];
    let mut top = context.core(
        plan.name.clone(),
        "makes an array of codewords look like plain bytes",
        Some((fingerprint.into(), "arrays")),
        &facts,
        &["Every write to the array comes from the updater, which does one job at a time: a host's \
           write, a CLEAR, a scrub, or a repair after a host's read. So no scrub can undo a newer write. \
           The host's reads pass the updater by. Reset the array's port together with this module."],
    );
    top.add_ports(&ports);
    top.section("Nets");
    let is_used = |name: &str| parts.iter().any(|part| part.find_port(name).is_some());
    let inner_nets: Vec<_> = plan.nets[ports.len()..]
        .iter()
        .filter(|net| is_used(&net.name))
        .map(|net| (&net.name, top.signal(&net.name, &net.meaning, net.width)))
        .collect();
    top.section("Parts");
    for part in &parts {
        top.instance(part, part.label, |top, port, _| {
            let inner = inner_nets.iter().find(|(name, _)| **name == port.name);
            inner.map_or_else(|| top.port(&port.name), |(_, wires)| wires.clone())
        });
    }
    let ram_bits = parts.iter().map(|part| part.ram_bits).sum();
    let modules = parts.into_iter().flat_map(|part| [part.module].into_iter().chain(part.inner));
    ([top].into_iter().chain(modules).collect(), ram_bits)
}
