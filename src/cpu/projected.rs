//! Triangles clipped and put on the screen, for the engines that work in two dimensions.

use glam::{DVec2, DVec3, DVec4, I64Vec2, UVec2, Vec4Swizzles};

use super::fragments::Fragment;
use crate::frame::Frame;
use crate::frame::polygon::{clipped, fan};
use crate::frame::screen::{Rect, Screen};
use crate::frame::triangles::Triangle;

/// Corners snap to this many steps a sample, so that edge functions are exact integers.
/// On the largest picture their products still fit in 63 bits.
pub const STEPS: i64 = 1024;

/// A function of the screen that is 0 or more on the inner side of one edge.
#[derive(Clone, Copy)]
pub struct Edge {
    /// Its change from one sample to the next, along x and y.
    pub slope: I64Vec2,
    at_first_sample: i64,
}

impl Edge {
    #[inline(always)]
    pub fn new(from: I64Vec2, to: I64Vec2) -> Self {
        let inward = (to - from).perp();
        let value = inward.dot(STEPS / 2 - from);
        let tie_break = i64::from(!owns_its_samples(inward.as_dvec2()));
        Self { slope: inward * STEPS, at_first_sample: value - tie_break }
    }

    #[inline(always)]
    pub fn at(&self, sample: UVec2) -> i64 {
        self.at_first_sample + self.slope.dot(sample.as_i64vec2())
    }

    /// Its least and its greatest value in `area`. It is linear, so they are at opposite corners.
    #[inline(always)]
    pub fn range_over(&self, area: Rect) -> (i64, i64) {
        let (first, span) = (self.at(area.min), (area.size() - 1).as_i64vec2());
        let (falls, rises) = (self.slope.min(I64Vec2::ZERO), self.slope.max(I64Vec2::ZERO));
        (first + falls.dot(span), first + rises.dot(span))
    }
}

/// The top-left rule: of two triangles that share an edge, one owns the samples exactly on it.
#[inline(always)]
pub fn owns_its_samples(inward: DVec2) -> bool {
    (inward.x > 0.0) | (inward.x == 0.0) & (inward.y > 0.0)
}

/// A triangle on the screen, or a piece of one that was clipped.
pub struct Projected {
    /// In steps, clockwise as seen.
    pub corners: [I64Vec2; 3],
    pub edges: [Edge; 3],
    pub rect: Rect,
    triangle: u32,
    /// Depth is `plane · (x, y, 1)`. It comes from the face's plane, as snapping the corners would
    /// tilt faces that touch and change their order.
    depth_plane: DVec3,
    depth_range: [f64; 2],
}

impl Projected {
    pub fn fragment(&self, sample: UVec2) -> Fragment {
        let ([least, most], point) = (self.depth_range, sample.as_dvec2() + 0.5);
        Fragment::new(self.depth_plane.dot(point.extend(1.0)).max(least).min(most), self.triangle)
    }
}

/// What is left of a triangle within the view volume is one or more of these.
pub struct Piece {
    /// In steps, clockwise as seen.
    pub corners: [I64Vec2; 3],
    pub rect: Rect,
    pub depth_plane: DVec3,
    pub depth_range: [f64; 2],
    /// The whole triangle's corners, projected and not divided by w.
    pub whole: [DVec4; 3],
}

/// Adds what is left of triangle number `index` to `pieces`.
pub fn project(frame: &Frame, triangle: &Triangle, index: u32, pieces: &mut Vec<Projected>) {
    for_each_piece(
        frame,
        triangle,
        |Piece { corners: [a, b, c], rect, depth_plane, depth_range, .. }| {
            let edges = [Edge::new(a, b), Edge::new(b, c), Edge::new(c, a)];
            pieces.push(Projected {
                corners: [a, b, c],
                edges,
                rect,
                triangle: index,
                depth_plane,
                depth_range,
            });
        },
    );
}

#[inline]
pub fn for_each_piece(frame: &Frame, triangle: &Triangle, mut visit: impl FnMut(Piece)) {
    let screen = &frame.screen;
    let corners = triangle.corners.map(|corner| screen.project(corner));
    let size = screen.samples.max.as_dvec2();
    let planes = [
        DVec4::Z,
        DVec4::W - DVec4::Z,
        DVec4::X + DVec4::W,
        DVec4::Y + DVec4::W,
        DVec4::W * (size.x + 1.0) - DVec4::X,
        DVec4::W * (size.y + 1.0) - DVec4::Y,
    ];
    let is_inside = corners.iter().all(|corner| is_in_view(screen, corner));
    let cut;
    let polygon = if is_inside {
        &corners[..]
    } else {
        cut = planes.iter().fold(corners.to_vec(), |polygon, &plane| clipped(&polygon, plane, 0.0));
        &cut[..]
    };
    let depth_plane = screen.depth_plane(frame.face_plane(triangle));
    let pieces = fan(polygon)
        .filter_map(|it| Piece::new(screen, it.map(|corner| corner.xyz() / corner.w), corners));
    pieces.for_each(|piece| visit(Piece { depth_plane, ..piece }));
}

#[inline(always)]
pub fn is_in_view(screen: &Screen, point: &DVec4) -> bool {
    let most = (screen.samples.max.as_ivec2().as_dvec2() + 1.0) * point.w;
    let is_on_screen =
        (point.x >= -point.w) & (point.y >= -point.w) & (point.x <= most.x) & (point.y <= most.y);
    (point.z >= 0.0) & (point.z <= point.w) & is_on_screen
}

impl Piece {
    /// Of corners in samples and depths, with no plane yet. `None` if it can cover no sample.
    #[inline(always)]
    pub fn new(screen: &Screen, [a, b, c]: [DVec3; 3], whole: [DVec4; 3]) -> Option<Self> {
        let snapped = |corner: DVec3| {
            // Adding this leaves a whole number in the low bits, far sooner than a cast does.
            const ROUNDER: f64 = (3_u64 << 51) as f64;
            let whole = |value: f64| {
                (value * STEPS as f64 + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
            };
            I64Vec2::new(whole(corner.x).cast_signed(), whole(corner.y).cast_signed())
        };
        let depths = DVec3::new(a.z, b.z, c.z);
        let (a, b, c) = (snapped(a), snapped(b), snapped(c));
        let samples = |steps: I64Vec2| {
            (steps >> STEPS.ilog2()).max(I64Vec2::ZERO).as_uvec2().min(screen.samples.max)
        };
        let rect = Rect {
            min: samples(a.min(b).min(c) + (STEPS / 2 - 1)),
            max: samples(a.max(b).max(c) + STEPS / 2),
        };
        let area = (b - a).perp_dot(c - a);
        let slack = screen.depth_slack().dot(DVec2::new(depths.max_element(), 1.0));
        (area != 0 && rect.min.cmplt(rect.max).all()).then(|| Self {
            corners: if area < 0 { [a, c, b] } else { [a, b, c] },
            rect,
            depth_plane: DVec3::ZERO,
            depth_range: [depths.min_element() - slack, depths.max_element() + slack],
            whole,
        })
    }
}
