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

use lmecc_model::codes::bch::Binary;
use lmecc_model::stream::Part;

use crate::interface::Direction;
use crate::ir::{Bit, Builder, Bus, Logic, width_of};
use crate::module::{Datapath, Module};
use crate::pipeline::Timing;
use crate::stream::{Chain, Stage};

/// How an iteration is spread over clocks.
#[derive(Clone, Copy)]
struct Folding {
    /// Elements that are worked out side by side.
    width: usize,
    steps: usize,
    /// The stages of the multipliers, which empty after the last step.
    drain: usize,
}

/// What one iteration hands to the next. Rows have their first element lowest.
struct State {
    terms: Bus,
    earlier: Bus,
    marker: Bus,
    scale: Bus,
    /// The iterations so far, less the errors that the locator stands for.
    slack: Bus,
}

const STATE_FIELDS: [(&str, &str); 5] = [
    (
        "terms",
        "discrepancies, then the locator's even coefficients, then its odd ones; the first lowest",
    ),
    ("earlier", "the same before the last swap"),
    ("marker", "the last of the discrepancies"),
    ("scale", "the discrepancy of the last swap"),
    ("slack", "the iterations so far, less the errors found; in two's complement"),
];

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
    chain.modules.push(product);
    solvers
}

/// The module for one element, and the folding that takes at most so many clocks an iteration.
fn multipliers(chain: &Chain, code: &Binary, clocks: usize) -> (Module, Folding) {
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
    let drain = (timing.stages_within(chain.context.period.max(timing.shortest_period())) as usize)
        .min(clocks / 2);
    let datapath = Datapath::new(netlist, &timing, drain as u32);

    let polynomial = lmecc_model::field::Field::polynomial_of(code.field_bits);
    let purpose = format!(
        "a*x + b*y in GF(2^{m}), whose polynomial is {polynomial:#x}, {drain} clocks later"
    );
    let mut module = chain.helper("product", &purpose);
    datapath
        .inputs()
        .into_iter()
        .for_each(|(name, width)| _ = module.add_port(Direction::Input, name, width, ""));
    module.add_port(Direction::Output, "sum", m, "");
    datapath.build(&mut module, Bit::ONE, Module::port);
    let width = (2 * code.t + 1).div_ceil(clocks - drain);
    (module, Folding { width, steps: (2 * code.t + 1).div_ceil(width), drain })
}

fn solver(
    chain: &mut Chain,
    label: &str,
    code: &Binary,
    iterations: std::ops::Range<usize>,
    product: &Module,
    folding: Folding,
) {
    let (Folding { width, steps, drain }, m, t) = (folding, code.field_bits as usize, code.t);
    let purpose = format!(
        "finds the error locator: iterations {} to {} of the {t} of Berlekamp-Massey with no inversion. Each makes \
         terms[j] = scale*terms[j+1] + discrepancy*earlier[j], for {width} j a clock, as the rows go round",
        iterations.start + 1,
        iterations.end
    );
    let mut s = chain.stage(label, &purpose);
    let (in_valid, idle, out_valid, out_ready) = (s.in_valid, s.in_ready, s.out_valid, s.out_ready);
    let start = match iterations.start {
        0 => first_state(&mut s, code, width * steps),
        _ => State::of(STATE_FIELDS.map(|(name, _)| s.input(name))),
    };
    let is_last = iterations.end == t;
    let mut register = |at: usize| {
        let ((name, meaning), bits) = (STATE_FIELDS[at], start.fields()[at].width());
        if is_last && name != "slack" {
            s.signal(name, meaning, bits)
        } else {
            s.output(name, bits, meaning)
        }
    };
    let now = State::of(std::array::from_fn(&mut register));

    s.section("The clocks of an iteration");
    let busy = s.flag("busy", "", false);
    let runs = [
        ("step", steps - 1),
        ("top", 1),
        ("drain", drain.saturating_sub(1)),
        ("end", drain.min(1)),
    ];
    let phase = s.runs("clock", &runs, busy, Bit::ZERO);
    let (is_top, is_stepping) = (phase[1], s.bit(phase[0] | phase[1]));
    let ends = s.when("ends", "an iteration does", busy & phase[if drain > 0 { 3 } else { 1 }]);
    let is_final = s.last_of("iteration", iterations.len(), ends, Bit::ZERO);
    s.set(Bit::ONE, busy, idle & in_valid | busy & !(ends & is_final));
    s.offer(out_ready | !out_valid, ends & is_final);
    s.reset_to(idle, 1);
    s.set(Bit::ONE, idle, idle & !in_valid | out_valid & out_ready);

    s.section("The rows. Each step takes elements from the bottom, and puts their results on top");
    let (discrepancy, swap) =
        (s.signal("discrepancy", "", m), s.signal("swap", "the locator must grow", 1).bit(0));
    let above = |s: &mut Stage, row: &Bus, bits: usize, at: usize| match (at + 1 < width, steps) {
        (true, _) => row.slice((at + 1) * bits, bits),
        (false, 1) => Bus::constant(0, bits),
        (false, _) => s.gated(!is_top, &row.slice(width * bits, bits)),
    };
    let (mut terms, mut earlier, mut marker) = (Vec::new(), Vec::new(), Vec::new());
    for at in 0..width {
        let (term, is_marked, old) = (
            above(&mut s, &now.terms, m, at),
            above(&mut s, &now.marker, 1, at),
            now.earlier.slice(at * m, m),
        );
        let factors = [
            ("a", now.scale.clone()),
            ("x", term.clone()),
            ("b", discrepancy.clone()),
            ("y", old.clone()),
        ];
        terms.extend(s.place(product, &format!("element_{at}"), &factors)("sum").0);
        let kept = s.choose(swap, &term, &old);
        let kept = s.gated(!is_marked.bit(0), &kept);
        earlier.extend(s.wire(&format!("earlier_{at}"), "", kept).0);
        marker.extend(is_marked.0);
    }
    let turned = |row: &Bus, results: Vec<Bit>| Bus([&row.0[results.len()..], &results].concat());
    let (terms, turns) = (turned(&now.terms, terms), s.bit(idle | busy & is_stepping));
    for (when, row, first, next) in [
        (!out_valid, &now.terms, &start.terms, terms.clone()),
        (turns, &now.earlier, &start.earlier, turned(&now.earlier, earlier)),
        (turns, &now.marker, &start.marker, turned(&now.marker, marker)),
    ] {
        let next = s.choose(idle, first, &next);
        s.set(when, row, next);
    }

    s.section("From one iteration to the next");
    let [coming, slack, scale] = next_iteration(&mut s, &now, &terms, &discrepancy, swap);
    let [coming, slack, scale] = [
        ("coming", start.terms.low(m), coming),
        ("next_slack", start.slack, slack),
        ("next_scale", start.scale, scale),
    ]
    .map(|(name, first, next)| {
        let next = s.choose(idle, &first, &next);
        s.wire(name, "", next)
    });
    let (moves_on, differs) = (s.bit(idle | ends), s.any_set(&coming));
    s.set(moves_on, swap, differs & !slack.top(1).bit(0));
    for (register, next) in [(&discrepancy, coming), (&now.slack, slack), (&now.scale, scale)] {
        s.set(moves_on, register, next);
    }
    if is_last {
        let coefficient = |power: usize| now.terms.slice((power / 2 + power % 2 * (t + 1)) * m, m);
        let locator = s.output(
            "locator",
            (t + 1) * m,
            "its roots are the inverses of the errors' places; the constant lowest",
        );
        s.drive(locator, Bus::join(&(0..=t).rev().map(coefficient).collect::<Vec<_>>()));
    }
    s.carry(&["syndromes", "terms", "earlier", "marker", "scale"], 1, idle);
    chain.add(s, [Part::Work(iterations.len() * (steps + drain))]);
}

/// The discrepancy, the slack and the scale that follow the present ones.
fn next_iteration(
    s: &mut Stage,
    now: &State,
    terms: &Bus,
    discrepancy: &Bus,
    swap: Bit,
) -> [Bus; 3] {
    // The slack changes its sign at a swap, and else grows by one. `swap` comes too late for a carry chain.
    let flips = (0..now.slack.width()).map(|at| {
        let below = &now.slack.0[..at];
        let any = below.iter().fold(Logic::from(Bit::ZERO), |any, &bit| any | bit);
        let all = below.iter().fold(Logic::from(Bit::ONE), |all, &bit| all & bit);
        s.bit(swap & any | !swap & all)
    });
    let flips = Bus(flips.collect());
    let flips =
        s.wire("slack_flips", "the bits that change as it becomes -slack, or slack + 1", flips);
    let slack = s.xor(&[&now.slack, &flips]);
    [terms.low(discrepancy.width()), slack, s.choose(swap, discrepancy, &now.scale)]
}

/// The locator 1, in rows of so many elements.
fn first_state(s: &mut Stage, code: &Binary, length: usize) -> State {
    let (field, m, t, odd) = (code.field(), code.field_bits as usize, code.t, s.input("syndromes"));
    let (zero, one) = (Bus::constant(0, m), Bus::constant(1, m));
    let mut syndrome = |power: usize| {
        let squarings = power.trailing_zeros();
        let raised = |x: u16| (0..squarings).fold(x, |x, _| field.times(x, x));
        s.lowered(|c| {
            c.step("even", "a bit of an even syndrome: S_2i is the square of S_i").mapped(
                field,
                &odd.slice((power >> squarings) / 2 * m, m),
                raised,
            )
        })
    };
    let earlier = (0..length).map(|at| {
        if at + 1 < t {
            syndrome(2 * at + 2)
        } else if at == 2 * t {
            one.clone()
        } else {
            zero.clone()
        }
    });
    State {
        earlier: Bus(earlier.flat_map(|element| element.0).collect()),
        terms: Bus::join([&one, &odd]).widened(length * m),
        marker: Bus((0..length).map(|at| Bit::Const(at + 1 == t)).collect()),
        scale: one,
        slack: Bus::constant(0, width_of(-(t as i64), t as i64) as usize),
    }
}

impl State {
    fn of([terms, earlier, marker, scale, slack]: [Bus; 5]) -> Self {
        Self { terms, earlier, marker, scale, slack }
    }

    fn fields(&self) -> [&Bus; 5] {
        [&self.terms, &self.earlier, &self.marker, &self.scale, &self.slack]
    }
}
