//! Odd sizes, odd scales and values that cannot be drawn.

use std::sync::Arc;

use pelure::glam::{DAffine3, DVec3, Vec4};
use pelure::{Camera, Engine, Error, Mesh, Method, Primitives, Scene};

use crate::support::*;

#[test]
fn pictures_of_any_size_match_the_rasteriser() {
    let (mut gpu, mut raster) = (renderer(Engine::Gpu), renderer(Engine::Raster));
    let (mut scene, _) = case("oit-nested-lit");
    for size in [[1, 1], [63, 65], [20_000, 500], [3, 9000]] {
        scene.image.size = size;
        assert_matches(&format!("{size:?}"), &draw(&mut gpu, &scene), &draw(&mut raster, &scene));
    }
}

#[test]
fn tiles_leave_no_seam() {
    let mut scene = stage([20_000, 6], [sheet([0.0, 0.0, 2e4, 6.0], 0.0, with_alpha(BLUE, 0.4))]);
    scene.image.antialias = 3;
    ExactWays::new().assert_pixels(&scene, |_, _| [0, 0, 102, 255]);
}

#[test]
fn close_surfaces_far_away_keep_their_order_when_the_scene_reaches_the_eye() {
    let wall = |z, color| sheet([-900.0, -900.0, 900.0, 900.0], z, color);
    let speck = sheet([0.0, 0.0, 1e-9, 1e-9], -1e-3, GREEN);
    let (mut ways, mut gpu) = (ExactWays::new(), renderer(Engine::Gpu));
    for (near, far, [r, g, b]) in [
        (RED, BLUE, [255, 0, 0]),
        (RED, with_alpha(BLUE, 0.5), [255, 0, 0]),
        (with_alpha(RED, 0.5), with_alpha(BLUE, 0.5), [128, 0, 64]),
    ] {
        let mut scene = stage([4, 4], [wall(-500.0, near), wall(-500.01, far), speck.clone()]);
        scene.camera = Camera::looking_at([0.0; 3], [0.0, 0.0, -1.0]);
        ways.assert_pixels(&scene, |_, _| [r, g, b, 255]);
        for method in [Method::SortedObjects, Method::Weighted].into_iter().filter(|_| near == RED)
        {
            let picture = draw(&mut gpu, &by(method, &scene));
            assert_pixels(&method.to_string(), &picture, |_, _| [r, g, b, 255]);
        }
    }
}

#[test]
fn a_negative_near_shows_what_lies_at_and_behind_a_parallel_eye() {
    let mut ways = ExactWays::new();
    for (z, green) in [(10.0, 255), (11.0, 255), (16.0, 0)] {
        let mut scene = stage([4, 4], [sheet([0.0, 0.0, 4.0, 4.0], z, GREEN)]);
        scene.camera.near = Some(-5.0);
        ways.assert_pixels(&scene, |_, _| [0, green, 0, 255]);
    }
}

/// A case with the default camera and lights, which follow the model.
fn framed_by_default() -> Scene {
    let (mut scene, _) = case("oit-nested-lit");
    (scene.camera, scene.lights) = (Camera::default(), Vec::new());
    scene
}

#[test]
fn a_model_draws_alike_at_any_scale_and_place() {
    let (scene, mut ways) = (framed_by_default(), ExactWays::new());
    let expected = draw(&mut renderer(Engine::Raster), &scene);
    let on_a_map = DVec3::new(512_345.0, 5_412_345.0, 300.0);
    for (scale, offset) in [(1e-9, DVec3::ZERO), (1e12, DVec3::ZERO), (1.0, on_a_map)] {
        let change = DAffine3::from_translation(offset) * DAffine3::from_scale(DVec3::splat(scale));
        let mut moved = scene.clone();
        for part in &mut moved.parts {
            let (mesh, place) = (Arc::make_mut(&mut part.mesh), part.world_from_model);
            // In the vertices themselves, as a file has it.
            let within_model = place.inverse() * change * place;
            mesh.positions.iter_mut().for_each(|p| *p = within_model.transform_point3(*p));
        }
        for (way, picture) in ways.draw(&moved) {
            assert_matches(&format!("{way} at scale {scale}"), &picture, &expected);
        }
    }
}

#[test]
fn the_default_camera_fills_the_picture_and_never_touches_its_border() {
    let mut scene = framed_by_default();
    scene.image.background = Vec4::ZERO;
    for size @ [width, height] in [[160, 90], [41, 200], [200, 41]] {
        scene.image.size = size;
        let picture = draw(&mut renderer(Engine::Raster), &scene);
        let covered = |x, y| picture.pixel(x, y).unwrap()[3] > 0;
        let columns: Vec<_> = (0..width).filter(|&x| (0..height).any(|y| covered(x, y))).collect();
        let rows: Vec<_> = (0..height).filter(|&y| (0..width).any(|x| covered(x, y))).collect();
        for (used, side) in [(&columns, width), (&rows, height)] {
            assert!(!used.contains(&0) && !used.contains(&(side - 1)), "{size:?}");
        }
        assert!(columns.len() as u32 * 2 > width || rows.len() as u32 * 2 > height, "{size:?}");
    }
}

#[test]
fn degenerate_triangles_do_no_harm() {
    let mut mesh = rectangle([0.0, 0.0, 8.0, 8.0], 0.0);
    mesh.primitives =
        Primitives::Triangles(vec![[0, 0, 0], [0, 1, 2], [0, 2, 2], [0, 2, 3], [1, 3, 1]]);
    let scene = stage([8, 8], [unlit(mesh, with_alpha(RED, 0.4))]);
    ExactWays::new().assert_pixels(&scene, |_, _| [102, 0, 0, 255]);
}

/// The triangles of the first half share their corners and those of the second do not, so some
/// batches fit the buffers that the first was given, and others need new ones.
#[test]
fn a_mesh_of_several_chunks_loses_no_triangle() {
    let corner = |index: u32| [f64::from(index % 601), -f64::from(index / 601), 0.0];
    let cells = (0..500).flat_map(|y| (0..600).map(move |x| y * 601 + x));
    let shared: Vec<[u32; 3]> =
        cells.flat_map(|at| [[at, at + 1, at + 601], [at + 1, at + 602, at + 601]]).collect();
    let lower = shared.iter().flatten().map(|&index| corner(index + 500 * 601));
    let positions = (0..501 * 601).map(corner).chain(lower);
    let own = (0..shared.len() as u32).map(|n| [0, 1, 2].map(|it| 501 * 601 + 3 * n + it));
    let triangles = shared.iter().copied().chain(own).collect();
    let mesh = Mesh::new(positions, Primitives::Triangles(triangles));
    let mut scene = stage([600, 1000], [unlit(mesh, with_alpha(GREEN, 0.4))]);
    // Every triangle then has a sample inside it.
    scene.image.antialias = 2;
    // `sorted` sends triangles of its own, in batches too.
    for method in [Method::Auto, Method::Sorted] {
        let picture = draw(&mut renderer(Engine::Gpu), &by(method, &scene));
        assert_pixels(&method.to_string(), &picture, |_, _| [0, 102, 0, 255]);
    }
}

#[test]
fn an_empty_picture_gets_a_warning() {
    for engine in [Engine::Gpu, Engine::Raster] {
        let mut renderer = renderer(engine);
        let mut warnings = |left: f64| {
            let scene = stage([4, 4], [sheet([left, 0.0, left + 1.0, 1.0], 0.0, RED)]);
            renderer.render(&scene).unwrap().report.warnings.join("\n")
        };
        assert_eq!(warnings(3.0), "");
        assert!(warnings(4.0).contains("empty"));
    }
}

#[test]
fn values_that_cannot_be_drawn_are_errors() {
    type Spoil = fn(&mut Scene);
    let faults: [(&str, Spoil); 8] = [
        ("size", |scene| scene.image.size = [0, 4]),
        ("size", |scene| scene.image.size = [u32::MAX; 2]),
        ("antialias", |scene| scene.image.antialias = 0),
        ("camera", |scene| scene.camera.eye = scene.camera.at),
        ("color", |scene| scene.parts[0].material.color.x = f32::NAN),
        ("positions", |scene| Arc::make_mut(&mut scene.parts[0].mesh).positions[0].x = f64::NAN),
        ("uvs", |scene| Arc::make_mut(&mut scene.parts[0].mesh).uvs.truncate(1)),
        ("9", |s| Arc::make_mut(&mut s.parts[0].mesh).primitives = Primitives::Points(vec![9])),
    ];
    for mut renderer in [Engine::Gpu, Engine::Raster].map(renderer) {
        for (named, spoil) in faults {
            let mut scene = stage([4, 4], [sheet([0.0, 0.0, 4.0, 4.0], 0.0, RED)]);
            spoil(&mut scene);
            match renderer.render(&scene) {
                Err(Error::Invalid(message)) => assert!(message.contains(named), "{message}"),
                other => panic!("{named}: {other:?}"),
            }
        }
    }
}
