//! An `[[object]]` and the tables within it, as they are written.

use glam::{Vec3, Vec4};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::keys::{Setting, table};
use super::values::{BlendValue, Color, Scale};
use crate::scene::{
    ColorSpace, Compare, Cull, Filter, Highlight, Interpolation, Material, NormalWeights, Shading,
    material_keys,
};

/// A model or a mesh, placed in the world: scaled, then rotated, then translated.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ObjectTable {
    /// What `pick` and the viewer call it. A model of several parts becomes a group of this name.
    pub name: Option<String>,
    /// A model file. An object has either `file` or `mesh`.
    pub file: Option<String>,
    /// Default: 1.
    pub scale: Option<Scale>,
    /// Added to every position. Default: [0, 0, 0].
    pub translate: Option<[f64; 3]>,
    /// For meshes with no normals: how much each face counts at a vertex. Default: "angle".
    pub normal_weights: Option<NormalWeights>,
    /// For meshes with no normals: faces that meet at more degrees keep a sharp edge. Default: 30.
    #[schemars(range(min = 0, max = 180))]
    pub crease_angle: Option<f64>,
    /// In g/cm³, for the mass. Default: a STEP file's own.
    #[schemars(range(min = 0))]
    pub density: Option<f64>,
    pub rotate: Option<RotateTable>,
    pub mesh: Option<MeshTable>,
    pub material: Option<MaterialTable>,
    /// Changes to some of the object's parts, applied in order after `material`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub part: Vec<PartTable>,
}

/// A turn about an axis through the origin.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RotateTable {
    /// Of any length but zero.
    pub axis: [f64; 3],
    /// Counter-clockwise, seen from the axis's tip.
    pub degrees: f64,
}

/// Geometry written out. It has at most one of `triangles`, `lines` and `points`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MeshTable {
    /// The vertices.
    pub positions: Vec<[f64; 3]>,
    /// Indices from 0; counter-clockwise is the front. Default: three positions at a time.
    pub triangles: Option<Vec<[u32; 3]>>,
    /// Pairs of indices.
    pub lines: Option<Vec<[u32; 2]>>,
    /// Indices.
    pub points: Option<Vec<u32>>,
    /// One for each position.
    pub normals: Option<Vec<[f32; 3]>>,
    /// One for each position.
    pub colors: Option<Vec<Color>>,
    /// Texture coordinates, one for each position, with the origin at the top left.
    pub uvs: Option<Vec<[f32; 2]>>,
}

material_keys!(table! {
    /// What a surface looks like. Each key replaces that of the model's own materials.
    pub(super) struct MaterialTable for Material {
        /// Makes the object blended, with this state.
        pub blend: Option<BlendValue>,
        pub texture: Option<TextureTable>,
        pub alpha_test: Option<AlphaTestTable>,
    }
});

/// A picture that multiplies the colour and alpha. It repeats.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct TextureTable {
    /// A PNG, JPEG, TGA, BMP or WebP file.
    pub file: String,
    /// Default: "linear", which has mipmaps.
    pub filter: Option<Filter>,
}

/// Discards the fragments whose alpha fails a comparison.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct AlphaTestTable {
    pub func: Compare,
    /// What alpha is compared with. Default: 0.5.
    pub reference: Option<f32>,
}

/// A change to the parts that `name`, `index` or both select.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PartTable {
    /// Selects every part of this name, or in a group of this name.
    pub name: Option<String>,
    /// Selects one part by its place in the object, from 0.
    pub index: Option<usize>,
    /// False hides the parts.
    pub visible: Option<bool>,
    /// True turns all the parts that are not focused on to glass.
    pub focus: Option<bool>,
    /// True leaves the parts whole in a section.
    pub uncut: Option<bool>,
    /// Pulls the parts out of the assembly by this much. Measurements stay the assembly's.
    pub offset: Option<[f64; 3]>,
    /// Replaces the material's `opacity`.
    #[schemars(range(min = 0, max = 1))]
    pub opacity: Option<f32>,
    /// Replaces the material's `color`.
    pub color: Option<Color>,
    /// Replaces the material's `shading`.
    pub shading: Option<Shading>,
    /// In g/cm³, for the mass.
    #[schemars(range(min = 0))]
    pub density: Option<f64>,
}
