//! The last picture that was drawn, as textures.

use egui::{Color32, Context, Painter, Pos2, Rect, TextureHandle, TextureId, TextureOptions};
use glam::{DVec2, DVec3};

use crate::document::{Lens, Stage};
use crate::viewer::drawing::{Drawn, Pixels};

pub struct Shown {
    pub drawn: Drawn,
    pub picture: TextureId,
    pub outline: Option<TextureId>,
    /// The other method's picture, and the difference.
    pub second: Option<[TextureId; 2]>,
    /// The most layers that a picture of these parts has had.
    pub deepest: u32,
    _uploads: Vec<TextureHandle>,
}

impl Shown {
    pub fn new(window: &Context, drawn: Drawn, before: Option<Self>) -> Self {
        let mut uploads = Vec::new();
        let mut id_of = |pixels: &Pixels| match pixels {
            Pixels::OnDevice(id, _) => *id,
            Pixels::OnHost(image) => uploads
                .push_mut(window.load_texture("picture", image.clone(), TextureOptions::LINEAR))
                .id(),
        };
        let before = before.filter(|it| it.drawn.request.stage.has_parts_of(&drawn.request.stage));
        Self {
            picture: id_of(&drawn.image),
            outline: drawn.outline.as_ref().map(&mut id_of),
            second: drawn.second.as_ref().map(|it| {
                [&it.image, &it.difference_image].map(|it| id_of(&Pixels::OnHost(it.clone())))
            }),
            deepest: drawn.report.layers.unwrap_or(0).max(before.map_or(0, |it| it.deepest)),
            drawn,
            _uploads: uploads,
        }
    }

    /// Where the picture goes in `area`. It fills it, but for a moment after a resize.
    pub fn rect_in(&self, area: Rect) -> Rect {
        let aspect = self.drawn.request.stage.image.aspect() as f32;
        Rect::from_center_size(area.center(), egui::vec2(aspect, 1.0) * area.height())
    }

    pub fn device_textures(&self) -> impl Iterator<Item = (TextureId, wgpu::TextureView)> {
        self.drawn.outline.iter().chain([&self.drawn.image]).filter_map(|pixels| match pixels {
            Pixels::OnDevice(id, texture) => Some((*id, texture.clone())),
            Pixels::OnHost(_) => None,
        })
    }
}

/// Where the world shows in the window.
pub struct Screen {
    pub lens: Lens,
    picture: Rect,
}

impl Screen {
    pub fn new(stage: &Stage, picture: Rect) -> Self {
        Self { lens: Lens::new(&stage.camera, stage.image.aspect()), picture }
    }

    pub fn point_of(&self, point: DVec3) -> Option<Pos2> {
        let DVec2 { x, y } = self.lens.place_of(point)?;
        Some(self.picture.center() + egui::vec2(x as f32, -y as f32) * self.picture.size() / 2.0)
    }
}

pub fn paint(painter: &Painter, texture: &TextureId, rect: Rect) {
    painter.image(
        *texture,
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
