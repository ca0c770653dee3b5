//! The pairs of bodies that may meet, with each arrangement of two shapes judged once.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Progress;
use crate::error::{Error, Result};
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::geometry::contact::{Contact, Meeting, Solids};
use crate::geometry::form::scale_of;
use crate::scene::{Bounds, Mesh};

const MOST_PAIRS: usize = 10_000_000;

/// In the space of the first of two bodies.
pub struct Finding {
    pub meeting: Meeting,
    pub contact: Contact,
    /// What they share, once it has been asked for.
    pub shape: OnceLock<Arc<Mesh>>,
}

pub struct Found {
    pub bodies: [usize; 2],
    pub finding: Arc<Finding>,
}

impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.contact.fmt(f)
    }
}

/// Every pair of the `count` bodies whose boxes come within `clearance`.
pub fn find(
    solids: &Solids,
    count: usize,
    clearance: Option<f64>,
    progress: Progress,
) -> Result<Vec<Found>> {
    let pairs = neighbours(solids, count, clearance.unwrap_or(0.0))?;
    let keys: Vec<_> = pairs.par_iter().map(|&it| arrangement(solids, it)).collect();
    let (mut distinct, mut number_of) = (Vec::new(), FxHashMap::default());
    let number = |(key, &pair)| {
        *number_of.entry(key).or_insert_with(|| {
            distinct.push(pair);
            distinct.len() - 1
        })
    };
    let numbers = Vec::from_iter(keys.into_iter().zip(&pairs).map(number));

    // Made beforehand, so that no two threads make the same one.
    let needed = FxHashMap::from_iter(distinct.iter().flatten().map(|&it| (solids.number(it), it)));
    let (done, steps) = (AtomicUsize::new(0), needed.len() + distinct.len());
    let step = || progress(done.fetch_add(1, Ordering::Relaxed), steps).continue_value();
    let judge = |&pair: &[usize; 2]| {
        step()?;
        let meeting = solids.meeting(pair);
        Some(Arc::new(Finding { contact: meeting.contact(), meeting, shape: OnceLock::new() }))
    };
    let findings: Vec<_> = (Vec::from_iter(needed.into_values()).into_par_iter().with_max_len(1))
        .try_for_each(|body| step().map(|()| _ = solids.solid(body)))
        .and_then(|()| distinct.par_iter().with_max_len(1).map(judge).collect())
        .ok_or_else(|| Error::Invalid("the search for clashes was stopped".into()))?;
    let found = |(bodies, number): (_, usize)| Found { bodies, finding: findings[number].clone() };
    Ok(pairs.into_iter().zip(numbers).map(found).collect())
}

/// Of those that were held against another.
pub fn open_bodies(solids: &Solids, found: &[Found]) -> Vec<usize> {
    let tested = found.iter().flat_map(|it| it.bodies);
    let mut open = Vec::from_iter(tested.filter(|&it| !solids.solid(it).is_closed()));
    open.sort_unstable();
    open.dedup();
    open
}

fn neighbours(solids: &Solids, count: usize, clearance: f64) -> Result<Vec<[usize; 2]>> {
    let boxes = Vec::from_iter((0..count).map(|it| solids.bounds(it).padded(clearance / 2.0)));
    let Some(all) = boxes.iter().copied().reduce(Bounds::union) else { return Ok(vec![]) };
    let key = |body: usize| Aabb::within(all, boxes[body]);
    let (tree, mut pairs) =
        (BoxTree::new((0..count).map(|it| (key(it), it as u32)).collect()), vec![]);
    let search = (0..count).try_for_each(|body| {
        tree.search(&key(body), |other| {
            let mut pair = [body, other as usize];
            if pair[0] < pair[1] && boxes[body].touches(boxes[pair[1]]) {
                pair.sort_by_key(|&it| solids.number(it));
                pairs.push(pair);
            }
            if pairs.len() > MOST_PAIRS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })
    });
    if search.is_break() {
        return Err(Error::Invalid(format!(
            "the boxes of the bodies meet in more pairs than the limit of {MOST_PAIRS}; \
             test some at a time with `only`, or lessen any `clearance`"
        )));
    }
    Ok(pairs)
}

/// The two shapes, their size, and where the second lies in the first one's space.
fn arrangement(solids: &Solids, pair @ [a, b]: [usize; 2]) -> ([usize; 2], i64, [[i64; 3]; 4]) {
    let [world_from_a, world_from_b] = pair.map(|it| solids.world_from_form(it));
    let (a_from_b, form) = (world_from_a.inverse() * *world_from_b, solids.form(b));
    let step = 1e-8 * solids.form(a).size().min(form.size() * scale_of(&a_from_b));
    let place = |way: DVec3| {
        let point = a_from_b.transform_point3(form.bounds.center() + way * form.size());
        ((point - solids.form(a).bounds.center()) / step).round().as_i64vec3().to_array()
    };
    let scale = (scale_of(world_from_a).ln() * 1e7).round() as i64;
    (
        pair.map(|it| solids.number(it)),
        scale,
        [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(place),
    )
}
