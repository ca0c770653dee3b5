//! `--section` and its caps.

use serde_json::json;

use crate::illustration::{
    FRONT, RED, Triangles, WHITE, at, block, cube, hollow, object, pixels_where, quad, staged,
};
use crate::support::Folder;

fn red(triangles: &Triangles) -> Folder {
    staged(&[object("it", "#ff0000", triangles)])
}

#[test]
fn a_cap_is_one_layer_and_keeps_its_hole() {
    let folder = red(&hollow(3.0, 1.0));
    assert_eq!(folder.surfaces("--section z", [2.0, 0.3]), json!([["it", 0.0], ["it", -3.0]]));
    assert_eq!(folder.surfaces("--section z", [0.2, 0.3]), json!([["it", -1.0], ["it", -3.0]]));
    // Two layers of a half leave a quarter of the white, whatever the hatching does to red.
    let picture = folder.draw("scene.toml --section z --opacity 0.5");
    assert_eq!(pixels_where(&picture, |it| it[1].abs_diff(64) <= 1).len(), 59 * 59);
}

#[test]
fn the_value_and_the_sign_choose_what_is_cut_away() {
    let folder = red(&block([-2.0, -2.0, 1.0], [2.0, 2.0, 4.0]));
    for (section, [near, far]) in [("z", [2.5, 1.0]), ("z=2", [2.0, 1.0]), ("-z=2", [4.0, 2.0])] {
        let surfaces = folder.surfaces(&format!("--section {section}"), [0.2, 0.3]);
        assert_eq!(surfaces, json!([["it", near], ["it", far]]), "{section}");
    }
    assert_eq!(folder.surfaces("--section x=1", [1.5, 0.3]), json!([]));
    folder.run("render scene.toml --section w -o no.png").assert_fails(2, &["--section"]);
}

#[test]
fn overlapping_solids_in_one_mesh_get_one_cap() {
    let folder = red(&[cube([-1.0, 0.0, 0.0], 2.0), cube([1.0, 0.5, 0.0], 1.5)].concat());
    let surfaces = |point| folder.surfaces("--section z", point);
    assert_eq!(surfaces([0.2, 0.1]), json!([["it", 0.0], ["it", -1.5], ["it", -2.0]]));
    assert_eq!(surfaces([2.0, 0.1]), json!([["it", 0.0], ["it", -1.5]]));
}

#[test]
fn a_solid_with_a_flaw_away_from_the_plane_is_capped() {
    let mut triangles = cube([0.0; 3], 2.0);
    triangles.pop();
    let surfaces = red(&triangles).surfaces("--section z", [0.2, 0.7]);
    assert_eq!(surfaces, json!([["it", 0.0], ["it", -2.0]]));
}

#[test]
fn an_open_sheet_gets_no_cap_and_no_message() {
    // A gutter that runs away from the eye, and narrows.
    let side = |x| quad([[0.0, -2.0, -2.0], [x, 2.0, -2.0], [2.0 * x, 2.0, 2.0], [0.0, -2.0, 2.0]]);
    let picture = red(&[side(-1.5), side(1.5)].concat()).draw("scene.toml --section z");
    assert_eq!([0.0, 1.6].map(|x| at(&picture, x, 1.7)), [WHITE, RED]);
}

#[test]
fn a_plane_through_vertices_is_capped() {
    let ring = [[3.0, 0.0, 0.0], [0.0, 3.0, 0.0], [-3.0, 0.0, 0.0], [0.0, -3.0, 0.0]];
    let faces = |it: usize| {
        let (a, b) = (ring[it], ring[(it + 1) % 4]);
        [[a, b, [0.0, 0.0, 3.0]], [b, a, [0.0, 0.0, -3.0]]]
    };
    let octahedron = red(&(0..4).flat_map(faces).collect());
    assert_eq!(octahedron.surfaces("--section z", [1.0, 0.5]), json!([["it", 0.0], ["it", -1.5]]));
}

#[test]
fn a_plane_along_a_face_leaves_one_layer_there() {
    let below = object("below", "#ff0000", &block([-2.0; 3], [2.0, 2.0, 0.0]));
    let above = object("above", "#0000ff", &block([-3.0, -3.0, 0.0], [3.0; 3]));
    let folder = staged(&[below, above]);
    let surfaces = |point| folder.surfaces("--section z=0", point);
    assert_eq!(surfaces([0.2, 0.7]), json!([["below", 0.0], ["below", -2.0]]));
    assert_eq!(surfaces([2.5, 0.7]), json!([]));
    assert_eq!(at(&folder.draw("scene.toml --section z=0 --opacity 0.5"), 0.2, 0.7)[1], 64);
}

#[test]
fn neighbours_are_hatched_differently_in_their_own_colour_and_outlined() {
    let half = |x: f64| object("half", "#ff0000", &block([x, -3.0, -1.0], [x + 3.0, 3.0, 1.0]));
    let folder = staged(&[half(-3.0), half(0.0)]);
    let picture = folder.draw("scene.toml --section z");
    // How much a cap's colour varies along each diagonal.
    let variation = |left: u32, rises: bool| {
        let along = |it: u32| picture.pixel(left + it, if rises { 50 - it } else { 30 + it });
        let line: Vec<[u8; 4]> = (0..20).filter_map(along).collect();
        assert!(line.iter().all(|it| matches!(it, [128..=255, 0, 0, 255])), "{line:?}");
        line.iter().map(|it| it[0]).max().unwrap() - line.iter().map(|it| it[0]).min().unwrap()
    };
    let is_striped = [15, 45].map(|left| [true, false].map(|rises| variation(left, rises) > 30));
    assert!(matches!(is_striped, [[true, false], [false, true]] | [[false, true], [true, false]]));

    let outlined = folder.draw("scene.toml --section z --edges");
    for (x, y) in [(-3.0, 1.0), (0.0, 1.0), (3.0, 1.0), (1.0, 3.0), (-1.0, -3.0)] {
        assert!(at(&outlined, x, y)[0] < 40 && at(&picture, x, y)[0] > 128, "{x}, {y}");
    }
}

#[test]
fn a_scene_file_s_section_stays_open_unless_it_asks_for_caps() {
    let (folder, solid) = (Folder::new(), object("it", "#ff0000", &cube([0.0; 3], 2.0)));
    for (caps, expected) in
        [("", json!([["it", -2.0]])), ("caps = true", json!([["it", 1.0], ["it", -2.0]]))]
    {
        let section = format!("[section]\npoint = [0, 0, 1]\nnormal = [0, 0, 1]\n{caps}\n");
        folder.write("scene.toml", &format!("{FRONT}{section}{solid}"));
        assert_eq!(folder.surfaces("", [0.2, 0.7]), expected);
        assert_eq!(folder.surfaces("--edges", [0.2, 0.7]), expected);
    }
}
