//! Which engine and adapter draw.

use std::fmt;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::gpu::adapter::Backend;

/// Names the engine to use when none is asked for.
const ENGINE_VARIABLE: &str = "PELURE_ENGINE";

/// What finds the surfaces at each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// An adapter, through wgpu.
    Gpu,
    /// A rasteriser on the CPU.
    Raster,
    /// Ray casting on the CPU.
    Raycast,
    /// Warnock's subdivision of the image, on the CPU.
    Warnock,
    /// Reyes' subdivision of the triangles, on the CPU. It is close, not exact.
    Reyes,
}

/// The name that the command line uses.
impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Which engine and adapter to draw with. What is asked for is used, or there is an error.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct RendererOptions {
    /// What draws; by default the one in `PELURE_ENGINE`, or else the best adapter, or `raster` if
    /// there is none.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", ignore_case = true))]
    pub engine: Option<Engine>,
    /// The graphics API; by default the one in `PELURE_BACKEND`, or else the best.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", ignore_case = true))]
    pub backend: Option<Backend>,
    /// A part of the adapter's name, in any letter case.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", value_name = "NAME"))]
    pub adapter: Option<String>,
    /// The most that the fragment lists may take, in MiB; by default chosen for the device. Less
    /// costs time, and never changes the picture.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..)))]
    pub memory: Option<u32>,
}

impl RendererOptions {
    /// The engine that is asked for, here or by the environment. Naming an adapter asks for one.
    pub(crate) fn wanted_engine(&self) -> Result<Option<Engine>> {
        let name = std::env::var_os(ENGINE_VARIABLE).unwrap_or_default();
        if self.engine.is_some()
            || self.backend.is_some()
            || self.adapter.is_some()
            || name.is_empty()
        {
            return Ok(self.engine);
        }
        let engines =
            [Engine::Gpu, Engine::Raster, Engine::Raycast, Engine::Warnock, Engine::Reyes];
        let named =
            engines.into_iter().find(|engine| name.eq_ignore_ascii_case(engine.to_string()));
        let unknown = || {
            Error::Invalid(format!(
                "{ENGINE_VARIABLE} is {name:?}; it must be gpu, raster, raycast, warnock or reyes"
            ))
        };
        named.map(Some).ok_or_else(unknown)
    }

    /// The back end that is asked for, here or by the environment.
    pub(crate) fn wanted_backend(&self) -> Result<Option<Backend>> {
        self.backend.map_or_else(Backend::from_environment, |backend| Ok(Some(backend)))
    }
}

impl From<Engine> for RendererOptions {
    fn from(engine: Engine) -> Self {
        Self { engine: Some(engine), ..Self::default() }
    }
}

impl From<Backend> for RendererOptions {
    fn from(backend: Backend) -> Self {
        Self { backend: Some(backend), ..Self::default() }
    }
}
