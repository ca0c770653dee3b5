//! Turns MTL definitions into materials.

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::mtl::{Definition, Map};
use crate::load::model::context::ReadContext;
use crate::load::model::defaults::{self, LUMINANCE};
use crate::load::parse_error::{Parsed, quoted};
use crate::load::texture::{TextureBaker, sample};
use crate::scene::{ColorSpace, Material, Mesh, Texture, TextureMap, Wrap};

/// Materials that pair the same maps share the result, if they are within this many pairs.
const RECIPES_KEPT: usize = 256;

/// The texture of each definition, by its name, with its `map_d` merged into the alpha.
pub(super) fn textures<'a>(
    definitions: &[&'a Definition],
    context: &mut ReadContext,
) -> FxHashMap<&'a str, TextureMap> {
    let maps = |definition: &'a Definition| [&definition.color_map, &definition.alpha_map];
    let all_maps = definitions.iter().copied().flat_map(maps).flatten();
    let names: Vec<_> = all_maps.map(|map| (map.folder.as_path(), map.file.as_str())).collect();
    let mut decoded = context.textures(&names).into_iter();

    let (mut baker, mut textures) = (TextureBaker::default(), FxHashMap::default());
    let mut merged = Vec::new();
    for &definition in definitions {
        let [color, alpha] =
            maps(definition).map(|map| Some(texture_map(map.as_ref()?, decoded.next()??)));
        let texture = match alpha.zip(definition.alpha_map.as_ref()) {
            None => color,
            Some((alpha, map)) => {
                let recipe = (color, alpha, map.channel);
                let known =
                    merged.iter().rev().take(RECIPES_KEPT).find(|(known, _)| *known == recipe);
                known.map(|(_, texture)| Option::clone(texture)).unwrap_or_else(|| {
                    let baked = with_alpha(recipe.0.as_ref(), &recipe.1, map.channel, &mut baker);
                    let baked = context.texture_or_warning(&map.file, baked).flatten();
                    let texture = baked.or(recipe.0.clone());
                    merged.push((recipe, texture.clone()));
                    texture
                })
            }
        };
        textures.extend(texture.map(|texture| (definition.name.as_str(), texture)));
    }
    baker.warnings.into_iter().for_each(|warning| context.warn(warning));
    textures
}

fn texture_map(map: &Map, texture: Arc<Texture>) -> TextureMap {
    let mut result =
        TextureMap { texture_from_uv: map.texture_from_uv, ..TextureMap::new(texture) };
    if map.is_clamped {
        result.sampler.wrap = [Wrap::Clamp; 2];
    }
    result
}

/// With no `-imfchan`, a mask's alpha counts if it has any, and otherwise its brightness.
fn with_alpha(
    color: Option<&TextureMap>,
    mask: &TextureMap,
    channel: Option<u8>,
    baker: &mut TextureBaker,
) -> Parsed<Option<TextureMap>> {
    let weights = match channel {
        Some(b'r') => Vec4::X,
        Some(b'g') => Vec4::Y,
        Some(b'b') => Vec4::Z,
        Some(b'm') => Vec4::W,
        None if mask.texture.has_alpha() => Vec4::W,
        _ => LUMINANCE,
    };
    // Exporters name the colour map again to mean its alpha, even if it has none.
    let is_same = color.is_some_and(|it| Arc::ptr_eq(&it.texture, &mask.texture));
    let is_aligned = color.is_some_and(|it| it.texture_from_uv == mask.texture_from_uv);
    let is_plain = mask.texture_from_uv == Affine2::IDENTITY || !mask.texture.has_alpha();
    if is_same && matches!(channel, None | Some(b'm')) && (is_aligned || is_plain) {
        return Ok(color.cloned());
    }
    baker.bake([color, Some(mask)], |[color, mask]| color.with_w(mask.dot(weights)))
}

/// Whether the vertices have the texture's own colours, as scanners write. Their product would be
/// too dark.
pub(super) fn repeats_texture(mesh: &Mesh, map: &TextureMap, color_space: ColorSpace) -> bool {
    let vertices = mesh.colors.iter().zip(&mesh.uvs).step_by(mesh.colors.len() / 4096 + 1);
    let differences = vertices.map(|(color, &uv)| {
        // Atlases have gaps between charts, and vertices lie at the charts' very edges.
        let texel = sample(map, map.texture_from_uv.transform_point2(uv) * 0.9999 + 0.00005);
        let own = color.truncate().map(|channel| color_space.encode(channel));
        (own - texel.truncate()).abs().max_element()
    });
    let (alike, all) =
        differences.fold((0, 0), |(alike, all), it| (alike + usize::from(it < 0.2), all + 1));
    2 * alike > all && mesh.colors.iter().all(|color| color.w == 1.0)
}

/// The material that `definition` gives `mesh`. `texture` is the definition's own.
pub(super) fn material(
    definition: &Definition,
    texture: Option<&TextureMap>,
    mesh: &Mesh,
    context: &mut ReadContext,
) -> Material {
    let texture = texture.filter(|_| !mesh.uvs.is_empty()).cloned();
    let mut material = defaults::default_material(mesh, texture);
    material.name.clone_from(&definition.name);
    // Exporters leave `Kd` black when a texture or the vertices give the colour.
    let is_coloured_otherwise =
        definition.color_map.is_some() || mesh.colors.iter().any(|&color| color != Vec4::ONE);
    if let Some(diffuse) =
        definition.diffuse.filter(|&kd| kd != Vec3::ZERO || !is_coloured_otherwise)
    {
        material.color = diffuse.extend(1.0);
    }
    material.shininess = definition.shininess.unwrap_or(material.shininess);
    // `Ns 0` would spread the highlight over the whole surface and wash it out.
    let is_matt =
        material.shininess < 1.0 || definition.illumination.is_some_and(|model| model < 2.0);
    material.specular = if is_matt { Vec3::ZERO } else { definition.specular };
    if !definition.has_emissive_map {
        material.emissive = definition.emissive;
    }
    material.opacity = opacity(definition, context);
    material
}

/// `d` is opacity and wins; `Tr` is its opposite, but for exporters that take it for the same.
fn opacity(definition: &Definition, context: &mut ReadContext) -> f32 {
    match (definition.dissolve, definition.transparency) {
        (Some(0.0), _) if definition.alpha_map.is_some() => 1.0,
        (Some(dissolve), _) => dissolve.min(1.0),
        (None, Some(1.0..)) => {
            let name = quoted(&definition.name);
            context.warn(format!(
                "material {name} has `Tr 1`, wholly transparent; it is drawn opaque"
            ));
            1.0
        }
        (None, transparency) => 1.0 - transparency.unwrap_or(0.0),
    }
}

/// Names the definition's maps that will not show on `mesh`.
pub(super) fn warn_of_unused_maps(definition: &Definition, mesh: &Mesh, context: &mut ReadContext) {
    let used = || [&definition.color_map, &definition.alpha_map].into_iter().flatten();
    let mut warn = |file: &str, why: &str| {
        context.warn(format!("texture {} is left out: {why}", quoted(file)));
    };
    for map in used().filter(|_| mesh.uvs.is_empty() && mesh.triangle_count() > 0) {
        warn(&map.file, "faces that use it have no texture coordinates");
    }
    for file in definition.unused_maps.iter().filter(|file| used().all(|map| map.file != **file)) {
        warn(file, "of an MTL file's maps, only `map_Kd` and `map_d` are drawn");
    }
}
