//! From an object's keys to its mesh and its place in the world.

use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};

use super::diagnostic::Diagnostic;
use super::node::TomlValue;
use super::object_tables::{MeshTable, ObjectTable, RotateTable};
use crate::scene::{ColorSpace, Mesh, Primitives, Smoothing, validate};

pub(super) fn mesh(
    table: &MeshTable,
    node: TomlValue,
    space: ColorSpace,
) -> Result<Mesh, Diagnostic> {
    if table.positions.is_empty() {
        return Err(node.key("positions").error("`positions` is empty"));
    }
    let mut mesh = Mesh::new(table.positions.iter().copied(), primitives(table, node)?);
    mesh.normals = table.normals.iter().flatten().copied().map(Vec3::from).collect();
    mesh.colors = table.colors.iter().flatten().map(|color| color.rgba(space)).collect();
    mesh.uvs = table.uvs.iter().flatten().copied().map(Vec2::from).collect();
    mesh.validate().map_err(|fault| node.blame(fault))?;
    Ok(mesh)
}

fn primitives(table: &MeshTable, node: TomlValue) -> Result<Primitives, Diagnostic> {
    let count = table.positions.len() as u32;
    match (&table.triangles, &table.lines, &table.points) {
        (Some(triangles), None, None) => Ok(Primitives::Triangles(triangles.clone())),
        (None, Some(lines), None) => Ok(Primitives::Lines(lines.clone())),
        (None, None, Some(points)) => Ok(Primitives::Points(points.clone())),
        (None, None, None) if count.is_multiple_of(3) => {
            Ok(Primitives::Triangles((0..count).step_by(3).map(|i| [i, i + 1, i + 2]).collect()))
        }
        (None, None, None) => Err(node.key("positions").error(format!(
            "{count} `positions` do not make whole triangles; add `triangles`, `lines` or `points`"
        ))),
        _ => Err((node.find("points").unwrap_or(node.key("lines")))
            .error("a mesh has only one of `triangles`, `lines` and `points`")),
    }
}

/// `own` with what the object says about making normals.
pub(super) fn smoothing(table: &ObjectTable, own: Smoothing) -> Smoothing {
    Smoothing {
        weights: table.normal_weights.unwrap_or(own.weights),
        crease_angle: table.crease_angle.unwrap_or(own.crease_angle),
    }
}

pub(super) fn world_from_object(
    table: &ObjectTable,
    node: TomlValue,
) -> Result<DAffine3, Diagnostic> {
    let scale = table.scale.map_or(DVec3::ONE, |scale| scale.factors());
    let translation = table.translate.map_or(DVec3::ZERO, DVec3::from);
    let checked = validate::point("scale", scale).and(validate::point("translate", translation));
    checked.map_err(|fault| node.blame(fault))?;
    let rotation = match &table.rotate {
        Some(table) => rotation(table, node.key("rotate"))?,
        None => DQuat::IDENTITY,
    };
    Ok(DAffine3::from_scale_rotation_translation(scale, rotation, translation))
}

fn rotation(table: &RotateTable, node: TomlValue) -> Result<DQuat, Diagnostic> {
    let axis = DVec3::from(table.axis);
    validate::direction("axis", axis).map_err(|fault| node.blame(fault))?;
    if !table.degrees.is_finite() {
        return Err(node.key("degrees").error("`degrees` must be finite"));
    }
    Ok(DQuat::from_axis_angle(axis.normalize(), table.degrees.to_radians()))
}
