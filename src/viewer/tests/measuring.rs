use std::f64::consts::TAU;
use std::fmt::Write;

use super::*;
use crate::picture::Picture;
use crate::scene::Unit;

/// A prism over a convex outline, from z = `low` to `high`, as an OBJ object.
pub(super) fn prism(name: &str, outline: &[[f64; 2]], low: f64, high: f64) -> String {
    let (mut text, count) = (format!("o {name}\n"), outline.len() as i32);
    for z in [low, high] {
        outline.iter().for_each(|[x, y]| writeln!(text, "v {x} {y} {z}").unwrap());
    }
    let (bottom, top) = (|at: i32| at % count - 2 * count, |at: i32| at % count - count);
    let mut faces =
        vec![Vec::from_iter((0..count).rev().map(bottom)), (0..count).map(top).collect()];
    faces.extend((0..count).map(|at| vec![bottom(at), bottom(at + 1), top(at + 1), top(at)]));
    for face in faces {
        writeln!(text, "f {}", Vec::from_iter(face.iter().map(i32::to_string)).join(" ")).unwrap();
    }
    text
}

pub(super) fn block(name: &str, [x, y, z]: [f64; 3], [far_x, far_y, far_z]: [f64; 3]) -> String {
    prism(name, &[[x, y], [far_x, y], [far_x, far_y], [x, far_y]], z, far_z)
}

/// A cylinder along z, of 24 facets.
pub(super) fn pin(name: &str, [x, y]: [f64; 2], radius: f64, [low, high]: [f64; 2]) -> String {
    let outline = (0..24).map(|at| DVec3::X.rotate_z(f64::from(at) / 24.0 * TAU) * radius);
    prism(name, &Vec::from_iter(outline.map(|it| [x + it.x, y + it.y])), low, high)
}

impl Viewer {
    /// With no kind chosen, clicks on each point, and waits for each of the `readings`.
    fn read(&mut self, points: &[[f64; 3]], readings: &[&str]) {
        if !self.has("Thickness") {
            self.press(Key::M);
        }
        self.click(Role::Button, "Any");
        points.iter().for_each(|&point| self.click_on(point.into()));
        readings.iter().for_each(|text| self.until_it_says(text));
    }

    /// On `model.obj`, in the three-quarter view, from where +x, +y and +z show.
    pub(super) fn on_model(text: &str) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("model.obj"), text).unwrap();
        Self::in_folder(Arc::new(folder), &["model.obj"], Arc::new(|_| {})).ready()
    }

    /// Clicks a few pixels beside each point, as a hand does, and gives the value.
    pub(super) fn measure(&mut self, kind: &str, points: &[[f64; 3]]) -> String {
        if !self.has("Thickness") {
            self.press(Key::M);
        }
        self.click(Role::Button, kind);
        let count = self.stage().dimensions.len();
        for &point in points {
            let place = self.on_screen(point.into()) + egui::vec2(2.0, -2.0);
            self.drag(PointerButton::Primary, place, place);
            self.pause();
        }
        self.until("the measurement", |viewer| viewer.stage().dimensions.len() > count);
        self.stage().dimensions[count].label(self.stage().units)
    }

    fn zoom_out(&mut self, factor: f64) {
        let state = self.harness.state_mut().as_mut().unwrap().state.as_mut().unwrap();
        state.document.navigate(|camera| camera.zoom(factor, glam::DVec2::ZERO));
        self.harness.step();
    }
}

const DIAGONAL: [[f64; 3]; 2] = [[0.0, 0.0, 12.0], [3.0, 4.0, 0.0]];

#[test]
fn a_boxs_diagonal_reads_13_at_any_zoom_and_the_snap_shows_first() {
    let mut viewer = Viewer::on_model(&block("box", [0.0; 3], [3.0, 4.0, 12.0]));
    for factor in [1.0, 2.0, 2.0] {
        viewer.zoom_out(factor);
        assert_eq!(viewer.measure("Distance", &DIAGONAL), "13.000");
    }
    assert!(viewer.has("Distance 13") && viewer.has("x 3.000    y 4.000    z 12.000"));
    assert!(viewer.stage().selection.is_empty());

    viewer.press(Key::R);
    for (point, feature) in
        [([3.0, 4.0, 12.0], "corner"), ([3.0, 4.0, 6.0], "edge"), ([3.0, 2.0, 6.0], "face")]
    {
        viewer.harness.hover_at(viewer.on_screen(point.into()) + egui::vec2(2.0, 2.0));
        viewer.until(feature, |viewer| {
            let snap = viewer.app().state.as_ref().unwrap().hovered_snap();
            snap.is_some_and(|snap| snap.feature.name() == feature)
        });
    }
}

#[test]
fn thickness_gap_and_angle_are_true_wherever_the_faces_are_clicked() {
    let plate = block("plate", [0.0; 3], [10.0, 0.18, 10.0]);
    let ramp = prism("ramp", &[[0.0, 0.18], [4.0, 0.18], [0.0, 3.18]], 0.0, 4.0);
    let mut viewer = Viewer::on_model(&(plate + &ramp));
    assert_eq!(viewer.measure("Thickness", &[[7.0, 0.18, 7.0]]), "0.180");
    // The ramp's end is at z = 4, and its lower edge there is 6 from the plate's.
    assert_eq!(viewer.measure("Gap", &[[1.0, 1.0, 4.0], [8.0, 0.18, 10.0]]), "6.000");
    // 180° less atan(3/4).
    assert!(viewer.measure("Angle", &[[2.0, 1.68, 2.0], [8.0, 0.18, 3.0]]).starts_with("143.13"));
    assert_eq!(viewer.stage().dimensions.len(), 3);
    viewer.click(Role::Button, "Remove Gap 6.000");
    assert!(viewer.has("Thickness 0.18") && !viewer.has("Gap 6"));
}

#[test]
fn a_rim_gives_its_circles_diameter_and_centre() {
    let mut viewer = Viewer::on_model(
        &(pin("pin", [0.0, 0.0], 2.5, [0.0, 3.0])
            + &block("key", [6.0, 0.0, 0.0], [8.0, 6.0, 3.0])),
    );
    assert_eq!(viewer.measure("Diameter", &[[-1.5, 2.0, 3.0]]), "Ø5.000");
    assert_eq!(viewer.measure("Distance", &[[0.0, 0.0, 3.0], [8.0, 6.0, 3.0]]), "10.000");
}

#[test]
fn a_wall_is_measured_on_the_cut_whether_or_not_it_is_capped() {
    let mut viewer = Viewer::on_model(&block("wall", [0.0; 3], [20.0, 50.0, 60.0]));
    viewer.press(Key::C);
    for _ in 0..2 {
        assert_eq!(viewer.measure("Distance", &[[0.0, 20.0, 30.0], [20.0, 22.0, 30.0]]), "20.000");
        viewer.click(Role::CheckBox, "Cap the cut");
    }
}

#[test]
fn in_an_xray_points_land_on_the_solid_and_not_on_the_glass_before_it() {
    let casing = block("casing", [-3.0; 3], [6.0, 7.0, 15.0]);
    let mut viewer = Viewer::on_model(&(casing + &block("core", [0.0; 3], [3.0, 4.0, 12.0])));
    viewer.press(Key::X);
    assert_eq!(viewer.measure("Distance", &DIAGONAL), "13.000");
    assert_eq!(viewer.measure("Thickness", &[[3.0, 2.0, 6.0]]), "3.000");
    // Exploding moves the marks with their parts, and changes no value.
    viewer.explode(1.0);
    assert_eq!(viewer.measure("Distance", &DIAGONAL), "13.000");
}

#[test]
fn the_selection_shows_its_size_area_and_volume_in_the_chosen_unit() {
    let mut viewer = Viewer::on_model(&block("box", [0.0; 3], [3.0, 4.0, 12.0]));
    viewer.click(Role::TreeItem, "box");
    viewer.until_it_says("3.000 × 4.000 × 12.000");
    assert!(viewer.has("192") && viewer.has("144"));
    viewer.press(Key::M);
    viewer.choose("Model in", "Centimetres");
    viewer.choose("Show in", "Millimetres");
    assert!(["30.000 × 40.000 × 120.000 mm", "19200", "144000"].iter().all(|it| viewer.has(it)));
    assert_eq!(viewer.restart(&["model.obj"]).ready().stage().units.shown, Some(Unit::Millimetre));
}

#[test]
fn measurements_stay_in_a_saved_view_and_a_screenshot_of_a_chosen_size() {
    let mut viewer = Viewer::on_model(&block("box", [0.0; 3], [3.0, 4.0, 12.0]));
    viewer.answer("Export a picture…", "plain");
    viewer.measure("Distance", &DIAGONAL);
    viewer.choose("Model in", "Inches");
    viewer.answer("Save view…", "view");
    viewer.answer("Export a picture…", "measured");
    viewer.menu("File", "Export a picture…");
    viewer.click(Role::Button, "Double");
    viewer.type_text("double");
    viewer.press(Key::Enter);
    viewer.until_it_says("double.png");

    let [plain, measured, double] = ["plain.png", "measured.png", "double.png"]
        .map(|it| Picture::open(viewer.path(it)).unwrap());
    assert_eq!(double.size(), measured.size().map(|side| 2 * side));
    let saved = crate::load(viewer.path("view.toml")).unwrap().scene;
    let drawn =
        crate::Renderer::with_options(&Engine::Raster.into()).unwrap().render(&saved).unwrap();
    assert_eq!(drawn.report.annotations[0].text, "13.000 in");
    assert!(drawn.picture == measured && measured != plain);
    assert!(viewer.restart(&["view.toml"]).ready().has("Distance 13.000 in"));
}

#[test]
fn a_reload_keeps_measurements_unless_their_part_has_changed() {
    let (other, own) = (
        block("other", [5.0, 0.0, -9.0], [6.0, 1.0, -8.0]),
        block("box", [0.0; 3], [3.0, 4.0, 12.0]),
    );
    let mut viewer = Viewer::on_model(&own);
    viewer.measure("Distance", &DIAGONAL);
    std::fs::write(viewer.path("model.obj"), other + &own).unwrap();
    viewer.until_it_says("24 triangles");
    assert_eq!(viewer.stage().dimensions[0].parts, [1, 1]);
    std::fs::write(viewer.path("model.obj"), block("box", [0.0; 3], [3.0, 4.0, 10.0])).unwrap();
    viewer.until_it_says("Removed 1 measurement");
    assert!(!viewer.has("Distance 13"));
}

#[test]
fn one_click_gives_what_the_thing_has_and_a_second_how_the_two_stand() {
    let mut viewer = Viewer::on_model(&block("box", [0.0; 3], [3.0, 4.0, 12.0]));
    viewer.read(&[[3.0, 4.0, 6.0]], &["Length: 12.000"]);
    viewer.read(&[[3.0, 4.0, 12.0]], &["Place: 3.000, 4.000, 12.000"]);
    viewer.read(&[[3.0, 2.0, 6.0]], &["Area: 48.0"]);
    // Two long edges, across the box's end of 3 by 4.
    let edges = [[0.0, 4.0, 6.0], [3.0, 0.0, 4.0]];
    viewer.read(&edges, &["Gap: 5.000", "Least: 5.000", "Greatest: 13.000", "Angle: 0.0"]);
    viewer.read(
        &[[3.0, 2.0, 6.0], [1.5, 4.0, 6.0]],
        &["Angle: 90.0", "Least: 0.000", "Greatest: 13.000"],
    );
    viewer.click(Role::Button, "Keep Greatest");
    assert!(viewer.has("Distance 13.000"));
}

#[test]
fn two_rims_are_as_far_apart_as_their_centres_wherever_they_are_clicked() {
    let pins = pin("a", [0.0, 0.0], 20.0, [0.0, 10.0]) + &pin("b", [203.2, 0.0], 30.0, [0.0, 10.0]);
    let mut viewer = Viewer::on_model(&pins);
    viewer.press(Key::Num1);
    // On a corner of each polygon, and between two.
    for rims in
        [[[0.0, 20.0, 10.0], [173.2, 0.0, 10.0]], [[12.0, -16.0, 10.0], [221.2, 24.0, 10.0]]]
    {
        viewer.read(&rims, &["Centre: 203.200", "Least: 153.200", "Greatest: 253.200"]);
        viewer.click(Role::Button, "Remove Centres 203.200");
        for (kind, value) in [("Distance", "203.200"), ("Gap", "153.200")] {
            assert_eq!(viewer.measure(kind, &rims), value);
        }
        viewer.click(Role::Button, "Remove all");
    }
}

#[test]
fn a_cylinder_is_as_far_from_a_corner_at_whatever_height_it_is_clicked() {
    let bodies = pin("pin", [0.0, 0.0], 5.0, [0.0, 20.0])
        + &block("key", [20.0, -9.0, 0.0], [30.0, 0.0, 18.0]);
    let mut viewer = Viewer::on_model(&bodies);
    for height in [6.0, 13.0] {
        let clicks = [[0.65, 4.91, height], [20.0, 0.0, 18.0]];
        assert_eq!(
            ["Distance", "Gap"].map(|kind| viewer.measure(kind, &clicks)),
            ["20.000", "15.000"]
        );
        viewer.click(Role::Button, "Remove all");
    }
}
