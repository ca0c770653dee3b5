//! How see-through surfaces are put in order, and the section.

use std::fmt;

use glam::DVec3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A way to put see-through surfaces in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The fastest exact method that the adapter can run.
    #[default]
    Auto,
    /// Exact: depth peeling, one layer a round.
    Peel,
    /// Exact: the nearest and the farthest layer in each round.
    DualPeel,
    /// Exact: a sorted list of fragments for each sample.
    ABuffer,
    /// The painter's algorithm, with triangles split until an order exists.
    Bsp,
    /// The painter's algorithm by triangle.
    Sorted,
    /// The painter's algorithm by part.
    SortedObjects,
    /// A weighted average in one pass, the same in any order.
    Weighted,
    /// Blending in the scene's own order.
    Unsorted,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Peel,
        Self::DualPeel,
        Self::ABuffer,
        Self::Bsp,
        Self::Sorted,
        Self::SortedObjects,
        Self::Weighted,
        Self::Unsorted,
    ];

    /// Whether it gives the right picture of every scene.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Auto | Self::Peel | Self::DualPeel | Self::ABuffer)
    }
}

/// The name that the command line and the scene file use.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// How see-through surfaces are put in order, and which of them are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Transparency {
    /// Automatic by default.
    pub method: Method,
    /// Keeps this many blended fragments, the nearest, and the opaque one behind them.
    /// No limit by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_layers: Option<u32>,
    /// Takes away this many surfaces from the front, opaque ones too. 0 by default.
    pub skip_layers: u32,
    /// Shows this surface alone, counting from 1 at the front, opaque ones too. If it is set,
    /// `max_layers` and `skip_layers` do nothing.
    #[schemars(range(min = 1))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_layer: Option<u32>,
}

impl Transparency {
    /// To be peeled away, an opaque surface has to be a layer like the others.
    pub(crate) fn peels_solids(&self) -> bool {
        self.skip_layers > 0 || self.only_layer.is_some()
    }
}

/// A plane that cuts away everything on one side, or with others only what lies beyond them all.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// A point on the plane, in world space.
    pub point: DVec3,
    /// Points to the side that is cut away.
    pub normal: DVec3,
    /// Closes each solid that is cut with a hatched face. False by default.
    pub caps: bool,
    /// Puts the plane through the middle of the model, whatever `point` is. False by default.
    pub through_middle: bool,
    /// One more plane makes a quarter cut, and two a corner. There are none by default.
    pub others: [Option<SectionPlane>; 2],
}

/// A further plane of a [`Section`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionPlane {
    /// A point on it, in world space; `None` for the middle of the model.
    pub point: Option<DVec3>,
    /// Points to the side that is cut away.
    pub normal: DVec3,
}

impl Section {
    /// The plane through `point` that cuts away the side that `normal` points to.
    pub fn new(point: DVec3, normal: DVec3) -> Self {
        Self { point, normal, caps: false, through_middle: false, others: [None; 2] }
    }

    /// Whether a plane's place is left to the model.
    pub(crate) fn needs_middle(&self) -> bool {
        self.through_middle || self.others.iter().flatten().any(|it| it.point.is_none())
    }

    /// A point and the unit normal of each plane, once they are in their places.
    pub(crate) fn planes(&self) -> impl Iterator<Item = (DVec3, DVec3)> + Clone + use<> {
        let others =
            self.others.into_iter().flatten().map(|it| (it.point.unwrap_or_default(), it.normal));
        [(self.point, self.normal)]
            .into_iter()
            .chain(others)
            .map(|(point, it)| (point, it.normalize()))
    }

    /// Sets plane number `number`, or adds the next.
    #[cfg(feature = "viewer")]
    pub(crate) fn set_plane(&mut self, number: usize, point: DVec3, normal: DVec3) {
        match number.checked_sub(1) {
            None => (self.point, self.normal) = (point, normal),
            Some(other) => self.others[other] = Some(SectionPlane { point: Some(point), normal }),
        }
    }

    /// How far `point` lies within what is cut away; less than 0 if it is kept.
    pub(crate) fn height(&self, point: DVec3) -> f64 {
        self.planes().map(|(on, normal)| normal.dot(point - on)).fold(f64::INFINITY, f64::min)
    }
}
