//! The line round the selected parts. It lies over the picture, so it shows through other parts
//! and changes no colour.

use crate::picture::Picture;

pub const COLOR: [u8; 3] = [255, 122, 26];
/// In points.
const WIDTH: f32 = 2.0;

pub fn width_in_pixels(pixels_per_point: f32) -> u32 {
    (WIDTH * pixels_per_point).round().max(1.0) as u32
}

/// What the alpha of `mask` gains when it is grown on every side.
pub fn cover(mask: &Picture, line_width: u32) -> Vec<u8> {
    let width = mask.size()[0] as usize;
    let cover: Vec<u8> = mask.pixels().iter().map(|pixel| pixel[3]).collect();
    let mut grown = cover.clone();
    for _ in 0..line_width {
        let before = grown.clone();
        spread(&mut grown, &before, width);
        for (row, before) in grown.chunks_mut(width).zip(before.chunks(width)) {
            spread(row, before, 1);
        }
    }
    grown.iter().zip(cover).map(|(grown, cover)| grown - cover).collect()
}

/// Raises each value to those of `before` that lie `stride` away.
fn spread(values: &mut [u8], before: &[u8], stride: usize) {
    let raise = |(value, neighbour): (&mut u8, &u8)| *value = *neighbour.max(value);
    values.iter_mut().zip(&before[stride..]).for_each(raise);
    values[stride..].iter_mut().zip(before).for_each(raise);
}
