//! A module as gates and registers, which can be run on symbolic values.

use std::collections::BTreeMap;

use lmecc_hdl::{Core, Direction, Port};
use lmecc_model::{Result, refuse};

use crate::aig::{Aig, Bits, Images, Lit};
use crate::gates::Reader;
use crate::session::{Attempt, Session, Stop};
use crate::yosys::{self, Netlist};

/// Values by the name of their port.
pub(crate) type Signals = BTreeMap<String, Bits>;

/// The value of an input that the caller does not drive, of an `x`, and of a wire with no driver.
#[derive(Clone, Copy)]
pub(crate) enum Undriven {
    Zero,
    Unknown,
    /// A new input of the graph.
    Free,
}

pub(crate) struct Circuit {
    gates: Aig,
    pub inputs: Signals,
    pub outputs: Signals,
    /// Each register's value now, and after the rising edge of `clk`.
    registers: Vec<(Lit, Lit)>,
    undefined: Bits,
}

/// A circuit's outputs just before a rising edge, and its registers just after.
pub(crate) struct Clocked {
    pub outputs: Signals,
    pub state: Bits,
}

impl Circuit {
    /// Reads the module `top` from these files of the session's folder.
    pub fn read(session: &Session, files: &[String], top: &str) -> Attempt<Self> {
        Self::of_netlist(&yosys::netlist(session, files, top)?, top)
    }

    pub fn of_netlist(netlist: &Netlist, top: &str) -> Attempt<Self> {
        Self::from_netlist(netlist).map_err(|cause| {
            lmecc_model::Error::Invalid(format!("{top} cannot be proved: {cause}")).into()
        })
    }

    /// Reads lmecc's own Verilog by itself, so that no macro or module of a design can change it.
    pub fn of_text(session: &Session, verilog: &str, top: &str) -> Attempt<Self> {
        let file = session.file_name("v");
        session.scratch.write(&file, verilog)?;
        Self::read(session, &[file], top)
    }

    pub fn of_core(session: &Session, files: &[String], core: &Core) -> Attempt<Self> {
        Self::read(session, files, &core.module)?.with_ports_of(core)
    }

    /// Refuses a circuit that lacks a port of the core. It may have more: such inputs are left free.
    pub fn with_ports_of(self, core: &Core) -> Attempt<Self> {
        for Port { name, direction, width, .. } in &core.ports {
            let found = match direction {
                Direction::Input => self.inputs.get(*name),
                Direction::Output => self.outputs.get(*name),
            };
            if found.is_none_or(|bits| bits.len() != *width as usize) {
                return Err(Stop::from(lmecc_model::Error::Invalid(format!(
                    "{} has no {} {name} of width {width}, which its manifest calls for",
                    core.module,
                    direction.keyword()
                ))));
            }
        }
        Ok(self)
    }

    /// For each register, whether one of these inputs, or an `x`, can affect it in any number of cycles.
    pub fn registers_reached_by(&self, ports: &[&str]) -> Vec<bool> {
        let mut is_reached = vec![false; self.gates.node_count()];
        let mut fresh: Bits =
            ports.iter().filter_map(|&port| self.inputs.get(port)).flatten().copied().collect();
        fresh.extend(&self.undefined);
        while !fresh.is_empty() {
            fresh.iter().for_each(|lit| is_reached[lit.node()] = true);
            for (node, [a, b]) in self.gates.gates() {
                is_reached[node] = is_reached[a.node()] || is_reached[b.node()];
            }
            let is_fresh =
                |(now, next): &&(Lit, Lit)| is_reached[next.node()] && !is_reached[now.node()];
            fresh = self.registers.iter().filter(is_fresh).map(|&(now, _)| now).collect();
        }
        self.registers.iter().map(|(now, _)| is_reached[now.node()]).collect()
    }

    pub fn gate_count(&self) -> usize {
        self.gates.node_count()
    }

    pub fn register_count(&self) -> usize {
        self.registers.len()
    }

    /// Builds one clock of it in `aig`.
    pub fn clock(
        &self,
        aig: &mut Aig,
        state: &[Lit],
        inputs: &Signals,
        undriven: Undriven,
    ) -> Clocked {
        let mut images = Images::new(&self.gates);
        let mut fill = || match undriven {
            Undriven::Zero => Lit::FALSE,
            Undriven::Unknown => Lit::UNKNOWN,
            Undriven::Free => aig.input(),
        };
        for (name, bits) in &self.inputs {
            let driven = inputs.get(name);
            for (at, &bit) in bits.iter().enumerate() {
                images.set(bit, driven.map_or_else(&mut fill, |driven| driven[at]));
            }
        }
        for &bit in &self.undefined {
            images.set(bit, fill());
        }
        for (&(now, _), &value) in self.registers.iter().zip(state) {
            images.set(now, value);
        }
        aig.copy(&self.gates, &mut images);
        let output = |(name, bits): (&String, &Bits)| {
            (name.clone(), bits.iter().map(|&bit| images.of(bit)).collect())
        };
        Clocked {
            outputs: self.outputs.iter().map(output).collect(),
            state: self.registers.iter().map(|&(_, next)| images.of(next)).collect(),
        }
    }

    fn from_netlist(netlist: &Netlist) -> Result<Self> {
        let mut reader = Reader::default();
        let mut inputs = Signals::new();
        for (name, port) in netlist.ports.iter().filter(|(_, port)| port.direction != "output") {
            let bits = port.bits.iter().map(|&bit| reader.add_source(bit));
            inputs.insert(name.clone(), bits.collect::<Result<_>>()?);
        }
        let clock = netlist.ports.get("clk").and_then(|port| port.bits.first().copied());
        let mut registers = Vec::new();
        for cell in netlist.cells.values() {
            match cell.kind.as_str() {
                "$_DFF_P_" if Some(cell.bit("C")) == clock => {
                    registers.push((reader.add_source(cell.bit("Q"))?, cell.bit("D")));
                }
                kind if kind.starts_with("$_DFF") => {
                    refuse!("it has a register that the rising edge of clk does not clock")
                }
                "$_FF_" | "$_DLATCH_P_" | "$_DLATCH_N_" => refuse!("it has a latch"),
                "$_NOT_" | "$_AND_" | "$_OR_" | "$_XOR_" | "$_XNOR_" | "$_MUX_" | "$shiftx" => {
                    for &bit in cell.pin("Y") {
                        let net = reader.undriven_net(bit)?;
                        reader.drivers.insert(net, cell);
                    }
                }
                kind => refuse!("it has a cell of the kind {kind:.80}, whose logic is not given"),
            }
        }
        let mut outputs = Signals::new();
        for (name, port) in netlist.ports.iter().filter(|(_, port)| port.direction == "output") {
            let bits = port.bits.iter().map(|&bit| reader.value(bit));
            outputs.insert(name.clone(), bits.collect::<Result<_>>()?);
        }
        let registers = registers.into_iter().map(|(now, next)| Ok((now, reader.value(next)?)));
        let registers = registers.collect::<Result<_>>()?;
        Ok(Self { gates: reader.gates, inputs, outputs, registers, undefined: reader.undefined })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_part_select_is_its_bits_and_undefined_past_the_ends() {
        let session = Session::new(Duration::from_secs(600)).unwrap();
        let verilog = "module parts(input [3:0] at, output [2:0] plain, scaled, offset);
            localparam [10:0] BITS = 11'b10110011101;
            assign plain = BITS[at +: 3], scaled = BITS[at * 3 +: 3], offset = BITS[$signed(at) +: 3];
            endmodule";
        session.scratch.write("parts.v", verilog).unwrap();
        let circuit = Circuit::read(&session, &["parts.v".into()], "parts").unwrap();
        let bit = |at: i32| match at {
            0..11 => Lit::of(0b101_1001_1101 >> at & 1 == 1),
            _ => Lit::UNKNOWN,
        };
        for at in 0..16 {
            let wires = (0..4).map(|place| Lit::of(at >> place & 1 == 1)).collect();
            let inputs = Signals::from([("at".into(), wires)]);
            let found = circuit.clock(&mut Aig::default(), &[], &inputs, Undriven::Unknown).outputs;
            for (port, first) in [("plain", at), ("scaled", at * 3), ("offset", (at ^ 8) - 8)] {
                assert_eq!(found[port], [first, first + 1, first + 2].map(bit), "{port} {at}");
            }
        }
    }

    #[test]
    fn a_full_table_has_no_undefined_entry_at_any_width() {
        let session = Session::new(Duration::from_secs(600)).unwrap();
        for width in 1..=24 {
            let verilog = format!(
                "module full(input [8*{width}-1:0] entries, input [2:0] key, output [{width}-1:0] entry);
                assign entry = entries[{{~key}} * {width} +: {width}];
                endmodule"
            );
            let (circuit, mut aig) =
                (Circuit::of_text(&session, &verilog, "full").unwrap(), Aig::default());
            let (entries, key) = (aig.inputs(8 * width), aig.inputs(3));
            let inputs = Signals::from([("entries".into(), entries), ("key".into(), key)]);
            let found = circuit.clock(&mut aig, &[], &inputs, Undriven::Unknown).outputs;
            assert!(!found["entry"].contains(&Lit::UNKNOWN), "entries of {width} bits");
        }
    }
}
