//! One difference between two scenes, and its words.

use std::fmt;

use serde::{Serialize, Serializer};

use super::record::Body;
use super::surface::Reshaping;
use crate::scene::unit::Units;
use crate::scene::{Bounds, Unit};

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
    /// Some of the body's fields have other values.
    Values,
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
    /// Of another shape: the largest distance from either surface to the other. `None` if a
    /// baseline's record cannot give it.
    pub deviation: Option<f64>,
    /// The new volume less the old, if both are closed, `deviation` is known, and the change is
    /// not too small to tell beside the curved faces that it is on.
    pub volume_change: Option<f64>,
    /// A box round each edit, the largest first, if `deviation` is known.
    #[serde(serialize_with = "as_corners")]
    pub regions: Vec<Bounds>,
    /// The names of the settings that changed.
    pub settings: Vec<String>,
    /// The names of the fields whose values changed.
    pub fields: Vec<String>,
    /// Its places among the old and the new record's bodies.
    #[serde(skip)]
    pub(crate) bodies: [Option<usize>; 2],
    #[serde(skip)]
    pub(super) is_turn: bool,
    #[serde(skip)]
    pub(super) reshaping: Option<Reshaping>,
    #[serde(skip)]
    pub(super) unit: Option<Unit>,
    /// Round where it was and where it is, in pixels.
    #[serde(skip)]
    pub(crate) outlines: Vec<Vec<[f32; 2]>>,
    /// Where the illustration shows it.
    #[serde(skip)]
    pub(crate) shown: Option<Shown>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shown {
    /// One of its body's parts in the illustration.
    pub part: usize,
    /// Each place, before that part is exploded, with its colour in sRGB.
    pub places: Vec<(Bounds, [f32; 3])>,
}

/// A body or a group that has another name. That alone is no change.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Rename {
    /// The old name.
    pub from: String,
    /// The new one.
    pub to: String,
}

fn as_corners<S: Serializer>(regions: &[Bounds], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(regions.iter().map(|it| [it.min.to_array(), it.max.to_array()]))
}

/// Others' text, which must not break a line.
pub(crate) fn one_line(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// To three digits, with the unit if it is known.
pub(super) fn amount(value: f64, power: i32, unit: Option<Unit>) -> String {
    let last_digit = 10_f64.powf(value.abs().max(1e-300).log10().floor() - 2.0);
    Units { model: unit, shown: None }.format(value, last_digit, power)
}

impl Change {
    pub(super) fn new(change: ChangeKind) -> Self {
        Self {
            part: None,
            instance: None,
            groups: vec![],
            change,
            distance: None,
            deviation: None,
            volume_change: None,
            regions: vec![],
            settings: vec![],
            fields: vec![],
            bodies: [None; 2],
            is_turn: false,
            reshaping: None,
            unit: None,
            outlines: vec![],
            shown: None,
        }
    }

    pub(super) fn of(kind: ChangeKind, body: &Body, bodies: [Option<usize>; 2]) -> Self {
        let (name, groups) = body.path.split_last().unzip();
        Self {
            part: name.cloned(),
            instance: body.instances.last().cloned().flatten(),
            groups: groups.unwrap_or_default().into(),
            bodies,
            ..Self::new(kind)
        }
    }

    /// The body, in its file's words.
    pub(crate) fn subject(&self) -> Option<String> {
        let instance = self.instance.as_ref().filter(|_| self.instance != self.part);
        let instance = instance.map(|it| format!(" [{it}]")).unwrap_or_default();
        let group = self.groups.last().map(|it| format!(" (in {it})")).unwrap_or_default();
        Some(one_line(&format!("{}{instance}{group}", self.part.as_ref()?)))
    }

    /// What happened to it.
    pub(crate) fn predicate(&self) -> String {
        let settings = one_line(&self.settings.join(", "));
        match self.change {
            ChangeKind::Added => "was added".into(),
            ChangeKind::Removed => "was removed".into(),
            ChangeKind::Moved if self.is_turn => "was turned".into(),
            ChangeKind::Moved => {
                let distance = self.distance.unwrap_or_default();
                let decimals = (2.0 - (distance.log10() + 1e-4).floor()).clamp(0.0, 12.0) as usize;
                let unit = self.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
                format!("was moved by {distance:.decimals$}{unit}")
            }
            ChangeKind::Shape => match (&self.reshaping, self.amounts()) {
                (Some(Reshaping::OrRemeshed), _) => "has another shape, or other triangles".into(),
                (_, Some(amounts)) => format!("has another shape: {amounts}"),
                _ => "has another shape".into(),
            },
            ChangeKind::Material => "has another material".into(),
            ChangeKind::Values => {
                format!("has other values of {}", one_line(&self.fields.join(", ")))
            }
            ChangeKind::Camera => format!("the camera changed: {settings}"),
            ChangeKind::Lights => "the lights changed".into(),
            ChangeKind::Settings => format!("settings changed: {settings}"),
        }
    }

    /// "up to 0.5 mm, volume −17.4 mm³".
    pub(crate) fn amounts(&self) -> Option<String> {
        let volume = self.volume_change.map(|change| match change {
            0.0 => ", the same volume".into(),
            _ => {
                let sign = if change < 0.0 { '−' } else { '+' };
                format!(", volume {sign}{}", amount(change.abs(), 3, self.unit))
            }
        });
        Some(format!(
            "up to {}{}",
            amount(self.deviation?, 1, self.unit),
            volume.unwrap_or_default()
        ))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.subject().iter().try_for_each(|subject| write!(f, "{subject} "))?;
        f.write_str(&self.predicate())
    }
}

impl fmt::Display for Rename {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} was renamed to {}", one_line(&self.from), one_line(&self.to))
    }
}
