//! Many units of one size, such as the bricks of a wall or the plates of a stack.
//!
//! Each gets few rays, so by chance some seem to hide their neighbours. That is believed only of a
//! crowd that is *deep*: one that has members which cannot be seen at all.

use crate::scene::Bounds;

/// A crowd has at least this many members, whose diagonals lie within this ratio.
const CROWD: (usize, f64) = (50, 1.1);
/// With fewer members than this it must have this share of all the area. The pins of a connector
/// are no crowd.
const SMALL_CROWD: (usize, f64) = (1000, 0.5);
/// It is deep if this share of its members are seen by less than this share of their rays.
const BURIED: (f32, f32) = (0.05, 0.05);

pub struct Crowds {
    /// Each unit's box, and the number of its crowd.
    units: Vec<(Option<Bounds>, Option<usize>)>,
    crowds: usize,
}

impl Crowds {
    pub fn new(boxes: Vec<Option<Bounds>>, areas: &[f64]) -> Self {
        let least_area = SMALL_CROWD.1 * areas.iter().sum::<f64>();
        let mut all = Self { units: boxes.into_iter().map(|it| (it, None)).collect(), crowds: 0 };
        let mut by_size = Vec::from_iter((0..all.count()).map(|unit| (all.size(unit), unit)));
        by_size.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = &by_size[by_size.partition_point(|it| it.0 == 0.0)..];
        while let Some(&(least, _)) = rest.first() {
            let alike = rest.partition_point(|it| it.0 <= least * CROWD.1);
            let area = || rest[..alike].iter().map(|it| areas[it.1]).sum::<f64>();
            let is_crowd = alike >= SMALL_CROWD.0 || alike >= CROWD.0 && area() >= least_area;
            if is_crowd {
                rest[..alike].iter().for_each(|&(_, unit)| all.units[unit].1 = Some(all.crowds));
                all.crowds += 1;
            }
            rest = &rest[if is_crowd { alike } else { 1 }..];
        }
        all
    }

    pub fn count(&self) -> usize {
        self.units.len()
    }

    /// Its diagonal.
    pub fn size(&self, unit: usize) -> f64 {
        self.units[unit].0.map_or(0.0, |it| it.size().length())
    }

    pub fn is_in_crowd(&self, unit: usize) -> bool {
        self.units[unit].1.is_some()
    }

    /// The crowd of `outer`, unless `inner` is smaller and has its middle within the box of that.
    pub fn beside(&self, outer: usize, inner: usize) -> Option<usize> {
        let (bounds, crowd) = self.units[outer];
        let holds = || {
            self.size(inner) * CROWD.1 < self.size(outer)
                && bounds
                    .zip(self.units[inner].0)
                    .is_some_and(|(own, it)| own.touches(Bounds::at(it.center())))
        };
        crowd.filter(|_| !holds())
    }

    /// For each crowd. `seen` gives the share of its rays that see a unit, if it counts.
    pub fn are_deep(&self, seen: impl Fn(usize) -> Option<f32>) -> Vec<bool> {
        let mut counts = vec![[0.0; 2]; self.crowds];
        for (unit, &(_, crowd)) in self.units.iter().enumerate() {
            if let Some((crowd, seen)) = crowd.zip(seen(unit)) {
                counts[crowd][usize::from(seen < BURIED.1)] += 1.0;
            }
        }
        counts.into_iter().map(|[open, buried]| buried > BURIED.0 * (open + buried)).collect()
    }
}
