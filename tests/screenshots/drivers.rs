//! The comparison on real pictures: one set of baselines serves every way to draw them.

use pelure::{Engine, Picture, Renderer, Suite, Tolerance, Verdict};

const CASES: &str = "tests/data/cases";

fn renderer(engine: Engine) -> Renderer {
    Renderer::with_options(&engine.into()).unwrap()
}

#[test]
fn the_adapter_the_cpu_and_the_references_all_agree() {
    let (mut gpu, mut cpu) = (renderer(Engine::Gpu), renderer(Engine::Raster));
    let suite = Suite::find([CASES]).unwrap();
    let run = suite.run(&mut gpu).unwrap();
    assert!(run.passed() && run.orphans.is_empty() && run.outcomes.len() == 41, "{run:#?}");

    for path in suite.scenes() {
        let scene = pelure::load(path).unwrap().scene;
        let [a, b] = [&mut gpu, &mut cpu].map(|renderer| renderer.render(&scene).unwrap().picture);
        let comparison = pelure::compare(&a, &b, &Tolerance::default());
        assert!(comparison.passed, "{}: {comparison}", path.display());
    }
}

#[test]
fn a_scene_that_lost_its_layers_behind_the_third_fails() {
    let scenes = ["oit-deep", "oit-nested-lit"].map(|name| format!("{CASES}/{name}.toml"));
    let lose_layers = |loaded: &mut pelure::Loaded| {
        loaded.scene.transparency.max_layers = Some(3);
    };
    let run =
        Suite::find(scenes).unwrap().run_with(&mut renderer(Engine::Gpu), lose_layers, |_| {});
    let verdicts: Vec<_> = run.unwrap().outcomes.iter().map(|outcome| outcome.verdict).collect();
    assert_eq!(verdicts, [Verdict::Failed; 2]);
}

#[test]
fn a_small_faint_object_is_seen_anywhere_on_a_textured_scene() {
    let expected = Picture::open(format!("{CASES}/interpolation-smooth.png")).unwrap();
    let [width, height] = expected.size().map(|side| side as usize);
    for top in (0..height - 6).step_by(23) {
        for left in (0..width - 6).step_by(29) {
            let mut actual = expected.clone();
            for offset in 0..36 {
                let pixel =
                    &mut actual.pixels_mut()[(top + offset / 6) * width + left + offset % 6];
                pixel[1] = if pixel[1] < 128 { pixel[1] + 10 } else { pixel[1] - 10 };
            }
            let comparison = pelure::compare(&expected, &actual, &Tolerance::default());
            assert!(!comparison.passed, "at ({left}, {top}): {comparison}");
        }
    }
}
