//! The floor under the model.
//!
//! It is a part of opaque lines, so see-through surfaces blend over it as over anything else, and
//! it is no layer. The lines fade by taking the background's colour.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::{Stage, is_parallel};
use crate::figure::round_step;
use crate::scene::{
    Bounds, ColorSpace, Material, Mesh, Method, Part, Primitives, Role, Shading, Show,
};

/// The floor's radius, in diagonals of the model.
const REACH: f64 = 0.85;
/// Every fifth line is stronger.
const MAJOR_EVERY: i64 = 5;

#[derive(Clone, Copy, PartialEq)]
pub struct Grid {
    model: Bounds,
    /// A world axis, or its opposite.
    up: DVec3,
    /// Linear RGBA.
    background: Vec4,
    /// The side of a cell.
    pub step: f64,
}

impl Grid {
    /// The floor for `stage`, unless it would get in the way.
    pub fn under(model: Bounds, stage: &Stage) -> Option<Self> {
        let camera = &stage.camera;
        let axis = DVec3::AXES[camera.up.abs().max_position()];
        let up = axis * axis.dot(camera.up).signum();
        let grid = Self {
            model,
            up,
            background: stage.image.background,
            step: Self::step(model, stage.units.factor()),
        };
        let below = if is_parallel(camera) { camera.at? } else { grid.middle() };
        let is_seen_from_above = (camera.eye? - below).normalize_or_zero().dot(up) > 0.01;
        // These scale by the depth of all that is drawn, which the floor would change.
        let uses_depth =
            stage.image.show != Show::Color || stage.transparency.method == Method::Weighted;
        (is_seen_from_above && !uses_depth).then_some(grid)
    }

    /// It is round once `factor` has taken it to the unit that is shown.
    fn step(model: Bounds, factor: f64) -> f64 {
        round_step(model.size().length() * factor / 24.0) / factor
    }

    pub fn part(&self) -> Part {
        let (step, middle) = (self.step, self.middle());
        let radius = REACH * self.model.size().length();
        let axes = [1, 2].map(|turn| DVec3::AXES[(self.up.abs().max_position() + turn) % 3]);
        let center = DVec2::from(axes.map(|axis| axis.dot(middle) / step));
        let cells = (radius / step).ceil() as i64 + 1;
        let (mut positions, mut colors) = (Vec::new(), Vec::new());
        for (across, along) in [(DVec2::X, DVec2::Y), (DVec2::Y, DVec2::X)] {
            for (line, cell) in (-cells..=cells).flat_map(|a| (-cells..cells).map(move |b| (a, b)))
            {
                let start = center.round() + across * line as f64 + along * cell as f64;
                let ends = [start, start + along].map(|end| (end - center) * step);
                if ends.iter().any(|end| end.length() < radius) {
                    let is_major = start.dot(across) as i64 % MAJOR_EVERY == 0;
                    positions.extend(ends.map(|end| middle + axes[0] * end.x + axes[1] * end.y));
                    colors.extend(ends.map(|end| self.color(end.length() / radius, is_major)));
                }
            }
        }
        let lines = (0..positions.len() as u32 / 2).map(|line| [2 * line, 2 * line + 1]).collect();
        let mesh = Mesh { colors, ..Mesh::new(positions, Primitives::Lines(lines)) };
        let material = Material { shading: Shading::Unlit, ..Material::default() };
        Part { role: Role::Guide, ..Part::new("grid", mesh, material) }
    }

    /// A little under the model, so that the lines do not fight with its base.
    fn middle(&self) -> DVec3 {
        let size = self.model.size();
        self.model.center() - self.up * (self.up.abs().dot(size) / 2.0 + size.length() * 2e-3)
    }

    /// `remoteness` is 0 in the middle and 1 at the rim.
    fn color(&self, remoteness: f64, is_major: bool) -> Vec4 {
        // A transparent background shows as nearly white.
        let backdrop = Vec3::ONE.lerp(self.background.truncate(), self.background.w);
        let backdrop = backdrop.map(|channel| ColorSpace::Srgb.encode(channel));
        let ink = if backdrop.element_sum() > 1.5 { Vec3::new(0.1, 0.15, 0.25) } else { Vec3::ONE };
        let strength =
            (1.0 - remoteness.powi(2)).max(0.0) as f32 * if is_major { 0.26 } else { 0.13 };
        ColorSpace::Srgb.decode_color(backdrop.lerp(ink, strength).extend(1.0))
    }
}
