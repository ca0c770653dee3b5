//! What the fuzz targets share: a folder of files, and what must hold of any input.

use std::path::PathBuf;
use std::sync::LazyLock;

use pelure::{Association, Mesh, Primitives};

/// A small PNG texture.
pub const WOOD: &[u8] = include_bytes!("../../tests/data/inputs/same/obj/maps/wood.png");

/// Holds files for the input to name. `run` removes it, as a fuzzer ends with no clean-up.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap().keep();
    for (name, bytes) in [
        ("wood.png", WOOD),
        ("wood.tga", include_bytes!("../../tests/data/inputs/same/obj/maps/wood.tga")),
        ("box data.bin", include_bytes!("../../tests/data/inputs/same/gltf/box data.bin")),
        ("box.ply", include_bytes!("../../tests/data/inputs/same/ply/clean.ply")),
    ] {
        std::fs::write(folder.join(name), bytes).unwrap();
    }
    folder
});

/// Writes a file beside the others.
pub fn write(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// Loads `bytes` as the file `name`. It must be refused, or give meshes that can be drawn.
pub fn load(name: &str, bytes: &[u8]) {
    match pelure::load(write(name, bytes)) {
        Ok(loaded) => loaded.scene.parts.iter().take(100).for_each(|part| check(&part.mesh)),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

fn check(mesh: &Mesh) {
    let count = mesh.positions.len();
    let indices = match &mesh.primitives {
        Primitives::Triangles(triangles) => triangles.as_flattened(),
        Primitives::Lines(lines) => lines.as_flattened(),
        Primitives::Points(points) => points,
        other => panic!("no file has {other:?}"),
    };
    assert!(indices.iter().all(|&index| (index as usize) < count));
    assert!(mesh.positions.iter().all(|position| position.is_finite()));
    assert!(mesh.normals.iter().all(|normal| normal.is_finite()));
    assert!(mesh.colors.iter().chain(&mesh.tangents).all(|value| value.is_finite()));
    assert!(mesh.uvs.iter().chain(&mesh.second_uvs).all(|uv| uv.is_finite()));
    for field in &mesh.fields {
        let cells = indices.len() / if mesh.triangle_count() > 0 { 3 } else if matches!(mesh.primitives, Primitives::Lines(_)) { 2 } else { 1 };
        let needed = if field.on == Association::Points { count } else { cells };
        assert_eq!(field.values.len(), needed * field.components);
    }
    for length in [mesh.normals.len(), mesh.colors.len(), mesh.uvs.len(), mesh.tangents.len()] {
        assert!(length == 0 || length == count);
    }
}
