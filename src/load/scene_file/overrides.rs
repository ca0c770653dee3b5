//! `[[object.part]]`: changes to some of an object's parts.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::diagnostic::{Diagnostic, nearest, quoted};
use super::material::replace;
use super::node::TomlValue;
use super::object_tables::PartTable;
use crate::scene::validate::{self, check_density};
use crate::scene::{ColorSpace, Part, named};

/// The parts that have each name; and those whose placements do.
type Names = [FxHashMap<String, Vec<usize>>; 2];

/// Changes those of an object's `parts` that each of `tables`, the items of `list`, selects.
pub(super) fn apply(
    tables: &[PartTable],
    list: TomlValue,
    space: ColorSpace,
    parts: &mut [Part],
) -> Result<(), Diagnostic> {
    let mut names = Names::default();
    for (index, part) in parts.iter().enumerate().take_while(|_| !tables.is_empty()) {
        let own =
            part.names().map(|it| (0, it)).chain(part.instances().flatten().map(|it| (1, it)));
        own.for_each(|(kind, name)| names[kind].entry(name.into()).or_default().push(index));
    }
    let apply = |(index, table)| apply_one(table, list.item(index), space, parts, &names);
    tables.iter().enumerate().try_for_each(apply)
}

fn apply_one(
    table: &PartTable,
    node: TomlValue,
    space: ColorSpace,
    parts: &mut [Part],
    names: &Names,
) -> Result<(), Diagnostic> {
    table.density.map_or(Ok(()), check_density).map_err(|it| node.key("density").error(it))?;
    let offset_stated = table.offset.map(DVec3::from);
    offset_stated
        .map_or(Ok(()), |it| validate::point("offset", it))
        .map_err(|it| node.blame(it))?;
    for index in selected(table, node, parts, names)? {
        let Part { visible, focused, material, density, uncut, offset, .. } = &mut parts[index];
        replace(uncut, table.uncut);
        replace(offset, offset_stated);
        *density = table.density.or(*density);
        replace(visible, table.visible);
        replace(focused, table.focus);
        replace(&mut material.opacity, table.opacity);
        replace(&mut material.color, table.color.as_ref().map(|color| color.rgba(space)));
        replace(&mut material.shading, table.shading);
        material.validate().map_err(|fault| node.blame(fault))?;
    }
    Ok(())
}

fn selected(
    table: &PartTable,
    node: TomlValue,
    parts: &[Part],
    names: &Names,
) -> Result<Vec<usize>, Diagnostic> {
    let count = parts.len();
    let candidates = match table.index {
        Some(index) if index < count => index..index + 1,
        Some(index) => {
            let message = format!("there is no part {index}: the object has {count}, from 0");
            return Err(node.key("index").error(message));
        }
        None if table.name.is_some() => 0..count,
        None => return Err(node.error("a part needs `name` or `index` to select it")),
    };
    let Some(name) = &table.name else {
        return Ok(candidates.collect());
    };
    if let Some(known) = names.iter().find_map(|it| it.get(name)).filter(|_| table.index.is_none())
    {
        return Ok(known.clone());
    }
    let found = named(&parts[candidates.clone()], |known| known == name);
    let selected: Vec<usize> = found.into_iter().map(|index| candidates.start + index).collect();
    if selected.is_empty() {
        let nearest = nearest(name, parts[candidates].iter().flat_map(Part::all_names));
        let (name, nearest) = (quoted(name), quoted(nearest.unwrap_or_default()));
        let problem = match table.index {
            Some(index) => format!("part {index} is not named {name}"),
            None => format!("no part is named {name}"),
        };
        return Err(node.key("name").error(format!("{problem}; did you mean {nearest}?")));
    }
    Ok(selected)
}
