//! glTF's metallic-roughness model. `shaders/pbr.wgsl` is its twin on the device.
//!
//! A lamp of intensity 1 gives an irradiance of π, so a matte white surface is as bright as it is
//! under Phong's model.

use glam::Vec3;

use super::lighting::Lighting;

/// What a dielectric reflects head-on.
const DIELECTRIC: f32 = 0.04;
/// Below this, a lamp's highlight is too small and bright to sample.
const LEAST_ROUGHNESS: f32 = 0.05;

/// A surface once its maps are read.
pub struct PbrSurface {
    pub base: Vec3,
    pub metallic: f32,
    pub roughness: f32,
    pub occlusion: f32,
    pub position: Vec3,
    pub normal: Vec3,
}

impl PbrSurface {
    pub fn lit_by(&self, lighting: &Lighting) -> Vec3 {
        let (normal, to_eye) = (self.normal, lighting.to_eye(self.position));
        let roughness = self.roughness.max(LEAST_ROUGHNESS);
        let alpha2 = roughness.powi(4);
        let facing_eye = normal.dot(to_eye).max(1e-4);
        let head_on = Vec3::splat(DIELECTRIC).lerp(self.base, self.metallic);
        let matte = self.base * (1.0 - self.metallic);

        let grazing = head_on.max(Vec3::splat(1.0 - roughness));
        let mirrored = head_on.lerp(grazing, (1.0 - facing_eye).max(0.0).powi(5));
        let surroundings = if lighting.has_studio {
            studio(2.0 * facing_eye * normal - to_eye, roughness)
        } else {
            lighting.ambient
        };
        let mut color = (matte * lighting.ambient + mirrored * surroundings) * self.occlusion;

        for lamp in &lighting.lamps {
            let to_lamp = lamp.direction_from(self.position);
            let facing = normal.dot(to_lamp).max(0.0);
            let half = (to_lamp + to_eye).normalize_or_zero();
            let fresnel = head_on.lerp(Vec3::ONE, (1.0 - to_eye.dot(half)).max(0.0).powi(5));
            let spread = normal.cross(half).length_squared() * (1.0 - alpha2) + alpha2;
            let masking = |cosine: f32| cosine + (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt();
            let gloss = alpha2 / (spread * spread * masking(facing) * masking(facing_eye));
            color += lamp.color * facing * (matte * (1.0 - fresnel) + fresnel * gloss);
        }
        color
    }
}

/// The built-in environment along a view-space direction: a bright ceiling over a dark floor,
/// with a soft box behind the camera. Roughness blurs the edges between them.
fn studio(direction: Vec3, roughness: f32) -> Vec3 {
    let blur = 0.08 + roughness;
    let step = |x: f32| {
        let t = (0.5 + 0.5 * x / blur).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    };
    let soft_box = step(direction.dot(Vec3::new(-0.36, 0.48, 0.8)) - 0.8);
    Vec3::splat(0.16 + 0.42 * step(direction.y + 0.1) + 0.4 * soft_box)
}
