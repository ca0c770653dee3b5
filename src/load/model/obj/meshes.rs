//! Makes meshes of an OBJ file's pieces, whose corners index each attribute on its own.

use std::iter::repeat_n;
use std::mem::take;

use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::document::ObjFile;
use super::elements::{ABSENT, Corner, Element, ElementGroup, Kind, SmoothingGroup};
use crate::load::model::polygon::{Triangulator, in_threes};
use crate::load::model::repair;
use crate::load::parse_error::{ParseError, Parsed, require_memory, reserve, reserving};
use crate::scene::{Mesh, Primitives};

/// A piece's mesh. A corner with no normal has a zero one, if any other corner has a normal.
pub(super) struct Built {
    pub mesh: Mesh,
    /// Each with the number of triangles in a row that it holds for.
    pub smoothing_groups: Vec<(SmoothingGroup, usize)>,
}

pub(super) struct Builder<'a> {
    document: &'a ObjFile,
    triangulator: Triangulator,
    /// The distinct corners of the piece in hand, which become its vertices.
    vertices: Vec<Corner>,
    /// For each position, the first vertex that has it. This spares most corners the hash map.
    first_vertex: Vec<u32>,
    other_vertices: FxHashMap<Corner, u32>,
}

impl<'a> Builder<'a> {
    pub fn new(document: &'a ObjFile) -> Self {
        Self {
            document,
            triangulator: Triangulator::default(),
            vertices: Vec::new(),
            first_vertex: vec![ABSENT; document.positions.len()],
            other_vertices: FxHashMap::default(),
        }
    }

    /// Uses up the piece's corners.
    pub fn build(&mut self, piece: &mut ElementGroup) -> Parsed<Built> {
        let (mut indices, columns) = (take(&mut piece.positions), take(&mut piece.columns));
        for (corner, index) in indices.iter_mut().enumerate() {
            let [uv, normal] = columns.each_ref().map(|column| column.get(corner, *index));
            reserve(&mut self.vertices, 1)?;
            reserving(|| self.other_vertices.try_reserve(1))?;
            *index = self.vertex([*index, uv, normal]);
        }
        drop(columns);
        let mut mesh = self.take_vertices(piece.label.kind)?;
        let mut unread = indices.as_slice();
        let elements = piece.runs.iter().flat_map(|&(element, count)| repeat_n(element, count));
        let elements = elements.map(|element| {
            let corners;
            (corners, unread) = unread.split_at(element.corner_count as usize);
            corners
        });
        let triangles_of = |&(it, count): &(Element, usize)| {
            (it.smoothing, count * it.corner_count.saturating_sub(2) as usize)
        };
        let smoothing_groups: Vec<_> = piece.runs.iter().map(triangles_of).collect();
        mesh.primitives = match piece.label.kind {
            Kind::Points => Primitives::Points(indices),
            Kind::Lines => {
                require_memory(16 * indices.len() as u64)?;
                Primitives::Lines(elements.flat_map(|line| line.array_windows()).copied().collect())
            }
            Kind::Faces if piece.runs.iter().all(|run| run.0.corner_count == 3) => {
                Primitives::Triangles(in_threes(indices))
            }
            Kind::Faces => {
                let mut triangles = Vec::new();
                reserve(&mut triangles, smoothing_groups.iter().map(|run| run.1).sum())?;
                for face in elements {
                    let points = face.iter().map(|&vertex| mesh.positions[vertex as usize]);
                    let cut = self.triangulator.cut(points)?;
                    triangles.extend(cut.iter().map(|corners| corners.map(|i| face[i as usize])));
                }
                Primitives::Triangles(triangles)
            }
        };
        Ok(Built { mesh, smoothing_groups })
    }

    fn vertex(&mut self, corner: Corner) -> u32 {
        let next = self.vertices.len() as u32;
        let first = &mut self.first_vertex[corner[0] as usize];
        let vertex = match self.vertices.get(*first as usize) {
            Some(&known) if known == corner => *first,
            Some(_) => *self.other_vertices.entry(corner).or_insert(next),
            None => {
                *first = next;
                next
            }
        };
        if vertex == next {
            self.vertices.push(corner);
        }
        vertex
    }

    /// A mesh of the vertices met so far, with no primitives. They are then forgotten.
    fn take_vertices(&mut self, kind: Kind) -> Parsed<Mesh> {
        let (document, vertices) = (self.document, std::mem::take(&mut self.vertices));
        self.other_vertices = FxHashMap::default();
        for [position, ..] in &vertices {
            self.first_vertex[*position as usize] = ABSENT;
            if kind != Kind::Points
                && let Some(&line) = document.unusable_lines.get(position)
            {
                return Err(ParseError::new(repair::UNUSABLE).at_line(line));
            }
        }
        require_memory(vertices.len() as u64 * 60)?;
        let mut colors = gather(&document.colors, &vertices, 0, Vec4::ONE);
        if colors.iter().all(|color| color.x.is_nan()) {
            colors = Vec::new();
        }
        let positions = vertices.iter().map(|corner| document.positions[corner[0] as usize]);
        Ok(Mesh {
            colors,
            uvs: gather(&document.uvs, &vertices, 1, Vec2::Y),
            normals: gather(&document.normals, &vertices, 2, Vec3::ZERO),
            ..Mesh::new(positions, Primitives::Points(Vec::new()))
        })
    }
}

/// One attribute of each vertex, or nothing if no vertex has it.
fn gather<T: Copy>(values: &[T], vertices: &[Corner], attribute: usize, missing: T) -> Vec<T> {
    let found = || vertices.iter().map(|corner| values.get(corner[attribute] as usize));
    if found().all(|value| value.is_none()) {
        return Vec::new();
    }
    found().map(|value| value.copied().unwrap_or(missing)).collect()
}
