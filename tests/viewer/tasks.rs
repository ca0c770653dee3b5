//! Whole tasks, by mouse and keys alone.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use pelure::glam::DVec3;

use crate::session::Session;
use crate::shows;

const OUTLINE: [u8; 4] = [255, 122, 26, 255];
const SNAP: [u8; 4] = [232, 40, 140, 255];
const DIMENSION: [u8; 4] = [47, 106, 214, 255];

fn count(session: &Session, color: [u8; 4]) -> usize {
    session.screen.capture().pixels().iter().filter(|&&pixel| pixel == color).count()
}

#[test]
fn two_corners_are_measured_and_saved_and_undo_takes_the_measurement_back() {
    let mut session = Session::on([700, 600], "1", &["scene.toml"]);
    session.settle();
    session.save("ctrl+s", "plain.toml");
    session.wait_for_picture_of("plain.toml");
    let corners = [DVec3::new(-1.0, -1.0, 0.5), DVec3::new(1.0, -1.0, -0.5)];
    let places = corners.map(|corner| session.place_of("plain.toml", corner));
    session.press("m");
    session.screen.xdotool(&format!("mousemove {}", places[0]));
    session.wait_for("the snap", |it| (count(it, SNAP) > 20).then_some(()));
    let blue = count(&session, DIMENSION);
    session.screen.xdotool(&format!("click 1 mousemove {} click 1 mousemove 5 590", places[1]));
    session.wait_for("the dimension", |it| (count(it, DIMENSION) > blue + 60).then_some(()));
    session.save("ctrl+s", "measured.toml");
    let saved = pelure::load(session.path("measured.toml")).unwrap().scene;
    assert_eq!(saved.style.dimensions[0].points, corners.map(|corner| corner.to_array()));

    session.press("Escape ctrl+z");
    session.wait_for_picture_of("plain.toml");
}

#[test]
fn on_the_windows_own_device_the_picture_is_the_same_and_the_selection_is_outlined() {
    let arguments = ["scene.toml", "--backend", "vulkan"];
    let mut session = Session::prepared([480, 400], &arguments, |command, _| {
        command.env("PELURE_SHARE_DEVICE", "1").env("RUST_LOG", "pelure::viewer=debug");
    });
    session.wait_for_title("scene.toml - pelure");
    session.press("g");
    session.save("ctrl+e", "shot.png");
    let shot = pelure::Picture::open(session.path("shot.png")).unwrap();
    assert_eq!(shot, session.render(&["scene.toml", "--size", "480x334", "--backend", "vulkan"]));
    session.wait_for_picture(|_, _| shot.clone());

    session.screen.xdotool("mousemove 240 200 click 1");
    session.wait_for("the outline", |it| shows(it, OUTLINE).then_some(()));
    session.screen.xdotool(&format!("windowsize {} 400 300", session.window));
    session.press("Escape");
    session.wait_for("no outline", |it| (count(it, OUTLINE) == 0).then_some(()));
    let log = session.stderr();
    assert_eq!(log.matches("frames stay on the window's device").count(), 1, "{log}");
    assert!(log.contains("device: true") && !log.contains("a device of its own"), "{log}");
}

#[test]
fn on_a_desktop_the_systems_dialog_chooses_the_file() {
    let mut session = Session::prepared([480, 400], &[], |command, folder| {
        let zenity = folder.join("zenity");
        fs::write(&zenity, format!("#!/bin/sh\necho '{}/scene.toml'\n", folder.display())).unwrap();
        fs::set_permissions(zenity, fs::Permissions::from_mode(0o755)).unwrap();
        command.env("XDG_CURRENT_DESKTOP", "test").env("PATH", folder);
    });
    session.press("ctrl+o");
    session.settle();
    let preferences = fs::read_to_string(session.path("pelure/viewer.toml")).unwrap();
    assert!(preferences.contains("scene.toml"), "{preferences}");
}
