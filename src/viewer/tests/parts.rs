use super::*;

fn listed(viewer: &Viewer) -> Vec<String> {
    use egui_kittest::kittest::NodeT;
    let rows = viewer.harness.query_all_by_role(Role::TreeItem);
    rows.filter_map(|row| row.accesskit_node().label()).collect()
}

#[test]
fn the_tree_folds_and_a_search_finds_what_is_folded_away() {
    let mut viewer = Viewer::new();
    assert_eq!(listed(&viewer), ["glass", "wall", "tabs", "upper", "lower"]);
    viewer.click(Role::DisclosureTriangle, "Open tabs");
    assert_eq!(listed(&viewer), ["glass", "wall", "tabs"]);
    viewer.press(Key::Slash);
    viewer.type_text("LOW");
    assert_eq!(listed(&viewer), ["tabs", "lower"]);
    viewer.press(Key::X);
    assert!(!viewer.stage().style.xray, "a letter in the search is no command");
}

#[test]
fn parts_are_hidden_isolated_and_shown_again() {
    let mut viewer = Viewer::new();
    viewer.click(Role::CheckBox, "Show glass");
    assert_eq!(viewer.color_at(MIDDLE), GREEN);
    viewer.click(Role::TreeItem, "tabs");
    viewer.click(Role::Button, "Isolate");
    assert_eq!([MIDDLE, UPPER_TAB].map(|point| viewer.color_at(point)), [WHITE, [0, 0, 255]]);
    viewer.click(Role::Button, "Show all");
    viewer.click(Role::Button, "Hide");
    assert_eq!([MIDDLE, UPPER_TAB].map(|point| viewer.color_at(point)), [RED_ON_GREEN, WHITE]);
}

#[test]
fn a_part_takes_an_opacity_and_a_colour_and_is_reset() {
    // The glass is see-through by its colour here, which the slider must override too.
    let mut viewer = Viewer::of(&SCENE.replace(r##""#ff0000", opacity = 0.5"##, "[1, 0, 0, 0.5]"));
    viewer.click(Role::TreeItem, "glass");
    viewer.slide("Opacity", 80.0);
    assert_eq!(viewer.color_at(MIDDLE), [204, 51, 0]);

    viewer.click(Role::ColorWell, "Colour");
    let is_blue =
        |node: &egui_kittest::Node| node.value().is_some_and(|value| value.starts_with('B'));
    viewer
        .harness
        .get_all_by_role(Role::SpinButton)
        .find(is_blue)
        .unwrap()
        .set_value_accesskit(255.0);
    assert_eq!(viewer.color_at(MIDDLE), [204, 51, 204]);
    viewer.press(Key::Escape);
    viewer.click(Role::Button, "Reset");
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN);
}

#[test]
fn clicks_select_deeper_parts_and_one_key_sees_through_the_rest() {
    let mut viewer = Viewer::new();
    viewer.click_on(MIDDLE);
    viewer.until_selected(&[0]);
    viewer.click_on(MIDDLE);
    viewer.until_selected(&[1]);
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN, "selecting changes no colour");
    let beside_wall = viewer.on_screen(DVec3::X) - viewer.picture().min;
    let outline =
        viewer.app().shown.as_ref().unwrap().drawn.outline.as_ref().unwrap().on_host().clone();
    let alpha = |step: f32| outline[((beside_wall.x + step) as usize, beside_wall.y as usize)].a();
    assert_eq!([-2.0, 1.0, 4.0].map(alpha), [0, 255, 0]);

    viewer.press(Key::X);
    // 12% of red over the solid wall, and 12% of blue over the background.
    assert_eq!(
        [MIDDLE, UPPER_TAB].map(|point| viewer.color_at(point)),
        [[31, 224, 0], [224, 224, 255]]
    );
    viewer.click_on(DVec3::Y * 3.0);
    viewer.until_selected(&[]);
}

#[test]
fn the_tree_folds_at_once_and_enter_selects_a_searchs_matches() {
    let mut viewer = Viewer::new();
    viewer.click(Role::Button, "Fold all");
    assert_eq!(listed(&viewer), ["glass", "wall", "tabs"]);
    viewer.click(Role::Button, "Unfold all");
    assert_eq!(listed(&viewer).len(), 5);
    viewer.press(Key::Slash);
    viewer.type_text("er");
    viewer.press(Key::Enter);
    viewer.until_selected(&[2, 3]);
}

#[test]
fn a_large_tree_opens_folded_and_one_part_leads_to_its_instances() {
    let object =
        |n| format!("[[object]]\nname = 'tabs {n}'\nfile = 'tabs.obj'\ntranslate = [0, {n}, 0]\n");
    let mut viewer =
        Viewer::of(&format!("version = 1\n{}", String::from_iter((0..400).map(object))));
    assert_eq!(listed(&viewer)[..3], ["tabs 0", "tabs 1", "tabs 2"]);
    viewer.click(Role::DisclosureTriangle, "Open tabs 1");
    viewer.click(Role::TreeItem, "lower");
    viewer.press(Key::Equals);
    viewer.until_selected(&Vec::from_iter((1..800).step_by(2)));
}
