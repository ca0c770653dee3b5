//! Morph targets and skins.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4};

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::json;
use super::vertices::Vertices;
use crate::load::parse_error::{Parsed, refuse};
use crate::scene::rig::Bend;
use crate::scene::{Mesh, Primitives};

/// Each joint's `of_node`, with its inverse bind matrix.
pub(super) fn joints<T: Copy>(
    skin: &json::Skin,
    of_node: &[T],
    buffers: &Buffers,
) -> Parsed<Vec<(T, DAffine3)>> {
    buffers.budget.spend(skin.joints.len(), size_of::<DAffine3>())?;
    let open = |index| {
        Accessor::open(index, buffers)?.require("inverseBindMatrices", skin.joints.len(), 16)
    };
    let joint_from_mesh = skin.inverse_bind_matrices.map(open).transpose()?;
    let joint = |(place, node): (usize, &json::Whole)| {
        let matrix = joint_from_mesh.as_ref().map(|list| DMat4::from_cols_array(&list.get(place)));
        Ok((*node.of(of_node, "node")?, DAffine3::from_mat4(matrix.unwrap_or_default())))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

/// What a weight of 1 adds to each vertex. A list may be empty.
#[derive(Default)]
pub(crate) struct Target {
    pub positions: Vec<DVec3>,
    pub normals: Vec<DVec3>,
    pub tangents: Vec<DVec3>,
    pub colors: Vec<DVec3>,
    pub uvs: [Vec<DVec2>; 2],
}

/// How a primitive's vertices follow a [`Bend`].
pub(crate) struct Deformation {
    pub targets: Vec<Target>,
    /// Sets of four joints and their weights, for each vertex.
    pub influences: Vec<(Vec<[u32; 4]>, Vec<DVec4>)>,
}

impl Deformation {
    /// With the targets and the skin that `bend` uses. `uv_sets` are the numbers of the `TEXCOORD`
    /// attributes that the mesh's two sets came from.
    pub(super) fn read(
        json: &json::Primitive,
        vertices: &Vertices,
        uv_sets: [Option<usize>; 2],
        bend: &Bend,
    ) -> Parsed<Self> {
        let target = |(json, &weight): (&json::Attributes, &f64)| match weight {
            0.0 => Ok(Target::default()),
            _ => Target::read(json, vertices, uv_sets),
        };
        let targets = json.targets.iter().zip(&bend.morph_weights).map(target);
        let mut own = Self { targets: targets.collect::<Parsed<_>>()?, influences: Vec::new() };
        for set in (0..).take_while(|_| bend.joints.is_some()) {
            let indices =
                vertices.read(&format!("JOINTS_{set}"), |four: [f64; 4]| four.map(|i| i as u32))?;
            let weights = vertices.read(&format!("WEIGHTS_{set}"), DVec4::from)?;
            if indices.is_empty() || weights.is_empty() {
                break;
            }
            own.influences.push((indices, weights));
        }
        Ok(own)
    }

    pub(super) fn apply(&self, mesh: &mut Mesh, bend: &Bend) -> Parsed<()> {
        for (target, &weight) in self.targets.iter().zip(&bend.morph_weights) {
            if weight != 0.0 {
                target.add(mesh, weight);
            }
        }
        let Some(joints) = &bend.joints else { return Ok(()) };
        for vertex in 0..mesh.positions.len() {
            move_vertex(mesh, vertex, self.blend(joints, vertex)?);
        }
        if bend.is_mirrored
            && let Primitives::Triangles(triangles) = &mut mesh.primitives
        {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        Ok(())
    }

    /// A vertex's weighted mean of its joints. One with no weight follows the first joint.
    fn blend(&self, joints: &[DAffine3], vertex: usize) -> Parsed<DAffine3> {
        let mut sum = DMat4::ZERO;
        for (indices, weights) in &self.influences {
            for (index, weight) in indices[vertex].into_iter().zip(weights[vertex].to_array()) {
                match joints.get(index as usize) {
                    Some(&joint) if weight > 0.0 => sum += DMat4::from(joint) * weight,
                    None if weight > 0.0 => {
                        refuse!("joint {index} is out of range: the skin has {}", joints.len())
                    }
                    _ => {}
                }
            }
        }
        // The corner of the matrix has added up the weights.
        Ok(match sum.w_axis.w {
            0.0 => joints.first().copied().unwrap_or_default(),
            total => DAffine3::from_mat4(sum / total),
        })
    }
}

impl Target {
    fn read(
        json: &json::Attributes,
        vertices: &Vertices,
        uv_sets: [Option<usize>; 2],
    ) -> Parsed<Self> {
        let shifts = |name: &str| match json.get(name) {
            Some(&index) => vertices.read_accessor(name, index, DVec3::from),
            None => Ok(Vec::new()),
        };
        let [first, second] = uv_sets.map(|set| {
            match set.and_then(|set| json.get_key_value(&format!("TEXCOORD_{set}"))) {
                Some((name, &index)) => vertices.read_accessor(name, index, DVec2::from),
                None => Ok(Vec::new()),
            }
        });
        Ok(Self {
            positions: shifts("POSITION")?,
            normals: shifts("NORMAL")?,
            tangents: shifts("TANGENT")?,
            colors: shifts("COLOR_0")?,
            uvs: [first?, second?],
        })
    }

    fn add(&self, mesh: &mut Mesh, weight: f64) {
        for (position, shift) in mesh.positions.iter_mut().zip(&self.positions) {
            *position += shift * weight;
        }
        for (normal, shift) in mesh.normals.iter_mut().zip(&self.normals) {
            *normal += (shift * weight).as_vec3();
        }
        for (values, shifts) in
            [(&mut mesh.tangents, &self.tangents), (&mut mesh.colors, &self.colors)]
        {
            for (value, shift) in values.iter_mut().zip(shifts) {
                *value += (shift * weight).as_vec3().extend(0.0);
            }
        }
        for (uvs, shifts) in [&mut mesh.uvs, &mut mesh.second_uvs].into_iter().zip(&self.uvs) {
            uvs.iter_mut().zip(shifts).for_each(|(uv, shift)| *uv += (shift * weight).as_vec2());
        }
    }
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
