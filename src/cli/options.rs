//! The options of the commands that draw.

use std::path::PathBuf;

use pelure::glam::DVec3;
use pelure::{
    LoadOptions, Loaded, Method, Projection, RendererOptions, Result, Scene, Section, Style,
    Viewpoint,
};

use crate::load::ImageTable;

/// Options that override the scene file.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Picture (these override the scene file)")]
pub struct Overrides {
    #[command(flatten)]
    pub image: ImageTable,
    /// Multiply every material's opacity by this, from 0 to 1.
    #[arg(long, value_name = "A", value_parser = parse_opacity, allow_negative_numbers = true)]
    opacity: Option<f32>,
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
    /// Which way is up: x, y or z [default: y, but z for STEP and 3MF].
    #[arg(long, value_name = "AXIS", value_parser = parse_axis, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// front, back, left, right, top, bottom or iso; or AZ,EL in degrees to the right of front and
    /// above it. The model fills the picture.
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    view: Option<Viewpoint>,
    /// Use an orthographic projection.
    #[arg(long)]
    ortho: bool,
    /// Cut away what is above VALUE on x, y or z (below it for -x, -y, -z), by default through the
    /// middle, and cap the cut.
    #[arg(long, value_name = "AXIS[=VALUE]", value_parser = parse_section, allow_hyphen_values = true)]
    section: Option<Section>,
    #[command(flatten)]
    style: Style,
}

impl Overrides {
    pub fn apply(&self, scene: &mut Scene) {
        // With no `..`, an option that is added and not applied is a compile error.
        let &Self {
            ref image,
            opacity,
            method,
            max_layers,
            skip_layers,
            layer,
            up,
            view,
            ortho,
            section,
            ref style,
        } = self;
        scene.multiply_opacity(opacity.unwrap_or(1.0));
        scene.style.override_with(style);
        scene.section = section.or(scene.section);
        image.apply_keys(scene.image.color_space, &mut scene.image);

        let transparency = &mut scene.transparency;
        transparency.method = method.unwrap_or(transparency.method);
        transparency.max_layers = max_layers.or(transparency.max_layers);
        transparency.skip_layers = skip_layers.unwrap_or(transparency.skip_layers);
        let names_a_range = max_layers.or(skip_layers).is_some();
        transparency.only_layer = layer.or(transparency.only_layer.filter(|_| !names_a_range));

        let camera = &mut scene.camera;
        camera.up = up.unwrap_or(camera.up);
        let is_orthographic = matches!(camera.projection, Projection::Orthographic { .. });
        if ortho && !is_orthographic || is_orthographic && view.is_some() {
            camera.projection = Projection::Orthographic { height: None };
        }
        if view.is_some() {
            // The file's clipping planes suit its own eye alone.
            (camera.view, camera.eye, camera.at, camera.far) = (view, None, None, None);
            camera.near =
                camera.near.filter(|_| matches!(camera.projection, Projection::Frustum { .. }));
        }
    }
}

#[derive(clap::Args)]
pub struct DrawOptions {
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub reading: LoadOptions,
    #[command(flatten)]
    pub renderer: RendererOptions,
}

impl DrawOptions {
    /// Reads `inputs` as one scene with these options applied.
    pub fn load(&self, inputs: &[PathBuf]) -> Result<Loaded> {
        let mut loaded = self.reading.load(inputs)?;
        self.overrides.apply(&mut loaded.scene);
        Ok(loaded)
    }
}

/// The help for the inputs of a command, followed by `more`.
pub fn inputs_help(more: &str) -> String {
    let models = pelure::MODEL_EXTENSIONS.join(", .");
    format!("Models (.{models}) and scene files (.toml), which make one scene{more}")
}

pub fn parse_axis(text: &str) -> Result<DVec3, &'static str> {
    let name = text.trim().trim_start_matches(['-', '+']).to_ascii_lowercase();
    let axis = ["x", "y", "z"].iter().position(|&it| it == name).ok_or("expected x, y or z")?;
    Ok(if text.trim().starts_with('-') {
        DVec3::ZERO - DVec3::AXES[axis]
    } else {
        DVec3::AXES[axis]
    })
}

fn parse_section(text: &str) -> Result<Section, &'static str> {
    let (axis, value) = text.split_once('=').map_or((text, None), |(axis, it)| (axis, Some(it)));
    let normal =
        parse_axis(axis).map_err(|_| "expected x, y, z, -x, -y or -z, as in z or -x=12.5")?;
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|it| it.is_finite());
    let value = value.map(|it| number(it).ok_or("expected a number after the =")).transpose()?;
    let mut section = Section::new(normal.abs() * value.unwrap_or(0.0) + 0.0, normal);
    (section.caps, section.through_middle) = (true, value.is_none());
    Ok(section)
}

fn parse_opacity(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|alpha| (0.0..=1.0).contains(alpha))
        .ok_or("expected a number from 0 to 1")
}
