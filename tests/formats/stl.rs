//! STL, as text and binary.

use crate::support::{Folder, areas, assert_near, at_corners, corners, floats, names};

const TRIANGLE: [f32; 9] = [0.0, 0.0, 0.0, 0.1, 0.0, 0.0, 0.0, 1.0, 0.0];

/// The facet normals point the wrong way.
pub fn binary(comment: &str, triangles: &[[f32; 9]]) -> Vec<u8> {
    let mut bytes = format!("{comment:80}").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        bytes.extend([floats(&[0.0, 0.0, -1.0]), floats(triangle), vec![0x12, 0x34]].concat());
    }
    bytes
}

pub fn text(name: &str, triangles: &[[f32; 9]]) -> String {
    let facet = |triangle: &[f32; 9]| {
        let vertex = |[x, y, z]: &[f32; 3]| format!("vertex {x:e} {y:e} {z:e}\n");
        let vertices: String = triangle.as_chunks().0.iter().map(vertex).collect();
        format!("facet normal -1.#IND00 nan 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    format!("solid {name}\n{}endsolid {name}\n", triangles.iter().map(facet).collect::<String>())
}

#[test]
fn every_form_gives_the_same_triangle_and_no_normals() {
    let (plain, written) = (binary("", &[TRIANGLE]), text("", &[TRIANGLE]));
    let uncounted = [&plain[..80], &[0; 4], &plain[84..]].concat();
    for bytes in [
        binary("solid part", &[TRIANGLE]),
        [binary("solid part", &[TRIANGLE]), b"endsolid\r\n".to_vec()].concat(),
        [binary("solid: facet and vertex data", &[TRIANGLE]), vec![0; 7]].concat(),
        [&plain[..], &[0; 100]].concat(),
        uncounted,
        plain,
        written.replace('\n', " ").into(),
        written.replace("end", "end ").into(),
        written.replacen("solid ", "solid \0\0\0\0", 1).into(),
        written.replacen("solid ", "", 1).into(),
        format!("{written}Thank you.\n").into(),
        written.into(),
    ] {
        let parts = Folder::new().load("part.stl", &bytes);
        assert_eq!(corners(&parts).concat(), TRIANGLE.map(f64::from), "{bytes:?}");
        assert!(parts[0].mesh.normals.is_empty());
        assert_eq!(names(&parts), ["part"]);
    }
}

#[test]
fn each_solid_is_a_part() {
    let solids = [("Top facet", 1), ("void", 0), ("solid base", 2)];
    let file: String = solids.map(|(name, count)| text(name, &vec![TRIANGLE; count])).concat();
    let parts = Folder::new().load("a.stl", file);
    assert_eq!((names(&parts), areas(&parts).len()), (vec!["Top facet", "solid base"], 3));
    assert_eq!(Folder::new().load("a.stl", binary("", &[TRIANGLE]).repeat(3)).len(), 3);
}

#[test]
fn equal_corners_share_a_vertex_and_degenerate_triangles_count() {
    let mesh = &Folder::new().load("a.stl", binary("", &[TRIANGLE, [0.0; 9]]))[0].mesh;
    assert_eq!((mesh.positions.len(), mesh.triangle_count()), (3, 2));
}

#[test]
fn triangles_that_may_be_lost_are_warned_of() {
    let mut undercounted = binary("", &[TRIANGLE; 3]);
    undercounted[80] = 1;
    Folder::new().load_warned("a.stl", undercounted, &["2 more"]);
    Folder::new().load_warned(
        "a.stl",
        text("", &[TRIANGLE]).replace("endsolid", ""),
        &["cut short"],
    );
}

#[test]
fn broken_files_are_refused() {
    let (bytes, written) = (binary("solid", &[TRIANGLE; 3]), text("", &[TRIANGLE]));
    Folder::new().refuse("a.stl", &bytes[..200], &["cut short", "2 of its 3"]);
    Folder::new().refuse(
        "a.stl",
        [&bytes[..80], &[255; 4], &bytes[84..]].concat(),
        &["4294967295"],
    );
    Folder::new().refuse("a.stl", [0; 40], &["cut short"]);
    Folder::new().refuse("a.stl", binary("", &[]), &["empty"]);
    Folder::new().refuse(
        "a.stl",
        binary("", &[TRIANGLE, [f32::NAN; 9]]),
        &["triangle 2", "finite"],
    );
    Folder::new().refuse(
        "a.stl",
        &written[..written.find("endloop").unwrap()],
        &["line 6", "cut short"],
    );
    Folder::new().refuse(
        "a.stl",
        written.replace("vertex 0e0 0e0 0e0\n", ""),
        &["line 7", "has 2"],
    );
    Folder::new().refuse("a.stl", written.replace("endloop", "oops"), &["line 7", "\"oops\""]);
}

#[test]
fn facets_have_colours_only_if_the_header_declares_them() {
    let mut bytes = binary("COLOR=", &[TRIANGLE; 2]);
    bytes[6..10].copy_from_slice(&[0, 0, 255, 255]);
    // Full red; and the top bit, which asks for the header's colour.
    bytes[132..134].copy_from_slice(&31_u16.to_le_bytes());
    bytes[182..184].copy_from_slice(&0x801f_u16.to_le_bytes());
    let mesh = &Folder::new().load("a.stl", &bytes)[0].mesh;
    let colors = at_corners(mesh, &mesh.colors);
    assert_near(colors[0], [1.0, 0.0, 0.0, 1.0]);
    assert_near(colors[3], [0.0, 0.0, 1.0, 1.0]);
    bytes[0] = b' ';
    assert!(Folder::new().load("a.stl", &bytes)[0].mesh.colors.is_empty());
}
