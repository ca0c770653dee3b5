//! Values that a mesh carries, such as a simulation's.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// What has a field's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Association {
    /// Each of the mesh's positions. Between them, values are interpolated.
    Points,
    /// Each of its triangles, lines or points.
    Cells,
}

/// A named number, vector or tensor for each point or cell of a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// What options and legends call it.
    pub name: String,
    /// What has its values.
    pub on: Association,
    /// The numbers in one value: 1 or more.
    pub components: usize,
    /// One value after another. NaN stands for none.
    pub values: Vec<f64>,
}

impl Field {
    /// A field with one number for each point or cell.
    pub fn new(name: impl Into<String>, on: Association, values: Vec<f64>) -> Self {
        Self { name: name.into(), on, components: 1, values }
    }

    pub(crate) fn value(&self, index: usize) -> &[f64] {
        &self.values[index * self.components..][..self.components]
    }

    /// One `component` of each value, or else its length. A lone number keeps its sign.
    pub(crate) fn scalars(
        &self,
        component: Option<usize>,
    ) -> impl IndexedParallelIterator<Item = f64> {
        let component = if self.components == 1 { Some(0) } else { component };
        let scalar = move |value: &[f64]| match component {
            Some(component) => value.get(component).copied().unwrap_or(f64::NAN),
            None => value.iter().map(|it| it * it).sum::<f64>().sqrt(),
        };
        self.values.par_chunks_exact(self.components.max(1)).with_min_len(1 << 14).map(scalar)
    }

    /// With the values at `places`.
    pub(crate) fn gathered(&self, places: &[u32]) -> Self {
        self.with_values(places.iter().flat_map(|&it| self.value(it as usize)).copied().collect())
    }

    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { name: self.name.clone(), values, ..*self }
    }

    /// The one of that name; of two, the one on points.
    pub(crate) fn find<'a>(fields: &'a [Self], name: &str) -> Option<&'a Self> {
        fields.iter().filter(|it| it.name == name).min_by_key(|it| it.on)
    }
}

/// NaN equals itself here.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|it| bytemuck::cast_slice::<_, u64>(&it.values));
        (&self.name, self.on, self.components) == (&other.name, other.on, other.components)
            && own == others
    }
}

/// The least and the greatest of those `values` that are finite.
pub(crate) fn range_of(values: impl ParallelIterator<Item = f64>) -> Option<[f64; 2]> {
    values.filter(|it| it.is_finite()).map(|it| [it; 2]).reduce_with(joined)
}

pub(crate) fn joined(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}
