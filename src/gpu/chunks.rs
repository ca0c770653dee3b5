//! Vertex and index buffers. A mesh takes as few as will hold it, since a change of buffers ends
//! a run of joined draws.

use std::sync::Arc;

use wgpu::BufferUsages;

use super::layout::{Vertex, VertexDetail};
use super::resources::Resources;
use super::vertices::VertexLists;
use crate::frame::clusters::CLUSTER_SIZE;

/// The primitives that are uploaded at once. At four vertices each they take 63 MB.
pub const BATCH_SIZE: usize = CLUSTER_SIZE * 2048;
/// As many as fit the 256 MiB that any adapter allows a buffer.
const MOST_VERTICES: usize = (256 << 20) / size_of::<Vertex>();

/// Whole batches of a mesh, in one set of buffers.
pub struct Chunk {
    pub first_primitive: usize,
    pub triangle_count: usize,
    vertex_count: usize,
    vertices: wgpu::Buffer,
    details: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl Chunk {
    /// Each of `batches` but the last has [`BATCH_SIZE`] primitives.
    pub fn upload_all(
        resources: &Resources,
        batches: impl ExactSizeIterator<Item = VertexLists>,
    ) -> Vec<Arc<Self>> {
        let (count, mut chunks) = (batches.len(), Vec::<Self>::new());
        for (number, lists) in batches.enumerate() {
            match chunks.last_mut().filter(|chunk| chunk.has_room_for(&lists)) {
                Some(chunk) => chunk.append(resources, lists),
                None => {
                    let first = number * BATCH_SIZE;
                    chunks.push(Self::starting_with(resources, lists, first, count - number));
                }
            }
        }
        chunks.into_iter().map(Arc::new).collect()
    }

    /// Binds only what is filled: wgpu would zero the rest, and on the CPU it then takes memory.
    pub fn bind(&self, recording: &mut wgpu::RenderPass) {
        let bytes = |count: usize, each: usize| ..(count * each) as u64;
        let [vertices, details] =
            [size_of::<Vertex>(), size_of::<VertexDetail>()].map(|it| bytes(self.vertex_count, it));
        recording.set_vertex_buffer(0, self.vertices.slice(vertices));
        recording.set_vertex_buffer(1, self.details.slice(details));
        let indices = self.indices.slice(bytes(self.triangle_count, size_of::<[u32; 3]>()));
        recording.set_index_buffer(indices, wgpu::IndexFormat::Uint32);
    }

    /// With room for so many `batches` like this first one, or for as many as fit.
    fn starting_with(
        resources: &Resources,
        lists: VertexLists,
        first_primitive: usize,
        batches: usize,
    ) -> Self {
        let first = lists.vertices.len();
        // The batches of a mesh differ a little in how many vertices they share.
        let later = first + first / 16;
        let more = (batches - 1).min((MOST_VERTICES - first) / later);
        let buffer = |usage, size: usize| {
            resources.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("mesh"),
                size: size as u64,
                usage: usage | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        };
        let of_vertices = |each| buffer(BufferUsages::VERTEX, (first + more * later) * each);
        let vertices = of_vertices(size_of::<Vertex>());
        let mut chunk = Self {
            first_primitive,
            // Something long enough must be bound even where no shader uses it.
            details: match lists.details.is_empty() {
                true => vertices.clone(),
                false => of_vertices(size_of::<VertexDetail>()),
            },
            indices: buffer(BufferUsages::INDEX, size_of_val(&lists.triangles[..]) * (1 + more)),
            vertices,
            vertex_count: 0,
            triangle_count: 0,
        };
        chunk.append(resources, lists);
        chunk
    }

    fn has_room_for(&self, lists: &VertexLists) -> bool {
        let vertices = (self.vertex_count + lists.vertices.len()) * size_of::<Vertex>();
        let indices = (self.triangle_count + lists.triangles.len()) * size_of::<[u32; 3]>();
        vertices as u64 <= self.vertices.size() && indices as u64 <= self.indices.size()
    }

    fn append(&mut self, resources: &Resources, mut lists: VertexLists) {
        for triangle in &mut lists.triangles {
            *triangle = triangle.map(|index| index + self.vertex_count as u32);
            if resources.caps.provokes_last {
                triangle.rotate_left(1);
            }
        }
        write(resources, &self.vertices, self.vertex_count, &lists.vertices);
        write(resources, &self.details, self.vertex_count, &lists.details);
        write(resources, &self.indices, self.triangle_count, &lists.triangles);
        self.vertex_count += lists.vertices.len();
        self.triangle_count += lists.triangles.len();
        if lists.triangles.len() >= BATCH_SIZE {
            // Lets the staging copy go, or a large mesh would be held twice.
            resources.queue.submit([]);
        }
    }
}

fn write<T: bytemuck::Pod>(resources: &Resources, to: &wgpu::Buffer, first: usize, values: &[T]) {
    if !values.is_empty() {
        let offset = (first * size_of::<T>()) as u64;
        resources.queue.write_buffer(to, offset, bytemuck::cast_slice(values));
    }
}
