//! Finds the corner, centre, edge or face that the pointer means.
//!
//! What is selected comes before what is solid, and that before glass. A section's cut counts as
//! a face, capped or not.

use std::sync::{Arc, Weak};

use glam::{DVec3, UVec2};
use rustc_hash::FxHashMap;

use super::curves::Curves;
use super::pointer::Pointer;
use super::solid::{Preference, Solid};
use super::{Entity, Feature, Snap, faces};
use crate::cache::{IdentityCache, address};
use crate::cpu::{DerivedHit, Picker};
use crate::derived::{self, Derived};
use crate::document::Stage;
use crate::geometry::topology::Topology;
use crate::scene::view::View;
use crate::scene::{Bounds, DimensionKind, Mesh, Part, Role, Scene, Section};

/// How near the pointer must come, in points: to a corner or a centre, and to an edge.
const REACHES: [f64; 2] = [10.0, 6.0];
/// Each candidate that turns out to be hidden costs a pick.
const MOST_TRIES: usize = 16;
const SOLID_OPACITY: f32 = 0.9;

type KnownCurves = (Vec<Weak<Mesh>>, Arc<Curves>);

/// What the pointer is to snap to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sought {
    /// What a dimension of this kind can be made from.
    Kind(DimensionKind),
    Anything,
    /// Likewise, and the whole of it is wanted too.
    Entity,
    /// A face or a circle.
    Direction,
}

#[derive(Default)]
pub struct Snapper {
    /// By the addresses of the meshes, which the weak references keep from being reused.
    known: FxHashMap<Vec<usize>, KnownCurves>,
    bounds: IdentityCache<Mesh, (), Option<Bounds>>,
}

impl Snapper {
    /// `scene` is that of `stage`.
    pub fn snap(
        &mut self,
        picker: &mut Picker,
        scene: &mut Scene,
        stage: &Stage,
        pixel: [u32; 2],
        pixels_per_point: f64,
        sought: Sought,
    ) -> Option<(Snap, Option<Entity>)> {
        self.known.retain(|_, (meshes, _)| meshes.iter().all(|mesh| mesh.strong_count() > 0));
        self.bounds.sweep();
        scene.section.iter_mut().for_each(|section| section.caps = true);
        // A red cap's outline is of two bodies, and each has its own.
        scene.style.overlaps = None;
        let derived = picker.derive(scene).ok()?;
        let bodies = picker.deriver.bodies(scene);
        let pointer = Pointer {
            view: View::new(&derived.scene.camera, stage.image.aspect(), |_, _| None),
            size: UVec2::from(stage.image.size).as_dvec2(),
            place: UVec2::from(pixel).as_dvec2() + 0.5,
        };
        let reaches = REACHES.map(|reach| reach * pixels_per_point);
        let solids = self.solids_near(scene, bodies, &derived, stage, &pointer, reaches[0]);

        let hits = picker.pick_in(&derived, pixel[0], pixel[1]).ok()?;
        let showing = hits.iter().filter(|it| it.hit.share > 0.0);
        let target = showing
            .filter_map(|hit| {
                Some((solids.iter().find(|it| it.indices.contains(&hit.place.0))?, hit))
            })
            .min_by_key(|(solid, _)| solid.preference);
        let least = target.map_or(Preference::Glass, |(solid, _)| solid.preference);

        let mut candidates = Vec::new();
        for solid in solids
            .iter()
            .filter(|it| it.preference <= least && sought != Sought::Kind(DimensionKind::Thickness))
        {
            for snap in solid.features(&pointer).filter(|it| suits(sought, it.feature)) {
                let rank =
                    usize::from(!matches!(snap.feature, Feature::Corner | Feature::Center(_)));
                let distance = pointer.place_of(snap.point).map(|it| it.distance(pointer.place));
                let is_there = solid.is_cap()
                    || derived.scene.parts[snap.part].role == Role::Uncut
                    || is_kept(&derived.scene, snap.point, snap.uncertainty);
                if let Some(distance) = distance.filter(|&it| it <= reaches[rank] && is_there) {
                    // Of two that show in one place, the nearer.
                    let depth = -pointer.view.view_point(snap.point).z;
                    candidates.push((
                        (solid.preference, rank, (distance * 2.0) as u32),
                        depth,
                        snap,
                    ));
                }
            }
        }
        candidates.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        candidates.dedup_by_key(|it| it.2.point);
        let mut best = candidates.into_iter().take(MOST_TRIES).map(|it| it.2);
        let snap =
            best.find(|snap| is_in_sight(picker, &derived, &pointer, snap)).or_else(|| {
                target.and_then(|(solid, hit)| solid.on_surface(&derived, hit, &pointer, sought))
            })?;
        let snap = match (sought, derived.scene.section) {
            (Sought::Kind(DimensionKind::Diameter) | Sought::Entity, Some(section)) => {
                level_with(section, snap)
            }
            _ => snap,
        };
        let part = derived.source_of(snap.part);
        let assembled =
            Snap { part, ..snap }.moved(-derived::shift(&scene.parts, &derived.scene.parts, part));
        let solid = solids.iter().find(|it| sought == Sought::Entity && it.indices[0] == snap.part);
        Some((assembled, solid.map(|it| Entity::new(it, &derived.scene.parts, &snap, assembled))))
    }

    /// The bodies and caps whose boxes come within `reach` of the pointer.
    fn solids_near<'a>(
        &mut self,
        scene: &Scene,
        bodies: Vec<Vec<usize>>,
        derived: &'a Derived,
        stage: &Stage,
        pointer: &Pointer,
        reach: f64,
    ) -> Vec<Solid<'a>> {
        let parts = &derived.scene.parts;
        let groups = bodies.into_iter().chain((scene.parts.len()..parts.len()).map(|it| vec![it]));
        let mut solids = Vec::new();
        for mut indices in groups {
            indices.retain(|&index| parts[index].visible && !parts[index].is_guide());
            let own: Vec<&Part> = indices.iter().map(|&index| &parts[index]).collect();
            let boxes = own.iter().filter_map(|part| {
                let of_mesh = || Bounds::of_points(part.mesh.positions.iter().copied());
                Some(
                    self.bounds
                        .get_or_insert_with(&part.mesh, (), of_mesh)
                        .as_ref()?
                        .transformed(&part.world_from_model),
                )
            });
            if !boxes.reduce(Bounds::union).is_some_and(|it| pointer.is_near(it, reach)) {
                continue;
            }
            let source = derived.source_of(indices[0]);
            let preference =
                match own.iter().any(|it| it.material.overall_opacity() >= SOLID_OPACITY) {
                    _ if stage.selection.contains(&source) => Preference::Selected,
                    true => Preference::Solid,
                    false => Preference::Glass,
                };
            // A cap is cut a little short of its plane.
            let slack = if let (Role::Cap, Role::Capped(margin)) = (own[0].role, parts[source].role)
            {
                margin
            } else {
                0.0
            };
            let key = own.iter().map(|part| address(&part.mesh)).collect();
            let (_, outline) = self.known.entry(key).or_insert_with(|| {
                let topology = Topology::new(&Vec::from_iter(own.iter().map(|part| &*part.mesh)));
                let meshes = own.iter().map(|part| Arc::downgrade(&part.mesh)).collect();
                (meshes, Arc::new(Curves::new(&topology, slack)))
            });
            let world_from_model = own[0].world_from_model;
            let scale = world_from_model.matrix3.determinant().abs().cbrt();
            let outline = outline.clone();
            solids.push(Solid {
                parts: own,
                indices,
                preference,
                outline,
                world_from_model,
                scale,
            });
        }
        solids
    }
}

fn suits(sought: Sought, feature: Feature) -> bool {
    match sought {
        Sought::Kind(DimensionKind::Diameter) | Sought::Direction => {
            matches!(feature, Feature::Arc(_) | Feature::Center(_))
        }
        Sought::Kind(DimensionKind::Angle) => matches!(feature, Feature::Edge(_)),
        _ => true,
    }
}

/// Moves a snap round a circle that is cut, so that its diameter does not end in what is cut away.
fn level_with(section: Section, snap: Snap) -> Snap {
    let (Feature::Arc(circle) | Feature::Wall(circle)) = snap.feature else { return snap };
    let is_cut = section.normal.dot(2.0 * circle.center - snap.point - section.point) > 0.0;
    let spoke = circle.axis.cross(section.normal).try_normalize().filter(|_| is_cut);
    Snap { point: spoke.map_or(snap.point, |it| circle.center + it * circle.radius), ..snap }
}

/// Whether the section leaves `point`.
fn is_kept(scene: &Scene, point: DVec3, slack: f64) -> bool {
    scene.section.is_none_or(|it| it.height(point) <= slack)
}

/// Whether no solid hides the snap. The pixel's centre lies beside it, so it is held against the
/// plane of the face there, and not against that point's depth.
fn is_in_sight(picker: &mut Picker, derived: &Derived, pointer: &Pointer, snap: &Snap) -> bool {
    let Some(pixel) = pointer.place_of(snap.point).map(|it| it.as_uvec2()) else { return false };
    let Ok(hits) = picker.pick_in(derived, pixel.x, pixel.y) else { return false };
    let mut solids = hits.iter().filter(|it| it.hit.share > 0.0 && it.hit.color.w >= SOLID_OPACITY);
    let Some(DerivedHit { hit, place: (part, primitive) }) = solids.next() else { return true };
    let (part, to_eye) = (&derived.scene.parts[*part], pointer.view.towards_eye(snap.point));
    let offset = snap.point - hit.position;
    let normal =
        (part.mesh.triangle_count() > 0).then(|| faces::normal(faces::corners(part, *primitive)));
    let height = normal.map_or(0.0, |it| offset.dot(it) * it.dot(to_eye).signum());
    offset.dot(to_eye) > -snap.pixel || height > -0.4 * snap.pixel
}
