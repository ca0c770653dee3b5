//! How each item's fragments are shaded and blended.

use glam::Vec3;

use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::item::{Item, ShadingMode};
use crate::frame::mipmaps::BASE_MAP;
use crate::scene::{Blend, Highlight, Interpolation, Material};

/// How an item's fragments get their colours.
#[derive(Clone, Copy, PartialEq)]
pub enum Path {
    /// In lanes, from its setup alone: see [`plain`](super::plain). A batch has it, never an item.
    Plain,
    /// In lanes, from its vertices and its maps.
    Vertices,
    /// In lanes, from colours that are lit at the corners.
    Corners,
    /// One at a time, by the shader that the other engines use: for rare settings.
    Scalar,
}

impl Path {
    pub fn of(frame: &Frame, item: &Item, has_maps: bool) -> Self {
        let (is_stroke, lighting) = (item.stroke_radius > 0.0, &frame.lighting);
        match item.shading {
            _ if item.material().interpolation != Interpolation::Smooth => Self::Scalar,
            _ if is_stroke && (has_maps || item.cut_above.is_some()) => Self::Scalar,
            ShadingMode::Unlit => Self::Vertices,
            _ if is_stroke || lighting.has_lamps() || lighting.stage.panorama.is_some() => {
                Self::Scalar
            }
            ShadingMode::Flat if lighting.stage.is_studio() => Self::Scalar,
            ShadingMode::Phong | ShadingMode::Pbr => Self::Vertices,
            ShadingMode::Gouraud | ShadingMode::Flat if !has_maps => Self::Corners,
            _ => Self::Scalar,
        }
    }
}

/// The lighting that a page has still to get.
#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    None,
    Phong {
        specular: Vec3,
        shininess: f32,
        highlight: Highlight,
        emissive: Vec3,
    },
    Pbr {
        metallic: f32,
        roughness: f32,
        emissive: Vec3,
    },
    /// With its factors and emission in the page's details.
    MappedPbr,
}

/// What the fragments of one page have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Finish {
    pub model: Model,
    pub blend: Blend,
}

#[derive(Default)]
pub struct Finishes {
    pub all: Vec<Finish>,
    /// Each item's place in `all`. Neighbours that differ only in colour have the same.
    pub of_item: Vec<u32>,
}

impl Finishes {
    pub fn new(frame: &Frame, shader: &Shader) -> Self {
        let (mut all, mut of_item) = (Vec::new(), Vec::new());
        for (index, item) in frame.items.iter().enumerate() {
            let maps = shader.maps_of(index);
            let has_more_maps =
                maps.is_some_and(|it| it[BASE_MAP + 1..].iter().any(Option::is_some));
            let &Material { specular, shininess, highlight, emissive, metallic, roughness, .. } =
                item.material();
            let model = match (Path::of(frame, item, maps.is_some()), item.shading) {
                (Path::Vertices, ShadingMode::Phong) => {
                    Model::Phong { specular, shininess, highlight, emissive }
                }
                (Path::Vertices, ShadingMode::Pbr) if has_more_maps => Model::MappedPbr,
                (Path::Vertices, ShadingMode::Pbr) => Model::Pbr { metallic, roughness, emissive },
                _ => Model::None,
            };
            let finish = Finish { model, blend: item.blend() };
            if all.last() != Some(&finish) {
                all.push(finish);
            }
            of_item.push(all.len() as u32 - 1);
        }
        Self { all, of_item }
    }
}
