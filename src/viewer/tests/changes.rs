//! Two revisions of a model.

use super::*;

/// The upper tab has made way for a flag, and the lower has grown a point.
const NEW_TABS: &str = "v 1.5 0 -2\nv 2.5 0 -2\nv 2 -1 -2\nv 3 -1 -2\no lower\nf 2 1 3\nf 2 3 4
v -2 2 0\nv -1 2 0\nv -2 3 0\no flag\nf 5 6 7\n";
const NEW_POINT: DVec3 = DVec3::new(2.15, -0.9, -2.0);

fn comparing() -> Viewer {
    let mut viewer = Viewer::new();
    std::fs::write(viewer.path("old.toml"), SCENE.replace("tabs.obj", "old.obj")).unwrap();
    std::fs::write(viewer.path("old.obj"), TABS).unwrap();
    std::fs::write(viewer.path("tabs.obj"), NEW_TABS).unwrap();
    viewer.press_with(Modifiers::COMMAND, Key::D);
    viewer.type_text("old.toml");
    viewer.press(Key::Enter);
    viewer.until_open("old.toml to scene.toml");
    viewer.until_it_says("3 changes");
    viewer
}

#[test]
fn the_slider_goes_from_what_was_removed_to_what_was_added() {
    let mut viewer = comparing();
    let leads = |color: [u8; 3], channel: usize| color[channel].saturating_sub(color[2]) > 60;
    for (position, expected) in [(0.5, [true, true]), (0.0, [true, false]), (1.0, [false, true])] {
        viewer.slide("Old", position);
        let shown = [leads(viewer.color_at(UPPER_TAB), 0), leads(viewer.color_at(NEW_POINT), 1)];
        assert_eq!(shown, expected, "at {position}");
    }
}

#[test]
fn a_click_on_a_change_flies_to_it() {
    let mut viewer = comparing();
    viewer.harness.get_by_label_contains("up to").click();
    viewer.pause();
    let at = viewer.stage().camera.at.unwrap();
    assert!(at.abs_diff_eq(DVec3::new(2.5, -0.5, -2.0), 0.01), "{at}");
}

#[test]
fn a_saved_revision_is_compared_again_and_a_comparison_is_not_saved_as_a_scene() {
    let mut viewer = comparing();
    std::fs::write(viewer.path("tabs.obj"), TABS).unwrap();
    viewer.until_it_says("nothing changed");
    viewer.press_with(Modifiers::COMMAND, Key::S);
    viewer.until_it_says("this is a comparison");
}
