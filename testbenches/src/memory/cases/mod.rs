//! Constructed cases. The scoreboard forbids what is wrong; these demand what is due.
//!
//! Each starts from a reset, with prompt masters and a prompt array whose words are clean.

mod accesses;
mod bursts;
mod counters;
mod health;
mod pace;
mod read_back;
mod registers;
mod rewrites;
mod scrubber;

use super::session::{Outcome, Session};

/// It gives a sentence on what it checked.
type Case = fn(&mut Session) -> Outcome<String>;

/// Each with its key in the report. Those whose failure says the most come first, and the long ones last.
pub(super) const CASES: [(&str, Case); 23] = [
    ("accesses", accesses::strobes_and_addresses),
    ("bursts", bursts::each_word_once),
    ("read_back", read_back::tries),
    ("seal", read_back::seal),
    ("spoil", read_back::spoil),
    ("most_errors", health::most_errors),
    ("clear_all", health::clear_all),
    ("harmless_drift", rewrites::harmless_drift),
    ("interrupts", registers::interrupts),
    ("threshold", rewrites::threshold),
    ("rewrite_on_read", rewrites::after_reads),
    ("stuck_cells", rewrites::stuck_cells),
    ("inject", registers::inject),
    ("interval", scrubber::interval),
    ("registers", registers::every_offset),
    ("pace", pace::reads_and_writes),
    ("turns", pace::turns),
    ("scrubber", scrubber::whole_pass),
    ("corrected", counters::corrected),
    ("uncorrectable", counters::uncorrectable),
    ("rewrites", counters::rewrites),
    ("write_failures", counters::write_failures),
    ("scrub_passes", counters::scrub_passes),
];
/// Those before the counters.
pub(super) const SHORT_CASES: u64 = 18;

const NOTHING_CORRECTED: &str = "not checked, since this code corrects no word";
const TOO_EARLY: &str = "not checked, since an earlier release made this controller";
const NOTHING_FLAGGED: &str = "not checked, since this code flags no word";

/// The first word, the last, and those with one bit set in their number.
fn landmarks(words: usize) -> Vec<usize> {
    let powers = (0..=words.ilog2()).map(|bit| 1 << bit).filter(|&word| word < words - 1);
    [0].into_iter().chain(powers).chain([words - 1]).collect()
}
