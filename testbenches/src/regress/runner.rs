//! Runs each case as a process of its own, so that no hang or crash can reach the others.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use lmecc_flow::Result;
use lmecc_flow::tool::path_argument;
use wait_timeout::ChildExt;

use super::{Case, CaseResult, Outcome};
use crate::Report;

/// How long a case that is out of time gets to end its tools and remove its files.
const GRACE: Duration = Duration::from_secs(5);
const MAX_MESSAGE_BYTES: u64 = 8192;

/// How to run cases.
pub struct Runner<'a> {
    /// The `lmecc` command.
    pub program: &'a Path,
    /// Where built simulators are kept.
    pub cache: &'a Path,
    /// The most cases at a time.
    pub jobs: usize,
}

impl Runner<'_> {
    /// Runs the cases, and gives each result to `finished` as it comes. If that fails, no more start.
    pub fn run(
        &self,
        cases: &[Case],
        mut finished: impl FnMut(CaseResult) -> Result<()>,
    ) -> Result<()> {
        let jobs = self.jobs.min(cases.len()).max(1);
        let threads = rayon::current_num_threads().div_ceil(jobs);
        let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
        thread::scope(|scope| {
            for sender in vec![sender; jobs] {
                scope.spawn(move || {
                    while let Some(case) = cases.get(next.fetch_add(1, Ordering::Relaxed)) {
                        if sender.send(self.run_case(case, threads)).is_err() {
                            return;
                        }
                    }
                });
            }
            receiver.into_iter().try_for_each(&mut finished)
        })
    }

    fn run_case(&self, case: &Case, threads: usize) -> CaseResult {
        let (start, mut result) = (Instant::now(), CaseResult::unfinished(case));
        (result.result, result.message) = match self.run_process(case, threads) {
            Err(error) => (Outcome::Error, format!("lmecc could not be run: {error}")),
            Ok((None, ..)) => (
                Outcome::Timeout,
                format!("it passed its time limit of {} s", case.time_limit().as_secs_f64()),
            ),
            Ok((Some(status), stdout, stderr)) => {
                result.report = serde_json::from_str::<Report>(&stdout).ok();
                match (status.code(), result.report.as_ref().map(Report::failure)) {
                    (Some(0), Some(None)) => (Outcome::Passed, String::new()),
                    (Some(1), Some(Some(cause))) => (Outcome::Failed, cause),
                    (Some(1), _) => (Outcome::Failed, stderr),
                    _ => (Outcome::Error, format!("lmecc cosim ended with {status}\n{stderr}")),
                }
            }
        };
        result.message.truncate(result.message.trim_end().len());
        if let Some(shorter) = result.report.as_ref().and_then(|report| report.repeat.clone()) {
            result.command = shorter;
        }
        result.seconds = start.elapsed().as_secs_f64();
        result
    }

    /// Its status, unless it ran out of time, and what it printed.
    fn run_process(
        &self,
        case: &Case,
        threads: usize,
    ) -> io::Result<(Option<ExitStatus>, String, String)> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(self.program);
        command
            .arg("cosim")
            .args(case.invocation().arguments())
            .args(["--json", "--cache", &path_argument(self.cache)])
            .args((case.coverage != Some(false)).then_some("--coverage"))
            .env("RAYON_NUM_THREADS", threads.to_string())
            .stdin(Stdio::null())
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);
        // Not SIGKILL, so that it can end its own tools and remove its files.
        lmecc_flow::interrupt::end_with_parent(&mut command, libc::SIGTERM);
        let mut child = command.spawn()?;
        let status = child.wait_timeout(case.time_limit())?;
        if status.is_none() {
            stop(&mut child)?;
        }
        Ok((status, read_back(stdout, u64::MAX)?, read_back(stderr, MAX_MESSAGE_BYTES)?))
    }
}

fn stop(child: &mut Child) -> io::Result<()> {
    // SAFETY: kill takes no pointers, and the child is not yet waited for, so the id is still its own.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
    if child.wait_timeout(GRACE)?.is_none() {
        child.kill()?;
        child.wait()?;
    }
    Ok(())
}

fn read_back(mut file: File, limit: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
