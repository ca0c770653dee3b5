//! The side that a model is seen from.

use std::fmt;
use std::str::FromStr;

use glam::{DQuat, DVec3};

use crate::error::Error;

/// A side to look from. As text it is a name, such as `top`, or `AZIMUTH,ELEVATION`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint {
    /// Degrees to the right of the front. The front is +z, or -y if z is up.
    pub azimuth: f64,
    /// Degrees above it, from -90 to 90.
    pub elevation: f64,
}

impl Viewpoint {
    /// The default three-quarter view.
    pub const ISO: Self = Self::new(35.0, 25.0);

    pub(crate) const NAMED: [(&str, Self); 7] = [
        ("front", Self::new(0.0, 0.0)),
        ("back", Self::new(180.0, 0.0)),
        ("left", Self::new(-90.0, 0.0)),
        ("right", Self::new(90.0, 0.0)),
        ("top", Self::new(0.0, 90.0)),
        ("bottom", Self::new(0.0, -90.0)),
        ("iso", Self::ISO),
    ];

    const fn new(azimuth: f64, elevation: f64) -> Self {
        Self { azimuth, elevation }
    }

    /// The unit vector from the model to the eye.
    pub(crate) fn direction(self, up: DVec3) -> DVec3 {
        let up = up.normalize_or(DVec3::Y);
        let front = if up.z.abs() > 0.9 { DVec3::NEG_Y } else { DVec3::Z };
        let turn = DQuat::from_axis_angle(up, self.azimuth.to_radians());
        let level = turn * front.reject_from(up).normalize();
        // Straight along `up`, the azimuth would be lost.
        let steepest = if self.azimuth == 0.0 { 90.0 } else { 89.9999 };
        let (sin, cos) = self.elevation.clamp(-steepest, steepest).to_radians().sin_cos();
        // A quarter turn must land on an axis, or edge-on faces would show as slivers.
        (level * cos + up * sin).map(|it| if it.abs() < 1e-12 { 0.0 } else { it })
    }

    /// The one whose [`direction`](Self::direction) is `back`.
    #[cfg(feature = "cli")]
    pub(crate) fn towards(back: DVec3, up: DVec3) -> Self {
        let [front, right] = [0.0, 90.0].map(|it| Self::new(it, 0.0).direction(up).dot(back));
        let height = up.normalize_or(DVec3::Y).dot(back);
        Self::new(right.atan2(front).to_degrees(), height.atan2(front.hypot(right)).to_degrees())
    }

    /// What one may be, for a message.
    pub(crate) fn choices() -> String {
        let names = Self::NAMED.map(|it| it.0).join(", ");
        format!(
            "a view is one of {names}, or AZIMUTH,ELEVATION in degrees with an elevation from -90 to 90"
        )
    }

    pub(crate) fn is_valid(self) -> bool {
        self.azimuth.is_finite() && (-90.0..=90.0).contains(&self.elevation)
    }
}

impl FromStr for Viewpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = Self::NAMED.into_iter().find(|it| it.0.eq_ignore_ascii_case(text.trim()));
        let angles = || {
            let (azimuth, elevation) = text.split_once(',')?;
            Some(Self::new(azimuth.trim().parse().ok()?, elevation.trim().parse().ok()?))
        };
        named
            .map(|it| it.1)
            .or_else(angles)
            .filter(|it| it.is_valid())
            .ok_or_else(|| Error::Invalid(Self::choices()))
    }
}

impl fmt::Display for Viewpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMED.iter().find(|it| it.1 == *self) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "{},{}", self.azimuth, self.elevation),
        }
    }
}
