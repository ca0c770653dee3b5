//! Text that the embedded font cannot write, as outlines that a page carries. It has no other fonts.

use std::collections::BTreeSet;

use tiny_skia::PathSegment;

use super::text::{Text, is_embedded};

#[derive(Clone, Debug)]
pub struct Run {
    pub string: String,
    pub width: f32,
    /// Each has its letter of an SVG path, and its coordinates.
    pub segments: Vec<(u8, Vec<f32>)>,
}

/// Each run of such characters in `texts`.
pub fn runs<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<Run> {
    let runs = texts.flat_map(|it| it.split(|it: char| it.is_control() || is_embedded(it)));
    let run = |string: &str| {
        let Text { string, outline, width, .. } = Text::new(string);
        let segment = |segment| match segment {
            PathSegment::MoveTo(a) => (b'M', vec![a.x, a.y]),
            PathSegment::LineTo(a) => (b'L', vec![a.x, a.y]),
            PathSegment::QuadTo(a, b) => (b'Q', vec![a.x, a.y, b.x, b.y]),
            PathSegment::CubicTo(a, b, c) => (b'C', vec![a.x, a.y, b.x, b.y, c.x, c.y]),
            PathSegment::Close => (b'Z', vec![]),
        };
        let segments = outline.iter().flat_map(|it| it.segments()).map(segment).collect();
        Run { string, width: width as f32, segments }
    };
    BTreeSet::from_iter(runs.filter(|it| !it.is_empty())).into_iter().map(run).collect()
}

#[cfg(web)]
pub static RUNS: std::sync::OnceLock<Vec<Run>> = std::sync::OnceLock::new();

/// Adds `piece` to `path` at `left`, and gives its width.
#[cfg(web)]
pub(super) fn add(path: &mut tiny_skia::PathBuilder, piece: &str, left: f32) -> Option<f32> {
    let run = RUNS.get()?.iter().find(|it| it.string == piece)?;
    for (verb, numbers) in &run.segments {
        match (verb, &numbers[..]) {
            (b'M', &[x, y]) => path.move_to(left + x, y),
            (b'L', &[x, y]) => path.line_to(left + x, y),
            (b'Q', &[a, b, x, y]) => path.quad_to(left + a, b, left + x, y),
            (b'C', &[a, b, c, d, x, y]) => path.cubic_to(left + a, b, left + c, d, left + x, y),
            _ => path.close(),
        }
    }
    Some(run.width)
}
