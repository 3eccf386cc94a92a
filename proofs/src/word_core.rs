//! An encoder or a decoder under proof.

use lmecc_hdl::{Design, Direction, Port, Reset, Way};
use serde_json::Value;

use crate::aig::{Aig, Lit, Values};
use crate::circuit::{Circuit, Clocked, Signals, Undriven};
use crate::report::hex;
use crate::session::{Attempt, Session};

pub(crate) struct WordCore<'a> {
    pub session: &'a Session,
    pub design: &'a Design,
    pub core: lmecc_hdl::WordCore,
    circuit: Circuit,
}

/// The inputs of a core that are not a part of its word.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    /// True when asserted, whatever the polarity of the port.
    pub reset: Lit,
    pub in_valid: Lit,
    pub out_ready: Lit,
}

impl Controls {
    pub fn fixed(reset: bool, in_valid: bool, out_ready: bool) -> Self {
        Self { reset: Lit::of(reset), in_valid: Lit::of(in_valid), out_ready: Lit::of(out_ready) }
    }

    pub fn free(aig: &mut Aig) -> Self {
        Self { reset: aig.input(), in_valid: aig.input(), out_ready: aig.input() }
    }
}

impl<'a> WordCore<'a> {
    pub fn read(
        session: &'a Session,
        design: &'a Design,
        sources: &[String],
        core: lmecc_hdl::WordCore,
    ) -> Attempt<Self> {
        Ok(Self { session, design, circuit: Circuit::of_core(session, sources, &core)?, core })
    }

    pub fn latency(&self) -> usize {
        self.core.latency as usize
    }

    pub fn reset(&self) -> Reset {
        self.design.options().hw.reset()
    }

    pub fn register_count(&self) -> usize {
        self.circuit.register_count()
    }

    /// A word of new inputs of the graph.
    pub fn any_word(&self, aig: &mut Aig) -> Signals {
        let free = |port: &Port| (port.name.to_owned(), aig.inputs(port.width as usize));
        self.core.word_ports(Direction::Input).map(free).collect()
    }

    pub fn clock(
        &self,
        aig: &mut Aig,
        state: &[Lit],
        controls: Controls,
        word: &Signals,
        undriven: Undriven,
    ) -> Attempt<Clocked> {
        self.session.time_left()?;
        let mut inputs = word.clone();
        inputs.insert("in_valid".into(), vec![controls.in_valid]);
        inputs.insert("out_ready".into(), vec![controls.out_ready]);
        if self.latency() > 0 {
            let level = controls.reset.inverted_if(self.reset().is_low());
            inputs.insert(self.reset().port().into(), vec![level]);
        }
        Ok(self.circuit.clock(aig, state, &inputs, undriven))
    }

    /// The result that the core gives for `word` alone, just after a reset and with no stall.
    ///
    /// This is a run that the core can really make, so a fault seen here is real. That every other
    /// run gives the same result is for the handshake proof to show.
    pub fn result_of(&self, aig: &mut Aig, word: &Signals) -> Attempt<Signals> {
        let nothing = Signals::new();
        let mut step = |state: &[Lit], reset, in_valid, word| {
            self.clock(aig, state, Controls::fixed(reset, in_valid, true), word, Undriven::Zero)
        };
        let powered_up = vec![Lit::FALSE; self.register_count()];
        let mut clocked = step(&powered_up, true, false, &nothing)?;
        clocked = step(&clocked.state, false, true, word)?;
        for _ in 0..self.latency() {
            clocked = step(&clocked.state, false, false, &nothing)?;
        }
        let result = |port: &Port| (port.name.to_owned(), clocked.outputs[port.name].clone());
        Ok(self.core.word_ports(Direction::Output).map(result).collect())
    }

    /// The value on a port, for a report: cells as a list, user bits in hex, and others as a number.
    pub fn show(&self, values: &Values, port: &str, bits: &[Lit]) -> Value {
        let code = self.design.code();
        let top_first = |width: u32| bits.chunks(width as usize).rev().map(|at| values.number(at));
        match (port, self.core.way) {
            ("in_data", Way::Encode) | ("out_data", Way::Decode) => {
                top_first(code.data_bits()).collect()
            }
            ("in_data" | "out_data" | "out_codeword", _) => top_first(code.cell_bits()).collect(),
            ("in_user" | "out_user", _) => hex(bits, values),
            _ => values.number(bits).into(),
        }
    }
}
