//! Wrong bits for the sectors of a raw page.

use std::collections::BTreeSet;

use lmecc_model::Level;
use lmecc_model::page::Nand;
use lmecc_model::random::Random;

use super::Format;

/// Flips so many bits of a sector. They favour the ends of its runs, where the controller changes column.
pub(super) fn flip(nand: &Nand, raw: &mut [u8], sector: usize, count: usize, random: &mut Random) {
    let runs: Vec<_> = nand.runs(sector).into_iter().filter(|run| !run.is_empty()).collect();
    let columns: Vec<_> = runs.iter().cloned().flatten().collect();
    let ends: Vec<_> = runs.iter().flat_map(|run| [run.start, run.end - 1]).collect();
    // The last byte may end in bits that are not part of the word, so only its first is sure to count.
    let (last, mut bits) = (columns[columns.len() - 1], BTreeSet::new());
    while bits.len() < count {
        let among = if random.one_in(4) { &ends } else { &columns };
        let column = *random.pick(among);
        bits.insert((column, if column == last { 7 } else { random.below(8) }));
    }
    bits.into_iter().for_each(|(column, bit)| raw[column] ^= 1 << bit);
}

/// The page with so many wrong bits in every sector.
pub(super) fn in_each(nand: &Nand, mut raw: Vec<u8>, count: usize, random: &mut Random) -> Vec<u8> {
    (0..nand.sectors()).for_each(|sector| flip(nand, &mut raw, sector, count, random));
    raw
}

/// The page with anything from no error to far too many in each sector, and a wrong bit that no sector has.
pub(super) fn mixed(format: &Format, mut raw: Vec<u8>, random: &mut Random) -> Vec<u8> {
    let (nand, t) = (&format.nand, format.t);
    let may_be_lost = random.one_in(3);
    for sector in 0..nand.sectors() {
        let counts = [0, 1, random.below(t + 1), t, t, t + 1, t + 2 + random.below(3 * t)];
        let count = *random.pick(&counts[..if may_be_lost { 7 } else { 5 }]);
        flip(nand, &mut raw, sector, count, random);
    }
    if !nand.free().is_empty() {
        raw[nand.free().start + random.below(nand.free().len())] ^= 1 << random.below(8);
    }
    raw
}

/// A page of codewords, with errors that take the decoder down its rare paths.
pub(super) fn constructed(format: &Format, raw: &[u8], random: &mut Random) -> Vec<u8> {
    let (page, corners) = (&format.page, &format.corners);
    let (mut places, cells) = (page.unpack(raw).into_owned(), page.code().n());
    let words = places.chunks(page.word_places());
    let mut levels: Vec<Level> =
        words.flat_map(|word| word[..cells].iter().map(|&cell| page.level_in(cell))).collect();
    corners.apply(random.below(8 * corners.pages_a_lap()) as u64, random, &mut levels);
    for (word, levels) in places.chunks_mut(page.word_places()).zip(levels.chunks(cells)) {
        word.iter_mut().zip(levels).for_each(|(place, &level)| *place = page.byte_for(level));
    }
    let mut damaged = raw.to_vec();
    page.pack(&places, &mut damaged);
    damaged
}
