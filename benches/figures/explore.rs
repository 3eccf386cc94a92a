//! Time and memory of `explore`, and of the reader of logs.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{Sandbox, repo};
use crate::measure::{measure, table};

pub fn section() -> String {
    let sandbox = Sandbox::new();
    fs::copy(repo("examples/channels/rram-q16-relaxed.csv"), sandbox.path("q16.csv")).unwrap();
    sandbox.write("q256.csv", gaussian(256));
    write_log(&sandbox, "short.csv", 100_000);
    write_log(&sandbox, "long.csv", 10_000_000);
    let row = |(channel, file): (&str, &str)| {
        let run =
            measure(&sandbox, "", &format!("lmecc explore --channel {file} --html report.html"));
        format!("{channel} | {:.1} | {:.0}", run.seconds, run.megabytes)
    };
    let channels = [
        ("16 levels: `rram-q16-relaxed.csv`", "q16.csv"),
        ("256 levels: Gaussian reads, σ from 0.5 to 1.5 levels", "q256.csv"),
        ("8 levels: a log of 100,000 reads", "short.csv"),
        ("8 levels: a log of 10,000,000 reads", "long.csv"),
    ];
    table("channel | seconds | peak MB", channels.map(row))
        + "\nEach row is one run of `lmecc explore --channel FILE --html report.html`.\n"
}

/// A matrix of probabilities whose spread grows with the level.
fn gaussian(q: i32) -> String {
    let row = |written: i32| {
        let sigma = 0.5 + f64::from(written) / f64::from(q - 1);
        let weight = |read: i32| (-0.5 * (f64::from(read - written) / sigma).powi(2)).exp();
        let total: f64 = (0..q).map(weight).sum();
        (0..q).map(|read| format!("{:.6e} ", weight(read) / total)).collect::<String>() + "\n"
    };
    (0..q).map(row).collect()
}

/// Reads of eight levels, of which 3% fall by one.
fn write_log(sandbox: &Sandbox, name: &str, reads: u32) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut log = BufWriter::new(File::create(sandbox.path(name)).unwrap());
    writeln!(log, "written,read").unwrap();
    for written in (0..reads).map(|read| read % 8) {
        writeln!(log, "{written},{}", written.saturating_sub(rng.random_bool(0.03).into()))
            .unwrap();
    }
    log.flush().unwrap();
}
