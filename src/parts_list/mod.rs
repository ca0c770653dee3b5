//! A scene as an engineer counts it: items, with their quantities and masses.

mod copies;
mod density;
mod items;
mod mass;
mod table;

use glam::DVec3;
use serde::Serialize;

pub(crate) use self::mass::{Mass, Scales};
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::load::Loaded;
use crate::scene::validate::check_density;
use crate::scene::{Scene, Unit};

/// How the parts are counted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PartsOptions {
    /// Take the subassemblies this many levels below the root as items. By default, none is one.
    pub depth: Option<usize>,
    /// The model's unit. With none, masses are those of a model in millimetres.
    pub unit: Option<Unit>,
}

/// A product with all its solids, a distinct body, or a subassembly.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Item {
    /// Its number in the list, from 1.
    pub item: usize,
    /// What its file calls it.
    pub name: String,
    /// How many there are.
    pub quantity: usize,
    /// Of one, within its true faces; `None` if none of its bodies is closed.
    pub volume: Option<f64>,
    /// Of one, in grams; `None` unless each of its closed bodies has a density.
    pub mass: Option<f64>,
    /// Of the first one, in the world.
    pub center_of_mass: Option<DVec3>,
    /// How many bodies of one are not closed, and so are left out of its volume and mass.
    pub open_bodies: usize,
    /// For each one, the indices of its parts in [`Scene::parts`].
    #[serde(skip)]
    pub parts: Vec<Vec<usize>>,
    #[serde(skip)]
    pub(crate) weighed: Mass,
}

/// A scene's items. `Display` is a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PartsList {
    /// In the order in which the scene first has them.
    pub items: Vec<Item>,
    /// Of the whole, in grams; `None` unless each closed body has a density.
    pub mass: Option<f64>,
    /// Of the whole.
    pub center_of_mass: Option<DVec3>,
    /// Of its lengths, if that is known.
    pub unit: Option<Unit>,
    /// What the masses leave out or take for granted.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) weighed: Mass,
}

impl PartsOptions {
    /// The defaults, with the unit of the files that were loaded.
    pub fn of(loaded: &Loaded) -> Self {
        Self { unit: loaded.unit, ..Self::default() }
    }
}

/// Lists the visible bodies as items. The style's `hide` and `only` count.
///
/// # Errors
/// [`Error::Invalid`] if a part holds a value that cannot be drawn, or a density that nothing has.
pub fn parts(scene: &Scene, options: &PartsOptions) -> Result<PartsList> {
    let scene = &*scene.posed()?;
    let bodies = selection::bodies(scene)?;
    let mut densities = scene.parts.iter().filter_map(|part| part.density);
    densities.try_for_each(check_density).map_err(Error::Invalid)?;
    let scales = Scales::new(&scene.parts, &bodies, options.unit);
    let item = |(item, items::Kind { name, instances })| {
        let weighed = scales.total(instances[0].iter().copied());
        let parts_of = |own: &Vec<usize>| own.iter().flat_map(|&it| &bodies[it]).copied().collect();
        Item {
            item,
            name,
            quantity: instances.len(),
            volume: weighed.volume(),
            mass: weighed.grams(),
            center_of_mass: weighed.center(),
            open_bodies: weighed.open_bodies,
            parts: instances.iter().map(parts_of).collect(),
            weighed,
        }
    };
    let weighed = scales.total(0..bodies.len());
    Ok(PartsList {
        items: (1..).zip(items::kinds(scene, &bodies, options.depth)).map(item).collect(),
        mass: weighed.grams(),
        center_of_mass: weighed.center(),
        unit: options.unit,
        warnings: scales.warnings(),
        weighed,
    })
}

/// That of the item that the part of this index belongs to.
pub(crate) fn number_of(items: &[Item], part: usize) -> Option<usize> {
    items.iter().find(|item| item.parts.iter().any(|it| it.contains(&part))).map(|it| it.item)
}
