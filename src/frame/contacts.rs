//! Faces that touch.
//!
//! Rounding puts two faces of one plane at slightly different depths, in another way on each
//! rasteriser. So the host finds such faces and gives them one plane, from which every engine works
//! out the very same depth; their order in the scene then decides. A tolerance in the sort would
//! not do: it gives no total order, which peeling and the depth test need.
//!
//! A mesh's own faces are matched once, when it is prepared. This matches those of different parts.

use std::ops::ControlFlow;
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use super::coplanar::facet::{Plane, Precision};
use super::coplanar::groups::groups;
use super::prepared::PreparedMesh;
use crate::cache::address;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::scene::{Bounds, Part, Role};

/// The most faces that are matched between parts. It bounds the memory, to about 600 MB.
const MOST_FACES: usize = 8_000_000;
/// A part that meets more than this many others has all its faces matched.
const MOST_NEIGHBOURS: usize = 32;
/// In [`Contacts::slots`] and [`Contacts::plane_numbers`], a face that touches no other part.
pub const NONE: u32 = u32::MAX;

/// The planes that faces of different parts share.
#[derive(Clone, Default)]
pub struct Contacts {
    /// In world space.
    pub planes: Vec<Plane>,
    /// For each triangle of each mesh that has a contact, the slot of its face. A mesh has a slot
    /// for each face that touches in any of its parts, so repeats take little room.
    pub slots: Vec<u32>,
    /// For each slot of each part that has a contact, its index in `planes`.
    pub plane_numbers: Vec<u32>,
    /// Where each part's entries start in `slots` and in `plane_numbers`.
    starts: Vec<Option<[u32; 2]>>,
    /// The farthest that a face lies from the plane that it was given.
    pub gap: f64,
    pub warning: Option<String>,
}

/// A part whose faces can touch.
#[derive(Clone)]
struct Solid {
    /// Its index among the scene's.
    part: usize,
    prepared: Arc<PreparedMesh>,
    world_from_model: DAffine3,
}

impl PartialEq for Solid {
    fn eq(&self, other: &Self) -> bool {
        (self.part, self.world_from_model) == (other.part, other.world_from_model)
            && Arc::ptr_eq(&self.prepared, &other.prepared)
    }
}

/// The contacts of the last frame, which hold until a part moves, changes, comes or goes.
#[derive(Default)]
pub struct ContactCache(Vec<Solid>, Arc<Contacts>);

impl ContactCache {
    pub fn contacts(&mut self, parts: &[Part], prepared: &[Arc<PreparedMesh>]) -> Arc<Contacts> {
        let solids = parts.iter().zip(prepared).enumerate().filter_map(|(index, (part, it))| {
            let has_depth = part.visible
                && part.material.depth_test
                && matches!(part.role, Role::Model | Role::Capped(_));
            let world_from_model = part.world_from_model;
            (has_depth && part.mesh.triangle_count() > 0).then(|| Solid {
                part: index,
                prepared: it.clone(),
                world_from_model,
            })
        });
        let solids: Vec<Solid> = solids.collect();
        if solids != self.0 {
            self.1 = Arc::new(Contacts::new(parts, &solids));
            self.0 = solids;
        }
        match parts.iter().find(|part| part.role == Role::Cap) {
            Some(cap) => Arc::new(self.1.with_caps(parts, &cap.world_from_model)),
            None => self.1.clone(),
        }
    }
}

impl Contacts {
    fn new(parts: &[Part], solids: &[Solid]) -> Self {
        let boxes = solids
            .iter()
            .filter_map(|it| Some(it.prepared.bounds?.transformed(&it.world_from_model)));
        let boxes: Vec<Bounds> = boxes.collect();
        let Some(bounds) = boxes.iter().copied().reduce(Bounds::union) else {
            return Self::default();
        };
        let precision = Precision::of_bounds(bounds);
        let facet_of = |(solid, face): (u32, u32)| {
            let Solid { part, prepared, world_from_model } = &solids[solid as usize];
            let mesh = &parts[*part].mesh;
            prepared.faces(mesh).facet(mesh, face)?.placed(world_from_model, precision)
        };
        let zones = shared_zones(&boxes, bounds);
        let faces_in_zone = |solid: usize| {
            let (mesh, zone) = (&parts[solids[solid].part].mesh, zones[solid]);
            let faces = solids[solid].prepared.faces(mesh);
            let count = if zone.is_some() { mesh.triangle_count() as u32 } else { 0 };
            (0..count).filter(|&triangle| faces.face_of(triangle) == triangle).filter_map(
                move |face| {
                    let facet = facet_of((solid as u32, face))?;
                    let is_within = facet.bounds().touches(zone?);
                    is_within.then_some((facet.area as f32, (solid as u32, face)))
                },
            )
        };

        let mut contacts = Self { starts: vec![None; parts.len()], ..Self::default() };
        let mut faces = Vec::new();
        let numbers: Vec<usize> = (0..solids.len()).collect();
        for batch in numbers.chunks(64) {
            faces.par_extend(batch.par_iter().flat_map_iter(|&solid| faces_in_zone(solid)));
            if faces.len() > MOST_FACES {
                faces.select_nth_unstable_by(MOST_FACES / 2, |a, b| b.0.total_cmp(&a.0));
                faces.truncate(MOST_FACES / 2);
                contacts.warning = Some(format!(
                    "more than {MOST_FACES} faces lie where parts meet; where the smaller ones \
                     touch another part, either may be in front"
                ));
            }
        }

        let mut touching = Vec::new();
        for group in groups(faces.len(), bounds, |it| facet_of(faces[it as usize].1)) {
            let members = group.members.iter().map(|&member| faces[member as usize].1);
            if members.clone().any(|(solid, _)| solid != faces[group.members[0] as usize].1.0) {
                let gaps = members
                    .clone()
                    .filter_map(facet_of)
                    .map(|facet| group.plane.distance_to(&facet.corners) + facet.reach());
                contacts.gap = gaps.fold(contacts.gap, f64::max);
                touching.extend(members.map(|face| (face, contacts.planes.len() as u32)));
                contacts.planes.push(group.plane);
            }
        }
        contacts.fill_tables(parts, solids, touching);
        contacts
    }

    /// All caps lie in the section's plane, so moving it needs no matching.
    fn with_caps(&self, parts: &[Part], world_from_plane: &DAffine3) -> Self {
        let mut all = self.clone();
        let starts = [all.slots.len(), all.plane_numbers.len()].map(|start| start as u32);
        all.plane_numbers.push(all.planes.len() as u32);
        let (normal, point) = (world_from_plane.matrix3.z_axis, world_from_plane.translation);
        all.planes.push(Plane { normal, point });
        all.starts.resize(parts.len(), None);
        for (index, cap) in parts.iter().enumerate().filter(|(_, part)| part.role == Role::Cap) {
            all.slots
                .resize(all.slots.len().max(starts[0] as usize + cap.mesh.triangle_count()), 0);
            all.starts[index] = Some(starts);
        }
        all
    }

    /// `touching` has each face, as its solid and its number, with the number of its plane.
    fn fill_tables(
        &mut self,
        parts: &[Part],
        solids: &[Solid],
        mut touching: Vec<((u32, u32), u32)>,
    ) {
        let mesh_of = |solid: u32| address(&solids[solid as usize].prepared);
        touching.sort_unstable_by_key(|&((solid, face), _)| (mesh_of(solid), solid, face));
        for of_mesh in touching.chunk_by(|a, b| mesh_of(a.0.0) == mesh_of(b.0.0)) {
            let mut faces: Vec<u32> = of_mesh.iter().map(|&((_, face), _)| face).collect();
            faces.sort_unstable();
            faces.dedup();
            let slot_of = |face: u32| faces.binary_search(&face).map_or(NONE, |slot| slot as u32);

            let (first, first_slot) = (&solids[of_mesh[0].0.0 as usize], self.slots.len() as u32);
            let mesh = &parts[first.part].mesh;
            let face_of = |triangle| first.prepared.faces(mesh).face_of(triangle);
            self.slots.extend((0..mesh.triangle_count() as u32).map(face_of).map(slot_of));
            for of_solid in of_mesh.chunk_by(|a, b| a.0.0 == b.0.0) {
                let start = self.plane_numbers.len();
                self.starts[solids[of_solid[0].0.0 as usize].part] =
                    Some([first_slot, start as u32]);
                self.plane_numbers.resize(start + faces.len(), NONE);
                for &((_, face), plane) in of_solid {
                    self.plane_numbers[start + slot_of(face) as usize] = plane;
                }
            }
        }
    }

    /// Where a part's entries start in `slots` and in `plane_numbers`, if it has a contact.
    pub fn starts_of(&self, part: usize) -> Option<[u32; 2]> {
        *self.starts.get(part)?
    }

    /// The index in `planes` of the one that a part's `triangle` shares with another part.
    pub fn plane_number(&self, part: usize, triangle: u32) -> Option<u32> {
        let [first_slot, first_number] = self.starts_of(part)?;
        let entry =
            |table: &[u32], index: u32| Some(table[index as usize]).filter(|&it| it != NONE);
        entry(&self.plane_numbers, first_number + entry(&self.slots, first_slot + triangle)?)
    }
}

/// For each of `boxes`, which lie within `all`, the part of it that others reach, if any do.
fn shared_zones(boxes: &[Bounds], all: Bounds) -> Vec<Option<Bounds>> {
    // Wider than any face's reach, which is a share of its size or of its coordinates.
    let padded = |it: &Bounds| {
        let (size, largest) = (it.size().length(), it.min.abs().max(it.max.abs()).max_element());
        it.padded(1e-4 * size + (1e-5 * largest).min(size / 16.0))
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
