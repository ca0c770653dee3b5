//! The viewer's real window, driven by xdotool under Xvfb, on the back end in `PELURE_BACKEND`.

#![cfg(all(feature = "cli", feature = "viewer", target_os = "linux"))]

mod screen;
mod session;
mod tasks;
mod wayland;

use std::fs;

use pelure::Picture;
use pelure::glam::DVec3;

use crate::screen::Screen;
use crate::session::{Session, pelure, scene};

const GREEN: [u8; 4] = [0, 255, 0, 255];

fn shows(session: &Session, color: [u8; 4]) -> bool {
    session.screen.capture().pixels().iter().filter(|&&pixel| pixel == color).count() > 500
}

/// The camera of a saved view, as the way from the point looked at to the eye.
fn arm(session: &Session, name: &str) -> DVec3 {
    let camera = pelure::load(session.path(name)).unwrap().scene.framed_camera();
    camera.eye.unwrap() - camera.at.unwrap()
}

#[test]
fn it_opens_at_1280_by_800_and_shows_the_picture_of_render_in_the_middle() {
    let mut session = Session::on([1400, 900], "1", &["scene.toml"]);
    let [width, height] = session.settle();
    let geometry = session.screen.xdotool(&format!("getwindowgeometry {}", session.window));
    assert!(geometry.contains("1280x800"), "{geometry}");
    let [left, top] = session.viewport().unwrap().0;
    assert_eq!(left + width / 2, 640);
    assert!((top + height / 2).abs_diff(400) <= 8);

    session.press("ctrl+q");
    assert_eq!((session.status(), session.stderr().as_str()), (Some(0), ""));
}

#[test]
fn a_left_drag_orbits_and_the_saved_view_renders_to_the_same_picture() {
    let mut session = Session::new();
    session.settle();
    // As fast as xdotool can, so that press, move and release arrive together.
    session.screen.xdotool("mousemove 240 200 mousedown 1 mousemove 290 200 mouseup 1");
    session.press("bracketright c");
    session.save("ctrl+s", "view.toml");
    session.save("ctrl+e", "shot.png");

    // The opening view is from 35° to the right and 25° above, and 50 points turn it by 20°.
    let arm = arm(&session, "view.toml").normalize();
    assert!((arm.x.atan2(arm.z).to_degrees() - 15.0).abs() < 1e-6, "{arm}");
    assert!((arm.y.asin().to_degrees() - 25.0).abs() < 1e-6, "{arm}");
    let saved = pelure::load(session.path("view.toml")).unwrap().scene;
    assert!(saved.section.is_some() && saved.transparency.skip_layers == 1);
    assert_eq!(session.render(&["view.toml"]), Picture::open(session.path("shot.png")).unwrap());

    // With the section's own outline gone, the window has no more than the picture.
    session.press("bracketleft c");
    session.save("ctrl+s", "plain.toml");
    session.wait_for_picture_of("plain.toml");
}

#[test]
fn a_bad_save_keeps_the_picture_and_the_next_good_one_appears_from_the_same_camera() {
    let mut session = Session::new();
    session.settle();
    session.screen.xdotool("mousemove 240 200 mousedown 1 mousemove 200 220 mouseup 1");
    session.save("ctrl+s", "before.toml");
    session.wait_for_picture_of("before.toml");

    let good = scene("#ffff00");
    fs::write(session.path("scene.toml"), &good[..good.len() - 20]).unwrap();
    session.wait_for_title("scene.toml (cannot be read) - pelure");
    let error_red = [255, 120, 112, 255];
    session.wait_for("the error", |it| shows(it, error_red).then_some(()));
    assert!(shows(&session, GREEN));

    // As editors save: to another name, and then over the old file.
    fs::write(session.path("draft"), good).unwrap();
    fs::rename(session.path("draft"), session.path("scene.toml")).unwrap();
    let before = fs::read_to_string(session.path("before.toml")).unwrap();
    fs::write(session.path("after.toml"), before.replace("#00ff00", "#ffff00")).unwrap();
    session.wait_for_picture_of("after.toml");
    assert!(!shows(&session, GREEN));
}

#[test]
fn it_is_right_after_a_resize_and_after_being_hidden() {
    let mut session = Session::on([700, 500], "1", &["scene.toml"]);
    let [width, height] = session.settle();
    assert_eq!(width, 700, "the window is as wide as a small screen");

    let window = session.window.clone();
    session.screen.xdotool(&format!("windowsize --sync {window} 1 1"));
    session.screen.xdotool(&format!("windowunmap --sync {window}"));
    session.screen.xdotool(&format!("windowsize {window} 451 473 windowmap --sync {window}"));
    let resized = [451, height - 27];
    session.wait_for("the new size", |it| (it.viewport()?.1.size() == resized).then_some(()));
    assert_eq!(session.wait_for_picture_of("scene.toml"), resized);
}

#[test]
fn on_a_dense_screen_the_picture_has_the_screens_own_pixels() {
    let mut session = Session::on([900, 700], "2", &["scene.toml", "--size", "440x330"]);
    assert_eq!(session.settle()[0], 880);
}

#[test]
fn the_dialog_opens_a_file_with_no_desktop() {
    let mut session = Session::on([480, 400], "1", &[]);
    session.answer_dialog("ctrl+o", "scene.toml");
    session.settle();
}

#[test]
fn a_window_that_is_destroyed_ends_the_viewer_quietly() {
    let mut session = Session::new();
    session.settle();
    session.screen.xdotool(&format!("windowclose {}", session.window));
    assert_eq!((session.status(), session.stderr().as_str()), (Some(0), ""));
}

#[test]
fn with_no_display_the_status_is_3_and_the_message_points_to_render() {
    let output = pelure().arg("view").output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{message}");
    assert!(message.contains("pelure render") && !message.contains(".rs"), "{message}");
}

#[test]
fn a_bad_input_is_status_2_and_an_unknown_adapter_3() {
    let (screen, folder) = (Screen::new([320, 240]), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("broken.toml"), "version = ").unwrap();
    for (arguments, status, words) in [
        (&["missing.glb"][..], 2, "missing.glb"),
        (&["broken.toml"], 2, "broken.toml, line 1"),
        (&["--adapter", "no such thing"], 3, "the adapters here are"),
    ] {
        let mut command = pelure();
        command.arg("view").args(arguments).current_dir(&folder).env("DISPLAY", &screen.display);
        command.env("XDG_CONFIG_HOME", folder.path());
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(words), "{message}");
    }
}
