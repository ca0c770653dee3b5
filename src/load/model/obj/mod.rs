//! Wavefront OBJ, with its MTL material libraries.

mod clouds;
mod document;
mod elements;
mod library;
mod materials;
mod meshes;
mod mtl;
mod smoothing;
mod statements;

use glam::Vec4;
use rustc_hash::FxHashSet;

use super::context::ReadContext;
use super::{defaults, repair};
use crate::load::file::Input;
use crate::load::parse_error::{Parsed, quoted, require_memory};
use crate::scene::tree::Lineage;
use crate::scene::{ColorSpace, Material, Mesh, Part};
use document::ObjFile;
use elements::{ElementGroup, Label};
use library::Library;

/// Whether its first statements are all OBJ's, and give a vertex.
pub(super) fn is_obj(bytes: &[u8]) -> bool {
    let start = crate::load::text::decode(&bytes[..bytes.len().min(1 << 16)]);
    let keywords = start.lines().filter_map(|line| line.split_whitespace().next());
    let mut keywords = keywords.filter(|word| {
        !word.starts_with('#') && !["mtllib", "usemtl", "o", "g", "s"].contains(word)
    });
    keywords.next() == Some("v")
}

pub(super) fn parse(input: &mut Input, context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let mut document = ObjFile::parse(input, context)?;
    decode_colors(&mut document.colors, context.color_space);
    let mut pieces = std::mem::take(&mut document.pieces);
    require_memory((pieces.len() * size_of::<(Part, Mesh)>() * 2) as u64)?;
    let meshes = build_meshes(&document, &mut pieces, context)?;

    let library = Library::read(&document.libraries, context);
    let definitions: Vec<_> = pieces.iter().map(|p| library.find(&p.label.material)).collect();
    let mut seen = FxHashSet::default();
    let used = definitions.iter().flatten().copied().filter(|used| seen.insert(&used.name));
    let textures = materials::textures(&used.collect::<Vec<_>>(), context);

    let (mut parts, mut object, mut number) = (Vec::new(), String::new(), 0);
    for ((piece, mut mesh), definition) in pieces.into_iter().zip(meshes).zip(definitions) {
        let material = if let Some(definition) = definition {
            materials::warn_of_unused_maps(definition, &mesh, context);
            let texture = textures.get(definition.name.as_str());
            if texture.is_some_and(|it| {
                definition.color_map.is_some()
                    && materials::repeats_texture(&mesh, it, context.color_space)
            }) {
                mesh.colors = Vec::new();
            }
            materials::material(definition, texture, &mesh, context)
        } else {
            stand_in_material(&piece.label.material, &mesh, context)
        };
        // A group may be taken up again, but an object of a name that comes back is another.
        if piece.label.object != object {
            (object, number) = (piece.label.object.clone(), number + 1);
        }
        let part = part(piece.label, mesh, material, context);
        parts.push(Part { lineage: Lineage::of(vec![number; part.groups.len() + 1]), ..part });
    }
    defaults::reveal_if_invisible(&mut parts, context);
    Ok(parts)
}

/// Vertex colours run from 0 to 1, or in some files to 255. NaN, for none, becomes 1 later.
fn decode_colors(colors: &mut [Vec4], color_space: ColorSpace) {
    let white = repair::are_bytes(colors.iter().map(|color| color.truncate().max_element()));
    let opaque = repair::are_bytes(colors.iter().map(|color| color.w));
    let [white, opaque] = [white, opaque].map(|are_bytes| if are_bytes { 255.0 } else { 1.0 });
    for color in colors {
        *color = color_space.decode_color(*color / Vec4::splat(white).with_w(opaque));
    }
}

fn build_meshes(
    document: &ObjFile,
    pieces: &mut [ElementGroup],
    context: &mut ReadContext,
) -> Parsed<Vec<Mesh>> {
    let mut builder = meshes::Builder::new(document);
    let mut meshes = Vec::new();
    let is_one_shape = |a: &ElementGroup, b: &ElementGroup| {
        a.label.object == b.label.object && a.label.group == b.label.group
    };
    for shape in pieces.chunk_by_mut(is_one_shape) {
        let mut built: Vec<_> =
            shape.iter_mut().map(|p| builder.build(p)).collect::<Parsed<_>>()?;
        smoothing::apply_groups(&mut built)?;
        for piece in built {
            meshes.push(repair::mended(piece.mesh, context)?);
        }
    }
    Ok(meshes)
}

fn stand_in_material(name: &str, mesh: &Mesh, context: &mut ReadContext) -> Material {
    // These are how Blender says that a face has no material.
    if !matches!(name, "" | "(null)" | "None") {
        context.warn(format!("material {} is not defined; a plain one stands in", quoted(name)));
    }
    Material { name: name.into(), ..defaults::default_material(mesh, None) }
}

/// A part takes its group's name, within its object; else its object's; else the file's.
fn part(label: Label, mesh: Mesh, material: Material, context: &ReadContext) -> Part {
    let mut names = vec![label.object, label.group];
    names.retain(|name| !matches!(name.as_str(), "" | "default" | "(null)"));
    names.dedup();
    let name = names.pop().unwrap_or_else(|| context.stem());
    Part { groups: names, ..Part::new(name, mesh, material) }
}
