//! An application's depth buffer: its solids hide ours, and ours are written to it.

use glam::{DMat4, DVec2, DVec3};
use wgpu::TextureView;

use super::pass::{Input, Pass, Test};
use super::program::{Program, Subject};
use super::tile::Tile;
use crate::frame::Frame;
use crate::frame::screen::Rect;

pub const IMPORT: Program = Program {
    name: "import depth",
    subject: Subject::Screen,
    entry: "import_depth",
    file: "host_depth",
};
pub const EXPORT: Program = Program { name: "export depth", entry: "export_depth", ..IMPORT };

#[derive(Clone, Copy)]
pub struct HostDepth<'a> {
    pub view: &'a TextureView,
    /// The projection that its depths come from, in world units.
    pub clip_from_view: DMat4,
}

impl HostDepth<'_> {
    /// The slope, and a depth of the application's with ours for it. Both kinds of depth are linear
    /// in one another, and are precise only near their far ends.
    pub fn conversion(&self, frame: &Frame) -> DVec3 {
        let depths = |distance: f64| {
            let theirs =
                self.clip_from_view.project_point3(DVec3::NEG_Z * distance * frame.view.unit);
            DVec2::new(
                theirs.z,
                frame.view.clip_from_view.project_point3(DVec3::NEG_Z * distance).z,
            )
        };
        let [near, far] = frame.view.depth_range.map(depths);
        let slope = (near.y - far.y) / (near.x - far.x);
        let origin = f64::from(far.x as f32);
        DVec3::new(slope, origin, far.y + (origin - far.x) * slope)
    }

    /// Fills `depth`, the tile's own.
    pub fn import(&self, tile: &mut Tile, depth: &TextureView) {
        let aspect = wgpu::TextureAspect::DepthOnly;
        let theirs = self
            .view
            .texture()
            .create_view(&wgpu::TextureViewDescriptor { aspect, ..Default::default() });
        let pass = Pass::new(&IMPORT, []).with("ANTIALIAS", tile.frame.screen.antialias);
        tile.draw_screen(
            pass.testing(Some(depth), Test::Store).reading([Input::Floats(Some(&theirs))]),
        );
    }

    /// Writes the depths of our opaque `samples`, where they fill a pixel.
    pub fn export(&self, tile: &mut Tile, depth: &TextureView, samples: &TextureView) {
        let pixels: Rect = tile.rect.cells(tile.frame.screen.antialias);
        let (format, is_reversed) =
            (self.view.texture().format(), self.conversion(tile.frame).x > 0.0);
        let pass = Pass::new(&EXPORT, []).with("ANTIALIAS", tile.frame.screen.antialias);
        let pass = pass.testing(Some(self.view), Test::OfHost { format, is_reversed });
        tile.draw_screen(
            pass.reading([Input::Floats(Some(depth)), Input::Uints(Some(samples))]).within(pixels),
        );
    }
}
