//! Simple solids, as meshes and as OBJ files.

use std::f64::consts::TAU;
use std::fmt::Write;

use pelure::glam::{DAffine3, DVec3};
use pelure::{Material, Mesh, Part, Primitives};

/// A closed tube of `sides` from z = 0 to `height`. With an inner radius of 0 it is a rod.
pub fn tube([inner, outer]: [f64; 2], height: f64, sides: u32, phase: f64) -> Mesh {
    let ring = |side: u32| {
        let (sin, cos) = (TAU * f64::from(side) / f64::from(sides) + phase).sin_cos();
        let corners = [(inner, 0.0), (outer, 0.0), (outer, height), (inner, height)];
        corners.map(|(radius, z)| [radius * cos + 0.0, radius * sin + 0.0, z])
    };
    let walls = (0..4 * sides).filter(|it| inner > 0.0 || it % 4 != 3).flat_map(|a| {
        let b = a / 4 * 4 + (a + 1) % 4;
        let [c, d] = [a, b].map(|it| (it + 4) % (4 * sides));
        [[a, d, b], [a, c, d]]
    });
    Mesh::new((0..sides).flat_map(ring), Primitives::Triangles(walls.collect()))
}

pub fn block(low: [f64; 3], high: [f64; 3]) -> Mesh {
    let corners = (0..8).map(|bits| [0, 1, 2].map(|axis| [low, high][bits >> axis & 1][axis]));
    let sides =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let triangles = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    Mesh::new(corners, Primitives::Triangles(triangles.collect()))
}

pub fn cube(low: [f64; 3], side: f64) -> Mesh {
    block(low, low.map(|it| it + side))
}

/// `mesh` with its triangles changed.
pub fn edited(mut mesh: Mesh, change: impl FnOnce(&mut Vec<[u32; 3]>)) -> Mesh {
    let Primitives::Triangles(triangles) = &mut mesh.primitives else { unreachable!() };
    change(triangles);
    mesh
}

pub fn placed(name: &str, mesh: Mesh, world_from_model: DAffine3) -> Part {
    let mut part = Part::new(name, mesh, Material::default());
    part.world_from_model = world_from_model;
    part
}

pub fn obj(bodies: &[(&str, Mesh)]) -> String {
    let (mut text, mut first) = (String::new(), 1);
    for (name, mesh) in bodies {
        writeln!(text, "o {name}").unwrap();
        mesh.positions
            .iter()
            .for_each(|DVec3 { x, y, z }| writeln!(text, "v {x} {y} {z}").unwrap());
        let Primitives::Triangles(triangles) = &mesh.primitives else { unreachable!() };
        for [a, b, c] in triangles.iter().map(|it| it.map(|it| it + first)) {
            writeln!(text, "f {a} {b} {c}").unwrap();
        }
        first += mesh.positions.len() as u32;
    }
    text
}
