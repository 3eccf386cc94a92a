//! What every section needs: time and memory of a command, and a table to put them in.

use std::time::Instant;

use crate::common::{Ran, Sandbox};

/// A command that succeeded, and what it took.
pub struct Measured {
    pub ran: Ran,
    pub seconds: f64,
    /// The peak resident memory of its largest process.
    pub megabytes: f64,
}

/// Runs a command under GNU time. `prefix` goes before it, as in `env RAYON_NUM_THREADS=1`.
pub fn measure(sandbox: &Sandbox, prefix: &str, line: &str) -> Measured {
    let program = shlex::try_quote(env!("CARGO_BIN_EXE_lmecc")).unwrap();
    let line = line.replacen("lmecc", &program, 1);
    let start = Instant::now();
    let ran = sandbox.expect(0, &format!("time -f %M -o peak.txt {prefix} {line}"));
    let seconds = start.elapsed().as_secs_f64();
    let kilobytes: f64 = sandbox.read("peak.txt").trim().parse().unwrap();
    Measured { ran, seconds, megabytes: kilobytes / 1024.0 }
}

/// A Markdown table. In `header` and each row, ` | ` separates the columns.
pub fn table(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rule = "|---".repeat(header.split(" | ").count());
    let rows: String = rows.into_iter().map(|row| format!("| {row} |\n")).collect();
    format!("| {header} |\n{rule}|\n{rows}")
}
