//! Image files as textures.

mod bake;
mod ktx2;

use std::borrow::Cow;
use std::io::Cursor;
use std::path::Path;

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};
use rayon::prelude::*;

use super::disk::Disk;
use super::limits::{MAX_MODEL_TEXELS, MAX_TEXTURE_SIDE, MAX_TEXTURE_TEXELS};
use super::parse_error::{ParseError, Parsed, contain_panic, refuse, require_memory};
use crate::error::Result;
use crate::scene::Texture;
pub(crate) use bake::{TextureBaker, sample};

/// The densest PNG: deflate packs 1,032 bytes into one, and a byte holds up to 8 texels.
const MOST_TEXELS_A_BYTE: u64 = 1032 * 8;
/// Texels that a model may have beyond that, since WebP stores a flat colour in a few bytes.
const SPARE_TEXELS: u64 = 1 << 26;

/// Reads a PNG, JPEG, TGA, BMP, WebP or KTX2 file, whatever its extension.
pub(crate) fn read(disk: &Disk, path: &Path) -> Result<Texture> {
    let image = Encoded { name: path.display().to_string(), bytes: disk.read(path)?.into() };
    TexelBudget::default().admit(&image).and_then(|()| image.decode()).map_err(|f| f.in_file(path))
}

/// Decodes the images of one model in parallel. One that fails does not stop the others.
pub(crate) fn decode_all(images: &[Encoded]) -> Vec<Parsed<Texture>> {
    let mut budget = TexelBudget::default();
    let admitted: Vec<Parsed<()>> = images.iter().map(|image| budget.admit(image)).collect();
    let decode = |(image, admitted): (&Encoded, Parsed<()>)| admitted.and_then(|()| image.decode());
    images.par_iter().zip(admitted).map(decode).collect()
}

/// The bytes of an image file.
pub(crate) struct Encoded<'a> {
    pub name: String,
    pub bytes: Cow<'a, [u8]>,
}

impl Encoded<'_> {
    /// TGA has no signature, so it is what remains.
    fn format(&self) -> ImageFormat {
        image::guess_format(&self.bytes).unwrap_or(ImageFormat::Tga)
    }

    fn decoder(&self) -> Parsed<impl ImageDecoder> {
        let mut reader = ImageReader::with_format(Cursor::new(&*self.bytes), self.format());
        let mut limits = image::Limits::default();
        limits.max_alloc = Some(MAX_TEXTURE_TEXELS * 8);
        reader.limits(limits);
        reader.into_decoder().map_err(|error| match self.format() {
            ImageFormat::Tga => {
                ParseError::new("it is not a PNG, JPEG, TGA, BMP, WebP or KTX2 image")
            }
            _ => parse_error_of(error),
        })
    }

    /// The size that the header states.
    fn size(&self) -> Parsed<[u32; 2]> {
        if ktx2::is_ktx2(&self.bytes) {
            return ktx2::size(&self.bytes);
        }
        contain_panic(|| Ok(self.decoder()?.dimensions().into()))
    }

    fn decode(&self) -> Parsed<Texture> {
        let (size, bytes) = contain_panic(|| self.rgba())?;
        let mut texels: Vec<[u8; 4]> = bytemuck::try_cast_vec(bytes)
            .unwrap_or_else(|(_, bytes): (_, Vec<u8>)| bytes.as_chunks().0.to_vec());
        // These two formats often have a fourth byte that is padding, and zero throughout.
        let may_be_padded = matches!(self.format(), ImageFormat::Bmp | ImageFormat::Tga)
            && !ktx2::is_ktx2(&self.bytes);
        if may_be_padded && texels.iter().all(|texel| texel[3] == 0) {
            texels.iter_mut().for_each(|texel| texel[3] = u8::MAX);
        }
        Texture::new(&self.name, size, texels).map_err(|error| ParseError::new(error.to_string()))
    }

    fn rgba(&self) -> Parsed<([u32; 2], Vec<u8>)> {
        if ktx2::is_ktx2(&self.bytes) {
            return ktx2::rgba(&self.bytes);
        }
        let decoder = self.decoder()?;
        let (width, height) = decoder.dimensions();
        require_memory(decoder.total_bytes() + u64::from(width) * u64::from(height) * 4)?;
        let image = image::DynamicImage::from_decoder(decoder).map_err(parse_error_of)?;
        let Some(rgb) = image.as_rgb8() else {
            return Ok(([width, height], image.into_rgba8().into_raw()));
        };
        // The commonest case, for which `into_rgba8` is slow.
        let texels =
            rgb.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, u8::MAX]);
        Ok(([width, height], texels.collect::<Vec<_>>().into_flattened()))
    }
}

fn parse_error_of(error: ImageError) -> ParseError {
    match error {
        ImageError::IoError(_) => ParseError::new("the image is cut short"),
        error => {
            ParseError::new(format!("the image cannot be decoded: {}", error.to_string().trim()))
        }
    }
}

/// Keeps a model's textures within the limits, and in proportion to their files.
#[derive(Default)]
struct TexelBudget {
    texels: u64,
    spare_texels: u64,
}

impl TexelBudget {
    fn admit(&mut self, image: &Encoded) -> Parsed<()> {
        let [width, height] = image.size()?;
        let texels = u64::from(width) * u64::from(height);
        if width.max(height) > MAX_TEXTURE_SIDE || texels > MAX_TEXTURE_TEXELS {
            refuse!(
                "{width}x{height} is too large: the limit is {MAX_TEXTURE_SIDE} texels a side \
                 and {MAX_TEXTURE_TEXELS} in all"
            );
        }
        let length = image.bytes.len() as u64;
        let spare_texels = self.spare_texels + texels.saturating_sub(length * MOST_TEXELS_A_BYTE);
        if spare_texels > SPARE_TEXELS {
            refuse!("{width}x{height} is past the limit for an image of only {length} bytes");
        }
        if self.texels + texels > MAX_MODEL_TEXELS {
            refuse!("the model's textures pass the limit of {MAX_MODEL_TEXELS} texels in all");
        }
        *self = Self { texels: self.texels + texels, spare_texels };
        Ok(())
    }
}
