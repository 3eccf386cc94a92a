//! NumPy batches through the Python package, against the same words through the model in Rust.

use std::hint::black_box;
use std::time::Instant;

use lmecc_hdl::Options;
use lmecc_model::{Code, Level};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::common::{Ran, Sandbox, repo};
use crate::measure::table;

const CELLS: usize = 4_000_000;
const RUNS: usize = 15;

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let mut build = sandbox.command("make wheel");
    build.current_dir(repo("")).env_remove("MAKEFLAGS").assert().success();
    let install = r#"sh -c '"$0"/venv/bin/pip install --no-deps --target . "$0"/wheels/*.whl'"#;
    sandbox.command(install).arg(repo("build")).assert().success();
    let codes = [
        json!({"levels": 16, "down": 1, "symmetric": true, "data-cells": 16}),
        json!({"levels": 16, "down": 1, "symmetric": true, "data-cells": 256}),
        json!({"code": "single-error", "levels": 16, "down": 1, "symmetric": true, "data-cells": 124}),
        json!({"code": "bch", "levels": 8, "data-cells": 128, "errors": 4}),
    ];
    let header = "code | encode: Rust | Python | share | decode: Rust | Python | share";
    table(header, codes.iter().map(|options| row(&sandbox, options)))
        + &format!(
            "\nMillions of words a second on one thread: the best of {RUNS} batches of about 4 \
             million cells, with one error in each word. Rust calls `encode_into` and `decode_into` \
             for each word. Both sides allocate their results.\n"
        )
}

fn row(sandbox: &Sandbox, given: &Value) -> String {
    let options = Options::from_map(given.as_object().unwrap()).unwrap();
    let (code, mut rng) = (options.code().unwrap(), ChaCha8Rng::seed_from_u64(1));
    let (words, levels) = (CELLS / code.n(), code.data_levels() as Level);
    let data: Vec<_> = (0..words * code.k()).map(|_| rng.random_range(0..levels)).collect();
    let mut cells = encode(&code, &data);
    cells.chunks_mut(code.n()).for_each(|word| word[rng.random_range(0..code.n())] ^= 1);
    for (name, levels) in [("data", &data), ("cells", &cells)] {
        sandbox.write(name, Vec::from_iter(levels.iter().flat_map(|level| level.to_ne_bytes())));
    }

    let rust = [seconds(|| encode(&code, &data)), seconds(|| decode(&code, &cells))];
    let mut script = sandbox.command("env PYTHONPATH=.");
    script.args([repo("build/venv/bin/python"), repo("benches/figures/python.py")]);
    let ran = Ran::of(script.args([given.to_string(), RUNS.to_string()]));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    let columns = rust.iter().zip(ran.stdout.lines()).map(|(rust, python)| {
        let [rust, python] = [*rust, python.parse().unwrap()].map(|time| words as f64 / time / 1e6);
        format!(" | {rust:.2} | {python:.2} | {:.0}%", 100.0 * python / rust)
    });
    format!("`{}`{}", options.flags().join(" "), columns.collect::<String>())
}

fn encode(code: &Code, data: &[Level]) -> Vec<Level> {
    let mut cells = vec![0; data.len() / code.k() * code.n()];
    let words = data.chunks(code.k()).zip(cells.chunks_mut(code.n()));
    words.for_each(|(data, cells)| code.encode_into(data, cells).unwrap());
    cells
}

fn decode(code: &Code, cells: &[Level]) -> impl Sized + use<> {
    let (mut data, mut corrected) = (vec![0; cells.len() / code.n() * code.k()], vec![0; code.n()]);
    let words = cells.chunks(code.n()).zip(data.chunks_mut(code.k()));
    let statuses =
        words.map(|(cells, data)| code.decode_into(cells, data, &mut corrected).unwrap());
    (Vec::from_iter(statuses), data)
}

fn seconds<T>(batch: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(batch());
        start.elapsed().as_secs_f64()
    };
    (0..RUNS).map(once).fold(f64::INFINITY, f64::min)
}
