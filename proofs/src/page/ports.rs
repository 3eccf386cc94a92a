//! What a page core promises of its ports, whatever its packets hold.

use std::time::Duration;

use lmecc_hdl::{Way, count_bits, render};
use serde_json::json;

use super::core::PageCore;
use crate::abc::Engine;
use crate::circuit::{Circuit, Signals};
use crate::monitor::{Induction, Question, Rig, Sampled};
use crate::report::Finding;
use crate::session::{Attempt, Stop};

const PROTOCOL: [(&str, &str); 5] = [
    ("quiet", "m_axis_tvalid is low after a reset"),
    ("offer", "m_axis_tvalid stays high until the beat is taken"),
    ("beat", "a stalled beat does not change"),
    ("user", "m_axis_tuser is high only with tlast"),
    ("status", "status_valid is high just when a page's last beat moves"),
];

const FRAMING: [(&str, &str); 4] = [
    ("length", "every page out has its length"),
    ("keep", "m_axis_tkeep marks just the lanes of the page"),
    ("packet", "no page comes out without a packet"),
    ("progress", "every packet is taken and its page is offered, with no wait for m_axis_tready"),
];

const BRIEF_TRY: Duration = Duration::from_secs(60);

pub(super) fn protocol(core: &PageCore, is_patient: bool) -> Attempt<Finding> {
    let (premises, cycles) = (&[("stall", "a stalled beat")], core.patience.min(core.latency + 64));
    let question =
        &Question { claims: &PROTOCOL, premises, induction: Induction::Abc(Engine::Pdr), cycles };
    after_samples(core, question, |rig, sampled| {
        if is_patient || core.too_large().is_none() {
            return rig.prove(question, sampled);
        }
        let session = &core.session.part(BRIEF_TRY)?;
        Ok(Stop::if_in_time(Rig { session, ..rig }.prove(question, sampled))?.unwrap_or_else(|| {
            Finding::Unknown(format!(
                "samples keep it, but there is no proof within {:.0} s; --require-pages gives it all of --timeout",
                session.time_limit().as_secs_f64()
            ))
        }))
    })
}

pub(super) fn framing(core: &PageCore) -> Attempt<Finding> {
    let premises = &[("pages", "two pages in a row")];
    let induction = Induction::States(&["s_axis_tvalid", "s_axis_tlast", "m_axis_tready"]);
    let question = &Question { claims: &FRAMING, premises, induction, cycles: 2 * core.patience };
    after_samples(core, question, |rig, sampled| match (sampled, core.too_large()) {
        (Sampled::Cases(_), Some(unknown)) => Ok(unknown),
        (sampled, _) => rig.prove(question, sampled),
    })
}

fn after_samples(
    core: &PageCore,
    question: &Question,
    close: impl FnOnce(Rig, Sampled) -> Attempt<Finding>,
) -> Attempt<Finding> {
    let (session, given) = (core.session, core.given);
    let values = json!({
        "ports": core.core.ports, "reads": core.core.way == Way::Decode,
        "patience": core.patience, "patience_bits": count_bits(core.patience),
        "given": {
            "lanes": given.lanes, "beats": given.beats(), "final_lanes": given.final_lanes(),
            "count_bits": count_bits(given.beats()),
        },
    });
    let text = render(include_str!("../../templates/page.v.tera"), &values);
    let monitor = &Circuit::of_text(session, &text, "monitor")?;
    let rig = Rig { session, core: &core.core, reset: core.reset, circuit: &core.circuit, monitor };
    let sampled = rig.sample(question, &[Signals::new()])?;
    close(rig, sampled)
}
