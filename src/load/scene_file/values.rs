//! Values that can be written in more than one form.
//!
//! Each is read by hand, since serde's untagged enums cannot say what was wrong.

use std::fmt;
use std::str::FromStr;

use glam::{DVec3, Vec3, Vec4};
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::node::is_same_word;
use crate::scene::{BlendFactor, BlendOp, ColorSpace};

/// Three or four linear numbers, or "#rrggbb", "#rrggbbaa" or "transparent" in sRGB.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Color {
    Rgb([f32; 3]),
    Rgba([f32; 4]),
    Hex(#[schemars(pattern(r"^(#[0-9a-fA-F]{6}([0-9a-fA-F]{2})?|transparent)$"))] Box<str>),
}

impl Color {
    pub fn rgba(&self, space: ColorSpace) -> Vec4 {
        match self {
            Self::Rgb(rgb) => Vec3::from(*rgb).extend(1.0),
            Self::Rgba(rgba) => Vec4::from(*rgba),
            // Reading has made sure that it parses.
            Self::Hex(text) => space.parse_color(text).unwrap_or_default(),
        }
    }

    pub fn rgb(&self, space: ColorSpace) -> Vec3 {
        self.rgba(space).truncate()
    }

    /// The shortest form that reads back as exactly `color`.
    pub fn of(color: Vec4, space: ColorSpace) -> Self {
        let bytes = crate::scene::color::bytes(space.encode_color(color));
        let digits = format!("#{:08x}", u32::from_be_bytes(bytes));
        let hex = Self::Hex(digits.strip_suffix("ff").unwrap_or(&digits).into());
        if hex.rgba(space) == color {
            hex
        } else if color.w == 1.0 {
            Self::Rgb(color.truncate().into())
        } else {
            Self::Rgba(color.into())
        }
    }
}

/// What the digits mean depends on the scene's colour space, so they are only checked.
impl FromStr for Color {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let color = ColorSpace::Raw.parse_color(text).map(|_| Self::Hex(text.into()));
        color.ok_or("expected `#rrggbb`, `#rrggbbaa` or `transparent`")
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ColorVisitor)
    }
}

struct ColorVisitor;

impl<'de> Visitor<'de> for ColorVisitor {
    type Value = Color;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a colour (3 or 4 numbers, \"#rrggbb\" or \"#rrggbbaa\")")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Color, E> {
        text.parse().map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Color, A::Error> {
        match Vec::<f32>::deserialize(SeqAccessDeserializer::new(list))?[..] {
            [r, g, b] => Ok(Color::Rgb([r, g, b])),
            [r, g, b, a] => Ok(Color::Rgba([r, g, b, a])),
            ref other => {
                Err(Error::custom(format!("a colour has 3 or 4 numbers, not {}", other.len())))
            }
        }
    }
}

/// One factor for all axes, or one for each.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Scale {
    Uniform(f64),
    Listed([f64; 1]),
    EachAxis([f64; 3]),
}

impl Scale {
    pub fn factors(self) -> DVec3 {
        match self {
            Self::Uniform(factor) | Self::Listed([factor]) => DVec3::splat(factor),
            Self::EachAxis(factors) => factors.into(),
        }
    }
}

impl<'de> Deserialize<'de> for Scale {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScaleVisitor)
    }
}

struct ScaleVisitor;

impl<'de> Visitor<'de> for ScaleVisitor {
    type Value = Scale;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("1 or 3 numbers")
    }

    fn visit_i64<E: Error>(self, factor: i64) -> Result<Scale, E> {
        self.visit_f64(factor as f64)
    }

    fn visit_f64<E: Error>(self, factor: f64) -> Result<Scale, E> {
        Ok(Scale::Uniform(factor))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Scale, A::Error> {
        match Vec::<f64>::deserialize(SeqAccessDeserializer::new(list))?[..] {
            [factor] => Ok(Scale::Listed([factor])),
            [x, y, z] => Ok(Scale::EachAxis([x, y, z])),
            ref other => {
                Err(Error::custom(format!("`scale` has 1 or 3 numbers, not {}", other.len())))
            }
        }
    }
}

/// A named blend state.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Preset {
    /// Ordinary transparency.
    Over,
    /// Adds light.
    Add,
    /// Filters what is behind.
    Multiply,
    /// Keeps the darker of each channel.
    Darken,
    /// Keeps the lighter of each channel.
    Lighten,
}

impl Preset {
    const ALL: [Self; 5] = [Self::Over, Self::Add, Self::Multiply, Self::Darken, Self::Lighten];
    const NAMES: &[&str] = &["over", "add", "multiply", "darken", "lighten"];
}

/// A preset's name, or the equations.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum BlendValue {
    Preset(Preset),
    Equations(BlendTable),
}

impl<'de> Deserialize<'de> for BlendValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BlendVisitor)
    }
}

struct BlendVisitor;

impl<'de> Visitor<'de> for BlendVisitor {
    type Value = BlendValue;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a preset's name or a table of equations")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<BlendValue, E> {
        let index = Preset::NAMES.iter().position(|name| is_same_word(text, name));
        let preset = index.map(|index| BlendValue::Preset(Preset::ALL[index]));
        preset.ok_or_else(|| E::unknown_variant(text, Preset::NAMES))
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<BlendValue, A::Error> {
        BlendTable::deserialize(MapAccessDeserializer::new(table)).map(BlendValue::Equations)
    }
}

/// How a fragment (the source) joins what is behind it (the destination).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BlendTable {
    /// What the constant factors read. Default: [0, 0, 0, 0].
    pub constant: Option<Color>,
    /// For red, green and blue. Default: "add", "src_alpha", "one_minus_src_alpha".
    pub color: Option<EquationTable>,
    /// For alpha. Default: "add", "one", "one_minus_src_alpha".
    pub alpha: Option<EquationTable>,
}

/// op(source × src, destination × dst). "min" and "max" need no factors.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct EquationTable {
    /// Default: "add".
    pub op: Option<BlendOp>,
    /// The source's factor.
    pub src: Option<BlendFactor>,
    /// The destination's factor.
    pub dst: Option<BlendFactor>,
}
