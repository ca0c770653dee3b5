//! Lights a page: the twin, in lanes, of `frame::lighting` and `frame::pbr`.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::{DVec2, Vec3};

use super::finish::Model;
use super::lanes::{Triple, complement, power, saturate};
use super::pages::{Details, Page};
use super::studio::{developed, openness};
use crate::frame::Frame;
use crate::frame::lighting::{DirectLight, Lighting};
use crate::frame::pbr::{DIELECTRIC_F0, LEAST_ROUGHNESS, SOFT_BOX};
use crate::frame::screen::Rect;
use crate::frame::studio::STUDIO_GLOW;
use crate::scene::Highlight;

/// The rays of a tile's samples, each as its change along x and y, and its value at the first.
pub struct TileRays {
    origins: [Vec3; 3],
    directions: [Vec3; 3],
    is_perspective: bool,
    depth_range: [f32; 2],
}

/// The rays of a block's samples.
pub struct Rays<S: Simd> {
    origins: Triple<S>,
    /// Each has a z of -1.
    directions: Triple<S>,
    to_eye: Triple<S>,
    is_perspective: bool,
    depth_range: [f32; 2],
}

impl<S: Simd> Rays<S> {
    /// The points in view space that have the depths of `page`.
    #[inline(always)]
    fn positions(&self, simd: S, page: &Page) -> Triple<S> {
        let ([near, far], bits) = (self.depth_range, i32x8::load_array(simd, page.depths).max(0));
        let before_far = bits.bitcast::<f32x8<S>>() * (far - near);
        let along = if self.is_perspective {
            (before_far + near).recip() * (near * far)
        } else {
            -before_far + far
        };
        self.origins + self.directions * along
    }
}

impl TileRays {
    pub fn new(frame: &Frame, tile: Rect) -> Self {
        let first = tile.min.as_dvec2() + 0.5;
        let [ray, right, below] =
            [DVec2::ZERO, DVec2::X, DVec2::Y].map(|step| frame.ray(first + step));
        let origins = [right.origin - ray.origin, below.origin - ray.origin, ray.origin];
        let directions =
            [right.direction - ray.direction, below.direction - ray.direction, ray.direction];
        let [origins, directions] = [origins, directions].map(|all| all.map(|it| it.as_vec3()));
        let depth_range = frame.view.depth_range.map(|it| it as f32);
        Self { origins, directions, is_perspective: frame.view.is_perspective, depth_range }
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, [x, y]: [f32x8<S>; 2]) -> Rays<S> {
        let samples = Triple { x, y, z: f32x8::splat(simd, 1.0) };
        let directions = samples.mix(&self.directions);
        let to_eye = match self.is_perspective {
            true => directions.normalized() * f32x8::splat(simd, -1.0),
            false => Triple::splat(simd, Vec3::Z),
        };
        let Self { is_perspective, depth_range, .. } = *self;
        Rays {
            origins: samples.mix(&self.origins),
            directions,
            to_eye,
            is_perspective,
            depth_range,
        }
    }
}

/// Turns the base colours of `page` into lit ones.
#[inline(always)]
pub fn light<S: Simd>(
    simd: S,
    lighting: &Lighting,
    model: &Model,
    rays: &Rays<S>,
    page: &mut Page,
    details: &Details,
) {
    let base = Triple::load(simd, &page.colors);
    if matches!(model, Model::None) {
        page.colors = base.saturated().stored();
        return;
    }
    let normal = Triple::load(simd, &page.normals).normalized();
    let point = Point { base, normal, rays, details, lighting };
    let lit = if let Model::Phong { specular, shininess, highlight, emissive } = *model {
        point.phong(simd, specular, shininess, highlight) + Triple::splat(simd, emissive)
    } else {
        let (factors, emission) = match *model {
            Model::Pbr { metallic, roughness, emissive } => (
                Triple::splat(simd, Vec3::new(metallic, roughness, 1.0)),
                Triple::splat(simd, emissive),
            ),
            _ => (Triple::load(simd, &details.factors), Triple::load(simd, &details.emission)),
        };
        let ((color, shine), stage) = (point.pbr(simd, factors), &lighting.stage);
        match &stage.occlusion {
            Some(grid) => {
                let open = openness(simd, stage, grid, rays.positions(simd, page), normal);
                let (color, alphas) = developed(
                    simd,
                    color * open + emission,
                    shine * open,
                    f32x8::load_array(simd, page.alphas),
                );
                page.alphas = alphas.to_array();
                color
            }
            None => color + emission,
        }
    };
    page.colors = lit.saturated().stored();
}

struct Point<'a, S: Simd> {
    base: Triple<S>,
    normal: Triple<S>,
    rays: &'a Rays<S>,
    details: &'a Details,
    lighting: &'a Lighting,
}

impl<S: Simd> Point<'_, S> {
    #[inline(always)]
    fn towards(&self, simd: S, light: &DirectLight) -> Triple<S> {
        let place = Triple::splat(simd, light.place.truncate());
        if light.place.w == 0.0 {
            return place;
        }
        let along = self.rays.directions * f32x8::load_array(simd, self.details.view_z);
        (place - self.rays.origins + along).normalized()
    }

    #[inline(always)]
    fn phong(&self, simd: S, specular: Vec3, shininess: f32, kind: Highlight) -> Triple<S> {
        let (normal, to_eye) = (self.normal, self.rays.to_eye);
        let (mut diffuse, mut highlight) =
            (Triple::splat(simd, self.lighting.ambient), Triple::splat(simd, Vec3::ZERO));
        let facing_eye = normal.dot(to_eye);
        for light in &self.lighting.lights {
            let to_light = self.towards(simd, light);
            let (facing, color) = (normal.dot(to_light), Triple::splat(simd, light.color));
            diffuse = diffuse + color * facing.max(0.0);
            if specular != Vec3::ZERO {
                let lobe = match kind {
                    Highlight::Phong => facing * facing_eye * 2.0 - to_light.dot(to_eye),
                    Highlight::Blinn => normal.dot((to_light + to_eye).normalized()),
                };
                let strength = power(simd, lobe, shininess);
                highlight = highlight
                    + color * facing.simd_gt(0.0).select(strength, f32x8::splat(simd, 0.0));
            }
        }
        self.base * diffuse + Triple::splat(simd, specular) * highlight
    }

    #[inline(always)]
    fn pbr(&self, simd: S, factors: Triple<S>) -> (Triple<S>, Triple<S>) {
        let (&Self { base, normal, lighting, .. }, to_eye) = (self, self.rays.to_eye);
        let (metallic, roughness, occlusion) =
            (factors.x, factors.y.max(LEAST_ROUGHNESS), factors.z);
        let (alpha2, white) =
            (roughness * roughness * (roughness * roughness), Triple::splat(simd, Vec3::ONE));
        let facing_eye = normal.dot(to_eye).max(1e-4);
        let f0 = base * metallic + Triple::grey(complement(metallic) * DIELECTRIC_F0);
        let diffuse = base * complement(metallic);

        let mirrored = f0 + (f0.max(complement(roughness)) - f0) * schlick(facing_eye);
        let ambient = Triple::splat(simd, lighting.ambient);
        let glow = if lighting.stage.is_studio() { STUDIO_GLOW } else { 1.0 };
        let surroundings = match lighting.has_environment {
            true => {
                Triple::grey(environment(normal * (facing_eye * 2.0) - to_eye, roughness) * glow)
            }
            false => ambient,
        };
        let mut color = (diffuse * ambient + mirrored * surroundings) * occlusion;
        let mut shine = mirrored * surroundings * occlusion;
        let seen = smith(facing_eye, alpha2);
        for light in &lighting.lights {
            let to_light = self.towards(simd, light);
            let facing = normal.dot(to_light).max(0.0);
            if facing.simd_gt(0.0).all_false() {
                continue;
            }
            let half = (to_light + to_eye).normalized();
            let (fresnel, sine) =
                (f0 + (white - f0) * schlick(to_eye.dot(half)), normal.cross(half));
            let spread = sine.dot(sine) * complement(alpha2) + alpha2;
            let specular = alpha2 / (spread * spread * smith(facing, alpha2) * seen);
            let arriving = Triple::splat(simd, light.color) * facing;
            color = color + arriving * (diffuse * (white - fresnel) + fresnel * specular);
            shine = shine + arriving * fresnel * specular;
        }
        (color, shine)
    }
}

#[inline(always)]
fn schlick<S: Simd>(cosine: f32x8<S>) -> f32x8<S> {
    // The floor keeps the power from being subnormal.
    let rest = complement(cosine).max(1e-4);
    rest * rest * (rest * rest) * rest
}

/// One factor of the denominator of Smith's visibility term.
#[inline(always)]
fn smith<S: Simd>(cosine: f32x8<S>, alpha2: f32x8<S>) -> f32x8<S> {
    cosine + (cosine * cosine * complement(alpha2) + alpha2).sqrt()
}

#[inline(always)]
fn environment<S: Simd>(direction: Triple<S>, roughness: f32x8<S>) -> f32x8<S> {
    let sharpness = (roughness + 0.08).recip() * 0.5;
    let sky = smooth_step((direction.y + 0.1) * sharpness + 0.5);
    sky * 0.42 + smooth_step((direction.along(SOFT_BOX) - 0.8) * sharpness + 0.5) * 0.4 + 0.16
}

#[inline(always)]
fn smooth_step<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    let t = saturate(value);
    t * t * (t * -2.0 + 3.0)
}
