//! A search that tries a coset of a subfield's group at a time.
//!
//! A subfield GF(2^s) has `K = 2^s - 1` elements other than zero. They are the powers of `ω = α^L`, where
//! `L = (2^m - 1) / K`. With the terms `c_j` of the locator at the bit `n`, its value at `n + uL` is
//! `Σ c_j ω^(ju)`, and that is cheap for three reasons:
//!
//! - Terms whose `j` agree modulo `K` are first added up.
//! - In a basis over the subfield, an element has `m / s` parts, and `ω` keeps them apart.
//! - One bit of `c ω^(2ju)` is also one bit of some `c' ω^(ju)`. So each bit of the value needs only one
//!   term for all the `j` that doubling leads to.
//!
//! Where there is time, each pass along the cosets works out only a few bits of each part. The terms are
//! then also multiplied by a constant, which adds up to a power of `ω` by the next pass, and so brings
//! other bits into view. A place is a root if all its passes gave zeros.

use super::flips::{Flips, Roots};
use super::job::Job;
use super::shape::Cosets;
use super::terms::{Walk, Walking};
use crate::ir::{Bit, Builder, Bus};
use crate::parts::Moment;
use crate::rtl::{Array, Basis, Datapath, Module, Network, Operand, Staged};
use crate::text::count_bits;

pub(super) struct Scattered {
    shape: Cosets,
    fold: Option<Staged>,
    transform: Staged,
    any_root: Staged,
    pub flips: Flips,
}

impl Scattered {
    /// None if a word's roots cannot be marked in its time.
    pub fn new(job: Job, shape: Cosets) -> Option<(Self, Walk)> {
        let flips = Flips::new(job, shape)?;
        let Cosets { count, together, passes, .. } = shape;
        let (field, period) = (job.code.field(), Some(job.context.period));
        let (terms, classes, group) = (job.code.t + 1, shape.classes(job), shape.group());
        let (plain, split) = (Basis::plain(job.bits()), shape.basis(job.bits()));
        let fold = (together > 1 || classes < terms).then(|| {
            let ports = [
                plain.port("terms", terms, "those of the locator"),
                split.port(
                    "sums",
                    together * classes,
                    "for each coset, by the power modulo the group's size",
                ),
            ];
            let (r, power) = (format!("i % {classes}"), format!("{group}*j + i % {classes}"));
            let turned = format!("α^(({power})*(i/{classes} - {})) * ", together / 2);
            let turned = if together > 1 { &turned } else { "" };
            let sum = format!("sum(j < ({} - {r})/{group} + 1) {turned}terms[{power}]", terms - 1);
            let empty =
                job.module("fold", "adds up the terms of the locator that a coset treats alike");
            Network::in_field(field, &ports, sum).build_by(empty, period, |c, matrix, input| {
                let class = |column: usize| column / job.bits() % group;
                c.linear_by_classes(matrix, input, class)
            })
        });

        let part = shape.basis(shape.subfield);
        let cut = Basis { given: shape.given(), ..part.clone() };
        let ports = [
            part.port("terms", classes, "one part of each"),
            cut.port(
                "values",
                shape.window(),
                "that part of the locator, at each place of the coset",
            ),
        ];
        let sum = format!("sum(j < {classes}) α^({count}*i*j) * terms[j]");
        let mut empty =
            job.module("coset", "works out one part of the error locator, all over a coset");
        empty.keeps_hierarchy = true;
        let transform =
            Network::in_field(field, &ports, sum).build_by(empty, period, |c, matrix, input| {
                let doubled =
                    |power: usize| (0..shape.subfield).map(move |times| (power << times) % group);
                let class = |column: usize| doubled(column / shape.subfield).min().unwrap_or(0);
                c.linear_by_slices(matrix, input, shape.given(), class)
            });

        let mut c = Builder::new();
        let flags = c.step("root", "a place is one").input_bus("flags", together * shape.places);
        let is_any = c.step("some", "some place is a root").any_set(&flags);
        c.output_bus("later", &flags);
        c.output_bus("any", &is_any.into());
        let empty = job.module("any_root", "finds whether a clock of the search has a root");
        let any_root = Datapath::for_period(c, job.context.period).staged(empty, |_| String::new());

        let walk = Walk {
            power: if passes > 1 {
                format!("i + {}", shape.given())
            } else {
                format!("{together}*i")
            },
            clocks: passes * shape.lap(),
            basis: if fold.is_some() { plain } else { split },
            origin: (together / 2) as i64 - ((passes - 1) * count) as i64,
        };
        Some((Self { shape, fold, transform, any_root, flips }, walk))
    }

    /// Gives the moment after a word's last roots.
    pub fn search(&self, m: &mut Module, walk: &Walking) -> (Moment, Roots) {
        let Cosets { count, together, passes, places, .. } = self.shape;
        let lap = self.shape.lap();
        let purpose = format!(
            "finds the roots of the error locator, {together} of {count} cosets in a clock, in {passes} passes. The \
             coset n has the bits n + {count}u of the word"
        );
        m.part("search", &purpose, |m| {
            let (misses, tried) = self.misses(m, &walk.terms);
            let stages = tried + 1 + self.any_root.latency;
            let is_running = m.ripple("running", "a flag for each stage", walk.is_running, stages);
            let runs = [
                ("first", if passes > 1 { lap } else { 0 }),
                ("middle", passes.saturating_sub(2) * lap),
                ("last", lap - 1),
                ("end", 1),
            ];
            let [is_first, _, is_last, ends] = m.phases("pass", runs, is_running[tried]);

            let missed = m.signal("missed", "a place is no root", misses.width());
            let mut known = misses;
            if passes > 1 {
                let before = m.delay_line("passes", lap - 1, missed.top(missed.width() - 1));
                known = m.wires(&known | before.widened(known.width()).only_if(!is_first));
            }
            let is_spare = |at: usize| Bit::Const((lap - 1) * together + at % together >= count);
            let spare = Bus((0..known.width()).map(|at| m.bit(ends & is_spare(at))).collect());
            m.set(&missed, known | spare);

            m.section("A clock with a root is noted, and so is a word's last");
            let flags = missed.low(together * places).inverted();
            let found = m.place(&self.any_root.module, "any_root", &[("flags", flags)]);
            let [counts, ends] =
                [("counts", is_last | ends), ("ends", ends.into())].map(|(name, now)| {
                    m.later(name, "", (stages - tried) as u32, Bit::ONE, now & is_running[tried])
                });
            let clock = m.signal("clock", "of the last pass", count_bits(lap - 1));
            m.set(&clock, (&clock + 1).wrapped(clock.width()).only_if(counts));
            let push = m.condition("push", "", counts & found.flag("any") | ends);
            let last = Moment { pulse: ends, clock: walk.clock + stages + passes * lap - 1 };
            (last, Roots { push, flags: found["later"].clone(), clock, ends })
        })
    }

    /// For each place and then each coset, whether some bit of the locator is set; and so many clocks later.
    fn misses(&self, m: &mut Module, terms: &Bus) -> (Bus, usize) {
        let Cosets { subfield, together, .. } = self.shape;
        let (sums, folded) = match &self.fold {
            Some(Staged { module, latency }) => {
                (m.place(module, "fold", &[("terms", terms.clone())])["sums"].clone(), *latency)
            }
            None => (terms.clone(), 0),
        };
        let classes = self.transform.module.port("terms").width() / subfield;
        let mut values = vec![Bus::default(); together * self.shape.window()];
        for (coset, sums) in Array::of(&sums, sums.width() / together).0.iter().enumerate() {
            let bits = sums.width() / classes;
            for part in 0..bits / subfield {
                let own = (0..classes).map(|at| sums.slice(at * bits + part * subfield, subfield));
                let pins = [("terms", Array(own.collect()).packed())];
                let given =
                    m.place(&self.transform.module, &format!("coset_{coset}_{part}"), &pins);
                for (place, value) in
                    Array::of(&given["values"], self.shape.given()).0.into_iter().enumerate()
                {
                    values[place * together + coset].0.extend(value.0);
                }
            }
        }
        let misses = Bus(values.iter().map(|value| m.bit(value.any_set())).collect());
        (misses, folded + self.transform.latency)
    }
}
