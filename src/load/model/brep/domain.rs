//! A face's loops as closed polygons in its surface's parameters.
//!
//! A loop that goes round a closed surface is no polygon. Two such loops are joined by a seam, and
//! a lone one is joined to the pole that it goes round.

use glam::{DVec2, DVec3};

use super::patch::{Patch, Pole, extent, uv};
use super::{Surface, steps};
use crate::load::parse_error::{Parsed, refuse};

#[derive(Clone, Copy)]
pub struct Corner {
    pub uv: DVec2,
    pub position: DVec3,
    /// If the side to the next corner is no edge of the model: the parameter that it runs along.
    pub seam: Option<usize>,
}

pub type Polygon = Vec<Corner>;

/// A loop, unrolled so that its parameters never jump.
struct Ring {
    corners: Polygon,
    /// How far the parameters have moved when the loop comes back to its start.
    lap: DVec2,
}

/// The face is what lies within an odd number of the polygons. `loops` have the face on their left.
pub fn polygons(patch: &Patch, loops: &[Vec<DVec3>]) -> Parsed<Vec<Polygon>> {
    let mut rings: Vec<Ring> = loops.iter().map(|points| Ring::unrolled(patch, points)).collect();
    let total: DVec2 = rings.iter().map(|ring| ring.lap).sum();
    if total != DVec2::ZERO {
        rings.iter_mut().for_each(|ring| ring.close_at_pole());
    }
    let (mut round, mut plain): (Vec<Ring>, Vec<Ring>) =
        rings.into_iter().partition(|ring| ring.lap != DVec2::ZERO);
    let is_closed = |axis| {
        patch.is_periodic[axis] || patch.poles.iter().filter(|it| it.axis == axis).count() == 2
    };
    let largest =
        (0..plain.len()).max_by(|&a, &b| plain[a].area().abs().total_cmp(&plain[b].area().abs()));
    // Exporters disagree on which way a torus that crosses its axis faces.
    let is_spindle = matches!(patch.surface, Surface::Torus { major, .. } if major != 0.0)
        && !patch.is_periodic[1];
    let has_outside =
        is_spindle || !(is_closed(0) && is_closed(1) && patch.is_periodic != [false; 2]);
    let outer = match largest {
        Some(index)
            if round.is_empty()
                && (has_outside || plain[index].area() > 0.0 || plain[index].has_seam(patch)) =>
        {
            plain.swap_remove(index).corners
        }
        _ if patch.is_periodic == [false; 2] => whole(patch)?,
        _ => {
            let axis = round
                .first()
                .map_or(usize::from(!patch.is_periodic[0]), |it| usize::from(it.lap.x == 0.0));
            Band { patch, axis }.outline(&mut round, &mut plain)?
        }
    };
    let holes: Vec<Polygon> =
        plain.into_iter().map(|hole| hole.moved_into(&outer, patch.periods())).collect();
    Ok([outer].into_iter().chain(holes).collect())
}

/// The sides of the surface's own domain.
fn whole(patch: &Patch) -> Parsed<Polygon> {
    if !patch.domain.as_flattened().iter().all(|it| it.is_finite()) {
        refuse!("it has no boundary, and its surface has no end");
    }
    let corner = |([u, v], along): ([usize; 2], usize)| {
        let uv = DVec2::new(patch.domain[0][u], patch.domain[1][v]);
        Corner { uv, position: patch.point(uv), seam: Some(along) }
    };
    Ok([([0, 0], 0), ([1, 0], 1), ([1, 1], 0), ([0, 1], 1)].map(corner).into())
}

/// The whole periods in `offset`, to the nearest.
fn whole_periods(offset: DVec2, periods: DVec2) -> DVec2 {
    DVec2::select(periods.cmpgt(DVec2::ZERO), (offset / periods).round() * periods, DVec2::ZERO)
}

/// +1 if a polygon with its inside on the left runs up `along` on the `side` of the other axis.
fn direction(along: usize, side: usize) -> f64 {
    if along == side { 1.0 } else { -1.0 }
}

impl Ring {
    fn unrolled(patch: &Patch, points: &[DVec3]) -> Self {
        let (count, periods) = (points.len(), patch.periods());
        let pole_at = |index: usize| -> Option<&Pole> {
            let gap = |step: usize| points[index].distance(points[(index + step) % count]);
            patch
                .poles
                .iter()
                .find(|pole| pole.point.distance(points[index]) < 0.02 * gap(1).min(gap(count - 1)))
        };
        let first = (0..count).find(|&index| pole_at(index).is_none()).unwrap_or(0);
        let (mut corners, mut crossed): (Polygon, Option<(&Pole, DVec3)>) = (vec![], None);
        for index in (first..=first + count).map(|index| index % count) {
            let (position, last) = (points[index], corners.last().copied());
            if let Some(pole) = pole_at(index).filter(|_| last.is_some()) {
                // A torus that touches its axis has both its poles in one place.
                let gap = |it: &&Pole| {
                    last.map_or(0.0, |last| last.uv[it.axis] - patch.domain[it.axis][it.side]).abs()
                };
                let twins = patch.poles.iter().filter(|it| {
                    it.axis == pole.axis
                        && it.point.distance(pole.point)
                            < last.map_or(0.0, |last| 0.02 * last.position.distance(position))
                });
                let nearest = twins.min_by(|a, b| gap(a).total_cmp(&gap(b)));
                crossed = Some((nearest.unwrap_or(pole), position));
                continue;
            }
            let hint = last
                .filter(|_| crossed.is_none())
                .map(|it| (it.uv, 0.01 * it.position.distance(position)));
            let mut here = match corners.first() {
                Some(start) if index == first => start.uv,
                _ => patch.project(position, hint),
            };
            if let Some(last) = last {
                here -= whole_periods(here - last.uv, periods);
                if let Some((pole, position)) = crossed.take() {
                    let (along, level) = (1 - pole.axis, patch.domain[pole.axis][pole.side]);
                    let way = direction(along, pole.side);
                    if (here[along] - last.uv[along]) * way < 1e-4 * periods[along] {
                        here[along] += way * periods[along];
                    }
                    corners.extend([(last.uv, Some(along)), (here, None)].map(|(beside, seam)| {
                        Corner { uv: uv(pole.axis, level, beside[along]), position, seam }
                    }));
                }
            }
            corners.push(Corner { uv: here, position, seam: None });
        }
        let end = corners.pop().map_or(DVec2::ZERO, |it| it.uv);
        Self { lap: whole_periods(end - corners.first().map_or(end, |it| it.uv), periods), corners }
    }

    /// A loop through a pole can close there, whichever way its file says that it runs.
    fn close_at_pole(&mut self) {
        let closes = |corner: &Corner| corner.seam.is_some_and(|along| self.lap[1 - along] == 0.0);
        if let Some(index) = self.corners.iter().position(closes) {
            self.corners[index + 1..].iter_mut().for_each(|corner| corner.uv -= self.lap);
            self.lap = DVec2::ZERO;
        }
    }

    fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> {
        let ends = self
            .corners
            .iter()
            .skip(1)
            .map(|it| it.uv)
            .chain(self.corners.first().map(|it| it.uv + self.lap));
        self.corners.iter().zip(ends).map(|(from, to)| [from.uv, to])
    }

    fn area(&self) -> f64 {
        let origin = self.corners.first().map_or(DVec2::ZERO, |it| it.uv);
        self.sides().map(|[from, to]| (from - origin).perp_dot(to - origin)).sum::<f64>() / 2.0
    }

    /// Whether it reaches all the way round the surface, which no hole does.
    fn has_seam(&self, patch: &Patch) -> bool {
        (0..2).filter(|&axis| patch.is_periodic[axis]).any(|axis| {
            let [low, high] = extent(self.corners.iter().map(|corner| corner.uv[axis]));
            high - low > 0.999 * patch.periods()[axis]
        })
    }

    /// The mean of one parameter over a lap along the other.
    fn level(&self, across: usize) -> f64 {
        let strips = self.sides().map(|[a, b]| a[across].midpoint(b[across]) * (b - a)[1 - across]);
        strips.sum::<f64>() / self.lap[1 - across]
    }

    fn shift(&mut self, by: DVec2) {
        self.corners.iter_mut().for_each(|corner| corner.uv += by);
    }

    fn reverse(&mut self) {
        let seams: Vec<_> = self.corners.iter().rev().map(|corner| corner.seam).collect();
        self.corners.reverse();
        for (corner, &seam) in self.corners.iter_mut().zip(seams.iter().cycle().skip(1)) {
            corner.seam = seam;
        }
        self.lap = -self.lap;
    }

    /// One lap from corner `start` back to it, leaving by a seam along `across`.
    fn lap_from(&self, start: usize, across: usize) -> Polygon {
        let next_lap =
            self.corners[..=start].iter().map(|&it| Corner { uv: it.uv + self.lap, ..it });
        let mut corners: Polygon = self.corners[start..].iter().copied().chain(next_lap).collect();
        corners[self.corners.len()].seam = Some(across);
        corners
    }

    /// The hole, moved by whole periods to where it lies within `outer`.
    fn moved_into(mut self, outer: &Polygon, periods: DVec2) -> Polygon {
        if periods == DVec2::ZERO || self.corners.is_empty() {
            return self.corners;
        }
        let middle = |polygon: &Polygon| {
            DVec2::from(
                [0, 1]
                    .map(|axis| extent(polygon.iter().map(|it| it.uv[axis])))
                    .map(|[a, b]| a.midpoint(b)),
            )
        };
        self.shift(whole_periods(middle(outer) - middle(&self.corners), periods));
        let is_inside = |point: DVec2| {
            let sides = outer.iter().zip(outer.iter().cycle().skip(1));
            sides.filter(|(a, b)| passes_right_of([a.uv, b.uv], point)).count() % 2 == 1
        };
        let turns = (0..64).map(|it| f64::from(if it % 2 == 0 { -it / 2 } else { it / 2 + 1 }));
        let mut shifts = turns.flat_map(|turn| [DVec2::X, DVec2::Y].map(|it| it * periods * turn));
        let probe = middle(&self.corners).lerp(self.corners[0].uv, 0.99);
        let shift = shifts.find(|&shift| is_inside(probe + shift));
        self.shift(shift.unwrap_or_default());
        self.corners
    }
}

/// Whether a side crosses the ray that leaves `point` along +x.
pub fn passes_right_of([a, b]: [DVec2; 2], point: DVec2) -> bool {
    let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
    (low.y..high.y).contains(&point.y) && (high - low).perp_dot(point - low) > 0.0
}

/// A face that goes all the way round its surface along one parameter.
struct Band<'a> {
    patch: &'a Patch,
    axis: usize,
}

impl Band<'_> {
    /// Joins the band's two rims into one polygon. The seam takes in any holes that are in its way.
    fn outline(&self, round: &mut Vec<Ring>, holes: &mut Vec<Ring>) -> Parsed<Polygon> {
        let across = 1 - self.axis;
        let [mut lower, upper] = self.rims(round, holes)?;
        loop {
            let height = |&index: &usize| lower.corners[index].uv[across];
            let top = (0..lower.corners.len()).max_by(|a, b| height(a).total_cmp(&height(b)));
            let mut outline = lower.lap_from(top.unwrap_or(0), across);
            let from = outline[outline.len() - 1].uv;
            let (target, corner) = self.seam_end(from, &upper, holes);
            let mut joined = holes.get(target).unwrap_or(&upper).lap_from(corner, across);
            let shift = whole_periods(
                from - joined[0].uv,
                uv(self.axis, self.patch.periods()[self.axis], 0.0),
            );
            joined.iter_mut().for_each(|corner| corner.uv += shift);
            outline.extend(joined);
            if target == holes.len() {
                return Ok(outline);
            }
            holes.swap_remove(target);
            lower.corners = outline;
        }
    }

    /// The lower and the upper rim, each with the band on its left.
    fn rims(&self, round: &mut Vec<Ring>, holes: &mut [Ring]) -> Parsed<[Ring; 2]> {
        let (patch, axis, across) = (self.patch, self.axis, 1 - self.axis);
        let (period, cross_period) = (patch.periods()[axis], patch.periods()[across]);
        if round.len() > 2 || round.iter().any(|it| it.lap.abs() != uv(axis, period, 0.0)) {
            refuse!("its loops wind round its surface in a way that bounds no area");
        }
        let side_of = |ring: &Ring| usize::from(ring.lap[axis] * direction(axis, 0) < 0.0);
        if cross_period > 0.0 {
            if round.is_empty() {
                let level = self.clear_level(holes);
                round.extend([0, 1].map(|side| self.parallel(level, side, None)));
            }
            round.sort_by_key(side_of);
            let [lower, upper] = &mut round[..] else {
                refuse!("one loop goes round its surface, with no other to end it")
            };
            let base = lower.level(across);
            let above = |level: f64| {
                uv(across, ((base - level) / cross_period + 1e-9).ceil() * cross_period, 0.0)
            };
            upper.shift(above(upper.level(across)));
            for hole in holes {
                hole.shift(above(hole.corners.first().map_or(0.0, |it| it.uv[across])));
            }
        } else {
            let pole = |side| patch.poles.iter().find(|it| it.axis == across && it.side == side);
            let sides = match &round[..] {
                [] => vec![0, 1],
                [ring] if pole(1 - side_of(ring)).is_some() => vec![1 - side_of(ring)],
                [ring] if pole(side_of(ring)).is_some() => vec![side_of(ring)],
                [ring] => vec![1 - side_of(ring)],
                _ => vec![],
            };
            for side in sides {
                if !patch.domain[across][side].is_finite() {
                    refuse!("it is open at one end, and its surface has no end");
                }
                round.push(self.parallel(
                    patch.domain[across][side],
                    side,
                    pole(side).map(|it| it.point),
                ));
            }
            round.sort_by(|a, b| a.level(across).total_cmp(&b.level(across)));
        }
        let mut rims = [round.remove(0), round.remove(0)];
        for (side, rim) in rims.iter_mut().enumerate() {
            if side_of(rim) != side {
                rim.reverse();
            }
        }
        Ok(rims)
    }

    /// A rim that is no edge of the model, at one `level` of the other parameter.
    fn parallel(&self, level: f64, side: usize, pole: Option<DVec3>) -> Ring {
        let corner = |along| {
            let uv = uv(self.axis, along, level);
            Corner {
                uv,
                position: pole.unwrap_or_else(|| self.patch.point(uv)),
                seam: Some(self.axis),
            }
        };
        let corners = steps(self.patch.domain[self.axis], 4).take(4).map(corner).collect();
        let mut ring = Ring { corners, lap: uv(self.axis, self.patch.periods()[self.axis], 0.0) };
        if direction(self.axis, side) < 0.0 {
            ring.reverse();
        }
        ring
    }

    /// The level that is furthest from all holes, on a surface that is closed both ways.
    fn clear_level(&self, holes: &[Ring]) -> f64 {
        let (across, periods) = (1 - self.axis, self.patch.periods());
        let clearance = |level: &f64| {
            let offsets = holes.iter().flat_map(|it| &it.corners).map(|it| it.uv - level);
            extent(offsets.map(|it| (it - whole_periods(it, periods))[across].abs()))[0]
        };
        let levels = steps(self.patch.domain[across], 48);
        levels.max_by(|a, b| clearance(a).total_cmp(&clearance(b))).unwrap_or_default()
    }

    /// The ring and the corner that a seam upwards from `from` can reach most directly. The upper
    /// rim is numbered after the holes.
    fn seam_end(&self, from: DVec2, upper: &Ring, holes: &[Ring]) -> (usize, usize) {
        let (axis, across) = (self.axis, 1 - self.axis);
        let period = uv(axis, self.patch.periods()[axis], 0.0);
        let offset = |to: DVec2| to - from - whole_periods(to - from, period);
        let rings = || holes.iter().chain([upper]);
        let height = extent(upper.corners.iter().map(|it| it.uv[across]))[1] - from[across];
        let mut ends: Vec<(f64, DVec2, (usize, usize))> = Vec::new();
        for (index, ring) in rings().enumerate() {
            let offsets = ring.corners.iter().map(|it| offset(it.uv)).enumerate();
            ends.extend(offsets.filter(|(_, to)| to[across] > 0.0).map(|(corner, to)| {
                (to[axis].abs() / period[axis] + 0.02 * to[across] / height, to, (index, corner))
            }));
        }
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_clear = |to: DVec2| {
            rings().flat_map(Ring::sides).all(|[a, b]| {
                let (a, side) = (offset(a), b - a);
                let [on_seam, on_side] = [side, to].map(|it| a.perp_dot(it) / to.perp_dot(side));
                !((1e-9..1.0 - 1e-6).contains(&on_seam) && (-1e-9..1.0 + 1e-9).contains(&on_side))
            })
        };
        let end = ends.iter().take(256).find(|end| is_clear(end.1)).or(ends.first());
        end.map_or((holes.len(), 0), |end| end.2)
    }
}
