//! What is drawn: plain data and its maths, with no device.

mod blend;
mod bounds;
pub(crate) mod camera;
pub(crate) mod clip;
pub(crate) mod color;
pub(crate) mod coloring;
pub(crate) mod colormap;
pub(crate) mod declare;
mod dimension;
pub(crate) mod exact;
pub(crate) mod field;
pub(crate) mod grid;
mod image;
mod light;
pub(crate) mod limits;
mod material;
mod mesh;
mod named_view;
pub(crate) mod normals;
mod note;
mod part;
pub(crate) mod posing;
pub(crate) mod rig;
mod settings;
mod style;
pub(crate) mod surroundings;
mod texture;
pub(crate) mod tree;
pub(crate) mod unit;
pub(crate) mod validate;
pub(crate) mod view;
mod viewpoint;

use std::sync::Arc;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendOp};
pub use bounds::Bounds;
pub use camera::{Camera, Projection};
pub use clip::Animation;
pub use color::ColorSpace;
pub use coloring::Coloring;
pub use colormap::Colormap;
pub use dimension::{Dimension, DimensionKind};
pub use field::{Association, Field};
pub(crate) use image::image_keys;
pub use image::{Image, Show};
pub use light::Light;
pub(crate) use material::material_keys;
pub use material::{
    AlphaMode, AlphaTest, Compare, Cull, Highlight, Interpolation, Material, Shading,
};
pub(crate) use mesh::position_key;
pub use mesh::{Mesh, Primitives};
pub use named_view::NamedView;
pub use normals::{NormalWeights, Smoothing};
pub use note::Note;
pub use part::Part;
pub(crate) use part::{PartState, Role, named};
pub use settings::{Method, Section, SectionPlane, Transparency};
pub use style::{ColorBy, ExplodeAlong, Style};
pub use texture::{Filter, Sampler, Texture, TextureMap, UvSet, Wrap};
pub use tree::{Node, Tree};
pub use unit::Unit;
#[cfg(any(feature = "viewer", web))]
pub(crate) use unit::Units;
pub use viewpoint::Viewpoint;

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
    /// Edges, x-ray, exploding and the like, which leave the parts as they are.
    pub style: Style,
    /// Other ways to look at it, which [`show_view`](Self::show_view) takes. None by default.
    pub named_views: Arc<[NamedView]>,
    /// The name of the one that it has taken.
    pub(crate) chosen_view: Option<String>,
    pub(crate) staging: surroundings::Staging,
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

    /// All but the parts.
    pub(crate) fn settings(&self) -> Self {
        let (named_views, chosen_view) = (self.named_views.clone(), self.chosen_view.clone());
        let (lights, style) = (self.lights.clone(), self.style.clone());
        let staging = self.staging.clone();
        Self { parts: Vec::new(), lights, style, named_views, chosen_view, staging, ..*self }
    }

    /// Whether something is laid out or written after the model has been drawn.
    pub(crate) fn is_figure(&self) -> bool {
        let style = &self.style;
        let has_legend =
            |part: &Part| part.coloring.as_ref().is_some_and(|it| it.legend != Some(false));
        let may_have_legend = match style.legend {
            Some(is_wanted) => is_wanted && style.asks_for_field(&self.parts),
            None => {
                style.field.is_some()
                    || self.parts.iter().any(has_legend)
                    || style.asks_for_field(&[])
            }
        };
        style.is_figure() || may_have_legend
    }

    /// The groups and bodies that the parts make.
    pub fn tree(&self) -> Tree {
        Tree::of(&self.parts)
    }

    /// The number of triangles, counting every instance and hidden parts too.
    pub fn triangle_count(&self) -> u64 {
        self.parts.iter().map(|part| part.mesh.triangle_count() as u64).sum()
    }
}
