//! Proves that a fault can never be seen, with Yosys and ABC.

use std::time::Duration;

use lmecc_flow::scratch::Scratch;
use lmecc_flow::{Result, tool};
use lmecc_hdl::{Core, Design, Direction, Port, Role, Way, render};
use serde_json::{Value, json};

use crate::plant::{Fault, SELECTOR, SELECTOR_BITS, Switch, number, plant, regex};

const TIME_LIMIT: Duration = Duration::from_secs(300);
const TO_GATES: &str = "hierarchy -top miter; proc; opt_expr; opt_clean; wreduce; peepopt; opt_clean; \
                        memory; techmap; opt_expr; opt_clean; setattr -mod -unset keep_hierarchy; flatten; \
                        dffunmap; setundef -zero -init; \
                        aigmap; opt_clean -purge; write_blif -noalias miter.blif";

/// The gates that compare a design with itself under any one of some faults. Yosys is the slow
/// step, so it runs once for them all.
pub struct Miter {
    blif: String,
    is_of_part: bool,
}

impl Miter {
    /// Compares what the ports of the cores define.
    pub fn new(design: &Design, faults: &[Fault]) -> Result<Self> {
        // A design with page cores or a memory controller has faults only in them.
        let mut cores = design.cores();
        cores.retain(|core| matches!(core.role, Role::Word(_)) != has_parts(design));
        Self::of_modules(design, faults, cores.iter().map(describe).collect(), "started")
    }

    /// Compares every output of the fault's own module on every cycle. That asks for more, but
    /// is far quicker to prove of a part of a large core. It leaves out a module with parameters.
    pub fn of_part(design: &Design, fault: &Fault) -> Result<Option<Self>> {
        let sources = design.sources();
        let text =
            sources.iter().find(|(name, _)| *name == fault.file).map_or("", |source| source.1);
        let module = fault.file.trim_end_matches(".v");
        let Some((_, rest)) = text.split_once(&format!("\nmodule {module} (\n")) else {
            return Ok(None);
        };
        let header = rest.split_once("\n);").map_or(rest, |(header, _)| header);
        let side = |direction: &str| -> Vec<Value> {
            let declaration =
                regex(&format!(r"(?m)^\s*{direction}\s+(?:wire|reg)\s+(?:\[(\d+):0\]\s*)?(\w+)"));
            let port = |found: regex::Captures| {
                let width = found.get(1).map_or(1, |top| number(top.as_str()) + 1);
                json!({ "name": &found[2], "width": width, "counts_when": "1'b1" })
            };
            declaration.captures_iter(header).filter(|found| &found[2] != "clk").map(port).collect()
        };
        let part = json!({
            "role": "part", "module": module, "clocked": true,
            "inputs": side("input"), "outputs": side("output"),
        });
        let miter = Self::of_modules(design, std::slice::from_ref(fault), vec![part], "1'b1")?;
        Ok(Some(Self { is_of_part: true, ..miter }))
    }

    fn of_modules(
        design: &Design,
        faults: &[Fault],
        modules: Vec<Value>,
        counts_when: &str,
    ) -> Result<Self> {
        let scratch = Scratch::new()?;
        let planted = design.clone().edited(|file, text| plant(file, text, faults, Switch::Port));
        let sources = scratch.add_sources(&planted)?.join(" ");
        let values = json!({
            "cores": modules,
            "counts_when": counts_when,
            "selector": SELECTOR,
            "selector_bits": SELECTOR_BITS,
        });
        scratch.write("miter.v", render(include_str!("miter.v.tera"), &values))?;
        let script = format!("read_verilog -defer miter.v {sources}; {TO_GATES}");
        tool::YOSYS.run_in(scratch.path(), "yosys.log")?.args(["-q", "-p", &script]).finish()?;
        Ok(Self { blif: scratch.read("miter.blif")?, is_of_part: false })
    }

    /// Whether no inputs, over any number of cycles, show the fault of this number.
    pub fn is_proved(&self, fault: usize) -> Result<bool> {
        let (mut blif, mut constants) = (self.blif.clone(), String::new());
        for bit in 0..SELECTOR_BITS {
            let input = format!(" {SELECTOR}[{bit}]");
            // Its first mention is in the list of inputs.
            blif = blif.replacen(&input, "", 1);
            constants +=
                &format!(".names{input}\n{}", if fault >> bit & 1 == 1 { "1\n" } else { "" });
        }
        let scratch = Scratch::new()?;
        scratch.write("miter.blif", blif.replace("\n.end", &format!("\n{constants}.end")))?;
        let abc = tool::ABC.run_in(scratch.path(), "abc.log")?.time_limit(TIME_LIMIT);
        // A wrong reset value may take some clocks to die out, which is more than `dprove` looks back.
        let deep = if self.is_of_part { "scorr -F 8;" } else { "" };
        let script = format!("read_blif miter.blif; strash; {deep} dprove");
        let outcome = abc.args(["-c", &script]).outcome()?;
        let says = |verdict: &str| outcome.log.to_lowercase().contains(verdict);
        // Its verdict is in other words when no register is left to reason about.
        let is_decided = says("networks are") || says("satisfiable") || says("undecided");
        if !is_decided && outcome.timed_out.is_none() {
            return Err(outcome.failure());
        }
        Ok(says("networks are equivalent") || says("\nunsatisfiable"))
    }
}

/// Whether it has more than word cores.
pub fn has_parts(design: &Design) -> bool {
    design.page().is_some() || design.memory().is_some()
}

/// When an output of the memory controller means something. `right` names a port of the right copy.
fn defined_in_controller(port: &str, right: impl Fn(&str) -> String) -> String {
    let (bus, pin) = port
        .strip_suffix("_dat_r")
        .map_or_else(|| port.rsplit_once('_').unwrap_or_default(), |bus| (bus, "dat_r"));
    let of_bus = |pin: &str| right(&format!("{bus}_{pin}"));
    match (bus, pin) {
        ("array", "write" | "address") => of_bus("valid"),
        ("array", "wdata" | "wmask") => format!("{} & {}", of_bus("valid"), of_bus("write")),
        (_, "bresp" | "bid") => of_bus("bvalid"),
        (_, "rresp" | "rid" | "rlast") => of_bus("rvalid"),
        (_, "rdata") => format!("{} & ({} == 0)", of_bus("rvalid"), of_bus("rresp")),
        (_, "dat_r") => format!("{} & ~memory_{bus}_we", of_bus("ack")),
        _ => "1'b1".into(),
    }
}

fn describe(core: &Core) -> Value {
    let side = |direction| {
        core.ports.iter().filter(move |port| port.direction == direction && port.name != "clk")
    };
    let right = |port: &str| format!("right_{}_{port}", core.role.key());
    let output = |port: &Port| {
        let counts_when = match port.name {
            name if core.role == Role::Memory => defined_in_controller(name, right),
            "in_ready" | "out_valid" | "s_axis_tready" | "m_axis_tvalid" | "status_valid" => {
                "1'b1".into()
            }
            "out_data" if core.role == Role::Word(Way::Encode) => {
                format!("{} & ~{}", right("out_valid"), right("out_invalid"))
            }
            name if name.starts_with("status_") => right("status_valid"),
            name if name.starts_with("m_axis_") => right("m_axis_tvalid"),
            _ => right("out_valid"),
        };
        json!({ "name": port.name, "width": port.width, "counts_when": counts_when })
    };
    json!({
        "role": core.role,
        "module": core.module,
        "clocked": core.ports.iter().any(|port| port.name == "clk"),
        "inputs": side(Direction::Input).collect::<Vec<_>>(),
        "outputs": side(Direction::Output).map(output).collect::<Vec<_>>(),
    })
}
