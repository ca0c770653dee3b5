//! Pairs the bodies of two records, and says what became of each.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::record::Body;
use super::{Change, ChangeKind};

/// Bodies are kept in order along this, which no row or grid of parts lies square to.
const SWEEP: DVec3 =
    DVec3::new(0.801_783_725_737_273_2, 0.537_284_965_911_771, 0.261_672_419_832_405_3);
/// The bodies on each side, in that order, that are tried as one's partner.
const NEIGHBOURS: usize = 200;

/// Which of their names two bodies must share.
#[derive(Clone, Copy)]
enum Naming {
    /// The path, and the names of its placements.
    Instance,
    Path,
    Name,
    None,
}

#[derive(Clone, Copy)]
enum Likeness {
    Identical,
    InPlace,
    Congruent,
    Any,
}

/// The surest pairs are made first. Names that an exporter numbers are not trusted over places.
const PASSES: [(Naming, Likeness); 10] = [
    (Naming::Path, Likeness::Identical),
    (Naming::None, Likeness::Identical),
    (Naming::Path, Likeness::InPlace),
    (Naming::Instance, Likeness::Congruent),
    (Naming::Instance, Likeness::Any),
    (Naming::Path, Likeness::Congruent),
    (Naming::Path, Likeness::Any),
    (Naming::Name, Likeness::InPlace),
    (Naming::Name, Likeness::Congruent),
    (Naming::Name, Likeness::Any),
];

pub fn changes([old, new]: [&[Body]; 2], tolerance: f64) -> Vec<Change> {
    let (mut partner_of, mut is_taken) = (vec![None; old.len()], vec![false; new.len()]);
    let place = |body: &Body| body.shape.center.dot(SWEEP);
    for (naming, likeness) in PASSES {
        let mut free: FxHashMap<_, Vec<(f64, usize)>> = FxHashMap::default();
        for (index, body) in new.iter().enumerate().filter(|&(index, _)| !is_taken[index]) {
            free.entry(naming.of(body)).or_default().push((place(body), index));
        }
        free.values_mut().for_each(|it| it.sort_by(|a, b| a.0.total_cmp(&b.0)));
        let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
        for (index, body) in
            old.iter().enumerate().filter(|&(index, _)| partner_of[index].is_none())
        {
            let Some(free) = free.get(&naming.of(body)) else { continue };
            let middle = free.partition_point(|it| it.0 < place(body));
            let near =
                free[middle.saturating_sub(NEIGHBOURS)..free.len().min(middle + NEIGHBOURS)].iter();
            let near = near.filter(|it| likeness.holds(body, &new[it.1], tolerance));
            pairs.extend(
                near.map(|it| (body.shape.center.distance(new[it.1].shape.center), index, it.1)),
            );
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, before, after) in pairs {
            if partner_of[before].is_none() && !std::mem::replace(&mut is_taken[after], true) {
                partner_of[before] = Some(after);
            }
        }
    }

    let of_body = |kind, body: &Body, bodies| {
        let (name, groups) = body.path.split_last().unzip();
        Change {
            part: name.cloned(),
            instance: body.instances.last().cloned().flatten(),
            groups: groups.unwrap_or_default().into(),
            bodies,
            ..Change::new(kind)
        }
    };
    let mut changes = Vec::new();
    for (index, (before, partner)) in old.iter().zip(partner_of).enumerate() {
        let bodies = [Some(index), partner];
        let Some(after) = partner.map(|it| &new[it]) else {
            changes.push(of_body(ChangeKind::Removed, before, bodies));
            continue;
        };
        let is_reshaped = !before.shape.is_congruent(&after.shape, tolerance);
        let is_in_place = Likeness::InPlace.holds(before, after, tolerance);
        if is_reshaped {
            changes.push(of_body(ChangeKind::Shape, after, bodies));
        } else if !is_in_place {
            let shift = before.shape.center.distance(after.shape.center);
            let is_turn = shift <= 2.0 * tolerance;
            let distance = Some(if is_turn { before.shape.turn_to(&after.shape) } else { shift });
            changes.push(Change { distance, is_turn, ..of_body(ChangeKind::Moved, after, bodies) });
        }
        if !before.appearance.matches(&after.appearance, is_reshaped)
            || is_in_place && !before.shape.is_painted_like(&after.shape, tolerance)
        {
            changes.push(of_body(ChangeKind::Material, after, bodies));
        }
    }
    let added = new.iter().enumerate().filter(|&(index, _)| !is_taken[index]);
    changes
        .extend(added.map(|(index, body)| of_body(ChangeKind::Added, body, [None, Some(index)])));
    changes
}

impl Naming {
    fn of(self, body: &Body) -> (&[String], &[Option<String>]) {
        match self {
            Self::Instance => (&body.path, &body.instances),
            Self::Path => (&body.path, &[]),
            Self::Name => (&body.path[body.path.len().saturating_sub(1)..], &[]),
            Self::None => (&[], &[]),
        }
    }
}

impl Likeness {
    fn holds(self, old: &Body, new: &Body, tolerance: f64) -> bool {
        let is_in_place = || {
            old.shape.center.distance(new.shape.center) <= 2.0 * tolerance
                && old.shape.turn_to(&new.shape) <= 3.0 * tolerance
        };
        let is_congruent = || old.shape.is_congruent(&new.shape, tolerance);
        match self {
            Self::Identical => {
                is_in_place()
                    && is_congruent()
                    && old.appearance.matches(&new.appearance, false)
                    && old.shape.is_painted_like(&new.shape, tolerance)
            }
            Self::InPlace => is_in_place() && is_congruent(),
            Self::Congruent => is_congruent(),
            Self::Any => true,
        }
    }
}
