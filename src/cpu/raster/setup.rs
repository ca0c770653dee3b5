//! Triangles made ready for the tiles, a cluster at a time.

use glam::{DVec3, IVec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use crate::cpu::projected::{self, Piece};
use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::item::{Item, ShadingMode};
use crate::frame::screen::Rect;
use crate::frame::triangles::Triangle;
use crate::scene::Interpolation;

/// How an item's fragments get their colours.
#[derive(Clone, Copy, PartialEq)]
pub enum Path {
    /// In lanes, from its vertices' colours and normals.
    Vertices,
    /// In lanes, from colours that are lit at the corners.
    Corners,
    /// One at a time, by the shader that the other engines use: for textures, and rare settings.
    Scalar,
}

impl Path {
    fn of(item: &Item, has_maps: bool) -> Self {
        let is_stroke = item.stroke_radius > 0.0;
        let is_plain = !has_maps && item.material().interpolation == Interpolation::Smooth;
        match item.shading {
            _ if !is_plain || is_stroke && item.cut_above.is_some() => Self::Scalar,
            ShadingMode::Unlit => Self::Vertices,
            _ if is_stroke => Self::Scalar,
            ShadingMode::Phong | ShadingMode::Pbr => Self::Vertices,
            ShadingMode::Gouraud | ShadingMode::Flat => Self::Corners,
            ShadingMode::Depth | ShadingMode::Normals => Self::Scalar,
        }
    }
}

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

/// What is left of one cluster.
pub struct Batch {
    pub item: usize,
    pub path: Path,
    pub rect: Rect,
    pub setups: Vec<Setup>,
    /// Kept only for the paths that need them.
    pub triangles: Vec<Triangle>,
}

/// In the scene's order.
pub fn batches(frame: &Frame, shader: &Shader) -> Vec<Batch> {
    let batch = |(index, primitives)| {
        let item: &Item = &frame.items[index];
        let mut triangles = frame.assemble(index, primitives, frame.screen.samples);
        let is_whole = triangles.iter().all(Triangle::is_whole);
        let path = if is_whole { Path::of(item, shader.has_maps(index)) } else { Path::Scalar };
        let mut setups = Vec::with_capacity(triangles.len());
        for (number, triangle) in (0..).zip(&triangles) {
            projected::for_each_piece(frame, triangle, |piece| {
                setups.push(Setup::new(frame, item, (number, triangle), piece))
            });
        }
        if path == Path::Vertices {
            triangles = Vec::new();
        }
        let rect = setups.iter().map(|setup| setup.rect).reduce(Rect::union)?;
        Some(Batch { item: index, path, rect, setups, triangles })
    };
    frame.clusters(frame.screen.samples, |_| true).into_par_iter().filter_map(batch).collect()
}

impl Setup {
    fn new(frame: &Frame, item: &Item, (number, triangle): (u16, &Triangle), piece: Piece) -> Self {
        let origin = piece.rect.min.as_dvec2() + 0.5;
        let [a, b, c] = piece.whole.map(|it| (it.xy() - origin * it.w).extend(it.w));
        let planes = [b.cross(c), c.cross(a), a.cross(b)];
        let largest = planes.iter().fold(DVec3::ZERO, |most, it| most.max(it.abs())).max_element();
        let scale = 1.0_f64.copysign(planes[0].dot(a)) / largest.max(f64::MIN_POSITIVE);
        let heights = frame.section.zip(item.cut_above).map_or(DVec3::ZERO, |(plane, limit)| {
            DVec3::from(triangle.corners.map(|corner| plane.dot(corner.extend(1.0)) - limit))
        });
        Self {
            corners: piece.corners.map(|corner| corner.as_ivec2()),
            rect: piece.rect,
            depth_plane: piece.depth_plane,
            depth_range: piece.depth_range.map(|depth| depth.max(0.0) as f32),
            weights: planes.map(|plane| (plane * scale).as_vec3()),
            vertices: triangle.vertices,
            view_z: DVec3::from(triangle.corners.map(|corner| corner.z)).as_vec3(),
            heights: heights.as_vec3(),
            triangle: number,
            is_front: triangle.is_front,
        }
    }
}
