//! Cutting convex polygons by planes, in homogeneous coordinates.

use glam::DVec4;

/// The part of `polygon` where `plane · point` is not negative. Corners within `slack` of the
/// plane count as on it.
pub fn clipped(polygon: &[DVec4], plane: DVec4, slack: f64) -> Vec<DVec4> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (from_side, to_side) = (plane.dot(from), plane.dot(to));
        if from_side >= -slack {
            kept.push(from);
        }
        if from_side.min(to_side) < -slack && from_side.max(to_side) > slack {
            // This form gives the same bits for either direction of the edge and either side of
            // the plane, so neighbours share their new corner and no crack opens.
            kept.push((to * from_side - from * to_side) / (from_side - to_side));
        }
    }
    kept
}

/// The triangles that fan out from a convex polygon's first corner.
pub fn fan<T: Copy>(polygon: &[T]) -> impl Iterator<Item = [T; 3]> {
    polygon.windows(2).skip(1).map(|edge| [polygon[0], edge[0], edge[1]])
}
