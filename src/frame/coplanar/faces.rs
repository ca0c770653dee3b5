//! Triangles of a mesh that share a plane. They are found once, and serve every part that has it.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::CLOSE;
use super::facet::{Facet, Plane, Precision};
use super::fit::axes_of;
use super::groups::{Group, groups};
use super::overlaps::{Facets, overlapping};
use super::sheet::is_sheet;
use crate::scene::{Bounds, Mesh};

/// In [`Faces::face_of`], a triangle that is alone in its plane.
const ALONE: u32 = u32::MAX;

/// Triangles that lie together in one plane are one face.
pub struct Faces {
    precision: Precision,
    /// For each triangle, its index in `faces`. Empty if all are alone.
    face_of: Vec<u32>,
    /// Each with the triangle that stands for it.
    faces: Vec<(Facet, u32)>,
    /// The triangles that may be close to others, in order.
    pub close: Vec<u32>,
}

/// With their margin.
struct Triangles<'a>(&'a Mesh, Precision, f64);

impl Triangles<'_> {
    #[inline]
    fn corners(&self, number: u32) -> [DVec3; 3] {
        let ([a, b, c], positions) = (self.0.triangles()[number as usize], &self.0.positions);
        [positions[a as usize], positions[b as usize], positions[c as usize]]
    }
}

impl Facets for Triangles<'_> {
    #[inline]
    fn facet(&self, number: u32) -> Option<Facet> {
        Facet::of_triangle(self.corners(number), self.1)
    }

    fn margin(&self, _: u32) -> f64 {
        self.2
    }

    fn are_clear(&self, numbers: &[u32]) -> bool {
        is_sheet(numbers.len(), |place| self.corners(numbers[place]))
    }

    fn are_rivals(&self, first: u32, second: u32) -> bool {
        first != second
    }
}

impl Faces {
    /// Only the triangles that lie on each other are joined. Most meshes have none.
    pub fn overlapping(mesh: &Mesh, bounds: Bounds) -> Self {
        let margin = CLOSE * bounds.size().length() / 2.0;
        let triangles = Triangles(mesh, Precision::of_mesh(mesh, bounds), margin);
        let close = overlapping(&triangles, mesh.triangle_count(), bounds);
        let faces = Self::among(&triangles, &close, bounds);
        Self { close, ..faces }
    }

    /// Those that lie side by side are joined too.
    pub fn flat(mesh: &Mesh, bounds: Bounds) -> Self {
        let all = Vec::from_iter(0..mesh.triangle_count() as u32);
        Self::among(&Triangles(mesh, Precision::of_mesh(mesh, bounds), 0.0), &all, bounds)
    }

    fn among(triangles: &Triangles, numbers: &[u32], bounds: Bounds) -> Self {
        let &Triangles(mesh, precision, _) = triangles;
        let mut faces = Self { precision, face_of: vec![], faces: vec![], close: vec![] };
        if numbers.is_empty() {
            return faces;
        }
        let count = mesh.triangle_count();
        let mut groups = groups(numbers, bounds, |number| triangles.facet(number));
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

    /// Whether every triangle is alone in its plane.
    pub fn is_empty(&self) -> bool {
        self.faces.is_empty()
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
        Triangles(mesh, self.precision, 0.0).facet(number)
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

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::geometry::mixed;
    use crate::scene::Primitives;

    /// The unit square in `side`² cells, bent by `place`.
    fn grid(side: u32, place: fn(f64, f64) -> [f64; 3]) -> Mesh {
        let share = |index: u32| f64::from(index) / f64::from(side);
        let points =
            (0..(side + 1).pow(2)).map(|n| place(share(n % (side + 1)), share(n / (side + 1))));
        let cells = (0..side * side).map(|n| n + n / side);
        let halves =
            cells.flat_map(|n| [[n, n + 1, n + side + 2], [n, n + side + 2, n + side + 1]]);
        Mesh::new(points, Primitives::Triangles(halves.collect()))
    }

    fn bounds_of(mesh: &Mesh) -> Bounds {
        Bounds::of_points(mesh.positions.iter().copied()).unwrap()
    }

    /// Counts the pairs that are compared.
    struct Counted<'a>(Triangles<'a>, AtomicUsize);

    impl Facets for Counted<'_> {
        fn facet(&self, number: u32) -> Option<Facet> {
            self.0.facet(number)
        }

        fn margin(&self, number: u32) -> f64 {
            self.0.margin(number)
        }

        fn are_clear(&self, numbers: &[u32]) -> bool {
            self.0.are_clear(numbers)
        }

        fn are_rivals(&self, first: u32, second: u32) -> bool {
            self.1.fetch_add(1, Ordering::Relaxed);
            first != second
        }
    }

    #[test]
    fn a_surface_that_does_not_lie_on_itself_has_no_groups_and_few_pairs_are_compared() {
        type Surface = fn(f64, f64) -> [f64; 3];
        let surfaces: [(&str, Surface); 4] = [
            ("flat", |x, y| [x, y, 0.0]),
            ("tilted", |x, y| [x, 0.6 * y, 0.8 * y + 0.1 * x]),
            ("nearly flat", |x, y| [x, y, 1e-4 * (9.0 * x).sin() * (7.0 * y).cos()]),
            ("a torus", |x, y| {
                let (around, across) = (DVec2::from_angle(x * TAU), DVec2::from_angle(y * TAU));
                (around * (1.0 + 0.4 * across.x)).extend(0.4 * across.y).into()
            }),
        ];
        for (name, place) in surfaces {
            let mesh = grid(300, place);
            let (bounds, count) = (bounds_of(&mesh), mesh.triangle_count());
            let faces = Faces::overlapping(&mesh, bounds);
            assert!(faces.is_empty() && faces.close.is_empty(), "{name}");
            let counted = Counted(Triangles(&mesh, faces.precision, CLOSE), AtomicUsize::new(0));
            overlapping(&counted, count, bounds);
            assert!(counted.1.into_inner() < count / 10, "{name}");
        }
    }

    #[test]
    fn every_speck_on_a_large_sheet_shares_a_face_with_the_triangle_under_it() {
        let mut mesh = grid(200, |x, y| [x, y + 0.3 * x, 0.1 * (5.0 * x).sin() * (4.0 * y).cos()]);
        let (count, mut triangles) = (mesh.triangle_count() as u32, mesh.triangles().to_vec());
        let under = Vec::from_iter((1..=50).map(|seed| (mixed(seed) % u64::from(count)) as u32));
        for &number in &under {
            let [a, b, c] = triangles[number as usize].map(|it| mesh.positions[it as usize]);
            triangles.push([0, 1, 2].map(|it| mesh.positions.len() as u32 + it));
            mesh.positions.extend([a, b, c].map(|it| it.midpoint((a + b + c) / 3.0)));
        }
        mesh.primitives = Primitives::Triangles(triangles);
        let faces = Faces::overlapping(&mesh, bounds_of(&mesh));
        for (speck, &number) in (count..).zip(&under) {
            assert_eq!(faces.face_of(speck), faces.face_of(number));
        }
        assert_eq!(faces.close.len(), 100);
    }
}
