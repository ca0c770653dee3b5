//! What is written on a picture: its title, legends, captions, axes, dimensions, balloons, labels and notes.
//!
//! An engine draws only the model, in one tile or several. All this is laid over them afterwards.

mod axes;
mod callouts;
pub mod canvas;
pub mod carried;
pub mod colorbar;
pub mod drafting;
pub mod fonts;
mod layout;
pub mod legend;
mod notes;
mod signs;
mod spots;
mod table;
mod text;
mod views;

use glam::{DVec2, DVec3};
use serde::Serialize;

#[cfg(any(feature = "viewer", web))]
pub use self::axes::round_step;
use self::canvas::{Area, Canvas, LINE_HEIGHT, TEXT_SIZE};
use self::drafting::Drafter;
pub use self::layout::Layout;
use self::layout::{TITLE_SIZE, Tile};
use self::text::Text;
use crate::changes::projection;
use crate::derived::selection::some_of;
use crate::derived::{self, Deriver};
use crate::error::Result;
use crate::picture::Picture;
use crate::scene::{Part, Scene};

/// Something that is written on a picture.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Annotation {
    /// A parts list has a line for each item, with tabs between its cells.
    pub text: String,
    /// Its left, top, right and bottom, in pixels from the top left.
    #[serde(rename = "box")]
    pub bounds: [i32; 4],
    /// The column and the row of the pixel that it points at.
    pub anchor: Option<[i32; 2]>,
    /// The name of the part that shows there.
    pub part: Option<String>,
}

impl Layout {
    /// Writes on `picture`, which has its tiles, all that `scene` asks for. `draw` draws on the CPU.
    pub fn write(
        &self,
        scene: &Scene,
        picture: &mut Picture,
        deriver: &Deriver,
        mut draw: impl FnMut(&Scene) -> Result<Picture>,
    ) -> Result<(Vec<Annotation>, Vec<String>)> {
        let mut canvas = Canvas::new(&scene.image);
        let headings = self.title.iter().map(|it| (it, TITLE_SIZE));
        for ((text, area), size) in
            headings.chain(self.tiles.iter().flat_map(|it| &it.caption).map(|it| (it, TEXT_SIZE)))
        {
            if self.tiles[0].size() == scene.image.size.into() {
                let width = (text.width * size * canvas.scale).min(area.size().x);
                canvas.fill(
                    &Area::around(area.center(), area.size().with_x(width)).corners(),
                    canvas.paper,
                );
            }
            let written = canvas.write_within(text, *area, size * canvas.scale);
            canvas.note(&text.string, written, None, None);
        }
        for (index, tile) in self.tiles.iter().enumerate() {
            let (project, corner) = (projection(&tile.scene), tile.place.as_dvec2());
            let (project, mut taken) = (|point: DVec3| Some(project(point)? + corner), Vec::new());
            if let Some(bounds) = scene.style.axes.then(|| tile.scene.bounds()).flatten() {
                axes::draw(&mut canvas, bounds, &project, tile.room, &mut taken);
            }
            if scene.style.arrows && !scene.style.dimensions.is_empty() {
                taken = dimensions(&mut canvas, scene, tile, &project, taken, self.tiles.len() > 1);
            }
            if index + 1 == self.tiles.len() && !scene.style.notes.is_empty() {
                notes::draw(&mut canvas, (scene, &self.numbers), tile, &project, &mut taken);
            }
            if index + 1 < self.tiles.len() || self.callouts.is_empty() {
                continue;
            }
            let mut bare = tile.scene.settings();
            bare.style.drop_surroundings();
            let sight = spots::find(
                &deriver.derive(&tile.scene, Some(bare))?,
                &self.callouts,
                canvas.scale,
                &mut draw,
            )?;
            let (seen, unseen): (Vec<_>, Vec<_>) =
                self.callouts.iter().zip(sight.spots).partition(|it| it.1.is_some());
            if !unseen.is_empty() {
                let names = Vec::from_iter(
                    unseen.iter().map(|it| it.0.name.replace(char::is_control, " ")),
                );
                canvas.warnings.push(format!(
                    "these cannot be seen, so nothing points at them: {}",
                    names.join("; ")
                ));
            }
            let aimed = seen.into_iter().filter_map(|(it, spot)| {
                Some((it, spot?.place + corner, &scene.parts[spot?.part]))
            });
            let outline = Vec::from_iter(sight.outline.into_iter().map(|it| it + corner));
            callouts::draw(&mut canvas, &Vec::from_iter(aimed), &outline, tile.room, &taken);
        }
        for bar in &self.colorbars {
            if self.tiles[0].size() == scene.image.size.into() {
                canvas.fill(
                    &bar.area.grown(DVec2::splat(4.0 * canvas.scale)).corners(),
                    canvas.paper,
                );
            }
            bar.draw(&mut canvas);
        }
        if self.lacks_legend && scene.style.legend == Some(true) {
            canvas.warnings.push("the picture is too small for its legend".into());
        }
        self.table.iter().for_each(|(table, area)| table.draw(&mut canvas, *area));
        Ok(canvas.finish(picture))
    }
}

/// Gives `taken` with their labels. On a sheet, a view leaves out those that it sees end on.
fn dimensions(
    canvas: &mut Canvas,
    scene: &Scene,
    tile: &Tile,
    project: &dyn Fn(DVec3) -> Option<DVec2>,
    taken: Vec<Area>,
    is_sheet: bool,
) -> Vec<Area> {
    let (scale, placed) = (canvas.scale, tile.scene.placed_parts());
    let boxes = placed.iter().filter(|it| it.visible).filter_map(Part::bounds).collect();
    let mut drafter = Drafter::new(project, boxes, tile.room, scale);
    drafter.taken = taken;
    let (mut drafts, mut unseen) = (Vec::new(), Vec::new());
    for dimension in &scene.style.dimensions {
        let points = dimension.placed(|part| derived::shift(&scene.parts, &placed, part));
        let text = Text::new(&dimension.label(dimension.units()));
        let span = project(points[0]).zip(project(points[1])).map_or(0.0, |(a, b)| a.distance(b));
        if is_sheet && span < 0.5 {
            continue;
        }
        match drafter.draft(
            dimension.kind,
            &points,
            DVec2::new(text.width + 0.4, LINE_HEIGHT) * TEXT_SIZE * scale,
        ) {
            Some(drafted) => drafts.push((drafted, text)),
            None => unseen.push(text.string),
        }
    }
    if !unseen.is_empty() {
        canvas
            .warnings
            .push(format!("these dimensions are out of the picture: {}", some_of(&unseen)));
    }
    canvas.lines(drafts.iter().flat_map(|it| &it.0.lines).map(Vec::as_slice));
    drafts.iter().flat_map(|it| &it.0.arrows).for_each(|it| canvas.fill(it, canvas.ink));
    for (drafted, text) in &drafts {
        canvas.fill(&drafted.label.corners(), canvas.paper);
        canvas.write_within(text, drafted.label, TEXT_SIZE * scale);
        canvas.note(&text.string, drafted.label, Some(drafted.anchor), None);
    }
    drafter.taken
}
