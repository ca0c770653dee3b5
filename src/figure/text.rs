//! A line of text as outlines, shaped and in its reading order.

use std::ops::Range;
use std::sync::Arc;

use harfrust::{Direction, ShapeOptions, ShaperData, UnicodeBuffer};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{GlyphId, MetadataProvider};
use tiny_skia::{Path, PathBuilder, Transform};
use unicode_bidi::ParagraphBidiInfo;
use unicode_normalization::char::is_combining_mark;

use super::fonts::{self, EMBEDDED, Font};
use super::signs;

/// It is one em tall, and starts at the origin, on its base line. y runs down.
pub struct Text {
    pub string: String,
    pub outline: Option<Path>,
    pub width: f64,
    /// The characters that no font has. Each is drawn as an empty box.
    pub missing: Vec<char>,
}

/// Where a glyph goes, and the size of its font's units.
struct Pen<'a> {
    path: &'a mut PathBuilder,
    origin: [f32; 2],
    unit: f32,
}

/// `None` for a sign that is drawn here.
type Source = Option<Arc<Font>>;

impl Text {
    pub fn new(string: &str) -> Self {
        let (line, mut missing) = (string.replace(char::is_control, " "), Vec::new());
        let (mut path, mut width) = (PathBuilder::new(), 0.0);
        let bidi = ParagraphBidiInfo::new(&line, None);
        let (levels, runs) =
            if line.is_empty() { Default::default() } else { bidi.visual_runs(0..line.len()) };
        for run in runs {
            let is_backwards = levels[run.start].is_rtl();
            let (run, mut pieces) = (&line[run.clone()], by_font(&line[run], &mut missing));
            if is_backwards {
                pieces.reverse();
            }
            for (range, source) in pieces {
                width += match source {
                    Some(font) => add_glyphs(&mut path, &run[range], &font, width, is_backwards)
                        .unwrap_or(0.0),
                    None => add_signs(&mut path, &run[range], width),
                };
            }
        }
        Self { string: string.into(), outline: path.finish(), width: width.into(), missing }
    }
}

fn is_unseen(character: char) -> bool {
    matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}')
}

pub fn is_embedded(character: char) -> bool {
    character.is_ascii_graphic() || is_unseen(character) || EMBEDDED.has(character)
}

fn by_font(run: &str, missing: &mut Vec<char>) -> Vec<(Range<usize>, Source)> {
    let mut pieces: Vec<(Range<usize>, Source)> = Vec::new();
    for (start, character) in run.char_indices() {
        let last = pieces.last().and_then(|it| it.1.clone());
        let source = match last {
            Some(last)
                if is_unseen(character) || is_combining_mark(character) && last.has(character) =>
            {
                Some(last)
            }
            _ if is_embedded(character) => Some(EMBEDDED.clone()),
            _ if cfg!(web) || signs::outline(character).is_some() => None,
            _ => Some(fonts::of_system(character).unwrap_or_else(|| {
                missing.push(character);
                EMBEDDED.clone()
            })),
        };
        let end = start + character.len_utf8();
        match pieces
            .last_mut()
            .filter(|it| it.1.as_ref().map(Arc::as_ptr) == source.as_ref().map(Arc::as_ptr))
        {
            Some(piece) => piece.0.end = end,
            None => pieces.push((start..end, source)),
        }
    }
    pieces
}

/// These give the width that they took.
fn add_signs(path: &mut PathBuilder, piece: &str, left: f32) -> f32 {
    #[cfg(web)]
    if let Some(width) = super::carried::add(path, piece, left) {
        return width;
    }
    piece.chars().fold(0.0, |width, sign| {
        let placed = signs::outline(sign)
            .and_then(|it| it.transform(Transform::from_translate(left + width, 0.0)));
        placed.iter().for_each(|it| path.push_path(it));
        width + signs::ADVANCE
    })
}

fn add_glyphs(
    path: &mut PathBuilder,
    piece: &str,
    font: &Font,
    left: f32,
    is_backwards: bool,
) -> Option<f32> {
    let (font, mut buffer, mut width) = (font.read()?, UnicodeBuffer::new(), 0.0);
    buffer.push_str(piece);
    buffer.set_direction(if is_backwards {
        Direction::RightToLeft
    } else {
        Direction::LeftToRight
    });
    buffer.guess_segment_properties();
    let (data, outlines) = (ShaperData::new(&font), font.outline_glyphs());
    let shaper = data.shaper(&font).build();
    let (glyphs, unit) =
        (shaper.shape(buffer, ShapeOptions::new()), 1.0 / shaper.units_per_em() as f32);
    for (glyph, place) in glyphs.glyph_infos().iter().zip(glyphs.glyph_positions()) {
        let origin = [left + width + place.x_offset as f32 * unit, -place.y_offset as f32 * unit];
        if let Some(outline) = outlines.get(GlyphId::new(glyph.glyph_id)) {
            _ = outline
                .draw((Size::unscaled(), LocationRef::default()), &mut Pen { path, origin, unit });
        }
        width += place.x_advance as f32 * unit;
    }
    Some(width)
}

impl Pen<'_> {
    fn at(&self, x: f32, y: f32) -> (f32, f32) {
        (self.origin[0] + x * self.unit, self.origin[1] - y * self.unit)
    }
}

impl OutlinePen for Pen<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, cx0: f32, cy0: f32, x: f32, y: f32) {
        let (a, b) = (self.at(cx0, cy0), self.at(x, y));
        self.path.quad_to(a.0, a.1, b.0, b.1);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        let (a, b, c) = (self.at(cx0, cy0), self.at(cx1, cy1), self.at(x, y));
        self.path.cubic_to(a.0, a.1, b.0, b.1, c.0, c.1);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
