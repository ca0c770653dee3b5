//! The ways to look inside: layers taken away or alone, the section, and the data views.

use pelure::glam::DVec3;
use pelure::glam::Vec4;
use pelure::{Mesh, Primitives, Scene, Section, Show};

use crate::support::*;

/// From the front: half red, opaque green, half blue.
fn three_sheets() -> Scene {
    let layers = [(1.0, with_alpha(BLUE, 0.5)), (3.0, with_alpha(RED, 0.5)), (2.0, GREEN)];
    stage([4, 4], layers.map(|(z, color)| sheet([0.0, 0.0, 4.0, 4.0], z, color)))
}

#[test]
fn front_layers_can_be_taken_away_opaque_ones_too() {
    let (mut scene, mut ways) = (three_sheets(), ExactWays::new());
    for (skip, [r, g, b]) in (0..).zip([[128, 128, 0], [0, 255, 0], [0, 0, 128], [0, 0, 0]]) {
        scene.transparency.skip_layers = skip;
        ways.assert_pixels(&scene, |_, _| [r, g, b, 255]);
    }
}

#[test]
fn one_layer_can_be_shown_alone() {
    let (mut scene, mut ways) = (three_sheets(), ExactWays::new());
    for (layer, [r, g, b]) in (1..).zip([[128, 0, 0], [0, 255, 0], [0, 0, 128], [0, 0, 0]]) {
        scene.transparency.only_layer = Some(layer);
        ways.assert_pixels(&scene, |_, _| [r, g, b, 255]);
    }
}

#[test]
fn a_layer_limit_of_zero_leaves_the_opaque_surface() {
    let mut scene = three_sheets();
    scene.transparency.max_layers = Some(0);
    ExactWays::new().assert_pixels(&scene, |_, _| [0, 255, 0, 255]);
}

#[test]
fn a_section_cuts_away_the_side_that_its_normal_points_to() {
    let mut scene = three_sheets();
    // The plane x + z = 4 meets red at x = 1, green at x = 2 and blue at x = 3.
    scene.section = Some(Section::new(DVec3::X * 4.0, DVec3::new(1.0, 0.0, 1.0)));
    let columns = [[128, 128, 0, 255], [0, 255, 0, 255], [0, 0, 128, 255], [0, 0, 0, 255]];
    ExactWays::new().assert_pixels(&scene, |x, _| columns[x as usize]);
}

#[test]
fn a_section_shows_the_back_of_a_single_sided_part() {
    let mut back = sheet([4.0, 0.0, 0.0, 4.0], 1.0, GREEN);
    back.material.single_sided = true;
    let (mut scene, mut ways) = (stage([4, 4], [back]), ExactWays::new());
    ways.assert_pixels(&scene, |_, _| [0, 0, 0, 255]);
    scene.section = Some(Section::new(DVec3::Z * 2.0, DVec3::Z));
    ways.assert_pixels(&scene, |_, _| [0, 255, 0, 255]);
}

#[test]
fn the_heat_map_is_blue_at_one_layer_and_green_at_eight() {
    let right_edge = |layer| if layer == 0 { 2.0 } else { 1.0 };
    let layer = |n| sheet([0.0, 0.0, right_edge(n), 1.0], f64::from(n), with_alpha(RED, 0.5));
    let mut scene = stage([3, 1], (0..8).map(layer));
    let mut overlay = sheet([0.0, 0.0, 3.0, 1.0], 0.0, GREEN);
    overlay.material.depth_test = false;
    scene.parts.push(overlay);
    scene.image.show = Show::Layers;
    let columns = [[51, 204, 64, 255], [38, 51, 204, 255], [0, 0, 0, 255]];
    ExactWays::new().assert_pixels(&scene, |x, _| columns[x as usize]);
}

#[test]
fn depth_runs_from_white_at_near_to_black_at_far() {
    let step = |(x, z)| sheet([x, 0.0, x + 1.0, 1.0], z, with_alpha(RED, 0.5));
    // The last two are clipped. They keep the range from closing in on the others.
    let steps = [(0.0, 3.5), (1.0, 1.0), (2.0, 0.5), (0.0, 5.0), (0.0, -1.0)];
    let mut scene = stage([3, 1], steps.map(step));
    (scene.camera.near, scene.camera.far) = (Some(6.0), Some(10.0));
    scene.image.show = Show::Depth;
    let columns = [223, 64, 32].map(|grey| [grey, grey, grey, 255]);
    ExactWays::new().assert_pixels(&scene, |x, _| columns[x as usize]);
}

#[test]
fn a_normal_towards_the_eye_is_light_blue() {
    let mut scene = three_sheets();
    scene.image.show = Show::Normals;
    ExactWays::new().assert_pixels(&scene, |_, _| [128, 128, 255, 255]);
}

#[test]
fn a_shuffled_mesh_keeps_every_triangle_and_the_order_of_those_that_coincide() {
    // Each pixel has a tilted triangle of its own, twice: first in red, and later in a colour that
    // tells its place.
    let cells = (0..2 * 4096).map(|n: u32| (n * 1021 % 4096, n >= 4096));
    let (mut corners, mut colors) = (Vec::new(), Vec::new());
    for (cell, is_later) in cells {
        let (x, y) = (f64::from(cell % 64), f64::from(cell / 64));
        let z = f64::from(cell * 7 % 4096) / 1024.0;
        corners.extend([[x, -y, z], [x, -y - 1.4, z + 0.1], [x + 1.4, -y, z]]);
        let own = Vec4::new(0.0, x as f32 / 255.0, y as f32 / 255.0, 1.0);
        colors.extend([if is_later { own * Vec4::new(1.0, 4.0, 4.0, 1.0) } else { RED.into() }; 3]);
    }
    let triangles = (0..2 * 4096).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect();
    let mut mesh = Mesh::new(corners, Primitives::Triangles(triangles));
    mesh.colors = colors;
    let mut ways = ExactWays::new();
    let solid = stage([64, 64], [unlit(mesh.clone(), [1.0; 4])]);
    ways.assert_pixels(&solid, |x, y| [0, 4 * x as u8, 4 * y as u8, 255]);
    let glass = stage([64, 64], [unlit(mesh, [1.0, 1.0, 1.0, 0.5])]);
    ways.assert_pixels(&glass, |x, y| [64, 2 * x as u8, 2 * y as u8, 255]);
}
