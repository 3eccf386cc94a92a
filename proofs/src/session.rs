//! What every step of a proof shares: a folder for the tools, and the time that is left.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use lmecc_flow::Error;
use lmecc_flow::scratch::Scratch;
use lmecc_flow::tool::{Outcome, Tool};

/// Why a step has no answer.
#[derive(Debug)]
pub(crate) enum Stop {
    OutOfTime,
    Broke(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Broke(error.into())
    }
}

impl Stop {
    /// The answer, unless time ran out.
    pub fn if_in_time<T>(attempt: Attempt<T>) -> lmecc_flow::Result<Option<T>> {
        match attempt {
            Ok(answer) => Ok(Some(answer)),
            Err(Self::OutOfTime) => Ok(None),
            Err(Self::Broke(error)) => Err(error),
        }
    }
}

pub(crate) type Attempt<T> = Result<T, Stop>;

pub(crate) struct Session {
    pub scratch: Scratch,
    start: Instant,
    /// From `start`, which a part shares with the whole run.
    deadline: Duration,
    time_limit: Duration,
    files_named: AtomicU32,
}

impl Session {
    pub fn new(time_limit: Duration) -> lmecc_flow::Result<Self> {
        Ok(Self {
            scratch: Scratch::new()?,
            start: Instant::now(),
            deadline: time_limit,
            time_limit,
            files_named: AtomicU32::new(0),
        })
    }

    /// One with a folder of its own, for at most `time` of what is left.
    pub fn part(&self, time: Duration) -> lmecc_flow::Result<Self> {
        let time = time.min(self.time_left().unwrap_or_default());
        Ok(Self { start: self.start, deadline: self.elapsed() + time, ..Self::new(time)? })
    }

    /// The time that it had at first.
    pub fn time_limit(&self) -> Duration {
        self.time_limit
    }

    /// Since the run began.
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn time_left(&self) -> Attempt<Duration> {
        self.deadline.checked_sub(self.elapsed()).ok_or(Stop::OutOfTime)
    }

    /// A name that no other step uses, and that no source of a design can have.
    pub fn file_name(&self, extension: &str) -> String {
        format!("step-{}.{extension}", self.files_named.fetch_add(1, Ordering::Relaxed))
    }

    /// Runs a tool for as long as there is time.
    pub fn run(&self, tool: Tool, args: &[&str]) -> Attempt<Outcome> {
        let outcome = self.run_for(Duration::MAX, tool, args)?;
        if outcome.timed_out.is_some() { Err(Stop::OutOfTime) } else { Ok(outcome) }
    }

    /// Runs a tool, and stops it after `time`.
    pub fn run_for(&self, time: Duration, tool: Tool, args: &[&str]) -> Attempt<Outcome> {
        let run = tool.run_in(self.scratch.path(), &self.file_name("log"))?;
        Ok(run.args(args).time_limit(time.min(self.time_left()?)).outcome()?)
    }
}

/// Does the jobs at the same time, so that a hard one does not use up the time of the others.
pub(crate) fn side_by_side<J: Send, T: Send>(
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
