//! Pictures as an animated file that loops.

use std::fs::File;
use std::io::{BufWriter, Seek};
use std::path::Path;

use rayon::prelude::*;

use super::Picture;
use crate::atomic;
use crate::endings::has_ending;
use crate::error::{Error, Result};
use crate::load::MAX_FILE_BYTES;

/// Frames a second, where none is asked for.
pub(crate) const FRAME_RATE: f64 = 25.0;
/// How coarsely a GIF frame is sampled for its palette, from 1 to 30.
const PALETTE_SPEED: i32 = 10;
/// GIF frames wait until each thread has one, or they have this many pixels.
const MOST_WAITING: usize = 1 << 24;

type Encoded<T = ()> = Result<T, Box<dyn std::error::Error>>;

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
        let (path, size) = (path.as_ref(), frames.first().map(Self::size));
        let Some(size) = size.filter(|&size| frames.iter().all(|frame| frame.size == size)) else {
            let cause = "an animation needs at least one frame, and all of one size";
            return Err(Error::file(path, None, cause));
        };
        let mut animation = AnimatedFile::new(path, size, frames.len(), FRAME_RATE)?;
        frames.iter().try_for_each(|frame| animation.add(frame))?;
        animation.finish()
    }
}

/// An animation whose frames go to the disk as they come. They have no name there until the last
/// has come, so nothing is left if the process ends.
pub(crate) struct AnimatedFile<'a> {
    path: &'a Path,
    file: File,
    encoder: Encoder,
}

enum Encoder {
    Png(png::Writer<BufWriter<File>>),
    Gif {
        encoder: gif::Encoder<BufWriter<File>>,
        waiting: Vec<(Picture, u16)>,
        rate: f64,
        count: u32,
    },
}

impl<'a> AnimatedFile<'a> {
    pub fn new(path: &'a Path, size: [u32; 2], frames: usize, rate: f64) -> Result<Self> {
        let file = tempfile::tempfile_in(atomic::folder_of(path)).or_else(|_| tempfile::tempfile());
        let both = file.and_then(|file| Ok((BufWriter::new(file.try_clone()?), file)));
        let (out, file) = both.map_err(|cause| Error::io(path, cause))?;
        let encoder = if has_ending(path, &["gif"]) {
            Encoder::gif(out, size, rate)
        } else {
            Encoder::png(out, size, frames, rate)
        };
        Ok(Self { path, file, encoder: encoder.map_err(blame(path))? })
    }

    pub fn add(&mut self, frame: &Picture) -> Result<()> {
        self.encoder.add(frame).map_err(blame(self.path))?;
        if self.file.metadata().is_ok_and(|it| it.len() > MAX_FILE_BYTES) {
            return Err(Error::file(self.path, None, "the animation passes the limit of 4 GiB"));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.encoder.finish().map_err(blame(self.path))?;
        self.file.rewind().map_err(|cause| Error::io(self.path, cause))?;
        atomic::copy(self.path, &mut self.file)
    }
}

fn blame(path: &Path) -> impl Fn(Box<dyn std::error::Error>) -> Error {
    move |cause| Error::file(path, None, cause.to_string())
}

impl Encoder {
    fn png(
        out: BufWriter<File>,
        [width, height]: [u32; 2],
        frames: usize,
        rate: f64,
    ) -> Encoded<Self> {
        let mut encoder = png::Encoder::new(out, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_animated(frames.try_into()?, 0)?;
        let scale = if (100.0 / rate).fract() == 0.0 {
            100.0 / rate
        } else {
            (60_000.0 / rate.max(60.0)).floor()
        };
        encoder.set_frame_delay(scale as u16, (scale * rate).round() as u16)?;
        Ok(Self::Png(encoder.write_header()?))
    }

    fn gif(out: BufWriter<File>, size: [u32; 2], rate: f64) -> Encoded<Self> {
        if rate > 50.0 {
            return Err("a GIF plays at most 50 frames a second".into());
        }
        let [Ok(width), Ok(height)] = size.map(u16::try_from) else {
            return Err("a GIF has at most 65535 pixels a side".into());
        };
        let mut encoder = gif::Encoder::new(out, width, height, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self::Gif { encoder, waiting: Vec::new(), rate, count: 0 })
    }

    fn add(&mut self, frame: &Picture) -> Encoded {
        match self {
            Self::Png(writer) => writer.write_image_data(frame.pixels.as_flattened())?,
            Self::Gif { encoder, waiting, rate, count } => {
                // In hundredths of a second, whose rounding must not add up.
                let [start, end] =
                    [*count, *count + 1].map(|it| (f64::from(it) * 100.0 / *rate).round());
                *count += 1;
                waiting.push((frame.clone(), (end - start) as u16));
                if waiting.len()
                    >= rayon::current_num_threads().min(MOST_WAITING / frame.pixels.len())
                {
                    write_gif(encoder, std::mem::take(waiting))?;
                }
            }
        }
        Ok(())
    }

    fn finish(self) -> Encoded {
        match self {
            Self::Png(writer) => writer.finish()?,
            Self::Gif { mut encoder, waiting, .. } => {
                write_gif(&mut encoder, waiting)?;
                encoder.into_inner()?.into_inner()?;
            }
        }
        Ok(())
    }
}

fn write_gif(encoder: &mut gif::Encoder<BufWriter<File>>, frames: Vec<(Picture, u16)>) -> Encoded {
    let quantize = |(Picture { size: [width, height], mut pixels, .. }, delay)| {
        let rgba = pixels.as_flattened_mut();
        let frame = gif::Frame::from_rgba_speed(width as u16, height as u16, rgba, PALETTE_SPEED);
        gif::Frame { delay, dispose: gif::DisposalMethod::Background, ..frame }
    };
    let frames: Vec<_> = frames.into_par_iter().map(quantize).collect();
    Ok(frames.iter().try_for_each(|frame| encoder.write_frame(frame))?)
}
