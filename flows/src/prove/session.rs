//! What every step of a proof shares: a folder for the tools, and the time that is left.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use crate::Error;
use crate::scratch::Scratch;
use crate::tool::{Outcome, Tool};

/// Why a step has no answer.
#[derive(Debug)]
pub(super) enum Stop {
    OutOfTime,
    Broke(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Broke(error.into())
    }
}

pub(super) type Attempt<T> = Result<T, Stop>;

pub(super) struct Session {
    pub scratch: Scratch,
    start: Instant,
    time_limit: Duration,
    files_named: AtomicU32,
}

impl Session {
    pub fn new(time_limit: Duration) -> crate::Result<Self> {
        Ok(Self {
            scratch: Scratch::new()?,
            start: Instant::now(),
            time_limit,
            files_named: AtomicU32::new(0),
        })
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn time_left(&self) -> Attempt<Duration> {
        self.time_limit.checked_sub(self.elapsed()).ok_or(Stop::OutOfTime)
    }

    /// A name that no other step uses, and that no source of a design can have.
    pub fn file_name(&self, extension: &str) -> String {
        format!("step-{}.{extension}", self.files_named.fetch_add(1, Ordering::Relaxed))
    }

    /// Runs a tool for as long as there is time.
    pub fn run(&self, tool: Tool, args: &[&str]) -> Attempt<Outcome> {
        self.run_for(self.time_left()?, tool, args)?.ok_or(Stop::OutOfTime)
    }

    /// Runs a tool, and gives `None` if it needs more than `time`.
    pub fn run_for(&self, time: Duration, tool: Tool, args: &[&str]) -> Attempt<Option<Outcome>> {
        let run = tool.run_in(self.scratch.path(), &self.file_name("log"))?;
        let outcome = run.args(args).time_limit(time).outcome()?;
        Ok(outcome.timed_out.is_none().then_some(outcome))
    }
}

/// Does the jobs at the same time, so that a hard one does not use up the time of the others.
pub(super) fn side_by_side<J: Send, T: Send>(
    jobs: impl IntoIterator<Item = J>,
    work: impl Fn(J) -> T + Sync,
) -> Vec<T> {
    std::thread::scope(|scope| {
        let work = &work;
        let threads: Vec<_> = jobs.into_iter().map(|job| scope.spawn(move || work(job))).collect();
        let finish = |thread: std::thread::ScopedJoinHandle<T>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(finish).collect()
    })
}
