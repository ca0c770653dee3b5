//! The viewer on Wayland, under a Weston whose own window is on the test's X server.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::GREEN;
use crate::screen::{Running, Screen};
use crate::session::{BACKGROUND, pelure, scene};

fn wait_for(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds() {
        assert!(Instant::now() < deadline, "no sign of {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn it_opens_and_draws_under_weston() {
    let (screen, folder) = (Screen::new([640, 520]), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("scene.toml"), scene("#00ff00")).unwrap();
    let mut weston = Command::new("weston");
    weston.args(["--backend=x11-backend.so", "--use-pixman", "--shell=kiosk-shell.so"]);
    weston.args(["--no-config", "--socket=test", "--width=640", "--height=520"]);
    weston.env("DISPLAY", &screen.display).env("XDG_RUNTIME_DIR", folder.path());
    let _weston = Running(weston.stderr(Stdio::null()).spawn().expect("Weston must be installed"));
    wait_for("Weston", || folder.path().join("test").exists());

    let mut viewer = pelure();
    viewer.args(["view", "scene.toml"]).current_dir(&folder).env("WAYLAND_DISPLAY", "test");
    viewer.env("XDG_RUNTIME_DIR", folder.path()).env("XDG_CONFIG_HOME", folder.path());
    let _viewer = Running(viewer.spawn().unwrap());
    wait_for("the picture", || {
        let picture = screen.capture();
        let count = |color| picture.pixels().iter().filter(|&&pixel| pixel == color).count();
        count(GREEN) > 500 && count(BACKGROUND) > 50_000
    });
}
