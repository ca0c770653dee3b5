//! The legend of a field: its name, and a bar of its colours with round ticks.

use std::sync::Arc;

use glam::{DVec2, Vec3, Vec4};

use super::axes::round_step;
use super::canvas::{Area, Canvas, LINE_HEIGHT, TEXT_SIZE};
use super::text::Text;
use crate::scene::color::bytes;
use crate::scene::coloring::Scale;
use crate::scene::unit::rounded;

/// These are in pixels at 96 to the inch.
const NUMBER_SIZE: f64 = 12.0;
const BAR_WIDTH: f64 = 16.0;
const TICK: f64 = 4.0;
const LEAST_STEP: f64 = 28.0;
const HEIGHTS: [f64; 2] = [90.0, 340.0];
const HEADING: f64 = TEXT_SIZE * LINE_HEIGHT + 10.0;
const FOOT: f64 = 10.0;
const NAN_FOOT: f64 = 32.0;

pub struct Colorbar {
    scale: Arc<Scale>,
    title: Text,
    /// Each with its share of the range.
    ticks: Vec<(f64, Text)>,
    pub area: Area,
}

/// Round values within the range, each with its share of that: at most about `most`, and two at least.
pub fn ticks(scale: &Scale, most: f64) -> Vec<(f64, String)> {
    let [low, high] = scale.range;
    let largest = low.abs().max(high.abs());
    let is_scientific = !(1e-3..1e6).contains(&largest) || scale.coloring.log_scale && low < 1e-4;
    let mut values = Vec::new();
    if scale.coloring.log_scale {
        let [first, last] = [(low.log10() - 1e-9).ceil(), (high.log10() + 1e-9).floor()];
        let every = ((last - first) / most).ceil().max(1.0) as usize;
        let decade = |power: i32| format!("1e{power}").parse::<f64>().ok();
        values.extend((first as i32..=last as i32).step_by(every).filter_map(decade));
    }
    let mut least = (high / most - low / most).abs();
    for _ in 0..4 {
        if values.len() >= 2 {
            break;
        }
        let step = round_step(least);
        let (first, last) = ((low / step - 1e-6).ceil(), (high / step + 1e-6).floor());
        let multiples = (0..=(last - first) as i64).take(100).map(|it| (first + it as f64) * step);
        // Fifteen digits drop the noise where `rounded` cannot.
        let cleaned = multiples.filter_map(|it| format!("{:.14e}", rounded(it, step)).parse().ok());
        (values, least) = (cleaned.collect(), step * 0.4);
        values.dedup();
    }
    let written =
        |it: f64| if is_scientific && it != 0.0 { format!("{it:e}") } else { it.to_string() };
    values.into_iter().map(|it| (scale.share_of(it).clamp(0.0, 1.0), written(it))).collect()
}

impl Colorbar {
    /// Lays them out down the right of `free`, in as many columns as they need. There are none if
    /// they would take more than half of it. `growth` is for print.
    pub fn all(scales: &[Arc<Scale>], free: Area, growth: f64) -> Vec<Self> {
        let [least, most] = HEIGHTS.map(|it| it * growth);
        let rows = ((free.size().y / (least * 1.4)) as usize).max(1).min(scales.len().max(1));
        let height = (free.size().y / rows as f64).min(most).floor();
        let (mut bars, mut right) = (Vec::new(), free.max.x);
        for column in scales.chunks(rows) {
            let top = (free.center().y - height * column.len() as f64 / 2.0).round();
            let bar = |(row, scale): (usize, &Arc<Scale>)| {
                let most = (height / growth - HEADING - FOOT) / LEAST_STEP;
                let signed = |(share, it): (f64, String)| (share, Text::new(&it.replace('-', "−")));
                let min = DVec2::new(right, top + height * row as f64);
                Self {
                    scale: scale.clone(),
                    title: Text::new(&scale.title),
                    ticks: ticks(scale, most.clamp(2.0, 8.0)).into_iter().map(signed).collect(),
                    area: Area { min, max: min + DVec2::Y * height },
                }
            };
            let mut own = Vec::from_iter(column.iter().enumerate().map(bar));
            let width = own.iter().map(|it| it.width(free, growth)).fold(0.0, f64::max);
            own.iter_mut().for_each(|it| it.area.min.x = (right - width).floor());
            right -= width + 12.0 * growth;
            bars.extend(own);
        }
        let fits = height >= least && free.max.x - right <= free.size().x / 2.0 + 12.0 * growth;
        if fits { bars } else { vec![] }
    }

    fn width(&self, free: Area, growth: f64) -> f64 {
        let least = if self.scale.has_nan { 2.3 } else { 0.0 };
        let numbers = self.ticks.iter().map(|it| it.1.width).fold(least, f64::max) * NUMBER_SIZE;
        let title = (self.title.width * TEXT_SIZE * growth).min(0.3 * free.size().x);
        title.max((BAR_WIDTH + 2.0 * TICK + numbers) * growth)
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let (Area { min, max }, growth) = (self.area, canvas.scale);
        let size = (TEXT_SIZE * growth).min((max.x - min.x) / self.title.width);
        let middle = min + DVec2::Y * TEXT_SIZE * LINE_HEIGHT * growth / 2.0;
        let written = canvas.write(&self.title, middle, size);
        canvas.note(&self.title.string, written, None, None);

        let foot = if self.scale.has_nan { NAN_FOOT } else { FOOT };
        let bar = Area {
            min: (min + DVec2::Y * HEADING * growth).round(),
            max: DVec2::new(min.x + BAR_WIDTH * growth, max.y - foot * growth).round(),
        };
        let (rows, color_at) = (bar.size().y, self.scale.sampler());
        for row in (0..rows as u32).map(f64::from) {
            let top = bar.min + DVec2::Y * row;
            let strip = Area { min: top, max: DVec2::new(bar.max.x, top.y + 1.0) };
            swatch(canvas, strip, color_at((1.0 - (row + 0.5) / rows) as f32));
        }
        frame(canvas, bar);
        for (share, text) in &self.ticks {
            let at = bar.max - DVec2::Y * (share * rows).clamp(0.5, rows - 0.5);
            let from = at.with_y(at.y.floor() + 0.5);
            canvas.stroke(
                &[from + DVec2::X * 0.5, from + DVec2::X * TICK * growth],
                1.0,
                canvas.ink,
            );
            beside(canvas, text, from);
        }
        if self.scale.has_nan {
            let top = DVec2::new(bar.min.x, bar.max.y + 14.0 * growth).round();
            let own = Area { min: top, max: top + bar.size().x };
            swatch(canvas, own, Vec4::from(self.scale.nan_color().map(f32::from)) / 255.0);
            frame(canvas, own);
            beside(canvas, &Text::new("NaN"), own.center().with_x(own.max.x));
        }
    }
}

/// Its left half is solid, and its right as see-through as `color` is.
fn swatch(canvas: &mut Canvas, area: Area, color: Vec4) {
    let paper = (Vec3::from(canvas.paper.map(f32::from)) / 255.0).extend(1.0);
    let right = Area { min: area.min.with_x(area.center().x.round()), ..area };
    for (area, color) in [(area, color), (right, paper.lerp(color, color.w))] {
        let [red, green, blue, _] = bytes(color);
        canvas.fill(&area.corners(), [red, green, blue]);
    }
}

fn frame(canvas: &mut Canvas, area: Area) {
    let [a, b, c, d] = area.grown(DVec2::splat(0.5 * canvas.scale)).corners();
    canvas.stroke(&[a, b, c, d, a], 1.0, canvas.ink);
}

fn beside(canvas: &mut Canvas, text: &Text, at: DVec2) {
    let left = at + DVec2::X * 2.0 * TICK * canvas.scale;
    let written = canvas.write(text, left, NUMBER_SIZE * canvas.scale);
    canvas.note(&text.string.replace('−', "-"), written, None, None);
}
