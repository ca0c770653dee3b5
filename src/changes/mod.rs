//! What differs between two scenes, body by body.
//!
//! Each scene is reduced to a [`Record`], which a baseline can carry. Bodies are paired by their
//! names and by a few sums, and then the surfaces of each pair are held against each other.

mod appearance;
mod change;
mod column;
pub(crate) mod illustration;
mod matching;
mod options;
mod pairing;
mod record;
mod settings;
mod shape;
mod storage;
mod surface;
mod values;
mod visibility;

use std::fmt;

use serde::Serialize;

pub use self::change::{Change, ChangeKind, Rename};
pub(crate) use self::change::{Shown, one_line};
pub(crate) use self::illustration::Side;
pub(crate) use self::matching::Materials;
pub use self::options::DiffOptions;
pub(crate) use self::pairing::unversioned;
pub(crate) use self::record::Record;
pub(crate) use self::visibility::{projection, rank};
use crate::error::Result;
use crate::scene::{Scene, Unit};

pub(crate) const NO_CHANGE: &str = "nothing changed";

/// What differs between two scenes, and a scene that shows it. `Display` says it in words.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SceneDiff {
    /// The most visible first.
    pub changes: Vec<Change>,
    /// The bodies and groups that have other names.
    pub renamed: Vec<Rename>,
    /// What was converted or forgiven so that the two could be compared.
    pub notes: Vec<String>,
    /// What is unchanged as glass; bodies and material that were added in green, and removed in
    /// red; bodies that moved in blue, and those with another material in violet.
    #[serde(skip)]
    pub illustration: Scene,
    /// For each of its parts.
    #[serde(skip)]
    pub(crate) sides: Vec<Side>,
    /// Of its lengths, if either file states one.
    pub unit: Option<Unit>,
}

/// Compares two scenes, body by body. [`DiffOptions`] also allows for the files that they came from.
///
/// # Errors
/// [`Error::Invalid`](crate::Error::Invalid) if either holds a value that cannot be drawn.
pub fn compare_scenes(old: &Scene, new: &Scene) -> Result<SceneDiff> {
    DiffOptions::default().compare(old, new)
}

impl fmt::Display for SceneDiff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::from_iter(self.changes.is_empty().then(|| NO_CHANGE.into()));
        lines.extend(self.changes.iter().map(Change::to_string));
        f.write_str(&[lines, remarks(&self.renamed, &self.notes)].concat().join("\n"))
    }
}

/// What is said after the changes.
pub(crate) fn remarks(renamed: &[Rename], notes: &[String]) -> Vec<String> {
    renamed.iter().map(Rename::to_string).chain(notes.iter().cloned()).collect()
}
