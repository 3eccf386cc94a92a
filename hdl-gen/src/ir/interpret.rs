//! Runs a circuit without a simulator, and checks the range of every value in it.

use std::collections::HashMap;

use super::{Bit, Builder, Node, Op};

/// The pattern on some wires, given the result of every node before.
pub(crate) fn pattern(bits: &[Bit], results: &[u64]) -> u64 {
    let level = |&bit: &Bit| match bit {
        Bit::Const(level) => u64::from(level),
        Bit::Of { node, index, inverted } => results[node] >> index & 1 ^ u64::from(inverted),
    };
    bits.iter().rev().fold(0, |high, bit| high << 1 | level(bit))
}

/// The result of a node of at most 63 bits, given the pattern on each operand.
pub(crate) fn evaluate(node: &Node, operand: impl Fn(usize) -> u64) -> u64 {
    let operands = (0..node.operands.len()).map(&operand);
    let result = match &node.op {
        Op::Table(lookup) => {
            let key = node
                .operands
                .iter()
                .zip(operands)
                .fold(0, |high, (bits, low)| high << bits.len() | low);
            lookup.entries[key as usize]
        }
        Op::Input { .. } | Op::Linear(_) => unreachable!("the caller has its value"),
        Op::Wire => operand(0),
        Op::Dot => (operand(0) & operand(1)).count_ones().into(),
        Op::Add => operands.sum(),
        Op::AddUnless => operand(0) + operand(1) * (1 - operand(2)),
        Op::Subtract => operand(0).wrapping_sub(operand(1)),
        Op::Less => u64::from(operand(0) < operand(1)),
        Op::Equal => u64::from(operand(0) == operand(1)),
        Op::Mux => operand(2 - operand(0) as usize),
        Op::And => operands.fold(u64::MAX, |all, operand| all & operand),
        Op::Or => operands.fold(0, |any, operand| any | operand),
        Op::Xor => operands.fold(0, |odd, operand| odd ^ operand),
    };
    result & ((1 << node.width) - 1)
}

impl Builder {
    /// The fields of each output for these fields of the input. Ranges hold only for a word that
    /// is not flagged, so the caller says whether to check them.
    pub fn interpret(&self, inputs: &[u64], check_ranges: bool) -> HashMap<&'static str, Vec<u64>> {
        let mut results = Vec::with_capacity(self.nodes.len());
        let mut fields = inputs.iter().copied();
        for node in &self.nodes {
            results.push(match node.op {
                Op::Input { .. } => {
                    fields.next().expect("a number for every input") & ((1 << node.width) - 1)
                }
                _ => evaluate(node, |at| pattern(&node.operands[at], &results)),
            });
        }
        for (value, bits) in self.values.iter().filter(|_| check_ranges) {
            let number = value.read(pattern(bits, &results));
            assert!(
                (value.lo..=value.hi).contains(&number),
                "{value:?} is {number} for {inputs:?}"
            );
        }
        let fields =
            |fields: &[Vec<Bit>]| fields.iter().map(|bits| pattern(bits, &results)).collect();
        self.outputs.iter().map(|output| (output.port, fields(&output.fields))).collect()
    }
}

mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::Value;
    use super::*;

    /// A value, and what it must be for each of the trial inputs.
    type Tracked = (Value, Vec<i64>);
    /// An operation in plain arithmetic.
    type Exact = Box<dyn Fn(i64, i64, i64) -> i64>;

    fn random_operation(c: &mut Builder, rng: &mut ChaCha8Rng, pool: &[Tracked]) -> Tracked {
        let [(a, xs), (b, ys), (d, zs)] =
            [(); 3].map(|()| pool[rng.random_range(0..pool.len())].clone());
        let largest = [7, 40, 600][rng.random_range(0..3)];
        let (small, bits) = (rng.random_range(1..=largest), rng.random_range(1..6));
        let scramble = move |x: i64, y: i64| (x % 5 * small + y * y) % 7 - 2;
        let (value, exact): (Value, Exact) = match rng.random_range(0..15) {
            0 => (c.add(a, b), Box::new(|x, y, _| x + y)),
            1 => (c.subtract(a, b), Box::new(|x, y, _| x - y)),
            2 => (c.scale(a, small - 20), Box::new(move |x, _, _| x * (small - 20))),
            3 => (c.less(a, b), Box::new(|x, y, _| i64::from(x < y))),
            4 => (c.equal(a, b), Box::new(|x, y, _| i64::from(x == y))),
            5 => (c.modulo(a, small), Box::new(move |x, _, _| x.rem_euclid(small))),
            6 if a.lo >= 0 => (c.divide(a, small).0, Box::new(move |x, _, _| x / small)),
            7 => (
                c.sum_modulo(&[a, b, d], small),
                Box::new(move |x, y, z| (x + y + z).rem_euclid(small)),
            ),
            8 => (
                c.field(a, bits - 1, bits),
                Box::new(move |x, _, _| x >> (bits - 1) & ((1 << bits) - 1)),
            ),
            9 => (c.shift_down(a, bits), Box::new(move |x, _, _| x >> bits)),
            10 => {
                let select = c.nonzero(d);
                (c.mux(select, a, b), Box::new(|x, y, z| if z != 0 { x } else { y }))
            }
            11 => {
                let (zero, one) = (c.is(d, 0), c.is(d, 1));
                (
                    c.one_of(&[(zero, a), (one, b)]),
                    Box::new(|x, y, z| i64::from(z == 0) * x + i64::from(z == 1) * y),
                )
            }
            12 => {
                let flags = [a, b, d].map(|value| c.field(value, 0, 1));
                (c.parity(&flags), Box::new(|x, y, z| (x ^ y ^ z) & 1))
            }
            13 if a.width() + b.width() <= 10 => (
                c.table("scramble(a, b)", [a, b], |[x, y]| Some(scramble(x, y))),
                Box::new(move |x, y, _| scramble(x, y)),
            ),
            _ => (c.offset(a, small - 20), Box::new(move |x, _, _| x + small - 20)),
        };
        (value, (0..xs.len()).map(|trial| exact(xs[trial], ys[trial], zs[trial])).collect())
    }

    #[test]
    fn every_operation_is_exact_and_keeps_its_range() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        for case in 0..400 {
            let width = [1, 2, 3, 5, 9, 20][case % 6];
            let top = (1u64 << width) - 1;
            let mut level = || {
                [0, top, rng.random_range(0..=top), rng.random_range(0..=top)]
                    [rng.random_range(0..4)]
            };
            let trials: Vec<[u64; 3]> = (0..40).map(|_| [level(), level(), level()]).collect();
            let mut c = Builder::new();
            let track = |(at, input)| {
                (input, trials.iter().map(|trial: &[u64; 3]| trial[at] as i64).collect())
            };
            let mut pool: Vec<Tracked> =
                c.inputs(3, width).into_iter().enumerate().map(track).collect();
            while pool.len() < 20 {
                let tracked = random_operation(&mut c, &mut rng, &pool);
                pool.extend((tracked.0.width() <= 40).then_some(tracked));
            }
            c.output("all", &pool.iter().map(|(value, _)| *value).collect::<Vec<_>>(), 64);
            for (trial, inputs) in trials.iter().enumerate() {
                let expected: Vec<_> = pool.iter().map(|(_, exact)| exact[trial] as u64).collect();
                assert_eq!(c.interpret(inputs, true)["all"], expected, "case {case}");
            }
        }
    }
}
