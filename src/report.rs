//! How commands speak: results on stdout, everything else on stderr.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use lmecc_flow::Result;
use serde::Serialize;

/// Seconds.
const FIRST_SIGN_OF_LIFE: u64 = 5;

/// Whether what a command checked was right.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
}

impl Verdict {
    pub fn passed_if(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

/// The `--json` flag.
#[derive(clap::Args)]
#[command(next_help_heading = None::<&str>, about = None, long_about = None)]
pub struct Format {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl Format {
    /// Prints the result, as JSON or as `text` for a person.
    pub fn print(&self, result: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        let shown = if self.json { format!("{:#}", serde_json::json!(result)) } else { text() };
        stdout_result(writeln!(io::stdout(), "{}", shown.trim_end()))
    }
}

/// A reader that has seen enough, as `head` does, is no failure.
pub fn stdout_result(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(lmecc_model::Error::io("standard output")(error).into())
        }
        _ => Ok(()),
    }
}

/// A line on stderr.
pub fn note(message: impl Display) {
    _ = writeln!(io::stderr(), "{message}");
}

/// A risk that the user may have chosen, and so is no error.
pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

/// Shows on stderr, until it is dropped, that a step of unknown length is under way.
pub fn busy(step: &'static str) -> impl Sized {
    let (done, waiting) = mpsc::channel::<()>();
    let style = ProgressStyle::with_template("{spinner} {msg}, {elapsed}").expect("it is valid");
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(step);
    spinner.enable_steady_tick(Duration::from_millis(200));
    // A log has no spinner, so it gets a line now and then.
    if spinner.is_hidden() {
        std::thread::spawn(move || {
            let mut seconds = FIRST_SIGN_OF_LIFE;
            while waiting.recv_timeout(Duration::from_secs(seconds))
                == Err(RecvTimeoutError::Timeout)
            {
                note(format_args!("still {step}..."));
                seconds *= 2;
            }
        });
    }
    (done, spinner.with_finish(indicatif::ProgressFinish::AndClear))
}

/// A bar on stderr, drawn only on a terminal and cleared at the end.
pub fn progress(total: u64, unit: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left");
    let bar =
        ProgressBar::new(total).with_message(unit).with_finish(indicatif::ProgressFinish::AndClear);
    bar.with_style(style.expect("the template is valid"))
}
