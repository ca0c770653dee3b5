//! Colour maps. Those with names are matplotlib's.

use std::fmt;
use std::str::FromStr;

use glam::{Vec3, Vec4};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ColorSpace;
use crate::error::Error;

const MOST_COLORS: usize = 4096;

#[derive(Clone, Copy)]
enum Definition {
    Gradient(colorous::Gradient),
    /// Evenly spaced colours. For these maps `colorous` has only smoothed likenesses, or nothing.
    Stops(&'static str),
    /// For red, green and blue, the places and values between which each is linear.
    Channels([&'static [[f32; 2]]; 3]),
}

use Definition::{Channels, Gradient, Stops};

const NAMED: [(&str, Definition); 20] = [
    ("viridis", Gradient(colorous::VIRIDIS)),
    ("plasma", Gradient(colorous::PLASMA)),
    ("inferno", Gradient(colorous::INFERNO)),
    ("magma", Gradient(colorous::MAGMA)),
    (
        "cividis",
        Stops(
            "00224e 002656 002a5f 002d68 003070 083370 163770 203a6f 273e6e 2e416d 34456c 3a486c \
             3f4c6c 444f6c 49536c 4e566c 535a6d 575d6d 5c616e 60646f 656870 696b71 6d6f72 727274 \
             767676 7a7a78 7e7d78 838179 888578 8d8878 928c78 969077 9b9476 a09875 a59c74 aaa073 \
             afa471 b5a86f baac6d bfb06b c4b468 c9b965 cfbd62 d4c15f dac65b dfca57 e5cf52 ead34c \
             f0d846 f6dd3f fce236 fee838",
        ),
    ),
    (
        "turbo",
        Stops(
            "30123b 36215f 3b2f80 3f3e9c 424bb5 4559cb 4666dd 4773eb 4680f6 458cfd 4099ff 38a5fb \
             2fb2f4 27bee9 1fc9dd 1ad4d0 18ddc2 1ae4b6 22ebaa 2ff19b 3ff68a 52fa7a 65fd69 79fe59 \
             8bff4b 9cfe40 a9fb39 b7f735 c3f134 d0ea34 dbe236 e5d938 eecf3a f5c53a faba39 fdae35 \
             fea130 fe932a fc8423 f9751d f46617 ef5811 e84b0c e14109 d83706 ce2d04 c32503 b71d02 \
             a91601 9b0f01 8b0902 7a0403",
        ),
    ),
    (
        "coolwarm",
        Stops(
            "3b4cc0 445acc 4d68d7 5775e1 6282ea 6c8ef1 779af7 82a5fb 8db0fe 98b9ff a3c2ff aec9fd \
             b8d0f9 c2d5f4 ccd9ee d5dbe6 dddddd e5d8d1 ecd3c5 f1ccb9 f5c4ad f7bba0 f7b194 f7a687 \
             f49a7b f18d6f ec7f63 e57058 de604d d55042 cb3e38 c0282f b40426",
        ),
    ),
    (
        "jet",
        Channels([
            &[[0.0, 0.0], [0.35, 0.0], [0.66, 1.0], [0.89, 1.0], [1.0, 0.5]],
            &[[0.0, 0.0], [0.125, 0.0], [0.375, 1.0], [0.64, 1.0], [0.91, 0.0], [1.0, 0.0]],
            &[[0.0, 0.5], [0.11, 1.0], [0.34, 1.0], [0.65, 0.0], [1.0, 0.0]],
        ]),
    ),
    (
        "hot",
        Channels([
            &[[0.0, 0.0416], [0.365_079, 1.0], [1.0, 1.0]],
            &[[0.0, 0.0], [0.365_079, 0.0], [0.746_032, 1.0], [1.0, 1.0]],
            &[[0.0, 0.0], [0.746_032, 0.0], [1.0, 1.0]],
        ]),
    ),
    ("gray", Stops("000000 ffffff")),
    ("bwr", Stops("0000ff ffffff ff0000")),
    ("seismic", Stops("00004c 0000ff ffffff ff0000 800000")),
    ("RdBu", Stops("67001f b2182b d6604d f4a582 fddbc7 f7f7f7 d1e5f0 92c5de 4393c3 2166ac 053061")),
    (
        "RdYlBu",
        Stops("a50026 d73027 f46d43 fdae61 fee090 ffffbf e0f3f8 abd9e9 74add1 4575b4 313695"),
    ),
    (
        "Spectral",
        Stops("9e0142 d53e4f f46d43 fdae61 fee08b ffffbf e6f598 abdda4 66c2a5 3288bd 5e4fa2"),
    ),
    ("YlOrRd", Stops("ffffcc ffeda0 fed976 feb24c fd8d3c fc4e2a e31a1c bd0026 800026")),
    ("Blues", Stops("f7fbff deebf7 c6dbef 9ecae1 6baed6 4292c6 2171b5 08519c 08306b")),
    ("Greens", Stops("f7fcf5 e5f5e0 c7e9c0 a1d99b 74c476 41ab5d 238b45 006d2c 00441b")),
    ("Reds", Stops("fff5f0 fee0d2 fcbba1 fc9272 fb6a4a ef3b2c cb181d a50f15 67000d")),
    ("Greys", Stops("ffffff f0f0f0 d9d9d9 bdbdbd 969696 737373 525252 252525 000000")),
];

/// The colours of a field's range. It is parsed from a name such as `viridis`, which `_r` reverses,
/// or from colours that are spread evenly, as in `#0000ff,#ffffff,#ff0000`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Colormap(Choice);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Choice {
    /// Its place in `NAMED`, and whether it is reversed.
    Named(usize, bool),
    Listed(Vec<[u8; 4]>),
}

impl Colormap {
    #[cfg(any(feature = "cli", feature = "viewer"))]
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|it| it.0)
    }

    /// A function from a share of the range to its colour, in sRGB.
    pub(crate) fn sampler(&self) -> impl Fn(f32) -> Vec4 {
        let (definition, is_reversed, stops) = match self.0 {
            Choice::Named(place, is_reversed) => (Some(NAMED[place].1), is_reversed, vec![]),
            Choice::Listed(ref colors) => (None, false, colors.clone()),
        };
        let stops = match definition {
            Some(Stops(text)) => text.split(' ').filter_map(|it| hex(&format!("#{it}"))).collect(),
            _ => stops,
        };
        move |share| {
            let share = if is_reversed { 1.0 - share } else { share }.clamp(0.0, 1.0);
            match definition {
                Some(Gradient(gradient)) => {
                    let color = gradient.eval_continuous(share.into()).into_array();
                    (Vec3::from(color.map(f32::from)) / 255.0).extend(1.0)
                }
                Some(Channels(all)) => Vec3::from(all.map(|it| between(it, share))).extend(1.0),
                _ => evenly(&stops, share, |it| Vec4::from(it.map(f32::from)) / 255.0),
            }
        }
    }
}

/// The mix at `share` of `stops`, of which there is at least one.
pub(crate) fn evenly<T: Copy>(stops: &[T], share: f32, value: impl Fn(T) -> Vec4) -> Vec4 {
    let (last, place) = (stops.len() - 1, share * (stops.len() - 1) as f32);
    let below = (place as usize).min(last);
    value(stops[below]).lerp(value(stops[last.min(below + 1)]), place - below as f32)
}

fn between(points: &[[f32; 2]], place: f32) -> f32 {
    let side = points.array_windows().find(|[_, to]| place <= to[0]);
    side.map_or(0.0, |[a, b]| a[1] + (b[1] - a[1]) * (place - a[0]) / (b[0] - a[0]))
}

pub(crate) fn hex(text: &str) -> Option<[u8; 4]> {
    ColorSpace::Raw.parse_color(text).map(super::color::bytes)
}

impl Default for Colormap {
    fn default() -> Self {
        Self(Choice::Named(0, false))
    }
}

impl FromStr for Colormap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_lowercase();
        let name = lower.strip_suffix("_r").unwrap_or(&lower);
        let is_meant =
            |own: &str| own.eq_ignore_ascii_case(name) || (own, name) == ("gray", "grey");
        if let Some(place) = NAMED.iter().position(|it| is_meant(it.0)) {
            return Ok(Self(Choice::Named(place, name != lower)));
        }
        match text.split(',').map(hex).collect::<Option<Vec<_>>>() {
            Some(colors) if colors.len() <= MOST_COLORS => Ok(Self(Choice::Listed(colors))),
            Some(_) => Err(format!("a colour map has at most {MOST_COLORS} colours")),
            None => Err(format!(
                "a colour map is one of {}, with `_r` to reverse it, or colours as in \
                 #0000ff,#ff0000",
                NAMED.map(|it| it.0).join(", ")
            )),
        }
        .map_err(Error::Invalid)
    }
}

impl fmt::Display for Colormap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            &Choice::Named(place, is_reversed) => {
                write!(f, "{}{}", NAMED[place].0, if is_reversed { "_r" } else { "" })
            }
            Choice::Listed(colors) => {
                let written = |color: &[u8; 4]| {
                    let digits = format!("#{:08x}", u32::from_be_bytes(*color));
                    digits.strip_suffix("ff").unwrap_or(&digits).to_owned()
                };
                f.write_str(&Vec::from_iter(colors.iter().map(written)).join(","))
            }
        }
    }
}

impl Serialize for Colormap {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Choice::Named(..) => serializer.collect_str(self),
            Choice::Listed(_) => serializer.collect_seq(self.to_string().split(',')),
        }
    }
}

impl<'de> Deserialize<'de> for Colormap {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Words;

        impl<'de> Visitor<'de> for Words {
            type Value = Colormap;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a colour map's name, or a list of colours such as \"#ff0000\"")
            }

            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Colormap, E> {
                text.parse().map_err(E::custom)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Colormap, A::Error> {
                let words = std::iter::from_fn(|| list.next_element::<String>().transpose());
                words.collect::<Result<Vec<_>, _>>()?.join(",").parse().map_err(A::Error::custom)
            }
        }

        deserializer.deserialize_any(Words)
    }
}

impl JsonSchema for Colormap {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Colormap".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "A name, which `_r` reverses, or colours that are spread evenly.",
            "anyOf": [
                { "type": "string", "examples": NAMED.map(|it| it.0) },
                { "type": "array", "items": { "type": "string" }, "minItems": 1 },
            ],
        })
    }
}
