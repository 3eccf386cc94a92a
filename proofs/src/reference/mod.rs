//! The property `reference`: each word core gives what its reference module gives.
//!
//! Sample words find most edits at once. Only the solver can show that no word differs.

mod arithmetic;
mod cells;

use std::time::Duration;

use lmecc_hdl::{Design, Direction, Way};
use serde_json::Map;

use crate::aig::{Aig, Lit, Values};
use crate::circuit::Signals;
use crate::report::{Counterexample, Finding};
use crate::samples::{Samples, Stored, WORDS};
use crate::sat::satisfy;
use crate::session::{Attempt, Session, Stop, side_by_side};
use crate::word_core::WordCore;

/// The time for the solver unless a proof is required. It soon finishes, or else takes hours.
const BRIEF_TRY: Duration = Duration::from_secs(10);

/// Compares the cores with their references, in a session of its own.
pub(crate) fn prove(
    session: &Session,
    design: &Design,
    cores: [&WordCore; 2],
    is_required: bool,
) -> Attempt<Finding> {
    let files = match design.references() {
        Ok(files) => files,
        Err(cause) => return Ok(Finding::Unknown(cause.to_string())),
    };
    design.included().try_for_each(|(name, text)| session.scratch.write(name, text))?;
    files.iter().try_for_each(|(name, text)| session.scratch.write(name, text))?;
    let files: Vec<_> = files.into_iter().map(|(name, _)| name).collect();

    let (mut outcomes, time) = (Vec::new(), if is_required { Duration::MAX } else { BRIEF_TRY });
    for attempt in side_by_side(cores, |core| compare(session, &files, [cores[0], core], time)) {
        outcomes.push(match attempt {
            Err(Stop::OutOfTime) => Outcome::Unread,
            other => other?,
        });
    }
    let mut open = Vec::new();
    for (outcome, core) in outcomes.into_iter().zip(cores) {
        let module = &core.core.module;
        match outcome {
            Outcome::Equal => {}
            Outcome::Differs(example) => {
                let promise = format!("{module} gives what {} gives", core.core.reference());
                return Ok(Finding::Failed(promise, example));
            }
            Outcome::Sampled => open.push(format!("{module} agrees on {} sample words", WORDS)),
            Outcome::Unread => open.push(format!("{module} was not compared")),
        }
    }
    Ok(match &open[..] {
        [] => Finding::proved(Vec::new()),
        _ => Finding::Unknown(format!(
            "no proof within {:.0} s ({}); --require-reference gives it all of --timeout",
            time.min(session.time_limit()).as_secs_f64(),
            open.join("; ")
        )),
    })
}

enum Outcome {
    Equal,
    Differs(Counterexample),
    /// Time ran out in the solver.
    Sampled,
    /// Time ran out before that.
    Unread,
}

/// The samples get what time they need, and then the solver gets `time`.
fn compare(
    session: &Session,
    files: &[String],
    [encoder, core]: [&WordCore; 2],
    time: Duration,
) -> Attempt<Outcome> {
    let mut aig = Aig::default();
    let word = core.any_word(&mut aig);
    let expected =
        cells::outputs(session, &mut aig, files, &core.core.reference(), &word["in_data"])?;
    let result = core.result_of(&mut aig, &word)?;

    let mut differences = Vec::new();
    for port in core.core.word_ports(Direction::Output).filter(|port| port.name != "out_user") {
        let Some(bits) = expected.get(port.name).filter(|bits| bits.len() == port.width as usize)
        else {
            let (module, name, width) = (core.core.reference(), port.name, port.width);
            let cause = format!(
                "{module} has no output {name} of width {width}, which its manifest calls for"
            );
            return Err(lmecc_model::Error::Invalid(cause).into());
        };
        // The cells of an invalid word mean nothing.
        let counts = match (core.core.way, port.name) {
            (Way::Encode, "out_data") => !result["out_invalid"][0],
            _ => Lit::TRUE,
        };
        let differs = aig.differ(bits, &result[port.name]);
        differences.push(aig.and(counts, differs));
    }
    let goal = aig.any(differences);

    // An encoder gets the samples' data, and a decoder their damaged codewords.
    let encodes = core.core.way == Way::Encode;
    let data = if encodes { word.clone() } else { encoder.any_word(&mut aig) };
    let written = &encoder.result_of(&mut aig, &data)?["out_data"];
    let code = core.design.code();
    let stored = Stored::of_ports(code, [written, if encodes { &[] } else { &word["in_data"] }]);
    let sampled = Samples::of_data(&aig, code, &data["in_data"], &stored).satisfying(&aig, goal);
    let session = &session.part(time)?;
    let found =
        match sampled.map_or_else(|| satisfy(session, &aig, goal), |values| Ok(Some(values))) {
            Err(Stop::OutOfTime) => return Ok(Outcome::Sampled),
            other => other?,
        };
    Ok(found.map_or(Outcome::Equal, |values| {
        Outcome::Differs(example(core, &values, [&word, &result, &expected]))
    }))
}

/// The word, and both values of each port that differs.
fn example(
    core: &WordCore,
    values: &Values,
    [word, result, expected]: [&Signals; 3],
) -> Counterexample {
    let show = |port: &str, signals: &Signals| core.show(values, port, &signals[port]);
    let mut row = Map::from_iter(word.keys().map(|port| (port.clone(), show(port, word))));
    for port in result.keys().filter(|&port| expected.contains_key(port)) {
        if show(port, result) != show(port, expected) {
            row.insert(port.clone(), show(port, result));
            row.insert(format!("reference_{port}"), show(port, expected));
        }
    }
    Counterexample::Word(row)
}
