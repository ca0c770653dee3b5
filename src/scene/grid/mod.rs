//! The cells of a simulation's mesh. A volume mesh keeps them behind its outer faces, for sections.

pub mod shape;

use std::fmt;

use glam::DVec3;

use self::shape::Shape;
use super::Field;

#[derive(Default, PartialEq)]
pub struct Grid {
    pub points: Vec<DVec3>,
    pub cells: Cells,
    /// For each cell, whether it is left out; or empty.
    pub is_blank: Vec<bool>,
    pub fields: Vec<Field>,
    /// Into how many lines an edge of a quadratic cell is divided: a power of two.
    pub divisions: u32,
}

#[derive(PartialEq)]
pub enum Cells {
    /// Cell `i` has `nodes[starts[i]..starts[i + 1]]`. A polyhedron has there the number of its
    /// faces, and for each the number of its corners and then those.
    Listed { kinds: Vec<u8>, starts: Vec<u32>, nodes: Vec<u32> },
    /// The points along each axis, of which the first runs fastest.
    Lattice([usize; 3]),
}

impl Default for Cells {
    fn default() -> Self {
        Self::Listed { kinds: vec![], starts: vec![0], nodes: vec![] }
    }
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// VTK's number for its type.
    pub kind: u8,
    pub nodes: &'a [u32],
}

impl Cells {
    pub fn count(&self) -> usize {
        match self {
            Self::Listed { kinds, .. } => kinds.len(),
            Self::Lattice(sides) if sides.contains(&0) => 0,
            Self::Lattice(sides) => sides.iter().map(|side| (side - 1).max(1)).product(),
        }
    }
}

impl Grid {
    /// `room` is for the nodes of a lattice's cell. One that is left out is of the kind `EMPTY`.
    #[inline]
    pub fn cell<'a>(&'a self, index: usize, room: &'a mut [u32; 8]) -> Cell<'a> {
        if self.is_blank.get(index) == Some(&true) {
            return Cell { kind: shape::EMPTY, nodes: &[] };
        }
        match &self.cells {
            Cells::Listed { kinds, starts, nodes } => Cell {
                kind: kinds[index],
                nodes: &nodes[starts[index] as usize..starts[index + 1] as usize],
            },
            Cells::Lattice(sides) => {
                let (mut rest, mut first, mut stride, mut steps, mut rank) =
                    (index, 0, 1, [0; 3], 0);
                for &side in sides.iter().filter(|&&side| side > 1) {
                    (first, rest) = (first + rest % (side - 1) * stride, rest / (side - 1));
                    (steps[rank], rank, stride) = (stride, rank + 1, stride * side);
                }
                let [x, y, z] = steps;
                *room = [0, x, x + y, y, z, x + z, x + y + z, y + z].map(|it| (first + it) as u32);
                let kind = [shape::VERTEX, shape::LINE, shape::QUAD, shape::HEXAHEDRON][rank];
                Cell { kind, nodes: &room[..1 << rank] }
            }
        }
    }

    #[inline]
    pub fn point(&self, node: u32) -> DVec3 {
        self.points[node as usize]
    }
}

/// A face of a cell with volume.
pub struct Face<'a> {
    /// Its corners, and then any other nodes.
    pub nodes: &'a [u32],
    pub corners: usize,
}

impl<'a> Cell<'a> {
    #[inline]
    pub fn shape(self) -> Option<&'static Shape> {
        Shape::of(self.kind)
    }

    #[inline]
    pub fn is_solid(self) -> bool {
        self.kind == shape::POLYHEDRON || self.shape().is_some_and(|it| !it.faces.is_empty())
    }

    /// Visits each with its number. Only a solid has any.
    #[inline]
    pub fn for_each_face(self, mut visit: impl FnMut(usize, Face)) {
        if self.kind == shape::POLYHEDRON {
            for (number, nodes) in self.polyhedron_faces().enumerate() {
                visit(number, Face { nodes, corners: nodes.len() });
            }
        }
        let mut room = [0; 9];
        for (number, (corners, own)) in self.shape().iter().flat_map(|it| &it.faces).enumerate() {
            room.iter_mut().zip(own).for_each(|(node, &it)| *node = self.nodes[usize::from(it)]);
            visit(number, Face { nodes: &room[..own.len()], corners: *corners });
        }
    }

    /// It ends early if the list is damaged.
    pub fn polyhedron_faces(self) -> impl Iterator<Item = &'a [u32]> {
        let mut rest = self.nodes.get(1..).unwrap_or_default();
        std::iter::from_fn(move || {
            let (&count, more) = rest.split_first()?;
            let face;
            (face, rest) = more.split_at_checked(count as usize)?;
            Some(face)
        })
    }

    /// Whether `holds` for any of its nodes.
    #[inline]
    pub fn has_node(self, holds: impl Fn(u32) -> bool) -> bool {
        match self.kind {
            shape::POLYHEDRON => self.polyhedron_faces().flatten().any(|&it| holds(it)),
            _ => self.nodes.iter().any(|&it| holds(it)),
        }
    }

    /// Its nodes, each once.
    pub fn distinct_nodes(self) -> Vec<u32> {
        let mut nodes = match self.kind {
            shape::POLYHEDRON => self.polyhedron_faces().flatten().copied().collect(),
            _ => self.nodes.to_vec(),
        };
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Grid({} points, {} cells)", self.points.len(), self.cells.count())
    }
}
