//! The sizes of parts.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::volume::volume;
use crate::cache::address;
use crate::error::Result;
use crate::scene::{Mesh, Node, Part, Scene};

/// The size of a part in world space, in the model's units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// Of its triangles.
    pub area: f64,
    /// Of its whole body, with all its materials; `None` unless the body is closed. It is what a
    /// section's caps fill, so shells that overlap count once.
    pub volume: Option<f64>,
}

/// The volume of several bodies.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TotalVolume {
    /// The sum over those that are closed; `None` if none is.
    pub volume: Option<f64>,
    /// How many are not closed, and so are left out.
    pub open_bodies: usize,
}

impl TotalVolume {
    /// Of the scene's visible bodies, from what [`measure`] gave for it.
    pub fn of(scene: &Scene, sizes: &[Measurement]) -> Self {
        let (tree, mut total) = (scene.tree(), Self { volume: None, open_bodies: 0 });
        for body in tree.bodies().filter(|it| it.parts.iter().any(|&it| scene.parts[it].visible)) {
            match sizes.get(body.parts[0]).and_then(|size| size.volume) {
                Some(volume) => *total.volume.get_or_insert(0.0) += volume,
                None => total.open_bodies += 1,
            }
        }
        total
    }
}

/// Measures each of the scene's parts, hidden ones too.
///
/// # Errors
/// [`Error::Invalid`](crate::Error::Invalid) if a part holds a value that cannot be drawn.
pub fn measure(scene: &Scene) -> Result<Vec<Measurement>> {
    let scene = scene.posed()?;
    let (parts, tree) = (&scene.parts, scene.tree());
    let key = |body: &Node| Vec::from_iter(body.parts.iter().map(|&it| address(&parts[it].mesh)));
    let shapes: FxHashMap<_, _> = tree.bodies().map(|body| (key(body), body)).collect();
    let volumes = shapes.into_par_iter().map(|(key, body)| {
        body.parts.iter().try_for_each(|&part| parts[part].validate_with_mesh())?;
        let meshes: Vec<&Mesh> = body.parts.iter().map(|&part| &*parts[part].mesh).collect();
        Ok((key, volume(&meshes)))
    });
    let volumes: FxHashMap<_, _> = volumes.collect::<Result<_>>()?;
    let volume_of: FxHashMap<usize, Option<f64>> =
        tree.bodies().map(|body| (body.parts[0], volumes[&key(body)])).collect();
    let measured = parts.par_iter().zip(&tree.body_of).map(|(part, &body)| {
        let growth = part.world_from_model.matrix3.determinant().abs();
        let volume = volume_of[&tree.nodes[body].parts[0]].map(|volume| volume * growth);
        Measurement { area: part.area(), volume }
    });
    Ok(measured.collect())
}

impl Part {
    /// Of a valid part's triangles, in world space.
    pub(crate) fn area(&self) -> f64 {
        let areas = self.mesh.triangles().iter().map(|triangle| {
            let [a, b, c] = triangle.map(|vertex| self.mesh.positions[vertex as usize]);
            let linear = self.world_from_model.matrix3;
            (linear * (b - a)).cross(linear * (c - a)).length() / 2.0
        });
        areas.fold(0.0, |sum, area| sum + area)
    }
}
