//! OBJ geometry.

use pelure::glam::{DVec3, Vec3};
use pelure::{Part, Primitives};

use crate::support::{Folder, MID_GREY, areas, assert_near, at_corners, corners, names};

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";
/// Two faces at a right angle along the y axis, which look along +z and +x.
const FOLD: &str = "v 0 0 0\nv 0 1 0\nv 1 0 0\nv 0 0 1\n";

fn load(text: impl AsRef<[u8]>) -> Vec<Part> {
    Folder::new().load("model.obj", text)
}

#[test]
fn indices_may_be_negative_early_or_continued() {
    let expected = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    for text in [
        format!("{SQUARE}f -3 -2 -1\nv 9 9 9"),
        format!("f 2 3 4\n{SQUARE}"),
        format!("{SQUARE}f 2 \\\n3\\ \n 4"),
        format!("{SQUARE}# from C:\\models\\\nf 2// 3// 4//"),
        format!("{SQUARE}f 2/2/2 3/3/3 4/4/4"),
        format!("{SQUARE}f 2.000000 3.0e+00 -1."),
        format!("{}f 2 3 4#last", SQUARE.replace('\n', "#corner 1\n")),
    ] {
        assert_eq!(corners(&load(&text)), expected, "{text}");
    }
}

#[test]
fn a_concave_face_is_covered_once_from_any_corner_in_any_plane() {
    // A U of area 7 with a corner on a straight edge and a repeated one, and a dart of area 2.
    let u = vec![[0, 0], [2, 0], [3, 0], [3, 3], [2, 3], [2, 1], [2, 1], [1, 1], [1, 3], [0, 3]];
    for (mut outline, area) in [(u, 7.0), (vec![[0, 0], [2, 1], [4, 0], [2, 2]], 2.0)] {
        for (across, up) in [(DVec3::X, DVec3::Y), (DVec3::Z, DVec3::Y), (DVec3::Z, DVec3::X)] {
            for _ in 0..outline.len() {
                outline.rotate_left(1);
                let points =
                    outline.iter().map(|&[x, y]| across * f64::from(x) + up * f64::from(y) + 5e6);
                let vertices: String =
                    points.map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
                let face: String = (1..=outline.len()).map(|index| format!(" {index}")).collect();
                let areas = areas(&load(format!("{vertices}f{face}")));
                assert_eq!(areas.len(), outline.len() - 2);
                assert_eq!(areas.iter().map(|area| area.length()).sum::<f64>(), area);
                assert_eq!(areas.iter().sum::<DVec3>(), across.cross(up) * area);
            }
        }
    }
}

#[test]
fn a_comb_of_50_000_corners_is_covered_once() {
    // 12,499 teeth of 1 by 9, on a back of 24,999 by 1.
    let teeth = (0..12_499).rev().map(|it| 2 * it + 1);
    let teeth = teeth.flat_map(|x| [[x + 1, 1], [x + 1, 10], [x, 10], [x, 1]]);
    let outline = [[0, 1], [0, 0], [24_999, 0], [24_999, 1]].into_iter().chain(teeth);
    let vertices: String = outline.map(|[x, y]| format!("v {x} {y} 0\n")).collect();
    let face: String = (1..=50_000).map(|index| format!(" {index}")).collect();
    let areas = areas(&load(format!("{vertices}f{face}")));
    assert_eq!(areas.len(), 49_998);
    assert!(areas.iter().all(|area| area.z >= 0.0));
    assert_eq!(areas.iter().sum::<DVec3>(), DVec3::Z * (12_499.0 * 9.0 + 24_999.0));
}

#[test]
fn each_corner_has_its_own_texture_coordinate_and_normal() {
    let parts = load(format!(
        "{SQUARE}vt 0.25 0.75 0\nvt 1\nvn 0 0 2\nvn 0 1 0\nf 1/1/1 2/1/1 3/1/1\nf 1/2/2 3/2/2 4"
    ));
    let mesh = &parts[0].mesh;
    let (uvs, normals) = (at_corners(mesh, &mesh.uvs), at_corners(mesh, &mesh.normals));
    assert_near(uvs[0], [0.25, 0.25]);
    assert_near(uvs[3], [1.0, 1.0]);
    assert_eq!(normals, [Vec3::Z, Vec3::Z, Vec3::Z, Vec3::Y, Vec3::Y, Vec3::Z]);
}

#[test]
fn vertex_colours_are_decoded_and_a_weight_is_no_colour() {
    for white in [1.0, 255.0] {
        let grey = white * 128.0 / 255.0;
        let parts = load(format!("v 0 0 0\nv 1 0 0 {white} {grey} 0\nv 0 1 0 0 0 0 0.5\nf 1 2 3"));
        let colors = &parts[0].mesh.colors;
        assert_near(colors[0], [1.0; 4]);
        assert_near(colors[1], [1.0, MID_GREY, 0.0, 1.0]);
        assert_near(colors[2], [0.0, 0.0, 0.0, 0.5]);
        assert_near(parts[0].material.color, [1.0; 4]);
    }
    let parts = load("v 0 0 0 0.5\nv 1 0 0 0.5\nv 0 1 0 0.5\nf 1 2 3");
    assert!(parts[0].mesh.colors.is_empty());
    assert_eq!(corners(&parts)[1], [1.0, 0.0, 0.0]);
}

#[test]
fn smoothing_groups_decide_which_faces_share_normals() {
    let normal_at_fold = |first: &str, second: &str| {
        let text = format!("{FOLD}{first}\nf 1 3 2\n{second}\nf 1 2 4");
        let mesh = Folder::new().try_load("a.obj", text).unwrap().scene.parts[0].mesh.clone();
        at_corners(&mesh, &mesh.normals)[0]
    };
    let halfway = Vec3::new(1.0, 0.0, 1.0).normalize().into();
    assert_near(normal_at_fold("s 1", ""), halfway);
    assert_near(normal_at_fold("s 1", "usemtl other"), halfway);
    assert_eq!(normal_at_fold("s 1", "s 2"), Vec3::Z);
    assert_eq!(normal_at_fold("s off", "s 1"), Vec3::Z);
    for (statement, crease_angle) in [("", 30.0), ("s off", 0.0), ("s 0", 0.0)] {
        let mesh = &load(format!("{FOLD}{statement}\nf 1 3 2"))[0].mesh;
        assert_eq!((mesh.normals.len(), mesh.smoothing.crease_angle), (0, crease_angle));
    }
}

#[test]
fn lines_and_points_are_parts_of_their_own() {
    let parts = load(format!("{SQUARE}l 1 2 3\nl 4 1\np 4 2\nf 1 2 3"));
    assert_eq!(parts[0].mesh.primitives, Primitives::Lines(vec![[0, 1], [1, 2], [3, 0]]));
    assert_eq!(parts[1].mesh.primitives, Primitives::Points(vec![0, 1]));
    assert_eq!(corners(&parts[1..2]), [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0]]);
    assert_eq!(parts[2].mesh.triangle_count(), 1);
}

#[test]
fn vertices_alone_are_a_point_cloud_without_the_points_that_a_scanner_missed() {
    assert_eq!(load(SQUARE)[0].mesh.primitives, Primitives::Points(vec![0, 1, 2, 3]));
    let parts = Folder::new().load_warned("a.obj", "v nan nan nan\nv 1 2 3", &["1 of 2 points"]);
    assert_eq!(corners(&parts), [[1.0, 2.0, 3.0]]);
}

#[test]
fn parts_are_named_after_groups_within_objects() {
    let parts = load(format!(
        "{SQUARE}f 1 2 3\no old chair\nf 1 2 3\ng leg #2 # left\nf 1 2 3\no \"lamp\"\nf 1 2 3"
    ));
    assert_eq!(names(&parts), ["model", "old chair", "leg #2", "lamp"]);
    assert_eq!(parts[2].groups, ["old chair"]);
    assert!(parts[3].groups.is_empty());
}

#[test]
fn a_name_in_shift_jis_does_not_continue_its_line() {
    // These are the two bytes of 表, and the second is a backslash's.
    assert_eq!(
        areas(&load([SQUARE.as_bytes(), b"g \x95\x5c\nf 1 2 3\nf 1 3 4"].concat())).len(),
        2
    );
}

#[test]
fn a_change_of_group_at_every_face_does_not_make_a_part_of_every_face() {
    let faces = "g a\nf 1 2 3\ng b\nf 1 3 4\n";
    assert_eq!(names(&load(SQUARE.to_owned() + &faces.repeat(2))), ["a", "b", "a", "b"]);
    let parts = load(SQUARE.to_owned() + &faces.repeat(5000));
    assert_eq!((parts.len(), areas(&parts).len()), (256, 10_000));
}

#[test]
fn what_is_skipped_is_warned_of() {
    for (extra, words) in
        [("f 1 2", "line 6"), ("surf 0 1 0 1 1 2 3 4", "free-form"), ("call x", "\"call\"")]
    {
        let parts =
            Folder::new().load_warned("a.obj", format!("{SQUARE}f 1 2 3\n{extra}\n"), &[words]);
        assert_eq!(areas(&parts).len(), 1);
    }
}

#[test]
fn faults_are_refused_with_their_line() {
    for (statements, words) in [
        ("f 1 2 5", ["line 5", "index 5"]),
        ("f 1 2 \\\n3\nf 0 1 2", ["line 7", "index 0"]),
        ("f 1 2 -5", ["line 5", "index -5"]),
        ("f 1 2 99999999999", ["line 5", "99999999999"]),
        ("f 1 2 x", ["line 5", "\"x\""]),
        ("f 1 2 2.5", ["line 5", "\"2.5\""]),
        ("f 1 2\n", ["line 5", "three vertices"]),
        ("vt 0 0\nf 1/1 2/1 3/7", ["line 6", "texture coordinate index 7"]),
        ("v 1 2", ["line 5", "3 numbers"]),
        ("f 1 2", ["line 5", "three vertices"]),
        ("v 0 nan 0\nf 1 2 5", ["line 5", "finite"]),
    ] {
        Folder::new().refuse("a.obj", format!("{SQUARE}{statements}"), &words);
    }
    Folder::new().refuse("a.obj", "# nothing\n", &["empty"]);
}
