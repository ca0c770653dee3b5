//! What each method gives.

use wgpu::TextureView;

/// A tile with its see-through layers.
pub struct Layered {
    /// In the form of the backdrop's.
    pub samples: TextureView,
    /// The most layers at any sample, if they were counted.
    pub layers: Option<u32>,
}

impl Layered {
    pub fn new(samples: TextureView, layers: Option<u32>) -> Self {
        Self { samples, layers }
    }
}
