//! The scene file's top level and its settings, as they are written.
//!
//! These types are the one definition of the keys for reading, saving and the JSON Schema, where
//! the doc comments become the descriptions that editors show.

use glam::Vec4;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::keys::{Setting, table};
use super::object_tables::{ObjectTable, PartTable};
use super::values::Color;
use crate::scene::{ColorSpace, Image, Show, Style, Transparency, image_keys};

/// The newest version of the format.
pub(super) const VERSION: u32 = 1;

/// A scene for pelure. World space is right-handed, angles are in degrees, and paths are relative
/// to the scene file.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "pelure scene file", extend("required" = ["version"]))]
pub(super) struct SceneTable {
    /// The version of the format: 1.
    #[schemars(range(min = 1, max = 1))]
    pub version: u32,
    pub image: Option<ImageTable>,
    pub camera: Option<CameraTable>,
    pub transparency: Option<Transparency>,
    pub style: Option<Style>,
    pub section: Option<SectionTable>,
    pub test: Option<TestTable>,
    /// The lights. With none, a rig follows the camera.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub light: Vec<LightTable>,
    /// What is drawn. Of faces that touch, the later is the nearer. A file with no object gives
    /// its settings to the models beside it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub object: Vec<ObjectTable>,
    /// Other ways to look at the scene, which `--view` and the viewer choose by name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub view: Vec<ViewTable>,
}

/// A named view. Its tables stand in for the file's own, and one that it leaves out has its defaults.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ViewTable {
    /// No other view has it.
    pub name: String,
    pub camera: Option<CameraTable>,
    pub transparency: Option<Transparency>,
    pub style: Option<Style>,
    pub section: Option<SectionTable>,
    /// Changes to parts, as an object has them. An `index` counts through all the file's objects.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub part: Vec<PartTable>,
}

image_keys!(table! {
    /// The picture's size, background and sampling.
    #[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
    pub struct ImageTable for Image {}
});

#[cfg(feature = "cli")]
fn parse_size(text: &str) -> Result<[u32; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or_default();
    match [width, height].map(|side| side.trim().parse()) {
        [Ok(width @ 1..), Ok(height @ 1..)] => Ok([width, height]),
        _ => Err("expected a width and a height of at least 1, such as 1280x720"),
    }
}

/// Where the picture is taken from. What is left out is chosen so that the model fills the picture.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CameraTable {
    /// Where the eye is.
    pub eye: Option<[f64; 3]>,
    /// The point that it looks at.
    pub at: Option<[f64; 3]>,
    /// With no `eye`: "front", "back", "left", "right", "top", "bottom", "iso", or degrees as
    /// "AZIMUTH,ELEVATION". The vertices then fill the picture.
    pub view: Option<String>,
    /// Which way is up. Default: [0, 1, 0], or [0, 0, 1] for STEP and 3MF.
    pub up: Option<[f64; 3]>,
    /// Nothing nearer than this is drawn.
    pub near: Option<f64>,
    /// Nothing farther than this is drawn.
    pub far: Option<f64>,
    /// Makes everything this many times as large. Default: 1.
    pub zoom: Option<f64>,
    /// How space is flattened. Default: "perspective".
    pub projection: Option<ProjectionKind>,
    /// For "perspective": the vertical field of view in degrees. Default: 30.
    pub fovy: Option<f64>,
    /// For "frustum": left, right, bottom and top, at the distance `near`.
    pub window: Option<[f64; 4]>,
    /// For "orthographic" and "oblique": the length that the picture's height spans.
    pub height: Option<f64>,
    /// For "oblique": how far x and y move for each unit behind `at`. Default: [0.35, 0.35].
    pub shear: Option<[f64; 2]>,
}

/// A kind of projection.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum ProjectionKind {
    /// A symmetric perspective, with `fovy`.
    #[default]
    Perspective,
    /// A perspective through any `window`.
    Frustum,
    /// Parallel rays, with `height`.
    Orthographic,
    /// Parallel rays at a slant, with `height` and `shear`.
    Oblique,
}

/// A plane that cuts away everything on one side.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SectionTable {
    /// A point on the plane. Default: the middle of the model.
    pub point: Option<[f64; 3]>,
    /// Points to the side that is cut away.
    pub normal: [f64; 3],
    /// Closes each solid that is cut with a hatched face. Default: false.
    pub caps: Option<bool>,
    /// One or two more planes. Only what lies beyond them all is cut away.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 2))]
    pub others: Vec<PlaneTable>,
}

/// A further plane of a section.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PlaneTable {
    /// A point on the plane. Default: the middle of the model.
    pub point: Option<[f64; 3]>,
    /// Points to the side that is cut away.
    pub normal: [f64; 3],
}

/// How `pelure test` compares this scene's picture with its baseline.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct TestTable {
    /// Every channel of every pixel may be off by this many levels of 255. Default: 3.
    pub tolerance: Option<u8>,
    /// The most changed pixels that may lie together. Default: 12.
    pub max_spot: Option<u32>,
    /// The most stray pixels in all, in percent of the picture. Default: 0.4.
    #[schemars(range(min = 0, max = 100))]
    pub max_strays: Option<f64>,
    /// Regions that are not compared, each [x, y, width, height] in pixels from the top left.
    pub ignore: Option<Vec<[u32; 4]>>,
}

/// A light.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct LightTable {
    #[serde(rename = "type")]
    pub kind: LightKind,
    /// Its intensity, where 1 lights a white surface fully. Default: [1, 1, 1].
    pub color: Option<Color>,
    /// For "directional": the way that the light travels.
    pub direction: Option<[f64; 3]>,
    /// For "point": where it is.
    pub position: Option<[f64; 3]>,
}

/// A kind of light.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum LightKind {
    /// Light from everywhere.
    Ambient,
    /// Parallel rays, with `direction`.
    Directional,
    /// Rays from `position`, with no fall-off.
    Point,
}
