//! The dimension that snaps make.

use glam::DVec3;

use super::{Feature, Snap};
use crate::scene::{Dimension, DimensionKind};

/// The sine up to which two directions are parallel.
const PARALLEL: f64 = 2e-4;
/// Clicks whose distance is this near to that of their features were meant to be square across.
const NEARLY_SQUARE: f64 = 0.9;

pub enum Progress {
    NeedsSecond,
    Done(Dimension),
    /// Why this cannot be measured.
    Refused(&'static str),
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
        (DimensionKind::Diameter, _, Feature::Arc(circle) | Feature::Center(circle)) => {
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
            let is_meant = |[a, b]: &[DVec3; 2]| {
                kind == DimensionKind::Gap || a.distance(*b) >= NEARLY_SQUARE * direct
            };
            match square_across(first, snap).filter(is_meant) {
                Some(ends) => done(kind, &ends, exact),
                None if kind == DimensionKind::Gap => Progress::Refused("These are not parallel."),
                None => done(kind, &[first.point, snap.point], exact + play(first).max(play(snap))),
            }
        }
    }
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
        match (onto.feature, from.feature) {
            (Feature::Face { normal, .. }, feature) => {
                let is_level = match feature {
                    Feature::Face { normal: axis, .. } => axis.cross(normal).length() < slack,
                    Feature::Arc(circle) => circle.axis.cross(normal).length() < slack,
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
                is_coaxial.then(|| circle.nearest(from.point))
            }
            (Feature::Arc(circle), _) => is_point.then(|| circle.nearest(from.point)),
            (Feature::Corner | Feature::Center(_), _) => is_point.then_some(onto.point),
            (Feature::Curve, _) => None,
        }
    };
    let forward = foot(first, second).map(|foot| [first.point, foot]);
    forward.or_else(|| foot(second, first).map(|foot| [foot, second.point]))
}

/// A point of one arm, the apex, and a point of the other.
fn angle(first: &Snap, second: &Snap) -> Option<[DVec3; 3]> {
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
