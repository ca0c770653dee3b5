//! Named views.

use super::*;

#[test]
fn views_are_kept_stepped_through_and_saved_in_one_file() {
    let mut viewer = Viewer::new();
    let keep = |viewer: &mut Viewer, name: &str| {
        viewer.press(Key::V);
        viewer.press_with(Modifiers::COMMAND, Key::A);
        viewer.type_text(name);
        viewer.press(Key::Enter);
    };
    keep(&mut viewer, "whole");
    viewer.click(Role::CheckBox, "Show glass");
    viewer.press(Key::Num2);
    keep(&mut viewer, "from behind");
    viewer.answer("Save view…", "views");

    let mut viewer = viewer.restart(&["views.toml"]).ready();
    viewer.click(Role::Button, "whole");
    assert_eq!((viewer.color_at(MIDDLE), back(&viewer)), (RED_ON_GREEN, DVec3::Z));
    viewer.press(Key::Period);
    assert!(!viewer.stage().parts()[0].visible && back(&viewer).abs_diff_eq(DVec3::NEG_Z, 1e-9));
    viewer.click(Role::Button, "Remove whole");
    assert_eq!(Vec::from_iter(viewer.stage().views.iter().map(|it| &it.name)), ["from behind"]);
}
