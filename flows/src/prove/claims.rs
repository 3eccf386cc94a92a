//! What a code's guarantee says of one word, in Verilog. The proofs and the assertions that users
//! bind are both made of this text.

use lmecc_hdl::{Core, Design, Direction, Port, Role, render};
use lmecc_model::guarantee::{ErrorClass, Moves, Spread};
use lmecc_model::{Code, Level};
use serde::Serialize;
use serde_json::{Value, json};

use super::report::Property;
use super::word_core::word_ports;

/// Whenever `given` is true of a word and its result, so is `then`.
#[derive(Serialize)]
pub(super) struct Claim {
    pub name: &'static str,
    pub property: Property,
    pub promise: &'static str,
    given: String,
    then: String,
}

/// A case that must be possible, or some claim says nothing.
#[derive(Serialize)]
pub(super) struct Premise {
    pub name: String,
    pub property: Property,
    pub meaning: String,
    condition: String,
}

/// The claims about one core.
///
/// They speak of `word`, which the core took, and of its result ports. Those of a decoder also
/// speak of `written_data`, which is any data; `written`, its codeword; and `recoded`, the codeword
/// of `out_data`.
#[derive(Serialize)]
pub(super) struct Claims {
    /// Declarations of the other names that they use.
    terms: String,
    pub claims: Vec<Claim>,
    pub premises: Vec<Premise>,
}

impl Claims {
    pub fn of(design: &Design, core: &Core) -> Self {
        let (code, hw) = (design.code(), &design.options().hw);
        let guarantee = code.scheme().guarantee();
        let errors = core.ports.iter().find(|port| port.name == "out_errors");
        let terms = render(
            include_str!("../../templates/prove/terms.v.tera"),
            &json!({
                "name": hw.name(), "role": core.role, "sizes": sizes(code),
                "corrects": guarantee.corrects.is_some(),
                "detects": (0..guarantee.detects.len()).collect::<Vec<_>>(),
                "error_bits": errors.map_or(0, |port| port.width),
            }),
        );
        let mut claims = Self { terms, claims: Vec::new(), premises: Vec::new() };
        if core.role == Role::Encoder {
            claims.add_encoding(code);
        } else {
            claims.add_round_trip(code, hw.scrub());
            claims.add_exact_flags(code, hw.scrub());
            if errors.is_some() {
                let promise = "out_errors counts the cells in which out_codeword differs";
                claims.claim(
                    Property::ErrorCount,
                    "counted",
                    promise,
                    ALWAYS,
                    "out_errors == changes",
                );
            }
        }
        claims
    }

    /// A module that works them out. It has an output for each, named `NAME_broken` or `NAME_met`.
    pub fn module(&self, design: &Design, core: &Core, module: &str) -> String {
        let code = design.code();
        let ports: Vec<&Port> = word_ports(core, Direction::Output).collect();
        let word_bits = word_ports(core, Direction::Input).next().map(|in_data| in_data.width);
        let values = json!({
            "module": module, "role": core.role, "sizes": sizes(code),
            "word_bits": word_bits, "results": ports, "claims": self,
        });
        render(include_str!("../../templates/prove/claims.v.tera"), &values) + &helpers(design)
    }

    fn add_encoding(&mut self, code: &Code) {
        let property = Property::RoundTrip;
        let promise = "out_invalid is high exactly when a data cell is out of range";
        self.claim(property, "invalid_is_exact", promise, ALWAYS, "out_invalid == !data_fits");
        let promise = "every cell of a codeword is a level";
        self.claim(property, "cells_are_levels", promise, "data_fits", "codeword_fits");
        if let Some(cells) = data_cells(code, "out_data") {
            let promise = "the data cells are stored as they are";
            self.claim(property, "data_is_kept", promise, "data_fits", &format!("{cells} == word"));
        }
    }

    fn add_round_trip(&mut self, code: &Code, scrub: bool) {
        let (property, guarantee) = (Property::RoundTrip, code.scheme().guarantee());
        let covered = "written_fits && in_ball";
        let promise = "a codeword, with any error that the code corrects, gives its data back";
        self.claim(property, "data_comes_back", promise, covered, "out_data == written_data");
        let promise =
            "a codeword is clean, and one with an error that the code corrects is corrected";
        let status = "!out_uncorrectable && out_corrected == (word != written)";
        self.claim(property, "status_is_right", promise, covered, status);
        if scrub {
            let promise = "out_codeword is the codeword that was written";
            self.claim(
                property,
                "codeword_comes_back",
                promise,
                covered,
                "out_codeword == written",
            );
        }
        let intact = format!("{covered} && word == written");
        self.premise(property, "no_error", "a codeword with no error", &intact);
        if guarantee.corrects.is_some_and(|ball| has_a_codeword_that_moves(code, &ball.moves)) {
            let moved = format!("{covered} && word != written");
            self.premise(property, "corrected_error", "an error that the code corrects", &moved);
        }

        let classes: Vec<_> =
            (0..guarantee.detects.len()).map(|at| format!("in_detects_{at}")).collect();
        let outside = |class: &str| format!("written_fits && !in_ball && {class}");
        if !classes.is_empty() {
            let promise = "an error that the code detects is uncorrectable";
            let given = outside(&format!("({})", classes.join(" || ")));
            self.claim(property, "error_is_flagged", promise, &given, "out_uncorrectable");
        }
        for (at, class) in classes.iter().enumerate() {
            let kind =
                if classes.len() > 1 { format!(" (kind {})", at + 1) } else { String::new() };
            let meaning = format!("an error that the code detects{kind}");
            self.premise(property, &format!("detected_error_{at}"), &meaning, &outside(class));
        }
    }

    fn add_exact_flags(&mut self, code: &Code, scrub: bool) {
        let (property, passed, flagged) =
            (Property::ExactFlags, "!out_uncorrectable", "out_uncorrectable");
        let promise = "a word that is not uncorrectable lies in the ball of out_data's codeword";
        self.claim(property, "result_is_near", promise, passed, "result_fits && near_result");
        let promise = "a word is clean exactly when it equals out_data's codeword";
        self.claim(
            property,
            "clean_is_equal",
            promise,
            passed,
            "out_corrected == (word != recoded)",
        );
        let promise = "an uncorrectable word is not also corrected";
        self.claim(property, "one_flag", promise, flagged, "!out_corrected");
        let (promise, then) = match data_cells(code, "word") {
            Some(cells) => {
                ("an uncorrectable word's data is left as received", format!("out_data == {cells}"))
            }
            None => ("an uncorrectable word's data is zero", "~|out_data".into()),
        };
        self.claim(property, "flagged_data", promise, flagged, &then);
        if scrub {
            let promise = "out_codeword is out_data's codeword, or as received if uncorrectable";
            let then = "out_codeword == (out_uncorrectable ? word : recoded)";
            self.claim(property, "scrubbed", promise, ALWAYS, then);
        }
        self.premise(property, "passed_word", "a word that is not uncorrectable", passed);
    }

    fn claim(
        &mut self,
        property: Property,
        name: &'static str,
        promise: &'static str,
        given: &str,
        then: &str,
    ) {
        self.claims.push(Claim { name, property, promise, given: given.into(), then: then.into() });
    }

    fn premise(&mut self, property: Property, name: &str, meaning: &str, condition: &str) {
        let (name, meaning, condition) = (name.into(), meaning.into(), condition.into());
        self.premises.push(Premise { name, property, meaning, condition });
    }
}

const ALWAYS: &str = "1'b1";

/// The modules that the terms of both cores instantiate.
pub(super) fn helpers(design: &Design) -> String {
    let (code, name) = (design.code(), design.options().hw.name());
    let guarantee = code.scheme().guarantee();
    let ball = guarantee.corrects.iter().map(|class| (format!("{name}_ball"), class));
    let detects = guarantee.detects.iter().enumerate();
    let classes = ball.chain(detects.map(|(at, class)| (format!("{name}_detects_{at}"), class)));
    let classes = classes.map(|(module, class)| class_modules(&module, code.q(), code.n(), class));
    render(include_str!("../../templates/prove/fits.v.tera"), &json!({ "name": name }))
        + &classes.collect::<String>()
}

/// A module that says whether an error of `class` turns one word of `n` cells into another.
fn class_modules(module: &str, q: u32, n: usize, class: &ErrorClass) -> String {
    let limits = |level: u32| {
        let steps = class.moves.steps(q, level as Level);
        json!({ "level": level, "down": -steps.start(), "up": steps.end() })
    };
    let moves = match class.moves {
        Moves::Limited { down, up, .. } => json!({ "down": down.min(q - 1), "up": up.min(q - 1) }),
        Moves::Reach(_) => json!({ "levels": (0..q).map(limits).collect::<Vec<_>>() }),
    };
    let groups = |cells: usize, most: usize| {
        (most < n.div_ceil(cells))
            .then(|| json!({ "cells": cells, "count": n.div_ceil(cells), "most": most }))
    };
    let groups = match class.spread {
        Spread::All => None,
        Spread::AtMost(cells) => groups(1, cells),
        Spread::OneGroup(cells) => groups(cells, 1),
    };
    let values = json!({
        "module": module, "q": q, "n": n, "bits": (q - 1).ilog2() + 1,
        "phrase": class.moves.phrase(), "moves": moves, "wrap": class.moves.wraps(),
        "groups": groups, "one_way": class.one_way,
    });
    render(include_str!("../../templates/prove/error_class.v.tera"), &values)
}

pub(super) fn sizes(code: &Code) -> Value {
    json!({
        "q": code.q(), "n": code.n(), "cell_bits": code.cell_bits(),
        "data_levels": code.data_levels(), "k": code.k(), "data_bits": code.data_bits(),
        "stored_top": code.n() * code.cell_bits() as usize - 1,
        "data_top": code.k() * code.data_bits() as usize - 1,
    })
}

/// The data cells of the stored word `signal`; `None` if the code is not systematic.
fn data_cells(code: &Code, signal: &str) -> Option<String> {
    let bits_from = |cell: usize| (code.n() - cell) * code.cell_bits() as usize;
    let positions = code.scheme().data_positions()?;
    let slice = |run: &[usize]| {
        format!("{signal}[{}:{}]", bits_from(run[0]) - 1, bits_from(run[0] + run.len()))
    };
    let slices: Vec<_> = positions.chunk_by(|at, next| at + 1 == *next).map(slice).collect();
    Some(format!("{{{}}}", slices.join(", ")))
}

/// With `--reach`, a code may store only levels that never move, and so have nothing to correct.
fn has_a_codeword_that_moves(code: &Code, moves: &Moves) -> bool {
    let can_move = |&cell: &Level| moves.reads(code.q(), cell).any(|read| read != cell);
    (0..code.data_levels())
        .filter_map(|level| code.encode(&vec![level as Level; code.k()]).ok())
        .any(|codeword| codeword.iter().any(can_move))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::prove::aig::{Aig, Lit};
    use crate::prove::circuit::{Circuit, Signals, Undriven};
    use crate::prove::session::Session;

    /// Every pair of words that the wires can carry, against the model's own reading of the class.
    #[test]
    fn an_error_class_in_verilog_is_the_models() {
        let limited = |down, up, wrap| Moves::Limited { down, up, wrap };
        let reach = Moves::Reach(vec![0..=2, 1..=1, 0..=3, 2..=4, 3..=4]);
        let session = Session::new(Duration::from_secs(600)).unwrap();
        for (q, n, moves, spread, one_way) in [
            (7, 2, limited(2, 1, false), Spread::All, false),
            (7, 2, limited(1, 2, true), Spread::All, true),
            (8, 2, limited(0, 9, true), Spread::AtMost(1), false),
            (5, 2, reach, Spread::All, true),
            (2, 6, limited(1, 1, false), Spread::AtMost(3), true),
            (2, 5, limited(1, 1, false), Spread::OneGroup(2), false),
            (3, 3, limited(2, 2, false), Spread::AtMost(0), false),
        ] {
            let class = ErrorClass { moves, spread, one_way };
            session.scratch.write("class.v", class_modules("errors", q, n, &class)).unwrap();
            let circuit = Circuit::read(&session, &["class.v".into()], "errors").unwrap();
            let bits = (q - 1).ilog2() as usize + 1;
            let wires = |word: u32| (0..n * bits).map(|at| Lit::of(word >> at & 1 == 1)).collect();
            let cells = |word: u32| -> Vec<Level> {
                (0..n).rev().map(|at| (word >> (at * bits)) as Level % (1 << bits)).collect()
            };
            for pair in 0..1 << (2 * n * bits) {
                let (written, read) = (pair >> (n * bits), pair % (1 << (n * bits)));
                let inputs = Signals::from([
                    ("written".into(), wires(written)),
                    ("read".into(), wires(read)),
                ]);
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
}
