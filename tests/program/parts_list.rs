//! The parts list, and mass.

use pelure::glam::{DAffine3, DVec3};
use pelure::{Mesh, PartsOptions, Scene};
use serde_json::{Value, json};

use crate::solids::{block, cube, edited, obj, placed};
use crate::support::Folder;

/// No turn takes it to its mirror image.
fn bracket(place: DAffine3) -> Mesh {
    let mut mesh = block([0.0; 3], [4.0, 2.0, 1.0]);
    mesh.positions[7].z = 3.0;
    mesh.positions.iter_mut().for_each(|it| *it = place.transform_point3(*it));
    mesh
}

fn counts(list: &Value) -> Value {
    list["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["item"], it["name"], it["quantity"]]))
        .collect()
}

#[test]
fn copies_are_one_item_unless_they_are_mirrored_or_resized_or_named_otherwise() {
    let (folder, turn) = (
        Folder::new(),
        DAffine3::from_rotation_x(0.4) * DAffine3::from_translation(DVec3::Y * 9.0),
    );
    let bodies = [
        ("bracket.001", bracket(DAffine3::IDENTITY)),
        ("bracket.002", bracket(turn)),
        ("bracket.003", bracket(DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)))),
        ("bracket.004", bracket(DAffine3::from_scale(DVec3::splat(1.01)))),
        ("stop", bracket(turn * turn)),
    ];
    folder.write("all.obj", &obj(&bodies));
    let expected =
        json!([[1, "bracket", 2], [2, "bracket.003", 1], [3, "bracket.004", 1], [4, "stop", 1]]);
    assert_eq!(counts(&folder.run("parts all.obj --json").json()), expected);
    let kept = folder.run("parts all.obj --only bracket* --hide *3 --json").json();
    assert_eq!(counts(&kept), json!([[1, "bracket", 2], [2, "bracket.004", 1]]));
}

#[test]
fn nodes_that_share_a_mesh_are_one_item_whatever_they_are_called() {
    let left = placed("left wheel", cube([0.0; 3], 1.0), DAffine3::IDENTITY);
    let mut right = left.clone();
    (right.name, right.world_from_model) = ("right wheel".into(), DAffine3::from_rotation_z(2.0));
    let list = pelure::parts(&Scene::new([left, right]), &PartsOptions::default()).unwrap();
    assert_eq!((list.items.len(), &list.items[0].parts[..]), (1, &[vec![0], vec![1]][..]));
}

/// 1 cm³ about x = 5, and 8 cm³ about x = 30, in millimetres.
fn weights() -> Folder {
    let folder = Folder::new();
    folder.write(
        "two.obj",
        &obj(&[("small", cube([0.0; 3], 10.0)), ("large", cube([20.0, -5.0, -5.0], 20.0))]),
    );
    folder
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() / expected - 1.0).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn densities_give_each_item_and_the_whole_a_mass_and_a_centre() {
    let folder = weights();
    for command in ["parts", "info"] {
        let plain = folder.run(&format!("{command} two.obj --json")).json();
        assert_eq!([&plain["mass"], &plain["center_of_mass"]], [&Value::Null; 2]);
        let line = format!("{command} two.obj --density small=8 --density 2 --json --unit");
        let weighed = folder.run(&format!("{line} mm")).json();
        assert_near(&weighed["mass"], 24.0);
        assert_near(&weighed["center_of_mass"][0], (8.0 * 5.0 + 16.0 * 30.0) / 24.0);
        assert_near(&folder.run(&format!("{line} cm")).json()["mass"], 24_000.0);
    }
    let expected = "\
item  quantity  volume (mm³)  mass (g)  all (g)  name
   1         1          1000      7.85     7.85  small
   2         1          8000      62.8     62.8  large
2 items, 2 in all; 70.65 g, with its centre at (27.222, 5, 5)
";
    assert_eq!(folder.run("parts two.obj --density 7.85 --unit mm").quiet(), expected);
}

#[test]
fn a_mass_that_is_not_known_is_null_and_what_it_leaves_out_is_named() {
    let folder = weights();
    let partly = folder.run("parts two.obj --density small=8 --json");
    partly.assert_fails(0, &["have no density: large", "states no unit"]);
    let list: Value = serde_json::from_str(&partly.stdout).unwrap();
    assert_near(&list["items"][0]["mass"], 8.0);
    assert_eq!([&list["items"][1]["mass"], &list["mass"]], [&Value::Null; 2]);

    folder.write("lid.obj", &obj(&[("lid", edited(cube([0.0; 3], 1.0), |it| it.truncate(10)))]));
    folder.run("info two.obj lid.obj --density 1").assert_fails(0, &["mass leaves them out: lid"]);
    folder.run("parts two.obj --density smal=1").assert_fails(2, &["did you mean \"small\""]);
    for wrong in ["-1", "7850", "NaN", "small="] {
        folder.run(&format!("parts two.obj --density {wrong}")).assert_fails(2, &["--density"]);
    }
}

#[test]
fn a_scene_file_gives_densities_and_keeps_them_when_it_is_saved() {
    let folder = weights();
    let object = "file = 'two.obj'\ndensity = 2\npart = [{ name = 'small', density = 8 }]";
    folder.write("two.toml", &format!("version = 1\n[[object]]\n{object}"));
    folder.run("render two.toml --size 8x8 -o out.png --save-scene saved.toml").quiet();
    assert_near(&folder.run("info saved.toml --unit mm --json").json()["mass"], 24.0);
    folder.write("two.toml", "version = 1\n[[object]]\nfile = 'two.obj'\ndensity = -2");
    folder.run("info two.toml").assert_fails(2, &["two.toml", "line 4", "g/cm³"]);
}

#[test]
fn a_name_in_csv_stays_one_cell_of_text() {
    let names = ["=1+1", " @SUM(A1)", "-2", "a,\"b\"", "a;=b", "two\nlines", "M3-10"];
    let parts = (1..)
        .zip(names)
        .map(|(side, it)| placed(it, cube([0.0; 3], side.into()), DAffine3::IDENTITY));
    let csv = pelure::parts(&Scene::new(parts), &PartsOptions::default()).unwrap().to_csv();
    let expected = [
        "item,name,quantity,volume,mass",
        "1,'=1+1,1,1,",
        "2, '@SUM(A1),1,8,",
        "3,'-2,1,27,",
        "4,\"a,\"\"b\"\"\",1,64,",
        "5,\"a;'=b\",1,125,",
        "6,two lines,1,216,",
        "7,M3-10,1,343,",
    ];
    assert_eq!(Vec::from_iter(csv.split_terminator("\r\n")), expected);
    assert!(weights().run("parts two.obj --csv").quiet().ends_with("2,large,1,8000,\r\n"));
}

#[test]
fn info_says_what_a_mass_leaves_out_and_warns_only_if_it_was_given_a_density() {
    let folder = weights();
    let object = "file = 'two.obj'\npart = [{ name = 'small', density = 8 }]";
    folder.write("two.toml", &format!("version = 1\n[[object]]\n{object}"));
    assert!(folder.run("info two.toml").quiet().contains("mass       none: 1 with no density"));
    let outcome = folder.run("info two.toml --density large=2");
    assert!(outcome.stdout.contains("mass       24 g, if in mm"), "{}", outcome.stdout);
    outcome.assert_fails(0, &["states no unit"]);
}
