//! The words of a run, and what the model makes of each.

use lmecc_model::channel::Channel;
use lmecc_model::guarantee::Guarantee;
use lmecc_model::{Code, Level, Status};

use crate::damage::{Damage, Noise};
use crate::random::{Kind, Random, scaled};

/// So many words in a row have the same kind of data and of error.
pub(super) const WORDS_OF_A_KIND: usize = 16;

/// Makes words for one code.
pub(super) struct Stimulus {
    code: Code,
    guarantee: Guarantee,
    damage: Damage,
    noise: Option<Noise>,
}

/// One word on its way through the model.
#[derive(Clone)]
pub(super) struct Word {
    pub data: Vec<Level>,
    pub written: Vec<Level>,
    pub read: Vec<Level>,
    pub decoded: Vec<Level>,
    pub repaired: Vec<Level>,
    pub status: Status,
}

impl Word {
    pub fn new(code: &Code) -> Self {
        let (data, stored) = (vec![0; code.k()], vec![0; code.n()]);
        Self {
            decoded: data.clone(),
            data,
            written: stored.clone(),
            read: stored.clone(),
            repaired: stored,
            status: Status::Clean,
        }
    }

    /// Whether the data is wrong, and not flagged.
    pub fn is_silently_wrong(&self) -> bool {
        self.status != Status::Uncorrectable && self.decoded != self.data
    }
}

impl Stimulus {
    pub fn new(code: &Code, channel: Option<&Channel>) -> Self {
        Self {
            code: code.clone(),
            guarantee: code.scheme().guarantee(),
            damage: Damage::new(code),
            noise: channel.map(Noise::new),
        }
    }

    /// Replaces `words` with the next ones, all of one kind. Each step is taken for all of them
    /// before the next, so that the processor never waits for cells that it has only just stored.
    pub fn next(&self, random: &mut Random, words: &mut [Word]) {
        let (levels, data_kind, error_kind) =
            (self.code.data_levels(), random.kind(), random.kind());
        for Word { data, .. } in words.iter_mut() {
            match self.noise {
                // Rates are measured on these words, so they must be exactly uniform.
                Some(_) if !levels.is_power_of_two() => data.fill_with(|| random.level(levels)),
                Some(_) => random.fill_levels(data, levels),
                None => mixed_data(data_kind, random, data, levels),
            }
        }
        for Word { data, written, .. } in words.iter_mut() {
            self.code.encode_into(data, written).expect("the data is in range");
        }
        words.iter_mut().for_each(|word| word.read.copy_from_slice(&word.written));
        for Word { written, read, .. } in words.iter_mut() {
            match &self.noise {
                Some(noise) => noise.apply(random, read),
                None => self.damage.of_kind(&mut { error_kind }, random, written, read),
            }
        }
        for Word { read, decoded, repaired, status, .. } in words {
            *status =
                self.code.decode_into(read, decoded, repaired).expect("the levels fit the wires");
        }
    }

    /// Now and then puts levels that the encoder must refuse into `data`, and says if it did.
    pub fn spoil(&self, random: &mut Random, data: &mut [Level]) -> bool {
        let levels = self.code.data_levels();
        let spare = (1 << self.code.data_bits()) - levels;
        let spoils = spare > 0 && self.noise.is_none() && random.one_in(16);
        if spoils {
            for _ in 0..*random.pick(&[1, 1, 1, 2, data.len()]) {
                data[random.below(data.len())] = levels as Level + random.level(spare);
            }
        }
        spoils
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

/// Mostly uniform. The rest reach what uniform data never would: long carries, and the largest
/// and smallest sums.
fn mixed_data(mut kind: Kind, random: &mut Random, data: &mut [Level], levels: u32) {
    let (k, top) = (data.len(), levels as Level - 1);
    let telling_level = |random: &mut Random| match random.below(4) {
        0 => 0,
        1 => top,
        _ => random.level(levels),
    };
    match kind.below(16) {
        0 => {
            let edges = [0, 1, top - 1, top];
            random.fill(data);
            data.iter_mut().for_each(|cell| *cell = edges[usize::from(scaled(*cell, 4))]);
        }
        1 | 2 => {
            data.fill(telling_level(random));
            for _ in 0..kind.below(3) {
                data[random.below(k)] = random.level(levels);
            }
        }
        3 => {
            random.fill_levels(data, levels);
            let (head, tail) = data.split_at_mut(random.below(k + 1));
            (if random.one_in(2) { head } else { tail }).fill(telling_level(random));
        }
        4 => {
            let (first, second, share) =
                (telling_level(random), telling_level(random), random.bits() as u16);
            random.fill(data);
            data.iter_mut().for_each(|cell| *cell = if *cell < share { first } else { second });
        }
        _ => random.fill_levels(data, levels),
    }
}
