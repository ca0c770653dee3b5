use super::*;

#[test]
fn a_draft_comes_first_and_then_the_full_picture() {
    let mut viewer = Viewer::start(SCENE, Arc::new(|_| {}));
    for (is_draft, divisor) in [(true, 2), (false, 1)] {
        // One pass at a time, since the next could replace the draft.
        let deadline = Instant::now() + PATIENCE;
        while viewer.app().shown.as_ref().is_none_or(|it| it.drawn.is_draft && !is_draft) {
            assert!(Instant::now() < deadline);
            std::thread::sleep(Duration::from_millis(10));
            viewer.harness.step();
        }
        let drawn = &viewer.app().shown.as_ref().unwrap().drawn;
        let size = viewer.picture().size();
        assert_eq!(
            drawn.image.on_host().size,
            [size.x, size.y].map(|side| side as usize / divisor)
        );
        assert_eq!((viewer.has("Exact"), viewer.has("Drawing…")), (!is_draft, is_draft));
    }
}

#[test]
fn at_rest_nothing_is_drawn_and_no_pass_is_asked_for() {
    let mut viewer = Viewer::new().unfold("Drawing");
    viewer.color_at(MIDDLE);
    let image = viewer.app().shown.as_ref().unwrap().drawn.image.on_host().clone();
    viewer.harness.hover_at(viewer.on_screen(MIDDLE));
    viewer.until_it_says("2 surfaces");
    viewer.until("rest", |viewer| !viewer.harness.ctx.has_requested_repaint());
    assert!(!viewer.app().drawing.is_busy());
    assert!(Arc::ptr_eq(&image, viewer.app().shown.as_ref().unwrap().drawn.image.on_host()));
}

#[test]
fn a_files_own_camera_shows_its_whole_picture_in_true_shape() {
    let wide = SCENE.replace("[100, 200]", "[200, 100]");
    // Each spans 16 by 8 at the wall.
    for projection in [
        r#"projection = "orthographic", height = 8"#,
        r#"projection = "frustum", near = 1, window = [-0.8, 0.8, -0.4, 0.4]"#,
        "fovy = 43.6028",
    ] {
        let viewer =
            Viewer::of(&wide.replace(r#"projection = "orthographic", height = 8"#, projection));
        let picture = viewer.picture();
        let corner = picture.right_center() - egui::vec2(0.0, picture.width() / 4.0);
        assert!(
            viewer.on_screen(DVec3::new(8.0, 4.0, 0.0)).distance(corner) < 0.01,
            "{projection}"
        );
    }
}
