//! The one-line assertions, each in a process of its own with its own environment.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use pelure::{Picture, Tolerance};

use crate::project::{BLUE, Project, RED, square_picture};

/// Names the project's folder to the child process, which is then the user's test.
const PROJECT_VARIABLE: &str = "ASSERTION_TEST_PROJECT";

fn users_test(folder: PathBuf) {
    let scene = pelure::load(folder.join("red.toml")).unwrap().scene;
    pelure::assert_scene_file(folder.join("red.toml"));
    pelure::assert_scene(&scene, folder.join("new/scene.png"));
    pelure::assert_picture(&square_picture(RED), folder.join("picture.png"), &Tolerance::default());
}

/// Runs `users_test`, and returns what it printed if it failed.
fn failure(project: &Project, accept: &str) -> Option<String> {
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", "assertion::assertions_fail_until_the_variable_accepts"])
        .env(PROJECT_VARIABLE, project.path(""))
        .env("PELURE_ACCEPT", accept)
        .output()
        .unwrap();
    (!output.status.success()).then(|| String::from_utf8(output.stdout).unwrap())
}

#[test]
fn assertions_fail_until_the_variable_accepts() {
    if let Some(folder) = env::var_os(PROJECT_VARIABLE) {
        return users_test(folder.into());
    }
    let project = Project::new();
    project.add("red", "#ff0000", None);
    let message = failure(&project, "0").unwrap();
    assert!(message.contains("is missing") && message.contains("PELURE_ACCEPT=1"), "{message}");
    assert!(message.contains(&format!("panicked at {}", file!())), "{message}");
    assert!(!project.path("red.png").exists());

    assert_eq!(failure(&project, "1"), None);
    assert_eq!(failure(&project, ""), None);
    for name in ["red.png", "new/scene.png", "picture.png"] {
        assert_eq!(Picture::open(project.path(name)).unwrap(), square_picture(RED));
        project.write(name, square_picture(BLUE).to_png());
        let message = failure(&project, "").unwrap();
        assert!(message.contains("24x24 at (20, 12)"), "{message}");
        let page = PathBuf::from(message.lines().find_map(|it| it.strip_prefix("see ")).unwrap());
        assert!(fs::read_to_string(&page).unwrap().contains("difference.png"));
        fs::remove_dir_all(page.parent().unwrap()).unwrap();
        project.write(name, square_picture(RED).to_png());
    }
}
