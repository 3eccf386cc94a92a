//! Counters: of runs of steps that repeat, and of the words of a memory.

use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, Operand};
use crate::text::count_bits;

impl Module {
    /// For runs of so many steps each, a flag for each run that is set while it lasts. The flags are
    /// registers. They move on at each edge with `step` set, and go back to the start if `restart` is set too.
    pub fn runs(
        &mut self,
        name: &str,
        runs: &[(&str, usize)],
        step: Bit,
        restart: Bit,
    ) -> Vec<Bit> {
        let total: usize = runs.iter().map(|run| run.1).sum();
        let present: Vec<_> = runs.iter().filter(|run| run.1 > 0).collect();
        let flag = |(at, &&(run, steps)): (usize, &&(&str, usize))| {
            let meaning = format!("for {steps} of every {total} steps");
            let flag =
                (steps < total).then(|| self.flag(&format!("{name}_{run}"), &meaning, at == 0));
            (flag.unwrap_or(Bit::ONE), steps)
        };
        let flags: Vec<_> = present.iter().enumerate().map(flag).collect();
        if flags.len() > 1 {
            let run_ends = self.count_down(name, &flags, step, restart);
            self.when(step & (run_ends | restart), |m| {
                m.set(flags[0].0, flags[flags.len() - 1].0 | restart);
                flags.windows(2).for_each(|pair| m.set(pair[1].0, pair[0].0 & !restart));
            });
        }
        let mut flags = flags.into_iter().map(|(flag, _)| flag);
        runs.iter()
            .map(|run| if run.1 > 0 { flags.next() } else { None }.unwrap_or(Bit::ZERO))
            .collect()
    }

    /// The same for runs that never restart early.
    pub fn phases<const N: usize>(
        &mut self,
        name: &str,
        runs: [(&str, usize); N],
        step: Bit,
    ) -> [Bit; N] {
        let flags = self.runs(name, &runs, step, Bit::ZERO);
        std::array::from_fn(|at| flags[at])
    }

    /// A flag for each of so many turns, which moves on to the next at each `step`.
    pub fn round_robin(&mut self, name: &str, turns: usize, step: Bit) -> Vec<Bit> {
        let names = Vec::from_iter((0..turns).map(|turn| turn.to_string()));
        self.runs(name, &Vec::from_iter(names.iter().map(|name| (&**name, 1))), step, Bit::ZERO)
    }

    /// A flag that is set during the last of every so many steps.
    pub fn last_of(&mut self, name: &str, steps: usize, step: Bit, restart: Bit) -> Bit {
        let last = self.count_down(name, &[(Bit::ONE, steps)], step, restart);
        self.condition(&format!("{name}_last"), "", last)
    }

    /// A flag that is set until a `step`, and again after each step with `last` set.
    pub fn first_of(&mut self, meaning: &str, step: Bit, last: Bit) -> Bit {
        let is_first = self.flag("first", meaning, true);
        self.follow(step, is_first, last.into());
        is_first
    }

    /// Loads a flag with a reset, by gates and not by an enable. On an iCE40 the reset would need that
    /// enable too, a LUT after `step`, which is far away since it enables a whole beat.
    fn follow(&mut self, step: Bit, flag: Bit, next: Expr) {
        self.set(flag, step & next | !step & flag);
    }

    /// An address that goes round a memory of `depth` words, one further at each `step`.
    pub fn pointer(&mut self, name: &str, depth: usize, step: Bit) -> Bus {
        let pointer = self.signal(name, "", count_bits(depth - 1));
        self.reset_to(&pointer, 0);
        let wraps_early = Bit::Const(depth < 1 << pointer.width()) & (&pointer).is(depth - 1);
        self.set_if(step, &pointer, wraps_early.choose(0, &pointer + 1));
        pointer
    }

    /// Counts each run down to -1, so that the sign says when it ends and nothing is compared.
    fn count_down(&mut self, name: &str, runs: &[(Bit, usize)], step: Bit, restart: Bit) -> Bit {
        let reload = |at: usize| runs[at % runs.len()].1 as i64 - 2;
        let Some(longest) = (0..runs.len()).map(reload).max().filter(|&most| most >= 0) else {
            return Bit::ONE;
        };
        let meaning = "steps of this run after the next; negative in its last";
        let left = self.register(&format!("{name}_left"), meaning, (-1, longest), reload(0));
        let next_run = (0..runs.len() - 1).rev().fold(Expr::from(reload(0)), |later, at| {
            (runs[at].0 & !restart).choose(reload(at + 1), later)
        });
        let ends = self.bit(left.is_below(0));
        let next = (ends | restart).choose(next_run, left - 1);
        match left.width() {
            1 => self.follow(step, ends, next.wrapped(1)),
            _ => self.set_if(step, left, next),
        }
        ends
    }
}
