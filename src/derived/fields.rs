//! Colours from a field.
//!
//! A value becomes a texture coordinate into a ramp, so every engine interpolates it and then looks it
//! up. The ramp's second row is the colour of NaN.

use std::cell::RefCell;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::cache::{IdentityCache, Recent};
use crate::scene::color::bytes;
use crate::scene::coloring::Scale;
use crate::scene::{
    AlphaMode, Association, Field, Filter, Material, Mesh, Part, Sampler, Texture, TextureMap, Wrap,
};

/// With those beyond the range, the ramp is no wider than any adapter allows.
const MOST_STEPS: u32 = 2045;
/// Of the range. A value on the border of two bands is in the upper one, however it is rounded.
const BIAS: f32 = 1e-5;
/// A share of the range beyond this would leave an f32 no digits for those within it.
const FARTHEST: f64 = 1e4;
/// The v of NaN: all of a triangle that has such a corner then lies in the second row.
const NAN_ROW: f32 = 1e5;

/// The field, its component, the range, and whether that is logarithmic.
type Key = (String, Option<usize>, [f64; 2], bool);

#[derive(Default)]
pub struct Painter {
    meshes: IdentityCache<Mesh, (), RefCell<Recent<Key, Arc<Mesh>>>>,
    /// Those of the last scene, and of this one.
    ramps: [Vec<(Arc<Scale>, TextureMap)>; 2],
}

impl Painter {
    /// Colours each part that has its scale's field. Its mesh is left with that field alone, as
    /// one number for each vertex.
    pub fn paint<'a>(&mut self, parts: impl Iterator<Item = (&'a mut Part, &'a Arc<Scale>)>) {
        self.meshes.sweep();
        self.ramps.swap(0, 1);
        self.ramps[1].clear();
        for (Part { mesh, material, .. }, scale) in parts {
            let own = &scale.coloring;
            let Some(field) = Field::find(&mesh.fields, &own.field) else { continue };
            let key = (own.field.clone(), own.component, scale.range, own.log_scale);
            let known = self.meshes.get_or_insert_with(mesh, (), RefCell::default);
            let make = |_: &Key| Arc::new(with_coordinates(mesh, field, scale));
            let painted = known.borrow_mut().get_or_insert_with(key, make).clone();
            let ramp = self.ramp(scale);
            let has_alpha = ramp.texture.has_alpha();
            *material = Material {
                color: Vec3::ONE.extend(material.color.w),
                alpha_mode: if has_alpha { AlphaMode::Auto } else { material.alpha_mode },
                texture: Some(ramp),
                metallic_roughness_map: None,
                normal_map: None,
                occlusion_map: None,
                emissive_map: None,
                ..material.clone()
            };
            *mesh = painted;
        }
    }

    fn ramp(&mut self, scale: &Arc<Scale>) -> TextureMap {
        let find = |ramps: &[(Arc<Scale>, TextureMap)]| {
            ramps.iter().find(|it| it.0 == *scale).map(|it| it.1.clone())
        };
        find(&self.ramps[1]).unwrap_or_else(|| {
            let map = find(&self.ramps[0]).unwrap_or_else(|| ramp(scale));
            self.ramps[1].push((scale.clone(), map.clone()));
            map
        })
    }
}

fn ramp(scale: &Scale) -> TextureMap {
    let bands = scale.coloring.bands.unwrap_or(1);
    let (steps, color_at) = (MOST_STEPS / bands * bands, scale.sampler());
    let within = (0..steps).map(|step| bytes(color_at((step as f32 + 0.5) / steps as f32)));
    let ([below, above], [low, high]) =
        (scale.coloring.outside_colors, [0.0, 1.0].map(|it| bytes(color_at(it))));
    // The range's top is within it, so one more texel has that colour.
    let beyond = [high, above.unwrap_or(high)];
    let mut texels = Vec::from_iter([below.unwrap_or(low)].into_iter().chain(within).chain(beyond));
    let (width, rows) = (steps + 3, 1 + u32::from(scale.has_nan));
    texels.resize((width * rows) as usize, scale.nan_color());
    let texture = Texture::new("colour map", [width, rows], texels).expect("the rows are whole");
    let (stretch, start) = (steps as f32 / width as f32, 1.0 / width as f32);
    TextureMap {
        sampler: Sampler { wrap: [Wrap::Clamp; 2], ..Sampler::new(Filter::Nearest) },
        texture_from_uv: Affine2::from_translation(Vec2::new(start + BIAS * stretch, 0.25))
            * Affine2::from_scale(Vec2::new(stretch, 1.0)),
        ..TextureMap::new(texture)
    }
}

fn with_coordinates(mesh: &Mesh, field: &Field, scale: &Scale) -> Mesh {
    let (scalars, bare) = (field.scalars(scale.coloring.component), mesh.without_fields());
    let (mut mesh, values): (Mesh, Vec<f64>) = match field.on {
        Association::Points => (bare, scalars.collect()),
        Association::Cells => {
            let each = mesh.primitives.corners_each();
            (bare.unwelded(), scalars.flat_map_iter(|it| std::iter::repeat_n(it, each)).collect())
        }
    };
    let uv = |&value: &f64| match value.is_nan() {
        true => Vec2::new(0.5, NAN_ROW),
        false => Vec2::X * scale.share_of(value).clamp(-FARTHEST, FARTHEST) as f32,
    };
    mesh.uvs =
        values.par_iter().map(uv).map(|it| if it.is_nan() { Vec2::ZERO } else { it }).collect();
    mesh.colors.iter_mut().for_each(|color| *color = Vec3::ONE.extend(color.w));
    if mesh.colors.iter().all(|&color| color == Vec4::ONE) {
        mesh.colors = Vec::new();
    }
    Mesh { fields: vec![Field::new("", Association::Points, values)], ..mesh }
}
