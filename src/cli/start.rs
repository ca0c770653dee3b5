//! The start that the commands which draw share.

use std::path::PathBuf;

use pelure::{Error, Loaded, Renderer, Result};

use super::options::DrawOptions;
use super::process::is_memory_capped;
use super::terminal;

/// A scene, and a renderer to draw it.
pub struct Started {
    pub loaded: Loaded,
    pub renderer: Renderer,
}

impl DrawOptions {
    /// Loads `inputs` while the device starts.
    pub fn start(&self, inputs: &[PathBuf]) -> Result<Started> {
        let (loaded, renderer) = terminal::while_showing("loading", || {
            // A driver's threads can use up a capped address space and crash the process, which
            // must not hide what is wrong with a file.
            if is_memory_capped() {
                return Ok((self.load(inputs)?, Renderer::with_options(&self.renderer)));
            }
            std::thread::scope(|scope| {
                let loading = scope.spawn(|| self.load(inputs));
                let renderer = Renderer::with_options(&self.renderer);
                let loaded =
                    loading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                loaded.map(|loaded| (loaded, renderer))
            })
        })?;
        Ok(Started { loaded, renderer: renderer? })
    }
}

/// Says which `inputs` a fault in their scene comes from.
pub fn blame(inputs: &[PathBuf]) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Invalid(cause) => {
            let names: Vec<_> = inputs.iter().map(|path| path.display().to_string()).collect();
            Error::Invalid(format!("{}: {cause}", names.join(", ")))
        }
        other => other,
    }
}
