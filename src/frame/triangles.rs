//! A frame's primitives as triangles in view space, for the work that the host does itself:
//! the CPU engines, picking, and the methods that sort triangles.

use std::ops::Range;

use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};
use rayon::prelude::*;

use super::Frame;
use super::item::{Item, cofactors};
use super::screen::Rect;
use crate::scene::view::Ray;
use crate::scene::{Cull, Primitives};

/// A triangle of a mesh, or half of the rectangle of a line or a point.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [DVec3; 3],
    /// The mesh's vertex behind each corner.
    pub vertices: [u32; 3],
    /// Its place in [`Frame::items`].
    pub item: u32,
    /// Its primitive's index in the mesh.
    pub primitive: u32,
    pub is_front: bool,
    /// The share of a line that is cut off: at its first end if positive, at its last if negative.
    cut: f32,
    /// The samples that it may cover.
    pub rect: Rect,
}

impl Triangle {
    /// Its plane, with a normal that is not of unit length.
    pub fn plane(&self) -> DVec4 {
        let [a, b, c] = self.corners;
        let normal = (b - a).cross(c - a);
        normal.extend(-normal.dot(a))
    }

    /// False for what is left of a line that passes the eye.
    pub fn is_whole(&self) -> bool {
        self.cut == 0.0
    }

    pub fn centroid(&self) -> DVec3 {
        self.corners.iter().sum::<DVec3>() / 3.0
    }

    /// The weights of its `vertices` at the point that has these weights of its `corners`.
    pub fn vertex_weights(&self, of_corners: DVec3) -> DVec3 {
        if self.cut == 0.0 {
            return of_corners;
        }
        // Both halves of a line start with its first end and its last.
        let at_first = DVec3::from(self.vertices.map(|it| f64::from(it == self.vertices[0])));
        let (first, cut) = (of_corners.dot(at_first), f64::from(self.cut));
        let first = first - cut * if cut > 0.0 { first } else { 1.0 - first };
        DVec3::new(first, 1.0 - first, 0.0)
    }

    /// The barycentric weights of the point where `ray` meets its plane. Being weights in space,
    /// they interpolate with correct perspective.
    pub fn weights_along(&self, ray: &Ray) -> DVec3 {
        let [a, b, c] = self.corners;
        let (to_b, to_c) = (b - a, c - a);
        let across = ray.direction.cross(ray.origin - a);
        let weights = DVec2::new(-to_c.dot(across), to_b.dot(across));
        let weights = weights / ray.direction.dot(to_c.cross(to_b));
        DVec3::new(1.0 - weights.x - weights.y, weights.x, weights.y)
    }
}

/// A cluster of an item.
pub struct Run {
    /// Its place in [`Frame::items`].
    pub item: usize,
    pub primitives: Range<usize>,
    /// The samples that it may cover.
    pub rect: Rect,
}

impl Frame<'_> {
    /// The triangles of the `wanted` items that may cover a sample of `region` and are not culled,
    /// in the scene's order.
    pub fn triangles(&self, region: Rect, wanted: impl Fn(&Item) -> bool + Sync) -> Vec<Triangle> {
        let assemble = |run: Run| self.assemble(run.item, run.primitives, region);
        let items = Vec::from_iter((0..self.items.len()).filter(|&it| wanted(&self.items[it])));
        self.clusters(region, &items).into_par_iter().flat_map_iter(assemble).collect()
    }

    /// The clusters of the `items`, by their places, that may cover a sample of `region`.
    pub fn clusters(&self, region: Rect, items: &[usize]) -> Vec<Run> {
        let items = items.par_iter().with_min_len(64).map(|&index| (index, &self.items[index]));
        let items = items.filter(|(_, item)| item.rect.overlap(region).is_some());
        let runs = items.flat_map_iter(|(index, item)| {
            let clusters = &item.prepared.clusters;
            clusters.iter().zip(item.cluster_rects(clusters, &self.screen)).filter_map(
                move |(it, rect)| {
                    Some(Run {
                        item: index,
                        primitives: it.primitives.clone(),
                        rect: rect?.overlap(region)?,
                    })
                },
            )
        });
        runs.collect()
    }

    /// The index among the contacts' planes of the one that `triangle` shares with another part.
    pub fn contact_of(&self, triangle: &Triangle) -> Option<u32> {
        let part = self.items[triangle.item as usize].part_index;
        self.contacts.plane_number(part, triangle.primitive)
    }

    /// The plane that gives `triangle` its depth. Faces that touch get the very same.
    pub fn face_plane(&self, triangle: &Triangle) -> DVec4 {
        let item = &self.items[triangle.item as usize];
        self.shared_plane(item, triangle.primitive).unwrap_or_else(|| triangle.plane())
    }

    /// The plane that a primitive has in common with others, if it has one.
    #[inline]
    pub fn shared_plane(&self, item: &Item, primitive: u32) -> Option<DVec4> {
        if let Some(number) = self.contacts.plane_number(item.part_index, primitive) {
            return Some(self.plane_in_view(&self.contacts.planes[number as usize]));
        }
        let plane = item.faces().plane(primitive)?;
        let normal = cofactors(item.view_from_model.matrix3) * plane.normal;
        Some(normal.extend(-normal.dot(item.view_from_model.transform_point3(plane.point))))
    }

    pub fn assemble(
        &self,
        item_index: usize,
        primitives: impl ExactSizeIterator<Item = usize>,
        region: Rect,
    ) -> Vec<Triangle> {
        let item = &self.items[item_index];
        let (mesh, cull, eye) = (item.mesh(), item.cull(), self.view.homogeneous_eye());
        let place =
            |vertex: u32| item.view_from_model.transform_point3(mesh.positions[vertex as usize]);
        let each = if item.stroke_radius > 0.0 { 2 } else { 1 };
        let mut triangles = Vec::with_capacity(each * primitives.len());
        let mut add = |primitive: u32, vertices: [u32; 3], corners: [DVec3; 3], cut: f32| {
            let rect = self.screen.hull_rect(&corners.map(|c| self.screen.project(c)), 0.0);
            let Some(rect) = rect.and_then(|rect| rect.overlap(region)) else { return };
            let mut triangle = Triangle {
                corners,
                vertices,
                item: item_index as u32,
                primitive,
                is_front: true,
                cut,
                rect,
            };
            let facing = triangle.plane().dot(eye);
            triangle.is_front = item.stroke_radius > 0.0 || (facing > 0.0) != item.is_mirrored;
            let culled_side = if triangle.is_front { Cull::Front } else { Cull::Back };
            if facing != 0.0 && cull != culled_side {
                triangles.push(triangle);
            }
        };
        let mut add_stroke = |number: u32, ends: [u32; 2], offsets: [DVec2; 4]| {
            let Some((places, cut)) = self.before_the_eye(ends.map(place)) else { return };
            let end_at = |corner: usize| usize::from(corner == 1 || corner == 2);
            let offsets = offsets.map(|it| it * item.stroke_radius);
            let offsets =
                offsets.map(|it| if item.snaps_strokes() { (it * 8.0).round() / 8.0 } else { it });
            let corner = |i: usize| self.moved_on_screen(places[end_at(i)], offsets[i]);
            for half in [[0, 1, 2], [0, 2, 3]] {
                add(number, half.map(|i| ends[end_at(i)]), half.map(corner), cut);
            }
        };
        match &mesh.primitives {
            Primitives::Lines(lines) => {
                primitives.map(|it| (lines[it], it as u32)).for_each(|(ends, number)| {
                    let [from, to] = ends.map(|end| self.screen.project(place(end)));
                    let side = (to.xy() * from.w - from.xy() * to.w).normalize_or_zero().perp();
                    add_stroke(number, ends, [-side, -side, side, side]);
                })
            }
            Primitives::Points(points) => {
                primitives.map(|it| (points[it], it as u32)).for_each(|(point, number)| {
                    let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
                    add_stroke(number, [point; 2], square.map(DVec2::from));
                })
            }
            Primitives::Triangles(list) => {
                primitives
                    .map(|it| (list[it], it as u32))
                    .for_each(|(vertices, number)| add(number, vertices, vertices.map(place), 0.0));
            }
        }
        triangles
    }

    /// What is left of a line that passes the eye, where its rectangle would twist, and its `cut`.
    fn before_the_eye(&self, [first, last]: [DVec3; 2]) -> Option<([DVec3; 2], f32)> {
        if !self.view.is_perspective || first.z.max(last.z) < 0.0 {
            return Some(([first, last], 0.0));
        }
        let z = -self.view.depth_range[0] / 2.0;
        let share = (first.z - z) / (first.z - last.z);
        let end = first.lerp(last, share).with_z(z);
        match (first.z < z, last.z < z) {
            (true, _) => Some(([first, end], (share - 1.0) as f32)),
            (_, true) => Some(([end, last], share as f32)),
            _ => None,
        }
    }

    /// The point at the same depth that appears `offset` samples away.
    fn moved_on_screen(&self, point: DVec3, offset: DVec2) -> DVec3 {
        let matrix = &self.screen.screen_from_view;
        let samples_per_unit = DVec2::new(matrix.x_axis.x, matrix.y_axis.y);
        point + (offset * self.screen.project(point).w / samples_per_unit).extend(0.0)
    }
}
