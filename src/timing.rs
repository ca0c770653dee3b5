//! Each step's time, for the log.

use std::time::Instant;

/// Logs its step's time when it is dropped.
pub(crate) struct Timer<'a>(&'a str, Option<Instant>);

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        if let Some(start) = self.1 {
            log::debug!("{}: {:.1} ms", self.0, start.elapsed().as_secs_f64() * 1e3);
        }
    }
}

pub(crate) fn timer(step: &str) -> Timer<'_> {
    // In a browser the standard library has no clock.
    Timer(step, (!cfg!(target_family = "wasm")).then(Instant::now))
}

pub(crate) fn timed<T>(step: &str, work: impl FnOnce() -> T) -> T {
    let _timer = timer(step);
    work()
}
