//! glTF 2.0 and GLB: the default scene, at rest, with what can move it.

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
mod rig;
mod tangents;
mod textures;
mod vertices;

use std::collections::{BTreeMap, BTreeSet};

use super::context::ReadContext;
use super::defaults;
use crate::load::parse_error::Parsed;
use crate::load::texture::TextureBaker;
use crate::scene::Part;
use buffers::Buffers;
use json::{Node, Whole};
use materials::BoundMaterial;
use nodes::Placement;
pub(crate) use pose::{Deformation, Target};
pub(crate) use primitive::Deformer;
use textures::Textures;

pub(super) fn is_gltf(bytes: &[u8]) -> bool {
    let has = |key: &[u8]| bytes.windows(key.len()).any(|it| it == key);
    let start = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    bytes.starts_with(b"glTF") || start.starts_with(b"{") && has(b"\"asset\"") && has(b"\"meshes\"")
}

pub(super) fn parse(bytes: &[u8], context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let (mut document, glb_buffer) = container::open(bytes, context)?;
    if document.nodes.is_empty() && document.scenes.iter().all(|scene| scene.nodes.is_empty()) {
        // A library of meshes, with no scene, shows each where it lies.
        let holder = |mesh| Node { mesh: Some(Whole(mesh)), ..Node::default() };
        document.nodes = (0..document.meshes.len()).map(holder).collect();
    }
    let buffers = Buffers::new(&document, glb_buffer, context.disk, context.folder());
    buffers.budget.earn(bytes.len());

    let placements = nodes::scene(&document)?;
    let bound_materials = bound_materials(&placements, &buffers, context)?;
    let (mut parts, origins) = parts::place(&placements, &bound_materials, &buffers, context)?;
    if let Err(fault) =
        rig::attach(&mut parts, &origins, &placements, &bound_materials, &buffers, context)
    {
        context.warn(format!("its animations, cameras and lights are left out: {fault}"));
    }
    context.files.extend(buffers.files());
    if !parts.is_empty() && parts.iter().all(defaults::is_invisible) {
        context.warn("every material is wholly transparent (alpha 0), so nothing shows");
    }
    Ok(parts)
}

/// The materials that the scene uses, by index. Only their images are decoded.
fn bound_materials(
    placements: &[Placement],
    buffers: &Buffers,
    context: &mut ReadContext,
) -> Parsed<BTreeMap<Whole, BoundMaterial>> {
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
    let textures = Textures::decode(&uses.collect::<Vec<_>>(), buffers, context)?;
    let mut baker = TextureBaker::default();
    let bound = |(index, json): (Whole, _)| match BoundMaterial::new(
        json, &textures, &mut baker, context,
    ) {
        Ok(bound) => Ok((index, bound)),
        Err(fault) => Err(fault.within(format_args!("material {}", index.0))),
    };
    let bound = used.into_iter().map(bound).collect();
    baker.warnings.into_iter().for_each(|warning| context.warn(warning));
    bound
}
