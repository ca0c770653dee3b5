//! What is kept between calls: worker threads and renderers.

use std::ffi::OsString;
use std::sync::{Mutex, OnceLock, PoisonError};

use pelure::{Error, Renderer, RendererOptions, Result};
use pyo3::Python;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Each holds a device, so those used longest ago are let go.
const KEPT_RENDERERS: usize = 4;
/// As a program's main thread has: drivers compile shaders on the thread that draws.
const STACK_BYTES: usize = 8 << 20;

/// The options, and the variables that stand in for them.
type Choice = (RendererOptions, [Option<OsString>; 2]);

/// A forked child has none of its parent's threads, so it gets a new one of these, and leaves the
/// parent's untouched. For the same reason rayon's global pool is never used.
#[derive(Default)]
pub struct Process {
    id: u32,
    pool: OnceLock<Result<ThreadPool, String>>,
    renderers: Mutex<Vec<(Choice, Renderer)>>,
}

impl Process {
    /// `fork` is called with the GIL too, so no child inherits this lock while it is held.
    pub fn current(_: Python<'_>) -> &'static Self {
        static CURRENT: Mutex<Option<&Process>> = Mutex::new(None);
        let (mut current, id) =
            (CURRENT.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
        current.take_if(|process| process.id != id);
        current.get_or_insert_with(|| Box::leak(Box::new(Self { id, ..Self::default() })))
    }

    /// Runs `work` on this process's threads.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = self.pool.get_or_init(|| {
            ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(|it| it.to_string())
        });
        let pool = pool.as_ref().map_err(|it| Error::Device(format!("no thread starts: {it}")))?;
        pool.install(work)
    }

    /// Runs `work` with the renderer that `options` ask for. Threads take turns.
    pub fn draw<T: Send>(
        &self,
        options: &RendererOptions,
        work: impl FnOnce(&mut Renderer) -> Result<T> + Send,
    ) -> Result<T> {
        let choice = (options.clone(), ["PELURE_ENGINE", "PELURE_BACKEND"].map(std::env::var_os));
        // Locked outside the pool, whose threads take up other calls while they wait.
        let mut kept = self.renderers.lock().unwrap_or_else(PoisonError::into_inner);
        // Taken out, so that one that panics or loses its device is not used again.
        let mut renderer = match kept.iter().position(|it| it.0 == choice) {
            Some(index) => kept.remove(index).1,
            None => self.run(|| Renderer::with_options(options))?,
        };
        let result = self.run(|| work(&mut renderer));
        if !matches!(result, Err(Error::Device(_))) {
            kept.insert(0, (choice, renderer));
            kept.truncate(KEPT_RENDERERS);
        }
        result
    }
}
