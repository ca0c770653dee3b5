//! What each method gets right, what it gets wrong, and what it says of itself.

use pelure::glam::Vec4;
use pelure::{Blend, BlendEquation, BlendFactor, BlendOp, Engine, Method};

use crate::support::*;

#[test]
fn bsp_splits_triangles_until_an_order_exists() {
    let mut gpu = renderer(Engine::Gpu);
    for name in
        ["oit-intersecting", "oit-cycle", "oit-nested-lit", "oit-coincident", "oit-textured"]
    {
        let (scene, expected) = case(name);
        assert_within(name, &draw(&mut gpu, &by(Method::Bsp, &scene)), &expected, 4);
    }
}

#[test]
fn sorting_is_wrong_where_no_order_exists() {
    let mut gpu = renderer(Engine::Gpu);
    for name in ["oit-intersecting", "oit-cycle"] {
        let (scene, expected) = case(name);
        for method in [Method::Sorted, Method::SortedObjects] {
            let wrong = draw(&mut gpu, &by(method, &scene)).share_off_by(&expected, 4);
            assert!(wrong > 0.004, "{name} by {method}: {wrong}");
        }
    }
}

#[test]
fn sorting_is_right_where_one_does_and_unsorted_follows_the_scene() {
    let layers = [(2.0, RED), (1.0, BLUE)];
    let scene =
        stage([4, 4], layers.map(|(z, c)| sheet([0.0, 0.0, 4.0, 4.0], z, with_alpha(c, 0.5))));
    for mut renderer in [Engine::Gpu, Engine::Raster].map(renderer) {
        for (method, expected) in [
            (Method::Sorted, [128, 0, 64, 255]),
            (Method::SortedObjects, [128, 0, 64, 255]),
            (Method::Unsorted, [64, 0, 128, 255]),
        ] {
            let picture = draw(&mut renderer, &by(method, &scene));
            assert_pixels(&method.to_string(), &picture, |_, _| expected);
        }
    }
}

#[test]
fn weighted_is_the_same_in_any_order() {
    let mut gpu = renderer(Engine::Gpu);
    for name in ["oit-intersecting", "oit-nested-lit", "oit-deep"] {
        let mut scene = by(Method::Weighted, &case(name).0);
        let forwards = draw(&mut gpu, &scene);
        scene.parts.reverse();
        assert_eq!(draw(&mut gpu, &scene).share_off_by(&forwards, 1), 0.0, "{name}");
    }
}

#[test]
fn each_method_reports_itself_and_only_four_claim_to_be_exact() {
    let (scene, mut gpu) = (case("oit-cycle").0, renderer(Engine::Gpu));
    for &method in Method::ALL {
        let report = gpu.render(&by(method, &scene)).unwrap().report;
        assert_eq!(report.method, if method == Method::Auto { Method::ABuffer } else { method });
        assert_eq!(report.exact, EXACT_METHODS.contains(&report.method), "{method}");
    }
}

#[test]
fn dual_peeling_says_when_it_hands_other_blend_states_to_peeling() {
    let scene = by(Method::DualPeel, &case("oit-mixed-blends").0);
    assert_eq!(renderer(Engine::Gpu).render(&scene).unwrap().report.method, Method::Peel);
}

#[test]
fn every_factor_and_operation_gives_its_formula_as_a_device_state_and_in_arithmetic() {
    use BlendFactor::*;
    let (src, fixed) = (Vec4::new(0.9, 0.3, 0.5, 0.6), Vec4::new(0.2, 0.7, 0.4, 0.3));
    let (background, dst) = (Vec4::new(0.5, 0.75, 0.25, 0.8), Vec4::new(0.4, 0.6, 0.2, 0.8));
    let pairs = [
        ([Zero, One], Vec4::ZERO),
        ([SrcColor, OneMinusSrcColor], src),
        ([SrcAlpha, OneMinusSrcAlpha], Vec4::splat(src.w)),
        ([DstColor, OneMinusDstColor], dst),
        ([DstAlpha, OneMinusDstAlpha], Vec4::splat(dst.w)),
        ([ConstantColor, OneMinusConstantColor], fixed),
        ([ConstantAlpha, OneMinusConstantAlpha], Vec4::splat(fixed.w)),
    ];
    let factors: Vec<_> = pairs.iter().flat_map(|&([f, g], v)| [(f, v), (g, 1.0 - v)]).collect();
    let operations =
        [BlendOp::Add, BlendOp::Subtract, BlendOp::ReverseSubtract, BlendOp::Min, BlendOp::Max];
    let (mut parts, mut expected) = (Vec::new(), Vec::new());
    for (index, op) in (0..30).zip(operations.iter().cycle()) {
        // The stride sets a constant's colour against a constant's alpha too.
        let [(f, of_src), (g, of_dst)] = [index, index + 2 + index / 14].map(|i| factors[i % 14]);
        let color = match op {
            BlendOp::Add => src * of_src + dst * of_dst,
            BlendOp::Subtract => src * of_src - dst * of_dst,
            BlendOp::ReverseSubtract => dst * of_dst - src * of_src,
            BlendOp::Min => src.min(dst),
            _ => src.max(dst),
        };
        let alpha = src.w + dst.w * (1.0 - src.w);
        let straight = (color / alpha).with_w(alpha).clamp(Vec4::ZERO, Vec4::ONE);
        expected.push((straight * 255.0).round().as_u8vec4().to_array());

        let mut blend = Blend::new(BlendEquation::new(*op, f, g));
        blend.constant = fixed;
        parts.push(sheet([index as f64, 0.0, index as f64 + 1.0, 1.0], 0.0, src.into()));
        parts[index].material.blend = Some(blend);
    }
    let mut scene = stage([30, 1], parts);
    scene.image.background = background;
    ExactWays::new().assert_pixels(&scene, |x, _| expected[x as usize]);
    let by_the_device = draw(&mut renderer(Engine::Gpu), &by(Method::Unsorted, &scene));
    assert_pixels("unsorted", &by_the_device, |x, _| expected[x as usize]);
}
