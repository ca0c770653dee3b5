//! `pelure convert`. The formats themselves are tested in `tests/formats`.

use serde_json::{Value, json};

use crate::support::{Folder, TRIANGLE_OBJ};

fn info(folder: &Folder, name: &str) -> Value {
    folder.run(&format!("info {name} --json")).json()
}

#[test]
fn a_stated_unit_and_up_axis_become_those_of_the_format() {
    let folder = Folder::new();
    let printed = folder.run("convert triangle.obj --unit cm --up z -o out/a.glb --json").json();
    assert_eq!(printed, json!({ "files": ["out/a.glb"], "warnings": [] }));
    let bounds: [[f64; 3]; 2] =
        serde_json::from_value(info(&folder, "out/a.glb")["bounds"].take()).unwrap();
    let expected = [0.0, 0.0, -0.03, 0.02, 0.01, 0.0];
    let mut pairs = bounds.as_flattened().iter().zip(expected);
    assert!(pairs.all(|(it, expected)| (it - expected).abs() < 1e-8), "{bounds:?}");
}

#[test]
fn named_parts_are_written_and_losses_are_warned_of() {
    let folder = Folder::new();
    let outcome = folder.run("convert sheets.toml --only fr* -o front.stl");
    assert_eq!(outcome.stdout, "front.stl\n");
    outcome.assert_fails(0, &["front.stl", "STL cannot hold", "colours, opacity"]);
    assert_eq!(info(&folder, "front.stl")["bounds"], json!([[-9.0, -9.0, 1.0], [9.0, 9.0, 1.0]]));

    let outcome = folder.run("convert sheets.toml -o bodies/ --format PLY");
    assert_eq!(outcome.stdout, "bodies/back.ply\nbodies/front.ply\n");
}

#[test]
fn a_mistake_writes_nothing() {
    let folder = Folder::new();
    for (line, word) in [
        ("triangle.obj -o ./triangle.obj", "overwrite"),
        ("triangle.obj -o out.step", ".glb, .3mf"),
        ("triangle.obj -o out/", "format"),
        ("triangle.obj --only square -o out.stl", "square"),
        ("triangle.obj --hide * -o out.stl", "no part is visible"),
    ] {
        folder.run(&format!("convert {line}")).assert_fails(2, &[word]);
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
    assert_eq!(std::fs::read_to_string(folder.path("triangle.obj")).unwrap(), TRIANGLE_OBJ);
}
