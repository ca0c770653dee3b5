//! The studio's part in a fragment's colour. `shaders/materials/studio.wgsl` is its twin on the device.

use std::sync::Arc;

use glam::{DQuat, Quat, U8Vec4, UVec3, Vec3, Vec4, Vec4Swizzles};

use crate::scene::color::neutral_tones;
use crate::scene::surroundings::{Occlusion, Panorama, Surroundings};
use crate::scene::view::View;

/// The cells by which occlusion is looked up before a surface, which is then clear of itself.
pub const STAND_OFF: f32 = 2.0;
/// The light that bounces into the darkest corner.
pub const LEAST_OPEN: f32 = 0.12;
/// How much brighter than the plain rig's the surroundings are that it reflects.
pub const STUDIO_GLOW: f32 = 1.7;
/// From the reciprocal of this alpha up, a surface reflects fully. One with no alpha is a hole.
pub const GLASSINESS: f32 = 12.0;

/// The surroundings as one view has them.
#[derive(Default)]
pub struct Stage {
    pub stage_from_view: Quat,
    /// Where the eye is in the occlusion's grid; and its cells in one unit of view space.
    pub grid: Vec4,
    pub occlusion: Option<Arc<Occlusion>>,
    pub panorama: Option<Arc<Panorama>>,
}

impl Stage {
    pub fn new(surroundings: &Surroundings, view: &View) -> Self {
        let Surroundings { stage_from_world, occlusion, panorama, .. } = surroundings;
        let grid = |it: &Arc<Occlusion>| {
            (*stage_from_world * view.eye - it.origin).extend(view.unit) / it.cell
        };
        Self {
            stage_from_view: DQuat::from_mat3(&(*stage_from_world * view.rotation.transpose()))
                .as_quat(),
            grid: occlusion.as_ref().map(grid).unwrap_or_default().as_vec4(),
            occlusion: occlusion.clone(),
            panorama: panorama.clone(),
        }
    }

    pub fn is_studio(&self) -> bool {
        self.occlusion.is_some()
    }

    /// The share of its light that reaches a surface with this unit `normal`.
    pub fn openness(&self, position: Vec3, normal: Vec3) -> f32 {
        let Some(Occlusion { size, texels, .. }) = self.occlusion.as_deref() else { return 1.0 };
        let normal = self.stage_from_view * normal;
        let place =
            self.stage_from_view * position * self.grid.w + self.grid.xyz() + normal * STAND_OFF;
        let place = place.max(Vec3::ZERO).min((size - 1).as_vec3());
        let low = place.as_uvec3().min(size - 2);
        let (first, high) =
            (low.dot(UVec3::new(1, size.x, size.x * size.y)), place - low.as_vec3());
        let at = |index: u32| U8Vec4::from(texels[index as usize]).as_vec4();
        let row = |first: u32| at(first).lerp(at(first + 1), high.x);
        let slice = |first: u32| row(first).lerp(row(first + size.x), high.y);
        let texel = slice(first).lerp(slice(first + size.x * size.y), high.z);
        let open = (1.0 - (texel.x + (texel.yzw() - 128.0).dot(normal)) / 255.0).clamp(0.0, 1.0);
        LEAST_OPEN + (1.0 - LEAST_OPEN) * open * open
    }

    /// That of the panorama, if there is one.
    pub fn radiance(&self, direction: Vec3, roughness: f32) -> Option<Vec3> {
        Some(self.panorama.as_ref()?.radiance(self.stage_from_view * direction, roughness))
    }
}

/// A lit `color` as the picture shows it. Its `shine` is not thinned by `alpha`, as glass reflects
/// however clear it is.
pub fn developed(color: Vec3, shine: Vec3, alpha: f32) -> Vec4 {
    let extra = (alpha * GLASSINESS).min(1.0) * (1.0 - alpha);
    let raised = alpha + extra * shine.max_element().min(1.0);
    neutral_tones((color * alpha + shine * extra) / raised.max(1e-6)).extend(raised)
}
