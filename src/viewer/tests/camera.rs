use egui::{MouseWheelUnit, TouchPhase, vec2};

use super::*;
use crate::scene::Projection;

#[test]
fn zoom_and_pan_keep_a_point_under_the_pointer_in_both_projections() {
    let mut viewer = Viewer::new();
    let (corner, other) = (DVec3::new(1.0, 1.0, 0.0), DVec3::new(-1.0, 1.0, 0.0));
    for _ in 0..2 {
        let (pointer, far_end) = (viewer.on_screen(corner), viewer.on_screen(other));
        viewer.harness.hover_at(pointer);
        let (unit, phase, modifiers) = (MouseWheelUnit::Line, TouchPhase::Move, Modifiers::NONE);
        viewer.harness.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, 1.0),
            phase,
            modifiers,
            source: egui::MouseWheelSource::Wheel,
        });
        viewer.harness.step();
        assert!(viewer.on_screen(corner).distance(pointer) < 0.01);
        assert!(viewer.on_screen(other).distance(pointer.lerp(far_end, 1.2)) < 0.01);

        let moved = pointer + vec2(-30.0, 20.0);
        viewer.drag(PointerButton::Secondary, pointer, moved);
        viewer.menu("View", "Orthographic");
        assert!(viewer.on_screen(corner).distance(moved) < 0.01);
    }
    assert!(matches!(viewer.stage().camera.projection, Projection::Orthographic { .. }));
}

#[test]
fn the_standard_views_follow_the_up_axis_and_fit_the_model() {
    let mut viewer = Viewer::new();
    let keys = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];
    for (front, up) in [(DVec3::Z, DVec3::Y), (DVec3::NEG_Y, DVec3::Z)] {
        for (key, side) in keys.into_iter().zip([front, -front, DVec3::NEG_X, DVec3::X, up, -up]) {
            viewer.press(key);
            assert!(back(&viewer).abs_diff_eq(side, 1e-12), "{key:?}");
            let ends = [DVec3::new(-1.0, -1.0, 1.0), DVec3::new(2.5, 1.0, -2.0)];
            let model = egui::Rect::from_points(&ends.map(|end| viewer.on_screen(end)));
            assert!(viewer.picture().contains_rect(model));
            assert!(model.width() > viewer.picture().width() * 0.9);
        }
        viewer.menu("View", "Z up");
    }
}

#[test]
fn an_orbit_stops_short_of_the_pole() {
    let mut viewer = Viewer::new();
    let start = viewer.picture().center_top() + vec2(0.0, 50.0);
    viewer.drag(PointerButton::Primary, start, start + vec2(0.0, 600.0));
    assert!(back(&viewer).y > 0.999 && back(&viewer).z > 0.0);
    viewer.press(Key::R);
    assert_eq!(back(&viewer), DVec3::Z);
}

#[test]
fn a_double_click_makes_the_point_the_middle() {
    let mut viewer = Viewer::new();
    let pointer = viewer.on_screen(UPPER_TAB);
    viewer.drag(PointerButton::Primary, pointer, pointer);
    viewer.drag(PointerButton::Primary, pointer, pointer);
    viewer.until("the focus", |it| it.stage().camera.at.unwrap().distance(UPPER_TAB) < 0.02);
}

#[test]
fn the_grid_shows_through_glass_and_is_no_layer() {
    let mut viewer = Viewer::new();
    viewer.press(Key::Num7);
    let mut picture = |key| {
        viewer.press(key);
        viewer.color_at(MIDDLE);
        assert!(viewer.has("Exact") && viewer.has("1 layer"));
        viewer.app().shown.as_ref().unwrap().drawn.image.on_host().clone()
    };
    let (with, without) = (picture(Key::G), picture(Key::G));
    let changed = |color: [u8; 3]| {
        let pairs = without.pixels.iter().zip(&with.pixels);
        pairs.filter(|(a, b)| a != b && a.to_array()[..3] == color).count()
    };
    assert!(changed(WHITE) > 1000 && changed(RED_ON_WHITE) > 100);
    assert_eq!(changed(RED_ON_GREEN) + changed(GREEN), 0);
}

#[test]
fn the_question_mark_lists_the_keys_that_the_manual_does() {
    let mut viewer = Viewer::new();
    viewer.press(Key::Questionmark);
    let manual = include_str!("../../../docs/viewer.md");
    for binding in crate::viewer::command::bindings() {
        assert!(
            viewer.has(binding.meaning) && manual.contains(binding.meaning),
            "{}",
            binding.meaning
        );
    }
    viewer.press(Key::Escape);
    assert!(!viewer.has("Mouse and keys"));
}
