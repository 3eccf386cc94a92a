//! The properties of a single word: the claims, put to the solver with the cores' own results.

use lmecc_hdl::{Claims, Design};
use serde_json::{Map, Value};

use crate::aig::{Aig, Bits, Values};
use crate::binary::{self, Words};
use crate::circuit::{Circuit, Signals, Undriven};
use crate::report::{Counterexample, Finding, Property};
use crate::samples::{Samples, Stored};
use crate::sat::satisfy;
use crate::session::{Attempt, Session};
use crate::word_core::WordCore;

/// A core, with its claims and the circuit that works them out.
pub(crate) struct Subject<'a> {
    pub core: WordCore<'a>,
    pub claims: Claims,
    pub judge: Circuit,
}

/// A word that a core takes, and what it gives.
struct Passage {
    word: Signals,
    result: Signals,
}

impl<'a> Subject<'a> {
    pub fn read(
        session: &'a Session,
        design: &'a Design,
        sources: &[String],
        core: lmecc_hdl::WordCore,
    ) -> Attempt<Self> {
        let claims = Claims::of(design, &core);
        let verilog = claims.module(design, &core, "claims");
        let core = WordCore::read(session, design, sources, core)?;
        Ok(Self { core, claims, judge: Circuit::of_text(session, &verilog, "claims")? })
    }

    /// Sends in `in_data`, or any word. The user bits are always free.
    fn pass(&self, aig: &mut Aig, in_data: Option<&Bits>) -> Attempt<Passage> {
        let mut word = self.core.any_word(aig);
        word.extend(in_data.map(|bits| ("in_data".into(), bits.clone())));
        Ok(Passage { result: self.core.result_of(aig, &word)?, word })
    }

    fn verdicts(&self, aig: &mut Aig, passage: &Passage, others: &[(&str, &Bits)]) -> Signals {
        let mut inputs = passage.result.clone();
        inputs.insert("word".into(), passage.word["in_data"].clone());
        inputs.extend(others.iter().map(|&(name, bits)| (name.into(), bits.clone())));
        self.judge.clock(aig, &[], &inputs, Undriven::Free).outputs
    }
}

pub(crate) fn prove(property: Property, encoder: &Subject, decoder: &Subject) -> Attempt<Finding> {
    let (session, mut aig) = (decoder.core.session, Aig::default());
    let written = encoder.pass(&mut aig, None)?;
    let read = decoder.pass(&mut aig, None)?;
    let recoded = encoder.pass(&mut aig, Some(&read.result["out_data"]))?;
    let others = [
        ("written_data", &written.word["in_data"]),
        ("written", &written.result["out_data"]),
        ("recoded", &recoded.result["out_data"]),
    ];
    let encoding = encoder.verdicts(&mut aig, &written, &[]);
    let decoding = decoder.verdicts(&mut aig, &read, &others);

    let code = decoder.core.design.code();
    let stored = Stored::of_ports(code, [&written.result["out_data"], &read.word["in_data"]]);
    let flagged = read.result["out_uncorrectable"][0];
    let words = match property {
        Property::RoundTrip => Words::Promised { flagged },
        _ => Words::Any { flagged },
    };

    // The samples of both cores come before the solver, which may never finish.
    let samples = Samples::of_data(&aig, code, &written.word["in_data"], &stored);
    let sides = [(encoder, &encoding), (decoder, &decoding)];
    let steps = [Some(&samples), None].into_iter().flat_map(|with| sides.map(|side| (with, side)));
    for (samples, (subject, verdicts)) in steps {
        let claims = subject.claims.claims.iter().filter(|claim| claim.property == property);
        let broken: Vec<_> =
            claims.map(|claim| (claim, verdicts[&format!("{}_broken", claim.name)][0])).collect();
        if broken.is_empty() {
            continue;
        }
        let goal = aig.any(broken.iter().map(|&(_, lit)| lit));
        let found = match (samples, std::ptr::eq(subject, decoder)) {
            (Some(samples), _) => samples.satisfying(&aig, goal),
            (None, true) => binary::satisfy(session, &mut aig, code, &stored, words, goal)?,
            (None, false) => satisfy(session, &aig, goal)?,
        };
        let Some(values) = found else { continue };

        let mut example = Example { values: &values, shown: Map::new() };
        if property == Property::RoundTrip {
            example.add_encoding(&encoder.core, &written);
        }
        if std::ptr::eq(subject, decoder) {
            example.add_decoding(&decoder.core, &read);
        }
        if property == Property::ExactFlags {
            example.add(&encoder.core, "recoded", "out_data", &recoded.result);
        }
        let (claim, _) = broken.iter().find(|&&(_, lit)| values.bit(lit)).expect("the goal holds");
        return Ok(Finding::Failed(claim.promise.into(), Counterexample::Word(example.shown)));
    }

    let premises = decoder.claims.premises.iter().filter(|premise| premise.property == property);
    let premises = premises
        .map(|premise| (premise.meaning.clone(), decoding[&format!("{}_met", premise.name)][0]));
    Finding::proved_if_met(session, &aig, premises)
}

struct Example<'a> {
    values: &'a Values,
    shown: Map<String, Value>,
}

impl Example<'_> {
    /// Adds a port under `label`, if the core has it.
    fn add(&mut self, core: &WordCore, label: &str, port: &str, signals: &Signals) {
        if let Some(bits) = signals.get(port) {
            self.shown.insert(label.into(), core.show(self.values, port, bits));
        }
    }

    fn add_encoding(&mut self, encoder: &WordCore, passage: &Passage) {
        self.add(encoder, "data", "in_data", &passage.word);
        self.add(encoder, "encoder_user", "in_user", &passage.word);
        self.add(encoder, "written", "out_data", &passage.result);
        self.add(encoder, "out_invalid", "out_invalid", &passage.result);
    }

    fn add_decoding(&mut self, decoder: &WordCore, passage: &Passage) {
        self.add(decoder, "received", "in_data", &passage.word);
        self.add(decoder, "decoder_user", "in_user", &passage.word);
        for port in ["out_data", "out_corrected", "out_uncorrectable", "out_codeword", "out_errors"]
        {
            self.add(decoder, port, port, &passage.result);
        }
    }
}
