//! One set of baselines serves every rasteriser, on real assemblies too.

use std::path::{Path, PathBuf};

use pelure::{Picture, Tolerance};

use crate::program::{render, render_with};
use crate::{shared, swiftshader};

pub fn assemblies() -> Vec<PathBuf> {
    let meshed = shared("cad/meshed").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let engine = shared("corpus/khronos/2CylinderEngine/glTF-Binary/2CylinderEngine.glb");
    meshed.chain([engine]).collect()
}

fn on_swiftshader(input: &Path, options: &[&str]) -> Picture {
    let options: Vec<&str> = swiftshader::OPTIONS.split(' ').chain(options.to_vec()).collect();
    render_with(&[swiftshader::variable()], input, &options).picture
}

#[track_caller]
fn assert_same(pictures: [&Picture; 2], what: &str) {
    let comparison = pelure::compare(pictures[0], pictures[1], &Tolerance::default());
    assert!(comparison.passed, "{what}: {comparison}");
}

/// Compares the back end under test, SwiftShader and `raster`, each with each.
pub fn assert_all_agree(model: &Path, options: &[&str]) {
    let [adapter, raster] = ["gpu", "raster"]
        .map(|engine| render(model, &[options, &["--engine", engine]].concat()).picture);
    let swiftshader = on_swiftshader(model, options);
    let what = |pair: &str| format!("{} {options:?}, {pair}", model.display());
    assert_same([&adapter, &raster], &what("the adapter and raster"));
    assert_same([&adapter, &swiftshader], &what("the adapter and SwiftShader"));
    assert_same([&swiftshader, &raster], &what("SwiftShader and raster"));
}

#[test]
fn assemblies_are_the_same_on_every_rasteriser() {
    for model in assemblies() {
        for opacity in ["0.3", "0.5", "1"] {
            assert_all_agree(&model, &["--opacity", opacity, "--size", "800x450"]);
        }
    }
}

#[test]
fn swiftshader_draws_the_engine_right() {
    let right = Picture::open(shared("bench/engine.png")).unwrap();
    assert_same([&right, &on_swiftshader(&shared("bench/engine.toml"), &[])], "the engine");
}

#[test]
fn illustrations_are_the_same_on_every_rasteriser() {
    for model in assemblies() {
        for options in [
            "--xray",
            "--edges --view iso",
            "--edges --explode 0.5 --opacity 0.5 --ortho",
            "--edges --section z --color-by part",
        ] {
            let options = Vec::from_iter(options.split(' ').chain(["--size", "640x360"]));
            assert_all_agree(&model, &options);
        }
    }
}
