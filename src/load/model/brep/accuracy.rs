//! How far a mesh falls short of the surfaces that it stands for.
//!
//! Dividing by angle serves most solids, but not one whose shape lies within a step or two of it,
//! as a shallow dome's does. So each mesh is measured, and only one that is off is made again.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::FaceMesh;
use super::division::Polyline;
use super::domain::Corner;
use super::face::vector_area;
use super::patch::Patch;

/// The share of its area or volume that a solid may be off by: 1%, less the estimate's own error.
const MOST_ERROR: f64 = 0.0095;
/// What a solid that is meshed again aims for: the error of a cylinder.
const AIMED_ERROR: f64 = 0.003;
/// The share of a solid's diagonal that a facet may stray by.
const MOST_DEVIATION: f64 = 0.005;
/// The segments in a circle at which these shares hold.
const USUAL_SEGMENTS: f64 = 48.0;

/// The true surface's measure, less the mesh's.
#[derive(Clone, Copy, Default)]
pub struct Shortfall {
    pub area: f64,
    /// Of the solid behind the faces.
    pub volume: f64,
    /// The furthest that a side strays from its surface or its curve.
    pub deviation: f64,
}

/// How far each chord's curve lies from its middle.
pub struct Bulges(FxHashMap<[u64; 3], DVec3>);

impl Bulges {
    pub fn of<'a>(edges: impl Iterator<Item = &'a Polyline>) -> Self {
        let chords = edges.flat_map(|edge| edge.points.array_windows().zip(&edge.bulges));
        Self(chords.map(|(&chord, &bulge)| (Self::key(chord), bulge)).collect())
    }

    pub fn at(&self, chord: [DVec3; 2]) -> Option<DVec3> {
        self.0.get(&Self::key(chord)).copied()
    }

    fn key([a, b]: [DVec3; 2]) -> [u64; 3] {
        (a + b).to_array().map(f64::to_bits)
    }
}

impl Shortfall {
    /// Takes the surface over each triangle as the quadratic through the middles of its sides.
    pub(super) fn of_triangles(patch: &Patch, corners: &[Corner], triangles: &[[u32; 3]]) -> Self {
        // An edge may lie off its surface by the file's tolerance, which no finer mesh mends.
        let points: Vec<DVec3> = corners.iter().map(|corner| patch.point(corner.uv)).collect();
        let mut lifts: FxHashMap<[u32; 2], DVec3> = FxHashMap::default();
        let mut lift = |a: u32, b: u32| {
            lifts.remove(&[b, a]).unwrap_or_else(|| {
                let [from, to] = [a as usize, b as usize];
                let [point, by_u, by_v] = patch.at(corners[from].uv.midpoint(corners[to].uv));
                let normal = by_u.cross(by_v).normalize_or_zero();
                let lift = normal * normal.dot(point - points[from].midpoint(points[to]));
                *lifts.entry([a, b]).or_insert(lift)
            })
        };
        let mut total = Self::default();
        for &[i, j, k] in triangles {
            let [a, b, c] = [i, j, k].map(|corner| points[corner as usize]);
            let lifts = [lift(i, j), lift(j, k), lift(k, i)];
            let [ab, bc, ca] =
                [a.midpoint(b) + lifts[0], b.midpoint(c) + lifts[1], c.midpoint(a) + lifts[2]];
            let flat = vector_area(&[a, b, c]);
            // Halving the sides makes up three quarters of the shortfall.
            let quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
            let finer: f64 = quarters.map(|it| vector_area(&it).length()).iter().sum();
            total.add(Self {
                area: (finer - flat.length()) * 4.0 / 3.0,
                volume: flat.dot(lifts.iter().sum()) / 3.0,
                deviation: lifts.map(DVec3::length).into_iter().fold(0.0, f64::max),
            });
        }
        total
    }

    /// Adds the sliver between a side of the boundary, with the face on its left, and its curve.
    pub(super) fn add_side(&mut self, [from, to]: [DVec3; 2], normal: DVec3, bulge: DVec3) {
        let across = bulge.cross(to - from);
        let deviation = across.length() / from.distance(to).max(f64::MIN_POSITIVE);
        self.add(Self { area: across.dot(normal) * 2.0 / 3.0, volume: 0.0, deviation });
    }

    fn add(&mut self, other: Self) {
        self.area += other.area;
        self.volume += other.volume;
        self.deviation = self.deviation.max(other.deviation);
    }
}

/// How far the faces of one shell are off together.
pub struct Accuracy {
    /// The larger share of the area or the volume.
    pub error: f64,
    deviation: f64,
    size: f64,
    /// How much coarser than usual the user wants it.
    coarseness: f64,
}

impl Accuracy {
    pub fn of<'a>(
        meshes: impl Iterator<Item = &'a FaceMesh>,
        size: f64,
        segments: u32,
        is_closed: impl FnOnce() -> bool,
    ) -> Self {
        let (mut short, mut origin) = (Shortfall::default(), None);
        let (mut area, mut volume, mut opening) = (0.0, 0.0, DVec3::ZERO);
        for mesh in meshes {
            short.add(mesh.shortfall);
            for triangle in &mesh.triangles {
                let corners = triangle.map(|corner| mesh.positions[corner as usize]);
                let facet = vector_area(&corners);
                area += facet.length();
                opening += facet;
                volume += facet.dot(corners[0] - *origin.get_or_insert(corners[0])) / 3.0;
            }
        }
        let of_area = (short.area / (area + short.area)).abs();
        // Thinner than this, a solid is a sheet with two sides.
        let true_volume = (volume + short.volume).abs().max(1e-6 * area * size);
        let of_volume = short.volume.abs() / true_volume;
        let has_volume = of_volume > of_area && opening.length() < 1e-3 * area && is_closed();
        Self {
            error: if has_volume { of_volume } else { of_area },
            deviation: short.deviation,
            size,
            coarseness: (USUAL_SEGMENTS / f64::from(segments)).powi(2),
        }
    }

    /// Whether the area or the volume is off by more than is promised.
    pub fn is_off(&self) -> bool {
        self.error > MOST_ERROR * self.coarseness.max(1.0)
    }

    /// If a finer mesh is needed, how far its facets may stray.
    pub fn needed_sag(&self) -> Option<f64> {
        let most_deviation = MOST_DEVIATION * self.size * self.coarseness.max(1.0);
        let share = (AIMED_ERROR * self.coarseness / self.error).clamp(1.0 / 64.0, 0.3);
        (self.is_off() || self.deviation > most_deviation)
            .then(|| (self.deviation * share).min(most_deviation / 4.0))
    }
}
