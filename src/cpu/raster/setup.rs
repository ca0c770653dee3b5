//! Triangles made ready for the tiles, a cluster at a time.

use std::ops::Range;

use glam::{DMat4, DVec3, DVec4, IVec2, UVec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::finish::Path;
use crate::cpu::projected::{self, Piece};
use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::item::Item;
use crate::frame::screen::Rect;
use crate::frame::triangles::Triangle;
use crate::scene::Cull;

/// A triangle on the screen, or a piece of one that was clipped.
pub struct Setup {
    /// In steps, clockwise as seen.
    pub corners: [IVec2; 3],
    pub rect: Rect,
    pub depth_plane: DVec3,
    pub depth_range: [f32; 2],
    /// For each of the whole triangle's corners, a plane over the samples from `rect.min` on. Its
    /// share of their sum is the corner's weight.
    pub weights: [Vec3; 3],
    pub vertices: [u32; 3],
    /// The corners' z in view space.
    pub view_z: Vec3,
    /// How far the corners lie above where the section cuts.
    pub heights: Vec3,
    /// Its place in [`Batch::triangles`].
    pub triangle: u16,
    pub is_front: bool,
}

/// The tiles of one row that a triangle's box reaches.
pub struct Span {
    /// Its place in [`Batch::setups`].
    pub setup: u32,
    pub row: u16,
    pub columns: [u16; 2],
}

/// What is left of one cluster.
pub struct Batch {
    pub item: usize,
    pub path: Path,
    pub setups: Vec<Setup>,
    /// The least depth of any.
    pub farthest: f32,
    /// By row, and then in the scene's order.
    pub spans: Vec<Span>,
    /// Kept only for the paths that need them.
    pub triangles: Vec<Triangle>,
}

/// In the scene's order.
pub fn batches(frame: &Frame, shader: &Shader, tile: UVec2) -> Vec<Batch> {
    let batch = |(index, primitives): (usize, Range<usize>)| {
        let item: &Item = &frame.items[index];
        let (mut path, mut triangles) =
            (Path::of(item, shader.maps_of(index).is_some()), Vec::new());
        let is_simple = path == Path::Vertices && item.stroke_radius == 0.0;
        let setups = is_simple.then(|| unclipped(frame, item, primitives.clone())).flatten();
        let setups = setups.unwrap_or_else(|| {
            triangles = frame.assemble(index, primitives, frame.screen.samples);
            path = if triangles.iter().all(Triangle::is_whole) { path } else { Path::Scalar };
            let mut setups = Vec::with_capacity(triangles.len());
            for (number, triangle) in (0..).zip(&triangles) {
                let heights =
                    frame.section.zip(item.cut_above).map_or(DVec3::ZERO, |(plane, limit)| {
                        DVec3::from(triangle.corners.map(|it| plane.dot(it.extend(1.0)) - limit))
                    });
                let view_z = DVec3::from(triangle.corners.map(|corner| corner.z));
                projected::for_each_piece(frame, triangle, |piece| {
                    let setup =
                        Setup::new(&piece, triangle.vertices, view_z, heights, triangle.is_front);
                    setups.push(Setup { triangle: number, ..setup });
                });
            }
            setups
        });
        triangles.truncate(if path == Path::Vertices { 0 } else { usize::MAX });
        triangles.shrink_to_fit();
        let spans = spans(&setups, tile);
        let farthest = setups.iter().map(|it| it.depth_range[0]).fold(1.0, f32::min);
        (!spans.is_empty()).then_some(Batch {
            item: index,
            path,
            setups,
            farthest,
            spans,
            triangles,
        })
    };
    frame.clusters(frame.screen.samples, |_| true).into_par_iter().filter_map(batch).collect()
}

fn spans(setups: &[Setup], tile: UVec2) -> Vec<Span> {
    let mut spans = Vec::with_capacity(setups.len() * 5 / 4);
    for (setup, Setup { rect, .. }) in (0..).zip(setups) {
        let (first, end) =
            ((rect.min / tile).as_u16vec2(), ((rect.max + tile - 1) / tile).as_u16vec2());
        spans.extend((first.y..end.y).map(|row| Span { setup, row, columns: [first.x, end.x] }));
    }
    spans.sort_by_key(|span| span.row);
    spans
}

/// Takes a cluster straight from its model's space to the screen; `None` if it needs clipping.
fn unclipped(frame: &Frame, item: &Item, primitives: Range<usize>) -> Option<Vec<Setup>> {
    let (mesh, screen, cull) = (item.mesh(), &frame.screen, item.cull());
    let view_from_model = DMat4::from(item.view_from_model);
    let (matrix, view_z) = (screen.screen_from_view * view_from_model, view_from_model.row(2));
    let section = frame.section.zip(item.cut_above);
    let section = section.map_or(DVec4::ZERO, |(plane, limit)| {
        view_from_model.transpose() * plane - DVec4::W * limit
    });
    let mut setups = Vec::with_capacity(primitives.len());
    let (faces, mut last_face, mut shared) = (item.faces(), (None, None), None);
    for primitive in primitives {
        let vertices = mesh.triangles()[primitive];
        let position = |corner: usize| mesh.positions[vertices[corner] as usize].extend(1.0);
        let (a, b, c) = (position(0), position(1), position(2));
        let whole = [matrix * a, matrix * b, matrix * c];
        if !whole.iter().all(|corner| projected::is_in_view(screen, corner)) {
            return None;
        }
        let on_screen = |corner: usize| whole[corner].xyz() * whole[corner].w.recip();
        let flat = [on_screen(0), on_screen(1), on_screen(2)];
        let Some(mut piece) = Piece::new(screen, flat, whole) else { continue };
        // Rows count downwards, so a front is clockwise in samples.
        let normal = (flat[1] - flat[0]).cross(flat[2] - flat[0]);
        let is_front = (normal.z < 0.0) != item.is_mirrored;
        if cull == if is_front { Cull::Front } else { Cull::Back } {
            continue;
        }
        let own = || normal.with_z(-normal.dot(flat[0])) / -normal.z;
        // The triangles of a flat face mostly follow each other.
        let face = (
            frame.contacts.plane_number(item.part_index, primitive as u32),
            faces.index_of(primitive as u32),
        );
        if std::mem::replace(&mut last_face, face) != face {
            shared =
                frame.shared_plane(item, primitive as u32).map(|plane| screen.depth_plane(plane));
        }
        piece.depth_plane = shared.unwrap_or_else(own);
        let at_corners = |plane: DVec4| DVec3::new(plane.dot(a), plane.dot(b), plane.dot(c));
        setups.push(Setup::new(
            &piece,
            vertices,
            at_corners(view_z),
            at_corners(section),
            is_front,
        ));
    }
    Some(setups)
}

impl Setup {
    /// 1 if its front is seen, and -1 if its back is.
    #[inline(always)]
    pub fn side(&self) -> f32 {
        f32::from(self.is_front) * 2.0 - 1.0
    }

    #[inline(always)]
    fn new(
        piece: &Piece,
        vertices: [u32; 3],
        view_z: DVec3,
        heights: DVec3,
        is_front: bool,
    ) -> Self {
        let origin = piece.rect.min.as_dvec2() + 0.5;
        let local = |corner: usize| {
            (piece.whole[corner].xy() - origin * piece.whole[corner].w)
                .extend(piece.whole[corner].w)
        };
        let (a, b, c) = (local(0), local(1), local(2));
        let (of_a, of_b, of_c) = (b.cross(c), c.cross(a), a.cross(b));
        let largest = of_a.abs().max(of_b.abs()).max(of_c.abs()).max_element();
        let scale = 1.0_f64.copysign(of_a.dot(a)) / largest.max(f64::MIN_POSITIVE);
        let ([first, second, third], [least, most]) = (piece.corners, piece.depth_range);
        Self {
            corners: [first.as_ivec2(), second.as_ivec2(), third.as_ivec2()],
            rect: piece.rect,
            depth_plane: piece.depth_plane,
            depth_range: [least.max(0.0) as f32, most.max(0.0) as f32],
            weights: [(of_a * scale).as_vec3(), (of_b * scale).as_vec3(), (of_c * scale).as_vec3()],
            vertices,
            view_z: view_z.as_vec3(),
            heights: heights.as_vec3(),
            triangle: 0,
            is_front,
        }
    }
}
