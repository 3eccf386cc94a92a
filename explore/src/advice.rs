//! The sentences on one code, which `explore` and `levels` share.

use crate::goal::Goal;
use crate::layout::{chance, count, factor};
use crate::purpose::Purpose;
use crate::rank::Candidate;

/// What every 95% bound rests on.
pub const UNSEEN_MISREADS: &str = "The 95% bound allows for misreads that the sample missed. It \
    takes those to be as likely at one level as at another and, for BCH, to go to the next level \
    written, which is one wrong bit. If cells may stick, add --stuck P.";
pub const FIGURES: &str = "A code must meet the target on the data that is hardest for it; with \
    --scramble, all data is alike. Headroom is the factor by which misreads may grow before it \
    misses the target.";

/// How to make a memory of the advised word code, if its word fills a bus.
pub fn as_memory(purpose: Purpose, code: &Candidate) -> Option<String> {
    (purpose == Purpose::Words && code.can_be_a_memory())
        .then(|| "For a controller of sealed words, give gen its flags and a size, such as --memory-bytes 64K.".into())
}

/// Its density, failure, bound and headroom.
pub fn figures(code: &Candidate, goal: &Goal) -> String {
    let (failure, bound) = code.failure_for(goal);
    let bound = bound.map(|bound| format!(", with a 95% bound of {}", chance(bound)));
    format!(
        "It stores {:.2} bits a cell. On its worst data its {} failure is {}{}. Its headroom is {}.",
        code.bits_per_cell,
        goal.unit(),
        chance(failure),
        bound.unwrap_or_default(),
        factor(code.headroom)
    )
}

/// How many reads in place of `reads` would support a code, if any number would.
pub fn more_reads(code: &Candidate, reads: Option<u64>) -> Option<String> {
    let (needed, reads) = (code.reads_needed?, reads? as f64);
    Some(format!(
        "To vouch for it would take about {} reads with the same rates: {} more, or {} times as many.",
        count(needed),
        count(needed - reads),
        factor(needed / reads)
    ))
}

/// Why nothing is advised. `nearest` is the code that comes nearest, with what the report calls it.
pub fn none(
    purpose: Purpose,
    nearest: Option<(String, &Candidate)>,
    goal: &Goal,
    reads: Option<u64>,
) -> String {
    let lead = format!("For {}, no code is advised", purpose.name());
    let kind = if purpose == Purpose::Words { "guarded BCH code" } else { "code" };
    let Some((name, code)) = nearest.filter(|(_, code)| code.dense_enough) else {
        let dense = goal.min_bits_per_cell.map(|least| format!(" and holds {least} bits a cell"));
        return format!("{lead}: no {kind} was found that gen makes{}.", dense.unwrap_or_default());
    };
    let nearest = format!("The nearest is {name}. {}", figures(code, goal));
    if let Some(more) = more_reads(code, reads) {
        return format!("{lead}: the sample is too small to vouch for {goal}. {nearest} {more}");
    }
    let way_out = match goal.min_bits_per_cell {
        Some(_) => {
            "That takes more cells, or soft reads and a code such as LDPC, which lmecc does not generate."
        }
        None => "More reads would not help. Use fewer levels, further apart, or a looser target.",
    };
    format!("{lead}: no {kind} meets {goal}. {nearest} {way_out}")
}

/// What it costs to take a word code that has no guard, in place of the one `advised`.
pub fn unguarded(name: &str, code: &Candidate, advised: Option<&Candidate>) -> String {
    let bound = code
        .failure_upper_95
        .map(|bound| format!(", and up to {} at its 95% bound", chance(bound)));
    let advised = advised.map(|it| it.silent_failure).filter(|&silent| silent > 0.0);
    let advised =
        advised.map(|silent| format!(" The advised code's measured rate is {}.", chance(silent)));
    format!(
        "{name} stores {:.2} bits a cell, but is no guarded BCH code, so it is not advised for a \
         memory. Its rate of wrong words with no flag is {} as measured{}.{} In pages, the CRC would \
         catch those.",
        code.bits_per_cell,
        chance(code.silent_failure),
        bound.unwrap_or_default(),
        advised.unwrap_or_default()
    )
}
