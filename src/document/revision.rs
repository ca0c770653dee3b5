//! Two revisions of a model, as the viewer shows them.

use std::sync::Arc;

use crate::changes::{Change, SceneDiff, Side};
use crate::scene::{Part, Scene};

/// What a document lists when it compares two revisions.
pub struct Changes {
    /// Each with its words.
    pub list: Vec<(Change, String)>,
    pub remarks: Vec<String>,
    /// The change that was clicked last, and which of its places was flown to.
    pub visited: Option<(usize, usize)>,
}

/// How far the picture has gone from the old revision to the new.
#[derive(Clone, PartialEq)]
pub struct Fade {
    /// From 0 to 1. Half-way, both show.
    pub position: f32,
    sides: Arc<[Side]>,
}

pub fn split(
    SceneDiff { changes, renamed, notes, mut illustration, sides, .. }: SceneDiff,
) -> (Scene, Changes, Fade) {
    let fade = Fade::new(&mut illustration.parts, &sides);
    let list = changes.into_iter().map(|change| (change.clone(), change.to_string())).collect();
    let remarks = crate::changes::remarks(&renamed, &notes);
    (illustration, Changes { list, remarks, visited: None }, fade)
}

impl Fade {
    /// Makes every part visible that some position shows.
    pub fn new(parts: &mut [Part], sides: &[Side]) -> Self {
        parts.iter_mut().zip(sides).for_each(|(part, side)| part.visible |= *side == Side::Before);
        Self { position: 0.5, sides: sides.into() }
    }

    pub fn apply(&self, parts: &mut [Part]) {
        for (part, side) in parts.iter_mut().zip(&*self.sides) {
            let strength = match side {
                Side::Both => 1.0,
                Side::Old => (2.0 - 2.0 * self.position).min(1.0),
                Side::New => (2.0 * self.position).min(1.0),
                Side::Before => f32::from(self.position < 0.5),
                Side::After => f32::from(self.position >= 0.5),
            };
            part.material.opacity *= strength;
            part.visible &= strength > 0.0;
        }
    }
}
