//! How two bodies meet: whether they overlap, touch or stand apart, and by how much.

mod allowance;
mod crossing;
mod depth;
mod gap;
mod overhang;
mod pair;
mod refinement;
mod shared;
mod sheets;
mod solid;
mod solids;

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use self::crossing::{Crossing, Piece};
use self::depth::Search;
use self::pair::{Pair, Placed};
use self::shared::Shared;
use self::solid::Solid;
pub use self::solids::{Solids, has_faces};
use super::form::scale_of;
use super::triangle::centroid;
use crate::scene::{Mesh, Primitives, Unit};

/// The usual tolerance, in millimetres.
const TOLERANCE: f64 = 0.01;
/// Where the unit is not known: its share of the smaller body's diagonal.
const RELATIVE_TOLERANCE: f64 = 1e-4;
/// The share of a body's diagonal that is put down to the rounding of its coordinates, at the most.
const MOST_ROUNDING: f64 = 0.01;
/// The range of how far true faces' facets may sag, in their own millimetres.
const SAGS: [f64; 2] = [2e-4, 2e-3];

/// What counts, in the world's units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rule {
    pub unit: Option<Unit>,
    /// The greatest depth that is no overlap.
    pub tolerance: Option<f64>,
    /// Gaps are measured if they are less than this.
    pub clearance: Option<f64>,
}

/// Lengths are in the world's units, and places in the first body's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contact {
    /// They do not meet, or no more than touch. Only a rule with a clearance tells which.
    Clear,
    Touching,
    /// They overlap by this depth, which facets or rounded coordinates could account for.
    Doubtful(f64),
    Overlap {
        /// `None` unless both are closed.
        volume: Option<f64>,
        depth: f64,
        center: DVec3,
    },
    Close {
        distance: f64,
        ends: [DVec3; 2],
    },
}

/// Two bodies, and the rule for them.
#[derive(Clone)]
pub struct Meeting {
    pair: Pair,
    /// From the first one's space to the world's.
    scale: f64,
    /// These are in the first one's space.
    tolerance: f64,
    rounding: f64,
    /// The widest gap that is a touch.
    touch: f64,
    clearance: Option<f64>,
}

impl Rule {
    /// `None` if it depends on the bodies.
    pub fn stated_tolerance(&self) -> Option<f64> {
        self.tolerance.or(self.unit.map(|it| TOLERANCE / it.millimetres()))
    }

    /// How far from true faces their facets may be, in the faces' own millimetres.
    fn sag(&self) -> f64 {
        let millimetres = self.unit.map_or(1.0, Unit::millimetres);
        (self.tolerance.map_or(TOLERANCE, |it| it * millimetres) / 5.0).clamp(SAGS[0], SAGS[1])
    }
}

impl Meeting {
    /// Each solid comes with its place in the world.
    fn new([first, second]: [(&Arc<Solid>, &DAffine3); 2], rule: &Rule) -> Self {
        // The difference comes first, so that places far from the origin lose no digits.
        let mut near_from_second = *second.1;
        near_from_second.translation -= first.1.translation;
        let first_from_second = DAffine3::from_mat3(first.1.matrix3.inverse()) * near_from_second;
        let pair = Pair::new([first.0.clone(), second.0.clone()], first_from_second);
        let ([a, b], scale) = (&pair.bodies, scale_of(first.1));

        // True faces are in millimetres, whatever the scene's unit is.
        let exact = pair.bodies.iter().find(|it| it.solid.form.is_exact);
        let usual = (Rule { tolerance: None, ..*rule }.stated_tolerance().map(|it| it / scale))
            .or(exact.map(|it| TOLERANCE * it.scale))
            .unwrap_or(RELATIVE_TOLERANCE * a.size().min(b.size()));
        let noise = 100.0 * pair.nudge + 2.5 * a.sag().max(b.sag());
        let rounding = |it: &Placed| match it.solid.form.is_exact {
            true => 0.0,
            false => (it.solid.form.limit * it.scale).min(MOST_ROUNDING * it.size()),
        };
        let (rounding, tolerance) =
            (rounding(a).max(rounding(b)), rule.tolerance.map_or(usual, |it| it / scale));
        Self {
            scale,
            tolerance: tolerance.max(noise).max(rounding.min(usual)),
            rounding,
            touch: (tolerance.min(usual) / 2.0).max(noise).max(rounding),
            clearance: rule.clearance.map(|it| it / scale),
            pair,
        }
    }

    /// `clearance` is in the world's units.
    #[cfg(any(feature = "viewer", web))]
    pub fn with_clearance(self, clearance: f64) -> Self {
        Self { clearance: Some(clearance / self.scale), ..self }
    }

    /// How far a length that is found may be from the true one, in the world's units.
    pub fn uncertainty(&self) -> f64 {
        (self.pair.sag() / 2.0).max(self.rounding).max(self.precision()) * self.scale
    }

    /// The smaller body's diagonal, in the world's units.
    pub fn size(&self) -> f64 {
        self.pair.bodies[0].size().min(self.pair.bodies[1].size()) * self.scale
    }

    fn precision(&self) -> f64 {
        self.touch / 25.0
    }

    pub fn contact(&self) -> Contact {
        let (pair, [a, b]) = (&self.pair, &self.pair.bodies);
        let met = a.bounds().touches(b.bounds()).then(|| {
            let crossing = Crossing::of(pair, Some(self.touch / 2.0));
            match a.solid.is_closed() || b.solid.is_closed() {
                true => self.of_solids(&crossing),
                false => self.of_sheets(&crossing),
            }
        });
        let apart = || {
            let reach = self.clearance?;
            a.bounds().padded(reach).touches(b.bounds()).then_some(())?;
            // A gap that is the clearance, but for rounding, keeps it.
            let ends = gap::gap(pair, self.touch..reach - self.uncertainty() / self.scale)?;
            Some(match ends[0].distance(ends[1]) {
                distance if distance <= self.touch => Contact::Touching,
                distance => Contact::Close { distance: distance * self.scale, ends },
            })
        };
        met.flatten().or_else(apart).unwrap_or(Contact::Clear)
    }

    /// A depth that is the tolerance, but for rounding, is within it.
    fn bar(&self) -> f64 {
        self.tolerance + self.precision().max(self.rounding.min(self.tolerance / 10.0))
    }

    fn of_solids(&self, crossing: &Crossing) -> Option<Contact> {
        let (pair, bar, pieces) = (&self.pair, self.bar(), &crossing.pieces(&self.pair)[..]);
        pieces.first()?;
        let are_closed = pair.bodies.iter().all(|it| it.solid.is_closed());
        let shared = are_closed.then(|| Shared::within(pieces));
        let inset = match &shared {
            Some(it) if it.doubt < it.volume => it.volume / it.area,
            Some(_) => self.tolerance,
            None => 0.0,
        };
        let (tolerance, precision) = (self.tolerance, self.precision());
        let search = Search { pair, pieces, inset, tolerance, precision };
        let depth = search.deepest(|it| pair.depth(it), f64::INFINITY);
        if depth <= bar {
            return (depth >= -self.touch).then_some(Contact::Touching);
        }
        let bar = bar.max(self.rounding);
        let is_certain = depth > bar + pair.most_allowance()
            || depth > bar && search.deepest(|it| pair.certain_depth(it), bar) > bar;
        if !is_certain {
            return Some(Contact::Doubtful(depth * self.scale));
        }
        let all =
            (are_closed && !crossing.is_whole()).then(|| Crossing::of(pair, None).pieces(pair));
        let all = all.filter(|it| !it.is_empty());
        let (shared, pieces) =
            all.as_ref().map_or((shared, pieces), |it| (Some(Shared::within(it)), it));
        let (volume, center) = match shared {
            None => (None, shared::middle(&self.without_films(pieces))),
            Some(Shared { volume, center, doubt, .. }) => {
                let is_sure =
                    doubt < 0.02 * volume && !pair.bodies.iter().any(|it| it.solid.is_tangled());
                let by_rays =
                    (!is_sure).then(|| Shared::by_rays(pair, &self.without_films(pieces)));
                let (volume, center) = by_rays.flatten().unwrap_or((volume.max(0.0), center));
                (Some(volume * self.scale.powi(3)), center)
            }
        };
        Some(Contact::Overlap { volume, depth: depth * self.scale, center })
    }

    fn of_sheets(&self, crossing: &Crossing) -> Option<Contact> {
        let passage = sheets::passage(&self.pair, crossing, self.bar())?;
        let Some(&[origin, _]) = passage.segments.first() else { return Some(Contact::Touching) };
        let depth = passage.depth * self.scale;
        if !passage.is_certain || passage.depth <= self.rounding {
            return Some(Contact::Doubtful(depth));
        }
        let (mut length, mut moment) = (f64::MIN_POSITIVE, DVec3::ZERO);
        for [from, to] in passage.segments {
            length += from.distance(to);
            moment += (from.midpoint(to) - origin) * from.distance(to);
        }
        Some(Contact::Overlap { volume: None, depth, center: origin + moment / length })
    }

    /// Leaves out the pieces where faces only touch, unless that is all of them.
    fn without_films(&self, pieces: &[Piece]) -> Vec<Piece> {
        let is_thick = |piece: &&Piece| {
            let (own, other) = (&self.pair.bodies[piece.body], &self.pair.bodies[1 - piece.body]);
            let middle = centroid(piece.corners);
            match own.solid.is_closed() {
                true if other.solid.is_closed() => {
                    other.contains(middle - piece.normal() * self.touch)
                }
                _ => other.depth(middle).value > self.touch,
            }
        };
        let thick = Vec::from_iter(pieces.iter().filter(is_thick).copied());
        if thick.is_empty() { pieces.to_vec() } else { thick }
    }

    /// What they share, in the first one's space: triangles, or lines where two sheets cross.
    pub fn shared_mesh(&self) -> Mesh {
        let (pair, crossing) = (&self.pair, Crossing::of(&self.pair, Some(self.touch / 2.0)));
        let pieces = self.without_films(&crossing.pieces(pair));
        if !pieces.is_empty() {
            let triangles =
                (0..pieces.len() as u32).map(|it| [0, 1, 2].map(|corner| 3 * it + corner));
            let corners = pieces.iter().flat_map(|it| it.corners);
            return Mesh::new(corners, Primitives::Triangles(triangles.collect()));
        }
        let segments =
            sheets::passage(pair, &crossing, self.bar()).map_or(vec![], |it| it.segments);
        let lines = (0..segments.len() as u32).map(|it| [2 * it, 2 * it + 1]).collect();
        Mesh::new(segments.into_iter().flatten(), Primitives::Lines(lines))
    }

    /// Whether a point of the first one's space lies in both, where they do more than touch.
    pub fn overlaps_at(&self, point: DVec3) -> bool {
        let (pair, bar) = (&self.pair, self.bar().max(self.rounding));
        let [a, b] = pair.bodies.each_ref().map(|it| it.depth(point).value);
        if a.min(b) < -self.touch {
            return false;
        }
        // A point on a face that both have lies deep in neither.
        let inwards = pair.depth(point).gradient.normalize_or_zero();
        [0.0, bar].into_iter().any(|step| pair.certain_depth(point + inwards * step).value > bar)
    }
}
