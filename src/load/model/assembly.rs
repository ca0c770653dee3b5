//! Components that place one another, as CAD formats store them, flattened into parts.

use std::sync::Arc;

use glam::DAffine3;

use crate::load::limits::{MAX_ASSEMBLY_DEPTH, MAX_NODES, MAX_PART_NAME_BYTES, check_counts};
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::tree::{Lineage, Standing};
use crate::scene::{Material, Mesh, Part};

#[derive(Default)]
pub(super) struct Assembly {
    /// Each comes after all that it places.
    pub components: Vec<Component>,
    pub bodies: Vec<Body>,
}

#[derive(Default)]
pub(super) struct Component {
    pub name: String,
    /// Indices in [`Assembly::bodies`].
    pub bodies: Vec<usize>,
    pub children: Vec<Placement>,
    /// The reader's own number for it.
    pub key: Option<u64>,
    /// In g/cm³, also for what it places that has none.
    pub density: Option<f64>,
}

pub(super) struct Placement {
    pub component: usize,
    pub parent_from_child: DAffine3,
    /// In place of the component's name.
    pub name: Option<String>,
    /// What the file calls this placement. One that adds no level hands it down.
    pub instance: Option<Arc<str>>,
    /// The reader's own number for it.
    pub key: u64,
}

#[derive(Default)]
pub(super) struct Body {
    pub name: String,
    pub submeshes: Vec<Submesh>,
}

/// What a body has in one material.
pub(super) struct Submesh {
    pub mesh: Arc<Mesh>,
    pub material: Material,
    /// The reader's own number for it.
    pub key: Option<usize>,
}

/// Gives the material of a submesh at the end of a path of placements' and components' keys, and
/// whether it is visible there.
pub(super) type Paint<'a> = &'a dyn Fn(&[u64], &Submesh) -> (Material, bool);

/// What a component comes to, with all that it places.
#[derive(Clone, Copy, Default)]
struct Totals {
    nodes: u64,
    parts: u64,
    primitives: u64,
    name_bytes: u64,
    depth: usize,
}

impl Placement {
    pub fn new(component: usize, parent_from_child: DAffine3) -> Self {
        Self { component, parent_from_child, name: None, instance: None, key: u64::MAX }
    }
}

impl Assembly {
    pub fn add(&mut self, component: Component) -> usize {
        self.components.push(component);
        self.components.len() - 1
    }

    pub fn flatten(&self, roots: &[Placement], paint: Paint) -> Parsed<Vec<Part>> {
        let totals = self.checked_totals(roots)?;
        let mut walk = Walk {
            assembly: self,
            totals,
            paint,
            path: vec![],
            groups: vec![],
            nodes: 0,
            density: None,
            parts: vec![],
        };
        roots.iter().for_each(|root| walk.place(root, DAffine3::IDENTITY, None));
        Ok(walk.parts)
    }

    /// Counts before anything is copied, as a few lines can place billions of parts.
    fn checked_totals(&self, roots: &[Placement]) -> Parsed<Vec<Totals>> {
        let mut all: Vec<Totals> = Vec::new();
        let sum = |all: &[Totals], own: Totals, children: &[Placement]| {
            children.iter().fold(own, |sum, placement| {
                let child = all[placement.component];
                let name =
                    placement.name.as_ref().unwrap_or(&self.components[placement.component].name);
                let bytes = name.len() + placement.instance.as_ref().map_or(0, |it| it.len());
                let names = child.parts.saturating_mul((bytes + size_of::<String>()) as u64);
                Totals {
                    nodes: sum.nodes.saturating_add(child.nodes),
                    parts: sum.parts.saturating_add(child.parts),
                    primitives: sum.primitives.saturating_add(child.primitives),
                    name_bytes: sum
                        .name_bytes
                        .saturating_add(child.name_bytes)
                        .saturating_add(names),
                    depth: sum.depth.max(child.depth + 1),
                }
            })
        };
        for component in &self.components {
            let mut own = Totals { nodes: 1, ..Totals::default() };
            for body in component.bodies.iter().map(|&body| &self.bodies[body]) {
                for Submesh { mesh, material, .. } in &body.submeshes {
                    own.parts += 1;
                    own.primitives += mesh.primitives.count() as u64;
                    own.name_bytes += (body.name.len() + material.name.len()) as u64;
                }
            }
            all.push(sum(&all, own, &component.children));
        }
        let whole = sum(&all, Totals::default(), roots);
        check_counts(usize::try_from(whole.parts).unwrap_or(usize::MAX), whole.primitives)?;
        if whole.nodes > MAX_NODES as u64 {
            refuse!(
                "the assembly passes the limit of {MAX_NODES} placements, counting every instance"
            );
        }
        if whole.depth > MAX_ASSEMBLY_DEPTH + 2 {
            refuse!("the assembly passes the limit of {MAX_ASSEMBLY_DEPTH} levels");
        }
        if whole.name_bytes > MAX_PART_NAME_BYTES {
            refuse!(
                "the names of all parts and their groups pass the limit of {} MiB",
                MAX_PART_NAME_BYTES >> 20
            );
        }
        Ok(all)
    }
}

struct Walk<'a> {
    assembly: &'a Assembly,
    totals: Vec<Totals>,
    paint: Paint<'a>,
    path: Vec<u64>,
    groups: Vec<(u32, &'a str, Option<&'a Arc<str>>)>,
    /// How many have been numbered.
    nodes: u32,
    density: Option<f64>,
    parts: Vec<Part>,
}

impl<'a> Walk<'a> {
    fn place(
        &mut self,
        placement: &'a Placement,
        world_from_parent: DAffine3,
        handed_down: Option<&'a Arc<str>>,
    ) {
        if self.totals[placement.component].parts == 0 {
            return;
        }
        let component = &self.assembly.components[placement.component];
        let world_from_model = world_from_parent * placement.parent_from_child;
        let name = placement.name.as_ref().unwrap_or(&component.name);
        let bodies = component.bodies.iter().map(|&body| &self.assembly.bodies[body]);
        let bodies: Vec<&Body> = bodies.filter(|body| !body.submeshes.is_empty()).collect();
        // A component that is one body is a leaf, and one with no name adds no level.
        let is_group = !name.is_empty() && (bodies.len() != 1 || !component.children.is_empty());
        let (instance, depth) = (placement.instance.as_ref().or(handed_down), self.path.len());
        let outer_density = self.density;
        self.density = component.density.or(outer_density);
        let standing = match (is_group, name.is_empty()) {
            (true, _) => Standing::InProduct,
            (_, false) => Standing::Product,
            _ => Standing::Loose,
        };
        self.path.extend([placement.key].into_iter().chain(component.key));
        if is_group {
            let node = self.next_node();
            self.groups.push((node, name, instance));
        }
        for (number, body) in (1..).zip(bodies) {
            let name = match (is_group || name.is_empty(), body.name.is_empty()) {
                (false, _) => name.clone(),
                (true, false) => body.name.clone(),
                (true, true) => format!("body {number}"),
            };
            let node = self.next_node();
            let mut lineage = Lineage::of(self.groups.iter().map(|group| group.0).chain([node]));
            lineage.standing = standing;
            if self.groups.iter().any(|group| group.2.is_some()) {
                lineage.instances = self.groups.iter().map(|group| group.2.cloned()).collect();
            }
            for submesh in &body.submeshes {
                let (material, visible) = (self.paint)(&self.path, submesh);
                self.parts.push(Part {
                    groups: self.groups.iter().map(|group| group.1.into()).collect(),
                    instance: instance.map(|it| it.to_string()),
                    world_from_model,
                    visible,
                    density: self.density,
                    lineage: lineage.clone(),
                    ..Part::new(&name, submesh.mesh.clone(), material)
                });
            }
        }
        for child in &component.children {
            self.place(child, world_from_model, instance.filter(|_| !is_group));
        }
        self.groups.truncate(self.groups.len() - usize::from(is_group));
        self.path.truncate(depth);
        self.density = outer_density;
    }

    fn next_node(&mut self) -> u32 {
        self.nodes += 1;
        self.nodes
    }
}
