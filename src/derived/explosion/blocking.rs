//! The straight ways that an item might come off by, and what stands in each.

use std::ops::ControlFlow;

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Item;
use crate::derived::assembly::Body;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::geometry::contact::{Rule, Solids, has_faces};
use crate::geometry::triangle::{area_vector, centroid};
use crate::scene::{Bounds, Part};

/// Along each side of the grid that is cast through an item.
const RAYS: usize = 24;
/// The share of an item's rays below which what they meet is only a facet's corner.
const GRAZING: f64 = 0.01;

pub struct Way {
    /// Of unit length.
    pub direction: DVec3,
    /// Whether the item is round, and this is not along its axis.
    pub is_sideways: bool,
    /// The items that stand in it, each with the share of this one's outline that it covers.
    pub blockers: Vec<(usize, f64)>,
}

/// For each item, in opposite pairs.
pub fn ways(items: &[Item], all: Bounds, parts: &[Part], bodies: &[Body]) -> Vec<Vec<Way>> {
    let solids = Solids::new(parts, bodies.iter().map(|it| &it.parts[..]), Rule::default());
    let faced = |&it: &usize| bodies[it].parts.iter().any(|&part| has_faces(&parts[part]));
    // Where an item has solids, its sheets are only helpers.
    let counted = |item: &Item| {
        let mut own = Vec::from_iter(item.bodies.iter().copied().filter(faced));
        if own.iter().any(|&it| solids.solid(it).is_closed()) {
            own.retain(|&it| solids.solid(it).is_closed());
        }
        own
    };
    let members: Vec<Vec<usize>> = items.par_iter().map(counted).collect();
    let entry = |(item, index): (&Item, u32)| (Aabb::within(all, item.bounds), index);
    let caster = Caster {
        solids: &solids,
        members: &members,
        all,
        tree: BoxTree::new(items.iter().zip(0..).map(entry).collect()),
    };
    let ways = |(index, item): (usize, &Item)| {
        let own = || members[index].iter().flat_map(|&it| &bodies[it].parts).map(|&it| &parts[it]);
        let triangles = Vec::from_iter(own().filter(|it| has_faces(it)).flat_map(|part| {
            let place =
                |it: u32| part.world_from_model.transform_point3(part.mesh.positions[it as usize]);
            part.mesh.triangles().iter().map(move |it| it.map(place))
        }));
        let round = axis_if_round(&triangles, item.bounds.center());
        let frame = parts[bodies[item.bodies[0]].parts[0]].world_from_model.matrix3;
        let mut axes: Vec<DVec3> = Vec::new();
        for axis in
            round.into_iter().chain([frame.z_axis, frame.y_axis, frame.x_axis]).chain(DVec3::AXES)
        {
            let axis = axis.normalize_or(DVec3::Z);
            if axes.iter().all(|it| it.dot(axis).abs() < 0.999) {
                axes.push(axis);
            }
        }
        let both_ways = |(number, axis): (usize, DVec3)| {
            let [ahead, behind] = caster.blockers(index, &triangles, item.bounds, axis);
            let is_sideways = round.is_some() && number > 0;
            [(axis, ahead), (-axis, behind)].map(|(direction, blockers)| Way {
                direction,
                is_sideways,
                blockers,
            })
        };
        axes.into_iter().enumerate().flat_map(both_ways).collect()
    };
    items.par_iter().enumerate().with_max_len(1).map(ways).collect()
}

/// That of a screw, a shaft, a wheel or a nut: about it, neither normals nor places favour a side.
fn axis_if_round(triangles: &[[DVec3; 3]], middle: DVec3) -> Option<DVec3> {
    let outer = |it: DVec3| DMat3::from_cols(it * it.x, it * it.y, it * it.z);
    let tensor = |of: &dyn Fn([DVec3; 3]) -> DVec3| {
        let sum: DMat3 = triangles.iter().map(|&it| outer(of(it)) * area_vector(it).length()).sum();
        sum / (sum.x_axis.x + sum.y_axis.y + sum.z_axis.z) - DMat3::IDENTITY / 3.0
    };
    let size = |it: &DMat3| it.to_cols_array().iter().map(|it| it * it).sum::<f64>().sqrt();
    // A short rod's normals, or a ball's, favour no axis.
    let by_normals = tensor(&|it| area_vector(it).normalize_or_zero());
    let spread =
        if size(&by_normals) > 0.05 { by_normals } else { tensor(&|it| centroid(it) - middle) };
    // Squaring leaves only the axis that differs most from the others.
    let power = (0..6).fold(spread, |it, _| it * it / size(&(it * it)));
    let axis = [0, 1, 2]
        .map(|it| power.col(it))
        .into_iter()
        .max_by(|a, b| a.length().total_cmp(&b.length()))?;
    let axis = axis.try_normalize().filter(|_| size(&spread) > 0.05)?;
    let nearest = DVec3::AXES[axis.abs().max_position()];
    let axis = if nearest.dot(axis).abs() > 0.9999 { nearest } else { axis };

    let ((x, y), mut harmonics, mut total) = (axis.any_orthonormal_pair(), [DVec2::ZERO; 2], 0.0);
    for vector in triangles.iter().map(|&it| area_vector(it)) {
        let across = DVec2::new(vector.dot(x), vector.dot(y));
        let twice = across.normalize_or_zero().rotate(across.normalize_or_zero());
        harmonics[0] += twice * across.length();
        harmonics[1] += twice.rotate(twice) * across.length();
        total += across.length();
    }
    harmonics.iter().all(|it| it.length() < 0.25 * total).then_some(axis)
}

struct Caster<'a> {
    solids: &'a Solids,
    /// The bodies that count, for each item.
    members: &'a [Vec<usize>],
    all: Bounds,
    tree: BoxTree<3>,
}

impl Caster<'_> {
    fn spans(&self, item: usize, origin: DVec3, direction: DVec3) -> Vec<[f64; 2]> {
        self.members[item].iter().flat_map(|&it| self.solids.spans(it, origin, direction)).collect()
    }

    /// What stands in an item's way along `axis`, and against it.
    fn blockers(
        &self,
        item: usize,
        triangles: &[[DVec3; 3]],
        bounds: Bounds,
        axis: DVec3,
    ) -> [Vec<(usize, f64)>; 2] {
        let ((x, y), middle) = (axis.any_orthonormal_pair(), bounds.center());
        let seen = triangles
            .iter()
            .flatten()
            .map(|it| DVec2::new((it - middle).dot(x), (it - middle).dot(y)));
        let (low, high) = seen
            .fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |all, it| (all.0.min(it), all.1.max(it)));
        let (reach, slack) = (self.all.size().length(), 1e-4 * bounds.size().length());
        let (mut counts, mut hits) = ([(); 2].map(|()| FxHashMap::<usize, f64>::default()), 0.0);
        for ray in (0..RAYS * RAYS).filter(|_| !triangles.is_empty()) {
            // Off the middle of each cell, where symmetric parts have edges.
            let cell = DVec2::new((ray % RAYS) as f64 + 0.47, (ray / RAYS) as f64 + 0.54);
            let at = low + (high - low) * cell / RAYS as f64;
            let origin = middle + x * at.x + y * at.y - axis * reach;
            let own = self.spans(item, origin, axis);
            hits += f64::from(!own.is_empty());
            let (start, slowness) =
                (Aabb::place_within(self.all, origin), (axis + 1e-12).recip().to_array());
            _ = self.tree.search_by(
                |it| !own.is_empty() && it.is_on_ray(start, slowness),
                |other| {
                    let other = other as usize;
                    let mut spans =
                        if other == item { vec![] } else { self.spans(other, origin, axis) };
                    // What it already overlaps, as a thread does, holds it no more one way than the other.
                    spans.retain(|[from, to]| {
                        own.iter().all(|it| it[1] <= from + slack || *to <= it[0] + slack)
                    });
                    let is_ahead =
                        spans.iter().any(|span| own.iter().any(|it| it[1] <= span[0] + slack));
                    let is_behind =
                        spans.iter().any(|span| own.iter().any(|it| span[1] <= it[0] + slack));
                    for (counts, _) in
                        counts.iter_mut().zip([is_ahead, is_behind]).filter(|it| it.1)
                    {
                        *counts.entry(other).or_default() += 1.0;
                    }
                    ControlFlow::Continue(())
                },
            );
        }
        counts.map(|counts| {
            let shares = counts.into_iter().map(|(other, count)| (other, count / hits));
            let mut shares = Vec::from_iter(shares.filter(|it| it.1 > GRAZING));
            shares.sort_by_key(|it| it.0);
            shares
        })
    }
}
