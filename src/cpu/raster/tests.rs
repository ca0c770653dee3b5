use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

use super::lanes::power;
use crate::cpu::shade::{Shader, TextureCache};
use crate::frame::{Frame, FrameCache};
use crate::picture::Picture;

#[test]
fn the_best_and_the_plainest_instructions_give_the_same_bytes() {
    for path in ["assets/gearbox.glb", "tests/data/cases/oit-nested-lit.toml"] {
        let mut scene = crate::load(path).unwrap().scene;
        scene.image.size = [161, 93];
        let frame = Frame::new(&scene, &mut FrameCache::default()).unwrap();
        let shader = Shader::new(&frame, &mut TextureCache::default());
        let [best, plainest] = [Level::new(), Level::baseline()].map(|level| {
            let mut picture = Picture::filled(scene.image.size, [0; 4]);
            assert!(super::render(&frame, &shader, level, &mut picture) > 1);
            picture
        });
        assert!(best == plainest, "{path}");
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
