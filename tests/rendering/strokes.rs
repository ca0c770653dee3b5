//! Lines and points.

use pelure::{Camera, Engine, Mesh, Method, Primitives, Scene};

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
fn a_line_that_passes_behind_the_eye_keeps_its_width() {
    let mut scene: Scene = stage([16, 16], [line([[0.0, -1.0, 5.0], [0.0, -1.0, -8.0]], 4.0, RED)]);
    scene.camera = Camera::looking_at([0.0; 3], [0.0, 0.0, -1.0]);
    scene.camera.projection = pelure::Projection::Perspective { fovy: 90.0 };
    scene.camera.near = Some(0.1);
    // Its far end is an eighth of the half height below the middle: at row 9.
    let is_covered = |x, y| (6..10).contains(&x) && y >= 9;
    ExactWays::new().assert_pixels(&scene, |x, y| [255 * u8::from(is_covered(x, y)), 0, 0, 255]);
}
