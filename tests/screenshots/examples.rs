//! The example scenes in `assets/`, guarded as a user's would be.

use pelure::{Engine, Renderer, RendererOptions, Suite};

#[track_caller]
fn assert_examples_pass(mut renderer: Renderer) {
    let run = Suite::find(["assets"]).unwrap().run(&mut renderer).unwrap();
    assert!(run.passed() && run.orphans.is_empty() && run.not_scenes.is_empty(), "{run:#?}");
    assert!(run.outcomes.iter().all(|outcome| outcome.warnings.is_empty()), "{run:#?}");
}

#[test]
fn the_examples_match_their_baselines_on_the_adapter() {
    assert_examples_pass(Renderer::with_options(&RendererOptions::from(Engine::Gpu)).unwrap());
}

#[test]
fn the_examples_match_their_baselines_on_the_cpu() {
    assert_examples_pass(Renderer::with_options(&RendererOptions::from(Engine::Raster)).unwrap());
}

/// `assets/gearbox.glb` has changed since its release. These are the files as users have them.
#[test]
fn released_baselines_pass_with_their_own_scenes_and_models() {
    for engine in [Engine::Gpu, Engine::Raster] {
        let mut renderer = Renderer::with_options(&engine.into()).unwrap();
        let run = Suite::find(["tests/data/released"]).unwrap().run(&mut renderer).unwrap();
        assert!(run.passed(), "{run:#?}");
    }
}
