//! Normals from smoothing groups, for the faces that have none of their own.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use glam::{DVec3, Vec3};

use super::elements::SmoothingGroup;
use super::meshes::Built;
use crate::load::parse_error::{Parsed, require_memory};
use crate::scene::normals::{corner_normals, with_corner_normals};
use crate::scene::{Mesh, Smoothing};

/// At the peak of making normals.
const BYTES_A_TRIANGLE: u64 = 320;

/// Gives normals to the pieces of one shape, so that a change of material leaves no seam.
pub(super) fn apply_groups(pieces: &mut [Built]) -> Parsed<()> {
    let mut pieces: Vec<&mut Built> =
        pieces.iter_mut().filter(|p| lacks_normals(&p.mesh)).collect();
    let all_are = |group| pieces.iter().flat_map(|p| &p.smoothing_groups).all(|run| run.0 == group);
    if all_are(SmoothingGroup::Unstated) {
        return Ok(());
    }
    if all_are(SmoothingGroup::Off) {
        pieces
            .iter_mut()
            .for_each(|piece| piece.mesh.smoothing = smoothing_of(SmoothingGroup::Off));
        return Ok(());
    }

    require_memory(
        pieces.iter().map(|it| it.mesh.triangle_count() as u64 * BYTES_A_TRIANGLE).sum(),
    )?;
    let mut members = BTreeMap::<SmoothingGroup, Vec<(usize, usize)>>::new();
    for (piece, built) in pieces.iter().enumerate() {
        let groups = built.smoothing_groups.iter().flat_map(|&(it, count)| repeat_n(it, count));
        for (triangle, group) in groups.enumerate() {
            members.entry(group).or_default().push((piece, triangle));
        }
    }
    let mut made: Vec<Vec<[Vec3; 3]>> =
        pieces.iter().map(|piece| vec![[Vec3::Z; 3]; piece.mesh.triangle_count()]).collect();
    for (group, members) in members {
        let corners = members.iter().flat_map(|&(piece, triangle)| {
            let mesh = &pieces[piece].mesh;
            mesh.triangles()[triangle].map(|vertex| mesh.positions[vertex as usize])
        });
        let normals = normals_of(corners.collect(), smoothing_of(group));
        for (&(piece, triangle), &normals) in members.iter().zip(normals.as_chunks().0) {
            made[piece][triangle] = normals;
        }
    }
    for (Built { mesh, .. }, made) in pieces.into_iter().zip(made) {
        let corners = mesh.primitives.indices().iter().zip(made.as_flattened());
        let given = |vertex: u32| mesh.normals.get(vertex as usize).filter(|n| **n != Vec3::ZERO);
        let normals: Vec<Vec3> = corners.map(|(&v, made)| *given(v).unwrap_or(made)).collect();
        *mesh = with_corner_normals(mesh, &normals);
    }
    Ok(())
}

fn lacks_normals(mesh: &Mesh) -> bool {
    mesh.triangle_count() > 0 && (mesh.normals.is_empty() || mesh.normals.contains(&Vec3::ZERO))
}

fn smoothing_of(group: SmoothingGroup) -> Smoothing {
    let default = Smoothing::default();
    match group {
        SmoothingGroup::Unstated => default,
        SmoothingGroup::Off => Smoothing { crease_angle: 0.0, ..default },
        SmoothingGroup::Number(_) => Smoothing { crease_angle: 180.0, ..default },
    }
}

/// The normal at each of `corners`, which are taken three at a time.
fn normals_of(corners: Vec<DVec3>, smoothing: Smoothing) -> Vec<Vec3> {
    let indices: Vec<u32> = (0..corners.len() as u32).collect();
    corner_normals(&corners, indices.as_chunks().0, smoothing)
}
