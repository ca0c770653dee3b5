//! Where two surfaces cross, and the pieces of each that lie within the other body.

use std::collections::hash_map::Entry;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pair::{Pair, Placed};
use super::solid::Facet;
use crate::geometry::hash_of;
use crate::geometry::shells::Shells;
use crate::geometry::slice::crossing;
use crate::geometry::triangle::{area_vector, bounds_of, centroid, sides, weights};
use crate::geometry::triangle_tree::TriangleTree;

/// Where a facet of each passes through one of the other.
#[derive(Clone, Copy)]
pub struct Segment {
    pub ends: [DVec3; 2],
    /// Their places in [`Crossing::facets`].
    pub facets: [usize; 2],
}

/// A triangle of one body's surface that lies within the other.
#[derive(Clone, Copy)]
pub struct Piece {
    pub corners: [DVec3; 3],
    /// The volume between it and its true face, which the body behind it lacks.
    pub lacking: f64,
    /// 0 or 1.
    pub body: usize,
}

pub struct Crossing {
    /// Of each body, those that come near the other, each with its triangle.
    pub facets: [Vec<(Facet, usize)>; 2],
    /// Its other triangles that reach into the other's box.
    clear: [Vec<usize>; 2],
    pub segments: Vec<Segment>,
    /// The triangles that were not cut by a face that they rest on.
    resting: [FxHashSet<usize>; 2],
}

/// Whether a plane through a face or a side of `a` has all of `b` more than `gap` beyond it.
pub fn lies_clear(a: [DVec3; 3], b: [DVec3; 3], gap: f64) -> bool {
    let is_beyond = |origin: DVec3, way: DVec3| {
        let least = b.map(|it| (it - origin).dot(way)).into_iter().fold(f64::INFINITY, f64::min);
        least > 0.0 && least * least > gap * gap * way.length_squared()
    };
    let normal = area_vector(a);
    is_beyond(a[0], normal)
        || is_beyond(a[0], -normal)
        || sides(a).into_iter().any(|[from, to]| is_beyond(from, (to - from).cross(normal)))
}

/// Where a triangle passes through the plane of another.
fn chord(corners: [DVec3; 3], plane: [DVec3; 3]) -> Option<[DVec3; 2]> {
    let normal = area_vector(plane);
    crossing(corners.map(|it| (it - plane[0]).dot(normal)), |corner| corners[corner])
}

fn intersection(a: [DVec3; 3], b: [DVec3; 3]) -> Option<[DVec3; 2]> {
    let ([from, to], other) = (chord(a, b)?, chord(b, a)?);
    let [s, t] = other.map(|it| (it - from).dot(to - from) / from.distance_squared(to));
    let (start, end) = (s.min(t).max(0.0), s.max(t).min(1.0));
    (start < end && s.is_finite()).then(|| [start, end].map(|it| from + (to - from) * it))
}

impl Crossing {
    /// With a `touch`, curved faces that lie this close back to back are passed over. Their facets
    /// cross everywhere, and only a volume needs that.
    pub fn of(pair: &Pair, touch: Option<f64>) -> Self {
        let bodies = &pair.bodies;
        let within = [0, 1].map(|it| bodies[it].triangles_near(&bodies[1 - it], pair.nudge));
        let [near, resting] = near_triangles(pair, &within, touch);
        let [first, second] = [0, 1].map(|body| {
            let (near, mut clear): (Vec<usize>, Vec<usize>) =
                within[body].iter().partition(|&it| near[body].contains(it));
            clear.retain(|it| !resting[body].contains(it));
            let facets = |triangle| bodies[body].facets(triangle).map(move |it| (it, triangle));
            (Vec::from_iter(near.into_iter().flat_map(facets)), clear)
        });
        let (facets, clear) = ([first.0, second.0], [first.1, second.1]);

        let (fewer, mut segments) = (usize::from(facets[1].len() < facets[0].len()), Vec::new());
        let tree = TriangleTree::new(facets[fewer].iter().map(|it| it.0.corners).collect());
        for (index, (facet, _)) in facets[1 - fewer].iter().enumerate() {
            tree.within(bounds_of(facet.corners), |other| {
                if let Some(ends) = intersection(facet.corners, tree.triangles[other]) {
                    let facets = if fewer == 0 { [other, index] } else { [index, other] };
                    segments.push(Segment { ends, facets });
                }
            });
        }
        Self { facets, clear, segments, resting }
    }

    /// Whether no face was passed over.
    pub fn is_whole(&self) -> bool {
        self.resting[0].is_empty()
    }

    /// If it is whole and both are closed, they bound the volume that the two share.
    pub fn pieces(&self, pair: &Pair) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for body in (0..2).filter(|it| pair.bodies[1 - it].solid.is_closed()) {
            let (own, other) = (&pair.bodies[body], &pair.bodies[1 - body]);
            let mut cutters = FxHashMap::<usize, Vec<_>>::default();
            for Segment { ends, facets } in &self.segments {
                let [facet, plane] =
                    [body, 1 - body].map(|it| self.facets[it][facets[it]].0.corners);
                let cutter = chord(facet, plane).map(|line| Cutter { ends: *ends, line });
                cutters.entry(facets[body]).or_default().extend(cutter);
            }
            let mut whole = Vec::new();
            for (index, (facet, triangle)) in self.facets[body].iter().enumerate() {
                let alone = || self.resting[body].contains(triangle).then(Vec::new);
                let Some(cutters) = cutters.remove(&index).or_else(alone) else {
                    whole.push(*facet);
                    continue;
                };
                for cell in cells(facet.corners, cutters, 1e-2 * pair.nudge) {
                    let middle =
                        cell.iter().map(|it| it - cell[0]).sum::<DVec3>() / cell.len() as f64;
                    if other.contains(cell[0] + middle) {
                        let fan = cell[1..].array_windows().map(|&[b, c]| [cell[0], b, c]);
                        pieces.extend(fan.map(|corners| Piece::new(facet, corners, body)));
                    }
                }
            }
            let clear = self.clear[body].iter().map(|&it| own.triangle(it).0);
            let uncut = Vec::from_iter(whole.iter().map(|it| it.corners).chain(clear));
            let is_within = are_within(&uncut, other);
            let (of_whole, of_clear) = is_within.split_at(whole.len());
            let near = whole.into_iter().zip(of_whole).filter(|it| *it.1).map(|it| it.0);
            let far = self.clear[body].iter().zip(of_clear).filter(|it| *it.1);
            let facets = near.chain(far.flat_map(|it| own.facets(*it.0)));
            pieces.extend(facets.map(|facet| Piece::new(&facet, facet.corners, body)));
        }
        pieces
    }
}

/// Of the triangles of each that are `within` the other's box: those that may meet the other's, and
/// those that rest on them.
fn near_triangles(
    pair: &Pair,
    within: &[Vec<usize>; 2],
    touch: Option<f64>,
) -> [[FxHashSet<usize>; 2]; 2] {
    let mut found: [[FxHashSet<usize>; 2]; 2] = Default::default();
    let fewer = usize::from(within[1].len() < within[0].len());
    let (own, other) = (&pair.bodies[fewer], &pair.bodies[1 - fewer]);
    let (boundary, mut verdicts) = (other.solid.boundary(), Vec::new());
    for &index in &within[fewer] {
        let (corners, margin) = own.triangle(index);
        let corners = corners.map(|it| other.own(it));
        let margin = (margin + pair.nudge) / other.scale;
        verdicts.clear();
        boundary.tree.within(bounds_of(corners).padded(margin), |triangle| {
            let (others, gap) = (boundary.corners(triangle), margin + boundary.margin(triangle));
            if lies_clear(corners, others, gap) || lies_clear(others, corners, gap) {
                return;
            }
            let face = boundary.face_of(triangle);
            let known = verdicts.iter().find(|it: &&(_, bool)| it.0 == face).map(|it| it.1);
            let rests = known.unwrap_or_else(|| {
                let rests = touch.is_some_and(|it| own.rests_on(index, other, triangle, it));
                found[usize::from(rests)][fewer].insert(index);
                verdicts.push((face, rests));
                rests
            });
            found[usize::from(rests)][1 - fewer].insert(triangle);
        });
    }
    found
}

/// For triangles that do not cross `body`, whether each lies in it. One ray serves all that join.
fn are_within(triangles: &[[DVec3; 3]], body: &Placed) -> Vec<bool> {
    let (mut patches, mut first_at) = (Shells::new(triangles.len()), FxHashMap::default());
    for (index, corners) in (0..).zip(triangles) {
        for &corner in corners {
            match first_at.entry(hash_of(corner)) {
                Entry::Occupied(first) => patches.join([index, *first.get()], false),
                Entry::Vacant(place) => _ = place.insert(index),
            }
        }
    }
    let mut verdicts = Vec::new();
    let verdict = |(patch, &corners): (u32, &[DVec3; 3])| {
        if patch as usize == verdicts.len() {
            verdicts.push(body.contains(centroid(corners)));
        }
        verdicts[patch as usize]
    };
    patches.numbers().into_iter().zip(triangles).map(verdict).collect()
}

/// A segment on a facet, and its line across the whole facet, which gives a truer direction.
#[derive(Clone, Copy)]
struct Cutter {
    ends: [DVec3; 2],
    line: [DVec3; 2],
}

/// Convex polygons that make up the facet, and that no cutter runs through by more than `slack`.
fn cells(facet: [DVec3; 3], cutters: Vec<Cutter>, slack: f64) -> Vec<Vec<DVec3>> {
    let (normal, mut done, mut left) =
        (area_vector(facet), vec![], vec![(facet.to_vec(), cutters)]);
    while let Some((polygon, mut cutters)) = left.pop() {
        if cutters.is_empty() {
            done.push(polygon);
            continue;
        }
        let [from, to] = cutters.swap_remove(cutters.len() / 2).line;
        let across = normal.cross(to - from).normalize_or_zero();
        let height = |point: DVec3| (point - from).dot(across);
        let meeting = |a: DVec3, b: DVec3| a + (b - a) * (height(a) / (height(a) - height(b)));
        let mut halves: [(Vec<DVec3>, Vec<Cutter>); 2] = Default::default();
        for (index, &corner) in polygon.iter().enumerate() {
            let (next, is_above) = (polygon[(index + 1) % polygon.len()], height(corner) > 0.0);
            halves[usize::from(is_above)].0.push(corner);
            if is_above != (height(next) > 0.0) {
                halves.iter_mut().for_each(|half| half.0.push(meeting(corner, next)));
            }
        }
        for cutter @ Cutter { ends: [a, b], .. } in cutters {
            let [low, high] = if height(a) < height(b) { [a, b] } else { [b, a] };
            match (height(low) < -slack, height(high) > slack) {
                (true, true) => {
                    halves[0].1.push(Cutter { ends: [low, meeting(a, b)], ..cutter });
                    halves[1].1.push(Cutter { ends: [meeting(a, b), high], ..cutter });
                }
                (false, true) => halves[1].1.push(cutter),
                (true, false) => halves[0].1.push(cutter),
                (false, false) => halves[0].1.extend((across == DVec3::ZERO).then_some(cutter)),
            }
        }
        left.extend(halves.into_iter().filter(|half| half.0.len() >= 3));
    }
    done
}

impl Piece {
    fn new(facet: &Facet, corners: [DVec3; 3], body: usize) -> Self {
        let [ab, bc, ca] = facet.sags.map(|it| it.as_dvec3());
        let sag = |[from, to]: [DVec3; 2]| {
            let at = weights(from.midpoint(to), facet.corners).clamp(DVec3::ZERO, DVec3::ONE);
            (ab * at.x * at.y + bc * at.y * at.z + ca * at.z * at.x) * 4.0
        };
        // The mean of a quadratic over a triangle is its mean at the middles of the sides.
        let is_flat = [ab, bc, ca] == [DVec3::ZERO; 3];
        let mean =
            if is_flat { DVec3::ZERO } else { sides(corners).map(sag).iter().sum::<DVec3>() / 3.0 };
        Self { corners, lacking: mean.dot(area_vector(corners)) / 2.0, body }
    }

    pub fn area(&self) -> f64 {
        area_vector(self.corners).length() / 2.0
    }

    pub fn normal(&self) -> DVec3 {
        area_vector(self.corners).normalize_or_zero()
    }
}
