//! What each method gives.

use wgpu::TextureView;

use crate::scene::Method;

/// A tile with its see-through layers.
pub struct Layered {
    /// Premultiplied colours.
    pub samples: TextureView,
    /// The most layers at any sample, if they were counted.
    pub layers: Option<u32>,
    /// The method that drew it, if the one asked for could not.
    pub stand_in: Option<Method>,
}

impl Layered {
    pub fn new(samples: TextureView, layers: Option<u32>) -> Self {
        Self { samples, layers, stand_in: None }
    }
}
