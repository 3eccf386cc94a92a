//! Pages to try before any proof, as the model stores them and as they may be read.

use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;
use lmecc_model::{Level, Result};

use super::core::PageCore;

/// The gates that the samples of a core should work out, in all of their clocks together.
const WORK: usize = 100_000_000;

pub(super) struct Sample {
    pub page: Vec<u8>,
    pub number: u32,
    /// The bytes of the cell side.
    pub written: Vec<u8>,
    /// The same with errors that the code corrects.
    pub read: Vec<u8>,
    /// The cells in `read`.
    pub levels: Vec<Level>,
}

/// As many as are quick to run through `core`. The first has no error, and the next two are all ones
/// and all zeros.
pub(super) fn samples(core: &PageCore) -> impl Iterator<Item = Result<Sample>> {
    let (format, code) = (core.format, core.format.code());
    let (damage, corrects) = (Damage::new(code), code.scheme().guarantee().corrects.is_some());
    let count = (WORK / core.circuit.gate_count() / core.patience).clamp(4, 32);
    (0..count).map(move |at| {
        let mut random = Random::new(at as u64, 1);
        let byte = |_| match at {
            1 => 0xFF,
            2 => 0,
            _ => random.bits() as u8,
        };
        let page: Vec<_> = (0..format.page_bytes()).map(byte).collect();
        let number = random.bits() as u32;
        let written = format.numbered(number).write(&page)?;

        let (mut places, mut levels) = (format.unpack(&written).into_owned(), Vec::new());
        for word in places.chunks_mut(format.word_places()) {
            let intact: Vec<_> =
                word[..code.n()].iter().map(|&byte| format.level_in(byte)).collect();
            let mut moved = intact.clone();
            if at > 0 && corrects {
                damage.within(&mut random, &intact, &mut moved);
            }
            word.iter_mut().zip(&moved).for_each(|(byte, &level)| *byte = format.byte_for(level));
            levels.extend(moved);
        }
        let mut read = written.clone();
        format.pack(&places, &mut read);
        Ok(Sample { page, number, written, read, levels })
    })
}
