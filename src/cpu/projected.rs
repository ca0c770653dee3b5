//! Triangles clipped and put on the screen, for the engines that work in two dimensions.

use glam::{DVec2, DVec3, DVec4, I64Vec2, UVec2, Vec4Swizzles};

use super::fragments::Fragment;
use crate::frame::Frame;
use crate::frame::polygon::{clipped, fan};
use crate::frame::screen::Rect;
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
}

/// The top-left rule: of two triangles that share an edge, one owns the samples exactly on it.
pub fn owns_its_samples(inward: DVec2) -> bool {
    inward.x > 0.0 || inward.x == 0.0 && inward.y > 0.0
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
    let is_inside = corners.iter().all(|it| {
        it.z >= 0.0
            && it.z <= it.w
            && it.x.min(it.y) >= -it.w
            && it.xy().cmple((size + 1.0) * it.w).all()
    });
    let cut;
    let polygon = if is_inside {
        &corners[..]
    } else {
        cut = planes.iter().fold(corners.to_vec(), |polygon, &plane| clipped(&polygon, plane, 0.0));
        &cut[..]
    };
    let (depth_plane, slack) =
        (screen.depth_plane(frame.face_plane(triangle)), screen.depth_slack());
    for piece in fan(polygon) {
        let piece = piece.map(|corner| corner.xyz() / corner.w);
        let [a, mut b, mut c] = piece.map(|p| (p.truncate() * STEPS as f64 + 0.5).as_i64vec2());
        let area = (b - a).perp_dot(c - a);
        if area < 0 {
            std::mem::swap(&mut b, &mut c);
        }
        let in_samples = |steps: I64Vec2| steps.as_dvec2() / STEPS as f64;
        let rect = Rect::between(in_samples(a.min(b).min(c)), in_samples(a.max(b).max(c)));
        let Some(rect) = rect.filter(|_| area != 0) else { continue };
        let depths = DVec3::from(piece.map(|corner| corner.z));
        let slack = slack.x * depths.max_element() + slack.y;
        visit(Piece {
            corners: [a, b, c],
            whole: corners,
            rect,
            depth_plane,
            depth_range: [depths.min_element() - slack, depths.max_element() + slack],
        });
    }
}
