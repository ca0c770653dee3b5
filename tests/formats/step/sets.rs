//! Surfaces that stand by themselves in a geometric set, and curves in their parameters.

use std::f64::consts::{PI, TAU};

use super::{Id, ORIGIN, Step, X, Z, assert_solid, assert_within, list, size_of_part};

impl Step {
    fn trimmed(&mut self, surface: Id, [u1, u2, v1, v2]: [f64; 4], senses: &str) -> Id {
        self.add(format!(
            "RECTANGULAR_TRIMMED_SURFACE('',{surface},{u1:?},{u2:?},{v1:?},{v2:?},{senses})"
        ))
    }

    fn plane(&mut self) -> Id {
        let frame = self.frame([1.0, 2.0, 3.0], X, Z);
        self.add(format!("PLANE('',{frame})"))
    }

    fn pcurve(&mut self, surface: Id, curve: Id) -> Id {
        let drawn = self.add(format!("DEFINITIONAL_REPRESENTATION('',({curve}),$)"));
        self.add(format!("PCURVE('',{surface},{drawn})"))
    }

    fn boundary(&mut self, curves: &[Id], sense: &str) -> Id {
        let segment =
            |curve| self.add(format!("COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,{sense},{curve})"));
        let segments = Vec::from_iter(curves.iter().map(segment));
        self.add(format!("BOUNDARY_CURVE('',{},.F.)", list(&segments)))
    }

    /// Counter-clockwise, of endless p-curves that are trimmed.
    fn rectangle(&mut self, surface: Id, [u1, u2, v1, v2]: [f64; 4]) -> Id {
        let corners = [[u1, v1, 0.0], [u2, v1, 0.0], [u2, v2, 0.0], [u1, v2, 0.0]];
        let sides = [0, 1, 2, 3].map(|side| {
            let line = self.line(corners[side], corners[(side + 1) % 4]);
            let (on, length) = (self.pcurve(surface, line), [u2 - u1, v2 - v1][side % 2]);
            self.add(format!("TRIMMED_CURVE('',{on},(PARAMETER_VALUE(0.)),(PARAMETER_VALUE({length:?})),.T.,.PARAMETER.)"))
        });
        self.boundary(&sides, ".T.")
    }

    fn hole(&mut self, surface: Id, centre: [f64; 2], radius: f64) -> Id {
        let centre = self.add(format!("CARTESIAN_POINT('',({:?},{:?}))", centre[0], centre[1]));
        let frame = self.add(format!("AXIS2_PLACEMENT_2D('',{centre},$)"));
        let circle = self.add(format!("CIRCLE('',{frame},{radius:?})"));
        let on = self.pcurve(surface, circle);
        self.boundary(&[on], ".F.")
    }

    fn area_of(mut self, surfaces: &[Id]) -> f64 {
        let set = self.add(format!("GEOMETRIC_SET('',{})", list(surfaces)));
        size_of_part(&self.part(set)).area
    }
}

#[test]
fn a_rectangle_of_each_kind_of_surface_has_its_area() {
    let slant = 0.5_f64;
    for (kind, sizes, range, senses, area) in [
        ("CYLINDRICAL", "2.", [0.0, PI, 1.0, 6.0], ".T.,.T.", 10.0 * PI),
        ("CYLINDRICAL", "2.", [0.0, PI + PI + 5e-6, 1.0, 6.0], ".T.,.T.", 20.0 * PI),
        ("CYLINDRICAL", "2.", [5.0, 1.0, 1.0, 6.0], ".T.,.T.", 10.0 * (TAU - 4.0)),
        ("CYLINDRICAL", "2.", [5.0, 1.0, 1.0, 6.0], ".F.,.T.", 40.0),
        (
            "CONICAL",
            "0.,0.5",
            [0.0, TAU, 0.0, 3.0],
            ".T.,.T.",
            9.0 * PI * slant.tan() / slant.cos(),
        ),
        ("SPHERICAL", "2.", [0.0, TAU, 0.0, PI / 2.0], ".T.,.T.", 8.0 * PI),
        ("SPHERICAL", "2.", [0.0, 1.0, -PI / 2.0, PI / 2.0], ".T.,.T.", 8.0),
        ("SPHERICAL", "2.", [0.0, TAU, -PI / 2.0, PI / 2.0], ".T.,.T.", 16.0 * PI),
        ("TOROIDAL", "5.,1.", [0.0, 2.0, 0.0, TAU], ".T.,.T.", 10.0 * TAU),
        ("TOROIDAL", "5.,1.", [0.0, TAU, 0.0, TAU], ".T.,.T.", 5.0 * TAU * TAU),
    ] {
        let mut step = Step::new();
        let basis = step.upright(kind, sizes);
        let surface = step.trimmed(basis, range, senses);
        println!("{kind} {range:?}");
        assert_within(0.01, step.area_of(&[surface]), area);
    }
}

#[test]
fn swept_surfaces_are_trimmed_in_their_profiles_parameters_and_their_files_angles() {
    let mut step = Step::new();
    let (millimetre, radian) = (step.metres(".MILLI."), step.radians());
    let degree = step.converted("PLANE_ANGLE", PI / 180.0, radian);
    step.use_units([millimetre, degree]);
    let (line, circle, up) =
        (step.line([3.0, 0.0, 0.0], [3.0, 0.0, 1.0]), step.circle(2.0, 0.0), step.vector(Z));
    let (turned, extruded) =
        (step.revolution(line), step.add(format!("SURFACE_OF_LINEAR_EXTRUSION('',{circle},{up})")));
    for (basis, radius) in [(turned, 3.0), (extruded, 2.0)] {
        let mut step = step.clone();
        let surface = step.trimmed(basis, [0.0, 90.0, 1.0, 5.0], ".T.,.T.");
        assert_within(0.01, step.area_of(&[surface]), radius * TAU);
    }
}

#[test]
fn a_surface_that_closes_needs_no_bounds_and_an_endless_one_is_warned_of() {
    let mut step = Step::new();
    let sphere = step.upright("SPHERICAL", "3.");
    let set = step.add(format!("GEOMETRIC_SET('',({sphere}))"));
    assert_solid(&step.clone().part(set), 0.01, 36.0 * PI, 36.0 * PI);
    let plane = step.plane();
    step.set(set, format!("GEOMETRIC_SET('',({sphere},{plane}))"));
    step.product("ball", &[set]);
    step.load_warned(&["\"ball\"", "no bounds", &format!("{plane} PLANE")]);
}

#[test]
fn p_curves_bound_a_plane_and_a_cylinder() {
    for (is_plane, around, stretch) in [(true, 3.0, 1.0), (false, 3.0, 2.0), (false, TAU, 2.0)] {
        let mut step = Step::new();
        let surface = if is_plane { step.plane() } else { step.upright("CYLINDRICAL", "2.") };
        let bounds =
            [step.rectangle(surface, [0.0, around, 0.0, 4.0]), step.hole(surface, [1.5, 2.0], 1.0)];
        let face = step.add(format!("CURVE_BOUNDED_SURFACE('',{surface},{},.F.)", list(&bounds)));
        assert_within(0.01, step.area_of(&[face]), stretch * (4.0 * around - PI));
    }
}

#[test]
fn an_implicit_outer_boundary_is_the_surfaces_own() {
    // The hole is placed from the plane's origin, or from the trimmed surface's corner.
    for centre in [[25.0, 35.0], [5.0, 5.0]] {
        let mut step = Step::new();
        let plane = step.plane();
        let sheet = step.trimmed(plane, [20.0, 30.0, 30.0, 40.0], ".T.,.T.");
        let hole = step.hole(sheet, centre, 2.0);
        let face = step.add(format!("CURVE_BOUNDED_SURFACE('',{sheet},({hole}),.T.)"));
        assert_within(0.001, step.area_of(&[face]), 100.0 - 4.0 * PI);
    }
    let mut step = Step::new();
    let (tube, _) = (step.spline_cylinder(), step.at(ORIGIN));
    let corners = [[1.0, 0.2], [1.0, 0.6], [2.0, 0.6], [2.0, 0.2], [1.0, 0.2]];
    let points = corners.map(|[u, v]| step.point([u, v, 0.0]));
    let window = step.add(format!("POLYLINE('',{})", list(&points)));
    let on = step.pcurve(tube, window);
    let hole = step.boundary(&[on], ".T.");
    let face = step.add(format!("CURVE_BOUNDED_SURFACE('',{tube},({hole}),.T.)"));
    assert_within(0.01, step.area_of(&[face]), 20.0 * PI * (1.0 - 0.25 * 0.4));
}
