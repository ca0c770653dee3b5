//! A file's cells: gathered, checked, and given the few kinds that a grid knows.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use crate::load::model::context::ReadContext;
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::grid::shape::{self, Shape};
use crate::scene::grid::{Cell, Cells};

const PIXEL: u8 = 8;
const VOXEL: u8 = 11;
const BIQUADRATIC_TRIANGLE: u8 = 34;
const CUBIC_LINE: u8 = 35;
const QUADRATIC_POLYGON: u8 = 36;
const TRIQUADRATIC_PYRAMID: u8 = 37;
const LAGRANGE: std::ops::RangeInclusive<u8> = 68..=73;
const BEZIER: std::ops::RangeInclusive<u8> = 75..=80;
/// In the order of those two: the linear kind, the number of its nodes, and the quadratic kind.
const ORDERS: [(u8, usize, u8); 6] = [
    (shape::LINE, 2, shape::QUADRATIC_EDGE),
    (shape::TRIANGLE, 3, shape::QUADRATIC_TRIANGLE),
    (shape::QUAD, 4, shape::BIQUADRATIC_QUAD),
    (shape::TETRA, 4, shape::QUADRATIC_TETRA),
    (shape::HEXAHEDRON, 8, shape::TRIQUADRATIC_HEXAHEDRON),
    (shape::WEDGE, 6, shape::BIQUADRATIC_WEDGE),
];

/// As [`Cells::Listed`], but with the cells' ends, and unchecked.
#[derive(Default)]
pub struct CellList {
    pub kinds: Vec<u8>,
    pub ends: Vec<u32>,
    pub nodes: Vec<u32>,
}

impl CellList {
    /// There must be as many `kinds` as `ends`.
    pub fn new(kinds: Vec<u8>, ends: Vec<u32>, nodes: Vec<u32>) -> Parsed<Self> {
        let last = ends.last().map_or(0, |&it| it as usize);
        if !ends.is_sorted() || last > nodes.len() || nodes.len() >= u32::MAX as usize {
            refuse!("the cells' offsets must rise, and end within their {} indices", nodes.len());
        }
        if kinds.len() != ends.len() {
            refuse!("there are {} cells, but {} types", ends.len(), kinds.len());
        }
        let mut list = Self { kinds, ends, nodes };
        list.nodes.truncate(last);
        Ok(list)
    }

    pub fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        let spans = [&0].into_iter().chain(&self.ends).zip(&self.ends);
        let cell = |((&start, &end), &kind)| Cell {
            kind,
            nodes: &self.nodes[start as usize..end as usize],
        };
        spans.zip(&self.kinds).map(cell)
    }

    pub fn push(&mut self, kind: u8, nodes: impl IntoIterator<Item = u32>) -> Parsed<()> {
        self.kinds.push(kind);
        self.nodes.extend(nodes);
        let Ok(end) = u32::try_from(self.nodes.len()) else {
            refuse!("the cells pass the limit of {} indices", u32::MAX);
        };
        self.ends.push(end);
        Ok(())
    }

    /// Adds `other`, whose points start at `first`.
    pub fn append(&mut self, other: Self, first: u32) -> Parsed<()> {
        if self.kinds.is_empty() && first == 0 {
            *self = other;
            return Ok(());
        }
        let moved = |it: &u32| it.saturating_add(first);
        other.iter().try_for_each(|cell| match cell.kind {
            shape::POLYHEDRON => {
                let faces = cell.polyhedron_faces();
                let faces =
                    faces.flat_map(|it| [it.len() as u32].into_iter().chain(it.iter().map(moved)));
                self.push(cell.kind, cell.nodes.first().copied().into_iter().chain(faces))
            }
            _ => self.push(cell.kind, cell.nodes.iter().map(moved)),
        })
    }

    /// Refuses a cell with too few nodes, or with one that is not among `count` points.
    pub fn check(&self, count: usize) -> Parsed<()> {
        let is_stray = |node: u32| node as usize >= count;
        let may_stray = self.nodes.par_iter().with_min_len(1 << 16).any(|&it| is_stray(it));
        for (number, cell) in self.iter().enumerate() {
            let least = match cell.kind {
                PIXEL => 4,
                VOXEL => 8,
                shape::LINE => 2,
                CUBIC_LINE => 4,
                BIQUADRATIC_TRIANGLE => 7,
                TRIQUADRATIC_PYRAMID => 19,
                shape::POLYHEDRON => 1,
                kind => order_of(kind)
                    .map(|it| it.1)
                    .or(cell.shape().map(|it| it.node_count))
                    .unwrap_or(0),
            };
            if cell.nodes.len() < least {
                let (kind, own) = (cell.kind, cell.nodes.len());
                refuse!("cell {number} has {own} points, where its type {kind} needs {least}");
            }
            let is_whole = || cell.polyhedron_faces().count() == cell.nodes[0] as usize;
            if cell.kind == shape::POLYHEDRON && !is_whole() {
                refuse!("cell {number} is a polyhedron whose list of faces is damaged");
            }
            if may_stray && cell.has_node(is_stray) {
                refuse!(
                    "cell {number} has an index that is out of range: there are {count} points"
                );
            }
        }
        Ok(())
    }

    /// It has been checked against `points`.
    pub fn into_cells(self, points: &[DVec3], context: &mut ReadContext) -> Cells {
        let Self { mut kinds, ends, mut nodes } = self;
        let starts = [&[0], &ends[..]].concat();
        let (mut unknown, mut simplified) = (BTreeMap::<u8, usize>::new(), 0);
        for (kind, &[start, end]) in kinds.iter_mut().zip(starts.array_windows()) {
            let own = &mut nodes[start as usize..end as usize];
            *kind = match *kind {
                shape::EMPTY..=shape::POLYGON | shape::POLYHEDRON => continue,
                known if Shape::of(known).is_some() => continue,
                PIXEL | VOXEL => {
                    own.chunks_exact_mut(4).for_each(|square| square.swap(2, 3));
                    if *kind == PIXEL { shape::QUAD } else { shape::HEXAHEDRON }
                }
                CUBIC_LINE => {
                    own[1..].rotate_left(1);
                    shape::POLY_LINE
                }
                QUADRATIC_POLYGON => {
                    let (stored, half) = (own.to_vec(), own.len().div_ceil(2));
                    own.iter_mut()
                        .enumerate()
                        .for_each(|(it, node)| *node = stored[it / 2 + it % 2 * half]);
                    shape::POLYGON
                }
                BIQUADRATIC_TRIANGLE | TRIQUADRATIC_PYRAMID => {
                    simplified += 1;
                    if *kind == BIQUADRATIC_TRIANGLE { shape::QUADRATIC_TRIANGLE } else { 27 }
                }
                other => match order_of(other) {
                    Some((_, _, quadratic))
                        if LAGRANGE.contains(&other)
                            && Shape::of(quadratic)
                                .is_some_and(|it| it.node_count == own.len()) =>
                    {
                        order_last_edges(own, points);
                        quadratic
                    }
                    Some((linear, corners, _)) => {
                        simplified += usize::from(own.len() > corners);
                        linear
                    }
                    None => {
                        *unknown.entry(other).or_default() += 1;
                        shape::EMPTY
                    }
                },
            };
        }
        for (kind, count) in unknown {
            context
                .warn(format!("{count} cells of VTK's type {kind} are left out: it is not known"));
        }
        if simplified > 0 {
            context.warn(format!(
                "{simplified} cells of a high order are drawn at a lower one, without some of their nodes"
            ));
        }
        Cells::Listed { kinds, starts, nodes }
    }
}

fn order_of(kind: u8) -> Option<(u8, usize, u8)> {
    let family = [LAGRANGE, BEZIER].into_iter().find(|it| it.contains(&kind))?;
    Some(ORDERS[usize::from(kind - family.start())])
}

/// VTK 9 swapped the last two edges of Lagrange hexahedra, and files do not say truly which they use.
fn order_last_edges(nodes: &mut [u32], points: &[DVec3]) {
    let at = |node: usize| points[nodes[node] as usize];
    if nodes.len() == 27
        && at(18).distance(at(2).midpoint(at(6))) > at(19).distance(at(2).midpoint(at(6)))
    {
        nodes.swap(18, 19);
    }
}
