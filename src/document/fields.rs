//! The model's fields, and the legends of those on show.

use std::sync::Arc;

use super::Stage;
use crate::scene::coloring::{Scale, field_names};
use crate::scene::{Coloring, Part};

#[derive(Default)]
pub struct Fields {
    /// Each with the number of its components.
    pub all: Vec<(String, usize)>,
    /// They take a pass over the values, so they are kept with the settings that gave them.
    scales: Option<(Option<String>, Coloring, Vec<Arc<Scale>>)>,
}

impl Fields {
    pub fn of(parts: &[Part]) -> Self {
        let components = |name: &str| {
            let own = parts.iter().filter_map(|part| part.mesh.whole_field(name));
            own.map(|it| it.components).min().unwrap_or(1)
        };
        let all = field_names(parts).into_iter().map(|it| (it.into(), components(it))).collect();
        Self { all, scales: None }
    }

    /// Each once. The one that the style's field has comes first.
    pub fn scales(&mut self, stage: &Stage) -> &[Arc<Scale>] {
        let (style, parts) = (&stage.style, stage.parts());
        let settings = style.coloring("", None);
        self.scales.take_if(|known| (&known.0, &known.1) != (&style.field, &settings));
        let make = || {
            // The picture reports any fault.
            let mut distinct = Vec::<Arc<Scale>>::new();
            for scale in Scale::of_parts(style, parts).into_iter().flatten().flatten() {
                distinct.extend((!distinct.contains(&scale)).then_some(scale));
            }
            distinct.sort_by_key(|it| Some(&it.coloring.field) != style.field.as_ref());
            (style.field.clone(), settings, distinct)
        };
        &self.scales.get_or_insert_with(make).2
    }
}

/// To so many significant `digits`.
pub fn reading(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}
