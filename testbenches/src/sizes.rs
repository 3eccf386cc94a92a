//! Which errors each stored cell has met.

use lmecc_model::{Code, Level};

use crate::coverage::Share;

/// For each cell, the levels written to it and the moves that it made.
#[derive(Clone)]
pub(crate) struct ErrorSizes {
    q: usize,
    written: Vec<bool>,
    /// By cell, then by `q + read - written`.
    moves: Vec<bool>,
}

impl ErrorSizes {
    pub fn new(code: &Code) -> Self {
        let (q, n) = (code.q() as usize, code.n());
        Self { q, written: vec![false; n * q], moves: vec![false; n * 2 * q] }
    }

    pub fn add(&mut self, written: &[Level], read: &[Level]) {
        for (cell, (&from, &to)) in written.iter().zip(read).enumerate() {
            let (from, to) = (usize::from(from), usize::from(to));
            self.written[cell * self.q + from] = true;
            if to < self.q {
                self.moves[cell * 2 * self.q + self.q + to - from] = true;
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in [(&mut self.written, &other.written), (&mut self.moves, &other.moves)]
        {
            ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| *ours |= theirs);
        }
    }

    /// The goal for a cell is every move that the guarantee names, and one level more each way,
    /// as far as the levels written to that cell leave room for it.
    pub fn share(&self, code: &Code) -> Share {
        let (guarantee, q) = (code.scheme().guarantee(), self.q as i32);
        let classes: Vec<_> = guarantee.classes().collect();
        let (mut total, mut missed) = (0, Vec::new());
        for (cell, (written, moves)) in
            self.written.chunks(self.q).zip(self.moves.chunks(2 * self.q)).enumerate()
        {
            let mut goals = vec![false; 2 * self.q];
            for (level, class) in (0..q)
                .filter(|&level| written[level as usize])
                .flat_map(|level| classes.iter().map(move |class| (level, class)))
            {
                let steps = class.moves().steps(q as u32, level as Level);
                let reads = level + steps.start() - 1..=level + steps.end() + 1;
                for read in reads.filter(|read| class.moves().wraps() || (0..q).contains(read)) {
                    goals[(q + read.rem_euclid(q) - level) as usize] = true;
                }
            }
            for at in (0..2 * self.q).filter(|&at| goals[at] && at != self.q) {
                total += 1;
                if !moves[at] {
                    missed.push(format!("cell {}: {:+}", cell + 1, at as i32 - q));
                }
            }
        }
        Share::new(total - missed.len(), total, missed)
    }
}
