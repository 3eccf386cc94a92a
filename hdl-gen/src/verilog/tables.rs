//! Declares each table once, as a function.

use std::collections::HashMap;

use serde::Serialize;

use super::{names, range};
use crate::ir::{Lookup, Netlist, Node, Op};

#[derive(Serialize)]
pub(super) struct Function {
    pub name: String,
    range: String,
    width: u32,
    arguments: String,
    key: String,
    rows: Vec<String>,
}

/// The functions of a netlist, and the one that each node calls.
pub(super) fn functions(netlist: &Netlist) -> (Vec<Function>, Vec<Option<usize>>) {
    let mut known = HashMap::new();
    let mut first_users = Vec::new();
    let mut called = Vec::new();
    for (node, label) in netlist.nodes.iter().zip(&netlist.labels) {
        let Op::Table(lookup) = &node.op else {
            called.push(None);
            continue;
        };
        let widths: Vec<_> = node.operands.iter().map(Vec::len).collect();
        called.push(Some(*known.entry((lookup, widths, node.width)).or_insert_with(|| {
            first_users.push((node, lookup, names::stem(label) + "_table"));
            first_users.len() - 1
        })));
    }
    let names = names::numbered(first_users.iter().map(|(.., stem)| stem.clone()).collect());
    let functions = first_users
        .into_iter()
        .zip(names)
        .map(|((node, lookup, _), name)| function(name, node, lookup));
    (functions.collect(), called)
}

fn function(name: String, node: &Node, lookup: &Lookup) -> Function {
    let widths: Vec<u32> = node.operands.iter().map(|bits| bits.len() as u32).collect();
    let letters = || ('a'..).take(widths.len());
    let side_by_side = |parts: Vec<String>| {
        if parts.len() == 1 { parts.concat() } else { format!("{{{}}}", parts.join(", ")) }
    };
    let row = |(key, (&entry, &matters)): (usize, (&u64, &bool))| {
        let mut below: u32 = widths.iter().sum();
        let field = |&width: &u32| {
            below -= width;
            format!("{width}'d{}", key >> below & ((1 << width) - 1))
        };
        let key = side_by_side(widths.iter().map(field).collect());
        let note = if matters { "" } else { " // don't care" };
        (matters || entry != 0).then(|| format!("{key}: {name} = {}'d{entry};{note}", node.width))
    };
    let mut rows: Vec<_> =
        lookup.entries.iter().zip(&lookup.matters).enumerate().filter_map(row).collect();
    // Every case has a default, so that no tool suspects a latch. In a full table it is the last row.
    let default = if rows.len() == lookup.entries.len() {
        rows.pop();
        lookup.entries[rows.len()]
    } else {
        0
    };
    rows.push(format!("default: {name} = {}'d{default};", node.width));
    let argument = |(letter, &width): (char, &u32)| format!("input {}{letter}", range(width));
    Function {
        range: range(node.width),
        width: node.width,
        arguments: letters().zip(&widths).map(argument).collect::<Vec<_>>().join(", "),
        key: side_by_side(letters().map(String::from).collect()),
        rows,
        name,
    }
}
