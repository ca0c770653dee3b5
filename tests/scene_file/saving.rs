//! An edited scene, saved and read back.

use std::fs;

use pelure::glam::{DVec3, Vec3, Vec4};
use pelure::{Camera, Light, Loaded, Method, Projection, Scene, Section, Shading};

use crate::Folder;

/// Saves `scene` as `name`, checks that it reads back as it was, and returns the file's text.
fn round_trip(loaded: &Loaded, scene: &Scene, folder: &Folder, name: &str) -> String {
    let path = folder.write(name, "");
    loaded.save_scene(scene, &path).unwrap();
    let again = pelure::load(&path).unwrap();
    // A texture is named by the path that led to it, so only its file's name has to agree.
    let described = |scene: &Scene| -> Vec<String> {
        let text = format!("{scene:#?}");
        text.lines().map(|line| line.rsplit(['/', '\\']).next().unwrap().into()).collect()
    };
    assert_eq!(described(&again.scene), described(scene));
    assert_eq!((&again.tolerance, &again.warnings), (&loaded.tolerance, &loaded.warnings));
    fs::read_to_string(path).unwrap()
}

#[test]
fn every_key_survives_a_save_in_another_folder() {
    for name in ["every-key", "perspective", "frustum", "orthographic"] {
        let loaded = pelure::load(format!("tests/scene_file/version_1/{name}.toml")).unwrap();
        round_trip(&loaded, &loaded.scene, &Folder::new(), "deep/down/view.toml");
    }
}

#[test]
fn edits_are_saved_exactly() {
    let loaded = pelure::load("tests/scene_file/version_1/every-key.toml").unwrap();
    let mut scene = loaded.scene.clone();
    scene.multiply_opacity(0.3);
    scene.camera = Camera::looking_at([4_512_812.486_123, 0.1 + 0.2, -1e-9], [1.0 / 3.0; 3]);
    scene.camera.projection = Projection::Orthographic { height: None };
    scene.transparency.method = Method::SortedObjects;
    scene.section = Some(Section::new(DVec3::ONE / 7.0, DVec3::NEG_X));
    scene.lights = vec![Light::Ambient { color: Vec3::splat(2.5) }];
    scene.parts[0].visible = false;
    scene.parts[3].visible = true;
    scene.parts[3].material.color = Vec4::new(0.1, 1.0 / 3.0, 0.7, 0.9);
    scene.parts[4].material.shading = Shading::Phong;
    round_trip(&loaded, &scene, &Folder::new(), "view.toml");
}

#[test]
fn a_view_of_a_model_is_a_short_file_with_a_relative_path() {
    let folder = Folder::new();
    let loaded = pelure::load(folder.path("pair.obj")).unwrap();
    let mut scene = loaded.scene.clone();
    scene.multiply_opacity(0.3);
    scene.parts[1].material.color = Vec4::new(1.0, 0.0, 0.0, 1.0);
    let expected = "\
version = 1

[image]
size = [1280, 720]

[[object]]
file = \"../pair.obj\"

[object.material]
opacity = 0.3

[[object.part]]
name = \"base\"
color = \"#ff0000\"
";
    assert_eq!(round_trip(&loaded, &scene, &folder, "views/view.toml"), expected);
}

#[test]
fn parts_of_one_name_are_told_apart() {
    let folder = Folder::new();
    let loaded = folder.load("[[object]]\nfile = 'pair.obj'\nname = 'lid'");
    let mut scene = loaded.scene.clone();
    scene.parts[0].visible = false;
    assert!(round_trip(&loaded, &scene, &folder, "view.toml").contains("index = 0"));
}

#[test]
fn a_scene_that_cannot_be_saved_leaves_the_old_file() {
    let folder = Folder::new();
    let loaded = pelure::load(folder.path("pair.obj")).unwrap();
    let path = folder.write("view.toml", "old");
    let (mut fewer, mut unreadable) = (loaded.scene.clone(), loaded.scene.clone());
    fewer.parts.pop();
    unreadable.camera.up = DVec3::ZERO;
    for (scene, cause) in [(fewer, "2 were loaded"), (unreadable, "`up` must not be zero")] {
        let error = loaded.save_scene(&scene, &path).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    }
}
