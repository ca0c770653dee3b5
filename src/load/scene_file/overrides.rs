//! `[[object.part]]`: changes to some of an object's parts.

use glam::Vec4;

use super::material::replace;
use super::mistake::{Mistake, nearest, quoted};
use super::node::Node;
use super::object_tables::PartTable;
use crate::scene::{ColorSpace, Part, Shading};

/// What can be changed in a part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Look {
    pub visible: bool,
    pub opacity: f32,
    pub color: Vec4,
    pub shading: Shading,
}

impl Look {
    pub fn of(part: &Part) -> Self {
        let (visible, material) = (part.visible, &part.material);
        Self {
            visible,
            opacity: material.opacity,
            color: material.color,
            shading: material.shading,
        }
    }
}

/// Changes those of an object's `parts` that `table` selects.
pub(super) fn apply(
    table: &PartTable,
    node: Node,
    space: ColorSpace,
    parts: &mut [Part],
) -> Result<(), Mistake> {
    for index in selected(table, node, parts)? {
        let Part { visible, material, .. } = &mut parts[index];
        replace(visible, table.visible);
        replace(&mut material.opacity, table.opacity);
        replace(&mut material.color, table.color.as_ref().map(|color| color.rgba(space)));
        replace(&mut material.shading, table.shading);
        material.validate().map_err(|fault| node.blame(fault))?;
    }
    Ok(())
}

/// The names that select `part`: its own, and its groups'.
pub(super) fn names_of(part: &Part) -> impl Iterator<Item = &str> {
    part.groups.iter().chain([&part.name]).map(String::as_str)
}

fn selected(table: &PartTable, node: Node, parts: &[Part]) -> Result<Vec<usize>, Mistake> {
    let count = parts.len();
    let candidates = match table.index {
        Some(index) if index < count => index..index + 1,
        Some(index) => {
            let message = format!("there is no part {index}: the object has {count}, from 0");
            return Err(node.key("index").mistake(message));
        }
        None if table.name.is_some() => 0..count,
        None => return Err(node.mistake("a part needs `name` or `index` to select it")),
    };
    let Some(name) = &table.name else {
        return Ok(candidates.collect());
    };
    let has_name = |&index: &usize| names_of(&parts[index]).any(|known| known == name);
    let selected: Vec<usize> = candidates.clone().filter(has_name).collect();
    if selected.is_empty() {
        let nearest = nearest(name, parts[candidates].iter().flat_map(names_of));
        let (name, nearest) = (quoted(name), quoted(nearest.unwrap_or_default()));
        let problem = match table.index {
            Some(index) => format!("part {index} is not named {name}"),
            None => format!("no part is named {name}"),
        };
        return Err(node.key("name").mistake(format!("{problem}; did you mean {nearest}?")));
    }
    Ok(selected)
}
