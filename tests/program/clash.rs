//! What collides. Sizes are worked out by hand. The Python tests have those of true faces.

use std::f64::consts::TAU;

use pelure::glam::{DAffine3, DQuat, DVec3};
use pelure::{ClashKind, ClashOptions, Clashes, Mesh, Primitives, Scene, Unit};

use crate::solids::{block, cube, edited, obj, placed, tube};
use crate::support::Folder;

/// As it is, turned, mirrored, and far from the origin.
fn places() -> [DAffine3; 4] {
    let turn = DQuat::from_euler(pelure::glam::EulerRot::XYZ, 0.3, 1.1, -0.7);
    let far = DVec3::new(4e5, 5e6, 100.0);
    [
        DAffine3::IDENTITY,
        DAffine3::from_rotation_translation(turn, DVec3::new(7.0, -3.0, 2.0)),
        DAffine3::from_scale_rotation_translation(DVec3::new(-1.0, 1.0, 1.0), turn, DVec3::ZERO),
        DAffine3::from_translation(far),
    ]
}

/// In millimetres. The first is placed by its transform, and the second by its vertices.
fn clashes([first, mut second]: [Mesh; 2], place: DAffine3, clearance: Option<f64>) -> Clashes {
    second.positions.iter_mut().for_each(|it| *it = place.transform_point3(*it));
    let parts = [placed("a", first, place), placed("b", second, DAffine3::IDENTITY)];
    let mut options = ClashOptions::default();
    (options.unit, options.clearance) = (Some(Unit::Millimetre), clearance);
    pelure::clash(&Scene::new(parts), &options).unwrap()
}

#[track_caller]
fn assert_overlap(
    what: &str,
    meshes: [Mesh; 2],
    volume: Option<f64>,
    depth: f64,
    center: [f64; 3],
) {
    for place in places() {
        let found = clashes(meshes.clone(), place, None);
        let [clash] = &found.clashes[..] else { panic!("{what}: {found}") };
        let is_volume = match (clash.volume, volume) {
            (Some(found), Some(volume)) => (found / volume - 1.0).abs() < 5e-3,
            (found, volume) => found == volume,
        };
        let miss = clash.center.distance(place.transform_point3(center.into()));
        let is_depth = (clash.depth.unwrap() - depth).abs() < 2e-3;
        assert!(is_volume && is_depth && miss < 0.02, "{what}: {clash:?}");
        assert_eq!((clash.kind, found.passed()), (ClashKind::Overlap, false));
    }
}

fn ten() -> Mesh {
    cube([0.0; 3], 10.0)
}

/// Several shells as one body.
fn joined(mut all: Mesh, other: Mesh) -> Mesh {
    let (first, Primitives::Triangles(more)) = (all.positions.len() as u32, other.primitives)
    else {
        unreachable!()
    };
    all.positions.extend(other.positions);
    edited(all, |it| it.extend(more.iter().map(|it| it.map(|it| it + first))))
}

fn inside_out(mesh: Mesh) -> Mesh {
    edited(mesh, |triangles| triangles.iter_mut().for_each(|it| it.swap(0, 1)))
}

fn sheet(corners: [[f64; 3]; 4]) -> Mesh {
    Mesh::new(corners, Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]))
}

#[test]
fn an_overlap_has_its_volume_depth_and_centre_wherever_it_is() {
    for (what, other, volume, depth, center) in [
        ("at a corner", cube([8.0, 7.0, 6.0], 10.0), 24.0, 2.0, [9.0, 8.5, 8.0]),
        ("with flush sides", cube([9.0, 0.0, 0.0], 10.0), 100.0, 1.0, [9.5, 5.0, 5.0]),
        ("by a film", cube([9.98, 0.0, 0.0], 10.0), 2.0, 0.02, [9.99, 5.0, 5.0]),
        ("wholly inside", cube([4.0; 3], 2.0), 8.0, 6.0, [5.0; 3]),
        ("there twice", ten(), 1000.0, 10.0, [5.0; 3]),
        ("right through", block([-5.0, 4.0, 4.0], [15.0, 6.0, 6.0]), 40.0, 6.0, [5.0; 3]),
        ("inside out", inside_out(cube([8.0, 7.0, 6.0], 10.0)), 24.0, 2.0, [9.0, 8.5, 8.0]),
    ] {
        assert_overlap(what, [ten(), other], Some(volume), depth, center);
    }
}

#[test]
fn what_two_shells_of_one_body_share_counts_once() {
    let twice = joined(
        block([8.0, 0.0, 0.0], [20.0, 6.0, 10.0]),
        block([8.0, 4.0, 0.0], [20.0, 10.0, 10.0]),
    );
    assert_overlap("two shells", [ten(), twice], Some(200.0), 2.0, [9.0, 5.0, 5.0]);
}

#[test]
fn a_screw_in_a_narrower_bore_overlaps_by_the_difference_of_their_radii() {
    let meshes = [tube([0.8, 3.0], 4.0, 96, 0.0), tube([0.0, 1.0], 6.0, 96, 0.0)];
    let volume = 48.0 * (TAU / 96.0).sin() * (1.0 - 0.64) * 4.0;
    assert_overlap("a screw", meshes, Some(volume), 0.2, [0.0, 0.0, 2.0]);
}

#[test]
fn touching_is_neither_an_overlap_nor_a_gap() {
    let bore = |sides| tube([20.0, 30.0], 10.0, sides, 0.0);
    for (what, meshes) in [
        ("face to face", [ten(), cube([10.0, 0.0, 0.0], 10.0)]),
        ("on a larger face", [ten(), cube([3.0, 3.0, 10.0], 2.0)]),
        ("along an edge", [ten(), cube([10.0, 10.0, 0.0], 10.0)]),
        ("at a corner", [ten(), cube([10.0; 3], 10.0)]),
        ("within the tolerance", [ten(), cube([9.99, 0.0, 0.0], 10.0)]),
        ("filling a cavity", [joined(ten(), inside_out(cube([2.0; 3], 6.0))), cube([2.0; 3], 6.0)]),
        ("meshed alike", [bore(24), tube([0.0, 20.0], 30.0, 24, 0.0)]),
        ("meshed out of step", [bore(24), tube([0.0, 20.0], 30.0, 24, 0.13)]),
        ("in a coarse bore", [bore(8), tube([0.0, 20.0], 30.0, 64, 0.0)]),
        ("in a fine bore", [bore(200), tube([0.0, 20.0], 10.0, 11, 0.4)]),
    ] {
        for place in places() {
            let found = clashes(meshes.clone(), place, Some(1.0));
            assert!(found.clashes.is_empty() && found.passed(), "{what}: {found}");
        }
    }
}

#[test]
fn facets_are_forgiven_aloud_and_hide_no_press_fit() {
    let bore = tube([20.0, 30.0], 10.0, 24, 0.0);
    let with_shaft = |radius, phase| {
        clashes([bore.clone(), tube([0.0, radius], 30.0, 24, phase)], DAffine3::IDENTITY, None)
    };
    // The facets sag by 20 × (1 − cos 7.5°).
    let warnings = with_shaft(20.0, TAU / 48.0).warnings;
    assert!(
        warnings[0].contains("taken to touch") && warnings[0].ends_with("a and b by 0.17 mm"),
        "{warnings:?}"
    );
    for phase in [0.0, 0.05, TAU / 48.0] {
        assert_eq!(with_shaft(20.1, phase).clashes.len(), 1, "{phase}");
    }
}

#[test]
fn a_clearance_lists_gaps_with_their_middles() {
    let hollow = joined(ten(), inside_out(cube([2.0; 3], 6.0)));
    for (meshes, distance, center) in [
        ([ten(), cube([10.3, 0.0, 0.0], 10.0)], 0.3, [10.15, 5.0, 5.0]),
        ([ten(), cube([10.3, 10.4, 10.0], 10.0)], 0.5, [10.15, 10.2, 10.0]),
        ([hollow, cube([2.25, 4.0, 4.0], 2.0)], 0.25, [2.125, 5.0, 5.0]),
    ] {
        for (index, place) in places().into_iter().enumerate() {
            let found = clashes(meshes.clone(), place, Some(0.6));
            let [clash] = &found.clashes[..] else { panic!("{found}") };
            assert_eq!((clash.kind, clash.volume, clash.depth), (ClashKind::Close, None, None));
            assert!((clash.distance.unwrap() - distance).abs() < 1e-4, "{clash:?}");
            assert!(index > 0 || clash.center.distance(center.into()) < 1e-3, "{clash:?}");
            assert!(clashes(meshes.clone(), place, Some(distance)).passed());
        }
    }
}

#[test]
fn a_body_that_is_not_closed_is_tested_by_its_surface() {
    let level = |z| sheet([[-5.0, -5.0, z], [15.0, -5.0, z], [15.0, 15.0, z], [-5.0, 15.0, z]]);
    let upright = |z| sheet([[5.0, 0.0, z], [5.0, 10.0, z], [5.0, 10.0, 20.0], [5.0, 0.0, 20.0]]);
    assert_overlap("through a solid", [ten(), level(7.0)], None, 3.0, [5.0, 5.0, 7.0]);
    assert_overlap("two sheets", [level(7.0), upright(5.0)], None, 2.0, [5.0, 5.0, 7.0]);
    let lidless = || edited(ten(), |it| it.truncate(10));
    for meshes in [
        [ten(), level(10.0)],
        [level(7.0), upright(7.0)],
        [lidless(), level(0.0)],
        [lidless(), cube([2.0; 3], 3.0)],
    ] {
        for place in places() {
            let found = clashes(meshes.clone(), place, None);
            assert!(found.passed(), "{found}");
        }
    }
    let warnings = clashes([lidless(), cube([2.0; 3], 3.0)], DAffine3::IDENTITY, None).warnings;
    assert_eq!(warnings, ["1 body is not closed, so only its surface is tested: a"]);
}

#[test]
fn a_stretched_copy_has_its_own_size() {
    let stretch = DAffine3::from_scale(DVec3::new(1.2, 0.5, 0.5));
    let parts = [
        placed("a", ten(), stretch),
        placed("b", cube([10.0, 0.0, 0.0], 10.0), DAffine3::IDENTITY),
    ];
    let found = pelure::clash(&Scene::new(parts), &ClashOptions::default()).unwrap();
    assert_eq!(found.clashes[0].volume, Some(50.0));
}

/// A plate, with a pin of side 2 sunk `depth` into it at each x.
fn pins(pins: &[(f64, f64)]) -> String {
    let plate = ("plate", block([0.0; 3], [100.0, 10.0, 5.0]));
    let pin = |(number, &(x, depth)): (usize, &(f64, f64))| {
        (format!("pin {}", number + 1), block([x, 4.0, 5.0 - depth], [x + 2.0, 6.0, 12.0]))
    };
    let pins = Vec::from_iter(pins.iter().enumerate().map(pin));
    obj(&Vec::from_iter([plate].into_iter().chain(pins.iter().map(|it| (&*it.0, it.1.clone())))))
}

#[test]
fn the_listing_groups_repeats_with_the_worst_first_and_the_status_tells() {
    let folder = Folder::new();
    folder.write(
        "pins.obj",
        &pins(&[(10.0, 0.5), (20.0, 0.5), (30.0, 1.0), (40.0, -0.25), (50.0, 0.0)]),
    );
    let outcome = folder.run("clash pins.obj --unit mm --clearance 0.5");
    let expected = "\
pin 3 and plate: 4 mm³, 1 mm deep, at (31, 5, 4.5)
pin* and plate, 2 times: 2 mm³, 0.5 mm deep, at (11, 5, 4.75) and 1 more
pin 4 and plate: 0.25 mm apart, at (41, 5, 5.125)
3 overlaps and 1 close pair among 6 bodies
";
    assert_eq!((outcome.status, &*outcome.stdout, &*outcome.stderr), (1, expected, ""));
    assert_eq!(folder.run("clash pins.obj --tolerance 1").quiet(), "no clash among 6 bodies\n");
    assert_eq!(
        folder.run("clash pins.obj --hide plate --explode 3").quiet(),
        "no clash among 5 bodies\n"
    );
    folder.run("clash pins.obj --tolerance -1").assert_fails(2, &["0 or more"]);
}

#[test]
fn what_cannot_be_tested_is_named() {
    let folder = Folder::new();
    folder.write("wire.obj", &(obj(&[("block", ten())]) + "o wire\nv 1 1 1\nv 2 2 2\nl -1 -2\n"));
    let outcome = folder.run("clash wire.obj");
    outcome.assert_fails(0, &["1 body has no faces, and is not tested: wire", "only one body"]);
}

/// A plate with pins that are all called `pin`.
fn namesakes(folder: &Folder, pins: &[(f64, f64)], shift: f64) {
    folder.write("plate.obj", &obj(&[("plate", block([0.0; 3], [100.0, 10.0, 5.0]))]));
    folder.write("pin.obj", &obj(&[("pin", block([0.0, 4.0, 5.0], [2.0, 6.0, 12.0]))]));
    let object = |file, x: f64, z: f64| {
        format!("[[object]]\nfile = '{file}.obj'\ntranslate = [{}, 0, {z}]\n", x + shift)
    };
    let pins = String::from_iter(pins.iter().map(|&(x, depth)| object("pin", x, -depth)));
    folder.write("all.toml", &format!("version = 1\n{}{pins}", object("plate", 0.0, 0.0)));
}

#[test]
fn known_clashes_pass_until_they_worsen_or_another_comes() {
    let (folder, known) = (Folder::new(), [(10.0, 0.5), (20.0, 0.5), (30.0, 1.0)]);
    namesakes(&folder, &known, 0.0);
    folder.run("clash all.toml --known known.toml").assert_fails(2, &["known.toml", "accept"]);
    folder.run("clash all.toml --known known.toml --accept").quiet();
    let text = std::fs::read_to_string(folder.path("known.toml")).unwrap();
    assert_eq!(
        text.lines().filter(|it| it.contains(r#"parts = ["pin", "plate"]"#)).count(),
        2,
        "{text}"
    );

    let unknown = |pins: &[(f64, f64)], shift| {
        namesakes(&folder, pins, shift);
        let outcome = folder.run("clash all.toml --known known.toml --json");
        let json: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
        let failing = json["clashes"].as_array().unwrap().iter().filter(|it| it["known"] == false);
        let places = Vec::from_iter(failing.map(|it| it["center"][0].as_f64().unwrap() - shift));
        assert_eq!(
            (outcome.status, json["passed"] == true),
            (i32::from(!places.is_empty()), places.is_empty())
        );
        places
    };
    assert_eq!(unknown(&known, 0.0), [0.0; 0]);
    assert_eq!(unknown(&[(30.0, 1.0), (20.0, 0.5), (10.0, 0.5)], 500.0), [0.0; 0]);
    assert_eq!(unknown(&[(10.0, 0.2), (30.0, 0.9)], 0.0), [0.0; 0]);
    assert_eq!(unknown(&[(10.0, 0.5), (20.0, 0.6)], 0.0), [21.0]);
    assert_eq!(unknown(&[(5.0, 0.5), (10.0, 0.5), (20.0, 0.5), (30.0, 1.0)], 0.0), [6.0]);
    // Once it has moved, nothing tells which of three is the new one.
    assert_eq!(
        unknown(&[(5.0, 0.5), (10.0, 0.5), (20.0, 0.5), (30.0, 1.0)], 500.0),
        [6.0, 11.0, 21.0]
    );
}

#[test]
fn accepting_keeps_notes_and_spares_other_files_and_a_broken_file_is_named() {
    let folder = Folder::new();
    namesakes(&folder, &[(10.0, 0.5)], 0.0);
    let entry = "{ parts = ['plate', 'pin v3'], depth = 0.4, note = 'a \"press\" fit' }";
    folder.write("known.toml", &format!("\u{feff}version = 1\r\nclashes = [{entry}]\r\n"));
    assert!(
        folder.run("clash all.toml --known known.toml").stdout.contains("[worse: it was 0.4 deep]")
    );
    folder.run("clash all.toml --known known.toml --accept").quiet();
    assert!(folder.run("clash all.toml --known known.toml").quiet().ends_with("all known\n"));
    let text = std::fs::read_to_string(folder.path("known.toml")).unwrap();
    assert!(text.contains(r#"note = "a \"press\" fit""#), "{text}");

    folder
        .run("clash all.toml --known sheets.toml --accept")
        .assert_fails(2, &["sheets.toml, line"]);
    folder.run("clash all.toml --junit pin.obj").assert_fails(2, &["pin.obj"]);
    folder.run("clash all.toml --accept").assert_fails(2, &["--known"]);
    folder.write("known.toml", "version = 1\nclashes = [{ parts = ['a', 'b'] }]");
    folder.run("clash all.toml --known known.toml").assert_fails(2, &["known.toml", "`depth`"]);
}

#[test]
fn junit_has_a_failure_for_each_group_and_names_stay_text() {
    let folder = Folder::new();
    folder.write(
        "pins.obj",
        &pins(&[(10.0, 0.5), (20.0, 0.5), (30.0, 1.0)]).replace("plate", "<a&\"b>"),
    );
    assert_eq!(folder.run("clash pins.obj --junit out/clash.xml").status, 1);
    let text = std::fs::read_to_string(folder.path("out/clash.xml")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let failed = document.descendants().filter(|it| it.has_tag_name("failure"));
    let names = Vec::from_iter(failed.map(|it| it.parent().unwrap().attribute("name").unwrap()));
    assert_eq!(names, ["<a&\"b> and pin 3", "<a&\"b> and pin*"]);
    assert_eq!(document.root_element().attribute("failures"), Some("2"));
}

/// Two blocks that share x from 4 to 6, in a picture of 10 pixels to the unit.
fn two_blocks(folder: &Folder, start: f64) {
    let blocks = [
        ("a", block([0.0; 3], [6.0, 4.0, 4.0])),
        ("b", block([start, 0.0, 0.0], [10.0, 4.0, 4.0])),
    ];
    folder.write("blocks.obj", &obj(&blocks));
    let camera = "eye = [5, 2, 20], at = [5, 2, 0], projection = 'orthographic', height = 6";
    let scene = format!("version = 1\nimage.size = [120, 60]\ncamera = {{ {camera} }}\n");
    folder.write("blocks.toml", &(scene + "[[object]]\nfile = 'blocks.obj'"));
}

/// At x = 2, 5 and 8.
fn red_places(folder: &Folder) -> [bool; 3] {
    let is_red = |[red, green, _, _]: [u8; 4]| red.saturating_sub(green) > 100;
    [30, 60, 90].map(|x| is_red(folder.picture("out.png").pixel(x, 30).unwrap()))
}

#[test]
fn the_picture_has_the_shared_volume_in_red_within_glass() {
    let folder = Folder::new();
    two_blocks(&folder, 4.0);
    assert_eq!(folder.run("clash blocks.toml -o out.png").status, 1);
    assert_eq!(red_places(&folder), [false, true, false]);
    let glass = folder.picture("out.png").pixel(30, 30).unwrap();
    assert!((150..255).contains(&glass[0]), "{glass:?}");
}

#[test]
fn a_cap_is_red_where_bodies_overlap_on_request_and_not_where_facets_cross() {
    let folder = Folder::new();
    two_blocks(&folder, 4.0);
    for (option, expected) in [("--overlaps", true), ("", false)] {
        folder.run(&format!("render blocks.toml --section z {option} -o out.png")).quiet();
        assert_eq!(red_places(&folder), [false, expected, false]);
    }
    let fit = [("a", tube([20.0, 30.0], 10.0, 12, 0.0)), ("b", tube([0.0, 20.0], 10.0, 64, 0.0))];
    folder.write("fit.obj", &obj(&fit));
    for (option, name) in [("--overlaps", "with.png"), ("", "without.png")] {
        folder
            .run(&format!(
                "render fit.obj --section z --view front --size 200x200 {option} -o {name}"
            ))
            .quiet();
    }
    assert!(folder.picture("with.png") == folder.picture("without.png"));
}
