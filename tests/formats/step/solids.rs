//! Kinds of shape other than plain solids, and units.

use std::f64::consts::PI;

use super::{Id, Step, assert_solid, assert_within, list, size_of_part};
use crate::support::{areas, assert_boxes, names};

#[test]
fn a_faceted_solid_is_closed() {
    let mut step = Step::new();
    let cube = step.cube("", 3.0).solid;
    let part = step.part(cube);
    assert_eq!(part.mesh.triangle_count(), 12);
    assert_solid(&part, 1e-12, 27.0, 54.0);
}

#[test]
fn a_void_faces_inwards() {
    let mut step = Step::new();
    let [outer, inner] = [(0.0, 3.0), (1.0, 2.0)].map(|(low, high)| {
        let faces = step.cube_faces(low, high);
        step.add(format!("CLOSED_SHELL('',{})", list(&faces)))
    });
    let void = step.add(format!("ORIENTED_CLOSED_SHELL('',*,{inner},.F.)"));
    let solid = step.add(format!("BREP_WITH_VOIDS('',{outer},({void}))"));
    assert_solid(&step.part(solid), 1e-12, 26.0, 60.0);
}

#[test]
fn an_open_shell_has_an_area_and_no_volume() {
    let mut step = Step::new();
    let faces = step.cube_faces(0.0, 2.0);
    let shell = step.add(format!("OPEN_SHELL('',{})", list(&faces[..5])));
    let model = step.add(format!("SHELL_BASED_SURFACE_MODEL('',({shell}))"));
    let size = size_of_part(&step.part(model));
    assert_eq!((size.area, size.volume), (20.0, None));
}

const COORDINATES: &str = "COORDINATES_LIST('',8,((0.,0.,0.),(2.,0.,0.),(0.,2.,0.),(2.,2.,0.),\
    (0.,0.,2.),(2.,0.,2.),(0.,2.,2.),(2.,2.,2.)))";

/// A cube of side 2: a strip round it, a fan on top, and two triangles with their own numbers.
pub(super) fn tessellated_cube(step: &mut Step, link: &str) -> Id {
    let all = step.add(COORDINATES);
    let rest = step.add(format!(
        "COMPLEX_TRIANGULATED_FACE('',{all},8,(),$,(),((5,1,6,2,8,4,7,3,5,1)),((5,6,8,7)))"
    ));
    let bottom =
        step.add(format!("TRIANGULATED_FACE('',{all},4,(),$,(1,3,4,2),((1,2,3),(1,3,4)))"));
    step.add(format!("TESSELLATED_SOLID('',({rest},{bottom}),{link})"))
}

#[test]
fn ready_made_triangles_strips_and_fans_are_read() {
    let mut step = Step::new();
    let solid = tessellated_cube(&mut step, "$");
    assert_solid(&step.part(solid), 1e-12, 8.0, 24.0);
}

#[test]
fn a_shape_that_is_there_in_both_forms_is_drawn_once() {
    for is_linked in [true, false] {
        let mut step = Step::new();
        let exact = step.cube("exact", 2.0).solid;
        let link = if is_linked { exact.to_string() } else { "$".into() };
        let (ready, other) = (tessellated_cube(&mut step, &link), step.cube("other", 5.0).solid);
        step.product("part", &[exact, ready, other]);
        let parts = step.load();
        assert_eq!(names(&parts), ["other", "body 2"]);
        assert_within(1e-12, areas(&parts).iter().map(|it| it.length()).sum(), 150.0 + 24.0);
    }
}

#[test]
fn each_product_has_its_own_unit_of_length_and_a_placement_its_parents() {
    let mut step = Step::new();
    let (millimetre, radian) = (step.metres(".MILLI."), step.radians());
    let inch = step.converted("LENGTH", 25.4, millimetre);
    let foot = step.converted("LENGTH", 12.0, inch);
    let (metre, micron) = (step.metres("$"), step.metres(".MICRO."));
    let cubes = [inch, foot, metre, micron].map(|unit| {
        step.use_units([unit, radian]);
        step.cube_product("cube", 1.0)
    });
    let centimetre = step.metres(".CENTI.");
    step.use_units([centimetre, radian]);
    let top = step.product("top", &[]);
    for cube in cubes {
        step.place(top, cube, [2.0, 0.0, 0.0]);
    }
    let placed = |side: f64| [[20.0, 0.0, 0.0], [20.0 + side, side, side]];
    assert_boxes(&step.load(), &[25.4, 304.8, 1000.0, 0.001].map(placed));
}

#[test]
fn an_angle_is_in_its_files_unit() {
    // Below π/2 the number could be either, and only the unit tells.
    let mut step = Step::new();
    let (millimetre, radian) = (step.metres(".MILLI."), step.radians());
    let degree = step.converted("PLANE_ANGLE", PI / 180.0, radian);
    step.use_units([millimetre, degree]);
    let (frame, top) = (step.at(super::ORIGIN), 2.0 + 10.0 * 1_f64.to_radians().tan());
    let cone = step.add(format!("CONICAL_SURFACE('',{frame},2.,1.)"));
    let solid = step.drum(cone, [(2.0, 0.0), (top, 10.0)]);
    let part = step.part(solid);
    let mut slopes =
        part.mesh.normals.iter().map(|it| it.z).filter(|it| it.abs() < 0.99).peekable();
    assert!(slopes.peek().is_some());
    slopes.for_each(|slope| assert_within(1e-5, slope.into(), -1_f64.to_radians().sin()));
}

#[test]
fn what_is_not_drawn_is_named() {
    let mut step = Step::new();
    let (cube, swept) = (step.cube("", 1.0).solid, step.add("SWEPT_DISK_SOLID('',$,1.,$,0.,1.)"));
    step.product("pipe", &[cube, swept]);
    let (stray, curves) = (step.cube("", 2.0).solid, step.add("GEOMETRIC_CURVE_SET('',())"));
    step.product("sketch", &[curves]);
    let parts = step.load_warned(&[
        &format!("{swept} SWEPT_DISK_SOLID of \"pipe\" is left out"),
        &format!("{stray} FACETED_BREP belongs to no product"),
        "\"sketch\" has curves or points alone",
    ]);
    assert_eq!(names(&parts), ["pipe"]);
}

#[test]
fn a_solid_inside_anothers_triangles_is_kept() {
    for (is_linked, wall) in [(true, 0.01), (false, 0.01), (false, 0.7)] {
        let mut step = Step::new();
        let (exact, faces) = (step.cube("exact", 2.0).solid, step.cube_faces(wall, 2.0 - wall));
        let link = if is_linked { exact.to_string() } else { "$".into() };
        let (ready, inner) = (tessellated_cube(&mut step, &link), step.solid(&faces));
        step.product("part", &[inner, exact, ready]);
        let area = areas(&step.load()).iter().map(|it| it.length()).sum();
        assert_within(1e-12, area, 24.0 + 6.0 * f64::powi(2.0 - 2.0 * wall, 2));
    }
}
