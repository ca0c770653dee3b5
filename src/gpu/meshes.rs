//! Meshes on the device. Each is uploaded once, in chunks that fit any adapter's buffers.

use std::sync::Arc;

use super::chunks::{BATCH_SIZE, Chunk};
use super::locality;
use super::resources::Resources;
use super::vertices::{LocalSpace, VertexLists};
use crate::cache::IdentityCache;
use crate::frame::clusters::{self, Cluster};
use crate::frame::item::{Item, ShadingMode};
use crate::scene::{Mesh, Primitives};

pub struct DeviceMesh {
    pub space: LocalSpace,
    pub chunks: Vec<Arc<Chunk>>,
    /// In place of the mesh's own, if its triangles were sorted.
    pub sorted_clusters: Option<Vec<Cluster>>,
}

/// The order in which a pass needs a mesh's triangles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    OfFile,
    /// Only the triangles of each flat face need keep theirs.
    Any,
}

/// Where an upload's normals come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Normals {
    AsGiven,
    Made,
    OfFaces,
}

#[derive(Default)]
pub struct Meshes(IdentityCache<Mesh, (Normals, bool), Arc<DeviceMesh>>);

impl Meshes {
    pub fn sweep(&mut self) {
        self.0.sweep();
    }

    pub fn of(&mut self, resources: &Resources, item: &Item, order: Order) -> Arc<DeviceMesh> {
        let (source, mesh) = (&item.part.mesh, item.mesh());
        let normals = match item.shading {
            ShadingMode::Flat => Normals::OfFaces,
            _ if source.normals.len() == mesh.normals.len() => Normals::AsGiven,
            _ => Normals::Made,
        };
        let sorts = order == Order::Any && locality::is_scattered(mesh, &item.prepared.clusters);
        let upload = || {
            let (space, faces) = (LocalSpace::new(item.model_bounds), item.faces());
            let numbers = match sorts {
                true => locality::sorted(mesh, faces, space),
                false => (0..mesh.primitives.count() as u32).collect(),
            };
            let sorted_clusters = sorts.then(|| {
                let triangles = numbers.iter().map(|&it| mesh.triangles()[it as usize]);
                clusters::of(&mesh.positions, &Primitives::Triangles(triangles.collect()))
            });
            let lists_of = |numbers: &[u32]| {
                VertexLists::new(mesh, faces, numbers, space, normals == Normals::OfFaces)
            };
            let chunks = Chunk::upload_all(resources, numbers.chunks(BATCH_SIZE).map(lists_of));
            Arc::new(DeviceMesh { space, chunks, sorted_clusters })
        };
        self.0.get_or_insert_with(source, (normals, sorts), upload).clone()
    }
}
