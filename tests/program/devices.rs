//! What draws: `pelure check`, `PELURE_ENGINE`, `--memory`, and the validation layer's opinion.

use std::path::{Path, PathBuf};

use crate::support::Folder;
#[cfg(target_os = "linux")]
#[path = "../common/validation_layer.rs"]
mod validation_layer;

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn check_on_the_back_end_under_test() -> String {
    let backend = std::env::var("PELURE_BACKEND").map(|name| format!("--backend {name}"));
    format!("check {}", backend.unwrap_or_default())
}

#[test]
fn check_passes_and_tries_every_scene_by_every_exact_method() {
    let summary =
        Folder::new().run(&format!("{} --json", check_on_the_back_end_under_test())).json();
    assert_eq!(summary["passed"], true, "{summary:#}");
    let results = summary["adapters"][0]["results"].as_array().unwrap();
    for method in ["a-buffer", "peel", "dual-peel"] {
        let passed = results.iter().filter(|it| it["method"] == method && it["passed"] == true);
        assert_eq!(passed.count(), 6, "{summary:#}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn check_names_what_a_faulty_driver_draws_wrongly() {
    let mut folder = Folder::new();
    // With this, Mesa's software driver leaves out the depth test.
    folder.environment.push(("LP_PERF", "no_depth"));
    let outcome = folder.run(&format!("{} --adapter llvmpipe", check_on_the_back_end_under_test()));
    let table = outcome.stdout;
    assert_eq!(outcome.status, 1, "{table}{}", outcome.stderr);
    let has_line =
        |words: [&str; 2]| table.lines().any(|line| words.iter().all(|it| line.contains(it)));
    assert!(has_line([env!("CARGO_PKG_VERSION"), "linux"]), "{table}");
    assert!(has_line(["llvmpipe", "FAILED"]), "{table}");
    assert!(has_line(["| solids in glass", "WRONG"]), "{table}");
}

#[test]
fn check_of_an_adapter_that_is_not_there_is_an_error() {
    Folder::new()
        .run("check --adapter abacus")
        .assert_fails(3, &["\"abacus\"", "the adapters here"]);
}

#[test]
fn pelure_engine_chooses_the_engine_unless_an_option_does() {
    for (name, options, engine) in [
        ("raster", "", "raster"),
        ("RayCast", "", "raycast"),
        ("gpu", "", "gpu"),
        ("", "", "gpu"),
        ("raster", "--engine warnock", "warnock"),
        ("raster", "--adapter=", "gpu"),
    ] {
        let mut folder = Folder::new();
        folder.environment.push(("PELURE_ENGINE", name));
        let report = folder.run(&format!("render sheets.toml -o out.png --json {options}")).json();
        assert_eq!(report["engine"], engine, "{name} {options}");
        assert_eq!(folder.picture("out.png").pixel(1, 1), Some([102, 0, 153, 255]));
    }
}

#[test]
fn an_unknown_pelure_engine_is_refused() {
    let mut folder = Folder::new();
    folder.environment.push(("PELURE_ENGINE", "steam"));
    folder
        .run("render sheets.toml -o out.png")
        .assert_fails(2, &["PELURE_ENGINE", "steam", "raster"]);
    assert!(!folder.path("out.png").exists());
}

#[test]
fn with_enough_memory_a_frame_waits_at_most_twice_and_with_little_it_is_the_same() {
    let folder = Folder::new();
    let [ample, little] = [1024, 16].map(|mib| {
        let options = "--engine gpu --size 960x540 --opacity 0.3 --frames 1 --json";
        let line = format!("bench {options} --memory {mib} -o {mib}.png");
        let report = folder.run_on(&line, &[&in_checkout("assets/gearbox.glb")]).json();
        assert_eq!((&report["exact"], &report["method"]), (&true.into(), &"a-buffer".into()));
        report["waits"].as_u64().unwrap()
    });
    assert!((1..=2).contains(&ample) && little > 2, "{ample} and {little} waits");
    assert!(folder.picture("1024.png") == folder.picture("16.png"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_validation_layer_is_silent_for_every_method() {
    let folder = Folder::new();
    let run = |line: &str, scenes: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_pelure"));
        command.args(line.split_whitespace()).args(scenes.iter().copied().map(in_checkout));
        validation_layer::assert_silent(command.current_dir(folder.path("")));
    };
    run("check --backend vulkan", &[]);
    let methods = pelure::Method::ALL.iter().map(|method| format!("--method {method}"));
    for options in methods.chain(["--show layers", "--layer 2", "--memory 1"].map(String::from)) {
        // Two frames, so that what one leaves behind meets the next.
        let line = format!("bench --backend vulkan --size 160x90 --frames 1 {options}");
        run(&line, &["assets/gearbox.glb"]);
    }
}
