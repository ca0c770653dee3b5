//! Key frames, and the values between them, as glTF's specification has them.

use glam::{DQuat, DVec4};
use serde::Serialize;

/// One of a model's clips.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Animation {
    /// The file's, or else `animation N`, counting from 0.
    pub name: String,
    /// The time of its last key.
    pub seconds: f64,
}

pub(crate) struct Clip {
    pub about: Animation,
    /// Its index in the file.
    pub number: usize,
    pub channels: Vec<Channel>,
    /// The number of channels that move something else than a node.
    pub unplayed: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Easing {
    Step,
    Linear,
    Cubic,
}

pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub easing: Easing,
    /// At least one, and none before the one before it.
    pub times: Vec<f64>,
    /// Equally many for each key. A cubic key has its in-tangent, its value and its out-tangent.
    pub values: Vec<f64>,
}

impl Channel {
    /// Before the first key and after the last, their values hold. A rotation is not normalised.
    pub fn at(&self, time: f64) -> Vec<f64> {
        let stride = self.values.len() / self.times.len();
        let width = if self.easing == Easing::Cubic { stride / 3 } else { stride };
        let slot = |key: usize, slot: usize| &self.values[key * stride + slot * width..][..width];
        let value = |key| slot(key, usize::from(self.easing == Easing::Cubic));
        // Keys are 32-bit numbers, and 0.1 as typed must reach the key that is written so.
        let next = self.times.partition_point(|&it| it as f32 <= time as f32);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.easing == Easing::Step {
            return value(key).to_vec();
        }
        let span = self.times[next] - self.times[key];
        let (t, from, to) = (((time - self.times[key]) / span).max(0.0), value(key), value(next));
        if self.easing == Easing::Cubic {
            let (leaving, arriving, rise) = (slot(key, 2), slot(next, 0), t * t * (3.0 - 2.0 * t));
            let bend =
                |it: usize| span * t * (1.0 - t) * ((1.0 - t) * leaving[it] - t * arriving[it]);
            return (0..width).map(|it| from[it] + (to[it] - from[it]) * rise + bend(it)).collect();
        }
        if self.property == Property::Rotation {
            return rotation(from).slerp(rotation(to), t).to_array().into();
        }
        from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect()
    }
}

pub(crate) fn rotation(xyzw: &[f64]) -> DQuat {
    DVec4::from_slice(xyzw).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4)
}
