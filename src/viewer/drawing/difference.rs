//! Where two methods' pictures differ.

use glam::{U8Vec3, Vec3};

use crate::picture::{Picture, premultiplied};

/// Differences up to this many levels of 255 are rounding.
const ROUNDING: u8 = 2;
/// A difference of this many levels gets the brightest colour.
const BRIGHTEST: f32 = 96.0;
const RAMP: [[f32; 3]; 3] = [[70.0, 30.0, 140.0], [240.0, 70.0, 80.0], [255.0, 240.0, 130.0]];

#[derive(Clone, Copy)]
pub struct Difference {
    /// Of all pixels, from 0 to 1.
    pub share: f64,
    /// The largest in any channel, of 255.
    pub levels: u8,
}

impl Difference {
    /// Also gives a map: the first picture in dark grey, glowing where the other differs.
    pub fn between(first: &Picture, second: &Picture) -> (Self, Picture) {
        let (mut map, mut levels, mut count) = (first.clone(), 0, 0_u32);
        for (pixel, other) in map.pixels_mut().iter_mut().zip(second.pixels()) {
            let [ours, theirs] = [*pixel, *other].map(premultiplied);
            let gap = ours.into_iter().zip(theirs).map(|(a, b)| a.abs_diff(b)).max().unwrap_or(0);
            (levels, count) = (levels.max(gap), count + u32::from(gap > ROUNDING));
            let color = if gap > ROUNDING { glow(gap) } else { U8Vec3::splat(90 - ours[1] / 4) };
            *pixel = color.extend(u8::MAX).into();
        }
        (Self { share: f64::from(count) / map.pixels().len() as f64, levels }, map)
    }
}

fn glow(levels: u8) -> U8Vec3 {
    let place = (f32::from(levels) / BRIGHTEST).min(1.0).sqrt() * 2.0;
    let below = usize::from(place > 1.0);
    Vec3::from(RAMP[below]).lerp(RAMP[below + 1].into(), place - below as f32).as_u8vec3()
}
