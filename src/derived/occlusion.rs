//! Which surfaces hide which, found by casting parallel rays from all round the model.

use std::f64::consts::TAU;

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::scene::{Bounds, Part};

/// Each is looked along both ways.
const DIRECTIONS: u32 = 13;
/// Rays across the model, at the most.
const RESOLUTION: f64 = 176.0;
/// About the most hits in one direction.
const MOST_HITS: f64 = 250_000.0;
/// A unit that is seen from less than this share of directions is *inside*.
const HIDDEN: f32 = 0.27;
/// The share of its rays that another must block to enclose it: among the outermost, and deeper.
const ENCLOSING: [f32; 2] = [0.05, 0.14];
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
    /// Each unit's diagonal.
    sizes: Vec<f64>,
}

impl Rays {
    pub fn cast(occluders: &[Occluder], units: usize) -> Self {
        let mut boxes = vec![None::<Bounds>; units];
        for (unit, corners) in
            occluders.iter().flat_map(|it| it.triangles(DMat3::IDENTITY, DVec3::ZERO))
        {
            let known = &mut boxes[unit as usize];
            *known = known.iter().copied().chain(Bounds::of_points(corners)).reduce(Bounds::union);
        }
        let sizes = boxes.iter().map(|it| it.map_or(0.0, |it| it.size().length())).collect();
        let all = boxes.into_iter().flatten().reduce(Bounds::union);
        let Some(all) = all.filter(|it| it.size().length() > 0.0) else {
            return Self { hits: Vec::new(), sizes };
        };
        let area: f64 = occluders.par_iter().map(|it| it.part.area()).sum();
        let spacing = (all.size().length() / RESOLUTION).max((area / 2.0 / MOST_HITS).sqrt());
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
            )
        };
        Self { hits: (0..DIRECTIONS).into_par_iter().map(along).collect(), sizes }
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
        let mut is_glass = vec![false; self.sizes.len()];
        for depth in 0..MOST_NESTING {
            let (mut rays, mut seen) = (vec![0.0_f32; is_glass.len()], vec![0.0; is_glass.len()]);
            let mut blocked = FxHashMap::<[u32; 2], f32>::default();
            let (mut last_ray, mut number) = (vec![0; is_glass.len()], 0_u32);
            self.for_each(|units| {
                number += 1;
                let mut solids = units.iter().filter(|&&unit| !is_glass[unit as usize]).peekable();
                let Some(&&first) = solids.peek() else { return };
                seen[first as usize] += 1.0;
                for &unit in solids {
                    if std::mem::replace(&mut last_ray[unit as usize], number) != number {
                        rays[unit as usize] += 1.0;
                        *blocked.entry([unit, first]).or_default() += f32::from(unit != first);
                    }
                }
            });
            let mut hidden = vec![0.0; is_glass.len()];
            for (pair, count) in blocked {
                let [inner, outer] = pair.map(|unit| unit as usize);
                let share = count / rays[inner];
                let is_large = self.sizes[outer] > 0.6 * self.sizes[inner] || share > 0.5;
                if seen[inner] < HIDDEN * rays[inner] && share > ENCLOSING[depth.min(1)] && is_large
                {
                    hidden[outer] += if share > SURROUNDING { f32::INFINITY } else { count };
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

/// The hits of the rays along z through the points of a grid, by ray and then by depth.
fn hits_along(occluders: &[Occluder], grid_from_world: DMat3, origin: DVec3) -> Vec<(u32, u32)> {
    let mut hits = Vec::new();
    for (unit, corners) in occluders.iter().flat_map(|it| it.triangles(grid_from_world, origin)) {
        // Off the middle, where symmetric models have vertices.
        let [a, b, c] = corners.map(|it| it.truncate() + DVec2::new(128.31, 128.73));
        let (least, most) = ((a.min(b).min(c) + 1.0).as_uvec2(), a.max(b).max(c).as_uvec2());
        for y in least.y..=most.y {
            for x in least.x..=most.x {
                let [a, b, c] = [a, b, c].map(|it| it - DVec2::new(x.into(), y.into()));
                let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
                let weights = weights / weights.element_sum();
                if weights.cmpge(DVec3::ZERO).all() {
                    hits.push((
                        y << 16 | x,
                        weights.dot(corners.map(|it| it.z).into()) as f32,
                        unit,
                    ));
                }
            }
        }
    }
    hits.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    hits.into_iter().map(|(ray, _, unit)| (ray, unit)).collect()
}
