//! What lights a derived scene beside its lights: a studio, a panorama, and its models' own lamps.
//!
//! The *stage* is world space, turned so that y is up and z is the front.

use std::fmt;
use std::sync::Arc;

use glam::{DMat3, DVec3, UVec3, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};

use super::Bounds;
use super::rig::Lamp;

/// What a scene carries for the studio, beside its style.
#[derive(Clone, Debug, Default)]
pub(crate) struct Staging {
    /// Coarse occlusion will do, unless the fine one is at hand.
    pub is_draft: bool,
    /// A box that holds the model at every time, so that the ground stays where it is.
    pub reach: Option<Bounds>,
    /// Only a derived scene has them.
    pub surroundings: Option<Arc<Surroundings>>,
}

pub(crate) struct Surroundings {
    pub stage_from_world: DMat3,
    /// There is one if it is a studio.
    pub occlusion: Option<Arc<Occlusion>>,
    pub panorama: Option<Arc<Panorama>>,
    pub lamps: Vec<Lamp>,
}

impl fmt::Debug for Surroundings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surroundings").finish_non_exhaustive()
    }
}

/// For each point of a grid on the stage, how much of the light from each side is blocked.
pub(crate) struct Occlusion {
    /// The first point, and the way to the next.
    pub origin: DVec3,
    pub cell: f64,
    /// At least 2 along each axis.
    pub size: UVec3,
    /// With x fastest. A surface with the normal n loses (t₀ + (t₁₂₃ − 128) · n) / 255 of its light.
    pub texels: Vec<[u8; 4]>,
}

/// The light from each direction of the stage, as surfaces from polished to matt reflect it.
pub(crate) struct Panorama {
    /// [`Self::LEVELS`] octahedral maps of [`Self::SIDE`] texels a side.
    pub texels: Vec<Vec3>,
}

impl Panorama {
    pub const SIDE: usize = 256;
    pub const LEVELS: usize = 7;

    /// At a roughness of 1 it is also what a white, matt surface with that normal gives back.
    pub fn radiance(&self, direction: Vec3, roughness: f32) -> Vec3 {
        let level = roughness.clamp(0.0, 1.0) * (Self::LEVELS - 1) as f32;
        let (lower, place) = ((level as usize).min(Self::LEVELS - 2), octahedral(direction));
        let at =
            |level: usize| bilinear(&self.texels[level * Self::SIDE.pow(2)..], Self::SIDE, place);
        at(lower).lerp(at(lower + 1), level - lower as f32)
    }
}

/// From 0 to 1, with +y in the middle.
fn octahedral(direction: Vec3) -> Vec2 {
    let flat = direction.xz() / direction.abs().element_sum().max(1e-30);
    (if direction.y < 0.0 { (1.0 - flat.yx().abs()).copysign(flat) } else { flat }) * 0.5 + 0.5
}

/// Its inverse.
pub(crate) fn direction_at(place: Vec2) -> Vec3 {
    let flat = place * 2.0 - 1.0;
    let y = 1.0 - flat.abs().element_sum();
    let flat = if y < 0.0 { (1.0 - flat.yx().abs()).copysign(flat) } else { flat };
    Vec3::new(flat.x, y, flat.y).normalize()
}

/// The outer texels' middles lie on the border, where the map's two sides of each seam agree.
pub(crate) fn bilinear(texels: &[Vec3], side: usize, place: Vec2) -> Vec3 {
    let place = place * (side - 1) as f32;
    let [x, y] = place.to_array().map(|it| (it as usize).min(side - 2));
    let row = |y: usize| texels[y * side + x].lerp(texels[y * side + x + 1], place.x - x as f32);
    row(y).lerp(row(y + 1), place.y - y as f32)
}
