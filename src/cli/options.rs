//! The options of the commands that draw.

use std::path::PathBuf;

use pelure::glam::DVec3;
use pelure::{
    LoadOptions, Loaded, Method, Projection, RendererOptions, Result, Scene, Style, Viewpoint,
};

use super::sections::Sections;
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
    /// above it. The model fills the picture. Or one of the scene file's named views.
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, conflicts_with = "camera")]
    view: Option<String>,
    /// Where the eye is.
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true, conflicts_with_all = ["view", "camera"])]
    eye: Option<DVec3>,
    /// The point that it looks at [default: the middle of the model].
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true, conflicts_with = "camera")]
    at: Option<DVec3>,
    /// Make everything this many times as large.
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    zoom: Option<f64>,
    /// Use an orthographic projection.
    #[arg(long, conflicts_with = "camera")]
    ortho: bool,
    #[command(flatten)]
    section: Sections,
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
            ref view,
            eye,
            at,
            zoom,
            ortho,
            section: Sections(section),
            ref style,
        } = self;
        let name = view.as_deref().filter(|name| scene.show_view(name).is_err());
        let view = name.and_then(|it| it.parse::<Viewpoint>().ok());
        if name.is_some() && view.is_none() {
            // Whatever takes the scene refuses it.
            scene.chosen_view = name.map(String::from);
        }
        scene.multiply_opacity(opacity.unwrap_or(1.0));
        scene.style.override_with(style);
        // Whatever takes the scene reports a fault.
        _ = scene.pose();
        if style.camera.is_some() {
            scene.camera.eye = None;
        } else if view.is_some() {
            scene.style.camera = None;
        }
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
        camera.zoom = zoom.unwrap_or(camera.zoom);
        // To fit is to frame anew, from the side of any eye that is not to stay.
        let refits = !style.fit.is_empty() && view.is_none();
        let stated = eye
            .or(camera.eye)
            .zip(at.or(camera.at))
            .filter(|_| refits && (eye.is_none() || at.is_some()));
        let view = view.or(stated.map(|(eye, at)| Viewpoint::towards(eye - at, camera.up)));
        let is_orthographic = matches!(camera.projection, Projection::Orthographic { .. });
        if ortho && !is_orthographic || is_orthographic && (view.is_some() || refits) {
            camera.projection = Projection::Orthographic { height: None };
        }
        if view.is_some() {
            (camera.view, camera.eye, camera.at) = (view, None, None);
        }
        if view.is_some() || eye.is_some() {
            // The file's clipping planes suit its own eye alone.
            camera.far = None;
            camera.near =
                camera.near.filter(|_| matches!(camera.projection, Projection::Frustum { .. }));
        }
        if stated.is_none() {
            camera.at = at.or(camera.at.filter(|_| !refits));
            camera.eye = eye.or(camera.eye);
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
        loaded.scene.check_view().map_err(pelure::Error::Invalid)?;
        loaded.files.extend(self.overrides.style.environment.clone());
        Ok(loaded)
    }
}

/// The pose, for the commands that draw nothing.
#[derive(clap::Args)]
pub struct PoseOptions {
    /// Pose the model at this time of its animation.
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<f64>,
    /// The clip, by its name or by its number from 0 [default: the first].
    #[arg(long, value_name = "NAME")]
    animation: Option<String>,
}

impl PoseOptions {
    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        let style = &mut scene.style;
        (style.time, style.animation) =
            (self.time.or(style.time), self.animation.clone().or(style.animation.take()));
        scene.pose()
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

fn parse_point(text: &str) -> Result<DVec3, &'static str> {
    let numbers = text.trim().trim_matches(['(', ')', '[', ']']).split(',');
    let numbers: Option<Vec<f64>> = numbers.map(|it| it.trim().parse().ok()).collect();
    let point = numbers.and_then(|it| <[f64; 3]>::try_from(it).ok()).map(DVec3::from);
    point.filter(|it| it.is_finite()).ok_or("expected three numbers, as in 120,-80,45")
}

fn parse_opacity(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|alpha| (0.0..=1.0).contains(alpha))
        .ok_or("expected a number from 0 to 1")
}
