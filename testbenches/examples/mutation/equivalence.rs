//! Proves that a fault can never be seen, with Yosys and ABC.

use std::time::Duration;

use lmecc_flow::scratch::Scratch;
use lmecc_flow::{Result, tool};
use lmecc_hdl::{Core, Design, Direction, Port, Role, render};
use serde_json::json;

use crate::plant::{Fault, plant_one};

const TIME_LIMIT: Duration = Duration::from_secs(300);

/// Whether no inputs, over any number of cycles, tell the faulty design from the right one.
pub fn is_proved(design: &Design, fault: &Fault) -> Result<bool> {
    let scratch = Scratch::new()?;
    let prefix = format!("{}_", design.options().hw.name());
    let mut copies = String::new();
    for (name, text) in design.sources() {
        let wrong = if name == fault.file { plant_one(text, fault) } else { text.into() };
        copies += &text.replace(&prefix, &format!("right_{prefix}"));
        copies += &wrong.replace(&prefix, &format!("wrong_{prefix}"));
    }
    scratch.write("copies.v", copies)?;

    for core in cores_with(design, &fault.file) {
        scratch.write("miter.v", miter(&core))?;
        let script = "read_verilog -defer copies.v miter.v; hierarchy -top miter; proc; flatten; opt_expr; \
                      opt_clean; wreduce; peepopt; opt_clean; memory; techmap; opt_expr; dffunmap; setundef -zero -init; aigmap; \
                      opt_clean; write_aiger -zinit miter.aig";
        tool::YOSYS.run_in(scratch.path(), "yosys.log")?.args(["-q", "-p", script]).finish()?;
        let abc = tool::ABC.run_in(scratch.path(), "abc.log")?.time_limit(TIME_LIMIT);
        if !abc
            .args(["-c", "read_aiger miter.aig; strash; dprove"])
            .outcome()?
            .log
            .contains("Networks are equivalent")
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A file is named for its core, unless the page cores share it.
fn cores_with(design: &Design, file: &str) -> Vec<Core> {
    let (own, others): (Vec<_>, Vec<_>) =
        design.cores().into_iter().partition(|core| file.starts_with(&core.module));
    if own.is_empty() { others } else { own }
}

fn miter(core: &Core) -> String {
    let side = |direction| {
        core.ports.iter().filter(move |port| port.direction == direction && port.name != "clk")
    };
    let output = |port: &Port| {
        let counts_when = match port.name {
            name if name.ends_with("valid") && name != "out_invalid" || name.ends_with("ready") => {
                "1'b1"
            }
            "out_data" if core.role == Role::Encoder => "right_out_valid & ~right_out_invalid",
            name if name.starts_with("status_") => "right_status_valid",
            name if name.starts_with("m_axis_") => "right_m_axis_tvalid",
            _ => "right_out_valid",
        };
        json!({ "name": port.name, "width": port.width, "counts_when": counts_when })
    };
    let values = json!({
        "module": core.module,
        "clocked": core.ports.iter().any(|port| port.name == "clk"),
        "inputs": side(Direction::Input).collect::<Vec<_>>(),
        "outputs": side(Direction::Output).map(output).collect::<Vec<_>>(),
    });
    render(include_str!("miter.v.tera"), &values)
}
