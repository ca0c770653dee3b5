//! Broken files, and small ones that ask for too much.

use super::{Id, ORIGIN, Step, line_of};
use crate::support::Folder;

fn cube() -> (Step, super::Cube) {
    let mut step = Step::new();
    let cube = step.cube("", 1.0);
    step.product("cube", &[cube.solid]);
    (step, cube)
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    let text = cube().0.text();
    for end in (14..text.len() - 2).step_by(7) {
        Folder::new().refuse("a.step", &text[..end], &["cut short", "line "]);
    }
}

#[test]
fn bad_syntax_is_refused_with_its_line_and_entity() {
    for (entity, cause) in [
        ("CARTESIAN_POINT('',(0.,1.2.3,0.))", "\"1.2.3\" is not a number"),
        ("CARTESIAN_POINT('',(0.,1.E999,0.))", "not a number"),
        ("CARTESIAN_POINT('' (0.,0.,0.))", "expected \",\""),
        ("POLY_LOOP('',(#x))", "entity's number"),
        (&format!("A{}", "(".repeat(100_000)), "limit of 64 levels"),
    ] {
        let (mut step, _) = cube();
        step.set(Id(7), entity);
        step.refuse(&[&line_of(Id(7)), "#7", cause]);
    }
    let twice = cube().0.text().replace("#8=", "#7=");
    Folder::new().refuse("a.step", twice, &[&line_of(Id(8)), "another entity has this number"]);
    Folder::new().refuse("a.step", "a list of steps;", &["not a STEP file"]);
    Step::new().refuse(&["empty"]);
}

#[test]
fn a_missing_reference_is_refused_with_both_entities() {
    let (mut step, cube) = cube();
    step.set(cube.top, "FACE('',(#9999))");
    step.refuse(&[&line_of(cube.top), &format!("{} FACE", cube.top), "#9999", "not in the file"]);
}

#[test]
fn circular_references_are_refused() {
    let (mut step, cube) = cube();
    step.set(cube.top, format!("ORIENTED_FACE('',*,{},.T.)", cube.top));
    step.refuse(&[&line_of(cube.top), "circular"]);

    let mut step = Step::new();
    let [a, b] = ["a", "b"].map(|name| step.cube_product(name, 1.0));
    step.place(a, b, ORIGIN);
    step.place(b, a, ORIGIN);
    step.refuse(&[&line_of(a.definition), "circular"]);

    let mut step = Step::new();
    let (item, origin) = (step.add(""), step.at(ORIGIN));
    let shape = step.product("a", &[item]).representation;
    let map = step.add(format!("REPRESENTATION_MAP({origin},{shape})"));
    step.set(item, format!("MAPPED_ITEM('',{map},{origin})"));
    step.refuse(&["circular"]);

    let mut step = Step::new();
    let itself = Id(step.entities.len() + 2);
    let units = [step.converted("LENGTH", 2.0, itself), step.radians()];
    step.use_units(units);
    step.cube_product("a", 1.0);
    step.refuse(&[&line_of(itself), "circular"]);
}

#[test]
fn runaway_nesting_is_refused() {
    let (mut step, cube) = cube();
    let first = step.add(step.entities[cube.top.0 - 1].clone());
    let last =
        (0..20_000).fold(first, |face, _| step.add(format!("ORIENTED_FACE('',*,{face},.T.)")));
    step.set(cube.top, format!("ORIENTED_FACE('',*,{last},.T.)"));
    step.refuse(&["ORIENTED_FACE", "limit of 64 levels"]);

    // From the top down, and from the bottom up.
    for is_top_first in [true, false] {
        let mut step = Step::new();
        let mut levels: Vec<_> = (0..3000).map(|_| step.product("level", &[])).collect();
        if !is_top_first {
            levels.reverse();
        }
        levels.push(step.cube_product("cube", 1.0));
        levels.windows(2).for_each(|pair| _ = step.place(pair[0], pair[1], ORIGIN));
        step.refuse(&["limit of 256 levels"]);
    }
}

#[test]
fn an_assembly_that_doubles_at_each_level_is_refused() {
    let mut step = Step::new();
    let mut child = step.cube_product("cube", 1.0);
    for _ in 0..80 {
        let parent = step.product("pair", &[]);
        step.place(parent, child, ORIGIN);
        step.place(parent, child, ORIGIN);
        child = parent;
    }
    step.refuse(&["limit", "parts"]);
}

#[test]
fn a_file_of_which_no_face_can_be_drawn_is_refused_with_the_first() {
    let mut step = Step::new();
    let face = step.add("ADVANCED_FACE('',5.,$,.T.)");
    step.product("sheet", &[face]);
    step.refuse(&[&line_of(face), "no face can be drawn", "should be a list"]);
}
