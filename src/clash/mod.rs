//! Which bodies collide, and which come too close.

mod illustration;
mod known;
mod listing;
mod pairs;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use serde::Serialize;

#[cfg(feature = "viewer")]
pub(crate) use self::listing::Group;
use self::pairs::{Finding, Found};
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::geometry::contact::{Contact, Rule, Solids, has_faces};
use crate::load::Loaded;
use crate::picture::counted;
use crate::scene::unit::{Units, rounded};
use crate::scene::{Part, Scene, Unit};
use crate::timing::timed;

/// What counts as a clash. Lengths are in the model's units.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ClashOptions {
    /// The greatest depth that is no overlap. By default it is 0.01 mm, or where the unit is not
    /// known, 1/10,000 of the smaller body's diagonal.
    pub tolerance: Option<f64>,
    /// Bodies that are apart by less than this are listed too. `None` by default.
    pub clearance: Option<f64>,
    /// The model's unit. `None` by default.
    pub unit: Option<Unit>,
}

/// How two bodies clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClashKind {
    /// They share material.
    Overlap,
    /// They are apart, by less than the clearance.
    Close,
}

/// Two bodies that overlap, or that come too close.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Clash {
    /// The bodies' names, in the scene's order.
    pub parts: [String; 2],
    /// The names of their placements.
    pub instances: [Option<String>; 2],
    /// The groups that hold each, outermost first.
    pub groups: [Vec<String>; 2],
    /// The index in [`Scene::parts`] of each one's first part.
    pub part_indices: [usize; 2],
    /// Whether they overlap.
    pub kind: ClashKind,
    /// What they share; `None` unless they overlap and both are closed.
    pub volume: Option<f64>,
    /// Of an overlap: the most that a shared point's distances to their surfaces add up to.
    pub depth: Option<f64>,
    /// The least between them; `None` if they overlap.
    pub distance: Option<f64>,
    /// Of the shared volume, or of the gap.
    pub center: DVec3,
    /// Whether a file of known clashes excuses it.
    pub known: bool,
    /// The names, each after its product's if that has more bodies.
    #[serde(skip)]
    labels: [String; 2],
    /// How it compares with the known one, if that does not excuse it.
    #[serde(skip)]
    remark: Option<String>,
    #[serde(skip)]
    finding: Arc<Finding>,
    /// From the finding's space.
    #[serde(skip)]
    world_from_form: DAffine3,
}

/// All of a scene's clashes. `Display` lists them, with repeats grouped.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Clashes {
    /// The worst first: overlaps by volume and then by depth, and then gaps from the narrowest.
    pub clashes: Vec<Clash>,
    /// How many bodies were tested.
    pub bodies: usize,
    /// The one that was used; `None` if it went by each pair's size.
    pub tolerance: Option<f64>,
    /// As it was given.
    pub clearance: Option<f64>,
    /// Of its lengths, if that is known.
    pub unit: Option<Unit>,
    /// What could not be tested, or not told.
    pub warnings: Vec<String>,
}

/// Finds the visible bodies that overlap, where the file has them: the style's `hide` and `only`
/// count, and its `explode` does not.
///
/// # Errors
/// [`Error::Invalid`] if a part holds a value that cannot be drawn, an option is negative, or the
/// boxes of more than ten million pairs meet.
pub fn clash(scene: &Scene, options: &ClashOptions) -> Result<Clashes> {
    options.find(scene, &|_, _| ControlFlow::Continue(()))
}

/// Is told how many pairs are done, and of how many. It may end the search.
pub(crate) type Progress<'a> = &'a (dyn Fn(usize, usize) -> ControlFlow<()> + Sync);

impl ClashOptions {
    /// The defaults, with the unit of the files that were loaded.
    pub fn of(loaded: &Loaded) -> Self {
        Self { unit: loaded.unit, ..Self::default() }
    }

    pub(crate) fn find(&self, scene: &Scene, progress: Progress) -> Result<Clashes> {
        let (&Self { tolerance, clearance, unit }, scene) = (self, &*scene.posed()?);
        for (name, value) in [("tolerance", tolerance), ("clearance", clearance)] {
            if let Some(value) = value.filter(|it| !(0.0..f64::INFINITY).contains(it)) {
                return Err(Error::Invalid(format!("`{name}` must be 0 or more, not {value}")));
            }
        }
        let (parts, rule) = (&scene.parts, Rule { unit, tolerance, clearance });
        let (bodies, faceless): (Vec<_>, Vec<_>) = (selection::bodies(scene)?.into_iter())
            .partition(|body| body.iter().any(|&it| has_faces(&parts[it])));
        let solids = Solids::new(parts, bodies.iter().map(Vec::as_slice), rule);
        let found = timed("clash", || pairs::find(&solids, bodies.len(), clearance, progress))?;

        let label = |body: usize| parts[bodies[body][0]].label();
        let mut warnings = Vec::from_iter(named_warning(
            faceless.iter().map(|it| parts[it[0]].label()),
            ["body has no faces, and is not tested", "bodies have no faces, and are not tested"],
        ));
        warnings.extend(named_warning(
            pairs::open_bodies(&solids, &found).into_iter().map(label),
            [
                "body is not closed, so only its surface is tested",
                "bodies are not closed, so only their surfaces are tested",
            ],
        ));
        let doubtful = found.iter().filter_map(|it| match it.finding.contact {
            Contact::Doubtful(depth) => {
                let depth =
                    Units { model: unit, shown: None }.suited_to(depth).roughly(depth, 2, 1);
                Some(format!("{} and {} by {depth}", label(it.bodies[0]), label(it.bodies[1])))
            }
            _ => None,
        });
        warnings.extend(named_warning(
            doubtful,
            [
                "pair is taken to touch, as its facets or rounding account for its overlap",
                "pairs are taken to touch, as their facets or rounding account for their overlaps",
            ],
        ));
        if bodies.len() < 2 {
            let count = if bodies.is_empty() { "no body" } else { "only one body" };
            warnings.push(format!("there is {count}, so no pair is tested"));
        }

        let clash = |it: &Found| {
            let indices = it.bodies.map(|body| bodies[body][0]);
            Clash::of(it, parts, indices, *solids.world_from_form(it.bodies[0]))
        };
        let mut clashes = Vec::from_iter(found.iter().filter_map(clash));
        clashes.sort_by(|a, b| {
            let by_size = b.severity().partial_cmp(&a.severity());
            by_size.unwrap_or(std::cmp::Ordering::Equal).then(a.part_indices.cmp(&b.part_indices))
        });
        let tolerance = rule.stated_tolerance();
        Ok(Clashes { clashes, bodies: bodies.len(), tolerance, clearance, unit, warnings })
    }
}

/// Counts `names`, says what holds for one or for several, and gives the first few.
fn named_warning(names: impl Iterator<Item = String>, claims: [&str; 2]) -> Option<String> {
    let names = Vec::from_iter(names);
    let claim = claims[usize::from(names.len() > 1)];
    (!names.is_empty()).then(|| format!("{} {claim}: {}", names.len(), selection::some_of(&names)))
}

impl Clash {
    fn of(
        found: &Found,
        parts: &[Part],
        mut indices: [usize; 2],
        world_from_form: DAffine3,
    ) -> Option<Self> {
        let finding = found.finding.clone();
        let length = |value: f64| rounded(value, finding.meeting.uncertainty() / 10.0);
        let (kind, volume, depth, distance, center) = match finding.contact {
            Contact::Overlap { volume, depth, center } => {
                let volume = volume.map(|it| rounded(it, 1e-6 * it));
                (ClashKind::Overlap, volume, Some(length(depth)), None, center)
            }
            Contact::Close { distance, ends: [from, to] } => {
                (ClashKind::Close, None, None, Some(length(distance)), from.midpoint(to))
            }
            Contact::Clear | Contact::Touching | Contact::Doubtful(_) => return None,
        };
        indices.sort_unstable();
        let own = indices.map(|it| &parts[it]);
        Some(Self {
            parts: own.map(|it| it.name.clone()),
            instances: own.map(|it| it.instance.clone()),
            groups: own.map(|it| it.groups.clone()),
            part_indices: indices,
            kind,
            volume,
            depth,
            distance,
            center: world_from_form.transform_point3(center).map(length),
            known: false,
            labels: own.map(Part::label),
            remark: None,
            finding,
            world_from_form,
        })
    }

    fn severity(&self) -> (Option<f64>, Option<f64>, Option<f64>) {
        (self.volume, self.depth, self.distance.map(|it| -it))
    }
}

impl Clashes {
    /// Whether there is none but those that are known.
    pub fn passed(&self) -> bool {
        self.clashes.iter().all(|clash| clash.known)
    }

    /// Marks as known those that the file at `path` lists, unless they have worsened.
    ///
    /// # Errors
    /// [`Error::Io`] or [`Error::File`] if it cannot be read, or is no file of known clashes.
    pub fn excuse(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let gone = known::read(path.as_ref())?.excuse(self);
        if gone > 0 {
            // A page shows it, and must hold no path.
            let name = path.as_ref().file_name().unwrap_or_default().display();
            let gone = counted(gone as u64, "known pair");
            self.warnings.push(format!("{name} has {gone} more than were found"));
        }
        Ok(())
    }

    /// Writes them all to `path` as the known ones, whole or not at all, and marks them so.
    ///
    /// # Errors
    /// [`Error::Io`] if it cannot be written; [`Error::File`] if a file of another kind is there.
    pub fn accept(&mut self, path: impl AsRef<Path>) -> Result<()> {
        known::write(self, path.as_ref())?;
        self.clashes.iter_mut().for_each(|clash| (clash.known, clash.remark) = (true, None));
        Ok(())
    }
}
