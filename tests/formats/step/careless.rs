//! Faults that no shape depends on.

use super::{ORIGIN, Step};
use crate::support::{Folder, assert_boxes, names};

const BOX: [[f64; 3]; 2] = [ORIGIN, [2.0; 3]];

fn named(name: &str) -> Step {
    let mut step = Step::new();
    step.cube_product(name, 2.0);
    step
}

#[test]
fn a_fault_in_an_entity_that_nothing_needs_is_passed_over() {
    for entity in [
        "CARTESIAN_POINT('',(NaN,0.,0.))",
        "CARTESIAN_POINT('',(1.#INF,-1.#IND,1.E999))",
        "PERSON('open,$,$)",
        "DIRECTION('',(1.,0.,0.)",
        "SHAPE_REPRESENTATION_RELATIONSHIP('','',$,#99999)",
    ] {
        let mut step = Step::new();
        let (solid, unused) = (step.cube("", 2.0).solid, step.add(entity));
        let items = if entity.starts_with("CART") { vec![unused, solid] } else { vec![solid] };
        step.product("part", &items);
        assert_boxes(&step.load(), &[BOX]);
    }
}

#[test]
fn a_fault_in_a_style_is_warned_of_and_one_in_a_placement_is_refused() {
    let mut step = named("part");
    let style = step.add("STYLED_ITEM('',(?),#1)");
    step.load_warned(&["passed over", &style.to_string()]);

    let mut step = Step::new();
    let (pin, top) = (step.cube_product("pin", 2.0), step.product("top", &[]));
    let relationship = step.place(top, pin, ORIGIN);
    for broken in relationship.0 - 3..=relationship.0 + 1 {
        let mut step = step.clone();
        step.entities[broken - 1] = step.entities[broken - 1].replacen('#', "?", 1);
        // Without the shape between them, the relationship still places the part.
        if broken == relationship.0 - 2 {
            assert_boxes(&step.load_warned(&["passed over"]), &[BOX]);
        } else {
            step.refuse(&[&format!("#{broken}")]);
        }
    }
}

#[test]
fn a_line_may_break_anywhere() {
    let text = named("轴承 it''s").text().replace('\n', "");
    for width in [1, 7, 72] {
        let lines = Vec::from_iter(text.as_bytes().chunks(width)).join(&b"\r\n"[..]);
        let parts = Folder::new().load("a.step", lines);
        assert_eq!(names(&parts), ["轴承 it's"]);
        assert_boxes(&parts, &[BOX]);
    }
}

#[test]
fn a_stray_apostrophe_is_part_of_its_name() {
    for name in ["it's", "5' rod", "rod 5'", "'a' b", "plate ('top') left", "a', b"] {
        let text =
            named(name).text().replace("FILE_SCHEMA", "FILE_NAME('Jones' part');FILE_SCHEMA");
        assert_eq!(names(&Folder::new().load("a.step", text)), [name]);
    }
}

#[test]
fn a_guess_at_the_encoding_is_warned_of_only_if_a_name_needs_it() {
    let in_shift_jis = |text: String| encoding_rs::SHIFT_JIS.encode(&text).0.into_owned();
    // The second byte of the last character is a backslash.
    let text = named("一覧表").text().replace("DATA;", "DATA;/* ベアリングの組立図 */");
    let parts =
        Folder::new().load_warned("a.step", in_shift_jis(text.clone()), &["Shift_JIS is a guess"]);
    assert_eq!(names(&parts), ["一覧表"]);
    Folder::new().load("a.step", in_shift_jis(text.replace("一覧表", "plain")));
}

#[test]
fn a_file_of_open_quotes_is_refused_soon() {
    let mut step = named("part");
    (0..50_000).for_each(|_| _ = step.add("A('x) /*"));
    step.refuse(&["too many quotes"]);
}
