//! Puts a word's syndromes into the solver's rows, a step at a time. So no row needs a multiplexer.

use std::collections::BTreeMap;

use super::folding::Folding;
use super::job::Job;
use crate::ir::{Bit, Bus, Matrix};
use crate::parts::Moment;
use crate::rtl::{Array, Module};

/// The first state of the solver's rows. Each is zero outside its steps.
pub(super) struct Fed {
    /// A clock before the first step.
    pub start: Moment,
    pub terms: Bus,
    pub marker: Bus,
    /// It comes a clock after the others.
    pub earlier: Bus,
    /// For how many clocks the syndromes are needed.
    pub hold: usize,
}

pub(super) fn feed(m: &mut Module, job: Job, folding: Folding, launch: Moment, odd: &Array) -> Fed {
    let (field, bits, t, width) = (job.code.field(), job.bits(), job.code.t, folding.width);
    let purpose = format!("gives the solver the syndromes of a word, {width} a clock");
    m.part("feed", &purpose, |m| {
        let (mut odd, mut hold) = (odd.clone(), t.div_ceil(width));
        let mut start = m.after("launched", "", launch, 1);
        if hold > 1 && job.cuts.pieces() + hold > job.clocks {
            let copy = m.signal("copy", "so that the next word need not wait", t * bits);
            m.set_if(start.pulse, &copy, odd.packed());
            (odd, hold, start) = (Array::of(&copy, bits), 1, m.after("copied", "", start, 1));
        }
        let top = Folding::row(t) - 1;
        let steps = m.ripple("step", "a flag for each step after the first", start.pulse, top / width);
        let is_at = |lane: usize, at: usize| if at % width == lane { steps[at / width] } else { Bit::ZERO };
        let one_at = |lane: usize, at: usize| Bus::from(is_at(lane, at)).widened(bits);

        m.section("terms: S1, S3 and so on, and then the locator 1");
        let terms = Vec::from_iter((0..width).map(|lane| {
            let own = (lane..t).step_by(width).map(|at| (is_at(lane, at), odd[at].clone()));
            let chosen = m.selected(bits, &own.collect::<Vec<_>>());
            m.wires(chosen | one_at(lane, t))
        }));
        let terms = m.registered("terms", "", Array(terms).packed());
        let marker = m.registered("marker", "", Bus((0..width).map(|it| is_at(it, t - 1)).collect()));

        m.section("earlier: S2, S4 and so on, each an odd one squared once or more; and on top the locator x");
        let earlier = Vec::from_iter((0..width).map(|lane| {
            let mut by_squarings = BTreeMap::<u32, Vec<_>>::new();
            for (at, power) in (lane..t - 1).step_by(width).map(|at| (at, 2 * at + 2)) {
                let root = odd[(power >> power.trailing_zeros()) / 2].clone();
                by_squarings.entry(power.trailing_zeros()).or_default().push((is_at(lane, at), root));
            }
            let mut terms = vec![Bus::constant(0, bits)];
            if top % width == lane {
                terms[0] = m.registered("at_top", "", is_at(lane, top)).widened(bits);
            }
            for (squarings, roots) in by_squarings {
                let chosen = m.selected(bits, &roots);
                let root = m.registered(&format!("root_{lane}_{squarings}"), "", chosen);
                let raised = |x: u16| (0..squarings).fold(x, |x, _| field.times(x, x));
                terms.push(m.lowered(|c| {
                    c.step("even", "a bit of an even syndrome: S_2i is the square of S_i");
                    c.compact_linear(&Matrix::into_field(field, 1, bits, |_, bit| raised(1 << bit)), &root)
                }));
            }
            m.lowered(|c| c.xor(&Vec::from_iter(&terms)))
        }));
        let earlier = m.registered("earlier", "", Array(earlier).packed());
        Fed { start, terms, marker, earlier, hold }
    })
}
