//! The speed and memory of `cosim`, beside Verilator alone.

use lmecc_cosim::{Cosim, Settings};
use lmecc_hdl::Design;

use crate::common::Sandbox;
use crate::measure::{measure, table};

const DESIGNS: &[(&str, &str)] = &[
    ("all-error, q=16, ±1, k=16", "-q 16 -l 1 --symmetric -k 16"),
    ("all-error, q=8, ±1, k=16", "-q 8 -l 1 --symmetric -k 16"),
    ("single-error, q=16, ±1, k=16", "--code single-error -q 16 -l 1 --symmetric -k 16"),
];
const WORDS: u64 = 4_000_000;
const RUNS: usize = 3;

pub fn section() -> String {
    let rows = DESIGNS.iter().map(|(name, flags)| {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen {flags} -o rtl"));
        let mut settings = Settings { words: Some(WORDS), seed: 1, ..Settings::default() };
        settings.build.cache = Some(sandbox.path("cache"));
        // This also fills the cache, so that no compiler counts towards the memory.
        let built = Cosim::new(&Design::load(&sandbox.path("rtl")).unwrap(), &settings).unwrap();

        let cosim = |threads: u32, words: u64| {
            let line = format!("lmecc cosim --design rtl --cache cache --words {words} --json");
            measure(&sandbox, &format!("env RAYON_NUM_THREADS={threads}"), &line)
        };
        let seconds = |threads| cosim(threads, WORDS).ran.json()["seconds"].as_f64().unwrap();
        let alone = speed(|| built.time_verilator_alone().as_secs_f64());
        let (one, two) = (speed(|| seconds(1)), speed(|| seconds(2)));
        let [few, many] = [WORDS / 40, WORDS * 5].map(|words| cosim(2, words).megabytes);
        format!(
            "{name} | {alone:.2} | {one:.2} | {:.2} | {two:.2} | {:.2} | {few:.0}, {many:.0}",
            one / alone,
            two / one
        )
    });
    let header = "cores | Verilator alone | cosim, 1 thread | ratio | 2 threads | gain | MB at 100,000 and 20 million words";
    table(header, rows)
        + "\nSpeeds are millions of words a second through both cores, the median of three runs of 4 million words. \
           Verilator alone is the same build (g++ -O1) on the same kind of words at one a clock, with no stimulus, model or check \
           on the clock; `cosim` also spends some cycles on gaps, stalls and resets.\n"
}

fn speed(mut seconds: impl FnMut() -> f64) -> f64 {
    let mut times = [(); RUNS].map(|()| seconds());
    times.sort_by(f64::total_cmp);
    WORDS as f64 / times[RUNS / 2] / 1e6
}
