//! The studio's part in a page's colours: the twin, in lanes, of `frame::studio`.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::{Mat3, Vec3, Vec4Swizzles};

use super::lanes::{LANES, Triple, complement, saturate};
use crate::frame::studio::{GLASSINESS, LEAST_OPEN, STAND_OFF, Stage};
use crate::scene::surroundings::Occlusion;

#[inline(always)]
pub fn openness<S: Simd>(
    simd: S,
    stage: &Stage,
    grid: &Occlusion,
    position: Triple<S>,
    normal: Triple<S>,
) -> f32x8<S> {
    let Mat3 { x_axis, y_axis, z_axis } = Mat3::from_quat(stage.stage_from_view);
    let normal = normal.mix(&[x_axis, y_axis, z_axis]);
    let place = position.mix(&[x_axis, y_axis, z_axis].map(|it| it * stage.grid.w))
        + Triple::splat(simd, stage.grid.xyz())
        + normal * f32x8::splat(simd, STAND_OFF);
    let size = grid.size.as_ivec3();
    let ((x, of_x), (y, of_y), (z, of_z)) =
        (split(place.x, size.x), split(place.y, size.y), split(place.z, size.z));
    let firsts = ((z * size.y + y) * size.x + x).to_array();
    let (row, slice) = (size.x as usize, (size.x * size.y) as usize);
    let mut corners = [[0; LANES]; 8];
    for (lane, first) in firsts.into_iter().enumerate() {
        let texels = &grid.texels[first.max(0) as usize..];
        for (corner, step) in [0, 1, row, row + 1, slice, slice + 1, slice + row, slice + row + 1]
            .into_iter()
            .enumerate()
        {
            corners[corner][lane] = i32::from_le_bytes(texels[step]);
        }
    }
    let mut values = [f32x8::splat(simd, 0.0); 8];
    for (value, corner) in values.iter_mut().zip(corners) {
        let bits = i32x8::load_array(simd, corner);
        *value = byte(bits, 0)
            + byte(bits, 8) * normal.x
            + byte(bits, 16) * normal.y
            + byte(bits, 24) * normal.z;
    }
    for (count, share) in [(4, of_x), (2, of_y), (1, of_z)] {
        for it in 0..count {
            values[it] = values[2 * it] + (values[2 * it + 1] - values[2 * it]) * share;
        }
    }
    let open = saturate(complement((values[0] - normal.along(Vec3::splat(128.0))) * (1.0 / 255.0)));
    open * open * (1.0 - LEAST_OPEN) + LEAST_OPEN
}

/// The lower of the two cells that a coordinate lies between, and the share of the upper.
#[inline(always)]
fn split<S: Simd>(place: f32x8<S>, size: i32) -> (i32x8<S>, f32x8<S>) {
    let place =
        place.simd_gt(0.0).select(place, f32x8::splat(place.token(), 0.0)).min((size - 1) as f32);
    let low: i32x8<S> = place.min((size - 2) as f32).to_int();
    (low, place - low.to_float::<f32x8<S>>())
}

#[inline(always)]
fn byte<S: Simd>(bits: i32x8<S>, shift: u32) -> f32x8<S> {
    ((bits >> shift) & 255).to_float()
}

/// With the new alphas.
#[inline(always)]
pub fn developed<S: Simd>(
    simd: S,
    color: Triple<S>,
    shine: Triple<S>,
    alpha: f32x8<S>,
) -> (Triple<S>, f32x8<S>) {
    let extra = (alpha * GLASSINESS).min(1.0) * complement(alpha);
    let raised = alpha + extra * shine.x.max(shine.y).max(shine.z).min(1.0);
    let color = (color * alpha + shine * extra) * raised.max(1e-6).recip();
    let least = color.x.min(color.y).min(color.z);
    let toe = least.simd_lt(0.08).select(least - least * least * 6.25, f32x8::splat(simd, 0.04));
    let lowered = color - Triple::grey(toe);
    let peak = lowered.x.max(lowered.y).max(lowered.z).max(0.76);
    let new_peak = complement((peak - 0.52).recip() * (0.24 * 0.24));
    let kept = ((peak - new_peak) * 0.15 + 1.0).recip();
    (lowered * (new_peak / peak * kept) + Triple::grey(new_peak * complement(kept)), raised)
}
