//! Has Yosys turn a Verilog module into gates.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::session::{Attempt, Session, Stop};
use lmecc_flow::Error;
use lmecc_flow::tool::YOSYS;

/// A flat module, as `write_json` gives it.
#[derive(Deserialize)]
pub(crate) struct Netlist {
    pub ports: BTreeMap<String, NetlistPort>,
    pub cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
pub(crate) struct NetlistPort {
    pub direction: String,
    pub bits: Vec<Bit>,
}

#[derive(Deserialize)]
pub(crate) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    /// Numbers, as strings of binary digits.
    parameters: BTreeMap<String, String>,
    #[serde(default)]
    port_directions: BTreeMap<String, String>,
    connections: BTreeMap<String, Vec<Bit>>,
}

impl Cell {
    /// The bits on a pin, lowest first; none if it has no such pin.
    pub fn pin(&self, name: &str) -> &[Bit] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn bit(&self, name: &str) -> Bit {
        self.pin(name).first().copied().unwrap_or(Bit::UNDEFINED)
    }

    pub fn is_set(&self, parameter: &str) -> bool {
        self.parameters.get(parameter).is_some_and(|digits| digits.contains('1'))
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(untagged)]
pub(crate) enum Bit {
    Net(u32),
    /// `0`, `1`, `x` or `z`.
    Constant(char),
}

impl Bit {
    pub const UNDEFINED: Self = Self::Constant('x');
}

#[derive(Deserialize)]
struct Modules {
    modules: BTreeMap<String, Netlist>,
}

/// There is no general `opt`, since that would choose a value for each `x` and so hide a fault.
const TO_GATES: &[&str] = &[
    "setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy",
    // With a buffer in each assignment, `check` sees every wire that has two drivers.
    "proc -noopt; insbuf; check; opt_clean",
    // Folds the `* WIDTH` in a table's index, which would leave entries that no key selects.
    "opt_expr t:$add t:$sub; opt_clean; wreduce -keepdc t:$add t:$mul t:$shiftx; opt_clean",
    "peepopt; opt_clean",
    // After `peepopt`: this makes `* 6` a `* 3` and a shift, which Yosys 0.23 cannot fold.
    "opt_expr t:$mul; opt_clean; wreduce -keepdc t:$add t:$mul t:$shiftx; opt_clean",
    "memory_collect; memory_map; async2sync; dffunmap",
    // Tables stay whole: as gates they would be most of the netlist, and most of the time.
    "techmap t:$shiftx r:B_WIDTH<=48 %i %n",
    // A product leaves an adder behind, which was not among the cells selected.
    "techmap t:$shiftx r:B_WIDTH<=48 %i %n",
    "setattr -mod -unset keep_hierarchy; flatten; delete t:$print t:$scopeinfo; opt_clean -purge",
];

/// The gates of `top`, from these files of the session's folder.
pub(crate) fn netlist(session: &Session, files: &[String], top: &str) -> Attempt<Netlist> {
    netlist_after(TO_GATES, session, files, top)
}

/// The same with the one instance of each `(module, label)` cut out. Its pins become ports, named `LABEL_PIN`.
pub(crate) fn netlist_without(
    cuts: &[(&str, &str)],
    session: &Session,
    files: &[String],
    top: &str,
) -> Attempt<Netlist> {
    let boxes: Vec<_> = cuts.iter().map(|(module, _)| format!("blackbox {module}")).collect();
    let mut netlist =
        netlist_after(&[&[&*boxes.join("; ")], TO_GATES].concat(), session, files, top)?;
    for (module, label) in cuts {
        let (instances, others): (Vec<_>, Vec<_>) =
            netlist.cells.into_iter().partition(|(_, cell)| cell.kind == *module);
        netlist.cells = others.into_iter().collect();
        let [(_, instance)] = &instances[..] else {
            let cause =
                format!("{top} cannot be proved: it must have just one instance of {module}");
            return Err(lmecc_model::Error::Invalid(cause).into());
        };
        for (pin, direction) in &instance.port_directions {
            let direction = if direction == "input" { "output" } else { "input" }.into();
            let port = NetlistPort { direction, bits: instance.pin(pin).into() };
            netlist.ports.insert(format!("{label}_{pin}"), port);
        }
    }
    Ok(netlist)
}

/// The cells that these passes leave of it.
pub(crate) fn netlist_after(
    passes: &[&str],
    session: &Session,
    files: &[String],
    top: &str,
) -> Attempt<Netlist> {
    let json = session.file_name("json");
    let (files, passes) = (files.join(" "), passes.join("; "));
    let script = format!(
        "read_verilog -defer {files}; hierarchy -check -top {top}; {passes}; write_json {json}"
    );
    let outcome = session.run(YOSYS, &["-q", "-p", &script])?;
    let unfit = |cause: &str| {
        Stop::from(lmecc_model::Error::Invalid(format!("Yosys cannot take {top}:\n{cause}")))
    };
    match outcome.status {
        Some(0) => {}
        Some(1) if outcome.log.contains("ERROR:") => return Err(unfit(&outcome.excerpt())),
        _ => return Err(outcome.failure().into()),
    }
    // Yosys would keep one of the two drivers, and go on.
    let is_conflict = |line: &&str| {
        ["conflicting drivers", "Driver-driver conflict"].iter().any(|words| line.contains(words))
    };
    if let Some(line) = outcome.log.lines().find(is_conflict) {
        return Err(unfit(&format!("  a wire has two drivers\n  {line:.300}")));
    }
    let written = serde_json::from_str::<Modules>(&session.scratch.read(&json)?).ok();
    let netlist = written.and_then(|mut written| written.modules.remove(top));
    netlist.ok_or_else(|| Error::Tool(format!("yosys wrote no netlist of {top}")).into())
}
