//! Pictures as an animated file that loops.

use std::path::Path;

use rayon::prelude::*;

use super::Picture;
use crate::atomic;
use crate::endings::has_ending;
use crate::error::{Error, Result};

/// Hundredths of a second for each frame: 25 frames a second.
const DELAY: u16 = 4;
/// How coarsely a GIF frame is sampled for its palette, from 1 to 30.
const PALETTE_SPEED: i32 = 10;

type Encoded = Result<Vec<u8>, Box<dyn std::error::Error>>;

impl Picture {
    /// Writes `frames` as a loop at 25 frames a second, whole or not at all.
    ///
    /// A path that ends in `.gif` gets a GIF, with 256 colours a frame and no partial alpha.
    /// Any other gets an animated PNG, which loses nothing.
    ///
    /// # Errors
    /// [`Error::File`] if there are no frames, their sizes differ or the format cannot hold them;
    /// [`Error::Io`] if the file cannot be written.
    pub fn save_animation(frames: &[Self], path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let is_gif = has_ending(path, &["gif"]);
        let encoded = match frames.first().map(Self::size) {
            Some(size) if frames.iter().all(|frame| frame.size == size) => {
                if is_gif {
                    encode_gif(frames, size)
                } else {
                    encode_png(frames, size)
                }
            }
            _ => Err("an animation needs at least one frame, and all of one size".into()),
        };
        atomic::write(path, &encoded.map_err(|cause| Error::file(path, None, cause.to_string()))?)
    }
}

fn encode_png(frames: &[Picture], [width, height]: [u32; 2]) -> Encoded {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(frames.len().try_into()?, 0)?;
    encoder.set_frame_delay(DELAY, 100)?;
    let mut writer = encoder.write_header()?;
    for frame in frames {
        writer.write_image_data(frame.pixels.as_flattened())?;
    }
    writer.finish()?;
    Ok(bytes)
}

fn encode_gif(frames: &[Picture], size: [u32; 2]) -> Encoded {
    let [Ok(width), Ok(height)] = size.map(u16::try_from) else {
        return Err("a GIF has at most 65535 pixels a side".into());
    };
    let quantize = |picture: &Picture| {
        let mut rgba = picture.pixels.as_flattened().to_vec();
        let frame = gif::Frame::from_rgba_speed(width, height, &mut rgba, PALETTE_SPEED);
        gif::Frame { delay: DELAY, dispose: gif::DisposalMethod::Background, ..frame }
    };
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[])?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for frame in frames.par_iter().map(quantize).collect::<Vec<_>>() {
        encoder.write_frame(&frame)?;
    }
    Ok(encoder.into_inner()?)
}
