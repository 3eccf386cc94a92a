//! Berlekamp-Massey with no inversion, folded to just keep pace.
//!
//! A binary code needs `t` iterations. Two rows of `1.5t + 1` elements hold all that they work on:
//!
//! ```text
//! terms[j]   <- scale * terms[j+1] + discrepancy * earlier[j]
//! earlier[j] <- swap ? terms[j+1] : earlier[j]
//! ```
//!
//! `terms` starts with the discrepancies to come, of which `terms[0]` is the present one. Above them
//! move the locator's even coefficients up to `x^t`, and above those its odd ones. Higher ones are needed
//! only by a word with more than `t` errors, whose slack is then negative for good. `earlier` is the same
//! for the locator before the last swap. Only where the discrepancies end must an element of it be
//! cleared, and a marker moves down with that place.
//!
//! The rows are delay lines, which go round once in each iteration. The next discrepancy is the first
//! result, so it is ready long before the iteration ends, and the multipliers never wait.

use std::rc::Rc;

use super::element::Element;
use super::feed::Fed;
use super::folding::Folding;
use super::job::Job;
use crate::interface::Direction::{Input, Output};
use crate::ir::{Bit, Bus, Matrix, Op, width_of};
use crate::rtl::{Array, Expr, Module, Operand, Record};
use crate::text::count_bits;

pub(super) struct Solver {
    pub folding: Folding,
    module: Rc<Module>,
    /// From the start of one word until it can start another.
    clocks: usize,
}

/// A locator, in [`Folding::slots`] clocks from this moment on. It is zero at all other times.
pub(super) struct Solved {
    pub pulse: Bit,
    pub clock: usize,
    pub locator: Bus,
    /// With the pulse.
    pub facts: Record,
}

impl Solver {
    pub fn new(job: Job) -> Self {
        let folding = Folding::new(job.code.t, job.clocks);
        let module = solver(job, folding, &Element::new(job));
        Self { folding, module, clocks: (job.code.t + 1) * folding.steps + 1 }
    }

    /// The fewest clocks from one word to the next.
    pub fn interval(&self) -> usize {
        self.clocks.div_ceil(self.folding.solvers).max(self.folding.steps)
    }

    pub fn place(&self, m: &mut Module, job: Job, fed: &Fed) -> Solved {
        let Folding { steps, solvers, .. } = self.folding;
        m.section("The error locator of each word");
        let turns = m.round_robin("solver_turn", solvers, fed.start.pulse);
        let results = Vec::from_iter(turns.into_iter().enumerate().map(|(at, is_next)| {
            let pins = [
                ("start", m.wires(fed.start.pulse & is_next)),
                ("first_terms", fed.terms.clone()),
                ("first_marker", fed.marker.clone()),
                ("first_earlier", fed.earlier.clone()),
            ];
            let name = if solvers == 1 { "solver".into() } else { format!("solver_{at}") };
            m.place(&self.module, &name, &pins)
        }));
        let mut merged = |name: &str| {
            m.bitwise(Op::Or, &Vec::from_iter(results.iter().map(|it| it[name].clone())))
        };
        let mut facts = Record::new("what the solver found");
        for name in ["expected", "too_many"] {
            facts.put(name, &results[0].field(name).meaning, merged(name));
        }
        let clock = fed.start.clock + 1 + job.code.t * steps + 3;
        Solved { pulse: merged("solved").bit(0), clock, locator: merged("locator"), facts }
    }
}

fn solver(job: Job, folding: Folding, element: &Element) -> Rc<Module> {
    let (Folding { width, steps, solvers }, bits, t) = (folding, job.bits(), job.code.t);
    let purpose = format!(
        "finds the error locator, in the {t} iterations of Berlekamp-Massey with no inversion. Each makes terms[j] = \
         scale*terms[j+1] + discrepancy*earlier[j], for {width} j a clock, as two rows go round in {steps} clocks"
    );
    let mut solver = job.module("solver", &purpose);
    let (m, lanes) = (&mut solver, width * bits);
    let start = m.add_port(Input, "start", "the rows come in from the next clock on", 1).bit(0);
    let first_terms = m.add_port(Input, "first_terms", "a step of terms", lanes);
    let first_marker = m.add_port(Input, "first_marker", "marks the last discrepancy", width);
    let first_earlier =
        m.add_port(Input, "first_earlier", "a step of earlier, a clock late", lanes);
    let solved = m.add_port(Output, "solved", "the locator begins to come out", 1).bit(0);
    let meaning = "its even coefficients and then its odd ones; else zero";
    let locator = m.add_port(Output, "locator", meaning, lanes);
    let meaning = "the roots that the locator must have";
    let expected = m.add_port(Output, "expected", meaning, count_bits(t));
    let too_many = m.add_port(Output, "too_many", "no t errors give these syndromes", 1);

    m.section("The rows go round once to be filled, and then once for each iteration");
    let (busy, filling) = (m.flag("busy", "", false), m.flag("filling", "", false));
    let runs = [("first", 1), ("second", 1), ("third", 1), ("more", steps - 4), ("last", 1)];
    let [_, is_second, is_third, _, ends] = m.phases("step", runs, busy);
    let is_final = m.last_of("round", t + 1, ends, Bit::ZERO);
    m.set(busy, start | busy & !(ends & is_final));
    m.set(filling, start | filling & !ends);
    m.assert(!(start & busy), "a word starts only in an idle solver");

    m.section("What holds for a whole iteration");
    let (coming, swap) = (m.signal("coming", "the next discrepancy", bits), m.line("swap", ""));
    let meaning = "the iterations so far, less the errors found";
    let slack = m.signal("slack", meaning, width_of(-(t as i64), t as i64) as usize);
    let meaning = "as the elements take it; zero while the rows are filled";
    let [scale, discrepancy] =
        ["scale", "discrepancy"].map(|name| m.signal(name, meaning, element.entries.len()));
    let is_term = |entry: usize, bit: usize| element.entries[entry] >> bit & 1 == 1;
    let matrix = m.lowered(|c| {
        c.step("entry", "one of the matrices that multiply by coming");
        c.linear(&Matrix::new(scale.width(), bits, is_term), &coming)
    });
    let one = Bus((0..scale.width())
        .map(|at| if is_term(at, 0) { filling } else { Bit::ZERO })
        .collect());
    let is_nonzero = m.registered("is_nonzero", "", (&coming).any_set());
    let flipped = (&slack ^ Bus::filled(swap, slack.width())).wrapped(slack.width());
    m.when(!busy, |m| [&scale, &discrepancy, &slack].into_iter().for_each(|it| m.set(it, 0)))
        .otherwise(|m| {
            m.when(ends, |m| {
                m.set(swap, is_nonzero & !slack.top(1).bit(0));
                m.set(&discrepancy, &matrix);
                m.set_if(swap | filling, &scale, &discrepancy | &one);
            });
            m.set_if(is_second & !filling, &slack, (flipped + 1).wrapped(slack.width()));
        });

    m.section("The elements");
    let [above, earlier] =
        [("above", "terms[j+1], a clock early"), ("earlier", "earlier[j], a clock early")]
            .map(|(name, meaning)| m.signal(name, meaning, lanes));
    let marked = m.signal("marked", "terms[j+1] is the last discrepancy", width);
    let own = |m: &mut Module, bus: &Bus, is_own: Bit| match solvers {
        1 => bus.clone(),
        _ => m.wires(bus.only_if(is_own)),
    };
    let fed = own(m, &first_terms, filling);
    let elements = Vec::from_iter((0..width).map(|at| {
        let [x, y, z] = [&above, &earlier, &fed].map(|row| row.slice(at * bits, bits));
        let pins = [
            ("a", scale.clone()),
            ("b", discrepancy.clone()),
            ("x_next", x),
            ("y_next", y),
            ("z", z),
        ];
        m.place(&element.module, &format!("element_{at}"), &pins)
    }));
    let sums = Array(elements.iter().map(|it| it["sum"].clone()).collect());
    m.set_if(is_third, &coming, &sums[0]);

    m.section("terms and its marker come back one element lower. The lowest leaves them");
    let marker = m.wires(filling.choose(&first_marker, &marked));
    let marker = m.delay_line("marker", 2, marker);
    let mut results =
        Array(Vec::from_iter((0..width).map(|at| Bus::join([&marker.slice(at, 1), &sums[at]]))));
    results.0[0] = m.wires((&results[0]).only_if(!is_third));
    let results = m.registered("results", "", results.packed());
    let Array(mut turned) = Array::of(&m.delay_line("terms", steps - 5, results), bits + 1);
    turned.rotate_left(1);
    if width > 1 {
        let lower = m.registered("lower", "", Array(turned[..width - 1].to_vec()).packed());
        turned.splice(..width - 1, Array::of(&lower, bits + 1).0);
    }
    m.drive(&above, Array(turned.iter().map(|it| it.low(bits)).collect()).packed());
    m.set(&marked, Bus(turned.iter().map(|it| it.bit(bits)).collect()));

    m.section("earlier comes back in its place");
    let kept = m.signal("kept", "", lanes);
    for (at, it) in elements.iter().enumerate() {
        let chosen = swap.choose(&it["x"], &it["y"]);
        m.set(kept.slice(at * bits, bits), chosen.only_if(!(filling | marked.bit(at))));
    }
    let was_filling =
        if solvers > 1 { m.registered("was_filling", "", filling).bit(0) } else { Bit::ONE };
    let fed = own(m, &first_earlier, was_filling);
    let filled = m.registered("filled", "", kept ^ fed);
    let turned = m.delay_line("earlier", steps - 3, filled);
    m.drive(&earlier, turned);

    m.section("The results of the last iteration");
    let begins = m.bit(is_second & is_final);
    let (is_out, _) = m.lasting("out", "the sums are coefficients", begins, folding.slots(t));
    m.set(&locator, sums.packed().only_if(is_out));
    m.pulse(solved, is_third & is_final);
    m.drive(
        expected,
        (Expr::from(t) - slack.low(slack.width() - 1)).wrapped(count_bits(t)).only_if(solved),
    );
    m.drive(too_many, slack.top(1).only_if(solved));
    solver.finish()
}
