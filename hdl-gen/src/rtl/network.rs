//! XOR networks: modules whose gates are made from the formula at their top.

use std::rc::Rc;

use lmecc_model::field::Field;
use lmecc_model::network::{Formula, HEADING};

use super::datapath::Datapath;
use super::module::Module;
use crate::ir::{Builder, Bus, Matrix};
use crate::pipeline::Timing;

/// What [`Formula`] reads, with the meanings of its ports.
pub(crate) struct Network<'a> {
    /// The polynomial of which `α` is a root, in hexadecimal, and a power of `α` that is 1.
    pub ring: (String, usize),
    /// The last is the output.
    pub ports: &'a [Elements],
    /// What its element `i` is.
    pub sum: String,
}

/// A port of a network.
pub(crate) struct Elements {
    name: &'static str,
    meaning: &'static str,
    count: usize,
    basis: Basis,
}

/// What the bits of an element stand for.
#[derive(Clone, PartialEq)]
pub(crate) struct Basis {
    pub bits: usize,
    /// The power of `α` of the bit `b`.
    pub exponent: String,
    /// How many of them are on wires.
    pub given: usize,
}

/// A finished module, and the clocks from its inputs to its outputs.
pub(crate) struct Staged {
    pub module: Rc<Module>,
    pub latency: usize,
}

impl Basis {
    /// The powers of `α` below `bits`.
    pub fn plain(bits: usize) -> Self {
        Self { bits, exponent: "b".into(), given: bits }
    }

    /// A port of so many elements.
    pub fn port(&self, name: &'static str, count: usize, meaning: &'static str) -> Elements {
        Elements { name, meaning, count, basis: self.clone() }
    }
}

impl<'a> Network<'a> {
    pub fn in_field(field: &Field, ports: &'a [Elements], sum: String) -> Self {
        Self { ring: (format!("{:x}", Field::polynomial_of(field.m())), field.order()), ports, sum }
    }

    /// Fills an empty module. With a `period` it has as many stages as that needs, and else no register.
    pub fn build(&self, empty: Module, period: Option<u32>) -> Staged {
        self.build_by(empty, period, |c, matrix, input| c.compact_linear(matrix, input))
    }

    /// The same, where `gates` knows a cheaper form of the matrix.
    pub fn build_by(
        &self,
        mut empty: Module,
        period: Option<u32>,
        gates: impl FnOnce(&mut Builder, &Matrix, &Bus) -> Bus,
    ) -> Staged {
        let lines = self.lines(0);
        let formula = Formula::parse(&Vec::from_iter(lines.iter().map(|line| &**line)))
            .unwrap_or_else(|cause| panic!("{}: {cause}", empty.name));
        let (mut c, mut input) = (Builder::new(), Bus::default());
        for (port, (_, width)) in self.ports.iter().zip(&formula.inputs) {
            input.0.extend(c.step("given", "a bit of an input").input_bus(port.name, *width).0);
        }
        c.step("sum", "an XOR of some inputs");
        let output = gates(&mut c, &Matrix::of(formula.output.1, &formula.columns), &input);
        c.output_bus(self.ports[self.ports.len() - 1].name, &output);
        let datapath = match period {
            Some(period) => Datapath::for_period(c, period),
            None => {
                let netlist = c.finish();
                let timing = Timing::new(&netlist, false);
                Datapath::new(netlist, &timing, 0)
            }
        };
        let made_by = empty.header.pop();
        empty.header.extend(self.lines(datapath.latency));
        empty.header.extend([String::new()].into_iter().chain(made_by));
        let meaning = |name: &str| {
            self.ports.iter().find(|port| port.name == name).map_or("", |port| port.meaning).into()
        };
        datapath.staged(empty, meaning)
    }

    fn lines(&self, clocks: u32) -> Vec<String> {
        let port = |Elements { name, count, basis, .. }: &Elements| {
            let Basis { bits, exponent, given } = basis;
            let cut =
                if given < bits { format!("; only {given} are given") } else { String::new() };
            format!("    {name}: {count} elements; bit b < {bits} stands for α^({exponent}){cut}")
        };
        let mut lines = vec![
            format!("{HEADING}{clocks} clocks:"),
            format!("    α is a root of 0x{}, and α^{} = 1", self.ring.0, self.ring.1),
        ];
        lines.extend(self.ports.iter().map(port));
        lines.push(format!("    {}[i] = {}", self.ports[self.ports.len() - 1].name, self.sum));
        lines
    }
}

impl Datapath {
    /// As a module that never stalls.
    pub fn staged(self, empty: Module, meaning: impl Fn(&str) -> String) -> Staged {
        Staged { latency: self.latency as usize, module: self.into_module(empty, false, meaning) }
    }
}
