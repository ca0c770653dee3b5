//! What is worked out once for each mesh: its checks, boxes and normals.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::cache::IdentityCache;
use crate::error::{Error, Result};
use crate::scene::{Bounds, Mesh, Part, normals};

/// Primitives in a cluster: few enough to cull closely, enough to be worth a draw call.
pub const CLUSTER_SIZE: usize = 128;

/// A run of consecutive primitives. Keeping the file's order keeps ties at equal depth right.
pub struct Cluster {
    pub primitives: Range<usize>,
    pub bounds: Bounds,
    /// The triangles' area in model space, from which fragments are estimated.
    pub area: f64,
}

pub struct PreparedMesh {
    pub bounds: Option<Bounds>,
    pub clusters: Vec<Cluster>,
    pub has_alpha: bool,
    with_normals: OnceLock<Mesh>,
}

impl PreparedMesh {
    fn new(mesh: &Mesh) -> Self {
        let corners = mesh.primitives.corners_each();
        let position = |&index: &u32| mesh.positions[index as usize];
        let runs = mesh.primitives.indices().par_chunks(CLUSTER_SIZE * corners).enumerate();
        let clusters: Vec<Cluster> = runs
            .filter_map(|(number, indices)| {
                let first = number * CLUSTER_SIZE;
                let primitives = first..first + indices.len() / corners;
                let triangles = mesh.triangles().get(primitives.clone()).unwrap_or_default();
                let areas = triangles.iter().map(|triangle| {
                    let [a, b, c] = triangle.each_ref().map(position);
                    (b - a).cross(c - a).length() / 2.0
                });
                let bounds = Bounds::of_points(indices.iter().map(position))?;
                Some(Cluster { primitives, bounds, area: areas.sum() })
            })
            .collect();
        Self {
            bounds: clusters.iter().map(|cluster| cluster.bounds).reduce(Bounds::union),
            clusters,
            has_alpha: mesh.colors.iter().any(|color| color.w < 1.0),
            with_normals: OnceLock::new(),
        }
    }

    /// `source`, the mesh that this was prepared from, with normals if it can have them.
    pub fn with_normals<'a>(&'a self, source: &'a Mesh) -> &'a Mesh {
        if !source.normals.is_empty() || source.triangles().is_empty() {
            return source;
        }
        // Not made under the lock: a rayon job that waited for it here could be waiting for itself.
        if self.with_normals.get().is_none() {
            let made = normals::with_normals(source);
            return self.with_normals.get_or_init(|| made);
        }
        self.with_normals.get().unwrap_or(source)
    }
}

#[derive(Default)]
pub struct MeshCache(IdentityCache<Mesh, (), Arc<PreparedMesh>>);

impl MeshCache {
    /// Checks each part, and gives its prepared mesh.
    pub fn prepare(&mut self, parts: &[Part]) -> Result<Vec<Arc<PreparedMesh>>> {
        self.0.sweep();
        let prepare = |part: &Part| {
            let invalid = |fault| Error::Invalid(format!("part {:?}: {fault}", part.name));
            part.validate().map_err(invalid)?;
            if self.0.get(&part.mesh, ()).is_none() {
                part.mesh.validate().map_err(invalid)?;
            }
            let make = || Arc::new(PreparedMesh::new(&part.mesh));
            Ok(self.0.get_or_insert_with(&part.mesh, (), make).clone())
        };
        parts.iter().map(prepare).collect()
    }
}
