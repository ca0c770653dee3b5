//! Which blended fragments a pass takes: the host's side of `shaders/transparency/limits.wgsl`.

use wgpu::TextureView;

use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{Input, Pass};

/// Fragments count if they are not behind the opaque surface and lie strictly between two layers.
#[derive(Clone)]
pub struct Limits {
    opaque_depth: Option<TextureView>,
    pub nearer: Option<TextureView>,
    pub farther: Option<TextureView>,
}

impl Limits {
    pub fn in_front_of(backdrop: &Backdrop) -> Self {
        Self { opaque_depth: backdrop.depth.clone(), nearer: None, farther: None }
    }

    /// Gives `pass` its first three inputs.
    pub fn applied_to<'a>(&'a self, pass: Pass<'a>) -> Pass<'a> {
        pass.with("HAS_OPAQUE", self.opaque_depth.is_some())
            .with("HAS_NEARER", self.nearer.is_some())
            .with("HAS_FARTHER", self.farther.is_some())
            .reading([
                Input::Floats(self.opaque_depth.as_ref()),
                Input::Uints(self.nearer.as_ref()),
                Input::Uints(self.farther.as_ref()),
            ])
    }
}
