//! Converts `KHR_materials_pbrSpecularGlossiness` to the metallic-roughness model.
//!
//! A surface of base colour c and metalness m scatters c(1 − F)(1 − m) and mirrors F(1 − m) + cm,
//! where F is what a non-metal mirrors. Eliminating c leaves a quadratic in m.

use glam::{Vec3, Vec4};

use super::json::{SpecularGlossiness, share};
use crate::load::model::defaults::LUMINANCE;
use crate::load::parse_error::Parsed;
use crate::load::texture::TextureBaker;
use crate::scene::{ColorSpace, Material};

/// F: the share of light that a non-metal mirrors, head on.
const NON_METAL: f32 = 0.04;

/// `material` comes with the diffuse map as its texture, and the other map in the metallic one's place.
pub(super) fn convert(
    json: &SpecularGlossiness,
    material: &mut Material,
    baker: &mut TextureBaker,
    color_space: ColorSpace,
) -> Parsed<()> {
    let diffuse = json.diffuse_factor.map_or(Vec4::ONE, Vec4::from).map(share);
    let specular = json.specular_factor.map_or(Vec3::ONE, Vec3::from).map(share);
    let glossiness = json.glossiness_factor.map_or(1.0, share);

    let maps = [material.texture.as_ref(), material.metallic_roughness_map.as_ref()];
    // A non-metal's base colour is in proportion to its diffuse colour, so the map can stay.
    if maps[1].is_none() && (maps[0].is_none() || brightness(specular) <= NON_METAL) {
        let (color, metallic) = solve(diffuse.truncate(), specular);
        material.color = color.extend(diffuse.w);
        (material.metallic, material.roughness) = (metallic, 1.0 - glossiness);
        return Ok(());
    }
    let solve_texels = |[diffuse_texel, specular_texel]: [Vec4; 2]| {
        let linear = |texel| color_space.decode_color(texel).truncate();
        solve(diffuse.truncate() * linear(diffuse_texel), specular * linear(specular_texel))
    };
    let color_map = baker.bake(maps, |texels| {
        solve_texels(texels).0.map(|channel| color_space.encode(channel)).extend(texels[0].w)
    })?;
    let metallic_roughness_map = baker.bake(maps, |texels| {
        Vec4::new(1.0, 1.0 - glossiness * texels[1].w, solve_texels(texels).1, 1.0)
    })?;
    (material.texture, material.metallic_roughness_map) = (color_map, metallic_roughness_map);
    material.color = Vec3::ONE.extend(diffuse.w);
    (material.metallic, material.roughness) = (1.0, 1.0);
    Ok(())
}

fn brightness(color: Vec3) -> f32 {
    color.dot(LUMINANCE.truncate())
}

/// The base colour and the metalness that scatter and mirror as much as the given colours.
fn solve(diffuse: Vec3, specular: Vec3) -> (Vec3, f32) {
    let scattered = diffuse * (1.0 - specular.max_element()) / (1.0 - NON_METAL);
    let linear_term = brightness(scattered + specular) - 2.0 * NON_METAL;
    let excess = brightness(specular) - NON_METAL;
    if excess <= 0.0 {
        return (scattered.min(Vec3::ONE), 0.0);
    }
    let root = (linear_term * linear_term + 4.0 * NON_METAL * excess).sqrt();
    let metallic = share(2.0 * excess / (root + linear_term));
    // The two equations add up to this, which divides by neither m nor 1 − m.
    let color = scattered + specular - NON_METAL * (1.0 - metallic);
    (color.clamp(Vec3::ZERO, Vec3::ONE), metallic)
}
