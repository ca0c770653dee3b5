//! How two entities stand to each other: their centre, least and greatest distances, and their angle.

use glam::DVec3;

use super::dimensioning::{PARALLEL, angle};
use super::entity::{Datum, Entity, Reading, Value};
use crate::scene::{Dimension, DimensionKind};

/// The starting points that are followed up, and the most steps for each.
const STARTS: usize = 12;
const MOST_STEPS: usize = 400;

/// Finds a point of an entity for a point of the assembled model.
type Find = fn(&Entity, DVec3) -> (DVec3, f64);

/// The first is the one that the picture keeps.
pub fn between(pair @ [a, b]: [&Entity; 2]) -> Vec<Reading> {
    let reading = |name, kind, points: &[DVec3], uncertainty| {
        let mut parts = vec![a.snap.part; points.len()];
        parts[points.len() - 1] = b.snap.part;
        let points = points.iter().map(DVec3::to_array).collect();
        Reading {
            name,
            value: Value::Dimension(Dimension {
                kind,
                points,
                parts,
                uncertainty,
                ..Dimension::default()
            }),
        }
    };
    let length =
        |name, kind, (ends, error): ([DVec3; 2], f64)| match ends[0].distance(ends[1]) > error {
            true => reading(name, kind, &ends, error),
            false => Reading { name, value: Value::Length(0.0, error) },
        };
    let (error, [first, second]) = (a.error + b.error, pair.map(assembled));
    if pair.iter().all(|it| it.name == "Point") {
        return vec![length(
            "Distance",
            DimensionKind::Distance,
            ([a.snap.point, b.snap.point], error),
        )];
    }
    let least = length("Least", DimensionKind::Distance, extreme(pair, Entity::nearest, 1.0));
    let greatest =
        length("Greatest", DimensionKind::Distance, extreme(pair, Entity::farthest, -1.0));
    let is_round = a.is_round || b.is_round;
    let across = square_across(first, second).map(|ends| match is_round {
        true => length("Centre", DimensionKind::Centers, (ends, error)),
        false => length("Gap", DimensionKind::Gap, (ends, error)),
    });
    let across = across
        .filter(|_| is_round || [first, second].iter().any(|it| !matches!(it, Datum::Point(_))));
    let middles = (across.is_none() || !is_round).then(|| {
        // A face's middle is that of its facets.
        let faceting = |it: &&Entity| {
            it.pieces
                .iter()
                .filter(|own| it.sheet.is_some() && own.circle.is_some())
                .map(|it| it.length())
                .sum::<f64>()
                * 1e-4
        };
        let error = error + pair.iter().map(faceting).sum::<f64>();
        length("Centre", DimensionKind::Centers, ([first, second].map(middle), error))
    });
    let axes = match (a.direction, b.direction, first, second) {
        (Some((u, true)), Some((v, true)), Datum::Point(p), Datum::Point(q))
            if u.dot(q - p).abs() > error =>
        {
            square_across(Datum::Line(p, u), Datum::Line(q, v))
        }
        _ => None,
    };
    let axes = axes.map(|ends| length("Axes", DimensionKind::Centers, (ends, error)));

    let turn = a.direction.zip(b.direction).map(|((u, is_normal), (v, is_other_normal))| {
        let size = |it: &&Entity| it.pieces.iter().map(|it| it.length()).sum::<f64>() / 4.0;
        let doubt =
            pair.iter().map(|it| it.error / size(it).max(it.error)).sum::<f64>().to_degrees();
        let acute = u.cross(v).length().atan2(u.dot(v).abs()).to_degrees();
        match angle(&a.snap, &b.snap) {
            Some(points) => reading("Angle", DimensionKind::Angle, &points, doubt),
            None => {
                let degrees =
                    if is_normal == is_other_normal || is_round && a.is_round == b.is_round {
                        acute
                    } else {
                        90.0 - acute
                    };
                Reading { name: "Angle", value: Value::Degrees(degrees, doubt) }
            }
        }
    });
    let mut all = Vec::from_iter(
        [across, axes, Some(least), turn, middles, Some(greatest)].into_iter().flatten(),
    );
    let kept = all.iter().position(|it| matches!(it.value, Value::Dimension(_)));
    all[..=kept.unwrap_or(0)].rotate_right(1);
    all
}

fn assembled(entity: &Entity) -> Datum {
    match entity.datum {
        Datum::Point(point) => Datum::Point(point - entity.shift),
        Datum::Line(point, along) => Datum::Line(point - entity.shift, along),
        Datum::Plane(point, normal) => Datum::Plane(point - entity.shift, normal),
    }
}

fn middle(datum: Datum) -> DVec3 {
    let (Datum::Point(point) | Datum::Line(point, _) | Datum::Plane(point, _)) = datum;
    point
}

/// The way between two that is square to both, if all such ways are as long.
fn square_across(first: Datum, second: Datum) -> Option<[DVec3; 2]> {
    let (from, offset) = (middle(first), middle(second) - middle(first));
    let is_along = |a: DVec3, b: DVec3| a.cross(b).length() < PARALLEL;
    let way = match (first, second) {
        (Datum::Point(_), Datum::Point(_)) => offset,
        (Datum::Point(_), Datum::Line(_, along)) => offset.reject_from(along),
        (Datum::Line(_, own), Datum::Line(_, along)) => {
            is_along(own, along).then(|| offset.reject_from(along))?
        }
        (Datum::Point(_), Datum::Plane(_, normal)) => offset.project_onto(normal),
        (Datum::Line(_, own), Datum::Plane(_, normal)) => {
            (own.dot(normal).abs() < PARALLEL).then(|| offset.project_onto(normal))?
        }
        (Datum::Plane(_, own), Datum::Plane(_, normal)) => {
            is_along(own, normal).then(|| offset.project_onto(normal))?
        }
        _ => return square_across(second, first).map(|[a, b]| [b, a]),
    };
    Some([from, from + way])
}

/// The two points, one of each, whose distance times `sign` is least; and how far that may be off.
/// From the best of some samples, each in turn finds its best answer to the other's point.
fn extreme(pair: [&Entity; 2], find: Find, sign: f64) -> ([DVec3; 2], f64) {
    let on = |side: usize, point: DVec3| {
        let (found, error) = find(pair[side], point + pair[side].shift);
        (found - pair[side].shift, error)
    };
    let score = |it: &([DVec3; 2], f64)| sign * it.0[0].distance(it.0[1]);
    let from = |point: DVec3| {
        let (second, error) = on(1, point);
        let (first, more) = on(0, second);
        ([first, second], error + more)
    };
    let own = |side: usize| pair[side].samples().into_iter().map(move |it| it - pair[side].shift);
    let mut starts = Vec::from_iter(own(0).chain(own(1).map(|it| on(0, it).0)).map(from));
    starts.sort_by(|a, b| score(a).total_cmp(&score(b)));
    let followed = |mut best: ([DVec3; 2], f64)| {
        for _ in 0..MOST_STEPS {
            let next = from(best.0[0]);
            if score(&next) >= score(&best) - 1e-12 * score(&best).abs() {
                break;
            }
            best = next;
        }
        best
    };
    let (ends, error) = starts
        .into_iter()
        .take(STARTS)
        .map(followed)
        .min_by(|a, b| score(a).total_cmp(&score(b)))
        .unwrap_or_default();
    (ends, error.max(rounding(pair)))
}

/// That of the coordinates, which the best known of their pieces has.
fn rounding(pair: [&Entity; 2]) -> f64 {
    pair.iter().map(|it| it.pieces.iter().map(|it| it.error).fold(it.error, f64::min)).sum()
}
