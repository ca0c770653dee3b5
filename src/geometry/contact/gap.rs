//! The least distance between two bodies that do not meet.

use std::cell::Cell;
use std::ops::Range;

use glam::DVec3;

use super::crossing::lies_clear;
use super::pair::{Pair, Placed};
use crate::geometry::triangle::{bounds_of, nearest_between};

/// The nearest point of each to the other, if they are nearer than the end of `range`. Below its
/// start, any two will do.
pub fn gap(pair: &Pair, Range { start: touch, end: reach }: Range<f64>) -> Option<[DVec3; 2]> {
    let on_facets =
        between_facets(pair, (touch - pair.sag()).max(touch / 4.0), reach + pair.sag())?;
    let feet = |point: DVec3| {
        pair.bodies.each_ref().map(|body| {
            let depth = body.depth(point);
            point - depth.gradient * depth.value
        })
    };
    let length = |[from, to]: [DVec3; 2]| from.distance(to);
    let is_close = length(on_facets) <= pair.nudge * 4.0;
    let found = if is_close { on_facets } else { feet(on_facets[0].midpoint(on_facets[1])) };
    // Between parallel faces any place would do, and their middle is the one that people expect.
    let [a, b] =
        pair.bodies.each_ref().map(|it| it.solid.form.bounds.transformed(&it.pair_from_form));
    let central = feet(a.min.max(b.min).midpoint(a.max.min(b.max)));
    let is_as_near = length(central) <= length(found) + 0.05 * pair.sag() + pair.nudge;
    Some(if is_as_near { central } else { found }).filter(|&it| length(it) < reach)
}

fn between_facets(pair: &Pair, touch: f64, reach: f64) -> Option<[DVec3; 2]> {
    let [first, second] = &pair.bodies;
    // A few steps to and fro come near the answer, and so rule most triangles out.
    let mut ends = [first.bounds().center(), second.bounds().center()];
    for _ in 0..3 {
        ends[0] = first.nearest(ends[1])?;
        ends[1] = second.nearest(ends[0])?;
    }
    let distance = ends[0].distance(ends[1]);
    let within =
        [0, 1].map(|it| pair.bodies[it].triangles_near(&pair.bodies[1 - it], distance.min(reach)));
    let fewer = usize::from(within[1].len() < within[0].len());
    let (own, other) = (&pair.bodies[fewer], &pair.bodies[1 - fewer]);
    ends.rotate_left(fewer);
    let search = Search {
        own,
        other,
        slack: (pair.sag() / 4.0 + pair.nudge) / other.scale,
        least: Cell::new(distance.min(reach) / other.scale),
        ends: Cell::new((distance < reach).then(|| ends.map(|it| other.own(it)))),
    };
    let is_apart = |_: &&usize| search.least.get() * other.scale > touch;
    within[fewer].iter().take_while(is_apart).for_each(|&triangle| search.from(triangle));
    let mut ends = other.placed(search.ends.get()?);
    ends.rotate_left(fewer);
    Some(ends)
}

/// It works in the space of `other`.
struct Search<'a> {
    own: &'a Placed,
    other: &'a Placed,
    /// Less than this is no gain. Without it, every facet of a shaft in a bore would be a rival.
    slack: f64,
    least: Cell<f64>,
    ends: Cell<Option<[DVec3; 2]>>,
}

impl Search<'_> {
    fn bar(&self) -> f64 {
        self.least.get() - self.slack
    }

    fn may_gain(&self, a: [DVec3; 3], b: [DVec3; 3], margin: f64) -> bool {
        let gap = (self.bar() + margin).max(0.0);
        !lies_clear(a, b, gap) && !lies_clear(b, a, gap)
    }

    fn from(&self, triangle: usize) {
        let (own, other, boundary) = (self.own, self.other, self.other.solid.boundary());
        let (corners, margin) = own.triangle(triangle);
        let (corners, margin) = (corners.map(|it| other.own(it)), margin / other.scale);
        boundary.tree.nearest_to_box(bounds_of(corners).padded(margin), self.bar(), |found| {
            let others = boundary.corners(found);
            if !self.may_gain(corners, others, margin + boundary.margin(found)) {
                return self.bar();
            }
            for facet in own.facets(triangle).map(|it| it.corners.map(|it| other.own(it))) {
                let offer = |others| self.offer([facet, others], [triangle, found]);
                match other.solid.refined(found).map(|it| &it.tree) {
                    Some(tree) if self.may_gain(facet, others, boundary.margin(found)) => {
                        tree.nearest_to_box(bounds_of(facet), self.bar(), |it| {
                            offer(tree.triangles[it])
                        });
                    }
                    Some(_) => {}
                    None => _ = offer(others),
                }
            }
            self.bar()
        });
    }

    fn offer(&self, [a, b]: [[DVec3; 3]; 2], triangles: [usize; 2]) -> f64 {
        if self.may_gain(a, b, 0.0)
            && let ends @ [from, to] = nearest_between(a, b)
            && from.distance(to) < self.least.get()
            && !self.other.solid.overhangs(triangles[1], to)
            && !self.own.solid.overhangs(triangles[0], self.own.own(self.other.placed([from])[0]))
        {
            self.least.set(from.distance(to));
            self.ends.set(Some(ends));
        }
        self.bar()
    }
}
