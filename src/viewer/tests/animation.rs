//! A clip, and the studio.

use super::*;

/// A triangle from the origin to (1, 1), which moves by 4 along x in 2 s.
const MOVING: &str = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
        {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 2, "type": "SCALAR"},
        {"bufferView": 0, "byteOffset": 44, "componentType": 5126, "count": 2, "type": "VEC3"}],
    "bufferViews": [{"buffer": 0, "byteLength": 68}], "buffers": [{"uri": "a.bin", "byteLength": 68}],
    "animations": [{"channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
        "samplers": [{"input": 1, "output": 2}]}]}"#;

#[test]
fn the_time_line_poses_the_model_and_play_runs_it_until_pause() {
    let viewer = Viewer::new();
    let numbers = [0_u8, 0, 0, 1, 0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 4, 0, 0].map(f32::from);
    std::fs::write(viewer.path("a.bin"), numbers.map(f32::to_le_bytes).concat()).unwrap();
    std::fs::write(viewer.path("moving.gltf"), MOVING).unwrap();
    let mut viewer = viewer.restart(&["moving.gltf"]).ready();
    viewer.slide("Time", 1.5);
    viewer.press(Key::Num1);
    assert_ne!(viewer.color_at(DVec3::new(3.25, 0.25, 0.0)), WHITE);
    viewer.answer("Save view…", "view");
    assert_eq!(crate::load(viewer.path("view.toml")).unwrap().scene.bounds().unwrap().min.x, 3.0);

    viewer.click(Role::Button, "Play");
    viewer.until("the loop", |it| it.stage().style.time < Some(1.0));
    viewer.press(Key::Space);
    let time = viewer.stage().style.time.unwrap();
    viewer.pause();
    assert!((viewer.stage().parts()[0].world_from_model.translation.x - 2.0 * time).abs() < 1e-9);
}

#[test]
fn one_switch_puts_a_shadow_on_the_ground() {
    let mut viewer = Viewer::on_model(&super::measuring::block("box", [0.0; 3], [4.0; 3]));
    let beside = DVec3::new(4.2, 0.0, 2.0);
    assert_eq!(viewer.color_at(beside), WHITE);
    viewer.click(Role::Button, "Studio");
    assert!(viewer.color_at(beside)[0] < 240);
}
