//! At rest a page has the program's picture, on each engine.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::browser::Browser;
use crate::support::{Folder, RASTER, WEBGL, WEBGPU, difference};

const COMMANDS: [&str; 12] = [
    "render @/assets/pump.step --xray",
    "render @/assets/pump.step --section -y --edges --color-by part --explode 0.2",
    "render @/assets/gearbox.glb --opacity 0.4 --studio",
    "render @/assets/shapes/ball.obj --environment sky.hdr --backdrop",
    "render @/assets/fields/flange.vtu --field temperature --section x --axes --title 法兰⌖Ω",
    "render @/assets/gearbox.glb --explode-along auto --explode-depth 1 --balloons",
    "render @/assets/scenes/pbr.toml",
    "render @/assets/scenes/lines-and-points.toml",
    "render @/assets/scenes/textures.toml",
    "render bending.gltf --time 0.5",
    "diff @/tests/data/inputs/revisions/wider_hole.old.step @/tests/data/inputs/revisions/wider_hole.new.step",
    "clash @/assets/gearbox.glb --hide ball*",
];

/// A triangle whose corner goes from (1, 0) to (2, 0) in a second, by a morph target.
pub fn bending() -> String {
    let numbers: [f32; 22] =
        [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 1., 0., 1.];
    let data = BASE64_STANDARD.encode(numbers.map(f32::to_le_bytes).as_flattened());
    let accessors = [(0, 3, "VEC3"), (36, 3, "VEC3"), (72, 2, "SCALAR"), (80, 2, "SCALAR")].map(|(offset, count, kind)| {
        json!({ "bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": count, "type": kind })
    });
    let model = json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }], "accessors": accessors,
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "targets": [{ "POSITION": 1 }] }] }],
        "buffers": [{ "byteLength": 88, "uri": format!("data:application/octet-stream;base64,{data}") }],
        "bufferViews": [{ "buffer": 0, "byteLength": 88 }],
        "animations": [{
            "channels": [{ "sampler": 0, "target": { "node": 0, "path": "weights" } }],
            "samplers": [{ "input": 2, "output": 3 }],
        }],
    });
    model.to_string()
}

/// Blue above and orange below.
pub fn sky() -> Vec<u8> {
    let rows = [[60, 100, 220, 128], [200, 120, 40, 128]].map(|it| it.repeat(4));
    [&b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n"[..], &rows.concat()].concat()
}

fn check((engine, flags): (&str, &[&str])) {
    let (folder, mut browser, mut failures) = (Folder::new(), Browser::start(flags), Vec::new());
    folder.write("bending.gltf", bending());
    folder.write("sky.hdr", sky());
    let cases = [
        "alpha-test-cutout",
        "blend-states",
        "contact-assembly",
        "contact-grazing",
        "interpolation-flat",
        "interpolation-noperspective",
        "oit-clear-background",
        "oit-deep",
        "oit-far-from-origin",
        "clipping",
    ];
    let cases = cases.map(|it| format!("render @/tests/data/cases/{it}.toml"));
    for command in COMMANDS.map(|it| format!("{it} --size 400x300")).into_iter().chain(cases) {
        let expected = folder.both(&command);
        let drawn = browser.bare(&folder.path("page.html"), expected.size());
        failures.extend(difference(&format!("{engine} {command}"), &expected, &drawn));
        let used = browser.eval("document.documentElement.dataset.engine");
        assert_eq!(used, engine, "{command}: {:#?}", browser.events("Runtime.consoleAPICalled"));
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn on_webgpu() {
    check(WEBGPU);
}

#[test]
fn on_webgl() {
    check(WEBGL);
}

#[test]
fn by_raster() {
    check(RASTER);
}
