//! Which cases of a suite one machine runs.

use std::str::FromStr;

use super::Case;

/// One of several equal parts of a suite.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Cases are dealt out in turn, since neighbours tend to cost about the same.
    pub fn holds(self, case: &Case) -> bool {
        (case.number - 1) % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers =
            text.split_once('/').map(|(index, count)| (index.trim().parse(), count.trim().parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("give I/N with I from 1 to N, such as 1/4"),
        }
    }
}
