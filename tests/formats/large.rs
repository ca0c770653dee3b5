//! Files of over 8 MiB, which are read in blocks.

use crate::stl;
use crate::support::{Folder, corners};

fn triangles(count: usize) -> Vec<[f32; 9]> {
    (0..count).map(|it| it as f32).map(|x| [x, 0.0, 0.0, x, 1.0, 0.0, x, 0.0, 1.0]).collect()
}

/// Every other line is continued on the next.
fn obj(triangles: &[[f32; 9]]) -> String {
    let vertex = |[x, y, z]: &[f32; 3]| format!("v {x:60} \\\r\n{y} {z}\r\n");
    let face = |triangle: &[f32; 9]| {
        String::from_iter(triangle.as_chunks().0.iter().map(vertex)) + "f -3 \\\r\n-2 -1\r\n"
    };
    triangles.iter().map(face).collect()
}

#[test]
fn nothing_is_lost_between_blocks() {
    let triangles = triangles(180_000);
    for (name, count, bytes) in [
        ("a.stl", 180_000, stl::binary("", &triangles)),
        ("a.stl", 80_000, stl::text("", &triangles[..80_000]).into()),
        ("a.obj", 80_000, obj(&triangles[..80_000]).into()),
    ] {
        assert!(bytes.len() > 8 << 20);
        let expected = triangles[..count].as_flattened().iter().map(|&it| f64::from(it));
        assert!(corners(&Folder::new().load(name, bytes)).into_iter().flatten().eq(expected));
    }
}

#[test]
fn lines_are_counted_across_blocks() {
    let triangles = triangles(80_000);
    Folder::new().refuse("a.obj", obj(&triangles) + "v 0 x 0\n", &["line 640001:"]);
    let text = stl::text("", &triangles).replace("endsolid", "facets");
    Folder::new().refuse("a.stl", text, &["line 560002:"]);
}
