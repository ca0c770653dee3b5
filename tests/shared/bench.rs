//! The benchmark's scenes, against pictures from an independent renderer.

use pelure::Picture;

use crate::program::{assert_matches, render_exactly};
use crate::shared;

fn assert_scenes_match(method: &str) {
    for name in ["bunny", "engine", "engine-opaque", "spheres"] {
        let scene = shared("bench").join(name).with_extension("toml");
        let right = Picture::open(scene.with_extension("png")).unwrap();
        assert_matches(
            &render_exactly(&scene, method, &[]),
            &right,
            &format!("{name} by {method}"),
        );
    }
}

#[test]
fn auto_gives_the_right_pictures() {
    assert_scenes_match("auto");
}

#[test]
fn peel_gives_the_right_pictures() {
    assert_scenes_match("peel");
}
