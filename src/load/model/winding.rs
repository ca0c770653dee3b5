//! Faces that are wound against their own normals, and so would be lit from behind.

use glam::{DVec3, Vec3};

use crate::scene::{Mesh, Primitives};

/// Normals that lean this far from their face, in the mean cosine, are not just smoothed.
const OPPOSED_COSINE: f32 = -0.5;

/// Winds faces as their normals say. If that would turn a solid inside out, the normals yield.
pub(super) fn reconcile(mesh: &mut Mesh) {
    let Mesh { positions, normals, tangents, primitives: Primitives::Triangles(triangles), .. } =
        mesh
    else {
        return;
    };
    if normals.is_empty() {
        return;
    }
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| positions[vertex as usize]);
    let area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a);
    let is_opposed = |triangle: &[u32; 3]| {
        let own = area(corners(triangle)).normalize_or_zero().as_vec3();
        let cosines = Vec3::from(triangle.map(|vertex| normals[vertex as usize].dot(own)));
        cosines.max_element() < 0.0 && cosines.element_sum() < 3.0 * OPPOSED_COSINE
    };
    let opposed = triangles.iter().filter(|triangle| is_opposed(triangle)).count();
    if opposed == 0 {
        return;
    }
    let origin = corners(&triangles[0])[0];
    let (mut gap, mut surface, mut volume) = (DVec3::ZERO, 0.0, 0.0);
    for corners in triangles.iter().map(corners) {
        gap += area(corners);
        surface += area(corners).length();
        volume += area(corners).dot(corners[0] - origin);
    }
    let is_solid = gap.length() < 1e-4 * surface && volume > 1e-4 * surface.powf(1.5);
    if is_solid && opposed * 10 > triangles.len() * 9 {
        normals.iter_mut().for_each(|normal| *normal = -*normal);
        tangents.iter_mut().for_each(|tangent| tangent.w = -tangent.w);
    } else {
        triangles.iter_mut().filter(|triangle| is_opposed(triangle)).for_each(|it| it.swap(0, 2));
    }
}
