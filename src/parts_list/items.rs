//! Which bodies make one item, and which items are the same.

use rustc_hash::FxHashMap;

use super::copies;
use crate::scene::tree::{Standing, stem};
use crate::scene::{Part, Scene, Tree};

pub struct Kind {
    pub name: String,
    /// The bodies of each.
    pub instances: Vec<Vec<usize>>,
}

/// One of an item.
struct Instance<'a> {
    name: &'a str,
    bodies: Vec<usize>,
    /// Whether its name is a product's, which all its instances have.
    is_product: bool,
    is_lone_body: bool,
}

pub fn kinds(scene: &Scene, bodies: &[Vec<usize>], depth: Option<usize>) -> Vec<Kind> {
    let (parts, tree) = (&scene.parts, scene.tree());
    let shapes = copies::numbers(parts, bodies);
    let (mut kinds, mut by_name) = (Vec::<(Vec<&str>, Kind)>::new(), FxHashMap::default());
    let mut by_mesh = FxHashMap::default();
    for instance in instances(parts, &tree, bodies, depth) {
        let densities = |body: usize| {
            Vec::from_iter(bodies[body].iter().map(|&it| parts[it].density.map(f64::to_bits)))
        };
        let mut contents =
            Vec::from_iter(instance.bodies.iter().map(|&it| (shapes[it][1], densities(it))));
        contents.sort_unstable();
        // Nodes that place one mesh in one material are one item, whatever each is called.
        let first = instance.bodies[0];
        let mesh = (instance.is_lone_body && !instance.is_product).then(|| {
            let looks = bodies[first].iter().map(|&it| &parts[it].material.name);
            (shapes[first][0], densities(first), Vec::from_iter(looks))
        });
        let name = if instance.is_product { instance.name } else { stem(instance.name) };
        let shared = mesh.as_ref().and_then(|it| by_mesh.get(it)).copied();
        let number = *by_name.entry((name, contents)).or_insert(shared.unwrap_or(kinds.len()));
        if number == kinds.len() {
            kinds.push((vec![], Kind { name: String::new(), instances: vec![] }));
        }
        by_mesh.extend(mesh.map(|it| (it, number)));
        kinds[number].0.push(instance.name);
        kinds[number].1.instances.push(instance.bodies);
    }
    let named = |(names, kind): (Vec<&str>, Kind)| {
        let is_numbered = names.iter().any(|it| *it != names[0])
            && names.iter().all(|it| stem(it) == stem(names[0]));
        Kind { name: if is_numbered { stem(names[0]) } else { names[0] }.into(), ..kind }
    };
    kinds.into_iter().map(named).collect()
}

fn instances<'a>(
    parts: &[Part],
    tree: &'a Tree,
    bodies: &[Vec<usize>],
    depth: Option<usize>,
) -> Vec<Instance<'a>> {
    let nodes = tree.items(parts, depth);
    let (mut all, mut number_of) = (Vec::<Instance>::new(), FxHashMap::default());
    for (index, body) in bodies.iter().enumerate() {
        let (leaf, standing) = (tree.body_of[body[0]], parts[body[0]].lineage.standing);
        let number = *number_of.entry(nodes[body[0]]).or_insert(all.len());
        if number == all.len() {
            all.push(Instance {
                name: nodes[body[0]].map_or("all", |it| &tree.nodes[it].name),
                bodies: vec![],
                is_product: standing != Standing::Loose,
                is_lone_body: nodes[body[0]] == Some(leaf),
            });
        }
        all[number].bodies.push(index);
    }
    all
}
