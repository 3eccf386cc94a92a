//! On Ctrl-C, ends the tools that are running and removes unfinished files.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

/// Something that must not outlive the program.
pub(crate) enum Leftover {
    ProcessGroup(u32),
    Path(PathBuf),
}

/// Keeps a [`Leftover`] on the list until it is dropped.
pub(crate) struct Watch(u64);

static LEFTOVERS: Mutex<BTreeMap<u64, Leftover>> = Mutex::new(BTreeMap::new());

fn leftovers() -> MutexGuard<'static, BTreeMap<u64, Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `create` and lists what it made, with no moment between for a signal to fall into.
pub(crate) fn watch<T, E>(
    create: impl FnOnce() -> Result<(T, Leftover), E>,
) -> Result<(T, Watch), E> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(install_handler);
    let mut leftovers = leftovers();
    let (created, leftover) = create()?;
    let key = leftovers.last_key_value().map_or(0, |(key, _)| key + 1);
    leftovers.insert(key, leftover);
    Ok((created, Watch(key)))
}

/// Runs `work` to its end before any signal takes effect. It must not start or drop a [`Watch`].
pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let _held = leftovers();
    work()
}

impl Drop for Watch {
    fn drop(&mut self) {
        leftovers().remove(&self.0);
    }
}

pub(crate) fn kill_group(leader: u32) {
    // SAFETY: killpg takes no pointers, and the group is one that this program made.
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGKILL) };
}

/// Where the system can, has it send `signal` to a child if this program is killed outright. The
/// thread that starts the child must wait for it.
pub fn end_with_parent(command: &mut Command, signal: i32) {
    #[cfg(target_os = "linux")]
    // SAFETY: prctl is one system call, which is safe between fork and exec.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, signal);
            Ok(())
        });
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (command, signal);
}

/// A signal that the caller ignores, as `nohup` does, stays ignored.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

fn install_handler() {
    let wanted = [SIGINT, SIGQUIT, SIGTERM, SIGHUP]
        .into_iter()
        .filter(|&signal| signal != SIGHUP || !is_ignored(signal));
    let Ok(mut signals) = Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        // The lock is held to the end, so nothing new starts, and no killed tool is reported as broken.
        let leftovers = leftovers();
        for leftover in leftovers.values().rev() {
            match leftover {
                Leftover::ProcessGroup(leader) => kill_group(*leader),
                Leftover::Path(path) => {
                    _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))
                }
            }
        }
        _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    });
}
