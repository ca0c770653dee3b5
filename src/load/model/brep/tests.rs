use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec2, DVec3, DVec4};

use super::{Edge, Face, FaceMesh, Loop, Shell};
use crate::load::parse_error::ParseError;
use crate::scene::exact::{Curve, Knots, SplineCurve, Surface, Trimmed};

fn tilted() -> DAffine3 {
    let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    DAffine3::from_rotation_translation(turn, DVec3::new(4.0, -5.0, 6.0))
}

/// A quarter of the unit circle.
fn rational_arc() -> Curve {
    let middle = DVec4::new(1.0, 1.0, 0.0, 1.0) * FRAC_1_SQRT_2;
    let points = vec![DVec3::X.extend(1.0), middle, DVec3::Y.extend(1.0)];
    let knots = Knots::new(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], 3).unwrap();
    Curve::Spline(Arc::new(SplineCurve { knots, points }))
}

#[track_caller]
fn assert_near(actual: DVec3, expected: DVec3) {
    assert!(actual.distance(expected) < 1e-6, "{actual} is not {expected}");
}

#[test]
fn a_rational_arc_lies_on_its_circle() {
    assert_near(rational_arc().point(0.5), DVec3::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0));
    assert!((rational_arc().point(0.2).length() - 1.0).abs() < 1e-12);
}

#[test]
fn unsound_knots_are_refused() {
    for (degree, knots, count, cause) in [
        (0, &[0.0, 1.0, 2.0][..], 2, "degree 0"),
        (1, &[0.0, 0.0, 1.0], 2, "3 knots"),
        (1, &[0.0, 2.0, 1.0, 3.0], 2, "do not increase"),
        (1, &[1.0; 4], 2, "do not increase"),
    ] {
        let message = Knots::new(degree, knots.into(), count).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn each_curves_derivative_and_projection_agree_with_its_points() {
    let frame = tilted();
    for curve in [
        Curve::Line { origin: DVec3::ONE, direction: DVec3::new(2.0, 0.0, 1.0) },
        Curve::Ellipse { frame, radii: [3.0, 2.0] },
        Curve::Hyperbola { frame, radii: [3.0, 2.0] },
        Curve::Parabola { frame, focal_length: 1.5 },
        rational_arc(),
        Curve::Composite([Trimmed { curve: rational_arc(), range: [0.9, 0.2] }].into()),
    ] {
        for t in [0.1, 0.45, 0.8] {
            let [point, slope] = curve.at(t);
            assert_near(slope, (curve.point(t + 1e-5) - curve.point(t - 1e-5)) / 2e-5);
            assert!((curve.project(point) - t).abs() < 1e-9, "{curve:?} at {t}");
        }
    }
}

#[test]
fn a_range_on_a_closed_curve_runs_the_way_that_is_asked() {
    let circle = Curve::Ellipse { frame: tilted(), radii: [1.0; 2] };
    for (ends, is_forward, end) in
        [([5.0, 1.0], true, 1.0 + TAU), ([5.0, 1.0], false, 1.0), ([2.0, 2.0], false, 2.0 - TAU)]
    {
        assert!((circle.range(ends, is_forward)[1] - end).abs() < 1e-12);
    }
}

#[test]
fn each_surfaces_derivatives_and_offset_agree_with_its_points() {
    let (frame, uv) = (tilted(), DVec2::new(0.3, 0.6));
    for surface in [
        Surface::Plane(frame),
        Surface::Cone { frame, radius: 2.0, angle: 0.4 },
        Surface::Torus { frame, major: 5.0, minor: 2.0 },
        Surface::Revolution { profile: rational_arc(), origin: -DVec3::X, axis: DVec3::Y },
        Surface::Extrusion { profile: rational_arc(), direction: DVec3::ONE },
    ] {
        let [point, by_u, by_v] = surface.at(uv);
        for (step, slope) in [(DVec2::X * 1e-5, by_u), (DVec2::Y * 1e-5, by_v)] {
            assert_near(slope, (surface.at(uv + step)[0] - surface.at(uv - step)[0]) / 2e-5);
        }
        assert_near(surface.offset(0.5).at(uv)[0], point + 0.5 * by_u.cross(by_v).normalize());
    }
}

/// A whole circle that starts on its frame's x.
fn circle(frame: DAffine3, radius: f64) -> Edge {
    let ends = [frame.transform_point3(DVec3::X * radius); 2];
    Edge { curve: Curve::Ellipse { frame, radii: [radius; 2] }, ends, is_forward: true }
}

/// The face inside the first circle and outside the second.
fn between(surface: Surface, circles: [Edge; 2]) -> Shell {
    let loops = vec![Loop::Edges(vec![(0, true)]), Loop::Edges(vec![(1, false)])];
    Shell {
        edges: circles.into(),
        faces: vec![Face { surface: Some(surface), is_forward: true, loops, is_flipped: false }],
    }
}

fn meshed(shell: &Shell) -> FaceMesh {
    shell.mesh(48, &|_| Ok(()), &|_| Ok(())).faces.remove(0).unwrap()
}

/// Each triangle's area, seen from the tip of `axis`.
fn areas(mesh: &FaceMesh, axis: DVec3) -> Vec<f64> {
    let corners = mesh.triangles.iter().map(|it| it.map(|corner| mesh.positions[corner as usize]));
    corners.map(|[a, b, c]| (b - a).cross(c - a).dot(axis) / 2.0).collect()
}

#[test]
fn a_hole_that_nearly_touches_the_rim_stays_inside_it() {
    // Midway between two of the rim's vertices, where its chord is 0.02 short of it.
    let frame = DAffine3::IDENTITY;
    let hole = DAffine3::from_rotation_z(PI / 48.0) * DAffine3::from_translation(DVec3::X * 8.999);
    let mesh = meshed(&between(Surface::Plane(frame), [circle(frame, 10.0), circle(hole, 1.0)]));
    let areas = areas(&mesh, DVec3::Z);
    assert!(mesh.crossed.is_empty() && areas.iter().all(|&area| area > 0.0));
    assert!((areas.iter().sum::<f64>() / (99.0 * PI) - 1.0).abs() < 0.003);
}

#[test]
fn a_shaft_and_its_bore_get_the_same_facets_however_they_are_turned() {
    let wall = |frame: DAffine3| {
        let far = frame * DAffine3::from_translation(DVec3::Z * 5.0);
        let surface = Surface::Cone { frame, radius: 2.0, angle: 0.0 };
        meshed(&between(surface, [circle(frame, 2.0), circle(far, 2.0)])).positions
    };
    let turn = DAffine3::from_rotation_z(0.3) * DAffine3::from_rotation_x(PI);
    let (shaft, bore) = (wall(tilted()), wall(tilted() * turn));
    let across = |point: DVec3| tilted().inverse().transform_point3(point).truncate();
    let has_twin = |point: DVec3| bore.iter().any(|&it| across(it).distance(across(point)) < 1e-9);
    // All but the circles' own starts.
    let is_start = |point: DVec3| across(point).distance(DVec2::X * 2.0) < 1e-9;
    assert!(shaft.len() >= 96 && shaft.iter().all(|&point| has_twin(point) || is_start(point)));
}

#[test]
fn a_face_fails_when_its_vertices_are_not_admitted() {
    let frame = tilted();
    let shell = between(Surface::Plane(frame), [circle(frame, 2.0), circle(frame, 1.0)]);
    let admit = |count| if count > 60 { Err(ParseError::new("too many")) } else { Ok(()) };
    assert_eq!(
        shell.mesh(48, &admit, &admit).faces[0].as_ref().err().unwrap().to_string(),
        "too many"
    );
    assert!(shell.mesh(8, &admit, &admit).faces[0].is_ok());
}
