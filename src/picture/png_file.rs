//! Pictures as PNG files.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use png::{BitDepth, ColorType, Transformations};

use super::Picture;
use crate::atomic;
use crate::error::{Error, Result};
use crate::load::LFS_POINTER;
use crate::scene::limits::MAX_PICTURE_PIXELS;

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// By its letters' cases: not needed, private, and not to be kept by an editor that changes pixels.
const RECORD_CHUNK: [u8; 4] = *b"peLR";
/// No DEFLATE stream unpacks to more than this many times its length.
const MAX_DEFLATE_RATIO: u64 = 1032;
/// The largest picture at 16 bits a channel, stored with no compression, and some to spare.
const MAX_FILE_BYTES: u64 = MAX_PICTURE_PIXELS * 9;

impl Picture {
    /// Reads a PNG file of any kind: grey, palette or colour, at 1 to 16 bits.
    ///
    /// Sixteen bits are rounded to eight. Gamma and colour profiles are not applied.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be read; [`Error::File`] if it is not a whole PNG file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_record(path.as_ref()).map(|(picture, _)| picture)
    }

    /// With the record of its scene, if it is a baseline that has one.
    pub(crate) fn open_with_record(path: &Path) -> Result<(Self, Option<Vec<u8>>)> {
        let bytes = read_if_png(path).map_err(|source| Error::io(path, source))?;
        let picture = decode(&bytes).map_err(|cause| Error::file(path, None, cause))?;
        Ok((picture, record_in(&bytes[SIGNATURE.len()..]).map(Vec::from)))
    }

    /// Writes an 8-bit RGBA PNG file, whole or not at all.
    ///
    /// A symbolic link is followed, and a device or a pipe such as `/dev/stdout` is written to.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written. Its folder must exist.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write(path.as_ref(), &self.to_png())
    }

    /// The bytes that [`save`](Self::save) writes.
    pub fn to_png(&self) -> Vec<u8> {
        self.to_png_with_record(None)
    }

    pub(crate) fn to_png_with_record(&self, record: Option<&[u8]>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_pixel_dims(self.dpi.map(|dpi| {
            let each = (f64::from(dpi) / 0.0254).round() as u32;
            png::PixelDimensions { xppu: each, yppu: each, unit: png::Unit::Meter }
        }));
        let encoded = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            record
                .map_or(Ok(()), |it| writer.write_chunk(png::chunk::ChunkType(RECORD_CHUNK), it))?;
            writer.finish()
        });
        encoded.expect("a picture is never empty, its pixels fill it, and memory takes any write");
        bytes
    }
}

fn record_in(mut chunks: &[u8]) -> Option<&[u8]> {
    loop {
        let (length, rest) = chunks.split_first_chunk::<4>()?;
        let (kind, rest) = rest.split_first_chunk::<4>()?;
        let (data, rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        if *kind == RECORD_CHUNK {
            return Some(data);
        }
        chunks = rest.get(4..)?;
    }
}

/// The whole of a file that starts as a PNG does, or just the start of any other.
fn read_if_png(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    (&mut file).take(LFS_POINTER.len() as u64).read_to_end(&mut bytes)?;
    if bytes.starts_with(SIGNATURE) {
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Result<Picture, String> {
    match bytes {
        [] => return Err("the file is empty".into()),
        LFS_POINTER => {
            return Err("this is a Git LFS pointer, not the picture; run `git lfs pull`".into());
        }
        _ if !bytes.starts_with(SIGNATURE) => return Err("this is not a PNG file".into()),
        _ => {}
    }
    let broken =
        |error: png::DecodingError| format!("the PNG file is broken or truncated: {error}");
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(broken)?;
    check_size(reader.info(), bytes.len())?;
    let mut samples = vec![0; reader.output_buffer_size().ok_or("the picture is too large")?];
    let frame = reader.next_frame(&mut samples).map_err(broken)?;
    samples.truncate(frame.buffer_size());
    if frame.bit_depth == BitDepth::Sixteen {
        let rounded = |&pair: &[u8; 2]| ((u32::from(u16::from_be_bytes(pair)) + 128) / 257) as u8;
        samples = samples.as_chunks().0.iter().map(rounded).collect();
    }
    Ok(Picture {
        size: [frame.width, frame.height],
        pixels: as_rgba(&samples, frame.color_type),
        dpi: None,
    })
}

/// Refuses a header that asks for more memory than the limit, or than the file could fill.
fn check_size(info: &png::Info, file_length: usize) -> Result<(), String> {
    let (width, height) = info.size();
    let pixels = u64::from(width) * u64::from(height);
    if pixels > MAX_PICTURE_PIXELS {
        Err(format!("{width}x{height} is too large: the limit is {MAX_PICTURE_PIXELS} pixels"))
    } else if pixels * info.bits_per_pixel() as u64 / 8 > file_length as u64 * MAX_DEFLATE_RATIO {
        Err(format!("the PNG file is truncated: {file_length} bytes cannot hold {width}x{height}"))
    } else {
        Ok(())
    }
}

fn as_rgba(samples: &[u8], color_type: ColorType) -> Vec<[u8; 4]> {
    match color_type.samples() {
        1 => samples.iter().map(|&grey| [grey, grey, grey, u8::MAX]).collect(),
        2 => samples.as_chunks().0.iter().map(|&[grey, a]| [grey, grey, grey, a]).collect(),
        3 => samples.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, u8::MAX]).collect(),
        _ => samples.as_chunks().0.to_vec(),
    }
}
