//! Lights in view space, and Phong's model. `shaders/materials/phong.wgsl` is its twin on the device.

use glam::{Vec3, Vec4};

use super::studio::Stage;
use crate::scene::rig::Lamp;
use crate::scene::view::View;
use crate::scene::{Highlight, Light, Material, Scene};

/// The rig that follows the camera, as (the way to the light, intensity): a key from above left,
/// a fill from beside the eye and a rim from below. They are grey, so that colours stay true.
const RIG: [([f32; 3], f32); 3] =
    [([-0.38, 0.72, 0.58], 0.73), ([0.3, -0.05, 0.95], 0.26), ([-0.5, -0.8, 0.15], 0.08)];
const RIG_AMBIENT: f32 = 0.11;
/// The studio's, whose occlusion lets it have more light from all sides.
const STUDIO_RIG: [([f32; 3], f32); 3] =
    [([-0.42, 0.72, 0.55], 0.78), ([0.6, 0.05, 0.8], 0.26), ([0.25, 0.55, -0.8], 0.3)];
const STUDIO_AMBIENT: f32 = 0.4;

#[derive(Clone, Copy, Default)]
pub struct DirectLight {
    /// With w = 1, its position; with w = 0, the unit vector towards it.
    pub place: Vec4,
    pub color: Vec3,
    /// For a lamp that fades with distance, the reciprocal of its range.
    pub fading: Option<f32>,
    /// Its cone lets through the square of this plane's value, up to 1, at the way to the light.
    pub cone: Vec4,
}

impl DirectLight {
    fn of_lamp(lamp: &Lamp, view: &View) -> Self {
        let (back, color) = ((view.rotation * -lamp.direction).as_vec3(), lamp.color);
        let Some(position) = lamp.position else {
            return Self { place: back.extend(0.0), color, ..Self::default() };
        };
        let cone = |[inner, outer]: [f64; 2]| {
            back.extend(-outer as f32) / (inner - outer).max(1e-3) as f32
        };
        Self {
            place: view.view_point(position).as_vec3().extend(1.0),
            color: (color.as_dvec3() / (view.unit * view.unit)).as_vec3().min(Vec3::splat(1e18)),
            fading: Some((view.unit / lamp.range) as f32),
            cone: lamp.cone.map_or(Vec4::W, cone),
        }
    }

    pub fn color_at(&self, position: Vec3) -> Vec3 {
        let Some(fading) = self.fading else { return self.color };
        let squared = self.place.truncate().distance_squared(position).max(1e-12);
        let within = self.cone.dot(self.direction_from(position).extend(1.0)).clamp(0.0, 1.0);
        self.color
            * (within * within * (1.0 - (squared * fading * fading).powi(2)).max(0.0) / squared)
    }

    pub fn direction_from(&self, position: Vec3) -> Vec3 {
        let place = self.place.truncate();
        if self.place.w == 0.0 { place } else { (place - position).normalize_or_zero() }
    }
}

pub struct Lighting {
    pub ambient: Vec3,
    pub lights: Vec<DirectLight>,
    /// True for the rig, which comes with surroundings for `pbr` to reflect.
    pub has_environment: bool,
    pub stage: Stage,
    is_perspective: bool,
}

impl Lighting {
    pub fn new(scene: &Scene, view: &View) -> Self {
        let (lights, surroundings) = (&scene.lights, scene.staging.surroundings.as_deref());
        let stage = surroundings.map(|it| Stage::new(it, view)).unwrap_or_default();
        let lamps = Vec::from_iter(
            surroundings.iter().flat_map(|it| &it.lamps).map(|it| DirectLight::of_lamp(it, view)),
        );
        let has_environment = lights.is_empty() && lamps.is_empty() && stage.panorama.is_none();
        let (rig, ambient) =
            if stage.is_studio() { (STUDIO_RIG, STUDIO_AMBIENT) } else { (RIG, RIG_AMBIENT) };
        let is_perspective = view.is_perspective;
        let mut lighting =
            Self { ambient: Vec3::ZERO, lights: lamps, has_environment, stage, is_perspective };
        if has_environment {
            lighting.ambient = Vec3::splat(ambient);
            lighting.lights.extend(rig.map(|(towards, intensity)| DirectLight {
                place: Vec3::from(towards).normalize().extend(0.0),
                color: Vec3::splat(intensity),
                ..DirectLight::default()
            }));
        }
        for light in lights {
            match *light {
                Light::Ambient { color } => lighting.ambient += color,
                Light::Directional { color, direction } => {
                    let place = (view.rotation * -direction.normalize()).as_vec3().extend(0.0);
                    lighting.lights.push(DirectLight { place, color, ..DirectLight::default() });
                }
                Light::Point { color, position } => {
                    let place = view.view_point(position).as_vec3().extend(1.0);
                    lighting.lights.push(DirectLight { place, color, ..DirectLight::default() });
                }
            }
        }
        lighting
    }

    pub fn has_point_lights(&self) -> bool {
        self.lights.iter().any(|light| light.place.w != 0.0)
    }

    pub fn has_lamps(&self) -> bool {
        self.lights.iter().any(|light| light.fading.is_some())
    }

    pub fn to_eye(&self, position: Vec3) -> Vec3 {
        if self.is_perspective { -position.normalize_or_zero() } else { Vec3::Z }
    }

    /// `base` lit at `position`, with a unit `normal`. It is not clamped.
    pub fn phong(&self, material: &Material, base: Vec3, position: Vec3, normal: Vec3) -> Vec3 {
        let (mut diffuse, mut highlight) = (self.ambient, Vec3::ZERO);
        let to_eye = self.to_eye(position);
        for light in &self.lights {
            let to_light = light.direction_from(position);
            let facing = normal.dot(to_light);
            if facing <= 0.0 {
                continue;
            }
            let color = light.color_at(position);
            diffuse += color * facing;
            if material.specular != Vec3::ZERO {
                let lobe = match material.highlight {
                    Highlight::Phong => (2.0 * facing * normal - to_light).dot(to_eye),
                    Highlight::Blinn => normal.dot((to_light + to_eye).normalize_or_zero()),
                };
                highlight += color * lobe.max(0.0).powf(material.shininess);
            }
        }
        base * diffuse + material.specular * highlight + material.emissive
    }
}
