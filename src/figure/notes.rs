//! Notes and balloons that stand where the user has put them.

use glam::{DVec2, DVec3};

use super::callouts::{RADIUS, balloon};
use super::canvas::{Area, Canvas, LINE_HEIGHT, TEXT_SIZE};
use super::layout::Tile;
use super::text::Text;
use crate::derived::{self, selection};
use crate::scene::{Role, Scene};

/// `numbers` has each of the scene's notes' number in the parts list. Their labels are added to `taken`.
pub fn draw(
    canvas: &mut Canvas,
    (scene, numbers): (&Scene, &[Option<usize>]),
    tile: &Tile,
    project: &dyn Fn(DVec3) -> Option<DVec2>,
    taken: &mut Vec<Area>,
) {
    let (placed, section) = (tile.scene.placed_parts(), tile.scene.placed_section());
    let (em, mut labels, mut unseen) = (TEXT_SIZE * canvas.scale, Vec::new(), Vec::new());
    for (note, number) in scene.style.notes.iter().zip(numbers) {
        let part = note.part.and_then(|it| placed.get(it));
        let text = note.text.clone().or(number.map(|it| it.to_string()));
        let Some(text) = text.filter(|_| part.is_none_or(|it| it.visible)) else { continue };
        let [point, middle] = note.placed(|it| derived::shift(&scene.parts, &placed, it));
        let slack = 1e-4 * middle.distance(point);
        let is_cut = part.is_none_or(|it| it.role != Role::Uncut)
            && section.is_some_and(|it| it.height(point) > slack);
        let anchor = project(point).filter(|&it| {
            !is_cut && tile.room.grown(DVec2::splat(em)).holds(Area::around(it, DVec2::ZERO))
        });
        let Some(anchor) = anchor else {
            unseen.push(text);
            continue;
        };
        let lines = Vec::from_iter(text.lines().map(Text::new));
        let width = lines.iter().map(|it| it.width).fold(0.0, f64::max) + 0.8;
        let size = match note.text {
            Some(_) => DVec2::new(width, LINE_HEIGHT * lines.len().max(1) as f64 + 0.3) * em,
            None => DVec2::splat(2.0 * RADIUS * em),
        };
        let size = size.min(tile.room.size());
        let room = tile.room.grown(-size / 2.0);
        let area =
            Area::around(project(middle).unwrap_or(anchor).min(room.max).max(room.min), size);
        labels.push((note, text, lines, area, anchor));
    }
    if !unseen.is_empty() {
        let texts = selection::some_of(&unseen);
        canvas.warnings.push(format!("these notes are cut away or out of the picture: {texts}"));
    }
    let leaders = Vec::from_iter(labels.iter().map(|it| [it.3.center(), it.4]));
    super::callouts::leaders(canvas, &leaders);
    for (note, text, lines, area, anchor) in labels {
        if note.text.is_none() {
            balloon(canvas, area.center(), em);
        } else {
            canvas.fill(&area.grown(DVec2::splat(canvas.scale)).corners(), canvas.ink);
            canvas.fill(&area.corners(), canvas.paper);
        }
        let each = area.size() / DVec2::new(1.0, lines.len() as f64);
        for (row, line) in lines.iter().enumerate() {
            let min = area.min + DVec2::Y * each.y * row as f64;
            canvas.write_within(line, Area { min, max: min + each }, em);
        }
        let name = note.part.and_then(|it| scene.parts.get(it)).map(|it| &*it.name);
        canvas.note(&text, area, Some(anchor), name);
        taken.push(area);
    }
}
