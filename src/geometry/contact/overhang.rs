//! Where a true face's triangles reach past its edge. Chords cut across a hole, so the triangles
//! beside one may stand out into it, however finely they are divided.

use glam::DVec3;

use crate::geometry::boundary::Boundary;
use crate::geometry::triangle::{area_vector, bounds_of, nearest_between, sides};

/// The sliver between a chord and an edge that bulges into its face.
pub struct Overhang {
    ends: [DVec3; 2],
    bulge: DVec3,
    /// Of the chord's triangle, and the way into that from the chord.
    normal: DVec3,
    inwards: DVec3,
}

/// Those that are more than `slack` wide, and that the triangle of this `index` may reach into.
pub fn near(boundary: &Boundary, index: usize, slack: f64) -> Box<[Overhang]> {
    let (corners, margin, mut found) = (boundary.corners(index), boundary.margin(index), vec![]);
    let own_normal = area_vector(corners).normalize_or_zero();
    boundary.tree.within(bounds_of(corners), |other| {
        if boundary.face_of(other) != boundary.face_of(index) {
            return;
        }
        let chords = sides(boundary.corners(other)).into_iter().zip(boundary.bulges(other));
        for (ends @ [from, to], bulge) in chords.filter(|it| it.1 != DVec3::ZERO) {
            let normal = area_vector(boundary.corners(other)).normalize_or_zero();
            let inwards = normal.cross(to - from).normalize_or_zero();
            if bulge.dot(inwards) > slack
                && normal.dot(own_normal) > 0.9
                && let [a, b] = nearest_between(corners, [from, to, to])
                && a.distance(b) <= bulge.length() + margin
            {
                found.push(Overhang { ends, bulge, normal, inwards });
            }
        }
    });
    found.into()
}

impl Overhang {
    /// Whether `point` lies in it, more than `slack` from the edge.
    pub fn holds(&self, point: DVec3, slack: f64) -> bool {
        let &Self { ends: [from, to], bulge, normal, inwards } = self;
        let share = (point - from).dot(to - from) / from.distance_squared(to);
        let (offset, arc) = (point - from.lerp(to, share), bulge * 4.0 * share * (1.0 - share));
        (0.0..1.0).contains(&share)
            && (-slack..arc.dot(inwards) - slack).contains(&offset.dot(inwards))
            && (offset - arc).dot(normal).abs() < 0.25 * bulge.length()
    }
}
