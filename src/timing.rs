//! Each step's time, for the log.

use std::time::Instant;

pub(crate) fn timed<T>(step: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    log::debug!("{step}: {:.1} ms", start.elapsed().as_secs_f64() * 1e3);
    result
}
