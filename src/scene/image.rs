//! The picture's size, background and sampling.

use glam::Vec4;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ColorSpace;
use super::declare::settings;

/// See [`declare`](super::declare).
macro_rules! image_keys {
    ($make:ident! { $($rest:tt)* }) => {
        $make! {[
            /// Width and height in pixels: at most 65,536 each, and 2²⁸ in all. Default: 1280 by 720.
            size: [u32; 2] = [1280, 720], picture_size,
                [cfg_attr(feature = "cli", arg(long, value_name = "WxH", value_parser = parse_size))];
            /// What lies behind everything. Default: white.
            background: Vec4 = Vec4::ONE, shares, [cfg_attr(feature = "cli", arg(
                long,
                value_name = "COLOR",
                help = "`#rrggbb`, `#rrggbbaa` or `transparent`. Default: #ffffff",
            ))];
            /// Each pixel averages this many samples squared, from 1 to 16. Default: 2.
            antialias: u32 = 2, samples, [
                schemars(range(min = 1, max = 16)),
                cfg_attr(feature = "cli", arg(long, value_name = "N")),
                cfg_attr(feature = "cli", arg(value_parser = clap::value_parser!(u32).range(1..=16)))
            ];
            /// Dots to the inch, for print: lines, points, hatching and text grow by this over 96, and
            /// the file states it. By default nothing grows, and nothing is stated.
            dpi: Option<u32> = None, resolution, [
                schemars(range(min = 1, max = 9600)),
                cfg_attr(feature = "cli", arg(long, value_name = "N")),
                cfg_attr(feature = "cli", arg(value_parser = clap::value_parser!(u32).range(1..=9600)))
            ];
            /// How stored colours relate to the numbers that are lit and blended. Default: srgb.
            color_space: ColorSpace = ColorSpace::Srgb, any, [cfg_attr(feature = "cli", arg(skip))];
            /// What the picture shows. Default: color.
            show: Show = Show::Color, any,
                [cfg_attr(feature = "cli", arg(long, value_name = "WHAT", ignore_case = true))];
        ] $($rest)*}
    };
}

pub(crate) use image_keys;

image_keys!(settings! {
    /// The picture's size, background and sampling. Its colour is linear, and not premultiplied.
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct Image {}
});

impl Image {
    /// By how much what is measured in pixels grows.
    pub(crate) fn print_scale(&self) -> f32 {
        self.dpi.map_or(1.0, |dpi| dpi as f32 / 96.0)
    }

    pub(crate) fn aspect(&self) -> f64 {
        f64::from(self.size[0].max(1)) / f64::from(self.size[1].max(1))
    }
}

/// What the picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Show {
    /// The shaded, blended colour.
    #[default]
    Color,
    /// The number of see-through layers, as a heat map: blue is 1, green 8, red 64 or more.
    Layers,
    /// The nearest surface's depth: white at the front of the scene, black at its back.
    Depth,
    /// The nearest surface's normal in view space, with -1 to 1 as 0 to 255.
    Normals,
    /// The nearest part, each in a flat colour of its own.
    Parts,
}
