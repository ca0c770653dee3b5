//! Light that is carried through a grid slice by slice, from each of many directions.
//!
//! It spreads a little at each step, so each direction stands for a cone, and there is no noise.

use std::sync::Mutex;

use glam::{UVec2, UVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::matter::{Faces, MARGIN, Matter};
use crate::scene::surroundings::Occlusion;

/// The shares of the grid's diagonal over which what blocks light loses 1/e of its effect.
const REACH: f32 = 0.16;
const GROUND_REACH: f32 = 0.3;
/// The cells by which light moves sideways in one step. Light along an axis would graze the faces of
/// boxes, and carry the shadow of one side onto the next.
const SLOPES: [f32; 4] = [-0.75, -0.25, 0.25, 0.75];
const GROUND_SLOPES: [f32; 5] = [-0.8, -0.4, 0.0, 0.4, 0.8];
/// The weight of the second band of spherical harmonics. Under a cosine it is 2, but then what lies
/// behind a surface counts as light, and hides faint shadows. At this an open plane comes to about 0.
const LEANING: f32 = 1.93;
/// The most cells by which the ground reaches beyond the grid.
const MOST_BORDER: u32 = 64;
/// Sums are whole numbers of this many to 1, so that their order does not matter.
const SCALE: f32 = 16_000.0;

/// The light from one direction, in one slice.
struct Beam {
    /// From a cell towards the light, to the slice before.
    step: Vec3,
    slope: Vec2,
    /// That of its spread in one step, in square cells.
    variance: f32,
    fading: f32,
    width: usize,
    /// The share that is blocked, in each cell.
    blocked: Vec<f32>,
}

impl Beam {
    fn advance(&mut self, scratch: &mut Vec<f32>, cells: &[(usize, Faces)]) {
        let (width, count) = (self.width, self.blocked.len());
        let taps = |slope: f32, factor: f32| {
            let spread = (self.variance + slope * slope).min(0.95).max(slope.abs());
            [(spread - slope) / 2.0, 1.0 - spread, (spread + slope) / 2.0].map(|it| it * factor)
        };
        scratch.clear();
        scratch.resize(count + 2 * width, 0.0);
        let [before, own, after] = taps(self.slope.x, 1.0);
        for (row, out) in self.blocked.chunks(width).zip(scratch[width..].chunks_mut(width)) {
            (out[0], out[width - 1]) =
                (row[0] * own + row[1] * after, row[width - 2] * before + row[width - 1] * own);
            mix(&mut out[1..width - 1], [row, &row[1..], &row[2..]], [before, own, after]);
        }
        mix(
            &mut self.blocked,
            [scratch, &scratch[width..], &scratch[2 * width..]],
            taps(self.slope.y, self.fading),
        );
        for (place, faces) in cells {
            self.blocked[*place] =
                1.0 - (1.0 - self.blocked[*place]) * faces.transmittance(self.step);
        }
    }

    /// Its solid angle, up to a factor.
    fn weight(&self) -> f32 {
        self.step.length().powi(-3)
    }
}

fn mix(out: &mut [f32], [a, b, c]: [&[f32]; 3], weights: [f32; 3]) {
    let (count, whole) = (out.len(), out.len() / 4 * 4);
    // The last term keeps the tails from becoming subnormal, which is slow.
    let sum = |a: Vec4, b: Vec4, c: Vec4| a * weights[0] + b * weights[1] + c * weights[2] + 1e-20;
    let four = |values: &[f32], at: usize| Vec4::from_slice(&values[at..at + 4]);
    for at in (0..whole).step_by(4) {
        sum(four(a, at), four(b, at), four(c, at)).write_to_slice(&mut out[at..]);
    }
    for at in whole..count {
        out[at] = sum(Vec4::splat(a[at]), Vec4::splat(b[at]), Vec4::splat(c[at])).x;
    }
}

/// The grid cut across one axis, with a `border` of more cells round each slice.
struct Slices {
    /// Along a slice's rows, along its columns, and across it.
    axes: [usize; 3],
    size: UVec2,
    cells: Vec<Vec<(usize, Faces)>>,
}

impl Slices {
    fn new(matter: &Matter, across: usize, border: u32) -> Self {
        let axes @ [u, v, _] = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][across];
        let size = UVec2::new(matter.size[u], matter.size[v]) + 2 * border;
        let mut cells = vec![Vec::new(); matter.size[across] as usize];
        for &(place, faces) in &matter.cells {
            let index = (place[v] + border) * size.x + place[u] + border;
            cells[place[across] as usize].push((index as usize, faces));
        }
        Self { axes, size, cells }
    }

    /// From the side that has this `sign`, fading over `reach` cells.
    fn beams(&self, slopes: &[f32], variance: f32, sign: f32, reach: f32) -> Vec<Beam> {
        let slopes = slopes.iter().flat_map(|&x| slopes.iter().map(move |&y| Vec2::new(x, y)));
        let beam = |slope: Vec2| {
            let step = Vec3::AXES[self.axes[0]] * slope.x
                + Vec3::AXES[self.axes[1]] * slope.y
                + Vec3::AXES[self.axes[2]] * sign;
            let blocked = vec![0.0; self.size.element_product() as usize];
            Beam {
                step,
                slope,
                variance,
                fading: (-step.length() / reach).exp(),
                width: self.size.x as usize,
                blocked,
            }
        };
        slopes.map(beam).collect()
    }
}

pub fn occlusion(matter: &Matter) -> Occlusion {
    let Matter { origin, cell, size, .. } = *matter;
    let (sums, strides) = (
        Mutex::new(vec![[0_i16; 4]; size.element_product() as usize]),
        UVec3::new(1, size.x, size.x * size.y),
    );
    (0..6).into_par_iter().for_each(|side| {
        let (slices, sign) = (Slices::new(matter, side / 2, 0), [1.0, -1.0][side % 2]);
        let mut beams = slices.beams(&SLOPES, 0.25, sign, REACH * size.as_vec3().length());
        let (total, count) =
            (6.0 * beams.iter().map(Beam::weight).sum::<f32>(), slices.cells.len());
        let (mut scratch, mut own) =
            (Vec::new(), vec![Vec4::ZERO; slices.size.element_product() as usize]);
        let [along_u, along_v, across] = slices.axes.map(|it| strides[it] as usize);
        for slice in (0..count).map(|it| if sign > 0.0 { count - 1 - it } else { it }) {
            own.fill(Vec4::ZERO);
            for beam in &mut beams {
                beam.advance(&mut scratch, &slices.cells[slice]);
                let basis = Vec4::from((1.0, LEANING * beam.step.normalize()))
                    * (SCALE * beam.weight() / total);
                own.iter_mut()
                    .zip(&beam.blocked)
                    .for_each(|(sum, &blocked)| *sum += basis * blocked);
            }
            let mut sums = sums.lock().unwrap_or_else(|it| it.into_inner());
            for (v, row) in own.chunks(slices.size.x as usize).enumerate() {
                for (u, value) in row.iter().enumerate() {
                    let sum = &mut sums[slice * across + v * along_v + u * along_u];
                    *sum = (glam::I16Vec4::from(*sum) + value.as_i16vec4()).into();
                }
            }
        }
    });
    let zero = Vec4::new(0.5, 128.5, 128.5, 128.5);
    let texel = |sum: [i16; 4]| {
        (glam::I16Vec4::from(sum).as_vec4() * (255.0 / SCALE) + zero).as_u8vec4().into()
    };
    let texels =
        sums.into_inner().unwrap_or_else(|it| it.into_inner()).into_par_iter().map(texel).collect();
    Occlusion { origin, cell, size, texels }
}

/// The share of the light from above that does not reach the ground, under each cell and `border` more.
pub struct Shadow {
    pub size: UVec2,
    pub border: u32,
    pub blocked: Vec<f32>,
}

pub fn shadow(matter: &Matter) -> Shadow {
    let border = (matter.size.y * 3 / 4 + 4).min(MOST_BORDER);
    let slices = Slices::new(matter, 1, border);
    let mut beams =
        slices.beams(&GROUND_SLOPES, 0.45, 1.0, GROUND_REACH * matter.size.as_vec3().length());
    beams.par_iter_mut().for_each(|beam| {
        let mut scratch = Vec::new();
        // On a little under the ground, so that even a flat model's shadow has a soft rim.
        for cells in slices.cells[MARGIN as usize - 3..].iter().rev() {
            beam.advance(&mut scratch, cells);
        }
    });
    let total: f32 = beams.iter().map(Beam::weight).sum();
    let blocked = (0..slices.size.element_product()).map(|index| {
        let place = UVec2::new(index % slices.size.x, index / slices.size.x);
        let inside = place.min(slices.size - 1 - place).as_vec2() / (0.8 * border as f32);
        let fade = inside.min(Vec2::ONE).map(|it| it * it * (3.0 - 2.0 * it)).element_product();
        fade * beams.iter().map(|it| it.blocked[index as usize] * it.weight()).sum::<f32>() / total
    });
    Shadow { size: slices.size, border, blocked: blocked.collect() }
}
