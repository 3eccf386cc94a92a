//! The property `networks`: each XOR network gives the formula at its top.
//!
//! A network runs on symbols, from any state, for the clocks that its formula names. The graph keeps each
//! XOR as a set of terms, so an output that is right is just the set of inputs that the formula gives.
//! Whatever is left over, such as a gate that is no XOR, goes to the solver.

use std::collections::BTreeSet;

use lmecc_hdl::Design;
use lmecc_model::Error;
use lmecc_model::network::Formula;
use rayon::prelude::*;

use crate::aig::{Aig, Bits, Lit};
use crate::circuit::{Circuit, Signals, Undriven};
use crate::report::{Counterexample, Finding, Found, Property, Row, hex};
use crate::sat::satisfy;
use crate::session::{Attempt, Session, Stop};

/// A module, and what its header says of it.
pub(crate) struct Network {
    pub module: String,
    formula: Formula,
}

/// Those in the sources of a design. A formula is about the first module of its file.
pub(crate) fn of(design: &Design) -> lmecc_flow::Result<Vec<Network>> {
    let network = |(file, text): (String, &str)| {
        let formula = Formula::in_verilog(text)?;
        let declared = text.lines().find_map(|line| line.strip_prefix("module "));
        let is_outside = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
        let module = declared.and_then(|rest| rest.trim().split(is_outside).next());
        Some(match (formula, module.filter(|name| !name.is_empty())) {
            (Ok(formula), Some(module)) => Ok(Network { module: module.into(), formula }),
            (Err(cause), _) => {
                Err(Error::Invalid(format!("the formula in {file} cannot be read: {cause}")))
            }
            (_, None) => Err(Error::Invalid(format!(
                "{file} has a formula, and no line that begins with `module`"
            ))),
        })
    };
    Ok(design.sources().into_iter().filter_map(network).collect::<Result<_, _>>()?)
}

pub(crate) fn prove(
    session: &Session,
    design: &Design,
    networks: &[Network],
) -> lmecc_flow::Result<Found> {
    let sources = session.scratch.add_sources(design)?;
    let attempts = networks.par_iter().map(|network| network.prove(session, &sources));
    Found::new(session, Property::Networks, Finding::of_all(attempts.collect()), "raise --timeout")
}

impl Network {
    fn prove(&self, session: &Session, sources: &[String]) -> Attempt<Finding> {
        let (Self { module, formula }, mut aig) = (self, Aig::default());
        let circuit = Circuit::read(session, sources, module)?;
        let ports = formula.inputs.iter().map(|port| (port, &circuit.inputs));
        for ((name, width), found) in ports.chain([(&formula.output, &circuit.outputs)]) {
            if found.get(name).is_none_or(|bits| bits.len() != *width) {
                let cause = format!(
                    "{module} has no port {name} of width {width}, which its formula calls for"
                );
                return Err(Stop::from(Error::Invalid(cause)));
            }
        }

        // Only the inputs of the first clock have names. All later ones, and the registers, are free.
        let given: Signals =
            formula.inputs.iter().map(|(name, width)| (name.clone(), aig.inputs(*width))).collect();
        let state = aig.inputs(circuit.register_count());
        let mut clocked = circuit.clock(&mut aig, &state, &given, Undriven::Free);
        for _ in 0..formula.clocks {
            session.time_left()?;
            clocked = circuit.clock(&mut aig, &clocked.state, &Signals::new(), Undriven::Free);
        }
        let inputs: Bits =
            formula.inputs.iter().flat_map(|(name, _)| given[name].clone()).collect();
        let (name, width) = &formula.output;
        let terms_of = |row: usize| {
            let columns = formula.columns.iter().zip(&inputs);
            columns.filter(move |(column, _)| column.bit(row as u64)).map(|(_, &input)| input)
        };

        for (row, &bit) in clocked.outputs[name].iter().enumerate() {
            let difference = difference(&mut aig, bit, terms_of(row));
            let Some(values) = satisfy(session, &aig, difference)? else { continue };
            let right =
                |row| Lit::of(terms_of(row).filter(|&term| values.bit(term)).count() % 2 == 1);
            let mut example: Row =
                given.iter().map(|(name, bits)| (name.clone(), hex(bits, &values))).collect();
            example.insert(name.clone(), hex(&clocked.outputs[name], &values));
            example.insert(
                "by the formula".into(),
                hex(&Vec::from_iter((0..*width).map(right)), &values),
            );
            let promise = format!("bit {row} of {name} in {module} is what its formula gives");
            return Ok(Finding::Failed(promise, Counterexample::Word(example)));
        }
        let promise = format!(
            "{module} gives its formula, from {} bits to {width}, with a latency of {}",
            inputs.len(),
            formula.clocks
        );
        Ok(Finding::Holds { promises: vec![promise], premises: Vec::new(), depth: None })
    }
}

/// The XOR of `bit` and of `terms`, built only from what does not cancel.
fn difference(aig: &mut Aig, bit: Lit, terms: impl Iterator<Item = Lit>) -> Lit {
    let (own, is_inverted) = aig.sum(bit);
    let [own, wanted] = [BTreeSet::from_iter(own), terms.collect()];
    aig.parity(own.symmetric_difference(&wanted).copied()).inverted_if(is_inverted)
}
