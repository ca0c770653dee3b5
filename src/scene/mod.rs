//! What is drawn: plain data and its maths, with no device.

mod blend;
mod bounds;
pub(crate) mod camera;
pub(crate) mod color;
mod light;
pub(crate) mod limits;
mod material;
mod mesh;
pub(crate) mod normals;
mod part;
mod settings;
mod texture;
pub(crate) mod validate;
pub(crate) mod view;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendOp};
pub use bounds::Bounds;
pub use camera::{Camera, Projection};
pub use color::ColorSpace;
pub use light::Light;
pub use material::{
    AlphaMode, AlphaTest, Compare, Cull, Highlight, Interpolation, Material, Shading,
};
pub use mesh::{Mesh, Primitives};
pub use normals::{NormalWeights, Smoothing};
pub use part::Part;
pub use settings::{Image, Method, Section, Show, Transparency};
pub use texture::{Filter, Sampler, Texture, TextureMap, UvSet, Wrap};

/// Everything that decides a picture. World space is right-handed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The picture's size, background and sampling.
    pub image: Image,
    /// Where the picture is taken from. By default it frames the parts.
    pub camera: Camera,
    /// How see-through surfaces are put in order.
    pub transparency: Transparency,
    /// The lights: at most 64, besides ambient ones. With none, a rig follows the camera.
    pub lights: Vec<Light>,
    /// What is drawn. At equal depth, the later part is the nearer.
    pub parts: Vec<Part>,
    /// A plane that cuts the parts open.
    pub section: Option<Section>,
}

impl Scene {
    /// A scene of `parts` with default settings.
    pub fn new(parts: impl IntoIterator<Item = Part>) -> Self {
        Self { parts: parts.into_iter().collect(), ..Self::default() }
    }

    /// Multiplies every material's `opacity` by `factor`, from 0 to 1.
    pub fn multiply_opacity(&mut self, factor: f32) {
        for part in &mut self.parts {
            part.material.opacity *= factor;
        }
    }

    /// The tight box around the visible parts in world space, or `None` if there are none.
    pub fn bounds(&self) -> Option<Bounds> {
        let shown = self.parts.iter().filter(|part| part.visible && !part.is_guide);
        shown.filter_map(Part::bounds).reduce(Bounds::union)
    }

    /// The number of triangles, counting every instance and hidden parts too.
    pub fn triangle_count(&self) -> u64 {
        self.parts.iter().map(|part| part.mesh.triangle_count() as u64).sum()
    }

    /// The camera with nothing left out: what `camera` leaves open is chosen from the bounds.
    ///
    /// `near` and `far` stay as they are, since they follow the camera wherever it moves.
    pub fn framed_camera(&self) -> Camera {
        self.camera.framed(|| self.bounds(), self.image.aspect(), 1)
    }

    /// Like [`framed_camera`](Self::framed_camera), but the bounds fit all the way round an
    /// [orbit](Camera::orbit).
    pub fn turntable_camera(&self) -> Camera {
        self.camera.framed(|| self.bounds(), self.image.aspect(), 72)
    }
}
