//! What a file says in a surface's parameters: curves on it, and rectangles of it.

use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3};

use super::entity::Entity;
use super::units::Units;
use crate::load::parse_error::Parsed;
use crate::scene::exact::{Curve, Surface, SurfaceCurve};

/// The least and the greatest parameters.
pub type Rectangle = [DVec2; 2];

/// From the file's parameters of `surface`, which has angles in its own unit, to ours.
fn uv_from_file(surface: &Surface, units: Units) -> DAffine2 {
    // As a factor and an offset. A trimmed curve has the parameters of its basis.
    let along = |profile: &Curve| {
        let factor = |curve: &Curve| {
            if matches!(curve, Curve::Ellipse { .. }) { units.radians } else { 1.0 }
        };
        match profile {
            Curve::Composite(pieces) if let [only] = &**pieces => {
                let [from, to] = only.range;
                [factor(&only.curve) / (to - from), -from / (to - from)]
            }
            _ => [factor(profile), 0.0],
        }
    };
    let (length, angle) = ([1.0, 0.0], [units.radians, 0.0]);
    let [u, v] = match surface.basis() {
        Surface::Cone { angle: slant, .. } => [angle, [1.0 / slant.cos(), 0.0]],
        Surface::Torus { .. } => [angle, angle],
        Surface::Revolution { profile, .. } => [angle, along(profile)],
        Surface::Extrusion { profile, .. } => [along(profile), length],
        _ => [length, length],
    };
    DAffine2::from_cols(DVec2::X * u[0], DVec2::Y * v[0], DVec2::new(u[1], v[1]))
}

/// The rectangular trimmed surface that `entity` is, or is offset from.
fn trimming(mut entity: Entity<'_>) -> Parsed<Option<Entity<'_>>> {
    while entity.kind() == "OFFSET_SURFACE" {
        entity = entity.follow(1)?;
    }
    Ok((entity.kind() == "RECTANGULAR_TRIMMED_SURFACE").then_some(entity))
}

/// Where a trimmed surface starts and ends, in the file's parameters.
fn corners(trimmed: Entity) -> Parsed<[DVec2; 2]> {
    let [u1, u2, v1, v2] = [2, 3, 4, 5].map(|attribute| trimmed.get(attribute).number());
    Ok([DVec2::new(u1?, v1?), DVec2::new(u2?, v2?)])
}

/// What `entity` keeps of its `surface`, if it is trimmed.
pub fn rectangle(entity: Entity, surface: &Surface, units: Units) -> Parsed<Option<Rectangle>> {
    let Some(trimmed) = trimming(entity)? else { return Ok(None) };
    let ours = uv_from_file(surface, units);
    let [from, mut to] = corners(trimmed)?.map(|it| ours.transform_point2(it));
    for axis in (0..2).filter(|&axis| surface.is_periodic()[axis]) {
        let sign = if trimmed.get(6 + axis).is_true() { 1.0 } else { -1.0 };
        let (length, turn) = ((to[axis] - from[axis]) * sign, std::f64::consts::TAU);
        // A whole turn is written to any number of digits.
        let is_whole = (length.abs() - turn).abs() < 1e-4;
        to[axis] = from[axis] + sign * if is_whole { turn } else { length.rem_euclid(turn) };
    }
    let [least, greatest] = [from.min(to), from.max(to)];
    if least.cmplt(greatest).all() && (greatest - least).is_finite() {
        Ok(Some([least, greatest]))
    } else {
        Err(trimmed.fault("it has no area"))
    }
}

/// The whole of `surface`, if it has ends.
pub fn whole(surface: &Surface) -> Option<Rectangle> {
    let [u, v] = surface.domain();
    let (u, v) = u.zip(v)?;
    Some([0, 1].map(|end| DVec2::new(u[end], v[end])))
}

/// The straight line from one pair of our parameters to another.
pub fn segment(surface: &Surface, [from, to]: [DVec2; 2]) -> Curve {
    let line = Curve::Line { origin: from.extend(0.0), direction: (to - from).extend(0.0) };
    on_surface(surface.clone(), line, DAffine2::IDENTITY, Some([0.0, 1.0]))
}

/// The p-curve `curve` on `surface`, which is that of `entity`.
pub fn pcurve(curve: Curve, entity: Entity, surface: Surface, units: Units) -> Parsed<Curve> {
    let mut uv_from_plane = uv_from_file(&surface, units);
    // The standard counts a trimmed surface's parameters from its corner, and OpenCASCADE does not.
    if let Some(trimmed) = trimming(entity)? {
        let [from, to] = corners(trimmed)?;
        let points = Vec::from_iter(curve.samples().into_iter().map(|t| curve.point(t).truncate()));
        let (size, slack) = ((to - from).abs(), 1e-4 * (to - from).abs());
        let lies_from = |least: DVec2| {
            points
                .iter()
                .all(|&it| it.cmpge(least - slack).all() && it.cmple(least + size + slack).all())
        };
        if !lies_from(from.min(to)) && lies_from(DVec2::ZERO) {
            uv_from_plane *=
                DAffine2::from_scale_angle_translation((to - from).signum(), 0.0, from);
        }
    }
    let domain = match curve {
        Curve::Line { origin, direction } => {
            let origin = uv_from_plane.transform_point2(origin.truncate());
            line_domain(&surface, origin, uv_from_plane.transform_vector2(direction.truncate()))
        }
        _ => curve.domain(),
    };
    Ok(on_surface(surface, curve, uv_from_plane, domain))
}

fn on_surface(
    surface: Surface,
    curve: Curve,
    uv_from_plane: DAffine2,
    domain: Option<[f64; 2]>,
) -> Curve {
    let is_straight = matches!((&surface, &curve), (Surface::Plane(_), Curve::Line { .. }));
    let curve = Curve::OnSurface(Arc::new(SurfaceCurve { surface, curve, uv_from_plane, domain }));
    let [origin, direction]: [DVec3; 2] = curve.at(0.0);
    if is_straight { Curve::Line { origin, direction } } else { curve }
}

/// As much of a line as lies on the surface, or one turn of one that goes round it.
fn line_domain(surface: &Surface, origin: DVec2, direction: DVec2) -> Option<[f64; 2]> {
    let moving =
        Vec::from_iter((0..2).filter(|&axis| direction[axis].abs() > 1e-12 * direction.length()));
    let (ranges, is_periodic) = (surface.domain(), surface.is_periodic());
    if let [axis] = moving[..]
        && is_periodic[axis]
    {
        return ranges[axis].map(|[from, to]| [0.0, (to - from) / direction[axis].abs()]);
    }
    let within = moving.into_iter().filter(|&axis| !is_periodic[axis]).filter_map(|axis| {
        let [a, b] = ranges[axis]?.map(|end| (end - origin[axis]) / direction[axis]);
        Some([a.min(b), a.max(b)])
    });
    within.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]).filter(|it| it[0] < it[1])
}
