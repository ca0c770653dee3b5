//! Many bodies, each made ready to be held against another when it first is.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::solid::{Solid, once};
use super::{Meeting, Rule};
use crate::cache::address;
use crate::geometry::form::{Form, forms};
use crate::geometry::triangle::ray_crossing;
use crate::scene::{Bounds, Part};

/// The share of its diagonal by which true faces may bulge out of the box of the coarsest mesh.
const MOST_BULGE: f64 = 0.04;

/// Only bodies that have faces may be asked about.
pub struct Solids {
    rule: Rule,
    /// For each body, its place in `forms` and in the world.
    of_body: Vec<(usize, DAffine3)>,
    forms: Vec<(Arc<Form>, OnceLock<Arc<Solid>>)>,
}

pub fn has_faces(part: &Part) -> bool {
    part.mesh.triangle_count() > 0
}

impl Solids {
    /// Each body is given as the indices of its parts, which must be valid.
    pub fn new<'a>(parts: &[Part], bodies: impl Iterator<Item = &'a [usize]>, rule: Rule) -> Self {
        let faced = |body: &[usize]| {
            Vec::from_iter(body.iter().map(|&it| &parts[it]).filter(|it| has_faces(it)))
        };
        let all = Vec::from_iter(bodies.map(faced));
        let mut of_body = vec![(usize::MAX, DAffine3::IDENTITY); all.len()];
        let (indices, faced): (Vec<_>, Vec<_>) =
            all.into_iter().enumerate().filter(|it| !it.1.is_empty()).unzip();
        let (mut distinct, mut number_of) = (Vec::new(), FxHashMap::default());
        for (body, (form, place)) in indices.into_iter().zip(forms(&faced)) {
            let number = number_of.entry(address(&form)).or_insert_with(|| {
                distinct.push((form, OnceLock::new()));
                distinct.len() - 1
            });
            of_body[body] = (*number, place);
        }
        Self { rule, of_body, forms: distinct }
    }

    /// Copies of a body have one number.
    pub fn number(&self, body: usize) -> usize {
        self.of_body[body].0
    }

    pub fn form(&self, body: usize) -> &Form {
        &self.forms[self.number(body)].0
    }

    pub fn world_from_form(&self, body: usize) -> &DAffine3 {
        &self.of_body[body].1
    }

    /// In the world, and around its true faces.
    pub fn bounds(&self, body: usize) -> Bounds {
        let form = self.form(body);
        let bulge = if form.is_exact { MOST_BULGE * form.size() } else { 0.0 };
        form.bounds.padded(bulge).transformed(self.world_from_form(body))
    }

    pub fn solid(&self, body: usize) -> &Arc<Solid> {
        let (form, solid) = &self.forms[self.number(body)];
        once(solid, || Arc::new(Solid::new(form.clone(), self.rule.sag())))
    }

    /// The stretches of a ray of the world that lie within a body's triangles. Those of a sheet have
    /// no length.
    pub fn spans(&self, body: usize, origin: DVec3, direction: DVec3) -> Vec<[f64; 2]> {
        let (solid, form_from_world) = (self.solid(body), self.world_from_form(body).inverse());
        let (origin, direction) =
            (form_from_world.transform_point3(origin), form_from_world.matrix3 * direction);
        let (tree, mut hits) = (&solid.boundary().tree, Vec::new());
        tree.on_ray(origin, direction, |it| {
            hits.extend(ray_crossing(origin, direction, tree.triangles[it]).map(|it| it.0))
        });
        hits.sort_by(f64::total_cmp);
        hits.chunks(1 + usize::from(solid.is_closed()))
            .map(|it| [it[0], it[it.len() - 1]])
            .collect()
    }

    pub fn meeting(&self, bodies: [usize; 2]) -> Meeting {
        Meeting::new(bodies.map(|it| (self.solid(it), self.world_from_form(it))), &self.rule)
    }
}
