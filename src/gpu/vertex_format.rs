//! What a mesh's vertices hold on the device: only what they need, from 16 bytes up.

use glam::{Vec3, Vec4};
use wgpu::{VertexAttribute, VertexFormat as Format};

use crate::scene::{Mesh, Primitives};

/// How far 16 bits may move an alpha, in their own steps. An alpha test could tell more.
const ALPHA_ROUNDING: f32 = 0.05;

/// A vertex with every attribute, as `shaders/vertices/projection.wgsl` describes it.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Vec3,
    pub primitive: u32,
    pub plane: Vec4,
    pub normal: Vec3,
    pub color: Vec4,
    pub uvs: Vec4,
    pub extra: Vec4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VertexFormat {
    pub has_plane: bool,
    pub has_normal: bool,
    pub color: Option<Format>,
    pub has_uvs: bool,
    pub has_extra: bool,
}

impl VertexFormat {
    pub const WHOLE: Self = Self {
        has_plane: true,
        has_normal: true,
        color: Some(Format::Float32x4),
        has_uvs: true,
        has_extra: true,
    };
    /// The words of a vertex that hold its primitive, and the first of its plane.
    pub const PRIMITIVE: usize = 3;
    pub const PLANE: usize = 4;

    /// If `is_faceted`, each face gets its own normal and centroid.
    pub fn of(mesh: &Mesh, is_faceted: bool) -> Self {
        let fits_16_bits = |color: &Vec4| {
            let steps = color.w * 65535.0;
            *color == color.saturate()
                && (steps - (steps + 0.5) as u32 as f32).abs() <= ALPHA_ROUNDING
        };
        let color = if mesh.colors.iter().all(fits_16_bits) {
            Format::Unorm16x4
        } else {
            Format::Float32x4
        };
        let has_faces = mesh.triangle_count() > 0;
        Self {
            has_plane: has_faces,
            has_normal: is_faceted || !mesh.normals.is_empty(),
            color: (!mesh.colors.is_empty()).then_some(color),
            has_uvs: !mesh.uvs.is_empty() || !mesh.second_uvs.is_empty(),
            has_extra: matches!(mesh.primitives, Primitives::Lines(_))
                || is_faceted
                || has_faces && !mesh.tangents.is_empty(),
        }
    }

    /// By location, which is also their order in memory.
    fn formats(self) -> [Option<Format>; 7] {
        [
            Some(Format::Float32x3),
            Some(Format::Uint32),
            self.has_plane.then_some(Format::Float32x4),
            self.has_normal.then_some(Format::Snorm16x4),
            self.color,
            self.has_uvs.then_some(Format::Float32x4),
            self.has_extra.then_some(Format::Float32x4),
        ]
    }

    /// A vertex's size, in 32-bit words.
    pub fn words(self) -> usize {
        self.formats().into_iter().flatten().map(|format| format.size() as usize / 4).sum()
    }

    /// One that is missing reads the vertex's start, which the shader passes over.
    pub fn attributes(self) -> [VertexAttribute; 7] {
        let (formats, mut next) = (self.formats(), 0);
        std::array::from_fn(|location| {
            let (format, offset) = formats[location].map_or((Format::Float32, 0), |it| (it, next));
            next += formats[location].map_or(0, |format| format.size());
            VertexAttribute { format, offset, shader_location: location as u32 }
        })
    }

    #[inline]
    pub fn push(self, words: &mut Vec<u32>, vertex: &Vertex) {
        let floats = |values: Vec4| values.to_array().map(f32::to_bits);
        let halves = |values: Vec4| {
            let [x, y, z, w] = (values + Vec4::splat(0.5).copysign(values)).as_ivec4().to_array();
            [x & 0xffff | y << 16, z & 0xffff | w << 16].map(i32::cast_unsigned)
        };
        words.extend(vertex.position.to_array().map(f32::to_bits));
        words.push(vertex.primitive);
        if self.has_plane {
            words.extend(floats(vertex.plane));
        }
        if self.has_normal {
            words.extend(halves(vertex.normal.normalize_or_zero().extend(0.0) * 32767.0));
        }
        match self.color {
            Some(Format::Unorm16x4) => words.extend(halves(vertex.color * 65535.0)),
            Some(_) => words.extend(floats(vertex.color)),
            None => {}
        }
        if self.has_uvs {
            words.extend(floats(vertex.uvs));
        }
        if self.has_extra {
            words.extend(floats(vertex.extra));
        }
    }
}
