//! The terms of the locator, as a search moves along the word.

use super::folding::Folding;
use super::job::Job;
use super::solver::Solved;
use crate::ir::{Bit, Bus};
use crate::parts::Moment;
use crate::rtl::{Array, Basis, Module, Network, Operand, Staged};

/// How a search moves.
pub(super) struct Walk {
    /// In each clock, term `i` is multiplied by `α` to this power.
    pub power: String,
    pub clocks: usize,
    pub basis: Basis,
    /// The bit of the word at which the terms are the locator's coefficients.
    pub origin: i64,
}

pub(super) struct Terms {
    folding: Folding,
    step: Staged,
    /// Into the walk's basis, if that is another.
    conversion: Option<Staged>,
    clocks: usize,
    /// The clocks in which a locator is loaded.
    slots: usize,
}

/// A search under way.
pub(super) struct Walking {
    /// Its first clock.
    pub clock: usize,
    pub is_running: Bit,
    pub terms: Bus,
}

impl Terms {
    pub fn new(job: Job, folding: Folding, Walk { power, clocks, basis, .. }: Walk) -> Self {
        let (field, count, plain) = (job.code.field(), job.code.t + 1, Basis::plain(job.bits()));
        let ports = [
            basis.port("now", count, "the terms of the locator; zero until they are loaded"),
            basis.port("load", count, "its coefficients; zero from then on"),
            basis.port("next", count, "the terms a clock further along the word"),
        ];
        let step = Network::in_field(field, &ports, format!("α^({power}) * now[i] + load[i]"))
            .build_by(
                job.module("step", "moves each term of the error locator on"),
                None,
                |c, matrix, input| c.linear_by_rows(matrix, input, job.bits(), 0),
            );
        let conversion = (basis != plain).then(|| {
            let ports = [
                plain.port("plain", folding.width, "coefficients of the locator"),
                basis.port("parts", folding.width, "the same, in parts that lie in a subfield"),
            ];
            Network::in_field(field, &ports, "plain[i]".into()).build_by(
                job.module("split", "changes the basis of the locator"),
                Some(job.context.period),
                |c, matrix, input| c.linear_by_rows(matrix, input, job.bits(), 0),
            )
        });
        let slots = Some(folding.slots(job.code.t)).filter(|slots| clocks + slots <= job.clocks);
        Self { folding, step, conversion, clocks, slots: slots.unwrap_or(1) }
    }

    /// The fewest clocks from one word to the next.
    pub fn interval(&self) -> usize {
        self.slots + self.clocks
    }

    pub fn walk(&self, m: &mut Module, job: Job, solved: &Solved) -> Walking {
        let (bits, t, slots) = (job.bits(), job.code.t, self.folding.slots(job.code.t));
        m.part("terms", "loads the error locator, and moves it along its word", |m| {
            let (arriving, latency) = match &self.conversion {
                Some(Staged { module, latency }) => (
                    m.place(module, "split", &[("plain", solved.locator.clone())])["parts"].clone(),
                    *latency,
                ),
                None => (m.registered("arriving", "", &solved.locator), 1),
            };
            let first =
                m.after("soon", "", Moment { pulse: solved.pulse, clock: solved.clock }, latency);
            let mut is_due = m.ripple(
                "slot",
                "a flag for each later clock of the locator",
                first.pulse,
                slots - 1,
            );
            let mut loaded = Moment { pulse: is_due[slots - 1], clock: first.clock + slots - 1 };
            let lanes = Array::of(&arriving, bits);
            let places = Vec::from_iter((0..=t).map(|power| self.folding.place_of(t, power)));
            let mut load =
                Array(places.iter().map(|&(_, lane)| lanes[lane].clone()).collect()).packed();
            if self.slots < slots {
                let waiting =
                    m.signal("waiting", "the search has no time to take it in slots", load.width());
                for (power, &(slot, lane)) in places.iter().enumerate() {
                    m.set_if(is_due[slot], waiting.slice(power * bits, bits), &lanes[lane]);
                }
                loaded = m.after("whole", "", loaded, 1);
                load = m.wire("load", "", waiting.only_if(loaded.pulse));
                is_due.fill(loaded.pulse);
            }

            m.section("The terms are zero between two words, so a load is one more XOR");
            let (is_running, clears) = (m.flag("running", "", false), m.flag("clears", "", true));
            let runs = [("most", self.clocks - 2), ("next_to_last", 1), ("last", 1)];
            let [_, is_next_to_last, _] = m.phases("clock", runs, is_running);
            m.set(clears, is_running & is_next_to_last);
            m.set(is_running, loaded.pulse | is_running & !clears);
            let terms = m.signal("terms", "the constant one lowest", load.width());
            let next =
                m.place(&self.step.module, "step", &[("now", terms.clone()), ("load", load)]);
            for (power, &(slot, _)) in places.iter().enumerate() {
                let [term, next] = [&terms, &next["next"]].map(|it| it.slice(power * bits, bits));
                m.set_if(is_due[slot] | is_running | clears, term, next.only_if(!clears));
            }
            Walking { clock: loaded.clock + 1, is_running, terms }
        })
    }
}
