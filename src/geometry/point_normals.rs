//! Normals for a point cloud, from the plane that fits each point's neighbours.

use std::ops::ControlFlow;

use glam::{DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::box_tree::{Aabb, BoxTree};
use crate::scene::Bounds;

const LEAST_NEIGHBOURS: usize = 14;
const MOST_NEIGHBOURS: usize = 200;

/// A unit normal for each position. It may point to either side.
pub fn estimate(positions: &[DVec3]) -> Vec<Vec3> {
    let Some(all) = Bounds::of_points(positions.iter().copied()) else { return Vec::new() };
    let key =
        |point: DVec3, reach| Aabb::within(all, Bounds { min: point, max: point }.padded(reach));
    let tree = BoxTree::new(positions.iter().map(|&it| key(it, 0.0)).zip(0..).collect());
    let (entries, size) = (tree.entries(), all.size().max_element());
    let normal_at = |(place, &(_, number)): (usize, &(_, u32))| {
        let point = positions[number as usize];
        // Those beside it in the tree are near it in space, which gives a first radius.
        let beside = &entries[place.saturating_sub(4)..entries.len().min(place + 5)];
        let gaps = beside.iter().map(|it| positions[it.1 as usize].distance(point));
        let mut reach = gaps.filter(|&gap| gap > 0.0).fold(size, f64::min).max(size * 1e-6);
        loop {
            let (mut count, mut sum, mut products) = (0, DVec3::ZERO, DMat3::ZERO);
            _ = tree.search(&key(point, reach), |other| {
                let offset = (positions[other as usize] - point) / reach;
                (count, sum, products) = (count + 1, sum + offset, products + outer(offset));
                if count < MOST_NEIGHBOURS {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
            if count >= LEAST_NEIGHBOURS || reach >= size {
                return (number, least_axis(products - outer(sum) / count as f64));
            }
            reach *= 1.6;
        }
    };
    let mut normals = vec![Vec3::Z; positions.len()];
    for (number, normal) in entries.par_iter().enumerate().map(normal_at).collect::<Vec<_>>() {
        normals[number as usize] = normal;
    }
    normals
}

fn outer(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The eigenvector of the least eigenvalue, which is the adjugate's greatest.
fn least_axis(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> Vec3 {
    let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let power = (0..3).fold(adjugate, |matrix, _| matrix * matrix);
    let columns = [power.x_axis, power.y_axis, power.z_axis].into_iter();
    let longest = columns.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    longest.and_then(DVec3::try_normalize).unwrap_or(DVec3::Z).as_vec3()
}
