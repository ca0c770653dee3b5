//! Pictures as JPEG and WebP files.

use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageFormat};

use super::{Picture, premultiplied};
use crate::atomic;
use crate::error::{Error, Result};

const JPEG_QUALITY: u8 = 92;

impl Picture {
    /// Like [`save`](Self::save), but `.jpg` and `.jpeg` get a JPEG file, over white as it has no
    /// alpha, and `.webp` a lossless WebP file.
    ///
    /// # Errors
    /// As `save`, and [`Error::File`] if the picture is too large for the format.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, [width, height], mut bytes) = (path.as_ref(), self.size, Vec::new());
        let encoded = match ImageFormat::from_path(path) {
            Ok(ImageFormat::Jpeg) => {
                let over_white = |&pixel: &[u8; 4]| {
                    let [red, green, blue, alpha] = premultiplied(pixel);
                    [red, green, blue].map(|channel| channel + (u8::MAX - alpha))
                };
                let rgb: Vec<u8> = self.pixels.iter().flat_map(over_white).collect();
                JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY).encode(
                    &rgb,
                    width,
                    height,
                    ExtendedColorType::Rgb8,
                )
            }
            Ok(ImageFormat::WebP) => {
                let rgba = self.pixels.as_flattened();
                WebPEncoder::new_lossless(&mut bytes).encode(
                    rgba,
                    width,
                    height,
                    ExtendedColorType::Rgba8,
                )
            }
            _ => return self.save(path),
        };
        encoded.map_err(|error| Error::file(path, None, error.to_string()))?;
        atomic::write(path, &bytes)
    }
}
