//! Filtering, mipmaps and colour spaces.

use pelure::{ColorSpace, Filter, Sampler, Scene, Texture, TextureMap};

use crate::support::*;

/// A sheet of `size` pixels with a grey texture on it.
fn textured(size: [u32; 2], texture_size: [u32; 2], grey: impl Fn(u32, u32) -> u8) -> Scene {
    let [width, height] = texture_size;
    let texels = (0..width * height).map(|i| grey(i % width, i / width)).map(|g| [g, g, g, 255]);
    let mut part = sheet([0.0, 0.0, size[0].into(), size[1].into()], 0.0, [1.0; 4]);
    let texture = Texture::new("grey", texture_size, texels.collect()).unwrap();
    part.material.texture = Some(TextureMap::new(texture));
    stage(size, [part])
}

fn grey(level: u8) -> [u8; 4] {
    [level, level, level, 255]
}

#[test]
fn linear_filtering_blends_neighbours_and_repeats() {
    let scene = textured([4, 1], [2, 1], |x, _| [0, 200][x as usize]);
    ExactWays::new().assert_pixels(&scene, |x, _| grey([50, 50, 150, 150][x as usize]));
}

#[test]
fn nearest_filtering_has_its_origin_at_the_top_left() {
    let level = |x, y| (50 * x + 100 * y) as u8;
    let mut scene = textured([4, 4], [2, 2], level);
    scene.parts[0].material.texture.as_mut().unwrap().sampler = Sampler::new(Filter::Nearest);
    ExactWays::new().assert_pixels(&scene, |x, y| grey(level(x / 2, y / 2)));
}

#[test]
fn a_fine_checkerboard_averages_in_linear_light() {
    let mut scene = textured([7, 7], [64, 64], |x, y| 255 * ((x + y) % 2) as u8);
    let mut ways = ExactWays::new();
    ways.assert_pixels(&scene, |_, _| grey(128));
    scene.image.color_space = ColorSpace::Srgb;
    // Half the light is 1.055 × 0.5^(1/2.4) − 0.055 = 0.735.
    ways.assert_pixels(&scene, |_, _| grey(188));
}
