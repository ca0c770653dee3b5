//! Which surfaces hide which, found by casting parallel rays from all round the model.

use std::f64::consts::TAU;

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::crowds::Crowds;
use crate::geometry::triangle::area_vector;
use crate::scene::{Bounds, Part};

/// Each is looked along both ways.
const DIRECTIONS: u32 = 13;
/// Rays across the model, at the most.
const RESOLUTION: f64 = 176.0;
/// About the most hits in one direction.
const MOST_HITS: f64 = 250_000.0;
/// In a model that is nearly all crowds, the rays through its smallest unit in one direction, and
/// the most hits that this may take.
const CROWD_RAYS: (f64, f64) = (8.0, 2e6);
/// A unit that is seen from less than this share of directions is *inside*.
const HIDDEN: f32 = 0.27;
/// The share of its rays that another must block to enclose it: among the outermost, and deeper.
const ENCLOSING: [f32; 2] = [0.05, 0.14];
/// The same between neighbours in a crowd, where some would miss or pass those by chance. The first
/// holds for a member that is seen from more than `EXPOSED` of all directions.
const ENCLOSING_IN_CROWD: [f32; 2] = [0.02, 0.3];
const EXPOSED: f32 = 0.11;
/// With this share it encloses the other alone, however small that is.
const SURROUNDING: f32 = 0.85;
/// Otherwise what it hides must fill this much of its outline: for a large outer casing, and for
/// the rest. So a gear stays solid round its key.
const WORTH_SHOWING: [f32; 2] = [0.01, 0.15];
const MOST_NESTING: usize = 64;
/// Glass layers are counted up to this many.
const MOST_LAYERS: usize = 255;

/// A part, with the unit (a body, or a shell of one) that each triangle belongs to.
pub struct Occluder<'a> {
    pub part: &'a Part,
    pub unit_of: Box<dyn Fn(usize) -> u32 + Sync + 'a>,
}

/// What each ray passes through, in order.
pub struct Rays {
    /// For each direction, each hit's ray and unit.
    hits: Vec<Vec<(u32, u32)>>,
    units: Crowds,
}

impl Rays {
    pub fn cast(occluders: &[Occluder], units: usize) -> Self {
        let (mut boxes, mut areas) = (vec![None::<Bounds>; units], vec![0.0; units]);
        for (unit, corners) in
            occluders.iter().flat_map(|it| it.triangles(DMat3::IDENTITY, DVec3::ZERO))
        {
            let known = &mut boxes[unit as usize];
            *known = known.iter().copied().chain(Bounds::of_points(corners)).reduce(Bounds::union);
            areas[unit as usize] += area_vector(corners).length() / 2.0;
        }
        let all = boxes.iter().flatten().copied().reduce(Bounds::union);
        let units = Crowds::new(boxes, &areas);
        let Some(all) = all.filter(|it| it.size().length() > 0.0) else {
            return Self { hits: Vec::new(), units };
        };
        let spacing = spacing(all.size().length(), &areas, &units);
        // Off the middle, where symmetric models have vertices.
        let offset =
            (all.size().length() / spacing / 2.0).ceil().max(128.0) + DVec2::new(0.31, 0.73);
        let along = |number: u32| {
            // A Fibonacci spiral over half the sphere.
            let z = (f64::from(number) + 0.5) / f64::from(DIRECTIONS);
            let around = DVec2::from_angle(f64::from(number) * TAU * 0.381_966 + 0.3);
            let direction = (around * (1.0 - z * z).sqrt()).extend(z);
            let (x, y) = direction.any_orthonormal_pair();
            hits_along(
                occluders,
                DMat3::from_cols(x, y, direction).transpose() / spacing,
                all.center(),
                offset,
            )
        };
        Self { hits: (0..DIRECTIONS).into_par_iter().map(along).collect(), units }
    }

    /// Calls `visit` with each ray's units, once from each end.
    fn for_each(&self, mut visit: impl FnMut(&[u32])) {
        let mut units = Vec::new();
        for ray in self.hits.iter().flat_map(|hits| hits.chunk_by(|a, b| a.0 == b.0)) {
            units.clear();
            units.extend(ray.iter().map(|hit| hit.1));
            visit(&units);
            units.reverse();
            visit(&units);
        }
    }

    /// For each unit, whether it encloses another. The outermost are found first, then those
    /// that still hide something once they are glass, and so on.
    pub fn enclosers(&self) -> Vec<bool> {
        let count = self.units.count();
        // Each ray's hits, and the units among them.
        let (mut all, mut distinct) = (Vec::new(), Vec::new());
        let (mut rays, mut last_ray) = (vec![0.0_f32; count], vec![usize::MAX; count]);
        for hits in self.hits.iter().flat_map(|hits| hits.chunk_by(|a, b| a.0 == b.0)) {
            let start = distinct.len();
            for &(_, unit) in hits {
                if std::mem::replace(&mut last_ray[unit as usize], all.len()) != all.len() {
                    rays[unit as usize] += 2.0;
                    distinct.push(unit);
                }
            }
            all.push((hits, start..distinct.len()));
        }
        let (mut is_glass, mut blocked) = (vec![false; count], vec![0.0_f32; count]);
        for depth in 0..MOST_NESTING {
            // The rays that meet each unit before any other solid.
            let mut stopped = vec![Vec::new(); count];
            for (hits, units) in &mut all {
                let is_solid = |hit: &(u32, u32)| !is_glass[hit.1 as usize];
                let ends = hits.iter().position(is_solid).zip(hits.iter().rposition(is_solid));
                *hits = ends.map_or(&[], |(first, last)| &hits[first..=last]);
                for hit in [hits.first(), hits.last()].into_iter().flatten() {
                    stopped[hit.1 as usize].push(&distinct[units.clone()]);
                }
            }
            let seen = |unit: usize| stopped[unit].len() as f32 / rays[unit];
            let is_deep = self
                .units
                .are_deep(|unit| (!is_glass[unit] && rays[unit] > 0.0).then(|| seen(unit)));
            let (mut hidden, mut behind) = (vec![0.0; count], Vec::new());
            for outer in 0..count {
                for &inner in stopped[outer].iter().copied().flatten() {
                    behind.extend((blocked[inner as usize] == 0.0).then_some(inner as usize));
                    blocked[inner as usize] += 1.0;
                }
                for inner in behind.drain(..) {
                    let count = std::mem::take(&mut blocked[inner]);
                    if inner == outer || is_glass[inner] || seen(inner) >= HIDDEN {
                        continue;
                    }
                    let least = match self.units.beside(outer, inner) {
                        Some(crowd) if !is_deep[crowd] => continue,
                        Some(_) if depth > 0 => ENCLOSING_IN_CROWD[1],
                        Some(_) if seen(outer) > EXPOSED => ENCLOSING_IN_CROWD[0],
                        _ => ENCLOSING[depth.min(1)],
                    };
                    let (share, [outer_size, size]) =
                        (count / rays[inner], [outer, inner].map(|it| self.units.size(it)));
                    if share > least && (outer_size > 0.6 * size || share > 0.5) {
                        hidden[outer] += if share > SURROUNDING { f32::INFINITY } else { count };
                    }
                }
            }
            let widest = rays.iter().copied().fold(0.0, f32::max);
            let encloses = |&unit: &usize| {
                let is_casing = depth == 0 && rays[unit] > 0.25 * widest;
                hidden[unit] > WORTH_SHOWING[usize::from(!is_casing)] * rays[unit]
            };
            let found: Vec<usize> = (0..is_glass.len()).filter(encloses).collect();
            if found.is_empty() {
                break;
            }
            found.into_iter().for_each(|unit| is_glass[unit] = true);
        }
        is_glass
    }

    /// For each glass unit, how many layers of glass lie before the solids that it covers.
    pub fn layers(&self, is_glass: &[bool]) -> Vec<u32> {
        let first_solid = |units: &[u32]| units.iter().position(|&unit| !is_glass[unit as usize]);
        let mut counts = vec![Vec::<u8>::new(); is_glass.len()];
        self.for_each(|units| {
            first_solid(units)
                .inspect(|&at| counts[units[at] as usize].push(at.min(MOST_LAYERS) as u8));
        });
        // A few grazing rays pass through far more than the rest.
        let usual = |counts: &mut Vec<u8>| {
            let place = counts.len() * 9 / 10;
            if counts.is_empty() { 0 } else { *counts.select_nth_unstable(place).1 }
        };
        let usual: Vec<u8> = counts.iter_mut().map(usual).collect();
        let mut layers = vec![0; is_glass.len()];
        self.for_each(|units| {
            let Some(at) = first_solid(units) else { return };
            for &glass in &units[..at] {
                layers[glass as usize] =
                    u32::from(usual[units[at] as usize]).max(layers[glass as usize]);
            }
        });
        layers
    }
}

impl Occluder<'_> {
    fn triangles(
        &self,
        grid_from_world: DMat3,
        origin: DVec3,
    ) -> impl Iterator<Item = (u32, [DVec3; 3])> {
        let (mesh, transform) = (&self.part.mesh, &self.part.world_from_model);
        let (linear, offset) = (
            grid_from_world * transform.matrix3,
            grid_from_world * (transform.translation - origin),
        );
        let placed: Vec<DVec3> = mesh.positions.iter().map(|&it| linear * it + offset).collect();
        let triangles = mesh.triangles().iter().enumerate();
        triangles.map(move |(number, it)| {
            ((self.unit_of)(number), it.map(|vertex| placed[vertex as usize]))
        })
    }
}

/// Of the rays through a model of this `size`, whose units have these `areas`.
fn spacing(size: f64, areas: &[f64], units: &Crowds) -> f64 {
    let area: f64 = areas.iter().sum();
    let for_hits = |hits: f64| (area / 2.0 / hits).sqrt();
    let of_crowds: f64 =
        (0..areas.len()).filter(|&it| units.is_in_crowd(it)).map(|it| areas[it]).sum();
    if of_crowds <= 0.9 * area {
        return (size / RESOLUTION).max(for_hits(MOST_HITS));
    }
    // From any side, a closed surface covers about a quarter of its area.
    let smallest = areas.iter().copied().filter(|&it| it > 0.0).fold(area, f64::min);
    let most_hits = (2.0 * CROWD_RAYS.0 * areas.len() as f64).clamp(MOST_HITS, CROWD_RAYS.1);
    (smallest / 4.0 / CROWD_RAYS.0)
        .sqrt()
        .max(for_hits(most_hits))
        .max(size / f64::from(u16::MAX / 2))
}

/// The hits of the rays along z through the points of a grid, by ray and then by depth. `origin`
/// lies at `offset` in it.
fn hits_along(
    occluders: &[Occluder],
    grid_from_world: DMat3,
    origin: DVec3,
    offset: DVec2,
) -> Vec<(u32, u32)> {
    let mut hits = Vec::new();
    for (unit, corners) in occluders.iter().flat_map(|it| it.triangles(grid_from_world, origin)) {
        let flat @ [a, b, c] = corners.map(|it| it.truncate() + offset);
        let (least, most) = ((a.min(b).min(c) + 1.0).as_uvec2(), a.max(b).max(c).as_uvec2());
        for y in least.y..=most.y {
            let [left, right] =
                if most.x < least.x + 3 { [least.x, most.x] } else { span(flat, y.into()) };
            for x in left.max(least.x)..=right.min(most.x) {
                let [a, b, c] = flat.map(|it| it - DVec2::new(x.into(), y.into()));
                let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
                let weights = weights / weights.element_sum();
                if weights.cmpge(DVec3::ZERO).all() {
                    let bits = (weights.dot(corners.map(|it| it.z).into()) as f32).to_bits();
                    // In this form they compare as the depths do.
                    let depth = if bits >> 31 == 1 { !bits } else { bits | 1 << 31 };
                    hits.push((u64::from(y << 16 | x) << 32 | u64::from(depth), unit));
                }
            }
        }
    }
    hits.sort_unstable();
    hits.iter().map(|&(key, unit)| ((key >> 32) as u32, unit)).collect()
}

/// The first and the last column in which a triangle may cover the row `y`.
fn span([a, b, c]: [DVec2; 3], y: f64) -> [u32; 2] {
    let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if (from.y - y) * (to.y - y) <= 0.0 && from.y != to.y {
            let x = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
            (left, right) = (left.min(x), right.max(x));
        }
    }
    [(left + 0.999) as u32, (right + 0.001) as u32]
}
