//! What hands expect of any viewer.

use std::fs;

use egui_kittest::kittest::NodeT;

use super::*;

#[test]
fn a_right_click_on_the_model_or_the_tree_selects_and_offers_a_menu() {
    let mut viewer = Viewer::new();
    let middle = viewer.on_screen(MIDDLE);
    viewer.drag(PointerButton::Secondary, middle, middle);
    viewer.until_selected(&[0]);
    viewer.harness.step();
    viewer.click(Role::Button, "Hide the selection");
    assert_eq!(viewer.color_at(MIDDLE), GREEN);

    viewer.harness.get_by_role_and_label(Role::TreeItem, "tabs").click_secondary();
    viewer.pause();
    viewer.click(Role::Button, "Hide the rest");
    assert_eq!([MIDDLE, UPPER_TAB].map(|point| viewer.color_at(point)), [WHITE, [0, 0, 255]]);
}

#[test]
fn a_click_on_an_axis_looks_from_it_and_another_from_behind() {
    let mut viewer = Viewer::new();
    for side in [DVec3::X, DVec3::NEG_X] {
        viewer.color_at(MIDDLE);
        viewer.click(Role::Button, "Look from X");
        assert_eq!(back(&viewer), side);
    }
}

#[test]
fn shift_selects_a_range_of_rows_and_ctrl_one_more() {
    let mut viewer = Viewer::new();
    viewer.click(Role::TreeItem, "glass");
    for (name, keys, parts) in [
        ("upper", Modifiers::SHIFT, &[0, 1, 2][..]),
        ("wall", Modifiers::SHIFT, &[0, 1]),
        ("lower", Modifiers::COMMAND, &[0, 1, 3]),
    ] {
        viewer.harness.get_by_role_and_label(Role::TreeItem, name).click_modifiers(keys);
        viewer.pause();
        viewer.until_selected(parts);
    }
}

#[test]
fn the_page_keys_step_through_the_folder_and_the_up_axis_survives() {
    let viewer = Viewer::new();
    for (name, text) in [("a2.obj", SQUARE), ("a10.obj", TABS), ("b.obj", "f 1 2 3")] {
        fs::write(viewer.path(name), text).unwrap();
    }
    let mut viewer = viewer.restart(&["a2.obj"]).ready();
    viewer.press(Key::U);
    viewer.press(Key::R);
    assert_eq!(viewer.stage().camera.up, DVec3::Z);
    viewer.press(Key::PageDown);
    viewer.until_open("a10.obj");
    assert_eq!(viewer.stage().camera.up, DVec3::Z);
    // A broken file is named, and does not bar the way.
    viewer.press(Key::PageDown);
    viewer.until_it_says("b.obj");
    viewer.press(Key::PageDown);
    viewer.until_open("square.obj");

    let mut viewer = viewer.restart(&["a2.obj"]).ready();
    assert_eq!(viewer.stage().camera.up, DVec3::Z);
    viewer.press(Key::PageUp);
    viewer.until_open("tabs.obj");
}

#[test]
fn the_dialog_takes_arrows_and_pastes_and_its_folder_and_files_are_remembered() {
    let mut viewer = Viewer::new();
    fs::create_dir(viewer.path("more")).unwrap();
    for name in ["more/one.obj", "more/two.obj"] {
        fs::write(viewer.path(name), SQUARE).unwrap();
    }
    viewer.menu("File", "Open…");
    use Key::{ArrowDown, ArrowUp, Enter};
    [ArrowDown, Enter, ArrowDown, ArrowDown, ArrowUp, Enter]
        .into_iter()
        .for_each(|it| viewer.press(it));
    viewer.until_open("one.obj");
    viewer.menu("File", "Open…");
    viewer.harness.event(Event::Paste(format!("\"{}\"", viewer.path("more/two.obj").display())));
    viewer.press(Enter);
    viewer.until_open("two.obj");

    let mut viewer = viewer.restart(&[]);
    viewer.until_it_says("Open a model");
    assert!(!viewer.has("Drop"), "this platform has no drops");
    viewer.click(Role::Button, "scene.toml");
    viewer.until_open("scene.toml");
    fs::remove_file(viewer.path("more/one.obj")).unwrap();
    fs::write(viewer.path("more/three.obj"), SQUARE).unwrap();
    let mut viewer = viewer.restart(&[]);
    viewer.harness.step();
    viewer.menu("File", "Open…");
    assert!(viewer.has("three.obj"));
}

#[test]
fn damaged_preferences_are_the_defaults() {
    let viewer = Viewer::new();
    fs::write(viewer.path(".config/viewer.toml"), "recent = 3").unwrap();
    assert!(viewer.restart(&["square.obj"]).ready().has("2 triangles"));
}

#[test]
fn a_saved_xray_reopens_as_one_that_can_be_turned_off() {
    let mut viewer = Viewer::new();
    viewer.click(Role::TreeItem, "wall");
    viewer.press(Key::X);
    let ghosted = viewer.color_at(MIDDLE);
    viewer.answer("Save view…", "view");
    let mut viewer = viewer.restart(&["view.toml"]).ready();
    assert_eq!(viewer.color_at(MIDDLE), ghosted);
    viewer.until_selected(&[1]);
    viewer.press(Key::X);
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN);
}

#[test]
fn a_step_file_opens_upright_with_edges_and_in_millimetres() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/pump.step");
    let viewer = Viewer::new().restart(&[path]).ready();
    let stage = viewer.stage();
    assert!(stage.style.has_edges() && stage.camera.up == DVec3::Z);
    assert_eq!(stage.units.model, Some(crate::scene::Unit::Millimetre));
}

#[test]
fn the_status_counts_points() {
    let mut viewer = Viewer::new();
    fs::write(viewer.path("cloud.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 1\n").unwrap();
    viewer.answer("Open…", "cloud.obj");
    viewer.until_it_says("3 points");
    assert!(!viewer.has("triangle"));
}

#[test]
fn in_a_small_window_nothing_is_cut_off_and_every_button_can_be_reached() {
    let mut viewer = Viewer::new();
    viewer.harness.set_size(egui::vec2(640.0, 480.0));
    viewer.press(Key::M);
    viewer.color_at(MIDDLE);
    let window = viewer.harness.ctx.content_rect();
    for role in [Role::Button, Role::Label] {
        let nodes: Vec<_> = viewer.harness.query_all_by_role(role).collect();
        for (index, node) in nodes.iter().enumerate() {
            let (name, rect) = (node.accesskit_node().label(), node.rect());
            assert!(window.contains_rect(rect), "{name:?}");
            let overlaps = nodes[..index].iter().any(|it| it.rect().shrink(1.0).intersects(rect));
            assert!(!overlaps, "{name:?}");
        }
    }
    viewer.harness.set_size(egui::vec2(260.0, 480.0));
    viewer.pause();
    viewer.menu("More", "Edges");
    assert!(viewer.stage().style.has_edges());
}

#[test]
fn a_tree_of_ten_thousand_parts_lays_out_only_the_rows_in_view() {
    let mut viewer = Viewer::new();
    let part = |n| format!("o part {n}.\nv {n} 0 0\nv {n} 1 0\nv {n} 0 1\nf -3 -2 -1\n");
    fs::write(viewer.path("many.obj"), String::from_iter((0..10_000).map(part))).unwrap();
    viewer.answer("Open…", "many.obj");
    viewer.until_it_says("10,000 PARTS");
    assert!((10..40).contains(&viewer.harness.query_all_by_role(Role::TreeItem).count()));
    viewer.press(Key::Slash);
    viewer.type_text("9876.");
    viewer.click(Role::TreeItem, "part 9876.");
    viewer.until_selected(&[9876]);
}

#[test]
fn a_mouse_preset_changes_what_a_button_does_and_is_remembered() {
    let turns = |viewer: &mut Viewer| {
        let (before, from) = (back(viewer), viewer.picture().center());
        viewer.drag(PointerButton::Middle, from, from + egui::vec2(40.0, 0.0));
        !back(viewer).abs_diff_eq(before, 1e-9)
    };
    let mut viewer = Viewer::new();
    assert!(!turns(&mut viewer));
    viewer.click(Role::Button, "View");
    viewer.harness.get_by_label_contains("Mouse as in").click();
    viewer.pause();
    viewer.click(Role::Button, "SolidWorks, eDrawings");
    assert!(turns(&mut viewer) && turns(&mut viewer.restart(&["scene.toml"]).ready()));
}

#[test]
fn a_step_file_in_inches_is_read_in_inches() {
    let viewer = Viewer::new();
    let text =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/pump.step")).unwrap();
    let millimetre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )";
    let inch = "( CONVERSION_BASED_UNIT('INCH',#9000001) LENGTH_UNIT() NAMED_UNIT(*) )";
    let units = format!(
        "DATA;\n#9000000={millimetre};\n#9000001=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9000000);"
    );
    assert!(text.contains(millimetre));
    fs::write(
        viewer.path("inches.step"),
        text.replace(millimetre, inch).replacen("DATA;", &units, 1),
    )
    .unwrap();
    let mut viewer = viewer.restart(&["inches.step"]).ready();
    [Key::G, Key::M].into_iter().for_each(|key| viewer.press(key));
    assert_eq!(
        viewer.harness.get_by_role_and_label(Role::ComboBox, "Model in").value().unwrap(),
        "Inches"
    );
    viewer.until("a round grid", |it| {
        ["10", "20", "50"].iter().any(|side| it.has(&format!("grid {side} in")))
    });
}
