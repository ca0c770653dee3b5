//! The options of the commands that draw.

use std::path::PathBuf;

use pelure::{ColorSpace, Method, RendererOptions, Result, Scene, Show};

/// Options that override the scene file.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Picture (these override the scene file)")]
pub struct Overrides {
    /// The picture's size in pixels [default: 1280x720].
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<[u32; 2]>,
    /// Multiply every material's opacity by this, from 0 to 1.
    #[arg(long, value_name = "A", value_parser = parse_opacity, allow_negative_numbers = true)]
    opacity: Option<f32>,
    /// `#rrggbb`, `#rrggbbaa` or `transparent` [default: #ffffff].
    #[arg(long, value_name = "COLOR", value_parser = check_color)]
    background: Option<String>,
    /// Take N×N samples in each pixel, from 1 to 16 [default: 2].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=16))]
    antialias: Option<u32>,
    /// How see-through surfaces are put in order [default: auto].
    #[arg(long, value_name = "NAME", ignore_case = true)]
    method: Option<Method>,
    /// Keep only the nearest N see-through layers, and the opaque surface behind them.
    #[arg(long, value_name = "N")]
    max_layers: Option<u32>,
    /// Take away the N nearest surfaces, opaque ones too.
    #[arg(long, value_name = "N")]
    skip_layers: Option<u32>,
    /// Show the Nth surface from the front alone, counting from 1.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(conflicts_with_all = ["skip_layers", "max_layers"])]
    layer: Option<u32>,
    /// What the picture shows [default: color].
    #[arg(long, value_name = "WHAT", ignore_case = true)]
    show: Option<Show>,
}

impl Overrides {
    pub fn apply(&self, scene: &mut Scene) {
        scene.multiply_opacity(self.opacity.unwrap_or(1.0));
        let (image, transparency) = (&mut scene.image, &mut scene.transparency);
        let background =
            self.background.as_ref().and_then(|text| image.color_space.parse_color(text));
        image.size = self.size.unwrap_or(image.size);
        image.background = background.unwrap_or(image.background);
        image.antialias = self.antialias.unwrap_or(image.antialias);
        image.show = self.show.unwrap_or(image.show);
        transparency.method = self.method.unwrap_or(transparency.method);
        transparency.max_layers = self.max_layers.or(transparency.max_layers);
        transparency.skip_layers = self.skip_layers.unwrap_or(transparency.skip_layers);
        let names_a_range = self.max_layers.or(self.skip_layers).is_some();
        transparency.only_layer = self.layer.or(transparency.only_layer.filter(|_| !names_a_range));
    }

    /// Reads `inputs` as one scene with these options applied. Also gives the warnings.
    pub fn load(&self, inputs: &[PathBuf]) -> Result<(Scene, Vec<String>)> {
        let mut loaded = pelure::load_all(inputs)?;
        self.apply(&mut loaded.scene);
        Ok((loaded.scene, loaded.warnings))
    }
}

#[derive(clap::Args)]
pub struct DrawOptions {
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub renderer: RendererOptions,
}

fn parse_size(text: &str) -> Result<[u32; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or_default();
    match [width, height].map(|side| side.trim().parse()) {
        [Ok(width @ 1..), Ok(height @ 1..)] => Ok([width, height]),
        _ => Err("expected a width and a height of at least 1, such as 1280x720"),
    }
}

fn parse_opacity(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|alpha| (0.0..=1.0).contains(alpha))
        .ok_or("expected a number from 0 to 1")
}

/// Only checks it: what the digits mean depends on the scene's colour space.
fn check_color(text: &str) -> Result<String, &'static str> {
    let parsed = ColorSpace::Raw.parse_color(text);
    parsed.map(|_| text.into()).ok_or("expected `#rrggbb`, `#rrggbbaa` or `transparent`")
}
