//! What a surface looks like.

use glam::{Vec3, Vec4};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::declare::settings;
use super::{Blend, TextureMap};

/// Where and how a surface is lit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shading {
    /// At every sample, with the interpolated normal.
    #[default]
    Phong,
    /// At the vertices; the colours are interpolated.
    Gouraud,
    /// Once a face, at its centroid, with its own normal.
    Flat,
    /// Not at all.
    Unlit,
    /// By glTF's metallic-roughness model.
    Pbr,
}

/// The shape of the specular highlight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Highlight {
    /// The reflected ray against the way to the eye.
    #[default]
    Phong,
    /// The normal against the half vector.
    Blinn,
}

/// How colours and texture coordinates vary across a primitive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Interpolation {
    /// Linearly in space, which is perspective-correct.
    #[default]
    Smooth,
    /// Not at all: the first vertex's values hold throughout.
    Flat,
    /// Linearly on the screen.
    Noperspective,
}

/// Which faces are left out. Counter-clockwise is the front.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cull {
    /// Both sides are drawn.
    None,
    /// Faces that look away are left out.
    Back,
    /// Faces that look at the eye are left out.
    Front,
}

/// A comparison of a fragment's alpha with a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Compare {
    /// Nothing passes.
    Never,
    /// Everything passes.
    Always,
    /// alpha < reference.
    Less,
    /// alpha ≤ reference.
    LessEqual,
    /// alpha = reference.
    Equal,
    /// alpha ≠ reference.
    NotEqual,
    /// alpha > reference.
    Greater,
    /// alpha ≥ reference.
    GreaterEqual,
}

impl Compare {
    /// Whether an alpha passes that is below, equal to and above the reference.
    pub(crate) fn outcomes(self) -> [bool; 3] {
        match self {
            Self::Never => [false, false, false],
            Self::Always => [true, true, true],
            Self::Less => [true, false, false],
            Self::LessEqual => [true, true, false],
            Self::Equal => [false, true, false],
            Self::NotEqual => [true, false, true],
            Self::Greater => [false, false, true],
            Self::GreaterEqual => [false, true, true],
        }
    }
}

/// Discards the fragments whose alpha fails a comparison. They write no depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlphaTest {
    /// The comparison that a fragment must pass.
    pub func: Compare,
    /// What alpha is compared with, before `opacity` multiplies it.
    pub reference: f32,
}

impl AlphaTest {
    /// Interpolating equal alphas can round; within this of the reference counts as equal.
    pub(crate) const EQUAL_WITHIN: f32 = 2e-6;

    pub(crate) fn passes(self, alpha: f32) -> bool {
        let [below, equal, above] = self.func.outcomes();
        match alpha - self.reference {
            excess if excess < -Self::EQUAL_WITHIN => below,
            excess if excess > Self::EQUAL_WITHIN => above,
            _ => equal,
        }
    }
}

/// Whether a material's own alpha makes it see-through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphaMode {
    /// If any alpha of its colour, vertices or texture is below 1 and it has no alpha test.
    #[default]
    Auto,
    /// Never: glTF's `OPAQUE`, and with an alpha test its `MASK`.
    Opaque,
    /// Always: glTF's `BLEND`.
    Blend,
}

/// See [`declare`](super::declare).
macro_rules! material_keys {
    ($make:ident! { $($rest:tt)* }) => {
        $make! {[
            /// Multiplies the vertex colours and the texture. Default: white.
            color: Vec4 = Vec4::ONE, tint, [];
            /// Multiplies alpha last, from 0 to 1. Below 1 it makes any part see-through. Default: 1.
            opacity: f32 = 1.0, share, [schemars(range(min = 0, max = 1))];
            /// Default: phong.
            shading: Shading = Shading::Phong, any, [];
            /// Default: phong.
            highlight: Highlight = Highlight::Phong, any, [];
            /// The highlight's colour. Default: black.
            specular: Vec3 = Vec3::ZERO, intensity, [];
            /// The highlight's exponent, 0 or more. Default: 32.
            shininess: f32 = 32.0, amount, [schemars(range(min = 0))];
            /// For `pbr` shading, from 0 to 1. Default: 0.
            metallic: f32 = 0.0, share, [schemars(range(min = 0, max = 1))];
            /// For `pbr` shading, from 0 to 1. Default: 0.5.
            roughness: f32 = 0.5, share, [schemars(range(min = 0, max = 1))];
            /// Light that a lit surface gives off itself. Default: black.
            emissive: Vec3 = Vec3::ZERO, intensity, [];
            /// Default: smooth.
            interpolation: Interpolation = Interpolation::Smooth, any, [];
            /// Which faces are left out. Default: none, unless the material is single-sided.
            cull: Option<Cull> = None, any, [];
            /// If false, the part is drawn over all the others, in the scene's order. Default: true.
            depth_test: bool = true, any, [];
            /// In pixels, up to 4,096. Default: 1.
            line_width: f32 = 1.0, stroke, [];
            /// In pixels, up to 4,096. Default: 3.
            point_size: f32 = 3.0, stroke, [];
        ] $($rest)*}
    };
}

pub(crate) use material_keys;

material_keys!(settings! {
    /// What a surface looks like. Colours are linear and not premultiplied.
    #[derive(Clone, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct Material {
        /// What the model's file calls it. Default: empty.
        pub name: String = String::new(),
        /// Leaves out back faces, unless `cull` is set or `opacity` is below 1. Default: false.
        pub single_sided: bool = false,
        /// Multiplies the colour and alpha.
        pub texture: Option<TextureMap> = None,
        /// For [`Shading::Pbr`]: green multiplies `roughness` and blue `metallic`.
        pub metallic_roughness_map: Option<TextureMap> = None,
        /// For [`Shading::Pbr`]: normals in tangent space. It needs the mesh's tangents.
        pub normal_map: Option<TextureMap> = None,
        /// Multiplies the normal map's x and y. Default: 1.
        pub normal_scale: f32 = 1.0,
        /// For [`Shading::Pbr`]: red is the share of ambient light that arrives.
        pub occlusion_map: Option<TextureMap> = None,
        /// How much the occlusion map counts, from 0 to 1. Default: 1.
        pub occlusion_strength: f32 = 1.0,
        /// For [`Shading::Pbr`]: multiplies `emissive`.
        pub emissive_map: Option<TextureMap> = None,
        /// Draws the edges of its faces in this colour, `line_width` wide. Default: none.
        pub wire_color: Option<Vec3> = None,
        /// Default: automatic.
        pub alpha_mode: AlphaMode = AlphaMode::Auto,
        /// Default: no test.
        pub alpha_test: Option<AlphaTest> = None,
        /// Makes the part blended, with this state. Otherwise a blended part uses [`Blend::OVER`].
        pub blend: Option<Blend> = None,
    }
});

impl Material {
    /// The default material in `color`.
    pub fn new(color: impl Into<Vec4>) -> Self {
        Self { color: color.into(), ..Self::default() }
    }

    /// The base map first.
    pub(crate) fn maps(&self) -> [&Option<TextureMap>; 5] {
        [
            &self.texture,
            &self.metallic_roughness_map,
            &self.normal_map,
            &self.occlusion_map,
            &self.emissive_map,
        ]
    }

    pub(crate) fn nameless(&self) -> Self {
        Self {
            name: String::new(),
            texture: self.texture.clone(),
            metallic_roughness_map: self.metallic_roughness_map.clone(),
            normal_map: self.normal_map.clone(),
            occlusion_map: self.occlusion_map.clone(),
            emissive_map: self.emissive_map.clone(),
            ..*self
        }
    }

    /// How opaque it looks: its `opacity`, and its colour's alpha where that blends.
    pub(crate) fn overall_opacity(&self) -> f32 {
        self.opacity * if self.blends_by_color() { self.color.w } else { 1.0 }
    }

    /// The inverse of `overall_opacity`, so that what a file made see-through can be made solid.
    pub(crate) fn set_overall_opacity(&mut self, opacity: f32) {
        if self.blends_by_color() {
            self.color.w = 1.0;
        }
        self.opacity = opacity;
    }

    fn blends_by_color(&self) -> bool {
        self.keeps_alpha(false) && self.alpha_test.is_none()
    }

    /// The faces that are left out, all things considered.
    pub(crate) fn culled_side(&self) -> Cull {
        let hides_back = self.single_sided && self.opacity >= 1.0;
        self.cull.unwrap_or(if hides_back { Cull::Back } else { Cull::None })
    }

    /// Whether the alpha of the colour, the vertices and the texture reaches the picture.
    pub(crate) fn keeps_alpha(&self, vertices_have_alpha: bool) -> bool {
        let has_alpha = self.color.w < 1.0
            || vertices_have_alpha
            || self.texture.as_ref().is_some_and(|map| map.texture.has_alpha());
        self.blend.is_some()
            || match self.alpha_mode {
                AlphaMode::Auto => has_alpha && self.alpha_test.is_none(),
                AlphaMode::Opaque => false,
                AlphaMode::Blend => true,
            }
    }
}
