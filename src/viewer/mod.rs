//! The desktop viewer.
//!
//! `window` turns the system's events into passes of `app`, which lays out `ui` over the `state`.
//! All that takes time runs on other threads, so the window never waits: `source` loads and
//! watches files, `drawing` renders, and `probe` picks.

mod app;
mod command;
mod drawing;
mod files;
mod model;
mod probe;
mod source;
mod state;
#[cfg(test)]
mod tests;
mod ui;
mod window;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::renderer::RendererOptions;
use crate::scene::Scene;

/// Opens the viewer on `inputs`, which make one scene, and returns when its window is closed.
///
/// With no inputs the window asks for a file. `window_size` is in logical pixels; by default it is
/// 1280 by 800, and it never exceeds the screen. `adjust` changes each scene as it is loaded.
/// Call this on the main thread, and at most once in a process.
///
/// ```no_run
/// let options = pelure::RendererOptions::default();
/// pelure::view(["engine.glb"], &options, None, |scene| scene.multiply_opacity(0.3))?;
/// # Ok::<(), pelure::Error>(())
/// ```
///
/// # Errors
/// [`Error::NoDisplay`](crate::Error::NoDisplay) if no window can be opened, and those of
/// [`load_all`](crate::load_all) for `inputs` and of
/// [`Renderer::with_options`](crate::Renderer::with_options). Later faults show in the window.
pub fn view(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &RendererOptions,
    window_size: Option<[u32; 2]>,
    adjust: impl Fn(&mut Scene) + Send + Sync + 'static,
) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs.into_iter().map(|path| path.as_ref().to_owned()).collect();
    // A mistyped name is refused before a window flashes up.
    if let Some(missing) = inputs.iter().find(|path| !path.exists()) {
        crate::load(missing)?;
    }
    let start = |context: &egui::Context| app::App::new(context, inputs, options, Arc::new(adjust));
    window::run(options, window_size, start)
}
