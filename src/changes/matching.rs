//! What became of each body.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::appearance::Kinship;
use super::pairing::{self, Likeness};
use super::record::{Body, Record};
use super::surface::{self, Finding, Reshaping, Surface};
use super::{Change, ChangeKind, Rename, settings};
use crate::geometry::form::scale_of;

/// How much of two bodies' materials is compared.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Materials {
    #[default]
    All,
    Colors,
    None,
}

/// How two records differ.
#[derive(Default)]
pub struct Differences {
    pub changes: Vec<Change>,
    pub renamed: Vec<Rename>,
    /// If meshes were held against solids, the most that was forgiven.
    pub coarseness: Option<f64>,
    /// The bodies that may have changed by less than the old record can show.
    pub unsure: Vec<String>,
    /// Whether materials differ in what was not compared.
    pub forgave_materials: bool,
    /// The fields that only the old has, and those that only the new has.
    pub lone_fields: [BTreeSet<String>; 2],
}

impl Record {
    /// `precision` is the least distance that counts, in place of the bodies' own.
    pub fn differences_from(
        &self,
        old: &Self,
        precision: Option<f64>,
        materials: Materials,
    ) -> Differences {
        let (tolerance, surfaces) =
            (self.tolerance.max(old.tolerance), old.surfaces.as_ref().zip(self.surfaces.as_ref()));
        let partners =
            pairing::partners([&old.bodies, &self.bodies], tolerance, surfaces.is_some());
        let pairs = partners.iter().enumerate().filter_map(|(old, new)| Some([old, (*new)?]));
        let paired =
            surfaces.iter().flat_map(|(old, new)| pairs.clone().map(|[a, b]| [&old[a], &new[b]]));
        let paired = Vec::from_iter(paired);
        let mut judged = surface::findings(&paired, precision).into_iter().zip(paired);

        let changes = settings::changes(&old.settings, &self.settings);
        let mut found = Differences { changes, ..Differences::default() };
        let mut is_added = vec![true; self.bodies.len()];
        for (index, (before, &partner)) in old.bodies.iter().zip(&partners).enumerate() {
            let Some(partner) = partner else {
                found.changes.push(Change::of(ChangeKind::Removed, before, [Some(index), None]));
                continue;
            };
            is_added[partner] = false;
            let pair = Pair {
                bodies: [before, &self.bodies[partner]],
                indices: [index, partner],
                tolerance,
            };
            let kinship = match judged.next() {
                Some((finding, surfaces)) => pair.by_surfaces(finding, surfaces, &mut found),
                None => pair.by_sums(&mut found),
            };
            pair.by_materials(kinship, materials, &mut found);
            pair.by_values(&mut found);
            found.renamed.extend(pair.renames());
        }
        for (index, body) in self.bodies.iter().enumerate().filter(|it| is_added[it.0]) {
            found.changes.push(Change::of(ChangeKind::Added, body, [None, Some(index)]));
        }
        let mut seen = FxHashSet::default();
        found.renamed.retain(|it| seen.insert(it.clone()));
        found
    }
}

/// A body as it was and as it is.
struct Pair<'a> {
    bodies: [&'a Body; 2],
    indices: [usize; 2],
    tolerance: f64,
}

impl Pair<'_> {
    fn change(&self, kind: ChangeKind) -> Change {
        Change::of(kind, self.bodies[1], self.indices.map(Some))
    }

    /// `shift` is how far its centre went, and `swing` the most that any of it did.
    fn moved(&self, shift: f64, swing: f64) -> Change {
        let [old, new] = self.bodies;
        let is_turn = shift <= 2.0 * self.tolerance && swing > 2.0 * shift;
        let turn = Some(old.shape.turn_to(&new.shape)).filter(|&it| it > self.tolerance);
        let distance = Some(if is_turn { turn.unwrap_or(swing) } else { shift });
        Change { distance, is_turn, ..self.change(ChangeKind::Moved) }
    }

    fn by_sums(&self, found: &mut Differences) -> Kinship {
        let [old, new] = self.bodies;
        if !Likeness::Congruent.holds(self.bodies, self.tolerance) {
            found.changes.push(self.change(ChangeKind::Shape));
            return Kinship::Reshaped;
        }
        if !Likeness::InPlace.holds(self.bodies, self.tolerance) {
            found
                .changes
                .push(self.moved(old.shape.center.distance(new.shape.center), f64::INFINITY));
        }
        Kinship::Alike
    }

    fn by_surfaces(
        &self,
        finding: Finding,
        [old, new]: [&Surface; 2],
        found: &mut Differences,
    ) -> Kinship {
        let (shape, unit) = (&self.bodies[0].shape, scale_of(&new.world_from_form));
        let is_measured = matches!(finding.reshaping, None | Some(Reshaping::Edited(_)));
        // A record that cannot follow a body to its new place still has its sums.
        let holds = |likeness: Likeness| likeness.holds(self.bodies, self.tolerance);
        if !is_measured && holds(Likeness::Congruent) && !holds(Likeness::Boxed(0.005)) {
            return self.by_sums(found);
        }
        let travel = finding.travel(new, shape.center, shape.bounds().corners());
        let moved = travel.map(|[shift, swing]| self.moved(shift, swing));
        let reshaped = finding.reshaping.map(|reshaping| {
            let mut change = self.change(ChangeKind::Shape);
            if let Reshaping::Edited(edit) = &reshaping {
                change.deviation = Some(edit.deviation * unit);
                change.volume_change = edit.volume_change.map(|it| it * unit.powi(3));
                change.regions =
                    edit.regions(&new.world_from_form).iter().map(|it| it.bounds).collect();
            }
            Change { reshaping: Some(reshaping), ..change }
        });
        let kinship = match [old, new].map(Surface::mesh_size) {
            _ if reshaped.is_some() => Kinship::Reshaped,
            _ if old.is_exact() || new.is_exact() => Kinship::Solid,
            [Some(old), Some(new)] if old != new => Kinship::Remeshed,
            _ => Kinship::Alike,
        };
        found.changes.extend(reshaped.into_iter().chain(moved));
        found.unsure.extend(self.bodies[1].path.last().filter(|_| finding.is_unsure).cloned());
        if let Some(own) = finding.coarseness {
            found.coarseness = Some(found.coarseness.unwrap_or(0.0).max(own * unit));
        }
        kinship
    }

    fn by_materials(&self, kinship: Kinship, materials: Materials, found: &mut Differences) {
        let [old, new] = self.bodies;
        let has_stayed = found.changes.last().is_none_or(|it| it.bodies != self.indices.map(Some));
        if old.appearance.matches(&new.appearance, kinship)
            && old.values.is_colored_like(&new.values)
            && (!has_stayed || old.shape.is_painted_like(&new.shape, self.tolerance))
        {
            return;
        }
        match materials {
            Materials::None => found.forgave_materials = true,
            Materials::Colors if old.appearance.has_colors_of(&new.appearance) => {
                found.forgave_materials = true
            }
            _ => found.changes.push(self.change(ChangeKind::Material)),
        }
    }

    fn by_values(&self, found: &mut Differences) {
        let [old, new] = self.bodies.map(|body| &body.values);
        found.lone_fields[0].extend(old.beyond(new));
        found.lone_fields[1].extend(new.beyond(old));
        let fields = new.changed_from(old);
        if !fields.is_empty() {
            found.changes.push(Change { fields, ..self.change(ChangeKind::Values) });
        }
    }

    /// Of its groups too, if it is as deep in the tree as it was.
    fn renames(&self) -> impl Iterator<Item = Rename> {
        let [old, new] = self.bodies.map(|body| &body.path);
        let count = if old.len() == new.len() { old.len() } else { 1 };
        let names = old[old.len() - count..].iter().zip(&new[new.len() - count..]);
        names
            .filter(|(from, to)| from != to)
            .map(|(from, to)| Rename { from: from.clone(), to: to.clone() })
    }
}
