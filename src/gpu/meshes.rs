//! Meshes on the device. Each is uploaded once, in chunks that fit any adapter's buffers.

use std::sync::Arc;

use wgpu::BufferUsages;

use super::locality;
use super::resources::Resources;
use super::vertices::{LocalSpace, VertexLists};
use crate::cache::IdentityCache;
use crate::frame::clusters::{self, CLUSTER_SIZE, Cluster};
use crate::frame::item::{Item, ShadingMode};
use crate::scene::{Mesh, Primitives};

/// Primitives in a chunk. At four vertices each they take 63 MB, of the 256 MiB that a buffer may.
pub const CHUNK_SIZE: usize = CLUSTER_SIZE * 2048;

pub struct Chunk {
    pub vertices: wgpu::Buffer,
    pub details: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

impl Chunk {
    pub fn upload(resources: &Resources, mut lists: VertexLists) -> Self {
        if resources.caps.provokes_last {
            lists.triangles.iter_mut().for_each(|triangle| triangle.rotate_left(1));
        }
        let upload = |usage, bytes: &[u8]| {
            let buffer = resources.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("mesh"),
                size: bytes.len() as u64,
                usage: usage | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            });
            resources.queue.write_buffer(&buffer, 0, bytes);
            buffer
        };
        let vertices = upload(BufferUsages::VERTEX, bytemuck::cast_slice(&lists.vertices));
        let chunk = Self {
            // Something long enough must be bound even where no shader uses it.
            details: match bytemuck::cast_slice(&lists.details) {
                [] => vertices.clone(),
                bytes => upload(BufferUsages::VERTEX, bytes),
            },
            indices: upload(BufferUsages::INDEX, bytemuck::cast_slice(&lists.triangles)),
            vertices,
        };
        if lists.triangles.len() >= CHUNK_SIZE {
            // Lets the staging copy go, or a large mesh would be held twice.
            resources.queue.submit([]);
        }
        chunk
    }
}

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
            let chunks = numbers.chunks(CHUNK_SIZE).map(|numbers| {
                let lists =
                    VertexLists::new(mesh, faces, numbers, space, normals == Normals::OfFaces);
                Arc::new(Chunk::upload(resources, lists))
            });
            Arc::new(DeviceMesh { space, chunks: chunks.collect(), sorted_clusters })
        };
        self.0.get_or_insert_with(source, (normals, sorts), upload).clone()
    }
}
