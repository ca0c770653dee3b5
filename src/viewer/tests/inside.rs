use super::*;

#[test]
fn the_peel_slider_takes_layers_away_or_shows_one_alone() {
    let mut viewer = Viewer::new().unfold("Drawing");
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN);
    for text in ["Exact", "1 layer", "6 triangles", " ms", "CPU"] {
        assert!(viewer.has(text), "{text}");
    }
    viewer.slide("Take away", 1.0);
    assert_eq!(viewer.color_at(MIDDLE), GREEN);
    assert!(viewer.has("Layers left out"));
    viewer.press(Key::CloseBracket);
    assert_eq!(viewer.color_at(MIDDLE), WHITE);
    viewer.click(Role::CheckBox, "One layer alone");
    viewer.slide("Layer", 1.0);
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_WHITE);
}

#[test]
fn the_inspector_lists_each_surface_near_to_far_with_its_share() {
    let mut viewer = Viewer::of(&SCENE.replace(r##""#00ff00""##, r##""#00ff00", opacity = 0.8"##))
        .unfold("Drawing");
    viewer.harness.hover_at(viewer.on_screen(MIDDLE));
    viewer.until_it_says("2 surfaces");
    let rows = ["glass: 50.0%", "wall: 40.0%", "Background: 10.0%"];
    assert!(rows.map(|row| viewer.harness.get_by_label(row).rect().top()).is_sorted());

    viewer.click_on(MIDDLE);
    viewer.until_selected(&[0]);
    viewer.click(Role::ListItem, "wall: 40.0%");
    viewer.until_selected(&[1]);
}

#[test]
fn the_section_plane_moves_turns_and_flips() {
    let mut viewer = Viewer::new();
    viewer.click(Role::CheckBox, "Section");
    viewer.slide("Position", 0.5);
    assert_eq!(viewer.color_at(MIDDLE), GREEN);
    viewer.click(Role::Button, "Flip");
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_WHITE);
    // Through the model's middle at x = 0.75, with the eye's side cut away.
    viewer.click(Role::Button, "X");
    let colors = [0.6, 0.9].map(|x| viewer.color_at(DVec3::X * x));
    assert_eq!(colors, [WHITE, RED_ON_GREEN]);
}

#[test]
fn the_section_is_dragged_by_its_frame_and_the_camera_stays() {
    let mut viewer = Viewer::new();
    viewer.press(Key::C);
    viewer.click(Role::Button, "X");
    let camera = viewer.stage().camera;
    let [from, to] = [0.75, 0.25].map(|x| viewer.on_screen(DVec3::new(x, 0.5, 0.0)));
    viewer.drag(PointerButton::Primary, from, to);
    assert!((viewer.stage().section.unwrap().point.x - 0.25).abs() < 1e-3);
    // No further than the model's end.
    viewer.drag(PointerButton::Primary, to, viewer.on_screen(DVec3::X * -2.0));
    assert!((viewer.stage().section.unwrap().point.x + 1.0).abs() < 1e-9);
    assert_eq!(viewer.stage().camera, camera);
}

#[test]
fn the_slider_explodes_the_model_and_keeps_it_in_the_picture() {
    let mut viewer = Viewer::new();
    viewer.press(Key::F);
    viewer.explode(1.0);
    // The model's middle is at x = 0.75, so the squares move by -0.75 and the tabs by 1.25.
    assert_eq!(viewer.color_at(DVec3::new(-1.5, 0.0, 0.0)), RED_ON_GREEN);
    assert_eq!(viewer.color_at(DVec3::new(0.5, 0.0, 0.0)), WHITE);
    assert_eq!(viewer.color_at(DVec3::new(3.25, 0.75, 0.0)), [0, 0, 255]);
    assert!(viewer.picture().contains(viewer.on_screen(DVec3::X * 3.7)));
}

#[test]
fn the_split_view_shows_where_two_methods_differ() {
    let mut viewer = Viewer::of(&SCENE.replace(r##""#00ff00""##, r##""#00ff00", opacity = 0.5"##));
    viewer.press(Key::D);
    viewer.until_it_says("The pictures are the same");
    viewer.choose("Against", "unsorted");
    // In the file's order the wall comes last, which swaps red and green in the squares.
    assert_eq!(viewer.color_at(MIDDLE), [191, 128, 64]);
    let second = viewer.app().shown.as_ref().unwrap().drawn.second.clone().unwrap();
    let [width, height] = second.image.size;
    assert_eq!(second.image[(width / 2, height / 2)].to_array(), [128, 191, 64, 255]);
    let squares = (height as f64 / 4.0).powi(2) / (width * height) as f64;
    assert!((second.difference.share / squares - 1.0).abs() < 0.02);
    assert!(viewer.has("by up to 63 levels"));
    viewer.click(Role::Button, "Difference");
    assert!(viewer.has("Back to the pictures"));
}

#[test]
fn method_shading_lights_and_background_change_live() {
    let mut viewer = Viewer::new().unfold("Drawing");
    viewer.choose("Method", "weighted");
    viewer.until_it_says("Approximate");
    viewer.click(Role::RadioButton, "Dark");
    assert_eq!(viewer.color_at(DVec3::Y * 3.0), [0x12, 0x15, 0x1a]);
    viewer.choose("Shading", "Phong");
    viewer.choose("Rig", "Adjustable");
    viewer.slide("Sun", 0.0);
    viewer.slide("Ambient", 0.4);
    assert_eq!(viewer.color_at(UPPER_TAB), [0, 0, 102]);
}
