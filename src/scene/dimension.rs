//! A measurement that is drawn on the picture.

use glam::DVec3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Unit;
use super::unit::{Units, padded, true_digits};

/// What a dimension measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DimensionKind {
    /// From one point to another.
    #[default]
    Distance,
    /// Square across from a face, an edge or a point to another.
    Gap,
    /// Through a wall, along its normal.
    Thickness,
    /// Across a circle.
    Diameter,
    /// At the second of three points.
    Angle,
    /// Across material that two bodies share.
    Overlap,
    /// Between the centres or the axes of round things.
    Centers,
    /// From a circle's centre to its rim.
    Radius,
}

/// A measurement, drawn over the model with its value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Dimension {
    /// Default: distance.
    pub kind: DimensionKind,
    /// Two, or three for an angle, in world space before any exploding.
    pub points: Vec<[f64; 3]>,
    /// For each point, the index of the part that it moves with in an exploded view.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<usize>,
    /// How far the value may be off, in the model's unit or in degrees. Finer digits are not shown.
    pub uncertainty: f64,
    /// The model's unit. By default none is shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<Unit>,
    /// The unit to show the value in. Default: `unit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shown_in: Option<Unit>,
}

impl Dimension {
    /// Its points, each moved by `shift_of` its part.
    pub(crate) fn placed(&self, shift_of: impl Fn(usize) -> DVec3) -> Vec<DVec3> {
        let shift = |index| self.parts.get(index).map_or(DVec3::ZERO, |&part| shift_of(part));
        self.points.iter().enumerate().map(|(index, &it)| DVec3::from(it) + shift(index)).collect()
    }

    pub(crate) fn units(&self) -> Units {
        Units { model: self.unit, shown: self.shown_in }
    }

    /// Its value as text, with the zeros that are true.
    pub(crate) fn label(&self, units: Units) -> String {
        self.text(units, true)
    }

    /// As it reads with no arrows, which is with no zeros at its end.
    pub(crate) fn plain_label(&self) -> String {
        self.text(self.units(), false)
    }

    fn text(&self, units: Units, has_zeros: bool) -> String {
        match self.placed(|_| DVec3::ZERO)[..] {
            [a, apex, b] => {
                let (a, b) = (a - apex, b - apex);
                let degrees = a.cross(b).length().atan2(a.dot(b)).to_degrees();
                let digits = true_digits(degrees, self.uncertainty);
                format!(
                    "{}°",
                    if has_zeros { padded(digits, self.uncertainty.max(0.01)) } else { digits }
                )
            }
            [a, b] => {
                let sign = match self.kind {
                    DimensionKind::Diameter => "Ø",
                    DimensionKind::Radius => "R",
                    DimensionKind::Overlap => "overlap ",
                    _ => "",
                };
                let write = if has_zeros { Units::reading } else { Units::format };
                format!("{sign}{}", write(units, a.distance(b), self.uncertainty, 1))
            }
            _ => String::new(),
        }
    }
}
