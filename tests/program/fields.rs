//! Colours by a field, its legend, and its values.

use pelure::Picture;
use serde_json::{Value, json};

use crate::support::Folder;

const HEADER: &str = "# vtk DataFile Version 4.2\ntitle\nASCII\nDATASET ";
/// The picture's 40 by 40 pixels span x and y from 0 to 1.
const SCENE: &str = r##"version = 1
image = { size = [40, 40], antialias = 1 }
camera = { eye = [0.5, 0.5, 5], at = [0.5, 0.5, 0], projection = "orthographic", height = 1 }
[[object]]
file = "model.vtk"
material = { shading = "unlit" }
"##;

/// The unit square, with `values` at its corners.
fn square(values: &str) -> String {
    format!(
        "{HEADER}POLYDATA\nPOINTS 4 float\n0 0 0 1 0 0 1 1 0 0 1 0\nPOLYGONS 1 5\n4 0 1 2 3
POINT_DATA 4\nSCALARS T double\nLOOKUP_TABLE default\n{values}\nCELL_DATA 1\nVECTORS v float\n3 -4 0\n"
    )
}

fn with_model(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("model.vtk", text);
    folder.write("scene.toml", SCENE);
    folder
}

fn drawn(folder: &Folder, options: &str) -> Picture {
    folder.run(&format!("render scene.toml {options} -o out.png")).quiet();
    folder.picture("out.png")
}

#[track_caller]
fn assert_color(picture: &Picture, [x, y]: [usize; 2], expected: [u8; 3]) {
    let found = picture.pixels()[y * picture.size()[0] as usize + x];
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2), "{found:?} at {x}, {y}");
}

fn value_at(folder: &Folder, options: &str) -> Value {
    folder.run(&format!("pick scene.toml {options} --json")).json()["hits"][0]["value"].clone()
}

#[test]
fn every_engine_interpolates_the_value_and_then_looks_it_up() {
    let folder = with_model(&square("300 900 900 300"));
    for engine in ["gpu", "raster", "raycast", "warnock"] {
        // At x = 0.4875, jet has (x − 0.35) / 0.31 of red, and (0.65 − x) / 0.31 of blue.
        let options = format!("--field T --colormap jet --engine {engine}");
        assert_color(&drawn(&folder, &options), [19, 7], [113, 255, 134]);
        let banded =
            drawn(&folder, &format!("--colormap #000000,#ff0000 --bands 4 --engine {engine}"));
        for (x, red) in [(0, 0), (9, 0), (10, 85), (19, 85), (20, 170), (30, 255), (39, 255)] {
            assert_color(&banded, [x, 20], [red, 0, 0]);
        }
    }
    assert_color(&drawn(&folder, "--field T --range 0,100"), [5, 5], [253, 231, 37]);
    assert_color(&drawn(&folder, "--colormap gray_r --range -300,900"), [39, 5], [2; 3]);
    assert!((value_at(&folder, "29 3 --field T").as_f64().unwrap() - 742.5).abs() < 1e-6);
    assert_eq!(value_at(&folder, "29 3"), Value::Null);
}

#[test]
fn vectors_constants_nan_logarithms_and_opacity() {
    let folder = with_model(&square("1 nan 1 1"));
    assert_eq!(
        [value_at(&folder, "9 9 --field v"), value_at(&folder, "9 9 --field v --component 1")],
        [5.0, -4.0]
    );
    for engine in ["gpu", "raster"] {
        // On the border of two bands, all of it is in the upper.
        let options =
            format!("--range 0,2 --colormap gray --bands 2 --nan-color #ff00ff --engine {engine}");
        let picture = drawn(&folder, &options);
        for x in 1..39 {
            assert_color(&picture, [x, 38 - x], [255; 3]);
            assert_color(&picture, [x, 40 - x], [255, 0, 255]);
        }
    }
    let folder = with_model(&square("1 100 100 1"));
    assert_color(&drawn(&folder, "--colormap gray --log-scale"), [9, 9], [61; 3]);
    // Black of alpha 0.2375 leaves that much less of white, in linear light.
    assert_color(&drawn(&folder, "--colormap #000000 --field-opacity 0,1"), [9, 9], [226; 3]);
}

#[test]
fn one_range_serves_the_scene_and_its_legend_stands_clear_of_the_model() {
    let folder = with_model(&square("300 300 300 300"));
    folder.write(
        "hot.vtk",
        &square("900 900 900 900").replace("0 0 0 1 0 0 1 1 0 0 1 0", "2 0 0 3 0 0 3 1 0 2 1 0"),
    );
    assert_color(&drawn(&folder, "hot.vtk --field T --hide hot"), [9, 9], [68, 1, 84]);

    let line = "render model.vtk hot.vtk --field T --size 500x400 --view front --json -o out.png";
    let notes = folder.run(line).json()["annotations"].as_array().unwrap().clone();
    let texts = Vec::from_iter(notes.iter().map(|it| it["text"].as_str().unwrap()));
    assert_eq!(texts, ["T", "300", "400", "500", "600", "700", "800", "900"]);
    let corner = |note: usize, at: usize| notes[note]["box"][at].as_u64().unwrap() as usize;
    let (picture, left) = (folder.picture("out.png"), corner(0, 0));
    assert_color(&picture, [left + 5, corner(4, 1).midpoint(corner(4, 3))], [33, 145, 140]);
    (0..400).for_each(|y| assert_color(&picture, [left - 4, y], [255; 3]));
    assert_eq!(folder.run(&format!("{line} --legend=false")).json()["annotations"], json!([]));

    let fields = &folder.run("info model.vtk hot.vtk --json").json()["fields"];
    assert_eq!(
        fields[0],
        json!({"name": "T", "on": "points", "components": 1, "min": 300.0, "max": 900.0})
    );
    assert_eq!(
        fields[1],
        json!({"name": "v", "on": "cells", "components": 3, "min": 5.0, "max": 5.0})
    );
}

#[test]
fn a_section_shows_the_values_inside_a_volume_mesh() {
    // All of 3×3×3 points are 0 but the middle one, so only the inside has any other value.
    let values = Vec::from_iter((0..27).map(|it| if it == 13 { "8" } else { "0" })).join(" ");
    let folder = with_model(&format!(
        "{HEADER}STRUCTURED_POINTS\nDIMENSIONS 3 3 3\nORIGIN 0 0 0\nSPACING 0.5 0.5 0.5
POINT_DATA 27\nSCALARS T float\nLOOKUP_TABLE default\n{values}\nCELL_DATA 8\nSCALARS id int\n0 1 2 3 4 5 6 7"
    ));
    assert_eq!(value_at(&folder, "14 24 --field T"), 0.0);
    // At x = 0.3625 and y = 0.3875, the trilinear weights are 0.725, 0.775 and 0.5.
    let cut = "--field T --section z=0.25";
    assert!((value_at(&folder, &format!("14 24 {cut}")).as_f64().unwrap() - 2.2475).abs() < 0.005);
    assert_color(&drawn(&folder, &format!("{cut} --colormap gray")), [14, 24], [72; 3]);
    let cell = |options: &str| value_at(&folder, &format!("30 10 --field id --section {options}"));
    assert_eq!([cell("z=0.75"), cell("z=0.5"), cell("z=0.25 --section x=0.9")], [7.0, 3.0, 7.0]);
    assert_eq!(cell("z=0.25 --section x=0.6"), 3.0);
}

#[test]
fn a_record_and_a_diff_notice_changed_values() {
    let folder = with_model(&square("300 900 900 300"));
    folder
        .write("scene.toml", &SCENE.replace("[[object]]", "style = { field = \"T\" }\n[[object]]"));
    folder.write("old.vtk", &square("300 900 900 300"));
    assert_eq!(folder.run("test scene.toml --accept").status, 0);
    // Its range follows the values, so the picture is the same.
    folder.write("model.vtk", &square("30 90 90 30"));
    let outcome = folder.run("test scene.toml --strict");
    outcome.assert_fails(1, &["other values of T"]);

    for (values, is_same) in
        [("900 300 300 900", false), ("300 900 900.1 300", false), ("300.00001 900 900 300", true)]
    {
        folder.write("model.vtk", &square(values));
        let found: Value =
            serde_json::from_str(&folder.run("diff old.vtk model.vtk --json").stdout).unwrap();
        let changes = Vec::from_iter(
            found["changes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| json!([it["change"], it["fields"]])),
        );
        assert_eq!(
            json!(changes),
            if is_same { json!([]) } else { json!([["values", ["T"]]]) },
            "{values}"
        );
    }
}

#[test]
fn settings_are_saved_and_those_that_cannot_hold_are_refused() {
    let folder = with_model(&square("300 900 900 300"));
    let picture = drawn(
        &folder,
        "--field T --colormap #0000ff,#ff000080 --range 400,800 --bands 3 --field-opacity 1,0.5 --save-scene saved.toml",
    );
    folder.run("render saved.toml -o again.png").quiet();
    assert!(picture == folder.picture("again.png"));
    for (options, words) in [
        ("--field t", &["no field \"t\"", "\"T\", \"v\""][..]),
        ("--field v --component 3", &["component 3", "0 to 2"]),
        ("--colormap virdis", &["viridis"]),
        ("--range 5,5", &["range"]),
        ("--bands 0", &["bands"]),
        ("--field-opacity 0,2", &["field_opacity"]),
        ("--log-scale --range 0,1", &["above 0"]),
    ] {
        folder.run(&format!("render scene.toml {options} -o no.png")).assert_fails(2, words);
    }
    folder.run("render triangle.obj --colormap jet -o no.png").assert_fails(2, &["has none"]);
    assert!(folder.run("convert model.vtk -o model.stl").stderr.contains("fields"));
}
