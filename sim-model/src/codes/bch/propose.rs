//! The plans worth trying on a channel.

use crate::chains::{self, Link};
use crate::channel::Channel;
use crate::codes::blocks::{LONGEST_DEFAULT_BLOCK, best_block, digits_in_blocks};
use crate::codes::proposal::{Brief, Proposal};
use crate::{CodeOptions, Level};

/// A longer block may save a cell in a hundred, and its circuit grows with its square.
const LONGEST_BLOCK: usize = 32;
/// With more errors than this to correct, hardly a failure is silent even without the guard.
const MOST_ERRORS_TO_GUARD: u32 = 12;
/// No field mends an error for fewer check bits.
const LEAST_BITS_TO_MEND: f64 = 3.0;

/// The best plan and Gray-coded BCH, for words and for the sectors of a page. Words also get the
/// best plan with the guard; a sector has the page's CRC for that.
pub(super) fn propose(brief: &Brief, most_errors: u32) -> Vec<Proposal> {
    let (plans, gray) = plans(brief);
    let mut proposals = Vec::new();
    let words = brief.word_bits.iter().map(|&bits| (bits, false));
    for (bits, is_sector) in words.chain(brief.sector_bits.iter().map(|&bits| (bits, true))) {
        let sized = |variant, plan: &CodeOptions| Proposal {
            is_sector,
            may_stream: is_sector,
            most_errors: Some(most_errors),
            ..Proposal::new(variant, bits, CodeOptions { data_cells: Some(bits), ..plan.clone() })
        };
        for (radix, plan) in &plans {
            let cells = |block| digits_in_blocks(bits as usize, block, *radix);
            let [usual, long] = [LONGEST_DEFAULT_BLOCK, LONGEST_BLOCK]
                .map(|longest| best_block(bits as usize, *radix, longest));
            let long = (cells(long) < cells(usual)).then_some(Some(long as u32));
            for block in [None].into_iter().chain(long) {
                let plan = CodeOptions { block, ..plan.clone() };
                proposals.push(sized("", &plan));
                proposals.extend((!is_sector).then(|| Proposal {
                    most_errors: Some(MOST_ERRORS_TO_GUARD),
                    ..sized("guard", &CodeOptions { guard: Some(1), ..plan })
                }));
            }
        }
        proposals.push(Proposal { may_stream: true, ..sized("Gray", &gray) });
        if !is_sector && bits == brief.word_bits[0] {
            let secded = CodeOptions { errors: Some(1), guard: Some(1), ..gray.clone() };
            proposals.push(Proposal { most_errors: None, ..sized("SECDED", &secded) });
        }
    }
    proposals
}

/// For each number of levels that could pay, those whose neighbours are confused least. Then the
/// same for the largest power of two.
fn plans(brief: &Brief) -> (Vec<(u32, CodeOptions)>, CodeOptions) {
    let (q, borders) = (brief.q() as usize, borders(brief.channel));
    let link = |borders: &Vec<(Link, usize)>| borders.iter().map(|&(link, _)| Some(link)).collect();
    let chains = chains::cheapest(&borders.iter().map(link).collect::<Vec<_>>(), q);
    let options = |levels: &[usize]| {
        let pairs = || levels.windows(2).map(|pair| (pair[0], pair[1]));
        let best: Vec<_> = pairs().map(|(low, high)| borders[high][low].1 as u32).collect();
        let is_halfway = pairs().map(|(low, high)| halfway(low, high) as u32).eq(best.clone());
        CodeOptions {
            r#use: (levels.len() < q).then(|| levels.iter().map(|&level| level as u32).collect()),
            thresholds: (!is_halfway).then_some(best),
            ..brief.plain()
        }
    };
    let (mut plans, mut most_bits) = (Vec::<(u32, _)>::new(), f64::MIN);
    for chain in &chains {
        let radix = chain.places.len() as u32;
        let bits = f64::from(radix).log2() - LEAST_BITS_TO_MEND * chain.misread;
        // Past 32 levels, one more adds too little to be worth a search of its own.
        let is_apart = plans.last().is_none_or(|(fewer, _)| 32 * radix >= 33 * fewer);
        if bits > most_bits && (is_apart || radix.is_power_of_two() || radix == brief.q()) {
            most_bits = bits;
            plans.push((radix, options(&chain.places)));
        }
    }
    (plans, options(&chains[(1 << q.ilog2()) - 2].places))
}

fn halfway(low: usize, high: usize) -> usize {
    (low + high) / 2 + 1
}

/// By the higher of two levels and then the lower: the best threshold between them, and its cost.
fn borders(channel: &Channel) -> Vec<Vec<(Link, usize)>> {
    // By threshold: the chances of a read below it, and of one at it or above.
    let tails = |level: usize| {
        let chances = channel.probabilities(level as Level);
        let (mut below, mut above) = (vec![0.0; chances.len() + 1], vec![0.0; chances.len() + 1]);
        (0..chances.len()).for_each(|at| below[at + 1] = below[at] + chances[at]);
        (0..chances.len()).rev().for_each(|at| above[at] = above[at + 1] + chances[at]);
        (below, above)
    };
    let tails: Vec<_> = (0..channel.levels() as usize).map(tails).collect();
    let border = |low: usize, high: usize| {
        let cost =
            |at: usize| (tails[low].1[at] + tails[high].0[at], at.abs_diff(halfway(low, high)), at);
        let (misread, _, at) =
            (low + 1..high).map(cost).fold(cost(high), |a, b| if b < a { b } else { a });
        (Link { misread, crowding: 1.0 / (high - low) as f64 }, at)
    };
    (0..tails.len()).map(|high| (0..high).map(|low| border(low, high)).collect()).collect()
}
