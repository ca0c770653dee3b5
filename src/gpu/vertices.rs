//! A mesh's vertex and index lists, as the device draws them.
//!
//! A fragment must know its face's plane, for its depth, and its primitive, to break ties. So each
//! triangle gets a vertex of its own, first, that carries both as flat values.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::layout::{Vertex, VertexDetail};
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
    pub vertices: Vec<Vertex>,
    /// Empty if no vertex needs any.
    pub details: Vec<VertexDetail>,
    pub triangles: Vec<[u32; 3]>,
}

struct Builder<'a> {
    mesh: &'a Mesh,
    faces: &'a Faces,
    space: LocalSpace,
    has_details: bool,
    lists: VertexLists,
}

impl VertexLists {
    /// The primitives with these `numbers`. If `is_faceted`, each face gets its own normal and centroid.
    pub fn new(
        mesh: &Mesh,
        faces: &Faces,
        numbers: &[u32],
        space: LocalSpace,
        is_faceted: bool,
    ) -> Self {
        let is_plain =
            mesh.uvs.is_empty() && mesh.second_uvs.is_empty() && mesh.tangents.is_empty();
        let has_details = !is_plain || is_faceted || mesh.triangles().is_empty();
        let mut builder = Builder { mesh, faces, space, has_details, lists: Self::default() };
        builder.lists.vertices.reserve(numbers.len() * 3 / 2);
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
                    .get_or_insert_with(|| self.add(source, NONE, None))
            });
            // Turning the triangle to find a free vertex would change its `flat` colour.
            match &mut self.lists.vertices[corners[0] as usize].primitive {
                owner @ &mut NONE => *owner = number,
                _ => corners[0] = self.add(triangle[0], number, None),
            }
            self.add_triangle(corners, number);
        }
    }

    fn add_triangle(&mut self, corners: [u32; 3], number: u32) {
        let [a, b, c] =
            self.mesh.triangles()[number as usize].map(|it| self.mesh.positions[it as usize]);
        let own = || Plane { normal: (b - a).cross(c - a).normalize_or_zero(), point: a };
        let plane = self.space.local_plane(self.faces.plane(number).unwrap_or_else(own));
        self.lists.vertices[corners[0] as usize].plane = plane.into();
        self.lists.triangles.push(corners);
    }

    fn add_facet(&mut self, triangle: [u32; 3], number: u32) {
        let [a, b, c] = triangle.map(|source| self.mesh.positions[source as usize]);
        let normal = (b - a).cross(c - a).normalize_or_zero().as_vec3();
        let centroid = self.space.local((a + b + c) / 3.0).extend(1.0);
        let corners = triangle.map(|source| self.add(source, number, Some(centroid)));
        for corner in corners {
            self.lists.vertices[corner as usize].normal = normal.into();
        }
        self.add_triangle(corners, number);
    }

    fn add_line(&mut self, [from, to]: [u32; 2], number: u32) {
        // Seen from the far end the line runs the other way, so its sides swap.
        let corners = [(from, to, -1.0), (to, from, 1.0), (to, from, -1.0), (from, to, 1.0)];
        let corners = corners.map(|(end, other, side)| {
            let other = self.space.local(self.mesh.positions[other as usize]);
            self.add(end, number, Some(other.extend(side)))
        });
        self.add_rectangle(corners);
    }

    fn add_point(&mut self, point: u32, number: u32) {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| self.add(point, number, Some(Vec4::new(x, y, 0.0, 0.0))));
        self.add_rectangle(corners);
    }

    fn add_rectangle(&mut self, [a, b, c, d]: [u32; 4]) {
        self.lists.triangles.extend([[a, b, c], [a, c, d]]);
    }

    /// Copies the mesh's vertex `source`, and gives the copy's index. `extra` replaces its tangent.
    fn add(&mut self, source: u32, primitive: u32, extra: Option<Vec4>) -> u32 {
        let (mesh, source) = (self.mesh, source as usize);
        self.lists.vertices.push(Vertex {
            position: self.space.local(mesh.positions[source]).into(),
            normal: mesh.normals.get(source).copied().unwrap_or_default().into(),
            color: mesh.colors.get(source).copied().unwrap_or(Vec4::ONE).into(),
            primitive,
            plane: [0.0; 4],
        });
        if self.has_details {
            let uv = |set: &[Vec2]| set.get(source).copied().unwrap_or_default();
            self.lists.details.push(VertexDetail {
                uvs: Vec4::from((uv(&mesh.uvs), uv(&mesh.second_uvs))).into(),
                extra: extra.or(mesh.tangents.get(source).copied()).unwrap_or_default().into(),
            });
        }
        self.lists.vertices.len() as u32 - 1
    }
}
