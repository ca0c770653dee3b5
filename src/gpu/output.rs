//! The last step: samples become pixels, in a picture or in the caller's texture.

use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages, TextureView};

use super::host_depth::HostDepth;
use super::pass::{Blending, Input, Pass};
use super::program::{Program, Subject};
use super::tile::Tile;
use crate::embedding::{Output, Target};
use crate::error::{Error, Result};
use crate::frame::Frame;
use crate::frame::item::Kind;
use crate::frame::screen::Rect;
use crate::picture::Picture;
use crate::scene::{ColorSpace, Method, Show};

pub const PROGRAM: Program =
    Program { name: "output", subject: Subject::Screen, entry: "output", file: "output" };
pub const FROM_IMAGE: Program = Program {
    name: "output from image",
    entry: "output_from_image",
    file: "output_from_image",
    ..PROGRAM
};
pub const BACKGROUND: Program =
    Program { name: "background", entry: "background", file: "background", ..PROGRAM };

/// Of the pixels that are read back.
pub const PIXEL_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

/// Where a frame goes. Both are of the frame's size.
pub enum Destination<'a> {
    Picture(&'a mut Picture),
    Texture(&'a Target<'a>),
}

impl<'a> Destination<'a> {
    /// The caller's texture, if a frame of `size` can be drawn into it.
    pub fn texture(target: &'a Target<'a>, size: [u32; 2]) -> Result<Self> {
        let check =
            |name: &str, view: &TextureView, usage: TextureUsages, holds: &str, is_fit: bool| {
                let texture = view.texture();
                let [width, height] = [texture.width(), texture.height()];
                let problem = if [width, height] != size {
                    format!("is {width}x{height}, but the scene's image is {}x{}", size[0], size[1])
                } else if let Some((lacking, _)) = (usage - texture.usage()).iter_names().next() {
                    format!("lacks the usage {lacking}")
                } else if !is_fit || texture.sample_count() > 1 {
                    format!(
                        "must hold one {holds} a texel, not {} of {:?}",
                        texture.sample_count(),
                        texture.format()
                    )
                } else {
                    return Ok(());
                };
                Err(Error::Invalid(format!("the {name} texture {problem}")))
            };
        let kind = target.color.texture().format().sample_type(None, None);
        let holds_floats = matches!(kind, Some(wgpu::TextureSampleType::Float { .. }));
        check("target", target.color, TextureUsages::RENDER_ATTACHMENT, "colour", holds_floats)?;
        if let Some(depth) = target.depth {
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            check("depth", depth, usage, "depth", depth.texture().format().has_depth_aspect())?;
            if target.matrices.is_none() || target.output == Output::Straight {
                return Err(Error::Invalid("a target with a depth texture needs `matrices`, and an output other than `Straight`".into()));
            }
        }
        Ok(Self::Texture(target))
    }

    pub fn never_blocks(&self) -> bool {
        matches!(self, Self::Texture(target) if target.never_blocks)
    }

    pub fn host_depth(&self) -> Option<HostDepth<'a>> {
        let Self::Texture(target) = self else { return None };
        Some(HostDepth { view: target.depth?, clip_from_view: target.matrices?.clip_from_view })
    }

    /// Whether one step may write the pixels itself: each is one sample, and nothing is drawn under
    /// or over that step's parts.
    pub fn takes_samples_as_pixels(&self, frame: &Frame, method: Method) -> bool {
        let are_all = |kind| frame.items.iter().all(|item| item.kind == kind);
        matches!(self, Self::Picture(_))
            && frame.screen.antialias == 1
            && frame.scene.image.show != Show::Layers
            && (are_all(Kind::Opaque) || method == Method::ABuffer && are_all(Kind::Blended))
    }

    /// Where the output pass draws a tile that covers `pixels`.
    pub fn origin_of(&self, pixels: Rect) -> UVec2 {
        match self {
            Self::Picture(_) => UVec2::ZERO,
            Self::Texture(_) => pixels.min,
        }
    }

    pub async fn write(&mut self, tile: &mut Tile<'_>, samples: &TextureView) -> Result<()> {
        let pixels = tile.rect.cells(tile.frame.screen.antialias);
        match self {
            Self::Texture(target) => {
                draw(tile, samples, target, pixels);
                tile.submit();
                Ok(())
            }
            Self::Picture(picture) => read_back(tile, samples, picture, pixels).await,
        }
    }
}

/// The tile's pixels, filled with the background, to stand in for its samples.
pub fn background(tile: &mut Tile) -> TextureView {
    let view = pixel_target(tile);
    let pass = encoding(tile, Pass::new(&BACKGROUND, [&view]));
    tile.draw_screen(pass.within(region_to_read(tile).0));
    view
}

/// Gives `pass` the frame's constants of `shaders/pass/pixel.wgsl`.
pub fn encoding<'p>(tile: &Tile, pass: Pass<'p>) -> Pass<'p> {
    pass.with("HEADROOM", tile.frame.headroom)
        .with("ENCODES", tile.frame.output_space == ColorSpace::Srgb)
}

fn pixel_target(tile: &mut Tile) -> TextureView {
    let size = tile.size / tile.frame.screen.antialias;
    tile.resources.target("pixels", PIXEL_FORMAT, size)
}

/// The tile's pixels that parts may cover, with a margin, and one pixel of that margin. It gives
/// the background for the rest as this device rounds it.
fn region_to_read(tile: &Tile) -> (Rect, UVec2) {
    let covered = tile.frame.items.iter().filter_map(|item| tile.local(item.rect));
    let covered = covered.reduce(Rect::union).unwrap_or(Rect::of_size(UVec2::ZERO));
    let [Rect { min, max }, all] =
        [covered, tile.rect].map(|it| it.cells(tile.frame.screen.antialias));
    let region = Rect { min: min.saturating_sub(UVec2::ONE), max: (max + 1).min(all.size()) };
    (region, if region.min == min { region.max - 1 } else { region.min })
}

async fn read_back(
    tile: &mut Tile<'_>,
    samples: &TextureView,
    picture: &mut Picture,
    pixels: Rect,
) -> Result<()> {
    let (view, (region, in_margin)) = (pixel_target(tile), region_to_read(tile));
    if *samples != view {
        draw(tile, samples, &Target { output: Output::Straight, ..Target::new(&view) }, region);
    }
    let whole = Rect::of_size(picture.size().into());
    let index_at = |x, y| whole.index_of(pixels.min + UVec2::new(x, y));
    let texels = picture.pixels_mut();
    tile.read_rows(&view, region, |y, row| {
        texels[index_at(region.min.x, y)..].as_flattened_mut()[..row.len()].copy_from_slice(row);
    })
    .await?;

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

fn draw(tile: &mut Tile, samples: &TextureView, target: &Target, pixels: Rect) {
    let format = target.color.texture().format();
    let holds_linear = format.is_srgb()
        || matches!(
            format,
            TextureFormat::Rgba16Float | TextureFormat::Rgba32Float | TextureFormat::Rg11b10Ufloat
        );
    let over = Blending::Fixed(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    let pass = if samples.texture().usage().contains(TextureUsages::STORAGE_BINDING) {
        Pass::new(&FROM_IMAGE, [target.color]).reading([Input::Uints(None), Input::Image(samples)])
    } else {
        Pass::new(&PROGRAM, [target.color]).reading([Input::Uints(Some(samples))])
    };
    let pass = encoding(tile, pass)
        .blending(if target.output == Output::Over { over } else { Blending::Off })
        .with("PREMULTIPLIES", target.output != Output::Straight)
        .with("CLAMPS", !target.unclamped)
        .with("ANTIALIAS", tile.frame.screen.antialias)
        .with("DECODES", holds_linear);
    tile.draw_screen(pass.within(pixels));
}
