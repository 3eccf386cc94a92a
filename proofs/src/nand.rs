//! The properties of the NAND controller.
//!
//! Each proof cuts out the parts that it does not need, which then give anything at any time. So it holds
//! for every code, and whatever those parts do.

use lmecc_flow::Result;
use lmecc_hdl::{Core, Design, Direction, NandController, Port, nand_register_offset, render};
use serde_json::json;

use crate::abc::Engine;
use crate::circuit::{Circuit, Signals};
use crate::monitor::{Induction, Question, Rig};
use crate::report::{Finding, Found, Property};
use crate::session::{Attempt, Session, side_by_side};
use crate::yosys;

/// An access is answered within so many clocks, unless the master holds an answer up.
const PATIENCE: usize = 31;

const PROTOCOL: Question = Question {
    claims: &[
        ("held", "each answer is offered as the protocol says"),
        ("asked", "no answer comes without a request"),
        ("answered", "each request is answered within 31 clocks, whatever the chip does"),
        ("protected", "WP# is low from reset until a write to CONTROL lifts it"),
    ],
    premises: &[("read", "a read that gives data"), ("refused", "a write that fails")],
    induction: Induction::Abc(Engine::Pdr),
    cycles: 48,
};

const PINS: Question = Question {
    claims: &[
        (
            "driven",
            "DQ is driven only once RE# has been high, and reset over, for TURN + 1 clocks or for 40",
        ),
        ("strobes", "WE# and RE# are low only with CE#, and never together"),
    ],
    premises: &[("turned", "a write cycle that follows a read cycle")],
    induction: Induction::Abc(Engine::Pdr),
    cycles: 100,
};

pub(crate) fn prove(session: &Session, design: &Design) -> Result<Vec<Found>> {
    let Some((plan, core)) = design.nand_controller().zip(design.nand_core()) else {
        return Ok(Vec::new());
    };
    let subject = Subject { session, design, sources: session.scratch.add_sources(design)?, core };
    let found = side_by_side([Property::NandProtocol, Property::NandPins], |property| {
        let attempt = match property {
            Property::NandProtocol => subject.port(plan),
            _ => subject.pins(),
        };
        Found::new(session, property, attempt, "raise --timeout")
    });
    found.into_iter().collect()
}

struct Subject<'a> {
    session: &'a Session,
    design: &'a Design,
    sources: Vec<String>,
    core: Core,
}

impl Subject<'_> {
    fn port(&self, plan: &NandController) -> Attempt<Finding> {
        let hw = &self.design.options().hw;
        let values = json!({
            "ports": self.core.ports, "protocol": hw.bus(), "base": hw.base(),
            "window": plan.window_bytes(), "control": nand_register_offset("CONTROL"),
            "patience": PATIENCE,
        });
        let monitor = render(include_str!("../templates/nand_port.v.tera"), &values);
        self.ask(&PROTOCOL, &self.core, &["codec", "low_ram", "high_ram", "sequencer"], &monitor)
    }

    fn pins(&self) -> Attempt<Finding> {
        let (mut core, direction) = (self.core.clone(), Direction::Input);
        core.ports.retain(|port| !port.name.starts_with("s_"));
        core.ports.push(Port {
            name: "registers_gaps",
            direction,
            width: 16,
            meaning: String::new(),
        });
        let parts = ["registers", "order", "runs", "buffer", "codec"];
        self.ask(&PINS, &core, &parts, include_str!("../templates/nand_pins.v"))
    }

    /// Of the controller without these parts.
    fn ask(
        &self,
        question: &Question,
        core: &Core,
        parts: &[&str],
        monitor: &str,
    ) -> Attempt<Finding> {
        let session = self.session;
        let modules = Vec::from_iter(parts.iter().map(|part| format!("{}_{part}", core.module)));
        let cuts = Vec::from_iter(modules.iter().map(String::as_str).zip(parts.iter().copied()));
        let netlist = yosys::netlist_without(&cuts, session, &self.sources, &core.module)?;
        let circuit = &Circuit::of_netlist(&netlist, &core.module)?.with_ports_of(core)?;
        let monitor = &Circuit::of_text(session, monitor, "monitor")?;
        let rig = Rig { session, core, reset: self.design.options().hw.reset(), circuit, monitor };
        rig.prove(question, rig.sample(question, &[Signals::new()])?)
    }
}
