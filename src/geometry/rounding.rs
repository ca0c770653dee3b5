//! How finely a mesh's coordinates were written down.
//!
//! Round numbers are not rounded numbers: a cube of side 10 is known to far better than 1. So a
//! coarse step counts only as far as the coordinates bear it out.

use glam::DVec3;
use rustc_hash::FxHashSet;

use crate::scene::{Bounds, Mesh};

/// Of a mesh's vertices, about this many are looked at.
const SAMPLE_SIZE: usize = 128;
/// This many different values that use the last digit show that they were cut off there.
const EVIDENCE: usize = 16;
/// How far rounding to a step moves a point, in steps.
const REACH: f64 = 0.87;
/// What arithmetic in 32 bits leaves, as a share of the largest coordinate.
const NOISE: f64 = 5e-7;
/// Further from the origin than this many times its size, a body in 64 bits gains no more noise.
const FARTHEST: f64 = 50.0;

pub fn sample(mesh: &Mesh) -> impl Iterator<Item = DVec3> {
    let indices = mesh.primitives.indices();
    let stride = (indices.len() / SAMPLE_SIZE) | 1;
    indices.iter().step_by(stride).map(|&it| mesh.positions[it as usize])
}

/// The way that a set of coordinates was written.
#[derive(Clone, Copy)]
pub struct Notation {
    /// How far apart one point may lie in two files, if it has a fixed number of decimals.
    by_decimals: f64,
    /// The same for a fixed number of significant digits, in units of the first digit.
    by_digits: f64,
    is_single_precision: bool,
    is_irregular: bool,
    size: f64,
}

fn decade(value: f64) -> f64 {
    10_f64.powi(value.abs().log10().floor() as i32)
}

fn is_single(value: f64) -> bool {
    f64::from(value as f32) == value
}

/// The most places after `unit`'s that any of `values` needs, and the values that need them all.
fn places(values: &[f64], unit: impl Fn(f64) -> f64) -> Option<(i32, Vec<f64>)> {
    let (mut most, mut longest) = (0, Vec::new());
    for &value in values {
        let (scaled, slack) = (value / unit(value), if is_single(value) { 6.1e-8 } else { 1e-14 });
        let is_whole = |places: &i32| {
            let shifted = scaled * 10_f64.powi(*places);
            (shifted.round() - shifted).abs() <= slack * shifted
        };
        let own = (0..=9).find(is_whole)?;
        if own > most {
            (most, longest) = (own, Vec::new());
        }
        longest.extend((own == most).then_some(value));
    }
    Some((most, longest))
}

impl Notation {
    pub fn of(points: impl Iterator<Item = DVec3> + Clone) -> Self {
        let size = Bounds::of_points(points.clone()).map_or(0.0, |it| it.size().length());
        let distinct: FxHashSet<u64> =
            points.flat_map(|it| it.abs().to_array()).map(f64::to_bits).collect();
        let values =
            Vec::from_iter(distinct.into_iter().map(f64::from_bits).filter(|&it| it > 0.0));
        // Two files that were each rounded may lie on opposite sides of the truth.
        let by_decimals = places(&values, |_| 1.0).map_or(0.0, |(decimals, longest)| {
            let step = 10_f64.powi(-decimals);
            let is_fine = decimals > 3 || step <= 1e-4 * size;
            match decimals {
                3.. if longest.len() >= EVIDENCE && is_fine && step <= 1e-2 * size => {
                    2.0 * REACH * step
                }
                3.. if step <= 1e-3 * size => REACH * step,
                _ => 0.0,
            }
        });
        let by_digits = places(&values, decade).map_or(0.0, |(decimals, longest)| {
            let spans_decades = longest.iter().any(|&it| decade(it) != decade(longest[0]));
            let is_borne_out =
                longest.len() >= EVIDENCE && (decimals >= 5 || decimals >= 3 && spans_decades);
            if is_borne_out { 2.0 * REACH * 10_f64.powi(-decimals) } else { 0.0 }
        });
        let is_odd = |value: &&f64| (**value as f32).to_bits() % 2 == 1;
        Self {
            by_decimals,
            by_digits,
            is_single_precision: values.iter().all(|&it| is_single(it)),
            is_irregular: values.iter().filter(is_odd).count() >= EVIDENCE / 2,
            size,
        }
    }

    /// Whether enough values were seen for this to hold whatever others in the file are like.
    pub fn is_borne_out(&self) -> bool {
        self.is_irregular
    }

    /// How far apart two copies of a body with these `bounds` may lie by rounding alone.
    pub fn limit(&self, bounds: Bounds) -> f64 {
        let largest = bounds.min.abs().max(bounds.max.abs()).max_element().max(1e-30);
        let last_bit = f64::from(f32::EPSILON) * largest.log2().floor().exp2();
        let is_single =
            self.is_single_precision && (self.is_irregular || last_bit <= 1e-3 * self.size);
        let size = bounds.size().length().max(1e-9 * largest);
        (NOISE * largest.min(FARTHEST * size))
            .max(if is_single { 2.5 * last_bit } else { 0.0 })
            .max(self.by_decimals)
            .max(self.by_digits * decade(largest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(points: &[DVec3]) -> f64 {
        let bounds = Bounds::of_points(points.iter().copied()).unwrap();
        Notation::of(points.iter().copied()).limit(bounds)
    }

    fn ring(center: f64, write: impl Fn(f64) -> String) -> Vec<DVec3> {
        let point = |it: f64| DVec3::new(it.cos(), it.sin(), it / 40.0) * 20.0 + center;
        (0..40).map(|it| point(it.into()).map(|it| write(it).parse().unwrap())).collect()
    }

    #[test]
    fn the_limit_follows_the_digits_that_were_written() {
        for (points, expected) in [
            (ring(0.0, |it| format!("{it:.3}")), 1.74e-3),
            (ring(0.0, |it| format!("{it:.4e}")), 1.74e-3),
            (ring(5e6, |it| format!("{it:.3}")), 1.74e-3),
            (ring(5e6, |it| f64::from(it as f32).to_string()), 1.25),
            (ring(0.0, |it| it.to_string()), 1e-5),
        ] {
            assert!(
                (limit(&points) / expected - 1.0).abs() < 0.01,
                "{expected}: {}",
                limit(&points)
            );
        }
    }

    #[test]
    fn round_numbers_are_not_taken_for_rounded_ones() {
        for corner in [10.0, 10.5, 1000.25, 0.002] {
            assert!(limit(&[DVec3::ZERO, DVec3::splat(corner)]) < 1e-6 * corner, "{corner}");
        }
        assert!(limit(&[DVec3::splat(4e6), DVec3::splat(4e6 + 10.0)]) < 1e-3);
    }
}
