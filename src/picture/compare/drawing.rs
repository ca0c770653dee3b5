//! The difference picture.

use super::Spot;
use super::marks::{Cell, Mark, Marks};
use crate::picture::Picture;

const RED: [u8; 3] = [220, 0, 30];
const VIOLET: [u8; 3] = [130, 30, 230];
const AMBER: [u8; 3] = [245, 160, 0];
const BLUE: [u8; 3] = [110, 160, 225];
const BOX_COLOR: [u8; 4] = [120, 0, 20, 255];
/// Pixels between a spot and its box, which makes a small spot easy to find.
const BOX_MARGIN: u32 = 6;
/// Only the largest spots are boxed; more boxes would hide the picture.
const MAX_BOXES: usize = 50;
/// A difference of this many levels gets the full colour, and the least gets half.
const FULL_COLOR_LEVELS: u32 = 48;

pub(super) fn difference(
    expected: &Picture,
    marks: &Marks,
    spots: &[Spot],
    strays_fail: bool,
) -> Picture {
    let mut picture = paled(expected);
    spots.iter().take(MAX_BOXES).for_each(|spot| draw_box(&mut picture, spot));
    for (index, (pixel, &cell)) in picture.pixels.iter_mut().zip(&marks.cells).enumerate() {
        match cell.mark {
            Mark::Stray if !strays_fail => *pixel = mixed(*pixel, AMBER, 255),
            Mark::Stray | Mark::Spot => *pixel = fault_color(cell, marks.noise),
            Mark::Ignored => {
                let is_stripe = (index % marks.width + index / marks.width) % 8 < 2;
                *pixel = mixed(*pixel, BLUE, if is_stripe { 200 } else { 60 });
            }
            _ => {}
        }
    }
    picture
}

/// The expected picture in a red frame, and red where the actual one does not reach.
pub(super) fn other_size(expected: &Picture, [wide, high]: [u32; 2]) -> Picture {
    let (mut picture, [width, height]) = (paled(expected), expected.size);
    for (index, pixel) in (0..).zip(&mut picture.pixels) {
        let (x, y) = (index % width, index / width);
        if x.min(y) == 0 || x + 1 >= wide.min(width) || y + 1 >= high.min(height) {
            *pixel = mixed(*pixel, RED, 200);
        }
    }
    picture
}

fn fault_color(cell: Cell, noise: u8) -> [u8; 4] {
    let color = if cell.color_levels <= noise { VIOLET } else { RED };
    let strength = u32::from(cell.levels()).min(FULL_COLOR_LEVELS) * 127 / FULL_COLOR_LEVELS;
    mixed([u8::MAX; 4], color, 128 + strength)
}

/// In light greys, over white.
fn paled(picture: &Picture) -> Picture {
    let pale = |pixel: &[u8; 4]| {
        let [r, g, b, alpha] = pixel.map(u32::from);
        let darkness = (255 - (2 * r + 5 * g + b) / 8) * alpha / 255;
        let grey = (255 - darkness / 4) as u8;
        [grey, grey, grey, u8::MAX]
    };
    Picture { size: picture.size, pixels: picture.pixels.iter().map(pale).collect(), dpi: None }
}

/// `share` 255ths of `color` over `pixel`.
fn mixed(pixel: [u8; 4], color: [u8; 3], share: u32) -> [u8; 4] {
    let mix = |i: usize| (u32::from(pixel[i]) * (255 - share) + u32::from(color[i]) * share) / 255;
    [mix(0) as u8, mix(1) as u8, mix(2) as u8, u8::MAX]
}

fn draw_box(picture: &mut Picture, Spot { region, .. }: &Spot) {
    let [width, height] = picture.size;
    let (left, top) = (region.x.saturating_sub(BOX_MARGIN), region.y.saturating_sub(BOX_MARGIN));
    let right = (region.x + region.width + BOX_MARGIN).min(width) - 1;
    let bottom = (region.y + region.height + BOX_MARGIN).min(height) - 1;
    let across = (left..=right).flat_map(|x| [(x, top), (x, bottom)]);
    let down = (top..=bottom).flat_map(|y| [(left, y), (right, y)]);
    for (x, y) in across.chain(down) {
        picture.pixels[y as usize * width as usize + x as usize] = BOX_COLOR;
    }
}
