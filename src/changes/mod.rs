//! What differs between two scenes, body by body.
//!
//! Each scene is reduced to a [`Record`], which a baseline can carry. Its numbers are sums over
//! surfaces, so the order of parts and triangles does not count, and they are compared within what
//! rounding can do.

mod appearance;
mod illustration;
mod matching;
mod record;
mod settings;
mod shape;
mod storage;
mod visibility;

use std::fmt;

use serde::Serialize;

pub(crate) use self::record::Record;
use crate::error::Result;
use crate::scene::Scene;

/// What happened to a body, or what else changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// The body is new, or no longer hidden.
    Added,
    /// It is gone, or hidden.
    Removed,
    /// It has the same shape in another place, or is turned.
    Moved,
    /// It has another shape or size.
    Shape,
    /// It has another colour, finish or texture.
    Material,
    /// What the scene states of its camera. A camera that follows the model has not changed.
    Camera,
    /// The lights.
    Lights,
    /// The image, transparency, section or style.
    Settings,
}

/// One difference between two scenes. `Display` says it in words.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The body's name; `None` for the camera, lights and settings.
    pub part: Option<String>,
    /// The name of its placement, such as `C2`.
    pub instance: Option<String>,
    /// The groups that hold it, outermost first.
    pub groups: Vec<String>,
    /// What happened.
    pub change: ChangeKind,
    /// How far a body moved, in the model's units: its centre, or for a turn its box.
    pub distance: Option<f64>,
    /// The names of the settings that changed.
    pub settings: Vec<String>,
    /// Its places among the old and the new record's bodies.
    #[serde(skip)]
    pub(crate) bodies: [Option<usize>; 2],
    #[serde(skip)]
    is_turn: bool,
    /// Round where it was and where it is, in pixels.
    #[serde(skip)]
    pub(crate) outlines: Vec<Vec<[f32; 2]>>,
}

/// What differs between two scenes, and a scene that shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SceneDiff {
    /// The most visible first.
    pub changes: Vec<Change>,
    /// What is unchanged as glass; what was added in green, removed in red, moved in blue,
    /// reshaped in orange and given another material in violet.
    pub illustration: Scene,
}

/// Compares two scenes, body by body.
///
/// # Errors
/// [`Error::Invalid`](crate::Error::Invalid) if either holds a value that cannot be drawn.
pub fn compare_scenes(old: &Scene, new: &Scene) -> Result<SceneDiff> {
    let (before, after) = (Record::of(old)?, Record::of(new)?);
    let mut changes = after.changes_since(&before);
    let illustration = illustration::of([(old, &before), (new, &after)], &changes);
    visibility::rank(&mut changes, new, [&before, &after], None);
    Ok(SceneDiff { changes, illustration })
}

pub(crate) use visibility::rank;

impl Change {
    fn new(change: ChangeKind) -> Self {
        Self {
            part: None,
            instance: None,
            groups: vec![],
            change,
            distance: None,
            settings: vec![],
            bodies: [None; 2],
            is_turn: false,
            outlines: vec![],
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |name: &str| name.replace(char::is_control, " ");
        if let Some(part) = &self.part {
            f.write_str(&line(part))?;
            self.instance.iter().try_for_each(|instance| write!(f, " [{}]", line(instance)))?;
            self.groups.last().map_or(Ok(()), |group| write!(f, " (in {})", line(group)))?;
        }
        let settings = line(&self.settings.join(", "));
        match self.change {
            ChangeKind::Added => f.write_str(" was added"),
            ChangeKind::Removed => f.write_str(" was removed"),
            ChangeKind::Moved if self.is_turn => f.write_str(" was turned"),
            ChangeKind::Moved => {
                let distance = self.distance.unwrap_or_default();
                let decimals = (2.0 - distance.log10().floor()).clamp(0.0, 12.0) as usize;
                write!(f, " was moved by {distance:.decimals$}")
            }
            ChangeKind::Shape => f.write_str(" has another shape"),
            ChangeKind::Material => f.write_str(" has another material"),
            ChangeKind::Camera => write!(f, "the camera changed: {settings}"),
            ChangeKind::Lights => f.write_str("the lights changed"),
            ChangeKind::Settings => write!(f, "settings changed: {settings}"),
        }
    }
}
