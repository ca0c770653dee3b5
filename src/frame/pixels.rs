//! Samples to pixels: average, divide by alpha, encode and round.

use std::sync::LazyLock;

use glam::Vec4;

use crate::scene::ColorSpace;

/// sRGB's slope is under 16, so no step of this size spans two levels.
const STEPS: usize = 4096;
/// A small number that is added to this is rounded, and lies in the low bits of the sum.
const ROUNDER: f32 = 8_388_608.0;

/// Encodes with no call of `powf`, which would cost more than drawing a pixel.
pub struct Encoder {
    /// The level half a step below each step's value.
    levels: [u8; STEPS + 1],
    /// The least value that rounds above each level.
    limits: [f32; 256],
}

impl Encoder {
    pub fn of(space: ColorSpace) -> &'static Self {
        static ENCODERS: LazyLock<[Encoder; 2]> =
            LazyLock::new(|| [ColorSpace::Raw, ColorSpace::Srgb].map(Encoder::new));
        &ENCODERS[usize::from(space == ColorSpace::Srgb)]
    }

    fn new(space: ColorSpace) -> Self {
        let limits: [f32; 256] =
            std::array::from_fn(|level| space.decode((level as f32 + 0.5) / 255.0));
        let level = |step: usize| {
            limits.partition_point(|&limit| limit <= (step as f32 - 0.5) / STEPS as f32) as u8
        };
        Self { levels: std::array::from_fn(level), limits }
    }

    #[inline]
    pub fn pixel(&self, mean_premul: Vec4) -> [u8; 4] {
        if mean_premul.w <= 0.0 {
            return [0; 4];
        }
        self.straight((mean_premul / mean_premul.w).with_w(mean_premul.w))
    }

    /// For a colour that is not premultiplied.
    #[inline]
    pub fn straight(&self, color: Vec4) -> [u8; 4] {
        let color = color.max(Vec4::ZERO).min(Vec4::ONE);
        let steps = color * STEPS as f32 + ROUNDER;
        let level = |value: f32, step: f32| {
            let level = self.levels[usize::from(step.to_bits() as u16).min(STEPS)];
            level + u8::from(value >= self.limits[usize::from(level)])
        };
        let alpha = (color.w * 255.0 + 0.5) as u8;
        [level(color.x, steps.x), level(color.y, steps.y), level(color.z, steps.z), alpha]
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn every_level_comes_back_from_either_side_of_its_value() {
        for space in [ColorSpace::Raw, ColorSpace::Srgb] {
            for (level, offset) in (0..=255_u8).flat_map(|it| [(it, -0.49), (it, 0.49)]) {
                let value = space.decode(((f32::from(level) + offset) / 255.0).max(0.0));
                assert_eq!(
                    Encoder::of(space).pixel(Vec3::splat(value).extend(1.0)),
                    [level, level, level, 255]
                );
            }
        }
    }
}
