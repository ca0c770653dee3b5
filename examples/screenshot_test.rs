//! A screenshot test of a scene built in code. In a project, `main`'s body goes in a `#[test]`.
//!
//! Run it from the crate's root. After changing the scene, take the new picture as the baseline
//! with `PELURE_ACCEPT=1 cargo run --example screenshot_test`.

use pelure::{Camera, Material, Mesh, Part, Primitives, Scene};

fn main() {
    pelure::assert_scene(&crossed_panes(), "examples/screenshot_test.png");
    println!("the picture matches its baseline");
}

/// Two see-through panes that cut through each other, so that neither is in front.
fn crossed_panes() -> Scene {
    let pane = |name: &str, slant: f64, color: [f32; 4]| {
        let corners =
            [[-1.0, -1.0, -slant], [1.0, -1.0, slant], [1.0, 1.0, slant], [-1.0, 1.0, -slant]];
        let mesh = Mesh::new(corners, Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]));
        Part::new(name, mesh, Material::new(color))
    };
    let mut scene = Scene::new([
        pane("orange", 0.7, [1.0, 0.3, 0.0, 0.7]),
        pane("blue", -0.7, [0.0, 0.2, 1.0, 0.7]),
    ]);
    scene.image.size = [320, 240];
    scene.camera = Camera::looking_at([1.5, 2.0, 6.0], [0.0; 3]);
    scene
}
