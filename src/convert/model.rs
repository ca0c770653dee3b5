//! A scene's visible bodies, in the unit and axes of the file to be written.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::piece::{Numbering, Piece, transformed, turned};
use super::{ConvertOptions, ModelFormat};
use crate::cache::address;
use crate::derived::selection;
use crate::error::Result;
use crate::geometry::form::stretch_of;
use crate::geometry::inward_triangles;
use crate::geometry::manifold::drop_sliver_pairs;
use crate::scene::{Bounds, ColorSpace, Cull, Material, Mesh, Part, Scene, Tree};

/// 32 bits serve coordinates up to this many times a body's size.
const FARTHEST: f64 = 100.0;

#[derive(Clone)]
pub struct Model {
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    pub shapes: Vec<Arc<Shape>>,
}

#[derive(Clone)]
pub struct Node {
    pub name: String,
    pub instance: Option<String>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// Of a body: its index in [`Model::shapes`], and where that is in the world.
    pub body: Option<(usize, DAffine3)>,
}

/// A body, wherever it is. Those that differ in colour alone share their meshes.
pub struct Shape {
    pub name: String,
    pub pieces: Vec<Piece>,
    /// What to measure its vertices from, so that 32 bits hold them.
    pub origin: DVec3,
}

/// The meshes of a body, as they are written.
struct Geometry {
    meshes: Vec<Arc<Mesh>>,
    origin: DVec3,
}

impl Model {
    pub fn new(scene: &Scene, format: ModelFormat, options: &ConvertOptions) -> Result<Self> {
        let mut parts = scene.parts.clone();
        selection::apply(&scene.style, &mut parts)?;
        parts.retain(|it| it.visible && !it.is_guide() && it.mesh.primitives.count() > 0);
        let mut seen = FxHashSet::default();
        for part in &parts {
            part.validate().map_err(|fault| part.blame(fault))?;
            if seen.insert(address(&part.mesh)) {
                part.validate_with_mesh()?;
            }
        }
        let (tree, file_from_world) = (Tree::of(&parts), file_from_world(scene, format, options));
        let is_raw = scene.image.color_space == ColorSpace::Raw;

        let (mut geometries, mut sources) = (Numbering::default(), Vec::new());
        let (mut shapes, mut looks) =
            (Vec::<(usize, &str, Vec<&Material>)>::new(), FxHashMap::<_, Vec<usize>>::default());
        let mut nodes = Vec::new();
        for node in &tree.nodes {
            let body = node.children.is_empty().then(|| {
                let own = Vec::from_iter(node.parts.iter().map(|&it| &parts[it]));
                let (placement, baked) = split(own[0].world_from_model, file_from_world, format);
                let key = (
                    Vec::from_iter(own.iter().map(|it| address(&it.mesh))),
                    baked.to_cols_array().map(f64::to_bits),
                );
                let geometry = geometries.of(key, || sources.push((own.clone(), baked))) as usize;
                // A 3MF object's name is that of its mesh.
                let name = if format == ModelFormat::ThreeMf { node.name.as_str() } else { "" };
                let materials = Vec::from_iter(own.iter().map(|it| &it.material));
                let colors = Vec::from_iter(
                    materials.iter().map(|it| (it.color * it.opacity).to_array().map(f32::to_bits)),
                );
                let alike = looks.entry((geometry, name, colors)).or_default();
                let known =
                    alike.iter().rev().take(64).copied().find(|&it| shapes[it].2 == materials);
                let shape = known.unwrap_or_else(|| {
                    alike.push(shapes.len());
                    shapes.push((geometry, &node.name, materials));
                    shapes.len() - 1
                });
                (shape, placement)
            });
            let (name, instance, children) =
                (node.name.clone(), node.instance.clone(), node.children.clone());
            nodes.push(Node { name, instance, parent: node.parent, children, body });
        }
        let geometries: Vec<Geometry> = sources
            .par_iter()
            .map(|(parts, baked)| Geometry::new(parts, *baked, is_raw, format))
            .collect();
        let shape = |(geometry, name, materials): (usize, &str, Vec<&Material>)| {
            let Geometry { ref meshes, origin } = geometries[geometry];
            let piece = |(mesh, material): (&Arc<Mesh>, &Material)| {
                let color = if is_raw {
                    ColorSpace::Srgb.decode_color(material.color)
                } else {
                    material.color
                };
                Piece { mesh: mesh.clone(), material: Material { color, ..material.clone() } }
            };
            Arc::new(Shape {
                name: name.into(),
                pieces: meshes.iter().zip(materials).map(piece).collect(),
                origin,
            })
        };
        Ok(Self { nodes, shapes: shapes.into_iter().map(shape).collect() })
    }

    pub fn bodies(&self) -> impl Iterator<Item = (&Node, &Shape, DAffine3)> {
        self.nodes.iter().filter_map(|node| {
            node.body.map(|(shape, placement)| (node, &*self.shapes[shape], placement))
        })
    }

    pub fn placed_primitives(&self) -> u64 {
        self.bodies().flat_map(|it| &it.1.pieces).map(|it| it.mesh.primitives.count() as u64).sum()
    }

    pub fn distinct_primitives(&self) -> u64 {
        self.shapes
            .iter()
            .flat_map(|it| &it.pieces)
            .map(|it| it.mesh.primitives.count() as u64)
            .sum()
    }

    /// Says which bodies `format` can hold nothing of, if any.
    pub fn unheld_bodies(&self, format: ModelFormat) -> Option<String> {
        let (name, format) = (
            &self.bodies().find(|it| !it.1.is_held_by(format))?.0.name,
            format.ending().to_uppercase(),
        );
        Some(format!("{format} cannot hold bodies of lines or points alone, such as {name:?}"))
    }

    /// Without those bodies, or groups of nothing else. `None` if nothing is left.
    pub fn holdable(mut self, format: ModelFormat) -> Option<Self> {
        let mut is_held = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter_mut().enumerate().rev() {
            node.body = node.body.filter(|it| self.shapes[it.0].is_held_by(format));
            node.children.retain(|&child| is_held[child]);
            is_held[index] = node.body.is_some() || !node.children.is_empty();
        }
        is_held.contains(&true).then_some(self)
    }

    /// Each as a model by itself where it first is, with a name for its file.
    pub fn distinct_bodies(&self, format: ModelFormat) -> Vec<(String, Self)> {
        let mut seen = FxHashSet::default();
        let alone = |node: &Node| {
            let (index, placement) = node.body?;
            let shape = &self.shapes[index];
            let look = if format == ModelFormat::Stl { 0 } else { index };
            let meshes = Vec::from_iter(shape.pieces.iter().map(|it| address(&it.mesh)));
            // A copy that is mirrored or stretched is another body; one that is turned is not.
            seen.insert((meshes, look, stretch_of(&placement))).then(|| {
                // A name such as `Body1` says nothing without its product's.
                let word = node.name.trim_end_matches(|it: char| it.is_ascii_digit() || it == ' ');
                let is_numbered = ["body", "solid"].iter().any(|it| word.eq_ignore_ascii_case(it));
                let group = node.parent.filter(|_| is_numbered).map(|it| &self.nodes[it].name);
                let name = group
                    .map_or_else(|| node.name.clone(), |group| format!("{group} {}", node.name));
                let node = Node {
                    name: node.name.clone(),
                    instance: None,
                    parent: None,
                    children: vec![],
                    body: Some((0, placement)),
                };
                (name, Self { nodes: vec![node], shapes: vec![shape.clone()] })
            })
        };
        self.nodes.iter().filter_map(alone).collect()
    }
}

impl Shape {
    pub fn is_held_by(&self, format: ModelFormat) -> bool {
        !matches!(format, ModelFormat::Stl | ModelFormat::ThreeMf)
            || self.pieces.iter().any(|it| it.mesh.triangle_count() > 0)
    }
}

impl Geometry {
    fn new(parts: &[&Part], baked: DMat3, is_raw: bool, format: ModelFormat) -> Self {
        let mut meshes: Vec<Arc<Mesh>> = parts.iter().map(|it| it.mesh.clone()).collect();
        // Where back faces are not drawn, a solid may be inside out on purpose.
        let may_turn = parts.iter().all(|it| it.material.culled_side() == Cull::None);
        let own = Vec::from_iter(parts.iter().map(|it| &*it.mesh));
        let inward = if may_turn { inward_triangles(&own) } else { None };
        let mut rest = inward.as_deref().unwrap_or_default();
        for mesh in &mut meshes {
            if let Some(own) =
                rest.split_off(..mesh.triangle_count()).filter(|it| it.contains(&true))
            {
                *mesh = turned(mesh, own).into();
            }
            if baked != DMat3::IDENTITY {
                *mesh = transformed(mesh, baked).into();
            }
            if is_raw && !mesh.colors.is_empty() {
                Arc::make_mut(mesh)
                    .colors
                    .iter_mut()
                    .for_each(|it| *it = ColorSpace::Srgb.decode_color(*it));
            }
        }
        // The other formats' readers join corners, and would find four faces at a sliver's edge.
        if format != ModelFormat::Glb {
            drop_sliver_pairs(&mut meshes);
        }
        let bounds = Bounds::of_points(meshes.iter().flat_map(|it| it.positions.iter().copied()));
        let origin = bounds.filter(|&it| is_far(it)).map_or(DVec3::ZERO, |it| it.center());
        Self { meshes, origin }
    }
}

/// Whether 32 bits would lose its detail.
pub fn is_far(bounds: Bounds) -> bool {
    bounds.center().abs().max_element() > FARTHEST * bounds.size().length()
}

fn file_from_world(scene: &Scene, format: ModelFormat, options: &ConvertOptions) -> DMat3 {
    let Some((unit, up)) = format.frame() else { return DMat3::IDENTITY };
    // Formats that state no unit state no up axis either, and are only shown with y up.
    let stated = Some(scene.camera.up).filter(|&it| options.unit.is_some() || it != DVec3::Y);
    let own = options.up.or(stated).unwrap_or(up);
    let axis = own.abs().max_position();
    let turn =
        DMat3::from_quat(DQuat::from_rotation_arc(DVec3::AXES[axis] * own[axis].signum(), up));
    let scale = options.unit.map_or(1.0, |own| own.millimetres() / unit.millimetres());
    DMat3::from_cols_array(&turn.to_cols_array().map(|it| it.round() * scale + 0.0))
}

/// A body's transform as a placement that `format` can hold, and the rest, which its mesh must take.
fn split(
    world_from_model: DAffine3,
    file_from_world: DMat3,
    format: ModelFormat,
) -> (DAffine3, DMat3) {
    let whole = DAffine3::from_mat3(file_from_world) * world_from_model;
    let linear = whole.matrix3 * file_from_world.inverse();
    let axes = [linear.x_axis, linear.y_axis, linear.z_axis].map(DVec3::normalize_or_zero);
    let is_square =
        (0..3).all(|it| axes[it] != DVec3::ZERO && axes[it].dot(axes[(it + 1) % 3]).abs() < 1e-6);
    let (linear, baked) = match format {
        _ if !is_square => (DMat3::IDENTITY, whole.matrix3),
        // Only glTF says what mirroring does to the front of a face.
        ModelFormat::Glb => (linear, file_from_world),
        _ if linear.determinant() < 0.0 => {
            let mirror = DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0));
            (linear * mirror, mirror * file_from_world)
        }
        _ => (linear, file_from_world),
    };
    (DAffine3::from_mat3_translation(linear, whole.translation), baked)
}
