//! Colour spaces. Colours are `Vec4`s, linear and not premultiplied unless their name says so.

use glam::Vec4;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How stored colours relate to the numbers that are lit and blended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ColorSpace {
    /// Maths in linear light: colour textures are decoded and the picture is encoded.
    #[default]
    Srgb,
    /// Nothing is converted.
    Raw,
}

impl ColorSpace {
    /// A stored value, from 0 to 1, as the number to compute with.
    pub(crate) fn decode(self, stored: f32) -> f32 {
        match self {
            Self::Raw => stored,
            Self::Srgb if stored <= 0.04045 => stored / 12.92,
            Self::Srgb => ((stored + 0.055) / 1.055).powf(2.4),
        }
    }

    /// The inverse of `decode`.
    pub(crate) fn encode(self, linear: f32) -> f32 {
        match self {
            Self::Raw => linear,
            Self::Srgb if linear <= 0.003_130_8 => linear * 12.92,
            Self::Srgb => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
        }
    }

    /// Decodes red, green and blue; alpha is always linear.
    pub(crate) fn decode_color(self, stored: Vec4) -> Vec4 {
        stored.truncate().map(|channel| self.decode(channel)).extend(stored.w)
    }

    /// The inverse of `decode_color`.
    pub(crate) fn encode_color(self, linear: Vec4) -> Vec4 {
        linear.truncate().map(|channel| self.encode(channel)).extend(linear.w)
    }

    /// The pixel that stores a premultiplied colour.
    pub(crate) fn pixel_of(self, color_premul: Vec4) -> [u8; 4] {
        if color_premul.w <= 0.0 {
            return [0; 4];
        }
        let straight = color_premul.truncate() / color_premul.w;
        let stored = straight.map(|channel| self.encode(channel.min(1.0))).extend(color_premul.w);
        stored.to_array().map(|channel| (channel * 255.0 + 0.5) as u8)
    }

    /// Reads `#rrggbb`, `#rrggbbaa` or `transparent` as a colour to compute with.
    pub fn parse_color(self, text: &str) -> Option<Vec4> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("transparent") {
            return Some(Vec4::ZERO);
        }
        let digits = text.strip_prefix('#').filter(|d| d.bytes().all(|b| b.is_ascii_hexdigit()))?;
        let number = u32::from_str_radix(digits, 16).ok()?;
        let bytes = match digits.len() {
            6 => (number << 8 | 0xff).to_be_bytes(),
            8 => number.to_be_bytes(),
            _ => return None,
        };
        Some(self.decode_color(Vec4::from(bytes.map(f32::from)) / 255.0))
    }
}

pub(crate) fn bytes(stored: Vec4) -> [u8; 4] {
    stored.to_array().map(|channel| (channel * 255.0).round() as u8)
}

pub(crate) fn premultiplied(color: Vec4) -> Vec4 {
    (color.truncate() * color.w).extend(color.w)
}

/// Khronos PBR Neutral: colours up to 0.8 come out as the material has them, and brighter ones
/// fade towards white.
pub(crate) fn neutral_tones(color: glam::Vec3) -> glam::Vec3 {
    let least = color.min_element();
    let lowered = color - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let peak = lowered.max_element().max(0.76);
    let new_peak = 1.0 - 0.24 * 0.24 / (peak - 0.52);
    glam::Vec3::splat(new_peak)
        .lerp(lowered * (new_peak / peak), 1.0 / (0.15 * (peak - new_peak) + 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hex_grey_is_decoded_only_in_srgb() {
        let linear = ColorSpace::Srgb.parse_color("#808080").unwrap();
        assert!((linear.x - 0.215_86).abs() < 1e-5);
        assert_eq!(ColorSpace::Raw.parse_color("#80808080").unwrap(), Vec4::splat(128.0 / 255.0));
        for bad in ["808080", "#80808", "#+08080", "#ggg000", ""] {
            assert_eq!(ColorSpace::Srgb.parse_color(bad), None, "{bad}");
        }
    }

    #[test]
    fn a_pixel_is_not_premultiplied() {
        assert_eq!(ColorSpace::Raw.pixel_of(Vec4::new(0.2, 0.1, 0.0, 0.2)), [255, 128, 0, 51]);
        assert_eq!(ColorSpace::Srgb.pixel_of(Vec4::new(0.5, 0.0, 1.0, 1.0)), [188, 0, 255, 255]);
    }
}
