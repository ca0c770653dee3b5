//! A body's fields, as a few sums.
//!
//! Each sum weighs the values by a wave across the body. So the order of points and cells is nothing
//! to it, and one value that changes, or two that swap, alter it.

use std::collections::BTreeMap;

use flate2::Crc;
use glam::DVec3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::scene::field::{joined, range_of};
use crate::scene::{Association, Bounds, Field, Mesh, Part};

/// In radians along the diagonal of the body's box.
const WAVES: [[f64; 3]; 6] = [
    [2.3, 1.1, -1.7],
    [-1.3, 2.9, 1.9],
    [7.1, -4.3, 5.9],
    [-5.3, -8.9, 6.7],
    [23.9, 17.3, -29.3],
    [-19.1, 31.7, 13.7],
];
/// How far rounding to 32 bits may move a value, as a share of itself; and through the places, as a
/// share of its distance from the mean.
const ROUNDINGS: [f64; 2] = [2e-7, 2e-5];

/// For each field, by its name.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Values(BTreeMap<String, Sums>);

/// Numbers are kept as their bits.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Sums {
    /// The least, the greatest and the mean; and how far each may be off.
    levels: ([u64; 3], u64),
    waves: ([u64; 6], u64),
    /// The numbers in one value, and those in all that are not finite.
    counts: [usize; 2],
    /// A checksum of the parts' own colourings by it, if they have any.
    coloring: Option<u32>,
}

impl Values {
    pub fn of(parts: &[&Part]) -> Self {
        let mut by_name = BTreeMap::<&str, Vec<(&Mesh, &Field)>>::new();
        for Part { mesh, .. } in parts {
            for field in mesh.grid.as_ref().map_or(&mesh.fields, |grid| &grid.fields) {
                by_name.entry(&field.name).or_default().push((mesh, field));
            }
        }
        let of_name = |(name, fields): (&str, Vec<_>)| {
            let own = parts.iter().filter_map(|it| it.coloring.as_deref());
            let own = Vec::from_iter(own.filter(|it| it.field == name));
            let mut crc = Crc::new();
            crc.update(&serde_json::to_vec(&own).unwrap_or_default());
            (name.into(), Sums { coloring: own.first().map(|_| crc.sum()), ..Sums::of(&fields) })
        };
        Self(by_name.into_iter().map(of_name).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a String, [&'a Sums; 2])> {
        self.0.iter().filter_map(|(name, own)| Some((name, [own, other.0.get(name)?])))
    }

    /// The fields that both have, with other values.
    pub fn changed_from(&self, other: &Self) -> Vec<String> {
        self.shared(other).filter(|(_, [a, b])| !a.matches(b)).map(|it| it.0.clone()).collect()
    }

    pub fn is_colored_like(&self, other: &Self) -> bool {
        self.shared(other).all(|(_, [a, b])| a.coloring == b.coloring)
    }

    /// The fields that `other` lacks.
    pub fn beyond<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = String> {
        self.0.keys().filter(|it| !other.0.contains_key(*it)).cloned()
    }
}

/// Where value number `index` of `field` lies.
fn place_of(mesh: &Mesh, field: &Field, index: usize) -> DVec3 {
    let middle = |nodes: &[u32], points: &[DVec3]| {
        nodes.iter().map(|&it| points[it as usize]).sum::<DVec3>() / nodes.len().max(1) as f64
    };
    let each = mesh.primitives.corners_each();
    match (&mesh.grid, field.on) {
        (Some(grid), Association::Points) => grid.points[index],
        (None, Association::Points) => mesh.positions[index],
        (Some(grid), _) => middle(&grid.cell(index, &mut [0; 8]).distinct_nodes(), &grid.points),
        (None, _) => middle(&mesh.primitives.indices()[index * each..][..each], &mesh.positions),
    }
}

impl Sums {
    fn of(fields: &[(&Mesh, &Field)]) -> Self {
        let numbers = || fields.iter().flat_map(|it| &it.1.values).copied();
        let ranges = fields.iter().filter_map(|it| range_of(it.1.values.par_iter().copied()));
        let [least, most] = ranges.reduce(joined).unwrap_or_default();
        let (unit, finite) =
            (least.abs().max(most.abs()).max(1e-300), || numbers().filter(|it| it.is_finite()));
        let count = finite().count();
        let mean = finite().map(|it| it / unit).sum::<f64>() / count.max(1) as f64;
        let spread =
            |about: f64| finite().map(|it| (it / unit - about).powi(2)).sum::<f64>().sqrt();

        let corners = fields.iter().flat_map(|it| &it.0.positions).copied();
        let bounds = Bounds::of_points(corners).unwrap_or(Bounds::at(DVec3::ZERO));
        let (size, mut waves) = (bounds.size().length().max(f64::MIN_POSITIVE), [0.0; 6]);
        for &(mesh, field) in fields {
            for (index, value) in field.values.chunks_exact(field.components).enumerate() {
                let place = (place_of(mesh, field, index) - bounds.center()) / size;
                for (component, &number) in value.iter().enumerate() {
                    let weight = if number.is_finite() { number / unit - mean } else { 1.0 };
                    for (sum, wave) in waves.iter_mut().zip(WAVES) {
                        *sum += weight * (place.dot(wave.into()) + 0.7 + component as f64).sin();
                    }
                }
            }
        }
        // Far from the origin, the places are rounded more coarsely.
        let reach = (bounds.min.abs().max(bounds.max.abs()).max_element() / size).clamp(1.0, 100.0);
        let gaps = numbers().count() - count;
        let slack = ROUNDINGS[0] * spread(0.0)
            + ROUNDINGS[1] * reach * (spread(mean) + (gaps as f64).sqrt());
        Self {
            levels: ([least, most, mean * unit].map(f64::to_bits), (ROUNDINGS[0] * unit).to_bits()),
            waves: (waves.map(|it| (it * unit).to_bits()), (slack * unit).to_bits()),
            counts: [fields[0].1.components, gaps],
            coloring: None,
        }
    }

    fn matches(&self, other: &Self) -> bool {
        fn agree<const N: usize>(a: &([u64; N], u64), b: &([u64; N], u64)) -> bool {
            let slack = f64::from_bits(a.1).max(f64::from_bits(b.1));
            let mut pairs = a.0.into_iter().zip(b.0);
            pairs.all(|(a, b)| a == b || (f64::from_bits(a) - f64::from_bits(b)).abs() <= slack)
        }
        self.counts == other.counts
            && agree(&self.levels, &other.levels)
            && agree(&self.waves, &other.waves)
    }
}
