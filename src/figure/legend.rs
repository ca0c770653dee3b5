//! What the colours of a picture mean, in a row along its foot.

use glam::{DVec2, UVec2};

use super::Annotation;
use super::canvas::{Area, Canvas, LINE_HEIGHT, TEXT_SIZE};
use super::text::Text;
use crate::picture::Picture;
use crate::scene::Image;

/// In ems: a swatch's side, the room that it takes, and that after its text.
const SWATCH: [f64; 2] = [0.8, 1.2];
const BETWEEN: f64 = 1.0;

/// Each entry has a colour in sRGB. A thumbnail gets none, as it would hide too much.
pub fn draw(
    picture: &mut Picture,
    image: &Image,
    entries: &[([f32; 3], String)],
) -> Vec<Annotation> {
    let (mut canvas, size) = (Canvas::new(image), UVec2::from(picture.size()).as_dvec2());
    let texts = Vec::from_iter(entries.iter().map(|it| Text::new(&it.1)));
    let (em, width) = (
        TEXT_SIZE * canvas.scale,
        texts.iter().map(|it| SWATCH[1] + it.width + BETWEEN).sum::<f64>(),
    );
    let plate =
        Area::around(DVec2::new(size.x / 2.0, size.y - em), DVec2::new(width, LINE_HEIGHT) * em);
    if entries.is_empty() || plate.size().x > size.x || size.y < 15.0 * em {
        return vec![];
    }
    canvas.fill(&plate.corners(), canvas.paper);
    let mut left = plate.center().with_x(plate.min.x + BETWEEN * em / 2.0);
    for ((color, _), text) in entries.iter().zip(&texts) {
        let swatch =
            Area::around(left + DVec2::X * SWATCH[0] * em / 2.0, DVec2::splat(SWATCH[0] * em));
        canvas.fill(&swatch.corners(), color.map(|it| (it * 255.0) as u8));
        let written = canvas.write(text, left + DVec2::X * SWATCH[1] * em, em);
        canvas.note(&text.string, Area { min: written.min.with_x(left.x), ..written }, None, None);
        left.x = written.max.x + BETWEEN * em;
    }
    canvas.finish(picture).0
}
