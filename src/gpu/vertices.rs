//! A mesh's vertex and index lists, as the device draws them.
//!
//! A fragment must know its face's plane, for its depth, and its primitive, to break ties. So each
//! triangle gets a vertex of its own, first, that carries both as flat values.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::meshes::DeviceMesh;
use super::vertex_format::{Vertex, VertexFormat};
use crate::frame::contacts::NONE;
use crate::frame::coplanar::faces::Faces;
use crate::frame::coplanar::facet::Plane;
use crate::scene::{Bounds, Mesh, Primitives};

/// The f32 space that a mesh is uploaded in: near its own middle and about its own size.
#[derive(Clone, Copy)]
pub struct LocalSpace {
    origin: DVec3,
    unit: f64,
}

impl LocalSpace {
    /// The unit is a power of two and the origin is on a coarse grid, so that most meshes are not
    /// moved, f32 positions stay exact, and faces that coincide in two meshes still do.
    pub fn new(bounds: Bounds) -> Self {
        let size = bounds.size().max_element();
        if size == 0.0 {
            return Self { origin: bounds.min, unit: 1.0 };
        }
        let unit = size.log2().round().exp2();
        let grid = unit * 16.0;
        Self { origin: (bounds.center() / grid).round() * grid, unit }
    }

    pub fn model_from_local(&self) -> DAffine3 {
        DAffine3::from_translation(self.origin) * DAffine3::from_scale(DVec3::splat(self.unit))
    }

    pub fn local(&self, position: DVec3) -> Vec3 {
        ((position - self.origin) / self.unit).as_vec3()
    }

    fn local_plane(&self, Plane { normal, point }: Plane) -> Vec4 {
        // With the rounded normal, so that the plane is at its best where the face is.
        let normal = normal.as_vec3();
        normal.extend(-normal.as_dvec3().dot((point - self.origin) / self.unit) as f32)
    }
}

#[derive(Default)]
pub struct VertexLists {
    /// The vertices, in a [`VertexFormat`].
    pub words: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
}

struct Builder<'a> {
    mesh: &'a Mesh,
    faces: &'a Faces,
    space: LocalSpace,
    format: VertexFormat,
    /// Of a vertex, in words.
    stride: usize,
    count: u32,
    lists: VertexLists,
}

impl VertexLists {
    /// The primitives with these `numbers`. If `is_faceted`, each face gets its own normal and centroid.
    pub fn new(
        mesh: &Mesh,
        faces: &Faces,
        numbers: &[u32],
        &DeviceMesh { space, format, .. }: &DeviceMesh,
        is_faceted: bool,
    ) -> Self {
        let (stride, lists) = (format.words(), Self::default());
        let mut builder = Builder { mesh, faces, space, format, stride, count: 0, lists };
        let halves_each = if mesh.triangles().is_empty() { 8 } else { 3 };
        builder.lists.words.reserve(numbers.len() * stride * halves_each / 2);
        let each = numbers.iter().map(|&number| (number as usize, number));
        match &mesh.primitives {
            Primitives::Triangles(all) if is_faceted => {
                each.for_each(|(i, n)| builder.add_facet(all[i], n))
            }
            Primitives::Triangles(all) => builder.add_shared(each.map(|(i, n)| (all[i], n))),
            Primitives::Lines(all) => each.for_each(|(i, n)| builder.add_line(all[i], n)),
            Primitives::Points(all) => each.for_each(|(i, n)| builder.add_point(all[i], n)),
        }
        builder.lists
    }

    /// The words of its vertices, and of its indices.
    pub fn size(&self) -> [usize; 2] {
        [self.words.len(), 3 * self.triangles.len()]
    }
}

impl Builder<'_> {
    fn add_shared(&mut self, triangles: impl ExactSizeIterator<Item = ([u32; 3], u32)> + Clone) {
        let indices = triangles.clone().flat_map(|it| it.0);
        let (least, most) = indices.fold((u32::MAX, 0), |(l, m), i| (l.min(i), m.max(i)));
        let mut copies = vec![None; (most - least) as usize + 1];
        self.lists.triangles.reserve(triangles.len());
        for (triangle, number) in triangles {
            let mut corners = triangle.map(|source| {
                *copies[(source - least) as usize]
                    .get_or_insert_with(|| self.add(&self.vertex(source, NONE)))
            });
            // Turning the triangle to find a free vertex would change its `flat` colour.
            match &mut self.words_of(corners[0])[VertexFormat::PRIMITIVE] {
                owner @ &mut NONE => *owner = number,
                _ => corners[0] = self.add(&self.vertex(triangle[0], number)),
            }
            self.add_triangle(corners, number);
        }
    }

    fn add_triangle(&mut self, corners: [u32; 3], number: u32) {
        let [a, b, c] =
            self.mesh.triangles()[number as usize].map(|it| self.mesh.positions[it as usize]);
        let own = || Plane { normal: (b - a).cross(c - a).normalize_or_zero(), point: a };
        let plane = self.space.local_plane(self.faces.plane(number).unwrap_or_else(own));
        let bits = plane.to_array().map(f32::to_bits);
        self.words_of(corners[0])[VertexFormat::PLANE..][..4].copy_from_slice(&bits);
        self.lists.triangles.push(corners);
    }

    fn add_facet(&mut self, triangle: [u32; 3], number: u32) {
        let [a, b, c] = triangle.map(|source| self.mesh.positions[source as usize]);
        let normal = (b - a).cross(c - a).normalize_or_zero().as_vec3();
        let extra = self.space.local((a + b + c) / 3.0).extend(1.0);
        let corners =
            triangle.map(|it| self.add(&Vertex { normal, extra, ..self.vertex(it, number) }));
        self.add_triangle(corners, number);
    }

    fn add_line(&mut self, [from, to]: [u32; 2], number: u32) {
        // Seen from the far end the line runs the other way, so its sides swap.
        let corners = [(from, to, -1.0), (to, from, 1.0), (to, from, -1.0), (from, to, 1.0)];
        let corners = corners.map(|(end, other, side)| {
            let other = self.space.local(self.mesh.positions[other as usize]);
            self.add(&Vertex { extra: other.extend(side), ..self.vertex(end, number) })
        });
        self.add_rectangle(corners);
    }

    /// The shader tells its corners apart by their indices.
    fn add_point(&mut self, point: u32, number: u32) {
        let vertex = self.vertex(point, number);
        let corners = [(); 4].map(|()| self.add(&vertex));
        self.add_rectangle(corners);
    }

    fn add_rectangle(&mut self, [a, b, c, d]: [u32; 4]) {
        self.lists.triangles.extend([[a, b, c], [a, c, d]]);
    }

    #[inline]
    fn vertex(&self, source: u32, primitive: u32) -> Vertex {
        let (mesh, source) = (self.mesh, source as usize);
        let uv = |set: &[Vec2]| set.get(source).copied().unwrap_or_default();
        Vertex {
            position: self.space.local(mesh.positions[source]),
            primitive,
            plane: Vec4::ZERO,
            normal: mesh.normals.get(source).copied().unwrap_or_default(),
            color: mesh.colors.get(source).copied().unwrap_or(Vec4::ONE),
            uvs: Vec4::from((uv(&mesh.uvs), uv(&mesh.second_uvs))),
            extra: mesh.tangents.get(source).copied().unwrap_or_default(),
        }
    }

    fn words_of(&mut self, index: u32) -> &mut [u32] {
        &mut self.lists.words[index as usize * self.stride..]
    }

    /// Gives its index.
    #[inline]
    fn add(&mut self, vertex: &Vertex) -> u32 {
        self.format.push(&mut self.lists.words, vertex);
        self.count += 1;
        self.count - 1
    }
}
