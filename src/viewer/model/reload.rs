//! Carries the user's changes over to a newer version of the files.

use rustc_hash::FxHashMap;

use super::{Document, Selection};
use crate::scene::{Dimension, Image, Part, Scene, Style};

impl Document {
    /// Takes the camera of `old`, and each of its settings that the files have not changed since.
    /// Tells how many measurements are dropped, as a part that they lie on has changed.
    pub fn inherit(&mut self, old: &Self) -> usize {
        let (stage, user) = (&mut self.stage, &old.stage);
        // With no `..`, a setting that is added and not carried over is a compile error.
        let Scene { image, camera: _, transparency, lights, parts, section, style } =
            &old.loaded.scene;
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
        keep(&mut stage.style, &Style { dimensions: Vec::new(), ..style.clone() }, &user.style);

        let origins = origins(parts, stage.parts());
        let pairs = || origins.iter().enumerate().filter_map(|(new, old)| Some((new, (*old)?)));
        let selected = pairs().filter(|(_, old)| user.selection.contains(old));
        stage.selection = Selection::new(selected.map(|(new, _)| new).collect());
        for (new, old) in pairs() {
            let (part, file, user) = (&mut stage.parts_mut()[new], &parts[old], &user.parts()[old]);
            keep(&mut part.visible, &file.visible, &user.visible);
            keep(&mut part.density, &file.density, &user.density);
            keep(&mut part.material.opacity, &file.material.opacity, &user.material.opacity);
            keep(&mut part.material.color, &file.material.color, &user.material.color);
        }
        self.tree.open_like(&old.tree);

        if stage.dimensions != style.dimensions || user.dimensions == style.dimensions {
            return 0;
        }
        let successor = |&old: &usize| {
            let new = origins.iter().position(|&it| it == Some(old))?;
            let (before, after) = (&parts[old], &self.loaded.scene.parts[new]);
            let is_same = before.world_from_model == after.world_from_model
                && before.mesh.positions == after.mesh.positions;
            is_same.then_some(new)
        };
        let carried = user.dimensions.iter().filter_map(|dimension| {
            let parts = dimension.parts.iter().map(successor).collect::<Option<_>>()?;
            Some(Dimension { parts, ..dimension.clone() })
        });
        stage.dimensions = carried.collect();
        user.dimensions.len() - stage.dimensions.len()
    }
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
