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
                                  merges any new bytes, encodes, programs the cells that differ, and reads them back";

/// A write fails once its word has been programmed so often.
const TRIES: i64 = 3;

const STEPS: [(&str, &str); 15] = [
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
    ("STORE", "waits for the array to take it, and asks for the word again"),
    ("RECALL", "waits for that to be read and corrected"),
    ("REVIEW", "compares its bytes with the new ones"),
    ("VERIFY", "programs the word again if they differ, or gives up"),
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
    let [
        idle,
        start,
        read,
        decode,
        judge,
        encode,
        load,
        compare,
        count,
        write,
        store,
        recall,
        review,
        verify,
        done,
    ] = m.states("step", "", STEPS);
    let injects = m.flag("injects", "LOAD and COMPARE run again, with INJECT", false);
    let merges = m.line("merges", "the bytes of the new word are not yet settled");
    let checks = m.line("checks", "this write is read back");
    let fails = m.line("fails", "the old word is uncorrectable, or the new one did not read back");
    let tries = m.register("tries", "how often this job has programmed its word", (0, TRIES), 0);

    let job = jobs::choose(m, plan, sources, [idle, done], &array.word);
    let (read_bytes, written) = (&results.word.bytes, &sources.host.writes.data);
    let bytes = new_word::merged(m, plan, &job, merges, read_bytes, written);
    let misread = new_word::misread(m, read_bytes, &bytes);
    let is_lost = m
        .registered(
            "is_lost",
            "the updater's word is uncorrectable",
            results.for_updater & results.word.is_lost,
        )
        .bit(0);
    let is_wrong = m
        .registered("is_wrong", "a read-back did not give the new bytes", is_lost | misread)
        .bit(0);
    let is_retry = m.registered("is_retry", "", tries.any_set()).bit(0);
    let fills = m.registered("fills", "every cell is programmed", job.is_whole & !is_retry).bit(0);
    let codeword = new_word::encoded(m, plan, &bytes, &array.word);
    let spoiled = new_word::with_injection(m, plan, &codeword, &registers.inject, injects);
    let is_quiet = !m.pin("array_valid");
    let [loads, compares] = [("loads", load), ("compares", compare)]
        .map(|(name, step)| m.condition(name, "", step.now & is_quiet));
    let asks = m.condition("asks", "the updater offers a read", read.now | store.now & checks);
    new_word::program(m, plan, &job, &spoiled, [asks, results.arrived, loads, compares, fills]);
    let differing = new_word::count_differing(m, plan, &registers.threshold);

    m.section("The steps");
    let encoding = plan.encoder.latency.saturating_sub(1);
    let gives_up = m.condition("gives_up", "", is_lost | job.is_for_drift & !results.had_drifted);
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
        differing.any & (differing.reach_threshold | !job.is_for_drift | is_retry),
    );
    let mask = registers.inject["MASK"].low(plan.format.code().cell_bits() as usize);
    let must_inject = m.condition("must_inject", "INJECT has a mask", mask.any_set());
    let is_settled = results.for_updater | start.now & (job.is_whole | job.is_outside);
    m.set(merges, idle.now | merges & !is_settled);
    let is_last_try = m.condition("is_last_try", "", tries.is(TRIES));
    // A word that is spoiled on purpose must stay so.
    let skips_check = registers.control.flag("NO_READ_BACK") | injects | job.spoils;
    let will_check = m.condition("will_check", "", !skips_check);

    m.during(idle, |m| m.go_to_if(job.waits, start));
    m.during(start, |m| {
        m.when(job.is_outside, |m| m.go_to(done))
            .or_when(job.is_whole, |m| m.go_to(judge))
            .otherwise(|m| m.go_to(read));
    });
    m.during(read, |m| m.go_to_if(array.ready, decode));
    m.during(decode, |m| m.go_to_if(results.for_updater, judge));
    m.during(judge, |m| {
        m.set(fails, is_lost);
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
    m.during(write, |m| {
        m.set(checks, will_check);
        m.go_to_if(array.ready, store);
    });
    m.during(store, |m| {
        m.when(array.ready, |m| {
            m.set(tries, tries + 1);
            m.when(checks, |m| m.go_to(recall)).otherwise(|m| m.go_to(done));
        });
    });
    m.during(recall, |m| m.go_to_if(results.for_updater, review));
    m.during(review, |m| m.go_to(verify));
    m.during(verify, |m| {
        m.set(fails, is_wrong & is_last_try);
        m.when(is_wrong & !is_last_try, |m| m.go_to(load)).otherwise(|m| m.go_to(done));
    });
    m.during(done, |m| {
        m.set(tries, 0);
        m.set(injects, false);
        m.go_to(idle);
    });
    m.assert(!(write.now & fails), "an uncorrectable word is never given fresh check cells");
    m.assert(
        decode.now | recall.now | !results.for_updater,
        "a word is decoded only for the job that asked",
    );

    m.section("What the other parts see of the steps");
    // Spelled out, since working it out from the next step would be the slowest path.
    let offers = m.flag("offers", "it has a command for the array", false);
    let will_read = start.now & !job.is_outside & !job.is_whole | write.now & will_check;
    let will_write = count.now & is_counted & (injects | is_needed & !must_inject);
    m.set(offers, will_read | will_write | offers & !array.ready);
    m.assert(
        !(offers ^ (asks | write.now)),
        "a command is on offer in just the steps that have one",
    );
    m.drive(array.valid, offers);
    m.drive(array.is_write, write.now);
    m.drive(commands.pause, load.now | compare.now);
    m.drive(
        &sources.host.writes.response,
        job.is_outside.choose(DECERR, fails.choose(SLVERR, OKAY)),
    );
    m.drive(registers.clear_fails, fails);
    m.drive(sources.scrubber.asks, read.now & job.is_scrub);
    m.drive(results.is_repair, job.is_repair);
    m.drive(results.is_read_back, recall.now);
    m.drive(registers.events.injected, count.now & is_counted & is_needed & !injects);
    m.pulse(registers.events.rewritten, store.now & array.ready & job.is_for_drift & !is_retry);
    m.drive(&registers.events.failed_word, &array.word);
    m.drive(registers.events.spoiled, store.now & array.ready & job.spoils);
    m.pulse(registers.events.write_failed, verify.now & is_wrong & is_last_try);
}
