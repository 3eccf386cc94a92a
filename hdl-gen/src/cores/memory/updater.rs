//! The one part that writes to the array. Its steps follow "What it does" in `docs/memory.md`.

use super::commands::Commands;
use super::jobs::{self, Sources};
use super::new_word;
use super::plan::Plan;
use super::results::Results;
use crate::ir::Bit;
use crate::parts::{DECERR, OKAY, SLVERR};
use crate::rtl::{Module, Operand};

pub(super) const PURPOSE: &str = "does every write to the array, one job at a time. It reads the word, \
                                  merges any new bytes, encodes, and programs the cells that differ";

const STEPS: [(&str, &str); 12] = [
    ("IDLE", "waits for a job"),
    ("START", "finds whether the job needs the old word"),
    ("READ", "asks the array for it"),
    ("DECODE", "waits for it to be read and corrected, and merges the new bytes into it"),
    ("JUDGE", "gives up on a word that is uncorrectable, and on a scrub that found no drift"),
    ("ENCODE", "waits for the encoder"),
    ("LOAD", "puts the new cells on array_wdata, once no command is on offer"),
    ("COMPARE", "puts the cells that differ on array_wmask"),
    ("COUNT", "counts them, and decides whether to write"),
    ("WRITE", "hands the write to the register of commands"),
    ("STORE", "waits for the array to take it"),
    ("DONE", "answers whoever asked for the job"),
];

pub(super) fn build(
    m: &mut Module,
    plan: &Plan,
    sources: &Sources,
    commands: &Commands,
    results: &Results,
) {
    let (registers, array, always) = (sources.registers, &commands.updates, Bit::ONE);
    m.section("A job passes through these steps");
    let [idle, start, read, decode, judge, encode, load, compare, count, write, store, done] =
        m.states("step", "", STEPS);
    let is_lost = m.line("is_lost", "the old word is uncorrectable");
    let has_drifted = m.line("has_drifted", "it was corrected");
    let injects = m.flag("injects", "LOAD and COMPARE run again, with INJECT", false);

    let job = jobs::choose(m, plan, sources, [idle, done], &array.word);
    let merges = m.condition("merges", "", start.now | results.for_updater);
    let codeword =
        new_word::encoded(m, plan, &job, merges, &results.word.bytes, &sources.host.writes.data);
    let spoiled = new_word::with_injection(m, plan, &codeword, &registers.inject, injects);
    let is_quiet = !m.pin("array_valid");
    let [loads, compares] = [("loads", load), ("compares", compare)]
        .map(|(name, step)| m.condition(name, "", step.now & is_quiet));
    new_word::program(m, &job, &spoiled, [read.now, results.arrived, loads, compares]);
    let differing = new_word::count_differing(m, plan, &registers.threshold);

    m.section("The steps");
    let encoding = plan.encoder.latency.saturating_sub(1);
    let gives_up = m.condition("gives_up", "", is_lost | job.is_for_drift & !has_drifted);
    let is_encoded = m.later(
        "encoding",
        "the bytes are in the encoder",
        encoding,
        always,
        judge.now & !gives_up,
    );
    let is_counted =
        m.later("counting", "the mask is being counted", differing.latency + 1, always, compares);
    let is_needed = m.condition(
        "is_needed",
        "some cell differs; for drift, at least SCRUB_THRESHOLD do",
        differing.any & (differing.reach_threshold | !job.is_for_drift),
    );
    let mask = registers.inject["MASK"].low(plan.format.code().cell_bits() as usize);
    let must_inject = m.condition("must_inject", "INJECT has a mask", mask.any_set());
    m.when(merges, |m| {
        m.set(is_lost, results.for_updater & results.word.is_lost);
        m.set(has_drifted, results.for_updater & results.word.is_corrected);
    });

    m.during(idle, |m| m.go_to_if(job.waits, start));
    m.during(start, |m| {
        m.when(job.is_outside, |m| m.go_to(done))
            .or_when(job.is_whole, |m| m.go_to(judge))
            .otherwise(|m| m.go_to(read));
    });
    m.during(read, |m| m.go_to_if(array.ready, decode));
    m.during(decode, |m| m.go_to_if(results.for_updater, judge));
    m.during(judge, |m| {
        m.when(gives_up, |m| m.go_to(done))
            .otherwise(|m| m.go_to(if encoding > 0 { encode } else { load }));
    });
    m.during(encode, |m| m.go_to_if(if encoding > 0 { is_encoded } else { always }, load));
    m.during(load, |m| m.go_to_if(is_quiet, compare));
    m.during(compare, |m| m.go_to_if(is_quiet, count));
    m.during(count, |m| {
        m.when(is_counted, |m| {
            m.when(injects, |m| m.go_to(write))
                .or_when(!is_needed, |m| m.go_to(done))
                .or_when(must_inject, |m| {
                    m.set(injects, true);
                    m.go_to(load);
                })
                .otherwise(|m| m.go_to(write));
        });
    });
    m.during(write, |m| m.go_to_if(array.ready, store));
    m.during(store, |m| m.go_to_if(array.ready, done));
    m.during(done, |m| {
        m.set(injects, false);
        m.go_to(idle);
    });
    m.assert(!(write.now & is_lost), "an uncorrectable word is never given fresh check cells");
    m.assert(decode.now | !results.for_updater, "a word is decoded only for the job that asked");

    m.section("What the other parts see of the steps");
    m.drive(array.valid, read.now | write.now);
    m.drive(array.is_write, write.now);
    m.drive(commands.pause, load.now | compare.now);
    m.drive(
        &sources.host.writes.response,
        job.is_outside.choose(DECERR, is_lost.choose(SLVERR, OKAY)),
    );
    m.drive(sources.scrubber.asks, read.now & job.is_scrub);
    m.drive(results.is_repair, job.is_repair);
    m.drive(registers.events.injected, is_counted & is_needed & !injects);
    m.pulse(registers.events.rewritten, store.now & array.ready & job.is_for_drift);
}
