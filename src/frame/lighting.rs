//! Lights in view space, and Phong's model. `shaders/materials/phong.wgsl` is its twin on the device.

use glam::{Vec3, Vec4};

use crate::scene::view::View;
use crate::scene::{Highlight, Light, Material};

/// The rig that follows the camera, as (the way to the light, intensity): a key from above left,
/// a fill from beside the eye and a rim from below. They are grey, so that colours stay true.
const RIG: [([f32; 3], f32); 3] =
    [([-0.38, 0.72, 0.58], 0.73), ([0.3, -0.05, 0.95], 0.26), ([-0.5, -0.8, 0.15], 0.08)];
const RIG_AMBIENT: f32 = 0.11;

#[derive(Clone, Copy)]
pub struct DirectLight {
    /// With w = 1, its position; with w = 0, the unit vector towards it.
    pub place: Vec4,
    pub color: Vec3,
}

impl DirectLight {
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
    is_perspective: bool,
}

impl Lighting {
    pub fn new(lights: &[Light], view: &View) -> Self {
        let (has_environment, is_perspective) = (lights.is_empty(), view.is_perspective);
        let mut lighting =
            Self { ambient: Vec3::ZERO, lights: vec![], has_environment, is_perspective };
        if has_environment {
            lighting.ambient = Vec3::splat(RIG_AMBIENT);
            lighting.lights.extend(RIG.map(|(towards, intensity)| DirectLight {
                place: Vec3::from(towards).normalize().extend(0.0),
                color: Vec3::splat(intensity),
            }));
        }
        for light in lights {
            match *light {
                Light::Ambient { color } => lighting.ambient += color,
                Light::Directional { color, direction } => {
                    let place = (view.rotation * -direction.normalize()).as_vec3().extend(0.0);
                    lighting.lights.push(DirectLight { place, color });
                }
                Light::Point { color, position } => {
                    let place = view.view_point(position).as_vec3().extend(1.0);
                    lighting.lights.push(DirectLight { place, color });
                }
            }
        }
        lighting
    }

    pub fn has_point_lights(&self) -> bool {
        self.lights.iter().any(|light| light.place.w != 0.0)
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
            diffuse += light.color * facing;
            if material.specular != Vec3::ZERO {
                let lobe = match material.highlight {
                    Highlight::Phong => (2.0 * facing * normal - to_light).dot(to_eye),
                    Highlight::Blinn => normal.dot((to_light + to_eye).normalize_or_zero()),
                };
                highlight += light.color * lobe.max(0.0).powf(material.shininess);
            }
        }
        base * diffuse + material.specular * highlight + material.emissive
    }
}
