//! Lines over a face's parameters, as close together as its curvature needs.
//!
//! Faces are triangulated where each cell is a unit square, so triangles are long only in the
//! directions in which the surface is straight.

use glam::DVec2;

use super::division::{Fineness, refined, repeated};
use super::patch::{Patch, uv};
use super::{Surface, steps};

const MOST_CELLS: usize = 1 << 18;
/// The height given to a lone row of cells. Triangles then span it, and not two columns.
const RULED_HEIGHT: f64 = 0.25;

pub struct Grid {
    /// For each parameter, at least two values in order.
    pub lines: [Vec<f64>; 2],
    scale: DVec2,
}

impl Grid {
    pub fn new(patch: &Patch, ranges: [[f64; 2]; 2], fineness: &Fineness) -> Self {
        let mut lines = [0, 1].map(|axis| match (&patch.surface, axis) {
            (Surface::Plane(_), _) | (Surface::Cone { .. } | Surface::Extrusion { .. }, 1) => {
                ranges[axis].into()
            }
            (Surface::Cone { .. } | Surface::Torus { .. }, _) | (Surface::Revolution { .. }, 0) => {
                let levels = steps(ranges[1 - axis], 8).filter(|_| fineness.most_sag.is_finite());
                let radii = levels.map(|it| patch.at(uv(axis, 0.0, it))[1 + axis].length());
                fineness.angles(ranges[axis], 0.0, radii.fold(0.0, f64::max))
            }
            _ => free_form_lines(patch, axis, ranges, fineness),
        });
        while lines[0].len() * lines[1].len() > MOST_CELLS {
            let longer = &mut lines[usize::from(lines[1].len() > lines[0].len())];
            let (within, last) = longer.split_at(longer.len() - 1);
            *longer = within.iter().step_by(2).chain(last).copied().collect();
        }
        let is_lone = lines.each_ref().map(|it| it.len() == 2);
        let scale = match patch.surface {
            Surface::Plane(_) => DVec2::from(ranges.map(|[low, high]| high - low)).normalize(),
            Surface::Cone { .. } | Surface::Extrusion { .. } => DVec2::new(1.0, RULED_HEIGHT),
            _ => DVec2::from(is_lone.map(|is_lone| if is_lone { RULED_HEIGHT } else { 1.0 })),
        };
        Self { lines, scale }
    }

    /// Where parameters lie in the plane of the triangulation.
    pub fn place(&self, uv: DVec2) -> DVec2 {
        let cells = [0, 1].map(|axis| {
            let lines = &self.lines[axis];
            let cell =
                lines.partition_point(|&line| line <= uv[axis]).clamp(1, lines.len() - 1) - 1;
            cell as f64 + (uv[axis] - lines[cell]) / (lines[cell + 1] - lines[cell])
        });
        DVec2::from(cells) * self.scale
    }

    /// The crossings of inner lines that no side comes close to, as parameters and places.
    pub fn nodes(&self, sides: &[[DVec2; 2]]) -> Vec<[DVec2; 2]> {
        let [columns, rows] = self.lines.each_ref().map(Vec::len);
        if columns == 2 || rows == 2 {
            return vec![];
        }
        let mut is_clear = vec![true; columns * rows];
        for &[from, to] in sides {
            for share in steps([0.0, 1.0], (from.distance(to) * 5.0) as usize + 1) {
                let point = from.lerp(to, share);
                if point.distance(point.round()) < 0.45 {
                    let node = point.round().as_usizevec2();
                    is_clear[node.y.min(rows - 1) * columns + node.x.min(columns - 1)] = false;
                }
            }
        }
        let inner = (1..rows - 1).flat_map(|row| (1..columns - 1).map(move |column| (column, row)));
        (inner.filter(|(column, row)| is_clear[row * columns + column]))
            .map(|(x, y)| {
                [DVec2::new(self.lines[0][x], self.lines[1][y]), DVec2::new(x as f64, y as f64)]
            })
            .collect()
    }
}

/// Halves the range until several curves across it are straight and untwisted in each part.
fn free_form_lines(
    patch: &Patch,
    axis: usize,
    ranges: [[f64; 2]; 2],
    fineness: &Fineness,
) -> Vec<f64> {
    let (range, [low, high]) = (ranges[axis], ranges[1 - axis]);
    let features = repeated(patch.samples(axis), patch.cycle(axis), range);
    let levels = [0.5, 0.03, 0.97, 0.29, 0.68, 0.16, 0.83].map(|share| low + (high - low) * share);
    let turns = |range: [f64; 2], level: f64| {
        let [a, b] = range.map(|t| patch.normal(uv(axis, t, level)));
        a.cross(b).length().atan2(a.dot(b))
    };
    let is_fine = |range: [f64; 2]| {
        levels.iter().all(|&level| {
            let point = |t| patch.point(uv(axis, t, level));
            let (chord, turn) = (point(range[0]).distance(point(range[1])), turns(range, level));
            (turn < 2.0 * fineness.angle || chord * turn / 8.0 < fineness.sag(0.0))
                && chord * turn / 8.0 <= fineness.most_sag
                && fineness.is_straight(point, range, &features)
        })
    };
    let nudge = 1e-7 * (range[1] - range[0]);
    let mut starts = repeated(patch.corners(axis), patch.cycle(axis), range);
    starts.retain(|&t| turns([t - nudge, t + nudge], levels[0]) > fineness.angle);
    starts.extend(range);
    refined(starts, is_fine)
}
