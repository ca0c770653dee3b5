//! What collides, how far parts are apart, and what they weigh.

use super::measuring::block;
use super::*;

/// A pin sunk 1 into a plate, where they share 4 about (3, 3, 1.5); and a post 5 from the pin.
fn assembly() -> Viewer {
    let bodies = [
        block("plate", [0.0; 3], [6.0, 6.0, 2.0]),
        block("pin", [2.0, 2.0, 1.0], [4.0, 4.0, 6.0]),
        block("post", [7.0, 8.0, 4.0], [9.0, 10.0, 9.0]),
    ];
    Viewer::on_model(&bodies.concat())
}

fn is_red([red, green, _]: [u8; 3]) -> bool {
    red.saturating_sub(green) > 100
}

#[test]
fn a_click_on_a_clash_flies_to_it_and_shows_it_in_red() {
    let (mut viewer, center) = (assembly(), DVec3::new(3.0, 3.0, 1.5));
    viewer.press(Key::K);
    viewer.until_it_says("1 overlap among 3 bodies");
    viewer.harness.get_by_label_contains("4, 1 deep").click();
    viewer.until_selected(&[0, 1]);
    assert!(viewer.stage().camera.at.unwrap().abs_diff_eq(center, 1e-3));
    assert!(is_red(viewer.color_at(center)));
    viewer.press(Key::K);
    assert!(!is_red(viewer.color_at(center)));
}

#[test]
fn the_list_follows_the_file() {
    let mut viewer = assembly();
    viewer.click(Role::CheckBox, "Clashes");
    viewer.until_it_says("1 overlap");
    let apart = [block("a", [0.0; 3], [1.0; 3]), block("b", [2.0; 3], [3.0; 3])];
    std::fs::write(viewer.path("model.obj"), apart.concat()).unwrap();
    viewer.until_it_says("no clash among 2 bodies");
}

#[test]
fn two_selected_parts_have_their_least_distance_or_their_overlap() {
    let mut viewer = assembly();
    for (parts, name, value) in
        [([1, 2], "Least distance", "5.000"), ([0, 1], "Overlap", "1.000 deep")]
    {
        let state = viewer.harness.state_mut().as_mut().unwrap().state.as_mut().unwrap();
        state.document.stage.select(&parts, false);
        viewer.until_it_says(name);
        assert!(viewer.harness.query_by_label(value).is_some(), "{name}");
    }
}

/// Cut at z = 1.5, and seen from +z.
fn cut_open(mut viewer: Viewer) -> Viewer {
    viewer.press(Key::Num1);
    viewer.press(Key::C);
    viewer.slide("Position", 1.5);
    viewer
}

#[test]
fn a_cap_is_red_where_parts_overlap_until_that_is_switched_off() {
    let (mut viewer, center) = (cut_open(assembly()), DVec3::new(3.0, 3.0, 1.5));
    assert_eq!([center, center.with_x(1.0)].map(|it| is_red(viewer.color_at(it))), [true, false]);
    viewer.click(Role::CheckBox, "Overlaps");
    assert!(!is_red(viewer.color_at(center)));
}

#[test]
fn measuring_across_an_overlap_says_so() {
    let bodies = [
        block("left", [0.0; 3], [4.0, 6.0, 3.0]),
        block("middle", [3.0, 1.0, 0.0], [7.0, 5.0, 3.0]),
        block("right", [8.0, 0.0, 0.0], [10.0, 6.0, 3.0]),
    ];
    let mut viewer = cut_open(Viewer::on_model(&bodies.concat()));
    assert_eq!(viewer.measure("Gap", &[[3.0, 3.0, 1.5], [4.0, 3.0, 1.5]]), "overlap 1.000");
    viewer.until_it_says("Overlap 1");
    assert_eq!(viewer.measure("Gap", &[[7.0, 3.0, 1.5], [8.0, 3.0, 1.5]]), "1.000");
}

#[test]
fn the_parts_list_selects_all_of_an_item_and_a_density_gives_masses() {
    let cube = |name, x: f64| block(name, [x, 0.0, 0.0], [x + 10.0, 10.0, 10.0]);
    let bodies = [
        cube("foot 1", 0.0),
        cube("foot 2", 20.0),
        block("top", [0.0, 0.0, 10.0], [30.0, 10.0, 20.0]),
    ];
    let mut viewer = Viewer::on_model(&bodies.concat()).unfold("All parts");
    viewer.press(Key::B);
    viewer.until_it_says("2 × 1000");
    viewer.click(Role::SpinButton, "Density");
    viewer.press_with(Modifiers::COMMAND, Key::A);
    viewer.type_text("2.7");
    viewer.press(Key::Enter);
    for text in ["2 × 2.7 g", "13.5 g, if in mm", "15, 5, 11"] {
        viewer.until_it_says(text);
    }
    viewer.harness.get_by_label_contains("1. foot").click();
    viewer.until_selected(&[0, 1]);
    for text in ["5.4 g", "15, 5, 5"] {
        viewer.until_it_says(text);
    }
}
