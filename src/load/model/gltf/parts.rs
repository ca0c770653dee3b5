//! Makes a part of each primitive at each place where the scene shows it.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::buffers::Buffers;
use super::json::{Node, Whole};
use super::materials::BoundMaterial;
use super::nodes::{self, Placement};
use super::{pose, primitive};
use crate::load::limits::check_counts;
use crate::load::model::context::ReadContext;
use crate::load::model::repair;
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::rig::Bend;
use crate::scene::tree::Lineage;
use crate::scene::validate::is_usable;
use crate::scene::{Material, Mesh, Part};

/// Where in the file a part comes from.
pub(super) struct Origin {
    /// Among the placements.
    pub place: usize,
    pub mesh: Whole,
    pub primitive: usize,
    /// The node from the mesh.
    pub instance: DAffine3,
    pub skin: Option<Whole>,
}

pub(super) fn place(
    placements: &[Placement],
    bound_materials: &BTreeMap<Whole, BoundMaterial>,
    buffers: &Buffers,
    context: &mut ReadContext,
) -> Parsed<(Vec<Part>, Vec<Origin>)> {
    let document = buffers.document;
    let holders = || {
        let nodes = placements.iter().map(|placement| &document.nodes[placement.node]).enumerate();
        nodes.filter_map(|(place, node)| Some((place, node, node.mesh?)))
    };
    check_counts(holders().map(|(.., mesh)| document.meshes[mesh.0].primitives.len()).sum(), 0)?;

    let mut shapes =
        Shapes { bound_materials, buffers, built: FxHashMap::default(), world_from_node: None };
    let (mut parts, mut origins) = (Vec::new(), Vec::new());
    for (place, node, mesh) in holders() {
        let placement = &placements[place];
        let shape = shapes.get(node, mesh, placement, context)?;
        let transforms = transforms(node, placement, shape.is_skinned, buffers)
            .map_err(|fault| fault.within(format_args!("node {}", placement.node)))?;
        let mut names = [&node.name, &document.meshes[mesh.0].name].into_iter().flatten();
        let name = names.find(|name| !name.is_empty()).cloned().unwrap_or_else(|| context.stem());
        let (numbers, groups) = nodes::groups(placement, placements, document);

        let count = transforms.len().saturating_mul(shape.pieces.len());
        check_counts(parts.len().saturating_add(count), 0)?;
        let texts = groups.iter().chain([&name]).map(|text| size_of::<String>() + text.len());
        let longest = shape.pieces.iter().map(|(.., material)| material.name.len()).max();
        buffers
            .budget
            .spend(count, size_of::<Part>() + texts.sum::<usize>() + longest.unwrap_or(0))?;
        for (world_from_model, instance) in transforms {
            let skin = node.skin.filter(|_| shape.is_skinned);
            origins.extend(shape.pieces.iter().map(|it| Origin {
                place,
                mesh,
                primitive: it.0,
                instance,
                skin,
            }));
            let lineage = Lineage::of(numbers.iter().copied().chain([parts.len() as u32]));
            parts.extend(shape.pieces.iter().map(|(_, mesh, material)| Part {
                lineage: lineage.clone(),
                groups: groups.clone(),
                world_from_model,
                visible: placement.is_visible,
                ..Part::new(&name, mesh.clone(), material.clone())
            }));
        }
    }
    Ok((parts, origins))
}

/// The world and the node from the mesh, for each of the node's instances.
fn transforms(
    node: &Node,
    placement: &Placement,
    is_skinned: bool,
    buffers: &Buffers,
) -> Parsed<Vec<(DAffine3, DAffine3)>> {
    let world_from_node = if is_skinned { DAffine3::IDENTITY } else { placement.world_from_node };
    let instances = match &node.extensions.instancing {
        Some(instancing) => nodes::instances(instancing, buffers)?,
        None => vec![DAffine3::IDENTITY],
    };
    let transforms = Vec::from_iter(instances.into_iter().map(|it| (world_from_node * it, it)));
    for (transform, _) in &transforms {
        if !transform.to_cols_array_2d().into_iter().all(|column| is_usable(column.into())) {
            refuse!("in its transform, {}", repair::UNUSABLE);
        }
    }
    Ok(transforms)
}

/// A glTF mesh in one pose.
struct Shape {
    /// Each with its primitive's number.
    pieces: Vec<(usize, Arc<Mesh>, Material)>,
    /// If so, it is in world space already.
    is_skinned: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct ShapeKey {
    mesh: Whole,
    /// The bits of the node's own weights.
    morph_weights: Option<Vec<u64>>,
    /// The skin, and whether the node mirrors.
    skin: Option<(Whole, bool)>,
}

/// Builds each shape once, so that its instances share their meshes.
struct Shapes<'a> {
    bound_materials: &'a BTreeMap<Whole, BoundMaterial>,
    buffers: &'a Buffers<'a>,
    built: FxHashMap<ShapeKey, Rc<Shape>>,
    /// Worked out for the first skin.
    world_from_node: Option<Vec<DAffine3>>,
}

impl Shapes<'_> {
    fn get(
        &mut self,
        node: &Node,
        mesh: Whole,
        placement: &Placement,
        context: &mut ReadContext,
    ) -> Parsed<Rc<Shape>> {
        let json = &self.buffers.document.meshes[mesh.0];
        let is_mirrored = placement.world_from_node.matrix3.determinant() < 0.0;
        self.buffers.budget.spend(node.weights.as_ref().map_or(0, Vec::len), size_of::<u64>())?;
        let key = ShapeKey {
            mesh,
            morph_weights: node
                .weights
                .as_ref()
                .map(|all| all.iter().map(|w| w.to_bits()).collect()),
            skin: node.skin.map(|skin| (skin, is_mirrored)),
        };
        if let Some(shape) = self.built.get(&key) {
            return Ok(shape.clone());
        }
        let has_joints = json.primitives.iter().any(|p| p.attributes.contains_key("JOINTS_0"));
        let pose = Bend {
            morph_weights: node.weights.as_ref().unwrap_or(&json.weights).clone(),
            joints: node.skin.filter(|_| has_joints).map(|skin| self.joints(skin)).transpose()?,
            is_mirrored,
        };
        let shape = Rc::new(self.build(mesh, &pose, context)?);
        self.built.insert(key, shape.clone());
        Ok(shape)
    }

    fn joints(&mut self, index: Whole) -> Parsed<Vec<DAffine3>> {
        let document = self.buffers.document;
        let world_from_node = match &mut self.world_from_node {
            Some(known) => known,
            unknown => unknown.insert(nodes::world_transforms(document)?),
        };
        let joints =
            pose::joints(index.of(&document.skins, "skin")?, world_from_node, self.buffers)
                .map_err(|fault| fault.within(format_args!("skin {}", index.0)))?;
        Ok(joints.into_iter().map(|(world, bind)| world * bind).collect())
    }

    fn build(&self, index: Whole, pose: &Bend, context: &mut ReadContext) -> Parsed<Shape> {
        let mut pieces = Vec::new();
        for (number, json) in self.buffers.document.meshes[index.0].primitives.iter().enumerate() {
            if !json.attributes.contains_key("POSITION") {
                context.warn(format!(
                    "a primitive of mesh {} is left out: it has no POSITION",
                    index.0
                ));
                continue;
            }
            let bound = &BoundMaterial::of(json, self.bound_materials);
            self.buffers
                .budget
                .spend(1, size_of::<(Mesh, Material)>() + bound.material.name.len())?;
            let mesh = primitive::mesh(json, bound, pose, self.buffers, context)
                .map_err(|fault| fault.within(format_args!("mesh {}", index.0)))?;
            pieces.push((number, Arc::new(mesh), bound.material.clone()));
        }
        Ok(Shape { pieces, is_skinned: pose.joints.is_some() })
    }
}
