//! A core beside a monitor: Verilog that watches its ports, and says when a promise is broken.
//!
//! A monitor has an input for each port that it watches, and any other input of it is free. It may shape
//! an input of the core with an output `drive_PORT`. Its registers are 0 after a reset. It has the output
//! `NAME_broken` for each claim, and `NAME_met` for each premise.

use std::collections::HashSet;
use std::time::Duration;

use lmecc_hdl::{Core, Reset};

use crate::abc::{Checker, Engine};
use crate::aig::{Aig, Bits, Lit};
use crate::circuit::{Circuit, Signals, Undriven};
use crate::machine::{Answer, Cone, Machine, Run};
use crate::report::{Counterexample, Depth, Finding, port_row};
use crate::session::{Attempt, Session, Stop};
use crate::states;

/// What one property asks of a monitor's outputs. Each is a name, and its meaning in words.
pub(crate) struct Question<'a> {
    pub claims: &'a [(&'a str, &'a str)],
    pub premises: &'a [(&'a str, &'a str)],
    pub induction: Induction<'a>,
    /// The longest runs that are checked if the induction fails.
    pub cycles: usize,
}

/// How to look for a proof that holds of runs of any length.
#[derive(Clone, Copy)]
pub(crate) enum Induction<'a> {
    /// None is within reach.
    None,
    Abc(Engine),
    /// Visit every state that these inputs lead to, with all the others unknown.
    States(&'a [&'a str]),
}

pub(crate) struct Rig<'a> {
    pub session: &'a Session,
    pub core: &'a Core,
    pub reset: Reset,
    pub circuit: &'a Circuit,
    pub monitor: &'a Circuit,
}

/// A rig with its monitor's constants set.
pub(crate) struct Case {
    machine: Machine,
    ports: Signals,
    /// The monitor's outputs. All are low during a reset.
    verdicts: Signals,
    /// Whether a claim of the question is broken.
    broken: Lit,
}

/// What random runs made of a question.
pub(crate) enum Sampled {
    Fault(Finding),
    /// Those that need a proof.
    Cases(Vec<Case>),
}

/// The share of the time limit for the bounded runs of a property.
const SHARE_OF_TIME: u32 = 4;
/// Random runs are at least so long.
const SAMPLE_CYCLES: usize = 256;

impl Rig<'_> {
    /// Each of `constants` sets some inputs of the monitor, and the claims must hold for them all.
    pub fn sample(&self, question: &Question, constants: &[Signals]) -> Attempt<Sampled> {
        let (session, mut cases, mut seen) = (self.session, Vec::new(), HashSet::new());
        for constants in constants {
            let case = self.case(question, constants)?;
            let cone = case.machine.cone(case.broken);
            // Most bits of a word pass through the very same gates, and need one proof between them.
            if !seen.insert(cone.aiger()) {
                continue;
            } else if let Some(run) =
                cone.random_run(session, SAMPLE_CYCLES.max(2 * question.cycles))?
            {
                return Ok(Sampled::Fault(self.failure(question, &case, &run)));
            }
            cases.push(case);
        }
        Ok(Sampled::Cases(cases))
    }

    pub fn prove(&self, question: &Question, sampled: Sampled) -> Attempt<Finding> {
        let (session, mut depth) = (self.session, None);
        let cases = match sampled {
            Sampled::Fault(failure) => return Ok(failure),
            Sampled::Cases(cases) => cases,
        };
        for (at, case) in cases.iter().enumerate() {
            let for_induction = session.time_left()? * 2 / 3 / (cases.len() - at) as u32;
            let for_runs = session.time_limit() / SHARE_OF_TIME / cases.len() as u32;
            match self.search(question, case, [for_induction, for_runs], depth)? {
                Answer::Never => {}
                Answer::NotWithin(cycles) => depth = depth.into_iter().chain([cycles]).min(),
                Answer::Reached(run) => return Ok(self.failure(question, case, &run)),
            }
        }
        for (name, meaning) in question.premises {
            let cone = cases[0].machine.cone(cases[0].verdicts[&format!("{name}_met")][0]);
            let cycles = depth.unwrap_or(SAMPLE_CYCLES.max(question.cycles));
            if !self.can_reach(&cone, cycles)? {
                return Ok(Finding::Unknown(match cycles < question.cycles {
                    true => format!(
                        "true of every run of {cycles} cycles, but that is too short for {meaning}; raise --timeout"
                    ),
                    false => format!("the proof is empty: no run of {cycles} cycles has {meaning}"),
                }));
            }
        }
        let [promises, premises] = [question.claims, question.premises]
            .map(|list| list.iter().map(|&(_, words)| words.into()).collect());
        Ok(Finding::Holds { promises, premises, depth: depth.map(Depth::Cycles) })
    }

    /// Once some case is known only to a `depth`, no other need go further.
    fn search(
        &self,
        question: &Question,
        case: &Case,
        [time, for_runs]: [Duration; 2],
        depth: Option<usize>,
    ) -> Attempt<Answer> {
        let cone = case.machine.cone(case.broken);
        let checker = Checker::new(self.session, &cone)?;
        let by_induction = match question.induction {
            Induction::Abc(engine @ Engine::PdrWithin(_)) => checker.ask(engine, time)?,
            _ if depth.is_some() => Answer::NotWithin(0),
            Induction::None => Answer::NotWithin(0),
            Induction::Abc(engine) => checker.ask(engine, time)?,
            Induction::States(ports) => {
                let inputs: Bits = ports.iter().map(|&port| case.ports[port][0]).collect();
                states::visit(&self.session.part(time)?, &cone, &inputs)
            }
        };
        let (Answer::NotWithin(known), most) = (&by_induction, depth.unwrap_or(question.cycles))
        else {
            return Ok(by_induction);
        };
        if *known >= most {
            return Ok(by_induction);
        }
        Ok(match checker.ask(Engine::Runs(most), for_runs)? {
            Answer::NotWithin(cycles) => Answer::NotWithin(cycles.max(*known)),
            other => other,
        })
    }

    fn can_reach(&self, cone: &Cone, cycles: usize) -> Attempt<bool> {
        if cycles == 0 || cone.random_run(self.session, cycles)?.is_some() {
            return Ok(cycles > 0);
        }
        match Checker::new(self.session, cone)?.ask(Engine::Runs(cycles), Duration::MAX)? {
            Answer::Reached(_) => Ok(true),
            Answer::NotWithin(reached) if reached < cycles => Err(Stop::OutOfTime),
            _ => Ok(false),
        }
    }

    /// The core powers up in any state, and is reset in the first cycle and whenever else, unless the
    /// constant `resets` is low.
    fn case(&self, question: &Question, constants: &Signals) -> Attempt<Case> {
        let (Self { circuit, monitor, .. }, mut aig) = (self, Aig::default());
        self.session.time_left()?;
        let (started, again) = (aig.input(), aig.input());
        let later = aig.and(again, constants.get("resets").map_or(Lit::TRUE, |bits| bits[0]));
        let reset = aig.or(later, !started);
        let mut ports = Signals::new();
        for (name, bits) in circuit.inputs.iter().chain(&monitor.inputs) {
            ports.insert(name.clone(), aig.inputs(bits.len()));
        }
        ports.extend(constants.clone());
        ports.insert(self.reset.port().into(), vec![reset.inverted_if(self.reset.is_low())]);
        let [held, at_power_up] = [(); 2].map(|()| aig.inputs(circuit.register_count()));
        let (state, noted) =
            (aig.choose_bits(started, &held, &at_power_up), aig.inputs(monitor.register_count()));

        // Each side's outputs may hang on the other's within a cycle, so they are worked out in turns.
        let driven: Vec<_> = monitor
            .outputs
            .keys()
            .filter_map(|name| Some((name, name.strip_prefix("drive_")?)))
            .collect();
        for name in circuit.outputs.keys().map(String::as_str).chain(driven.iter().map(|it| it.1)) {
            ports.entry(name.into()).and_modify(|bits| bits.fill(Lit::UNKNOWN));
        }
        let (mut is_settled, mut turns) = (driven.is_empty(), 0..4);
        let (clocked, watched) = loop {
            let mut clocked = circuit.clock(&mut aig, &state, &ports, Undriven::Free);
            ports.append(&mut clocked.outputs);
            let watched = monitor.clock(&mut aig, &noted, &ports, Undriven::Free);
            if is_settled {
                break (clocked, watched);
            } else if turns.next().is_none() {
                let cause =
                    format!("{} cannot be proved: it has a combinational loop", self.core.module);
                return Err(lmecc_model::Error::Invalid(cause).into());
            }
            ports.extend(
                driven.iter().map(|&(drive, port)| (port.into(), watched.outputs[drive].clone())),
            );
            is_settled = driven.iter().all(|&(_, port)| !ports[port].contains(&Lit::UNKNOWN));
        };

        let mut registers = vec![(started, Lit::TRUE)];
        registers.extend(held.into_iter().zip(clocked.state));
        registers.extend(
            noted.into_iter().zip(watched.state).map(|(now, next)| (now, aig.and(next, !reset))),
        );
        let mut verdicts = watched.outputs;
        verdicts.values_mut().flatten().for_each(|lit| *lit = aig.and(*lit, !reset));
        let broken =
            aig.any(question.claims.iter().map(|(name, _)| verdicts[&format!("{name}_broken")][0]));
        Ok(Case { machine: Machine::new(aig, registers, again), ports, verdicts, broken })
    }

    fn failure(&self, question: &Question, case: &Case, run: &Run) -> Finding {
        let (mut cycles, mut claim) = (Vec::new(), None);
        for values in case.machine.replay(run) {
            let is_broken = |name| values.bit(case.verdicts[&format!("{name}_broken")][0]);
            claim = question.claims.iter().find(|(name, _)| is_broken(name));
            cycles.push(port_row(self.core, &case.ports, &values));
        }
        let (_, promise) = claim.expect("the run ends in a broken claim");
        let (module, last) = (self.core.module.clone(), run.len() - 1);
        let promise = format!("{promise}; see {module} in cycle {last}");
        Finding::Failed(promise, Counterexample::Trace { module, cycles, expected: <_>::default() })
    }
}
