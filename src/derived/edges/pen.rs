//! Where a line is drawn.
//!
//! A line is a rectangle on the screen, which the faces beside it would half hide. A fixed depth
//! offset would either break it or let it show through thin walls. So each is lifted towards the
//! eye by just what the slopes of its own faces need, and where a face is too steep for that, as at
//! a silhouette, it is moved to the other side. The host does this, so all engines get one result.

use glam::{DVec2, DVec3, UVec2};

use crate::scene::Scene;
use crate::scene::view::View;

/// Every line is lifted by this many pixels, and by its faces' slope up to this steepness. Those of
/// glass get less, so that a solid's win where both lie.
const LEAST_LIFTS: [f64; 2] = [0.4, 0.28];
const STEEPEST: f64 = 3.0;
/// The sine below which a face is seen edge-on.
pub const EDGE_ON: f64 = 1e-4;

/// An edge in world space.
pub struct Line {
    pub ends: [DVec3; 2],
    pub wings: [DVec3; 2],
    pub is_crease: bool,
}

pub struct Pen {
    pub view: View,
    rows: u32,
    /// The picture's size in samples.
    samples: DVec2,
    /// In pixels.
    pub radius: f64,
}

impl Line {
    /// What is left of it, less what lies above all the planes, each a point and a normal.
    #[inline]
    pub fn clipped(self, planes: &[(DVec3, DVec3)]) -> [Option<Self>; 2] {
        // The shares of its length between which it is cut away.
        let (mut start, mut end) = (0.0_f64, if planes.is_empty() { 0.0 } else { 1.0_f64 });
        for (point, normal) in planes {
            match self.ends.map(|it| normal.dot(it - point)) {
                [from, to] if from <= 0.0 && to <= 0.0 => end = 0.0,
                [from, to] if from <= 0.0 => start = start.max(from / (from - to)),
                [from, to] if to <= 0.0 => end = end.min(from / (from - to)),
                _ => {}
            }
        }
        let [from, to] = self.ends;
        if start >= end {
            return [Some(self), None];
        }
        let pieces =
            [(start > 0.0, [from, from.lerp(to, start)]), (end < 1.0, [from.lerp(to, end), to])];
        pieces.map(|(is_left, ends)| is_left.then_some(Self { ends, ..self }))
    }
}

impl Pen {
    /// `width` is in pixels.
    pub fn new(scene: &Scene, width: f32) -> Self {
        Self {
            view: View::new(&scene.camera, scene.image.aspect(), |_, _| None),
            rows: scene.image.size[1],
            samples: (UVec2::from(scene.image.size) * scene.image.antialias).as_dvec2(),
            radius: f64::from(width) / 2.0,
        }
    }

    /// The farthest that any part of a line may be drawn from its edge, in pixels: towards the eye,
    /// and across the picture.
    pub fn reach(&self) -> [f64; 2] {
        [LEAST_LIFTS[0] + (2.0 * STEEPEST + 2.0) * self.radius, 2.5 * self.radius + 0.1]
    }

    /// Rasterisers snap corners to 1/16 of a sample or finer, which would move a thin line's sides
    /// differently on each. Ends go to odd sixteenths, and the engines round the width to eighths,
    /// so every corner is on all their grids, and no side is on a sample's centre.
    #[inline(always)]
    fn snapped(&self, world: DVec3) -> DVec3 {
        let (matrix, point) = (&self.view.clip_from_view, self.view.view_point(world));
        let clip = *matrix * point.extend(1.0);
        let eighths = (DVec2::new(clip.x, clip.y) / clip.w + 1.0) * self.samples * 4.0;
        let shift = (eighths.floor() + 0.5 - eighths) / (self.samples * 4.0) * clip.w;
        let shift = shift / DVec2::new(matrix.x_axis.x, matrix.y_axis.y);
        if clip.w > 0.0 { self.view.world_point(point + shift.extend(0.0)) } else { world }
    }

    /// The ends at which `line` is drawn; none if it is seen end on.
    pub fn stroke(&self, line: &Line, is_glass: bool) -> Option<[DVec3; 2]> {
        let ([from, to], radius) = (line.ends, self.radius);
        let least_lift = LEAST_LIFTS[usize::from(is_glass)];
        let (along, to_eye) =
            ((to - from).normalize_or_zero(), self.view.towards_eye(from.midpoint(to)));
        let across =
            Some(along.cross(to_eye)).filter(|it| it.length() > EDGE_ON).map(DVec3::normalize);
        across.map(|across| {
            // How steeply faces rise towards the eye, on the side against `across` and along it.
            let (mut rises, mut beyond, out) = ([0.0_f64; 2], 0.0_f64, across.cross(along));
            for wing in line.wings.into_iter().filter(|wing| wing.dot(across).abs() > EDGE_ON) {
                let slope = wing.dot(out) / to_eye.dot(out) / wing.dot(across).abs();
                let side = usize::from(wing.dot(across) > 0.0);
                rises[side] = rises[side].max(slope);
                // A face that falls away may stand on another part's, which goes on rising.
                beyond = beyond.max(if line.is_crease { -slope } else { 0.0 });
            }
            let lift = least_lift + radius * rises[0].max(rises[1]).max(beyond).min(STEEPEST);
            let hidden = |rise: f64| (radius - lift / rise).max(0.0);
            let shift = hidden(rises[0]) - hidden(rises[1]);
            let lift = lift.max(
                least_lift + (radius + shift.abs()) * rises[usize::from(shift > 0.0)].min(STEEPEST),
            );
            // Each end reaches on by the radius, which fills the corners between lines.
            let moved = |end: DVec3, overshoot: f64| {
                let pixel = self.view.pixel_size(end, self.rows);
                (end + (across * shift + along * overshoot) * pixel, pixel.abs())
            };
            let lifted =
                |(end, pixel): (DVec3, f64)| end + self.view.towards_eye(end) * lift * pixel;
            // Step by step for both, since each is a long chain of divisions.
            let (from, to) = (moved(from, -radius), moved(to, radius));
            let (from, to) = (lifted(from), lifted(to));
            [self.snapped(from), self.snapped(to)]
        })
    }
}
