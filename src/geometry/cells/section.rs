//! The values inside a volume mesh, where a plane cuts it.
//!
//! Each cell is cut by the triangles of its faces, so the cut meets the outer faces exactly. Within
//! that outline its own shape functions give the values.

use glam::{DAffine3, DMat3, DVec2, DVec3, DVec4, Vec3};
use rayon::prelude::*;

use super::triangles_of;
use crate::geometry::slice::crossing;
use crate::geometry::triangle::clipped;
use crate::scene::grid::shape::{MOST_NODES, Shape, TETRA};
use crate::scene::grid::{Cell, Grid};
use crate::scene::{Association, Field, Mesh, Primitives};

/// Where values curve, the triangles are divided until they are about this many.
const ENOUGH_TRIANGLES: f64 = 200_000.0;
const MOST_DIVISIONS: f64 = 16.0;
const MOST_STEPS: usize = 12;

/// One cell's share of the cut.
struct Piece {
    cell: u32,
    /// Counter-clockwise.
    triangles: Vec<[DVec2; 3]>,
}

/// The cut `depth` under the plane z = 0, laid in that plane, with all the grid's fields. Only what
/// lies above the `others` is kept.
pub fn section(grid: &Grid, plane_from_model: &DAffine3, depth: f64, others: &[DVec4]) -> Mesh {
    let in_plane = |point: DVec3| plane_from_model.transform_point3(point);
    // A quadratic cell may bulge beyond its nodes, by less than half its own height.
    let heights: Vec<f64> = grid.points.par_iter().map(|&it| in_plane(it).z + depth).collect();
    let piece = |index: usize| {
        let mut room = [0; 8];
        let cell = grid.cell(index, &mut room);
        let reach = match cell.shape().filter(|it| it.is_quadratic()) {
            None => 0.0,
            Some(_) => {
                let own = cell.nodes.iter().map(|&it| heights[it as usize]);
                (own.clone().fold(f64::MIN, f64::max) - own.fold(f64::MAX, f64::min)) / 2.0
            }
        };
        let is_crossed = cell.has_node(|it| heights[it as usize] < reach)
            && cell.has_node(|it| heights[it as usize] >= -reach);
        let triangles = || outline(grid, cell, |it| in_plane(it) + DVec3::Z * depth, others);
        is_crossed.then(|| Piece { cell: index as u32, triangles: triangles() })
    };
    let pieces: Vec<Piece> =
        (0..grid.cells.count()).into_par_iter().with_min_len(4096).filter_map(piece).collect();

    let count: usize = pieces.iter().map(|it| it.triangles.len()).sum();
    let is_linear = |it: &Piece| grid.cell(it.cell as usize, &mut [0; 8]).kind == TETRA;
    let divisions = match pieces.iter().all(is_linear) {
        true => 1,
        false => (ENOUGH_TRIANGLES / count as f64).sqrt().clamp(1.0, MOST_DIVISIONS) as usize,
    };
    let (lattice, steps) = lattice(divisions);
    let model_from_plane = plane_from_model.inverse();
    let sample = |piece: &Piece| {
        let mix = |corners: &[DVec2; 3], weights: &DVec3| {
            (corners[0] * weights.x + (corners[1] * weights.y + corners[2] * weights.z)).extend(0.0)
        };
        let all = piece.triangles.iter().flat_map(|own| lattice.iter().map(|it| mix(own, it)));
        let points = Vec::from_iter(all);
        let places = points.iter().map(|&it| model_from_plane.transform_point3(it));
        (values_in(grid, grid.cell(piece.cell as usize, &mut [0; 8]), places), points)
    };
    let sampled: Vec<(Vec<Vec<f64>>, Vec<DVec3>)> = pieces.par_iter().map(sample).collect();

    let cells = pieces.iter().flat_map(|it| vec![it.cell; it.triangles.len() * steps.len()]);
    let cells = Vec::from_iter(cells);
    let field = |(number, field): (usize, &Field)| match field.on {
        Association::Cells => field.gathered(&cells),
        Association::Points => {
            field.with_values(sampled.iter().flat_map(|it| &it.0[number]).copied().collect())
        }
    };
    let firsts = (0..count).map(|it| (it * lattice.len()) as u32);
    let triangles = firsts.flat_map(|first| steps.iter().map(move |it| it.map(|it| first + it)));
    let points = sampled.iter().flat_map(|it| &it.1).copied();
    Mesh {
        normals: vec![Vec3::Z; count * lattice.len()],
        fields: grid.fields.iter().enumerate().map(field).collect(),
        ..Mesh::new(points, Primitives::Triangles(triangles.collect()))
    }
}

/// A fan from the middle of the cut through `cell` to each of its sides.
fn outline(
    grid: &Grid,
    cell: Cell,
    in_plane: impl Fn(DVec3) -> DVec3,
    others: &[DVec4],
) -> Vec<[DVec2; 3]> {
    let mut sides = Vec::new();
    cell.for_each_face(|_, face| {
        let point_of = |node: super::Node| in_plane(node.mix(|it| grid.point(it)));
        triangles_of(grid, face, point_of, |corners| {
            sides.extend(crossing(corners.map(|it| it.z), |it| corners[it].with_z(0.0)))
        });
    });
    let middle = sides.as_flattened().iter().sum::<DVec3>() / (2 * sides.len()) as f64;
    let mut triangles = Vec::with_capacity(sides.len());
    for [a, b] in sides.into_iter().filter(|[a, b]| a != b) {
        let is_backwards = (a - middle).cross(b - middle).z < 0.0;
        let mut polygon = if is_backwards { vec![middle, b, a] } else { vec![middle, a, b] };
        for plane in others {
            polygon = clipped(&polygon, |it| plane.dot(it.extend(1.0))).0;
        }
        let fan = (2..polygon.len()).map(|it| [0, it - 1, it].map(|it| polygon[it].truncate()));
        triangles.extend(fan);
    }
    triangles
}

/// The barycentric weights of a triangle's points when each side is divided, and its small triangles.
fn lattice(divisions: usize) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let (mut points, mut triangles) = (Vec::new(), Vec::new());
    for row in 0..=divisions {
        for column in 0..=row {
            let (own, above) = (points.len() as u32, (points.len() - row) as u32);
            let steps = [divisions - row, row - column, column];
            points.push(DVec3::from(steps.map(|it| it as f64 / divisions as f64)));
            triangles.extend((column < row).then(|| [above, own, own + 1]));
            triangles.extend((column + 1 < row).then(|| [above, own + 1, above + 1]));
        }
    }
    (points, triangles)
}

/// For each of the grid's fields that is on points, its values at `places` in `cell`.
fn values_in(grid: &Grid, cell: Cell, places: impl Iterator<Item = DVec3>) -> Vec<Vec<f64>> {
    let shape = cell.shape().filter(|it| it.has_functions());
    let nodes =
        shape.map_or_else(|| cell.distinct_nodes(), |it| cell.nodes[..it.node_count].into());
    let mut values = vec![Vec::new(); grid.fields.len()];
    let Some(origin) = nodes.first().map(|&it| grid.point(it)) else { return values };
    let points = Vec::from_iter(nodes.iter().map(|&it| grid.point(it) - origin));
    for place in places.map(|it| it - origin) {
        let solved = shape.and_then(|shape| weights_at(shape, &points, place));
        let weights = solved.map_or_else(|| fitted_weights(&points, place), Vec::from);
        let fields = grid.fields.iter().zip(&mut values);
        for (field, values) in fields.filter(|it| it.0.on == Association::Points) {
            values.extend((0..field.components).map(|component| {
                let own = |&node: &u32| field.value(node as usize)[component];
                // From the first, so that a constant stays exactly that.
                let first = Some(own(&nodes[0])).filter(|it| it.is_finite()).unwrap_or(0.0);
                first + nodes.iter().zip(&weights).map(|(it, w)| (own(it) - first) * w).sum::<f64>()
            }));
        }
    }
    values
}

/// By Newton's method. `None` if the cell is too distorted there.
fn weights_at(shape: &Shape, points: &[DVec3], target: DVec3) -> Option<[f64; MOST_NODES]> {
    const NUDGE: f64 = 1e-6;
    let mix = |weights: &[f64]| points.iter().zip(weights).map(|(it, w)| *it * *w).sum::<DVec3>();
    let size = points.iter().map(|it| it.length()).fold(0.0, f64::max);
    let mut place = shape.center;
    for _ in 0..MOST_STEPS {
        let weights = shape.weights(place);
        let reached = mix(&weights);
        if reached.distance(target) <= 1e-9 * size {
            return Some(weights).filter(|it| it.iter().all(|weight| weight.abs() < 2.0));
        }
        let [x, y, z] = DVec3::AXES.map(|it| mix(&shape.weights(place - it * NUDGE)) - reached);
        place -= DMat3::from_cols(x, y, z).try_inverse()? * (target - reached) * NUDGE;
    }
    None
}

/// Those of the linear function that fits the nodes best, the nearest counting most. It serves cells
/// of any shape, and is exact at each node and for a linear field.
fn fitted_weights(points: &[DVec3], target: DVec3) -> Vec<f64> {
    let size = points.iter().map(|it| it.length_squared()).fold(f64::MIN_POSITIVE, f64::max);
    let nearness = |it: &DVec3| size / (it.distance_squared(target) + 1e-9 * size);
    let total: f64 = points.iter().map(nearness).sum();
    let shares = Vec::from_iter(points.iter().map(|it| nearness(it) / total));
    let middle: DVec3 = points.iter().zip(&shares).map(|(it, share)| *it * *share).sum();
    let arms = || points.iter().map(|it| *it - middle).zip(&shares);
    let spread =
        arms().map(|(it, share)| DMat3::from_cols(it * it.x, it * it.y, it * it.z) * *share);
    let slope =
        spread.sum::<DMat3>().try_inverse().map_or(DVec3::ZERO, |it| it * (target - middle));
    arms().map(|(arm, share)| share * (1.0 + slope.dot(arm))).collect()
}
