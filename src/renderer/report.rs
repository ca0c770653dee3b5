//! What drawing gives back.

use serde::Serialize;

use super::Engine;
use crate::figure::Annotation;
use crate::gpu::EarlierFrame;
use crate::gpu::adapter::Backend;
use crate::picture::Picture;
use crate::scene::Method;

/// How a picture was drawn.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The engine that drew it.
    pub engine: Engine,
    /// `None` on the CPU.
    pub backend: Option<Backend>,
    /// The adapter's name, or `CPU`.
    pub adapter: String,
    /// The method that was used, which is never [`Method::Auto`].
    pub method: Method,
    /// False if the method or the engine is approximate, or a layer was dropped.
    pub exact: bool,
    /// The most see-through layers at any sample, if the method counts them. Above 255 the peeling
    /// methods may give a lower bound.
    pub layers: Option<u32>,
    /// What the user should know of this picture.
    pub warnings: Vec<String>,
    /// What is written on it.
    pub annotations: Vec<Annotation>,
    /// The times that drawing it waited for the device.
    #[serde(skip)]
    pub waits: u32,
    /// For a target that [never blocks](crate::Target::never_blocks): the latest earlier frame that the
    /// device has finished, if it has finished one since the last report.
    #[serde(skip)]
    pub earlier: Option<EarlierFrame>,
}

impl Report {
    /// Makes it hold for one more frame or tile.
    pub(crate) fn merge(&mut self, next: Self) {
        self.exact &= next.exact;
        self.layers = self.layers.max(next.layers);
        for warning in next.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// Whether the engine and the method give the right picture of the layers that are kept.
    pub(crate) fn has_exact_means(&self) -> bool {
        self.method.is_exact() && self.engine != Engine::Reyes
    }
}

/// A picture, and how it was drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendering {
    /// The pixels.
    pub picture: Picture,
    /// How they were drawn.
    pub report: Report,
}
