//! The points of clouds, at 16 bytes each until a tile needs their triangles.
//!
//! A cloud's points come in any order, so its clusters cannot be culled or swept. And most points of
//! a dense one lie behind others, which a look at their squares tells with no triangle.

use glam::{DMat4, UVec2, Vec2, Vec4Swizzles};
use rayon::prelude::*;

use super::lanes::LANES;
use super::setup::Batch;
use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::clusters::CLUSTER_SIZE;
use crate::frame::item::{Item, Kind};
use crate::frame::screen::Rect;

/// The points of one job.
const RUN: usize = 1 << 16;
/// A wider point than this, in samples, would be filed under too many tiles.
const WIDEST: f64 = 64.0;
/// More than rounding can move a side by, in samples, and a depth by, as a share of it.
const SLACK: (f32, f32) = (0.05, 1e-6);

#[derive(Clone, Copy, Default)]
struct Dot {
    /// In samples.
    place: Vec2,
    depth: f32,
    primitive: u32,
}

impl Dot {
    /// The samples whose centres lie within `reach` of it along each axis.
    #[inline]
    fn square(&self, reach: f32) -> Rect {
        let (least, most) = (self.place - reach + 0.5, self.place + reach + 0.5);
        Rect { min: least.as_uvec2(), max: most.as_uvec2() }
    }
}

pub fn is_cloud(item: &Item) -> bool {
    item.part.mesh.primitives.corners_each() == 1 && 2.0 * item.stroke_radius <= WIDEST
}

/// A run of an item's points, by the rows of tiles that they reach.
pub struct Cloud {
    item: usize,
    first_row: usize,
    /// Where each row from that one on starts in `dots`, and where the last ends.
    starts: Vec<u32>,
    dots: Vec<Dot>,
}

impl Cloud {
    pub fn runs(frame: &Frame, item: usize, tile: UVec2) -> impl ParallelIterator<Item = Self> {
        let count = frame.items[item].part.mesh.primitives.count();
        (0..count)
            .into_par_iter()
            .step_by(RUN)
            .filter_map(move |first| Self::new(frame, item, first, tile))
    }

    fn new(frame: &Frame, index: usize, first: usize, tile: UVec2) -> Option<Self> {
        let (item, screen) = (&frame.items[index], &frame.screen);
        let (mesh, reach) = (&item.part.mesh, item.stroke_radius as f32 + SLACK.0);
        let matrix = screen.screen_from_view * DMat4::from(item.view_from_model);
        let points = mesh.primitives.indices().iter().zip(0..).skip(first).take(RUN);
        let placed = Vec::from_iter(points.filter_map(|(&vertex, primitive)| {
            let position = mesh.positions[vertex as usize];
            let is_cut = item.cut_above.is_some_and(|limit| {
                let place = item.view_from_model.transform_point3(position).extend(1.0);
                frame.section.iter().all(|plane| plane.dot(place) > limit)
            });
            let projected = matrix * position.extend(1.0);
            let place = (projected.xyz() / projected.w).as_vec3();
            let is_near = projected.w > 0.0 && (-SLACK.1..=1.0 + SLACK.1).contains(&place.z);
            let dot = Dot { place: place.truncate(), depth: place.z, primitive };
            let rect = dot.square(reach).overlap(screen.samples).filter(|_| is_near && !is_cut)?;
            Some((dot, (rect.min.y / tile.y) as usize..rect.max.y.div_ceil(tile.y) as usize))
        }));
        let first_row = placed.iter().map(|it| it.1.start).min()?;
        let mut starts = vec![0; placed.iter().map(|it| it.1.end).max()? - first_row + 1];
        placed.iter().flat_map(|it| it.1.clone()).for_each(|row| starts[row - first_row] += 1);
        let total = starts.iter_mut().fold(0, |total, start| {
            *start += total;
            *start
        });
        let mut dots = vec![Dot::default(); total as usize];
        for (dot, rows) in placed.into_iter().rev() {
            for start in &mut starts[rows.start - first_row..rows.end - first_row] {
                *start -= 1;
                dots[*start as usize] = dot;
            }
        }
        Some(Self { item: index, first_row, starts, dots })
    }

    fn row(&self, row: usize) -> &[Dot] {
        match row.checked_sub(self.first_row).and_then(|row| self.starts.get(row..row + 2)) {
            Some(&[start, end]) => &self.dots[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// The dots of one row of tiles.
pub struct Dots {
    /// For each tile, in the scene's order, with their items.
    bins: Vec<Vec<(u32, Dot)>>,
    /// For each sample of a tile, the depth of the nearest dot that surely hides it.
    depths: Vec<f32>,
}

impl Dots {
    pub fn new(columns: usize) -> Self {
        Self { bins: vec![Vec::new(); columns], depths: Vec::new() }
    }

    pub fn file(&mut self, frame: &Frame, clouds: &[Cloud], row: usize, tile_width: u32) {
        for cloud in clouds {
            let reach = frame.items[cloud.item].stroke_radius as f32 + SLACK.0;
            for dot in cloud.row(row) {
                let Rect { min, max } = dot.square(reach);
                let bins = self.bins.iter_mut().take(max.x.div_ceil(tile_width) as usize);
                bins.skip((min.x / tile_width) as usize)
                    .for_each(|bin| bin.push((cloud.item as u32, *dot)));
            }
        }
    }

    /// The triangles of the points that may show in one `tile`.
    pub fn set_up(
        &mut self,
        frame: &Frame,
        shader: &Shader,
        column: usize,
        tile: Rect,
    ) -> Vec<Batch> {
        let mut dots = std::mem::take(&mut self.bins[column]);
        if dots.is_empty() {
            return Vec::new();
        }
        // With room for a wide look past the last sample.
        let (stride, origin) = (tile.size().x as usize, tile.min.as_vec2());
        self.depths.clear();
        self.depths.resize(tile.area() as usize + LANES, -1.0);
        let all = Rect::of_size(tile.size());
        // The first time round, each dot is held only against those before it.
        for is_first_time in [true, false] {
            dots.retain(|&(index, dot)| {
                let (item, dot) =
                    (&frame.items[index as usize], Dot { place: dot.place - origin, ..dot });
                let square =
                    |margin: f32| dot.square(item.stroke_radius as f32 + margin).overlap(all);
                let nearest = dot.depth + SLACK.1 * dot.depth.abs();
                let shows = item.kind == Kind::Overlay
                    || square(SLACK.0).is_some_and(|it| is_open(&self.depths, stride, it, nearest));
                let hides = item.kind == Kind::Opaque && item.material().alpha_test.is_none();
                if is_first_time && shows && hides && (SLACK.1..1.0 - SLACK.1).contains(&dot.depth)
                {
                    square(-SLACK.0)
                        .into_iter()
                        .for_each(|it| cover(&mut self.depths, stride, it, dot.depth));
                }
                shows
            });
        }
        let mut batches = Vec::new();
        for dots in dots.chunk_by_mut(|a, b| a.0 == b.0) {
            let index = dots[0].0 as usize;
            if frame.items[index].kind == Kind::Blended {
                // So that a crowded tile can take the nearest batches first.
                dots.sort_by(|a, b| a.1.depth.total_cmp(&b.1.depth));
            }
            batches.extend(dots.chunks(CLUSTER_SIZE).map(|dots| {
                let primitives = dots.iter().map(|it| it.1.primitive as usize);
                Batch::assembled(frame, shader, index, primitives, tile)
            }));
        }
        batches
    }
}

/// Whether any sample of `square` has nothing nearer than `depth`.
#[inline]
fn is_open(depths: &[f32], stride: usize, Rect { min, max }: Rect, depth: f32) -> bool {
    (min.x..max.x).step_by(LANES).any(|x| {
        let mut least = [f32::INFINITY; LANES];
        for y in min.y..max.y {
            let row = &depths[y as usize * stride + x as usize..][..LANES];
            least
                .iter_mut()
                .zip(row)
                .for_each(|(least, &it)| *least = if it < *least { it } else { *least });
        }
        least.iter().zip(x..).fold(false, |any, (&least, x)| any | (least <= depth) & (x < max.x))
    })
}

#[inline]
fn cover(depths: &mut [f32], stride: usize, Rect { min, max }: Rect, depth: f32) {
    for y in min.y..max.y {
        let row = &mut depths[y as usize * stride..][min.x as usize..max.x as usize];
        row.iter_mut().for_each(|known| *known = if depth > *known { depth } else { *known });
    }
}
