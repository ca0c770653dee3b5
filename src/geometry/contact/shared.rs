//! The volume that two bodies share, and its centre.

use glam::{DVec2, DVec3};

use super::crossing::Piece;
use super::pair::Pair;
use super::solid::SKEW;
use crate::geometry::triangle::{area_vector, centroid};

/// Along each side of the grid.
const RAYS: usize = 160;

pub struct Shared {
    pub volume: f64,
    pub center: DVec3,
    /// Of the pieces around it.
    pub area: f64,
    /// How much of `volume` may be wrong, because the pieces do not close.
    pub doubt: f64,
}

/// Of the pieces' areas.
pub fn middle(pieces: &[Piece]) -> DVec3 {
    let origin = pieces[0].corners[0];
    let moment: DVec3 = pieces.iter().map(|it| (centroid(it.corners) - origin) * it.area()).sum();
    origin + moment / pieces.iter().map(Piece::area).sum::<f64>().max(f64::MIN_POSITIVE)
}

impl Shared {
    /// By the divergence theorem. Slivers between the facets of true faces that only touch cancel
    /// against what those facets lack.
    pub fn within(pieces: &[Piece]) -> Self {
        let (origin, mut reach) = (middle(pieces), 0.0_f64);
        let (mut volume, mut moment, mut area, mut opening) = (0.0, DVec3::ZERO, 0.0, DVec3::ZERO);
        for piece in pieces {
            let (vector, arm) =
                (area_vector(piece.corners) / 2.0, centroid(piece.corners) - origin);
            let cone = vector.dot(arm) / 3.0;
            volume += cone + piece.lacking;
            moment += arm * (0.75 * cone + piece.lacking);
            (area, opening, reach) =
                (area + vector.length(), opening + vector, reach.max(arm.length()));
        }
        let center = if volume > 0.0 { origin + moment / volume } else { origin };
        Self { volume, center, area, doubt: opening.length() * reach }
    }

    /// By the lengths of rays that lie in both, which holds however their shells overlap.
    pub fn by_rays(pair: &Pair, pieces: &[Piece]) -> Option<(f64, DVec3)> {
        let (origin, way) = (middle(pieces), SKEW.normalize());
        let (x, y) = way.any_orthonormal_pair();
        let corners = pieces.iter().flat_map(|it| it.corners);
        let seen = corners.map(|it| DVec2::new((it - origin).dot(x), (it - origin).dot(y)));
        let (low, high) =
            seen.fold((DVec2::ZERO, DVec2::ZERO), |all, it| (all.0.min(it), all.1.max(it)));
        let step = (high - low) / RAYS as f64;
        let back = 2.0 * pair.bodies[0].size().min(pair.bodies[1].size());
        let (mut length, mut moment, mut passes) = (0.0, DVec3::ZERO, Vec::new());
        for ray in 0..RAYS * RAYS {
            let at = low + step * (DVec2::new((ray % RAYS) as f64, (ray / RAYS) as f64) + 0.5);
            let start = x * at.x + y * at.y - way * back;
            // Counted from the far end, where the ray is outside both.
            passes.clear();
            for (index, body) in pair.bodies.iter().enumerate() {
                let (from, direction) =
                    (body.own(origin + start), body.form_from_pair.matrix3 * way);
                body.solid
                    .crossings(from, direction, |along, turn| passes.push((along, index, turn)));
            }
            passes.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut windings = [0; 2];
            for &[(far, body, turn), (near, ..)] in passes.array_windows() {
                windings[body] += turn;
                if !windings.contains(&0) {
                    length += far - near;
                    moment += (start + way * near.midpoint(far)) * (far - near);
                }
            }
        }
        (length > 0.0).then(|| (length * step.element_product(), origin + moment / length))
    }
}
