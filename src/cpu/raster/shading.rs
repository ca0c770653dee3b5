//! A block's colours: the twin, in lanes, of `frame::lighting` and `frame::pbr`.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec3;

use super::lanes::{LANES, Triple, complement, power, saturate};
use super::setup::{Batch, Path, Setup};
use crate::frame::Frame;
use crate::frame::item::{Item, ShadingMode};
use crate::frame::lighting::{DirectLight, Lighting};
use crate::frame::pbr::{DIELECTRIC_F0, LEAST_ROUGHNESS, SOFT_BOX};
use crate::frame::surface::SurfacePoint;
use crate::scene::{Highlight, Material};

/// The rays of a block's samples.
#[derive(Clone, Copy, Default)]
pub struct Rays {
    pub origins: [[f32; LANES]; 3],
    /// Each has a z of -1.
    pub directions: [[f32; LANES]; 3],
    pub to_eye: [[f32; LANES]; 3],
}

/// What a triangle's corners give its fragments.
pub struct Corners<'a> {
    material: &'a Material,
    lighting: &'a Lighting,
    shading: ShadingMode,
    colors: [Vec3; 3],
    pub alphas: Vec3,
    pub is_uniform: bool,
    /// Of the side that is seen.
    normals: [Vec3; 3],
    view_z: Vec3,
}

impl<'a> Corners<'a> {
    #[inline(always)]
    pub fn new(frame: &'a Frame, batch: &Batch, setup: &Setup) -> Self {
        let item: &Item = &frame.items[batch.item];
        let (material, mesh, is_lit) = (item.material(), item.mesh(), batch.path == Path::Corners);
        let shading = if is_lit { ShadingMode::Unlit } else { item.shading };
        let is_uniform = mesh.colors.is_empty() && !is_lit;
        let (mut colors, mut normals) = ([material.color; 3], [Vec3::ZERO; 3]);
        if is_lit {
            let triangle = &batch.triangles[usize::from(setup.triangle)];
            colors = SurfacePoint::new(frame, triangle, Default::default()).lit_corners();
        }
        for (corner, &vertex) in setup.vertices.iter().enumerate() {
            if !is_uniform && !is_lit {
                colors[corner] *= mesh.colors[vertex as usize];
            }
            if shading != ShadingMode::Unlit {
                let normal = item.normal_matrix * mesh.normals[vertex as usize];
                let side = if setup.is_front { 1.0 } else { -1.0 };
                normals[corner] = normal * (side / normal.length_squared().max(1e-30).sqrt());
            }
        }
        let [a, b, c] = colors;
        Self {
            material,
            lighting: &frame.lighting,
            shading,
            colors: [a.truncate(), b.truncate(), c.truncate()],
            alphas: Vec3::new(a.w, b.w, c.w),
            is_uniform,
            normals,
            view_z: setup.view_z,
        }
    }

    #[inline(always)]
    pub fn alpha<S: Simd>(&self, simd: S, weights: Triple<S>) -> f32x8<S> {
        saturate(if self.is_uniform {
            f32x8::splat(simd, self.alphas.x)
        } else {
            weights.along(self.alphas)
        })
    }

    #[inline(always)]
    pub fn color<S: Simd>(&self, simd: S, weights: Triple<S>, rays: &Rays) -> Triple<S> {
        let base = if self.is_uniform {
            Triple::splat(simd, self.colors[0])
        } else {
            weights.mix(&self.colors)
        };
        if self.shading == ShadingMode::Unlit {
            return base.saturated();
        }
        let (normal, to_eye) =
            (weights.mix(&self.normals).normalized(), Triple::load(simd, &rays.to_eye));
        let point = Point { base, normal, to_eye, weights, rays };
        let lit = if self.shading == ShadingMode::Pbr {
            self.pbr(simd, &point)
        } else {
            self.phong(simd, &point)
        };
        (lit + Triple::splat(simd, self.material.emissive)).saturated()
    }

    #[inline(always)]
    fn towards<S: Simd>(&self, simd: S, light: &DirectLight, point: &Point<S>) -> Triple<S> {
        let place = Triple::splat(simd, light.place.truncate());
        if light.place.w == 0.0 {
            return place;
        }
        let along = Triple::load(simd, &point.rays.directions) * point.weights.along(self.view_z);
        (place - Triple::load(simd, &point.rays.origins) + along).normalized()
    }

    #[inline(always)]
    fn phong<S: Simd>(&self, simd: S, point: &Point<S>) -> Triple<S> {
        let (&Point { normal, to_eye, .. }, material) = (point, self.material);
        let (mut diffuse, mut highlight) =
            (Triple::splat(simd, self.lighting.ambient), Triple::splat(simd, Vec3::ZERO));
        let facing_eye = normal.dot(to_eye);
        for light in &self.lighting.lights {
            let to_light = self.towards(simd, light, point);
            let (facing, color) = (normal.dot(to_light), Triple::splat(simd, light.color));
            diffuse = diffuse + color * facing.max(0.0);
            let is_lit = facing.simd_gt(0.0);
            if material.specular != Vec3::ZERO && is_lit.any_true() {
                let lobe = match material.highlight {
                    Highlight::Phong => facing * facing_eye * 2.0 - to_light.dot(to_eye),
                    Highlight::Blinn => normal.dot((to_light + to_eye).normalized()),
                };
                let strength = power(simd, lobe, material.shininess);
                highlight = highlight + color * is_lit.select(strength, f32x8::splat(simd, 0.0));
            }
        }
        point.base * diffuse + Triple::splat(simd, material.specular) * highlight
    }

    #[inline(always)]
    fn pbr<S: Simd>(&self, simd: S, point: &Point<S>) -> Triple<S> {
        let (&Point { base, normal, to_eye, .. }, lighting) = (point, self.lighting);
        let (metallic, roughness) =
            (self.material.metallic, self.material.roughness.max(LEAST_ROUGHNESS));
        let (alpha2, white) = (roughness.powi(4), Triple::splat(simd, Vec3::ONE));
        let facing_eye = normal.dot(to_eye).max(1e-4);
        let f0 = base * f32x8::splat(simd, metallic)
            + Triple::splat(simd, Vec3::splat(DIELECTRIC_F0 * (1.0 - metallic)));
        let diffuse = base * f32x8::splat(simd, 1.0 - metallic);

        let mirrored = f0 + (f0.max(1.0 - roughness) - f0) * schlick(facing_eye);
        let ambient = Triple::splat(simd, lighting.ambient);
        let surroundings = match lighting.has_environment {
            true => Triple::grey(environment(normal * (facing_eye * 2.0) - to_eye, roughness)),
            false => ambient,
        };
        let (mut color, seen) =
            (diffuse * ambient + mirrored * surroundings, smith(facing_eye, alpha2));
        for light in &lighting.lights {
            let to_light = self.towards(simd, light, point);
            let facing = normal.dot(to_light).max(0.0);
            if facing.simd_gt(0.0).all_false() {
                continue;
            }
            let half = (to_light + to_eye).normalized();
            let (fresnel, sine) =
                (f0 + (white - f0) * schlick(to_eye.dot(half)), normal.cross(half));
            let spread = sine.dot(sine) * (1.0 - alpha2) + alpha2;
            let specular =
                f32x8::splat(simd, alpha2) / (spread * spread * smith(facing, alpha2) * seen);
            color = color
                + Triple::splat(simd, light.color)
                    * facing
                    * (diffuse * (white - fresnel) + fresnel * specular);
        }
        color
    }
}

struct Point<'a, S: Simd> {
    base: Triple<S>,
    normal: Triple<S>,
    to_eye: Triple<S>,
    weights: Triple<S>,
    rays: &'a Rays,
}

#[inline(always)]
fn schlick<S: Simd>(cosine: f32x8<S>) -> f32x8<S> {
    // The floor keeps the power from being subnormal.
    let rest = complement(cosine).max(1e-4);
    rest * rest * (rest * rest) * rest
}

/// One factor of the denominator of Smith's visibility term.
#[inline(always)]
fn smith<S: Simd>(cosine: f32x8<S>, alpha2: f32) -> f32x8<S> {
    cosine + (cosine * cosine * (1.0 - alpha2) + alpha2).sqrt()
}

#[inline(always)]
fn environment<S: Simd>(direction: Triple<S>, roughness: f32) -> f32x8<S> {
    let sharpness = 0.5 / (0.08 + roughness);
    let sky = smooth_step((direction.y + 0.1) * sharpness + 0.5);
    sky * 0.42 + smooth_step((direction.along(SOFT_BOX) - 0.8) * sharpness + 0.5) * 0.4 + 0.16
}

#[inline(always)]
fn smooth_step<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    let t = saturate(value);
    t * t * (t * -2.0 + 3.0)
}
