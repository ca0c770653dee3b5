//! Vertex normals from face normals.

use std::f64::consts::{FRAC_PI_2, PI};
use std::hash::BuildHasher;

use glam::{DVec3, Vec3};
use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Mesh, Primitives, position_key};

/// Above this many faces at one vertex, faces that lie alike share one sum.
const CROWDED_VERTEX: usize = 256;
/// The vertices of one job.
const RUN: usize = 4096;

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
    let (normals, places) = by_vertex(&mesh.positions, mesh.triangles(), mesh.smoothing);
    split(mesh, places.into_iter().map(move |place| normals[place as usize]))
}

/// A valid triangle mesh with one given normal for each corner, its vertices split to suit.
pub(crate) fn with_corner_normals(mesh: &Mesh, corner_normals: &[Vec3]) -> Mesh {
    split(mesh, corner_normals.iter().copied())
}

fn split(mesh: &Mesh, corner_normals: impl Iterator<Item = Vec3>) -> Mesh {
    const UNUSED: u32 = u32::MAX;
    /// So many copies of a vertex are chained. Any more are looked up.
    const CHAINED: usize = 12;
    let (mut first_copy, mut crowded) = (vec![UNUSED; mesh.positions.len()], FxHashMap::default());
    let count = mesh.positions.len().min(3 * mesh.triangle_count());
    let (mut sources, mut normals) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let (mut next_copy, mut triangles) = (Vec::with_capacity(count), mesh.triangles().to_vec());
    let bits = |normal: Vec3| bytemuck::cast::<_, [u32; 3]>(normal);
    for (index, normal) in triangles.as_flattened_mut().iter_mut().zip(corner_normals) {
        let (source, new) = (*index, sources.len() as u32);
        let (mut copy, mut steps) = (first_copy[source as usize], 0);
        while copy != UNUSED && bits(normals[copy as usize]) != bits(normal) {
            (copy, steps) = (next_copy[copy as usize], steps + 1);
        }
        *index = match copy {
            UNUSED if steps >= CHAINED => *crowded.entry((source, bits(normal))).or_insert(new),
            UNUSED => new,
            known => known,
        };
        if *index == new {
            sources.push(source);
            normals.push(normal);
            next_copy.push(first_copy[source as usize]);
            if steps < CHAINED {
                first_copy[source as usize] = new;
            }
        }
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
    let (normals, places) = by_vertex(positions, triangles, smoothing);
    places.into_iter().map(|place| normals[place as usize]).collect()
}

/// The corners' normals, with those of each vertex together, and each corner's place among them.
fn by_vertex(
    positions: &[DVec3],
    triangles: &[[u32; 3]],
    smoothing: Smoothing,
) -> (Vec<Vec3>, Vec<u32>) {
    // A counting sort by vertex. Each place holds its corner's number until it gets its normal.
    let (vertex_of, indices) = (welded(positions), triangles.as_flattened());
    let mut ends = vec![0_u32; positions.len()];
    indices.iter().for_each(|&index| ends[vertex_of[index as usize] as usize] += 1);
    ends.iter_mut().fold(0, |total, end| total + std::mem::replace(end, total));
    let mut sorted = vec![[0_u32; 3]; indices.len()];
    let place = |(corner, &index): (usize, &u32)| {
        let end = &mut ends[vertex_of[index as usize] as usize];
        sorted[*end as usize] = [(corner / 3) as u32, (corner % 3) as u32, 0];
        std::mem::replace(end, *end + 1)
    };
    let places = indices.iter().enumerate().map(place).collect();

    let (mut jobs, mut rest, mut start) = (Vec::new(), &mut sorted[..], 0);
    for ends in ends.chunks(RUN) {
        let (own, end);
        end = ends[ends.len() - 1];
        (own, rest) = rest.split_at_mut((end - start) as usize);
        jobs.push((std::mem::replace(&mut start, end), ends, own));
    }
    // The slack keeps faces that meet at just the crease angle, as on a 12-sided prism, alike.
    let least_cosine = (smoothing.crease_angle + 1e-3).min(180.0).to_radians().cos() - 1e-12;
    jobs.into_par_iter().for_each(|(first, ends, own)| {
        let (mut around, mut start) = (Vec::new(), 0);
        for end in ends.iter().map(|end| (end - first) as usize) {
            let own = &mut own[std::mem::replace(&mut start, end)..end];
            around.clear();
            around.extend(own.iter().map(|&[triangle, corner, _]| {
                let [a, b, c] = triangles[triangle as usize];
                let corners = [positions[a as usize], positions[b as usize], positions[c as usize]];
                Face::new(corners, corner as usize, smoothing.weights)
            }));
            smooth(&around, least_cosine, bytemuck::cast_slice_mut(own));
        }
    });
    (bytemuck::cast_vec(sorted), places)
}

/// Gives each of the faces `around` a vertex its normal there.
fn smooth(around: &[Face], least_cosine: f64, normals: &mut [Vec3]) {
    let counts = |face: &Face, normal: DVec3| face.normal.dot(normal) >= least_cosine;
    let sum_near = |normal: DVec3| -> DVec3 {
        let weight = |face: &Face| if counts(face, normal) { face.weight } else { 0.0 };
        around.iter().map(|face| face.normal * weight(face)).sum()
    };
    let is_crowded = around.len() > CROWDED_VERTEX;
    let agrees =
        |(place, own): (usize, &Face)| around[..place].iter().all(|it| counts(it, own.normal));
    if !is_crowded
        && around.iter().enumerate().all(agrees)
        && let Some(normal) = around.first().and_then(|it| sum_near(it.normal).try_normalize())
    {
        return normals.fill(normal.as_vec3());
    }
    let mut shared_sums = FxHashMap::default();
    for (&Face { normal: own, .. }, normal) in around.iter().zip(normals) {
        let sum = if is_crowded {
            let cell = (own * 64.0).round().as_ivec3();
            *shared_sums.entry(cell).or_insert_with(|| sum_near(own))
        } else {
            sum_near(own)
        };
        *normal = sum.normalize_or(own.normalize_or(DVec3::Z)).as_vec3();
    }
}

/// A triangle, at one of its corners.
struct Face {
    /// Zero for a degenerate face.
    normal: DVec3,
    weight: f64,
}

impl Face {
    #[inline]
    fn new(corners @ [a, b, c]: [DVec3; 3], corner: usize, weights: NormalWeights) -> Self {
        let cross = (b - a).cross(c - a);
        let (squared, twice_area) = (cross.length_squared(), cross.length());
        // Rounding gives three points on a line a tiny area with a normal that means nothing.
        if squared <= 1e-24 * (b - a).length_squared() * (c - a).length_squared() {
            return Self { normal: DVec3::ZERO, weight: 0.0 };
        }
        let side = |step: usize| corners[(corner + step) % 3] - corners[corner];
        let weight = match weights {
            NormalWeights::Uniform => 1.0,
            NormalWeights::Area => twice_area,
            NormalWeights::Angle => angle(twice_area, side(1).dot(side(2))),
        };
        Self { normal: cross / twice_area, weight }
    }
}

/// `sine.atan2(cosine)` for a positive sine, to 2·10⁻⁸ and several times as fast, by Abramowitz and
/// Stegun's formula 4.4.49.
#[inline]
fn angle(sine: f64, cosine: f64) -> f64 {
    const FACTORS: [f64; 9] = [
        0.0028662257,
        -0.0161657367,
        0.0429096138,
        -0.07528964,
        0.1065626393,
        -0.1420889944,
        0.1999355085,
        -0.3333314528,
        1.0,
    ];
    let is_steep = sine > cosine.abs();
    let tangent =
        if is_steep { cosine.abs() } else { sine } / if is_steep { sine } else { cosine.abs() };
    let least =
        tangent * FACTORS.iter().fold(0.0, |sum, factor| sum * (tangent * tangent) + factor);
    let acute = if is_steep { FRAC_PI_2 - least } else { least };
    if cosine < 0.0 { PI - acute } else { acute }
}

/// For each position, the index of the first one equal to it.
fn welded(positions: &[DVec3]) -> Vec<u32> {
    let mut firsts = HashTable::with_capacity(positions.len());
    let key = |&index: &u32| position_key(positions[index as usize]);
    let hash = |index: &u32| FxBuildHasher.hash_one(key(index));
    let first =
        |own: u32| *firsts.entry(hash(&own), |it| key(it) == key(&own), hash).or_insert(own).get();
    (0..positions.len() as u32).map(first).collect()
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
    fn angles_are_right_all_the_way_round() {
        for exact in (1..1000).map(|step| f64::from(step) / 1000.0 * PI) {
            assert!((angle(3.0 * exact.sin(), 3.0 * exact.cos()) - exact).abs() < 2e-8, "{exact}");
        }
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
