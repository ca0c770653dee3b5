//! Lights.

use glam::{DVec3, Vec3};

/// A light. Colours are linear intensities, where 1 lights a white surface fully.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Light {
    /// Light from everywhere.
    Ambient {
        /// Its intensity.
        color: Vec3,
    },
    /// Parallel rays.
    Directional {
        /// Its intensity.
        color: Vec3,
        /// The way that the light travels, in world space.
        direction: DVec3,
    },
    /// Rays from one point, with no fall-off.
    Point {
        /// Its intensity.
        color: Vec3,
        /// Where it is, in world space.
        position: DVec3,
    },
}

impl Light {
    pub(crate) fn is_ambient(&self) -> bool {
        matches!(self, Self::Ambient { .. })
    }
}
