//! What both formats are read into.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::cells::CellList;
use crate::load::limits::{VTK_FREE_POINTS, VTK_POINTS_PER_BYTE};
use crate::load::parse_error::{Parsed, refuse, require_memory};
use crate::scene::Field;

#[derive(Default)]
pub struct DataSet {
    pub points: Vec<DVec3>,
    pub cells: CellList,
    /// In place of `cells`: the points along each axis.
    pub lattice: Option<[usize; 3]>,
    pub arrays: Vec<Array>,
}

pub struct Array {
    pub field: Field,
    pub role: Role,
    pub is_bytes: bool,
}

/// What the file says that an array is.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Scalars,
    Normals,
    Other,
}

pub fn points_of(numbers: &[f64]) -> Parsed<Vec<DVec3>> {
    require_memory(8 * numbers.len() as u64)?;
    Ok(numbers.as_chunks().0.par_iter().map(|&it| DVec3::from_array(it)).collect())
}

/// The points of a lattice with so many `sides`, if a file of `bytes` may have them.
pub fn point_count(sides: [usize; 3], bytes: usize) -> Parsed<usize> {
    let count = sides.iter().fold(1_u64, |all, &it| all.saturating_mul(it as u64));
    let limit = (VTK_FREE_POINTS + VTK_POINTS_PER_BYTE * bytes as u64).min(u32::MAX.into());
    if count.max(sides.into_iter().max().unwrap_or(0) as u64) > limit {
        let [x, y, z] = sides;
        refuse!(
            "a grid of {x} by {y} by {z} points passes the limit of {limit} for a file of this size"
        );
    }
    Ok(count as usize)
}

/// Every choice of a place on each of the `axes`, the first running fastest.
pub fn lattice_points([xs, ys, zs]: &[Vec<f64>; 3], placement: DAffine3) -> Parsed<Vec<DVec3>> {
    let count = xs.len() * ys.len() * zs.len();
    require_memory(24 * count as u64)?;
    let point = |index: usize| {
        let (column, row) = (index % xs.len(), index / xs.len());
        placement.transform_point3(DVec3::new(xs[column], ys[row % ys.len()], zs[row / ys.len()]))
    };
    Ok((0..count).into_par_iter().map(point).collect())
}

/// The axes of an image whose first point has the numbers `firsts`.
pub fn image_axes(firsts: [f64; 3], sides: [usize; 3], spacing: [f64; 3]) -> [Vec<f64>; 3] {
    [0, 1, 2]
        .map(|axis| (0..sides[axis]).map(|it| (firsts[axis] + it as f64) * spacing[axis]).collect())
}
