//! One glTF primitive as a mesh.

use std::sync::Arc;

use glam::{DVec2, DVec3, DVec4, Vec2};

use super::buffers::Buffers;
use super::materials::BoundMaterial;
use super::pose::Deformation;
use super::vertices::Vertices;
use super::{json, tangents};
use crate::load::model::context::ReadContext;
use crate::load::model::repair;
use crate::load::parse_error::{Parsed, quoted, refuse};
use crate::scene::rig::{Bend, Bender};
use crate::scene::{Mesh, Primitives, Smoothing, TextureMap, UvSet};

/// The mesh of a primitive under `bend`, with the attributes that `bound` needs.
pub(super) fn mesh(
    json: &json::Primitive,
    bound: &BoundMaterial,
    bend: &Bend,
    buffers: &Buffers,
    context: &mut ReadContext,
) -> Parsed<Mesh> {
    let (mut mesh, deformation) = unbent(json, bound, bend, buffers)?;
    deformation.apply(&mut mesh, bend)?;
    supply_missing_uvs(&mut mesh, bound, context);
    let mesh = repair::mended(mesh, context)?;
    match bound.material.normal_map.as_ref().filter(|_| lacks_tangents(&mesh)) {
        Some(map) => {
            buffers.budget.spend(mesh.triangle_count(), tangents::BYTES_A_TRIANGLE)?;
            tangents::with_tangents(mesh, map)
        }
        None => Ok(mesh),
    }
}

/// What gives that mesh under any bend that uses no more than `most` does.
pub(super) fn bender(
    json: &json::Primitive,
    bound: &BoundMaterial,
    most: &Bend,
    buffers: &Buffers,
    context: &mut ReadContext,
) -> Parsed<Arc<dyn Bender>> {
    let (mut mesh, deformation) = unbent(json, bound, most, buffers)?;
    supply_missing_uvs(&mut mesh, bound, context);
    let (count, mesh) = (mesh.positions.len(), repair::mended(mesh, context)?);
    if mesh.positions.len() != count {
        refuse!("{}", repair::UNUSABLE);
    }
    let map = bound.material.normal_map.clone().filter(|_| lacks_tangents(&mesh));
    Ok(Arc::new(Deformer { mesh, deformation, map }))
}

pub(crate) struct Deformer {
    pub mesh: Mesh,
    pub deformation: Deformation,
    /// If its tangents are to be made anew in each pose.
    pub map: Option<TextureMap>,
}

impl Deformer {
    fn deformed(&self, bend: &Bend) -> Parsed<Mesh> {
        let mut mesh = self.mesh.clone();
        self.deformation.apply(&mut mesh, bend)?;
        if !mesh.positions.iter().all(|&it| crate::scene::validate::is_usable(it)) {
            refuse!("in this pose, {}", repair::UNUSABLE);
        }
        mesh.colors.iter_mut().for_each(|it| *it = it.clamp(glam::Vec4::ZERO, glam::Vec4::ONE));
        mesh.normals.iter_mut().for_each(|it| *it = it.normalize_or(glam::Vec3::Z));
        match &self.map {
            Some(map) => tangents::with_tangents(mesh, map),
            None => Ok(mesh),
        }
    }
}

impl Bender for Deformer {
    fn bent(&self, bend: &Bend) -> Result<Mesh, String> {
        self.deformed(bend).map_err(|fault| fault.to_string())
    }
}

fn lacks_tangents(mesh: &Mesh) -> bool {
    mesh.tangents.is_empty() && mesh.triangle_count() > 0
}

fn unbent(
    json: &json::Primitive,
    bound: &BoundMaterial,
    bend: &Bend,
    buffers: &Buffers,
) -> Parsed<(Mesh, Deformation)> {
    let (vertices, indices) = Vertices::open(json, buffers)?;
    let mode = json.mode.filter(|_| !vertices.has_draco_faces()).map_or(TRIANGLES, |mode| mode.0);
    buffers
        .budget
        .spend(indices.len(), if mode == TRIANGLES { 0 } else { size_of::<[u32; 3]>() })?;
    let uvs = |set: Option<usize>| match set {
        Some(set) => vertices.read(&format!("TEXCOORD_{set}"), |uv| DVec2::from(uv).as_vec2()),
        None => Ok(Vec::new()),
    };
    let mut mesh = Mesh {
        positions: vertices.read("POSITION", DVec3::from)?,
        primitives: assemble(mode, indices)?,
        normals: vertices.read("NORMAL", |normal| DVec3::from(normal).as_vec3())?,
        colors: vertices.read("COLOR_0", |color| DVec4::from(color).as_vec4())?,
        uvs: uvs(bound.uv_sets[0])?,
        second_uvs: uvs(bound.uv_sets[1])?,
        tangents: Vec::new(),
        // Without normals, glTF's faces are flat.
        smoothing: Smoothing { crease_angle: 0.0, ..Smoothing::default() },
        fields: Vec::new(),
        grid: None,
        polygons: Vec::new(),
        surfaces: Vec::new(),
        exact_faces: Vec::new(),
    };
    let normal_map = bound.material.normal_map.as_ref();
    if normal_map.is_some() && !mesh.normals.is_empty() {
        mesh.tangents = vertices.read("TANGENT", |tangent| DVec4::from(tangent).as_vec4())?;
    }
    Ok((mesh, Deformation::read(json, &vertices, bound.uv_sets, bend)?))
}

const TRIANGLES: usize = 4;

/// Strips, fans and loops as plain lists. An unfinished last primitive is nothing.
fn assemble(mode: usize, indices: Vec<u32>) -> Parsed<Primitives> {
    let segments = || indices.array_windows().copied();
    Ok(match mode {
        0 => Primitives::Points(indices),
        1 => Primitives::Lines(indices.as_chunks().0.to_vec()),
        2 => {
            let closing = if let [first, .., last] = *indices { Some([last, first]) } else { None };
            Primitives::Lines(segments().chain(closing).collect())
        }
        3 => Primitives::Lines(segments().collect()),
        TRIANGLES => Primitives::Triangles(indices.as_chunks().0.to_vec()),
        5 => {
            let wound = |(place, &[a, b, c]): (usize, &[u32; 3])| {
                if place % 2 == 0 { [a, b, c] } else { [a, c, b] }
            };
            Primitives::Triangles(indices.array_windows().enumerate().map(wound).collect())
        }
        6 => Primitives::Triangles(segments().skip(1).map(|[a, b]| [a, b, indices[0]]).collect()),
        mode => refuse!("{mode} is not a primitive mode"),
    })
}

fn supply_missing_uvs(mesh: &mut Mesh, bound: &BoundMaterial, context: &mut ReadContext) {
    for map in bound.maps() {
        let uvs = if map.uv_set == UvSet::First { &mut mesh.uvs } else { &mut mesh.second_uvs };
        if uvs.is_empty() {
            uvs.resize(mesh.positions.len(), Vec2::ZERO);
            let name = quoted(map.texture.name());
            context.warn(format!(
                "texture {name} shows as one colour on a mesh with no coordinates for it"
            ));
        }
    }
}
