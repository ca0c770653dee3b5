//! What is worked out once for each mesh: its checks, boxes, normals and flat faces.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::clusters::{self, Cluster};
use super::coplanar::faces::Faces;
use super::item::ShadingMode;
use crate::cache::{IdentityCache, address};
use crate::error::{Error, Result};
use crate::memory::can_allocate;
use crate::scene::camera::with_some_size;
use crate::scene::{Bounds, Mesh, Part, Show, normals};
use crate::timing::timer;

/// About the peak of making a mesh's normals, for each triangle: measured, and rounded up.
const NORMALS_BYTES: u64 = 80;

pub struct PreparedMesh {
    pub bounds: Option<Bounds>,
    pub clusters: Vec<Cluster>,
    pub has_alpha: bool,
    with_normals: OnceLock<Mesh>,
    faces: OnceLock<Faces>,
    flat_faces: OnceLock<Faces>,
}

impl PreparedMesh {
    fn new(mesh: &Mesh) -> Self {
        let clusters = clusters::of(&mesh.positions, &mesh.primitives);
        Self {
            bounds: clusters.iter().map(|cluster| cluster.bounds).reduce(Bounds::union),
            clusters,
            has_alpha: mesh.colors.iter().any(|color| color.w < 1.0),
            with_normals: OnceLock::new(),
            faces: OnceLock::new(),
            flat_faces: OnceLock::new(),
        }
    }

    /// `source`, the mesh that this was prepared from, with normals if it can have them.
    pub fn with_normals<'a>(&'a self, source: &'a Mesh) -> &'a Mesh {
        if !source.normals.is_empty() || source.triangles().is_empty() {
            return source;
        }
        get_or_make(&self.with_normals, || normals::with_normals(source))
    }

    /// The faces of `source`, the mesh that this was prepared from, whose triangles overlap.
    pub fn faces(&self, source: &Mesh) -> &Faces {
        get_or_make(&self.faces, || Faces::overlapping(source, with_some_size(self.bounds)))
    }

    /// All its flat faces.
    pub fn flat_faces(&self, source: &Mesh) -> &Faces {
        get_or_make(&self.flat_faces, || Faces::flat(source, with_some_size(self.bounds)))
    }

    fn lacks_normals(&self, source: &Mesh) -> bool {
        source.normals.is_empty()
            && source.triangle_count() > 0
            && self.with_normals.get().is_none()
    }
}

/// Does not `make` under the lock: a rayon job that waited for it could be waiting for itself.
fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

#[derive(Default)]
pub struct MeshCache(IdentityCache<Mesh, (), Arc<PreparedMesh>>);

impl MeshCache {
    /// Checks each part, and gives its prepared mesh.
    pub fn prepare(&mut self, parts: &[Part], show: Show) -> Result<Vec<Arc<PreparedMesh>>> {
        self.0.sweep();
        let mut seen = FxHashSet::default();
        let is_new =
            |it: &&Part| self.0.get(&it.mesh, ()).is_none() && seen.insert(address(&it.mesh));
        let new = Vec::from_iter(parts.iter().filter(is_new));
        let made = new.par_iter().map(|part| {
            part.mesh.validate().map_err(|fault| part.blame(fault))?;
            Ok(Arc::new(PreparedMesh::new(&part.mesh)))
        });
        for (part, made) in new.iter().zip(made.collect::<Vec<Result<_>>>()) {
            let made = made?;
            self.0.get_or_insert_with(&part.mesh, (), || made);
        }
        let known = |part: &Part| {
            part.validate().map_err(|fault| part.blame(fault))?;
            Ok(self.0.get_or_insert_with(&part.mesh, (), || unreachable!("just made")).clone())
        };
        let prepared: Vec<Arc<PreparedMesh>> = parts.iter().map(known).collect::<Result<_>>()?;

        let mut shown_where = |is_due: &dyn Fn(&Part, &PreparedMesh) -> bool| {
            seen.clear();
            Vec::from_iter(parts.iter().zip(&prepared).filter(|(part, it)| {
                part.visible && is_due(part, it) && seen.insert(address(&part.mesh))
            }))
        };
        let unmatched = shown_where(&|_, it| it.faces.get().is_none());
        let bare = shown_where(&|part, it| {
            it.lacks_normals(&part.mesh) && ShadingMode::of(part, show).needs_vertex_normals()
        });
        check_memory(bare.iter().map(|(part, _)| &*part.mesh))?;
        let has_faces = |(part, _): &(&Part, _)| !part.is_guide() && part.mesh.triangle_count() > 0;
        // Together, as a large mesh's normals leave a core idle for half their time.
        rayon::join(
            || {
                let _step = (!bare.is_empty()).then(|| timer("make normals"));
                bare.par_iter().for_each(|(part, it)| _ = it.with_normals(&part.mesh));
            },
            || {
                let _step =
                    unmatched.iter().any(has_faces).then(|| timer("match faces within meshes"));
                unmatched.par_iter().for_each(|(part, it)| _ = it.faces(&part.mesh));
            },
        );
        Ok(prepared)
    }
}

fn check_memory<'a>(meshes: impl Iterator<Item = &'a Mesh>) -> Result<()> {
    let bytes = meshes.map(Mesh::triangle_count).max().unwrap_or(0) as u64 * NORMALS_BYTES;
    if can_allocate(bytes) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "it is too large for the memory at hand: drawing it needs about {} MiB more",
        bytes >> 20
    )))
}
