//! The JSON keys that scripts rely on. Keys may be added here, but never changed or taken out.

use serde_json::Value;

use crate::solids::{cube, obj};
use crate::support::Folder;

const REPORT: &str = "engine:text backend:text adapter:text method:text exact:flag layers:number warnings:list \
     annotations:list";

/// `keys` are JSON pointers, each with the kind of its value.
fn assert_keys(line: &str, keys: &str) {
    assert_has(&Folder::new().run(&format!("{line} --json")).json(), keys);
}

fn assert_has(object: &Value, keys: &str) {
    for (key, kind) in keys.split_whitespace().filter_map(|key| key.split_once(':')) {
        let found = match object.pointer(&format!("/{key}")) {
            Some(Value::String(_)) => "text",
            Some(Value::Bool(_)) => "flag",
            Some(Value::Number(_)) => "number",
            Some(Value::Array(_)) => "list",
            _ => "nothing",
        };
        assert_eq!(found, kind, "{key} in {object}");
    }
}

#[test]
fn render() {
    assert_keys("render sheets.toml -o out.png", REPORT);
}

#[test]
fn render_of_a_folder() {
    let keys = "pictures/0/input:text pictures/0/output:text pictures/0/exact:flag failures:list";
    assert_keys("render . --size 16x16 -o pictures", keys);
}

#[test]
fn bench() {
    let keys =
        format!("{REPORT} frames:number median_ms:number min_ms:number max_ms:number waits:number");
    assert_keys("bench sheets.toml --frames 1", &keys);
}

#[test]
fn info() {
    assert_keys(
        "info sheets.toml",
        "triangles:number lines:number points:number bounds/1/2:number materials:list \
         warnings:list parts/0/name:text parts/0/material:text parts/0/triangles:number \
         parts/0/lines:number parts/0/points:number area:number parts/0/area:number \
         parts/0/groups:list parts/0/bounds/1/2:number open_bodies:number",
    );
}

#[test]
fn clash_and_parts() {
    let folder = Folder::new();
    folder.write(
        "two.obj",
        &obj(&[("a", cube([0.0; 3], 2.0)), ("b", cube([1.0; 3], 2.0)), ("c", cube([3.5; 3], 2.0))]),
    );
    assert_has(
        &serde_json::from_str(&folder.run("clash two.obj --clearance 1 --unit mm --json").stdout)
            .unwrap(),
        "passed:flag message:text warnings:list bodies:number tolerance:number clearance:number \
         unit:text clashes/0/parts/1:text clashes/0/instances:list clashes/0/groups/1:list \
         clashes/0/part_indices/1:number clashes/0/kind:text clashes/0/volume:number \
         clashes/0/depth:number clashes/1/distance:number clashes/0/center/2:number clashes/0/known:flag",
    );
    let weighed =
        |command| folder.run(&format!("{command} two.obj --density 1 --unit mm --json")).json();
    assert_has(&weighed("info"), "mass:number center_of_mass/2:number");
    assert_has(
        &weighed("parts"),
        "mass:number center_of_mass/2:number unit:text warnings:list items/0/item:number \
         items/0/name:text items/0/quantity:number items/0/volume:number items/0/mass:number \
         items/0/center_of_mass/2:number items/0/open_bodies:number",
    );
}

#[test]
fn convert() {
    assert_keys("convert triangle.obj -o out.ply", "files/0:text warnings:list");
}

#[test]
fn pick() {
    assert_keys(
        "pick sheets.toml 1 1",
        "hits/0/part:text hits/0/part_index:number hits/0/position/2:number \
         hits/0/distance:number hits/0/color/3:number hits/0/share:number hits/0/groups:list \
         warnings:list",
    );
}

#[test]
fn adapters() {
    assert_keys(
        "adapters",
        "adapters/0/name:text adapters/0/backend:text adapters/0/driver:text \
         adapters/0/software:flag adapters/0/methods/0:text adapters/0/max_texture_size:number",
    );
}

#[test]
fn diff_of_models() {
    let folder = Folder::new();
    folder.write("moved.obj", "v 0 0 1\nv 2 0 1\nv 0 3 2\nf 1 2 3\n");
    assert_has(
        &serde_json::from_str(&folder.run("diff triangle.obj moved.obj --json").stdout).unwrap(),
        "passed:flag message:text changes/0/part:text changes/0/change:text changes/0/groups:list \
         changes/0/distance:number changes/0/settings:list changes/0/regions:list renamed:list",
    );
}

#[test]
fn test_and_diff() {
    let folder = Folder::new();
    folder.run("render sheets.toml --size 16x16 --opacity 0.1 -o sheets.png").quiet();
    folder.run("render sheets.toml --size 16x16 -o other.png").quiet();
    let printed = |line| serde_json::from_str::<Value>(&folder.run(line).stdout).unwrap();
    let run = printed("test sheets.toml --size 16x16 --json");
    let diff = printed("diff sheets.png other.png --json");
    assert_has(&run, "passed:flag orphans:list not_scenes:list");
    assert_has(
        &run["scenes"][0],
        "name:text scene:text baseline:text verdict:text message:text warnings:list adapter:text \
         seconds:number changes:list has_record:flag",
    );
    assert_has(
        &diff,
        "passed:flag message:text expected_size/1:number actual_size/1:number levels:number \
         strays:number max_strays:number",
    );
    for spot in [&run["scenes"][0]["spots"][0], &diff["spots"][0]] {
        assert_has(
            spot,
            "region/x:number region/y:number region/width:number region/height:number \
             pixels:number levels:number alpha_only:flag",
        );
    }
}
