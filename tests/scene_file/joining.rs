//! Several inputs as one scene.

use pelure::ColorSpace;

use crate::{Folder, TRIANGLE, names};

#[test]
fn models_join_in_order_and_each_assembly_is_a_group() {
    let folder = Folder::new();
    let loaded = pelure::load_all(["pair.obj", "one.obj"].map(|name| folder.path(name))).unwrap();
    assert_eq!(names(&loaded)[..2], ["lid", "base"]);
    assert_eq!(loaded.scene.triangle_count(), 3);
    assert_eq!(loaded.scene.parts[0].groups, ["pair"]);
}

#[test]
fn the_first_scene_file_s_settings_hold_for_every_part() {
    let folder = Folder::new();
    let object = format!("[[object]]\n{TRIANGLE}\nmaterial.color = '#808080'");
    let first = format!("version = 1\nimage = {{ size = [5, 6], color_space = 'raw' }}\n{object}");
    let second =
        format!("version = 1\nimage.size = [7, 8]\nlight = [{{ type = 'ambient' }}]\n{object}");
    let paths =
        [folder.path("pair.obj"), folder.write("a.toml", first), folder.write("b.toml", second)];
    let loaded = pelure::load_all(paths).unwrap();
    assert_eq!(names(&loaded), ["lid", "base", "object 1", "object 2"]);
    let scene = loaded.scene;
    assert_eq!((scene.image.size, scene.image.color_space), ([5, 6], ColorSpace::Raw));
    assert_eq!(scene.lights, []);
    assert_eq!(scene.parts[3].material.color.x, 128.0 / 255.0);
}

#[test]
fn no_input_or_a_missing_one_is_an_error() {
    assert!(matches!(pelure::load_all([""; 0]), Err(pelure::Error::Invalid(_))));
    let folder = Folder::new();
    let error = pelure::load_all([folder.path("one.obj"), folder.path("gone.toml")]).unwrap_err();
    assert!(error.to_string().contains("gone.toml"), "{error}");
}
