//! The look of models whose files say little about it, or say it wrongly.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::context::ReadContext;
use crate::load::parse_error::quoted;
use crate::scene::{AlphaMode, Material, Mesh, Part, TextureMap};

/// The weights of red, green and blue in a grey.
pub(super) const LUMINANCE: Vec4 = Vec4::new(0.2126, 0.7152, 0.0722, 0.0);
/// A blue-grey that stands out from white even when it is see-through.
pub(crate) const NEUTRAL: Vec4 = Vec4::new(0.22, 0.37, 0.58, 1.0);
/// An alpha byte of 1 is an exporter's 1.0 as often as it is a faint surface.
const FAINTEST_ALPHA: f32 = 1.5 / 255.0;
/// Unlit colours above this, in linear light, cannot be told from a white background.
const NEARLY_WHITE: f32 = 0.9;

/// The material of a mesh whose file gives it none.
pub(super) fn default_material(mesh: &Mesh, texture: Option<TextureMap>) -> Material {
    let has_own_color = !mesh.colors.is_empty() || texture.is_some();
    Material { color: default_color(has_own_color), texture, ..plain_material() }
}

/// The material of a solid whose file gives it no colour.
pub(super) fn plain_material() -> Material {
    Material { specular: Vec3::splat(0.3), ..Material::new(NEUTRAL) }
}

/// White, if vertex colours or a texture will multiply it.
pub(super) fn default_color(has_own_color: bool) -> Vec4 {
    if has_own_color { Vec4::ONE } else { NEUTRAL }
}

/// Whether the part's alpha is nothing everywhere.
pub(super) fn is_invisible(part: &Part) -> bool {
    let material = &part.material;
    material.alpha_mode != AlphaMode::Opaque
        && (material.color.w * material.opacity < FAINTEST_ALPHA
            || has_clear_vertices(&part.mesh)
            || has_clear_texture(material))
}

fn has_clear_vertices(mesh: &Mesh) -> bool {
    !mesh.colors.is_empty() && mesh.colors.iter().all(|color| color.w < FAINTEST_ALPHA)
}

fn has_clear_texture(material: &Material) -> bool {
    let texels = material.texture.as_ref().map(|map| map.texture.texels());
    texels.is_some_and(|texels| texels.iter().all(|texel| texel[3] == 0))
}

/// Draws a model that is transparent throughout as opaque: its exporter took 0 for "solid".
pub(super) fn reveal_if_invisible(parts: &mut [Part], context: &mut ReadContext) {
    if parts.is_empty() || !parts.iter().all(is_invisible) {
        for part in parts.iter().filter(|part| part.material.opacity == 0.0) {
            let name = quoted(&part.material.name);
            context.warn(format!("material {name} is wholly transparent, so it does not show"));
        }
        return;
    }
    context.warn("the file marks the whole model as transparent (alpha 0); it is drawn opaque");
    for Part { mesh, material, .. } in parts {
        (material.color.w, material.opacity) = (1.0, 1.0);
        if has_clear_vertices(mesh) {
            Arc::make_mut(mesh).colors.iter_mut().for_each(|color| color.w = 1.0);
        }
        if has_clear_texture(material) {
            material.alpha_mode = AlphaMode::Opaque;
        }
    }
}

/// Lines and points with no normals are unlit, so white ones do not show on white. If that is
/// all there is, they take the default colour, and the result is true.
pub(in crate::load) fn tint_if_white_on_white(parts: &mut [Part]) -> bool {
    let is_white = |color: Vec4| color.truncate().min_element() > NEARLY_WHITE;
    let is_unseen = |Part { mesh, material, .. }: &Part| {
        mesh.triangles().is_empty()
            && mesh.normals.is_empty()
            && material.texture.is_none()
            && is_white(material.color)
            && mesh.colors.iter().all(|&color| is_white(color))
    };
    let is_blank = parts.iter().all(is_unseen);
    for part in parts.iter_mut().filter(|_| is_blank) {
        part.material.color = NEUTRAL.with_w(part.material.color.w);
    }
    is_blank
}
