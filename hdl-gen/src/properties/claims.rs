//! What a code's guarantee says of one word, in Verilog. The proofs and the assertions that users
//! bind are both made of this text.

use lmecc_model::guarantee::Moves;
use lmecc_model::{Code, Level};
use serde::Serialize;
use serde_json::{Value, json};

use super::error_class::class_modules;
use crate::design::Design;
use crate::interface::{Core, Direction, Port, Way, WordCore};
use crate::text::{data_slices, render};

/// What `prove` gives one result for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Property {
    RoundTrip,
    ExactFlags,
    ErrorCount,
    Handshake,
    Reference,
    PageProtocol,
    PageFraming,
    PageStalls,
    PageRoundTrip,
    Networks,
    MemoryProtocol,
    MemoryWrites,
    MemoryBadWords,
    MemoryReads,
    MemoryBursts,
    MemoryRaces,
    NandProtocol,
    NandPins,
}

/// Whenever `given` is true of a word and its result, so is `then`.
#[derive(Serialize)]
pub struct Claim {
    pub name: &'static str,
    pub property: Property,
    pub promise: &'static str,
    given: String,
    then: String,
}

/// A case that must be possible, or some claim says nothing.
#[derive(Serialize)]
pub struct Premise {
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
pub struct Claims {
    /// Declarations of the other names that they use.
    terms: String,
    pub claims: Vec<Claim>,
    pub premises: Vec<Premise>,
}

impl Claims {
    pub fn of(design: &Design, core: &WordCore) -> Self {
        let (code, hw) = (design.code(), &design.options().hw);
        let guarantee = code.scheme().guarantee();
        let errors = core.ports.iter().find(|port| port.name == "out_errors");
        let terms = render(
            include_str!("../../templates/properties/terms.v.tera"),
            &json!({
                "name": hw.name(), "role": core.role, "sizes": sizes(code),
                "corrects": guarantee.corrects.is_some(),
                "detects": (0..guarantee.detects.len()).collect::<Vec<_>>(),
                "error_bits": errors.map_or(0, |port| port.width),
            }),
        );
        let mut claims = Self { terms, claims: Vec::new(), premises: Vec::new() };
        if core.way == Way::Encode {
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
        let ports: Vec<&Port> = core.word_ports(Direction::Output).collect();
        let word_bits = core.word_ports(Direction::Input).next().map(|in_data| in_data.width);
        let values = json!({
            "module": module, "role": core.role, "sizes": sizes(code),
            "word_bits": word_bits, "results": ports, "claims": self,
        });
        render(include_str!("../../templates/properties/claims.v.tera"), &values) + &helpers(design)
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
        if guarantee.corrects.is_some_and(|ball| has_a_codeword_that_moves(code, ball.moves())) {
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
    render(include_str!("../../templates/properties/fits.v.tera"), &json!({ "name": name }))
        + &classes.collect::<String>()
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
    let slices = data_slices(code, signal);
    (!slices.is_empty()).then(|| format!("{{{}}}", slices.join(", ")))
}

/// With `--reach`, a code may store only levels that never move, and so have nothing to correct.
fn has_a_codeword_that_moves(code: &Code, moves: &Moves) -> bool {
    let can_move = |&cell: &Level| moves.reads(code.q(), cell).any(|read| read != cell);
    (0..code.data_levels())
        .filter_map(|level| code.encode(&vec![level as Level; code.k()]).ok())
        .any(|codeword| codeword.iter().any(can_move))
}
