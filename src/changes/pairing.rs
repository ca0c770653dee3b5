//! Which body of a new record each body of an old one has become.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::appearance::Kinship;
use super::record::Body;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::scene::Bounds;

/// The nearest pairs are made first, for this many rounds. Then each takes the nearest that is left.
const ROUNDS: usize = 4;
/// What a difference in size counts for beside one in place, where sizes must agree.
const SIZE_WEIGHT: f64 = 1e6;

/// Which of their names two bodies must share.
#[derive(Clone, Copy)]
enum Naming {
    /// The path, and the names of its placements.
    Instance,
    Path,
    Name,
    /// The name, less a version at its end.
    Unversioned,
    None,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    Identical,
    InPlace,
    /// Their boxes agree to within this share of their size, and their areas roughly.
    Boxed(f64),
    Congruent,
    Any,
}

/// The surest pairs are made first. Names that an exporter numbers are not trusted over places.
/// Those that are marked true need the surfaces to judge the pair.
const PASSES: [(Naming, Likeness, bool); 15] = [
    (Naming::Path, Likeness::Identical, false),
    (Naming::None, Likeness::Identical, false),
    (Naming::Path, Likeness::InPlace, false),
    (Naming::Path, Likeness::Boxed(0.005), true),
    (Naming::Instance, Likeness::Congruent, false),
    (Naming::Instance, Likeness::Any, false),
    (Naming::Path, Likeness::Congruent, false),
    (Naming::Path, Likeness::Any, false),
    (Naming::Name, Likeness::InPlace, false),
    (Naming::Name, Likeness::Congruent, false),
    (Naming::Name, Likeness::Any, false),
    (Naming::None, Likeness::Boxed(0.005), true),
    (Naming::Unversioned, Likeness::Congruent, true),
    (Naming::Unversioned, Likeness::Any, true),
    (Naming::None, Likeness::Boxed(0.2), true),
];

/// For each old body, the index of its new one.
pub fn partners(bodies: [&[Body]; 2], tolerance: f64, has_surfaces: bool) -> Vec<Option<usize>> {
    let mut partners = bodies.map(|bodies| vec![None; bodies.len()]);
    for (naming, likeness, _) in PASSES.into_iter().filter(|pass| has_surfaces || !pass.2) {
        let mut namesakes: FxHashMap<_, [Vec<usize>; 2]> = FxHashMap::default();
        for side in 0..2 {
            for index in (0..bodies[side].len()).filter(|&it| partners[side][it].is_none()) {
                namesakes.entry(naming.of(&bodies[side][index])).or_default()[side].push(index);
            }
        }
        let pairs = namesakes
            .into_par_iter()
            .flat_map_iter(|(_, free)| Rivals { bodies, free, likeness, tolerance }.pairs());
        for [old, new] in pairs.collect::<Vec<_>>() {
            (partners[0][old], partners[1][new]) = (Some(new), Some(old));
        }
    }
    let [of_old, _] = partners;
    of_old
}

/// `name` without an end such as ` v12` or `_rev3`.
pub fn unversioned(name: &str) -> &str {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let stems = ["v", "V", "rev", "Rev", "REV"]
        .map(|mark| stem.strip_suffix(mark)?.strip_suffix([' ', '_', '-']));
    stems.into_iter().flatten().find(|_| stem.len() < name.len()).unwrap_or(name)
}

/// The unpaired bodies, old and new, that share a name.
struct Rivals<'a> {
    bodies: [&'a [Body]; 2],
    free: [Vec<usize>; 2],
    likeness: Likeness,
    tolerance: f64,
}

/// The free new bodies by place and size.
struct Index<'a> {
    rivals: &'a Rivals<'a>,
    tree: BoxTree<6>,
    /// Round the centres of the old and of the new.
    spans: [Bounds; 2],
}

impl Rivals<'_> {
    fn pairs(mut self) -> Vec<[usize; 2]> {
        if let [[old], [new]] = [&self.free[0][..], &self.free[1][..]] {
            let holds =
                self.likeness.holds([&self.bodies[0][*old], &self.bodies[1][*new]], self.tolerance);
            return Vec::from_iter(holds.then_some([*old, *new]));
        }
        let mut pairs = Vec::new();
        for round in 0..=ROUNDS {
            let Some(index) = Index::new(&self) else { break };
            let shift = if round == 0 { index.common_shift() } else { None };
            let wish = |&old: &usize| (old, index.nearest(old, shift, f64::INFINITY, |_| true));
            let wishes: Vec<_> = self.free[0].par_iter().map(wish).collect();
            // One that did not move with the rest may yet find a partner.
            let left_behind = wishes.iter().filter(|it| it.1.is_none() && shift.is_some());
            let (mut waiting, mut taken) =
                (Vec::from_iter(left_behind.map(|it| it.0)), FxHashSet::default());
            let mut wishes =
                Vec::from_iter(wishes.into_iter().filter_map(|(old, it)| Some((old, it?))));
            wishes.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
            for (old, (new, distance)) in wishes {
                let is_free = |new: usize| !taken.contains(&new);
                let most = if round == ROUNDS { f64::INFINITY } else { distance + self.tolerance };
                let next = || index.nearest(old, shift, most, is_free).map(|it| it.0);
                match Some(new).filter(|&it| is_free(it)).or_else(next) {
                    Some(new) => pairs.extend(taken.insert(new).then_some([old, new])),
                    None => waiting.push(old),
                }
            }
            self.free[1].retain(|new| !taken.contains(new));
            self.free[0] = waiting;
        }
        pairs
    }

    /// A body's place from `origin` and its size, and what each may be off by.
    fn coordinates(&self, body: &Body, origin: DVec3) -> ([f64; 6], [f64; 6]) {
        let ([x, y, z], [_, reach, least, _, most]) =
            ((body.shape.center - origin).to_array(), body.shape.extents);
        let weights = match self.likeness {
            Likeness::Boxed(_) | Likeness::Any => [1.0, 0.0, 0.0],
            _ => [SIZE_WEIGHT; 3],
        };
        let [a, b, c] = weights.map(|weight| 2.0 * self.tolerance * weight);
        let [reach, least, most] =
            (DVec3::new(reach, least, most) * DVec3::from(weights)).to_array();
        ([x, y, z, reach, least, most], [self.tolerance, self.tolerance, self.tolerance, a, b, c])
    }
}

impl<'a> Index<'a> {
    /// `None` if either side has none left.
    fn new(rivals: &'a Rivals) -> Option<Self> {
        let centers = |side: usize| {
            rivals.free[side].iter().map(move |&it| rivals.bodies[side][it].shape.center)
        };
        let spans = [Bounds::of_points(centers(0))?, Bounds::of_points(centers(1))?];
        let entry = |&new: &usize| {
            let (middle, slack) = rivals.coordinates(&rivals.bodies[1][new], spans[1].center());
            let side = |sign: f64| std::array::from_fn(|axis| middle[axis] + sign * slack[axis]);
            (Aabb::around(side(-1.0), side(1.0)), new as u32)
        };
        Some(Self { rivals, tree: BoxTree::new(rivals.free[1].iter().map(entry).collect()), spans })
    }

    /// How far they all moved, if they moved together. The nearest is then the wrong partner.
    fn common_shift(&self) -> Option<DVec3> {
        let Rivals { free, likeness, .. } = self.rivals;
        let ([old, new], fewest) = (self.spans, free[0].len().min(free[1].len()));
        let sample = free[0].iter().step_by(free[0].len() / 64 + 1);
        let met = |shift: DVec3| {
            sample
                .clone()
                .filter(|&&it| self.nearest(it, Some(shift), f64::INFINITY, |_| true).is_some())
                .count()
        };
        let may_move = matches!(likeness, Likeness::Congruent | Likeness::Any) && fewest > 2;
        let shifts = [new.min - old.min, new.max - old.max].into_iter().filter(|_| may_move);
        let (most, shift) = shifts.map(|it| (met(it), it)).max_by_key(|it| it.0)?;
        (10 * most * free[0].len() >= 9 * sample.len() * fewest && most > 2).then_some(shift)
    }

    /// The best partner and how far it is. With a `shift`, it must lie where that leads.
    fn nearest(
        &self,
        old: usize,
        shift: Option<DVec3>,
        most: f64,
        is_free: impl Fn(usize) -> bool,
    ) -> Option<(usize, f64)> {
        let &Rivals { bodies, likeness, tolerance, .. } = self.rivals;
        let (old, offset) = (&bodies[0][old], shift.unwrap_or_default());
        let size = old.shape.bounds().size().length();
        let reach = match likeness {
            _ if shift.is_some() => 0.3 * size,
            Likeness::Congruent => self.spans[0].union(self.spans[1]).size().length(),
            Likeness::Any => f64::INFINITY,
            Likeness::Boxed(share) => 3.0 * share * size,
            _ => 0.0,
        };
        let distance = |new: u32| {
            let (index, new) = (new as usize, &bodies[1][new as usize]);
            let growth = new.shape.extents[1] - old.shape.extents[1];
            match is_free(index) && likeness.holds([old, new], tolerance) {
                true => (old.shape.center + offset).distance(new.shape.center).hypot(growth),
                false => f64::INFINITY,
            }
        };
        let point = self.rivals.coordinates(old, self.spans[1].center() - offset).0;
        let (new, distance) =
            self.tree.nearest([point; 2], most.min(reach + 6.0 * tolerance), distance)?;
        Some((new as usize, distance))
    }
}

impl Naming {
    fn of(self, body: &Body) -> (&[String], &[Option<String>], &str) {
        let name = body.path.last().map_or("", String::as_str);
        match self {
            Self::Instance => (&body.path, &body.instances, ""),
            Self::Path => (&body.path, &[], ""),
            Self::Name => (&[], &[], name),
            Self::Unversioned => (&[], &[], unversioned(name)),
            Self::None => (&[], &[], ""),
        }
    }
}

impl Likeness {
    pub fn holds(self, [old, new]: [&Body; 2], tolerance: f64) -> bool {
        let is_in_place = || {
            old.shape.center.distance(new.shape.center) <= 2.0 * tolerance
                && old.shape.turn_to(&new.shape) <= 3.0 * tolerance
        };
        let is_congruent = || old.shape.is_congruent(&new.shape, tolerance);
        match self {
            Self::Identical => {
                is_in_place()
                    && is_congruent()
                    && old.appearance.matches(&new.appearance, Kinship::Alike)
                    && old.shape.is_painted_like(&new.shape, tolerance)
            }
            Self::InPlace => is_in_place() && is_congruent(),
            Self::Boxed(share) => {
                let ([a, b], roots) = (
                    [old, new].map(|it| it.shape.bounds()),
                    [old, new].map(|it| it.shape.extents[0]),
                );
                let slack = share * a.size().length().min(b.size().length());
                a.abs_diff_eq(b, slack) && roots[0].min(roots[1]) >= 0.8 * roots[0].max(roots[1])
            }
            Self::Congruent => is_congruent(),
            Self::Any => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_version_is_taken_from_the_end_of_a_name() {
        let names = ["bracket v12", "lid_rev3", "bolt 3", "valve", "m3 v", "rev2"];
        assert_eq!(names.map(unversioned), ["bracket", "lid", "bolt 3", "valve", "m3 v", "rev2"]);
    }
}
