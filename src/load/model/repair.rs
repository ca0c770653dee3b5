//! Mends the numbers that exporters get wrong, so that every mesh is valid.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::context::ReadContext;
use crate::geometry::point_normals;
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::normals::{corner_normals, with_corner_normals};
use crate::scene::validate::is_usable;
use crate::scene::{Bounds, Mesh, Primitives};

/// Why a position is not usable.
pub(super) const UNUSABLE: &str =
    "a coordinate is not a finite number up to 1e60 (NaN or infinite)";

/// Rounds positions read from text to f32, as the same file in binary holds them, unless that
/// would lose detail that shows, as it does in map coordinates.
pub(super) fn round_as_binary(positions: &mut [DVec3]) {
    let rounded = |position: DVec3| position.as_vec3().as_dvec3();
    let usable = || positions.iter().copied().filter(|&position| is_usable(position));
    let Some(bounds) = Bounds::of_points(usable()) else { return };
    let unseen = bounds.size().max_element() * 1e-5;
    if usable().all(|position| rounded(position).abs_diff_eq(position, unseen)) {
        positions.iter_mut().for_each(|position| *position = rounded(*position));
    }
}

/// Whether colours run to 255 and not to 1, by each one's brightest channel. A few odd values do
/// not decide it.
pub(super) fn are_bytes(brightest: impl Iterator<Item = f32>) -> bool {
    let (mut fractions, mut ones, mut large) = (0_usize, 0_usize, 0_usize);
    for value in brightest.filter(|value| value.is_finite() && *value > 0.0) {
        *match value {
            1.0 => &mut ones,
            2.0.. => &mut large,
            _ => &mut fractions,
        } += 1;
    }
    large > fractions && 20 * large > ones
}

/// `mesh`, whose indices must be in range, with finite attributes and unit normals.
pub(super) fn mended(mut mesh: Mesh, context: &mut ReadContext) -> Parsed<Mesh> {
    mend_positions(&mut mesh, context)?;
    for color in &mut mesh.colors {
        *color = Vec4::select(color.is_nan_mask(), Vec4::ONE, *color).clamp(Vec4::ZERO, Vec4::ONE);
    }
    for uv in mesh.uvs.iter_mut().chain(&mut mesh.second_uvs).filter(|uv| !uv.is_finite()) {
        *uv = Vec2::ZERO;
    }
    for tangent in mesh.tangents.iter_mut().filter(|tangent| !tangent.is_finite()) {
        *tangent = Vec3::X.extend(1.0);
    }
    let mut mesh = with_unit_normals(mesh);
    // A mesh of exact surfaces is wound rightly, and must stay closed.
    if mesh.surfaces.is_empty() {
        super::winding::reconcile(&mut mesh);
    }
    Ok(mesh)
}

/// Scanners write NaN where they saw nothing. Such points are dropped; a face cannot have one.
fn mend_positions(mesh: &mut Mesh, context: &mut ReadContext) -> Parsed<()> {
    if mesh.positions.iter().all(|&position| is_usable(position)) {
        return Ok(());
    }
    let is_sound = |index: &u32| is_usable(mesh.positions[*index as usize]);
    if let Primitives::Points(points) = &mesh.primitives {
        let kept = Vec::from_iter((0..).zip(points).filter(|it| is_sound(it.1)).map(|it| it.0));
        let (all, lost) = (points.len(), points.len() - kept.len());
        if lost > 0 {
            context.warn(format!("{lost} of {all} points are left out: {UNUSABLE}"));
            *mesh = mesh.with_only(&kept);
        }
    } else if let Some(index) = mesh.primitives.indices().iter().find(|index| !is_sound(index)) {
        refuse!("vertex {index}: {UNUSABLE}");
    }
    let stand_in = mesh.positions.iter().copied().find(|&position| is_usable(position));
    for position in mesh.positions.iter_mut().filter(|position| !is_usable(**position)) {
        *position = stand_in.unwrap_or_default();
    }
    Ok(())
}

/// A normal that is zero or not finite is replaced by one made from the faces, or from the
/// points around.
fn with_unit_normals(mut mesh: Mesh) -> Mesh {
    let mut missing = 0;
    for normal in &mut mesh.normals {
        if !normal.is_normalized() {
            *normal = normal.as_dvec3().normalize_or_zero().as_vec3();
            missing += usize::from(*normal == Vec3::ZERO);
        }
    }
    if missing == 0 {
        return mesh;
    }
    if missing == mesh.normals.len() {
        return Mesh { normals: Vec::new(), ..mesh };
    }
    if mesh.triangles().is_empty() {
        // A few are not worth a search of the whole cloud: scanners list neighbours together.
        let made =
            (missing * 1000 > mesh.normals.len()).then(|| point_normals::estimate(&mesh.positions));
        let mut last = Vec3::Z;
        for (index, normal) in mesh.normals.iter_mut().enumerate() {
            if *normal == Vec3::ZERO {
                *normal = made.as_ref().map_or(last, |made| made[index]);
            }
            last = *normal;
        }
        return mesh;
    }
    let mut normals = corner_normals(&mesh.positions, mesh.triangles(), mesh.smoothing);
    for (made, &index) in normals.iter_mut().zip(mesh.primitives.indices()) {
        let given = mesh.normals[index as usize];
        if given != Vec3::ZERO {
            *made = given;
        }
    }
    with_corner_normals(&mesh, &normals)
}
