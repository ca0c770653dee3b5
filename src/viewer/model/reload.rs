//! Carries the user's changes over to a newer version of the files.

use rustc_hash::FxHashMap;

use super::{Document, Selection};
use crate::scene::Part;

impl Document {
    /// Takes the camera of `old`, and each of its settings that the files have not changed since.
    pub fn inherit(&mut self, old: &Self) {
        let (stage, user, file) = (&mut self.stage, &old.stage, &old.loaded.scene);
        (stage.camera, stage.image.size) = (user.camera, user.image.size);
        (stage.shading, stage.is_x_ray) = (user.shading, user.is_x_ray);
        self.is_camera_moved = true;
        keep(&mut stage.image.background, &file.image.background, &user.image.background);
        keep(&mut stage.image.show, &file.image.show, &user.image.show);
        keep(&mut stage.transparency, &file.transparency, &user.transparency);
        keep(&mut stage.lights, &file.lights, &user.lights);
        keep(&mut stage.section, &file.section, &user.section);

        let origins = origins(&file.parts, stage.parts());
        let pairs = || origins.iter().enumerate().filter_map(|(new, old)| Some((new, (*old)?)));
        let selected = pairs().filter(|(_, old)| user.selection.contains(old));
        stage.selection = Selection::new(selected.map(|(new, _)| new).collect());
        for (new, old) in pairs() {
            let (part, file, user) =
                (&mut stage.parts_mut()[new], &file.parts[old], &user.parts()[old]);
            keep(&mut part.visible, &file.visible, &user.visible);
            keep(&mut part.material.opacity, &file.material.opacity, &user.material.opacity);
            keep(&mut part.material.color, &file.material.color, &user.material.color);
        }
        self.tree.open_like(&old.tree);
    }
}

fn keep<T: Clone + PartialEq>(in_new_file: &mut T, in_old_file: &T, users: &T) {
    if in_new_file == in_old_file {
        in_new_file.clone_from(users);
    }
}

/// For each new part, the old one of the same groups and name. Namesakes pair up in order.
fn origins(old: &[Part], new: &[Part]) -> Vec<Option<usize>> {
    let mut unclaimed: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, part) in old.iter().enumerate().rev() {
        unclaimed.entry((&part.groups, &part.name)).or_default().push(index);
    }
    new.iter().map(|part| unclaimed.get_mut(&(&part.groups, &part.name))?.pop()).collect()
}
