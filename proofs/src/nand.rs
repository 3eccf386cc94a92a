//! The properties of the NAND controller.
//!
//! Its readers, writers and RAMs are cut out, and give anything at any time. So the proofs hold for
//! every code, and whatever those parts do.

use lmecc_flow::Result;
use lmecc_hdl::{Core, Design, NandController, nand_register, render};
use serde_json::json;

use crate::abc::Engine;
use crate::circuit::{Circuit, Signals};
use crate::monitor::{Induction, Question, Rig};
use crate::report::{Found, Property};
use crate::session::{Attempt, Session, Stop, side_by_side};
use crate::yosys;

/// An access is answered within so many clocks, unless the master holds an answer up.
const PATIENCE: usize = 31;

const PROTOCOL: Question = Question {
    claims: &[
        ("held", "each answer is offered as the protocol says"),
        ("asked", "no answer comes without a request"),
        ("answered", "each request is answered within 31 clocks, whatever the chip does"),
    ],
    premises: &[("read", "a read that gives data"), ("refused", "a write that fails")],
    induction: Induction::Abc(Engine::Pdr),
    cycles: 48,
};

const PINS: Question = Question {
    claims: &[
        (
            "driven",
            "DQ is driven only once RE# has been high for TURN + 1 clocks, and as long after a reset",
        ),
        ("strobes", "WE# and RE# are low only with CE#, and never together"),
        ("protected", "WP# is low from reset until a write to CONTROL lifts it"),
    ],
    premises: &[("turned", "a write cycle that follows a read cycle")],
    induction: Induction::Abc(Engine::Pdr),
    cycles: 300,
};

pub(crate) fn prove(session: &Session, design: &Design) -> Result<Vec<Found>> {
    let Some((plan, core)) = design.nand_controller().zip(design.nand_core()) else {
        return Ok(Vec::new());
    };
    let circuits = Stop::if_in_time(read(session, design, plan, &core))?;
    let questions = [(Property::NandProtocol, PROTOCOL), (Property::NandPins, PINS)];
    let found = side_by_side(questions, |(property, question)| {
        let attempt = circuits.as_ref().ok_or(Stop::OutOfTime).and_then(|[circuit, monitor]| {
            let reset = design.options().hw.reset();
            let rig = Rig { session, core: &core, reset, circuit, monitor };
            rig.prove(&question, rig.sample(&question, &[Signals::new()])?)
        });
        Found::new(session, property, attempt, "raise --timeout")
    });
    found.into_iter().collect()
}

/// The controller without those parts, and the monitor.
fn read(
    session: &Session,
    design: &Design,
    plan: &NandController,
    core: &Core,
) -> Attempt<[Circuit; 2]> {
    let of_codes = plan
        .strengths
        .iter()
        .flat_map(|it| ["write", "read"].map(|way| format!("t{}_{way}", it.t)));
    let labels = of_codes.chain(["page_ram", "arrived_ram"].map(String::from));
    let cuts = Vec::from_iter(labels.map(|label| (format!("{}_{label}", core.module), label)));
    let cuts = Vec::from_iter(cuts.iter().map(|(module, label)| (&**module, &**label)));
    let sources = session.scratch.add_sources(design)?;
    let netlist = yosys::netlist_without(&cuts, session, &sources, &core.module)?;
    let circuit = Circuit::of_netlist(&netlist, &core.module)?.with_ports_of(core)?;
    let hw = &design.options().hw;
    let [control, gaps, command] = ["CONTROL", "GAPS", "COMMAND"].map(nand_register);
    let values = json!({
        "ports": core.ports, "protocol": hw.bus(), "base": hw.base(), "buffer": plan.buffer_offset(),
        "control": control.0, "gaps": gaps.0, "turn": gaps.1 & 0xFF, "command": command.0,
        "patience": PATIENCE,
    });
    let text = render(include_str!("../templates/nand.v.tera"), &values);
    Ok([circuit, Circuit::of_text(session, &text, "monitor")?])
}
