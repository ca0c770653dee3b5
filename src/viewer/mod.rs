//! The desktop viewer.
//!
//! `window` turns the system's events into passes of `app`, which lays out `ui` over the `state`.
//! All that takes time runs on other threads, so the window never waits: `source` loads and
//! watches files, `drawing` renders, `probe` picks and snaps, and `clashing` and `listing` make
//! their lists.

mod aiming;
mod app;
mod clashing;
mod command;
mod converting;
mod drawing;
mod files;
mod folder;
mod listing;
mod mouse;
mod preferences;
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

use crate::error::{Error, Result};
use crate::load::LoadOptions;
use crate::renderer::RendererOptions;
use crate::scene::Scene;

/// How the viewer opens.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ViewOptions {
    /// What draws the scene. The window itself always needs an adapter.
    pub renderer: RendererOptions,
    /// In logical pixels, and never more than the screen has. 1280 by 800 by default.
    pub window_size: Option<[u32; 2]>,
    /// How the files are read.
    pub reading: LoadOptions,
    /// Takes two inputs as the old and the new revision of a model, and shows what changed.
    pub diff: bool,
    /// The least distance that then counts, as in [`DiffOptions`](crate::DiffOptions).
    pub precision: Option<f64>,
    adjust: Option<source::Adjust>,
}

impl ViewOptions {
    /// These options, with `adjust` changing each scene as it is loaded.
    #[must_use]
    pub fn on_load(self, adjust: impl Fn(&mut Scene) + Send + Sync + 'static) -> Self {
        Self { adjust: Some(Arc::new(adjust)), ..self }
    }
}

impl std::fmt::Debug for ViewOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ViewOptions")
            .field("renderer", &self.renderer)
            .field("reading", &self.reading)
            .field("window_size", &self.window_size)
            .field("diff", &self.diff)
            .field("precision", &self.precision)
            .finish_non_exhaustive()
    }
}

/// Opens the viewer on `inputs`, which make one scene, and returns when its window is closed.
///
/// With no inputs the window asks for a file. Call this on the main thread, and at most once in a
/// process.
///
/// ```no_run
/// let options = pelure::ViewOptions::default().on_load(|scene| scene.multiply_opacity(0.3));
/// pelure::view(["engine.glb"], &options)?;
/// # Ok::<(), pelure::Error>(())
/// ```
///
/// # Errors
/// [`Error::NoDisplay`] if no window can be opened, and those of
/// [`load_all`](crate::load_all) for `inputs` and of
/// [`Renderer::with_options`](crate::Renderer::with_options). Later faults show in the window.
pub fn view(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &ViewOptions,
) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs.into_iter().map(|path| path.as_ref().to_owned()).collect();
    if options.diff && inputs.len() != 2 {
        return Err(Error::Invalid("`diff` takes two inputs: the old and the new".into()));
    }
    // A mistyped name is refused before a window flashes up.
    if let Some(missing) = inputs.iter().find(|path| !path.exists()) {
        crate::load(missing)?;
    }
    let adjust = options.adjust.clone().unwrap_or_else(|| Arc::new(|_| {}));
    let loader = source::Loader {
        reading: options.reading.clone(),
        adjust,
        ups: Default::default(),
        comparison: options.diff.then_some(options.precision),
    };
    let start = |context: &egui::Context, platform| {
        app::App::new(context, platform, inputs, &options.renderer, loader)
    };
    window::run(&options.renderer, options.window_size, start)
}
