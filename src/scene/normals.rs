//! Vertex normals from face normals.

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Mesh, Primitives, position_key};

/// Above this many faces at one vertex, faces that lie alike share one sum.
const CROWDED_VERTEX: usize = 256;

/// How much each face counts towards the normal at a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NormalWeights {
    /// By its angle at the vertex.
    #[default]
    Angle,
    /// By its area.
    Area,
    /// All the same.
    Uniform,
}

/// How normals are made for a mesh with none. Equal positions count as one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Smoothing {
    /// By angle, by default.
    pub weights: NormalWeights,
    /// Faces that meet at more degrees than this keep a sharp edge. From 0 to 180; 30 by default.
    pub crease_angle: f64,
}

impl Default for Smoothing {
    fn default() -> Self {
        Self { weights: NormalWeights::Angle, crease_angle: 30.0 }
    }
}

/// A valid triangle mesh with normals made by its `smoothing`; vertices are split at creases.
pub(crate) fn with_normals(mesh: &Mesh) -> Mesh {
    let normals = corner_normals(&mesh.positions, mesh.triangles(), mesh.smoothing);
    with_corner_normals(mesh, &normals)
}

/// A valid triangle mesh with one given normal for each corner, its vertices split to suit.
pub(crate) fn with_corner_normals(mesh: &Mesh, corner_normals: &[Vec3]) -> Mesh {
    let mut vertex_of = FxHashMap::default();
    let (mut sources, mut normals) = (Vec::new(), Vec::new());
    let mut triangles = mesh.triangles().to_vec();
    for (index, &normal) in triangles.as_flattened_mut().iter_mut().zip(corner_normals) {
        let source = *index;
        *index =
            *vertex_of.entry((source, normal.to_array().map(f32::to_bits))).or_insert_with(|| {
                sources.push(source);
                normals.push(normal);
                sources.len() as u32 - 1
            });
    }
    let exact_faces = mesh.exact_faces.clone();
    Mesh { normals, exact_faces, ..mesh.with_vertices(&sources, Primitives::Triangles(triangles)) }
}

/// The unit normal at each corner of each triangle. Degenerate triangles count for nothing.
pub(crate) fn corner_normals(
    positions: &[DVec3],
    triangles: &[[u32; 3]],
    smoothing: Smoothing,
) -> Vec<Vec3> {
    let faces: Vec<Face> = triangles
        .par_iter()
        .map(|triangle| Face::new(triangle.map(|i| positions[i as usize]), smoothing.weights))
        .collect();
    let vertex_of = welded(positions);
    let mut corners: Vec<(u32, u32)> = (triangles.as_flattened().iter().zip(0..))
        .map(|(&index, corner)| (vertex_of[index as usize], corner))
        .collect();
    corners.par_sort_unstable();

    // The slack keeps faces that meet at just the crease angle, as on a 12-sided prism, alike.
    let least_cosine = (smoothing.crease_angle + 1e-3).min(180.0).to_radians().cos() - 1e-12;
    let mut normals = vec![Vec3::Z; corners.len()];
    for around in corners.chunk_by(|a, b| a.0 == b.0) {
        let sum_near = |normal: DVec3| -> DVec3 {
            let weighted = around.iter().map(|&(_, corner)| {
                let face = &faces[corner as usize / 3];
                let counts = face.normal.dot(normal) >= least_cosine;
                face.normal * if counts { face.weights[corner as usize % 3] } else { 0.0 }
            });
            weighted.sum()
        };
        let mut shared_sums = FxHashMap::default();
        for &(_, corner) in around {
            let own = faces[corner as usize / 3].normal;
            let sum = if around.len() > CROWDED_VERTEX {
                let cell = (own * 64.0).round().as_ivec3();
                *shared_sums.entry(cell).or_insert_with(|| sum_near(own))
            } else {
                sum_near(own)
            };
            normals[corner as usize] = sum.normalize_or(own.normalize_or(DVec3::Z)).as_vec3();
        }
    }
    normals
}

struct Face {
    /// Zero for a degenerate face.
    normal: DVec3,
    weights: [f64; 3],
}

impl Face {
    fn new([a, b, c]: [DVec3; 3], weights: NormalWeights) -> Self {
        let cross = (b - a).cross(c - a);
        let twice_area = cross.length();
        // Rounding gives three points on a line a tiny area with a normal that means nothing.
        if twice_area <= 1e-12 * (b - a).length() * (c - a).length() {
            return Self { normal: DVec3::ZERO, weights: [0.0; 3] };
        }
        let weights = match weights {
            NormalWeights::Uniform => [1.0; 3],
            NormalWeights::Area => [twice_area; 3],
            NormalWeights::Angle => [(a, b, c), (b, c, a), (c, a, b)]
                .map(|(apex, left, right)| twice_area.atan2((left - apex).dot(right - apex))),
        };
        Self { normal: cross / twice_area, weights }
    }
}

/// For each position, the index of the first one equal to it.
fn welded(positions: &[DVec3]) -> Vec<u32> {
    let mut first_at = FxHashMap::default();
    first_at.reserve(positions.len() / 2);
    positions
        .iter()
        .zip(0..)
        .map(|(point, i)| *first_at.entry(position_key(*point)).or_insert(i))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At the origin, a face of area 2 and angle 90° looks along z, and one of area 0.5 and
    /// angle 45° along x. The origin is listed twice, once with negative zeros.
    fn normal_at_origin(weights: NormalWeights, crease_angle: f64) -> Vec3 {
        let positions = [
            [0.0, 0.0, 0.0],
            [2.0, 0.0, 0.0],
            [0.0, 2.0, 0.0],
            [-0.0, -0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 1.0, 1.0],
        ];
        let triangles = [[0, 1, 2], [3, 4, 5], [0, 1, 1]];
        corner_normals(&positions.map(DVec3::from), &triangles, Smoothing { weights, crease_angle })
            [0]
    }

    #[test]
    fn weights_and_creases_give_the_hand_calculated_normals() {
        for (weights, crease_angle, expected) in [
            (NormalWeights::Uniform, 180.0, Vec3::new(1.0, 0.0, 1.0)),
            (NormalWeights::Area, 180.0, Vec3::new(1.0, 0.0, 4.0)),
            (NormalWeights::Angle, 90.0, Vec3::new(1.0, 0.0, 2.0)),
            (NormalWeights::Angle, 89.0, Vec3::Z),
        ] {
            let normal = normal_at_origin(weights, crease_angle);
            assert!(normal.abs_diff_eq(expected.normalize(), 1e-6), "{weights:?}: {normal}");
        }
    }
}
