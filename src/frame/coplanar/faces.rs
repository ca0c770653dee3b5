//! A mesh's flat faces. They are found once, and serve every part that has the mesh.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::facet::{Facet, Plane, Precision};
use super::fit::axes_of;
use super::groups::{Group, groups};
use crate::scene::{Bounds, Mesh};

/// In [`Faces::face_of`], a triangle that is alone in its plane.
const ALONE: u32 = u32::MAX;

/// Triangles that lie together in one plane, side by side or on each other, are one face.
pub struct Faces {
    precision: Precision,
    /// For each triangle, its index in `faces`. Empty if all are alone.
    face_of: Vec<u32>,
    /// Each with the triangle that stands for it.
    faces: Vec<(Facet, u32)>,
}

impl Faces {
    pub fn new(mesh: &Mesh, bounds: Bounds) -> Self {
        let mut faces =
            Self { precision: Precision::of_mesh(mesh, bounds), face_of: vec![], faces: vec![] };
        let count = mesh.triangle_count();
        let mut groups = groups(count, bounds, |number| faces.triangle(mesh, number));
        // Drawing then reads the faces nearly in order.
        groups.sort_unstable_by_key(|group| group.members[0]);
        faces.face_of = vec![ALONE; if groups.is_empty() { 0 } else { count }];
        for batch in groups.chunks(1 << 16) {
            let rectangles: Vec<_> =
                batch.par_iter().map(|it| faces.rectangle_around(mesh, it)).collect();
            for (group, face) in batch.iter().zip(rectangles) {
                let Some(face) = face else { continue };
                let index = faces.faces.len() as u32;
                group.members.iter().for_each(|&member| faces.face_of[member as usize] = index);
                faces.faces.push((face, group.members[0]));
            }
        }
        faces
    }

    /// The triangle that stands for the face of `triangle`. Faces go by its number.
    pub fn face_of(&self, triangle: u32) -> u32 {
        self.shared(triangle).map_or(triangle, |face| face.1)
    }

    /// The face that `triangle` belongs to, unless it has no area.
    pub fn facet(&self, mesh: &Mesh, triangle: u32) -> Option<Facet> {
        self.shared(triangle).map(|face| face.0).or_else(|| self.triangle(mesh, triangle))
    }

    /// The plane that `triangle` shares with others of the mesh, if it does.
    pub fn plane(&self, triangle: u32) -> Option<Plane> {
        self.shared(triangle).map(|face| face.0.plane())
    }

    /// The same for all the triangles that share a plane, and `None` for one that is alone.
    pub fn index_of(&self, triangle: u32) -> Option<u32> {
        self.face_of.get(triangle as usize).copied().filter(|&it| it != ALONE)
    }

    fn shared(&self, triangle: u32) -> Option<&(Facet, u32)> {
        Some(&self.faces[self.index_of(triangle)? as usize])
    }

    fn triangle(&self, mesh: &Mesh, number: u32) -> Option<Facet> {
        let ([a, b, c], at) = (mesh.triangles()[number as usize], |it| mesh.positions[it as usize]);
        Facet::of_triangle([at(a), at(b), at(c)], self.precision)
    }

    fn rectangle_around(&self, mesh: &Mesh, Group { plane, members }: &Group) -> Option<Facet> {
        let first = self.triangle(mesh, members[0])?;
        let axes = axes_of(&first, plane.normal);
        let mut face = Facet { normal: plane.normal, area: 0.0, ..first };
        let (mut least, mut most) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
        for facet in members.iter().filter_map(|&member| self.triangle(mesh, member)) {
            face.area += facet.area;
            face.tolerance = face.tolerance.max(facet.tolerance);
            face.rounding = face.rounding.max(facet.rounding);
            for corner in facet.corners {
                let local = axes.transpose_mul_vec3(corner - plane.point).truncate();
                (least, most) = (least.min(local), most.max(local));
            }
        }
        let corners = [least, least.with_x(most.x), most, least.with_y(most.y)];
        face.corners = corners.map(|local| plane.point + axes * DVec3::from((local, 0.0)));
        Some(face)
    }
}
