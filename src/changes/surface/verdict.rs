//! What became of a body's surface.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::alignment::Fit;
use super::coarseness;
use super::departure::{Departure, Piece};
use super::edit::Edit;
use super::geometry::{Geometry, Surface};
use crate::geometry::form::{EXACT_LIMIT, Form, displacement, scale_of};

/// What a place in 32 bits may be off by: this share of its distance from the origin, up to this
/// share of the body's size.
const PLACE_ROUNDING: [f64; 2] = [2e-7, 1e-4];

#[derive(Clone, Debug, PartialEq)]
pub enum Reshaping {
    Edited(Arc<Edit>),
    /// A record shows that the shape is another, and not how.
    Unmeasured,
    /// A record cannot tell another shape from other triangles.
    OrRemeshed,
}

/// In the new form's space.
#[derive(Clone, Default)]
pub struct Finding {
    /// From where the body was to where it is.
    pub motion: Option<DAffine3>,
    pub reshaping: Option<Reshaping>,
    /// If a mesh was held against a solid, the most that was forgiven.
    pub coarseness: Option<f64>,
    /// Whether a record kept too little to show every edit.
    pub is_unsure: bool,
}

/// Two surfaces, with all lengths in the new one's space.
struct Pair<'a> {
    old: &'a Geometry,
    new: &'a Form,
    /// As they are placed.
    new_from_old: DAffine3,
    limit: f64,
    /// Whether the user gave the limit.
    is_stated: bool,
}

/// For each pair of an old and a new surface. `precision` is the least distance that counts.
pub fn findings(pairs: &[[&Surface; 2]], precision: Option<f64>) -> Vec<Finding> {
    // Copies of a body that all fared alike are judged once.
    let (mut distinct, mut number_of) = (Vec::new(), FxHashMap::default());
    let mut number = |pair: Pair<'_>, [old, new]: [&Surface; 2], index: usize| {
        let DAffine3 { matrix3, translation } = pair.new_from_old;
        let steps = [matrix3.x_axis, matrix3.y_axis, matrix3.z_axis].map(|it| it * 1e9);
        let place = [steps[0], steps[1], steps[2], translation * 64.0 / pair.limit];
        let key = (
            [old, new].map(|it| it.geometry.address()),
            place.map(|it| it.round().as_i64vec3()),
            (pair.limit.log2() * 8.0) as i32,
        );
        *number_of.entry(key).or_insert_with(|| {
            distinct.push(index);
            distinct.len() - 1
        })
    };
    let numbers = pairs
        .iter()
        .enumerate()
        .map(|(index, &it)| Some(number(Pair::new(it, precision)?, it, index)));
    let numbers = Vec::from_iter(numbers);
    let judge = |&index: &usize| Pair::new(pairs[index], precision).map(|pair| pair.judge());
    let found: Vec<Option<Finding>> = distinct.par_iter().with_max_len(1).map(judge).collect();
    let unsure = || Finding { is_unsure: true, ..Finding::default() };
    numbers
        .into_iter()
        .map(|it| it.and_then(|it| found[it].clone()).unwrap_or_else(unsure))
        .collect()
}

impl<'a> Pair<'a> {
    /// `None` unless the new surface is known whole.
    fn new([old, new]: [&'a Surface; 2], precision: Option<f64>) -> Option<Self> {
        let (form, unit) = (new.form()?, scale_of(&new.world_from_form));
        let new_from_old = match old.world_from_form == new.world_from_form {
            true => DAffine3::IDENTITY,
            false => new.world_from_form.inverse() * old.world_from_form,
        };
        let (old_limit, noise) = match &old.geometry {
            Geometry::Whole(form) => (form.limit, form.noise),
            Geometry::Probes(_) => (EXACT_LIMIT, EXACT_LIMIT / 8.0),
            Geometry::Sketch(sketch) => (sketch.limit, 0.0),
        };
        let mut limit =
            form.limit.max(old_limit * scale_of(&new_from_old)) + noise * scale_of(&new_from_old);
        if new_from_old != DAffine3::IDENTITY && !(old.is_exact() && new.is_exact()) {
            let far =
                [old, new].map(|it| it.world_from_form.translation.abs().max_element() / unit);
            limit += (PLACE_ROUNDING[0] * far[0].max(far[1])).min(PLACE_ROUNDING[1] * form.size());
        }
        // A distance of just the precision counts, and 64 bits round too.
        let least = 1e-9 * form.size() + 1e-14 * form.bounds.max.abs().max_element() + 1e-30;
        let limit = precision.map_or(limit, |it| it / unit * (1.0 - 1e-4)).max(least);
        Some(Self {
            old: &old.geometry,
            new: form,
            new_from_old,
            limit,
            is_stated: precision.is_some(),
        })
    }

    fn moved(&self, new_from_old: DAffine3) -> Finding {
        Finding { motion: Some(new_from_old * self.new_from_old.inverse()), ..Finding::default() }
    }

    /// Where the old form lies if it was only given another place. A record's starts at its corner.
    fn placed_anew(&self) -> DAffine3 {
        match self.old {
            Geometry::Whole(form) if form.noise == 0.0 => DAffine3::IDENTITY,
            _ => DAffine3::from_translation(self.new.bounds.min),
        }
    }

    fn keeps_scale(&self) -> bool {
        (scale_of(&self.new_from_old) - 1.0).abs() * self.new.size() <= self.limit
    }

    fn judge(&self) -> Finding {
        let placed_anew = self.placed_anew();
        let by_record = |fits: &dyn Fn(DAffine3) -> bool, otherwise: Reshaping| match () {
            () if fits(self.new_from_old) => Finding::default(),
            () if self.keeps_scale() && fits(placed_anew) => self.moved(placed_anew),
            () => Finding { reshaping: Some(otherwise), ..Finding::default() },
        };
        match self.old {
            Geometry::Whole(old) => self.judge_whole(old),
            Geometry::Probes(probes) if self.new.is_exact => {
                by_record(&|it| probes.fit_solid(self.new, it, self.limit), Reshaping::Unmeasured)
            }
            Geometry::Probes(probes) => {
                match probes.fit_mesh(self.new, self.new_from_old, self.limit) {
                    None => {
                        Finding { reshaping: Some(Reshaping::Unmeasured), ..Finding::default() }
                    }
                    coarseness => Finding { coarseness, is_unsure: true, ..Finding::default() },
                }
            }
            Geometry::Sketch(sketch) => {
                match sketch.fits(self.new, self.new_from_old, self.limit) {
                    Some(false) => {
                        let fits = |it| {
                            it != self.new_from_old
                                && sketch.fits(self.new, it, self.limit) == Some(true)
                        };
                        by_record(&fits, Reshaping::OrRemeshed)
                    }
                    fits => Finding { is_unsure: fits.is_none(), ..Finding::default() },
                }
            }
        }
    }

    fn judge_whole(&self, old: &Form) -> Finding {
        let shift = |motion: DAffine3| displacement(old.bounds, [&motion, &self.new_from_old]);
        let is_copy = old.is_copy_of(self.new);
        if is_copy && shift(DAffine3::IDENTITY) <= self.limit {
            return Finding::default();
        }
        // The probes go from a mesh to a solid, and not the other way.
        let is_reversed = old.is_exact && !self.new.is_exact;
        let directed = |motion: DAffine3| if is_reversed { motion.inverse() } else { motion };
        let fit = Fit::new(if is_reversed { [self.new, old] } else { [old, self.new] });
        let unit = if is_reversed { scale_of(&self.new_from_old).recip() } else { 1.0 };
        let reach = (self.limit + self.gap(old)) * unit;

        let compare =
            |motion, limit, is_any_enough| Comparison::new(self, old, motion, limit, is_any_enough);
        let in_place = fit.holds(directed(self.new_from_old), reach);
        let in_place = in_place.then(|| compare(self.new_from_old, self.limit, false));
        if let Some(comparison) = in_place.as_ref().filter(|it| it.agrees()) {
            return Finding { coarseness: comparison.coarseness, ..Finding::default() };
        }
        if is_copy && self.keeps_scale() {
            return self.moved(DAffine3::IDENTITY);
        }
        // A motion that was worked out from rounded points is rougher than they are. But a slight
        // one must not share an edit out between the two sides of a body.
        let roughness = if old.is_exact && self.new.is_exact { 0.4 } else { 4.0 };
        let lays_on = |motion: DAffine3| {
            let limit = (self.limit * roughness).min(shift(motion) / 4.0);
            shift(motion) > self.limit && compare(motion, limit, true).agrees()
        };
        let stated = Some(self.placed_anew()).filter(|_| self.keeps_scale());
        let was = old.bounds.transformed(&self.new_from_old);
        let slack = 2.0 * self.limit
            + if old.is_exact || self.new.is_exact { 2e-3 * self.new.size() } else { 0.0 };
        let share = |motion: DAffine3| fit.share(directed(motion), reach);
        let search = || {
            // Holes that went round in a disc are an edit, though a turn would explain them.
            let keeps_box = was.abs_diff_eq(self.new.bounds, slack);
            let start = directed(self.new_from_old);
            let has_stayed =
                share(self.new_from_old) > 0.75 || keeps_box && fit.area_share(start, reach) > 0.6;
            let is_right = |it| lays_on(directed(it));
            (!has_stayed)
                .then(|| fit.search(start, reach * roughness.max(1.0), is_right))?
                .map(directed)
        };
        let is_stated = |&it: &DAffine3| fit.holds(directed(it), reach) && lays_on(it);
        if let Some(motion) = stated.filter(is_stated).or_else(search) {
            return self.moved(motion);
        }

        // An edit is measured where the body now is, if most of it plainly went there.
        let keeps_size = was.size().abs_diff_eq(self.new.bounds.size(), 2.0 * self.limit);
        let with_box =
            DAffine3::from_translation(self.new.bounds.min - was.min) * self.new_from_old;
        let overlap = |motion| share(motion).max(fit.area_share(directed(motion), reach));
        let frames = stated.into_iter().chain(keeps_size.then_some(with_box));
        let frame = frames.filter(|&it| shift(it) > self.limit).find(|&it| {
            overlap(it) > 0.5
                && overlap(it) > overlap(self.new_from_old) + 0.1
                && share(it) >= share(self.new_from_old)
        });
        let comparison = (in_place.filter(|_| frame.is_none()))
            .unwrap_or_else(|| compare(frame.unwrap_or(self.new_from_old), self.limit, false));
        let (coarseness, agrees) = (comparison.coarseness, comparison.agrees());
        let Comparison { departures: [from_old, from_new], pieces: [lost, gained], .. } =
            comparison;
        let edit = || Edit::new([old, self.new], [(&from_old, lost), (&from_new, gained)]);
        Finding {
            reshaping: (!agrees).then(|| Reshaping::Edited(Arc::new(edit()))),
            coarseness,
            ..frame.map_or_else(Finding::default, |it| self.moved(it))
        }
    }

    /// A mesh of a solid has its edges, which may lie off its surfaces.
    fn gap(&self, old: &Form) -> f64 {
        let most = |form: &Form| {
            form.boundary().tree.indices().map(|it| form.boundary().gap(it)).fold(0.0, f64::max)
        };
        let is_mixed = old.is_exact != self.new.is_exact && !self.is_stated;
        if is_mixed {
            2.0 * most(self.new).max(most(old) * scale_of(&self.new_from_old))
        } else {
            0.0
        }
    }
}

/// Each of two surfaces held against the other, the old one first.
struct Comparison<'a> {
    departures: [Departure<'a>; 2],
    pieces: [Vec<Piece>; 2],
    coarseness: Option<f64>,
}

impl<'a> Comparison<'a> {
    fn new(
        pair: &Pair<'a>,
        old: &'a Form,
        new_from_old: DAffine3,
        limit: f64,
        is_any_enough: bool,
    ) -> Self {
        let (forms, limit) = ([old, pair.new], limit + pair.gap(old));
        let boundaries = <[_; 2]>::from(rayon::join(|| old.boundary(), || pair.new.boundary()));
        let other_from = [new_from_old, new_from_old.inverse()];
        // From the new space to that of each one's other.
        let units = [1.0, scale_of(&other_from[1])];
        let mesh = (0..2)
            .find(|&side| !forms[side].is_exact && forms[1 - side].is_exact && !pair.is_stated);
        let mut slacks = [Vec::new(), Vec::new()];
        if let Some(side) = mesh {
            let [mesh, solid] = [side, 1 - side].map(|it| boundaries[it]);
            slacks[side] = coarseness::slacks(mesh, solid, &other_from[side], limit * units[side]);
            slacks[side].iter_mut().for_each(|slack| *slack /= units[side]);
        }
        let departures = [0, 1].map(|side| {
            let slacks =
                [side, 1 - side].map(|it| slacks[it].iter().map(|it| it * units[side]).collect());
            let boundaries = [boundaries[side], boundaries[1 - side]];
            Departure::new(boundaries, other_from[side], limit * units[side], slacks)
        });
        let pieces = |side: usize| departures[side].pieces(is_any_enough);
        let pieces = rayon::join(|| pieces(0), || pieces(1)).into();
        let coarseness = mesh.map(|side| limit + slacks[side].iter().copied().fold(0.0, f64::max));
        Self { departures, pieces, coarseness }
    }

    fn agrees(&self) -> bool {
        self.pieces.iter().all(Vec::is_empty)
    }
}

impl Finding {
    /// In world space: how far `center` went, and the most that any of `corners` did.
    pub fn travel(&self, new: &Surface, center: DVec3, corners: [DVec3; 8]) -> Option<[f64; 2]> {
        let motion = new.world_from_form * self.motion? * new.world_from_form.inverse();
        let travel = |point: DVec3| motion.transform_point3(point).distance(point);
        Some([travel(center), corners.map(travel).into_iter().fold(0.0, f64::max)])
    }
}
