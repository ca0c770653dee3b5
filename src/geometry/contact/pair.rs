//! Two solids in one space: that of the first.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::solid::{Depth, Facet, Solid};
use crate::geometry::form::scale_of;
use crate::geometry::triangle::{centroid, sides};
use crate::scene::Bounds;

/// The second is moved this way, so that no corner or face of one lies exactly in the other's.
const NUDGE: DVec3 = DVec3::new(0.754_877_7, -0.569_840_3, 0.324_718);

#[derive(Clone)]
pub struct Placed {
    pub solid: Arc<Solid>,
    pub pair_from_form: DAffine3,
    pub form_from_pair: DAffine3,
    pub scale: f64,
}

#[derive(Clone)]
pub struct Pair {
    pub bodies: [Placed; 2],
    /// How far the second was moved. Arithmetic errs by far less.
    pub nudge: f64,
}

impl Placed {
    fn new(solid: Arc<Solid>, pair_from_form: DAffine3) -> Self {
        let (form_from_pair, scale) = (pair_from_form.inverse(), scale_of(&pair_from_form));
        Self { solid, pair_from_form, form_from_pair, scale }
    }

    pub fn bounds(&self) -> Bounds {
        self.solid.bounds.transformed(&self.pair_from_form)
    }

    pub fn size(&self) -> f64 {
        self.solid.form.size() * self.scale
    }

    pub fn sag(&self) -> f64 {
        self.solid.sag * self.scale
    }

    pub fn own(&self, point: DVec3) -> DVec3 {
        self.form_from_pair.transform_point3(point)
    }

    pub fn placed<const N: usize>(&self, points: [DVec3; N]) -> [DVec3; N] {
        points.map(|it| self.pair_from_form.transform_point3(it))
    }

    /// A triangle's corners, and how far its facets may be from them.
    pub fn triangle(&self, index: usize) -> ([DVec3; 3], f64) {
        let boundary = self.solid.boundary();
        (self.placed(boundary.corners(index)), boundary.margin(index) * self.scale)
    }

    /// Its triangles that may reach into the box of `other`, or to within `reach` of it.
    pub fn triangles_near(&self, other: &Self, reach: f64) -> Vec<usize> {
        let own_from_other = self.form_from_pair * other.pair_from_form;
        let around = other.solid.bounds.transformed(&own_from_other).padded(reach / self.scale);
        let mut found = Vec::new();
        self.solid.boundary().tree.within(around, |index| found.push(index));
        found
    }

    pub fn facets(&self, triangle: usize) -> impl Iterator<Item = Facet> {
        let linear = self.pair_from_form.matrix3;
        let is_mirrored = linear.determinant() < 0.0;
        self.solid.facets(triangle).map(move |Facet { corners, sags }| {
            let sags = sags.map(|it| (linear * it.as_dvec3()).as_vec3());
            let facet = Facet { corners: self.placed(corners), sags };
            if is_mirrored { facet.reversed() } else { facet }
        })
    }

    /// Whether a curved triangle's face lies back to back with that of one of `other`, to within
    /// `touch`, wherever the triangle is tried.
    pub fn rests_on(&self, triangle: usize, other: &Self, others: usize, touch: f64) -> bool {
        let boundary = self.solid.boundary();
        let corners = boundary.corners(triangle);
        let rests = |point: DVec3| {
            let [own, outwards] = self.solid.foot(triangle, boundary.lift(triangle, point).point);
            let (own, outwards) = (self.placed([own])[0], self.pair_from_form.matrix3 * outwards);
            let [foot, normal] = other.solid.foot(others, other.own(own));
            other.placed([foot])[0].distance(own) <= touch
                && (other.pair_from_form.matrix3 * normal).dot(outwards) < 0.0
        };
        let middles = sides(corners).map(|[from, to]| from.midpoint(to));
        !boundary.is_flat(triangle)
            && !other.solid.boundary().is_flat(others)
            && [centroid(corners)].into_iter().chain(corners).chain(middles).all(rests)
    }

    pub fn contains(&self, point: DVec3) -> bool {
        self.solid.contains(self.own(point))
    }

    /// The point of its facets that is nearest to `point`.
    pub fn nearest(&self, point: DVec3) -> Option<DVec3> {
        Some(self.pair_from_form.transform_point3(self.solid.nearest(self.own(point))?.point))
    }

    /// As [`Solid::facet_within`].
    pub fn facet_within(&self, point: DVec3, reach: f64) -> Option<[DVec3; 3]> {
        self.solid.facet_within(self.own(point), reach / self.scale).map(|it| self.placed(it))
    }

    pub fn depth(&self, point: DVec3) -> Depth {
        let Depth { value, gradient } = self.solid.depth(self.own(point));
        let gradient = self.pair_from_form.matrix3 * gradient / self.scale;
        Depth { value: value * self.scale, gradient }
    }

    /// As [`Solid::allowance`].
    pub fn allowance(&self, point: DVec3, distance: f64) -> f64 {
        self.solid.allowance(self.own(point), distance / self.scale) * self.scale
    }
}

impl Pair {
    /// `first_from_second` keeps angles.
    pub fn new([first, second]: [Arc<Solid>; 2], first_from_second: DAffine3) -> Self {
        let (first, second) =
            (Placed::new(first, DAffine3::IDENTITY), Placed::new(second, first_from_second));
        let extent = |it: &Placed| {
            it.solid.bounds.min.abs().max(it.solid.bounds.max.abs()).max_element() * it.scale
        };
        let nudge =
            1e-9 * first.size().min(second.size()) + 1e-13 * (extent(&first) + extent(&second));
        let nudged = DAffine3::from_translation(NUDGE * nudge) * first_from_second;
        Self { bodies: [first, Placed::new(second.solid, nudged)], nudge }
    }

    pub fn sag(&self) -> f64 {
        self.bodies[0].sag() + self.bodies[1].sag()
    }

    /// The sum of a point's depths in the two. Its greatest value is how deeply they overlap, or
    /// else less than 0 by the distance between them.
    pub fn depth(&self, point: DVec3) -> Depth {
        let [a, b] = self.bodies.each_ref().map(|it| it.depth(point));
        Depth { value: a.value + b.value, gradient: a.gradient + b.gradient }
    }

    /// What is left of [`Self::depth`] if facets stand for round faces.
    pub fn certain_depth(&self, point: DVec3) -> Depth {
        let [a, b] = self.bodies.each_ref().map(|body| {
            let depth = body.depth(point);
            Depth { value: depth.value - body.allowance(point, depth.value.abs()), ..depth }
        });
        Depth { value: a.value + b.value, gradient: a.gradient + b.gradient }
    }

    pub fn most_allowance(&self) -> f64 {
        self.bodies.iter().map(|it| it.solid.most_allowance() * it.scale).sum()
    }
}
