//! Taking a model apart, and writing on it.

use super::*;
use crate::{Annotation, Renderer};

/// What `render` writes on the saved view.
fn written(viewer: &mut Viewer) -> Vec<Annotation> {
    viewer.answer("Save view…", "view");
    let saved = crate::load(viewer.path("view.toml")).unwrap().scene;
    let drawn = Renderer::with_options(&Engine::Raster.into()).unwrap().render(&saved).unwrap();
    drawn.report.annotations
}

#[test]
fn a_note_is_typed_and_its_label_is_rendered_where_it_was_dragged_to() {
    let mut viewer = Viewer::new();
    viewer.press(Key::T);
    viewer.click_on(UPPER_TAB);
    viewer.until_it_says("Note: upper");
    viewer.press_with(Modifiers::COMMAND, Key::A);
    viewer.type_text("Deburr");
    viewer.press(Key::Enter);
    let (camera, goal) = (viewer.stage().camera, viewer.on_screen(DVec3::Y * -3.0));
    viewer.drag(
        PointerButton::Primary,
        viewer.harness.get_by_label("Note: Deburr").rect().center(),
        goal,
    );
    assert_eq!(viewer.stage().camera, camera);

    let [note] = &written(&mut viewer)[..] else { panic!("one note") };
    let [left, top, right, bottom] = note.bounds.map(|it| it as f32);
    let middle = viewer.picture().min + egui::vec2(left + right, top + bottom) / 2.0;
    assert!(note.text == "Deburr" && middle.distance(goal) < 2.0, "{middle} {goal}");
}

#[test]
fn balloons_have_the_numbers_of_the_parts_list_and_go_with_their_parts() {
    let mut viewer = Viewer::new();
    viewer.menu_at(UPPER_TAB, "Add a balloon here");
    viewer.until_it_says("Balloon: ");
    viewer.click(Role::Button, "Balloon every item");
    viewer.until("the others", |it| it.stage().style.notes.len() > 1);
    let list = crate::parts_list::parts(&viewer.stage().scene(), &Default::default()).unwrap();
    let number = list.items.iter().position(|it| it.name == "upper").unwrap() + 1;
    viewer.until_it_says(&format!("Balloon: {number}"));
    viewer.click(Role::CheckBox, "Show upper");
    assert_eq!(written(&mut viewer).len(), viewer.stage().style.notes.len() - 1);
}

#[test]
fn a_part_is_dragged_along_an_axis_and_put_back() {
    let mut viewer = Viewer::new();
    viewer.explode(0.0);
    viewer.click(Role::Button, "Drag parts");
    let [from, to] = [MIDDLE, MIDDLE + DVec3::new(0.1, 2.0, 0.0)].map(|it| viewer.on_screen(it));
    viewer.harness.hover_at(from);
    viewer.until("the pointed part", |it| {
        it.app().state.as_ref().unwrap().tools.inspection.is_some()
    });
    viewer.drag(PointerButton::Primary, from, to);
    assert!(viewer.stage().parts()[0].offset.abs_diff_eq(DVec3::Y * 2.0, 1e-3));
    let places = [MIDDLE, MIDDLE + DVec3::Y * 2.0];
    assert_eq!(places.map(|it| viewer.color_at(it)), [GREEN, RED_ON_WHITE]);
    viewer.answer("Save view…", "view");
    assert_eq!(viewer.restart(&["view.toml"]).ready().color_at(places[1]), RED_ON_WHITE);
    viewer.click(Role::Button, "Put back");
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN);
}
