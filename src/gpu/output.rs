//! The last step: samples become pixels, in a picture or in the caller's texture.

use glam::UVec2;
use wgpu::{TextureFormat, TextureView};

use super::pass::{Input, Pass};
use super::program::{Program, Subject};
use super::tile::Tile;
use crate::error::{Error, Result};
use crate::frame::screen::Rect;
use crate::picture::Picture;
use crate::scene::ColorSpace;

pub const PROGRAM: Program =
    Program { name: "output", subject: Subject::Screen, entry: "output", file: "output" };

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
            Self::Picture(picture) => read_back(tile, samples, picture, pixels),
        }
    }
}

/// Reads only the tile's `pixels` that parts may cover, and a margin, which gives the background
/// for the rest as this device rounds it.
fn read_back(
    tile: &mut Tile,
    samples: &TextureView,
    picture: &mut Picture,
    pixels: Rect,
) -> Result<()> {
    let covered = tile.frame.items.iter().filter_map(|item| tile.local(item.rect));
    let covered = covered.reduce(Rect::union).unwrap_or(Rect::of_size(UVec2::ZERO));
    let Rect { min, max } = covered.cells(tile.frame.screen.antialias);
    let region = Rect { min: min.saturating_sub(UVec2::ONE), max: (max + 1).min(pixels.size()) };
    let in_margin = if region.min == min { region.max - 1 } else { region.min };

    let view = tile.resources.target("pixels", TextureFormat::Rgba8Unorm, pixels.size());
    draw(tile, samples, &view, region);
    let whole = Rect::of_size(picture.size().into());
    let index_at = |x, y| whole.index_of(pixels.min + UVec2::new(x, y));
    let texels = picture.pixels_mut();
    tile.read_rows(&view, region, |y, row| {
        texels[index_at(region.min.x, y)..].as_flattened_mut()[..row.len()].copy_from_slice(row);
    })?;

    let background = texels[index_at(in_margin.x, in_margin.y)];
    for y in 0..pixels.size().y {
        let row = &mut texels[index_at(0, y)..][..pixels.size().x as usize];
        let is_read = (region.min.y..region.max.y).contains(&y);
        let read = if is_read { region.min.x as usize..region.max.x as usize } else { 0..0 };
        row[..read.start].fill(background);
        row[read.end..].fill(background);
    }
    Ok(())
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
