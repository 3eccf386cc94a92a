//! The general proof of the handshake, by ABC's model checkers: for a core that is wrong, or that
//! was edited into a shape in which the invariant is not found.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::miter::{Miter, RESET_INPUT};
use crate::prove::report::Finding;
use crate::prove::session::{Attempt, Stop};
use crate::prove::word_core::WordCore;
use crate::tool::ABC;

/// A run in which the core goes wrong, or `None` if it is proved that there is none.
pub(super) fn counterexample(core: &WordCore) -> Attempt<Option<Finding>> {
    let (session, miter) = (core.session, Miter::new(core)?);
    if let Some(failure) = random_runs(core, &miter)? {
        return Ok(Some(failure));
    }
    let file = session.file_name("aig");
    session.scratch.write(&file, miter.aiger())?;

    // ABC exits with 0 whatever it finds, so only the words of a known answer count as one.
    let ask = |engine: &str, share_of_time: u32, proved: &[&str], open: &[&str]| {
        let trace = session.file_name("cex");
        let script = format!("read_aiger {file}; {engine}; write_cex -a {trace}");
        let time = session.time_left()? / share_of_time;
        let Some(outcome) = session.run_for(time, ABC, &["-s", "-c", &script])? else {
            return Ok(Answer::Open);
        };
        let says = |answers: &[&str]| answers.iter().any(|answer| outcome.log.contains(answer));
        let answer = if says(&["was asserted in frame"]) {
            replay(&miter, &session.scratch.read(&trace)?).map(Answer::Refuted)
        } else if outcome.status != Some(0) {
            None
        } else if says(proved) {
            Some(Answer::Holds)
        } else {
            says(open).then_some(Answer::Open)
        };
        answer.ok_or_else(|| Stop::from(outcome.failure()))
    };

    let depth = core.latency() + 3;
    let (base, base_holds) = (depth + 1, format!("No output asserted in {} frames", depth + 1));
    match ask(&format!("bmc3 -F {base}"), 1, &[&base_holds, EXHAUSTED], &[])? {
        Answer::Holds => {}
        Answer::Refuted(failure) => return Ok(Some(failure)),
        Answer::Open => return Err(Stop::OutOfTime),
    }
    for (engine, share_of_time, proved) in [
        (format!("ind -u -F {depth}").as_str(), 3, "Networks are equivalent"),
        ("pdr", 2, "Property proved"),
        ("bmc3", 1, EXHAUSTED),
    ] {
        match ask(engine, share_of_time, &[proved], &["UNDECIDED", "No output asserted"])? {
            Answer::Holds => return Ok(None),
            Answer::Refuted(failure) => return Ok(Some(failure)),
            Answer::Open => {}
        }
    }
    Err(Stop::OutOfTime)
}

/// The shortest of some random runs that fail. Most faults show here at once, while a model checker
/// must first prove every shorter run right, through all of the arithmetic.
fn random_runs(core: &WordCore, miter: &Miter) -> Attempt<Option<Finding>> {
    const RUNS: usize = 200;
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let (mut cycles, mut shortest) = (3 * core.latency() + 8, None);
    for run in 0..RUNS {
        core.session.time_left()?;
        let is_high = |cycle, input| {
            let one_in = if input == RESET_INPUT { cycles as u64 + 1 } else { 2 };
            hasher.hash_one((run, cycle, input)).is_multiple_of(one_in)
        };
        if let Some((length, failure)) = miter.run(cycles, is_high) {
            (cycles, shortest) = (length - 1, Some(failure));
        }
    }
    Ok(shortest)
}

/// Runs ABC's trace: a line of zeros for the registers, then a line of inputs for each cycle.
fn replay(miter: &Miter, trace: &str) -> Option<Finding> {
    let lines: Vec<_> = trace.lines().skip(1).map(str::as_bytes).collect();
    let is_high = |cycle: usize, input: usize| lines[cycle].get(input) == Some(&b'1');
    miter.run(lines.len(), is_high).map(|(_, failure)| failure)
}

const EXHAUSTED: &str = "Explored all reachable states";

enum Answer {
    Holds,
    Refuted(Finding),
    Open,
}
