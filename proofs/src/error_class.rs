//! Holds the Verilog for a class of errors, on which the claims rest, to the model.

use std::time::Duration;

use lmecc_hdl::class_modules;
use lmecc_model::Level;
use lmecc_model::guarantee::{ErrorClass, Moves, Spread, Tariff};

use crate::aig::{Aig, Lit};
use crate::circuit::{Circuit, Signals, Undriven};
use crate::session::Session;

/// Every pair of words that the wires can carry, against the model's own reading of the class.
#[test]
fn an_error_class_in_verilog_is_the_models() {
    let limited = |down, up, wrap| Moves::Limited { down, up, wrap };
    let reach = Moves::Reach(vec![0..=2, 1..=1, 0..=3, 2..=4, 3..=4]);
    let session = Session::new(Duration::from_secs(600)).unwrap();
    let tariffs = vec![
        Tariff { cells: 0..1, labels: vec![0, 0, 1, 3, 2, 6] },
        Tariff { cells: 1..2, labels: vec![0, 0, 1, 1, 1, 1] },
    ];
    let simple = [
        (7, 2, limited(2, 1, false), Spread::All, false),
        (7, 2, limited(1, 2, true), Spread::All, true),
        (8, 2, limited(0, 9, true), Spread::AtMost(1), false),
        (5, 2, reach, Spread::All, true),
        (2, 6, limited(1, 1, false), Spread::AtMost(3), true),
        (2, 5, limited(1, 1, false), Spread::OneGroup(2), false),
        (3, 3, limited(2, 2, false), Spread::AtMost(0), false),
    ];
    let simple = simple.map(|(q, n, moves, spread, one_way)| {
        (q, n, ErrorClass::new(moves, spread).one_way(one_way))
    });
    for (q, n, class) in simple.into_iter().chain([(6, 2, ErrorClass::priced(6, tariffs, 2))]) {
        session.scratch.write("class.v", class_modules("errors", q, n, &class)).unwrap();
        let circuit = Circuit::read(&session, &["class.v".into()], "errors").unwrap();
        let bits = (q - 1).ilog2() as usize + 1;
        let wires = |word: u32| (0..n * bits).map(|at| Lit::of(word >> at & 1 == 1)).collect();
        let cells = |word: u32| -> Vec<Level> {
            (0..n).rev().map(|at| (word >> (at * bits)) as Level % (1 << bits)).collect()
        };
        for pair in 0..1 << (2 * n * bits) {
            let (written, read) = (pair >> (n * bits), pair % (1 << (n * bits)));
            let inputs =
                Signals::from([("written".into(), wires(written)), ("read".into(), wires(read))]);
            let found = circuit.clock(&mut Aig::default(), &[], &inputs, Undriven::Unknown);
            let (written, read) = (cells(written), cells(read));
            let are_levels = written.iter().all(|&cell| u32::from(cell) < q);
            let expected = are_levels && class.holds(q, &written, &read);
            assert_eq!(
                found.outputs["holds"],
                [Lit::of(expected)],
                "{class:?} {written:?} {read:?}"
            );
        }
    }
}
