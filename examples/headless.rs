//! Draws a model file, and a mesh made in memory, to PNG files. It needs no display.
//!
//! `cargo run --example headless [FOLDER]`

use std::path::PathBuf;

use pelure::glam::DAffine3;
use pelure::{Material, Mesh, Part, Primitives, Renderer, Scene};

fn main() -> pelure::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    let mut renderer = Renderer::new()?;

    let mut gearbox = pelure::load("assets/gearbox.glb")?.scene;
    gearbox.multiply_opacity(0.5);
    renderer.render(&gearbox)?.picture.save(folder.join("gearbox.png"))?;

    let rendering = renderer.render(&crossing_triangles())?;
    rendering.picture.save(folder.join("triangles.png"))?;
    println!("{:#?}", rendering.report);
    Ok(())
}

/// Two triangles that pass through each other, so that no order of drawing would be right.
fn crossing_triangles() -> Scene {
    let corners = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.5, 0.0]];
    let mesh = Mesh::new(corners, Primitives::Triangles(vec![[0, 1, 2]]));
    let red = Part::new("red", mesh, Material::new([0.9, 0.1, 0.1, 0.6]));
    let mut blue = Part::new("blue", red.mesh.clone(), Material::new([0.1, 0.2, 0.9, 0.6]));
    blue.world_from_model = DAffine3::from_rotation_y(80_f64.to_radians());
    Scene::new([red, blue])
}
