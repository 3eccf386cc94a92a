//! The counter: it follows runs of steps that repeat.

use super::definition::Module;
use crate::ir::{Bit, Bus};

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
        let present: Vec<_> = runs.iter().filter(|&&(_, steps)| steps > 0).collect();
        let flag = |(at, (run, steps)): (usize, &&(&str, usize))| match present.len() {
            1 => Bit::ONE,
            _ => self.flag(
                &format!("{name}_{run}"),
                &format!("for {steps} of every {} steps", total(runs)),
                at == 0,
            ),
        };
        let flags: Vec<_> = present.iter().enumerate().map(flag).collect();
        if flags.len() > 1 {
            let reloads: Vec<_> = present.iter().map(|&&(_, steps)| steps as i64 - 2).collect();
            let moves_on = self.count_down(name, &flags, &reloads, step, restart);
            let moves_on = self.bit(step & (moves_on | restart));
            for (at, &flag) in flags.iter().enumerate() {
                let before = flags[(at + flags.len() - 1) % flags.len()];
                self.set(
                    moves_on,
                    flag,
                    if at == 0 { before | restart } else { before & !restart },
                );
            }
        }
        let mut flags = flags.into_iter();
        runs.iter()
            .map(|&(_, steps)| if steps > 0 { flags.next() } else { None }.unwrap_or(Bit::ZERO))
            .collect()
    }

    /// A flag that is set during the last of every so many steps.
    pub fn last_of(&mut self, name: &str, steps: usize, step: Bit, restart: Bit) -> Bit {
        let last = self.count_down(name, &[Bit::ONE], &[steps as i64 - 2], step, restart);
        self.when(&format!("{name}_last"), "", last)
    }

    /// Counts each run down to -1, so that the sign says when it ends and nothing is compared.
    fn count_down(
        &mut self,
        name: &str,
        flags: &[Bit],
        reloads: &[i64],
        step: Bit,
        restart: Bit,
    ) -> Bit {
        let Some(&longest) = reloads.iter().max().filter(|&&longest| longest >= 0) else {
            return Bit::ONE;
        };
        let meaning = "steps of this run after the next; negative in its last";
        let left = self.register(&format!("{name}_left"), meaning, (-1, longest), reloads[0]);
        let width = left.width() as usize;
        let reload = |at: usize| Bus::constant(reloads[at % reloads.len()] as u64, width);
        let mut next_run = reload(0);
        for (at, &flag) in flags.iter().enumerate().rev().skip(1) {
            next_run = self.choose(flag & !restart, &reload(at + 1), &next_run);
        }
        let ends = self.joined(&[left], width).bit(width - 1);
        let fewer = self.plus(left, -1);
        let next = self.choose(ends | restart, &next_run, &fewer);
        self.set(step, left, next);
        ends
    }

    /// The wires of a register's number plus a constant, which wraps around.
    pub fn plus(&mut self, number: crate::ir::Value, amount: i64) -> Bus {
        let (amount, width) = (self.constant(amount), number.width().max(1));
        let sum = self.add_wrapping(number, amount, width);
        self.joined(&[sum], width as usize)
    }
}

fn total(runs: &[(&str, usize)]) -> usize {
    runs.iter().map(|(_, steps)| steps).sum()
}
