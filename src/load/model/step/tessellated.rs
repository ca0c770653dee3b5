//! The ready-made triangles of AP242.

use rustc_hash::FxHashMap;

use super::entity::{Entity, Value};
use super::placement::triple;
use crate::load::model::brep::FaceMesh;
use crate::load::parse_error::Parsed;
use crate::scene::validate::is_usable;

pub fn is_shape(item: Entity) -> bool {
    matches!(item.kind(), "TESSELLATED_SOLID" | "TESSELLATED_SHELL") || is_face(item)
}

fn is_face(item: Entity) -> bool {
    matches!(
        item.kind().trim_start_matches("COMPLEX_"),
        "TRIANGULATED_FACE" | "TRIANGULATED_SURFACE_SET"
    )
}

/// Those of an item's members that should have an area.
pub fn faces(item: Entity<'_>) -> Parsed<Vec<Entity<'_>>> {
    let members = if is_face(item) { vec![item] } else { item.follow_all(1)? };
    Ok(members
        .into_iter()
        .filter(|it| !it.kind().ends_with("_EDGE") && !it.kind().ends_with("_VERTEX"))
        .collect())
}

/// The exact solid, shell or face that an item stands for.
pub fn link(item: Entity<'_>) -> Option<Entity<'_>> {
    let attribute = match item.kind() {
        "TESSELLATED_SOLID" | "TESSELLATED_SHELL" => 2,
        "TRIANGULATED_FACE" | "COMPLEX_TRIANGULATED_FACE" => 4,
        _ => return None,
    };
    item.follow(attribute).ok()
}

pub fn mesh(face: Entity) -> Parsed<FaceMesh> {
    if !is_face(face) {
        return Err(face.fault("pelure does not read this kind of face"));
    }
    let first = if face.kind().ends_with("FACE") { 5 } else { 4 };
    let coordinates = face.follow(1)?.get(2);
    let (normals, renumbering) = (face.get(3), face.get(first));
    let count_of = |list: Value| list.list().map_or(0, |it| it.len());
    let out_of_range = |number: f64| face.fault(format!("it has no vertex {number}"));
    let nth = |list, number: f64| {
        Value::item(list, (number as usize).wrapping_sub(1)).ok_or_else(|| out_of_range(number))
    };

    // Faces share one list of coordinates, of which each takes only what it uses.
    let (mut mesh, mut vertex_of) = (FaceMesh::default(), FxHashMap::default());
    let mut vertex = |number: f64| {
        if let Some(&known) = vertex_of.get(&number.to_bits()) {
            return Ok(known);
        }
        let place =
            if count_of(renumbering) == 0 { number } else { nth(renumbering, number)?.number()? };
        let position = triple(nth(coordinates, place)?)?;
        if !is_usable(position) {
            return Err(face.fault("a coordinate is too large"));
        }
        if count_of(normals) > 0 {
            let normal = nth(normals, if count_of(normals) == 1 { 1.0 } else { number })?;
            mesh.normals.push(triple(normal)?.normalize_or_zero().as_vec3());
        }
        vertex_of.insert(number.to_bits(), mesh.positions.len() as u32);
        mesh.positions.push(position);
        Ok(mesh.positions.len() as u32 - 1)
    };
    let mut triangles = Vec::new();
    // A plain triangle is a strip of three.
    for (runs, is_fan) in [(face.get(first + 1), false), (face.get(first + 2), true)] {
        for run in (!runs.is_absent()).then(|| runs.list()).transpose()?.into_iter().flatten() {
            let corners: Vec<u32> =
                run.list()?.map(|it| vertex(it.number()?)).collect::<Parsed<_>>()?;
            triangles.extend(corners.array_windows().enumerate().map(|(index, &[a, b, c])| {
                match index % 2 {
                    _ if is_fan => [corners[0], b, c],
                    0 => [a, b, c],
                    _ => [b, a, c],
                }
            }));
        }
    }
    triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    Ok(FaceMesh { triangles, ..mesh })
}
