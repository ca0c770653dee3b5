//! A closed solid on each kind of surface, and a sheet within each kind of curve.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use pelure::glam::DVec3;
use pelure::{Camera, Engine, LoadOptions, Part, Picture, Renderer, Scene};

use super::{
    CUBE, Id, ORIGIN, Step, Triple, X, Y, Z, assert_solid, assert_within, flag, list, size_of_part,
};
use crate::support::{Folder, assert_holds};

/// A sphere of 48 segments lacks 0.7% of its volume, and nothing here is worse.
const FACETS: f64 = 0.01;

impl Step {
    fn vertex(&mut self, at: Triple) -> Id {
        let point = self.point(at);
        self.add(format!("VERTEX_POINT('',{point})"))
    }

    pub(super) fn vector(&mut self, along: Triple) -> Id {
        let direction = self.direction(along);
        self.add(format!("VECTOR('',{direction},1.)"))
    }

    pub(super) fn line(&mut self, from: Triple, to: Triple) -> Id {
        let (origin, along) = (self.point(from), DVec3::from(to) - DVec3::from(from));
        let vector = self.vector(along.into());
        self.add(format!("LINE('',{origin},{vector})"))
    }

    pub(super) fn circle(&mut self, radius: f64, z: f64) -> Id {
        let frame = self.at([0.0, 0.0, z]);
        self.add(format!("CIRCLE('',{frame},{radius:?})"))
    }

    fn edge(&mut self, curve: Id, [from, to]: [Id; 2]) -> Id {
        self.add(format!("EDGE_CURVE('',{from},{to},{curve},.T.)"))
    }

    /// All of a closed curve, from `start`.
    fn closed_edge(&mut self, curve: Id, start: Triple) -> Id {
        let vertex = self.vertex(start);
        self.edge(curve, [vertex; 2])
    }

    fn ring(&mut self, radius: f64, z: f64) -> Id {
        let circle = self.circle(radius, z);
        self.closed_edge(circle, [radius, 0.0, z])
    }

    fn bound(&mut self, edges: &[(Id, bool)]) -> Id {
        let oriented =
            |&(edge, way)| self.add(format!("ORIENTED_EDGE('',*,*,{edge},{})", flag(way)));
        let edges = list(&edges.iter().map(oriented).collect::<Vec<_>>());
        let edge_loop = self.add(format!("EDGE_LOOP('',{edges})"));
        self.add(format!("FACE_BOUND('',{edge_loop},.T.)"))
    }

    fn point_bound(&mut self, at: Triple) -> Id {
        let vertex = self.vertex(at);
        let vertex_loop = self.add(format!("VERTEX_LOOP('',{vertex})"));
        self.add(format!("FACE_BOUND('',{vertex_loop},.T.)"))
    }

    fn face(&mut self, surface: Id, agrees: bool, bounds: &[Id]) -> Id {
        self.add(format!("ADVANCED_FACE('',{},{surface},{})", list(bounds), flag(agrees)))
    }

    /// A level face within edges that run counter-clockwise from above.
    fn cap(&mut self, edges: &[Id], z: f64, faces_up: bool) -> Id {
        let mut uses: Vec<_> = edges.iter().map(|&edge| (edge, faces_up)).collect();
        if !faces_up {
            uses.reverse();
        }
        let (frame, bound) = (self.at([0.0, 0.0, z]), self.bound(&uses));
        let plane = self.add(format!("PLANE('',{frame})"));
        self.face(plane, faces_up, &[bound])
    }

    /// A wall between two closed edges at these heights, with no seam, and a cap on each.
    fn capped(&mut self, wall: Id, [(lower, bottom), (upper, top)]: [(Id, f64); 2]) -> Id {
        let bounds = [self.bound(&[(lower, true)]), self.bound(&[(upper, false)])];
        let wall = self.face(wall, true, &bounds);
        let faces = [wall, self.cap(&[lower], bottom, false), self.cap(&[upper], top, true)];
        self.solid(&faces)
    }

    /// The same between circles, each a radius and a height.
    pub(super) fn drum(&mut self, wall: Id, circles: [(f64, f64); 2]) -> Id {
        let rings = circles.map(|(radius, z)| (self.ring(radius, z), z));
        self.capped(wall, rings)
    }

    /// A surface about the z axis.
    pub(super) fn upright(&mut self, kind: &str, sizes: &str) -> Id {
        let frame = self.at(ORIGIN);
        self.add(format!("{kind}_SURFACE('',{frame},{sizes})"))
    }

    pub(super) fn revolution(&mut self, profile: Id) -> Id {
        let (origin, up) = (self.point(ORIGIN), self.direction(Z));
        let axis = self.add(format!("AXIS1_PLACEMENT('',{origin},{up})"));
        self.add(format!("SURFACE_OF_REVOLUTION('',{profile},{axis})"))
    }

    /// The nine control points of a rational circle, each with its weight.
    fn circle_controls(&mut self, radius: f64, z: f64) -> [(Id, f64); 9] {
        let corners =
            [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
        corners.map(|[x, y]| {
            let point = self.point([radius * f64::from(x), radius * f64::from(y), z]);
            (point, if x * y == 0 { 1.0 } else { FRAC_1_SQRT_2 })
        })
    }

    fn spline_circle(&mut self, radius: f64, z: f64) -> Id {
        let controls = self.circle_controls(radius, z);
        let weights = controls.map(|it| format!("{:?}", it.1)).join(",");
        self.add(format!(
            "(BOUNDED_CURVE()B_SPLINE_CURVE(2,{},.UNSPECIFIED.,.T.,.F.)\
             B_SPLINE_CURVE_WITH_KNOTS((3,2,2,2,3),(0.,1.,2.,3.,4.),.UNSPECIFIED.)CURVE()\
             RATIONAL_B_SPLINE_CURVE(({weights}))REPRESENTATION_ITEM(''))",
            list(&controls.map(|it| it.0))
        ))
    }

    /// Of radius 2, from z = 0 to 5.
    pub(super) fn spline_cylinder(&mut self) -> Id {
        let [lower, upper] = [0.0, 5.0].map(|z| self.circle_controls(2.0, z));
        let rows: Vec<_> = lower.iter().zip(upper).map(|(a, b)| list(&[a.0, b.0])).collect();
        let weights = lower.map(|it| format!("({0:?},{0:?})", it.1)).join(",");
        self.add(format!(
            "(BOUNDED_SURFACE()B_SPLINE_SURFACE(2,1,({}),.UNSPECIFIED.,.T.,.F.,.F.)\
             B_SPLINE_SURFACE_WITH_KNOTS((3,2,2,2,3),(2,2),(0.,1.,2.,3.,4.),(0.,1.),.UNSPECIFIED.)\
             RATIONAL_B_SPLINE_SURFACE(({weights}))REPRESENTATION_ITEM('')SURFACE())",
            rows.join(",")
        ))
    }

    /// Of radius 2 and height 5.
    fn cylinder(&mut self) -> Id {
        let wall = self.upright("CYLINDRICAL", "2.");
        self.drum(wall, [(2.0, 0.0), (2.0, 5.0)])
    }
}

/// Every normal that is not a cap's must lie along `gradient` at its vertex.
#[track_caller]
fn assert_normals(part: &Part, gradient: impl Fn(DVec3) -> DVec3) {
    let vertices = part.mesh.positions.iter().zip(&part.mesh.normals);
    let curved: Vec<_> = vertices.filter(|(_, normal)| normal.z.abs() < 1.0).collect();
    assert!(curved.len() >= 96);
    for (&position, normal) in curved {
        let expected = gradient(position).normalize();
        assert!(normal.as_dvec3().distance(expected) < 1e-4, "{normal} at {position}");
    }
}

/// A prism on a regular polygon in a circle of radius 2, of height 5.
#[track_caller]
fn assert_prism(part: &Part, sides: f64) {
    let (base, side) = (2.0 * sides * (TAU / sides).sin(), 4.0 * (PI / sides).sin());
    assert_solid(part, 1e-9, 5.0 * base, 2.0 * base + 5.0 * sides * side);
}

/// From a side that shows x = 2.
fn picture(part: &Part, has_edges: bool) -> Picture {
    let mut scene = Scene::new([part.clone()]);
    scene.camera = Camera::looking_at([16.0, -5.0, 9.0], [0.0, 0.0, 2.5]);
    (scene.camera.up, scene.image.size, scene.style.edges) = (DVec3::Z, [96, 96], Some(has_edges));
    Renderer::with_options(&Engine::Raster.into()).unwrap().render(&scene).unwrap().picture
}

#[test]
fn a_cylinder_with_no_seam() {
    let mut step = Step::new();
    let solid = step.cylinder();
    let part = step.part(solid);
    assert_prism(&part, 48.0);
    assert_normals(&part, |it| it.with_z(0.0));
}

#[test]
fn a_cylinder_with_a_seam() {
    let mut step = Step::new();
    let ends = [[2.0, 0.0, 0.0], [2.0, 0.0, 5.0]];
    let (vertices, line) = (ends.map(|end| step.vertex(end)), step.line(ends[0], ends[1]));
    let [lower, upper] = [0, 1].map(|end| {
        let circle = step.circle(2.0, ends[end][2]);
        step.edge(circle, [vertices[end]; 2])
    });
    let curve = step.add(format!("SEAM_CURVE('',{line},(),.CURVE_3D.)"));
    let (seam, wall) = (step.edge(curve, vertices), step.upright("CYLINDRICAL", "2."));
    let bound = step.bound(&[(lower, true), (seam, true), (upper, false), (seam, false)]);
    let wall = step.face(wall, true, &[bound]);
    let faces = [wall, step.cap(&[lower], 0.0, false), step.cap(&[upper], 5.0, true)];
    let solid = step.solid(&faces);
    assert_prism(&step.part(solid), 48.0);
}

#[test]
fn a_cylinder_in_halves_shows_no_edge_between_them() {
    let mut step = Step::new();
    let corners = [0.0, 5.0].map(|z| [2.0, -2.0].map(|x| step.vertex([x, 0.0, z])));
    let [lower, upper] = [0, 1].map(|level| {
        let (circle, [right, left]) = (step.circle(2.0, 5.0 * level as f64), corners[level]);
        [step.edge(circle, [right, left]), step.edge(circle, [left, right])]
    });
    let sides = [(0, 2.0), (1, -2.0)].map(|(side, x)| {
        let line = step.line([x, 0.0, 0.0], [x, 0.0, 5.0]);
        step.edge(line, corners.map(|level| level[side]))
    });
    let [back, front] = [0, 1].map(|it| {
        let uses =
            [(lower[it], true), (sides[1 - it], true), (upper[it], false), (sides[it], false)];
        let (wall, bound) = (step.upright("CYLINDRICAL", "2."), step.bound(&uses));
        step.face(wall, true, &[bound])
    });
    let faces = [back, front, step.cap(&lower, 0.0, false), step.cap(&upper, 5.0, true)];
    let solid = step.solid(&faces);
    let part = step.part(solid);
    assert_prism(&part, 48.0);

    let mut whole = Step::new();
    let solid = whole.cylinder();
    let expected = picture(&whole.part(solid), true);
    assert!(picture(&part, true).share_off_by(&expected, 8) < 0.001);
    assert!(picture(&part, false).share_off_by(&expected, 8) > 0.01);
}

#[test]
fn the_segments_of_a_circle_can_be_set() {
    let mut step = Step::new();
    let solid = step.cylinder();
    step.product("rod", &[solid]);
    let folder = Folder::new().with("rod.stp", step.text());
    let load = |segments| {
        let mut options = LoadOptions::default();
        options.segments = Some(segments);
        options.load([folder.path("rod.stp")])
    };
    for (asked, sides) in [(8, 8.0), (10, 12.0), (720, 720.0)] {
        assert_prism(&load(asked).unwrap().scene.parts[0], sides);
    }
    for asked in [7, 721] {
        assert_holds(&load(asked).unwrap_err().to_string(), &["segments", "8 to 720"]);
    }
}

#[test]
fn a_cone_to_its_apex() {
    let mut step = Step::new();
    let frame = step.frame(ORIGIN, [0.0, 0.0, -1.0], X);
    let cone = step.add(format!("CONICAL_SURFACE('',{frame},3.,{:?})", 0.75_f64.atan()));
    let ring = step.ring(3.0, 0.0);
    let bounds = [step.bound(&[(ring, true)]), step.point_bound([0.0, 0.0, 4.0])];
    let faces = [step.face(cone, true, &bounds), step.cap(&[ring], 0.0, false)];
    let solid = step.solid(&faces);
    assert_solid(&step.part(solid), FACETS, 12.0 * PI, 9.0 * PI + 15.0 * PI);
}

#[test]
fn a_frustum_as_a_cone_and_as_a_turned_line() {
    for is_turned in [false, true] {
        let mut step = Step::new();
        let line = step.line([3.0, 0.0, 0.0], [6.0, 0.0, 4.0]);
        let wall = match is_turned {
            true => step.revolution(line),
            false => step.upright("CONICAL", &format!("3.,{:?}", 0.75_f64.atan())),
        };
        let solid = step.drum(wall, [(3.0, 0.0), (6.0, 4.0)]);
        let part = step.part(solid);
        assert_solid(&part, FACETS, 84.0 * PI, (9.0 + 36.0 + 45.0) * PI);
        assert_normals(&part, |it| it.with_z(0.0).normalize().with_z(-0.75));
    }
}

#[test]
fn a_sphere_and_a_half_of_one() {
    let mut step = Step::new();
    let sphere = step.upright("SPHERICAL", "3.");
    let mut half = step.clone();
    let bound = step.point_bound([0.0, 0.0, 3.0]);
    let face = step.face(sphere, true, &[bound]);
    let solid = step.solid(&[face]);
    let part = step.part(solid);
    assert_solid(&part, FACETS, 36.0 * PI, 36.0 * PI);
    assert_normals(&part, |it| it);

    let ring = half.ring(3.0, 0.0);
    let bound = half.bound(&[(ring, false)]);
    let faces = [half.face(sphere, true, &[bound]), half.cap(&[ring], 0.0, true)];
    let solid = half.solid(&faces);
    let part = half.part(solid);
    assert_solid(&part, FACETS, 18.0 * PI, 27.0 * PI);
    assert_within(FACETS, part.bounds().unwrap().min.z, -3.0);
}

#[test]
fn a_torus_with_two_seams_as_itself_and_as_a_turned_circle() {
    for is_turned in [false, true] {
        let mut step = Step::new();
        let (vertex, equator) = (step.vertex([7.0, 0.0, 0.0]), step.circle(7.0, 0.0));
        let frame = step.frame([5.0, 0.0, 0.0], [0.0, -1.0, 0.0], X);
        let meridian = step.add(format!("CIRCLE('',{frame},2.)"));
        let [a, b] = [equator, meridian].map(|circle| step.edge(circle, [vertex; 2]));
        let bound = step.bound(&[(a, true), (b, true), (a, false), (b, false)]);
        let torus =
            if is_turned { step.revolution(meridian) } else { step.upright("TOROIDAL", "5.,2.") };
        let face = step.face(torus, true, &[bound]);
        let solid = step.solid(&[face]);
        let part = step.part(solid);
        assert_solid(&part, FACETS, 40.0 * PI * PI, 40.0 * PI * PI);
        assert_normals(&part, |it| it - 5.0 * it.with_z(0.0).normalize());
    }
}

#[test]
fn a_cusp_on_either_side_of_a_torus_that_touches_its_axis() {
    for z in [2.0, -2.0] {
        let mut step = Step::new();
        let [tip, rim] = [ORIGIN, [2.0, 0.0, z]].map(|at| step.vertex(at));
        let (frame, circle) = (step.frame([2.0, 0.0, 0.0], [0.0, z, 0.0], X), step.circle(2.0, z));
        let meridian = step.add(format!("CIRCLE('',{frame},2.)"));
        let (seam, ring) = (step.edge(meridian, [tip, rim]), step.edge(circle, [rim; 2]));
        let bound = step.bound(&[(seam, true), (ring, z < 0.0), (seam, false)]);
        let torus = step.upright("TOROIDAL", "2.,2.");
        let faces = [step.face(torus, false, &[bound]), step.cap(&[ring], z, z > 0.0)];
        let solid = step.solid(&faces);
        // The radius at height h is 2 − √(4 − h²). Chords fatten so thin a shape by 1%.
        let volume = PI * (40.0 / 3.0 - 4.0 * PI);
        assert_solid(&step.part(solid), 2.0 * FACETS, volume, 4.0 * PI * (PI - 1.0));
    }
}

#[test]
fn a_turned_hyperbola() {
    // r² = 1 + z², from z = −1 to 1.
    let mut step = Step::new();
    let frame = step.frame(ORIGIN, [0.0, -1.0, 0.0], X);
    let hyperbola = step.add(format!("HYPERBOLA('',{frame},1.,1.)"));
    let (wall, root) = (step.revolution(hyperbola), 2_f64.sqrt());
    let solid = step.drum(wall, [(root, -1.0), (root, 1.0)]);
    let part = step.part(solid);
    let wall = TAU * (3_f64.sqrt() + root.asinh() / root);
    assert_solid(&part, FACETS, 8.0 * PI / 3.0, 4.0 * PI + wall);
    assert_normals(&part, |it| it.with_z(-it.z));
}

#[test]
fn an_extruded_ellipse() {
    let mut step = Step::new();
    let [lower, upper] = [0.0, 4.0].map(|z| {
        let frame = step.at([0.0, 0.0, z]);
        step.add(format!("ELLIPSE('',{frame},5.,3.)"))
    });
    let up = step.vector(Z);
    let wall = step.add(format!("SURFACE_OF_LINEAR_EXTRUSION('',{lower},{up})"));
    let rings = [(lower, 0.0), (upper, 4.0)];
    let rings = rings.map(|(curve, z)| (step.closed_edge(curve, [5.0, 0.0, z]), z));
    let solid = step.capped(wall, rings);
    let part = step.part(solid);
    // The perimeter is Ramanujan's π(3(a + b) − √((3a + b)(a + 3b))).
    assert_solid(&part, FACETS, 60.0 * PI, 30.0 * PI + 4.0 * PI * (24.0 - 252_f64.sqrt()));
    assert_normals(&part, |it| it * DVec3::new(9.0, 25.0, 0.0));
}

#[test]
fn a_rational_b_spline_and_its_offset() {
    for radius in [2.0, 3.0] {
        let mut step = Step::new();
        let mut wall = step.spline_cylinder();
        if radius > 2.0 {
            wall = step.add(format!("OFFSET_SURFACE('',{wall},1.,.F.)"));
        }
        let rings = [0.0, 5.0].map(|z| {
            let circle = step.spline_circle(radius, z);
            (step.closed_edge(circle, [radius, 0.0, z]), z)
        });
        let solid = step.capped(wall, rings);
        let part = step.part(solid);
        assert_solid(&part, FACETS, 5.0 * PI * radius * radius, TAU * radius * (radius + 5.0));
        assert_normals(&part, |it| it.with_z(0.0));
        let radii = part.mesh.positions.iter().map(|it| it.truncate().length());
        radii.for_each(|it| assert_within(1e-9, it, radius));
    }
}

#[test]
fn a_box_whose_top_is_a_plain_b_spline() {
    // The middle control point is 1 above the rest, which adds a ninth of the top's area.
    let mut step = Step::new();
    let corner = |index: usize| DVec3::from([0, 1, 2].map(|bit| ((index >> bit) & 1) as f64));
    let corner = |index| corner(index) * DVec3::new(3.0, 3.0, 1.0);
    let vertices: [Id; 8] = std::array::from_fn(|index| step.vertex(corner(index).into()));
    let rows = [0.0, 1.5, 3.0].map(|x| {
        let height = |y| if (x, y) == (1.5, 1.5) { 2.0 } else { 1.0 };
        list(&[0.0, 1.5, 3.0].map(|y| step.point([x, y, height(y)])))
    });
    let top = step.add(format!(
        "B_SPLINE_SURFACE_WITH_KNOTS('',2,2,({}),.UNSPECIFIED.,.F.,.F.,.F.,(3,3),(3,3),\
         (0.,1.),(0.,1.),.UNSPECIFIED.)",
        rows.join(",")
    ));
    let mut edges = std::collections::BTreeMap::new();
    let faces = CUBE.map(|face| {
        let uses = [0, 1, 2, 3].map(|side| {
            let (from, to) = (face[side], face[(side + 1) % 4]);
            let edge = edges.entry([from.min(to), from.max(to)]).or_insert_with_key(|ends| {
                let line = step.line(corner(ends[0]).into(), corner(ends[1]).into());
                step.edge(line, ends.map(|end| vertices[end]))
            });
            (*edge, from < to)
        });
        let [a, b, c, _] = face.map(corner);
        let frame = step.frame(a.into(), (b - a).cross(c - a).into(), (b - a).into());
        let (plane, bound) = (step.add(format!("PLANE('',{frame})")), step.bound(&uses));
        step.face(if face == CUBE[5] { top } else { plane }, true, &[bound])
    });
    let solid = step.solid(&faces);
    let part = step.part(solid);
    assert_within(FACETS, size_of_part(&part).volume.unwrap(), 10.0);
    assert_within(FACETS, part.bounds().unwrap().max.z, 1.25);
}

#[test]
fn each_kind_of_curve_bounds_a_sheet() {
    // Each runs from (2, 0) over the top to (−2, 0), and a line closes it.
    type Make = fn(&mut Step) -> String;
    fn through(step: &mut Step, top: f64) -> String {
        list(&[[2.0, 0.0, 0.0], [0.0, top, 0.0], [-2.0, 0.0, 0.0]].map(|it| step.point(it)))
    }
    fn arc(step: &mut Step, from: f64, to: f64) -> String {
        let [from, to] = [from, to].map(|angle| format!("(PARAMETER_VALUE({angle:?}))"));
        format!("TRIMMED_CURVE('',{},{from},{to},.T.,.PARAMETER.)", step.circle(2.0, 0.0))
    }
    let table: [(Make, f64); 7] = [
        (|step| arc(step, 0.0, PI), TAU),
        (|step| format!("SURFACE_CURVE('',{},(),.CURVE_3D.)", step.circle(2.0, 0.0)), TAU),
        (|step| format!("POLYLINE('',{})", through(step, 3.0)), 6.0),
        (|step| format!("BEZIER_CURVE('',2,{},.UNSPECIFIED.,.F.,.F.)", through(step, 6.0)), 8.0),
        (
            |step| {
                format!("QUASI_UNIFORM_CURVE('',1,{},.UNSPECIFIED.,.F.,.F.)", through(step, 1.0))
            },
            2.0,
        ),
        (
            |step| {
                let frame = step.frame(Y, [0.0, 0.0, -1.0], [0.0, -1.0, 0.0]);
                format!("PARABOLA('',{frame},1.)")
            },
            8.0 / 3.0,
        ),
        (
            |step| {
                let ends = list(&[[-2.0, 0.0, 0.0], [0.0, 2.0, 0.0]].map(|it| step.point(it)));
                let pieces =
                    [(arc(step, 0.0, PI / 2.0), true), (format!("POLYLINE('',{ends})"), false)];
                let segments = pieces.map(|(curve, agrees)| {
                    let (curve, agrees) = (step.add(curve), flag(agrees));
                    step.add(format!("COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,{agrees},{curve})"))
                });
                format!("COMPOSITE_CURVE('',{},.F.)", list(&segments))
            },
            PI + 2.0,
        ),
    ];
    for (make, area) in table {
        let mut step = Step::new();
        let (curve, ends) = (make(&mut step), [[2.0, 0.0, 0.0], [-2.0, 0.0, 0.0]]);
        println!("{curve}");
        let (curve, line) = (step.add(curve), step.line(ends[1], ends[0]));
        let [right, left] = ends.map(|end| step.vertex(end));
        let edges = [step.edge(curve, [right, left]), step.edge(line, [left, right])];
        let face = step.cap(&edges, 0.0, true);
        let part = step.part(face);
        assert_within(FACETS, size_of_part(&part).area, area);
        assert!(part.bounds().unwrap().min.y > -1e-9);
    }
}

#[test]
fn a_face_that_cannot_be_meshed_is_named_and_the_rest_is_drawn() {
    for (wall, cause) in [
        ("MYSTERY_SURFACE('')", "does not read this kind of surface"),
        ("CYLINDRICAL_SURFACE('',FRAME,0.)", "radius is 0"),
        ("BEZIER_SURFACE('',1,1,((FRAME)),.UNSPECIFIED.,.F.,.F.,.F.)", "CARTESIAN_POINT"),
    ] {
        let mut step = Step::new();
        let frame = step.at(ORIGIN).to_string();
        let wall = step.add(wall.replace("FRAME", &frame));
        let solid = step.drum(wall, [(2.0, 0.0), (2.0, 5.0)]);
        step.product("rod", &[solid]);
        let face = 1 + step.entities.iter().position(|it| it.contains("ADVANCED_FACE")).unwrap();
        let parts = step.load_warned(&[&format!("face #{face} of {solid}"), "left out", cause]);
        assert_within(FACETS, size_of_part(&parts[0]).area, 8.0 * PI);
    }
}

#[test]
fn sides_that_cross_are_split_there() {
    // A bow tie: two triangles of area 1 that meet at (1, 1).
    let mut step = Step::new();
    let corners = [ORIGIN, [2.0, 2.0, 0.0], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
    let corners = list(&corners.map(|corner| step.point(corner)));
    let polygon = step.add(format!("POLY_LOOP('',{corners})"));
    let bound = step.add(format!("FACE_BOUND('',{polygon},.T.)"));
    let face = step.add(format!("FACE_SURFACE('',({bound}),$,.T.)"));
    assert_within(1e-12, size_of_part(&step.part(face)).area, 2.0);
}

/// The fuzzer found this one, on which the triangulator's own splitting panics.
#[test]
fn a_boundary_that_crosses_itself_many_times_does_not_panic() {
    let loaded = pelure::load(crate::support::data("step/tangled.step")).unwrap();
    // That is how a panic would be told.
    assert!(!loaded.warnings.concat().contains("damaged"), "{:?}", loaded.warnings);
}

#[test]
fn a_shallow_dome_is_within_a_hundredth_of_its_volume() {
    for (radius, height) in [(1000.0, 0.05), (500.0, 0.4), (100.0, 2.0), (30.0, 3.0)] {
        let mut step = Step::new();
        let (sphere, rim) = (step.upright("SPHERICAL", &format!("{radius:?}")), radius - height);
        let reach = f64::sqrt(radius * radius - rim * rim);
        let ring = step.ring(reach, rim);
        let bound = step.bound(&[(ring, true)]);
        let faces = [step.face(sphere, true, &[bound]), step.cap(&[ring], rim, false)];
        let solid = step.solid(&faces);
        let volume = PI * height * height * (radius - height / 3.0);
        assert_solid(&step.part(solid), FACETS, volume, TAU * radius * height + PI * reach * reach);
    }
}
