//! The dimension that snaps make.

use glam::DVec3;

use super::{Circle, Feature, Snap};
use crate::scene::{Dimension, DimensionKind};

/// The sine up to which two directions are parallel.
pub const PARALLEL: f64 = 2e-4;
/// Clicks whose distance is this near to that of their features were meant to be square across.
const NEARLY_SQUARE: f64 = 0.9;

pub enum Progress {
    NeedsSecond,
    Done(Dimension),
    /// Why this cannot be measured.
    Refused(&'static str),
}

pub fn dimension_of(kind: DimensionKind, [first, second]: [&Snap; 2]) -> Option<Dimension> {
    if let Progress::Done(dimension) = advance(kind, Some(first), second) {
        Some(dimension)
    } else {
        None
    }
}

/// What `snap` gives, after any `first` one.
pub fn advance(kind: DimensionKind, first: Option<&Snap>, snap: &Snap) -> Progress {
    let done = |kind, points: &[DVec3], uncertainty| {
        let mut parts = vec![first.unwrap_or(snap).part; points.len()];
        parts[points.len() - 1] = snap.part;
        let points = points.iter().map(DVec3::to_array).collect();
        let is_overlap = first.is_some_and(|it| snap.overlaps_from == Some(it.point));
        let kind = if is_overlap { DimensionKind::Overlap } else { kind };
        Progress::Done(Dimension { kind, points, parts, uncertainty, ..Dimension::default() })
    };
    match (kind, first, snap.feature) {
        (DimensionKind::Thickness, ..) => match snap.opposite {
            Some(opposite) => done(kind, &[snap.point, opposite], snap.uncertainty),
            None => Progress::Refused("There is no wall here: the surface has no other side."),
        },
        (
            DimensionKind::Diameter,
            _,
            Feature::Arc(circle) | Feature::Center(circle) | Feature::Wall(circle),
        ) => {
            let spoke = circle.spoke_to(snap.point) * circle.radius;
            done(kind, &[circle.center + spoke, circle.center - spoke], 2.0 * snap.uncertainty)
        }
        (DimensionKind::Diameter, ..) => Progress::Refused("This is no circle or cylinder."),
        (DimensionKind::Angle, _, feature)
            if !matches!(feature, Feature::Edge(_) | Feature::Face { .. }) =>
        {
            Progress::Refused("This is no flat face or straight edge.")
        }
        (_, None, _) => Progress::NeedsSecond,
        (DimensionKind::Angle, Some(first), _) => match angle(first, snap) {
            Some(points) => done(kind, &points, (tilt(first) + tilt(snap)).to_degrees()),
            None => Progress::Refused("These are parallel."),
        },
        (_, Some(first), _) => {
            let (direct, exact) =
                (first.point.distance(snap.point), first.uncertainty + snap.uncertainty);
            match (kind, apart(first, snap)) {
                (DimensionKind::Gap, Some(circles)) if is_rim(first) && is_rim(snap) => {
                    return web(circles).map_or(
                        Progress::Refused("These circles cross, or lie on two levels."),
                        |it| done(kind, &it, exact),
                    );
                }
                (DimensionKind::Gap, _) => {}
                (_, Some([a, b])) => {
                    return done(DimensionKind::Centers, &[a.center, b.center], exact);
                }
                _ => {}
            }
            let (first, snap) = (&level_with(first, snap), &level_with(snap, first));
            // A distance is taken from a circle's centre, wherever its rim is clicked.
            let [first, snap] = &[first, snap].map(|own| match circle_of(own) {
                Some(circle)
                    if kind != DimensionKind::Gap
                        && [first, snap].iter().any(|it| circle_of(it).is_none()) =>
                {
                    Snap { point: circle.center, feature: Feature::Center(circle), ..*own }
                }
                _ => *own,
            });
            let is_from_center =
                [first, snap].iter().any(|it| matches!(it.feature, Feature::Center(_)));
            let kind = if is_from_center && kind != DimensionKind::Gap {
                DimensionKind::Centers
            } else {
                kind
            };
            let is_meant = |[a, b]: &[DVec3; 2]| {
                kind != DimensionKind::Distance || a.distance(*b) >= NEARLY_SQUARE * direct
            };
            match square_across(first, snap).filter(is_meant) {
                Some(ends) => done(kind, &ends, exact),
                None if kind == DimensionKind::Gap => Progress::Refused("These are not parallel."),
                None => done(kind, &[first.point, snap.point], exact + play(first).max(play(snap))),
            }
        }
    }
}

fn circle_of(snap: &Snap) -> Option<Circle> {
    let (Feature::Arc(circle) | Feature::Center(circle) | Feature::Wall(circle)) = snap.feature
    else {
        return None;
    };
    Some(circle)
}

/// A cylinder's circle lies where it was clicked, which must not count. Where no level stands out,
/// the click is a free point.
fn level_with(own: &Snap, other: &Snap) -> Snap {
    let Feature::Wall(circle) = own.feature else { return *own };
    let is_beside = match other.feature {
        Feature::Arc(_) | Feature::Wall(_) => return *own,
        Feature::Face { normal, .. } => normal.dot(circle.axis).abs() < PARALLEL,
        Feature::Edge([a, b]) => (b - a).normalize().cross(circle.axis).length() < PARALLEL,
        _ => true,
    };
    if !is_beside {
        return Snap { feature: Feature::Curve, ..*own };
    }
    let rise = (other.point - circle.center).project_onto(circle.axis);
    let level = Circle { center: circle.center + rise, ..circle };
    Snap { point: own.point + rise, feature: Feature::Wall(level), ..*own }
}

fn is_rim(snap: &Snap) -> bool {
    matches!(snap.feature, Feature::Arc(_) | Feature::Wall(_))
}

/// Their circles, unless they are rims on one axis. A cylinder's is taken level with the other.
fn apart(first: &Snap, second: &Snap) -> Option<[Circle; 2]> {
    let (mut a, mut b) = (circle_of(first)?, circle_of(second)?);
    let (is_parallel, rise) =
        (a.axis.cross(b.axis).length() < PARALLEL, (b.center - a.center).project_onto(a.axis));
    match (first.feature, second.feature) {
        (_, Feature::Wall(_)) if is_parallel => b.center -= rise,
        (Feature::Wall(_), _) if is_parallel => a.center += rise,
        _ => {}
    }
    let offset = (b.center - a.center).reject_from(a.axis).length();
    let is_coaxial = is_parallel && offset <= first.uncertainty + second.uncertainty;
    (!(is_coaxial && is_rim(first) && is_rim(second))).then_some([a, b])
}

/// The shortest way between two circles in one plane.
fn web([a, b]: [Circle; 2]) -> Option<[DVec3; 2]> {
    let (way, distance) = (b.center - a.center).normalize_and_length();
    let is_level = a.axis.cross(b.axis).length() < PARALLEL && way.dot(a.axis).abs() < PARALLEL;
    let signs = match a.radius - b.radius {
        _ if distance >= a.radius + b.radius => [1.0, -1.0],
        larger_by if distance <= larger_by.abs() => [larger_by.signum(); 2],
        _ => return None,
    };
    is_level.then(|| [a.center + way * a.radius * signs[0], b.center + way * b.radius * signs[1]])
}

/// How far a point may be from the one that was meant, along its feature.
fn play(snap: &Snap) -> f64 {
    if matches!(snap.feature, Feature::Corner | Feature::Center(_)) { 0.0 } else { snap.pixel }
}

/// How far a feature's direction may be off, in radians.
fn tilt(snap: &Snap) -> f64 {
    match snap.feature {
        Feature::Edge([from, to]) => snap.uncertainty / from.distance(to),
        Feature::Face { reach, .. } => snap.uncertainty / reach,
        _ => 0.0,
    }
}

/// The shortest way between two features, where it is the same wherever they were clicked.
fn square_across(first: &Snap, second: &Snap) -> Option<[DVec3; 2]> {
    let slack = PARALLEL + tilt(first) + tilt(second);
    let foot = |from: &Snap, onto: &Snap| {
        let is_point = matches!(from.feature, Feature::Corner | Feature::Center(_));
        let offset = from.point - onto.point;
        let as_rim = |it: &Snap| {
            if let Feature::Wall(circle) = it.feature { Feature::Arc(circle) } else { it.feature }
        };
        match (as_rim(onto), as_rim(from)) {
            (Feature::Face { normal, .. }, feature) => {
                let is_level = match feature {
                    Feature::Face { normal: axis, .. } => axis.cross(normal).length() < slack,
                    Feature::Arc(circle) => {
                        from.feature == feature && circle.axis.cross(normal).length() < slack
                    }
                    Feature::Edge([a, b]) => (b - a).normalize().dot(normal).abs() < slack,
                    _ => is_point,
                };
                is_level.then(|| from.point - offset.project_onto_normalized(normal))
            }
            (Feature::Edge([a, b]), feature) => {
                let along = (b - a).normalize();
                let is_beside = matches!(feature, Feature::Edge([c, d]) if (d - c).normalize().cross(along).length() < slack);
                (is_point || is_beside).then(|| onto.point + offset.project_onto_normalized(along))
            }
            (Feature::Arc(circle), Feature::Arc(other)) => {
                let apart = (other.center - circle.center).reject_from_normalized(circle.axis);
                let is_coaxial = other.axis.cross(circle.axis).length() < slack
                    && apart.length() <= from.uncertainty + onto.uncertainty;
                let rise = if as_rim(onto) == onto.feature {
                    DVec3::ZERO
                } else {
                    offset.project_onto(circle.axis)
                };
                is_coaxial.then(|| circle.nearest(from.point) + rise)
            }
            (Feature::Arc(circle), _) => is_point.then(|| circle.nearest(from.point)),
            (Feature::Corner | Feature::Center(_), _) => is_point.then_some(onto.point),
            (Feature::Curve | Feature::Wall(_), _) => None,
        }
    };
    let forward = foot(first, second).map(|foot| [first.point, foot]);
    forward.or_else(|| foot(second, first).map(|foot| [foot, second.point]))
}

/// A point of one arm, the apex, and a point of the other.
pub fn angle(first: &Snap, second: &Snap) -> Option<[DVec3; 3]> {
    let (start, end) = (first.point, second.point);
    // Each face is seen edge-on in the angle's plane, where it is a line like an edge.
    let [a, b] = match (first.feature, second.feature) {
        (Feature::Edge([a, b]), Feature::Edge([c, d])) => [b - a, d - c],
        (Feature::Face { normal: a, .. }, Feature::Face { normal: b, .. }) => {
            (a.cross(b).length() > PARALLEL).then(|| [a.cross(a.cross(b)), b.cross(a.cross(b))])?
        }
        (Feature::Edge([a, b]), Feature::Face { normal, .. }) => {
            let shadow = (b - a).normalize().reject_from_normalized(normal);
            [
                b - a,
                if shadow.length() > PARALLEL {
                    shadow
                } else {
                    (end - start).reject_from_normalized(normal)
                },
            ]
        }
        (Feature::Face { .. }, Feature::Edge(_)) => {
            return angle(second, first).map(|[a, apex, b]| [b, apex, a]);
        }
        _ => return None,
    }
    .map(DVec3::normalize_or_zero);
    let normal = Some(a.cross(b)).filter(|it| it.length() > PARALLEL)?;
    let apex = start + a * (end - start).cross(b).dot(normal) / normal.length_squared();
    let arms = [start, apex + (end - apex).project_onto_normalized(b)];
    arms.iter().all(|&arm| arm != apex).then_some([arms[0], apex, arms[1]])
}
