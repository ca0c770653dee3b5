//! Checks that values can be drawn. Each fault names the scene file's key.

use std::ops::RangeInclusive;

use glam::{DVec3, Vec3};

use self::checks::{intensity, share, shares, stroke};
use super::limits::MAX_COORDINATE;
use super::{
    Association, Camera, Coloring, Dimension, DimensionKind, Light, Material, Mesh, Note, Part,
    Projection, Scene, Section, Style, Transparency, Viewpoint, limits,
};
use crate::error::Error;

/// A value that cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {problem}")]
pub(crate) struct InvalidValue {
    pub key: &'static str,
    pub problem: String,
}

pub(crate) type Checked = Result<(), InvalidValue>;

fn require(holds: bool, key: &'static str, problem: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(InvalidValue { key, problem: problem() }) }
}

fn within(key: &'static str, value: f32, range: RangeInclusive<f32>) -> Checked {
    require(range.contains(&value), key, || match *range.end() {
        f32::MAX => format!("must be a finite number from {} up, not {value}", range.start()),
        end => format!("must be from {} to at most {end}, not {value}", range.start()),
    })
}

/// What a [declared](super::declare) setting may be held to.
pub(super) mod checks {
    use glam::{Vec3, Vec4};

    use super::{Checked, limits, positive, require, within};

    pub fn any<T>(_: &'static str, _: T) -> Checked {
        Ok(())
    }

    pub fn amount(key: &'static str, value: f32) -> Checked {
        within(key, value, 0.0..=f32::MAX)
    }

    pub fn share(key: &'static str, value: f32) -> Checked {
        within(key, value, 0.0..=1.0)
    }

    pub fn shares(key: &'static str, color: Vec4) -> Checked {
        color.to_array().into_iter().try_for_each(|channel| share(key, channel))
    }

    pub fn intensity(key: &'static str, color: Vec3) -> Checked {
        color.to_array().into_iter().try_for_each(|channel| amount(key, channel))
    }

    pub fn tint(key: &'static str, color: Vec4) -> Checked {
        intensity(key, color.truncate()).and(share(key, color.w))
    }

    pub fn stroke(key: &'static str, pixels: f32) -> Checked {
        positive(key, pixels.into()).and(within(key, pixels, 0.0..=limits::MAX_STROKE))
    }

    pub fn resolution(key: &'static str, dpi: Option<u32>) -> Checked {
        dpi.map_or(Ok(()), |it| within(key, it as f32, 1.0..=9600.0))
    }

    pub fn samples(key: &'static str, count: u32) -> Checked {
        within(key, count as f32, 1.0..=limits::MAX_ANTIALIAS as f32)
    }

    pub fn picture_size(key: &'static str, [width, height]: [u32; 2]) -> Checked {
        require(width > 0 && height > 0, key, || {
            format!("must be at least 1x1, not {width}x{height}")
        })?;
        let (side, pixels) = (limits::MAX_PICTURE_SIDE, limits::MAX_PICTURE_PIXELS);
        let fits = width.max(height) <= side && u64::from(width) * u64::from(height) <= pixels;
        require(fits, key, || {
            format!(
                "{width}x{height} is too large: the limit is {side} pixels a side and {pixels} in all"
            )
        })
    }
}

pub(crate) fn is_usable(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()
}

pub(crate) fn point(key: &'static str, point: DVec3) -> Checked {
    require(is_usable(point), key, || {
        format!("must be finite and at most 1e60, not {:?}", point.to_array())
    })
}

pub(crate) fn direction(key: &'static str, direction: DVec3) -> Checked {
    point(key, direction)?;
    require(direction.try_normalize().is_some(), key, || "must not be zero".into())
}

fn positive(key: &'static str, value: f64) -> Checked {
    let holds = value > 0.0 && value <= MAX_COORDINATE;
    require(holds, key, || format!("must be a finite number above 0, not {value}"))
}

impl Scene {
    /// Checks all but the parts, and says what is wrong.
    pub(crate) fn validate_settings(&self) -> Result<(), String> {
        let within = |table: &'static str| move |fault: InvalidValue| format!("{table}: {fault}");
        self.check_view()?;
        self.image.check_keys().map_err(within("image"))?;
        self.camera.validate().map_err(within("camera"))?;
        self.transparency.validate().map_err(within("transparency"))?;
        self.style.validate().map_err(within("style"))?;
        self.section.iter().try_for_each(Section::validate).map_err(within("section"))?;
        self.lights.iter().try_for_each(Light::validate).map_err(within("light"))?;
        let lights = self.lights.iter().filter(|light| !light.is_ambient()).count() as u64;
        let primitives = self.parts.iter().map(|part| part.mesh.primitives.count() as u64).sum();
        for (what, count, limit) in [
            ("directional and point lights", lights, limits::MAX_LIGHTS as u64),
            ("triangles, lines and points", primitives, limits::MAX_PRIMITIVES),
        ] {
            if count > limit {
                return Err(format!("the scene has {count} {what}; the limit is {limit}"));
            }
        }
        Ok(())
    }
}

impl Transparency {
    pub(crate) fn validate(&self) -> Checked {
        require(self.only_layer != Some(0), "only_layer", || "counts from 1".into())
    }
}

/// In g/cm³.
pub(crate) fn check_density(density: f64) -> Result<(), String> {
    match density {
        0.0..=100.0 => Ok(()),
        _ => {
            Err(format!("a density is in g/cm³, from 0 to 100, as steel's is 7.85; not {density}"))
        }
    }
}

impl Style {
    pub(crate) fn validate(&self) -> Checked {
        for (key, pixels) in [("edge_width", self.edge_width), ("point_size", self.point_size)] {
            pixels.map_or(Ok(()), |pixels| stroke(key, pixels))?;
        }
        self.dimensions.iter().try_for_each(Dimension::validate)?;
        self.notes.iter().try_for_each(Note::validate)?;
        self.coloring("", None).validate()?;
        let is_color =
            self.nan_color.as_deref().is_none_or(|it| super::colormap::hex(it).is_some());
        require(is_color, "nan_color", || "must be #rrggbb, #rrggbbaa or transparent".into())?;
        require(self.views.len() <= 16, "views", || "must be at most 16".into())?;
        for name in &self.views {
            let is_named = Viewpoint::NAMED.iter().any(|it| it.0.eq_ignore_ascii_case(name.trim()));
            require(is_named, "views", || {
                format!(
                    "must be among {}, not {name:?}",
                    Viewpoint::NAMED.map(|it| it.0).join(", ")
                )
            })?;
        }
        for (key, text) in self
            .title
            .iter()
            .map(|it| ("title", it))
            .chain(self.label.iter().map(|it| ("label", it)))
        {
            require(text.chars().count() <= 1000, key, || {
                "must be at most 1,000 characters".into()
            })?;
        }
        self.explode.map_or(Ok(()), |factor| within("explode", factor as f32, 0.0..=1000.0))
    }
}

impl Coloring {
    fn validate(&self) -> Checked {
        if let Some([low, high]) = self.range {
            require(low < high && low.is_finite() && high.is_finite(), "range", || {
                format!("must run from a finite number to a greater one, not from {low} to {high}")
            })?;
        }
        let most = super::coloring::MOST_BANDS as f32;
        self.bands.map_or(Ok(()), |count| within("bands", count as f32, 1.0..=most))?;
        self.field_opacity.iter().try_for_each(|&it| share("field_opacity", it))
    }
}

impl Note {
    fn validate(&self) -> Checked {
        point("note", self.point.into()).and(point("note", self.offset.into()))?;
        require(self.text.is_some() || self.part.is_some(), "note", || {
            "needs a `text`, or a `part` to number".into()
        })?;
        let is_short = self.text.iter().all(|it| it.chars().count() <= 1000);
        require(is_short, "note", || "must be at most 1,000 characters".into())
    }
}

impl Dimension {
    fn validate(&self) -> Checked {
        let count = if self.kind == DimensionKind::Angle { 3 } else { 2 };
        require(self.points.len() == count, "dimension", || {
            format!("needs {count} `points`, not {}", self.points.len())
        })?;
        self.points.iter().try_for_each(|&it| point("dimension", it.into()))?;
        require((0.0..f64::INFINITY).contains(&self.uncertainty), "dimension", || {
            "needs an `uncertainty` that is finite and not negative".into()
        })
    }
}

impl Camera {
    pub(crate) fn validate(&self) -> Checked {
        require(self.view.is_none_or(|view| view.is_valid()), "view", || {
            "needs a finite azimuth, and an elevation from -90 to 90".into()
        })?;
        self.eye.map_or(Ok(()), |eye| point("eye", eye))?;
        self.at.map_or(Ok(()), |at| point("at", at))?;
        direction("up", self.up)?;
        within("zoom", self.zoom as f32, 1e-3..=1e6)?;
        if let (Some(eye), Some(at)) = (self.eye, self.at) {
            let apart = (eye - at).try_normalize().is_some();
            require(apart, "eye", || "must not be the same point as `at`".into())?;
        }
        for (key, depth) in [("near", self.near), ("far", self.far)] {
            match (depth, self.projection) {
                (None, _) => {}
                (Some(depth), Projection::Orthographic { .. } | Projection::Oblique { .. })
                    if key == "near" =>
                {
                    point(key, DVec3::splat(depth))?;
                }
                (Some(depth), _) => positive(key, depth)?,
            }
        }
        if let (Some(near), Some(far)) = (self.near, self.far) {
            require(near < far, "near", || format!("({near}) must be less than `far` ({far})"))?;
        }
        self.projection.validate()
    }
}

impl Projection {
    fn validate(&self) -> Checked {
        match *self {
            Self::Perspective { fovy } => require(fovy > 0.0 && fovy < 180.0, "fovy", || {
                format!("must be between 0 and 180 degrees, not {fovy}")
            }),
            Self::Frustum { window: window @ [left, right, bottom, top] } => {
                let holds = window.iter().all(|side| side.is_finite());
                require(holds && left < right && bottom < top, "window", || {
                    format!("must have left < right and bottom < top, not {window:?}")
                })
            }
            Self::Orthographic { height } => height.map_or(Ok(()), |h| positive("height", h)),
            Self::Oblique { height, shear } => {
                require(shear.is_finite(), "shear", || "must be finite".into())?;
                Self::Orthographic { height }.validate()
            }
        }
    }
}

impl Light {
    pub(crate) fn validate(&self) -> Checked {
        match *self {
            Self::Ambient { color } => intensity("color", color),
            Self::Directional { color, direction: travel } => {
                intensity("color", color).and(direction("direction", travel))
            }
            Self::Point { color, position } => {
                intensity("color", color).and(point("position", position))
            }
        }
    }
}

impl Section {
    pub(crate) fn validate(&self) -> Checked {
        for other in self.others.iter().flatten() {
            other
                .point
                .map_or(Ok(()), |it| point("others", it))
                .and(direction("others", other.normal))?;
        }
        point("point", self.point).and(direction("normal", self.normal))
    }
}

impl Material {
    pub(crate) fn validate(&self) -> Checked {
        self.check_keys()?;
        require(self.normal_scale.is_finite(), "normal_scale", || "must be finite".into())?;
        self.wire_color.map_or(Ok(()), |color| intensity("wire_color", color))?;
        share("occlusion_strength", self.occlusion_strength)?;
        let are_finite =
            self.maps().into_iter().flatten().all(|map| map.texture_from_uv.is_finite());
        require(are_finite, "texture_from_uv", || "must be finite".into())?;
        if let Some(test) = self.alpha_test {
            require(test.reference.is_finite(), "reference", || "must be finite".into())?;
        }
        self.blend.iter().try_for_each(|blend| shares("constant", blend.constant))
    }
}

impl Part {
    pub(crate) fn blame(&self, fault: InvalidValue) -> Error {
        Error::Invalid(format!("part {:?}: {fault}", self.name))
    }

    pub(crate) fn validate_with_mesh(&self) -> Result<(), Error> {
        self.validate().and_then(|()| self.mesh.validate()).map_err(|fault| self.blame(fault))
    }

    /// Checks all but the mesh, which parts may share.
    pub(crate) fn validate(&self) -> Checked {
        let columns = self.world_from_model.to_cols_array_2d();
        columns.into_iter().try_for_each(|column| point("world_from_model", column.into()))?;
        point("offset", self.offset)?;
        self.coloring.iter().try_for_each(|it| it.validate())?;
        self.material.validate()
    }
}

impl Mesh {
    pub(crate) fn validate(&self) -> Checked {
        let count = self.positions.len();
        fn list<T: Copy>(
            key: &'static str,
            values: &[T],
            count: usize,
            is_finite: fn(T) -> bool,
        ) -> Checked {
            require(values.is_empty() || values.len() == count, key, || {
                format!("has {} entries for {count} positions", values.len())
            })?;
            let bad = values.iter().position(|&value| !is_finite(value));
            require(bad.is_none(), key, || {
                format!("has a number that is not finite, at entry {}", bad.unwrap_or(0))
            })
        }
        list("positions", &self.positions, count, is_usable)?;
        list("normals", &self.normals, count, Vec3::is_finite)?;
        list("colors", &self.colors, count, glam::Vec4::is_finite)?;
        list("uvs", &self.uvs, count, glam::Vec2::is_finite)?;
        list("second_uvs", &self.second_uvs, count, glam::Vec2::is_finite)?;
        list("tangents", &self.tangents, count, glam::Vec4::is_finite)?;
        for field in &self.fields {
            let (needed, what) = match field.on {
                Association::Points => (count, "positions"),
                Association::Cells => (self.primitives.count(), "cells"),
            };
            let (name, own, each) = (&field.name, field.values.len(), field.components);
            require(each > 0 && Some(own) == needed.checked_mul(each), "fields", || {
                format!("has {own} numbers in {name:?}, for {needed} {what} with {each} each")
            })?;
        }
        let key = ["points", "lines", "triangles"][self.primitives.corners_each() - 1];
        let stray = self.primitives.indices().iter().find(|&&index| index as usize >= count);
        require(stray.is_none(), key, || {
            format!("has the index {}, but there are {count} positions", stray.unwrap_or(&0))
        })?;
        within("crease_angle", self.smoothing.crease_angle as f32, 0.0..=180.0)
    }
}
