//! What is worked out once for each mesh: its checks, boxes and normals.

use std::sync::{Arc, OnceLock};

use super::cache::IdentityCache;
use super::clusters::{self, Cluster};
use crate::error::{Error, Result};
use crate::scene::{Bounds, Mesh, Part, normals};

pub struct PreparedMesh {
    pub bounds: Option<Bounds>,
    pub clusters: Vec<Cluster>,
    pub has_alpha: bool,
    with_normals: OnceLock<Mesh>,
}

impl PreparedMesh {
    fn new(mesh: &Mesh) -> Self {
        let clusters = clusters::of(mesh);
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
