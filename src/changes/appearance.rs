//! A body's materials, as a few numbers.

use std::collections::BTreeSet;

use flate2::Crc;
use glam::{DVec4, Vec4};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cache::address;
use crate::scene::{Material, Part, Shading, TextureMap};

/// Numbers are kept in these steps. They may differ by `SLACK` of them: a colour's rounding to bytes.
const STEPS: f32 = 1000.0;
const SLACK: u32 = 2;
/// Means by area also move with the vertices: a little by rounding, and more with another shape.
const PAINT_SLACKS: [u32; 2] = [5, 100];
const CURVATURE_SLACK: u32 = 50;
/// A body with more vertex colours than this is known by their mean alone.
const MOST_TINTS: usize = 256;

#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Appearance {
    /// A checksum of the choices and the textures.
    choices: u32,
    /// The mean of the materials' numbers.
    numbers: Vec<i32>,
    /// The mean colour and texture coordinates by area.
    paint: Vec<i32>,
    /// Its vertex colours, if they are few. They show one small piece of a mesh in a new colour.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    tints: BTreeSet<[i32; 4]>,
    /// How much the normals differ within a triangle, if the file gives them.
    curvature: Option<i32>,
    /// Otherwise, the widest crease angle and the weights that they are made by.
    smoothing: Option<[u32; 2]>,
}

/// How the meshes of two bodies are related.
#[derive(Clone, Copy, PartialEq)]
pub enum Kinship {
    Alike,
    /// They have other numbers of triangles.
    Remeshed,
    /// One at least has true faces, which give it its normals.
    Solid,
    Reshaped,
}

/// The checksum of each texture that has been met, by its address.
pub type Checksums = FxHashMap<usize, u32>;

impl Appearance {
    pub fn of(parts: &[&Part], checksums: &mut Checksums) -> Self {
        let mut distinct: Vec<_> = parts
            .iter()
            .map(|part| (choices(&part.material, checksums), numbers(&part.material)))
            .collect();
        distinct.sort_unstable();
        distinct.dedup();
        let mean = |index: usize| {
            distinct.iter().map(|it| i64::from(it.1[index])).sum::<i64>() / distinct.len() as i64
        };
        let numbers = (0..distinct[0].1.len()).map(|index| mean(index) as i32).collect();
        let steps = |value: f64| (value * f64::from(STEPS)).round() as i32;
        distinct.dedup_by_key(|it| it.0);
        Self {
            choices: checksum(&Vec::from_iter(distinct.iter().flat_map(|it| it.0.to_le_bytes()))),
            numbers,
            paint: paint(parts).map(steps).collect(),
            tints: tints(parts),
            curvature: curvature(parts).map(steps),
            smoothing: (parts.iter().map(|part| &part.mesh))
                .filter(|mesh| mesh.normals.is_empty())
                .map(|mesh| [mesh.smoothing.crease_angle as u32, mesh.smoothing.weights as u32])
                .max(),
        }
    }

    /// How much the normals of one triangle differ depends on its size, unless they do not at all.
    pub fn matches(&self, other: &Self, kinship: Kinship) -> bool {
        let is_reshaped = kinship == Kinship::Reshaped;
        let is_shaded_alike = self.curvature.zip(other.curvature).is_none_or(|(a, b)| {
            a.abs_diff(b) <= CURVATURE_SLACK
                || kinship == Kinship::Remeshed && a.min(b) > 0
                || kinship == Kinship::Solid
        });
        let has_tints_of = |a: &Self, b: &Self| {
            let has = |tint: &[i32; 4]| a.tints.iter().any(|it| agree(it, tint, PAINT_SLACKS[0]));
            a.tints.is_empty() || b.tints.iter().all(has)
        };
        self.choices == other.choices
            && self.smoothing.zip(other.smoothing).is_none_or(|(a, b)| a == b)
            && agree(&self.numbers, &other.numbers, SLACK)
            && agree(&self.paint, &other.paint, PAINT_SLACKS[usize::from(is_reshaped)])
            && (is_reshaped
                || is_shaded_alike && has_tints_of(self, other) && has_tints_of(other, self))
    }

    /// Whether they agree in what every format that has materials can state: colour and opacity.
    pub fn has_colors_of(&self, other: &Self) -> bool {
        let colors = |it: &Self| {
            let ([red, green, blue, alpha, u, v], opacity) =
                (*it.paint.first_chunk()?, *it.numbers.get(3)?);
            let opacity = if alpha > 0 { opacity * alpha / STEPS as i32 } else { opacity };
            Some([red, green, blue, opacity, u, v])
        };
        colors(self).zip(colors(other)).is_some_and(|(a, b)| agree(&a, &b, PAINT_SLACKS[0]))
    }
}

fn agree(a: &[i32], b: &[i32], slack: u32) -> bool {
    a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= slack)
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn choices(material: &Material, checksums: &mut Checksums) -> u32 {
    let equation = |it: crate::scene::BlendEquation| [it.op as u32, it.src as u32, it.dst as u32];
    let mut words =
        vec![material.shading as u32, material.highlight as u32, material.interpolation as u32];
    words.extend([material.culled_side() as u32, material.depth_test.into()]);
    words.extend(
        material.wire_color.iter().flat_map(|it| (*it * 255.0).round().as_uvec3().to_array()),
    );
    words.extend(material.alpha_test.map(|test| test.func as u32));
    words.extend(material.blend.iter().flat_map(|it| [it.color, it.alpha]).flat_map(equation));
    for (place, map) in (0..).zip(material.maps()) {
        let Some(TextureMap { texture, sampler, .. }) = map else { continue };
        let texels = *checksums
            .entry(address(texture))
            .or_insert_with(|| checksum(texture.texels().as_flattened()));
        words.extend([
            place,
            texels,
            sampler.magnify as u32,
            sampler.wrap[0] as u32,
            sampler.wrap[1] as u32,
        ]);
    }
    checksum(&Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes())))
}

fn numbers(material: &Material) -> Vec<i32> {
    let finish = match material.shading {
        Shading::Pbr => [
            material.metallic,
            material.roughness,
            material.normal_scale,
            material.occlusion_strength,
        ],
        Shading::Unlit => [0.0; 4],
        _ => material.specular.extend(material.shininess.ln_1p() / 4.0).into(),
    };
    let mut numbers = [material.color.with_w(material.overall_opacity()).into(), finish].concat();
    numbers.extend(material.emissive.to_array());
    numbers.extend([
        material.line_width,
        material.point_size,
        material.alpha_test.map_or(0.0, |test| test.reference),
    ]);
    let placements =
        material.maps().into_iter().flatten().map(|map| map.texture_from_uv.to_cols_array());
    numbers.extend(
        placements.fold([0.0; 6], |sum: [f32; 6], it| {
            std::array::from_fn(|index| sum[index] + it[index])
        }),
    );
    numbers.into_iter().map(|number| (number * STEPS).round() as i32).collect()
}

/// The mean colour and texture coordinates over the parts, which tell how materials are laid out.
fn paint(parts: &[&Part]) -> impl Iterator<Item = f64> {
    let (mut total, mut color, mut uv) = (f64::MIN_POSITIVE, DVec4::ZERO, glam::DVec2::ZERO);
    for Part { mesh, material, .. } in parts {
        for corners in mesh.primitives.indices().chunks(mesh.primitives.corners_each()) {
            let at = |corner: usize| mesh.positions[corners[corner] as usize];
            let weight = if corners.len() == 3 {
                (at(1) - at(0)).cross(at(2) - at(0)).length()
            } else {
                1e-30
            };
            for &vertex in corners {
                let tint = mesh.colors.get(vertex as usize).copied().unwrap_or(Vec4::ONE);
                color += (material.color * tint).as_dvec4()
                    * weight
                    * if material.keeps_alpha(true) { DVec4::ONE } else { DVec4::ONE - DVec4::W };
                uv += mesh
                    .uvs
                    .get(vertex as usize)
                    .filter(|_| material.texture.is_some())
                    .map_or(glam::DVec2::ZERO, |it| it.as_dvec2() * weight);
                total += weight;
            }
        }
    }
    (color / total).to_array().into_iter().chain((uv / total).to_array())
}

fn tints(parts: &[&Part]) -> BTreeSet<[i32; 4]> {
    let used = parts.iter().flat_map(|Part { mesh, .. }| {
        mesh.primitives.indices().iter().map_while(|&it| mesh.colors.get(it as usize))
    });
    let mut tints = BTreeSet::new();
    for &color in used {
        if tints.insert((color * STEPS).round().as_ivec4().into()) && tints.len() > MOST_TINTS {
            return BTreeSet::new();
        }
    }
    tints
}

/// The mean by area, which tells smooth shading from facets.
fn curvature(parts: &[&Part]) -> Option<f64> {
    let (mut total, mut sum) = (0.0, 0.0);
    for Part { mesh, .. } in parts.iter().filter(|part| !part.mesh.normals.is_empty()) {
        for triangle in mesh.triangles() {
            let [a, b, c] = triangle.map(|it| mesh.positions[it as usize]);
            let weight = (b - a).cross(c - a).length();
            let [a, b, c] = triangle.map(|it| mesh.normals[it as usize].normalize_or_zero());
            sum += weight * f64::from(a.distance(b) + b.distance(c) + c.distance(a)) / 3.0;
            total += weight;
        }
    }
    (total > 0.0).then(|| sum / total)
}
