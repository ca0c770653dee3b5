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
