//! What a triangle's corners give its fragments.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DVec4, Mat3A, Vec3, Vec3A, Vec4};

use super::finish::Path;
use super::lanes::Triple;
use super::setup::{Batch, Setup};
use crate::frame::Frame;
use crate::frame::surface::SurfacePoint;
use crate::scene::Mesh;

/// A batch's vertices.
pub struct Vertices<'a> {
    frame: &'a Frame<'a>,
    batch: &'a Batch,
    mesh: &'a Mesh,
    color: Vec4,
    normal_matrix: Mat3A,
}

pub struct Corners {
    colors: [Vec4; 3],
    is_uniform: bool,
    /// Of the side that is seen, if it is to be lit.
    pub normals: [Vec3; 3],
}

impl<'a> Vertices<'a> {
    pub fn of(frame: &'a Frame<'a>, batch: &'a Batch) -> Self {
        let item = &frame.items[batch.item];
        let (color, normal_matrix) = (item.material().color, item.normal_matrix.into());
        Self { frame, batch, mesh: item.mesh(), color, normal_matrix }
    }

    #[inline(always)]
    pub fn corners(&self, setup: &Setup, is_lit: bool) -> Corners {
        let ([a, b, c], given) = (setup.vertices, &self.mesh.colors);
        let (colors, is_uniform) = if self.batch.path == Path::Corners {
            let triangle = &self.batch.triangles[usize::from(setup.triangle)];
            (SurfacePoint::new(self.frame, triangle, Default::default()).lit_corners(), false)
        } else if given.is_empty() {
            ([self.color; 3], true)
        } else {
            (
                [
                    given[a as usize] * self.color,
                    given[b as usize] * self.color,
                    given[c as usize] * self.color,
                ],
                false,
            )
        };
        let normals = if is_lit { self.normals(setup) } else { Default::default() };
        Corners { colors, is_uniform, normals }
    }

    /// Its one colour, with the alpha that it is drawn with; `None` if it has several.
    #[inline(always)]
    pub fn plain_color(&self, setup: &Setup) -> Option<[f32; 4]> {
        let ([a, b, c], given) = (setup.vertices, &self.mesh.colors);
        let mut color = self.color;
        if let Some(&own) = given.get(a as usize) {
            (given[b as usize] == own && given[c as usize] == own).then(|| color *= own)?;
        }
        let item = &self.frame.items[self.batch.item];
        let alpha = if item.keeps_alpha { color.w.clamp(0.0, 1.0) } else { 1.0 };
        Some(color.with_w(alpha * item.opacity).into())
    }

    /// A plane of view space at its corners.
    #[inline(always)]
    pub fn heights(&self, setup: &Setup, plane: DVec4) -> Vec3 {
        let view_from_model = &self.frame.items[self.batch.item].view_from_model;
        let height = |corner: usize| {
            let position = self.mesh.positions[setup.vertices[corner] as usize];
            plane.dot(view_from_model.transform_point3(position).extend(1.0)) as f32
        };
        Vec3::new(height(0), height(1), height(2))
    }

    #[inline(always)]
    pub fn normals(&self, setup: &Setup) -> [Vec3; 3] {
        let ([a, b, c], given) = (setup.vertices, &self.mesh.normals);
        let a = self.normal_matrix * Vec3A::from(given[a as usize]);
        let b = self.normal_matrix * Vec3A::from(given[b as usize]);
        let c = self.normal_matrix * Vec3A::from(given[c as usize]);
        let squares = Mat3A::from_cols(a * a, b * b, c * c).transpose();
        let lengths =
            (squares.x_axis + squares.y_axis + squares.z_axis).max(Vec3A::splat(1e-30)).sqrt();
        let scales = Vec3A::splat(setup.side()) / lengths;
        [(a * scales.x).into(), (b * scales.y).into(), (c * scales.z).into()]
    }
}

impl Corners {
    /// The colour and the alpha where the corners have these `weights`.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, weights: Triple<S>) -> (Triple<S>, f32x8<S>) {
        let [a, b, c] = &self.colors;
        if self.is_uniform {
            return (Triple::splat(simd, a.truncate()), f32x8::splat(simd, a.w));
        }
        (
            weights.mix(&[a.truncate(), b.truncate(), c.truncate()]),
            weights.along(Vec3::new(a.w, b.w, c.w)),
        )
    }
}
