//! Each step's time, for the log.

use std::time::Instant;

/// Logs its step's time when it is dropped.
pub(crate) struct Timer<'a>(&'a str, Instant);

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        log::debug!("{}: {:.1} ms", self.0, self.1.elapsed().as_secs_f64() * 1e3);
    }
}

pub(crate) fn timer(step: &str) -> Timer<'_> {
    Timer(step, Instant::now())
}

pub(crate) fn timed<T>(step: &str, work: impl FnOnce() -> T) -> T {
    let _timer = timer(step);
    work()
}
