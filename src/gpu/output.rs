//! The last step: samples become pixels, in a picture or in the caller's texture.

use glam::UVec2;
use wgpu::{TextureFormat, TextureView};

use super::pass::{Input, Pass};
use super::program::{Program, Subject, wgsl};
use super::tile::Tile;
use crate::error::{Error, Result};
use crate::frame::screen::Rect;
use crate::picture::Picture;
use crate::scene::ColorSpace;

pub const PROGRAM: Program = Program {
    name: "output",
    subject: Subject::Screen,
    entry: "output",
    files: &[wgsl!("output")],
};

/// Where a frame goes. Both are of the frame's size.
pub enum Destination<'a> {
    Picture(&'a mut Picture),
    Texture(&'a TextureView),
}

impl<'a> Destination<'a> {
    /// The caller's texture, if a frame of `size` can be drawn into it.
    pub fn texture(view: &'a TextureView, size: [u32; 2]) -> Result<Self> {
        let texture = view.texture();
        let ([width, height], format) = ([texture.width(), texture.height()], texture.format());
        let holds_floats =
            matches!(format.sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. }));
        let problem = if [width, height] != size {
            format!("is {width}x{height}, but the scene's image is {}x{}", size[0], size[1])
        } else if !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT) {
            "lacks the usage RENDER_ATTACHMENT".into()
        } else if !holds_floats || texture.sample_count() > 1 {
            format!("must hold one colour a texel, not {} of {format:?}", texture.sample_count())
        } else {
            return Ok(Self::Texture(view));
        };
        Err(Error::Invalid(format!("the target texture {problem}")))
    }

    /// Where the output pass draws a tile that covers `pixels`.
    pub fn origin_of(&self, pixels: Rect) -> UVec2 {
        match self {
            Self::Picture(_) => UVec2::ZERO,
            Self::Texture(_) => pixels.min,
        }
    }

    pub fn write(&mut self, tile: &mut Tile, samples: &TextureView) -> Result<()> {
        let pixels = tile.rect.cells(tile.frame.screen.antialias);
        match self {
            Self::Texture(view) => {
                draw(tile, samples, view, pixels);
                tile.submit();
                Ok(())
            }
            Self::Picture(picture) => {
                let view =
                    tile.resources.target("pixels", TextureFormat::Rgba8Unorm, pixels.size());
                draw(tile, samples, &view, Rect::of_size(pixels.size()));
                let whole = Rect::of_size(picture.size().into());
                tile.read_rows(&view, Rect::of_size(pixels.size()), |y, row| {
                    let first = whole.index_of(pixels.min + UVec2::Y * y);
                    picture.pixels_mut()[first..].as_flattened_mut()[..row.len()]
                        .copy_from_slice(row);
                })
            }
        }
    }
}

fn draw(tile: &mut Tile, samples: &TextureView, target: &TextureView, pixels: Rect) {
    let format = target.texture().format();
    let holds_linear = format.is_srgb()
        || matches!(
            format,
            TextureFormat::Rgba16Float | TextureFormat::Rgba32Float | TextureFormat::Rg11b10Ufloat
        );
    let pass = Pass::new(&PROGRAM, [target])
        .with("ANTIALIAS", tile.frame.screen.antialias)
        .with("ENCODES", tile.frame.output_space == ColorSpace::Srgb)
        .with("DECODES", holds_linear);
    tile.draw_screen(pass.reading([Input::Uints(Some(samples))]).within(pixels));
}
