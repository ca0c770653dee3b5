//! Vertex and index buffers. What is uploaded together shares as few as will hold it, since a
//! change of buffers ends a run of joined draws.

use std::sync::Arc;

use rayon::prelude::*;
use wgpu::BufferUsages;

use super::resources::Resources;
use super::vertex_format::VertexFormat;
use super::vertices::VertexLists;
use crate::frame::clusters::CLUSTER_SIZE;

/// The most primitives in a batch, which lies in one chunk.
pub const BATCH_SIZE: usize = CLUSTER_SIZE * 2048;
/// About the primitives whose vertices the host holds at once.
const ROUND_SIZE: usize = 2 * BATCH_SIZE;
/// The 32-bit words in the 256 MiB that any adapter allows a buffer.
const MOST_WORDS: usize = 64 << 20;

/// One pair of buffers, with vertices of one format.
pub struct Chunk {
    pub triangle_count: usize,
    word_count: usize,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

/// Where a batch lies.
#[derive(Clone)]
pub struct Placement {
    pub chunk: Arc<Chunk>,
    pub first_index: u32,
    pub triangle_count: usize,
}

/// Uploads batches of these `sizes`, in primitives, whose vertices are made by `lists_of`.
pub fn upload(
    resources: &Resources,
    format: VertexFormat,
    sizes: &[usize],
    lists_of: impl Fn(usize) -> VertexLists + Sync,
) -> Vec<Placement> {
    let (mut chunks, mut places) = (Vec::<Chunk>::new(), Vec::with_capacity(sizes.len()));
    let (mut staged, mut later) = (VertexLists::default(), sizes.iter().sum::<usize>());
    while places.len() < sizes.len() {
        let (first, mut end, mut primitives) = (places.len(), places.len(), 0);
        while end < sizes.len() && primitives < ROUND_SIZE {
            (primitives, end) = (primitives + sizes[end], end + 1);
        }
        later -= primitives;
        let round: Vec<VertexLists> = (first..end).into_par_iter().map(&lists_of).collect();
        let mut rest =
            round.iter().map(VertexLists::size).fold([0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        // Later batches differ a little in how many vertices they share.
        let expected = rest.map(|size| size * later / primitives.max(1) * 17 / 16);
        for lists in round {
            let size = lists.size();
            if !chunks.last().is_some_and(|it| it.has_room_for(&staged, size)) {
                chunks.last_mut().into_iter().for_each(|it| it.append(resources, &mut staged));
                let room = [0, 1].map(|list| (rest[list] + expected[list]).min(MOST_WORDS));
                chunks.push(Chunk::new(resources, room));
            }
            rest = [0, 1].map(|list| rest[list] - size[list]);
            let (number, chunk) = (chunks.len() - 1, &chunks[chunks.len() - 1]);
            let first_index = 3 * (chunk.triangle_count + staged.triangles.len());
            places.push((number, first_index as u32, lists.triangles.len()));
            let first_vertex = ((chunk.word_count + staged.words.len()) / format.words()) as u32;
            staged
                .triangles
                .extend(lists.triangles.iter().map(|it| it.map(|it| it + first_vertex)));
            staged.words.extend(lists.words);
        }
        chunks.last_mut().into_iter().for_each(|it| it.append(resources, &mut staged));
        if later > 0 {
            // Lets the staging copy go, or a large mesh would be held twice.
            resources.queue.submit([]);
        }
    }
    let chunks = Vec::from_iter(chunks.into_iter().map(Arc::new));
    let placement = |(chunk, first_index, triangle_count): (usize, _, _)| Placement {
        chunk: chunks[chunk].clone(),
        first_index,
        triangle_count,
    };
    places.into_iter().map(placement).collect()
}

impl Chunk {
    /// Binds only what is filled: wgpu would zero the rest, and on the CPU it then takes memory.
    pub fn bind(&self, recording: &mut wgpu::RenderPass) {
        recording.set_vertex_buffer(0, self.vertices.slice(..4 * self.word_count as u64));
        let indices = self.indices.slice(..12 * self.triangle_count as u64);
        recording.set_index_buffer(indices, wgpu::IndexFormat::Uint32);
    }

    /// With room for so many words of vertices and of indices.
    fn new(resources: &Resources, [vertices, indices]: [usize; 2]) -> Self {
        let buffer = |usage, words: usize| {
            resources.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("meshes"),
                size: 4 * words as u64,
                usage: usage | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        };
        let (vertices, indices) =
            (buffer(BufferUsages::VERTEX, vertices), buffer(BufferUsages::INDEX, indices));
        Self { triangle_count: 0, word_count: 0, vertices, indices }
    }

    fn has_room_for(&self, staged: &VertexLists, [vertices, indices]: [usize; 2]) -> bool {
        4 * (self.word_count + staged.size()[0] + vertices) as u64 <= self.vertices.size()
            && 4 * (3 * self.triangle_count + staged.size()[1] + indices) as u64
                <= self.indices.size()
    }

    /// Empties `staged`, whose indices count from the chunk's first vertex.
    fn append(&mut self, resources: &Resources, staged: &mut VertexLists) {
        if resources.caps.provokes_last {
            staged.triangles.iter_mut().for_each(|triangle| triangle.rotate_left(1));
        }
        write(resources, &self.vertices, self.word_count, &staged.words);
        write(resources, &self.indices, self.triangle_count, &staged.triangles);
        self.word_count += staged.words.drain(..).len();
        self.triangle_count += staged.triangles.drain(..).len();
    }
}

fn write<T: bytemuck::Pod>(resources: &Resources, to: &wgpu::Buffer, first: usize, values: &[T]) {
    if !values.is_empty() {
        let offset = (first * size_of::<T>()) as u64;
        resources.queue.write_buffer(to, offset, bytemuck::cast_slice(values));
    }
}
