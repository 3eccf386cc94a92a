//! That a page comes out in any traffic as it does alone.
//!
//! The core is run on symbols: one page is followed, and all other data is unknown. The registers that
//! no data reaches have few states, and each is visited. In each, any other register is known only if
//! every way into that state leaves it the same function of the page. Once no move changes that any
//! more, it is an inductive invariant.

use std::collections::hash_map::Entry;

use lmecc_hdl::Way;
use lmecc_model::random::Random;
use rustc_hash::FxHashMap;

use super::core::{DATA_PORTS, NO_PASSAGE, PageCore, Passage, handshake};
use super::samples::samples;
use super::traffic::{Move, Offer, StrayBeat, Traffic};
use crate::aig::{Aig, Bits, Lit, Values};
use crate::circuit::{Signals, Undriven};
use crate::report::{Counterexample, Depth, Finding, port_row, port_value};
use crate::sat::satisfy;
use crate::session::Attempt;

const PROMISE: &str =
    "a page comes out as it does alone, whatever the stalls and the packets around it";

/// The registers of all visited states together: 256 MB.
const MOST_HELD: usize = 1 << 26;
const RANDOM_RUNS: u64 = 40;

pub(super) fn prove(core: &PageCore) -> Attempt<Finding> {
    for (seed, sample) in (0..).zip(samples(core)) {
        let sample = sample?;
        let bytes = if core.core.way == Way::Encode { &sample.page } else { &sample.read };
        let (mut aig, number) = (Aig::default(), Lit::of_bytes(&sample.number.to_le_bytes()));
        let Some(passage) = core.pass(&mut aig, &Lit::of_bytes(bytes), &number)? else {
            return Ok(Finding::Unknown(NO_PASSAGE.into()));
        };
        if let Some(failure) = (Follower { core, aig, passage }).random_run(seed)? {
            return Ok(failure);
        }
    }
    if let Some(unknown) = core.too_large() {
        return Ok(unknown);
    }
    let mut aig = Aig::default();
    let (page, number) = (aig.inputs(8 * core.taken.bytes), core.any_number(&mut aig));
    let Some(passage) = core.pass(&mut aig, &page, &number)? else {
        return Ok(Finding::Unknown(NO_PASSAGE.into()));
    };
    let mut follower = Follower { core, aig, passage };
    for seed in 0..RANDOM_RUNS {
        if let Some(failure) = follower.random_run(seed)? {
            return Ok(failure);
        }
    }
    follower.deepest_proof()
}

struct Follower<'a> {
    core: &'a PageCore<'a>,
    aig: Aig,
    passage: Passage,
}

/// How far a search of the states came.
enum Reach {
    All,
    /// Through every run with fewer upsets than this.
    Below(usize),
    /// To a state in which the page may come out wrong.
    Broken,
}

struct State {
    traffic: Traffic,
    registers: Bits,
    /// Whether its smooth moves, and its upsets, are waiting to be made.
    is_waiting: [bool; 2],
}

/// The states that were visited, and those whose smooth moves and whose upsets are still to make.
struct Visits {
    /// The registers that tell states apart.
    control: Vec<usize>,
    numbers: FxHashMap<(Traffic, Vec<Option<bool>>), usize>,
    states: Vec<State>,
    waiting: [std::collections::VecDeque<usize>; 2],
}

impl Visits {
    fn arrive(&mut self, traffic: Traffic, registers: Bits) {
        let key = (traffic, self.control.iter().map(|&at| registers[at].constant()).collect());
        let number = match self.numbers.entry(key) {
            Entry::Vacant(entry) => {
                self.states.push(State { traffic, registers, is_waiting: [false; 2] });
                *entry.insert(self.states.len() - 1)
            }
            Entry::Occupied(entry) => {
                let pairs = self.states[*entry.get()].registers.iter_mut().zip(registers);
                let differing = pairs.filter(|(known, now)| ![*now, Lit::UNKNOWN].contains(known));
                if differing.map(|(known, _)| *known = Lit::UNKNOWN).count() == 0 {
                    return;
                }
                *entry.get()
            }
        };
        for (is_waiting, waiting) in
            self.states[number].is_waiting.iter_mut().zip(&mut self.waiting)
        {
            if !std::mem::replace(is_waiting, true) {
                waiting.push_back(number);
            }
        }
    }
}

impl Follower<'_> {
    fn deepest_proof(&mut self) -> Attempt<Finding> {
        let depth = match self.visit(Traffic::default(), usize::MAX) {
            Reach::Broken => return self.explain(),
            Reach::All => None,
            Reach::Below(upsets @ 2..) => Some(Depth::Upsets(upsets - 1)),
            // A sector reader's pointers and turns come round together only after hundreds of pages.
            Reach::Below(_) => match self.visit(Traffic::first_page(), 1) {
                Reach::Broken => return self.explain(),
                Reach::All => Some(Depth::FirstPageUpsets(1)),
                Reach::Below(_) => {
                    return self.core.session.time_left().map(|_| too_many_states(self.core));
                }
            },
        };
        Ok(Finding::Holds { promises: vec![PROMISE.into()], premises: Vec::new(), depth })
    }

    /// Takes the runs with no upset first, then those with one, and so on. So if there are too many
    /// states, it is still known how far the search was complete.
    fn visit(&mut self, start: Traffic, most_upsets: usize) -> Reach {
        let (core, count) = (self.core, self.core.circuit.register_count());
        let is_data = core.circuit.registers_reached_by(&DATA_PORTS);
        let mut visits = Visits {
            control: (0..count).filter(|&at| !is_data[at]).collect(),
            numbers: FxHashMap::default(),
            states: Vec::new(),
            waiting: Default::default(),
        };
        let reset = core.after_reset(&mut self.aig, &vec![Lit::UNKNOWN; count], Undriven::Unknown);
        visits.arrive(start, reset);

        let mut upsets = 0;
        while upsets <= most_upsets && visits.waiting.iter().any(|waiting| !waiting.is_empty()) {
            let mut upset =
                if upsets == 0 { <_>::default() } else { std::mem::take(&mut visits.waiting[1]) };
            upset.iter().for_each(|&number| visits.states[number].is_waiting[1] = false);
            while let Some((number, is_upset)) = (upset.pop_front().map(|number| (number, true)))
                .or_else(|| Some((visits.waiting[0].pop_front()?, false)))
            {
                if visits.states.len() * count > MOST_HELD || core.session.time_left().is_err() {
                    return Reach::Below(upsets);
                }
                if !self.leave(&mut visits, number, is_upset) {
                    return Reach::Broken;
                }
            }
            upsets += 1;
        }
        Reach::All
    }

    /// Makes a state's upsets, or its smooth moves. False if the page may come out wrong.
    fn leave(&mut self, visits: &mut Visits, number: usize, is_upset: bool) -> bool {
        let (core, state) = (self.core, &mut visits.states[number]);
        state.is_waiting[0] &= is_upset;
        let (traffic, registers) = (state.traffic, state.registers.clone());
        for step in traffic.moves(core.taken).filter(|step| step.is_upset == is_upset) {
            let inputs = self.inputs(step);
            let clocked = core.circuit.clock(&mut self.aig, &registers, &inputs, Undriven::Unknown);
            let Some(handshake) = handshake(&clocked) else { return false };
            if let Some(beat) = traffic.due().filter(|_| handshake[1] && step.is_ready)
                && self.passage.results[beat]
                    .iter()
                    .any(|(port, bits)| clocked.outputs[port] != *bits)
            {
                return false;
            }
            match traffic.after(core.core.sides, step, handshake) {
                Ok(Some(traffic)) => visits.arrive(traffic, clocked.state),
                Ok(None) => {}
                Err(StrayBeat) => return false,
            }
        }
        true
    }

    fn inputs(&self, Move { offer, is_ready, .. }: Move) -> Signals {
        let other;
        let beat = match offer {
            Offer::Nothing => None,
            Offer::Own(beat) => Some(&self.passage.beats[beat]),
            Offer::Other { is_last } => {
                other = Signals::from([("s_axis_tlast".into(), vec![Lit::of(is_last)])]);
                Some(&other)
            }
        };
        self.core.inputs(beat, is_ready)
    }

    /// The invariant failed, which need not mean that the core is wrong. Only a real run shows that.
    fn explain(&mut self) -> Attempt<Finding> {
        for seed in RANDOM_RUNS..20 * RANDOM_RUNS {
            if let Some(failure) = self.random_run(seed)? {
                return Ok(failure);
            }
        }
        Ok(Finding::Unknown(format!(
            "in {}, a page may depend on stalls or on other data, but no run was found in which it does",
            self.core.core.module
        )))
    }

    /// One random schedule among random packets, for every value of the followed page.
    fn random_run(&mut self, seed: u64) -> Attempt<Option<Finding>> {
        let (core, mut random) = (self.core, Random::new(seed, 0));
        let any = |random: &mut Random, count| -> Bits {
            (0..count).map(|_| Lit::of(random.one_in(2))).collect()
        };
        let powered_up = any(&mut random, core.circuit.register_count());
        let mut state = core.after_reset(&mut self.aig, &powered_up, Undriven::Zero);
        let (mut traffic, mut cycles) = (Traffic::default(), Vec::new());
        let (odds, stall_ends) = (2 << random.below(4), random.below(4 * core.patience));
        let stall = random.below(stall_ends + 1)..stall_ends;
        for cycle in 0..16 * core.patience {
            core.session.time_left()?;
            let is_upset = random.one_in(odds);
            let moves: Vec<_> =
                traffic.moves(core.taken).filter(|it| it.is_upset == is_upset).collect();
            let mut step = *random.pick(&moves);
            step.is_ready &= !stall.contains(&cycle);
            let mut ports = self.inputs(step);
            for port in DATA_PORTS.into_iter().chain(["s_axis_tlast"]) {
                ports
                    .entry(port.into())
                    .or_insert_with(|| any(&mut random, core.core.width_of(port)));
            }
            let clocked = core.circuit.clock(&mut self.aig, &state, &ports, Undriven::Zero);
            let Some(handshake) = handshake(&clocked) else { break };
            ports.extend(clocked.outputs);
            cycles.push(ports);
            if let Some(beat) = traffic.due().filter(|_| handshake[1] && step.is_ready)
                && let Some(failure) = self.difference(&cycles, beat)?
            {
                return Ok(Some(failure));
            }
            let Ok(Some(next)) = traffic.after(core.core.sides, step, handshake) else { break };
            (traffic, state) = (next, clocked.state);
        }
        Ok(None)
    }

    /// A page for which the last of these cycles does not give this beat as it should.
    fn difference(&mut self, cycles: &[Signals], beat: usize) -> Attempt<Option<Finding>> {
        let (core, last, expected) =
            (&self.core.core, cycles.len() - 1, &self.passage.results[beat]);
        let wrong: Bits = expected
            .iter()
            .map(|(port, bits)| self.aig.differ(bits, &cycles[last][port]))
            .collect();
        let any_wrong = self.aig.any(wrong.iter().copied());
        let failure = |values: Values| {
            let wrong = expected.iter().zip(wrong).filter(|&(_, wrong)| values.bit(wrong));
            let expected =
                wrong.map(|((port, bits), _)| (port.clone(), port_value(port, bits, &values)));
            let trace = Counterexample::Trace {
                module: core.module.clone(),
                cycles: cycles.iter().map(|ports| port_row(core, ports, &values)).collect(),
                expected: expected.collect(),
            };
            Finding::Failed(
                format!("{PROMISE}; see {} in cycle {last} after a reset", core.module),
                trace,
            )
        };
        Ok(satisfy(self.core.session, &self.aig, any_wrong)?.map(failure))
    }
}

fn too_many_states(core: &PageCore) -> Finding {
    Finding::Unknown(format!(
        "{} has too many states to follow a page through; prove a smaller --page-bytes, or fewer --stages",
        core.core.module
    ))
}
