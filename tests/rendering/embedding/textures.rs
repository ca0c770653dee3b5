//! What a texture gets, in each format and each form of output.

use pelure::glam::{DAffine3, DVec3, Vec3, Vec4};
use pelure::wgpu::{self, TextureFormat};
use pelure::{Blend, ColorSpace, Error, Light, Output, Shading, Target};

use crate::application::{read, read_halves, texture};
use crate::support::*;

#[test]
fn a_texture_gets_the_right_picture_whether_or_not_it_encodes() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    for name in ["shading-srgb", "oit-clear-background"] {
        for format in [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8UnormSrgb] {
            let (scene, expected) = case(name);
            let target = texture(&host, scene.image.size, format);
            assert!(host.renderer.draw(&scene, &target).unwrap().exact);
            assert_matches(&format!("{name} in {format:?}"), &read(&host, &target), &expected);
        }
    }
}

#[test]
fn parts_move_from_frame_to_frame_across_the_tiles_of_one_texture() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let mut scene = stage([2000, 4], [sheet([0.0, 0.0, 10.0, 4.0], 0.0, with_alpha(RED, 0.6))]);
    scene.image.antialias = 2;
    let target = texture(&host, scene.image.size, TextureFormat::Rgba8Unorm);
    for left in [0, 995, 1990] {
        scene.parts[0].world_from_model = DAffine3::from_translation(DVec3::X * f64::from(left));
        host.renderer.draw(&scene, &target).unwrap();
        let red = |x| 153 * u8::from((left..left + 10).contains(&x));
        assert_pixels("moved", &read(&host, &target), |x, _| [red(x), 0, 0, 255]);
    }
}

#[test]
fn a_texture_that_does_not_fit_is_an_error_and_the_next_frame_draws() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let scene = stage([4, 4], [sheet([0.0, 0.0, 4.0, 4.0], 0.0, GREEN)]);
    for (size, format) in [([5, 4], TextureFormat::Rgba8Unorm), ([4, 4], TextureFormat::R32Uint)] {
        let target = texture(&host, size, format);
        assert!(matches!(host.renderer.draw(&scene, &target), Err(Error::Invalid(_))));
    }
    assert_pixels("after", &draw(&mut host.renderer, &scene), |_, _| [0, 255, 0, 255]);
}

#[test]
fn colour_is_multiplied_by_alpha_or_not_as_asked() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let mut scene = stage([2, 1], [sheet([0.0, 0.0, 1.0, 1.0], 0.0, [1.0, 0.5, 0.0, 0.4])]);
    scene.image.background = Vec4::ZERO;
    // sRGB encodes 0.5, 0.4 and 0.2 as 188, 170 and 124.
    for (space, format, output, expected) in [
        (ColorSpace::Raw, TextureFormat::Rgba8Unorm, Output::Straight, [255, 128, 0, 102]),
        (ColorSpace::Raw, TextureFormat::Rgba8Unorm, Output::Premultiplied, [102, 51, 0, 102]),
        (ColorSpace::Srgb, TextureFormat::Rgba8UnormSrgb, Output::Straight, [255, 188, 0, 102]),
        (
            ColorSpace::Srgb,
            TextureFormat::Rgba8UnormSrgb,
            Output::Premultiplied,
            [170, 124, 0, 102],
        ),
        (ColorSpace::Srgb, TextureFormat::Rgba8Unorm, Output::Premultiplied, [102, 75, 0, 102]),
    ] {
        let view = texture(&host, scene.image.size, format);
        let mut target = Target::new(&view);
        (target.output, scene.image.color_space) = (output, space);
        // The second frame must replace the first.
        for _ in 0..2 {
            assert!(host.renderer.draw_into(&scene, &target).unwrap().exact);
        }
        let name = format!("{output:?} in {format:?}");
        assert_pixels(&name, &read(&host, &view), |x, _| [expected, [0; 4]][x as usize]);
    }
}

#[test]
fn unclamped_output_keeps_light_above_white() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let layers = [(0.0, [0.1, 0.2, 1.0, 1.0]), (1.0, [1.0, 0.5, 0.0, 0.25])];
    let mut scene = stage([1, 1], layers.map(|(z, color)| sheet([0.0, 0.0, 1.0, 1.0], z, color)));
    scene.parts.iter_mut().for_each(|part| part.material.shading = Shading::Phong);
    scene.lights = vec![Light::Ambient { color: Vec3::splat(4.0) }];
    scene.image.color_space = ColorSpace::Srgb;
    let view = texture(&host, scene.image.size, TextureFormat::Rgba16Float);
    let mut target = Target::new(&view);
    // A quarter of (4, 2, 0) and three of (0.4, 0.8, 4), or of the same clamped to 1.
    for (unclamped, expected) in [(true, [1.3, 1.1, 3.0, 1.0]), (false, [0.55, 0.85, 0.75, 1.0])] {
        for method in EXACT_METHODS {
            (target.output, target.unclamped) = (Output::Premultiplied, unclamped);
            let report = host.renderer.draw_into(&by(method, &scene), &target).unwrap();
            assert!(report.exact && report.warnings.is_empty(), "{report:?}");
            let found = Vec4::from(read_halves(&host, &view));
            assert!(found.abs_diff_eq(expected.into(), 0.004), "{method}: {found}");
        }
    }
    (scene.parts[1].material.blend, target.unclamped) = (Some(Blend::ADD), true);
    let report = host.renderer.draw_into(&scene, &target).unwrap();
    assert!(report.warnings[0].contains("clamped"), "{report:?}");
}

#[test]
fn a_blend_state_that_cannot_see_the_targets_colours_is_not_called_exact() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let mut scene = stage([1, 1], [sheet([0.0, 0.0, 1.0, 1.0], 0.0, with_alpha(RED, 0.5))]);
    let view = texture(&host, scene.image.size, TextureFormat::Rgba8Unorm);
    for depth_test in [true, false] {
        let material = &mut scene.parts[0].material;
        (material.blend, material.depth_test) = (Some(Blend::ADD), depth_test);
        let report = host.renderer.draw_into(&scene, &Target::new(&view)).unwrap();
        assert!(!report.exact && report.warnings[0].contains("`over`"), "{report:?}");
    }
}
