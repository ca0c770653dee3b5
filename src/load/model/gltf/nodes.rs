//! The tree of nodes, walked without recursion.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::json::{Instancing, Node, Root, Whole};
use crate::load::limits::check_counts;
use crate::load::limits::{MAX_NODE_DEPTH, MAX_NODES};
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::rig::RigNode;

/// The ancestors that a part names as its groups; deeper ones are left out.
const MAX_GROUPS: usize = 32;

/// A node where the tree puts it. Against the rules, some files give a node several parents.
pub(super) struct Placement {
    pub node: usize,
    pub world_from_node: DAffine3,
    pub is_visible: bool,
    /// Its placement.
    pub parent: Option<usize>,
    /// The placement of its innermost group.
    group: Option<u32>,
    depth: u32,
}

/// The nodes of the scene that is drawn, parents before children, in file order.
pub(super) fn scene(document: &Root) -> Parsed<Vec<Placement>> {
    let chosen = document.scene.filter(|_| !document.scenes.is_empty());
    let chosen = chosen.map(|index| index.of(&document.scenes, "scene")).transpose()?;
    let mut scenes = chosen.into_iter().chain(&document.scenes);
    match scenes.find(|scene| !scene.nodes.is_empty()) {
        Some(scene) => walk(document, &scene.nodes),
        None => walk(document, &roots(document)),
    }
}

/// Every node's place in the world, whether or not it is in the scene, as a joint need not be.
pub(super) fn world_transforms(document: &Root) -> Parsed<Vec<DAffine3>> {
    let mut transforms = vec![DAffine3::IDENTITY; document.nodes.len()];
    for placement in all(document)? {
        transforms[placement.node] = placement.world_from_node;
    }
    Ok(transforms)
}

/// Those of every node, in the scene or not.
pub(super) fn all(document: &Root) -> Parsed<Vec<Placement>> {
    walk(document, &roots(document))
}

pub(super) fn rig_node(node: &Node, weights: Vec<f64>) -> RigNode {
    let matrix = matrix_of(node);
    let rotation = node.rotation.map_or(DQuat::IDENTITY, |it| crate::scene::clip::rotation(&it));
    let own = (node.scale.map_or(DVec3::ONE, DVec3::from), rotation, node.translation.into());
    let is_whole = |it: &DAffine3| it.matrix3.determinant().is_normal();
    let (scale, rotation, translation) =
        matrix.filter(is_whole).map_or(own, |it| it.to_scale_rotation_translation());
    RigNode { translation, rotation, scale, matrix: matrix.map(Box::new), weights }
}

/// The numbers and names of the groups above `placement`, outermost first.
pub(super) fn groups(
    placement: &Placement,
    all: &[Placement],
    document: &Root,
) -> (Vec<u32>, Vec<String>) {
    let above = std::iter::successors(placement.group, |&group| all[group as usize].group);
    let mut numbers: Vec<u32> = above.collect();
    numbers.reverse();
    let name = |&group: &u32| {
        let index = all[group as usize].node;
        let name = document.nodes[index].name.clone().filter(|name| !name.is_empty());
        name.unwrap_or_else(|| format!("node {index}"))
    };
    let names = numbers.iter().map(name).collect();
    (numbers, names)
}

/// The nodes with no parent. If there are none, there is a cycle, which any node leads to.
fn roots(document: &Root) -> Vec<Whole> {
    let mut is_root = vec![true; document.nodes.len()];
    for child in document.nodes.iter().flat_map(|node| &node.children) {
        if let Some(is_root) = is_root.get_mut(child.0) {
            *is_root = false;
        }
    }
    let has_roots = is_root.contains(&true);
    (0..is_root.len()).filter(|&node| is_root[node] || !has_roots).map(Whole).collect()
}

fn walk(document: &Root, roots: &[Whole]) -> Parsed<Vec<Placement>> {
    let mut placements: Vec<Placement> = Vec::new();
    let mut is_open = vec![false; document.nodes.len()];
    // For each level: the parent's placement, and its children that are still to come.
    let mut path = vec![(None::<usize>, roots.iter())];
    while let Some((parent, children)) = path.last_mut() {
        let (parent_place, parent) = (*parent, parent.map(|place| &placements[place]));
        let Some(&index) = children.next() else {
            if let Some(parent) = parent {
                is_open[parent.node] = false;
            }
            path.pop();
            continue;
        };
        let node = index.of(&document.nodes, "node")?;
        if std::mem::replace(&mut is_open[index.0], true) {
            refuse!("the nodes form a cycle: node {} contains itself", index.0);
        }
        if path.len() > MAX_NODE_DEPTH {
            refuse!("the nodes are nested too deep: the limit is {MAX_NODE_DEPTH} levels");
        }
        if placements.len() == MAX_NODES {
            refuse!("the scene passes the limit of {MAX_NODES} nodes, counting every use of each");
        }
        let mut placement = Placement {
            node: index.0,
            world_from_node: transform(node),
            is_visible: node.extensions.visibility.visible != Some(false)
                && parent.is_none_or(|it| it.is_visible),
            parent: parent_place,
            group: None,
            depth: 0,
        };
        if let Some(parent) = parent {
            placement.world_from_node = parent.world_from_node * placement.world_from_node;
            // An exporter's nameless wrapper round one child is no assembly.
            let json = &document.nodes[parent.node];
            let is_group = (json.name.is_some() || json.children.len() > 1)
                && (parent.depth as usize) < MAX_GROUPS;
            placement.group = if is_group { parent_place.map(|p| p as u32) } else { parent.group };
            placement.depth = parent.depth + u32::from(is_group);
        }
        path.push((Some(placements.len()), node.children.iter()));
        placements.push(placement);
    }
    Ok(placements)
}

fn transform(node: &Node) -> DAffine3 {
    matrix_of(node).unwrap_or_else(|| composed(node.translation, node.rotation, node.scale))
}

fn matrix_of(node: &Node) -> Option<DAffine3> {
    // Some exporters write an identity matrix beside the real translation, rotation and scale.
    let matrix = node.matrix.as_deref().map(DMat4::from_cols_array);
    matrix.filter(|&it| it != DMat4::IDENTITY).map(DAffine3::from_mat4)
}

fn composed(
    translation: [f64; 3],
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> DAffine3 {
    let rotation = rotation.and_then(|rotation| glam::DVec4::from(rotation).try_normalize());
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        translation.into(),
    )
}

/// The node from each instance of `EXT_mesh_gpu_instancing`.
pub(super) fn instances(json: &Instancing, buffers: &Buffers) -> Parsed<Vec<DAffine3>> {
    let Some(&any) = json.attributes.values().next() else { return Ok(vec![DAffine3::IDENTITY]) };
    let count = any.of(&buffers.document.accessors, "accessor")?.count.0;
    check_counts(count, 0)?;
    buffers.budget.spend(count, size_of::<DAffine3>())?;
    let open = |name: &str, width| {
        let accessor = json.attributes.get(name).map(|&index| Accessor::open(index, buffers));
        accessor.map(|accessor| accessor?.require(name, count, width)).transpose()
    };
    let (translations, rotations, scales) =
        (open("TRANSLATION", 3)?, open("ROTATION", 4)?, open("SCALE", 3)?);
    let instance = |index| {
        composed(
            translations.as_ref().map(|list| list.get(index)).unwrap_or_default(),
            rotations.as_ref().map(|list| list.get(index)),
            scales.as_ref().map(|list| list.get(index)),
        )
    };
    Ok((0..count).map(instance).collect())
}
