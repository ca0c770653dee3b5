//! A body that can say how deep in it a point lies.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec3};

use super::allowance::Allowances;
use super::overhang::{self, Overhang};
use super::refinement::{Refined, refine};
use crate::geometry::boundary::Boundary;
use crate::geometry::form::Form;
use crate::geometry::triangle::{
    area_vector, distance_to_triangle, nearest_on_triangle, ray_crossing,
};
use crate::geometry::{inward_triangles, volume};
use crate::scene::Bounds;

/// No edge or face of a real model lies along it.
pub const SKEW: DVec3 = DVec3::new(0.428_307_1, 0.573_919_3, 0.697_975_7);

/// It is in its form's space. True faces are refined where they are looked at.
pub struct Solid {
    pub form: Arc<Form>,
    /// Around its true faces.
    pub bounds: Bounds,
    /// How far its facets may be from its true faces; 0 if it has none.
    pub sag: f64,
    /// For each triangle, if it is closed.
    is_inward: Option<Vec<bool>>,
    refined: Vec<OnceLock<Option<Box<Refined>>>>,
    overhangs: Vec<OnceLock<Box<[Overhang]>>>,
    allowances: OnceLock<Allowances>,
    is_tangled: OnceLock<bool>,
}

/// It faces outwards.
#[derive(Clone, Copy)]
pub struct Facet {
    pub corners: [DVec3; 3],
    /// From the middle of each side to the true face.
    pub sags: [Vec3; 3],
}

/// The place on a solid's facets that is nearest to some point.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub point: DVec3,
    distance: f64,
    facet: [DVec3; 3],
    triangle: usize,
}

/// How deep a point lies, which is negative outside, and the way in which that grows.
#[derive(Clone, Copy)]
pub struct Depth {
    pub value: f64,
    pub gradient: DVec3,
}

impl Facet {
    pub fn reversed(self) -> Self {
        let ([a, b, c], [ab, bc, ca]) = (self.corners, self.sags);
        Self { corners: [a, c, b], sags: [ca, bc, ab] }
    }
}

/// Making it may run other threads' jobs, which may ask for it too, so none may wait for it.
pub fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

impl Solid {
    /// `form` has triangles alone.
    pub fn new(form: Arc<Form>, sag: f64) -> Self {
        let (is_inward, margin) = rayon::join(
            || inward_triangles(&Vec::from_iter(form.placed_meshes().iter().map(|it| &**it))),
            || form.boundary().faces.iter().map(|face| face.margin).fold(0.0, f64::max),
        );
        let count = if form.is_exact { form.count() } else { 0 };
        Self {
            bounds: form.bounds.padded(margin),
            sag: if form.is_exact { sag } else { 0.0 },
            is_inward,
            refined: (0..count).map(|_| OnceLock::new()).collect(),
            overhangs: (0..count).map(|_| OnceLock::new()).collect(),
            allowances: OnceLock::new(),
            is_tangled: OnceLock::new(),
            form,
        }
    }

    pub fn boundary(&self) -> &Boundary {
        self.form.boundary()
    }

    pub fn is_closed(&self) -> bool {
        self.is_inward.is_some()
    }

    /// Whether its shells overlap or cross themselves, so that some faces lie within it.
    pub fn is_tangled(&self) -> bool {
        let differs = || {
            let origin = self.bounds.center();
            let cone = |it: [DVec3; 3]| area_vector(it).dot(it[0] - origin) / 6.0;
            let signed: f64 = (0..self.form.count()).map(|it| cone(self.coarse(it).corners)).sum();
            let filled = volume(&Vec::from_iter(self.form.placed_meshes().iter().map(|it| &**it)));
            filled.is_some_and(|it| (it - signed).abs() > 1e-4 * it)
        };
        !self.form.is_exact && *once(&self.is_tangled, differs)
    }

    fn is_inward(&self, triangle: usize) -> bool {
        self.is_inward.as_ref().is_some_and(|it| it[triangle])
    }

    fn oriented(&self, triangle: usize, facet: Facet) -> Facet {
        if self.is_inward(triangle) { facet.reversed() } else { facet }
    }

    fn coarse(&self, triangle: usize) -> Facet {
        let corners = self.boundary().corners(triangle);
        self.oriented(triangle, Facet { corners, sags: [Vec3::ZERO; 3] })
    }

    pub fn refined(&self, triangle: usize) -> Option<&Refined> {
        let make = || refine(self.boundary(), triangle, self.sag).map(Box::new);
        once(self.refined.get(triangle)?, make).as_deref()
    }

    /// Those that stand for one of its triangles.
    pub fn facets(&self, triangle: usize) -> impl Iterator<Item = Facet> {
        let refined = self.refined(triangle);
        let fine = refined.into_iter().flat_map(|it| it.tree.triangles.iter().zip(&it.sags));
        fine.map(move |(&corners, &sags)| self.oriented(triangle, Facet { corners, sags }))
            .chain(refined.is_none().then(|| self.coarse(triangle)))
    }

    /// Visits the place where a ray passes each facet, with 1 where it leaves and -1 where it enters.
    pub fn crossings(&self, origin: DVec3, direction: DVec3, mut visit: impl FnMut(f64, i32)) {
        let boundary = self.boundary();
        boundary.tree.on_ray(origin, direction, |triangle| {
            let mut pass = |corners| {
                if let Some((along, is_leaving)) = ray_crossing(origin, direction, corners) {
                    visit(along, if is_leaving == self.is_inward(triangle) { -1 } else { 1 });
                }
            };
            match self.refined(triangle) {
                Some(Refined { tree, .. }) => {
                    tree.on_ray(origin, direction, |it| pass(tree.triangles[it]));
                }
                None => pass(boundary.corners(triangle)),
            }
        });
    }

    pub fn contains(&self, point: DVec3) -> bool {
        if !self.is_closed() || !self.bounds.touches(Bounds::at(point)) {
            return false;
        }
        let (mut winding, outwards) = (0, (point - self.bounds.center()).signum());
        self.crossings(point, SKEW * outwards, |_, turn| winding += turn);
        winding != 0
    }

    /// Whether a point of a triangle's facets lies past the edge of their face.
    pub fn overhangs(&self, triangle: usize, point: DVec3) -> bool {
        let near = || overhang::near(self.boundary(), triangle, self.sag);
        self.boundary().margin(triangle) > self.sag
            && self.overhangs[triangle].get_or_init(near).iter().any(|it| it.holds(point, self.sag))
    }

    /// Some facet that is within `reach` of a point. That costs far less than the nearest.
    pub fn facet_within(&self, point: DVec3, reach: f64) -> Option<[DVec3; 3]> {
        let (boundary, found) = (self.boundary(), Cell::new(None));
        // A distance of 0 ends the search.
        let offer = |facet| {
            found.set(Some(facet).filter(|&it| distance_to_triangle(point, it) <= reach));
            if found.get().is_some() { 0.0 } else { reach }
        };
        boundary.tree.nearest_by(point, reach, |triangle| {
            let (corners, margin) = (boundary.corners(triangle), boundary.margin(triangle));
            if margin > 0.0 && distance_to_triangle(point, corners) - margin > reach {
                return reach;
            }
            let Some(Refined { tree, .. }) = self.refined(triangle) else { return offer(corners) };
            tree.nearest_by(point, reach, |it| offer(tree.triangles[it])).map_or(reach, |it| it.1)
        });
        found.get()
    }

    pub fn nearest(&self, from: DVec3) -> Option<Nearest> {
        let (boundary, best) = (self.boundary(), Cell::new(None::<Nearest>));
        let reach = || best.get().map_or(f64::INFINITY, |it| it.distance);
        let offer = |triangle: usize, facet: [DVec3; 3]| {
            let point = nearest_on_triangle(from, facet);
            let distance = point.distance(from);
            if distance < reach() && !self.overhangs(triangle, point) {
                best.set(Some(Nearest { point, distance, facet, triangle }));
            }
            reach()
        };
        // From a bore's axis all its facets are as near, and its surface rules them out together.
        let last_face = Cell::new((None, 0.0));
        let to_surface = |triangle: usize| {
            let face = boundary.face_of(triangle);
            if last_face.get().0 != face {
                let is_free =
                    face.is_none_or(|it| boundary.faces[it].exact().chart.surface.is_free_form());
                let distance = || boundary.foot(triangle, from)[0].distance(from);
                last_face.set((face, if is_free { 0.0 } else { distance() }));
            }
            last_face.get().1
        };
        boundary.tree.nearest_by(from, f64::INFINITY, |triangle| {
            let (corners, margin) = (boundary.corners(triangle), boundary.margin(triangle));
            if margin == 0.0 {
                return offer(triangle, corners);
            }
            if to_surface(triangle) + self.sag >= reach() && reach() > 4.0 * self.sag
                || distance_to_triangle(from, corners) - margin >= reach()
            {
                return reach();
            }
            match self.refined(triangle) {
                Some(Refined { tree, .. }) => {
                    tree.nearest_by(from, reach(), |it| offer(triangle, tree.triangles[it]));
                    reach()
                }
                None => offer(triangle, corners),
            }
        });
        best.get()
    }

    /// By its true faces, if it has them. No point lies within a sheet.
    pub fn depth(&self, point: DVec3) -> Depth {
        let Some(Nearest { point: place, distance, facet, triangle }) = self.nearest(point) else {
            return Depth { value: f64::NEG_INFINITY, gradient: DVec3::ZERO };
        };
        let sign = if self.contains(point) { 1.0 } else { -1.0 };
        let gradient = match distance > 1e-12 * (self.form.size() + point.abs().max_element()) {
            true => (point - place) * sign / distance,
            false if self.is_inward(triangle) => area_vector(facet).normalize_or_zero(),
            false => -area_vector(facet).normalize_or_zero(),
        };
        let (boundary, by_facets) = (self.boundary(), Depth { value: sign * distance, gradient });
        if boundary.is_flat(triangle) && boundary.gap(triangle) < 1e-3 * self.sag || self.sag == 0.0
        {
            return by_facets;
        }
        let [foot, outwards] = self.foot(triangle, point);
        let value = (foot - point).dot(outwards);
        let side = if self.is_closed() { 1.0 } else { -value.signum() };
        // Where the nearest place is on an edge, the surface beyond that edge says nothing.
        let agrees = (value * side - by_facets.value).abs() <= self.sag + boundary.gap(triangle);
        if agrees { Depth { value: value * side, gradient: -outwards * side } } else { by_facets }
    }

    /// Of the true face that a triangle lies on, taken past its ends: the point nearest to `point`,
    /// and the normal there, which faces outwards.
    pub fn foot(&self, triangle: usize, point: DVec3) -> [DVec3; 2] {
        let [foot, front] = self.boundary().foot(triangle, point);
        [foot, if self.is_inward(triangle) { -front } else { front }]
    }

    fn allowances(&self) -> &Allowances {
        once(&self.allowances, || {
            let outward = Vec::from_iter((0..self.form.count()).map(|it| self.coarse(it).corners));
            Allowances::new(&outward, self.is_closed())
        })
    }

    /// The largest that [`Self::allowance`] can be.
    pub fn most_allowance(&self) -> f64 {
        if self.form.is_exact { 0.0 } else { self.allowances().most }
    }

    /// How much of the depth of a point that is `distance` from its facets may be theirs alone.
    pub fn allowance(&self, point: DVec3, distance: f64) -> f64 {
        let (boundary, most) = (self.boundary(), self.most_allowance());
        let padded = |triangle: usize| {
            let corners = self.coarse(triangle).corners;
            let place = nearest_on_triangle(point, corners);
            place.distance(point) + most - self.allowances().at(triangle, corners, place)
        };
        let least = (most > 0.0).then(|| boundary.tree.nearest_by(point, distance + most, padded));
        least.flatten().map_or(0.0, |it| distance + most - it.1)
    }
}
