//! From a `material` table to changes in a part's material.

use super::diagnostic::Diagnostic;
use super::node::TomlValue;
use super::object_tables::MaterialTable;
use super::values::{BlendTable, BlendValue, EquationTable, Preset};
use crate::scene::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendOp, ColorSpace, Material, TextureMap,
};

const DEFAULT_ALPHA_REFERENCE: f32 = 0.5;

/// Replaces in `material` what `table` has a key for. `texture` is the one that `table` names.
pub(super) fn apply(
    table: &MaterialTable,
    node: TomlValue,
    texture: Option<&TextureMap>,
    space: ColorSpace,
    material: &mut Material,
) -> Result<(), Diagnostic> {
    table.apply_keys(space, material);
    if let Some(texture) = texture {
        material.texture = Some(texture.clone());
    }
    if let Some(test) = &table.alpha_test {
        let reference = test.reference.unwrap_or(DEFAULT_ALPHA_REFERENCE);
        material.alpha_test = Some(AlphaTest { func: test.func, reference });
    }
    if let Some(value) = &table.blend {
        material.blend = Some(match value {
            BlendValue::Preset(name) => preset(*name),
            BlendValue::Equations(table) => blend(table, node.key("blend"), space)?,
        });
    }
    material.validate().map_err(|fault| node.blame(fault))
}

pub(super) fn replace<T>(value: &mut T, replacement: Option<T>) {
    if let Some(replacement) = replacement {
        *value = replacement;
    }
}

fn preset(name: Preset) -> Blend {
    match name {
        Preset::Over => Blend::OVER,
        Preset::Add => Blend::ADD,
        Preset::Multiply => Blend::MULTIPLY,
        Preset::Darken => Blend::DARKEN,
        Preset::Lighten => Blend::LIGHTEN,
    }
}

fn blend(table: &BlendTable, node: TomlValue, space: ColorSpace) -> Result<Blend, Diagnostic> {
    let mut blend = Blend::OVER;
    if let Some(color) = &table.color {
        blend.color = equation(color, node.key("color"))?;
    }
    if let Some(alpha) = &table.alpha {
        blend.alpha = equation(alpha, node.key("alpha"))?;
    }
    replace(&mut blend.constant, table.constant.as_ref().map(|color| color.rgba(space)));
    Ok(blend)
}

fn equation(table: &EquationTable, node: TomlValue) -> Result<BlendEquation, Diagnostic> {
    match (table.op.unwrap_or_default(), table.src, table.dst) {
        (op @ (BlendOp::Min | BlendOp::Max), _, _) => {
            Ok(BlendEquation::new(op, BlendFactor::One, BlendFactor::One))
        }
        (op, Some(src), Some(dst)) => Ok(BlendEquation::new(op, src, dst)),
        _ => Err(node.error("an equation needs `src` and `dst`, unless `op` is min or max")),
    }
}
