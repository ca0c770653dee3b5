//! What an edit did to a body: where material came and went, and how much.

use std::ops::ControlFlow;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::departure::{Departure, Peak, Piece};
use crate::geometry::boundary::Boundary;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::geometry::form::{Form, scale_of};
use crate::geometry::shells::Shells;
use crate::geometry::triangle::area_vector;
use crate::geometry::{inward_triangles, volume};
use crate::scene::{Bounds, Mesh};

/// The share of what a face's mesh lacks of its volume that may be reckoned wrongly.
const QUADRATURE_ERROR: f64 = 1e-6;

/// A triangle of either surface that lies off the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub corners: [DVec3; 3],
    /// Whether it is of the new surface.
    pub is_new: bool,
    /// Whether it bounds material that was added, or else removed.
    pub is_added: bool,
    distance: f64,
    /// The number of the connected edit that it belongs to.
    pub region: usize,
}

/// One connected edit.
pub struct Region {
    pub number: usize,
    pub bounds: Bounds,
    /// Of its patches that bound removed material, and added.
    pub areas: [f64; 2],
}

/// In the new form's space.
#[derive(Debug, PartialEq)]
pub struct Edit {
    pub patches: Vec<Patch>,
    /// The largest distance from either surface to the other.
    pub deviation: f64,
    /// The new volume less the old, if both are closed and it can be told.
    pub volume_change: Option<f64>,
}

/// A closed body's volume, and whether each of its triangles faces inwards.
fn solid(form: &Form) -> Option<(f64, Vec<bool>)> {
    let meshes = form.placed_meshes();
    let meshes: Vec<&Mesh> = meshes.iter().map(|mesh| &**mesh).collect();
    if meshes.iter().any(|mesh| mesh.triangle_count() == 0) {
        return None;
    }
    let (volume, is_inward) = (volume(&meshes)?, inward_triangles(&meshes)?);
    let lacking = form.boundary().faces.iter().filter(|it| !it.triangles.is_empty()).map(|face| {
        // A mirror turns the triangles inwards, and leaves the solid behind its faces.
        let growth = face.body_from_chart.matrix3.determinant() / face.exact().scale.powi(3);
        face.exact().lacking_volume
            * growth
            * if is_inward[face.triangles.start] { -1.0 } else { 1.0 }
    });
    Some((volume + lacking.sum::<f64>(), is_inward))
}

/// The volume that meshes lack at the faces that only one of `forms` has. That of the rest cancels.
fn remeshed_shortfall(forms: [&Form; 2]) -> f64 {
    let mut balance = FxHashMap::<u64, f64>::default();
    for (form, sign) in forms.into_iter().zip([-1.0, 1.0]) {
        for face in form.boundary().faces.iter().map(|face| face.exact()) {
            *balance.entry(face.checksum).or_default() += sign * face.lacking_volume.abs();
        }
    }
    balance.into_values().map(f64::abs).sum()
}

/// Whether a peak, in its space, is outside the closed `body`, by the side of it that is nearest.
fn is_outside(
    body: &Boundary,
    is_inward: &[bool],
    Peak { point, nearest, distance }: Peak,
) -> bool {
    let height = |index: usize| {
        let [foot, normal] = body.foot(index, point);
        (point - foot).dot(normal) * if is_inward[index] { -1.0 } else { 1.0 }
    };
    let mut best = height(nearest);
    // At an edge, the face that the point is most squarely before decides.
    if best.abs() < 0.7 * distance {
        body.find_near(point.into(), 1.01 * distance + body.margin(nearest), |index| {
            best = Some(height(index)).filter(|it| it.abs() > best.abs()).unwrap_or(best);
            best.abs() >= 0.9 * distance
        });
    }
    best > 0.0
}

impl Edit {
    /// Each of `departures`, the old surface's first, comes with what it found.
    pub(super) fn new(forms: [&Form; 2], departures: [(&Departure, Vec<Piece>); 2]) -> Self {
        let new_from_old = departures[0].0.other_from_own;
        let scale = scale_of(&new_from_old);
        let solids = <[_; 2]>::from(rayon::join(|| solid(forms[0]), || solid(forms[1])));
        let mut edit = Self { patches: Vec::new(), deviation: 0.0, volume_change: None };
        for (side, (departure, pieces)) in departures.iter().enumerate() {
            let (is_new, inward) = (side == 1, solids[1 - side].as_ref().map(|it| &it.1[..]));
            let (new_from_own, unit) =
                if is_new { (DAffine3::IDENTITY, scale) } else { (new_from_old, 1.0) };
            let patch = |&Piece { triangle, corners, peak }: &Piece| {
                let lifted =
                    |it| new_from_own.transform_point3(departure.own.lift(triangle, it).point);
                let point = departure.sample(triangle, peak.point).point;
                let is_outside =
                    inward.is_none_or(|it| is_outside(departure.other, it, Peak { point, ..peak }));
                let (corners, distance) = (corners.map(lifted), peak.distance * unit);
                Patch { corners, is_new, is_added: is_outside == is_new, distance, region: 0 }
            };
            edit.patches.par_extend(pieces.par_iter().map(patch));
            let of_corners =
                departure.largest_of_corners(pieces) * if is_new { 1.0 } else { scale };
            edit.deviation = edit.deviation.max(departure.largest(pieces) * unit).max(of_corners);
        }
        if let [Some((old, _)), Some((new, _))] = solids {
            // It is known no better than the patches' places, or than sums in 64 bits.
            let areas = edit.patches.iter().map(|it| area_vector(it.corners).length() / 2.0);
            let noise = areas.sum::<f64>() * (1e-5 * forms[1].size()).min(1e-4 * edit.deviation)
                + 1e-13 * new;
            let change = new - old * scale.powi(3);
            // A speck of an edit can be less than the doubt in the large face that it is on.
            let doubt = QUADRATURE_ERROR * remeshed_shortfall(forms);
            let is_lost = doubt > noise && change.abs() < 5.0 * doubt;
            edit.volume_change =
                (!is_lost).then_some(if change.abs() > noise { change } else { 0.0 });
        }
        edit.join_regions();
        edit
    }

    /// A patch reaches as far as the other surface, so the two sides of one edit join.
    fn join_regions(&mut self) {
        let mut boxes: Vec<Bounds> = Vec::new();
        for patch in &mut self.patches {
            let own = Bounds::of_points(patch.corners).unwrap_or(Bounds::at(DVec3::ZERO));
            let own = own.padded(0.6 * patch.distance);
            match boxes.last_mut() {
                Some(last) if last.touches(own) => *last = last.union(own),
                _ => boxes.push(own),
            }
            patch.region = boxes.len() - 1;
        }
        while let Some(all) = boxes.iter().copied().reduce(Bounds::union) {
            let entries = boxes.iter().map(|&it| Aabb::within(all, it)).zip(0..);
            let (tree, mut sets) = (BoxTree::new(entries.collect()), Shells::new(boxes.len()));
            for (own, number) in tree.entries() {
                // What is left out here is joined in the next round.
                let mut visits = 0..32;
                _ = tree.search(own, |other| {
                    sets.join([*number, other], false);
                    visits.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
                });
            }
            let numbers = sets.numbers();
            self.patches.iter_mut().for_each(|patch| patch.region = numbers[patch.region] as usize);
            let joined = unions(numbers.iter().map(|&it| it as usize).zip(boxes.iter().copied()));
            if std::mem::replace(&mut boxes, joined).len() == boxes.len() {
                break;
            }
        }
    }

    /// The connected edits, the largest first.
    pub fn regions(&self, world_from_form: &DAffine3) -> Vec<Region> {
        let mut regions: FxHashMap<usize, Region> = FxHashMap::default();
        for patch in &self.patches {
            let corners = patch.corners.map(|it| world_from_form.transform_point3(it));
            let region = regions.entry(patch.region).or_insert(Region {
                number: patch.region,
                bounds: Bounds::at(corners[0]),
                areas: [0.0; 2],
            });
            region.bounds = corners.map(Bounds::at).into_iter().fold(region.bounds, Bounds::union);
            region.areas[usize::from(patch.is_added)] +=
                area_vector(corners).length() / 2.0 + f64::MIN_POSITIVE;
        }
        let (mut regions, size) =
            (Vec::from_iter(regions.into_values()), |it: &Region| it.bounds.size().length());
        regions.sort_by(|a, b| size(b).total_cmp(&size(a)).then(a.number.cmp(&b.number)));
        regions
    }
}

/// The union of the boxes of each number, in the numbers' order.
fn unions(boxes: impl Iterator<Item = (usize, Bounds)>) -> Vec<Bounds> {
    let mut unions: Vec<Option<Bounds>> = Vec::new();
    for (number, own) in boxes {
        unions.resize(unions.len().max(number + 1), None);
        unions[number] = Some(unions[number].map_or(own, |it| it.union(own)));
    }
    unions.into_iter().flatten().collect()
}
