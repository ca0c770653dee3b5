//! Flat shapes and text, drawn over a picture. They are the same whatever drew that.

use glam::{DVec2, Vec4};
use tiny_skia::{FillRule, LineCap, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

use super::Annotation;
use super::text::Text;
use crate::picture::Picture;
use crate::scene::Image;

/// Sizes are in pixels at 96 to the inch.
pub const TEXT_SIZE: f64 = 13.0;
/// In ems: the height of a line, and the way from its middle down to its base line.
pub const LINE_HEIGHT: f64 = 1.35;
const BASE_LINE: f64 = 0.36;

/// In pixels from the picture's top left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub min: DVec2,
    pub max: DVec2,
}

impl Area {
    pub fn around(center: DVec2, size: DVec2) -> Self {
        Self { min: center - size / 2.0, max: center + size / 2.0 }
    }

    pub fn center(self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    pub fn grown(self, by: DVec2) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    pub fn holds(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    pub fn corners(self) -> [DVec2; 4] {
        [self.min, self.max.with_y(self.min.y), self.max, self.min.with_y(self.max.y)]
    }
}

pub struct Canvas {
    /// Each with its colour, in the order that they are drawn.
    shapes: Vec<(Path, [u8; 3])>,
    /// They come last, so that no line hides a sign.
    texts: Vec<(Path, [u8; 3])>,
    /// By how much sizes grow for print.
    pub scale: f64,
    pub ink: [u8; 3],
    pub paper: [u8; 3],
    pub annotations: Vec<Annotation>,
    pub warnings: Vec<String>,
    missing: Vec<char>,
}

fn path_through(points: &[DVec2]) -> PathBuilder {
    let mut path = PathBuilder::new();
    for (number, point) in points.iter().map(|it| it.as_vec2()).enumerate() {
        if number == 0 { path.move_to(point.x, point.y) } else { path.line_to(point.x, point.y) }
    }
    path
}

impl Canvas {
    pub fn new(image: &Image) -> Self {
        let background = if image.background.w < 0.5 { Vec4::ONE } else { image.background };
        let [red, green, blue, _] = image.color_space.pixel_of(background.with_w(1.0));
        let is_dark = 2 * u32::from(red) + 7 * u32::from(green) + u32::from(blue) < 1150;
        Self {
            shapes: vec![],
            texts: vec![],
            scale: image.print_scale().into(),
            ink: if is_dark { [236, 238, 242] } else { [24, 27, 33] },
            paper: [red, green, blue],
            annotations: vec![],
            warnings: vec![],
            missing: vec![],
        }
    }

    pub fn fill(&mut self, corners: &[DVec2], color: [u8; 3]) {
        self.shapes.extend(path_through(corners).finish().map(|it| (it, color)));
    }

    pub fn disc(&mut self, center: DVec2, radius: f64, color: [u8; 3]) {
        let circle = PathBuilder::from_circle(center.x as f32, center.y as f32, radius as f32);
        self.shapes.extend(circle.map(|it| (it, color)));
    }

    /// `width` grows for print.
    pub fn stroke(&mut self, points: &[DVec2], width: f64, color: [u8; 3]) {
        let stroke = Stroke {
            width: (width * self.scale) as f32,
            line_cap: LineCap::Round,
            ..Stroke::default()
        };
        let outline = path_through(points).finish().and_then(|it| it.stroke(&stroke, 1.0));
        self.shapes.extend(outline.map(|it| (it, color)));
    }

    /// Thin lines with a pale rim, so that they show on dark parts too.
    pub fn lines<'a>(&mut self, lines: impl Iterator<Item = &'a [DVec2]> + Clone) {
        for (width, color) in [(2.6, self.paper), (1.0, self.ink)] {
            lines.clone().for_each(|line| self.stroke(line, width, color));
        }
    }

    /// `text` with an em of `size` pixels, from the middle of its left end. Gives its box.
    pub fn write(&mut self, text: &Text, left: DVec2, size: f64) -> Area {
        let (at, em) = ((left + DVec2::Y * BASE_LINE * size).as_vec2(), size as f32);
        let placed = text
            .outline
            .clone()
            .and_then(|it| it.transform(Transform::from_row(em, 0.0, 0.0, em, at.x, at.y)));
        self.texts.extend(placed.map(|it| (it, self.ink)));
        self.missing.extend(&text.missing);
        let half = DVec2::Y * LINE_HEIGHT * size / 2.0;
        Area { min: left - half, max: left + half + DVec2::X * text.width * size }
    }

    /// In the middle of `area`, and smaller if it must be to fit that.
    pub fn write_within(&mut self, text: &Text, area: Area, size: f64) -> Area {
        let size = size.min(area.size().x / text.width).min(area.size().y / LINE_HEIGHT);
        self.write(text, area.center() - DVec2::X * text.width * size / 2.0, size)
    }

    /// Tells the picture's report of something that was written.
    pub fn note(&mut self, text: &str, area: Area, anchor: Option<DVec2>, part: Option<&str>) {
        let ([x0, y0], [x1, y1]) =
            (area.min.round().as_ivec2().into(), area.max.round().as_ivec2().into());
        self.annotations.push(Annotation {
            text: text.into(),
            bounds: [x0, y0, x1, y1],
            anchor: anchor.map(|it| it.floor().as_ivec2().into()),
            part: part.map(String::from),
        });
    }

    /// Draws it all, and gives what was written and any warnings.
    pub fn finish(mut self, picture: &mut Picture) -> (Vec<Annotation>, Vec<String>) {
        let ([width, height], mut paint) = (picture.size(), Paint::default());
        // A band at a time, as a poster is large.
        let rows = (1 << 22) / width as usize + 1;
        for (band, pixels) in picture.pixels_mut().chunks_mut(rows * width as usize).enumerate() {
            let (top, rows) = ((band * rows) as f32, (rows as u32).min(height));
            let Some(mut layer) = Pixmap::new(width, rows) else { continue };
            for (path, [red, green, blue]) in self.shapes.iter().chain(&self.texts) {
                if path.bounds().bottom() >= top && path.bounds().top() <= top + rows as f32 {
                    paint.set_color_rgba8(*red, *green, *blue, u8::MAX);
                    layer.fill_path(
                        path,
                        &paint,
                        FillRule::Winding,
                        Transform::from_translate(0.0, -top),
                        None,
                    );
                }
            }
            let drawn =
                pixels.iter_mut().zip(layer.data().as_chunks::<4>().0).filter(|it| it.1[3] > 0);
            drawn.for_each(|(pixel, over)| *pixel = laid_over(*over, *pixel));
        }
        self.missing.sort_unstable();
        self.missing.dedup();
        if !self.missing.is_empty() {
            let named = Vec::from_iter(
                self.missing.iter().take(12).map(|&it| format!("{it} (U+{:04X})", u32::from(it))),
            );
            let more = if self.missing.len() > named.len() { " and more" } else { "" };
            self.warnings.push(format!(
                "no font has {}{more}, so boxes stand there; install one that does",
                named.join(", ")
            ));
        }
        (self.annotations, self.warnings)
    }
}

/// `over` is premultiplied, and the others are not.
fn laid_over(over: [u8; 4], under: [u8; 4]) -> [u8; 4] {
    let [over, under] = [over, under].map(|it| Vec4::from(it.map(f32::from)));
    let through = under.w / 255.0 * (1.0 - over.w / 255.0);
    let alpha = over.w / 255.0 + through;
    ((over + under * through) / alpha).with_w(alpha * 255.0).to_array().map(|it| it.round() as u8)
}
