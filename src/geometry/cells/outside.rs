//! The faces that belong to one cell alone.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::scene::grid::{Cell, Cells, Face, Grid};

/// The cells of one job. Its table of open faces stays in the processor's cache.
const RUN: usize = 1 << 16;

/// The four least of a face's corners, each once. `None` if it has collapsed to a line.
#[inline]
pub fn face_key(corners: &[u32]) -> Option<[u32; 4]> {
    let mut key = [u32::MAX; 4];
    for &corner in corners {
        let mut carried = if key.contains(&corner) { u32::MAX } else { corner };
        for place in &mut key {
            (*place, carried) = (carried.min(*place), carried.max(*place));
        }
    }
    (key[2] != u32::MAX).then_some(key)
}

/// Each as its cell and its number there, in order.
pub fn outer_faces(grid: &Grid) -> Vec<[u32; 2]> {
    type Open = FxHashMap<u128, [u32; 2]>;
    fn toggle(open: &mut Open, key: u128, face: [u32; 2]) {
        use std::collections::hash_map::Entry;
        match open.entry(key) {
            Entry::Occupied(shared) => _ = shared.remove(),
            Entry::Vacant(new) => _ = new.insert(face),
        }
    }
    if let (Cells::Lattice(sides), []) = (&grid.cells, &grid.is_blank[..]) {
        return of_lattice(sides.map(|it| it.saturating_sub(1)));
    }
    let of_run = |run: usize| {
        let (mut open, mut room) = (Open::default(), [0; 8]);
        for index in run * RUN..grid.cells.count().min((run + 1) * RUN) {
            grid.cell(index, &mut room).for_each_face(|number, Face { nodes, corners }| {
                if let Some(key) = face_key(&nodes[..corners]) {
                    toggle(&mut open, bytemuck::cast(key), [index as u32, number as u32]);
                }
            });
        }
        open
    };
    let merged = |mut open: Open, mut other: Open| {
        if other.len() > open.len() {
            std::mem::swap(&mut open, &mut other);
        }
        other.into_iter().for_each(|(key, face)| toggle(&mut open, key, face));
        open
    };
    let runs = (0..grid.cells.count().div_ceil(RUN)).into_par_iter().map(of_run);
    let mut faces = Vec::from_iter(runs.reduce(Open::default, merged).into_values());
    faces.par_sort_unstable();
    faces
}

/// A hexahedron's faces are the low and the high one of each axis in turn.
fn of_lattice(counts: [usize; 3]) -> Vec<[u32; 2]> {
    let (strides, mut faces) = ([1, counts[0], counts[0] * counts[1]], Vec::new());
    for face in (0..6).filter(|_| !counts.contains(&0)) {
        let [axis, a, b] = [0, 1, 2].map(|it| (face / 2 + it) % 3);
        let first = face % 2 * (counts[axis] - 1) * strides[axis];
        for (i, j) in (0..counts[a]).flat_map(|i| (0..counts[b]).map(move |j| (i, j))) {
            faces.push([(first + i * strides[a] + j * strides[b]) as u32, face as u32]);
        }
    }
    faces.par_sort_unstable();
    faces
}

/// Whether the corners of a cell's face run clockwise, seen from outside. Writers differ in this.
pub fn turns_inwards(grid: &Grid, cell: Cell, number: usize) -> bool {
    let mut faces = Vec::with_capacity(6);
    cell.for_each_face(|_, Face { nodes, corners }| {
        let points = nodes[..corners].iter().map(|&it| grid.point(it));
        let middle = points.clone().sum::<DVec3>() / corners.max(1) as f64;
        let sides = points.clone().zip(points.cycle().skip(1));
        faces.push((middle, sides.map(|(a, b)| (a - middle).cross(b - middle)).sum::<DVec3>()));
    });
    let center = faces.iter().map(|it| it.0).sum::<DVec3>() / faces.len() as f64;
    let volume = |&(middle, area): &(DVec3, DVec3)| area.dot(middle - center);
    let (gap, area) =
        faces.iter().fold((DVec3::ZERO, 0.0), |(a, b), it| (a + it.1, b + it.1.length()));
    // If its faces are all wound alike, their areas cancel, and its volume tells even if it is concave.
    let are_alike = gap.length() <= 1e-6 * area;
    0.0 > if are_alike { faces.iter().map(volume).sum() } else { volume(&faces[number]) }
}
