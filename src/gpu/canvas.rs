//! Drawing in order with the device's own blend states: the painter's methods and the overlays.

use wgpu::{TextureFormat, TextureView};

use super::blending::DeviceBlend;
use super::draws::Draw;
use super::pass::{Blending, Input, Pass, Test};
use super::program::{Program, Subject};
use super::tile::Tile;
use super::upload::Batch;
use crate::scene::Blend;

pub const TO_CANVAS: Program =
    Program { name: "to canvas", subject: Subject::Screen, entry: "to_canvas", file: "canvas" };
pub const FROM_CANVAS: Program = Program { name: "from canvas", entry: "from_canvas", ..TO_CANVAS };
pub const PAINT: Program =
    Program { name: "paint", subject: Subject::Parts, entry: "blended", file: "direct" };

/// Blends `parts` onto `samples`, except behind `opaque_depth`.
pub async fn paint(
    tile: &mut Tile<'_>,
    samples: &TextureView,
    opaque_depth: Option<&TextureView>,
    parts: &Batch,
) {
    let draws = tile.draws_where(parts, tile.area(), |_| true);
    let format = tile.resources.caps.canvas_format;
    // A unorm canvas clamps after every fragment. A float one is clamped on its way back, after
    // each draw that could leave the range.
    let (slots, over) = (&tile.uploaded.slots, DeviceBlend::new(Blend::OVER).state);
    let needs_clamp = |draw: &Draw| {
        format == TextureFormat::Rgba16Float && slots[draw.slot].0.blend.state != over
    };
    for run in draws.split_inclusive(needs_clamp) {
        let canvas = tile.target("canvas", format);
        tile.draw_screen(Pass::new(&TO_CANVAS, [&canvas]).reading([Input::Uints(Some(samples))]));
        let pass = Pass::new(&PAINT, [&canvas]).blending(Blending::OfMaterial);
        tile.draw(pass.testing(opaque_depth, Test::NotHidden), parts, run).await;
        let inputs = [Input::Uints(None), Input::Floats(Some(&canvas))];
        tile.draw_screen(Pass::new(&FROM_CANVAS, [samples]).reading(inputs));
    }
}
