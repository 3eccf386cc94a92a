//! The second stage of the decoder: Berlekamp-Massey with no inversion, folded to just keep pace.
//!
//! A binary code needs `t` iterations. Two rows of `2t + 1` elements hold all that they work on:
//!
//! ```text
//! terms[j]   <- scale * terms[j+1] + discrepancy * earlier[j]
//! earlier[j] <- swap ? terms[j+1] : earlier[j]
//! ```
//!
//! `terms` starts with the discrepancies to come, of which `terms[0]` is the present one. Above them
//! move the locator's even coefficients, and above those its odd ones. `earlier` is the same for the
//! locator before the last swap. Only where the discrepancies end must an element of it be cleared,
//! and a marker moves down with that place.

use std::ops::Range;
use std::rc::Rc;

use lmecc_model::codes::bch::Binary;
use lmecc_model::stream::Part;

use crate::ir::{Bit, Builder, Bus, width_of};
use crate::parts::{Chain, Ends};
use crate::pipeline::Timing;
use crate::rtl::{Array, Datapath, Module, ONES, Operand, Record};

/// How an iteration is spread over clocks.
#[derive(Clone, Copy)]
struct Folding {
    /// Elements that are worked out side by side.
    width: usize,
    steps: usize,
    /// The stages of the multipliers, which empty after the last step.
    drain: usize,
}

/// What one iteration hands to the next: three rows, and two numbers.
const STATE: [&str; 5] = ["terms", "earlier", "marker", "scale", "slack"];

/// From `syndromes` to `locator` and `slack`, in at most `clocks` a word if that can be done.
/// Gives the number of solvers, which each do some of the iterations, and each hold a word.
pub(super) fn solve(chain: &mut Chain, code: &Binary, clocks: usize) -> usize {
    let (t, working) = (code.t, clocks.saturating_sub(2).max(1));
    let solvers = t.div_ceil(working);
    let (product, folding) = multipliers(chain, code, (working / t).max(1));
    for at in 0..solvers {
        let label = if solvers == 1 { "solver".into() } else { format!("solver{}", at + 1) };
        solver(chain, &label, code, at * t / solvers..(at + 1) * t / solvers, &product, folding);
    }
    solvers
}

/// The module for one element, and the folding that takes at most so many clocks an iteration.
fn multipliers(chain: &Chain, code: &Binary, clocks: usize) -> (Rc<Module>, Folding) {
    let (field, m, mut c) = (code.field(), code.field_bits as usize, Builder::new());
    let [a, b, x, y] = ["a", "b", "x", "y"]
        .map(|name| c.step("factor", "an element of the field").input_bus(name, m));
    c.step(
        "product",
        "a bit of a*x or of b*y: the parity of some bits of x or y. Parities of a or b say which",
    );
    let products = [c.times(field, &a, &x), c.times(field, &b, &y)];
    let sum = c.step("total", "a*x + b*y").xor(&[&products[0], &products[1]]);
    c.output_bus("sum", &sum);
    let netlist = c.finish();
    let timing = Timing::new(&netlist, false);
    let drain =
        (timing.stages_within(chain.period.max(timing.shortest_period())) as usize).min(clocks / 2);
    let datapath = Datapath::new(netlist, &timing, drain as u32);

    let polynomial = lmecc_model::field::Field::polynomial_of(code.field_bits);
    let purpose = format!(
        "a*x + b*y in GF(2^{m}), whose polynomial is {polynomial:#x}, {drain} clocks later"
    );
    let module =
        datapath.into_module(chain.top.helper("product", &purpose), false, |_| String::new());
    let width = (2 * code.t + 1).div_ceil(clocks - drain);
    (module, Folding { width, steps: (2 * code.t + 1).div_ceil(width), drain })
}

fn solver(
    chain: &mut Chain,
    label: &str,
    code: &Binary,
    iterations: Range<usize>,
    product: &Rc<Module>,
    folding: Folding,
) {
    let (Folding { width, steps, drain }, bits, t) = (folding, code.field_bits as usize, code.t);
    let purpose = format!(
        "finds the error locator: iterations {} to {} of the {t} of Berlekamp-Massey with no inversion. Each makes \
         terms[j] = scale*terms[j+1] + discrepancy*earlier[j], for {width} j a clock, as the rows go round",
        iterations.start + 1,
        iterations.end
    );
    chain.part(label, &purpose, [Part::Work(iterations.len() * (steps + drain))], |m, io| {
        let start = match iterations.start {
            0 => first_state(m, io, code, width * steps),
            _ => io.input.payload.clone(),
        };
        let mut now = Record::new("the solver's state");
        for name in STATE {
            let (meaning, bits) = (&start.field(name).meaning, start[name].width());
            let is_given = iterations.end < t || name == "slack";
            now.put(
                name,
                meaning,
                if is_given {
                    io.give(m, name, meaning, bits)
                } else {
                    m.signal(name, meaning, bits)
                },
            );
        }

        m.section("The clocks of an iteration");
        let (idle, busy) = (m.flag("idle", "", true), m.flag("busy", "", false));
        let runs = [
            ("step", steps - 1),
            ("top", 1),
            ("drain", drain.saturating_sub(1)),
            ("end", drain.min(1)),
        ];
        let [is_below_top, is_top, _, is_drained] = m.phases("clock", runs, busy);
        let ends = m.condition(
            "ends",
            "an iteration does",
            busy & if drain > 0 { is_drained } else { is_top },
        );
        let is_final = m.last_of("iteration", iterations.len(), ends, Bit::ZERO);
        m.set(busy, idle & io.input.valid | busy & !(ends & is_final));
        io.offer(m, io.output.ready | !io.output.valid, ends & is_final);
        m.set(idle, idle & !io.input.valid | io.output.moves());

        m.section(
            "The rows. Each step takes elements from the bottom, and puts their results on top",
        );
        let (discrepancy, swap) =
            (m.signal("discrepancy", "", bits), m.line("swap", "the locator must grow"));
        let rows = [("terms", bits), ("earlier", bits), ("marker", 1)]
            .map(|it| Array::of(&now[it.0], it.1));
        let above = |m: &mut Module, row: &Array, at: usize| match row.0.get(at + 1) {
            Some(element) if at + 1 < width => element.clone(),
            Some(element) => m.wires(is_top.choose(0, element)),
            None => Bus::constant(0, row[at].width()),
        };
        let mut turned = rows.clone().map(|row| Array(row.0[width..].to_vec()));
        for at in 0..width {
            let (term, old, is_marked) =
                (above(m, &rows[0], at), &rows[1][at], above(m, &rows[2], at));
            let factors = [("a", &now["scale"]), ("x", &term), ("b", &discrepancy), ("y", old)];
            let sum =
                m.place(product, &format!("element_{at}"), &factors.map(|it| (it.0, it.1.clone())));
            let kept = m.wire(
                &format!("earlier_{at}"),
                "",
                (&is_marked).choose(0, swap.choose(term, old)),
            );
            turned
                .iter_mut()
                .zip([sum["sum"].clone(), kept, is_marked])
                .for_each(|(row, new)| row.0.push(new));
        }
        let turns = m.bit(idle | busy & (is_below_top | is_top));
        for ((name, when), row) in
            STATE.into_iter().zip([!io.output.valid, turns, turns]).zip(&turned)
        {
            m.set_if(when, &now[name], idle.choose(&start[name], row.packed()));
        }

        m.section("From one iteration to the next");
        // The slack changes its sign at a swap, and else grows by one. `swap` comes too late for a carry chain.
        let slack = &now["slack"];
        let flip = |at: usize| swap.choose(slack.low(at).any_set(), slack.low(at).is(ONES));
        let flips = Bus((0..slack.width()).map(|at| m.bit(flip(at))).collect());
        let flips =
            m.wire("slack_flips", "the bits that change as it becomes -slack, or slack + 1", flips);
        let coming = m.wire("coming", "", idle.choose(start["terms"].low(bits), &turned[0][0]));
        let next_slack = m.wire("next_slack", "", idle.choose(&start["slack"], slack ^ flips));
        m.when(idle | ends, |m| {
            m.set(swap, (&coming).any_set() & !next_slack.top(1).bit(0));
            m.set(
                &now["scale"],
                idle.choose(&start["scale"], swap.choose(&discrepancy, &now["scale"])),
            );
            m.set(&discrepancy, coming);
            m.set(slack, next_slack);
        });
        if iterations.end == t {
            let (even, odd) = rows[0].0.split_at(t + 1);
            let by_power = (0..=t).map(|power| [even, odd][power % 2][power / 2].clone());
            let meaning = "its roots are the inverses of the errors' places; the constant lowest";
            let locator = io.give(m, "locator", meaning, (t + 1) * bits);
            m.drive(locator, Array(by_power.collect()).packed());
        }
        io.carry(m, &[&STATE[..], &["syndromes"]].concat(), 1, idle);
        idle
    });
}

/// The locator 1, in rows of so many elements.
fn first_state(m: &mut Module, io: &Ends, code: &Binary, length: usize) -> Record {
    let (field, bits, t) = (code.field(), code.field_bits as usize, code.t);
    let (odd, one) = (Array::of(&io.input["syndromes"], bits), Bus::constant(1, bits));
    let mut earlier = Array(vec![Bus::constant(0, bits); length]);
    for (at, power) in (2..2 * t).step_by(2).enumerate() {
        let squarings = power.trailing_zeros();
        let raised = |x: u16| (0..squarings).fold(x, |x, _| field.times(x, x));
        earlier.0[at] = m.lowered(|c| {
            c.step("even", "a bit of an even syndrome: S_2i is the square of S_i");
            c.mapped(field, &odd[(power >> squarings) / 2], raised)
        });
    }
    earlier.0[2 * t] = one.clone();
    let mut state = Record::new("the solver's first state");
    let meaning =
        "discrepancies, then the locator's even coefficients, then its odd ones; the first lowest";
    state.put("terms", meaning, Bus::join([&one, &odd.packed()]).widened(length * bits));
    state.put("earlier", "the same before the last swap", earlier.packed());
    let marker = Bus((0..length).map(|at| Bit::Const(at + 1 == t)).collect());
    state.put("marker", "the last of the discrepancies", marker);
    state.put("scale", "the discrepancy of the last swap", one);
    let slack = Bus::constant(0, width_of(-(t as i64), t as i64) as usize);
    state.put("slack", "the iterations so far, less the errors found; in two's complement", slack);
    state
}
