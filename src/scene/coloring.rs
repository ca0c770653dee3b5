//! How a field's values become colours.

use std::sync::Arc;

use glam::Vec4;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::colormap::{evenly, hex};
use super::field::{joined, range_of};
use super::{Colormap, Field, Mesh, Part, Style};
use crate::cache::address;
use crate::error::{Error, Result};

pub(crate) const MOST_BANDS: u32 = 1024;
const NAN_COLOR: [u8; 4] = [169, 169, 169, 255];

/// A part's own way to be coloured by one of its fields. What the [`Style`] states outranks it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Coloring {
    /// The field's name.
    pub field: String,
    /// As [`Style::component`].
    pub component: Option<usize>,
    /// As [`Style::colormap`].
    pub colormap: Colormap,
    /// As [`Style::range`].
    pub range: Option<[f64; 2]>,
    /// As [`Style::bands`].
    pub bands: Option<u32>,
    /// As [`Style::log_scale`].
    pub log_scale: bool,
    /// As [`Style::field_opacity`].
    pub field_opacity: Vec<f32>,
    /// In sRGB with alpha. Default: grey.
    pub nan_color: Option<[u8; 4]>,
    /// Likewise, for values below and above the range. By default they get those of its ends.
    pub outside_colors: [Option<[u8; 4]>; 2],
    /// As [`Style::legend`].
    pub legend: Option<bool>,
    /// The legend's heading. By default, the field's name.
    pub title: Option<String>,
}

/// A colouring with nothing left open.
#[derive(Debug, PartialEq)]
pub(crate) struct Scale {
    pub coloring: Coloring,
    /// The first is less than the second.
    pub range: [f64; 2],
    pub title: String,
    pub has_nan: bool,
}

/// For each part, its scale if it is coloured by a field. It is empty if none is.
pub(crate) type Scales = Vec<Option<Arc<Scale>>>;

impl Coloring {
    /// By the field of that name, with the defaults.
    pub fn new(field: impl Into<String>) -> Self {
        Self { field: field.into(), ..Self::default() }
    }
}

impl Style {
    /// Whether it says how a field is shown.
    fn has_field_settings(&self) -> bool {
        self.colormap.is_some()
            || self.range.is_some()
            || self.bands.is_some()
            || self.component.is_some()
            || self.log_scale
            || !self.field_opacity.is_empty()
    }

    /// `own`, or else a new colouring, by `field` and with all that this states.
    pub(crate) fn coloring(&self, field: &str, own: Option<&Coloring>) -> Coloring {
        let mut own = own.cloned().unwrap_or_default();
        if own.field != field {
            own = Coloring { colormap: own.colormap, ..Coloring::new(field) };
        }
        if !self.field_opacity.is_empty() {
            own.field_opacity.clone_from(&self.field_opacity);
        }
        Coloring {
            component: self.component.or(own.component),
            bands: self.bands.or(own.bands),
            colormap: self.colormap.clone().unwrap_or(own.colormap),
            range: self.range.or(own.range),
            log_scale: self.log_scale || own.log_scale,
            nan_color: self.nan_color.as_deref().and_then(hex).or(own.nan_color),
            legend: self.legend.or(own.legend),
            ..own
        }
    }

    /// Leaves out all that colours by a field.
    pub(crate) fn drop_field(&mut self) {
        (self.field, self.component, self.colormap, self.range, self.bands) = Default::default();
        (self.log_scale, self.field_opacity, self.nan_color) = Default::default();
    }

    /// Whether any of `parts` is coloured by a field, or would be if it had it.
    pub(crate) fn asks_for_field(&self, parts: &[Part]) -> bool {
        self.field.is_some()
            || self.has_field_settings()
            || parts.iter().any(|part| part.coloring.is_some())
    }
}

impl Mesh {
    /// Its field of that name, with the values inside it too.
    pub(crate) fn whole_field(&self, name: &str) -> Option<&Field> {
        let own = Field::find(&self.fields, name)?;
        self.grid.as_ref().and_then(|grid| Field::find(&grid.fields, name)).or(Some(own))
    }
}

/// The names of the fields of `parts`, each once.
pub(crate) fn field_names(parts: &[Part]) -> Vec<&str> {
    let (all, mut seen) = (parts.iter().flat_map(|it| &it.mesh.fields), FxHashSet::default());
    all.map(|it| &*it.name).filter(|&it| seen.insert(it)).collect()
}

fn unknown(name: &str, parts: &[Part]) -> Error {
    let names = Vec::from_iter(field_names(parts).iter().take(20).map(|it| format!("{it:?}")));
    Error::Invalid(match names[..] {
        [] => format!("there is no field {name:?}: the model has none"),
        _ => format!("there is no field {name:?}: the model has {}", names.join(", ")),
    })
}

impl Scale {
    /// Hidden parts count towards the ranges, so that hiding one changes no other's colours.
    pub fn of_parts(style: &Style, parts: &[Part]) -> Result<Scales> {
        if !style.asks_for_field(parts) {
            return Ok(vec![]);
        }
        let implied = || field_names(parts).first().copied();
        let chosen = match &style.field {
            Some(name) => Some(&**name),
            None if parts.iter().any(|part| part.coloring.is_some()) => None,
            None => Some(implied().ok_or_else(|| {
                Error::Invalid("a colour map or a range needs a field; the model has none".into())
            })?),
        };
        let has = |part: &Part, name: &str| Field::find(&part.mesh.fields, name).is_some();
        if let Some(name) = chosen.filter(|name| !parts.iter().any(|part| has(part, name))) {
            return Err(unknown(name, parts));
        }

        let (mut colorings, mut place_of) = (Vec::<Coloring>::new(), FxHashMap::default());
        let mut places = Vec::with_capacity(parts.len());
        for part in parts {
            let own = part.coloring.as_ref();
            let name = chosen.filter(|name| has(part, name)).or(own.map(|it| &*it.field));
            if let Some(name) = name.filter(|name| !has(part, name)) {
                return Err(unknown(name, std::slice::from_ref(part)));
            }
            places.push(name.map(|name| {
                *place_of.entry((name, own.map(address))).or_insert_with(|| {
                    let new = style.coloring(name, own.map(|it| &**it));
                    colorings.iter().position(|it| *it == new).unwrap_or_else(|| {
                        colorings.push(new);
                        colorings.len() - 1
                    })
                })
            }));
        }

        let (mut found, mut seen) = (FxHashMap::<_, Extent>::default(), FxHashSet::default());
        let key = |it: &Coloring| (it.field.clone(), it.component, it.log_scale);
        for (part, place) in parts.iter().zip(&places).filter_map(|(a, b)| Some((a, (*b)?))) {
            let coloring = &colorings[place];
            let field = part.mesh.whole_field(&coloring.field);
            if let Some(field) = field.filter(|_| seen.insert((address(&part.mesh), place))) {
                found.entry(key(coloring)).or_default().add(field, coloring)?;
            }
        }
        let scales = colorings.into_iter().map(|it| found[&key(&it)].scale(it).map(Arc::new));
        let scales: Vec<_> = scales.collect::<Result<_>>()?;
        Ok(places.into_iter().map(|place| Some(scales[place?].clone())).collect())
    }

    /// Those that get a legend, each once. `shown` says which parts show.
    pub fn with_legends(scales: &Scales, shown: &[bool]) -> Vec<Arc<Self>> {
        let mut distinct = Vec::<Arc<Self>>::new();
        for scale in scales.iter().zip(shown).filter(|it| *it.1).filter_map(|it| it.0.as_ref()) {
            if scale.coloring.legend != Some(false) && !distinct.contains(scale) {
                distinct.push(scale.clone());
            }
        }
        distinct
    }

    /// Where `value` lies in the range: 0 at its low end and 1 at its high.
    pub fn share_of(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        match self.coloring.log_scale {
            // As in VTK, what has no logarithm counts as far below the range.
            true if value <= 0.0 => -1.0,
            true => (value / low).ln() / (high / low).ln(),
            false => (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0),
        }
    }

    /// A function from a share of the range to its colour, in sRGB with alpha.
    pub fn sampler(&self) -> impl Fn(f32) -> Vec4 {
        let (Coloring { bands, field_opacity, .. }, color_at) =
            (&self.coloring, self.coloring.colormap.sampler());
        move |share| {
            let color = color_at(match *bands {
                None => share,
                Some(1) => 0.5,
                Some(count) => (share * count as f32).floor() / (count - 1) as f32,
            });
            match field_opacity[..] {
                [] => color,
                _ => color.with_w(color.w * evenly(field_opacity, share, Vec4::splat).x),
            }
        }
    }

    pub fn nan_color(&self) -> [u8; 4] {
        self.coloring.nan_color.unwrap_or(NAN_COLOR)
    }
}

/// What the fields of one name hold.
#[derive(Default)]
struct Extent {
    range: Option<[f64; 2]>,
    has_nan: bool,
    is_vector: bool,
}

impl Extent {
    fn add(&mut self, field: &Field, coloring: &Coloring) -> Result<()> {
        let &Coloring { component, log_scale, .. } = coloring;
        if let Some(component) = component.filter(|&it| it >= field.components) {
            let (name, last) = (&field.name, field.components.saturating_sub(1));
            return Err(Error::Invalid(format!(
                "the field {name:?} has no component {component}: they are numbered from 0 to {last}"
            )));
        }
        let own = range_of(field.scalars(component).filter(|&it| it > 0.0 || !log_scale));
        self.range = self.range.into_iter().chain(own).reduce(joined);
        self.has_nan |= field.scalars(component).any(f64::is_nan);
        self.is_vector |= field.components > 1;
        Ok(())
    }

    fn scale(&self, coloring: Coloring) -> Result<Scale> {
        let Coloring { field, component, log_scale, .. } = &coloring;
        let range = match coloring.range.or(self.range) {
            Some([low, _]) if *log_scale && low <= 0.0 => None,
            None if *log_scale => None,
            // A constant gets the middle colour.
            Some([low, high]) if low == high => {
                let margin = if low.is_normal() { low.abs() / 10.0 } else { 1.0 };
                Some([(low - margin).max(f64::MIN), (low + margin).min(f64::MAX)])
            }
            range => range.or(Some([0.0, 1.0])),
        };
        let no_logarithm =
            || Error::Invalid(format!("a logarithmic scale of {field:?} needs a range above 0"));
        let title = coloring.title.clone().unwrap_or_else(|| match component {
            Some(component) if self.is_vector => format!("{field} [{component}]"),
            _ => field.clone(),
        });
        Ok(Scale { range: range.ok_or_else(no_logarithm)?, title, has_nan: self.has_nan, coloring })
    }
}
