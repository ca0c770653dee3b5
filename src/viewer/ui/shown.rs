//! The last picture that was drawn, as textures.

use std::sync::Arc;

use egui::{Color32, ColorImage, Context, Painter, Pos2, Rect, TextureHandle, TextureOptions};
use glam::DVec2;

use crate::viewer::drawing::Drawn;
use crate::viewer::model::Lens;

pub struct Shown {
    pub drawn: Drawn,
    pub picture: TextureHandle,
    pub outline: Option<TextureHandle>,
    /// The other method's picture, and the difference.
    pub second: Option<[TextureHandle; 2]>,
    /// The most layers that a picture of these parts has had.
    pub deepest: u32,
}

impl Shown {
    pub fn new(window: &Context, drawn: Drawn, before: Option<Self>) -> Self {
        let upload = |image: &Arc<ColorImage>| {
            window.load_texture("picture", image.clone(), TextureOptions::LINEAR)
        };
        let before = before.filter(|it| it.drawn.request.stage.has_parts_of(&drawn.request.stage));
        Self {
            picture: upload(&drawn.image),
            outline: drawn.outline.as_ref().map(upload),
            second: drawn.second.as_ref().map(|it| [&it.image, &it.difference_image].map(upload)),
            deepest: drawn.report.layers.unwrap_or(0).max(before.map_or(0, |it| it.deepest)),
            drawn,
        }
    }

    /// Where the picture goes in `area`. It fills it, but for a moment after a resize.
    pub fn rect_in(&self, area: Rect) -> Rect {
        let aspect = self.drawn.request.stage.image.aspect() as f32;
        Rect::from_center_size(area.center(), egui::vec2(aspect, 1.0) * area.height())
    }

    pub fn lens(&self) -> Lens {
        let stage = &self.drawn.request.stage;
        Lens::new(&stage.camera, stage.image.aspect())
    }
}

pub fn paint(painter: &Painter, texture: &TextureHandle, rect: Rect) {
    painter.image(
        texture.id(),
        rect,
        Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
        Color32::WHITE,
    );
}

/// A point of the window as a place on the picture in `rect`, from -1 to 1 with y up.
pub fn place_of(point: Pos2, rect: Rect) -> DVec2 {
    let offset = (point - rect.center()) / rect.size() * 2.0;
    DVec2::new(offset.x.into(), (-offset.y).into())
}

/// The inverse of [`place_of`].
pub fn point_of(place: DVec2, rect: Rect) -> Pos2 {
    rect.center() + egui::vec2(place.x as f32, -place.y as f32) * rect.size() / 2.0
}
