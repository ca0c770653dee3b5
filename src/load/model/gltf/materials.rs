//! glTF's materials, all brought to the metallic-roughness model.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::{Vec3, Vec4};

use super::glossiness;
use super::json::{self, TextureUse, share};
use super::textures::Textures;
use crate::load::model::context::ReadContext;
use crate::load::model::defaults::{self, LUMINANCE};
use crate::load::parse_error::{Parsed, quoted, refuse};
use crate::load::texture::TextureBaker;
use crate::scene::{AlphaMode, AlphaTest, Compare, Material, Shading, TextureMap, UvSet};

/// A material, and what it needs of a mesh.
#[derive(Clone)]
pub(super) struct BoundMaterial {
    pub material: Material,
    /// The numbers of the `TEXCOORD` attributes that become the first and the second set.
    pub uv_sets: [Option<usize>; 2],
}

impl BoundMaterial {
    /// That of a primitive, among `all` by their indices.
    pub fn of<'a>(
        json: &super::json::Primitive,
        all: &'a BTreeMap<super::json::Whole, Self>,
    ) -> Cow<'a, Self> {
        let plain = || Cow::Owned(Self::plain(json.attributes.contains_key("COLOR_0")));
        json.material.and_then(|index| all.get(&index)).map_or_else(plain, Cow::Borrowed)
    }

    /// For a primitive with no material. glTF's own default, rough white metal, shows no shape.
    fn plain(has_vertex_colors: bool) -> Self {
        let material = Material {
            shading: Shading::Pbr,
            alpha_mode: AlphaMode::Opaque,
            single_sided: true,
            ..Material::new(defaults::default_color(has_vertex_colors))
        };
        Self { material, uv_sets: [Some(0), None] }
    }

    pub fn new(
        json: &json::Material,
        textures: &Textures,
        baker: &mut TextureBaker,
        context: &mut ReadContext,
    ) -> Parsed<Self> {
        let uses = texture_uses(json);
        let uv_sets = uv_sets(&uses);
        let [color, finish, normal, emissive, occlusion, transmission] = uses.map(|used| {
            let map = textures.map(used?)?;
            let Some(place) = uv_sets.iter().position(|&set| set == used.map(uv_set)) else {
                let name = quoted(map.texture.name());
                context.warn(format!(
                    "texture {name} is left out: it needs a third set of coordinates"
                ));
                return None;
            };
            Some(TextureMap { uv_set: [UvSet::First, UvSet::Second][place], ..map })
        });
        let mut material = Material {
            texture: color,
            metallic_roughness_map: finish,
            normal_map: normal,
            emissive_map: emissive,
            occlusion_map: occlusion,
            ..factors(json)?
        };
        // With its map lost, a surface would glow all over.
        if json.emissive_texture.is_some() && material.emissive_map.is_none() {
            material.emissive = Vec3::ZERO;
        }
        if material.shading == Shading::Pbr {
            if let Some(json) = &json.extensions.specular_glossiness {
                glossiness::convert(json, &mut material, baker, context.color_space)?;
            }
            let factor = share(json.extensions.transmission.transmission_factor);
            make_glass(&mut material, factor, transmission, baker)?;
        }
        Ok(Self { material, uv_sets })
    }

    pub fn maps(&self) -> impl Iterator<Item = &TextureMap> {
        let Material {
            texture,
            metallic_roughness_map,
            normal_map,
            occlusion_map,
            emissive_map,
            ..
        } = &self.material;
        [texture, metallic_roughness_map, normal_map, occlusion_map, emissive_map]
            .into_iter()
            .flatten()
    }
}

/// The textures that show: colour, finish, normal, emissive, occlusion and transmission.
pub(super) fn texture_uses(json: &json::Material) -> [Option<&TextureUse>; 6] {
    let (pbr, extensions) = (&json.pbr_metallic_roughness, &json.extensions);
    let (color, finish) = match &extensions.specular_glossiness {
        _ if extensions.unlit.is_some() => {
            return [pbr.base_color_texture.as_ref(), None, None, None, None, None];
        }
        Some(older) => (&older.diffuse_texture, &older.specular_glossiness_texture),
        None => (&pbr.base_color_texture, &pbr.metallic_roughness_texture),
    };
    let transmission = &extensions.transmission.transmission_texture;
    [
        color,
        finish,
        &json.normal_texture,
        &json.emissive_texture,
        &json.occlusion_texture,
        transmission,
    ]
    .map(Option::as_ref)
}

fn uv_set(used: &TextureUse) -> usize {
    used.extensions.transform.tex_coord.unwrap_or(used.tex_coord).0
}

/// The first two sets that are used. Set 0 stays first if it can, for a scene file's texture.
fn uv_sets(uses: &[Option<&TextureUse>]) -> [Option<usize>; 2] {
    let mut sets = uses.iter().copied().flatten().map(uv_set);
    let first = sets.next().unwrap_or(0);
    match sets.find(|&set| set != first) {
        None | Some(0) => [Some(0), Some(first).filter(|&first| first != 0)],
        second => [Some(first), second],
    }
}

fn factors(json: &json::Material) -> Parsed<Material> {
    let pbr = &json.pbr_metallic_roughness;
    let cutoff = AlphaTest {
        func: Compare::GreaterEqual,
        reference: json.alpha_cutoff.unwrap_or(0.5).clamp(0.0, 2.0),
    };
    let mode = json.alpha_mode.as_deref().unwrap_or("OPAQUE");
    let (alpha_mode, alpha_test) = match mode.to_ascii_uppercase().as_str() {
        "OPAQUE" => (AlphaMode::Opaque, None),
        "MASK" => (AlphaMode::Opaque, Some(cutoff)),
        "BLEND" => (AlphaMode::Blend, None),
        _ => refuse!("{} is not an alpha mode", quoted(mode)),
    };
    let is_lit = json.extensions.unlit.is_none();
    let bounded = |factor: f32| factor.clamp(-1e6, 1e6);
    let glow = if is_lit { json.extensions.emissive.emissive_strength.unwrap_or(1.0) } else { 0.0 };
    let emissive = Vec3::from(json.emissive_factor).map(bounded) * bounded(glow);
    Ok(Material {
        name: json.name.clone().unwrap_or_default(),
        color: pbr.base_color_factor.map_or(Vec4::ONE, Vec4::from).map(share),
        shading: if is_lit { Shading::Pbr } else { Shading::Unlit },
        metallic: pbr.metallic_factor.map_or(1.0, share),
        roughness: pbr.roughness_factor.map_or(1.0, share),
        emissive: emissive.max(Vec3::ZERO),
        normal_scale: json.normal_texture.as_ref().and_then(|map| map.scale).map_or(1.0, bounded),
        occlusion_strength: json
            .occlusion_texture
            .as_ref()
            .and_then(|m| m.strength)
            .map_or(1.0, share),
        single_sided: !json.double_sided,
        alpha_mode,
        alpha_test,
        ..Material::default()
    })
}

/// Transmission as see-through glass in the base colour, with no refraction or blur.
fn make_glass(
    material: &mut Material,
    transmission: f32,
    mut map: Option<TextureMap>,
    baker: &mut TextureBaker,
) -> Parsed<()> {
    // Metal lets no light through.
    let (mut transmission, metallic) = (transmission, material.metallic);
    match &material.metallic_roughness_map {
        Some(finish) if transmission > 0.0 && metallic > 0.0 => {
            map = baker.bake([map.as_ref(), Some(finish)], |[clear, finish]| {
                clear * (1.0 - metallic * finish.z)
            })?;
        }
        _ => transmission *= 1.0 - metallic,
    }
    if transmission == 0.0 {
        return Ok(());
    }
    // Clear glass keeps a quarter of its opacity, so that it shows; dark glass keeps more.
    let clearness = transmission * (0.4 + 0.35 * material.color.dot(LUMINANCE));
    let Some(map) = map else {
        material.opacity = 1.0 - clearness;
        return Ok(());
    };
    let (base, mode, test) = (material.color.w, material.alpha_mode, material.alpha_test.take());
    let coverage = |texel_alpha: f32| match test {
        Some(test) => f32::from(test.passes(base * texel_alpha)),
        None if mode == AlphaMode::Blend => base * texel_alpha,
        None => 1.0,
    };
    material.texture = baker.bake([material.texture.as_ref(), Some(&map)], |[color, clear]| {
        color.with_w(coverage(color.w) * (1.0 - clearness * clear.x))
    })?;
    (material.color.w, material.alpha_mode) = (1.0, AlphaMode::Blend);
    Ok(())
}
