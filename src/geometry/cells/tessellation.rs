//! A cell's face or edge in flat pieces. Cells that share it get the very same points.

use glam::DVec3;

use crate::scene::grid::shape::{QUADRATIC_EDGE, Shape};
use crate::scene::grid::{Face, Grid};

/// Weights at halves, quarters and eighths are whole multiples of one over this.
const WHOLE: f64 = (1 << 20) as f64;

/// A point of a grid, or a mix of them with their weights.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Point(u32),
    Mix(Vec<(u32, i32)>),
}

impl Node {
    fn at(shape: &Shape, nodes: &[u32], place: DVec3) -> Self {
        let weights = shape.weights(place).map(|it| (it * WHOLE).round() as i32);
        let mut terms = Vec::from_iter(nodes.iter().copied().zip(weights).filter(|it| it.1 != 0));
        terms.sort_unstable();
        if let [(only, _)] = terms[..] { Self::Point(only) } else { Self::Mix(terms) }
    }

    /// Its mix of what each point has.
    pub fn mix<T: std::ops::Mul<f64, Output = T> + std::iter::Sum>(
        &self,
        of_point: impl Fn(u32) -> T,
    ) -> T {
        match self {
            &Self::Point(point) => of_point(point),
            Self::Mix(terms) => {
                terms.iter().map(|&(it, weight)| of_point(it) * (f64::from(weight) / WHOLE)).sum()
            }
        }
    }
}

/// Of a quadratic edge.
pub fn nodes_along(grid: &Grid, nodes: &[u32]) -> impl Iterator<Item = Node> {
    let place = |step: u32| DVec3::X * f64::from(step) / f64::from(grid.divisions);
    (0..=grid.divisions)
        .filter_map(move |it| Some(Node::at(Shape::of(QUADRATIC_EDGE)?, nodes, place(it))))
}

/// Visits them, wound as `face` is. `point_of` is called once for each of their corners.
pub fn triangles_of<T: Copy>(
    grid: &Grid,
    Face { nodes, corners }: Face,
    mut point_of: impl FnMut(Node) -> T,
    mut visit: impl FnMut([T; 3]),
) {
    let first = (0..corners).min_by_key(|&it| nodes[it]).unwrap_or(0);
    let Some(shape) = Shape::of_face(corners, nodes.len()) else {
        let mut ring = Vec::from_iter((0..corners).map(|it| nodes[(first + it) % corners]));
        ring.dedup();
        ring.pop_if(|last| *last == nodes[first]);
        let points = Vec::from_iter(ring.into_iter().map(|it| point_of(Node::Point(it))));
        return (2..points.len()).for_each(|it| visit([points[0], points[it - 1], points[it]]));
    };
    let count = grid.divisions as usize;
    let row = |y: usize| {
        let place = |x: usize| DVec3::new(x as f64, y as f64, 0.0) / count as f64;
        let columns = 0..=if corners == 3 { count - y } else { count };
        Vec::from_iter(columns.map(|x| point_of(Node::at(shape, nodes, place(x)))))
    };
    for [below, above] in Vec::from_iter((0..=count).map(row)).array_windows() {
        for x in 0..below.len() - 1 {
            let [a, b, d] = [below[x], below[x + 1], above[x]];
            match above.get(x + 1) {
                None => visit([a, b, d]),
                Some(&c) if corners == 4 && first % 2 == 0 => {
                    [[a, b, c], [a, c, d]].into_iter().for_each(&mut visit)
                }
                Some(&c) => [[a, b, d], [b, c, d]].into_iter().for_each(&mut visit),
            }
        }
    }
}
