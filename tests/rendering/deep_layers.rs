//! No method has a limit on layers.

use pelure::glam::{DAffine3, DVec3};
use pelure::{Blend, Engine, Mesh, Method, Part, Primitives, Scene};

use crate::support::*;

/// `count` faint sheets in a scrambled order, and the pixel that they make. Their colour runs from
/// red at the back to blue at the front, and the nearest and the farthest are strong, so a lost or
/// misplaced layer shows. With `adds`, every third sheet uses the blend state `add`.
pub fn stack(count: u32, size: [u32; 2], adds: bool) -> (Scene, [u8; 4]) {
    let color_of = |layer: u32| {
        let nearness = f64::from(layer) / f64::from(count);
        match layer {
            0 => (DVec3::Y, 0.75),
            _ if layer == count - 1 => (DVec3::X, 0.25),
            _ => (DVec3::new(1.0 - nearness, 0.0, nearness), 1.0 / f64::from(count)),
        }
    };
    let is_added = |layer: u32| adds && layer % 3 == 1;
    let parts = (0..count).map(|place| place * 7919 % count).map(|layer| {
        let ((color, alpha), z) = (color_of(layer), f64::from(layer) / f64::from(count));
        let edges = [0.0, 0.0, size[0].into(), size[1].into()];
        let mut part = sheet(edges, z, color.extend(alpha).as_vec4().into());
        part.material.blend = is_added(layer).then_some(Blend::ADD);
        part
    });
    let color = (0..count).fold(DVec3::ZERO, |behind, layer| {
        let (color, alpha) = color_of(layer);
        color * alpha + behind * if is_added(layer) { 1.0 } else { 1.0 - alpha }
    });
    (stage(size, parts), (color.extend(1.0) * 255.0).round().as_u8vec4().into())
}

fn assert_stack(engine: Engine, method: Method, count: u32, adds: bool) {
    let (scene, expected) = stack(count, [4, 3], adds);
    let drawn = renderer(engine).render(&by(method, &scene)).unwrap();
    assert_pixels(&format!("{engine}, {method}, {count}"), &drawn.picture, |_, _| expected);
    assert!(drawn.report.exact);
}

#[test]
fn every_exact_method_passes_what_a_byte_can_count() {
    for method in EXACT_METHODS {
        assert_stack(Engine::Gpu, method, 300, false);
        assert_stack(Engine::Gpu, method, 300, true);
    }
}

#[test]
fn lists_too_long_for_one_pass_are_still_sorted() {
    for engine in [Engine::Gpu, Engine::Raster] {
        assert_stack(engine, Method::Auto, 3000, false);
        assert_stack(engine, Method::Auto, 3000, true);
    }
}

#[test]
fn a_layer_limit_is_exact_only_if_it_drops_nothing() {
    let (mut scene, _) = stack(5, [4, 3], false);
    for (engine, methods) in [(Engine::Gpu, &EXACT_METHODS[..]), (Engine::Raster, &[Method::Auto])]
    {
        let mut renderer = renderer(engine);
        for (&method, limit) in methods.iter().flat_map(|m| [0, 4, 5, 6].map(|limit| (m, limit))) {
            scene.transparency.max_layers = Some(limit);
            let report = renderer.render(&by(method, &scene)).unwrap().report;
            assert_eq!(report.exact, limit >= 5, "{engine}, {method}, {limit}");
        }
    }
}

/// One mesh of red sheets, each given by its edges and its z, and 2% opaque.
fn red_sheets(sheets: impl Iterator<Item = ([f64; 4], f64)>) -> Part {
    let corners = sheets.flat_map(|(edges, z)| {
        let positions = rectangle(edges, z).positions;
        [0, 1, 2, 0, 2, 3].map(|corner| positions[corner])
    });
    let corners = Vec::from_iter(corners);
    let triangles = (0..corners.len() as u32 / 3).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect();
    unlit(Mesh::new(corners, Primitives::Triangles(triangles)), with_alpha(RED, 0.02))
}

#[test]
fn a_crowd_in_one_corner_of_a_wide_part_loses_no_layer() {
    // The part's bounds suggest that its lists are nearly empty.
    let crowd = (0..100).map(|layer| ([0.0, 0.0, 3.0, 3.0], f64::from(layer) / 100.0));
    let part = red_sheets(crowd.chain([([198.0, 198.0, 200.0, 200.0], 0.0)]));
    let drawn = renderer(Engine::Gpu).render(&stage([200, 200], [part])).unwrap();
    assert_pixels("crowd", &drawn.picture, |x, y| match (x, y) {
        // 255 × (1 − 0.98¹⁰⁰), and 255 × 0.02.
        (..3, ..3) => [221, 0, 0, 255],
        (198.., 198..) => [5, 0, 0, 255],
        _ => [0, 0, 0, 255],
    });
    assert_eq!((drawn.report.method, drawn.report.layers), (Method::ABuffer, Some(100)));
}

#[test]
fn layers_a_few_steps_of_depth_apart_come_in_order() {
    // A far sheet sets the depth range, of which the others take a hundred-thousandth. They lie
    // 10⁻⁴ of their size apart, so they do not touch.
    let (mut scene, expected) = stack(40, [4, 3], false);
    for part in &mut scene.parts {
        part.world_from_model = DAffine3::from_scale(DVec3::new(1.0, 1.0, 0.02));
    }
    scene.parts.push(sheet([0.0, 0.0, 4.0, 3.0], -2000.0, [0.0, 0.0, 0.0, 0.5]));
    ExactWays::new().assert_pixels(&scene, |_, _| expected);
}

#[test]
fn what_is_hidden_at_some_samples_still_shows_beside_them() {
    // On the left, 40 sheets hide 60 faint ones. On the right those give 255 × (1 − 0.98⁶⁰).
    let parts =
        (0..100).map(|place| place * 37 % 100).map(|layer| match f64::from(layer) / 100.0 {
            z if layer < 60 => sheet([0.0, 0.0, 4.0, 2.0], z, with_alpha(RED, 0.02)),
            z => sheet(
                [0.0, 0.0, 2.0, 2.0],
                z,
                with_alpha(if layer == 99 { BLUE } else { GREEN }, 0.6),
            ),
        });
    let scene = stage([4, 2], parts);
    let expected = |x, _| if x < 2 { [0, 102, 153, 255] } else { [179, 0, 0, 255] };
    ExactWays::new().assert_pixels(&scene, expected);
    assert_eq!(renderer(Engine::Raster).render(&scene).unwrap().report.layers, Some(100));
    assert_stack(Engine::Raster, Method::Auto, 150, false);
}

#[test]
fn the_last_of_many_coincident_sheets_is_the_nearest_whichever_is_drawn_first() {
    // The green parts reach farther back, so a crowded tile takes the blue one before them.
    let edges = [0.0, 0.0, 4.0, 2.0];
    let mut green = red_sheets([(edges, 0.0), (edges, -1.0)].into_iter());
    green.material.color = with_alpha(GREEN, 0.6).into();
    let parts = vec![green; 500].into_iter().chain([sheet(edges, 0.0, with_alpha(BLUE, 0.6))]);
    let drawn = renderer(Engine::Raster).render(&stage([4, 2], parts)).unwrap();
    assert_pixels("coincident", &drawn.picture, |_, _| [0, 102, 153, 255]);
    assert_eq!(drawn.report.layers, Some(1001));
}
