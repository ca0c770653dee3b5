//! Points, directions and coordinate systems.

use glam::{DAffine3, DVec3};

use super::entity::{Entity, Value};
use crate::load::parse_error::Parsed;

/// From a list of up to three numbers.
pub fn triple(list: Value) -> Parsed<DVec3> {
    let mut triple = DVec3::ZERO;
    for (axis, value) in list.list()?.take(3).enumerate() {
        triple[axis] = value.number()?;
    }
    Ok(triple)
}

/// The last attribute of `kind`, which is in the same place in simple and complex instances.
fn last<'a>(entity: Entity<'a>, kind: &str) -> Parsed<Value<'a>> {
    let last = entity.record(kind).and_then(|it| it.attributes().next_back());
    last.ok_or_else(|| entity.fault(format!("a {kind} was expected")))
}

pub fn point(entity: Entity) -> Parsed<DVec3> {
    triple(last(entity, "CARTESIAN_POINT")?)
}

pub fn vertex(entity: Entity) -> Parsed<DVec3> {
    point(last(entity, "VERTEX_POINT")?.entity()?)
}

/// A unit vector; `None` if it is absent or has no length.
pub fn direction(value: Value) -> Parsed<Option<DVec3>> {
    let ratios = value.optional()?.map(|entity| triple(last(entity, "DIRECTION")?));
    Ok(ratios.transpose()?.and_then(DVec3::try_normalize))
}

pub fn vector(entity: Entity) -> Parsed<DVec3> {
    let vector = direction(entity.get(1))?.ok_or_else(|| entity.fault("it has no direction"))?;
    let length = entity.get(2).number()?;
    Ok(if length == 0.0 { vector } else { vector * length })
}

fn axes(z: Option<DVec3>, x: Option<DVec3>, origin: DVec3) -> DAffine3 {
    let z = z.unwrap_or(DVec3::Z);
    let across = x.into_iter().chain([DVec3::X, DVec3::Y]).map(|it| it.reject_from_normalized(z));
    let x = across.into_iter().find(|it| it.length() > 1e-9).unwrap_or(DVec3::X).normalize();
    DAffine3::from_cols(x, z.cross(x), z, origin)
}

/// An axis placement, or a transformation operator, in the file's own units.
pub fn frame(entity: Entity) -> Parsed<DAffine3> {
    let along = |attribute| direction(entity.get(attribute));
    match entity.kind() {
        "AXIS2_PLACEMENT_3D" => Ok(axes(along(2)?, along(3)?, point(entity.follow(1)?)?)),
        "AXIS1_PLACEMENT" => Ok(axes(along(2)?, None, point(entity.follow(1)?)?)),
        "AXIS2_PLACEMENT_2D" => Ok(axes(None, along(2)?, point(entity.follow(1)?)?)),
        "CARTESIAN_TRANSFORMATION_OPERATOR_3D" => {
            // Editions differ in how many names come first.
            let first = entity.attributes().count().saturating_sub(5);
            let mut frame =
                axes(along(first + 4)?, along(first)?, point(entity.follow(first + 2)?)?);
            if along(first + 1)?.is_some_and(|y| y.dot(frame.y_axis) < 0.0) {
                frame.y_axis = -frame.y_axis;
            }
            let scale = entity.get(first + 3).number().ok().filter(|&scale| scale > 0.0);
            frame.matrix3 *= scale.unwrap_or(1.0);
            Ok(frame)
        }
        _ => Err(entity.fault("a placement was expected")),
    }
}
