//! What the layer builds does what it says, and what it must refuse is refused by name.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lmecc_model::random::Random;

use super::simulator::Simulator;
use super::{Array, Expr, Module, ONES, Operand, Record};
use crate::interface::Direction::{Input, Output};
use crate::ir::{Bit, Bus};
use crate::options::Reset;
use crate::verilog::verilog;

/// With the inputs `go`, and `a` and `b` of four bits.
fn module() -> (Module, Bit, Bus, Bus) {
    let mut m = Module::new("top".into(), "a test", Reset::default(), "");
    let [go, a, b] = [("go", 1), ("a", 4), ("b", 4)].map(|it| m.add_port(Input, it.0, "", it.1));
    (m, go.bit(0), a, b)
}

fn show(m: &mut Module, name: &str, value: impl Into<Expr>) {
    let value = value.into();
    let port = m.add_port(Output, name, "", value.width());
    m.drive(port, value);
}

fn panic_of(run: impl FnOnce()) -> String {
    let panic = catch_unwind(AssertUnwindSafe(run)).expect_err("it is refused");
    *panic.downcast().expect("it has a message")
}

#[test]
fn operators_are_exact_at_the_width_of_their_range() {
    type Case = (fn(Bit, &Bus, &Bus) -> Expr, usize, fn(bool, i64, i64) -> i64);
    let cases: [Case; 12] = [
        (|_, a, b| a + b, 5, |_, a, b| a + b),
        (|_, a, b| a - b, 5, |_, a, b| a - b),
        (|_, a, _| a + 100, 7, |_, a, _| a + 100),
        (|_, a, b| (a + b + 7).wrapped(3), 3, |_, a, b| a + b + 7),
        (|_, a, b| a & b | a ^ 5, 4, |_, a, b| a & b | a ^ 5),
        (|_, a, b| (a - b).is_below(0), 1, |_, a, b| (a < b).into()),
        (|_, a, b| (a - 3).is_below(b - 9), 1, |_, a, b| (a - 3 < b - 9).into()),
        (|_, a, b| a.is_below(b) | a.is(ONES), 1, |_, a, b| (a < b || a == 15).into()),
        (|go, a, _| a + go.choose(1, -1), 6, |go, a, _| a + if go { 1 } else { -1 }),
        (
            |go, a, b| (!go.choose(a, b)).only_if(a.any_set()),
            4,
            |go, a, b| i64::from(a > 0) * !if go { a } else { b },
        ),
        (|_, a, b| Array::of(a, 1).at(&b.low(2)), 1, |_, a, b| a >> (b & 3)),
        (|_, a, _| a.wrapped(6), 6, |_, a, _| a),
    ];
    let (mut m, go, a, b) = module();
    for (at, (build, width, _)) in cases.iter().enumerate() {
        assert_eq!(build(go, &a, &b).width(), *width, "case {at}");
        show(&mut m, &format!("case_{at}"), build(go, &a, &b));
    }
    let mut simulator = Simulator::new(&m.finish(), || false);
    for (go, a, b) in (0..512).map(|all| (all >> 8 == 1, all >> 4 & 15, all & 15)) {
        [("go", go.into()), ("a", a), ("b", b)]
            .iter()
            .for_each(|it| simulator.put(it.0, it.1 as u64));
        for (at, (_, width, exact)) in cases.iter().enumerate() {
            let expected = exact(go, a, b) & ((1 << width) - 1);
            assert_eq!(
                simulator.get(&format!("case_{at}")) as i64,
                expected,
                "case {at}: {go} {a} {b}"
            );
        }
    }
}

/// A machine that counts while it runs, in a part of its own.
fn machine() -> Module {
    let (mut m, go, a, b) = module();
    let (count, will_be_odd) = m.part("counter", "counts", |m| {
        let [rest, run, halt] =
            m.states("mode", "", [("REST", "waits"), ("RUN", "counts"), ("HALT", "")]);
        let count = m.signal("count", "", 4);
        m.reset_to(&count, 3);
        m.during(rest, |m| m.go_to_if(go, run));
        m.during(run, |m| {
            m.when((&a).is(0), |m| m.go_to(halt))
                .or_when(go, |m| m.set(&count, &count + 1))
                .otherwise(|m| m.set(count.low(2), b.low(2)));
        });
        m.during(halt, |m| m.go_to(rest));
        m.set_if((&b).is(ONES), count.bit(0), false);
        m.assert(!halt.now | !(&a).is(9), "a is not 9 in HALT");
        (count.clone(), m.ahead(count.bit(0) & !rest.now))
    });
    show(&mut m, "count", count);
    show(&mut m, "will_be_odd", will_be_odd);
    m
}

#[test]
fn conditions_and_states_act_in_order_and_can_be_foreseen() {
    let mut random = Random::new(1, 0);
    let mut simulator = Simulator::after_reset(&machine().finish(), &mut random);
    let (mut mode, mut count) = ("rest", 3);
    for _ in 0..2000 {
        let (go, a, b) = (random.one_in(2), random.below(8) as u64, random.below(16) as u64);
        [("go", go.into()), ("a", a), ("b", b)].iter().for_each(|it| simulator.put(it.0, it.1));
        assert_eq!(simulator.get("count"), count);
        match mode {
            "rest" if go => mode = "run",
            "run" if a == 0 => mode = "halt",
            "run" => count = if go { (count + 1) % 16 } else { count & 12 | b & 3 },
            _ => mode = "rest",
        }
        count &= if b == 15 { 14 } else { 15 };
        assert_eq!(simulator.is_set("will_be_odd"), count % 2 == 1 && mode != "rest");
        simulator.clock();
    }
}

#[test]
fn the_simulator_checks_assertions() {
    let mut simulator = Simulator::after_reset(&machine().finish(), &mut Random::new(1, 0));
    simulator.put("go", true);
    for a in [9u8, 0] {
        simulator.put("a", a);
        simulator.clock();
    }
    simulator.put("a", 9u8);
    assert_eq!(panic_of(|| simulator.clock()), "top_counter breaks its claim: a is not 9 in HALT");
}

#[test]
fn the_verilog_has_the_states_by_name_and_the_assertions() {
    let text = verilog(&machine().finish().all()[1]);
    for expected in [
        "module top_counter (",
        "localparam [1:0] RUN = 2'd1;  // counts",
        "mode <= REST;",
        "case (mode)",
        "REST: if (go) mode <= RUN;",
        "else count[1:0] <= b[1:0];",
        "`ifdef LMECC_ASSERT",
        "assert ((mode != HALT) | (a != 4'd9));  // a is not 9 in HALT",
    ] {
        assert!(text.contains(expected), "{expected} is not in\n{text}");
    }
}

#[test]
fn a_faulty_description_is_refused_with_the_name_of_the_signal() {
    /// `x` is a signal of four bits.
    type Fault = fn(&mut Module, &Bus, &Bus);
    let through = |m: &mut Module, from: &Bus, to: &Bus| {
        let (mut inner, _, a, _) = module();
        show(&mut inner, "y", a + 1);
        let pins = [("go", Bit::ONE.into()), ("a", from.clone()), ("b", from.clone())];
        let y = m.place(&inner.finish(), "inner", &pins)["y"].low(4);
        m.drive(to, y);
    };
    let faults: [(&str, Fault); 15] = [
        ("top: x has no driver for its bit 0", |_, _, _| ()),
        ("top: x has no driver for its bit 3", |m, x, a| m.set(x.low(3), a.low(3))),
        ("top: x has two drivers", |m, x, a| [x, x].into_iter().for_each(|x| m.drive(x, a))),
        ("top: x has two drivers", |m, x, a| {
            m.set(x, a);
            m.section("another always block");
            m.set(x, 0);
        }),
        ("top: x has two drivers", |m, x, a| {
            m.set(x.low(2), 0);
            m.drive(x.top(2), a.top(2));
        }),
        ("top: a has two drivers", |m, x, a| m.drive(a, x)),
        ("top: x is in a combinational loop", |m, x, a| m.drive(x, x ^ a)),
        ("top: x: 3 bits are given where 4 are needed", |m, x, a| m.set(x, a.low(3))),
        ("top: x: 5 bits are given where 4 are needed", |m, x, _| m.set(x, 16)),
        ("top: x: 8 bits are given where 4 are needed", |m, x, a| m.set(x, a.widened(8) + 1)),
        ("top: x: 1 bits are given where 4 are needed", |m, x, a| m.set(x, a & a.bit(0))),
        ("top: x is a net, and cannot be driven under a condition", |m, x, a| {
            m.when(a.bit(0), |m| m.drive(x, a));
        }),
        ("top: x is set after its next value was worked out", |m, x, a| {
            m.set(x, a);
            m.ahead(x.bit(0));
            m.set(x.low(1), 0);
        }),
        ("top: x is the name of two signals", |m, x, a| {
            m.drive(x, a);
            m.wire("x", "", a);
        }),
        ("bytes gives data[4], but cells takes data[2]", |m, x, a| {
            let [from, to] = [("bytes", a.clone()), ("cells", x.low(2))].map(|(name, wires)| {
                let mut payload = Record::new(name);
                payload.put("data", "", wires);
                m.stream(name, payload)
            });
            m.connect(&from, &to);
        }),
    ];
    let finish = |build: &dyn Fn(&mut Module, &Bus, &Bus)| {
        let (mut m, _, a, _) = module();
        let x = m.signal("x", "", 4);
        build(&mut m, &x, &a);
        m.finish();
    };
    for (message, fault) in faults {
        assert_eq!(panic_of(|| finish(&fault)), message);
    }
    finish(&|m, x, a| through(m, a, x));
    assert_eq!(
        panic_of(|| finish(&|m, x, _| through(m, x, x))),
        "top: x is in a combinational loop"
    );
}
