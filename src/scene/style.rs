//! The settings that explain an assembly. They change the picture, and never the parts.
//!
//! This is their one declaration: it is the scene file's `[style]` table and the command's options.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Colormap, Dimension, Note};

/// Where bodies get their colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ColorBy {
    /// As the file has them.
    File,
    /// Each body differs from its neighbours, and repeats of one share a colour.
    Part,
}

/// The way that exploding moves items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ExplodeAlong {
    /// Along x alone.
    X,
    /// Along y alone.
    Y,
    /// Along z alone.
    Z,
    /// Each the way that it would come off, with a line back to its place.
    Auto,
}

/// How the model is presented. By default it is drawn as its file has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Style {
    /// Show the inside at a glance: edges, glass for the bodies that enclose others, and colours
    /// if the file has none.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub xray: bool,
    /// Draw dark lines on creases, open borders and silhouettes. By default, only with `xray`.
    #[cfg_attr(
        feature = "cli",
        arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edges: Option<bool>,
    /// Draw every edge of the meshes' triangles.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub wireframe: bool,
    /// The width of edges in pixels. Default: 1.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge_width: Option<f32>,
    /// Move each body by this many times the offset of its box's centre from the model's.
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", allow_negative_numbers = true))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explode: Option<f64>,
    /// Explode along one axis, or each item the way that it would come off. `explode` is then 1 by
    /// default.
    #[cfg_attr(feature = "cli", arg(long, value_name = "WAY", ignore_case = true))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explode_along: Option<ExplodeAlong>,
    /// Explode the subassemblies this many levels below the root as wholes. `explode` is then 1 by
    /// default.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explode_depth: Option<usize>,
    /// Where bodies get their colours. Default: file.
    #[cfg_attr(feature = "cli", arg(long, value_name = "WHAT", ignore_case = true))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_by: Option<ColorBy>,
    /// Colour the parts that have the field of this name by its values. By default the settings of
    /// a field, if any is given, apply to the first.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// Show this component of a vector field, counting from 0, and not its length.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub component: Option<usize>,
    /// The field's colours: a name such as `coolwarm`, which `_r` reverses, or a list such as
    /// `#0000ff,#ff0000`. Default: viridis.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colormap: Option<Colormap>,
    /// The values at the ends of the colour map. Default: the least and the greatest in the scene.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "LO,HI", value_parser = parse_range, allow_hyphen_values = true)
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<[f64; 2]>,
    /// Divide the range into this many flat steps of colour, up to 1,024.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bands: Option<u32>,
    /// Spread the colours by the values' logarithms.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub log_scale: bool,
    /// Opacities from 0 to 1, spread evenly over the range.
    #[cfg_attr(feature = "cli", arg(long, value_name = "A,B,...", value_delimiter = ','))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub field_opacity: Vec<f32>,
    /// Where the field has no value: `#rrggbb`, `#rrggbbaa` or `transparent`. Default: grey.
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLOR"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nan_color: Option<String>,
    /// Draw the field's colour bar beside the model. Default: true.
    #[cfg_attr(
        feature = "cli",
        arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub legend: Option<bool>,
    /// Hide the parts or groups of these names; `*` stands for any text.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hide: Vec<String>,
    /// Hide all but the parts or groups of these names.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<String>,
    /// Turn all but the parts or groups of these names to glass.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub focus: Vec<String>,
    /// Leave the parts or groups of these names whole in a section.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uncut: Vec<String>,
    /// Frame what a section leaves of the parts or groups of these names, or with `*` of all. The
    /// rest are still drawn.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "*")
    )]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fit: Vec<String>,
    /// The size of all points in pixels. By default, their materials' own.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub point_size: Option<f32>,
    /// Shade clouds that have no normals, by the surface that their points lie on.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shade_points: bool,
    /// Show in red, on a section's caps, where the material of two bodies overlaps. By default,
    /// only in the viewer.
    #[cfg_attr(
        feature = "cli",
        arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overlaps: Option<bool>,
    /// A heading above the picture.
    #[cfg_attr(feature = "cli", arg(long, value_name = "TEXT", allow_hyphen_values = true))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Point at the part or group of a name, with that name or with a text after `=`.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME[=TEXT]"))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub label: Vec<String>,
    /// Point at each item with its number, and list the items beside the model.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub balloons: bool,
    /// Draw scales along the model's box.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub axes: bool,
    /// Draw a sheet with a tile for each of these views: front, back, left, right, top, bottom or
    /// iso.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME,...", value_delimiter = ','))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub views: Vec<String>,
    /// Draw dimensions as a drawing has them: with arrows, extension lines and arcs.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub arrows: bool,
    /// A product shot: ambient occlusion, a soft shadow on the ground, highlights on glass and tone
    /// mapping.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub studio: bool,
    /// Light the model from this Radiance or OpenEXR panorama.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub environment: Option<PathBuf>,
    /// Show the panorama behind the model.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub backdrop: bool,
    /// Light the scene by its glTF models' own lights.
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub model_lights: bool,
    /// Look through the glTF camera of this name, or of this number from 0, unless an eye is stated.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", conflicts_with = "views"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<String>,
    /// Pose the model at this time of its animation.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", allow_negative_numbers = true))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The clip, by its name or by its number from 0. Default: the first.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub animation: Option<String>,
    /// Measurements to draw over the model.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(rename = "dimension", skip_serializing_if = "Vec::is_empty")]
    pub dimensions: Vec<Dimension>,
    /// Notes and balloons in places of their own.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(rename = "note", skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
}

impl Style {
    /// Takes every setting that `other` states. Names to hide, labels, notes and dimensions add up; other
    /// lists are replaced.
    pub fn override_with(&mut self, other: &Self) {
        let Self {
            xray,
            edges,
            edge_width,
            explode,
            explode_along,
            explode_depth,
            wireframe,
            color_by,
            field,
            component,
            colormap,
            range,
            bands,
            log_scale,
            field_opacity,
            nan_color,
            legend,
            hide,
            only,
            focus,
            uncut,
            fit,
            point_size,
            shade_points,
            overlaps,
            title,
            label,
            balloons,
            axes,
            views,
            arrows,
            studio,
            environment,
            backdrop,
            model_lights,
            camera,
            time,
            animation,
            dimensions,
            notes,
        } = other;
        self.xray |= xray;
        self.edges = edges.or(self.edges);
        self.edge_width = edge_width.or(self.edge_width);
        self.explode = explode.or(self.explode);
        self.explode_along = explode_along.or(self.explode_along);
        self.explode_depth = explode_depth.or(self.explode_depth);
        self.wireframe |= wireframe;
        self.color_by = color_by.or(self.color_by);
        if field.is_some() && self.field.is_some() && *field != self.field {
            // They suit the other field.
            (self.component, self.range, self.log_scale) = (None, None, false);
        }
        self.field = field.clone().or(self.field.take());
        self.component = component.or(self.component);
        self.colormap = colormap.clone().or(self.colormap.take());
        self.range = range.or(self.range);
        self.bands = bands.or(self.bands);
        self.log_scale |= log_scale;
        if !field_opacity.is_empty() {
            self.field_opacity.clone_from(field_opacity);
        }
        self.nan_color = nan_color.clone().or(self.nan_color.take());
        self.legend = legend.or(self.legend);
        self.hide.extend_from_slice(hide);
        for (own, others) in [
            (&mut self.only, only),
            (&mut self.focus, focus),
            (&mut self.uncut, uncut),
            (&mut self.fit, fit),
            (&mut self.views, views),
        ] {
            if !others.is_empty() {
                own.clone_from(others);
            }
        }
        self.point_size = point_size.or(self.point_size);
        self.shade_points |= shade_points;
        self.overlaps = overlaps.or(self.overlaps);
        self.title = title.clone().or(self.title.take());
        self.label.extend_from_slice(label);
        self.balloons |= balloons;
        self.axes |= axes;
        self.arrows |= arrows;
        self.studio |= studio;
        self.environment = environment.clone().or(self.environment.take());
        self.backdrop |= backdrop;
        self.model_lights |= model_lights;
        self.camera = camera.clone().or(self.camera.take());
        self.time = time.or(self.time);
        self.animation = animation.clone().or(self.animation.take());
        self.dimensions.extend_from_slice(dimensions);
        self.notes.extend_from_slice(notes);
    }

    /// As [`Scene::is_figure`](super::Scene::is_figure), legends aside.
    pub(crate) fn is_figure(&self) -> bool {
        self.title.is_some()
            || !(self.label.is_empty() && self.views.is_empty() && self.notes.is_empty())
            || self.balloons
            || self.axes
            || self.arrows && !self.dimensions.is_empty()
    }

    /// Leaves all that out.
    pub(crate) fn drop_figure(&mut self) {
        self.dimensions.retain(|_| !self.arrows);
        (self.legend, self.notes) = (Some(false), Vec::new());
        (self.title, self.label, self.views, self.balloons, self.axes, self.arrows) =
            Default::default();
    }

    /// Leaves out the studio and the environment.
    pub(crate) fn drop_surroundings(&mut self) {
        (self.studio, self.environment, self.backdrop, self.model_lights) = Default::default();
    }

    pub(crate) fn states_time(&self) -> bool {
        self.time.is_some() || self.animation.is_some()
    }

    /// Whether exploding moves items, and not each body from the middle.
    pub(crate) fn explodes_items(&self) -> bool {
        self.explode_along.is_some() || self.explode_depth.is_some()
    }

    pub(crate) fn explode_factor(&self) -> Option<f64> {
        self.explode.or(self.explodes_items().then_some(1.0))
    }

    pub(crate) fn has_edges(&self) -> bool {
        self.edges.unwrap_or(self.xray)
    }
}

#[cfg(feature = "cli")]
fn parse_range(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers = text.trim().trim_matches(['(', ')', '[', ']']).split(',');
    let numbers: Option<Vec<f64>> = numbers.map(|it| it.trim().parse().ok()).collect();
    numbers.and_then(|it| it.try_into().ok()).ok_or("expected two numbers, as in 300,900")
}
