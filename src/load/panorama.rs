//! Radiance and OpenEXR panoramas.

use std::io::Cursor;
use std::path::Path;

use glam::Vec3;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::file;
use super::limits::MAX_PANORAMA_TEXELS;
use super::parse_error::{ParseError, Parsed, contain_panic, refuse, require_memory};
use crate::error::Result;

/// The most that a 16-bit float holds, with room for filtering.
const BRIGHTEST: f32 = 60_000.0;

/// An equirectangular picture of linear radiances.
#[derive(Clone, Debug)]
pub(crate) struct Radiances {
    pub size: [usize; 2],
    pub texels: Vec<Vec3>,
}

/// Those that a page has brought along, each under the name that its styles have for it.
#[cfg(web)]
pub(crate) static CARRIED: std::sync::OnceLock<Vec<(std::path::PathBuf, Radiances)>> =
    std::sync::OnceLock::new();

#[cfg(web)]
pub(crate) fn carried(path: &Path) -> Result<Radiances> {
    let found = CARRIED.get().into_iter().flatten().find(|it| it.0 == path);
    found
        .map(|it| it.1.clone())
        .ok_or_else(|| crate::Error::file(path, None, "the page lacks this panorama"))
}

pub(crate) fn read(path: &Path) -> Result<Radiances> {
    let bytes = file::read(path)?;
    contain_panic(|| decode(&bytes)).map_err(|fault| fault.in_file(path))
}

fn decode(bytes: &[u8]) -> Parsed<Radiances> {
    let renamed = bytes.strip_prefix(b"#?RGBE").map(|rest| [b"#?RADIANCE", rest].concat());
    let bytes = renamed.as_deref().unwrap_or(bytes);
    let Ok(format @ (ImageFormat::Hdr | ImageFormat::OpenExr)) = image::guess_format(bytes) else {
        refuse!("an environment must be a Radiance (.hdr) or OpenEXR (.exr) panorama")
    };
    let damaged =
        |error: image::ImageError| ParseError::new(format!("the panorama cannot be read: {error}"));
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    let count = u64::from(width) * u64::from(height);
    if !(1..=MAX_PANORAMA_TEXELS).contains(&count) {
        refuse!(
            "the panorama is {width}x{height}: it must have from 1 to {MAX_PANORAMA_TEXELS} texels"
        );
    }
    require_memory(count * 40)?;
    let image = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgb32f();
    let texels = image
        .pixels()
        .map(|it| Vec3::from(it.0.map(|it| if it > 0.0 { it.min(BRIGHTEST) } else { 0.0 })));
    Ok(Radiances { size: [width as usize, height as usize], texels: texels.collect() })
}
