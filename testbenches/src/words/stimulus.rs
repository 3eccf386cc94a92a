//! The words of a run, and what the model makes of each.

use lmecc_model::channel::Channel;
use lmecc_model::corners::{Corner, Corners};
use lmecc_model::guarantee::Guarantee;
use lmecc_model::{Code, Level, Status};

use crate::counts::WordCounts;
use crate::noise::Noise;
use lmecc_model::guarantee::Damage;
use lmecc_model::random::{Random, scaled};

/// So many words in a row have the same kind of data and of error, and are worked on together.
pub(super) const GROUP_WORDS: usize = 16;
/// One for each bit of the largest field.
const CORNER_LAPS: u64 = 16;

/// Makes words for one code.
pub(super) struct Stimulus {
    code: Code,
    guarantee: Guarantee,
    damage: Damage,
    noise: Option<Noise>,
    corners: Option<Corners>,
}

/// Words on their way through the model. Each list holds all of them, back to back.
pub(super) struct Group {
    pub data: Vec<Level>,
    pub written: Vec<Level>,
    pub read: Vec<Level>,
    pub decoded: Vec<Level>,
    pub repaired: Vec<Level>,
    pub statuses: [Status; GROUP_WORDS],
}

/// One word of a [`Group`].
pub(super) struct Word<'a> {
    pub data: &'a [Level],
    pub written: &'a [Level],
    pub read: &'a [Level],
    pub decoded: &'a [Level],
    pub repaired: &'a [Level],
    pub status: Status,
}

impl Group {
    pub fn new(code: &Code) -> Self {
        let [data, stored] = [code.k(), code.n()].map(|cells| vec![0; GROUP_WORDS * cells]);
        Self {
            decoded: data.clone(),
            data,
            written: stored.clone(),
            read: stored.clone(),
            repaired: stored,
            statuses: [Status::Clean; GROUP_WORDS],
        }
    }

    #[inline]
    pub fn word(&self, at: usize) -> Word<'_> {
        let (k, n) = (self.data.len() / GROUP_WORDS, self.read.len() / GROUP_WORDS);
        Word {
            data: &self.data[at * k..][..k],
            written: &self.written[at * n..][..n],
            read: &self.read[at * n..][..n],
            decoded: &self.decoded[at * k..][..k],
            repaired: &self.repaired[at * n..][..n],
            status: self.statuses[at],
        }
    }

    /// Counts the first `used` words of a self.
    pub fn count(&self, used: usize, counts: &mut WordCounts) {
        let statuses = &self.statuses[..used];
        let count = |status| statuses.iter().filter(|&&found| found == status).count() as u64;
        counts.clean += count(Status::Clean);
        counts.corrected += count(Status::Corrected);
        counts.uncorrectable += count(Status::Uncorrectable);
        if self.decoded != self.data {
            let k = self.data.len() / GROUP_WORDS;
            let words = self.decoded.chunks(k).zip(self.data.chunks(k)).zip(statuses);
            let is_silent =
                |((decoded, data), &status)| (status != Status::Uncorrectable) & (decoded != data);
            counts.silent += words.map(|word| u64::from(is_silent(word))).sum::<u64>();
        }
        if let Some(sizes) = &mut counts.sizes {
            for Word { written, read, .. } in (0..used).map(|at| self.word(at)) {
                sizes.add(written, read);
            }
        }
    }
}

impl Stimulus {
    pub fn new(code: &Code, channel: Option<&Channel>) -> Self {
        Self {
            code: code.clone(),
            guarantee: code.scheme().guarantee(),
            damage: Damage::new(code),
            noise: channel.map(Noise::new),
            corners: channel.is_none().then(|| Corners::new(code, 1)).flatten(),
        }
    }

    /// Replaces the words of `group` with the next ones, of which the first has this number in the run.
    /// Gives the corner that each is in, if they are constructed.
    pub fn next(&self, first: u64, random: &mut Random, group: &mut Group) -> Vec<Option<Corner>> {
        let (code, Group { data, written, read, decoded, repaired, statuses }) =
            (&self.code, group);
        let levels = code.data_levels();
        match self.noise {
            // Rates are measured on these words, so they must be exactly uniform.
            Some(_) if !levels.is_power_of_two() => data.fill_with(|| random.level(levels)),
            Some(_) => random.fill_levels(data, levels),
            None => mixed_data(random, data, code.k(), levels),
        }
        for (data, written) in data.chunks(code.k()).zip(written.chunks_mut(code.n())) {
            code.scheme().encode(data, written);
        }
        read.copy_from_slice(written);
        let mut reached = Vec::new();
        match (&self.noise, self.corners_from(first)) {
            (Some(noise), _) => noise.apply(random, read),
            (None, Some((corners, first))) => {
                let words = (first..).zip(read.chunks_mut(code.n()));
                reached.extend(words.map(|(at, word)| corners.apply(at, random, word).pop()));
            }
            (None, None) => self.damage.any(random, written, read),
        }
        code.decode_words(read, decoded, repaired, statuses).expect("the levels fit the wires");
        reached
    }

    /// Every other group is constructed, until each corner has come up [`CORNER_LAPS`] times.
    fn corners_from(&self, word: u64) -> Option<(&Corners, u64)> {
        let (corners, group) = (self.corners.as_ref()?, word / GROUP_WORDS as u64);
        let first = group / 2 * GROUP_WORDS as u64;
        (group % 2 == 1 && first < CORNER_LAPS * corners.pages_a_lap() as u64)
            .then_some((corners, first))
    }

    /// If there are levels that the encoder must refuse, puts some into one word's data, and says which.
    pub fn spoil(&self, random: &mut Random, group: &mut Group) -> Option<usize> {
        let (k, levels) = (self.code.k(), self.code.data_levels());
        let spare = (1 << self.code.data_bits()) - levels;
        (spare > 0 && self.noise.is_none()).then(|| {
            let at = random.below(GROUP_WORDS);
            for _ in 0..*random.pick(&[1, 1, 1, 2, k]) {
                group.data[at * k + random.below(k)] = levels as Level + random.level(spare);
            }
            at
        })
    }

    /// What the guarantee demands for this word, if the model did something else.
    pub fn broken_promise(&self, word: &Word) -> Option<Status> {
        let (q, Word { written, read, .. }) = (self.code.q(), word);
        if self.guarantee.must_correct(q, written, read) {
            let due = if written == read { Status::Clean } else { Status::Corrected };
            let is_kept =
                word.status == due && word.decoded == word.data && word.repaired == *written;
            return (!is_kept).then_some(due);
        }
        let is_missed =
            word.status != Status::Uncorrectable && self.guarantee.must_flag(q, written, read);
        is_missed.then_some(Status::Uncorrectable)
    }
}

/// Words of `k` cells, mostly uniform. The rest reach what uniform data never would: long carries,
/// and the largest and smallest sums.
fn mixed_data(random: &mut Random, words: &mut [Level], k: usize, levels: u32) {
    let top = levels as Level - 1;
    let telling_level = |random: &mut Random| {
        let any = random.level(levels);
        *random.pick(&[0, top, any, any])
    };
    match random.below(16) {
        0 => {
            let edges = [0, 1, top - 1, top];
            random.fill(words);
            words.iter_mut().for_each(|cell| *cell = edges[usize::from(scaled(*cell, 4))]);
        }
        1 | 2 => {
            let strays = random.below(3);
            for data in words.chunks_mut(k) {
                data.fill(telling_level(random));
                (0..strays).for_each(|_| data[random.below(k)] = random.level(levels));
            }
        }
        3 => {
            random.fill_levels(words, levels);
            for data in words.chunks_mut(k) {
                let (head, tail) = data.split_at_mut(random.below(k + 1));
                (if random.one_in(2) { head } else { tail }).fill(telling_level(random));
            }
        }
        4 => {
            random.fill(words);
            for data in words.chunks_mut(k) {
                let (first, second, share) =
                    (telling_level(random), telling_level(random), random.bits() as u16);
                data.iter_mut().for_each(|cell| *cell = if *cell < share { first } else { second });
            }
        }
        _ => random.fill_levels(words, levels),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use lmecc_hdl::Options;

    use super::*;

    #[test]
    fn a_group_gets_what_each_word_would_alone_and_a_wrong_status_is_seen() {
        for config in [
            "levels = 10; down = 1; guard = 1; data-cells = 5",
            "code = 'pairs'; levels = 11; down = 1; guard = 1; data-cells = 3",
            "code = 'non-systematic'; levels = 14; up = 1; guard = 1; data-cells = 70",
            "code = 'single-error'; levels = 6; down = 1; data-cells = 4",
            "code = 'detect'; levels = 5; down = 1; data-cells = 4",
            "code = 'array'; levels = 5; rows = 2; cols = 3",
            "code = 'unidirectional'; data-cells = 4",
        ] {
            let options = Options::parse("test", &config.replace(';', "\n")).unwrap();
            let code = Code::new(&options.code).unwrap();
            let (stimulus, mut random) = (Stimulus::new(&code, None), Random::new(1, 0));
            let (mut group, mut promised) = (Group::new(&code), HashSet::new());
            for round in 0..200 {
                stimulus.next(round * GROUP_WORDS as u64, &mut random, &mut group);
                for word in (0..GROUP_WORDS).map(|at| group.word(at)) {
                    let alone = code.decode(word.read).unwrap();
                    assert_eq!(
                        (&*alone.data, &*alone.codeword, alone.status),
                        (word.decoded, word.repaired, word.status)
                    );
                    assert_eq!(stimulus.broken_promise(&word), None, "{config}");
                    let status = if word.status == Status::Clean {
                        Status::Corrected
                    } else {
                        Status::Clean
                    };
                    promised.extend(stimulus.broken_promise(&Word { status, ..word }));
                }
            }
            let guarantee = &stimulus.guarantee;
            let kinds =
                1 + usize::from(guarantee.corrects.is_some()) + guarantee.detects.len().min(1);
            assert_eq!(promised.len(), kinds, "{config}");
        }
    }
}
