//! Filtering, mipmaps and colour spaces.

use pelure::glam::{DAffine3, DVec3, Vec3, Vec4};
use pelure::{ColorSpace, Engine, Filter, Light, Sampler, Scene, Shading, Texture, TextureMap};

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

#[test]
fn five_maps_on_either_side_of_a_tilted_sheet_are_read_as_the_ray_caster_reads_them() {
    let map = |phase: f32| {
        let wave = |i: u32, pace: f32| {
            ((i % 32) as f32 * pace + (i / 32) as f32 * 0.2 + phase).sin() * 60.0
        };
        let texel = |i| {
            [
                128.0 + wave(i, 0.2),
                128.0 + wave(i, -0.4),
                190.0 + wave(i, 0.4),
                190.0 + wave(i, 0.0),
            ]
        };
        let texels = (0..32 * 32).map(|i| texel(i).map(|channel| channel as u8));
        Some(TextureMap::new(Texture::new("waves", [32, 32], texels.collect()).unwrap()))
    };
    let mut part = sheet([-1.0, -1.0, 1.0, 1.0], 0.0, [1.0, 1.0, 1.0, 0.9]);
    let mesh = std::sync::Arc::make_mut(&mut part.mesh);
    (mesh.normals, mesh.tangents) = (vec![Vec3::Z; 4], vec![Vec4::new(1.0, 0.0, 0.0, -1.0); 4]);
    let material = &mut part.material;
    (material.shading, material.metallic, material.roughness) = (Shading::Pbr, 0.7, 1.0);
    (material.emissive, material.cull) = (Vec3::splat(0.2), Some(pelure::Cull::None));
    (material.texture, material.metallic_roughness_map) = (map(0.0), map(1.0));
    (material.normal_map, material.occlusion_map, material.emissive_map) =
        (map(2.0), map(3.0), map(4.0));
    for turn in [0.7, 3.7] {
        part.world_from_model = DAffine3::from_rotation_y(turn);
        let mut scene = Scene::new([part.clone()]);
        scene.camera = pelure::Camera::looking_at(DVec3::new(0.0, 0.5, 4.0), DVec3::ZERO);
        scene.lights = vec![
            Light::Ambient { color: Vec3::splat(0.3) },
            Light::Point { color: Vec3::new(0.7, 0.5, 0.3), position: DVec3::new(0.5, 1.0, 2.0) },
        ];
        scene.image.size = [64, 64];
        let [fast, reference] =
            [Engine::Raster, Engine::Raycast].map(|it| draw(&mut renderer(it), &scene));
        assert!(reference.pixels().iter().filter(|&&it| it != reference.pixels()[0]).count() > 500);
        assert_within(&format!("five maps, {turn}"), &fast, &reference, 1);
    }
}
