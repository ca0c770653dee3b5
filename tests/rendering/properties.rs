//! Random scenes, from a fixed seed.

use std::cell::RefCell;

use pelure::glam::{DVec2, DVec3, Vec3, Vec4};
use pelure::{
    AlphaTest, Blend, Camera, ColorSpace, Compare, Cull, Engine, Highlight, Interpolation, Light,
    Material, Mesh, Part, Primitives, Projection, Scene, Shading,
};
use proptest::array::{uniform3, uniform4};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{ExactWays, assert_matches, check, draw, renderer, stage, unlit};

fn soup(corners: Vec<([f64; 3], [f32; 4])>) -> Mesh {
    let triangles = (0..corners.len() as u32 / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    let mut mesh = Mesh::new(corners.iter().map(|c| c.0), Primitives::Triangles(triangles));
    mesh.colors = corners.iter().map(|corner| corner.1.into()).collect();
    mesh
}

prop_compose! {
    fn material()(
        shading in select(vec![Shading::Phong, Shading::Gouraud, Shading::Flat, Shading::Unlit, Shading::Pbr]),
        highlight in select(vec![Highlight::Phong, Highlight::Blinn]),
        interpolation in select(vec![Interpolation::Smooth, Interpolation::Flat, Interpolation::Noperspective]),
        cull in select(vec![None, None, Some(Cull::Back), Some(Cull::Front)]),
        blend in select(vec![None, None, None, None, None, Some(Blend::ADD), Some(Blend::MULTIPLY)]),
        tests_alpha in prop::bool::weighted(0.25),
    ) -> Material {
        let mut material = Material::default();
        (material.shading, material.highlight) = (shading, highlight);
        (material.interpolation, material.cull, material.blend) = (interpolation, cull, blend);
        (material.specular, material.shininess) = (Vec3::splat(0.4), 12.0);
        material.alpha_test = tests_alpha.then_some(AlphaTest { func: Compare::Greater, reference: 0.4 });
        material
    }
}

prop_compose! {
    fn part()(
        corners in vec((uniform3(-1.5..1.5), uniform4(0.1_f32..1.0)), 6..30),
        material in material(),
        is_mirrored in any::<bool>(),
    ) -> Part {
        let mut part = Part::new("random", soup(corners), material);
        part.world_from_model.matrix3.x_axis.x = if is_mirrored { -0.7 } else { 1.0 };
        part
    }
}

prop_compose! {
    fn scene()(
        parts in vec(part(), 1..4),
        eye in uniform3(0.5..2.5),
        projection in select(vec![
            Projection::Perspective { fovy: 60.0 },
            Projection::Frustum { window: [-0.2, 0.4, -0.3, 0.2] },
            Projection::Oblique { height: Some(3.0), shear: DVec2::new(0.3, -0.2) },
        ]),
        background in uniform4(0.0_f32..1.0),
        antialias in 1_u32..3,
    ) -> Scene {
        let mut scene = Scene::new(parts);
        scene.camera = Camera::looking_at(eye, DVec3::ZERO);
        (scene.camera.projection, scene.camera.near, scene.camera.far) = (projection, Some(0.5), Some(4.0));
        (scene.image.size, scene.image.antialias) = ([200, 150], antialias);
        (scene.image.background, scene.image.color_space) = (Vec4::from(background), ColorSpace::Raw);
        scene.lights = vec![
            Light::Ambient { color: Vec3::splat(0.2) },
            Light::Point { color: Vec3::splat(0.7), position: DVec3::new(1.0, 3.0, 2.0) },
        ];
        scene
    }
}

#[test]
fn the_exact_methods_agree_with_the_rasteriser() {
    let tools = RefCell::new((ExactWays::new(), renderer(Engine::Raster)));
    check(24, scene(), |scene| {
        let (ways, raster) = &mut *tools.borrow_mut();
        let expected = draw(raster, &scene);
        for (way, picture) in ways.draw(&scene) {
            assert_matches(&format!("random scene, {way}"), &picture, &expected);
        }
    });
}

#[test]
fn shuffling_triangles_at_distinct_depths_changes_nothing() {
    let triangle = uniform3((0.0..64.0, -64.0..0.0, uniform4(0.1_f32..0.9)));
    let orders = (vec(triangle, 40), Just(Vec::from_iter(0..40_usize)).prop_shuffle());
    let ways = RefCell::new(ExactWays::new());
    check(12, orders, |(triangles, shuffled)| {
        let pictures = |order: Vec<usize>| {
            let corners =
                |n: usize| triangles[n].map(|(x, y, color)| ([x, y, n as f64 / 8.0], color));
            let mesh = soup(order.into_iter().flat_map(corners).collect());
            ways.borrow_mut().draw(&stage([64, 64], [unlit(mesh, [1.0; 4])]))
        };
        assert_eq!(pictures(shuffled), pictures((0..40).collect()));
    });
}
