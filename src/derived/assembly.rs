//! A scene's bodies, and all that is known of them for as long as none changes or moves.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock, Weak};

use glam::{DAffine3, DVec2, DVec3, DVec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::explosion::Explosion;
use super::occlusion::Rays;
use crate::cache::{Recent, address};
use crate::error::Result;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::geometry::contact::Solids;
use crate::geometry::topology::Topology;
use crate::scene::{Bounds, Camera, Mesh, Part, Role, Section, Style};

/// Of a body that meets more others than this, the rest are not counted as its neighbours.
const MOST_NEIGHBOURS: usize = 512;

pub struct Body {
    /// Indices among the scene's. All have one transform.
    pub parts: Vec<usize>,
    /// In world space, before it is exploded.
    pub bounds: Option<Bounds>,
    /// Its transform's translation, likewise.
    pub place: DVec3,
}

impl Body {
    pub fn visible_parts<'a>(&self, parts: &'a [Part]) -> impl Iterator<Item = (usize, &'a Part)> {
        let all = self.parts.iter().map(|&index| (index, &parts[index]));
        all.filter(|(_, part)| part.visible && part.role != Role::Highlight)
    }

    /// The meshes that show, and have faces.
    pub fn surfaces<'a>(&self, parts: &'a [Part]) -> Vec<&'a Arc<Mesh>> {
        let meshes = self.visible_parts(parts).map(|(_, part)| &part.mesh);
        meshes.filter(|mesh| mesh.triangle_count() > 0).collect()
    }

    pub fn world_from_model(&self, parts: &[Part]) -> DAffine3 {
        parts[self.parts[0]].world_from_model
    }

    /// Its box where it now is in `parts`, the derived ones.
    pub fn moved_bounds(&self, parts: &[Part]) -> Option<Bounds> {
        let shift = self.world_from_model(parts).translation - self.place;
        self.bounds.map(|it| Bounds { min: it.min + shift, max: it.max + shift })
    }
}

/// Whether each part shows, where it is, and whether a section leaves it whole.
pub type Arrangement = Vec<(bool, DVec3, bool)>;

pub fn arrangement(parts: &[Part]) -> Arrangement {
    let model = parts.iter().filter(|part| !part.is_guide());
    model
        .map(|part| (part.visible, part.world_from_model.translation, part.role == Role::Uncut))
        .collect()
}

/// A body's cross-section, in the plane's space.
pub struct Cut {
    pub outline: Vec<[DVec2; 2]>,
    /// Where its cap meets that of another plane, with the cap on the left.
    pub valleys: Vec<[DVec2; 2]>,
    pub cap: Option<Arc<Mesh>>,
    /// For a volume mesh, the cap with its values, once that is needed.
    pub inside: OnceLock<Arc<Mesh>>,
    /// Whether its faces in the plane give way to caps.
    pub is_solid: bool,
}

/// For each part that is glass: its opacity, and its outer and inner shells if only the outer are.
pub type GlassPlan = Vec<Option<(f32, Option<[Arc<Mesh>; 2]>)>>;

/// The cross-sections in one of the section's planes, for each body that has one.
pub struct Cuts {
    pub of_body: Vec<Option<Cut>>,
    pub world_from_plane: DAffine3,
    /// How far under the plane they are cut, and the other planes in its space.
    pub depth: f64,
    pub others: Vec<DVec4>,
}

/// A body's index, a mesh in one of the section's planes, and that plane.
pub type Patch = (usize, Arc<Mesh>, DAffine3);

/// One for each body.
pub type OfBodies<T> = Arc<Vec<T>>;

/// A camera as a scene states it, the picture's shape, whether it is an x-ray, and any names to fit
/// with the section that cuts them.
pub type Shot = (Camera, f64, bool, Option<(Vec<String>, Option<Section>)>);

#[derive(Default)]
pub struct Assembly {
    pub bodies: Arc<Vec<Body>>,
    pub bounds: Option<Bounds>,
    /// Each body's place in the palette.
    pub colors: Option<Vec<usize>>,
    pub rays: Option<(Arrangement, Rays)>,
    /// The key also has which of the parts are focused.
    pub glass: Recent<(Arrangement, Vec<bool>), Arc<GlassPlan>>,
    pub cuts: Recent<(Section, Arrangement), Arc<Vec<Cuts>>>,
    /// What the caps of two bodies share, each with the first of them.
    pub overlaps: Recent<(Section, Arrangement), Vec<Patch>>,
    pub solids: Option<Solids>,
    /// The framed camera, and any warning about it.
    pub cameras: Recent<(Shot, Arrangement), (Camera, Option<String>)>,
    /// The box of what shows, where it is.
    pub shown_bounds: Recent<Arrangement, Option<Bounds>>,
    /// The key is which parts show, and whether they are wireframes.
    topologies: Recent<(Vec<bool>, bool), OfBodies<Arc<Topology>>>,
}

impl Assembly {
    pub fn new(bodies: Vec<Body>) -> Self {
        let bounds = bodies.iter().filter_map(|body| body.bounds).reduce(Bounds::union);
        Self { bodies: Arc::new(bodies), bounds, ..Self::default() }
    }

    /// For each body, that of the meshes that show.
    pub fn topologies(
        &mut self,
        parts: &[Part],
        known: &mut Topologies,
    ) -> Arc<Vec<Arc<Topology>>> {
        let shown = arrangement(parts).into_iter().map(|it| it.0).collect();
        self.topologies
            .get_or_insert_with((shown, known.are_wireframes), |_| {
                Arc::new(known.of(&self.bodies, parts))
            })
            .clone()
    }

    /// Moves `parts`, which are copies of the user's `sources`. Gives the plan, if it needs one.
    pub fn explode(
        &self,
        style: &Style,
        sources: &[Part],
        parts: &mut [Part],
    ) -> Result<Option<Arc<Explosion>>> {
        for Body { parts: indices, .. } in &*self.bodies {
            if let Some(offset) =
                indices.iter().map(|&it| sources[it].offset).find(|it| *it != DVec3::ZERO)
            {
                indices.iter().for_each(|&it| parts[it].world_from_model.translation += offset);
            }
        }
        let Some((factor, all)) = style.explode_factor().zip(self.bounds) else { return Ok(None) };
        if style.explodes_items() {
            let explosion = Explosion::of(style, sources, &self.bodies)?;
            explosion.apply(factor, &self.bodies, parts);
            return Ok(Some(explosion));
        }
        for Body { parts: indices, bounds, .. } in &*self.bodies {
            let offset = bounds.map_or(DVec3::ZERO, |own| own.exploded_from(all, factor));
            indices.iter().for_each(|&index| parts[index].world_from_model.translation += offset);
        }
        Ok(None)
    }
}

/// For each box, the others that touch it or nearly do.
pub fn neighbours(boxes: &[Option<Bounds>]) -> Vec<Vec<usize>> {
    let Some(all) = boxes.iter().flatten().copied().reduce(Bounds::union) else {
        return vec![Vec::new(); boxes.len()];
    };
    let key = |it: Bounds| Aabb::within(all, it.padded(it.size().length() * 0.02));
    let entries = boxes.iter().zip(0..).filter_map(|(it, index)| Some((key((*it)?), index)));
    let tree = BoxTree::new(entries.collect());
    let near = |(index, own): (usize, &Option<Bounds>)| {
        let mut found = Vec::new();
        let visit = |other: u32| {
            found.extend(Some(other as usize).filter(|&other| other != index));
            if found.len() < MOST_NEIGHBOURS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        _ = own.map(|own| tree.search(&key(own), visit));
        found
    };
    boxes.par_iter().enumerate().map(near).collect()
}

/// The topology of each set of meshes that makes a body.
#[derive(Default)]
pub struct Topologies {
    known: FxHashMap<Vec<usize>, CachedTopology>,
    pub are_wireframes: bool,
}

type CachedTopology = (Vec<Weak<Mesh>>, Arc<Topology>);

impl Topologies {
    pub fn of(&mut self, bodies: &[Body], parts: &[Part]) -> Vec<Arc<Topology>> {
        self.known.retain(|_, (meshes, _)| meshes.iter().all(|mesh| mesh.strong_count() > 0));
        let sets: Vec<_> = bodies.iter().map(|body| body.surfaces(parts)).collect();
        let key = |meshes: &[&Arc<Mesh>]| Vec::from_iter(meshes.iter().map(|mesh| address(mesh)));
        let keyed = sets.iter().map(|meshes| (key(meshes), meshes));
        let missing: FxHashMap<_, _> =
            keyed.filter(|(key, _)| !self.known.contains_key(key)).collect();
        let make = if self.are_wireframes { Topology::wireframe } else { Topology::new };
        self.known.par_extend(missing.into_par_iter().map(|(key, meshes)| {
            let topology = make(&Vec::from_iter(meshes.iter().map(|mesh| &***mesh)));
            (key, (meshes.iter().map(|mesh| Arc::downgrade(mesh)).collect(), Arc::new(topology)))
        }));
        sets.iter().map(|meshes| self.known[&key(meshes)].1.clone()).collect()
    }
}
