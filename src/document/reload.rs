//! Carries the user's changes over to a newer version of the files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Document, Selection};
use crate::scene::{Dimension, Image, NamedView, Note, Part, PartState, Scene, Style};

impl Document {
    /// Takes the camera of `old`, and each of its settings that the files have not changed since.
    /// Tells how many measurements and notes are dropped, as a part that they lie on has changed.
    pub fn inherit(&mut self, old: &Self) -> usize {
        let (stage, user) = (&mut self.stage, &old.stage);
        // With no `..`, a setting that is added and not carried over is a compile error.
        let Scene {
            image,
            camera: _,
            transparency,
            lights,
            parts,
            section,
            style,
            named_views: views,
            chosen_view: _,
            staging: _,
        } = &old.loaded.scene;
        let Image { size: _, background, antialias, dpi, color_space, show } = image;
        (stage.camera, stage.image.size, stage.shading) =
            (user.camera, user.image.size, user.shading);
        (stage.up, stage.units) = (user.up, user.units);
        if let Some((fade, own)) = stage.fade.as_mut().zip(user.fade.as_ref()) {
            fade.position = own.position;
        }
        self.is_camera_moved = true;
        keep(&mut stage.image.background, background, &user.image.background);
        keep(&mut stage.image.antialias, antialias, &user.image.antialias);
        keep(&mut stage.image.color_space, color_space, &user.image.color_space);
        keep(&mut stage.image.dpi, dpi, &user.image.dpi);
        keep(&mut stage.image.show, show, &user.image.show);
        keep(&mut stage.transparency, transparency, &user.transparency);
        keep(&mut stage.lights, lights, &user.lights);
        keep(&mut stage.section, section, &user.section);
        let notes = stage.style.notes.clone();
        keep(&mut stage.style, &Style { dimensions: Vec::new(), ..style.clone() }, &user.style);
        stage.style.notes = notes;

        let origins = origins(parts, stage.parts());
        let pairs = || origins.iter().enumerate().filter_map(|(new, old)| Some((new, (*old)?)));
        let selected = pairs().filter(|(_, old)| user.selection.contains(old));
        stage.selection = Selection::new(selected.map(|(new, _)| new).collect());
        for (new, old) in pairs() {
            let (part, file, user) = (&mut stage.parts_mut()[new], &parts[old], &user.parts()[old]);
            keep(&mut part.visible, &file.visible, &user.visible);
            keep(&mut part.uncut, &file.uncut, &user.uncut);
            keep(&mut part.offset, &file.offset, &user.offset);
            keep(&mut part.density, &file.density, &user.density);
            keep(&mut part.material.opacity, &file.material.opacity, &user.material.opacity);
            keep(&mut part.material.color, &file.material.color, &user.material.color);
        }
        self.tree.open_like(&old.tree);

        let successor = |&old: &usize| {
            let new = origins.iter().position(|&it| it == Some(old))?;
            let (before, after) = (parts.get(old)?, &self.loaded.scene.parts[new]);
            let is_same = before.world_from_model == after.world_from_model
                && before.mesh.positions == after.mesh.positions;
            is_same.then_some(new)
        };
        let mut dropped = 0;
        if stage.dimensions == style.dimensions && user.dimensions != style.dimensions {
            stage.dimensions = carried_dimensions(&user.dimensions, successor, &mut dropped);
        }
        if stage.style.notes == style.notes && user.style.notes != style.notes {
            stage.style.notes = carried_notes(&user.style.notes, successor, &mut dropped);
        }
        if user.views != *views && has_same_settings(&stage.views, views) {
            let mut carry = |view: &NamedView| {
                let state = |(part, origin): (&Part, &Option<usize>)| {
                    origin
                        .and_then(|it| view.states.get(it))
                        .copied()
                        .unwrap_or(PartState::of(part))
                };
                let style = Style {
                    dimensions: carried_dimensions(&view.style.dimensions, successor, &mut dropped),
                    notes: carried_notes(&view.style.notes, successor, &mut dropped),
                    ..view.style.clone()
                };
                let new = &self.loaded.scene.parts;
                let states = new.iter().zip(&origins).map(state).collect();
                NamedView {
                    style,
                    states,
                    first: Arc::downgrade(new[0].rest_mesh()),
                    ..view.clone()
                }
            };
            stage.views = user.views.iter().map(|it| carry(&old.widened(it))).collect();
        }
        self.view = old.view.filter(|&it| it < stage.views.len());
        dropped
    }
}

fn has_same_settings(a: &[NamedView], b: &[NamedView]) -> bool {
    let settings = |it: &NamedView| NamedView { states: Arc::default(), ..it.clone() };
    a.iter().map(settings).eq(b.iter().map(settings))
}

fn carried_dimensions(
    all: &[Dimension],
    successor: impl Fn(&usize) -> Option<usize>,
    dropped: &mut usize,
) -> Vec<Dimension> {
    let carried = Vec::from_iter(all.iter().filter_map(|dimension| {
        let parts = dimension.parts.iter().map(&successor).collect::<Option<_>>()?;
        Some(Dimension { parts, ..dimension.clone() })
    }));
    *dropped += all.len() - carried.len();
    carried
}

fn carried_notes(
    all: &[Note],
    successor: impl Fn(&usize) -> Option<usize>,
    dropped: &mut usize,
) -> Vec<Note> {
    let carried = Vec::from_iter(all.iter().filter_map(|note| {
        let part = note.part.as_ref().map_or(Some(None), |it| successor(it).map(Some))?;
        Some(Note { part, ..note.clone() })
    }));
    *dropped += all.len() - carried.len();
    carried
}

fn keep<T: Clone + PartialEq>(in_new_file: &mut T, in_old_file: &T, users: &T) {
    if in_new_file == in_old_file {
        in_new_file.clone_from(users);
    }
}

/// For each new part, the old one of the same groups, name and instance. Namesakes pair up in order.
fn origins<'a>(old: &'a [Part], new: &'a [Part]) -> Vec<Option<usize>> {
    let mut unclaimed: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, part) in old.iter().enumerate().rev() {
        unclaimed.entry((&part.groups, &part.name, &part.instance)).or_default().push(index);
    }
    let claim =
        |part: &'a Part| unclaimed.get_mut(&(&part.groups, &part.name, &part.instance))?.pop();
    new.iter().map(claim).collect()
}
