//! Meshes on the device. Each is uploaded once, in chunks that fit any adapter's buffers.

use std::sync::Arc;

use wgpu::BufferUsages;

use super::resources::Resources;
use super::vertices::{LocalSpace, VertexLists};
use crate::cache::IdentityCache;
use crate::frame::clusters::CLUSTER_SIZE;
use crate::frame::item::{Item, ShadingMode};
use crate::scene::Mesh;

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
}

/// Where an upload's normals come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Normals {
    AsGiven,
    Made,
    OfFaces,
}

#[derive(Default)]
pub struct Meshes(IdentityCache<Mesh, Normals, Arc<DeviceMesh>>);

impl Meshes {
    pub fn sweep(&mut self) {
        self.0.sweep();
    }

    pub fn of(&mut self, resources: &Resources, item: &Item) -> Arc<DeviceMesh> {
        let (source, mesh) = (&item.part.mesh, item.mesh());
        let normals = match item.shading {
            ShadingMode::Flat => Normals::OfFaces,
            _ if source.normals.len() == mesh.normals.len() => Normals::AsGiven,
            _ => Normals::Made,
        };
        let upload = || {
            let (space, count) = (LocalSpace::new(item.model_bounds), mesh.primitives.count());
            let chunks = (0..count).step_by(CHUNK_SIZE).map(|first| {
                let primitives = first..count.min(first + CHUNK_SIZE);
                let is_faceted = normals == Normals::OfFaces;
                let lists = VertexLists::new(mesh, item.faces(), primitives, space, is_faceted);
                Arc::new(Chunk::upload(resources, lists))
            });
            Arc::new(DeviceMesh { space, chunks: chunks.collect() })
        };
        self.0.get_or_insert_with(source, normals, upload).clone()
    }
}
