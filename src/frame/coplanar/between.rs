//! Matches the faces of different parts.

use std::ops::ControlFlow;

use glam::DAffine3;
use rayon::prelude::*;

use super::CLOSE;
use super::faces::Faces;
use super::facet::{Facet, Plane, Precision};
use super::groups::groups;
use super::overlaps::{Facets, overlapping};
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::scene::{Bounds, Mesh};

/// The most faces that are matched between parts. It bounds the memory, to about 1.5 GB.
pub const MOST_FACES: usize = 16_000_000;
/// A part that meets more than this many others has all its faces matched.
const MOST_NEIGHBOURS: usize = 32;
/// The most facets that are kept and not placed again, at 160 bytes each.
const MOST_KEPT: usize = 1 << 18;
/// The triangles of one job.
const RUN: usize = 1 << 14;

/// A part whose box meets another's.
pub struct Solid<'a> {
    pub mesh: &'a Mesh,
    pub faces: &'a Faces,
    pub world_from_model: &'a DAffine3,
    /// The part of its box that others reach.
    pub zone: Bounds,
    /// How far from it a face is close.
    pub margin: f64,
}

/// The numbers of a solid, and of one of its faces.
pub type Face = [u32; 2];

#[derive(Default)]
pub struct Matches {
    /// In world space.
    pub planes: Vec<Plane>,
    /// Each face that touches another part's, with its index in `planes`.
    pub faces: Vec<(Face, u32)>,
    /// The faces that may be close to another part's, in order.
    pub close: Vec<Face>,
    /// False if the smaller faces were left out, as there were more than [`MOST_FACES`].
    pub is_whole: bool,
}

struct Candidates<'a> {
    solids: &'a [Solid<'a>],
    precision: Precision,
    /// In order, each with its area.
    faces: Vec<(Face, f32)>,
    /// Theirs, unless they would take too much memory.
    facets: Vec<Option<Facet>>,
}

impl Candidates<'_> {
    fn facet_of(&self, [solid, face]: Face) -> Option<Facet> {
        let Solid { mesh, faces, world_from_model, .. } = self.solids[solid as usize];
        faces.facet(mesh, face)?.placed(world_from_model, self.precision)
    }

    /// The faces in a solid's zone that a run of its triangles stand for.
    fn in_zone(&self, [number, first]: [u32; 2]) -> impl Iterator<Item = (Face, f32)> {
        let solid = &self.solids[number as usize];
        let triangles = (first..solid.mesh.triangle_count() as u32).take(RUN);
        triangles.filter(|&it| solid.faces.face_of(it) == it).filter_map(move |face| {
            let facet = self.facet_of([number, face])?;
            facet.bounds().touches(solid.zone).then_some(([number, face], facet.area as f32))
        })
    }
}

impl Facets for Candidates<'_> {
    fn facet(&self, number: u32) -> Option<Facet> {
        let known = self.facets.get(number as usize).copied();
        known.unwrap_or_else(|| self.facet_of(self.faces[number as usize].0))
    }

    fn margin(&self, number: u32) -> f64 {
        self.solids[self.faces[number as usize].0[0] as usize].margin
    }

    fn are_clear(&self, numbers: &[u32]) -> bool {
        !numbers.iter().any(|&number| self.are_rivals(numbers[0], number))
    }

    fn are_rivals(&self, first: u32, second: u32) -> bool {
        self.faces[first as usize].0[0] != self.faces[second as usize].0[0]
    }
}

/// `bounds` hold all the scene's parts.
pub fn matches(solids: &[Solid], bounds: Bounds) -> Matches {
    let mut found = Matches { is_whole: true, ..Matches::default() };
    let mut candidates = Candidates {
        solids,
        precision: Precision::of_bounds(bounds),
        faces: vec![],
        facets: vec![],
    };
    let runs = solids.iter().zip(0..).flat_map(|(solid, number)| {
        (0..solid.mesh.triangle_count() as u32).step_by(RUN).map(move |first| [number, first])
    });
    for batch in Vec::from_iter(runs).chunks(256) {
        let more: Vec<_> = batch.par_iter().flat_map_iter(|&run| candidates.in_zone(run)).collect();
        let faces = &mut candidates.faces;
        faces.extend(more);
        if faces.len() > MOST_FACES {
            faces.select_nth_unstable_by(MOST_FACES / 2, |a, b| b.1.total_cmp(&a.1));
            faces.truncate(MOST_FACES / 2);
            faces.par_sort_unstable_by_key(|it| it.0);
            found.is_whole = false;
        }
    }
    if candidates.faces.len() <= MOST_KEPT {
        candidates.facets =
            candidates.faces.par_iter().map(|it| candidates.facet_of(it.0)).collect();
    }
    let numbers = overlapping(&candidates, candidates.faces.len(), bounds);
    for group in groups(&numbers, bounds, |number| candidates.facet(number)) {
        if !candidates.are_clear(&group.members) {
            let faces = group.members.iter().map(|&member| candidates.faces[member as usize].0);
            found.faces.extend(faces.map(|face| (face, found.planes.len() as u32)));
            found.planes.push(group.plane);
        }
    }
    Matches {
        close: numbers.into_iter().map(|it| candidates.faces[it as usize].0).collect(),
        ..found
    }
}

/// For each of `boxes`, which lie within `all`, the part of it that others reach, if any do.
pub fn shared_zones(boxes: &[Bounds], all: Bounds) -> Vec<Option<Bounds>> {
    // Wider than any face's margin and reach, which is a share of its size or of its coordinates.
    let padded = |it: &Bounds| {
        let (size, largest) = (it.size().length(), it.min.abs().max(it.max.abs()).max_element());
        it.padded(CLOSE * size + (1e-5 * largest).min(size / 16.0))
    };
    let boxes: Vec<Bounds> = boxes.iter().map(padded).collect();
    let key = |it: &Bounds| Aabb::within(all, *it);
    let tree = BoxTree::new(boxes.iter().map(key).zip(0..).collect());
    let zone_of = |(index, own): (usize, &Bounds)| {
        let (mut zone, mut count) = (None::<Bounds>, 0);
        let search = tree.search(&key(own), |other| {
            let other = Some(other as usize).filter(|&it| it != index).map(|it| boxes[it]);
            let shared =
                other.map(|it| Bounds { min: it.min.max(own.min), max: it.max.min(own.max) });
            zone = zone.into_iter().chain(shared).reduce(Bounds::union);
            count += 1;
            if count > MOST_NEIGHBOURS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if search.is_break() { Some(*own) } else { zone }
    };
    boxes.par_iter().enumerate().map(zone_of).collect()
}
