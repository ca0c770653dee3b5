//! The child, and the wait for it.

use std::ffi::{OsStr, c_int};
use std::io::{IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;
use std::{fs, mem, ptr};

use pelure::Error;

use super::{EARLIER, OUT_OF_MEMORY, directly};
use crate::cli::journal::{self, Kind, Record};
use crate::cli::process::is_memory_capped;
use crate::cli::{Status, allocator, terminal};
use crate::{atomic, memory};

/// The status by which the child tells that it was refused memory.
const REFUSED: c_int = 86;
/// That by which glibc ends a process that has no room for a library's thread-local data.
const LOADER_FAILED: c_int = 127;
/// That of a Rust program that panics.
const PANICKED: c_int = 101;
/// A panic with fewer bytes to be had than this is put down to that, as when a thread cannot start.
const SCARCE: u64 = 64 << 20;
const INTERRUPTS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
const CRASHES: [c_int; 5] =
    [libc::SIGSEGV, libc::SIGABRT, libc::SIGBUS, libc::SIGILL, libc::SIGTRAP];

/// Runs `work` in a child, and gives its status. Messages name the `subject`.
///
/// # Safety
/// No other thread may have started.
pub unsafe fn supervise(subject: &str, work: impl Fn() -> Status) -> u8 {
    if journal::records().is_err() {
        return directly(work);
    }
    let (signals, mut earlier, mut known) = (Signals::take(), None, 0);
    let (ending, records) = loop {
        // SAFETY: there is one thread, so the child finds no lock held.
        let (parent, child) = unsafe { (libc::getpid(), libc::fork()) };
        if child <= 0 {
            signals.give_back();
            earlier.into_iter().for_each(|ending| _ = EARLIER.set(ending));
            return if child == 0 { be_child(parent, work) } else { directly(work) };
        }
        let (ending, records) = (signals.wait_for(child), journal::records().unwrap_or_default());
        let last_step =
            records.iter().skip(known).rfind(|it| !it.is(Kind::Draft) && !it.is(Kind::Picture));
        match failure(ending) {
            Some(failure) if last_step.is_some_and(|it| it.is(Kind::Begun)) => {
                earlier = Some(failure)
            }
            _ => break (ending, records),
        }
        known = records.len();
    };
    if ending.code() != Some(0) || known > 0 {
        remove_drafts(&records);
    }
    signals.give_back();
    match (failure(ending), ending.signal()) {
        (Some((status, cause)), _) => {
            let separator = if subject.is_empty() { "" } else { ": " };
            terminal::error(&Error::Invalid(format!("{subject}{separator}{cause}")));
            status as u8
        }
        (None, Some(signal)) => {
            // SAFETY: it ends the process, as it did the child.
            unsafe { libc::raise(signal) };
            128 + signal as u8
        }
        (None, None) => ending.code().unwrap_or(PANICKED) as u8,
    }
}

fn be_child(parent: libc::pid_t, work: impl Fn() -> Status) -> ! {
    fn refused() -> ! {
        // SAFETY: it runs no code of the process's.
        unsafe { libc::_exit(REFUSED) }
    }
    // SAFETY: these only set what ends this process.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        if libc::getppid() != parent {
            libc::raise(libc::SIGKILL);
        }
    }
    allocator::on_refusal(refused);
    atomic::watch_drafts(|path| _ = journal::append(Kind::Draft, &[path.as_os_str().as_bytes()]));
    let report = panic::take_hook();
    panic::set_hook(Box::new(
        move |info| if memory::can_allocate(SCARCE) { report(info) } else { refused() },
    ));
    let status =
        panic::catch_unwind(AssertUnwindSafe(work)).map_or(PANICKED, |status| status as c_int);
    std::process::exit(status)
}

/// The status and the cause, if the child ended for want of memory or by a crash.
fn failure(ending: ExitStatus) -> Option<(Status, String)> {
    let failure = match ending.signal() {
        None if ending.code() == Some(REFUSED) => (Status::BadInput, OUT_OF_MEMORY.into()),
        None if ending.code() == Some(LOADER_FAILED) => (
            Status::NoDevice,
            "a driver could not start for lack of memory; `--engine raster` needs less".into(),
        ),
        Some(libc::SIGKILL) => (
            Status::BadInput,
            "the work was killed, as it is when the system runs out of memory".into(),
        ),
        Some(signal) if CRASHES.contains(&signal) && is_memory_capped() => (
            Status::NoDevice,
            format!(
                "the work crashed ({ending}), as drivers do at a limit on memory; `--engine raster` needs less"
            ),
        ),
        Some(signal) if CRASHES.contains(&signal) => (
            Status::NoDevice,
            format!("the work crashed ({ending}); memory may have run out, or a driver failed"),
        ),
        _ => return None,
    };
    if std::io::stderr().is_terminal() {
        // A progress bar may still stand on the line.
        _ = write!(std::io::stderr(), "\r\x1b[2K");
    }
    Some(failure)
}

fn remove_drafts(records: &[Record]) {
    for path in records.iter().filter(|it| it.is(Kind::Draft)).flat_map(Record::read) {
        let path = OsStr::from_bytes(&path);
        _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
}

/// The interrupts and the child's end, held back until they are waited for.
struct Signals {
    held: libc::sigset_t,
    mask_before: libc::sigset_t,
}

impl Signals {
    fn take() -> Self {
        // SAFETY: all zeros is a valid set and action, and each pointer is to one of those.
        unsafe {
            let mut signals: Self = mem::zeroed();
            libc::sigemptyset(&mut signals.held);
            // Were it ignored, the child's status would be lost.
            libc::signal(libc::SIGCHLD, libc::SIG_DFL);
            for signal in INTERRUPTS.into_iter().chain([libc::SIGCHLD]) {
                let mut action: libc::sigaction = mem::zeroed();
                libc::sigaction(signal, ptr::null(), &mut action);
                if action.sa_sigaction != libc::SIG_IGN {
                    libc::sigaddset(&mut signals.held, signal);
                }
            }
            libc::sigprocmask(libc::SIG_BLOCK, &signals.held, &mut signals.mask_before);
            signals
        }
    }

    fn give_back(&self) {
        // SAFETY: the set is one that the system filled.
        unsafe { libc::sigprocmask(libc::SIG_SETMASK, &self.mask_before, ptr::null_mut()) };
    }

    /// How `child` ended. An interrupt ends it at once, and counts as its ending.
    fn wait_for(&self, child: libc::pid_t) -> ExitStatus {
        let (mut signal, mut status) = (0, 0);
        // SAFETY: `child` is this process's and not yet reaped, and the pointers are to locals.
        unsafe {
            while libc::waitpid(child, &mut status, libc::WNOHANG) == 0 {
                if libc::sigwait(&self.held, &mut signal) == 0 && signal != libc::SIGCHLD {
                    libc::kill(child, libc::SIGKILL);
                    libc::waitpid(child, &mut status, 0);
                    return ExitStatus::from_raw(signal);
                }
            }
        }
        ExitStatus::from_raw(status)
    }
}
