//! What a record keeps of a solid: a few points on each of its true faces.
//!
//! A face that has moved leaves its points behind, and a new face has none. Neither depends on
//! seams, or on how finely the faces are meshed.

use std::cell::LazyCell;

use glam::{DAffine3, DVec3};

use super::borders::Borders;
use super::departure::lattice;
use crate::geometry::boundary::{self, Boundary, Face, Sample};
use crate::geometry::form::{Form, scale_of};
use crate::geometry::triangle::{area_vector, centroid, sides};
use crate::scene::Bounds;

/// On a plane, and on a cylinder, cone, sphere or torus: enough to fix it.
const FEWEST: [usize; 2] = [3, 6];
/// On a free-form face, there is one for this many of its degrees of freedom, within these limits.
const FREEDOM_EACH: usize = 4;
const FREE_FORM: [usize; 2] = [9, 128];
/// They are chosen from about this many places on a face.
const CANDIDATES: usize = 400;
/// Of the vertices of a sheet's curved borders, one in this many is kept.
const BORDER_STRIDE: usize = 5;
/// How far a mesh's facet may sag, as a share of its width.
const MOST_SAG: f64 = 0.2;

pub struct Probes {
    /// Those on planes come first, and those on a sheet's curved borders last.
    pub points: Vec<DVec3>,
    pub on_planes: usize,
    pub on_borders: usize,
    /// The most that one may lie beyond the end of its face.
    pub overhang: f64,
    /// Of the mesh, and how much further its faces may reach.
    pub bounds: (Bounds, f64),
}

fn most_margin(boundary: &Boundary) -> f64 {
    boundary.faces.iter().map(|face| face.margin).fold(0.0, f64::max)
}

/// Points of a face that lie far apart.
fn of_face(boundary: &Boundary, face: &Face) -> Vec<Sample> {
    let count = match face.freedom() {
        _ if !face.exact().chart.surface.is_free_form() => FEWEST[usize::from(!face.is_flat())],
        freedom => (freedom / FREEDOM_EACH).clamp(FREE_FORM[0], FREE_FORM[1]),
    };
    let triangles =
        face.triangles.clone().filter(|&it| area_vector(boundary.corners(it)) != DVec3::ZERO);
    let places = triangles.flat_map(|index| {
        // Away from the edges, where the next face would hold them too.
        let corners = boundary.corners(index);
        let inner = corners.map(|corner| corner.lerp(centroid(corners), 0.25));
        lattice(inner, boundary.divisions(index)).map(move |point| (index, point))
    });
    let places = Vec::from_iter(places);
    let places = places.iter().step_by((places.len() / CANDIDATES) | 1);
    let mut open = Vec::from_iter(places.map(|&(index, point)| (f64::INFINITY, index, point)));
    let middle = open.iter().map(|it| it.2).sum::<DVec3>() / open.len() as f64;
    // The plane's first is the furthest from its middle, so that a tilt shows.
    open.iter_mut().for_each(|it| it.0 = 1e30 * it.2.distance_squared(middle));
    let next = || {
        let (_, index, point) = open.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0))?;
        open.retain(|it| it.2 != point);
        open.iter_mut().for_each(|it| it.0 = it.0.min(it.2.distance_squared(point)));
        Some(boundary.lift(index, point))
    };
    std::iter::from_fn(next).take(count).collect()
}

impl Probes {
    pub fn of(form: &Form) -> Self {
        let boundary = form.boundary();
        let on = |is_flat: bool| {
            let faces = boundary.faces.iter().filter(|face| face.is_flat() == is_flat);
            Vec::from_iter(faces.flat_map(|face| of_face(boundary, face)))
        };
        let (flat, curved) = (on(true), on(false));
        let borders = Borders::of(boundary).all;
        let borders = borders.iter().step_by(BORDER_STRIDE).map(|it| it.ends[0]);
        Self {
            on_borders: borders.len(),
            points: flat.iter().chain(&curved).map(|it| it.point).chain(borders).collect(),
            on_planes: flat.len(),
            overhang: flat.iter().chain(&curved).map(|it| it.overhang).fold(0.0, f64::max),
            bounds: (form.bounds, most_margin(boundary)),
        }
    }

    fn samples(&self, form_from_own: DAffine3) -> impl Iterator<Item = Sample> {
        let (overhang, scale) = (self.overhang, scale_of(&form_from_own));
        self.points[..self.points.len() - self.on_borders]
            .iter()
            .map(move |&point| Sample { point, overhang }.transformed(&form_from_own, scale))
    }

    /// A border that has gone further than the mesh sags is shown by the faces.
    fn has_borders_of(&self, solid: &Boundary, form_from_own: DAffine3, limit: f64) -> bool {
        let (borders, reach) =
            (LazyCell::new(|| Borders::of(solid)), limit + 4.0 * most_margin(solid));
        self.points[self.points.len() - self.on_borders..].iter().all(|&point| {
            borders
                .nearest(form_from_own.transform_point3(point), reach)
                .is_none_or(|it| it.1 <= limit)
        })
    }

    /// A sheet may grow within its own surface.
    fn reaches_as_far(&self, form: &Form, form_from_own: DAffine3, slack: f64) -> bool {
        let own_from_form = form_from_own.inverse();
        let corners = form.meshes.iter().flat_map(boundary::primitives).flatten();
        let (own, margin) = self.bounds;
        let slack = slack / scale_of(&form_from_own) + margin;
        Bounds::of_points(corners.map(|it| own_from_form.transform_point3(it)))
            .is_some_and(|it| it.abs_diff_eq(own, slack))
    }

    /// Whether `solid` has the faces that these were taken from, and no others.
    pub fn fit_solid(&self, solid: &Form, form_from_own: DAffine3, limit: f64) -> bool {
        let boundary = solid.boundary();
        let mut is_known = Vec::from_iter(boundary.faces.iter().map(|it| it.triangles.is_empty()));
        let mut is_met = |sample: Sample| {
            let mut is_met = false;
            boundary.find_near(sample, limit, |index| {
                is_known[boundary.face_of(index).unwrap_or_default()] = true;
                is_met = true;
                false
            });
            is_met
        };
        if !self.samples(form_from_own).all(&mut is_met)
            || !self.has_borders_of(boundary, form_from_own, limit)
            || !self.reaches_as_far(solid, form_from_own, limit + most_margin(boundary))
        {
            return false;
        }
        // Another seam makes faces that go on from a known one.
        let mut unknown = Vec::from_iter((0..is_known.len()).filter(|&face| !is_known[face]));
        loop {
            let before = unknown.len();
            unknown.retain(|&face| {
                is_known[face] = continues_known(boundary, &boundary.faces[face], &is_known, limit);
                !is_known[face]
            });
            if unknown.len() == before {
                return unknown.is_empty();
            }
        }
    }

    /// If they lie on `mesh` as closely as its facets allow, the furthest that one is off.
    pub fn fit_mesh(&self, mesh: &Form, form_from_own: DAffine3, limit: f64) -> Option<f64> {
        let boundary = mesh.boundary();
        let found = Vec::from_iter(self.samples(form_from_own).map(|it| boundary.nearest(it)));
        let (flat, curved) = found.split_at(self.on_planes);
        let is_sag = |&(index, distance): &(usize, f64)| {
            let corners = boundary.corners(index);
            let mut lengths = sides(corners).map(|[from, to]| from.distance(to));
            lengths.sort_by(f64::total_cmp);
            distance <= limit + MOST_SAG * lengths[0].max(lengths[2] / 20.0)
        };
        let sag = curved.iter().map(|it| it.1).fold(0.0, f64::max);
        let fits = curved.iter().all(is_sag)
            && flat.iter().all(|it| it.1 <= limit + 2.0 * sag)
            && self.reaches_as_far(mesh, form_from_own, limit + 3.0 * sag);
        fits.then_some(limit + sag)
    }
}

/// Whether `face` lies in the surface of a known face that it touches.
fn continues_known(boundary: &Boundary, face: &Face, is_known: &[bool], limit: f64) -> bool {
    let (probes, mut tried) = (of_face(boundary, face), Vec::new());
    let mut holds = |index: usize| {
        let other = boundary.face_of(index).unwrap_or_default();
        let lies_in =
            |probe: &Sample| boundary.foot(index, probe.point)[0].distance(probe.point) <= limit;
        let is_new = is_known[other] && !tried.contains(&other);
        tried.extend(is_new.then_some(other));
        is_new && probes.iter().all(lies_in)
    };
    let corners =
        face.triangles.clone().flat_map(|index| boundary.corners(index).map(|it| (index, it)));
    probes.is_empty()
        || corners.into_iter().any(|(index, corner)| {
            boundary
                .find_near(corner.into(), limit + 2.0 * boundary.gap(index), &mut holds)
                .is_some()
        })
}
