//! How files are read.

use std::path::PathBuf;

use crate::error::{Error, Result};

/// How files are read.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
#[non_exhaustive]
pub struct LoadOptions {
    /// Read nothing outside this folder for a model or a scene file, links resolved.
    #[cfg_attr(feature = "cli", arg(long, value_name = "DIR", help_heading = "Reading"))]
    pub confine: Option<PathBuf>,
    /// How finely STEP surfaces are meshed: the segments in a full circle, from 8 to 720.
    /// Default: 48.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Reading"))]
    pub segments: Option<u32>,
    /// Tell a model's format by its content first, and not by its name. False by default.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub by_content: bool,
}

impl LoadOptions {
    pub(super) fn segments(&self) -> Result<u32> {
        match self.segments.unwrap_or(48) {
            count @ 8..=720 => Ok(count),
            count => Err(Error::Invalid(format!("`segments` must be from 8 to 720, not {count}"))),
        }
    }
}
