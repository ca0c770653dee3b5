//! Samples on edges, and surfaces at one depth.

use pelure::glam::Vec4;
use pelure::{ColorSpace, Engine, Mesh, Method, Primitives};

use crate::support::*;

#[test]
fn a_sample_on_a_shared_edge_belongs_to_one_triangle() {
    // Every inner edge of this fan runs through sample centres, and so does its hub.
    let rim = [(-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1)];
    let corner = |(x, y): (i32, i32)| [8.5 + 16.0 * f64::from(x), -8.5 + 16.0 * f64::from(y), 0.0];
    let triangles = (0..8).map(|side| [8, side, (side + 1) % 8]).collect();
    let fan =
        Mesh::new(rim.into_iter().chain([(0, 0)]).map(corner), Primitives::Triangles(triangles));
    let mut scene = stage([16, 16], [unlit(fan, with_alpha(RED, 0.4))]);
    let (mut ways, mut gpu) = (ExactWays::new(), renderer(Engine::Gpu));
    for antialias in [1, 2, 3] {
        scene.image.antialias = antialias;
        ways.assert_pixels(&scene, |_, _| [102, 0, 0, 255]);
        for &method in Method::ALL {
            let picture = draw(&mut gpu, &by(method, &scene));
            assert_pixels(&method.to_string(), &picture, |_, _| [102, 0, 0, 255]);
        }
    }
}

#[test]
fn every_engine_gives_an_outer_edge_through_sample_centres_to_its_top_and_left() {
    let scene = stage([16, 16], [sheet([2.5, 3.5, 9.5, 12.5], 0.0, GREEN)]);
    let is_inside = |x, y| (2..9).contains(&x) && (3..12).contains(&y);
    ExactWays::new().assert_pixels(&scene, |x, y| [0, 255 * u8::from(is_inside(x, y)), 0, 255]);
}

#[test]
fn a_half_covered_pixel_on_a_clear_background_keeps_its_colour() {
    let mut scene = stage([2, 1], [sheet([0.0, 0.0, 1.5, 1.0], 0.0, [0.8, 0.4, 0.0, 0.8])]);
    (scene.image.antialias, scene.image.background) = (2, Vec4::ZERO);
    ExactWays::new().assert_pixels(&scene, |x, _| [204, 102, 0, [204, 102][x as usize]]);
}

#[test]
fn a_background_halfway_between_two_levels_is_rounded_alike_by_every_exact_method() {
    let mut gpu = renderer(Engine::Gpu);
    let mut scene = stage([16, 16], [sheet([4.0, 4.0, 8.0, 8.0], 0.0, with_alpha(RED, 0.4))]);
    for color_space in [ColorSpace::Raw, ColorSpace::Srgb] {
        for background in [Vec4::new(0.1, 0.5, 0.9, 1.0), Vec4::new(0.3, 0.7, 0.5, 0.5)] {
            let decoded =
                background.map(|it| ((it + 0.055) / 1.055).powf(2.4)).with_w(background.w);
            let linear = if color_space == ColorSpace::Srgb { decoded } else { background };
            (scene.image.background, scene.image.color_space) = (linear, color_space);
            let peeled = draw(&mut gpu, &by(Method::Peel, &scene));
            let level = (background * 255.0).to_array();
            let corner = peeled.pixels()[0];
            assert!(
                (0..4).all(|it| (f32::from(corner[it]) - level[it]).abs() < 0.51),
                "{corner:?}"
            );
            for method in [Method::ABuffer, Method::DualPeel] {
                let picture = draw(&mut gpu, &by(method, &scene));
                let is_covered =
                    |at: &usize| (4..8).contains(&(at % 16)) && (4..8).contains(&(at / 16));
                for at in (0..256).filter(|at| !is_covered(at)) {
                    assert_eq!(picture.pixels()[at], corner, "{method}, {color_space:?}, {at}");
                }
            }
        }
    }
}

#[test]
fn at_one_depth_all_count_and_the_later_is_nearer() {
    let colors = [with_alpha(RED, 0.5), GREEN, BLUE, with_alpha(GREEN, 0.5)];
    let scene = stage([8, 8], colors.map(|color| sheet([0.0, 0.0, 8.0, 8.0], 1.0, color)));
    // Blue is the opaque surface. Red is not behind it, so it counts: then half green over both.
    ExactWays::new().assert_pixels(&scene, |_, _| [64, 128, 64, 255]);
}

#[test]
fn parts_with_no_depth_test_go_over_the_rest_in_the_scenes_order() {
    let layers = [
        (1.0, with_alpha(RED, 0.5), false),
        (0.0, with_alpha(BLUE, 0.5), false),
        (5.0, GREEN, true),
    ];
    let parts = layers.map(|(z, color, depth_test)| {
        let mut part = sheet([0.0, 0.0, 4.0, 4.0], z, color);
        part.material.depth_test = depth_test;
        part
    });
    ExactWays::new().assert_pixels(&stage([4, 4], parts), |_, _| [64, 64, 128, 255]);
}
