//! Tells what has become of each part since the last scene, so that only that is worked out again.
//!
//! A part's fields are public, so nothing reports a change: they are compared with what was kept.
//! The tree and the choices by name last while the names do, and a part's box while it stays put.

use std::sync::{Arc, Weak};

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::{Assembly, Body};
use super::selection::Chosen;
use crate::cache::address;
use crate::error::Result;
use crate::scene::tree::{Lineage, place_of};
use crate::scene::{Bounds, Mesh, Part, Style, Tree};
use crate::timing::timed;

/// All that gives a part its place in the tree, and that selects it.
struct Names {
    name: String,
    groups: Vec<String>,
    instance: Option<String>,
    lineage: Lineage,
    is_guide: bool,
}

impl Names {
    fn of(part: &Part) -> Self {
        let Part { name, groups, instance, lineage, .. } = part.clone();
        Self { name, groups, instance, lineage, is_guide: part.is_guide() }
    }

    fn fit(&self, part: &Part) -> bool {
        (&self.name, &self.groups, &self.instance, &self.lineage, self.is_guide)
            == (&part.name, &part.groups, &part.instance, &part.lineage, part.is_guide())
    }
}

#[derive(Clone, Default)]
struct Placed {
    /// It keeps the address from being reused.
    mesh: Weak<Mesh>,
    world_from_model: DAffine3,
    bounds: Option<Bounds>,
}

#[derive(Default)]
pub struct Identities {
    names: Vec<Names>,
    /// The parts that make one body if they have one transform.
    families: Vec<Vec<usize>>,
    /// By the names to hide, to show alone and to focus on.
    chosen: Option<([Vec<String>; 3], Chosen)>,
    placed: Vec<Placed>,
    assembly: Option<Assembly>,
}

impl Identities {
    /// Checks `parts`, and the meshes that are new among them.
    pub fn validate(&self, parts: &[Part]) -> Result<()> {
        let mut seen = FxHashSet::default();
        parts.iter().enumerate().try_for_each(|(index, part)| {
            let known = self.placed.get(index).map(|it| it.mesh.as_ptr());
            match known != Some(Arc::as_ptr(&part.mesh)) && seen.insert(address(&part.mesh)) {
                true => part.validate_with_mesh(),
                false => part.validate().map_err(|fault| part.blame(fault)),
            }
        })
    }

    pub fn chosen(&mut self, style: &Style, parts: &[Part]) -> Result<&Chosen> {
        self.follow_names(parts);
        let patterns = [&style.hide, &style.only, &style.focus];
        let known = match self.chosen.take().filter(|known| known.0.each_ref() == patterns) {
            Some(known) => known,
            None => (patterns.map(Vec::clone), Chosen::of(style, parts)?),
        };
        Ok(&self.chosen.insert(known).1)
    }

    pub fn assembly(&mut self, parts: &[Part]) -> &mut Assembly {
        let parts = self.follow_names(parts);
        self.placed.resize(parts.len(), Placed::default());
        let follow =
            |(known, part @ &Part { ref mesh, world_from_model, .. }): (&mut Placed, &Part)| {
                let has_changed = !part.is_guide()
                    && (known.mesh.as_ptr(), known.world_from_model)
                        != (Arc::as_ptr(mesh), world_from_model);
                if has_changed {
                    *known = Placed {
                        mesh: Arc::downgrade(mesh),
                        world_from_model,
                        bounds: part.bounds(),
                    };
                }
                has_changed
            };
        let changes = self.placed.par_iter_mut().zip(parts).map(follow);
        if changes.reduce(|| false, |a, b| a | b) {
            self.assembly = None;
        }
        self.assembly
            .get_or_insert_with(|| Assembly::new(bodies(&self.families, &self.placed, parts)))
    }

    /// Gives `parts` without the guides at their end, which only some of a viewer's scenes have.
    fn follow_names<'a>(&mut self, parts: &'a [Part]) -> &'a [Part] {
        let parts =
            &parts[..parts.iter().rposition(|it| !it.is_guide()).map_or(0, |last| last + 1)];
        let fits = |(names, part): (&Names, &Part)| names.fit(part);
        if self.names.len() != parts.len() || !self.names.iter().zip(parts).all(fits) {
            let nodes = timed("build the tree", || Tree::by_names(parts)).nodes.into_iter();
            let leaves = nodes.filter(|node| node.children.is_empty()).map(|node| node.parts);
            self.families = leaves.filter(|family| !parts[family[0]].is_guide()).collect();
            self.names = parts.iter().map(Names::of).collect();
            (self.chosen, self.assembly) = (None, None);
        }
        parts
    }
}

/// In the order of [`Scene::tree`](crate::Scene::tree).
fn bodies(families: &[Vec<usize>], placed: &[Placed], parts: &[Part]) -> Vec<Body> {
    let mut sets = Vec::with_capacity(families.len());
    for family in families {
        if family[1..].iter().all(|&it| place_of(&parts[it]) == place_of(&parts[family[0]])) {
            sets.push(family.clone());
        } else {
            let mut by_place = FxHashMap::<_, Vec<usize>>::default();
            family
                .iter()
                .for_each(|&it| by_place.entry(place_of(&parts[it])).or_default().push(it));
            sets.extend(by_place.into_values());
        }
    }
    sets.sort_unstable_by_key(|set| set[0]);
    let body = |set: Vec<usize>| Body {
        bounds: set.iter().filter_map(|&part| placed[part].bounds).reduce(Bounds::union),
        place: parts[set[0]].world_from_model.translation,
        parts: set,
    };
    sets.into_iter().map(body).collect()
}
