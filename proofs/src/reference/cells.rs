//! Builds a combinational module from Yosys's word-wide cells, which it would take minutes to make gates of.

use std::collections::{HashMap, HashSet};

use lmecc_model::{Error, Result, refuse};

use super::arithmetic::{Number, add, choose, divide, multiply, subtract};
use crate::aig::{Aig, Bits, Lit};
use crate::circuit::Signals;
use crate::session::{Attempt, Session};
use crate::yosys::{self, Bit, Cell};

const WIDEST_SHIFT: usize = 100;
const TO_CELLS: &[&str] = &[
    "proc -noopt -norom; setattr -mod -unset keep_hierarchy; flatten; memory_collect; memory_map; opt_clean -purge",
];

/// What the module `top` gives for `in_data`. An `x` and any other input take any value.
pub(super) fn outputs(
    session: &Session,
    aig: &mut Aig,
    files: &[String],
    top: &str,
    in_data: &[Lit],
) -> Attempt<Signals> {
    let netlist = yosys::netlist_after(TO_CELLS, session, files, top)?;
    let unfit =
        |cause: &dyn std::fmt::Display| Error::Invalid(format!("{top} cannot be proved: {cause}"));
    let input = netlist.ports.get("in_data").filter(|port| port.bits.len() == in_data.len());
    let input = input
        .ok_or_else(|| unfit(&format!("it has no input in_data of width {}", in_data.len())))?;
    let mut builder = Builder { aig, values: HashMap::new(), numbers: HashMap::new() };
    builder
        .values
        .extend(input.bits.iter().zip(in_data).filter_map(|(&bit, &lit)| Some((net(bit)?, lit))));

    let mut drivers = HashMap::new();
    for (name, cell) in &netlist.cells {
        for net in cell.pin("Y").iter().chain(cell.pin("Q")).filter_map(|&bit| net(bit)) {
            if builder.values.contains_key(&net) || drivers.insert(net, (name, cell)).is_some() {
                return Err(unfit(&"it has a wire with two drivers").into());
            }
        }
    }
    let ports = || netlist.ports.iter().filter(|(_, port)| port.direction == "output");
    let driver = |bit: &Bit| drivers.get(&net(*bit)?).copied();
    // It keeps its own stack, since a chain of cells may be deeper than that of the program.
    let mut stack: Vec<_> = ports().flat_map(|(_, port)| &port.bits).filter_map(driver).collect();
    let (mut entered, mut built) = (HashSet::new(), HashSet::new());
    while let Some(&(name, cell)) = stack.last() {
        session.time_left()?;
        let operands = ["A", "B", "S"].iter().flat_map(|pin| cell.pin(pin)).filter_map(driver);
        let mut waiting: Vec<_> = operands.filter(|(name, _)| !built.contains(name)).collect();
        waiting.dedup_by_key(|(name, _)| *name);
        if waiting.is_empty() {
            stack.pop();
            if built.insert(name) {
                builder.build(cell).map_err(|cause| unfit(&cause))?;
            }
        } else if entered.insert(name) {
            stack.extend(waiting);
        } else {
            return Err(unfit(&"it has a combinational loop").into());
        }
    }
    Ok(ports().map(|(name, port)| (name.clone(), builder.wires(&port.bits))).collect())
}

fn net(bit: Bit) -> Option<u32> {
    match bit {
        Bit::Net(net) => Some(net),
        Bit::Constant(_) => None,
    }
}

struct Builder<'a> {
    aig: &'a mut Aig,
    values: HashMap<u32, Lit>,
    /// The ranges that were worked out, by the bits of the number.
    numbers: HashMap<Bits, Number>,
}

impl Builder<'_> {
    fn wires(&mut self, bits: &[Bit]) -> Bits {
        let wire = |bit: &Bit| match *bit {
            Bit::Constant(level @ ('0' | '1')) => Lit::of(level == '1'),
            Bit::Constant(_) => self.aig.input(),
            Bit::Net(net) => *self.values.entry(net).or_insert_with(|| self.aig.input()),
        };
        bits.iter().map(wire).collect()
    }

    fn number(&self, wires: &[Lit], is_signed: bool) -> Number {
        let plain = Number::new(wires, is_signed);
        self.numbers.get(&plain.wires(plain.width())).cloned().unwrap_or(plain)
    }

    fn build(&mut self, cell: &Cell) -> Result<()> {
        let result = self.result(cell)?;
        let wires = result.wires(cell.pin("Y").len());
        self.values.extend(
            cell.pin("Y").iter().zip(wires).filter_map(|(&bit, lit)| Some((net(bit)?, lit))),
        );
        let plain = Number::new(&result.wires(result.width()), true);
        self.numbers.entry(plain.wires(plain.width())).or_insert(result);
        Ok(())
    }

    /// The exact result of a cell, of which its output takes the low bits.
    fn result(&mut self, cell: &Cell) -> Result<Number> {
        let (kind, width) = (cell.kind.as_str(), cell.pin("Y").len());
        let [a_wires, b_wires, select] = ["A", "B", "S"].map(|pin| self.wires(cell.pin(pin)));
        // A multiplexer passes bits on, so either reading of them will do.
        let is_signed = |pin: &str| kind == "$mux" || cell.is_set(pin);
        let (a, b) = (
            self.number(&a_wires, is_signed("A_SIGNED")),
            self.number(&b_wires, is_signed("B_SIGNED")),
        );
        let aig = &mut *self.aig;
        let flag = |lit: Lit| Number::new(&[lit], false);
        let each = |aig: &mut Aig, gate: fn(&mut Aig, Lit, Lit) -> Lit| {
            let pairs = a.wires(width).into_iter().zip(b.wires(width));
            Number::new(&pairs.map(|(a, b)| gate(aig, a, b)).collect::<Bits>(), true)
        };
        if kind.contains("sh") && b.width().max(Number::new(&b_wires, false).width()) > WIDEST_SHIFT
        {
            refuse!("it shifts by a number of more than {WIDEST_SHIFT} bits");
        }
        Ok(match kind {
            "$pos" => a,
            "$neg" => subtract(aig, &flag(Lit::FALSE), &a),
            "$not" => each(aig, |_, a, _| !a),
            "$add" => add(aig, &a, &b),
            "$sub" => subtract(aig, &a, &b),
            "$mul" => multiply(aig, &a, &b),
            "$div" | "$mod" => {
                let result = &divide(aig, &a, &b)[usize::from(kind == "$mod")];
                match aig.any(b_wires) {
                    Lit::TRUE => result.clone(),
                    is_defined => {
                        let anything = Number::new(&aig.inputs(width), true);
                        choose(aig, is_defined, result, &anything)
                    }
                }
            }
            "$lt" | "$ge" => flag(subtract(aig, &a, &b).sign().inverted_if(kind == "$ge")),
            "$gt" | "$le" => flag(subtract(aig, &b, &a).sign().inverted_if(kind == "$le")),
            "$eq" | "$ne" => {
                let width = a.width().max(b.width());
                flag(aig.differ(&a.wires(width), &b.wires(width)).inverted_if(kind == "$eq"))
            }
            "$and" => each(aig, Aig::and),
            "$or" => each(aig, Aig::or),
            "$xor" => each(aig, Aig::xor),
            "$xnor" => each(aig, |aig, a, b| !aig.xor(a, b)),
            "$reduce_and" => flag(!aig.any(a_wires.iter().map(|&bit| !bit))),
            "$reduce_or" | "$reduce_bool" | "$logic_not" => {
                flag(aig.any(a_wires).inverted_if(kind == "$logic_not"))
            }
            "$reduce_xor" | "$reduce_xnor" => flag(
                a_wires.iter().fold(Lit::of(kind == "$reduce_xnor"), |sum, &bit| aig.xor(sum, bit)),
            ),
            "$logic_and" | "$logic_or" => {
                let (a, b) = (aig.any(a_wires), aig.any(b_wires));
                flag(if kind == "$logic_or" { aig.or(a, b) } else { aig.and(a, b) })
            }
            "$mux" => choose(aig, select[0], &b, &a),
            "$pmux" => {
                let cases = select.iter().zip(b_wires.chunks(width));
                let pick =
                    |rest, (&is_case, case)| choose(aig, is_case, &Number::new(case, true), &rest);
                cases.fold(Number::new(&a_wires, true), pick)
            }
            "$shl" | "$sshl" => {
                let distance = subtract(aig, &flag(Lit::FALSE), &Number::new(&b_wires, false));
                window(aig, &a.wires(width), [Lit::FALSE; 2].map(Some), &distance, width)
            }
            "$shr" | "$sshr" | "$shift" => {
                let above = if kind == "$sshr" { a.sign() } else { Lit::FALSE };
                let distance = if kind == "$shift" { b } else { Number::new(&b_wires, false) };
                window(
                    aig,
                    &a.wires(width.max(a_wires.len())),
                    [Lit::FALSE, above].map(Some),
                    &distance,
                    width,
                )
            }
            "$shiftx" => window(aig, &a_wires, [None; 2], &b, width),
            "$dlatch" | "$dff" | "$adff" => refuse!("it holds a value from one word to the next"),
            _ => refuse!(
                "it has a cell of the kind {kind:.80}, which a reference module may not use"
            ),
        })
    }
}

/// `width` bits of `table` from `start` on. Below it and above it stand the `ends`, or else any value.
fn window(
    aig: &mut Aig,
    table: &[Lit],
    ends: [Option<Lit>; 2],
    start: &Number,
    width: usize,
) -> Number {
    let mut window = Window { aig, table, ends, width };
    let bits = start.wires(start.width() - 1);
    let places = bits.len();
    let [positive, negative] =
        [(!start.sign(), 0), (start.sign(), -1 << places)].map(|(is_possible, offset)| {
            if is_possible == Lit::FALSE {
                Number::new(&[], false)
            } else {
                window.at(&bits, offset)
            }
        });
    choose(aig, start.sign(), &negative, &positive)
}

struct Window<'a> {
    aig: &'a mut Aig,
    table: &'a [Lit],
    ends: [Option<Lit>; 2],
    width: usize,
}

impl Window<'_> {
    /// The window at `offset` plus the number on `index`.
    fn at(&mut self, index: &[Lit], offset: i128) -> Number {
        let span = 1_i128 << index.len();
        let misses = offset >= self.table.len() as i128 || offset + span + self.width as i128 <= 1;
        let Some((&top, rest)) = index.split_last().filter(|_| !misses) else {
            let bit = |at: i128| {
                let entry = usize::try_from(at)
                    .map_or(self.ends[0], |at| self.table.get(at).copied().or(self.ends[1]));
                entry.unwrap_or_else(|| self.aig.input())
            };
            return Number::new(&(offset..).take(self.width).map(bit).collect::<Bits>(), true);
        };
        match top {
            Lit::FALSE => self.at(rest, offset),
            Lit::TRUE => self.at(rest, offset + span / 2),
            _ => {
                let (high, low) = (self.at(rest, offset + span / 2), self.at(rest, offset));
                choose(self.aig, top, &high, &low)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::circuit::{Circuit, Undriven};

    /// Yosys's own gates are the judge, on every input.
    #[test]
    fn every_operator_gives_what_its_gates_give() {
        let operators = "+ - * / % < <= > >= == != & | ^ ~^ && || << >> >>> <<<".split(' ');
        let mut terms = Vec::new();
        for (x, y) in [
            ("a", "b"),
            ("u", "v"),
            ("(a*5 - 3)", "(b + 2)"),
            ("(u*7 + v)", "4'd3"),
            ("a", "-3"),
            ("11", "b"),
        ] {
            let term = |operator| match operator {
                "/" | "%" => format!("{y} == 0 ? 0 : {x} {operator} {y}"),
                "<<" | ">>" | ">>>" | "<<<" => format!("{x} {operator} v"),
                _ => format!("{x} {operator} {y}"),
            };
            terms.extend(operators.clone().map(term));
            terms.extend("- + ~ ! & | ^ ~^".split(' ').map(|operator| format!("{operator}{x}")));
        }
        terms.extend(
            ["in_data[v % 5 +: 3]", "a[0] ? a*a : b - 9", "picked", "placed"].map(String::from),
        );
        let assign =
            |(at, term): (usize, &String)| format!("assign out[{}+:6] = {term};\n", 6 * at);
        let verilog = format!(
            "module all(input [6:0] in_data, output [{}:0] out);
             wire signed [3:0] a = in_data[3:0]; wire signed [2:0] b = in_data[6:4];
             wire [3:0] u = a; wire [2:0] v = b; reg [5:0] picked, placed;
             always @* case (v) 1: picked = u; 2: picked = ~u; 5: picked = 9; default: picked = 3; endcase
             always @* begin placed = 0; placed[v[1:0] +: 2] = u; end
             {}endmodule",
            6 * terms.len() - 1,
            terms.iter().enumerate().map(assign).collect::<String>()
        );
        let (session, files) =
            (Session::new(Duration::from_secs(600)).unwrap(), ["all.v".to_owned()]);
        session.scratch.write(&files[0], verilog).unwrap();
        let mut aig = Aig::default();
        let in_data = aig.inputs(7);
        let found = outputs(&session, &mut aig, &files, "all", &in_data).unwrap();
        let inputs = Signals::from([("in_data".into(), in_data.clone())]);
        let gates = Circuit::read(&session, &files, "all").unwrap();
        let expected = gates.clock(&mut aig, &[], &inputs, Undriven::Free).outputs;
        for word in 0..128 {
            let values =
                aig.evaluate((0..7).filter(|at| word >> at & 1 == 1).map(|at| in_data[at].node()));
            for (at, term) in terms.iter().enumerate() {
                let [found, expected] =
                    [&found, &expected].map(|ports| values.number(&ports["out"][6 * at..][..6]));
                assert_eq!(found, expected, "{term} for {word}");
            }
        }
    }
}
