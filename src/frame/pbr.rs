//! glTF's metallic-roughness model. `shaders/materials/pbr.wgsl` is its twin on the device.
//!
//! A light of intensity 1 gives an irradiance of π, so a matte white surface is as bright as it is
//! under Phong's model.

use glam::Vec3;

use super::lighting::Lighting;
use super::studio::STUDIO_GLOW;

/// What a dielectric reflects head-on.
pub const DIELECTRIC_F0: f32 = 0.04;
/// Below this, a light's highlight is too small and bright to sample.
pub const LEAST_ROUGHNESS: f32 = 0.05;
/// The way to the built-in environment's soft box.
pub const SOFT_BOX: Vec3 = Vec3::new(-0.36, 0.48, 0.8);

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
    /// Its colour, and the part of that which is reflected and not scattered.
    pub fn lit_by(&self, lighting: &Lighting) -> (Vec3, Vec3) {
        let (normal, to_eye) = (self.normal, lighting.to_eye(self.position));
        let roughness = self.roughness.max(LEAST_ROUGHNESS);
        let alpha2 = roughness.powi(4);
        let facing_eye = normal.dot(to_eye).max(1e-4);
        let f0 = Vec3::splat(DIELECTRIC_F0).lerp(self.base, self.metallic);
        let diffuse = self.base * (1.0 - self.metallic);

        let mirror = |f0: Vec3| {
            f0.lerp(f0.max(Vec3::splat(1.0 - roughness)), (1.0 - facing_eye).max(0.0).powi(5))
        };
        let (stage, reflected) = (&lighting.stage, 2.0 * facing_eye * normal - to_eye);
        let (scattered, shine) =
            match stage.radiance(normal, 1.0).zip(stage.radiance(reflected, roughness)) {
                // What the coat reflects does not reach the base, so white gives back all and no more.
                Some((around, ahead)) => {
                    let coat = mirror(Vec3::splat(DIELECTRIC_F0));
                    let mirrored = coat.lerp(mirror(self.base), self.metallic);
                    (
                        diffuse * (1.0 - coat) * (around + lighting.ambient),
                        mirrored * (ahead + lighting.ambient),
                    )
                }
                None if lighting.has_environment => {
                    let glow = if stage.is_studio() { STUDIO_GLOW } else { 1.0 };
                    (
                        diffuse * lighting.ambient,
                        mirror(f0) * (environment(reflected, roughness) * glow),
                    )
                }
                None => (diffuse * lighting.ambient, mirror(f0) * lighting.ambient),
            };
        let (mut color, mut shine) = ((scattered + shine) * self.occlusion, shine * self.occlusion);

        for light in &lighting.lights {
            let to_light = light.direction_from(self.position);
            let facing = normal.dot(to_light).max(0.0);
            let half = (to_light + to_eye).normalize_or_zero();
            let fresnel = f0.lerp(Vec3::ONE, (1.0 - to_eye.dot(half)).max(0.0).powi(5));
            let specular = d_ggx(normal, half, alpha2) * v_smith(facing, facing_eye, alpha2);
            let arriving = light.color_at(self.position) * facing;
            color += arriving * (diffuse * (1.0 - fresnel) + fresnel * specular);
            shine += arriving * fresnel * specular;
        }
        (color, shine)
    }
}

/// The GGX (Trowbridge-Reitz) distribution of microfacets, times π.
fn d_ggx(normal: Vec3, half: Vec3, alpha2: f32) -> f32 {
    alpha2 / (normal.cross(half).length_squared() * (1.0 - alpha2) + alpha2).powi(2)
}

/// Smith's separable visibility term, from the cosines to the light and to the eye.
fn v_smith(to_light: f32, to_eye: f32, alpha2: f32) -> f32 {
    let term = |cosine: f32| cosine + (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt();
    1.0 / (term(to_light) * term(to_eye))
}

/// The built-in environment along a view-space direction: a bright ceiling over a dark floor,
/// with a soft box behind the camera. Roughness blurs the edges between them.
fn environment(direction: Vec3, roughness: f32) -> Vec3 {
    let blur = 0.08 + roughness;
    let step = |x: f32| {
        let t = (0.5 + 0.5 * x / blur).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    };
    let soft_box = step(direction.dot(SOFT_BOX) - 0.8);
    Vec3::splat(0.16 + 0.42 * step(direction.y + 0.1) + 0.4 * soft_box)
}
