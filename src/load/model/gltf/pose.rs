//! Morph targets and skins, in the pose that the file has when nothing is animated.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4};

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::json;
use super::vertices::Vertices;
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::{Mesh, Primitives};

/// How one node bends its mesh.
pub(super) struct Pose<'a> {
    pub morph_weights: &'a [f64],
    /// For a skinned mesh, which ends up in world space: each joint's world from mesh.
    pub joints: Option<Vec<DAffine3>>,
    /// Whether the node's transform mirrors, which decides a skinned mesh's fronts.
    pub is_mirrored: bool,
}

/// Each joint's world from mesh, given every node's place in the world.
pub(super) fn joints(
    skin: &json::Skin,
    world_from_node: &[DAffine3],
    buffers: &Buffers,
) -> Parsed<Vec<DAffine3>> {
    buffers.budget.spend(skin.joints.len(), size_of::<DAffine3>())?;
    let open = |index| {
        Accessor::open(index, buffers)?.require("inverseBindMatrices", skin.joints.len(), 16)
    };
    let joint_from_mesh = skin.inverse_bind_matrices.map(open).transpose()?;
    let joint = |(place, node): (usize, &json::Whole)| {
        let matrix = joint_from_mesh.as_ref().map(|list| DMat4::from_cols_array(&list.get(place)));
        Ok(*node.of(world_from_node, "node")? * DAffine3::from_mat4(matrix.unwrap_or_default()))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

impl Pose<'_> {
    /// `uv_sets` are the numbers of the `TEXCOORD` attributes that the mesh's two sets came from.
    pub fn apply(
        &self,
        mesh: &mut Mesh,
        json: &json::Primitive,
        vertices: &Vertices,
        uv_sets: [Option<usize>; 2],
    ) -> Parsed<()> {
        for (target, &weight) in json.targets.iter().zip(self.morph_weights) {
            if weight != 0.0 {
                morph(mesh, target, weight, vertices, uv_sets)?;
            }
        }
        let Some(joints) = &self.joints else { return Ok(()) };
        for (vertex, transform) in blend(joints, vertices)?.into_iter().enumerate() {
            move_vertex(mesh, vertex, transform);
        }
        if self.is_mirrored
            && let Primitives::Triangles(triangles) = &mut mesh.primitives
        {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        Ok(())
    }
}

fn morph(
    mesh: &mut Mesh,
    target: &json::Attributes,
    weight: f64,
    vertices: &Vertices,
    uv_sets: [Option<usize>; 2],
) -> Parsed<()> {
    let shifts = |name: &str| match target.get(name) {
        Some(&index) => vertices.read_accessor(name, index, |shift| DVec3::from(shift) * weight),
        None => Ok(Vec::new()),
    };
    for (position, shift) in mesh.positions.iter_mut().zip(shifts("POSITION")?) {
        *position += shift;
    }
    for (normal, shift) in mesh.normals.iter_mut().zip(shifts("NORMAL")?) {
        *normal += shift.as_vec3();
    }
    for (tangent, shift) in mesh.tangents.iter_mut().zip(shifts("TANGENT")?) {
        *tangent += shift.as_vec3().extend(0.0);
    }
    for (color, shift) in mesh.colors.iter_mut().zip(shifts("COLOR_0")?) {
        *color += shift.as_vec3().extend(0.0);
    }
    for (uvs, set) in [&mut mesh.uvs, &mut mesh.second_uvs].into_iter().zip(uv_sets) {
        let Some(name) = set.map(|set| format!("TEXCOORD_{set}")) else { continue };
        let Some(&index) = target.get(&name) else { continue };
        let shifts = vertices.read_accessor(&name, index, |shift| DVec2::from(shift) * weight)?;
        uvs.iter_mut().zip(shifts).for_each(|(uv, shift)| *uv += shift.as_vec2());
    }
    Ok(())
}

/// Each vertex's weighted mean of its joints. One with no weight follows the first joint.
fn blend(joints: &[DAffine3], vertices: &Vertices) -> Parsed<Vec<DAffine3>> {
    let mut sums = vertices.collect(|_| DMat4::ZERO)?;
    for set in 0.. {
        let indices =
            vertices.read(&format!("JOINTS_{set}"), |four: [f64; 4]| four.map(|i| i as u32))?;
        let weights = vertices.read(&format!("WEIGHTS_{set}"), DVec4::from)?;
        if indices.is_empty() || weights.is_empty() {
            break;
        }
        for ((sum, indices), weights) in sums.iter_mut().zip(indices).zip(weights) {
            for (index, weight) in indices.into_iter().zip(weights.to_array()) {
                match joints.get(index as usize) {
                    Some(&joint) if weight > 0.0 => *sum += DMat4::from(joint) * weight,
                    None if weight > 0.0 => {
                        refuse!("joint {index} is out of range: the skin has {}", joints.len())
                    }
                    _ => {}
                }
            }
        }
    }
    // The corner of the matrix has added up the weights.
    let mean = |sum: DMat4| match sum.w_axis.w {
        0.0 => joints.first().copied().unwrap_or_default(),
        total => DAffine3::from_mat4(sum / total),
    };
    Ok(sums.into_iter().map(mean).collect())
}

fn move_vertex(mesh: &mut Mesh, vertex: usize, transform: DAffine3) {
    mesh.positions[vertex] = transform.transform_point3(mesh.positions[vertex]);
    let linear = transform.matrix3;
    if let Some(normal) = mesh.normals.get_mut(vertex) {
        let moved = linear.inverse().transpose() * normal.as_dvec3();
        *normal = moved.normalize_or_zero().as_vec3();
    }
    if let Some(tangent) = mesh.tangents.get_mut(vertex) {
        let moved = (linear * tangent.truncate().as_dvec3()).normalize_or(DVec3::X);
        *tangent = moved.as_vec3().extend(tangent.w * linear.determinant().signum() as f32);
    }
}
