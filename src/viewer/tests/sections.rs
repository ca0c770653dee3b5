//! Where a section is put.

use super::measuring::{block, pin};
use super::*;

/// A plate, and far to one side a pin along z through (30, 4).
fn plate_and_pin() -> Viewer {
    let bodies =
        block("plate", [0.0; 3], [10.0, 8.0, 6.0]) + &pin("pin", [30.0, 4.0], 3.0, [20.0, 30.0]);
    Viewer::on_model(&bodies)
}

fn planes(viewer: &Viewer) -> Vec<(DVec3, DVec3)> {
    viewer.stage().section.iter().flat_map(|it| it.planes()).collect()
}

#[test]
fn the_section_of_an_isolated_part_goes_through_that_part() {
    let mut viewer = plate_and_pin();
    viewer.click(Role::TreeItem, "pin");
    [Key::I, Key::C].into_iter().for_each(|key| viewer.press(key));
    let (point, normal) = planes(&viewer)[0];
    assert!((point - DVec3::new(30.0, 4.0, 25.0)).dot(normal).abs() < 1e-6);
}

#[test]
fn a_section_lies_on_a_face_and_a_second_goes_through_an_axis() {
    let mut viewer = plate_and_pin();
    viewer.press(Key::S);
    viewer.click_on(DVec3::new(5.0, 8.0, 3.0));
    viewer.until("the section", |it| it.stage().section.is_some());
    assert!((planes(&viewer)[0].0.y - 8.0).abs() < 1e-9 && planes(&viewer)[0].1 == DVec3::Y);

    viewer.click(Role::Button, "Add a plane");
    viewer.menu_at(DVec3::new(30.0 + 1.8, 4.0 + 2.4, 25.0), "Cut a section here");
    let [first, (point, normal)] = planes(&viewer)[..] else { panic!("two planes") };
    assert_eq!((first.1, normal.z), (DVec3::Y, 0.0));
    assert!((point - DVec3::new(30.0, 4.0, 0.0)).dot(normal).abs() < 1e-4);
    viewer.click(Role::Button, "Remove the plane");
    assert_eq!(planes(&viewer), [first]);
}

#[test]
fn chosen_parts_stay_uncut_in_the_window_and_in_a_saved_view() {
    let mut viewer = Viewer::new();
    viewer.press(Key::C);
    viewer.slide("Position", 0.5);
    viewer.click(Role::TreeItem, "glass");
    assert_eq!(viewer.color_at(MIDDLE), GREEN);
    viewer.click(Role::CheckBox, "Leave the selection uncut");
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN);
    viewer.answer("Save view…", "view");
    assert_eq!(viewer.restart(&["view.toml"]).ready().color_at(MIDDLE), RED_ON_GREEN);
}

#[test]
fn the_camera_looks_square_at_a_face() {
    let mut viewer = plate_and_pin();
    viewer.press(Key::N);
    viewer.click_on(DVec3::new(10.0, 4.0, 3.0));
    viewer.until("the turn", |it| back(it).abs_diff_eq(DVec3::X, 1e-9));
}
