use super::*;

#[test]
fn every_change_is_undone_and_redone_in_turn() {
    let mut viewer = Viewer::new().unfold("Drawing");
    viewer.click(Role::TreeItem, "glass");
    let changes: [fn(&mut Viewer); 12] = [
        |it| it.slide("Opacity", 80.0),
        |it| it.click(Role::CheckBox, "Show upper"),
        |it| it.click(Role::RadioButton, "Dark"),
        |it| it.choose("Shading", "Flat"),
        |it| it.press(Key::C),
        |it| it.slide("Position", 0.5),
        |it| it.press(Key::W),
        |it| it.slide("Distance", 0.25),
        |it| it.press(Key::X),
        |it| it.press(Key::U),
        |it| it.press(Key::O),
        |it| it.press(Key::H),
    ];
    let look = |viewer: &Viewer| {
        let mut stage = viewer.stage().clone();
        (stage.camera.eye, stage.camera.at) = (None, None);
        if let crate::scene::Projection::Orthographic { height } = &mut stage.camera.projection {
            *height = None;
        }
        stage
    };
    let mut stages = vec![look(&viewer)];
    for change in changes {
        change(&mut viewer);
        assert!(stages.last() != Some(&look(&viewer)));
        stages.push(look(&viewer));
    }
    for (step, stage) in stages.iter().enumerate().rev().skip(1) {
        viewer.press_with(Modifiers::COMMAND, Key::Z);
        assert!(look(&viewer) == *stage, "undo to {step}");
    }
    assert_eq!(viewer.color_at(MIDDLE), RED_ON_GREEN);
    for (step, stage) in stages.iter().enumerate().skip(1) {
        match step % 2 {
            0 => viewer.press_with(Modifiers::COMMAND, Key::Y),
            _ => viewer.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z),
        }
        assert!(look(&viewer) == *stage, "redo to {step}");
    }
}

#[test]
fn a_drag_is_one_step_and_undo_leaves_the_camera_where_it_is() {
    let mut viewer = Viewer::new().unfold("All parts");
    let slider = viewer.harness.get_by_role_and_label(Role::Slider, "Opacity").rect();
    viewer.harness.drag_at(slider.center());
    for share in [0.4, 0.3, 0.2] {
        viewer.harness.hover_at(slider.lerp_inside([share, 0.5]));
        viewer.harness.step();
    }
    viewer.harness.drop_at(slider.lerp_inside([0.2, 0.5]));
    assert_ne!(viewer.color_at(MIDDLE), RED_ON_GREEN);
    viewer.press(Key::F);
    let camera = viewer.stage().camera;
    viewer.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!((viewer.color_at(MIDDLE), viewer.stage().camera), (RED_ON_GREEN, camera));
}

#[test]
fn escape_closes_the_innermost_thing_first() {
    let mut viewer = Viewer::new();
    viewer.click(Role::TreeItem, "glass");
    viewer.press(Key::M);
    viewer.click(Role::Button, "Distance");
    viewer.click_on(MIDDLE);
    viewer.until_it_says("second point");
    viewer.click(Role::ColorWell, "Colour");
    let open = |viewer: &Viewer| {
        let has_picker = egui::Popup::is_any_open(&viewer.harness.ctx);
        let has_selection = !viewer.stage().selection.is_empty();
        [has_picker, viewer.has("second point"), viewer.has("Thickness"), has_selection]
    };
    for closed in 0..=4 {
        assert_eq!(open(&viewer), [0, 1, 2, 3].map(|place| place >= closed));
        viewer.press(Key::Escape);
    }
    viewer.click(Role::TreeItem, "glass");
    viewer.press(Key::Slash);
    viewer.press(Key::Escape);
    viewer.until_selected(&[0]);
}
