//! Colour and transparency.

use super::{Id, ORIGIN, Step};
use crate::support::{MID_GREY, assert_near, outline, scene_of};

const RED: &str = "COLOUR_RGB('',1.,0.,0.)";
const BLUE: &str = "DRAUGHTING_PRE_DEFINED_COLOUR('blue')";

impl Step {
    /// A list of one presentation style assignment.
    fn style(&mut self, color: &str, transparency: Option<f64>) -> String {
        let color = self.add(color);
        let fill = self.add(format!("FILL_AREA_STYLE_COLOUR('',{color})"));
        let area = self.add(format!("FILL_AREA_STYLE('',({fill}))"));
        let mut styles = vec![self.add(format!("SURFACE_STYLE_FILL_AREA({area})"))];
        if let Some(share) = transparency {
            let clear = self.add(format!("SURFACE_STYLE_TRANSPARENT({share:?})"));
            styles.push(self.add(format!(
                "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{color},({clear}))"
            )));
        }
        let side = self.add(format!("SURFACE_SIDE_STYLE('',{})", super::list(&styles)));
        let usage = self.add(format!("SURFACE_STYLE_USAGE(.BOTH.,{side})"));
        format!("({})", self.add(format!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))")))
    }

    fn paint(&mut self, item: Id, color: &str, transparency: Option<f64>) -> Id {
        let style = self.style(color, transparency);
        self.add(format!("STYLED_ITEM('',{style},{item})"))
    }
}

#[test]
fn a_solids_or_a_shells_colour_is_srgb_with_its_transparency() {
    for is_on_shell in [false, true] {
        let mut step = Step::new();
        let (cube, grey) = (step.cube("", 1.0), 128.0 / 255.0);
        let item = if is_on_shell { cube.shell } else { cube.solid };
        step.paint(item, &format!("COLOUR_RGB('',1.,{grey},0.)"), Some(0.25));
        assert_near(step.part(cube.solid).material.color, [1.0, MID_GREY, 0.0, 0.75]);
    }
}

#[test]
fn a_face_of_another_colour_stays_in_its_body_which_stays_closed() {
    let mut step = Step::new();
    let cube = step.cube("", 2.0);
    step.paint(cube.top, BLUE, None);
    step.paint(cube.solid, RED, Some(0.5));
    step.product("die", &[cube.solid]);
    let parts = step.load();
    assert_near(parts[0].material.color, [1.0, 0.0, 0.0, 0.5]);
    assert_near(parts[1].material.color, [0.0, 0.0, 1.0, 1.0]);
    assert_eq!(outline(&parts), "die");
    let sizes = pelure::measure(&scene_of(&parts)).unwrap();
    let sizes: Vec<_> = sizes.iter().map(|it| (it.area, it.volume.map(f64::round))).collect();
    assert_eq!(sizes, [(20.0, Some(8.0)), (4.0, Some(8.0))]);
}

#[test]
fn one_placement_can_have_a_colour_of_its_own() {
    let mut step = Step::new();
    let cube = step.cube("", 1.0).solid;
    let (pin, top) = (step.product("pin", &[cube]), step.product("top", &[]));
    let [_, second, _] = [ORIGIN; 3].map(|at| step.place(top, pin, at));
    let (plain, style) = (step.paint(cube, RED, None), step.style(BLUE, Some(0.5)));
    step.add(format!(
        "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',{style},{cube},{plain},({second}))"
    ));
    let parts = step.load();
    let colors: Vec<[f32; 4]> = parts.iter().map(|it| it.material.color.into()).collect();
    assert_eq!(colors, [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.5], [1.0, 0.0, 0.0, 1.0]]);
    assert!(std::sync::Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
}

#[test]
fn an_overriding_style_wins_wherever_it_stands() {
    let mut step = Step::new();
    let (cube, style) = (step.cube("", 1.0).solid, step.style(BLUE, None));
    let overriding = step.add("");
    let plain = step.paint(cube, RED, None);
    step.set(overriding, format!("OVER_RIDING_STYLED_ITEM('',{style},{cube},{plain})"));
    assert_near(step.part(cube).material.color, [0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn a_hidden_body_and_a_broken_colour_are_warned_of() {
    let mut step = Step::new();
    let [shown, hidden] = ["shown", "tool"].map(|name| step.cube(name, 1.0).solid);
    step.product("part", &[shown, hidden]);
    step.paint(shown, "COLOUR_RGB('',$,0.,0.)", None);
    let styled = step.paint(hidden, RED, None);
    step.add(format!("INVISIBILITY(({styled}))"));
    let parts = step.load_warned(&["hidden, such as \"tool\"", "a colour is left out"]);
    assert_eq!([parts[0].visible, parts[1].visible], [true, false]);
}

#[test]
fn each_kind_of_thing_can_be_hidden_by_itself_by_a_style_or_by_a_layer() {
    let mut step = Step::new();
    let (cube, spare) = (step.cube("", 1.0), step.cube_product("spare", 2.0));
    let (pin, top) = (step.product("pin", &[cube.solid]), step.product("top", &[]));
    let [second, ..] = [pin, pin, spare].map(|it| step.place(top, it, ORIGIN));
    let (plain, style) = (step.paint(cube.solid, RED, None), step.style(BLUE, None));
    let [here, face_here] = [cube.solid, cube.top].map(|item| {
        step.add(format!(
            "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',{style},{item},{plain},({second}))"
        ))
    });
    let face = step.paint(cube.top, BLUE, None);
    for (hidden, area) in [
        (plain, 24.0),
        (cube.shell, 24.0),
        (pin.representation, 24.0),
        (face, 34.0),
        (here, 30.0),
        (face_here, 35.0),
        (second, 30.0),
    ] {
        for is_in_layer in [false, true] {
            let mut step = step.clone();
            let layer = step.add(format!("PRESENTATION_LAYER_ASSIGNMENT('1','',({hidden}))"));
            step.add(format!("INVISIBILITY(({}))", if is_in_layer { layer } else { hidden }));
            let mut parts = step.load_warned(&["hidden"]);
            parts.retain(|part| part.visible);
            let shown: f64 =
                pelure::measure(&scene_of(&parts)).unwrap().iter().map(|it| it.area).sum();
            assert_eq!(shown, area, "{}", step.entities[hidden.0 - 1]);
        }
    }
}

#[test]
fn a_representations_colour_serves_what_has_none() {
    let mut step = Step::new();
    let (cube, plain, top) =
        (step.cube("", 1.0).solid, step.cube_product("plain", 1.0), step.product("top", &[]));
    let own = step.product("own", &[cube]);
    _ = [plain, own].map(|it| step.place(top, it, ORIGIN));
    step.paint(top.representation, RED, Some(0.5));
    step.paint(cube, BLUE, None);
    let colors: Vec<[f32; 4]> = step.load().iter().map(|it| it.material.color.into()).collect();
    assert_eq!(colors, [[1.0, 0.0, 0.0, 0.5], [0.0, 0.0, 1.0, 1.0]]);
}

#[test]
fn triangles_take_the_colour_of_the_solid_that_they_stand_for() {
    for is_linked in [true, false] {
        let mut step = Step::new();
        let exact = step.cube("", 2.0).solid;
        let ready = super::solids::tessellated_cube(
            &mut step,
            &if is_linked { exact.to_string() } else { "$".into() },
        );
        let (pin, top) = (step.product("pin", &[exact, ready]), step.product("top", &[]));
        let [_, second] = [ORIGIN; 2].map(|at| step.place(top, pin, at));
        let (plain, style) = (step.paint(exact, RED, None), step.style(BLUE, None));
        step.add(format!(
            "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',{style},{exact},{plain},({second}))"
        ));
        let colors: Vec<[f32; 4]> = step.load().iter().map(|it| it.material.color.into()).collect();
        assert_eq!(colors, [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]);
    }
}
