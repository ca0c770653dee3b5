//! What a record keeps of a large mesh: a count sketch of where its triangles are.
//!
//! The middle of each triangle is shared among the corners of its cell in a fine grid, and each
//! corner adds to one of a few sums, with a sign of its own. The order of triangles does not count,
//! rounding moves each sum a little, and an edit moves a few of them by far more.

use glam::{DAffine3, DVec3, I64Vec3};

use crate::geometry::form::{Form, scale_of};
use crate::geometry::triangle::{area_vector, centroid};
use crate::geometry::{boundary, mixed};

const TRIANGLES_EACH: usize = 64;
const SUMS: [usize; 2] = [16, 2048];
/// How far a sum may move, in units of what a shift of the whole mesh by its rounding does.
const SLACK: f64 = 1.5;
/// Where sums may move by more than this, a whole triangle could go unseen.
const BLIND_FROM: f64 = 0.25;

pub struct Sketch {
    pub sums: Vec<f64>,
    /// The side of the grid's cells, whose corner is at the origin.
    pub cell: f64,
    /// The mesh's own rounding.
    pub limit: f64,
}

/// Each sum, and its gradient by a shift of one cell.
fn sums(form: &Form, grid_from_form: DAffine3, count: usize) -> Vec<(f64, DVec3)> {
    let mut sums = vec![(0.0, DVec3::ZERO); count];
    let drawn = form.meshes.iter().flat_map(|placed| {
        let has_area = placed.0.triangle_count() > 0;
        boundary::primitives(placed).filter(move |&it| !has_area || area_vector(it) != DVec3::ZERO)
    });
    for point in drawn.map(|corners| grid_from_form.transform_point3(centroid(corners))) {
        let (cell, within) = (point.floor().as_i64vec3(), point - point.floor());
        for corner in (0..8).map(|it| I64Vec3::new(it & 1, it >> 1 & 1, it >> 2)) {
            let slopes = corner.as_dvec3() * 2.0 - 1.0;
            let [x, y, z] = (1.0 - corner.as_dvec3() + slopes * within).to_array();
            let hash = cell.wrapping_add(corner).to_array().into_iter().fold(0, hashed);
            let (sign, sum) =
                (if hash & 1 == 0 { 1.0 } else { -1.0 }, &mut sums[(hash >> 33) as usize % count]);
            sum.0 += sign * x * y * z;
            sum.1 += sign * slopes * DVec3::new(y * z, z * x, x * y);
        }
    }
    sums
}

/// Records depend on it, so it is no library's to change. It is a step of SplitMix64.
fn hashed(hash: u64, value: i64) -> u64 {
    mixed(hash.wrapping_add(value.cast_unsigned()).wrapping_add(0x9e37_79b9_7f4a_7c15))
}

impl Sketch {
    /// The form's least corner becomes the origin.
    pub fn of(form: &Form) -> Self {
        let cells = (form.count() as f64).sqrt().clamp(64.0, 4096.0) / 2.0;
        let cell = (form.size() / cells).max(1024.0 * form.limit).log2().ceil().exp2();
        let grid_from_form = DAffine3::from_scale(DVec3::splat(cell.recip()))
            * DAffine3::from_translation(-form.bounds.min);
        let sums =
            sums(form, grid_from_form, (form.count() / TRIANGLES_EACH).clamp(SUMS[0], SUMS[1]));
        Self { sums: sums.into_iter().map(|it| it.0).collect(), cell, limit: form.limit }
    }

    /// Whether `form` has the same triangles; `None` if `limit` is too coarse to tell.
    pub fn fits(&self, form: &Form, form_from_own: DAffine3, limit: f64) -> Option<bool> {
        let form_from_grid = form_from_own * DAffine3::from_scale(DVec3::splat(self.cell));
        let sums = sums(form, form_from_grid.inverse(), self.sums.len());
        let usual =
            (sums.iter().map(|it| it.1.length_squared()).sum::<f64>() / sums.len() as f64).sqrt();
        let slack =
            |slope: f64| SLACK * limit / scale_of(&form_from_grid) * slope.max(usual).max(1.0);
        let fits =
            |((sum, slope), own): (&(f64, DVec3), &f64)| (sum - own).abs() <= slack(slope.length());
        Some(sums.iter().zip(&self.sums).all(fits)).filter(|&fits| !fits || slack(0.0) < BLIND_FROM)
    }
}
