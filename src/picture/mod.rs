//! Pixels, PNG files and their comparison.

mod animation;
mod compare;
mod export;
mod png_file;
mod tolerance;

#[cfg(feature = "cli")]
pub(crate) use animation::{AnimatedFile, FRAME_RATE};
pub(crate) use compare::counted;
pub use compare::{Comparison, Spot, compare};
pub use tolerance::{Region, Tolerance};

use crate::error::{Error, Result};

/// Eight-bit RGBA pixels in rows from the top left. Alpha is not premultiplied.
#[derive(Clone, Eq)]
pub struct Picture {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
    /// The dots to the inch that a file of this picture alone states. `None` by default.
    pub dpi: Option<u32>,
}

/// By their pixels alone.
impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        (self.size, &self.pixels) == (other.size, &other.pixels)
    }
}

impl Picture {
    /// A picture of `size` (width, height).
    ///
    /// # Errors
    /// [`Error::Invalid`] if `pixels` is empty or does not fill `size`.
    pub fn new(size: [u32; 2], pixels: Vec<[u8; 4]>) -> Result<Self> {
        let ([width, height], count) = (size, pixels.len());
        if count == 0 || count as u64 != u64::from(width) * u64::from(height) {
            return Err(Error::Invalid(format!("{count} pixels make no {width}x{height} picture")));
        }
        Ok(Self { size, pixels, dpi: None })
    }

    /// A picture of one colour.
    pub(crate) fn filled(size: [u32; 2], color: [u8; 4]) -> Self {
        Self { size, pixels: vec![color; size[0] as usize * size[1] as usize], dpi: None }
    }

    /// Copies `inset` over it, with its top left at `place`.
    pub(crate) fn paste(&mut self, inset: &Self, place: glam::UVec2) {
        let rows = self.pixels.chunks_mut(self.size[0] as usize).skip(place.y as usize);
        for (row, own) in rows.zip(inset.pixels.chunks(inset.size[0] as usize)) {
            row.iter_mut().skip(place.x as usize).zip(own).for_each(|(pixel, own)| *pixel = *own);
        }
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// Every pixel, row by row, to change.
    pub fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        &mut self.pixels
    }

    /// The pixel in column `x` and row `y`, or `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let [width, height] = self.size;
        (x < width && y < height).then(|| self.pixels[y as usize * width as usize + x as usize])
    }

    /// The share of pixels, from 0 to 1, that are more than `levels` away from `other`'s in some
    /// channel, with colour weighed by alpha. It is 1 if the sizes differ.
    pub fn share_off_by(&self, other: &Self, levels: u8) -> f64 {
        if self.size != other.size {
            return 1.0;
        }
        let weighed = |[r, g, b, alpha]: [u8; 4]| {
            [r, g, b, u8::MAX].map(|channel| u16::from(channel) * u16::from(alpha))
        };
        let is_off = |&(&ours, &theirs): &(&[u8; 4], &[u8; 4])| {
            let mut channels = weighed(ours).into_iter().zip(weighed(theirs));
            channels.any(|(ours, theirs)| ours.abs_diff(theirs) > u16::from(levels) * 255)
        };
        let off = self.pixels.iter().zip(&other.pixels).filter(is_off).count();
        off as f64 / self.pixels.len() as f64
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({}x{})", self.size[0], self.size[1])
    }
}

/// A pixel with its colour weighed by its alpha.
pub(crate) fn premultiplied([r, g, b, alpha]: [u8; 4]) -> [u8; 4] {
    [r, g, b, u8::MAX].map(|channel| (u16::from(channel) * u16::from(alpha) / 255) as u8)
}
