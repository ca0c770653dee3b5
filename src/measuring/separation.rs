//! How two parts stand to each other: how far apart they are, and whether a measurement between
//! them runs through material that both have.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::cache::address;
use crate::document::Stage;
use crate::geometry::contact::{Contact, Rule, Solids, has_faces};
use crate::scene::{Dimension, Part, Tree};

/// Two groups with more pairs of bodies than this are not measured.
const MOST_PAIRS: usize = 4_000_000;

pub enum Separation {
    /// Where they are nearest.
    Apart(Dimension),
    Touching,
    /// The depth, and how far it may be off.
    Overlapping(f64, f64),
}

impl Separation {
    /// `None` unless the selection is two bodies or groups.
    pub fn of(stage: &Stage) -> Option<Self> {
        let (parts, tree) = (stage.parts(), Tree::of(stage.parts()));
        let is_selected =
            |node: usize| tree.nodes[node].parts.iter().all(|it| stage.selection.contains(it));
        let whole = Vec::from_iter((0..tree.nodes.len()).map(is_selected));
        let is_top =
            |&node: &usize| whole[node] && tree.nodes[node].parent.is_none_or(|it| !whole[it]);
        let mut tops = Vec::from_iter((0..tree.nodes.len()).filter(is_top));
        while let [only] = tops[..] {
            tops.clone_from(&tree.nodes[only].children);
        }
        let sides = <[usize; 2]>::try_from(tops).ok()?.map(|top| {
            let mut own = Vec::from_iter(
                tree.nodes[top]
                    .parts
                    .iter()
                    .filter(|&&it| has_faces(&parts[it]))
                    .map(|&it| tree.body_of[it]),
            );
            own.sort_unstable();
            own.dedup();
            own
        });
        if sides[0].len() * sides[1].len() > MOST_PAIRS {
            return None;
        }
        let bodies = Vec::from_iter(sides.iter().flatten().map(|&it| &tree.nodes[it].parts[..]));
        let solids = Solids::new(
            parts,
            bodies.iter().copied(),
            Rule { unit: stage.units.model, ..Rule::default() },
        );
        let (firsts, seconds) = (0..sides[0].len(), sides[0].len()..bodies.len());
        let box_gap = |pair: [usize; 2]| {
            let [a, b] = pair.map(|it| solids.bounds(it));
            (a.min - b.max).max(b.min - a.max).max(DVec3::ZERO).length()
        };
        let nearest =
            |a: usize| seconds.clone().map(|b| box_gap([a, b])).fold(f64::INFINITY, f64::min);
        let mut firsts = Vec::from_iter(firsts.map(|it| (nearest(it), it)));
        firsts.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut least, mut found) = (f64::INFINITY, None);
        for pair in firsts.into_iter().flat_map(|(_, a)| seconds.clone().map(move |b| [a, b])) {
            if box_gap(pair) > least {
                continue;
            }
            let meeting = solids.meeting(pair).with_clearance(least);
            let (uncertainty, deepest) = (
                meeting.uncertainty(),
                if let Some(Self::Overlapping(depth, _)) = found { depth } else { 0.0 },
            );
            match meeting.contact() {
                Contact::Overlap { depth, .. } if depth > deepest => {
                    (least, found) = (0.0, Some(Self::Overlapping(depth, uncertainty)));
                }
                Contact::Touching | Contact::Doubtful(_) if deepest == 0.0 => {
                    (least, found) = (0.0, Some(Self::Touching));
                }
                Contact::Close { distance, ends } => {
                    let points = ends
                        .map(|it| solids.world_from_form(pair[0]).transform_point3(it).into())
                        .into();
                    let parts = pair.map(|it| bodies[it][0]).into();
                    let dimension =
                        Dimension { points, parts, uncertainty, ..Dimension::default() };
                    (least, found) = (distance, Some(Self::Apart(dimension)));
                }
                _ => {}
            }
        }
        found
    }
}

/// It keeps the last two bodies ready, as the pointer mostly stays on one.
#[derive(Default)]
pub struct OverlapFinder(FxHashMap<Vec<(usize, [u64; 12])>, Solids>);

impl OverlapFinder {
    /// Whether `dimension` lies in the material of both the `bodies` that it runs between.
    pub fn is_crossed(
        &mut self,
        parts: &[Part],
        bodies: &[Vec<usize>],
        dimension: &Dimension,
    ) -> Option<bool> {
        let [a, b] =
            dimension.parts.first_chunk()?.map(|part| bodies.iter().find(|it| it.contains(&part)));
        let (pair, ends) =
            ([a?, b?], <[DVec3; 2]>::try_from(dimension.placed(|_| DVec3::ZERO)).ok()?);
        if a == b || !pair.iter().all(|body| body.iter().any(|&it| has_faces(&parts[it]))) {
            return None;
        }
        let identity =
            |&it: &usize| (address(&parts[it].mesh), crate::scene::tree::place_of(&parts[it]));
        let key = Vec::from_iter(pair.into_iter().flatten().map(identity));
        self.0.retain(|known, _| *known == key);
        let make = || Solids::new(parts, pair.into_iter().map(Vec::as_slice), Rule::default());
        let solids = self.0.entry(key).or_insert_with(make);
        let (meeting, form_from_world) =
            (solids.meeting([0, 1]), solids.world_from_form(0).inverse());
        let is_shared = |share| {
            meeting.overlaps_at(form_from_world.transform_point3(ends[0].lerp(ends[1], share)))
        };
        Some([0.5, 0.25, 0.75].into_iter().all(is_shared))
    }
}
