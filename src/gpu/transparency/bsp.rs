//! `bsp`: the painter's algorithm, with triangles split until an order exists.
//!
//! A plane parts the polygons into those on the eye's side and those beyond it, cutting any that
//! cross it; the far side is drawn first. The tree serves one view, so it is walked as it is built
//! and never stored, and a piece that covers no sample is dropped.
//!
//! - Passes: one. Memory: 8 bytes a sample, and three vertices a piece.
//! - Right up to the target's rounding, and to a stray sample where a cut meets an uncut edge.
//! - Equal depths: polygons in one plane are drawn in the scene's order.

use glam::{DVec3, DVec4, Vec4Swizzles};

use crate::frame::Frame;
use crate::frame::item::Kind;
use crate::frame::polygon::{clipped, fan};
use crate::frame::triangles::Triangle;
use crate::gpu::draws::DrawList;
use crate::gpu::stream::SubTriangle;
use crate::gpu::upload::Uploader;

/// A corner this near a plane, in view units, is in it.
const THICKNESS: f64 = 1e-8;
/// Above this many polygons, planes through the eye are tried too. The faces of a convex body
/// have all the others on one side, so their own planes alone would take quadratic time.
const MANY_POLYGONS: usize = 16;
/// How many polygons a plane is tried on, and how many offer their own.
const SAMPLE_SIZE: usize = 32;
const CANDIDATES: usize = 4;

struct Polygon<'a> {
    source: &'a Triangle,
    corners: Vec<DVec4>,
    /// Of unit normal. Faces that touch have the very same.
    plane: DVec4,
}

enum Step<'a> {
    Order(Vec<Polygon<'a>>),
    Draw(Vec<Polygon<'a>>),
}

pub fn draw_list(uploader: &mut Uploader) -> DrawList {
    let frame = uploader.frame;
    let triangles = frame.triangles(frame.screen.samples, |item| item.kind == Kind::Blended);
    uploader.streamed(&far_to_near(frame, &triangles))
}

fn far_to_near<'a>(frame: &Frame, triangles: &'a [Triangle]) -> Vec<SubTriangle<'a>> {
    let near_plane = DVec4::new(0.0, 0.0, -1.0, -frame.view.depth_range[0]);
    let polygons = triangles.iter().filter_map(|source| {
        let (corners, plane) =
            (source.corners.map(|c| c.extend(1.0)).into(), frame.face_plane(source));
        Polygon { source, corners, plane: unit_plane(plane) }.cut(frame, near_plane)
    });
    let (mut steps, mut pieces) = (vec![Step::Order(polygons.collect())], Vec::new());
    while let Some(step) = steps.pop() {
        match step {
            Step::Order(polygons) if polygons.len() > 1 => {
                let [near, within, far] = partition(frame, polygons);
                steps.extend([Step::Order(near), Step::Draw(within), Step::Order(far)]);
            }
            Step::Order(polygons) | Step::Draw(polygons) => {
                for Polygon { source, corners, .. } in polygons {
                    let piece = |corners: [DVec4; 3]| SubTriangle {
                        source,
                        corners: corners.map(DVec4::truncate),
                    };
                    pieces.extend(fan(&corners).map(piece));
                }
            }
        }
    }
    pieces
}

/// The polygons on the eye's side of a good plane, those in it, and those beyond it.
fn partition<'a>(frame: &Frame, polygons: Vec<Polygon<'a>>) -> [Vec<Polygon<'a>>; 3] {
    let plane = choose_plane(frame, &polygons);
    let plane = if plane.dot(frame.view.homogeneous_eye()) < 0.0 { -plane } else { plane };
    let (mut near, mut within, mut far) = (Vec::new(), Vec::new(), Vec::new());
    for polygon in polygons {
        match polygon.sides_of(plane) {
            [false, false] => within.push(polygon),
            [true, false] => near.push(polygon),
            [false, true] => far.push(polygon),
            [true, true] => {
                near.extend(polygon.cut(frame, plane));
                far.extend(polygon.cut(frame, -plane));
            }
        }
    }
    [near, within, far]
}

/// A plane of unit normal that leaves small sides.
fn choose_plane(frame: &Frame, polygons: &[Polygon]) -> DVec4 {
    let spread = |count: usize| (0..polygons.len()).step_by(polygons.len().div_ceil(count));
    let cost = |plane: DVec4| {
        let sides =
            spread(SAMPLE_SIZE).map(|index| polygons[index].sides_of(plane).map(usize::from));
        let [near, far] = sides.fold([0, 0], |sum, side| [sum[0] + side[0], sum[1] + side[1]]);
        near * near + far * far
    };
    let own_plane = |index: usize| polygons[index].plane;
    let mut candidates: Vec<_> = spread(CANDIDATES).map(own_plane).collect();
    if polygons.len() > MANY_POLYGONS {
        // Such a plane must leave both sides smaller, or the walk might not end.
        let worth_it = spread(SAMPLE_SIZE).count().pow(2) * 7 / 8;
        let planes = planes_through_eye(frame, spread(SAMPLE_SIZE).map(|index| &polygons[index]));
        candidates.extend(planes.filter(|&plane| cost(plane) < worth_it));
    }
    candidates.into_iter().min_by_key(|&plane| cost(plane)).unwrap_or_else(|| own_plane(0))
}

/// The two planes that halve `polygons` as they are seen, left from right and top from bottom.
fn planes_through_eye<'p>(
    frame: &Frame,
    polygons: impl Iterator<Item = &'p Polygon<'p>>,
) -> impl Iterator<Item = DVec4> {
    let mut middles: Vec<DVec3> = polygons
        .map(|polygon| {
            let sum = frame.screen.screen_from_view * polygon.corners.iter().sum::<DVec4>();
            sum.xyz() / sum.w
        })
        .collect();
    let half = middles.len() / 2;
    (0..2).map(move |axis| {
        let median = middles.select_nth_unstable_by(half, |a, b| a[axis].total_cmp(&b[axis])).1;
        // Between two columns or rows of samples, where a cut can lose none.
        let on_screen = DVec4::AXES[axis] - DVec4::W * median[axis].round();
        unit_plane(frame.screen.screen_from_view.transpose() * on_screen)
    })
}

fn unit_plane(plane: DVec4) -> DVec4 {
    plane / plane.truncate().length()
}

impl Polygon<'_> {
    /// Whether it reaches the positive side of `plane`, and the negative.
    fn sides_of(&self, plane: DVec4) -> [bool; 2] {
        // Whatever the rounding, a plane's own polygon leaves the set, so the walk ends.
        if plane == self.plane || plane == -self.plane {
            return [false; 2];
        }
        [1.0, -1.0].map(|sign| self.corners.iter().any(|&c| sign * plane.dot(c) > THICKNESS))
    }

    /// Its part on the positive side of `plane`, if that may cover a sample.
    fn cut(&self, frame: &Frame, plane: DVec4) -> Option<Self> {
        let corners = clipped(&self.corners, plane, THICKNESS);
        let projected: Vec<_> =
            corners.iter().map(|c| frame.screen.project(c.truncate())).collect();
        frame.screen.hull_rect(&projected, 0.0)?;
        (corners.len() >= 3).then_some(Self { corners, ..*self })
    }
}
