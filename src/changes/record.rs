//! A scene, reduced to what tells whether it has changed.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::appearance::{Appearance, Checksums};
use super::settings::{self, Settings};
use super::shape::{self, Shape};
use super::surface::{self, Surface};
use super::values::Values;
use crate::cache::address;
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::scene::{Bounds, Part, Scene};

/// Coordinates are trusted to between these shares of the scene's diagonal.
const TOLERANCES: [f64; 2] = [1e-5, 5e-4];

#[derive(Clone, Default, PartialEq)]
pub struct Body {
    /// Its groups' names, and then its own.
    pub path: Vec<String>,
    /// The name of each one's placement. Empty if none has one.
    pub instances: Vec<Option<String>>,
    pub shape: Shape,
    pub appearance: Appearance,
    pub values: Values,
    /// Their indices in the scene. A stored record has none.
    pub parts: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Record {
    pub(super) bodies: Vec<Body>,
    /// One for each body. The first records had none.
    pub(super) surfaces: Option<Vec<Surface>>,
    pub(super) settings: Settings,
    /// How far rounding may have moved the bodies' sums.
    pub(super) tolerance: f64,
    /// The release of pelure, the adapter and its driver.
    pub drawn_by: String,
}

impl Record {
    /// Hidden bodies are left out.
    pub fn of(scene: &Scene) -> Result<Self> {
        Self::of_bodies(&*scene.posed()?, scene.tree().bodies().map(|body| body.parts.clone()))
    }

    /// With each of `groups` of parts as a body.
    pub(super) fn of_bodies(
        scene: &Scene,
        groups: impl Iterator<Item = Vec<usize>>,
    ) -> Result<Self> {
        scene.validate_settings().map_err(Error::Invalid)?;
        let shown = selection::shown(&scene.style, &scene.parts);
        let is_drawn = |&it: &usize| shown[it] && scene.parts[it].mesh.primitives.count() > 0;
        let meshes: FxHashMap<usize, &Part> =
            scene.parts.iter().map(|part| (address(&part.mesh), part)).collect();
        let distinct = meshes.into_par_iter().map(|(key, part)| {
            part.validate_with_mesh().map(|()| (key, shape::distinct_vertices(&part.mesh)))
        });
        let distinct: FxHashMap<usize, Vec<u32>> = distinct.collect::<Result<_>>()?;

        let (mut bodies, mut checksums) = (Vec::new(), Checksums::default());
        for mut parts in groups {
            parts.retain(is_drawn);
            let members: Vec<&Part> = parts.iter().map(|&it| &scene.parts[it]).collect();
            let Some(first) = members.first() else { continue };
            let (path, appearance) = (
                first.names().map(String::from).collect(),
                Appearance::of(&members, &mut checksums),
            );
            let has_instance = first.instances().any(|it| it.is_some());
            let instances = first.instances().filter(|_| has_instance);
            let instances = instances.map(|it| it.map(String::from)).collect();
            bodies.push(Body { path, instances, appearance, parts, ..Body::default() });
        }
        bodies.par_iter_mut().for_each(|body| {
            let members = body.parts.iter().map(|&it| &scene.parts[it]);
            body.values = Values::of(&Vec::from_iter(members.clone()));
            body.shape = Shape::of(&Vec::from_iter(
                members.map(|part| (part, &distinct[&address(&part.mesh)][..])),
            ));
        });
        let bounds = bodies.iter().map(|body| body.shape.bounds()).reduce(Bounds::union);
        let (diagonal, largest) = bounds.map_or((1.0, 0.0), |it| {
            (it.size().length(), it.min.abs().max(it.max.abs()).max_element())
        });
        let [least, most] = TOLERANCES.map(|share| share * diagonal.max(1e-30));
        let drawn = (0..scene.parts.len()).filter(is_drawn).map(|it| &scene.parts[it]);
        let rounding = shape::rounding(drawn).max(1e-7 * largest);
        let members = |body: &Body| body.parts.iter().map(|&it| &scene.parts[it]).collect();
        Ok(Self {
            surfaces: Some(surface::surfaces(&Vec::from_iter(bodies.iter().map(members)))),
            bodies,
            settings: settings::of(scene),
            tolerance: rounding.max(least).min(most),
            drawn_by: String::new(),
        })
    }

    /// Whether it has the bodies' surfaces, and so can show a small edit.
    pub fn has_surfaces(&self) -> bool {
        self.surfaces.is_some()
    }
}
