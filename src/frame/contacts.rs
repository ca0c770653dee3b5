//! Faces that touch.
//!
//! Rounding puts two faces of one plane at slightly different depths, in another way on each
//! rasteriser. So the host finds such faces and gives them one plane, from which every engine works
//! out the very same depth; their order in the scene then decides. A tolerance in the sort would
//! not do: it gives no total order, which peeling and the depth test need.
//!
//! A mesh's own faces are matched once, when it is prepared. These are the planes between parts.

use std::ops::Range;
use std::sync::{Arc, Weak};

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::clusters::CLUSTER_SIZE;
use super::coplanar::CLOSE;
use super::coplanar::between::{Face, MOST_FACES, Solid, matches, shared_zones};
use super::coplanar::facet::Plane;
use super::prepared::PreparedMesh;
use crate::cache::{Recent, address};
use crate::scene::{Bounds, Mesh, Part, Role};
use crate::timing::timed;

/// A mesh that meets others in this many places is worth matching by its flat faces, which are
/// fewer than its triangles.
const MANY_REPEATS: usize = 8;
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
    /// Where each part's entries start in `slots` and in `plane_numbers`, and end in that.
    entries: Vec<Option<[u32; 3]>>,
    /// Each part with each run of [`CLUSTER_SIZE`] triangles that may be close to another part's
    /// faces, or with [`NONE`] for all. In order.
    close: Vec<[u32; 2]>,
    pub warning: Option<String>,
}

/// A part whose faces can touch.
struct Placed {
    /// Its index among the scene's.
    part: usize,
    mesh: Weak<Mesh>,
    world_from_model: DAffine3,
}

impl PartialEq for Placed {
    fn eq(&self, other: &Self) -> bool {
        (self.part, self.world_from_model) == (other.part, other.world_from_model)
            && self.mesh.ptr_eq(&other.mesh)
    }
}

/// Each cap's index among the parts, its number of triangles, and its plane.
type Caps = Vec<(usize, usize, DAffine3)>;

struct Known {
    contacts: Arc<Contacts>,
    with_caps: Recent<Caps, Arc<Contacts>>,
}

/// The contacts of the last frames, which hold until a part moves, changes, comes or goes.
#[derive(Default)]
pub struct ContactCache(Recent<Vec<Placed>, Known>);

impl ContactCache {
    pub fn contacts(&mut self, parts: &[Part], prepared: &[Arc<PreparedMesh>]) -> Arc<Contacts> {
        let (mut placed, mut caps) = (Vec::with_capacity(parts.len()), Caps::new());
        for (index, part @ &Part { ref mesh, world_from_model, .. }) in parts.iter().enumerate() {
            let has_depth = part.visible && part.material.depth_test && mesh.triangle_count() > 0;
            match part.role {
                Role::Model | Role::Uncut | Role::Capped(_) if has_depth => placed.push(Placed {
                    part: index,
                    mesh: Arc::downgrade(mesh),
                    world_from_model,
                }),
                Role::Cap => caps.push((index, mesh.triangle_count(), world_from_model)),
                _ => {}
            }
        }
        let Known { contacts, with_caps } = self.0.get_or_insert_with(placed, |placed| {
            let work = || Contacts::new(parts, prepared, placed);
            let contacts = Arc::new(timed("match faces between parts", work));
            Known { contacts, with_caps: Recent::default() }
        });
        if caps.is_empty() {
            return contacts.clone();
        }
        with_caps.get_or_insert_with(caps, |caps| Arc::new(contacts.with_caps(caps))).clone()
    }
}

impl Contacts {
    fn new(parts: &[Part], prepared: &[Arc<PreparedMesh>], placed: &[Placed]) -> Self {
        let boxes = placed
            .iter()
            .filter_map(|it| Some(prepared[it.part].bounds?.transformed(&it.world_from_model)));
        let boxes: Vec<Bounds> = boxes.collect();
        let Some(bounds) = boxes.iter().copied().reduce(Bounds::union) else {
            return Self::default();
        };
        let zones = placed.iter().zip(shared_zones(&boxes, bounds)).zip(&boxes);
        let (meeting, zones): (Vec<&Placed>, Vec<_>) = zones
            .filter_map(|((it, zone), own)| Some((it, (zone?, CLOSE * own.size().length()))))
            .unzip();
        let mut repeats = FxHashMap::default();
        for &&Placed { part, .. } in &meeting {
            repeats.entry(address(&parts[part].mesh)).or_insert((0, part)).0 += 1;
        }
        let faces: FxHashMap<usize, _> = (repeats.into_par_iter())
            .map(|(key, (count, part))| match count >= MANY_REPEATS {
                true => (key, prepared[part].flat_faces(&parts[part].mesh)),
                false => (key, prepared[part].faces(&parts[part].mesh)),
            })
            .collect();
        let solids = Vec::from_iter(meeting.iter().zip(zones).map(|(it, (zone, margin))| Solid {
            mesh: &parts[it.part].mesh,
            faces: faces[&address(&parts[it.part].mesh)],
            world_from_model: &it.world_from_model,
            zone,
            margin,
        }));

        let found = matches(&solids, bounds);
        let warning = (!found.is_whole).then(|| {
            format!(
                "more than {MOST_FACES} faces lie where parts meet; where the smaller ones touch \
                 another part, either may be in front"
            )
        });
        let mut contacts = Self { planes: found.planes, warning, ..Self::default() };
        contacts.entries = vec![None; meeting.last().map_or(0, |it| it.part + 1)];
        contacts.close.extend(found.close.iter().map(|&[solid, face]| {
            let is_alone = solids[solid as usize].faces.index_of(face).is_none();
            [
                meeting[solid as usize].part as u32,
                if is_alone { face / CLUSTER_SIZE as u32 } else { NONE },
            ]
        }));
        contacts.close.dedup();
        contacts.close.sort_unstable();
        contacts.fill_tables(&meeting, &solids, found.faces);
        contacts
    }

    /// All caps lie in the section's planes, so moving those needs no matching.
    fn with_caps(&self, caps: &Caps) -> Self {
        let (mut all, slot, mut planes) = (self.clone(), self.slots.len(), Vec::new());
        for &(index, triangles, world_from_plane) in caps {
            if !planes.contains(&world_from_plane) {
                planes.push(world_from_plane);
                all.plane_numbers.push(all.planes.len() as u32);
                let (normal, point) =
                    (world_from_plane.matrix3.z_axis, world_from_plane.translation);
                all.planes.push(Plane { normal, point });
            }
            let number = self.plane_numbers.len()
                + planes.iter().take_while(|&&it| it != world_from_plane).count();
            all.slots.resize(all.slots.len().max(slot + triangles), 0);
            all.entries.resize(all.entries.len().max(index + 1), None);
            all.entries[index] = Some([slot, number, number + 1].map(|it| it as u32));
        }
        all
    }

    /// `touching` has each face with the number of its plane.
    fn fill_tables(
        &mut self,
        placed: &[&Placed],
        solids: &[Solid],
        mut touching: Vec<(Face, u32)>,
    ) {
        let mesh_of = |[solid, _]: Face| placed[solid as usize].mesh.as_ptr().addr();
        touching.par_sort_unstable_by_key(|&(face, _)| (mesh_of(face), face));
        for of_mesh in touching.chunk_by(|a, b| mesh_of(a.0) == mesh_of(b.0)) {
            let mut faces: Vec<u32> = of_mesh.iter().map(|&([_, face], _)| face).collect();
            faces.sort_unstable();
            faces.dedup();
            let slot_of = |face: u32| faces.binary_search(&face).map_or(NONE, |slot| slot as u32);

            let (first, first_slot) = (&solids[of_mesh[0].0[0] as usize], self.slots.len() as u32);
            let triangles = 0..first.mesh.triangle_count() as u32;
            self.slots.extend(triangles.map(|it| slot_of(first.faces.face_of(it))));
            for of_solid in of_mesh.chunk_by(|a, b| a.0[0] == b.0[0]) {
                let start = self.plane_numbers.len();
                self.entries[placed[of_solid[0].0[0] as usize].part] =
                    Some([first_slot, start as u32, (start + faces.len()) as u32]);
                self.plane_numbers.resize(start + faces.len(), NONE);
                for &([_, face], plane) in of_solid {
                    self.plane_numbers[start + slot_of(face) as usize] = plane;
                }
            }
        }
    }

    /// Where a part's entries start in `slots` and in `plane_numbers`, if it has a contact.
    pub fn starts_of(&self, part: usize) -> Option<[u32; 2]> {
        self.entries.get(part)?.map(|[slot, number, _]| [slot, number])
    }

    /// Whether any of a part's `triangles` may be close to another part's faces.
    pub fn is_close(&self, part: usize, triangles: Range<usize>) -> bool {
        let runs =
            (triangles.start / CLUSTER_SIZE) as u32..triangles.end.div_ceil(CLUSTER_SIZE) as u32;
        let next = self.close.get(self.close.partition_point(|&it| it < [part as u32, runs.start]));
        self.warning.is_some()
            || next.is_some_and(|&it| it < [part as u32, runs.end])
            || self.close.binary_search(&[part as u32, NONE]).is_ok()
    }

    /// A part's entries in `plane_numbers`.
    pub fn planes_of(&self, part: usize) -> &[u32] {
        let [_, start, end] = self.entries.get(part).copied().flatten().unwrap_or_default();
        &self.plane_numbers[start as usize..end as usize]
    }

    /// The index in `planes` of the one that a part's `triangle` shares with another part.
    pub fn plane_number(&self, part: usize, triangle: u32) -> Option<u32> {
        let [first_slot, first_number] = self.starts_of(part)?;
        let entry =
            |table: &[u32], index: u32| Some(table[index as usize]).filter(|&it| it != NONE);
        entry(&self.plane_numbers, first_number + entry(&self.slots, first_slot + triangle)?)
    }
}
