//! Ends a command in good order, however memory runs out and whenever it is interrupted.
//!
//! A process cannot do that for itself: a driver crashes where it is refused memory, and the system
//! kills without warning. So on Linux a child does the work. This process waits for it, removes its
//! drafts, says what happened, and starts another if the command can go on.

use std::io::Write;
use std::sync::OnceLock;

use super::{Status, allocator};

pub const OUT_OF_MEMORY: &str = "it is too large for the memory at hand";

/// Why the process before this one ended, with the status for that.
static EARLIER: OnceLock<(Status, String)> = OnceLock::new();

pub fn earlier_ending() -> Option<&'static (Status, String)> {
    EARLIER.get()
}

/// Runs `work` in this process, which ends with a message if it is refused memory.
pub fn directly(work: impl Fn() -> Status) -> u8 {
    allocator::on_refusal(refused);
    work() as u8
}

fn refused() -> ! {
    _ = writeln!(std::io::stderr(), "error: {OUT_OF_MEMORY}");
    std::process::exit(Status::BadInput as i32)
}

/// # Safety
/// No other thread may have started.
#[cfg(not(target_os = "linux"))]
pub unsafe fn supervise(_subject: &str, work: impl Fn() -> Status + Send) -> u8 {
    // Windows gives the main thread an eighth of this.
    let builder = std::thread::Builder::new().stack_size(8 << 20);
    std::thread::scope(|scope| {
        let ended = builder.spawn_scoped(scope, || directly(work)).map(|it| it.join());
        let ended = ended.unwrap_or_else(|_| refused());
        ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[cfg(target_os = "linux")]
pub use linux::supervise;

#[cfg(target_os = "linux")]
mod linux;
