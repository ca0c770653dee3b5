//! PLY's colours, whose range depends on their type and on the exporter.

use glam::Vec4;

use super::header::Scalar;
use crate::load::model::repair;
use crate::scene::ColorSpace;

/// The spherical harmonic of degree 0: 1 / (2√π).
const HARMONIC: f32 = 0.282_094_8;

/// The colours of an element, as the file stores them.
pub(super) struct Colors {
    pub stored: Vec<Vec4>,
    pub color: Scalar,
    pub alpha: Option<Scalar>,
    /// If so, they are Gaussian splats' first harmonics, and the logits of their opacities.
    pub is_splat: bool,
}

impl Colors {
    /// As linear RGBA from 0 to 1.
    pub fn decode(self, color_space: ColorSpace) -> Vec<Vec4> {
        if self.is_splat {
            let decoded = |it: Vec4| {
                color_space.decode_color((0.5 + it * HARMONIC).with_w(1.0 / (1.0 + (-it.w).exp())))
            };
            let opaque = |it: Vec4| if self.alpha.is_some() { it } else { it.with_w(1.0) };
            return self.stored.into_iter().map(decoded).map(opaque).collect();
        }
        let white =
            full_scale(self.color, self.stored.iter().map(|it| it.truncate().max_element()));
        let opaque = self.alpha.map(|scalar| full_scale(scalar, self.stored.iter().map(|it| it.w)));
        let of_byte: [f32; 256] = std::array::from_fn(|b| color_space.decode(b as f32 / 255.0));
        let channel = |stored: f32| match stored as u8 {
            byte if white == 255.0 && f32::from(byte) == stored => of_byte[usize::from(byte)],
            _ => color_space.decode(stored / white),
        };
        let mut colors = self.stored;
        for color in &mut colors {
            let alpha = opaque.map_or(1.0, |opaque| color.w / opaque);
            *color = color.truncate().map(channel).extend(alpha);
        }
        colors
    }
}

/// The stored value that means 1. Exporters also put bytes into floats and wider integers.
fn full_scale(scalar: Scalar, brightest: impl ExactSizeIterator<Item = f32> + Clone) -> f32 {
    let are_words = || brightest.clone().filter(|&it| it > 255.0).count() * 4 > brightest.len();
    match scalar {
        Scalar::I8 | Scalar::U8 => 255.0,
        Scalar::F32 | Scalar::F64 if !repair::are_bytes(brightest.clone()) => 1.0,
        _ if are_words() => 65_535.0,
        _ => 255.0,
    }
}
