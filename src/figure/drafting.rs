//! Dimensions as a drawing has them: with arrows, extension lines, arcs and leaders, and with
//! their values clear of each other. The viewer lays its own out by this too.

use glam::{DQuat, DVec2, DVec3};

use super::canvas::Area;
use crate::scene::{Bounds, DimensionKind};

/// These are in pixels at 96 to the inch.
const ARROW: DVec2 = DVec2::new(10.0, 3.0);
/// From the model to the first dimension line, and from that to the next.
const STEP: f64 = 26.0;
/// How far an extension line starts from its point, and ends past its dimension line.
const CLEARANCE: f64 = 3.0;
const TRIES: usize = 12;
/// Of the largest parts, this many are kept clear of.
const MOST_PARTS: usize = 256;

/// One dimension, laid out.
#[derive(Default)]
pub struct Drafted {
    /// The first is the dimension line or its arc.
    pub lines: Vec<Vec<DVec2>>,
    pub arrows: Vec<[DVec2; 3]>,
    pub label: Area,
    /// The middle of what is measured.
    pub anchor: DVec2,
}

/// Lays out one dimension after another.
pub struct Drafter<'a> {
    project: &'a dyn Fn(DVec3) -> Option<DVec2>,
    /// Where the parts show, and the middle of them all.
    model: Vec<Area>,
    middle: DVec2,
    room: Area,
    scale: f64,
    /// What is written already, and the points along the dimension lines so far.
    pub taken: Vec<Area>,
    ruled: Vec<(DVec2, DVec2)>,
}

impl<'a> Drafter<'a> {
    /// `parts` are the boxes of those that show.
    pub fn new(
        project: &'a dyn Fn(DVec3) -> Option<DVec2>,
        mut parts: Vec<Bounds>,
        room: Area,
        scale: f64,
    ) -> Self {
        let middle =
            parts.iter().copied().reduce(Bounds::union).and_then(|it| project(it.center()));
        parts.sort_unstable_by(|a, b| {
            b.size().length_squared().total_cmp(&a.size().length_squared())
        });
        let seen = |bounds: &Bounds| {
            let corners = || bounds.corners().into_iter().filter_map(project);
            Some(Area { min: corners().reduce(DVec2::min)?, max: corners().reduce(DVec2::max)? })
        };
        let model = parts.iter().take(MOST_PARTS).filter_map(seen).collect();
        Self {
            project,
            model,
            middle: middle.unwrap_or(room.center()),
            room,
            scale,
            taken: vec![],
            ruled: vec![],
        }
    }

    /// `size` is that of its label. `None` if it is out of sight.
    pub fn draft(&mut self, kind: DimensionKind, points: &[DVec3], size: DVec2) -> Option<Drafted> {
        let seen: Vec<DVec2> =
            points.iter().map(|&it| (self.project)(it)).collect::<Option<_>>()?;
        let variant = |number: usize| match (points, &seen[..]) {
            (&[a, apex, b], _) => self.angle([a, apex, b], number, size),
            (_, &[from, to]) => {
                Some(self.length([from, to], kind == DimensionKind::Diameter, number, size))
            }
            _ => None,
        };
        let faults = |it: &Drafted| {
            let own = self.along(&it.lines[0]);
            let is_beside = |(at, way): &(DVec2, DVec2)| {
                self.ruled.iter().any(|other| {
                    other.0.distance(*at) < 10.0 * self.scale && other.1.dot(*way).abs() > 0.97
                })
            };
            let is_under = |area: &Area, points: &[(DVec2, DVec2)]| {
                points.iter().any(|it| area.holds(Area::around(it.0, DVec2::ZERO)))
            };
            16 * usize::from(self.taken.iter().any(|other| other.meets(it.label)))
                + 8 * usize::from(!self.room.holds(it.label))
                + usize::from(
                    points.len() == 2 && self.model.iter().any(|part| part.meets(it.label)),
                )
                + 2 * usize::from(own.iter().filter(|it| is_beside(it)).count() > 6)
                + 2 * usize::from(
                    is_under(&it.label, &self.ruled)
                        || self.taken.iter().any(|area| is_under(area, &own)),
                )
        };
        // The nearest that has the fewest faults, and outwards before inwards.
        let best = (0..2 * TRIES).filter_map(variant).min_by_key(faults)?;
        let reach = self.room.grown(self.room.size() / 2.0);
        reach.meets(best.label).then_some(())?;
        self.taken.push(best.label.grown(DVec2::splat(2.0 * self.scale)));
        self.ruled.extend(self.along(&best.lines[0]));
        Some(best)
    }

    /// Points of a line, each with its direction.
    fn along(&self, line: &[DVec2]) -> Vec<(DVec2, DVec2)> {
        let points = |&[from, to]: &[DVec2; 2]| {
            let count = (from.distance(to) / (4.0 * self.scale)).clamp(1.0, 400.0) as u32;
            (0..count).map(move |it| {
                (from.lerp(to, f64::from(it) / f64::from(count)), (to - from).normalize_or_zero())
            })
        };
        line.array_windows().flat_map(points).collect()
    }

    fn arrow(&self, tip: DVec2, way: DVec2) -> [DVec2; 3] {
        let (base, across) = (tip - way * ARROW.x * self.scale, way.perp() * ARROW.y * self.scale);
        [tip, base + across, base - across]
    }

    /// The first half of the variants lie ever further outwards, and the rest the other way.
    fn length(
        &self,
        [from, to]: [DVec2; 2],
        is_diameter: bool,
        variant: usize,
        size: DVec2,
    ) -> Drafted {
        let (along, anchor, scale) =
            ((to - from).normalize_or(DVec2::X), from.midpoint(to), self.scale);
        let (rank, side) = if variant < TRIES { (variant, 1.0) } else { (variant - TRIES, -1.0) };
        let outwards =
            |way: DVec2| way * (way.dot(anchor - self.middle) + 1e-3 * (way.x - way.y)).signum();
        let offset = if is_diameter {
            DVec2::ZERO
        } else {
            outwards(along.perp()) * side * STEP * (rank + 1) as f64 * scale
        };
        let ([a, b], extent) = ([from + offset, to + offset], along.abs().dot(size));
        let (is_roomy, holds_label) =
            (a.distance(b) > 2.6 * ARROW.x * scale, a.distance(b) > extent + 3.0 * ARROW.x * scale);
        let tail = if is_roomy { DVec2::ZERO } else { along * 1.7 * ARROW.x * scale };
        let pointing = if is_roomy { along } else { -along };
        let mut lines = vec![vec![a - tail, b + tail]];
        let rise = offset.normalize_or_zero() * CLEARANCE * scale;
        lines.extend(
            [from, to]
                .into_iter()
                .filter(|_| !is_diameter)
                .map(|it| vec![it + rise, it + offset + rise]),
        );

        let mut center = a.midpoint(b);
        if is_diameter || !holds_label {
            let way = outwards(along) * if is_diameter { side } else { 1.0 };
            let reach = (0.7 + if is_diameter { rank as f64 } else { 0.0 }) * STEP * scale;
            let (start, end) = (center, center + way * (a.distance(b) / 2.0 + reach));
            lines.push(vec![start, end]);
            center = end + way * (size / 2.0 / way.abs()).min_element();
        }
        let arrows = vec![self.arrow(a, -pointing), self.arrow(b, pointing)];
        Drafted { lines, arrows, label: Area::around(center, size), anchor }
    }

    fn angle(&self, [a, apex, b]: [DVec3; 3], variant: usize, size: DVec2) -> Option<Drafted> {
        let (arms, anchor) = ([a, b].map(|it| it - apex), (self.project)(apex)?);
        let seen = [(self.project)(a)?, (self.project)(b)?];
        let pixels = [0, 1]
            .map(|it| seen[it].distance(anchor) / arms[it].length())
            .into_iter()
            .fold(0.0, f64::max);
        let radius = (1.6 + variant as f64) * STEP * self.scale / pixels;
        let axis = arms[0]
            .cross(arms[1])
            .normalize_or(arms[0].normalize_or(DVec3::X).any_orthonormal_vector());
        let at = |step: u32| {
            let turn = DQuat::from_axis_angle(
                axis,
                arms[0].angle_between(arms[1]) * f64::from(step) / 32.0,
            );
            (self.project)(apex + turn * arms[0].normalize_or_zero() * radius)
                .filter(|it| it.is_finite())
        };
        let arc: Vec<DVec2> = (0..=32).map(at).collect::<Option<_>>()?;
        let way = (arc[16] - anchor).normalize_or(DVec2::NEG_Y);
        let center =
            arc[16] + way * ((size / 2.0 / way.abs()).min_element() + CLEARANCE * self.scale);
        let arrows = [[0, 2], [32, 30]]
            .map(|[tip, back]| self.arrow(arc[tip], (arc[tip] - arc[back]).normalize_or_zero()));
        let arm = |end: DVec2| {
            vec![anchor, end + (end - anchor).normalize_or_zero() * CLEARANCE * self.scale]
        };
        let [first, last] = [arm(arc[0]), arm(arc[32])];
        Some(Drafted {
            lines: vec![arc, first, last],
            arrows: arrows.into(),
            label: Area::around(center, size),
            anchor,
        })
    }
}
