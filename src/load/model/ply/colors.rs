//! PLY's colours, whose range depends on their type and on the exporter.

use glam::Vec4;

use super::header::Scalar;
use crate::scene::ColorSpace;

/// The colours of an element, as the file stores them.
pub(super) struct Colors {
    pub stored: Vec<Vec4>,
    pub color: Scalar,
    pub alpha: Option<Scalar>,
}

impl Colors {
    /// As linear RGBA from 0 to 1.
    pub fn decode(self, color_space: ColorSpace) -> Vec<Vec4> {
        let largest = self.stored.iter().fold(Vec4::ZERO, |largest, &color| largest.max(color));
        let white = full_scale(self.color, largest.truncate().max_element());
        let opaque = self.alpha.map(|scalar| full_scale(scalar, largest.w));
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
fn full_scale(scalar: Scalar, largest: f32) -> f32 {
    match scalar {
        Scalar::F32 | Scalar::F64 if largest < 2.0 => 1.0,
        Scalar::I8 | Scalar::U8 => 255.0,
        _ if largest <= 255.0 => 255.0,
        _ => 65_535.0,
    }
}
