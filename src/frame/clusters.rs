//! Cuts a mesh into runs of primitives that can be culled alone.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use crate::scene::{Bounds, Primitives};

/// The most primitives in a cluster: few enough to cull closely, enough to be worth a draw call.
/// No cluster spans a multiple of it.
pub const CLUSTER_SIZE: usize = 128;
/// How many times over a run may be cut where the mesh jumps from one place to another.
const MOST_CUTS: u32 = 2;
/// A cut must shrink the boxes to this share. Halving a straight strip would give a quarter.
const WORTH_A_CUT: f64 = 0.2;

/// A run of consecutive primitives.
pub struct Cluster {
    pub primitives: Range<usize>,
    pub bounds: Bounds,
    /// The triangles' area in model space, from which fragments are estimated.
    pub area: f64,
    /// The sum of the squared diagonals of its primitives' own boxes. In a compact patch that is
    /// about the square of its diagonal.
    pub compact_size: f64,
}

pub fn of(positions: &[DVec3], primitives: &Primitives) -> Vec<Cluster> {
    let corners = primitives.corners_each();
    let position = |&index: &u32| positions[index as usize];
    let area_of = |indices: &[u32]| match indices {
        [a, b, c] => (position(b) - position(a)).cross(position(c) - position(a)).length() / 2.0,
        _ => 0.0,
    };
    let runs = primitives.indices().par_chunks(CLUSTER_SIZE * corners).enumerate();
    // With no list for each run, since edges are a new mesh in every frame.
    let add = |(mut clusters, mut boxes): (Vec<_>, Vec<_>), (number, indices): (usize, &[u32])| {
        boxes.clear();
        boxes.extend(
            indices.chunks(corners).filter_map(|it| Bounds::of_points(it.iter().map(position))),
        );
        let first = number * CLUSTER_SIZE;
        cut(0, &boxes, MOST_CUTS, &mut |Range { start, end }, bounds| {
            clusters.push(Cluster {
                primitives: first + start..first + end,
                bounds,
                area: indices[start * corners..end * corners].chunks(corners).map(area_of).sum(),
                compact_size: boxes[start..end].iter().map(|it| it.size().length_squared()).sum(),
            })
        });
        (clusters, boxes)
    };
    let empty = || (Vec::new(), Vec::with_capacity(CLUSTER_SIZE));
    runs.fold(empty, add).flat_map_iter(|(clusters, _)| clusters).collect()
}

/// Adds the primitives from `first` on, whose `boxes` these are, as one piece or as several.
fn cut(first: usize, boxes: &[Bounds], cuts: u32, add: &mut impl FnMut(Range<usize>, Bounds)) {
    let grow = |so_far: &mut Bounds, next: &Bounds| {
        *so_far = so_far.union(*next);
        Some(*so_far)
    };
    let cost = |bounds: Bounds, count: usize| bounds.size().length_squared() * count as f64;
    let count = boxes.len();
    let mut heads = [boxes[0]; CLUSTER_SIZE];
    heads.iter_mut().zip(boxes.iter().scan(boxes[0], grow)).for_each(|(head, it)| *head = it);
    let whole = heads[count - 1];
    let tails = boxes.iter().rev().scan(boxes[count - 1], grow).zip((1..count).rev());
    let costs = tails.map(|(tail, at)| (cost(heads[at - 1], at) + cost(tail, count - at), at));
    match costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((least, at)) if cuts > 0 && least < cost(whole, count) * WORTH_A_CUT => {
            cut(first, &boxes[..at], cuts - 1, add);
            cut(first + at, &boxes[at..], cuts - 1, add);
        }
        _ => add(first..first + count, whole),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Mesh;

    #[test]
    fn a_run_is_cut_where_the_mesh_jumps_and_at_the_largest_size() {
        let place = |n: u32| [f64::from(n), if n < 50 { 0.0 } else { 1e4 }, 0.0];
        let mesh = Mesh::new((0..200).map(place), Primitives::Points((0..200).collect()));
        let runs: Vec<_> = of(&mesh.positions, &mesh.primitives)
            .into_iter()
            .map(|cluster| cluster.primitives)
            .collect();
        assert_eq!(runs, [0..50, 50..128, 128..200]);
    }
}
