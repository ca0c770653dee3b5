//! How a figure's picture is divided among its title, its legends, its parts list and its views.

use glam::{DVec2, UVec2};

use super::callouts::{self, Callout};
use super::canvas::{Area, LINE_HEIGHT, TEXT_SIZE};
use super::colorbar::Colorbar;
use super::table::Table;
use super::text::Text;
use super::{axes, views};
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::parts_list::{PartsOptions, number_of, parts};
use crate::scene::Scene;
use crate::scene::coloring::Scale;

/// These are in pixels at 96 to the inch.
pub const TITLE_SIZE: f64 = 20.0;
const BORDER: f64 = 10.0;
/// What is left round the model for balloons, and for scales or dimensions.
const BALLOON_ROOM: f64 = 24.0;
const SCALE_ROOM: f64 = 36.0;

pub struct Tile {
    /// What is drawn, and where its top left corner goes.
    pub scene: Scene,
    pub place: UVec2,
    /// What may be written on.
    pub room: Area,
    pub caption: Option<(Text, Area)>,
}

pub struct Layout {
    pub tiles: Vec<Tile>,
    /// Each line.
    pub title: Vec<(Text, Area)>,
    pub table: Option<(Table, Area)>,
    pub colorbars: Vec<Colorbar>,
    /// Whether there was no room for them.
    pub lacks_legend: bool,
    /// They go on the last tile.
    pub callouts: Vec<Callout>,
    /// For each note that is a balloon, its number.
    pub numbers: Vec<Option<usize>>,
}

impl Tile {
    pub fn size(&self) -> UVec2 {
        self.scene.image.size.into()
    }
}

impl Layout {
    pub fn of(scene: &Scene) -> Result<Self> {
        scene.validate_settings().map_err(Error::Invalid)?;
        let (style, scale) = (&scene.style, f64::from(scene.image.print_scale()));
        let size = UVec2::from(scene.image.size).as_dvec2();
        let border = (BORDER * scale).min(size.min_element() / 20.0);
        let mut free = Area { min: DVec2::ZERO, max: size }.grown(DVec2::splat(-border));

        let lines = Vec::from_iter(style.title.iter().flat_map(|it| it.lines()).map(Text::new));
        let height = (TITLE_SIZE * LINE_HEIGHT * scale).min(0.3 * size.y / lines.len() as f64);
        let line = |text: Text| {
            let area = Area { min: free.min, max: free.max.with_y(free.min.y + height) };
            free.min.y += height;
            (text, area)
        };
        let title = Vec::from_iter(lines.into_iter().map(line));

        let options = PartsOptions { depth: style.explode_depth, unit: None };
        let has_list = style.balloons || style.notes.iter().any(|it| it.text.is_none());
        let mut items = if has_list { parts(scene, &options)?.items } else { vec![] };
        let numbers =
            Vec::from_iter(style.notes.iter().map(|it| number_of(&items, it.numbered_part()?)));
        let table = has_list.then(|| {
            let table = Table::new(&items, free.size() * DVec2::new(0.4, 1.0), scale);
            let area = Area { min: free.max - table.size(), max: free.max };
            free.max.x = area.min.x - border;
            (table, area)
        });
        items.retain(|it| style.balloons && !numbers.contains(&Some(it.item)));
        let scales = Scale::of_parts(style, &scene.parts)?;
        let shown = if scales.is_empty() { vec![] } else { selection::shown(style, &scene.parts) };
        let scales = Scale::with_legends(&scales, &shown);
        let colorbars = Colorbar::all(&scales, free, scale);
        colorbars.iter().for_each(|bar| free.max.x = free.max.x.min(bar.area.min.x - border));
        let lacks_legend = colorbars.len() < scales.len();
        let callouts = callouts::of(scene, items)?;

        let mut plain = scene.clone();
        plain.style.drop_figure();
        // A camera that is stated keeps its picture, and all is written over that.
        let is_bare = !style.is_figure() && colorbars.is_empty();
        let tiles = if is_bare
            || style.views.is_empty() && (scene.camera.eye.is_some() || style.camera.is_some())
        {
            vec![Tile { scene: plain, place: UVec2::ZERO, room: free, caption: None }]
        } else {
            let widest = callouts
                .iter()
                .filter(|it| !it.is_balloon)
                .map(|it| it.text.width * TEXT_SIZE)
                .fold(0.0, f64::max);
            let has_scales = style.axes || style.arrows && !style.dimensions.is_empty();
            let margin = f64::from(!(callouts.is_empty() && style.notes.is_empty())) * BALLOON_ROOM
                + f64::from(has_scales) * SCALE_ROOM;
            tiles(plain, scene, free, DVec2::new(margin + widest, margin) * scale)
        };
        Ok(Self { tiles, title, table, colorbars, lacks_legend, callouts, numbers })
    }

    /// The scene that shows at a pixel, and that pixel within its picture.
    pub fn scene_at(&self, pixel: UVec2) -> Option<(&Scene, UVec2)> {
        let within = |tile: &Tile| {
            pixel.cmpge(tile.place).all() && pixel.cmplt(tile.place + tile.size()).all()
        };
        self.tiles.iter().find(|it| within(it)).map(|it| (&it.scene, pixel - it.place))
    }
}

/// Of `plain`, which is `scene` with nothing written on it. Each keeps a `margin` within its share of `free`.
fn tiles(mut plain: Scene, scene: &Scene, free: Area, margin: DVec2) -> Vec<Tile> {
    let names = &scene.style.views;
    let cells = if names.is_empty() {
        vec![UVec2::ZERO]
    } else {
        views::cells(names, free.size().x / free.size().y)
    };
    let each = (free.size()
        / (cells.iter().fold(UVec2::ZERO, |most, &it| most.max(it)) + 1).as_dvec2())
    .floor();
    let caption = f64::from(!names.is_empty())
        * (TEXT_SIZE * LINE_HEIGHT * f64::from(scene.image.print_scale())).min(each.y / 4.0);
    let room = each - DVec2::Y * caption;
    let margin = margin.min(room * 0.3).round();
    plain.image.size = (room - 2.0 * margin).as_uvec2().max(UVec2::ONE).into();
    let mut cameras =
        if names.is_empty() { vec![plain.camera] } else { views::cameras(&mut plain, names) };
    if scene.style.axes {
        let mut share = 1.0_f64;
        for camera in &cameras {
            plain.camera = crate::scene::Camera { zoom: 1.0, ..*camera };
            share = share.min(axes::fitting_zoom(&plain));
        }
        cameras.iter_mut().for_each(|it| it.zoom *= share);
    }
    let tile = |(index, (cell, camera)): (usize, (UVec2, _))| {
        let min = free.min.round() + cell.as_dvec2() * each;
        let caption = names.get(index).map(|name| {
            let (first, rest) = name.trim().split_at(1);
            (
                Text::new(&(first.to_uppercase() + &rest.to_lowercase())),
                Area { min: min + DVec2::Y * room.y, max: min + each },
            )
        });
        Tile {
            scene: Scene { camera, ..plain.clone() },
            place: (min + margin).as_uvec2(),
            room: Area { min, max: min + room },
            caption,
        }
    };
    cells.into_iter().zip(cameras).enumerate().map(tile).collect()
}
