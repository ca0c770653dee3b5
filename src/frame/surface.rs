//! What a mesh's vertices say about one point of a triangle: the host's twin of the vertex stage
//! and of the interpolation that follows it.

use std::ops::{Add, Mul};

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::Frame;
use super::item::{Item, ShadingMode};
use super::triangles::Triangle;
use crate::scene::{Interpolation, Mesh};

/// A point of a triangle. Vectors are in view space, and are those of the front side.
pub struct SurfacePoint<'a> {
    frame: &'a Frame<'a>,
    pub item: &'a Item<'a>,
    mesh: &'a Mesh,
    triangle: &'a Triangle,
    /// Barycentric, in space: of the corners, and of the vertices behind them.
    corner_weights: DVec3,
    weights: DVec3,
}

impl<'a> SurfacePoint<'a> {
    pub fn new(frame: &'a Frame<'a>, triangle: &'a Triangle, corner_weights: DVec3) -> Self {
        let item = &frame.items[triangle.item as usize];
        let weights = triangle.vertex_weights(corner_weights);
        Self { frame, item, mesh: item.mesh(), triangle, corner_weights, weights }
    }

    /// On a line or a point this is on the primitive itself, not on its rectangle.
    pub fn position(&self) -> DVec3 {
        let [a, b, c] = self.corner_positions();
        a * self.weights.x + b * self.weights.y + c * self.weights.z
    }

    pub fn centroid(&self) -> DVec3 {
        self.triangle.centroid()
    }

    /// Not of unit length.
    pub fn normal(&self) -> Vec3 {
        if self.item.shading == ShadingMode::Flat {
            let normal = self.triangle.plane().truncate().normalize_or_zero().as_vec3();
            return if self.item.is_mirrored { -normal } else { normal };
        }
        mix(self.corner_normals(), self.weights)
    }

    pub fn tangent(&self) -> Vec4 {
        let tangents = self.corners_of(&self.mesh.tangents, Vec4::ZERO);
        mix(tangents.map(|it| self.item.tangent_in_view(it)), self.weights)
    }

    /// The material's colour times the vertices'. Under Gouraud shading it is lit already.
    pub fn color(&self) -> Vec4 {
        mix(self.corner_colors(), self.paint_weights())
    }

    /// The corners' colours under Gouraud or flat shading, which interpolate to the fragments'.
    pub fn lit_corners(&self) -> [Vec4; 3] {
        let colors = self.corner_colors();
        if self.item.shading != ShadingMode::Flat {
            return colors;
        }
        let (normal, centroid) = (
            self.normal() * if self.triangle.is_front { 1.0 } else { -1.0 },
            self.centroid().as_vec3(),
        );
        colors.map(|it| {
            self.frame
                .lighting
                .phong(self.item.material(), it.truncate(), centroid, normal)
                .extend(it.w)
        })
    }

    fn corner_colors(&self) -> [Vec4; 3] {
        let material = self.item.material();
        let mut colors = self.corners_of(&self.mesh.colors, Vec4::ONE).map(|c| c * material.color);
        if self.item.shading == ShadingMode::Gouraud {
            let side = if self.triangle.is_front { 1.0 } else { -1.0 };
            let corners = self.corner_positions().into_iter().zip(self.corner_normals());
            for (color, (position, normal)) in colors.iter_mut().zip(corners) {
                let lighting = &self.frame.lighting;
                let lit =
                    lighting.phong(material, color.truncate(), position.as_vec3(), normal * side);
                *color = lit.clamp(Vec3::ZERO, Vec3::ONE).extend(color.w);
            }
        }
        colors
    }

    /// The first set of texture coordinates in x and y, and the second in z and w.
    pub fn uvs(&self) -> Vec4 {
        let weights = self.paint_weights();
        let set = |uvs: &[Vec2]| mix(self.corners_of(uvs, Vec2::ZERO), weights);
        Vec4::from((set(&self.mesh.uvs), set(&self.mesh.second_uvs)))
    }

    /// That of the field that colours the mesh, which has no name. See `derived::fields`.
    pub fn value(&self) -> Option<f64> {
        let field = self.mesh.fields.first().filter(|it| it.name.is_empty())?;
        let ([a, b, c], weights) = (self.corners_of(&field.values, f64::NAN), self.paint_weights());
        // From the first, so that a constant stays exactly that.
        Some(if a == b && b == c { a } else { a + (b - a) * weights.y + (c - a) * weights.z })
    }

    /// The weights for colours and texture coordinates.
    fn paint_weights(&self) -> DVec3 {
        match self.item.material().interpolation {
            Interpolation::Flat => DVec3::X,
            Interpolation::Noperspective if self.frame.view.is_perspective => {
                let scaled = self.corner_weights * DVec3::from(self.triangle.corners.map(|c| c.z));
                self.triangle.vertex_weights(scaled / scaled.element_sum())
            }
            _ => self.weights,
        }
    }

    fn corner_positions(&self) -> [DVec3; 3] {
        if self.item.stroke_radius == 0.0 {
            return self.triangle.corners;
        }
        let in_model = self.corners_of(&self.mesh.positions, DVec3::ZERO);
        in_model.map(|position| self.item.view_from_model.transform_point3(position))
    }

    fn corner_normals(&self) -> [Vec3; 3] {
        let in_model = self.corners_of(&self.mesh.normals, Vec3::ZERO);
        let normals = in_model.map(|it| (self.item.normal_matrix * it).normalize_or_zero());
        let is_lit_point =
            self.mesh.primitives.corners_each() == 1 && self.item.shading != ShadingMode::Normals;
        let to_eye = || self.frame.lighting.to_eye(self.corner_positions()[0].as_vec3());
        if is_lit_point && normals[0].dot(to_eye()) < 0.0 { normals.map(|it| -it) } else { normals }
    }

    fn corners_of<T: Copy>(&self, values: &[T], missing: T) -> [T; 3] {
        self.triangle.vertices.map(|vertex| values.get(vertex as usize).copied().unwrap_or(missing))
    }
}

fn mix<T: Add<Output = T> + Mul<f32, Output = T>>([a, b, c]: [T; 3], weights: DVec3) -> T {
    let weights = weights.as_vec3();
    a * weights.x + b * weights.y + c * weights.z
}
