//! The solver's multipliers: `a*x + b*y + z`, where all elements share `a` and `b`.
//!
//! Take one linear function `f` from the field to a bit. The bits `w_i = f(a x α^i)` say what `a x` is, and
//! `w_i = Σ h_(i+j) x_j` with `h_k = f(a α^k)`. So `w` is a matrix times `x`, whose blocks `H_(I+J)` are
//! symmetric in `I` and `J`. With three blocks a side, six products then do the work of nine:
//!
//! ```text
//! w_I = (Σ_J H_(I+J)) x_I + Σ_(J≠I) H_(I+J) (x_I + x_J)
//! ```
//!
//! That spares a fifth of the LUTs. It also keeps the wires short, without which a wide solver cannot be routed.

use std::rc::Rc;

use lmecc_model::field::Field;
use lmecc_model::network::Span;
use num_bigint::BigUint;

use super::job::Job;
use crate::interface::Direction::{Input, Output};
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Bit, Bus, Op};
use crate::rtl::Module;

const BLOCKS: usize = 3;

pub(super) struct Element {
    pub module: Rc<Module>,
    /// For each bit of the port `a` or `b`: the bits of that factor whose XOR it is.
    pub entries: Vec<u16>,
}

/// The function `f`: one bit of a multiple of its argument.
#[derive(Clone, Copy)]
struct View<'a> {
    field: &'a Field,
    bit: usize,
    power: i64,
}

impl<'a> View<'a> {
    /// The one from whose `w` the product takes the fewest gates.
    fn plainest(field: &'a Field) -> Self {
        let bits = field.m() as usize;
        let views = (0..bits)
            .flat_map(|bit| (-(bits as i64)..=0).map(move |power| Self { field, bit, power }));
        let terms = |view: &Self| view.product().iter().map(BigUint::count_ones).sum::<u64>();
        views.min_by_key(terms).expect("an element has bits")
    }

    /// The bits of `v` whose XOR is `f(v α^k)`.
    fn at(self, k: usize) -> u16 {
        let has = |bit: usize| self.field.alpha(self.power + (k + bit) as i64) >> self.bit & 1;
        (0..self.field.m() as usize).fold(0, |mask, bit| mask | has(bit) << bit)
    }

    /// For each bit of a product, the bits of its `w` whose XOR it is.
    fn product(self) -> Vec<BigUint> {
        let (bits, mut span) = (self.field.m() as usize, Span::default());
        (0..bits).for_each(|k| _ = span.add(self.at(k).into()));
        (0..bits).filter_map(|bit| span.coordinates(&(1u32 << bit).into())).collect()
    }
}

impl Element {
    pub fn new(job: Job) -> Self {
        let (bits, view) = (job.bits(), View::plainest(job.code.field()));
        let size = bits.div_ceil(BLOCKS);
        let blocks = bits.div_ceil(size);
        let length = |block: usize| size.min(bits - block * size);
        let pairs = Vec::from_iter((0..blocks).flat_map(|i| (i..blocks).map(move |j| (i, j))));
        let entries = Vec::from_iter(pairs.iter().flat_map(|&(i, j)| {
            let others = if i == j { 0..blocks } else { j..j + 1 };
            let entry = move |k| others.clone().fold(0, |sum, j| sum ^ view.at((i + j) * size + k));
            (0..2 * length(i) - 1).map(entry)
        }));

        let purpose = format!(
            "a*x + b*y + z in GF(2^{bits}), two clocks later. x and y are cut into blocks of {size} bits. Each block, and \
             the sum of each two, is multiplied by a matrix whose entry depends only on its row plus its column"
        );
        let mut m = job.module("element", &purpose);
        let meaning = "as the entries of those matrices";
        let [a, b] = ["a", "b"].map(|name| m.add_port(Input, name, meaning, entries.len()));
        let coming =
            ["x_next", "y_next"].map(|name| m.add_port(Input, name, "a clock early", bits));
        let z = m.add_port(Input, "z", "", bits);
        let factors = ["x", "y"].map(|name| m.add_port(Output, name, "", bits));
        factors.iter().zip(&coming).for_each(|(factor, next)| m.set(factor, next));
        let (sum, mut first) = (m.add_port(Output, "sum", "", bits), 0);
        let mut terms = vec![Vec::new(); bits];
        for (i, j) in pairs {
            m.section(if i == j { format!("Block {i}") } else { format!("Blocks {i} and {j}") });
            let rows = length(i);
            let block = |factor: &Bus, at: usize| factor.slice(at * size, length(at)).widened(rows);
            let [x, y] = [("x", 0), ("y", 1)].map(|(name, at)| match i == j {
                true => block(&factors[at], i),
                false => m.registered(
                    &format!("{name}_{i}{j}"),
                    "",
                    block(&coming[at], i) ^ block(&coming[at], j),
                ),
            });
            m.step("product", "some terms of a row of a block");
            // So many products are two LUTs deep, which leaves a and b the time to cross a large solver.
            for from in (0..2 * rows).step_by(2 * LUT_INPUTS) {
                let count = (2 * rows - from).min(2 * LUT_INPUTS);
                let products = Bus(Vec::from_iter((first..first + rows).map(|row| {
                    let picks = Bus::join([&b.slice(row, rows), &a.slice(row, rows)]);
                    let operands = [picks, Bus::join([&y, &x])].map(|it| it.slice(from, count).0);
                    m.node(Op::Dot, operands.into(), 1)[0]
                })));
                let share = m.registered(&format!("share_{i}{j}_{from}"), "", products);
                for block in [i, j].into_iter().skip(usize::from(i == j)) {
                    (0..length(block))
                        .for_each(|row| terms[block * size + row].push(share.bit(row)));
                }
            }
            first += 2 * rows - 1;
        }

        m.section("Their sums, in the field's own basis");
        let z = m.registered("z_later", "", z);
        let total = m.lowered(|c| {
            c.step("total", "a sum of those");
            let bit = |(of_w, &z): (&BigUint, &Bit)| {
                let own = Vec::from_iter((0..bits).filter(|&at| of_w.bit(at as u64)));
                let sums = match own[..] {
                    [only] => terms[only].clone(),
                    _ => own.iter().map(|&at| c.gate_tree(Op::Xor, terms[at].clone())).collect(),
                };
                c.gate_tree(Op::Xor, [sums, vec![z]].concat())
            };
            Bus(view.product().iter().zip(&z.0).map(bit).collect())
        });
        m.set(sum, total);
        m.keeps_hierarchy = true;
        Self { module: m.finish(), entries }
    }
}
