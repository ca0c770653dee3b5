//! Sorts the triangles of a scattered mesh, as scans often are, so that neighbours are drawn together.
//!
//! The device then shades fewer vertices twice, and clusters are small enough to cull.

use optimesh::spatialorder::spatial_sort_remap;
use rayon::prelude::*;

use super::vertices::LocalSpace;
use crate::frame::clusters::Cluster;
use crate::frame::coplanar::faces::Faces;
use crate::scene::Mesh;

/// A smaller mesh is drawn quickly in any order.
const FEWEST_TRIANGLES: usize = 4096;
/// The clusters of a scattered mesh are this many times as large as compact ones, by area.
const SCATTERED: f64 = 8.0;

pub fn is_scattered(mesh: &Mesh, clusters: &[Cluster]) -> bool {
    let excess = |it: &Cluster| it.bounds.size().length_squared() - it.compact_size * SCATTERED;
    mesh.triangle_count() >= FEWEST_TRIANGLES && clusters.iter().map(excess).sum::<f64>() > 0.0
}

/// The triangles' numbers along a Morton curve. Those that lie on each other tie in depth, so they
/// stay in the file's order.
pub fn sorted(mesh: &Mesh, faces: &Faces, space: LocalSpace) -> Vec<u32> {
    let count = mesh.triangle_count();
    let place = |number| {
        let [a, b, c] = mesh.triangles()[faces.face_of(number) as usize];
        let position = |index| mesh.positions[index as usize];
        space.local((position(a) + position(b) + position(c)) / 3.0).to_array()
    };
    let places: Vec<[f32; 3]> = (0..count as u32).into_par_iter().map(place).collect();
    let (mut ranks, mut numbers) = (vec![0; count], vec![0; count]);
    spatial_sort_remap(&mut ranks, places.as_flattened(), count, size_of::<[f32; 3]>());
    ranks.into_iter().zip(0..).for_each(|(rank, number)| numbers[rank as usize] = number);
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::clusters;
    use crate::scene::{Bounds, Primitives};

    /// A grid of 64×64 squares, taken in an order that jumps about, with one triangle in each.
    /// `reach` is the number of squares that a triangle spans along x.
    fn shuffled(reach: u32, height: fn(f64, f64) -> f64) -> (Mesh, Vec<u32>) {
        let point = |n: u32| (f64::from(n % 65), f64::from(n / 65));
        let points = (0..65 * 65).map(point).map(|(x, y)| [x, y, height(x, y)]);
        let corners = (0..4096).map(|n| n * 1021 % 4096).map(|n| n / 64 * 65 + n % 64);
        let along = |it: u32| if it % 65 + reach < 65 { it + reach } else { it - reach };
        let triangles = corners.map(|it| [it, along(it), it + 65]).collect();
        let mesh = Mesh::new(points, Primitives::Triangles(triangles));
        let bounds = Bounds::of_points(mesh.positions.iter().copied()).unwrap();
        let numbers = sorted(&mesh, &Faces::overlapping(&mesh, bounds), LocalSpace::new(bounds));
        (mesh, numbers)
    }

    #[test]
    fn a_shuffled_bowl_is_scattered_until_it_is_sorted() {
        let (mesh, mut numbers) = shuffled(1, |x, y| (x * x + y * y) / 200.0);
        assert!(is_scattered(&mesh, &clusters::of(&mesh.positions, &mesh.primitives)));
        let triangles = numbers.iter().map(|&it| mesh.triangles()[it as usize]).collect();
        assert!(!is_scattered(
            &mesh,
            &clusters::of(&mesh.positions, &Primitives::Triangles(triangles))
        ));
        numbers.sort_unstable();
        assert!(numbers.into_iter().eq(0..4096));
    }

    #[test]
    fn triangles_that_lie_on_each_other_keep_their_order() {
        assert!(shuffled(3, |x, _| x / 2.0).1.into_iter().eq(0..4096));
    }
}
