//! Work is not lost by leaving a file.

use super::*;

const QUESTION: &str = "Your work is not saved";

fn with_work() -> Viewer {
    let mut viewer = Viewer::new().restart(&["square.obj"]).ready();
    viewer.press(Key::Num1);
    viewer.measure("Distance", &[[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0]]);
    viewer
}

fn has_quit(viewer: &mut Viewer) -> bool {
    viewer.harness.state_mut().as_mut().unwrap().take_outcome().is_some()
}

#[test]
fn the_next_file_opens_only_on_an_answer_and_undo_brings_the_work_back() {
    let mut viewer = with_work();
    viewer.press(Key::PageDown);
    viewer.click(Role::Button, "Cancel");
    assert!(!viewer.has(QUESTION) && viewer.has("Distance 2.000"));
    viewer.press(Key::PageDown);
    viewer.click(Role::Button, "Discard");
    viewer.until_open("tabs.obj");
    viewer.press_with(Modifiers::COMMAND, Key::Z);
    viewer.until_open("square.obj");
    assert!(viewer.has("Distance 2.000"));
}

#[test]
fn quitting_waits_for_the_work_to_be_saved_and_asks_nothing_if_there_is_none() {
    let mut viewer = with_work();
    viewer.press_with(Modifiers::COMMAND, Key::Q);
    assert!(viewer.has(QUESTION) && !has_quit(&mut viewer));
    viewer.click(Role::Button, "Save view…");
    viewer.type_text("kept");
    viewer.press(Key::Enter);
    assert!(has_quit(&mut viewer));

    let mut viewer = viewer.restart(&["kept.toml"]).ready();
    assert!(viewer.has("Distance 2.000"));
    viewer.press(Key::Num7);
    viewer.press_with(Modifiers::COMMAND, Key::Q);
    assert!(has_quit(&mut viewer));
}
