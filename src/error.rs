//! The library's one error type.

use std::path::PathBuf;

/// A result whose error is pelure's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why pelure could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A file is broken, of an unknown kind, or past a limit.
    #[error("{}{}: {cause}", path.display(), line.map(|n| format!(", line {n}")).unwrap_or_default())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The line at fault, from 1, where the format has lines.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// A scene, or an argument, holds a value that cannot be drawn.
    #[error("{0}")]
    Invalid(String),
    /// No adapter fits what was asked for.
    #[error("no {wanted} was found; {}", list_adapters(found))]
    #[non_exhaustive]
    NoAdapter {
        /// What was asked for, in words.
        wanted: String,
        /// The adapters that there are.
        found: Vec<String>,
    },
    /// No window can be opened.
    #[error("no display to open a window on ({0}); `pelure render` draws without one")]
    NoDisplay(String),
    /// The device could not be started, ran out of memory or was lost.
    #[error("the device failed: {0}")]
    Device(String),
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>, cause: std::io::Error) -> Self {
        Self::Io { path: path.into(), cause }
    }

    pub(crate) fn file(
        path: impl Into<PathBuf>,
        line: Option<usize>,
        cause: impl Into<String>,
    ) -> Self {
        Self::File { path: path.into(), line, cause: cause.into() }
    }
}

fn list_adapters(found: &[String]) -> String {
    if found.is_empty() {
        "this machine has no adapter at all".into()
    } else {
        format!("the adapters here are: {}", found.join("; "))
    }
}
