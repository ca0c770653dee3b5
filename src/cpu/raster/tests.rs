use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

use super::lanes::power;
use crate::cpu::shade::{Shader, TextureCache};
use crate::frame::{Frame, FrameCache};
use crate::picture::Picture;
use crate::renderer::Preparer;

/// Every instruction set that this processor has, from the best to the plainest.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let between = [best.as_avx2().map(Level::Avx2), best.as_sse4_2().map(Level::Sse4_2)];
    #[cfg(not(target_arch = "x86_64"))]
    let between = [None];
    [best].into_iter().chain(between.into_iter().flatten()).chain([Level::baseline()]).collect()
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let files = ["assets/scenes", "tests/data/cases"].map(|it| std::fs::read_dir(it).unwrap());
    let mut paths: Vec<_> = files.into_iter().flatten().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "toml"));
    assert!(paths.len() > 41);
    for path in paths {
        let mut scene = crate::load(&path).unwrap().scene;
        scene.image.size = [161, 93];
        let derived = Preparer::default().derive(&scene, None, false).unwrap();
        let frame = Frame::new(&derived.scene, &FrameCache::default()).unwrap();
        let shader = Shader::new(&frame, &mut TextureCache::default());
        let draw = |level| {
            let mut picture = Picture::filled(scene.image.size, [0; 4]);
            (super::render(&frame, &shader, level, &mut picture), picture)
        };
        let drawn: Vec<_> = levels().into_iter().map(draw).collect();
        let pixels = drawn[0].1.pixels();
        assert!(pixels.iter().any(|it| *it != pixels[0]), "{path:?} is blank");
        assert!(drawn.iter().all(|it| *it == drawn[0]), "{path:?}");
    }
}

#[test]
fn powers_are_those_of_the_standard_library() {
    let bases = [0.0, 1e-9, 0.01, 0.3, 0.707, 0.9, 0.999, 1.0];
    for exponent in [0.0, 0.5, 1.0, 32.0, 96.078, 1000.0] {
        let found = dispatch!(Level::new(), simd => power(simd, f32x8::load_array(simd, bases), exponent).to_array());
        for (base, found) in bases.into_iter().zip(found) {
            assert!((found - f32::powf(base, exponent)).abs() < 5e-5, "{base}^{exponent}: {found}");
        }
    }
}
