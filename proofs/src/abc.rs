//! Asks the model checkers of ABC whether a machine can meet a goal.

use std::time::Duration;

use crate::machine::{Answer, Cone, Run};
use crate::session::{Attempt, Session, Stop};
use lmecc_flow::tool::ABC;

#[derive(Clone, Copy)]
pub(crate) enum Engine {
    /// Bounded model checking: ever longer runs, up to so many cycles.
    Runs(usize),
    /// The step of k-induction, for `k` up to this. The base is for `Runs` to show.
    Step(usize),
    /// Property-directed reachability, which looks for an inductive invariant.
    Pdr,
    /// The same on a few registers, to which it adds as it must. It suits a large machine.
    PdrOfParts,
    /// The same, but content with runs of so many cycles. It goes much deeper than `Runs`.
    PdrWithin(usize),
}

pub(crate) struct Checker<'a> {
    session: &'a Session,
    cone: &'a Cone<'a>,
    file: String,
}

impl<'a> Checker<'a> {
    pub fn new(session: &'a Session, cone: &'a Cone<'a>) -> Attempt<Self> {
        let file = session.file_name("aig");
        session.scratch.write(&file, cone.aiger())?;
        Ok(Self { session, cone, file })
    }

    /// What it finds within `time`.
    pub fn ask(&self, engine: Engine, time: Duration) -> Attempt<Answer> {
        let (command, proved) = match engine {
            Engine::Runs(cycles) => {
                (format!("bmc3 -v -F {cycles}"), "Explored all reachable states")
            }
            Engine::Step(depth) => (format!("ind -u -F {depth}"), "Networks are equivalent"),
            Engine::PdrWithin(cycles) => {
                (format!("scorr; dc2; pdr -t -y -f -F {}", cycles + 2), "Property proved")
            }
            Engine::Pdr => ("pdr".into(), "Property proved"),
            Engine::PdrOfParts => ("scorr; dc2; pdr -t -q -nc".into(), "Property proved"),
        };
        let trace = self.session.file_name("cex");
        let script = format!("read_aiger {}; {command}; write_cex -a {trace}", self.file);
        let outcome = self.session.run_for(time, ABC, &["-s", "-c", &script])?;
        // Each frame that `bmc3` has cleared has a line such as `  12 + : Var = ...`.
        let frame = |line: &str| line.split_once(" + : ")?.0.trim().parse::<usize>().ok();
        let cleared = outcome.log.lines().filter_map(frame).max().map_or(0, |frame| frame + 1);

        // ABC exits with 0 whatever it finds, so only the words of a known answer count as one.
        let says = |answers: &[&str]| answers.iter().any(|answer| outcome.log.contains(answer));
        let answer = if outcome.timed_out.is_some() {
            // A frame that fails has such a line too, just before the verdict.
            Some(Answer::NotWithin(cleared.saturating_sub(1)))
        } else if says(&["was asserted in frame"]) {
            self.replay(&self.session.scratch.read(&trace)?).map(Answer::Reached)
        } else if outcome.status != Some(0) {
            None
        } else if says(&[proved]) {
            Some(Answer::Never)
        } else if let Engine::PdrWithin(cycles) = engine
            && says(&["Reached limit on the number of timeframes"])
        {
            Some(Answer::NotWithin(cycles))
        } else {
            says(&["UNDECIDED", "No output asserted", "is combinational"])
                .then_some(Answer::NotWithin(cleared))
        };
        answer.ok_or_else(|| Stop::from(outcome.failure()))
    }

    /// A trace is a line of zeros for the registers, then a line of inputs for each cycle.
    fn replay(&self, trace: &str) -> Option<Run> {
        let lines: Vec<_> = trace.lines().skip(1).map(str::as_bytes).collect();
        self.cone.run(lines.len(), |cycle, input| lines[cycle].get(input) == Some(&b'1'))
    }
}
