//! `[[view]]`: the scene's named views.

use super::diagnostic::{Diagnostic, quoted};
use super::node::TomlValue;
use super::object::Object;
use super::tables::{SceneTable, ViewTable};
use super::{overrides, settings};
use crate::scene::{NamedView, Scene};

const MOST_VIEWS: usize = 1000;

/// `base` has the file's own settings, and `objects` its parts. Each view comes with whether it
/// says which way is up.
pub(super) fn read(
    tables: &[ViewTable],
    list: TomlValue,
    base: &Scene,
    objects: &[Object],
) -> Result<Vec<(NamedView, bool)>, Diagnostic> {
    let mut views = Vec::<(NamedView, bool)>::new();
    for (index, table) in tables.iter().enumerate() {
        let (ViewTable { name, camera, transparency, style, section, part }, node) =
            (table.clone(), list.item(index));
        if index == MOST_VIEWS {
            return Err(node.error(format!("too many views: the limit is {MOST_VIEWS}")));
        }
        if name.trim().is_empty() || views.iter().any(|it| it.0.name == name) {
            let problem = format!("a view needs a name of its own, not {}", quoted(&name));
            return Err(node.key("name").error(problem));
        }
        let states_up = camera.as_ref().is_some_and(|it| it.up.is_some());
        let own = SceneTable { camera, transparency, style, section, ..SceneTable::default() };
        let mut scene = settings::scene(&own, node)?;
        scene.parts.extend(objects.iter().flat_map(|it| &it.parts).cloned());
        overrides::apply(&part, node.key("part"), base.image.color_space, &mut scene.parts)?;
        views.push((NamedView::of(name, &scene), states_up));
    }
    Ok(views)
}
