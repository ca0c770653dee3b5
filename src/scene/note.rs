//! Text that the user has placed on the model.

use glam::DVec3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A note or a balloon, with a leader to a point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Note {
    /// With none it is a balloon, with the number that its part has in the parts list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// What it points at, in world space before any exploding.
    pub point: [f64; 3],
    /// From there to the middle of its label.
    pub offset: [f64; 3],
    /// The index of the part that it moves with, and is hidden with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
}

impl Note {
    /// Its point and the middle of its label, moved by `shift_of` its part.
    pub(crate) fn placed(&self, shift_of: impl Fn(usize) -> DVec3) -> [DVec3; 2] {
        let point = DVec3::from(self.point) + self.part.map_or(DVec3::ZERO, shift_of);
        [point, point + DVec3::from(self.offset)]
    }

    /// The part whose number it gives, if it is a balloon.
    pub(crate) fn numbered_part(&self) -> Option<usize> {
        self.part.filter(|_| self.text.is_none())
    }
}
