//! A page core's block diagram, drawn from its instances and the wires between them.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Bus, Op};
use crate::rtl::{Item, Module};

const COLUMNS: usize = 92;

/// A box for each part, in their order. Only the wires that lead forward are drawn.
pub(super) fn of(core: &Module) -> String {
    let parts: Vec<_> = instances(core).collect();
    let mut driver_of = FxHashMap::default();
    for (at, &(module, pins)) in parts.iter().enumerate() {
        driver_of.extend(wires(module, pins, true).map(|wire| (wire, at)));
    }
    let mut lines = vec!["  s_axis".to_owned()];
    for (at, &(module, pins)) in parts.iter().enumerate() {
        let (mut pending, mut seen) =
            (Vec::from_iter(wires(module, pins, false)), FxHashSet::default());
        let mut widths = BTreeMap::<usize, usize>::new();
        while let Some(wire @ (node, index)) = pending.pop() {
            let operands = &core.nodes[node].operands;
            match driver_of.get(&wire) {
                _ if !seen.insert(wire) => {}
                Some(&driver) => *widths.entry(driver).or_default() += 1,
                // A name for some wires passes on only the one that is asked for.
                None if core.nodes[node].op == Op::Wire => {
                    pending.extend(operands[0][index as usize].source());
                }
                None => pending.extend(core.nodes[node].sources()),
            }
        }
        let from_above = at.checked_sub(1).and_then(|above| widths.remove(&above));
        lines.push(match from_above {
            Some(width) => format!("    │ {}", counted(width)),
            None if at == 0 => "    │".into(),
            None => String::new(),
        });
        let mut text = vec![module.name.clone()];
        text.extend(textwrap::wrap(&purpose(module), COLUMNS).into_iter().map(String::from));
        let from = |(&driver, &width): (&usize, _)| {
            format!("◄─ {} from {}", counted(width), parts[driver].0.name)
        };
        text.extend(widths.range(..at).map(from));
        held(module, 0, &mut text);
        let joint = if from_above.is_some() || at == 0 { '▼' } else { '─' };
        lines.push(format!("┌───{joint}{}┐", "─".repeat(COLUMNS - 2)));
        lines.extend(text.iter().map(|line| format!("│ {line:COLUMNS$} │")));
        lines.push(format!("└{}┘", "─".repeat(COLUMNS + 2)));
    }
    lines.extend(["    ▼".into(), "  m_axis".into()]);
    lines.join("\n")
}

fn instances(module: &Module) -> impl Iterator<Item = (&Rc<Module>, &[Bus])> {
    module.items.iter().filter_map(|(_, item)| match item {
        Item::Instance { module, pins, .. } => Some((module, &pins[..])),
        _ => None,
    })
}

/// Those on the outputs of an instance, or on its inputs.
fn wires(module: &Module, pins: &[Bus], of_outputs: bool) -> impl Iterator<Item = (usize, u32)> {
    let pins = module
        .ports
        .iter()
        .zip(pins)
        .filter(move |(port, _)| module.is_output(**port) == of_outputs);
    pins.flat_map(|(_, pin)| &pin.0).filter_map(|bit| bit.source())
}

fn counted(wires: usize) -> String {
    format!("{wires} wire{}", if wires == 1 { "" } else { "s" })
}

/// The first sentence of its header, less its name.
fn purpose(module: &Module) -> String {
    let first = module.header.split(String::is_empty).next().unwrap_or_default().join("\n");
    let first = first.replace("-\n", "-").replace('\n', " ");
    let purpose = first.split_once(": ").map_or(&*first, |(_, purpose)| purpose);
    purpose.split(". ").next().unwrap_or_default().trim_end_matches('.').into()
}

/// Adds lines for each module within it.
fn held(module: &Module, depth: usize, text: &mut Vec<String>) {
    let mut listed = BTreeSet::new();
    for (inner, _) in instances(module).filter(|(inner, _)| listed.insert(&inner.name)) {
        let count = instances(module).filter(|(other, _)| other.name == inner.name).count();
        let (first, rest) = ("  ".repeat(depth + 1), "  ".repeat(depth + 3));
        let options =
            textwrap::Options::new(COLUMNS).initial_indent(&first).subsequent_indent(&rest);
        let line = format!("{count} × {}: {}", inner.name, purpose(inner));
        text.extend(textwrap::wrap(&line, options).into_iter().map(String::from));
        held(inner, depth + 1, text);
    }
}
