//! Ray casting: each sample's ray goes through a BVH and keeps all that it hits.

use glam::{DVec2, DVec3, DVec4};

use super::bvh::Bvh;
use super::fragments::{Fragment, Fragments};
use crate::frame::Frame;
use crate::frame::screen::Rect;
use crate::frame::triangles::Triangle;
use crate::scene::view::Ray;

/// Rays pass this many samples to the right of their sample and a little less below it. One that
/// would run exactly through an edge then falls as the rasterisers' top-left rule has it.
const NUDGE: DVec2 = DVec2::new(1e-7, 1e-9);

pub struct Caster<'a> {
    frame: &'a Frame<'a>,
    triangles: &'a [Triangle],
    bvh: Bvh,
}

impl<'a> Caster<'a> {
    pub fn new(frame: &'a Frame<'a>, triangles: &'a [Triangle]) -> Self {
        Self { frame, triangles, bvh: Bvh::new(triangles) }
    }

    pub fn find(&self, tile: Rect, fragments: &mut Fragments) {
        for sample in tile.positions() {
            self.cast(sample.as_dvec2() + 0.5, |fragment| fragments.add(sample, fragment));
        }
    }

    /// Calls `found` with each fragment between `near` and `far` at a point given in samples.
    pub fn cast(&self, point: DVec2, mut found: impl FnMut(Fragment)) {
        let (ray, slack) = (self.frame.ray(point + NUDGE), self.frame.screen.depth_slack());
        self.bvh.along(&ray, &mut |index| {
            let triangle = &self.triangles[index as usize];
            if !passes_through(&ray, triangle.corners) {
                return;
            }
            let projected_on = |plane: DVec4| {
                let along = plane.truncate().dot(ray.direction);
                let depth = -plane.dot(ray.origin.extend(1.0)) / along;
                self.frame.screen.project(DVec3::NEG_Z * depth)
            };
            let own = projected_on(triangle.plane());
            if (0.0..=own.w).contains(&own.z) {
                let [own, shared] =
                    [own, projected_on(self.frame.face_plane(triangle))].map(|it| it.z / it.w);
                let is_near = (shared - own).abs() <= slack.x * own + slack.y;
                found(Fragment::new(if is_near { shared } else { own }, index));
            }
        });
    }
}

/// Watertight: two triangles that share an edge compute the same number for it with opposite
/// signs, and agree on who takes a zero.
fn passes_through(ray: &Ray, corners: [DVec3; 3]) -> bool {
    let [a, b, c] = corners.map(|corner| {
        let from_origin = corner - ray.origin;
        from_origin.truncate() + ray.direction.truncate() * from_origin.z
    });
    let is_left = |from: DVec2, to: DVec2| {
        let side = from.perp_dot(to);
        side > 0.0 || side == 0.0 && from.to_array() < to.to_array()
    };
    let first = is_left(a, b);
    first == is_left(b, c) && first == is_left(c, a) && (b - a).perp_dot(c - a) != 0.0
}
