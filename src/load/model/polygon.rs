//! Cuts faces into triangles.

use earcut::Earcut;
use glam::{DVec2, DVec3};

use super::brep::{Region, triangulate};
use crate::load::limits::MAX_CONCAVE_CORNERS;
use crate::load::parse_error::{Parsed, refuse};

/// From this many corners on, clipping ears takes too long: its time grows with their square.
const MANY_CORNERS: usize = 1024;

/// With no spare room, the list is recast where it lies.
pub(super) fn in_threes(mut corners: Vec<u32>) -> Vec<[u32; 3]> {
    corners.shrink_to_fit();
    bytemuck::try_cast_vec(corners)
        .unwrap_or_else(|(_, all): (_, Vec<u32>)| all.as_chunks().0.to_vec())
}

/// Keeps its buffers from one face to the next.
#[derive(Default)]
pub(super) struct Triangulator {
    /// Relative to the first corner, so that map coordinates lose no digits.
    points: Vec<DVec3>,
    corners: Vec<u32>,
    earcut: Earcut<f64>,
}

impl Triangulator {
    /// The n − 2 triangles of a face with n corners, as indices of its corners, wound as it is.
    pub fn cut(&mut self, points: impl ExactSizeIterator<Item = DVec3>) -> Parsed<&[[u32; 3]]> {
        match points.len() {
            0..3 => return Ok(&[]),
            3 => return Ok(&[[0, 1, 2]]),
            _ => {}
        }
        let mut origin = None;
        self.points.clear();
        self.points.extend(points.map(|point| point - *origin.get_or_insert(point)));
        let fan_normals = || self.points.windows(2).map(|edge| edge[0].cross(edge[1]));
        let normal = fan_normals().sum::<DVec3>().normalize_or_zero();
        let fan_folds_over = fan_normals().any(|part| part.dot(normal) < 0.0);

        let count = self.points.len();
        self.corners.clear();
        if !fan_folds_over {
            self.corners.extend((2..count as u32).flat_map(|corner| [0, corner - 1, corner]));
        } else if count == 4 {
            self.corners.extend([1, 2, 3, 1, 3, 0]);
        } else if count <= MAX_CONCAVE_CORNERS {
            self.cut_concave(normal);
        } else {
            refuse!("a concave face has {count} corners; the limit is {MAX_CONCAVE_CORNERS}");
        }
        Ok(self.corners.as_chunks().0)
    }

    fn cut_concave(&mut self, normal: DVec3) {
        // Dropping a coordinate, unlike rotating, keeps points on a line exactly on it.
        let axis = normal.abs().max_position();
        let flat = self.points.iter().map(|point| [point[(axis + 1) % 3], point[(axis + 2) % 3]]);
        if self.points.len() < MANY_CORNERS || delaunay(flat.clone(), &mut self.corners).is_none() {
            self.earcut.earcut(flat, &[], &mut self.corners);
        }
        for triangle in self.corners.as_chunks_mut::<3>().0 {
            let [a, b, c] = triangle.map(|corner| self.points[corner as usize]);
            if (b - a).cross(c - a)[axis] * normal[axis] < 0.0 {
                triangle.swap(1, 2);
            }
        }
        // Corners on a straight edge need no triangle, but other programs count one for each.
        self.corners.resize((self.points.len() - 2) * 3, 0);
    }
}

/// Adds the triangles of a face. `None`, and nothing, if its sides cross.
fn delaunay(points: impl Iterator<Item = [f64; 2]>, corners: &mut Vec<u32>) -> Option<()> {
    let points = Vec::from_iter(points.map(DVec2::from));
    let sides = Vec::from_iter((0..points.len()).map(|from| [from, (from + 1) % points.len()]));
    let segments = Vec::from_iter(sides.iter().map(|side| side.map(|end| points[end])));
    let found = triangulate(&points, &sides, &Region::new(&segments)).ok()?;
    (found.crossed.is_empty() && found.corners.len() <= points.len() - 2)
        .then(|| corners.extend(found.corners.as_flattened()))
}
