//! PLY, as text and in both byte orders.

use pelure::glam::Vec3;
use pelure::{Part, Primitives};

use crate::support::*;

const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";
const RGB: &str = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";
const TRIANGLE: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
pub const FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

/// A file whose rows are lists of (type, value).
pub fn file(format: &str, elements: &str, rows: &[Vec<(&str, f64)>]) -> Vec<u8> {
    let mut bytes = format!("ply\nformat {format} 1.0\n{elements}end_header\n").into_bytes();
    for row in rows {
        for &(kind, value) in row {
            let mut stored = match kind {
                _ if format == "ascii" => format!("{value} ").into_bytes(),
                "char" | "uchar" => (value as i64).to_le_bytes()[..1].to_vec(),
                "short" | "ushort" => (value as i64).to_le_bytes()[..2].to_vec(),
                "int" | "uint" => (value as i64).to_le_bytes()[..4].to_vec(),
                "float" => (value as f32).to_le_bytes().to_vec(),
                _ => value.to_le_bytes().to_vec(),
            };
            if format == "binary_big_endian" {
                stored.reverse();
            }
            bytes.extend(stored);
        }
        bytes.extend((format == "ascii").then_some(b'\n'));
    }
    bytes
}

/// One triangle as text. Every vertex has the extra `properties`, with the `values`.
fn triangle(properties: &str, values: [&str; 3], faces: &str, face_rows: &str) -> String {
    let [a, b, c] = values;
    format!(
        "ply\nformat ascii 1.0\nelement vertex 3\n{XYZ}{properties}{faces}end_header\n\
         0 0 0 {a}\n1 0 0 {b}\n0 1 0 {c}\n{face_rows}\n"
    )
}

fn load(bytes: impl AsRef<[u8]>) -> Vec<Part> {
    Folder::new().load("a.ply", bytes)
}

#[test]
fn properties_and_elements_come_in_any_type_and_order() {
    let elements = "comment made by hand\nobj_info none\nelement nothing 4000000000000\n\
        element face 1\nproperty list ushort double extra\nproperty list int uint8 vertex_index\n\
        element camera 1\nproperty uint x\n\
        element vertex 3\nproperty char z\nproperty float32 quality\nproperty float64 y\nproperty short x\n";
    let vertex = |x, y| vec![("char", -2.0), ("float", 9.0), ("double", y), ("short", x)];
    let face = [
        ("ushort", 1.0),
        ("double", 7.0),
        ("int", 3.0),
        ("uchar", 2.0),
        ("uchar", 0.0),
        ("uchar", 1.0),
    ];
    let rows = [
        face.to_vec(),
        vec![("uint", 5.0)],
        vertex(-300.0, 0.1),
        vertex(1.0, 0.0),
        vertex(0.0, 1.0),
    ];
    for format in FORMATS {
        let expected = [[0.0, 1.0, -2.0], [-300.0, 0.1, -2.0], [1.0, 0.0, -2.0]];
        assert_eq!(corners(&load(file(format, elements, &rows))), expected, "{format}");
    }
}

#[test]
fn a_binary_body_may_start_with_a_line_ending_of_its_own() {
    for ending in ["\n", "\r\n", "\r"] {
        let header = "ply\nformat binary_big_endian 1.0\ncomment end_header\nelement vertex 1\n\
                      property uchar x\nproperty uchar y\nproperty uchar z\nend_header\n";
        let parts = load(header.replace('\n', ending) + "\n\r\n");
        assert_eq!(corners(&parts), [[10.0, 13.0, 10.0]], "{ending:?}");
    }
}

#[test]
fn text_rows_may_be_wrapped_joined_or_too_long() {
    let plain = triangle("", [""; 3], FACE, "3 0 1 2");
    assert_eq!(corners(&load(plain.replace("3 0 1 2", "3\n0 1\n2"))), TRIANGLE);
    assert_eq!(corners(&load(plain.replace(" \n", " "))), TRIANGLE);
    let long = triangle("", ["7"; 3], FACE, "3 0 1 2");
    assert_eq!(
        corners(&Folder::new().load_warned("a.ply", long, &["line 10", "more values"])),
        TRIANGLE
    );
}

#[test]
fn colours_of_any_type_are_decoded_but_alpha_is_not() {
    for (kind, values) in [
        ("uchar", "255 128 0 51"),
        ("int", "255 128 0 51"),
        ("ushort", "65535 32896 0 13107"),
        ("float", "1 0.501961 0 0.2"),
        ("double", "255 128 0 51"),
    ] {
        let properties = format!("{RGB}property uchar alpha\n").replace("uchar", kind);
        let parts = load(triangle(&properties, [values; 3], FACE, "3 0 1 2"));
        assert_near(parts[0].mesh.colors[0], [1.0, MID_GREY, 0.0, 0.2]);
        assert_near(parts[0].material.color, [1.0; 4]);
    }
}

#[test]
fn the_raw_colour_space_leaves_colours_as_stored() {
    let folder = Folder::new().with("a.ply", triangle(RGB, ["51 51 51"; 3], FACE, "3 0 1 2"));
    let scene = "version = 1\n[image]\ncolor_space = \"raw\"\n[[object]]\nfile = \"a.ply\"";
    assert_near(folder.load("a.toml", scene)[0].mesh.colors[0], [0.2, 0.2, 0.2, 1.0]);
}

#[test]
fn face_colours_count_unless_the_vertices_vary() {
    let faces = format!("{FACE}{RGB}").replace("face 1", "face 2");
    let reds = |properties, values| {
        let parts = load(triangle(properties, values, &faces, "3 0 1 2 255 0 0\n3 2 1 0 0 0 0"));
        let mesh = &parts[0].mesh;
        at_corners(mesh, &mesh.colors).iter().map(|color| color.x).collect::<Vec<_>>()
    };
    assert_eq!(reds("", [""; 3]), [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    assert_eq!(reds(RGB, ["192 192 192"; 3]), [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    assert_eq!(reds(RGB, ["0 0 0", "255 0 0", "0 0 0"]), [0.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn alpha_of_zero_throughout_is_drawn_opaque_with_a_warning() {
    let rgba = format!("{RGB}property uchar alpha\n");
    let on_faces = triangle("", [""; 3], &format!("{FACE}{rgba}"), "3 0 1 2 255 0 0 0");
    let on_vertices = |values| triangle(&rgba, values, FACE, "3 0 1 2");
    for text in [on_faces, on_vertices(["255 0 0 0"; 3]), on_vertices(["255 0 0 1"; 3])] {
        let parts = Folder::new().load_warned("a.ply", text, &["transparent", "opaque"]);
        assert_near(parts[0].mesh.colors[0], [1.0, 0.0, 0.0, 1.0]);
    }
    assert_eq!(load(on_vertices(["0 0 0 0", "0 0 0 255", "0 0 0 0"]))[0].mesh.colors[0].w, 0.0);
}

#[test]
fn bad_normals_are_made_anew() {
    let properties = "property float nx\nproperty float ny\nproperty float nz\n";
    let parts = load(triangle(properties, ["0 3 0", "0 0 0", "nan 0 1"], FACE, "3 0 1 2"));
    assert_eq!(at_corners(&parts[0].mesh, &parts[0].mesh.normals), [Vec3::Y, Vec3::Z, Vec3::Z]);
    assert!(load(triangle(properties, ["0 0 0"; 3], FACE, "3 0 1 2"))[0].mesh.normals.is_empty());
}

#[test]
fn a_file_may_hold_points_edges_or_strips() {
    let primitives =
        |faces, rows| load(triangle("", [""; 3], faces, rows))[0].mesh.primitives.clone();
    assert_eq!(primitives("", ""), Primitives::Points(vec![0, 1, 2]));
    assert_eq!(primitives("element face 0\n", ""), Primitives::Points(vec![0, 1, 2]));
    let edges = "element edge 1\nproperty int vertex1\nproperty int vertex2\n";
    assert_eq!(primitives(edges, "2 0"), Primitives::Lines(vec![[2, 0]]));
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    let expected = Primitives::Triangles(vec![[0, 1, 2], [2, 1, 0], [1, 2, 0]]);
    assert_eq!(primitives(strips, "8 0 1 2 0 -1 1 2 0"), expected);
}

#[test]
fn each_texture_file_makes_a_part_and_replaces_the_colours() {
    let faces = format!(
        "comment TextureFile red one.png\ncomment TextureFile green.png\n\
         {FACE}property list uchar float texcoord\nproperty int texnumber\n"
    );
    let rows = "3 0 1 2 6 0 0 1 0 0.25 1 1\n3 0 1 2 0 0";
    let text = triangle(RGB, ["9 9 9"; 3], &faces.replace("face 1", "face 2"), rows);
    let folder = Folder::new().with("red one.png", png(&[RED])).with("green.png", png(&[GREEN]));
    let parts = folder.load("a.ply", &text);
    assert_eq!([texels(&parts[0]), texels(&parts[1])], [[RED], [GREEN]]);
    assert_near(parts[1].mesh.uvs[2], [0.25, 0.0]);
    assert!(parts[1].mesh.colors.is_empty());
    Folder::new().load_warned("a.ply", text, &["red one.png", "green.png"]);
}

#[test]
fn broken_files_are_refused() {
    let plain = triangle("", [""; 3], FACE, "3 0 1 2");
    for (old, new, words) in [
        ("3 0 1 2", "3 0 1 3", ["line 13", "index 3"]),
        ("3 0 1 2", "3 0 1 -1", ["line 13", "index -1"]),
        ("3 0 1 2", "-3 0 1 2", ["line 13", "length"]),
        ("3 0 1 2", "4000000000 0 1 2", ["line 13", "cut short"]),
        ("1 0 0 \n", "1 0\n", ["line 11", "fewer values"]),
        ("vertex 3", "vertex 2000000000", ["2000000000", "cut short"]),
        ("vertex 3", "vertex -3", ["line 3", "\"-3\""]),
        ("float y", "real y", ["line 5", "\"real\""]),
        ("float x", "float w", ["\"x\"", "properties"]),
        ("ascii", "morse", ["line 2", "\"morse\""]),
        ("end_header\n", "", ["line 9", "end_header"]),
        ("vertex_indices", "corners", ["faces", "vertex_indices"]),
    ] {
        Folder::new().refuse("a.ply", plain.replace(old, new), &words);
    }
}

#[test]
fn small_shorts_after_a_short_header_are_not_utf16() {
    let elements = "element vertex 99\nproperty short x\nproperty short y\n";
    for format in FORMATS {
        let points = corners(&load(file(format, elements, &vec![vec![("short", 7.0); 2]; 99])));
        assert_eq!(points, [[7.0, 7.0, 0.0]; 99]);
    }
}

#[test]
fn what_is_skipped_is_warned_of() {
    let warned = |text: String, words| Folder::new().load_warned("a.ply", text, words);
    warned(triangle("", [""; 3], FACE, "3 0 1 2\n3 2 1 0"), &["line 14", "skipped"]);
    warned(triangle("", [""; 3], FACE, "3 0 1 2 9"), &["line 13", "skipped"]);
    warned(triangle("", [""; 3], &FACE.replace('1', "2"), "3 0 1 2\n2 0 1"), &["face 2"]);
    warned(triangle("comment TextureFile t.png\n", [""; 3], FACE, "3 0 1 2"), &["t.png"]);

    let points = |rows| {
        let row = vec![("float", 1.0); 3];
        file(FORMATS[1], &format!("element vertex 1\n{XYZ}"), &vec![row; rows])
    };
    Folder::new().load_warned("a.ply", points(3), &["24 bytes"]);
    assert_eq!(corners(&load([&points(1)[..], b"\r\n\0\0"].concat())), [[1.0; 3]]);
}

#[test]
fn a_misspelt_property_is_refused_but_any_comment_is_skipped() {
    let with = |line: &str| triangle(line, [""; 3], FACE, "3 0 1 2");
    Folder::new().refuse("a.ply", with("propery float nx\n"), &["line 7", "\"propery\""]);
    for comment in ["comment float values\n", "# list of faces\n", "Created by hand\n"] {
        assert_eq!(corners(&load(with(comment))), TRIANGLE);
    }
}

#[test]
fn a_gaussian_splat_has_its_base_colour_and_opacity() {
    // A colour is 0.5 + f_dc / (2√π), and an opacity 1 / (1 + e^−x).
    let properties =
        ["f_dc_0", "f_dc_1", "f_dc_2", "opacity"].map(|it| format!("property float {it}\n"));
    let file = triangle(&properties.concat(), ["1.772454 0.006951 -1.772454 1.098612"; 3], "", "");
    let parts = Folder::new().load_warned("a.ply", file, &["Gaussian splats", "points"]);
    assert_near(parts[0].mesh.colors[0], [1.0, MID_GREY, 0.0, 0.75]);
}
