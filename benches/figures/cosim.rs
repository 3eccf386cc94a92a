//! The speed and memory of `cosim`, beside Verilator alone.

use lmecc_cosim::{Build, Cosim, Settings};
use lmecc_hdl::Design;

use crate::common::Sandbox;
use crate::measure::{measure, table};

const DESIGNS: &[(&str, &str)] = &[
    ("all-error, q=16, ±1, k=16", "-q 16 -l 1 --symmetric -k 16"),
    ("all-error, q=8, ±1, k=16", "-q 8 -l 1 --symmetric -k 16"),
    ("single-error, q=16, ±1, k=16", "--code single-error -q 16 -l 1 --symmetric -k 16"),
];
const WORDS: u64 = 4_000_000;
const ROUNDS: usize = 9;

pub fn section() -> String {
    let header = "cores | Verilator alone | cosim, 1 thread | ratio | to its own build | 2 threads | gain | MB at 100,000 and 20 million words";
    table(header, DESIGNS.iter().map(|(name, flags)| format!("{name} | {}", row(flags))))
}

fn row(flags: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {flags} -o rtl"));
    // This also fills the cache, so that no compiler counts towards the memory.
    let builds = [true, false].map(|wired| {
        let build = Build { wired, cache: Some(sandbox.path("cache")), ..Build::default() };
        let settings = Settings { words: Some(WORDS), seed: 1, build, ..Settings::default() };
        Cosim::new(&Design::load(&sandbox.path("rtl")).unwrap(), &settings).unwrap()
    });
    let cosim = |threads: u32, words: u64| {
        let line = format!("lmecc cosim --design rtl --cache cache --words {words} --json");
        measure(&sandbox, &format!("env RAYON_NUM_THREADS={threads}"), &line)
    };
    // A shared machine changes its pace by the minute, so only neighbouring runs are compared.
    let rounds = [(); ROUNDS].map(|()| {
        let alone = |build: &Cosim| build.time_verilator_alone().as_secs_f64();
        let whole = |threads| cosim(threads, WORDS).ran.json()["seconds"].as_f64().unwrap();
        let seconds = [alone(&builds[1]), alone(&builds[0]), whole(1), whole(2)];
        let [own, plain, one, two] = seconds.map(|seconds| WORDS as f64 / seconds / 1e6);
        [plain, one, one / plain, one / own, two, two / one]
    });
    let median = |column: usize| {
        let mut figures = rounds.map(|round| round[column]);
        figures.sort_by(f64::total_cmp);
        format!("{:.2} | ", figures[ROUNDS / 2])
    };
    let [few, many] = [WORDS / 40, WORDS * 5].map(|words| cosim(2, words).megabytes);
    (0..rounds[0].len()).map(median).collect::<String>() + &format!("{few:.0}, {many:.0}")
}
