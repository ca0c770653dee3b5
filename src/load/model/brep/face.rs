//! One face as triangles.

use glam::{DVec2, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::Surface;
use super::accuracy::{Bulges, Shortfall};
use super::division::Fineness;
use super::domain::{self, Corner, Polygon};
use super::grid::Grid;
use super::patch::{Patch, extent};
use super::triangulation::{Region, triangulate};
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::Mesh;
use crate::scene::exact::{self, Chart, ExactFace};
use crate::scene::validate::is_usable;

#[derive(Default)]
pub struct FaceMesh {
    pub positions: Vec<DVec3>,
    /// Empty if the file has none.
    pub normals: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Sides of its boundary that cross others, as chords of curves that nearly touch do.
    pub crossed: Vec<[DVec3; 2]>,
    /// What it was made from, and whether it faces the way of that surface's normal.
    pub chart: Option<(Chart, bool)>,
    /// Of each position, unless the surface is a plane.
    pub uvs: Vec<DVec2>,
    /// From the middle of each curved side of the boundary, known by its sorted ends, to the curve.
    pub bulges: FxHashMap<[u32; 2], DVec3>,
    pub shortfall: Shortfall,
}

impl FaceMesh {
    /// `loops` have the face on their left, seen from the side that the surface's normal is on.
    pub(super) fn new(
        surface: &Surface,
        loops: &[Vec<DVec3>],
        bulges: &Bulges,
        fineness: &Fineness,
    ) -> Parsed<Self> {
        if !loops.iter().flatten().all(|&point| is_usable(point)) {
            refuse!("a point of its boundary is not finite, or is too large");
        }
        let patch = Patch::new(surface, loops, fineness.tolerance());
        let reversed = || Vec::from_iter(loops.iter().map(|it| it.iter().rev().copied().collect()));
        let reversed = patch.is_reversed.then(reversed);
        let polygons = domain::polygons(&patch, reversed.as_deref().unwrap_or(loops))?;
        if !polygons.iter().flatten().all(|corner| corner.uv.is_finite()) {
            refuse!("its boundary does not lie on its surface");
        }
        let ranges = [0, 1].map(|axis| extent(polygons.iter().flatten().map(|it| it.uv[axis])));
        if ranges.iter().any(|[low, high]| low >= high) {
            return Self::default().unless_lacking(loops, fineness);
        }
        let grid = Grid::new(&patch, ranges, fineness);

        let (mut corners, mut sides) = (Polygon::new(), Vec::new());
        for polygon in divided_seams(polygons, &patch, &grid, fineness.tolerance()) {
            let (first, count) = (corners.len(), polygon.len());
            sides.extend((0..count).map(|index| [first + index, first + (index + 1) % count]));
            corners.extend(polygon);
        }
        let mut places: Vec<DVec2> = corners.iter().map(|corner| grid.place(corner.uv)).collect();
        let outline: Vec<[DVec2; 2]> = sides.iter().map(|side| side.map(|it| places[it])).collect();
        let region = Region::new(&outline);
        for [uv, place] in grid.nodes(&outline).into_iter().filter(|node| region.contains(node[1]))
        {
            corners.push(Corner { uv, position: patch.point(uv), seam: None });
            places.push(place);
        }
        let triangles = triangulate(&places, &sides, &region)?;
        for (ends, share) in triangles.crossings {
            let [a, b] = ends.map(|end| corners[end]);
            corners.push(Corner {
                uv: a.uv.lerp(b.uv, share),
                position: a.position.lerp(b.position, share),
                seam: None,
            });
        }

        let mut mesh = Self {
            positions: corners.iter().map(|corner| corner.position).collect(),
            normals: corners.iter().map(|corner| patch.normal(corner.uv).as_vec3()).collect(),
            triangles: triangles.corners,
            crossed: triangles
                .crossed
                .iter()
                .map(|it| it.map(|end| corners[end].position))
                .collect(),
            ..Self::default()
        };
        if !mesh.positions.iter().all(|&point| is_usable(point)) {
            refuse!("a point of its surface is not finite, or is too large");
        }
        if !matches!(surface, Surface::Plane(_)) {
            mesh.shortfall = Shortfall::of_triangles(&patch, &corners, &mesh.triangles);
            mesh.uvs = corners.iter().map(|corner| corner.uv).collect();
        }
        // Loops are read by parity, so only the triangles tell which side of one the face is on.
        for (from, to) in mesh.triangles.iter().flat_map(sides_of) {
            let ends = [from as usize, to as usize];
            if sides.get(ends[0]) == Some(&ends) || sides.get(ends[1]) == Some(&[ends[1], ends[0]])
            {
                let normal = (mesh.normals[ends[0]] + mesh.normals[ends[1]]).normalize_or_zero();
                let side = ends.map(|end| mesh.positions[end]);
                if let Some(bulge) = bulges.at(side) {
                    mesh.shortfall.add_side(side, normal.as_dvec3(), bulge);
                    mesh.bulges.insert([from.min(to), from.max(to)], bulge);
                }
            }
        }
        // Triangles along a pole have two corners there.
        mesh.triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize]);
            a != b && b != c && c != a
        });
        mesh.chart = Some((patch.chart, true));
        if patch.is_reversed {
            mesh.flip();
        }
        mesh.unless_lacking(loops, fineness)
    }

    /// No triangles are right only for a face that has no area.
    fn unless_lacking(self, loops: &[Vec<DVec3>], fineness: &Fineness) -> Parsed<Self> {
        if self.triangles.is_empty()
            && loops
                .iter()
                .any(|it| vector_area(it).length() > fineness.tolerance() * fineness.size)
        {
            refuse!("its boundary encloses nothing of its surface");
        }
        Ok(self)
    }

    /// Its true surface, once its triangles, times `scale`, have become the last of `whole`.
    pub fn into_exact(self, whole: &Mesh, scale: f64) -> Option<ExactFace> {
        let ((chart, is_forward), end) = (self.chart?, whole.triangle_count() as u32);
        let triangles = end - self.triangles.len() as u32..end;
        let uvs = self.triangles.iter().take_while(|_| !self.uvs.is_empty());
        let bulge = |(side, (from, to)): (u32, (u32, u32))| {
            Some((side, (self.bulges.get(&[from.min(to), from.max(to)])? * scale).as_vec3()))
        };
        Some(ExactFace {
            chart,
            scale,
            is_forward,
            uvs: uvs.map(|it| it.map(|corner| self.uvs[corner as usize])).collect(),
            bulges: (0..).zip(self.triangles.iter().flat_map(sides_of)).filter_map(bulge).collect(),
            lacking_volume: self.shortfall.volume * scale.powi(3),
            checksum: exact::checksum(whole, &triangles)?,
            triangles,
        })
    }

    pub(super) fn flip(&mut self) {
        self.normals.iter_mut().for_each(|normal| *normal = -*normal);
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        self.chart.iter_mut().for_each(|(_, is_forward)| *is_forward = !*is_forward);
        self.shortfall.volume = -self.shortfall.volume;
    }
}

fn sides_of(triangle: &[u32; 3]) -> [(u32, u32); 3] {
    [0, 1, 2].map(|it| (triangle[it], triangle[(it + 1) % 3]))
}

pub(super) fn vector_area(points: &[DVec3]) -> DVec3 {
    points.windows(2).map(|it| (it[0] - points[0]).cross(it[1] - points[0])).sum::<DVec3>() / 2.0
}

/// Gives seams and poles a corner on each line of the grid. A seam's two sides get the same points.
fn divided_seams(
    mut polygons: Vec<Polygon>,
    patch: &Patch,
    grid: &Grid,
    tolerance: f64,
) -> Vec<Polygon> {
    let mut made: Vec<DVec3> = Vec::new();
    for polygon in polygons.iter_mut().filter(|it| it.iter().any(|corner| corner.seam.is_some())) {
        let whole = std::mem::take(polygon);
        for (from, to) in whole.iter().zip(whole.iter().cycle().skip(1)) {
            polygon.push(*from);
            let Some(axis) = from.seam else { continue };
            let [start, end] = [from, to].map(|corner| grid.place(corner.uv)[axis]);
            let lines = (0..).zip(&grid.lines[axis]);
            let within = lines.filter(|&(line, _)| {
                start.min(end) + 0.2 < f64::from(line) && f64::from(line) < start.max(end) - 0.2
            });
            let first = polygon.len();
            for (_, line) in within {
                let uv = from.uv.lerp(to.uv, (line - from.uv[axis]) / (to.uv - from.uv)[axis]);
                let point =
                    if from.position == to.position { from.position } else { patch.point(uv) };
                let twin =
                    made.iter().rev().take(4096).find(|it| it.distance(point) < tolerance).copied();
                made.extend(twin.is_none().then_some(point));
                polygon.push(Corner { uv, position: twin.unwrap_or(point), seam: None });
            }
            if end < start {
                polygon[first..].reverse();
            }
        }
    }
    polygons
}
