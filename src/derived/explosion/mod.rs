//! Where exploding moves each body, when it goes by items or along axes.

mod blocking;
mod sequence;

use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::{DAffine3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::assembly::Body;
use super::selection::some_of;
use crate::error::{Error, Result};
use crate::scene::tree::Lineage;
use crate::scene::{
    Bounds, ExplodeAlong, Material, Mesh, Part, Primitives, Role, Scene, Shading, Style, Tree,
};
use crate::timing::timed;

/// Of `auto`.
const MOST_ITEMS: usize = 2000;
/// In sRGB, and in pixels.
const TRAIL_COLOR: Vec3 = Vec3::new(0.45, 0.48, 0.54);
const TRAIL_WIDTH: f32 = 0.75;

/// Bodies that move as one.
struct Item {
    name: String,
    /// Indices among the assembly's.
    bodies: Vec<usize>,
    bounds: Bounds,
}

/// How an item moves, at a factor of 1.
#[derive(Clone, Copy, Default)]
struct Move {
    offset: DVec3,
    /// The part of that which it owes to what it sits on.
    carried: DVec3,
}

#[derive(Default)]
pub struct Explosion {
    items: Vec<(Item, Move)>,
    has_trails: bool,
    pub warning: Option<String>,
}

/// All that an explosion depends on. The weak references keep the meshes' addresses from reuse.
struct Key(Option<ExplodeAlong>, Option<usize>, Vec<(Weak<Mesh>, DAffine3, Lineage, Vec<String>)>);

impl Explosion {
    /// The latest is kept for the whole process, as a scene is framed with no renderer at hand.
    pub fn of(style: &Style, parts: &[Part], bodies: &[Body]) -> Result<Arc<Self>> {
        static LATEST: Mutex<Option<(Key, Arc<Explosion>)>> = Mutex::new(None);
        let latest = || LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        let (along, depth) = (style.explode_along, style.explode_depth);
        let own = || parts.iter().filter(|it| !it.is_guide());
        let fits = |Key(known_along, known_depth, known): &Key| {
            let is_same = |(part, (mesh, place, lineage, names)): (
                &Part,
                &(Weak<Mesh>, _, _, Vec<String>),
            )| {
                mesh.as_ptr() == Arc::as_ptr(&part.mesh)
                    && (&part.world_from_model, &part.lineage) == (place, lineage)
                    && part.names().eq(names.iter().map(String::as_str))
            };
            (*known_along, *known_depth, known.len()) == (along, depth, own().count())
                && own().zip(known).all(is_same)
        };
        if let Some((_, known)) = latest().as_ref().filter(|it| fits(&it.0)) {
            return Ok(known.clone());
        }
        let made =
            Arc::new(timed("plan the explosion", || Self::new(along, depth, parts, bodies))?);
        let key = own().map(|it| {
            (
                Arc::downgrade(&it.mesh),
                it.world_from_model,
                it.lineage.clone(),
                it.names().map(String::from).collect(),
            )
        });
        *latest() = Some((Key(along, depth, key.collect()), made.clone()));
        Ok(made)
    }

    fn new(
        along: Option<ExplodeAlong>,
        depth: Option<usize>,
        parts: &[Part],
        bodies: &[Body],
    ) -> Result<Self> {
        let items = items(parts, bodies, depth);
        let Some(all) = items.iter().map(|it| it.bounds).reduce(Bounds::union) else {
            return Ok(Self::default());
        };
        let axes = match along {
            None => DVec3::ONE,
            Some(ExplodeAlong::X) => DVec3::X,
            Some(ExplodeAlong::Y) => DVec3::Y,
            Some(ExplodeAlong::Z) => DVec3::Z,
            Some(ExplodeAlong::Auto) => return Self::taken_apart(items, all, parts, bodies),
        };
        let moved = |item: Item| {
            let offset = item.bounds.exploded_from(all, 1.0) * axes;
            (item, Move { offset, carried: DVec3::ZERO })
        };
        Ok(Self { items: items.into_iter().map(moved).collect(), ..Self::default() })
    }

    fn taken_apart(items: Vec<Item>, all: Bounds, parts: &[Part], bodies: &[Body]) -> Result<Self> {
        if items.len() > MOST_ITEMS {
            return Err(Error::Invalid(format!(
                "`explode_along` auto takes apart at most {MOST_ITEMS} items, and there are {}; \
                 `explode_depth` makes them fewer",
                items.len()
            )));
        }
        for &part in bodies.iter().flat_map(|it| &it.parts) {
            parts[part].validate_with_mesh()?;
        }
        let (moves, stuck) =
            sequence::moves(&items, &blocking::ways(&items, all, parts, bodies), all);
        let names = Vec::from_iter(stuck.iter().map(|&it| items[it].name.clone()));
        let warning = (!names.is_empty()).then(|| {
            format!(
                "these cannot come off in a straight line, so they pass through others: {}",
                some_of(&names)
            )
        });
        Ok(Self { items: items.into_iter().zip(moves).collect(), has_trails: true, warning })
    }

    pub fn apply(&self, factor: f64, bodies: &[Body], parts: &mut [Part]) {
        for (item, Move { offset, .. }) in &self.items {
            for &part in item.bodies.iter().flat_map(|&it| &bodies[it].parts) {
                parts[part].world_from_model.translation += offset * factor;
            }
        }
    }

    /// A line from where each item that shows in `scene` came from to where it is.
    pub fn trails(&self, factor: f64, bodies: &[Body], scene: &Scene) -> Option<Part> {
        let shows = |item: &Item| {
            item.bodies.iter().any(|&it| bodies[it].visible_parts(&scene.parts).next().is_some())
        };
        let moved = self
            .items
            .iter()
            .filter(|(item, it)| self.has_trails && it.offset != it.carried && shows(item));
        let ends = Vec::from_iter(moved.flat_map(|(item, it)| {
            [it.carried, it.offset].map(|it| item.bounds.center() + it * factor)
        }));
        let lines = Vec::from_iter((0..ends.len() as u32 / 2).map(|it| [2 * it, 2 * it + 1]));
        let material = Material {
            shading: Shading::Unlit,
            line_width: TRAIL_WIDTH * scene.image.print_scale(),
            ..Material::new(scene.image.color_space.decode_color(TRAIL_COLOR.extend(1.0)))
        };
        (factor > 0.0 && !lines.is_empty()).then(|| Part {
            role: Role::Guide,
            ..Part::new("trails", Mesh::new(ends, Primitives::Lines(lines)), material)
        })
    }
}

/// As the parts list has them.
fn items(parts: &[Part], bodies: &[Body], depth: Option<usize>) -> Vec<Item> {
    let own = &parts[..parts.iter().rposition(|it| !it.is_guide()).map_or(0, |last| last + 1)];
    let (tree, mut items, mut number_of) = (Tree::of(own), Vec::new(), FxHashMap::default());
    let nodes = tree.items(own, depth);
    for (index, body) in bodies.iter().enumerate() {
        let Some(bounds) = body.bounds else { continue };
        let number = *number_of.entry(nodes[body.parts[0]]).or_insert(items.len());
        if number == items.len() {
            let name = nodes[body.parts[0]].map(|it| tree.nodes[it].name.clone());
            items.push(Item { name: name.unwrap_or_default(), bodies: vec![], bounds });
        }
        let item: &mut Item = &mut items[number];
        item.bodies.push(index);
        item.bounds = item.bounds.union(bounds);
    }
    items
}
