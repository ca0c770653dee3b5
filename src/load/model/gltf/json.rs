//! The parts of a glTF document that decide its picture.
//!
//! The `gltf` crate is not used: it reads transforms as f32, which ruins map coordinates, and
//! knows nothing of half of these extensions.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};

use crate::load::parse_error::{Parsed, refuse};

/// An index, a count or a code. JSON may write 3 as `3.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Whole(pub usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let is_whole = number as usize as f64 == number;
        is_whole
            .then_some(Self(number as usize))
            .ok_or_else(|| format!("{number:?} is not an index or a count"))
    }
}

impl Whole {
    /// The item that this is the index of, among `items`, each of which is a `kind`.
    pub fn of<'a, T>(self, items: &'a [T], kind: &str) -> Parsed<&'a T> {
        match items.get(self.0) {
            Some(item) => Ok(item),
            None => refuse!("{kind} {} does not exist: there are {}", self.0, items.len()),
        }
    }
}

/// A factor from 0 to 1.
pub(super) fn share(factor: f32) -> f32 {
    factor.clamp(0.0, 1.0)
}

/// Accessors, or Draco attributes, by the names of their meanings.
pub(super) type Attributes = BTreeMap<String, Whole>;

/// Exporters that serialise their own structs write `null` for what they mean to leave out.
fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    json: D,
) -> Result<T, D::Error> {
    Option::deserialize(json).map(Option::unwrap_or_default)
}

/// Declares structs whose keys are in camel case and may all be left out.
macro_rules! objects {
    ($($(#[$meta:meta])* struct $name:ident {
        $($(#[$key:meta])* $field:ident: $type:ty,)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "a JSON object")]
        pub(super) struct $name {
            $($(#[$key])* #[serde(deserialize_with = "or_default")] pub $field: $type,)*
        }
    )*};
}

objects! {
    /// What says whether the rest can be understood.
    struct Preamble {
        asset: Asset,
        extensions_required: Vec<String>,
        // These take no room, so they can be counted before they are read.
        nodes: Vec<IgnoredAny>,
        meshes: Vec<MeshOutline>,
        materials: Vec<IgnoredAny>,
        accessors: Vec<IgnoredAny>,
        buffer_views: Vec<IgnoredAny>,
    }
    struct MeshOutline {
        primitives: Vec<IgnoredAny>,
    }
    struct Asset {
        version: serde_json::Value,
        min_version: Option<String>,
    }
    struct Root {
        scene: Option<Whole>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        // A fault in these does not refuse the file, so they are read later.
        animations: Vec<serde_json::Value>,
        cameras: Vec<serde_json::Value>,
        extensions: serde_json::Value,
        accessors: Vec<Accessor>,
        buffer_views: Vec<View>,
        buffers: Vec<Buffer>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
    }
    struct Scene {
        nodes: Vec<Whole>,
    }
    struct Node {
        name: Option<String>,
        children: Vec<Whole>,
        mesh: Option<Whole>,
        skin: Option<Whole>,
        camera: Option<Box<serde_json::Value>>,
        weights: Option<Vec<f64>>,
        matrix: Option<Box<[f64; 16]>>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        extensions: NodeExtensions,
    }
    struct NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<Box<Instancing>>,
        #[serde(rename = "KHR_node_visibility")]
        visibility: Visibility,
        #[serde(rename = "KHR_lights_punctual")]
        light: Option<Box<serde_json::Value>>,
    }
    struct Animation {
        name: Option<String>,
        channels: Vec<Channel>,
        samplers: Vec<Keys>,
    }
    struct Channel {
        sampler: Whole,
        target: Target,
    }
    struct Target {
        node: Option<Whole>,
        path: String,
    }
    struct Keys {
        input: Whole,
        output: Whole,
        interpolation: Option<String>,
    }
    struct Camera {
        name: Option<String>,
        perspective: Option<Lens>,
        orthographic: Option<Lens>,
    }
    struct Lens {
        yfov: f64,
        ymag: f64,
        znear: Option<f64>,
        zfar: Option<f64>,
    }
    struct Light {
        #[serde(rename = "type")]
        kind: String,
        color: Option<[f32; 3]>,
        intensity: Option<f32>,
        range: Option<f64>,
        spot: Spot,
    }
    struct Spot {
        inner_cone_angle: f64,
        outer_cone_angle: Option<f64>,
    }
    struct Visibility {
        visible: Option<bool>,
    }
    struct Instancing {
        attributes: Attributes,
    }
    struct Mesh {
        name: Option<String>,
        primitives: Vec<Primitive>,
        weights: Vec<f64>,
    }
    struct Primitive {
        attributes: Attributes,
        indices: Option<Whole>,
        material: Option<Whole>,
        mode: Option<Whole>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    struct PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<Draco>,
    }
    struct Draco {
        buffer_view: Whole,
        attributes: Attributes,
    }
    struct Skin {
        joints: Vec<Whole>,
        inverse_bind_matrices: Option<Whole>,
    }
    struct Accessor {
        buffer_view: Option<Whole>,
        byte_offset: Whole,
        component_type: Whole,
        normalized: bool,
        count: Whole,
        #[serde(rename = "type")]
        shape: String,
        sparse: Option<Sparse>,
    }
    struct Sparse {
        count: Whole,
        indices: SparseList,
        values: SparseList,
    }
    struct SparseList {
        buffer_view: Whole,
        byte_offset: Whole,
        component_type: Whole,
    }
    struct View {
        buffer: Whole,
        byte_offset: Whole,
        byte_length: Whole,
        byte_stride: Whole,
        extensions: ViewExtensions,
    }
    struct ViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
        meshopt: Option<Meshopt>,
    }
    struct Meshopt {
        buffer: Whole,
        byte_offset: Whole,
        byte_length: Whole,
        byte_stride: Whole,
        count: Whole,
        mode: String,
        filter: Option<String>,
    }
    struct Buffer {
        uri: Option<String>,
    }
    struct Material {
        name: Option<String>,
        pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Option<TextureUse>,
        occlusion_texture: Option<TextureUse>,
        emissive_texture: Option<TextureUse>,
        emissive_factor: [f32; 3],
        alpha_mode: Option<String>,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    struct MetallicRoughness {
        base_color_factor: Option<[f32; 4]>,
        base_color_texture: Option<TextureUse>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureUse>,
    }
    struct MaterialExtensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<IgnoredAny>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive: EmissiveStrength,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<SpecularGlossiness>,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
    }
    struct EmissiveStrength {
        emissive_strength: Option<f32>,
    }
    struct SpecularGlossiness {
        diffuse_factor: Option<[f32; 4]>,
        diffuse_texture: Option<TextureUse>,
        specular_factor: Option<[f32; 3]>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureUse>,
    }
    struct Transmission {
        transmission_factor: f32,
        transmission_texture: Option<TextureUse>,
    }
    struct TextureUse {
        index: Whole,
        tex_coord: Whole,
        scale: Option<f32>,
        strength: Option<f32>,
        extensions: TextureUseExtensions,
    }
    struct TextureUseExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    struct TextureTransform {
        offset: [f32; 2],
        rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<Whole>,
    }
    struct Texture {
        sampler: Option<Whole>,
        source: Option<Whole>,
        extensions: TextureExtensions,
    }
    struct TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: TextureSource,
        #[serde(rename = "KHR_texture_basisu")]
        basisu: TextureSource,
    }
    struct TextureSource {
        source: Option<Whole>,
    }
    struct Sampler {
        mag_filter: Whole,
        min_filter: Whole,
        wrap_s: Whole,
        wrap_t: Whole,
    }
    struct Image {
        name: Option<String>,
        uri: Option<String>,
        buffer_view: Option<Whole>,
    }
}
