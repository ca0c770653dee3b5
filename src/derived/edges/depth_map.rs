//! The depth of the nearest opaque thing at each sample, as far as it is known.

use std::ops::Range;

use glam::{DAffine3, DMat4, DVec3, DVec4, UVec2, Vec2, Vec3, Vec3A};
use rayon::prelude::*;

use crate::scene::view::View;

/// A line whose box has more samples than this is not worth looking along.
const MOST_SAMPLES: u32 = 4096;
/// More than rounding can move a line's side by, in samples, and a depth by, as a share of it.
const SLACK: (f32, f32) = (0.1, 1e-5);

pub struct DepthMap {
    /// In samples.
    pub size: UVec2,
    /// Row by row: 1 at the near plane, 0 at the far one, and negative where nothing is known.
    pub depths: Vec<f32>,
    view: View,
    screen_from_view: DMat4,
    /// From the world's axes, with the eye as the origin.
    screen_from_eye: DMat4,
    /// Samples along a pixel's side.
    antialias: u32,
}

/// The samples that something may cover, and its nearest depth.
pub struct Around {
    min: UVec2,
    max: UVec2,
    pub depth: f32,
}

/// A line's rectangle.
struct Stroke {
    middle: Vec2,
    /// Of unit length.
    along: Vec2,
    half_size: Vec2,
    /// The farther first.
    depths: [f32; 2],
    around: Around,
}

impl DepthMap {
    pub fn new(size: UVec2, antialias: u32, view: View, screen_from_view: DMat4) -> Self {
        let depths = vec![-1.0; size.element_product() as usize];
        let screen_from_eye = screen_from_view * DMat4::from_mat3(view.rotation / view.unit);
        Self { size, depths, view, screen_from_view, screen_from_eye, antialias }
    }

    /// In samples, with its depth. `None` behind the eye.
    #[inline]
    fn project(&self, world: DVec3) -> Option<Vec3> {
        let projected = self.screen_from_eye * (world - self.view.eye).extend(1.0);
        (projected.w > 0.0).then(|| (projected.truncate() * projected.w.recip()).as_vec3())
    }

    #[inline]
    fn between(&self, least: Vec2, most: Vec2, depth: f32) -> Around {
        let sample = |place: Vec2| (place + 0.5).as_uvec2().min(self.size);
        Around {
            min: sample(least),
            max: sample(most),
            depth: (depth + depth.abs() * SLACK.1).max(0.0),
        }
    }

    /// Of all that lies between `points`, once it is lifted towards the eye and spread out by so
    /// many pixels.
    pub fn around(
        &self,
        points: &[DVec3],
        world_from_model: &DAffine3,
        [lift, spread]: [f64; 2],
    ) -> Around {
        let matrix =
            self.screen_from_view * DMat4::from(self.view.view_from_model(world_from_model));
        let (mut least, mut most, mut widths) =
            (Vec3A::INFINITY, Vec3A::NEG_INFINITY, [f64::INFINITY, 0.0]);
        for point in points {
            let projected = matrix * point.extend(1.0);
            let place = (projected.truncate() * projected.w.recip()).as_vec3a();
            (least, most) = (least.min(place), most.max(place));
            widths = [widths[0].min(projected.w), widths[1].max(projected.w)];
        }
        // A step towards the eye gains no more depth than one along the axis does.
        let step = lift * f64::from(self.antialias) * widths[1] / -self.screen_from_view.y_axis.y;
        let nearest = DVec4::new(0.0, 0.0, most.z.into(), 1.0) * widths[0]
            + self.screen_from_view.z_axis * step;
        if widths[0] <= 0.0 || nearest.w <= 0.0 {
            return Around { min: UVec2::ZERO, max: self.size, depth: f32::INFINITY };
        }
        let spread = spread as f32 * self.antialias as f32 + SLACK.0;
        self.between(
            least.truncate() - spread,
            most.truncate() + spread,
            (nearest.z / nearest.w) as f32,
        )
    }

    #[inline]
    fn row(&self, Around { min, max, .. }: &Around, y: u32) -> Range<usize> {
        (y * self.size.x + min.x) as usize..(y * self.size.x + max.x) as usize
    }

    pub fn hides(&self, it: &Around) -> bool {
        let is_behind = |y| {
            self.depths[self.row(it, y)].iter().fold(true, |all, &known| all & (known > it.depth))
        };
        (it.min.y..it.max.y).all(is_behind)
    }

    /// `radius` is in pixels. `None` if it passes the eye, or is too long.
    #[inline(always)]
    fn stroke(&self, &[from, to]: &[DVec3; 2], radius: f64) -> Option<Stroke> {
        let (from, to) = (self.project(from)?, self.project(to)?);
        let (along, length) = (to - from).truncate().normalize_and_length();
        let (middle, radius) =
            (from.midpoint(to).truncate(), radius as f32 * self.antialias as f32);
        let reach = along.abs() * length / 2.0 + along.perp().abs() * radius + SLACK.0;
        let depths = [from.z.min(to.z), from.z.max(to.z)];
        let around = self.between(middle - reach, middle + reach, depths[1]);
        let is_small = (around.max - around.min).element_product() <= MOST_SAMPLES && length < 1e4;
        is_small.then_some(Stroke {
            middle,
            along,
            half_size: Vec2::new(length / 2.0, radius),
            depths,
            around,
        })
    }

    pub fn hides_line(&self, ends: &[DVec3; 2], radius: f64) -> bool {
        let Some(it) = self.stroke(ends, radius) else { return false };
        (it.around.min.y..it.around.max.y).all(|y| {
            let row = self.depths[self.row(&it.around, y)].iter().zip(it.around.min.x..);
            !row.fold(false, |any, (&known, x)| {
                any | (known <= it.around.depth) & it.holds(x, y, SLACK.0)
            })
        })
    }

    pub fn add_lines(&mut self, lines: &[[DVec3; 2]], radius: f64) {
        let is_in_view = |it: &Stroke| it.depths[0] > 0.0 && it.around.depth < 1.0;
        let strokes = lines.par_iter().filter_map(|it| self.stroke(it, radius).filter(is_in_view));
        let (strokes, width) = (strokes.collect_vec_list(), self.size.x as usize);
        let rows = self.size.y.div_ceil(4 * rayon::current_num_threads() as u32);
        self.depths.par_chunks_mut(width * rows as usize).enumerate().for_each(|(number, band)| {
            let top = number as u32 * rows;
            for it in strokes.iter().flatten() {
                let Around { min, max, .. } = it.around;
                for y in min.y.max(top)..max.y.min(top + rows) {
                    let row =
                        &mut band[(y - top) as usize * width..][min.x as usize..max.x as usize];
                    for (known, x) in row.iter_mut().zip(min.x..) {
                        let wins = it.holds(x, y, -SLACK.0) & (it.depths[0] > *known);
                        *known = if wins { it.depths[0] } else { *known };
                    }
                }
            }
        });
    }
}

impl Stroke {
    /// Whether it covers a sample, once it has grown by `margin`.
    #[inline]
    fn holds(&self, x: u32, y: u32, margin: f32) -> bool {
        let offset = Vec2::new(x as i32 as f32, y as i32 as f32) + 0.5 - self.middle;
        (self.along.dot(offset).abs() < self.half_size.x + margin)
            & (self.along.perp_dot(offset).abs() < self.half_size.y + margin)
    }
}
