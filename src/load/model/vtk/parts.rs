//! A data set's parts: the outside of its solid cells, and its faces, lines and points.

use std::sync::Arc;

use glam::{DVec3, Vec4};
use rustc_hash::FxHashMap;

use super::dataset::{Array, DataSet, Role};
use crate::geometry::cells::{
    Node, face_key, nodes_along, outer_faces, triangles_of, turns_inwards,
};
use crate::load::limits::check_counts;
use crate::load::model::context::ReadContext;
use crate::load::model::polygon::{Triangulator, in_threes};
use crate::load::model::{defaults, repair};
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::grid::{Cell, Cells, Face, Grid, shape};
use crate::scene::tree::Lineage;
use crate::scene::validate::is_usable;
use crate::scene::{Association, Field, Mesh, Part, Primitives};

/// Quadratic faces are divided until their triangles would be more than this.
const ENOUGH_TRIANGLES: usize = 300_000;
const MOST_DIVISIONS: u32 = 8;
/// In `vtkGhostType`: a cell that another piece has too or that is hidden, and a hidden point.
const BLANK_CELL: u8 = 1 | 32;
const BLANK_POINT: u8 = 2;

pub fn of(data: DataSet, name: &str, context: &mut ReadContext) -> Parsed<Vec<Part>> {
    let DataSet { points, cells, lattice, mut arrays } = data;
    let cells = lattice.map_or_else(|| cells.into_cells(&points, context), Cells::Lattice);
    let mut grid = Grid { points, cells, ..Grid::default() };
    for ghosts in
        arrays.extract_if(.., |it| it.field.name == "vtkGhostType" && it.field.components == 1)
    {
        blank_out(&mut grid, &ghosts.field);
    }
    arrays.sort_by_key(|it| it.role != Role::Scalars);
    let is_normals = |it: &Array| {
        (it.role, it.field.on, it.field.components) == (Role::Normals, Association::Points, 3)
    };
    let (normals, colors) = (arrays.iter().position(is_normals), arrays.iter().position(is_colors));
    grid.fields = arrays.into_iter().map(|it| it.field).collect();

    let outer = outer_faces(&grid);
    if let Some(index) =
        grid.points.iter().position(|&it| !is_usable(it)).filter(|_| !outer.is_empty())
    {
        refuse!("point {index}: {}", repair::UNUSABLE);
    }
    let flat = match &grid.cells {
        Cells::Lattice(sides) if sides.iter().all(|&side| side > 1) => vec![],
        cells => Vec::from_iter(
            (0..cells.count() as u32).filter(|&it| !grid.cell(it as usize, &mut [0; 8]).is_solid()),
        ),
    };
    let fitting =
        ((ENOUGH_TRIANGLES / 2 / (outer.len() + flat.len()).max(1)).isqrt() as u32).max(2);
    grid.divisions = (1 << fitting.ilog2()).min(MOST_DIVISIONS);
    check_counts(1, outer.len() as u64)?;

    let grid = Arc::new(grid);
    let [mut solid, mut faces, mut lines, mut dots] =
        [3, 3, 2, 1].map(|it| Builder::new(&grid, it));
    let (mut owners, mut triangulator) =
        (Owners::new(&grid, &outer, !flat.is_empty()), Triangulator::default());
    for index in flat {
        let mut room = [0; 8];
        let cell = grid.cell(index as usize, &mut room);
        match (cell.kind, cell.shape()) {
            (shape::EMPTY, _) => {}
            (shape::VERTEX | shape::POLY_VERTEX, _) => {
                cell.nodes.iter().for_each(|&it| dots.add(&[it], index))
            }
            (shape::LINE, _) => lines.add(&cell.nodes[..2], index),
            (shape::POLY_LINE, _) => cell.nodes.windows(2).for_each(|it| lines.add(it, index)),
            (shape::QUADRATIC_EDGE, _) => {
                let along = Vec::from_iter(
                    nodes_along(&grid, &cell.nodes[..3]).map(|it| lines.number_of(it)),
                );
                along.windows(2).for_each(|it| lines.add(it, index));
            }
            (shape::TRIANGLE_STRIP, _) => faces.add_strip(cell.nodes, index),
            (_, shape) => {
                let (count, corners) = shape.map_or((cell.nodes.len(), cell.nodes.len()), |it| {
                    (it.node_count, it.corner_count)
                });
                if !owners.claims(&cell.nodes[..corners], index) {
                    faces.add_polygon(
                        Face { nodes: &cell.nodes[..count], corners },
                        index,
                        &mut triangulator,
                    )?;
                }
            }
        }
    }
    for (&[index, number], owner) in outer.iter().zip(owners.cells) {
        solid.add_outer_face(grid.cell(index as usize, &mut [0; 8]), number as usize, owner);
    }
    if grid.cells.count() == 0 {
        dots.corners.extend(0..grid.points.len() as u32);
    }

    let mut parts = Vec::new();
    for (kind, builder) in
        [solid, faces, lines, dots].into_iter().enumerate().filter(|it| !it.1.corners.is_empty())
    {
        let mut mesh = builder.finish();
        if let Some(normals) = normals.filter(|_| kind == 1) {
            let values = mesh.fields[normals].values.as_chunks().0.iter();
            mesh.normals = values.map(|&it| DVec3::from_array(it).as_vec3()).collect();
        }
        if let Some(colors) = colors {
            mesh = painted(mesh, colors, context);
        }
        let grid = (kind == 0 && !grid.fields.is_empty()).then(|| grid.clone());
        let mesh = Mesh { grid, ..repair::mended(mesh, context)? };
        let (material, body) = (defaults::default_material(&mesh, None), u32::from(kind > 0));
        parts.push(Part { lineage: Lineage::of([body]), ..Part::new(name, mesh, material) });
    }
    Ok(parts)
}

fn blank_out(grid: &mut Grid, ghosts: &Field) {
    let has = |index: usize, flags: u8| ghosts.values[index] as u8 & flags != 0;
    let is_blank = |index: usize| {
        grid.is_blank.get(index) == Some(&true)
            || match ghosts.on {
                Association::Cells => has(index, BLANK_CELL),
                Association::Points => {
                    grid.cell(index, &mut [0; 8]).has_node(|it| has(it as usize, BLANK_POINT))
                }
            }
    };
    grid.is_blank = (0..grid.cells.count()).map(is_blank).collect();
}

fn is_colors(Array { field, role, is_bytes }: &Array) -> bool {
    let names = ["rgb", "rgba", "color", "colors", "colour", "colours"];
    let is_meant = *role == Role::Scalars || names.contains(&&*field.name.to_lowercase());
    *is_bytes && matches!(field.components, 3 | 4) && is_meant
}

/// With its field at `place` as its colours.
fn painted(mut mesh: Mesh, place: usize, context: &ReadContext) -> Mesh {
    let each = match mesh.fields[place].on {
        Association::Points => 1,
        Association::Cells => {
            mesh = mesh.unwelded();
            mesh.primitives.corners_each()
        }
    };
    let color = |value: &[f64]| {
        let stored =
            Vec4::from([0, 1, 2, 3].map(|it| value.get(it).map_or(1.0, |&it| it as f32 / 255.0)));
        std::iter::repeat_n(context.color_space.decode_color(stored), each)
    };
    let Field { values, components, .. } = &mesh.fields[place];
    mesh.colors = values.chunks(*components).flat_map(color).collect();
    mesh
}

/// The cell whose values each outer face shows. Meshers also list such a face as a cell of its own: it
/// is drawn once, as the later of the two.
struct Owners {
    cells: Vec<u32>,
    place_of: FxHashMap<[u32; 4], usize>,
}

impl Owners {
    fn new(grid: &Grid, outer: &[[u32; 2]], has_rivals: bool) -> Self {
        let mut place_of = FxHashMap::default();
        for (place, &[index, own]) in outer.iter().enumerate().filter(|_| has_rivals) {
            grid.cell(index as usize, &mut [0; 8]).for_each_face(
                |number, Face { nodes, corners }| {
                    if number == own as usize {
                        place_of.extend(face_key(&nodes[..corners]).map(|key| (key, place)));
                    }
                },
            );
        }
        Self { cells: outer.iter().map(|it| it[0]).collect(), place_of }
    }

    /// Whether the cell with these `corners` is an outer face.
    fn claims(&mut self, corners: &[u32], cell: u32) -> bool {
        let key = (!self.place_of.is_empty()).then(|| face_key(corners)).flatten();
        let place = key.and_then(|it| self.place_of.get(&it));
        place.inspect(|&&it| self.cells[it] = self.cells[it].max(cell)).is_some()
    }
}

/// Primitives of one kind. Their corners are the grid's points, and after those the `mixes`.
struct Builder<'a> {
    grid: &'a Grid,
    corners_each: usize,
    corners: Vec<u32>,
    /// For each primitive, its cell and its face.
    cells: Vec<u32>,
    polygons: Vec<u32>,
    polygon: u32,
    mixes: Vec<Node>,
    numbers: FxHashMap<Node, u32>,
}

impl<'a> Builder<'a> {
    fn new(grid: &'a Grid, corners_each: usize) -> Self {
        let (corners, cells, polygons, mixes, numbers) = Default::default();
        Self { grid, corners_each, corners, cells, polygons, polygon: 0, mixes, numbers }
    }

    fn number_of(&mut self, node: Node) -> u32 {
        let Node::Point(point) = node else {
            return *self.numbers.entry(node).or_insert_with_key(|node| {
                self.mixes.push(node.clone());
                (self.grid.points.len() + self.mixes.len() - 1) as u32
            });
        };
        point
    }

    #[inline]
    fn add(&mut self, corners: &[u32], cell: u32) {
        self.corners.extend(corners);
        self.cells.push(cell);
        self.polygons.push(self.polygon);
    }

    fn add_strip(&mut self, nodes: &[u32], cell: u32) {
        for (place, &[a, b, c]) in nodes.array_windows().enumerate() {
            self.polygon += 1;
            self.add(&if place % 2 == 0 { [a, b, c] } else { [b, a, c] }, cell);
        }
    }

    fn add_face(&mut self, face: Face, cell: u32, is_turned: bool) {
        let mut triangles = Vec::new();
        triangles_of(self.grid, face, |it| self.number_of(it), |it| triangles.push(it));
        self.polygon += 1;
        triangles
            .into_iter()
            .for_each(|[a, b, c]| self.add(&if is_turned { [a, c, b] } else { [a, b, c] }, cell));
    }

    fn add_polygon(
        &mut self,
        face: Face,
        cell: u32,
        triangulator: &mut Triangulator,
    ) -> Parsed<()> {
        if face.nodes.len() > face.corners {
            self.add_face(face, cell, false);
            return Ok(());
        }
        let cut = triangulator.cut(face.nodes.iter().map(|&it| self.grid.point(it)));
        self.polygon += 1;
        for triangle in cut.map_err(|fault| fault.within(format_args!("cell {cell}")))? {
            self.add(&triangle.map(|it| face.nodes[it as usize]), cell);
        }
        Ok(())
    }

    fn add_outer_face(&mut self, cell: Cell, number: usize, owner: u32) {
        let is_turned = turns_inwards(self.grid, cell, number);
        cell.for_each_face(|own, face| {
            if own == number {
                self.add_face(face, owner, is_turned);
            }
        });
    }

    /// With only the points that it uses.
    fn finish(self) -> Mesh {
        let Self { grid, mut corners, cells, mut polygons, mixes, .. } = self;
        let mut numbers = vec![0_u32; grid.points.len() + mixes.len()];
        corners.iter().for_each(|&it| numbers[it as usize] = 1);
        let used =
            Vec::from_iter((0..grid.points.len() as u32).filter(|&it| numbers[it as usize] == 1));
        let later = grid.points.len() as u32..numbers.len() as u32;
        used.iter()
            .copied()
            .chain(later)
            .zip(0..)
            .for_each(|(old, new)| numbers[old as usize] = new);
        corners.iter_mut().for_each(|it| *it = numbers[*it as usize]);

        let field = |field: &Field| match field.on {
            Association::Cells => field.gathered(&cells),
            Association::Points => {
                let mut own = field.gathered(&used);
                for (node, component) in
                    mixes.iter().flat_map(|it| (0..field.components).map(move |own| (it, own)))
                {
                    own.values.push(node.mix(|it| field.value(it as usize)[component]));
                }
                own
            }
        };
        // A cloud with no cells has no values on them.
        let fields = grid.fields.iter().map(|it| {
            if cells.is_empty() && it.on == Association::Cells {
                it.with_values(vec![f64::NAN; corners.len() * it.components])
            } else {
                field(it)
            }
        });
        let fields = fields.collect();
        if self.polygon as usize >= polygons.len() || self.corners_each < 3 {
            polygons = Vec::new();
        }
        let primitives = match self.corners_each {
            1 => Primitives::Points(corners),
            2 => Primitives::Lines(corners.as_chunks().0.to_vec()),
            _ => Primitives::Triangles(in_threes(corners)),
        };
        let mixed = mixes.iter().map(|node| node.mix(|it| grid.point(it)));
        Mesh {
            fields,
            polygons,
            ..Mesh::new(used.iter().map(|&it| grid.point(it)).chain(mixed), primitives)
        }
    }
}
