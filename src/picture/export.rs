//! Pictures as JPEG and WebP files.

use std::path::Path;

use image::codecs::jpeg::{JpegEncoder, PixelDensity};
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageFormat};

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
                let mut encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
                if let Some(dpi) = self.dpi {
                    encoder
                        .set_pixel_density(PixelDensity::dpi(dpi.try_into().unwrap_or(u16::MAX)));
                }
                encoder.encode(&rgb, width, height, ExtendedColorType::Rgb8)
            }
            Ok(ImageFormat::WebP) => {
                let rgba = self.pixels.as_flattened();
                let mut encoder = WebPEncoder::new_lossless(&mut bytes);
                // This encoder takes any Exif data.
                _ = self.dpi.map(|dpi| encoder.set_exif_metadata(exif_resolution(dpi)));
                encoder.encode(rgba, width, height, ExtendedColorType::Rgba8)
            }
            _ => return self.save(path),
        };
        encoded.map_err(|error| Error::file(path, None, error.to_string()))?;
        atomic::write(path, &bytes)
    }
}

/// WebP has no resolution of its own. This is a TIFF directory of one along x and y, in inches.
fn exif_resolution(dpi: u32) -> Vec<u8> {
    const FRACTION_AT: u32 = 8 + 2 + 3 * 12 + 4;
    let mut bytes = b"II\x2a\0\x08\0\0\0\x03\0".to_vec();
    // Each entry is a tag, a type (5 is a fraction, and 3 a short), a count and a value.
    for (tag, kind, value) in [(282, 5, FRACTION_AT), (283, 5, FRACTION_AT), (296, 3, 2)] {
        bytes.extend([tag | kind << 16, 1, value].map(u32::to_le_bytes).as_flattened());
    }
    bytes.extend([0, dpi, 1].map(u32::to_le_bytes).as_flattened());
    bytes
}
