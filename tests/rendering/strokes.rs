//! Lines and points.

use pelure::glam::Vec4;
use pelure::{Camera, Engine, Mesh, Method, Primitives, Projection};

use crate::support::*;

fn line(ends: [[f64; 3]; 2], width: f32, color: [f32; 4]) -> pelure::Part {
    let mut part = unlit(Mesh::new(ends, Primitives::Lines(vec![[0, 1]])), color);
    part.material.line_width = width;
    part
}

#[test]
fn a_line_is_a_rectangle_and_a_point_a_square_in_pixels() {
    let mut point =
        unlit(Mesh::new([[6.0, -6.0, 1.0]], Primitives::Points(vec![0])), with_alpha(BLUE, 0.5));
    point.material.point_size = 6.0;
    let across = line([[2.0, -5.0, 0.0], [14.0, -5.0, 0.0]], 2.0, with_alpha(RED, 0.8));
    let down = line([[12.5, -1.0, 2.0], [12.5, -11.0, 2.0]], 3.0, GREEN);
    let mut scene = stage([16, 12], [point, across, down]);
    let expected = |x, y| {
        let is_in = |[left, top, right, bottom]: [u32; 4]| {
            (left..right).contains(&x) && (top..bottom).contains(&y)
        };
        match (is_in([11, 1, 14, 11]), is_in([3, 3, 9, 9]), is_in([2, 4, 14, 6])) {
            (true, ..) => [0, 255, 0, 255],
            (_, true, true) => [102, 0, 128, 255],
            (_, true, _) => [0, 0, 128, 255],
            (.., true) => [204, 0, 0, 255],
            _ => [0, 0, 0, 255],
        }
    };
    let (mut ways, mut gpu) = (ExactWays::new(), renderer(Engine::Gpu));
    for antialias in [1, 2] {
        scene.image.antialias = antialias;
        ways.assert_pixels(&scene, expected);
        for method in [Method::Bsp, Method::Sorted, Method::SortedObjects] {
            assert_pixels(&method.to_string(), &draw(&mut gpu, &by(method, &scene)), expected);
        }
    }
}

#[test]
fn a_line_that_passes_behind_the_eye_keeps_its_width_and_its_colours() {
    let (mut ways, mut gpu) = (ExactWays::new(), renderer(Engine::Gpu));
    for ends in [[0, 1], [1, 0]] {
        let mut mesh =
            Mesh::new([[0.0, -1.0, 2.0], [0.0, -1.0, -32.0]], Primitives::Lines(vec![ends]));
        mesh.colors = vec![Vec4::W, RED.into()];
        let mut scene = stage([64, 64], [unlit(mesh, [1.0, 1.0, 1.0, 0.5])]);
        scene.parts[0].material.line_width = 4.0;
        scene.camera = Camera::looking_at([0.0; 3], [0.0, 0.0, -1.0]);
        scene.camera.projection = Projection::Perspective { fovy: 90.0 };
        scene.camera.near = Some(0.1);
        let expected = |x, y| {
            let depth = 32.0 / (f64::from(y) + 0.5 - 32.0);
            let is_covered = (30..34).contains(&x) && y >= 33;
            [u8::from(is_covered) * (127.5 * (2.0 + depth) / 34.0).round() as u8, 0, 0, 255]
        };
        ways.assert_pixels(&scene, expected);
        assert_pixels("sorted", &draw(&mut gpu, &by(Method::Sorted, &scene)), expected);
    }
}
