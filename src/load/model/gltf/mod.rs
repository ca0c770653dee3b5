//! glTF 2.0 and GLB: the default scene, in its default pose.

mod accessor;
mod budget;
mod buffers;
mod container;
mod glossiness;
mod json;
mod materials;
mod meshopt;
mod nodes;
mod parts;
mod pose;
mod primitive;
mod tangents;
mod textures;
mod vertices;

use std::collections::{BTreeMap, BTreeSet};

use super::look;
use super::source::Source;
use crate::load::flaw::Parsed;
use crate::load::texture::Oven;
use crate::scene::Part;
use buffers::Buffers;
use json::{Node, Whole};
use materials::Look;
use nodes::Placement;
use textures::Textures;

pub(super) fn parse(bytes: &[u8], source: &mut Source) -> Parsed<Vec<Part>> {
    let (mut document, glb_buffer) = container::open(bytes)?;
    if document.nodes.is_empty() && document.scenes.iter().all(|scene| scene.nodes.is_empty()) {
        // A library of meshes, with no scene, shows each where it lies.
        let holder = |mesh| Node { mesh: Some(Whole(mesh)), ..Node::default() };
        document.nodes = (0..document.meshes.len()).map(holder).collect();
    }
    let buffers = Buffers::new(&document, glb_buffer, source.folder());
    buffers.budget.earn(bytes.len());

    let placements = nodes::scene(&document)?;
    let looks = looks(&placements, &buffers, source)?;
    let parts = parts::place(&placements, &looks, &buffers, source)?;
    source.files.extend(buffers.files());
    if !parts.is_empty() && parts.iter().all(look::is_invisible) {
        source.warn("every material is wholly transparent (alpha 0), so nothing shows");
    }
    Ok(parts)
}

/// The materials that the scene uses, by index. Only their images are decoded.
fn looks(
    placements: &[Placement],
    buffers: &Buffers,
    source: &mut Source,
) -> Parsed<BTreeMap<Whole, Look>> {
    let document = buffers.document;
    let meshes: BTreeSet<Whole> =
        placements.iter().filter_map(|placement| document.nodes[placement.node].mesh).collect();
    let mut used = BTreeMap::new();
    for mesh in meshes {
        let primitives = &mesh.of(&document.meshes, "mesh")?.primitives;
        for index in primitives.iter().filter_map(|primitive| primitive.material) {
            used.insert(index, index.of(&document.materials, "material")?);
        }
    }
    let uses = used.values().flat_map(|json| materials::texture_uses(json)).flatten();
    let textures = Textures::decode(&uses.collect::<Vec<_>>(), buffers, source)?;
    let mut oven = Oven::default();
    let look = |(index, json): (Whole, _)| match Look::new(json, &textures, &mut oven, source) {
        Ok(look) => Ok((index, look)),
        Err(flaw) => Err(flaw.within(format_args!("material {}", index.0))),
    };
    used.into_iter().map(look).collect()
}
