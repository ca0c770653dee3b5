//! The grid of samples, and where things fall on it. Samples count from the top left.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4, UVec2, Vec4Swizzles};

use crate::scene::view::View;
use crate::scene::{Bounds, Image};

/// Rasterisers move a vertex by less than this many samples.
const SNAP_MARGIN: f64 = 1.0 / 16.0;

/// How many samples' width a face's plane may lie from the face itself, along a ray. Past that the
/// face is seen edge-on, and its plane says nothing.
const PLANE_SLACK: f64 = 16.0;

/// The samples from `min` up to, and not including, `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub min: UVec2,
    pub max: UVec2,
}

impl Rect {
    pub fn of_size(size: UVec2) -> Self {
        Self { min: UVec2::ZERO, max: size }
    }

    /// The samples whose centres lie between two points, if any.
    pub fn between(least: DVec2, most: DVec2) -> Option<Self> {
        let (min, max) = ((least - 0.5).ceil().as_uvec2(), (most + 0.5).as_uvec2());
        min.cmplt(max).all().then_some(Self { min, max })
    }

    #[inline]
    pub fn size(self) -> UVec2 {
        self.max - self.min
    }

    pub fn area(self) -> u64 {
        self.size().as_u64vec2().element_product()
    }

    #[inline]
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (min, max) = (self.min.max(other.min), self.max.min(other.max));
        min.cmplt(max).all().then_some(Self { min, max })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// This rectangle as seen from `origin`, which must not lie beyond its corner.
    #[inline]
    pub fn relative_to(self, origin: UVec2) -> Self {
        Self { min: self.min - origin, max: self.max - origin }
    }

    /// The cells of a grid of `side`-sample squares that this rectangle touches.
    pub fn cells(self, side: u32) -> Self {
        Self { min: self.min / side, max: (self.max + (side - 1)) / side }
    }

    /// Every position, row by row.
    pub fn positions(self) -> impl Iterator<Item = UVec2> {
        let row = move |y| (self.min.x..self.max.x).map(move |x| UVec2::new(x, y));
        (self.min.y..self.max.y).flat_map(row)
    }

    /// Where `position` comes in `positions`.
    pub fn index_of(self, position: UVec2) -> usize {
        let offset = position - self.min;
        offset.y as usize * self.size().x as usize + offset.x as usize
    }

    /// Pieces of at most `size` that cover this rectangle, row by row.
    pub fn pieces(self, size: UVec2) -> impl Iterator<Item = Self> {
        Self::of_size((self.size() + size - 1) / size).positions().map(move |cell| {
            let min = self.min + cell * size;
            Self { min, max: (min + size).min(self.max) }
        })
    }
}

/// The whole picture's samples.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub samples: Rect,
    /// Samples along a pixel's side.
    pub antialias: u32,
    /// Gives x and y in samples, and z from 1 at `near` to 0 at `far`, once divided by w.
    pub screen_from_view: DMat4,
    /// Takes a plane of view space to a plane of projected points.
    pub plane_matrix: DMat4,
    /// At a depth, `x` times it plus `y` is what a length of one view unit changes it by, or in
    /// perspective a length as great as its distance.
    depth_rate: DVec2,
    /// The width of a sample, in that length.
    sample_width: f64,
}

impl Screen {
    pub fn new(image: &Image, view: &View) -> Self {
        let samples = Rect::of_size(UVec2::from(image.size) * image.antialias);
        let screen_from_view = screen_from_clip(samples) * view.clip_from_view;
        let plane_matrix = screen_from_view.inverse().transpose();
        let (antialias, along_z) = (image.antialias, screen_from_view.z_axis.z);
        let depth_rate = DVec2::new(view.is_perspective.into(), along_z);
        let sample_width = 1.0 / screen_from_view.x_axis.x.min(-screen_from_view.y_axis.y);
        Self { samples, antialias, screen_from_view, plane_matrix, depth_rate, sample_width }
    }

    /// How far a depth from a face's plane may be from the face's own: `x` times it, plus `y`.
    #[inline]
    pub fn depth_slack(&self) -> DVec2 {
        // The last term is OpenGL's rounding.
        self.depth_rate * (PLANE_SLACK * self.sample_width + 1e-4) + DVec2::Y * 2e-7
    }

    /// Likewise, how far 32 bits may round a depth.
    pub fn depth_rounding(&self) -> DVec2 {
        self.depth_rate * 5e-7
    }

    /// The projection that draws `tile` over a whole render target.
    pub fn clip_from_view(&self, tile: Rect) -> DMat4 {
        screen_from_clip(tile).inverse() * self.screen_from_view
    }

    /// A point given in samples, in normalised device coordinates.
    pub fn ndc(&self, point: DVec2) -> DVec2 {
        (point / self.samples.max.as_dvec2() * 2.0 - 1.0) * DVec2::new(1.0, -1.0)
    }

    #[inline]
    pub fn project(&self, view_point: DVec3) -> DVec4 {
        self.screen_from_view * view_point.extend(1.0)
    }

    /// The depth of a plane of view space at the point (x, y) is this, dotted with (x, y, 1).
    #[inline]
    pub fn depth_plane(&self, view_plane: DVec4) -> DVec3 {
        let plane = self.plane_matrix * view_plane;
        plane.xyw() / -plane.z
    }

    /// The samples that a box may cover, grown by `padding` samples; `None` if it is out of view.
    pub fn box_rect(
        &self,
        screen_from_model: &DMat4,
        bounds: Bounds,
        padding: f64,
    ) -> Option<Rect> {
        self.hull_rect(&bounds.corners().map(|c| *screen_from_model * c.extend(1.0)), padding)
    }

    /// The share of a box's rectangle that lies within the picture; 1 if the box reaches the eye.
    pub fn share_in_view(&self, view_from_model: &DAffine3, bounds: Bounds) -> f64 {
        let corners = bounds.corners().map(|it| self.project(view_from_model.transform_point3(it)));
        let Some([least, most]) = extent(&corners) else { return 1.0 };
        let seen = most.min(self.samples.max.as_dvec2()) - least.max(DVec2::ZERO);
        ((seen.max(DVec2::ZERO) + 1.0) / (most - least + 1.0)).element_product()
    }

    /// The samples that the hull of projected `points` may cover.
    pub fn hull_rect(&self, points: &[DVec4], padding: f64) -> Option<Rect> {
        // The slack leaves what lies in the near or far plane for the rasteriser to decide.
        let slack = |point: &DVec4| 1e-6 * point.w.abs();
        if points.iter().all(|p| p.z < -slack(p)) || points.iter().all(|p| p.z > p.w + slack(p)) {
            return None;
        }
        let Some([least, most]) = extent(points) else { return Some(self.samples) };
        let padding = padding + SNAP_MARGIN;
        Rect::between(least - padding, most + padding)?.overlap(self.samples)
    }
}

/// The least and greatest x and y of projected `points`, if all are in front of the eye.
fn extent(points: &[DVec4]) -> Option<[DVec2; 2]> {
    points.iter().try_fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[least, most], point| {
        let on_screen = (point.w > 0.0).then(|| point.xy() / point.w)?;
        Some([least.min(on_screen), most.max(on_screen)])
    })
}

fn screen_from_clip(rect: Rect) -> DMat4 {
    let half = rect.size().as_dvec2() / 2.0;
    DMat4::from_translation((rect.min.as_dvec2() + half).extend(0.0))
        * DMat4::from_scale(DVec3::new(half.x, -half.y, 1.0))
}
