//! The cross-section of a body.
//!
//! The plane cuts a segment from each triangle that crosses it. Segments that close into loops
//! bound the solid, by the non-zero winding rule, so overlapping solids merge and cavities stay
//! open. The rest are of sheets. Nothing away from the plane matters.

use std::ops::ControlFlow;

use glam::{DAffine3, DVec2, DVec3, DVec4};
use i_triangle::float::triangulatable::Triangulatable;
use i_triangle::i_overlay::core::fill_rule::FillRule;
use i_triangle::i_overlay::core::overlay_rule::OverlayRule;
use i_triangle::i_overlay::float::simplify::SimplifyShape;
use i_triangle::i_overlay::float::single::SingleFloatOverlay;
use rustc_hash::FxHashMap;

use super::box_tree::{Aabb, BoxTree};
use super::triangle::{bounds_of, clipped};
use crate::scene::{Bounds, Mesh};

/// Loose ends within this share of the section's size are joined, as at a T-junction.
const WIDEST_CRACK: f64 = 1e-3;

/// In the plane's own x and y.
#[derive(Default)]
pub struct Slice {
    pub points: Vec<DVec2>,
    /// Of the solid, counter-clockwise.
    pub triangles: Vec<[u32; 3]>,
    /// The solid's outline, with the solid on its left, and the cuts through sheets.
    pub outline: Vec<[DVec2; 2]>,
}

#[derive(Default)]
struct Graph {
    points: Vec<DVec2>,
    node_at: FxHashMap<[u64; 2], usize>,
    segments: Vec<[usize; 2]>,
}

impl Slice {
    /// Cuts `meshes` at z = 0 of the plane's space. What lies in the plane counts as above it.
    pub fn new(meshes: &[&Mesh], plane_from_model: &DAffine3) -> Self {
        let mut graph = Graph::default();
        meshes.iter().for_each(|mesh| graph.cut(mesh, plane_from_model));
        graph.close_cracks();
        let (loops, mut outline) = graph.loops();
        if loops.is_empty() {
            return Self { outline, ..Self::default() };
        }
        let shapes = loops.simplify_shape(FillRule::NonZero);
        for contour in shapes.iter().flatten() {
            let next = contour.iter().cycle().skip(1);
            outline.extend(contour.iter().zip(next).map(|(&a, &b)| [a, b].map(DVec2::from)));
        }
        let filled = shapes.as_slice().triangulate().to_triangulation::<u32>();
        let points = filled.points.into_iter().map(DVec2::from).collect();
        Self { points, triangles: filled.indices.as_chunks().0.to_vec(), outline }
    }

    /// Leaves only what lies above all the `planes`, and gives the new sides of the solid.
    pub fn keep_above(&mut self, planes: &[DVec4]) -> Vec<[DVec2; 2]> {
        let mut sides: Vec<[DVec2; 2]> = Vec::new();
        for plane in planes {
            let height = |point: DVec3| plane.dot(point.extend(1.0));
            let shorten = |ends: &mut [DVec2; 2]| {
                let [from, to] = ends.map(|it| height(it.extend(0.0)));
                if let Some(under) = [from, to].iter().position(|&it| it < 0.0) {
                    ends[under] = ends[0].lerp(ends[1], from / (from - to));
                }
                from.max(to) > 0.0
            };
            self.outline.retain_mut(shorten);
            sides.retain_mut(shorten);
            let points = std::mem::take(&mut self.points);
            for triangle in std::mem::take(&mut self.triangles) {
                let (polygon, side) =
                    clipped(&triangle.map(|it| points[it as usize].extend(0.0)), height);
                let first = self.points.len() as u32;
                self.triangles.extend(
                    (2..polygon.len() as u32).map(|it| [first, first + it - 1, first + it]),
                );
                self.points.extend(polygon.iter().map(|it| it.truncate()));
                sides.extend(side.filter(|[a, b]| a != b).map(|it| it.map(DVec3::truncate)));
            }
        }
        sides
    }
}

/// Each patch that two meshes in the plane z = 0 both cover, with no outline.
pub fn shared(meshes: [&Mesh; 2]) -> Vec<Slice> {
    let boxes = meshes.map(|it| Bounds::of_points(it.positions.iter().copied()));
    let [a, b] = [0, 1].map(|side| {
        let (mesh, other) = (meshes[side], boxes[1 - side]);
        let corners = mesh.triangles().iter().map(|it| it.map(|it| mesh.positions[it as usize]));
        let near = corners.filter(|&it| other.is_some_and(|other| other.touches(bounds_of(it))));
        Vec::from_iter(near.map(|it| Vec::from(it.map(|it| [it.x, it.y]))))
    });
    if a.is_empty() || b.is_empty() {
        return vec![];
    }
    let patch = |shape: &Vec<Vec<[f64; 2]>>| {
        let filled = shape.as_slice().triangulate().to_triangulation::<u32>();
        let points = filled.points.into_iter().map(DVec2::from).collect();
        Slice { points, triangles: filled.indices.as_chunks().0.to_vec(), outline: vec![] }
    };
    a.overlay(&b, OverlayRule::Intersect, FillRule::NonZero).iter().map(patch).collect()
}

/// The moment of the area that `sides` have on their left, and then that area.
pub(super) fn enclosed(sides: impl Iterator<Item = [DVec2; 2]>) -> DVec3 {
    sides.map(|[a, b]| ((a + b) / 3.0).extend(1.0) * a.perp_dot(b)).sum::<DVec3>() / 2.0
}

/// What is [`enclosed`] of the solid that `segments` of a cut bound.
pub(super) fn solid_area(segments: &[[DVec2; 2]]) -> DVec3 {
    let mut graph = Graph::default();
    segments.iter().for_each(|&segment| graph.add(segment));
    graph.close_cracks();
    let shapes = graph.loops().0.simplify_shape(FillRule::NonZero);
    let sides = shapes.iter().flatten().flat_map(|it| it.iter().zip(it.iter().cycle().skip(1)));
    let signed = enclosed(sides.map(|(&a, &b)| [a, b].map(DVec2::from)));
    signed * signed.z.signum()
}

/// Where a triangle crosses the height 0. Seen from above, the solid behind it is on the left.
pub(super) fn crossing(heights: [f64; 3], corner: impl Fn(usize) -> DVec3) -> Option<[DVec3; 2]> {
    let is_below = heights.map(|height| height < 0.0);
    let end = |rises: bool| {
        let from = (0..3).find(|&i| is_below[i] == rises && is_below[(i + 1) % 3] != rises)?;
        // From below, so that both triangles of an edge get the very same point.
        let [low, high] = if rises { [from, (from + 1) % 3] } else { [(from + 1) % 3, from] };
        Some(corner(low).lerp(corner(high), heights[low] / (heights[low] - heights[high])))
    };
    Some([end(false)?, end(true)?])
}

impl Graph {
    fn cut(&mut self, mesh: &Mesh, plane_from_model: &DAffine3) {
        let (row, offset) = (plane_from_model.matrix3.row(2), plane_from_model.translation.z);
        let heights: Vec<f64> = mesh.positions.iter().map(|&it| row.dot(it) + offset).collect();
        for triangle in mesh.triangles() {
            let corner = |corner: usize| mesh.positions[triangle[corner] as usize];
            if let Some(ends) = crossing(triangle.map(|vertex| heights[vertex as usize]), corner) {
                self.add(ends.map(|end| plane_from_model.transform_point3(end).truncate()));
            }
        }
    }

    fn add(&mut self, ends: [DVec2; 2]) {
        let ends = ends.map(|point| self.node(point));
        self.segments.extend((ends[0] != ends[1]).then_some(ends));
    }

    fn node(&mut self, point: DVec2) -> usize {
        *self.node_at.entry((point + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
            self.points.push(point);
            self.points.len() - 1
        })
    }

    /// Joins each loose end to the nearest other, the closest pairs first.
    fn close_cracks(&mut self) {
        let mut is_loose = vec![false; self.points.len()];
        self.segments.as_flattened().iter().for_each(|&node| is_loose[node] ^= true);
        let loose: Vec<usize> = (0..is_loose.len()).filter(|&node| is_loose[node]).collect();
        let [least, most] = [DVec2::min, DVec2::max]
            .map(|pick| self.points.iter().copied().reduce(pick).unwrap_or_default());
        let reach = least.distance(most) * WIDEST_CRACK;
        let key = |node: usize| {
            let place = (self.points[node] - least) / reach;
            Aabb::around((place - 0.5).into(), (place + 0.5).into())
        };
        let tree = BoxTree::new(loose.iter().map(|&node| (key(node), node as u32)).collect());
        let mut pairs = Vec::new();
        for &node in &loose {
            let limit = pairs.len() + 64;
            _ = tree.search(&key(node), |other| {
                let gap = self.points[node].distance(self.points[other as usize]);
                pairs.extend((node < other as usize).then_some((gap, [node, other as usize])));
                if pairs.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, pair @ [a, b]) in pairs {
            if is_loose[a] && is_loose[b] {
                (is_loose[a], is_loose[b]) = (false, false);
                self.segments.push(pair);
            }
        }
    }

    /// The loops, each running the way that most of its length does, and the segments in none.
    fn loops(&self) -> (Vec<Vec<[f64; 2]>>, Vec<[DVec2; 2]>) {
        // Those that leave a node come last, and so are followed first.
        let mut unused = vec![Vec::new(); self.points.len()];
        for end in [1, 0] {
            self.segments.iter().enumerate().for_each(|(index, it)| unused[it[end]].push(index));
        }
        let (mut is_used, mut place_of) =
            (vec![false; self.segments.len()], vec![None; unused.len()]);
        let (mut loops, mut open) = (Vec::new(), Vec::new());
        for start in 0..unused.len() {
            // Each node of the path, with the signed length of the segment that led to it.
            let mut path = vec![(start, 0.0)];
            place_of[start] = Some(0);
            while let Some(&(node, _)) = path.last() {
                let Some(index) = unused[node].pop() else {
                    path.pop();
                    place_of[node] = None;
                    open.extend(path.last().map(|last| [last.0, node].map(|it| self.points[it])));
                    continue;
                };
                if std::mem::replace(&mut is_used[index], true) {
                    continue;
                }
                let [from, to] = self.segments[index];
                let (next, sign) = if from == node { (to, 1.0) } else { (from, -1.0) };
                let length = sign * self.points[from].distance(self.points[to]);
                let Some(place) = place_of[next] else {
                    place_of[next] = Some(path.len());
                    path.push((next, length));
                    continue;
                };
                let rest = path.split_off(place + 1);
                rest.iter().for_each(|step| place_of[step.0] = None);
                let nodes = rest.iter().map(|step| step.0).chain([next]);
                let mut corners: Vec<[f64; 2]> = nodes.map(|it| self.points[it].into()).collect();
                if rest.iter().map(|step| step.1).sum::<f64>() + length < 0.0 {
                    corners.reverse();
                }
                match *corners {
                    [a, b] => open.push([a.into(), b.into()]),
                    _ => loops.push(corners),
                }
            }
        }
        (loops, open)
    }
}
