//! Volume, mass and centre of mass, each with how far it may be off.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::cache::address;
use crate::derived::selection::some_of;
use crate::geometry::{Bulk, bulk};
use crate::scene::unit::{Units, true_digits};
use crate::scene::{Mesh, Part, Unit};

/// Densities are seldom known to more digits.
const FINEST_SHARE: f64 = 1e-5;

/// Of some bodies together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mass {
    closed_bodies: usize,
    pub open_bodies: usize,
    /// How many of those that are closed have no density.
    unweighed: usize,
    /// Each with how far it may be off.
    volume: [f64; 2],
    grams: [f64; 2],
    center: (DVec3, f64),
}

/// Weighs the bodies of one scene.
pub struct Scales<'a> {
    parts: &'a [Part],
    bodies: &'a [Vec<usize>],
    unit: Option<Unit>,
    masses: Vec<Mass>,
}

impl<'a> Scales<'a> {
    /// Each body is given as the indices of its parts, which must be valid.
    pub fn new(parts: &'a [Part], bodies: &'a [Vec<usize>], unit: Option<Unit>) -> Self {
        let key = |body: &[usize]| Vec::from_iter(body.iter().map(|&it| address(&parts[it].mesh)));
        let shapes = FxHashMap::from_iter(bodies.iter().map(|body| (key(body), body)));
        let measured = shapes.into_par_iter().map(|(key, body)| {
            let meshes: Vec<&Mesh> = body.iter().map(|&it| &*parts[it].mesh).collect();
            (key, bulk(&meshes))
        });
        let bulks: FxHashMap<_, _> = measured.collect();
        let cubic_centimetres = (unit.map_or(1.0, Unit::millimetres) / 10.0).powi(3);
        let mass = |body: &Vec<usize>| {
            let Some(Bulk { volume, center, doubt, reach }) = bulks[&key(body)] else {
                return Mass { open_bodies: 1, ..Mass::default() };
            };
            let place = parts[body[0]].world_from_model;
            let growth = place.matrix3.determinant().abs();
            let volume = [volume, doubt.max(FINEST_SHARE * volume)].map(|it| it * growth);
            let density = body.iter().find_map(|&it| parts[it].density);
            let share = volume[1] / volume[0].max(f64::MIN_POSITIVE);
            Mass {
                closed_bodies: 1,
                open_bodies: 0,
                unweighed: usize::from(density.is_none()),
                volume,
                grams: volume.map(|it| it * cubic_centimetres * density.unwrap_or(0.0)),
                center: (place.transform_point3(center), share * reach * growth.cbrt()),
            }
        };
        Self { parts, bodies, unit, masses: bodies.iter().map(mass).collect() }
    }

    pub fn total(&self, bodies: impl Iterator<Item = usize> + Clone) -> Mass {
        let (all, mut sum) = (bodies.map(|it| &self.masses[it]), Mass::default());
        for own in all.clone() {
            sum.closed_bodies += own.closed_bodies;
            sum.open_bodies += own.open_bodies;
            sum.unweighed += own.unweighed;
            sum.volume = [0, 1].map(|it| sum.volume[it] + own.volume[it]);
            sum.grams = [0, 1].map(|it| sum.grams[it] + own.grams[it]);
            if own.grams[0] > 0.0 {
                sum.center.0 += (own.center.0 - sum.center.0) * (own.grams[0] / sum.grams[0]);
            }
        }
        let doubt = |it: &Mass| {
            it.grams[0] * it.center.1 + it.grams[1] * it.center.0.distance(sum.center.0)
        };
        sum.center.1 = all.map(doubt).sum::<f64>() / sum.grams[0];
        sum
    }

    /// None unless some body has a density.
    pub fn warnings(&self) -> Vec<String> {
        let densities =
            |body: usize| self.bodies[body].iter().filter_map(|&it| self.parts[it].density);
        let names = |is_wanted: &dyn Fn(usize) -> bool| {
            let wanted = (0..self.bodies.len()).filter(|&it| is_wanted(it));
            Vec::from_iter(wanted.map(|it| self.parts[self.bodies[it][0]].label()))
        };
        if names(&|it| densities(it).next().is_some()).is_empty() {
            return vec![];
        }
        let is_mixed = |body: usize| densities(body).any(|it| Some(it) != densities(body).next());
        let kinds = [
            (
                "the whole has no mass, as these have no density",
                names(&|it| self.masses[it].unweighed > 0),
            ),
            (
                "these are not closed, so the mass leaves them out",
                names(&|it| self.masses[it].open_bodies > 0),
            ),
            (
                "these have faces of several densities, of which the first is taken",
                names(&is_mixed),
            ),
        ];
        let unit = "the model states no unit, so its mass is that of one in millimetres; `unit` gives another";
        (kinds.into_iter().filter(|it| !it.1.is_empty()))
            .map(|(claim, names)| format!("{claim}: {}", some_of(&names)))
            .chain(self.unit.is_none().then(|| unit.into()))
            .collect()
    }
}

impl Mass {
    pub fn volume(&self) -> Option<f64> {
        (self.closed_bodies > 0).then_some(self.volume[0])
    }

    pub fn grams(&self) -> Option<f64> {
        (self.closed_bodies > 0 && self.unweighed == 0).then_some(self.grams[0])
    }

    pub fn center(&self) -> Option<DVec3> {
        self.grams().filter(|&it| it > 0.0).map(|_| self.center.0)
    }

    /// These have the digits that are true, and no symbol.
    pub fn volume_digits(&self, units: Units) -> Option<String> {
        self.volume().map(|it| units.number(it, self.volume[1], 3))
    }

    pub fn gram_digits(&self, quantity: usize) -> Option<String> {
        let [grams, doubt] = self.grams.map(|it| it * quantity as f64);
        self.grams().map(|_| true_digits(grams, doubt))
    }

    pub fn center_digits(&self, units: Units) -> Option<[String; 3]> {
        Some(self.center()?.to_array().map(|it| units.number(it, self.center.1, 1)))
    }

    /// The mass with what it leaves out or takes for granted, or why there is none.
    pub fn reading(&self, unit: Option<Unit>) -> Option<String> {
        let Some(mut words) = self.in_words() else {
            return (self.unweighed > 0)
                .then(|| format!("none: {} with no density", self.unweighed));
        };
        words.extend(unit.is_none().then_some(", if in mm"));
        words
            .extend((self.open_bodies > 0).then(|| format!(", without {} open", self.open_bodies)));
        Some(words)
    }

    /// With its symbol, and in kilograms if it is many grams.
    pub fn in_words(&self) -> Option<String> {
        let (size, symbol) = if self.grams()? >= 1e4 { (1e3, "kg") } else { (1.0, "g") };
        Some(format!("{} {symbol}", true_digits(self.grams[0] / size, self.grams[1] / size)))
    }
}
